//! The menu bar: new, open, save, undo and quit, and the questions that those ask.

use std::path::PathBuf;

use bevy_egui::egui::{self, Key, KeyboardShortcut, Modifiers, RichText, Ui};
use hypercubes::Error;
use hypercubes::scene::SceneFile;

use crate::bundled::{Bundled, SCENES};
use crate::dialogs::{Picker, ask};
use crate::document::Document;
use crate::palette;

#[derive(Clone, Copy)]
enum Command {
    New,
    Open,
    Example(Bundled),
    Save,
    SaveAs,
    Quit,
    Undo,
    Redo,
}

const fn control(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND, key)
}

const fn shifted(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), key)
}

const FILE: [(&str, KeyboardShortcut, Command); 5] = [
    ("New", control(Key::N), Command::New),
    ("Open…", control(Key::O), Command::Open),
    ("Save", control(Key::S), Command::Save),
    ("Save as…", shifted(Key::S), Command::SaveAs),
    ("Quit", control(Key::Q), Command::Quit),
];

const EDIT: [(&str, KeyboardShortcut, Command); 2] =
    [("Undo", control(Key::Z), Command::Undo), ("Redo", shifted(Key::Z), Command::Redo)];

#[derive(Default)]
enum Dialog {
    #[default]
    None,
    Unsaved,
    Overwrite(PathBuf),
    Open(Picker),
    SaveAs(Picker),
}

/// What the menus have done in a frame that concerns the rest of the editor.
#[derive(Default)]
pub(crate) struct Response {
    pub has_opened: bool,
    pub wants_to_quit: bool,
}

#[derive(Default)]
pub(crate) struct Files {
    dialog: Dialog,
    /// What the user wants once the edits are saved.
    waiting: Option<Command>,
    pub error: Option<Error>,
    response: Response,
}

impl Files {
    pub fn open_first(&mut self, path: Option<PathBuf>, document: &mut Document) {
        match path {
            // The file is watched although it is broken, so that it appears once it is mended.
            Some(path) => match SceneFile::open(&path) {
                Ok(file) => *document = Document::new(file, Some(path)),
                Err(error) => (document.path, document.broken) = (Some(path), Some(error)),
            },
            None => self.open(SCENES[0].open(), None, document),
        }
    }

    fn open(&mut self, file: Result<SceneFile, Error>, path: Option<PathBuf>, document: &mut Document) {
        match file {
            Ok(file) => (*document, self.response.has_opened) = (Document::new(file, path), true),
            Err(error) => self.error = Some(error),
        }
    }

    /// `is_closing` says that the user has asked to close the window.
    pub fn show(&mut self, ui: &mut Ui, document: &mut Document, is_standalone: bool, is_closing: bool) -> Response {
        let mut command = egui::MenuBar::new().ui(ui, |ui| self.menus(ui, document, is_standalone)).inner;
        if matches!(self.dialog, Dialog::None) {
            // A text field has an undo of its own, and shortcuts with Shift go before those without.
            let edits = EDIT
                .into_iter()
                .chain([("", control(Key::Y), Command::Redo)])
                .filter(|_| !ui.ctx().egui_wants_keyboard_input());
            let shortcuts: Vec<_> = FILE.into_iter().chain(edits).rev().collect();
            let pressed =
                shortcuts.into_iter().find(|(_, shortcut, _)| ui.input_mut(|input| input.consume_shortcut(shortcut)));
            command = command.or(pressed.map(|(.., command)| command));
        }
        if is_closing {
            command = Some(Command::Quit);
        }
        if let Some(command) = command {
            (self.error, self.waiting) = (None, None);
            self.run(command, document, document.is_edited());
        }
        self.show_dialog(ui, document);
        std::mem::take(&mut self.response)
    }

    fn menus(&mut self, ui: &mut Ui, document: &mut Document, is_standalone: bool) -> Option<Command> {
        let mut chosen = None;
        let mut item = |ui: &mut Ui, (label, shortcut, command): (&str, KeyboardShortcut, Command), is_enabled| {
            let button = egui::Button::new(label).shortcut_text(ui.ctx().format_shortcut(&shortcut));
            chosen = chosen.or(ui.add_enabled(is_enabled, button).clicked().then_some(command));
        };
        ui.menu_button("File", |ui| FILE.into_iter().for_each(|entry| item(ui, entry, true)));
        ui.menu_button("Edit", |ui| {
            EDIT.into_iter()
                .zip([document.can_undo(), document.can_redo()])
                .for_each(|(entry, can)| item(ui, entry, can))
        });
        if is_standalone {
            ui.menu_button("Examples", |ui| {
                for scene in SCENES {
                    chosen = chosen.or(ui.button(scene.title).clicked().then_some(Command::Example(scene)));
                }
            });
        }
        ui.separator();
        let name = document
            .path
            .as_ref()
            .and_then(|path| path.file_name())
            .map_or(document.file.name().into(), |name| name.to_string_lossy());
        ui.label(format!("{name}{}", if document.is_edited() { " (not saved)" } else { "" }));
        if document.newer.is_some() {
            ui.label(RichText::new("The file has changed on disk.").color(palette::SPAWN));
            if ui.button("Load it").on_hover_text("Undo brings your edits back").clicked() {
                document.reload();
            }
            if ui.button("Keep my edits").clicked() {
                document.ignore_newer();
            }
        }
        if self.error.is_some() && ui.button("Dismiss the error").clicked() {
            self.error = None;
        }
        chosen
    }

    fn run(&mut self, command: Command, document: &mut Document, has_edits: bool) {
        match command {
            Command::New | Command::Open | Command::Example(_) | Command::Quit if has_edits => {
                (self.dialog, self.waiting) = (Dialog::Unsaved, Some(command))
            }
            Command::New => (*document, self.response.has_opened) = (Document::blank(), true),
            Command::Open => self.dialog = Dialog::Open(Picker::new(document.path.as_deref(), "")),
            Command::Example(scene) => self.open(scene.open(), None, document),
            Command::Quit => self.response.wants_to_quit = true,
            Command::Save if let Some(path) = document.path.clone() => match document.would_overwrite() {
                true => self.dialog = Dialog::Overwrite(path),
                false => self.save(path, document),
            },
            Command::Save | Command::SaveAs => {
                self.dialog = Dialog::SaveAs(Picker::new(document.path.as_deref(), document.file.name()))
            }
            Command::Undo => document.travel(true),
            Command::Redo => document.travel(false),
        }
    }

    fn save(&mut self, path: PathBuf, document: &mut Document) {
        match (document.save(&path), self.waiting.take()) {
            (Err(error), _) => self.error = Some(error),
            (Ok(()), Some(command)) => self.run(command, document, false),
            (Ok(()), None) => {}
        }
    }

    fn show_dialog(&mut self, ui: &Ui, document: &mut Document) {
        let mut dialog = std::mem::take(&mut self.dialog);
        let answer = match &mut dialog {
            Dialog::None => None,
            Dialog::Unsaved => ask(ui, "Save your edits first?", &["Save", "Discard"]),
            Dialog::Overwrite(path) => {
                ask(ui, &format!("{} holds something else. Replace it?", path.display()), &["Replace"])
            }
            Dialog::Open(picker) => picker.show(ui, "Open"),
            Dialog::SaveAs(picker) => picker.show(ui, "Save"),
        };
        match (dialog, answer) {
            (dialog, None) => self.dialog = dialog,
            (Dialog::Unsaved, Some("Save")) => self.run(Command::Save, document, true),
            (Dialog::Unsaved, Some("Discard")) => {
                self.waiting.take().into_iter().for_each(|command| self.run(command, document, false))
            }
            (Dialog::Overwrite(path), Some("Replace")) => self.save(path, document),
            (Dialog::Open(picker), Some("Open")) => {
                self.open(SceneFile::open(picker.path()), Some(picker.path()), document)
            }
            (Dialog::SaveAs(picker), Some("Save")) if picker.path().exists() => {
                self.dialog = Dialog::Overwrite(picker.path())
            }
            (Dialog::SaveAs(picker), Some("Save")) => self.save(picker.path(), document),
            _ => self.waiting = None,
        }
    }
}
