//! The editor's state, and the layout of its panels.

use std::path::PathBuf;

use bevy::ecs::change_detection::DetectChangesMut;
use bevy::prelude::{AppExit, Messages, Resource, World};
use bevy::window::WindowCloseRequested;
use bevy_egui::egui::{self, Panel, RichText, Ui};
use bevy_hypercubes::{CheckSettings, Level, Verdicts};

use crate::document::Document;
use crate::files::Files;
use crate::ghost::Ghost;
use crate::level::{LevelView, Overlays};
use crate::results::{Request, Results};
use crate::status::{LevelStatus, Selection, Status};
use crate::sync::Link;
use crate::{inspector, palette};

/// All that belongs to one open scene.
#[derive(Default)]
struct Session {
    selection: Selection,
    level: LevelView,
    results: Results,
    ghost: Option<Ghost>,
    /// It waits here until the check exists in the world.
    request: Option<Request>,
}

#[derive(Resource)]
pub(crate) struct Editor {
    is_standalone: bool,
    document: Document,
    files: Files,
    link: Link,
    session: Session,
    is_live: bool,
    /// Live checks begin with the first that the user asks for.
    has_verified: bool,
    is_styled: bool,
}

impl Editor {
    pub fn new(standalone: Option<Option<PathBuf>>) -> Editor {
        let (mut document, mut files, is_standalone) = (Document::blank(), Files::default(), standalone.is_some());
        if let Some(path) = standalone {
            files.open_first(path, &mut document);
        }
        Editor {
            is_standalone,
            document,
            files,
            link: Link::default(),
            session: Session::default(),
            is_live: true,
            has_verified: false,
            is_styled: false,
        }
    }

    pub fn show(&mut self, ui: &mut Ui, world: &mut World) {
        if !std::mem::replace(&mut self.is_styled, true) {
            ui.ctx().set_theme(egui::Theme::Dark);
            // Slow frames can stretch a click past egui's 0.8 s, and the button would ignore it.
            ui.ctx().options_mut(|options| options.input_options.max_click_duration = 3.0);
            ui.ctx().all_styles_mut(|style| {
                style.visuals.weak_text_color = Some(egui::Color32::from_gray(135));
                style.visuals.widgets.noninteractive.fg_stroke.color = egui::Color32::from_gray(185);
            });
        }
        self.document.watch();
        self.link.update(&mut self.document, self.session.selection.level, world, self.is_standalone);
        if self.is_standalone {
            self.link.preview(world, ui.input(|input| input.time));
        }
        let is_closing = self.is_standalone && take_close_request(world);
        let menu = |ui: &mut Ui| self.files.show(ui, &mut self.document, self.is_standalone, is_closing);
        let response = Panel::top("menu").show(ui, menu).inner;
        if response.wants_to_quit {
            world.write_message(AppExit::Success);
        }
        if response.has_opened {
            self.session = Session::default();
            self.link.update(&mut self.document, self.session.selection.level, world, self.is_standalone);
            forget_results(world);
        }
        self.show_panels(ui, world);
        if !ui.input(|input| input.pointer.any_down()) && !ui.ctx().egui_wants_keyboard_input() {
            self.document.end_edit();
        }
        self.link.update(&mut self.document, self.session.selection.level, world, self.is_standalone);
        self.pass_on_requests(world);
    }

    fn show_panels(&mut self, ui: &mut Ui, world: &mut World) {
        let Session { selection, level, results, ghost, request } = &mut self.session;
        let (scene, before) = (&mut self.document.scene, *selection);
        selection.spawner = selection.spawner.min(scene.spawners.len().saturating_sub(1));
        selection.check = selection
            .check
            .min(scene.spawners.get(selection.spawner).map_or(0, |spawner| spawner.checks.len().saturating_sub(1)));
        let status = Status::of(world, *selection);

        Panel::left("inspector").default_size(300.0).size_range(260.0..=560.0).show(ui, |ui| {
            egui::ScrollArea::vertical()
                .auto_shrink(false)
                .show(ui, |ui| inspector::show(ui, scene, selection, &status));
        });
        Panel::right("results").default_size(390.0).size_range(330.0..=800.0).show(ui, |ui| {
            egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                *request = results.show(ui, scene, selection, &status, &mut self.is_live, ghost).or(*request);
            });
        });
        if let Some(error) = self.files.error.as_ref().or(self.document.broken.as_ref()).or(status.error.as_ref()) {
            let shown = if scene == self.document.file.scene() {
                self.document.file.locate(error.clone())
            } else {
                error.clone()
            };
            Panel::bottom("error").show(ui, |ui| {
                let text = RichText::new(shown.to_string()).monospace().color(palette::ERROR);
                egui::ScrollArea::both().max_height(140.0).show(ui, |ui| ui.add(egui::Label::new(text).extend()));
            });
        }
        if ghost
            .as_mut()
            .is_some_and(|ghost| !Panel::bottom("timeline").show(ui, |ui| ghost.show(ui, *selection, &status)).inner)
        {
            *ghost = None;
        }
        let level_status = LevelStatus::of(world, scene, *selection, self.is_standalone);
        level.show(ui, scene, *selection, level_status, Overlays { ghost, corridor: results.corridor() });
        if selection.level != before.level {
            *level = LevelView::default();
            forget_results(world);
        }
        if *selection != before {
            (*results, *ghost) = (Results::default(), None);
        }
    }

    fn pass_on_requests(&mut self, world: &mut World) {
        let Selection { spawner, check, .. } = self.session.selection;
        let entity = world.resource::<Level>().spawners().get(spawner).copied();
        let mut verdicts = entity.and_then(|entity| world.get_mut::<Verdicts>(entity));
        if let Some(check) =
            verdicts.as_mut().and_then(|verdicts| verdicts.bypass_change_detection().checks_mut().get_mut(check))
        {
            match self.session.request.take() {
                Some(Request::Verify) => {
                    self.has_verified = true;
                    check.verify();
                }
                Some(Request::Cancel) => check.cancel(),
                None => {}
            }
        }
        let mut settings = world.resource_mut::<CheckSettings>();
        let is_live = self.is_live && (self.has_verified || !self.is_standalone);
        if settings.is_live != is_live {
            settings.is_live = is_live;
        }
    }
}

fn take_close_request(world: &mut World) -> bool {
    let requests = world.get_resource_mut::<Messages<WindowCloseRequested>>();
    requests.is_some_and(|mut requests| requests.drain().count() > 0)
}

/// Another scene's spawners may have been given the entities of this one's.
fn forget_results(world: &mut World) {
    for spawner in world.resource::<Level>().spawners().to_vec() {
        world.entity_mut(spawner).remove::<Verdicts>();
    }
}
