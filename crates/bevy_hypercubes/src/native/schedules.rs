//! Records the systems of the app's schedules as they are built: what each may write, and what it runs after.

use std::any::TypeId;
use std::collections::{HashMap, HashSet};

use bevy::ecs::query::FilteredAccessSet;
use bevy::ecs::schedule::graph::DiGraph;
use bevy::ecs::schedule::{
    FlattenedDependencies, InternedScheduleLabel, NodeId, ScheduleBuildError, ScheduleBuildPass, ScheduleGraph,
    ScheduleLabel, SystemKey, SystemSetKey,
};
use bevy::platform::hash::FixedHasher;
use bevy::prelude::*;
use indexmap::IndexSet;

#[derive(Clone, Debug)]
pub(super) struct Scheduled {
    pub key: SystemKey,
    pub id: TypeId,
    pub name: String,
    pub access: FilteredAccessSet,
    pub is_exclusive: bool,
    /// The systems of its schedule that are sure to run after it. Only kept for marked ones.
    pub before: HashSet<SystemKey>,
}

/// The systems of each schedule, in an order that they may run in.
#[derive(Resource, Debug, Default)]
pub(super) struct Recorded(pub HashMap<InternedScheduleLabel, Vec<Scheduled>>);

/// The schedules of a tick, in their order.
pub(super) fn fixed() -> [InternedScheduleLabel; 5] {
    [FixedFirst.intern(), FixedPreUpdate.intern(), FixedUpdate.intern(), FixedPostUpdate.intern(), FixedLast.intern()]
}

/// The schedules of a frame.
pub(super) fn per_frame() -> [InternedScheduleLabel; 6] {
    [First.intern(), PreUpdate.intern(), RunFixedMainLoop.intern(), Update.intern(), PostUpdate.intern(), Last.intern()]
}

pub(crate) fn watch_schedules(app: &mut App) {
    app.init_resource::<Recorded>();
    for label in fixed().into_iter().chain(per_frame()) {
        app.edit_schedule(label, |schedule| _ = schedule.add_build_pass(Recorder(label)));
    }
}

/// Builds the fixed schedules, which a frame that is shorter than a tick does not.
pub(super) fn build_fixed(world: &mut World) {
    for label in fixed() {
        // One that cannot be built stops the app when it is run.
        let _ = world.try_schedule_scope(label, |world, schedule| schedule.initialize(world));
    }
}

#[derive(Debug)]
struct Recorder(InternedScheduleLabel);

impl ScheduleBuildPass for Recorder {
    type EdgeOptions = Recorder;

    fn add_dependency(&mut self, _: NodeId, _: NodeId, _: Option<&Recorder>) {}

    fn collapse_set(
        &mut self,
        _: SystemSetKey,
        _: &IndexSet<SystemKey, FixedHasher>,
        _: &DiGraph<NodeId>,
    ) -> impl Iterator<Item = (NodeId, NodeId)> {
        std::iter::empty()
    }

    fn build(
        &mut self,
        world: &mut World,
        graph: &mut ScheduleGraph,
        mut order: FlattenedDependencies,
    ) -> Result<(), ScheduleBuildError> {
        let Ok((keys, edges)) = order.toposort_and_graph() else { return Ok(()) };
        let known = world.resource_mut::<Recorded>().0.remove(&self.0).unwrap_or_default();
        let mut known: HashMap<_, _> = known.into_iter().map(|system| (system.key, system)).collect();
        let mut systems = Vec::new();
        for key in keys {
            let Some(system) = graph.systems.get_mut(*key) else { continue };
            // Only initialising tells a system's access. It also resets change detection, so it is done before the first run alone.
            let mut scheduled = known.remove(key).unwrap_or_else(|| Scheduled {
                key: *key,
                id: system.system().system_type(),
                name: system.name().to_string(),
                access: system.initialize(world),
                is_exclusive: system.is_exclusive(),
                before: HashSet::new(),
            });
            scheduled.before.clear();
            let mut open = if super::extraction::marked(scheduled.id).is_some() { vec![*key] } else { Vec::new() };
            while let Some(earlier) = open.pop() {
                open.extend(edges.neighbors(earlier).filter(|later| scheduled.before.insert(*later)));
            }
            systems.push(scheduled);
        }
        world.resource_mut::<Recorded>().0.insert(self.0, systems);
        Ok(())
    }
}
