//! Holds live bodies against their rules.

use std::fmt;
use std::sync::Arc;

use bevy::prelude::*;
use hypercubes::scene::Var;
use hypercubes::{Run, Simulator};

use super::data::Data;
use super::extraction::Extraction;
use crate::{Body, Verdicts};

/// How far a value may be off where the game calls `sin` or its kin.
const ULPS: u32 = 4;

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

/// A run of the rules beside a body.
struct Shadow {
    body: Entity,
    extraction: Arc<Extraction>,
    simulator: Simulator,
    run: Run,
}

/// While this resource exists, each new body with a [`Prototype`](crate::Prototype) is compared with its rules after every tick.
#[derive(Resource, Default)]
pub struct Monitor {
    shadows: Vec<Shadow>,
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

    pub(super) fn follow(&mut self, body: Entity, extraction: Arc<Extraction>, simulator: Simulator, run: Run) {
        self.shadows.push(Shadow { body, extraction, simulator, run });
    }
}

impl Shadow {
    /// Whether the level or a resource has changed since the body was spawned.
    fn is_outdated(&self, world: &World) -> bool {
        let verdicts = world.get::<Body>(self.body).and_then(|body| world.get::<Verdicts>(body.spawner()));
        let current = verdicts.and_then(|verdicts| verdicts.compiled.as_ref()?.input.extraction.as_ref());
        current.is_some_and(|current| {
            !Arc::ptr_eq(current, &self.extraction) && current.spawner != self.extraction.spawner
        })
    }

    fn difference(&self, world: &World) -> Option<Divergence> {
        let entity = world.get_entity(self.body).ok();
        let mut live = vec![("despawned".to_owned(), Var::Bool(entity.is_none()))];
        for mut data in self.extraction.parts.iter().filter_map(|part| (part.read)(entity?)) {
            data.each_variable(&self.extraction.names, |name, value| {
                live.push((name.to_owned(), value));
                value
            });
        }
        let slack = if self.simulator.is_inexact() { ULPS } else { 0 };
        self.simulator.variables().zip(self.run.values()).find_map(|(name, expected)| {
            let found = live.iter().find(|(known, _)| known == name && !Data::is_hidden(name, &live))?.1;
            let is_same = match (found, expected) {
                (Var::Number(a), Var::Number(b)) => {
                    a.to_bits().abs_diff(b.to_bits()) <= slack || (a.is_nan() && b.is_nan())
                }
                _ => found == expected,
            };
            (!is_same).then(|| Divergence {
                body: self.body,
                tick: self.run.tick(),
                variable: name.to_owned(),
                live: found,
                expected,
            })
        })
    }
}

pub(crate) fn compare_bodies(world: &mut World) {
    world.try_resource_scope(|world, monitor: Mut<Monitor>| {
        let Monitor { shadows, divergence, ticks } = monitor.into_inner();
        shadows.retain_mut(|shadow| {
            if shadow.is_outdated(world) || shadow.simulator.step(&mut shadow.run).is_err() {
                return false;
            }
            *ticks += 1;
            let difference = shadow.difference(world);
            if let Some(first) = difference.as_ref().filter(|_| divergence.is_none()) {
                warn!("{first}");
                *divergence = Some(first.clone());
            }
            difference.is_none() && world.get_entity(shadow.body).is_ok()
        });
    });
}
