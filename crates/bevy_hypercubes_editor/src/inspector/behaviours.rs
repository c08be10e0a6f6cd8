//! A spawner's behaviours.

use bevy_egui::egui::{self, Ui};
use hypercubes::scene::{Behaviour, Point};

use super::fields::{self, number, point, size};
use super::{Names, rule};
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
        Behaviour::BounceBox { .. } => ("Bounce as a box", "Bounces off the colliders, as a rectangle"),
        Behaviour::SweptMove => ("Swept move", "Moves, and the bounce after it meets all that is on the way"),
        Behaviour::Force { .. } => ("Force", "Pushes, everywhere or in a zone"),
        Behaviour::Wind { .. } => ("Wind", "Drags towards its own velocity, as air or water does"),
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
        Behaviour::BounceBox { size } => point(ui, "size", size),
        Behaviour::Force { acceleration, .. } => point(ui, "push", acceleration),
        Behaviour::Wind { velocity, .. } => point(ui, "velocity", velocity),
        Behaviour::RuleFile(file) => _ = ui.add(egui::Label::new(&file.path).truncate()),
        _ => {}
    }
}

pub(super) fn show(ui: &mut Ui, behaviours: &mut Vec<Behaviour>, names: &Names, status: &Status) {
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
            Behaviour::Wind { drag, .. } => _ = ui.horizontal(|ui| size(ui, "drag", drag)),
            _ => {}
        }
        if let Behaviour::Force { zone, signal, .. } | Behaviour::Wind { zone, signal, .. } = behaviour {
            ui.horizontal(|ui| fields::choice(ui, "acts in", "all places", zone, &names.zones));
            ui.horizontal(|ui| fields::choice(ui, "times the signal", "none", signal, &names.signals));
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
        Behaviour::Force { acceleration: [0.0, 15.0].into(), zone: None, signal: None },
        Behaviour::Wind { velocity: [5.0, 0.0].into(), drag: 1.0, zone: None, signal: None },
        Behaviour::Move,
        Behaviour::SweptMove,
        Behaviour::Bounce { radius: 0.25 },
        Behaviour::BounceBox { size: [0.5, 0.5].into() },
        Behaviour::Rule(String::new()),
    ];
    if let Some(new) = fields::menu(ui, "Add behaviour", choices, |behaviour| words(behaviour).0) {
        let is_move = |behaviour: &Behaviour| matches!(behaviour, Behaviour::Move | Behaviour::SweptMove);
        let is_bounce =
            |behaviour: &Behaviour| matches!(behaviour, Behaviour::Bounce { .. } | Behaviour::BounceBox { .. });
        // The other kind of move or of bounce takes the old one's place, and a force acts before the body moves.
        let is_rival = |old: &Behaviour| {
            words(old) != words(&new) && ((is_move(old) && is_move(&new)) || (is_bounce(old) && is_bounce(&new)))
        };
        let is_force = !is_move(&new) && !is_bounce(&new) && !matches!(new, Behaviour::Rule(_));
        match (behaviours.iter().position(is_rival), behaviours.iter().position(is_move).filter(|_| is_force)) {
            (Some(rival), _) => behaviours[rival] = new,
            (None, place) => behaviours.insert(place.unwrap_or(behaviours.len()), new),
        }
    }
}
