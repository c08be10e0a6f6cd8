//! A spawner's variables.

use bevy_egui::egui::{self, Ui};
use hypercubes::scene::{Var, Vars};

use super::fields::{self, drag};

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
        Var::Range(low, high) => {
            // One end pushes the other, so a range is never reversed.
            if drag(ui, &format!("least {name}"), low).changed() {
                *high = high.max(*low);
            }
            if drag(ui, &format!("greatest {name}"), high).changed() {
                *low = low.min(*high);
            }
        }
        Var::Bool(flag) => _ = ui.checkbox(flag, ""),
        Var::Int(whole) => _ = ui.add(egui::DragValue::new(whole)),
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
    ];
    if let Some((_, var)) = fields::menu(ui, "Add variable", kinds, |(title, _)| title) {
        vars.0.push((fields::fresh_name("value", vars.0.iter().map(|(name, _)| name)), var));
    }
}
