//! Records the systems of the app's schedules as they are built: their access, their order and their conditions.

use std::any::TypeId;
use std::collections::HashMap;
use std::sync::Arc;

use bevy::app::{FixedMainScheduleOrder, MainScheduleOrder};
use bevy::ecs::query::FilteredAccessSet;
use bevy::ecs::schedule::graph::{DiGraph, Direction};
use bevy::ecs::schedule::{
    ConditionWithAccess, FlattenedDependencies, InternedScheduleLabel, NodeId, ScheduleBuildError, ScheduleBuildPass,
    ScheduleGraph, ScheduleLabel, SystemKey, SystemSetKey,
};
use bevy::platform::hash::FixedHasher;
use bevy::prelude::*;
use indexmap::IndexSet;

use super::conditions::RunCondition;
use crate::{AfterFrame, AfterTick};

#[derive(Clone)]
pub(crate) struct Scheduled {
    key: SystemKey,
    pub id: TypeId,
    pub name: String,
    pub access: FilteredAccessSet,
    pub is_exclusive: bool,
    pub has_deferred: bool,
    /// Its own, and those of its sets.
    pub conditions: Vec<Arc<RunCondition>>,
    /// The places of the systems that wait for it.
    pub followers: Vec<usize>,
}

#[derive(Resource, Default)]
pub(crate) struct Recorded {
    /// The systems of each schedule, in an order that they may run in.
    pub systems: HashMap<InternedScheduleLabel, Vec<Scheduled>>,
    /// The schedules of a frame, and those of a fixed tick.
    pub per_frame: Vec<InternedScheduleLabel>,
    pub per_tick: Vec<InternedScheduleLabel>,
}

/// Starts to record the schedules that are run so far. Bevy hides its list of them during an update.
pub(crate) fn watch_schedules(world: &mut World) {
    let is_games = |label: &&InternedScheduleLabel| ![AfterFrame.intern(), AfterTick.intern()].contains(label);
    let per_frame: Vec<_> = world.resource::<MainScheduleOrder>().labels.iter().filter(is_games).copied().collect();
    let per_tick: Vec<_> = world.resource::<FixedMainScheduleOrder>().labels.iter().filter(is_games).copied().collect();
    let mut recorded = world.get_resource_or_init::<Recorded>();
    let new: Vec<_> =
        per_frame.iter().chain(&per_tick).copied().filter(|label| !recorded.systems.contains_key(label)).collect();
    recorded.systems.extend(new.iter().map(|label| (*label, Vec::new())));
    (recorded.per_frame, recorded.per_tick) = (per_frame, per_tick);
    for label in new {
        let mut schedules = world.get_resource_or_init::<Schedules>();
        let schedule = schedules.entry(label).add_build_pass(Recorder { label, conditions: HashMap::new() });
        if !schedule.is_changed() && schedule.systems_len() > 0 {
            schedule.add_systems(have_it_built_again);
        }
    }
}

fn have_it_built_again() {}

/// Builds the schedules that have not run since they were changed, such as the fixed ones after a short frame.
pub(super) fn build_all(world: &mut World) {
    for label in world.resource::<Recorded>().systems.keys().copied().collect::<Vec<_>>() {
        // One that cannot be built stops the app when it is run.
        let _ = world.try_schedule_scope(label, |world, schedule| schedule.initialize(world));
    }
}

struct Recorder {
    label: InternedScheduleLabel,
    conditions: HashMap<NodeId, Vec<Arc<RunCondition>>>,
}

impl std::fmt::Debug for Recorder {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "Recorder({:?})", self.label)
    }
}

impl Recorder {
    /// The conditions of a node and of the sets around it.
    fn conditions(&mut self, graph: &mut ScheduleGraph, node: NodeId, found: &mut Vec<Arc<RunCondition>>) {
        let own: Option<&mut Vec<ConditionWithAccess>> = match node {
            NodeId::System(key) => graph.systems.get_conditions_mut(key),
            NodeId::Set(key) => graph.system_sets.get_conditions_mut(key),
        };
        let known = self.conditions.entry(node).or_default();
        known.extend(
            own.into_iter().flatten().skip(known.len()).map(|condition| Arc::new(RunCondition::watch(condition))),
        );
        for condition in known {
            found.extend((!found.iter().any(|other| Arc::ptr_eq(other, condition))).then(|| condition.clone()));
        }
        let sets: Vec<NodeId> = graph.hierarchy().graph().neighbors_directed(node, Direction::Incoming).collect();
        sets.into_iter().for_each(|set| self.conditions(graph, set, found));
    }
}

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
        let keys: IndexSet<SystemKey> = keys.iter().copied().filter(|key| graph.systems.get(*key).is_some()).collect();
        let known = world.resource_mut::<Recorded>().systems.remove(&self.label).unwrap_or_default();
        let mut known: HashMap<_, _> = known.into_iter().map(|system| (system.key, system)).collect();
        let mut systems = Vec::new();
        for key in keys.iter().copied() {
            let system = &mut graph.systems[key];
            // Only initialising tells a system's access. It also resets change detection, so it is done once.
            let mut scheduled = known.remove(&key).unwrap_or_else(|| Scheduled {
                key,
                id: system.system().system_type(),
                name: system.name().to_string(),
                access: system.initialize(world),
                is_exclusive: system.is_exclusive(),
                has_deferred: system.has_deferred(),
                conditions: Vec::new(),
                followers: Vec::new(),
            });
            scheduled.followers = edges.neighbors(key).filter_map(|later| keys.get_index_of(&later)).collect();
            scheduled.conditions.clear();
            self.conditions(graph, NodeId::System(key), &mut scheduled.conditions);
            systems.push(scheduled);
        }
        world.resource_mut::<Recorded>().systems.insert(self.label, systems);
        Ok(())
    }
}
