//! The panel that runs a check and shows what it has found.

mod details;
mod envelope;
mod plot;
mod suggest;

use bevy_egui::egui::{self, Color32, RichText, Ui};
use hypercubes::scene::{Property, Scene, Span, Timestep};
use hypercubes::{CheckReport, Outcome, Stop};

use crate::ghost::Ghost;
use crate::status::{Selection, Status};
use crate::{inspector, palette};

/// What the user has asked of the selected check.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Request {
    Verify,
    Cancel,
}

#[derive(Default)]
pub(crate) struct Results {
    plot: plot::RegionPlot,
    details: details::Details,
    suggester: suggest::Suggester,
    envelope: envelope::EnvelopeView,
}

impl Results {
    /// Rectangles that cover the way of every body, while the envelope is shown.
    pub fn corridor(&self) -> &[[[f32; 2]; 2]] {
        self.envelope.corridor()
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene,
        selection: &mut Selection,
        status: &Status,
        is_live: &mut bool,
        ghost: &mut Option<Ghost>,
    ) -> Option<Request> {
        ui.add_space(6.0);
        if scene.spawners.is_empty() {
            ui.label("Add a spawner on the left. Its checks are verified here.");
            return None;
        }
        let request = controls(ui, scene, selection, status, is_live);
        ui.separator();
        let Some(shared) = &status.report else {
            ui.label(if status.is_running {
                "Verifying…"
            } else {
                "Press Verify to see which spawns surely pass, and which surely fail."
            });
            return request;
        };
        let report = &*shared.0;
        summary(ui, report, status);
        ui.horizontal(|ui| {
            let button = ui.add_enabled(report.counterexample.is_some(), egui::Button::new("Show a failure"));
            if let Some(failure) = report
                .counterexample
                .as_ref()
                .filter(|_| button.on_hover_text("Play a spawn that is shown to fail").clicked())
            {
                *ghost = Some(Ghost::of(failure));
            }
            self.suggester.button(ui, report);
            let button = ui.add(egui::Button::new("Envelope").selected(self.envelope.is_open));
            self.envelope.is_open ^=
                button.on_hover_text("Show where bodies can be, and each variable over time").clicked();
        });
        let applied = self.suggester.show(ui, scene, *selection, status, report);
        self.envelope.show(ui, *selection, status, ghost.as_ref());
        details::findings(ui, report, ghost);
        self.plot.show(ui, shared, status.is_stale, ghost);
        self.details.show(ui, shared);
        request.or(applied.then_some(Request::Verify))
    }
}

/// The time of a check, as the T of the button.
fn time_field(ui: &mut Ui, span: &mut Span, timestep: Timestep) {
    let Some(ticks) = span.ticks(timestep) else { return };
    let mut seconds = if let Span::Seconds(seconds) = *span { seconds } else { f64::from(ticks) * timestep.seconds() };
    let field =
        egui::DragValue::new(&mut seconds).range(0.0..=1e5).clamp_existing_to_range(false).speed(0.02).max_decimals(2);
    let label = ui.label(RichText::new("T =").size(15.0));
    if ui
        .add_sized([64.0, 28.0], field.suffix(" s"))
        .labelled_by(label.id)
        .on_hover_text("Drag, or click to type")
        .changed()
    {
        *span = Span::Seconds(seconds);
    }
}

fn controls(
    ui: &mut Ui,
    scene: &mut Scene,
    selection: &mut Selection,
    status: &Status,
    is_live: &mut bool,
) -> Option<Request> {
    let (timestep, mut request) = (scene.timestep, None);
    let property = scene.spawners[selection.spawner].checks.get(selection.check).map(|check| &check.property);
    let label = match property {
        Some(property) if property.span() == Span::Forever => "Verify for all time",
        Some(Property::Always { .. } | Property::NeverNan { .. }) => "Verify for T seconds",
        _ => "Verify exit in T seconds",
    };
    ui.horizontal(|ui| {
        let button = egui::Button::new(RichText::new(label).size(16.0).color(Color32::WHITE))
            .fill(palette::BUTTON)
            .min_size([210.0, 34.0].into());
        if ui.add(button).on_hover_text("Prove which spawns pass and which fail (F5)").clicked()
            || ui.input(|input| input.key_pressed(egui::Key::F5))
        {
            request = Some(Request::Verify);
            if scene.spawners[selection.spawner].checks.is_empty() {
                inspector::add_check(scene, selection, 0);
            }
        }
        if let Some(check) = scene.spawners[selection.spawner].checks.get_mut(selection.check) {
            time_field(ui, check.property.span_mut(), timestep);
        }
    });
    ui.horizontal(|ui| {
        let checks = &scene.spawners[selection.spawner].checks;
        if let Some(check) = checks.get(selection.check) {
            egui::ComboBox::from_id_salt("check").width(110.0).truncate().selected_text(&check.name).show_ui(
                ui,
                |ui| {
                    checks
                        .iter()
                        .enumerate()
                        .for_each(|(index, check)| _ = ui.selectable_value(&mut selection.check, index, &check.name));
                },
            );
        }
        ui.menu_button("New check", |ui| inspector::check_menu(ui, scene, selection));
        ui.checkbox(is_live, "Live").on_hover_text("Verify again at every edit, also during a drag");
        if status.is_running && ui.button("Cancel").on_hover_text("Stop, and keep what is proved so far").clicked() {
            request = Some(Request::Cancel);
        }
    });
    if let Some(check) = scene.spawners[selection.spawner].checks.get(selection.check) {
        ui.add(egui::Label::new(RichText::new(check.property.to_string().replace('`', "")).weak()).truncate());
    }
    request
}

fn summary(ui: &mut Ui, report: &CheckReport, status: &Status) {
    ui.horizontal(|ui| {
        let (word, colour) = match report.outcome {
            Outcome::Proved => ("Proved", palette::YES),
            Outcome::Refuted => ("Refuted", palette::NO),
            Outcome::Unknown => ("Unknown", palette::MAYBE),
        };
        ui.label(RichText::new(word).size(18.0).strong().color(if status.is_stale { Color32::GRAY } else { colour }));
        match report.stop {
            _ if status.is_stale => ui.label(RichText::new("Stale: the level has changed since").color(palette::SPAWN)),
            None if status.is_running => ui.label(format!("{:.1}% decided so far", (report.yes + report.no) * 100.0)),
            None | Some(Stop::Cancelled) => ui.label("Cancelled"),
            Some(_) => ui.weak(format!("in {:.0} ms", report.elapsed.as_secs_f64() * 1e3)),
        };
    });
    let (bar, _) = ui.allocate_exact_size([ui.available_width(), 8.0].into(), egui::Sense::hover());
    let mut left = bar.left();
    let shares = match report.sampled.as_ref().filter(|sampled| sampled.even > 0).map(|sampled| sampled.estimated_yes) {
        Some(share) => vec![(share, palette::SAMPLED[1]), (1.0 - share, palette::SAMPLED[0])],
        None => vec![(report.yes, palette::YES), (report.maybe, palette::MAYBE), (report.no, palette::NO)],
    };
    for (share, colour) in shares {
        let right = left + bar.width() * share as f32;
        ui.painter().rect_filled(
            egui::Rect::from_x_y_ranges(left..=right, bar.y_range()),
            0.0,
            colour.gamma_multiply(if status.is_stale { 0.4 } else { 1.0 }),
        );
        left = right;
    }
    // Two lines always, so that the plot does not jump during a drag.
    ui.scope(|ui| {
        ui.set_min_height(32.0);
        ui.label(RichText::new(report.sentence()).color(Color32::from_gray(225)));
    });
    report.gaps.iter().for_each(|gap| _ = ui.colored_label(palette::ERROR, format!("Gap: {gap}")));
    for warning in &report.warnings {
        ui.colored_label(palette::SPAWN, format!("Warning: {}", warning.replace('`', "")));
    }
}
