//! What systems may do to a body other than by writing its components: through the world, the clock or the state.

use std::any::TypeId;
use std::collections::{BTreeSet, HashSet};

use bevy::prelude::*;

use super::machine::Learnt;
use super::plan::Plan;
use super::survey::BODY;

/// Lets a game vouch for a system that would be a gap.
pub trait AssumeHarmless {
    /// Takes `system` not to change what checks depend on. Reports then list that as an assumption.
    fn assume_harmless<M>(&mut self, system: impl IntoSystem<(), (), M>) -> &mut Self;
}

#[derive(Resource, Default)]
pub(super) struct Harmless(pub HashSet<TypeId>);

impl AssumeHarmless for App {
    fn assume_harmless<M>(&mut self, system: impl IntoSystem<(), (), M>) -> &mut App {
        self.world_mut().get_resource_or_init::<Harmless>().0.insert(IntoSystem::into_system(system).system_type());
        self
    }
}

/// Returns the gaps that all checks have, and adds what they assume.
pub(super) fn survey(
    plan: &Plan,
    learnt: &Learnt,
    has_frames: bool,
    assumptions: &mut BTreeSet<String>,
) -> Vec<String> {
    let (survey, mut gaps) = (&plan.survey, Vec::new());
    for (place, system) in plan.systems.iter().enumerate().filter(|(_, system)| !system.is_engine) {
        let (name, has_model) = (&system.name, system.function.is_ok() && !learnt.abandoned.contains_key(&place));
        let sees_body = system.may_see(|component| Some(survey.things[BODY].components.contains(&component)));
        let mut note = |is_gap: bool, can: &str, does_not: &str| match is_gap && !system.is_harmless {
            true => {
                gaps.push(format!("`{name}` in `{}` {can}, or vouch for it with `assume_harmless`", system.schedule))
            }
            false => _ = assumptions.insert(format!("`{name}` {does_not}")),
        };
        if system.scheduled.is_exclusive {
            note(
                true,
                "has the whole world, and can change anything; give it queries",
                "leaves the body and what it meets alone",
            );
            continue;
        }
        if system.scheduled.has_deferred && !has_model {
            note(false, "", "has no command that changes the body or what it meets");
        }
        let required = system.scheduled.access.filtered_accesses().iter().flat_map(|access| access.required().iter());
        for kind in required.filter(|id| system.writes_resource(*id)).map(|id| survey.type_of(id)) {
            match (kind.name, kind.argument(0).name) {
                ("NextState", _) if !has_model => {
                    note(sees_body, "looks at the body and can change the state; mark it", "does not change the state")
                }
                ("Time", "Virtual") if !has_frames => {}
                ("Time", clock) => note(
                    sees_body || clock != "Virtual",
                    &format!("can change `{kind}`; leave the clock alone"),
                    "leaves the clock alone",
                ),
                _ => {}
            }
        }
    }
    let speed = survey
        .world
        .get_resource::<Time<Virtual>>()
        .map_or(1.0, |time| if time.is_paused() { 0.0 } else { time.relative_speed() });
    if has_frames && speed != 1.0 {
        gaps.push(format!("virtual time runs at {speed} times real time, and frames are modelled only at 1"));
    }
    gaps
}
