//! A scene's signals.

use bevy_egui::egui::{self, Ui};
use hypercubes::scene::{Curve, Signal};

use super::{fields, rule};
use crate::status::Status;

fn keyframes(ui: &mut Ui, keys: &mut Vec<(f32, f32)>) {
    fields::list(ui, keys, |ui, _, (time, value)| {
        fields::row(ui, "Remove this keyframe", |ui| {
            fields::number(ui, "at second", time);
            fields::number(ui, "it is", value);
        })
    });
    if ui.button("Add keyframe").clicked() {
        keys.push(keys.last().map_or((0.0, 0.0), |(time, value)| (time + 1.0, *value)));
    }
}

pub(super) fn show(ui: &mut Ui, signals: &mut Vec<Signal>, status: &Status) {
    fields::list(ui, signals, |ui, _, signal| {
        let is_removed = fields::row(ui, "Remove this signal", |ui| fields::name(ui, "Signal", &mut signal.name));
        match &mut signal.value {
            Curve::Formula(text) => rule::editor(ui, text, status),
            Curve::Keyframes(keys) | Curve::Loop(keys) => keyframes(ui, keys),
            _ => {}
        }
        ui.horizontal(|ui| fields::size(ui, "give or take", &mut signal.tolerance));
        ui.horizontal(|ui| {
            fields::optional(ui, "Unknown phase", &mut signal.phase, || "phase".to_owned())
                .on_hover_text("A variable of the spawner holds the seconds that the signal has already run");
            signal.phase.iter_mut().for_each(|name| _ = ui.add(egui::TextEdit::singleline(name)));
        });
        is_removed
    });
    let keys = vec![(0.0, 0.0), (1.0, 2.0), (2.0, 0.0)];
    let choices = [
        ("Formula of t", Curve::Formula("2.0 * t.sin()".to_owned())),
        ("Keyframes", Curve::Keyframes(keys.clone())),
        ("Keyframes in a loop", Curve::Loop(keys)),
    ];
    if let Some((_, curve)) = fields::menu(ui, "Add signal", choices, |(title, _)| title) {
        signals.push(Signal::new(fields::fresh_name("wind", signals.iter().map(|signal| &signal.name)), curve));
    }
}
