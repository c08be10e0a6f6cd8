//! "Suggest safe ranges".

use bevy_egui::egui::{self, Ui};
use hypercubes::scene::Scene;
use hypercubes::{Cancel, CheckReport, Error, Options, Outcome, Suggestion, Verifier};

use crate::background::Background;
use crate::palette;
use crate::status::{CompiledCheck, Selection, Status};

#[derive(Clone, PartialEq)]
struct Question {
    check: CompiledCheck,
    locked: Vec<String>,
}

fn answer(
    Question { check: CompiledCheck { scene, selection }, locked }: Question,
    cancel: &Cancel,
) -> Result<Option<Suggestion>, Error> {
    let locked: Vec<&str> = locked.iter().map(String::as_str).collect();
    Verifier::new(&scene.0, selection.spawner, selection.check)?.suggest(&locked, &Options::default(), cancel)
}

/// The search for the answer to one question.
struct Search {
    question: Question,
    worker: Background<Question, Option<Suggestion>>,
    answer: Option<Result<Option<Suggestion>, Error>>,
}

#[derive(Default)]
pub(super) struct Suggester {
    is_open: bool,
    locked: Vec<String>,
    search: Option<Search>,
}

impl Suggester {
    pub fn button(&mut self, ui: &mut Ui, report: &CheckReport) {
        let can_help = report.outcome != Outcome::Proved && !report.axes.is_empty();
        let button =
            ui.add_enabled(can_help || self.is_open, egui::Button::new("Suggest safe ranges").selected(self.is_open));
        self.is_open ^= button.on_hover_text("Find the largest ranges on which every spawn surely passes").clicked();
    }

    /// Returns whether ranges have been applied.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene,
        selection: Selection,
        status: &Status,
        report: &CheckReport,
    ) -> bool {
        let Some(check) = status.compiled(selection).filter(|_| self.is_open) else {
            self.search = None;
            return false;
        };
        self.locked.retain(|name| report.axes.iter().any(|axis| axis.name == *name));
        let question = Question { check, locked: self.locked.clone() };
        self.search.take_if(|search| search.question != question);
        let search =
            self.search.get_or_insert_with(|| Search { question, worker: Background::default(), answer: None });
        search.answer = search.worker.update(&search.question, answer).or(search.answer.take());
        let suggestion = search.answer.clone().and_then(Result::ok).flatten();

        let content = |ui: &mut Ui| {
            ui.set_width(ui.available_width());
            egui::Grid::new("suggestion").show(ui, |ui| {
                for axis in &report.axes {
                    let mut is_locked = self.locked.contains(&axis.name);
                    if ui
                        .checkbox(&mut is_locked, format!("Lock {}", axis.name))
                        .on_hover_text("Keep this range whole")
                        .changed()
                    {
                        self.locked.retain(|name| *name != axis.name);
                        self.locked.extend(is_locked.then(|| axis.name.clone()));
                    }
                    ui.weak(format!("{} to {}", axis.range[0], axis.range[1]));
                    let new = suggestion
                        .iter()
                        .flat_map(|suggestion| &suggestion.ranges)
                        .find(|(name, range)| *name == axis.name && *range != axis.range);
                    ui.colored_label(
                        palette::YES,
                        new.map_or(String::new(), |(_, [low, high])| format!("becomes {low} to {high}")),
                    );
                    ui.end_row();
                }
            });
            let footer = |ui: &mut Ui| {
                let is_applied = suggestion.is_some() && ui.button("Apply").clicked();
                match &search.answer {
                    Some(Ok(Some(found))) => {
                        ui.label(format!("Proved. It keeps {:.1}% of the spawns.", found.share * 100.0))
                    }
                    Some(Ok(None)) => ui.label("No safe ranges were found. Lock fewer, or change the level."),
                    Some(Err(error)) => ui.colored_label(palette::ERROR, error.message()),
                    None => ui.spinner() | ui.label("Searching…"),
                };
                is_applied
            };
            ui.horizontal_wrapped(footer).inner
        };
        let is_applied = ui.group(content).inner;
        let vars = &mut scene.spawners[selection.spawner].vars;
        for (name, range) in suggestion.into_iter().filter(|_| is_applied).flat_map(|suggestion| suggestion.ranges) {
            vars.get(&name).into_iter().for_each(|old| vars.set(&name, old.within(range)));
        }
        self.is_open &= !is_applied;
        is_applied
    }
}
