//! Drawing and dragging in world coordinates.

use bevy::prelude::{Camera, GlobalTransform, InfinitePlane3d, Vec2, Vec3};
use bevy_egui::egui::{self, Color32, FontId, Id, Painter, Pos2, Rect, Sense, Stroke, Ui};
use hypercubes::round_steps;

use crate::palette;

/// A flat view: the point in its middle, and pixels to a unit.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    centre: Vec2,
    scale: f32,
}

impl Frame {
    pub fn around(points: impl Iterator<Item = Vec3>, area: Rect) -> Frame {
        let points = points.map(Vec3::truncate).filter(|point| point.abs().max_element() < 1e9 && point.is_finite());
        let (low, high) = points.fold((Vec2::MAX, Vec2::MIN), |(low, high), point| (low.min(point), high.max(point)));
        let (centre, size) = if low.x < high.x || low.y < high.y {
            (low.midpoint(high), high - low)
        } else {
            (Vec2::new(10.0, 7.0), Vec2::splat(24.0))
        };
        Frame { centre, scale: (0.84 * (Vec2::new(area.width(), area.height()) / size).min_element()).clamp(1e-6, 1e6) }
    }

    /// `zoom` is a factor, and the offset from the middle of the point that stays where it is.
    pub fn pan_and_zoom(&mut self, pan: egui::Vec2, zoom: Option<(egui::Vec2, f32)>) {
        self.centre -= Vec2::new(pan.x, -pan.y) / self.scale;
        if let Some((offset, factor)) = zoom {
            let scale = (self.scale * factor).clamp(1e-6, 1e6);
            self.centre += Vec2::new(offset.x, -offset.y) * (1.0 / self.scale - 1.0 / scale);
            self.scale = scale;
        }
    }
}

pub(super) enum Lens {
    Flat(Frame),
    /// The game's camera, in 2D or 3D.
    Camera(Box<(Camera, GlobalTransform)>),
}

pub(super) struct Canvas<'a> {
    pub ui: &'a Ui,
    pub painter: Painter,
    pub lens: Lens,
    pub area: Rect,
}

/// `value` to the nearest multiple of the power of ten below `step`.
pub(super) fn rounded(value: f32, step: f32) -> f32 {
    let scale = 10_f64.powf(-f64::from(step).log10().floor());
    Some(((f64::from(value) * scale).round() / scale) as f32 + 0.0).filter(|tidy| tidy.is_finite()).unwrap_or(value)
}

impl Canvas<'_> {
    pub fn screen(&self, point: Vec3) -> Option<Pos2> {
        let pixel = match &self.lens {
            Lens::Flat(Frame { centre, scale }) => {
                self.area.center() + egui::vec2(point.x - centre.x, centre.y - point.y) * *scale
            }
            Lens::Camera(camera) => {
                Pos2::from(camera.0.world_to_viewport(&camera.1, point).ok()?.to_array()) / self.ui.ctx().zoom_factor()
            }
        };
        (pixel.x.abs() < 1e7 && pixel.y.abs() < 1e7).then_some(pixel)
    }

    /// The point under a pixel, in the upright plane at depth `z`.
    pub fn world(&self, pixel: Pos2, z: f32) -> Option<Vec3> {
        match &self.lens {
            Lens::Flat(Frame { centre, scale }) => {
                let offset = (pixel - self.area.center()) / *scale;
                Some(Vec3::new(centre.x + offset.x, centre.y - offset.y, z))
            }
            Lens::Camera(camera) => {
                let ray = camera
                    .0
                    .viewport_to_world(&camera.1, Vec2::new(pixel.x, pixel.y) * self.ui.ctx().zoom_factor())
                    .ok()?;
                ray.intersect_plane(Vec3::Z * z, InfinitePlane3d::new(Vec3::Z))
                    .map(|distance| ray.get_point(distance).with_z(z))
            }
        }
    }

    /// The length in the world of a pixel near a point.
    pub fn pixel(&self, near: Vec3) -> f32 {
        let step = |pixel: Pos2| {
            Some(self.world(pixel + egui::vec2(0.0, 64.0), near.z)?.distance(self.world(pixel, near.z)?) / 64.0)
        };
        self.screen(near).and_then(step).filter(|step| *step > 0.0).unwrap_or(1.0)
    }

    /// The point in the middle of the view, and a length that reaches past its edges.
    pub fn reach(&self) -> (Vec3, f32) {
        let middle = self.world(self.area.center(), 0.0).unwrap_or(Vec3::ZERO);
        (middle, self.pixel(middle) * self.area.size().length())
    }

    /// A dark ground with a grid, unless the game is there.
    pub fn backdrop(&self) {
        let Lens::Flat(Frame { centre, scale }) = self.lens else { return };
        self.painter.rect_filled(self.area, 0.0, palette::BACKDROP);
        // Lines are at least 50 pixels apart.
        let step = round_steps(f64::from(50.0 / scale))[1] as f32;
        let count = (self.area.size().max_elem() / 100.0) as i32 + 2;
        for index in -count..=count {
            let value = ((centre / step).round() + index as f32) * step;
            let Some(pixel) = self.screen(value.extend(0.0)) else { continue };
            let label = |at: Pos2, anchor, value| {
                self.painter.text(at, anchor, rounded(value, step), FontId::proportional(10.0), Color32::from_gray(105))
            };
            self.painter.vline(pixel.x, self.area.y_range(), Stroke::new(1.0, palette::GRID));
            self.painter.hline(self.area.x_range(), pixel.y, Stroke::new(1.0, palette::GRID));
            label(Pos2::new(pixel.x + 3.0, self.area.bottom() - 2.0), egui::Align2::LEFT_BOTTOM, value.x);
            label(Pos2::new(self.area.left() + 3.0, pixel.y - 1.0), egui::Align2::LEFT_BOTTOM, value.y);
        }
    }

    pub fn line(&self, points: &[Vec3], stroke: Stroke) {
        let pixels: Vec<Option<Pos2>> = points.iter().map(|point| self.screen(*point)).collect();
        for piece in pixels.split(Option::is_none).filter(|piece| piece.len() > 1) {
            self.painter.line(piece.iter().flatten().copied().collect(), stroke);
        }
    }

    /// A convex area.
    pub fn fill(&self, corners: &[Vec3], colour: Color32) {
        if let Some(pixels) = corners.iter().map(|corner| self.screen(*corner)).collect() {
            self.painter.add(egui::Shape::convex_polygon(pixels, colour, Stroke::NONE));
        }
    }

    /// Any area whose sides do not cross.
    pub fn fill_polygon(&self, corners: &[Vec3], colour: Color32) {
        let Some(pixels) = corners.iter().map(|corner| self.screen(*corner)).collect::<Option<Vec<_>>>() else {
            return;
        };
        let mut mesh = egui::Mesh::default();
        pixels.iter().for_each(|pixel| mesh.colored_vertex(*pixel, colour));
        earcut::Earcut::new().earcut(pixels.iter().map(|pixel| [pixel.x, pixel.y]), &[], &mut mesh.indices);
        self.painter.add(mesh);
    }

    pub fn is_flat(&self) -> bool {
        matches!(self.lens, Lens::Flat(_))
    }

    /// Rectangles, each a range of x and a range of y, with no seams between them.
    pub fn tiles(&self, tiles: &[[[f32; 2]; 2]], colour: Color32) {
        let mut mesh = egui::Mesh::default();
        for [[left, right], [bottom, top]] in tiles.iter().copied() {
            let corners = [[left, bottom], [right, bottom], [left, top], [right, top]];
            if let [Some(a), Some(b), Some(c), Some(d)] = corners.map(|[x, y]| self.screen(Vec3::new(x, y, 0.0))) {
                let first = mesh.vertices.len() as u32;
                [a, b, c, d].into_iter().for_each(|corner| mesh.colored_vertex(corner, colour));
                [first, first + 1].into_iter().for_each(|first| mesh.add_triangle(first, first + 1, first + 2));
            }
        }
        self.painter.add(mesh);
    }

    /// A disc that is never too small to see.
    pub fn disc(&self, centre: Vec3, radius: f32, fill: Color32, stroke: Stroke) {
        if let Some(pixel) = self.screen(centre) {
            self.painter.circle(pixel, (radius / self.pixel(centre)).max(3.5), fill, stroke);
        }
    }

    /// Text that is moved into view, and readable on any ground.
    pub fn label(&self, at: Pos2, text: &str, colour: Color32) {
        let galley = self.painter.layout_no_wrap(text.to_owned(), FontId::proportional(12.0), colour);
        let at =
            at.min(self.area.max - galley.size() - egui::vec2(6.0, 16.0)).max(self.area.min + egui::vec2(4.0, 4.0));
        self.painter.rect_filled(Rect::from_min_size(at, galley.size()).expand(2.0), 3.0, palette::BACKDROP);
        self.painter.galley(at, galley, colour);
    }

    /// Draws a handle. While it is dragged, returns where to, in round numbers.
    pub fn handle(&self, id: Id, place: Vec3, colour: Color32, meaning: &str) -> Option<Vec3> {
        let pixel =
            self.screen(place).filter(|pixel| self.area.contains(*pixel) || self.ui.ctx().is_being_dragged(id))?;
        let response = self.ui.interact(Rect::from_center_size(pixel, [14.0; 2].into()), id, Sense::drag());
        response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Other, true, meaning));
        // Handles fade with the distance from the pointer, so that they do not hide the level.
        let distance =
            self.ui.input(|input| input.pointer.hover_pos()).map_or(f32::MAX, |pointer| pointer.distance(pixel));
        let strength =
            if colour == palette::SPAWN { 1.0 } else { egui::remap_clamp(distance, 40.0..=160.0, 1.0..=0.3) };
        let size = if response.hovered() || response.dragged() { 11.0 } else { 7.0 };
        let edge = Stroke::new(1.0, Color32::BLACK.gamma_multiply(strength));
        self.painter.rect(
            Rect::from_center_size(pixel, [size; 2].into()),
            1.5,
            colour.gamma_multiply(strength),
            edge,
            egui::StrokeKind::Outside,
        );
        let response = response.on_hover_cursor(egui::CursorIcon::Grab).on_hover_text(meaning);
        let pointer = response.interact_pointer_pos().filter(|_| response.drag_delta() != egui::Vec2::ZERO)?;
        let (moved, step) = (self.world(pointer, place.z)?, 3.0 * self.pixel(place));
        Some(Vec3::new(rounded(moved.x, step), rounded(moved.y, step), place.z))
    }
}
