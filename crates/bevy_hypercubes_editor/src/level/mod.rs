//! The level: its shapes, spawners and bodies, with the verdicts over them.

mod canvas;
mod shapes;
mod spawn_area;

use bevy::prelude::Vec3;
use bevy_egui::egui::{self, Color32, Sense, Stroke, Ui};
use hypercubes::scene::{Behaviour, Scene, Shape};

use canvas::{Canvas, Frame, Lens};
use spawn_area::SpawnArea;

use crate::background::Background;
use crate::ghost::{Flight, Ghost, Script, fly};
use crate::palette;
use crate::status::{LevelStatus, Selection, Status};

#[derive(Default)]
pub(crate) struct LevelView {
    /// `None` until the view has been fitted to the level.
    frame: Option<Frame>,
    /// Plays the middle spawn, so that its path is in view too.
    scout: Background<Script, Flight>,
    has_scouted: bool,
    areas: Vec<SpawnArea>,
}

/// What the other panels have drawn over the level.
pub(crate) struct Overlays<'a> {
    pub ghost: &'a mut Option<Ghost>,
    pub corridor: &'a [[[f32; 2]; 2]],
}

fn body_radius(scene: &Scene, spawner: usize) -> f32 {
    let mut behaviours = scene.spawners.get(spawner).into_iter().flat_map(|spawner| &spawner.behaviours);
    behaviours
        .find_map(|behaviour| if let Behaviour::Bounce { radius } = behaviour { Some(*radius) } else { None })
        .unwrap_or(0.0)
}

impl LevelView {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene,
        selection: Selection,
        LevelStatus { camera, checks, bodies }: LevelStatus,
        Overlays { ghost, corridor }: Overlays,
    ) {
        let area = ui.available_rect_before_wrap();
        let lens = match camera {
            Some(camera) => Lens::Camera(Box::new(camera)),
            None => Lens::Flat(self.own_frame(ui, area, scene, selection, checks.get(selection.spawner))),
        };
        let canvas = Canvas { painter: ui.painter_at(area), ui, lens, area };
        canvas.backdrop();
        canvas.tiles(corridor, palette::CORRIDOR.gamma_multiply(0.22));

        scene.zones.iter().for_each(|zone| shapes::draw_zone(&canvas, zone));
        scene.colliders.iter().for_each(|collider| shapes::draw(&canvas, collider.shape, palette::SOLID, 0.35));
        self.areas.resize_with(scene.spawners.len(), SpawnArea::default);
        for (index, ((spawner, status), area)) in scene.spawners.iter().zip(&checks).zip(&mut self.areas).enumerate() {
            if let Some(spawn) = area.draw(&canvas, spawner, status, index == selection.spawner) {
                *ghost = Some(Ghost::new(spawn));
            }
        }
        for (spawner, place) in bodies {
            if scene.spawners.get(spawner).is_some_and(|spawner| !spawner.position_vars().is_empty()) {
                canvas.disc(place, body_radius(scene, spawner), Color32::from_gray(215), Stroke::NONE);
            }
        }
        ghost.iter().for_each(|ghost| draw_ghost(&canvas, ghost, body_radius(scene, selection.spawner)));

        // Later handles lie on top, and the spawner's are the most used.
        scene.zones.iter_mut().enumerate().for_each(|(index, zone)| {
            shapes::drag(&canvas, egui::Id::new(("zone", index)), &mut zone.shape, palette::ZONE)
        });
        for (index, collider) in scene.colliders.iter_mut().enumerate() {
            shapes::drag(&canvas, egui::Id::new(("collider", index)), &mut collider.shape, palette::SOLID);
        }
        if let Some((spawner, area)) =
            scene.spawners.get_mut(selection.spawner).zip(self.areas.get_mut(selection.spawner))
        {
            area.drag(&canvas, spawner);
        }
        if scene.spawners.get(selection.spawner).is_some_and(|spawner| spawner.position_vars().is_empty()) {
            let note = "This spawner has no position. Its results are in the plot.";
            canvas.painter.text(
                area.center(),
                egui::Align2::CENTER_CENTER,
                note,
                egui::FontId::default(),
                Color32::GRAY,
            );
        }
        let corner = egui::Rect::from_min_size(area.right_top() + egui::vec2(-74.0, 6.0), egui::vec2(68.0, 20.0));
        if matches!(canvas.lens, Lens::Flat(_))
            && ui.put(corner, egui::Button::new("Fit view")).on_hover_text("Drag to pan, and scroll to zoom").clicked()
        {
            (self.frame, self.has_scouted, self.scout) = (None, false, Background::default());
        }
    }

    /// The editor's own view, after the user has panned and zoomed it.
    fn own_frame(
        &mut self,
        ui: &Ui,
        area: egui::Rect,
        scene: &Scene,
        selection: Selection,
        status: Option<&Status>,
    ) -> Frame {
        let fit = |path: &[Vec3]| {
            let shapes =
                scene.colliders.iter().map(|collider| collider.shape).chain(scene.zones.iter().map(|zone| zone.shape));
            let level: Vec<Vec3> =
                shapes.flat_map(shapes::extent).chain(scene.spawners.iter().flat_map(spawn_area::corners)).collect();
            // A level with areas of its own says best how large it is.
            let path = if scene.zones.iter().any(|zone| !shapes::extent(zone.shape).is_empty()) { &[] } else { path };
            let walls = scene.colliders.iter().filter_map(|collider| match collider.shape {
                Shape::Wall { at, .. } => Some(Vec3::from(at.0)),
                _ => None,
            });
            Frame::around(level.iter().chain(path).copied().chain(walls), area)
        };
        if let Some(check) = status.and_then(|status| status.compiled(selection)).filter(|_| !self.has_scouted) {
            let script = Script { check, spawn: Vec::new(), draws: Vec::new(), until: 0 };
            if let Some(flight) = self.scout.update(&script, fly) {
                (self.frame, self.has_scouted) = (Some(fit(&flight.unwrap_or_default().places)), true);
            }
        }
        let frame = self.frame.get_or_insert_with(|| fit(&[]));
        let response = ui.interact(area, egui::Id::new("level"), Sense::drag());
        let zoom = ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta.y * 0.004).exp());
        let pointer = ui.input(|input| input.pointer.hover_pos()).filter(|_| response.contains_pointer());
        frame.pan_and_zoom(response.drag_delta(), pointer.map(|pointer| (pointer - area.center(), zoom)));
        *frame
    }
}

fn draw_ghost(canvas: &Canvas, ghost: &Ghost, radius: f32) {
    let (places, colour) = (&ghost.flight.places, ghost.colour());
    let (Some(now), Some(end)) = (places.get(ghost.tick()), places.last()) else { return };
    canvas.line(places, Stroke::new(1.0, colour.gamma_multiply(0.5)));
    canvas.line(&places[..=ghost.tick()], Stroke::new(2.0, colour));
    canvas.disc(*now, radius, colour, Stroke::new(1.5, Color32::WHITE));
    if let Some(point) = canvas.screen(*end) {
        if ghost.flight.passes == Some(false) {
            for arm in [egui::vec2(7.0, 7.0), egui::vec2(7.0, -7.0)] {
                canvas.painter.line_segment([point - arm, point + arm], Stroke::new(2.5, colour));
            }
        }
        canvas.label(point + egui::vec2(10.0, 22.0), &ghost.ending(), colour);
    }
}
