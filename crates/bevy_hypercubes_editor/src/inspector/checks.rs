//! A spawner's checks.

use bevy_egui::egui::{self, Ui};
use hypercubes::scene::{Check, Point, Property, Scene, Shape, Span, Zone};

use super::{Names, fields, rule};
use crate::status::{Selection, Status};

const KINDS: [&str; 5] =
    ["Exits a zone in time", "Reaches a goal in time", "Always holds", "Holds at one moment", "Never becomes NaN"];

/// Adds a check of the kind at this place of the menu, and selects it.
pub(crate) fn add_check(scene: &mut Scene, selection: &mut Selection, kind: usize) {
    if kind == 0 && scene.zones.is_empty() {
        scene.zones.push(Zone::new(
            "screen",
            Shape::Box { centre: Point([10.0, 8.0, 0.0]), size: Point([24.0, 18.0, 0.0]), angle: 0.0 },
        ));
    }
    let (spawner, span) = (&mut scene.spawners[selection.spawner], Span::Seconds(5.0));
    let zone = scene.zones.last().filter(|_| spawner.vars.get("pos.x").is_some());
    let first = spawner.vars.names().next().unwrap_or("t");
    let condition = zone.map_or(format!("{first} > 10.0"), |zone| format!("{}.contains(pos)", zone.name));
    let (name, property) = match kind {
        0 => ("exits", Property::Exits { zone: scene.zones[0].name.clone(), within: span }),
        1 => ("arrives", Property::Reach { within: span, goal: condition, avoid: None }),
        2 => ("stays", Property::Always { during: span, holds: condition }),
        3 => ("ends", Property::At { time: span, holds: condition }),
        _ => ("stays a number", Property::NeverNan { during: span }),
    };
    selection.check = spawner.checks.len();
    spawner.checks.push(Check::new(fields::fresh_name(name, spawner.checks.iter().map(|check| &check.name)), property));
}

pub(crate) fn check_menu(ui: &mut Ui, scene: &mut Scene, selection: &mut Selection) {
    for (kind, title) in KINDS.into_iter().enumerate() {
        if ui.button(title).clicked() {
            add_check(scene, selection, kind);
        }
    }
}

fn property(ui: &mut Ui, property: &mut Property, zones: &[String], status: &Status) {
    let (lead, may_be_endless) = match property {
        Property::At { .. } => ("True after", false),
        Property::Reach { .. } => ("Comes true within", true),
        Property::Always { .. } => ("Stays true for", true),
        Property::NeverNan { .. } => ("No NaN for", true),
        _ => ("Exits within", true),
    };
    ui.horizontal(|ui| (ui.label(lead), fields::span(ui, property.span_mut(), may_be_endless)));
    match property {
        Property::At { holds, .. } | Property::Always { holds, .. } => rule::editor(ui, holds, status),
        Property::Reach { goal, avoid, .. } => {
            rule::editor(ui, goal, status);
            fields::optional(ui, "But fails at once if", avoid, || "false".to_owned());
            avoid.iter_mut().for_each(|avoid| rule::editor(ui, avoid, status));
        }
        Property::Exits { zone, .. } => {
            egui::ComboBox::from_label("is the zone").selected_text(zone.as_str()).show_ui(ui, |ui| {
                zones.iter().for_each(|known| _ = ui.selectable_value(zone, known.clone(), known));
            });
        }
        _ => {}
    }
}

pub(super) fn show(ui: &mut Ui, scene: &mut Scene, selection: &mut Selection, names: &Names, status: &Status) {
    fields::list(ui, &mut scene.spawners[selection.spawner].checks, |ui, _, check| {
        let is_removed = fields::row(ui, "Remove this check", |ui| fields::name(ui, "Check", &mut check.name));
        property(ui, &mut check.property, &names.zones, status);
        let share =
            egui::DragValue::new(&mut check.require).range(0.0..=100.0).clamp_existing_to_range(false).suffix("%");
        ui.horizontal(|ui| (ui.weak("for at least"), ui.add(share), ui.weak("of spawns")));
        is_removed
    });
    ui.menu_button("Add check", |ui| check_menu(ui, scene, selection));
}
