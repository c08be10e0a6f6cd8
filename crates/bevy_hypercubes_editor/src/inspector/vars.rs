//! A spawner's variables.

use bevy_egui::egui::{self, Ui};
use hypercubes::scene::{Spawner, Var, Vars};

use super::fields::{self, drag};

const ARRAY: &str = "Array of three numbers";

/// One end pushes the other, so a range is never reversed.
fn range(ui: &mut Ui, name: &str, low: &mut f32, high: &mut f32) {
    if drag(ui, &format!("least {name}"), low).changed() {
        *high = high.max(*low);
    }
    if drag(ui, &format!("greatest {name}"), high).changed() {
        *low = low.min(*high);
    }
}

/// The middle third of the spawn area, or of every range if the body always starts in one place.
fn new_hole(spawner: &Spawner) -> Vars {
    let (position, ranges) = (spawner.position_vars(), || {
        spawner
            .vars
            .ranges()
            .filter(|(name, [low, high])| low < high && matches!(spawner.vars.get(name), Some(Var::Range(..))))
    });
    let has_area = ranges().any(|(name, _)| position.contains(&name));
    let third = |(name, [low, high]): (&str, [f32; 2])| {
        (name.to_owned(), Var::Range(low + (high - low) / 3.0, high - (high - low) / 3.0))
    };
    Vars(ranges().filter(|(name, _)| !has_area || position.contains(name)).map(third).collect())
}

pub(super) fn hole(ui: &mut Ui, spawner: &mut Spawner) {
    let mut has_hole = !spawner.hole.0.is_empty();
    if ui
        .checkbox(&mut has_hole, "Leave a hole")
        .on_hover_text("No body spawns inside it, as near the player")
        .changed()
    {
        spawner.hole = if has_hole { new_hole(spawner) } else { Vars::default() };
    }
    fields::list(ui, &mut spawner.hole.0, |ui, _, (name, var)| {
        fields::row(ui, "Remove this side of the hole", |ui| {
            ui.label(name.as_str());
            if let Var::Range(low, high) = var {
                range(ui, &format!("{name} of the hole"), low, high);
            }
        })
    });
}

fn value(ui: &mut Ui, name: &str, var: &mut Var) {
    let mut is_range = matches!(var, Var::Range(..));
    if matches!(var, Var::Range(..) | Var::Number(_))
        && ui.toggle_value(&mut is_range, "range").on_hover_text("Check every value between two ends").changed()
    {
        let [low, high] = var.ends();
        *var =
            if is_range { Var::Range(low, low + (low.abs() * 0.25).max(1.0)) } else { Var::Number(low.midpoint(high)) };
    }
    match var {
        Var::Number(number) => _ = drag(ui, name, number),
        Var::Range(low, high) => range(ui, name, low, high),
        Var::Bool(flag) => _ = ui.checkbox(flag, ""),
        Var::Int(whole) => _ = ui.add(egui::DragValue::new(whole)),
        Var::IntRange(low, high) => {
            if ui.add(egui::DragValue::new(low).prefix("from ")).changed() {
                *high = (*high).max(*low);
            }
            if ui.add(egui::DragValue::new(high).prefix("to ")).changed() {
                *low = (*low).min(*high);
            }
        }
        _ => {}
    }
}

pub(super) fn show(ui: &mut Ui, vars: &mut Vars) {
    let mut removed = None;
    for (index, (name, var)) in vars.0.iter_mut().enumerate() {
        let line = |ui: &mut Ui| {
            ui.add_sized([72.0, 18.0], egui::TextEdit::singleline(name));
            value(ui, name, var);
        };
        removed =
            ui.push_id(index, |ui| fields::row(ui, "Remove this variable", line)).inner.then_some(index).or(removed);
    }
    removed.into_iter().for_each(|index| _ = vars.0.remove(index));
    let kinds = [
        ("Number", Var::Number(0.0)),
        ("Range", Var::Range(0.0, 1.0)),
        ("Flag", Var::Bool(false)),
        ("Whole number", Var::Int(0)),
        ("Range of whole numbers", Var::IntRange(1, 5)),
        (ARRAY, Var::Number(0.0)),
    ];
    if let Some((title, var)) = fields::menu(ui, "Add variable", kinds, |(title, _)| title) {
        let taken: Vec<String> = vars.names().filter_map(|name| name.split('[').next()).map(str::to_owned).collect();
        let name = fields::fresh_name("value", taken.iter());
        match title {
            ARRAY => vars.0.extend((0..3).map(|index| (format!("{name}[{index}]"), var))),
            _ => vars.0.push((name, var)),
        }
    }
}
