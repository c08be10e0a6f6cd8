//! Runs a rule beside a real body.

use std::sync::Arc;

use bevy::prelude::*;
use hypercubes::scene::Var;
use hypercubes::{Run, Simulator};

use super::data::Button;
use super::extraction::Extraction;
use super::links::Links;
use super::machine::ELAPSED;
use super::monitor::Divergence;
use super::program::Draw;

/// How far a value may be off after one tick, where the game calls `sin` or its kin.
const INEXACT_SHARE: f32 = 1e-5;

/// The most orders of systems that are tried in a tick, and the most runs that are kept for them.
const CHOICES: usize = 512;
const RUNS: usize = 16;

/// A run of the rule beside a body. Each tick starts from the game's own values, so that errors do not add up.
pub(crate) struct Shadow {
    pub body: Entity,
    pub extraction: Arc<Extraction>,
    simulator: Simulator,
    links: Links,
    /// One for each state that the game may be in, as its order of systems cannot be seen.
    runs: Vec<Run>,
}

fn is_down<T: Copy + Eq + std::hash::Hash + Send + Sync + 'static>(world: &World, button: T, how: &str) -> bool {
    world.get_resource::<ButtonInput<T>>().is_some_and(|input| match how {
        "pressed" => input.pressed(button),
        "just_pressed" => input.just_pressed(button),
        _ => input.just_released(button),
    })
}

impl Shadow {
    pub fn new(
        world: &World,
        body: Entity,
        extraction: Arc<Extraction>,
        simulator: Simulator,
        links: Links,
        run: Run,
    ) -> Shadow {
        let mut shadow = Shadow { body, extraction, simulator, links, runs: vec![run] };
        shadow.catch_up(world);
        shadow
    }

    pub fn catch_up(&mut self, world: &World) {
        for run in &mut self.runs {
            let mut values: Vec<Var> = run.values().collect();
            self.links.read(world, self.body, &mut values);
            run.resume(&values, &[]);
        }
    }

    /// What `elapsed_secs` is by the rule after a tick of `dt`, before its error is drawn.
    fn modelled_age(&self, dt: f32) -> f32 {
        let run = &self.runs[0];
        let number = |name: &str| run.number(self.simulator.variables().position(|known| known == name)?);
        number(ELAPSED).unwrap_or(0.0) + number("t").unwrap_or(run.tick() as f32 * dt) + dt
    }

    /// What the tick that the game has just run has drawn, for each choice that cannot be seen.
    fn draws(&self, world: &World) -> Vec<Vec<f32>> {
        let clock = if self.extraction.moves_by_frames() {
            world.get_resource::<Time<Virtual>>().map(Time::as_generic)
        } else {
            world.get_resource::<Time<Fixed>>().map(Time::as_generic)
        };
        let clock = clock.unwrap_or_default();
        let mut all = vec![Vec::from_iter(self.extraction.moves_by_frames().then(|| clock.delta_secs()))];
        for draw in &self.extraction.draws {
            let values = match *draw {
                Draw::Button(Button::Key(key), how) => vec![is_down(world, key, how).into()],
                Draw::Button(Button::Mouse(button), how) => vec![is_down(world, button, how).into()],
                Draw::Elapsed => vec![clock.elapsed_secs() - self.modelled_age(clock.delta_secs())],
                Draw::NanosError => vec![(clock.delta().as_nanos() as i64 - (clock.delta_secs() * 1e9) as i64) as f32],
                Draw::Frame(usually) => vec![usually.into()],
                Draw::Choice(count) => (0..count).map(|choice| choice as f32 + 0.5).collect(),
            };
            all =
                all.iter().flat_map(|start| values.iter().map(move |value| [&start[..], &[*value]].concat())).collect();
            if all.len() > CHOICES {
                return Vec::new();
            }
        }
        all
    }

    fn difference(&self, run: &Run, world: &World) -> Option<Divergence> {
        let expected: Vec<Var> = run.values().collect();
        let mut live = expected.clone();
        self.links.read(world, self.body, &mut live);
        let slack = if self.simulator.is_inexact() { INEXACT_SHARE } else { 0.0 };
        let (place, link) = self.links.0.iter().filter(|(_, link)| link.is_exact).find(|(place, _)| {
            match (live[*place], expected[*place]) {
                (Var::Number(a), Var::Number(b)) => {
                    !(a == b || (a.is_nan() && b.is_nan()) || (a - b).abs() <= slack * a.abs().max(1.0))
                }
                (a, b) => a != b,
            }
        })?;
        Some(Divergence {
            body: self.body,
            tick: run.tick(),
            variable: link.name.clone(),
            live: live[*place],
            expected: expected[*place],
        })
    }

    /// Follows the tick that the game has just run. `Ok(false)` if there is no more to follow.
    pub fn follow(&mut self, world: &World) -> Result<bool, Divergence> {
        let (mut agreeing, mut first) = (Vec::<Run>::new(), None);
        for (mut run, draws) in self
            .draws(world)
            .iter()
            .flat_map(|draws| self.runs.clone().into_iter().map(move |run| (run, draws)))
            .collect::<Vec<_>>()
        {
            run.resume(&run.values().collect::<Vec<_>>(), draws);
            if self.simulator.step(&mut run).is_err() {
                // The analysis finds where the model stops.
                return Ok(false);
            }
            match self.difference(&run, world) {
                None => agreeing.push(run),
                difference => first = first.or(difference),
            }
        }
        self.runs = agreeing;
        self.catch_up(world);
        self.runs = std::mem::take(&mut self.runs).into_iter().fold(Vec::new(), |mut distinct: Vec<Run>, run| {
            distinct.extend((!distinct.iter().any(|known| known.values().eq(run.values()))).then_some(run));
            distinct
        });
        match first.filter(|_| self.runs.is_empty()) {
            Some(difference) => Err(difference),
            None => Ok((1..=RUNS).contains(&self.runs.len()) && world.get_entity(self.body).is_ok()),
        }
    }
}
