//! The bounds of one variable over time, and the corridor that the level shows with them.

use bevy_egui::egui::{self, Ui};
use egui_plot::{Line, Plot, Polygon, VLine};
use hypercubes::{Cancel, CheckReport, Envelope, Error, Options, Trapezoid};

use super::plot::round_marks;
use crate::background::{Background, Same};
use crate::ghost::Ghost;
use crate::palette;
use crate::status::{CompiledCheck, Selection, Status};

#[derive(Clone, PartialEq)]
struct Question {
    check: CompiledCheck,
    /// The report and the spawn whose region is followed, if not all spawns are.
    near: Option<(Same<CheckReport>, Vec<f32>)>,
}

fn answer(
    Question { check: CompiledCheck { scene, selection }, near }: Question,
    cancel: &Cancel,
) -> Result<Envelope, Error> {
    let region = near.as_ref().and_then(|(report, spawn)| report.0.regions().find(|region| region.contains(spawn)));
    let bounds = region.map(|region| region.bounds);
    Envelope::new(&scene.0, selection.spawner, selection.check, bounds, &Options::default(), cancel)
}

#[derive(Default)]
pub(super) struct EnvelopeView {
    pub is_open: bool,
    is_of_region: bool,
    variable: String,
    worker: Background<Question, Envelope>,
    answer: Option<Result<Envelope, Error>>,
}

impl EnvelopeView {
    pub fn corridor(&self) -> &[[[f32; 2]; 2]] {
        match &self.answer {
            Some(Ok(envelope)) if self.is_open => &envelope.corridor,
            _ => &[],
        }
    }

    pub fn show(&mut self, ui: &mut Ui, selection: Selection, status: &Status, ghost: Option<&Ghost>) {
        let Some(check) = status.compiled(selection).filter(|_| self.is_open) else { return };
        let near = status.report.clone().zip(ghost.map(|ghost| ghost.spawn.clone())).filter(|_| self.is_of_region);
        let (scene, spawner) = (&check.scene.0, check.selection.spawner);
        let dt = scene.spawners[spawner].vars.get("dt").map(|dt| dt.ends().map(f64::from));
        let seconds_per_tick = dt.map_or(scene.timestep.seconds(), |[least, most]| least.midpoint(most));
        // The same frame comes at another time in each run.
        let unit = if scene.spawners[spawner].frames.is_some() { (1.0, "frames") } else { (seconds_per_tick, "s") };
        let question = Question { check, near };
        self.answer = self.worker.update(&question, answer).or(self.answer.take());
        let envelope = match &self.answer {
            Some(Ok(envelope)) => envelope,
            Some(Err(error)) => return drop(ui.colored_label(palette::ERROR, error.message())),
            None => return drop(ui.horizontal(|ui| (ui.spinner(), ui.label("Following every spawn…")))),
        };
        let chosen = envelope.variables.iter().find(|(name, _)| *name == self.variable);
        let Some((name, steps)) = chosen.or(envelope.variables.first()) else {
            return drop(ui.label("No variable changes."));
        };
        ui.horizontal(|ui| {
            egui::ComboBox::from_id_salt("variable").selected_text(name).show_ui(ui, |ui| {
                envelope
                    .variables
                    .iter()
                    .for_each(|(name, _)| _ = ui.selectable_value(&mut self.variable, name.clone(), name));
            });
            ui.add_enabled(
                ghost.is_some(),
                egui::Checkbox::new(&mut self.is_of_region, "Only the played spawn's region"),
            )
            .on_disabled_hover_text("Click a spawn in the plot first");
            if self.worker.is_busy() {
                ui.spinner();
            }
        });
        plot(ui, name, steps, unit, ghost);
    }
}

fn plot(ui: &mut Ui, name: &str, steps: &[Trapezoid], (per_tick, unit): (f64, &str), ghost: Option<&Ghost>) {
    let is_bounded = |step: &&Trapezoid| [step.lower, step.upper].as_flattened().iter().all(|end| end.is_finite());
    let bounded: Vec<&Trapezoid> = steps.iter().take_while(is_bounded).collect();
    let side = |step: &Trapezoid, ends: [f64; 2]| [0, 1].map(|end| [step.during[end] * per_tick, ends[end]]);
    let plot = Plot::new(("envelope", name))
        .height(120.0)
        .allow_scroll(false)
        .x_grid_spacer(round_marks)
        .y_grid_spacer(round_marks);
    let plot = plot.x_axis_formatter(|mark, _| format!("{} {unit}", mark.value as f32 + 0.0));
    plot.y_axis_formatter(|mark, _| (mark.value as f32 + 0.0).to_string()).show_grid(false).show(ui, |plot| {
        for step in &bounded {
            let ([a, b], [d, c]) = (side(step, step.lower), side(step, step.upper));
            plot.polygon(
                Polygon::new("", vec![a, b, c, d])
                    .fill_color(palette::CORRIDOR.gamma_multiply(0.25))
                    .stroke((0.0, egui::Color32::TRANSPARENT)),
            );
        }
        for is_upper in [false, true] {
            let points = bounded.iter().flat_map(|step| side(step, if is_upper { step.upper } else { step.lower }));
            plot.line(Line::new("", points.collect::<Vec<_>>()).color(palette::CORRIDOR));
        }
        ghost.iter().for_each(|ghost| plot.vline(VLine::new("", ghost.tick() as f64 * per_tick).color(ghost.colour())));
    });
    let reached = bounded.last().map_or(0.0, |step| step.during[1] * per_tick);
    let digits = if unit == "s" { 2 } else { 0 };
    let rest = if bounded.len() < steps.len() { " After that, none are known." } else { "" };
    ui.weak(format!("No run takes {name} outside these bounds, up to {reached:.digits$} {unit}.{rest}"));
}
