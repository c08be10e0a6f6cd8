//! One spawn, played in advance so that its timeline can be scrubbed.

use bevy::math::Vec3;
use bevy_egui::egui::{self, RichText, Ui};
use hypercubes::scene::{Span, Var};
use hypercubes::{Cancel, Counterexample, Draws, Error, Simulator, Verdict};

use crate::background::Background;
use crate::palette;
use crate::status::{CompiledCheck, Selection, Status};

/// The most ticks that are kept.
const TICK_LIMIT: u32 = 20_000;

/// A spawn, and the scene and check to play it in.
#[derive(Clone, PartialEq)]
pub(crate) struct Script {
    pub check: CompiledCheck,
    /// With the wrong number of values, the middle of the ranges is played.
    pub spawn: Vec<f32>,
    pub draws: Vec<f32>,
    /// A tick that it is played up to, also if the check has no end.
    pub until: u32,
}

#[derive(Default)]
pub(crate) struct Flight {
    /// Where the body is in each state. It is empty if the spawner has no position.
    pub places: Vec<Vec3>,
    names: Vec<String>,
    states: Vec<Vec<Var>>,
    pub passes: Option<bool>,
    /// What stopped the run, if something did.
    fault: Option<Error>,
    /// On average, as `dt` may be a variable.
    seconds_per_tick: f64,
}

pub(crate) fn fly(Script { check, spawn, draws, until }: Script, cancel: &Cancel) -> Result<Flight, Error> {
    let (scene, selection) = (&*check.scene.0, check.selection);
    let spawner = &scene.spawners[selection.spawner];
    let check = spawner.checks.get(selection.check);
    let mut simulator = Simulator::new(scene, selection.spawner, check.map(|_| selection.check))?;
    let ticks = check
        .and_then(|check| spawner.ticks(check.property.span(), scene.timestep))
        .or(spawner.ticks(Span::Seconds(10.0), scene.timestep));
    let middle: Vec<f32> = simulator.usual_spawn();
    let mut run =
        simulator.spawn(if spawn.len() == middle.len() { &spawn } else { &middle }, Draws::replaying(&draws))?;
    let mut flight = Flight {
        names: simulator.variables().map(str::to_owned).collect(),
        seconds_per_tick: scene.timestep.seconds(),
        ..Flight::default()
    };
    let has_position = !spawner.position_vars().is_empty();
    loop {
        flight.places.extend(has_position.then(|| Vec3::from(simulator.place(&run))));
        flight.states.push(run.values().collect());
        flight.passes = run.passes();
        if run.seconds() > 0.0 {
            flight.seconds_per_tick = run.seconds() / f64::from(run.tick());
        }
        if flight.passes.is_some()
            || run.tick() >= ticks.unwrap_or(0).max(until).min(TICK_LIMIT)
            || cancel.is_cancelled()
        {
            return Ok(flight);
        }
        if let Err(fault) = simulator.step(&mut run) {
            return Ok(Flight { fault: Some(fault), ..flight });
        }
    }
}

pub(crate) struct Ghost {
    pub spawn: Vec<f32>,
    draws: Vec<f32>,
    until: u32,
    pilot: Background<Script, Flight>,
    pub flight: Flight,
    /// The tick that is shown. Between ticks it is not whole.
    tick: f64,
    is_playing: bool,
}

impl Ghost {
    pub fn new(spawn: Vec<f32>) -> Ghost {
        Ghost {
            spawn,
            draws: Vec::new(),
            until: 0,
            pilot: Background::default(),
            flight: Flight::default(),
            tick: 0.0,
            is_playing: true,
        }
    }

    pub fn of(failure: &Counterexample) -> Ghost {
        Ghost { draws: failure.draws.clone(), until: failure.tick.unwrap_or(0), ..Ghost::new(failure.spawn.clone()) }
    }

    pub fn tick(&self) -> usize {
        self.tick as usize
    }

    pub fn colour(&self) -> egui::Color32 {
        palette::of(self.flight.passes.map_or(Verdict::Maybe, |passes| if passes { Verdict::Yes } else { Verdict::No }))
    }

    /// The value of a variable or a signal in the state that is shown, or for `t`, its time.
    pub fn value(&self, name: &str) -> Option<f32> {
        let state = self.flight.states.get(self.tick())?;
        let own = self.flight.names.iter().position(|known| known == name).map(|place| state[place].ends()[0]);
        own.or((name == "t").then(|| (self.tick() as f64 * self.flight.seconds_per_tick) as f32))
    }

    /// How and when the run ends.
    pub fn ending(&self) -> String {
        let last = self.flight.states.len().saturating_sub(1);
        let verb = match (self.flight.passes, &self.flight.fault) {
            (Some(true), _) => "passes".to_owned(),
            (Some(false), _) => "fails".to_owned(),
            (None, Some(fault)) => format!("stops ({})", fault.message()),
            (None, None) => "goes on".to_owned(),
        };
        format!("{verb} on tick {last} ({:.2} s)", last as f64 * self.flight.seconds_per_tick)
    }

    /// Shows the timeline. Returns whether the ghost stays.
    pub fn show(&mut self, ui: &mut Ui, selection: Selection, status: &Status) -> bool {
        let Some(check) = status.compiled(selection) else { return false };
        let script = Script { check, spawn: self.spawn.clone(), draws: self.draws.clone(), until: self.until };
        if let Some(flight) = self.pilot.update(&script, fly) {
            self.flight = flight.unwrap_or_else(|fault| Flight { fault: Some(fault), ..Flight::default() });
        }
        let last = self.flight.states.len().saturating_sub(1) as f64;
        if self.is_playing && last > 0.0 {
            self.tick += f64::from(ui.input(|input| input.stable_dt.min(0.25))) / self.flight.seconds_per_tick;
            self.is_playing = self.tick < last;
        }
        self.tick = self.tick.min(last);

        ui.add_space(4.0);
        let heading = |ui: &mut Ui| {
            ui.label(RichText::new(format!("This spawn {}", self.ending())).color(self.colour()).strong());
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| !ui.button("Close").clicked()).inner
        };
        let stays = ui.horizontal(heading).inner;
        ui.horizontal(|ui| {
            if ui.add_sized([50.0, 18.0], egui::Button::new(if self.is_playing { "Pause" } else { "Play" })).clicked() {
                (self.is_playing, self.tick) = (!self.is_playing, if self.tick < last { self.tick } else { 0.0 });
            }
            ui.spacing_mut().slider_width = (ui.available_width() - 90.0).max(40.0);
            let mut tick = self.tick();
            if ui.add(egui::Slider::new(&mut tick, 0..=last as usize).prefix("tick ")).changed() {
                (self.tick, self.is_playing) = (tick as f64, false);
            }
        });
        let value = |(name, value): (&String, &Var)| match value {
            Var::Bool(flag) => format!("{name} {flag}"),
            Var::Int(whole) => format!("{name} {whole}"),
            number => format!("{name} {:.3}", number.ends()[0]),
        };
        let values: Vec<String> = self
            .flight
            .names
            .iter()
            .zip(self.flight.states.get(self.tick()).into_iter().flatten())
            .filter(|(name, _)| !name.starts_with("level::"))
            .map(value)
            .collect();
        ui.add(egui::Label::new(RichText::new(values.join("   ")).weak()).truncate());
        ui.add_space(2.0);
        stays
    }
}
