//! The level file: which level is shown, what is solid in it, and where a spawner starts.

use bevy_egui::egui::{self, Ui};
use hypercubes::scene::{Import, Pick, Start};

use super::fields::{self, optional_name, point, size};
use super::tiles;

pub(super) fn chooser(ui: &mut Ui, import: &Import, shown: &mut usize) {
    let names = import.checked_names();
    *shown = (*shown).min(names.len().saturating_sub(1));
    let Some(name) = names.get(*shown) else { return };
    ui.horizontal(|ui| {
        let label = ui.weak("Level");
        let options = |ui: &mut Ui| {
            names.iter().enumerate().for_each(|(place, name)| _ = ui.selectable_value(shown, place, name))
        };
        egui::ComboBox::from_id_salt("level").selected_text(name).show_ui(ui, options).response.labelled_by(label.id);
    });
}

pub(super) fn start(ui: &mut Ui, start: &mut Option<Start>) {
    let (mut name, mut is_within) = match start {
        Some(Start::At(name)) => (Some(name.clone()), false),
        Some(Start::Within(name)) => (Some(name.clone()), true),
        _ => (None, false),
    };
    ui.horizontal(|ui| {
        optional_name(ui, "Start at", &mut name);
        ui.checkbox(&mut is_within, "Across it").on_hover_text("The position runs from -1 to 1 across the entity");
    });
    *start = name.map(if is_within { Start::Within } else { Start::At });
}

fn picks(ui: &mut Ui, what: &str, picks: &mut Vec<Pick>, are_solid: bool) {
    let show = |ui: &mut Ui, _, pick: &mut Pick| {
        let is_removed =
            fields::row(ui, &format!("Remove this {what}"), |ui| fields::name(ui, "Called", &mut pick.name));
        ui.horizontal(|ui| {
            (optional_name(ui, "layer", &mut pick.layer), optional_name(ui, "entity", &mut pick.entity))
        });
        ui.horizontal(|ui| {
            (optional_name(ui, "tile", &mut pick.tile), optional_name(ui, "property", &mut pick.property))
        });
        ui.horizontal_wrapped(|ui| {
            ui.weak("values");
            pick.values.iter_mut().for_each(|value| _ = ui.add(egui::DragValue::new(value)));
            if ui.small_button("+").on_hover_text("Add a value").clicked() {
                pick.values.push(pick.values.last().map_or(1, |last| last.saturating_add(1)));
            }
            if !pick.values.is_empty() && ui.small_button("-").on_hover_text("Remove the last value").clicked() {
                pick.values.pop();
            }
        });
        ui.checkbox(&mut pick.drawn, "The shapes drawn on its tiles");
        tiles::shape(ui, &mut pick.shape);
        if are_solid {
            fields::material(ui, [&mut pick.restitution, &mut pick.friction], [&mut pick.one_way, &mut pick.breaks]);
        }
        is_removed
    };
    ui.push_id(what, |ui| fields::list(ui, picks, show));
    if ui.button(format!("Add {what}")).clicked() {
        picks.push(picks.last().cloned().unwrap_or_default());
    }
}

pub(super) fn show(ui: &mut Ui, import: &mut Import) {
    ui.add(egui::Label::new(&import.file).truncate());
    ui.horizontal(|ui| (size(ui, "scale", &mut import.scale), point(ui, "offset", &mut import.offset)));
    picks(ui, "solid part", &mut import.solid, true);
    picks(ui, "zone of the file", &mut import.zones, false);
}
