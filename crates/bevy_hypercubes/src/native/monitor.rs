//! Holds live bodies against their rules.

use std::fmt;

use bevy::prelude::*;
use hypercubes::scene::{Behaviour, Var};

use super::extraction::Extraction;
use super::program::Draw;
use super::shadow::Shadow;
use crate::{Body, Level, level};

/// The first tick on which a live body was not as its rules say.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Divergence {
    /// The body.
    pub body: Entity,
    /// Its age in ticks.
    pub tick: u32,
    /// The first variable that differs.
    pub variable: String,
    /// Its value in the game.
    pub live: Var,
    /// Its value by the rules.
    pub expected: Var,
}

impl fmt::Display for Divergence {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Divergence { body, tick, variable, live, expected } = self;
        write!(
            out,
            "on tick {tick} of body {body}, `{variable}` is {live:?}, but the proof takes it to be {expected:?}"
        )
    }
}

impl Divergence {
    /// The same as a gap, which does not depend on which entity the body was.
    pub(crate) fn gap(&self, body: &str) -> String {
        let Divergence { tick, variable, live, expected, .. } = self;
        let shown = |value: &Var| match value {
            Var::Bool(flag) => flag.to_string(),
            Var::Int(whole) => whole.to_string(),
            number => format!("{:?}", number.ends()[0]),
        };
        let (live, expected) = (shown(live), shown(expected));
        format!(
            "on tick {tick} of {body}, `{variable}` is {live} in the game and {expected} in the model; something that is not marked changes it, or the level has yet to load, which `verify_when` waits for"
        )
    }
}

/// While this resource exists, each new body with a [`Prototype`](crate::Prototype) is compared with its rules after
/// every tick. A difference becomes a gap of its spawner's checks. In debug builds the plugin adds it.
#[derive(Resource, Default)]
pub struct Monitor {
    /// Each with whether it has seen the start of a tick.
    shadows: Vec<(Shadow, bool)>,
    divergence: Option<Divergence>,
    ticks: u64,
}

impl Monitor {
    /// The first difference that was seen. It is also logged.
    pub fn divergence(&self) -> Option<&Divergence> {
        self.divergence.as_ref()
    }

    /// How many ticks of bodies have been compared.
    pub fn ticks_compared(&self) -> u64 {
        self.ticks
    }

    pub(super) fn follow(&mut self, shadow: Shadow) {
        // A live game has any number of frames to a tick, and its level has not the values that checks give it.
        let Extraction { draws, links, .. } = &*shadow.extraction;
        if !draws.iter().any(|draw| matches!(draw, Draw::Frame(_)))
            && !links.iter().any(|link| link.is_set && link.home.entity.is_some())
        {
            let has_whole_tick = !shadow.extraction.moves_by_frames();
            self.shadows.push((shadow, has_whole_tick));
        }
    }
}

/// On a spawner, the rule that one of its bodies has not kept to, and how.
#[derive(Component, Clone)]
pub(crate) struct Diverged {
    rule: Vec<Behaviour>,
    gap: String,
}

fn rule(extraction: &Extraction) -> &[Behaviour] {
    extraction.spawner.as_ref().map_or(&[], |spawner| &spawner.behaviours)
}

impl Diverged {
    pub fn apply(&self, extraction: &mut Extraction) {
        if self.rule == rule(extraction) {
            extraction.checks.iter_mut().for_each(|check| check.gaps.push(self.gap.clone()));
        }
    }
}

/// Compares the bodies that move by frames, or those that move by fixed ticks.
pub(crate) fn compare_bodies<const BY_FRAMES: bool>(world: &mut World) {
    world.try_resource_scope(|world, monitor: Mut<Monitor>| {
        let Monitor { shadows, divergence, ticks } = monitor.into_inner();
        let mut differences = Vec::new();
        shadows.retain_mut(|(shadow, has_whole_tick)| match *has_whole_tick {
            _ if shadow.extraction.moves_by_frames() != BY_FRAMES => true,
            false => {
                *has_whole_tick = true;
                shadow.catch_up(world);
                world.get_entity(shadow.body).is_ok()
            }
            true => {
                *ticks += 1;
                shadow.follow(world).unwrap_or_else(|difference| {
                    differences.push((difference, shadow.extraction.clone()));
                    false
                })
            }
        });
        if !differences.is_empty() {
            // The level may have changed since the rule was written.
            level::survey_all(world);
        }
        for (difference, followed) in differences {
            let level = world.resource::<Level>();
            let mut current = level.spawners().iter().zip(&level.extractions);
            let is_own =
                |spawner: &Entity| world.get::<Body>(difference.body).is_none_or(|body| body.spawner() == *spawner);
            let Some((spawner, _)) = current
                .find(|(spawner, now)| is_own(spawner) && now.as_ref().is_some_and(|now| rule(now) == rule(&followed)))
            else {
                continue;
            };
            let (spawner, diverged) =
                (*spawner, Diverged { rule: rule(&followed).to_vec(), gap: difference.gap("a live body") });
            if world.get::<Diverged>(spawner).is_none_or(|known| known.rule != diverged.rule) {
                warn!("{difference}");
                world.entity_mut(spawner).insert(diverged);
                level::survey_all(world);
            }
            divergence.get_or_insert(difference);
        }
    });
}
