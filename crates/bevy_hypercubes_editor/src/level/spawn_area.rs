//! A spawner in the level: the area that bodies start in, and the fan of their launch.

use bevy::prelude::{Vec2, Vec3};
use bevy_egui::egui::{self, Color32, Id, Mesh, Pos2, Sense, Stroke, epaint::Vertex};
use hypercubes::scene::{Behaviour, Spawner, Var, Vars};

use super::canvas::{Canvas, rounded};
use crate::palette;
use crate::picture::{Painting, View};
use crate::status::Status;

/// The radii in pixels of a fan's least and greatest speed.
const FAN: [f32; 2] = [34.0, 130.0];

/// The least width of an area, in pixels.
const THINNEST: f32 = 8.0;

fn ends(spawner: &Spawner, name: &str) -> [f32; 2] {
    spawner.vars.get(name).map_or([0.0; 2], Var::ends)
}

/// The low and the high corner of the spawn area. There are none if the spawner has no position.
pub(super) fn corners(spawner: &Spawner) -> Vec<Vec3> {
    let names = spawner.position_vars();
    let corner = |end: usize| {
        Vec3::from_array(std::array::from_fn(|axis| names.get(axis).map_or(0.0, |name| ends(spawner, name)[end])))
    };
    if names.is_empty() { Vec::new() } else { vec![corner(0), corner(1)] }
}

/// The low and the high corner of a hole in the spawn area.
fn hole_corners(spawner: &Spawner, z: f32) -> Option<[Vec3; 2]> {
    let [x, y, ..] = spawner.position_vars()[..] else { return None };
    let [x, y] = [spawner.hole.get(x)?.ends(), spawner.hole.get(y)?.ends()];
    Some([0, 1].map(|end| Vec3::new(x[end], y[end], z)))
}

/// A surface in the world with two of the spawner's variables along it.
struct Sheet<'a> {
    names: [Option<&'a str>; 2],
    /// The point at shares of the way along each.
    place: &'a dyn Fn([f32; 2]) -> Vec3,
    /// The shares of the way that a point is.
    shares: &'a dyn Fn(Vec3) -> [f32; 2],
    /// How many straight pieces it needs across.
    pieces: u32,
}

impl Sheet<'_> {
    /// Returns the spawn that is clicked.
    fn draw(&self, canvas: &Canvas, picture: &mut Painting, status: &Status, is_selected: bool) -> Option<Vec<f32>> {
        let steps = || (0..=self.pieces).map(|step| step as f32 / self.pieces as f32);
        let edge = steps().map(|step| [step, 0.0]).chain(steps().rev().map(|step| [step, 1.0])).chain([[0.0; 2]]);
        let edge: Vec<Vec3> = edge.map(self.place).collect();
        let painted = status.report.as_ref().and_then(|report| {
            let axes = self.names.map(|name| report.0.axes.iter().position(|axis| Some(axis.name.as_str()) == name));
            let view = View { axes, slices: Vec::new() };
            Some((picture.texture(canvas.ui.ctx(), report, &view).filter(|_| axes != [None; 2])?, view, report))
        });
        let colour = if painted.is_some() {
            Color32::WHITE.gamma_multiply(if status.is_stale { 0.4 } else { 0.92 })
        } else {
            palette::SPAWN.gamma_multiply(0.12)
        };
        let mut mesh = Mesh::with_texture(painted.as_ref().map(|(texture, ..)| *texture).unwrap_or_default());
        for [across, up] in steps().flat_map(|step| [[step, 0.0], [step, 1.0]]) {
            let uv = if painted.is_some() { Pos2::new(across, 1.0 - up) } else { egui::epaint::WHITE_UV };
            mesh.vertices.push(Vertex { pos: canvas.screen((self.place)([across, up]))?, uv, color: colour });
        }
        (0..2 * self.pieces).for_each(|first| mesh.add_triangle(first, first + 1, first + 2));
        let bounds = mesh.calc_bounds().intersect(canvas.area);
        canvas.painter.add(mesh);
        canvas.line(&edge, Stroke::new(1.0, palette::SPAWN.gamma_multiply(if is_selected { 0.9 } else { 0.4 })));

        let (_, view, report) = painted.filter(|_| is_selected)?;
        let pointer = canvas.ui.input(|input| input.pointer.hover_pos())?;
        let shares = Some((self.shares)(canvas.world(pointer, edge[0].z)?))
            .filter(|shares| shares.iter().all(|share| (0.0..=1.0).contains(share)))?;
        let response = canvas.ui.interact(bounds, Id::new(("sheet", self.names)), Sense::click());
        let response = response.on_hover_text_at_pointer(format!("{}\nClick to play it", picture.words(shares)?));
        response.clicked().then(|| view.spawn(&report.0, shares))
    }
}

/// Where a launch is drawn. The distance from the middle grows with the speed.
#[derive(Clone, Copy)]
struct Fan {
    middle: Vec3,
    angles: [f32; 2],
    speeds: [f32; 2],
    radii: [f32; 2],
}

impl Fan {
    fn place(self, [across, up]: [f32; 2]) -> Vec3 {
        let angle = egui::lerp(self.angles[0]..=self.angles[1], across);
        self.middle + (Vec2::from_angle(angle.to_radians()) * egui::lerp(self.radii[0]..=self.radii[1], up)).extend(0.0)
    }

    /// The angle of a point, within half a turn of `near`.
    fn angle(self, point: Vec3, near: f32) -> f32 {
        near + ((point - self.middle).truncate().to_angle().to_degrees() - near + 180.0).rem_euclid(360.0) - 180.0
    }

    fn shares(self, point: Vec3) -> [f32; 2] {
        let share = |value: f32, [low, high]: [f32; 2]| (value - low) / (high - low);
        [
            share(self.angle(point, self.angles[0].midpoint(self.angles[1])), self.angles),
            share(point.distance(self.middle), self.radii),
        ]
    }
}

#[derive(Default)]
pub(super) struct SpawnArea {
    pictures: [Painting; 2],
    /// The speeds that the fan's radii stand for. They are kept during a drag, so that the handle follows the pointer.
    speed_scale: [f32; 2],
}

impl SpawnArea {
    fn fan(&mut self, canvas: &Canvas, spawner: &Spawner, middle: Vec3) -> Option<Fan> {
        let launch = spawner.launch.as_ref()?;
        let ([low, high], speeds) = (ends(spawner, &launch.angle), ends(spawner, &launch.speed));
        if canvas.ui.ctx().dragged_id().is_none() || self.speed_scale[0] >= self.speed_scale[1] {
            self.speed_scale = if speeds[0] < speeds[1] { speeds } else { [0.0, speeds[1].max(1e-6)] };
        }
        let [inner, outer] =
            speeds.map(|speed| egui::remap(speed, self.speed_scale[0]..=self.speed_scale[1], FAN[0]..=FAN[1]).max(0.0));
        let radii = [inner.min(outer - THINNEST), outer].map(|radius| radius * canvas.pixel(middle));
        Some(Fan { middle, angles: if low < high { [low, high] } else { [low - 2.0, high + 2.0] }, speeds, radii })
    }

    /// Returns the spawn that is clicked.
    pub fn draw(&mut self, canvas: &Canvas, spawner: &Spawner, status: &Status, is_selected: bool) -> Option<Vec<f32>> {
        let [low, high] = corners(spawner)[..] else { return None };
        let (middle, names) = (low.midpoint(high), spawner.position_vars());
        let size = (high - low).truncate().max(Vec2::splat(THINNEST * canvas.pixel(middle)));
        let area = Sheet {
            names: [names.first().copied(), names.get(1).copied()],
            place: &|shares| middle + ((Vec2::from(shares) - 0.5) * size).extend(0.0),
            shares: &|point| ((point - middle).truncate() / size + 0.5).into(),
            pieces: 1,
        };
        let mut clicked = area.draw(canvas, &mut self.pictures[0], status, is_selected);
        if let Some([low, high]) = hole_corners(spawner, middle.z) {
            let edge = [low, low.with_x(high.x), high, low.with_y(high.y), low];
            canvas.line(&edge, Stroke::new(1.0, palette::SPAWN.gamma_multiply(0.7)));
        }
        if let Some((fan, launch)) = self.fan(canvas, spawner, middle).zip(spawner.launch.as_ref()) {
            let names = [Some(launch.angle.as_str()), Some(launch.speed.as_str())];
            let sheet =
                Sheet { names, place: &|shares| fan.place(shares), shares: &|point| fan.shares(point), pieces: 48 };
            clicked = sheet.draw(canvas, &mut self.pictures[1], status, is_selected).or(clicked);
            canvas.line(
                &[fan.place([0.0; 2]), middle, fan.place([1.0, 0.0])],
                Stroke::new(1.0, palette::SPAWN.gamma_multiply(0.4)),
            );
        }
        clicked
    }

    pub fn drag(&mut self, canvas: &Canvas, spawner: &mut Spawner) {
        let handle = |meaning: &str, place| canvas.handle(Id::new(meaning), place, palette::SPAWN, meaning);
        for (index, behaviour) in spawner.behaviours.iter_mut().enumerate() {
            if let Behaviour::Attractor { at: point, .. } | Behaviour::Homing { target: point, .. } = behaviour {
                point.0 = canvas
                    .handle(Id::new(("pull", index)), point.0.into(), palette::SPAWN, "Move the point that pulls")
                    .map_or(point.0, Into::into);
            }
        }
        let [low, high] = corners(spawner)[..] else { return };
        let (middle, names): (_, Vec<String>) =
            (low.midpoint(high), spawner.position_vars().into_iter().map(str::to_owned).collect());
        if let Some((fan, launch)) = self.fan(canvas, spawner, middle).zip(spawner.launch.clone()) {
            for (end, meaning) in ["Least angle and speed", "Greatest angle and speed"].into_iter().enumerate() {
                let Some(moved) = handle(meaning, fan.place([end as f32; 2])) else { continue };
                let speed = egui::remap(
                    moved.distance(middle) / canvas.pixel(middle),
                    FAN[0]..=FAN[1],
                    self.speed_scale[0]..=self.speed_scale[1],
                );
                set_end(&mut spawner.vars, &launch.angle, end, fan.angle(moved, fan.angles[end]).round());
                set_end(
                    &mut spawner.vars,
                    &launch.speed,
                    end,
                    rounded(speed.max(fan.speeds[0].min(0.0)), (self.speed_scale[1] - self.speed_scale[0]) / 30.0),
                );
            }
        }
        for (end, (meaning, corner)) in
            [("Low corner of the spawn area", low), ("High corner of the spawn area", high)].into_iter().enumerate()
        {
            let moved = (low.truncate() != high.truncate()).then(|| handle(meaning, corner.with_z(middle.z))).flatten();
            for (name, value) in moved.iter().flat_map(|moved| names.iter().zip([moved.x, moved.y])) {
                if matches!(spawner.vars.get(name), Some(Var::Range(..))) {
                    set_end(&mut spawner.vars, name, end, value);
                }
            }
        }
        for (end, corner) in hole_corners(spawner, middle.z).into_iter().flatten().enumerate() {
            let moved = handle(["Low corner of the hole", "High corner of the hole"][end], corner);
            for (name, value) in moved.iter().flat_map(|moved| names.iter().zip([moved.x, moved.y])) {
                set_end(&mut spawner.hole, name, end, value);
            }
        }
        let shift = handle("Move the spawn area", middle).map(|moved| (moved - middle).truncate().to_array());
        for (name, shift) in names.iter().zip(shift.into_iter().flatten()) {
            for vars in [&mut spawner.vars, &mut spawner.hole] {
                let Some(var) = vars.get(name) else { continue };
                let [low, high] = var.ends().map(|end| rounded(end + shift, canvas.pixel(middle)));
                vars.set(name, if matches!(var, Var::Range(..)) { Var::Range(low, high) } else { Var::Number(low) });
            }
        }
    }
}

/// Moves one end of a range, but not past the other. A number is just set.
fn set_end(vars: &mut Vars, name: &str, end: usize, value: f32) {
    match vars.get(name) {
        Some(Var::Range(_, high)) if end == 0 => vars.set(name, value.min(high)..=high),
        Some(Var::Range(low, _)) => vars.set(name, low..=value.max(low)),
        Some(Var::Number(_)) => vars.set(name, value),
        _ => {}
    }
}
