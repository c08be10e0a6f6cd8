//! A spawner's behaviours.

use bevy_egui::egui::{self, Ui};
use hypercubes::scene::{Behaviour, Point};

use super::fields::{self, number, point, size};
use super::rule;
use crate::status::Status;

/// What a behaviour is called, and what it does.
fn words(behaviour: &Behaviour) -> (&'static str, &'static str) {
    match behaviour {
        Behaviour::Gravity(_) => ("Gravity", "Pulls downwards"),
        Behaviour::Drag(_) => ("Drag", "Takes this share of the velocity each second"),
        Behaviour::SpeedLimit(_) => ("Speed limit", "The highest speed"),
        Behaviour::Friction(_) => ("Friction", "Takes this much speed each second"),
        Behaviour::Attractor { .. } => ("Attractor", "Pulls towards a point, as a planet does"),
        Behaviour::Homing { .. } => ("Homing", "Steers towards a point"),
        Behaviour::Move => ("Move", "Adds the velocity to the position"),
        Behaviour::Bounce { .. } => ("Bounce", "Bounces off the colliders"),
        Behaviour::RuleFile(_) => ("Rule file", "Rule text from a file under assets/"),
        _ => ("Rule", "A few lines of Rust that run on every tick"),
    }
}

fn heading(ui: &mut Ui, behaviour: &mut Behaviour) {
    let (title, meaning) = words(behaviour);
    ui.label(title).on_hover_text(meaning);
    match behaviour {
        Behaviour::Gravity(pull) => _ = fields::drag(ui, title, pull),
        Behaviour::Drag(value) | Behaviour::SpeedLimit(value) | Behaviour::Friction(value) => size(ui, "", value),
        Behaviour::Attractor { at: place, .. } | Behaviour::Homing { target: place, .. } => point(ui, "at", place),
        Behaviour::Bounce { radius } => size(ui, "radius", radius),
        Behaviour::RuleFile(file) => _ = ui.add(egui::Label::new(&file.path).truncate()),
        _ => {}
    }
}

pub(super) fn show(ui: &mut Ui, behaviours: &mut Vec<Behaviour>, status: &Status) {
    let (mut raised, count) = (None, behaviours.len());
    fields::list(ui, behaviours, |ui, index, behaviour| {
        let is_removed = fields::row(ui, "Remove this behaviour", |ui| {
            for (sign, meaning, lower) in [("⏶", "Run it earlier", index), ("⏷", "Run it later", index + 1)] {
                let button = ui.add_enabled((1..count).contains(&lower), egui::Button::new(sign).small());
                raised = button.on_hover_text(meaning).clicked().then_some(lower).or(raised);
            }
            heading(ui, behaviour);
        });
        match behaviour {
            Behaviour::Rule(text) => rule::editor(ui, text, status),
            Behaviour::Attractor { strength, softening, .. } => {
                _ = ui.horizontal(|ui| (number(ui, "strength", strength), size(ui, "softening", softening)))
            }
            Behaviour::Homing { speed, steering, .. } => {
                _ = ui.horizontal(|ui| (size(ui, "speed", speed), size(ui, "steering", steering)))
            }
            _ => {}
        }
        is_removed
    });
    raised.into_iter().for_each(|lower| behaviours.swap(lower - 1, lower));

    let place = Point([10.0, 5.0, 0.0]);
    let choices = [
        Behaviour::Gravity(9.8),
        Behaviour::Drag(0.2),
        Behaviour::SpeedLimit(20.0),
        Behaviour::Friction(1.0),
        Behaviour::Attractor { at: place, strength: 100.0, softening: 1.0 },
        Behaviour::Homing { target: place, speed: 8.0, steering: 10.0 },
        Behaviour::Move,
        Behaviour::Bounce { radius: 0.25 },
        Behaviour::Rule(String::new()),
    ];
    if let Some(new) = fields::menu(ui, "Add behaviour", choices, |behaviour| words(behaviour).0) {
        // A force acts before the body moves.
        let is_force = !matches!(new, Behaviour::Move | Behaviour::Bounce { .. } | Behaviour::Rule(_));
        let place = behaviours.iter().position(|behaviour| is_force && *behaviour == Behaviour::Move);
        behaviours.insert(place.unwrap_or(behaviours.len()), new);
    }
}
