//! The level: its shapes, spawners and bodies, with the verdicts over them.

mod canvas;
mod scenery;
mod shapes;
mod spawn_area;

use bevy::prelude::Vec3;
use bevy_egui::egui::{self, Color32, Sense, Stroke, Ui};
use hypercubes::scene::{Behaviour, Scene, Shape};

use canvas::{Canvas, Frame, Lens};
use scenery::SceneryView;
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
    scenery: SceneryView,
}

/// What the other panels have drawn over the level.
pub(crate) struct Overlays<'a> {
    pub ghost: &'a mut Option<Ghost>,
    pub corridor: &'a [[[f32; 2]; 2]],
}

/// The behaviour that gives a spawner's bodies their shape.
fn bounce(scene: &Scene, spawner: usize) -> Option<&Behaviour> {
    let mut behaviours = scene.spawners.get(spawner)?.behaviours.iter();
    behaviours.find(|behaviour| matches!(behaviour, Behaviour::Bounce { .. } | Behaviour::BounceBox { .. }))
}

fn draw_body(canvas: &Canvas, place: Vec3, bounce: Option<&Behaviour>, fill: Color32, stroke: Stroke) {
    match bounce {
        Some(Behaviour::BounceBox { size }) if size.0[0].max(size.0[1]) > 6.0 * canvas.pixel(place) => {
            let corners = [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5], [-0.5, -0.5]];
            let corners = corners.map(|[x, y]| place + Vec3::new(x * size.0[0], y * size.0[1], 0.0));
            canvas.fill(&corners[..4], fill);
            canvas.line(&corners, stroke);
        }
        Some(Behaviour::Bounce { radius }) => canvas.disc(place, *radius, fill, stroke),
        _ => canvas.disc(place, 0.0, fill, stroke),
    }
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
        self.scenery.update(scene, selection.level);
        let lens = match camera {
            Some(camera) => Lens::Camera(Box::new(camera)),
            None => Lens::Flat(self.own_frame(ui, area, scene, selection, checks.get(selection.spawner))),
        };
        let canvas = Canvas { painter: ui.painter_at(area), ui, lens, area };
        canvas.backdrop();
        canvas.tiles(corridor, palette::CORRIDOR.gamma_multiply(0.22));

        self.scenery.draw(&canvas, scene, ghost.as_ref());
        self.areas.resize_with(scene.spawners.len(), SpawnArea::default);
        for (index, ((spawner, status), area)) in scene.spawners.iter().zip(&checks).zip(&mut self.areas).enumerate() {
            if let Some(spawn) = area.draw(&canvas, &self.scenery.in_world(spawner), status, index == selection.spawner)
            {
                *ghost = Some(Ghost::new(spawn));
            }
        }
        for (spawner, place) in bodies {
            if scene.spawners.get(spawner).is_some_and(|spawner| !spawner.position_vars().is_empty()) {
                draw_body(&canvas, place, bounce(scene, spawner), Color32::from_gray(215), Stroke::NONE);
            }
        }
        ghost.iter().for_each(|ghost| draw_ghost(&canvas, ghost, bounce(scene, selection.spawner)));

        // Later handles lie on top, and the spawner's are the most used.
        scene.zones.iter_mut().enumerate().for_each(|(index, zone)| {
            shapes::drag(&canvas, egui::Id::new(("zone", index)), &mut zone.shape, &mut zone.points, palette::ZONE)
        });
        for (index, collider) in scene.colliders.iter_mut().enumerate() {
            shapes::drag(
                &canvas,
                egui::Id::new(("collider", index)),
                &mut collider.shape,
                &mut collider.points,
                palette::SOLID,
            );
        }
        if let Some((spawner, area)) =
            scene.spawners.get_mut(selection.spawner).zip(self.areas.get_mut(selection.spawner))
        {
            self.scenery.edit_in_world(spawner, |spawner| area.drag(&canvas, spawner));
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
        if canvas.is_flat()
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
            let shapes = self.scenery.figures(scene).flat_map(|(_, it)| shapes::extent(it.shape, it.points));
            let spawns = scene.spawners.iter().flat_map(|spawner| spawn_area::corners(&self.scenery.in_world(spawner)));
            let level: Vec<Vec3> = shapes.chain(spawns).collect();
            // A level with areas or tiles of its own says best how large it is.
            let has_size = scene.zones.iter().any(|zone| !zone.shape.is_endless()) || !self.scenery.is_empty();
            let path = if has_size { &[] } else { path };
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

fn draw_ghost(canvas: &Canvas, ghost: &Ghost, bounce: Option<&Behaviour>) {
    let (places, colour) = (&ghost.flight.places, ghost.colour());
    let (Some(now), Some(end)) = (places.get(ghost.tick()), places.last()) else { return };
    canvas.line(places, Stroke::new(1.0, colour.gamma_multiply(0.5)));
    canvas.line(&places[..=ghost.tick()], Stroke::new(2.0, colour));
    draw_body(canvas, *now, bounce, colour, Stroke::new(1.5, Color32::WHITE));
    if let Some(point) = canvas.screen(*end) {
        if ghost.flight.passes == Some(false) {
            for arm in [egui::vec2(7.0, 7.0), egui::vec2(7.0, -7.0)] {
                canvas.painter.line_segment([point - arm, point + arm], Stroke::new(2.5, colour));
            }
        }
        canvas.label(point + egui::vec2(10.0, 22.0), &ghost.ending(), colour);
    }
}
