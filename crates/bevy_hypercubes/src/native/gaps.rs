//! Finds the ways in which the app may run other code on a body than its rules say.

use std::any::TypeId;
use std::collections::{BTreeSet, HashSet};

use bevy::ecs::component::ComponentId;
use bevy::ecs::query::FilteredAccess;
use bevy::ecs::schedule::InternedScheduleLabel;
use bevy::prelude::*;

use super::inputs::system_id;
use super::schedules::{self, Recorded, Scheduled};
use crate::Body;

/// Lets a game vouch for a system that would be a gap.
pub trait AssumeHarmless {
    /// Takes `system` not to change what checks depend on. Reports then list that as an assumption.
    fn assume_harmless<M>(&mut self, system: impl IntoSystem<(), (), M>) -> &mut Self;
}

#[derive(Resource, Default)]
struct Harmless(HashSet<TypeId>);

impl AssumeHarmless for App {
    fn assume_harmless<M>(&mut self, system: impl IntoSystem<(), (), M>) -> &mut App {
        self.world_mut().get_resource_or_init::<Harmless>().0.insert(system_id(system));
        self
    }
}

/// A component that rules read.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Dependency {
    component: TypeId,
    /// All the components of its entity. `None` for a resource.
    beside: Option<Vec<TypeId>>,
}

impl Dependency {
    pub fn of_entity(world: &World, entity: Entity, component: TypeId) -> Dependency {
        let beside = world.inspect_entity(entity).into_iter().flatten().filter_map(|info| info.type_id());
        Dependency { component, beside: Some(beside.collect()) }
    }

    pub fn of_resource(component: TypeId) -> Dependency {
        Dependency { component, beside: None }
    }

    /// The component's name, if the system may write it.
    fn written_by(&self, world: &World, system: &Scheduled, is_of_body: bool) -> Option<String> {
        let id = world.components().get_id(self.component)?;
        let kind = |id: ComponentId| world.components().get_info(id).and_then(|info| info.type_id());
        let has = |id, beside: &[TypeId]| {
            kind(id).is_some_and(|kind| beside.contains(&kind) || (is_of_body && kind == TypeId::of::<Body>()))
        };
        let reaches = |access: &FilteredAccess| match &self.beside {
            None => access.access().has_write(id) && !access.access().has_write_all(),
            Some(beside) => {
                let mut filters = access.filter_sets().iter();
                access.access().has_write(id)
                    && filters.any(|filter| {
                        filter.with().iter().all(|id| has(id, beside))
                            && !filter.without().iter().any(|id| has(id, beside))
                    })
            }
        };
        let name = world.components().get_name(id)?;
        system.access.filtered_accesses().iter().any(reaches).then(|| name.shortname().to_string())
    }
}

/// `included` are the systems that have rules, `own` what those read of the body, and `constants` what they take to stand still.
pub(super) fn find(
    world: &World,
    included: &[(InternedScheduleLabel, Scheduled)],
    own: &[Dependency],
    constants: &[Dependency],
    assumptions: &mut BTreeSet<String>,
) -> Vec<String> {
    let mut gaps = BTreeSet::new();
    let short = |system: &Scheduled| system.name.rsplit("::").next().unwrap_or_default().to_owned();
    for (index, (label, system)) in included.iter().enumerate() {
        // The prototype that the rules were written for has no `Body`, but the bodies do.
        let mut excluded = system.access.filtered_accesses().iter().flat_map(FilteredAccess::without_filters);
        if excluded.any(|id| Some(id) == world.component_id::<Body>()) {
            gaps.insert(format!("`{}` filters by `Body`; use a component of the game's own", short(system)));
        }
        if !schedules::fixed().contains(label) {
            gaps.insert(format!(
                "`{}` runs in `{label:?}`, whose steps vary in length; add it to `FixedUpdate`",
                short(system)
            ));
        }
        for (_, later) in
            included[index + 1..].iter().filter(|(other, later)| other == label && !system.before.contains(&later.key))
        {
            if !system.access.is_compatible(&later.access) {
                let mut names = [short(system), short(later)];
                names.sort();
                gaps.insert(format!("`{}` and `{}` may run in either order; `chain()` them", names[0], names[1]));
            }
        }
    }
    let mut distinct: Vec<&Dependency> = Vec::new();
    constants.iter().for_each(|constant| distinct.extend((!distinct.contains(&constant)).then_some(constant)));
    for (label, system) in world
        .resource::<Recorded>()
        .0
        .iter()
        .flat_map(|(label, systems)| systems.iter().map(move |system| (label, system)))
    {
        let has_rule = included.iter().any(|(known, other)| known == label && other.key == system.key);
        let of_body = own
            .iter()
            .filter(|_| !has_rule)
            .filter_map(|own| Some(format!("the body's `{}`", own.written_by(world, system, true)?)));
        let of_level =
            distinct.iter().filter_map(|constant| Some(format!("`{}`", constant.written_by(world, system, false)?)));
        let name = &system.name;
        match of_body.chain(of_level).next() {
            Some(what) if world.get_resource::<Harmless>().is_some_and(|harmless| harmless.0.contains(&system.id)) => {
                assumptions.insert(format!("`{name}` leaves {what} as it is"));
            }
            Some(what) => _ = gaps.insert(format!("`{name}` in `{label:?}` writes {what} outside the proof")),
            None if system.is_exclusive && !name.starts_with("bevy_") => {
                _ = assumptions.insert(format!("the exclusive system `{name}` leaves the body alone"))
            }
            None => {}
        }
    }
    assumptions.insert("the verified systems run on every tick, whatever their run conditions".to_owned());
    assumptions.insert("no command, observer or schedule of the game's own changes a body or the level".to_owned());
    gaps.into_iter().collect()
}
