//! Questions, and a file picker that needs no system library.

use std::path::{Path, PathBuf};

use bevy_egui::egui::{self, Ui};

/// Shows `content` over a row of `answers` and "Cancel". Returns the one that is chosen.
fn dialog(
    ui: &Ui,
    answers: &[&'static str],
    content: impl FnOnce(&mut Ui) -> Option<&'static str>,
) -> Option<&'static str> {
    let modal = egui::Modal::new(egui::Id::new(answers)).show(ui.ctx(), |ui| {
        let chosen = content(ui);
        ui.add_space(8.0);
        let buttons = |ui: &mut Ui| {
            answers
                .iter()
                .chain(&["Cancel"])
                .fold(chosen, |chosen, answer| ui.button(*answer).clicked().then_some(*answer).or(chosen))
        };
        ui.horizontal(buttons).inner
    });
    modal.inner.or(modal.should_close().then_some("Cancel"))
}

pub(crate) fn ask(ui: &Ui, question: &str, answers: &[&'static str]) -> Option<&'static str> {
    dialog(ui, answers, |ui| {
        ui.label(question);
        None
    })
}

pub(crate) struct Picker {
    folder: PathBuf,
    /// The folders and then the scenes in it, each with whether it is a file.
    entries: Vec<(bool, String)>,
    /// A name in the folder, or a whole path.
    name: String,
    is_new: bool,
}

impl Picker {
    pub fn new(beside: Option<&Path>, name: &str) -> Picker {
        let beside = std::path::absolute(beside.unwrap_or(Path::new("scene"))).unwrap_or_default();
        let name = Path::new(name).file_name().unwrap_or_default().to_string_lossy().into_owned();
        let mut picker = Picker { folder: PathBuf::new(), entries: Vec::new(), name, is_new: true };
        picker.enter(beside.parent().unwrap_or(&beside).to_owned());
        picker
    }

    fn enter(&mut self, folder: PathBuf) {
        let entries = std::fs::read_dir(&folder).into_iter().flatten().flatten();
        let entries = entries.map(|entry| (!entry.path().is_dir(), entry.file_name().to_string_lossy().into_owned()));
        self.entries =
            entries.filter(|(is_file, name)| !name.starts_with('.') && (!is_file || name.ends_with(".ron"))).collect();
        self.entries.sort();
        self.folder = folder;
    }

    pub fn path(&self) -> PathBuf {
        let path = self.folder.join(self.name.trim());
        if path.extension().is_none() && !path.is_file() { path.with_extension("ron") } else { path }
    }

    pub fn show(&mut self, ui: &Ui, verb: &'static str) -> Option<&'static str> {
        let answer = dialog(ui, &[verb], |ui| {
            ui.set_width(440.0);
            ui.heading(format!("{verb} a scene"));
            let mut next = ui.horizontal(|ui| {
                let is_up = ui.button("Up").clicked();
                ui.add(egui::Label::new(self.folder.display().to_string()).truncate());
                self.folder.parent().filter(|_| is_up).map(Path::to_owned)
            });
            let mut is_chosen = false;
            egui::ScrollArea::vertical().max_height(240.0).auto_shrink(false).show(ui, |ui| {
                for (is_file, name) in &self.entries {
                    let row = ui
                        .selectable_label(*name == self.name, if *is_file { name.clone() } else { format!("{name}/") });
                    match is_file {
                        true if row.clicked() => (self.name, is_chosen) = (name.clone(), row.double_clicked()),
                        false if row.clicked() => next.inner = Some(self.folder.join(name)),
                        _ => {}
                    }
                }
            });
            next.inner.into_iter().for_each(|folder| self.enter(folder));
            let label = ui.label("File name");
            let field =
                ui.add(egui::TextEdit::singleline(&mut self.name).desired_width(f32::INFINITY)).labelled_by(label.id);
            if std::mem::take(&mut self.is_new) {
                field.request_focus();
            }
            (is_chosen || (field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter)))).then_some(verb)
        });
        answer.filter(|answer| *answer != verb || !self.name.trim().is_empty())
    }
}
