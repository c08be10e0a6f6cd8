//! The report's invariants, hazards and remarks, and the decided share over time.

use bevy_egui::egui::{self, Ui};
use egui_plot::{Line, Plot};
use hypercubes::{CheckReport, Safety};

use super::plot::round_marks;
use crate::background::{Background, Same};
use crate::ghost::Ghost;
use crate::palette;

/// The most invariants, and the most hazards, that are shown above the plot. The remarks have them all.
const SHOWN: usize = 4;

/// What a proof for all time has shown, and how safe each division is.
pub(super) fn findings(ui: &mut Ui, report: &CheckReport, ghost: &mut Option<Ghost>) {
    report.invariants.iter().take(SHOWN).for_each(|fact| _ = ui.colored_label(palette::YES, fact));
    let (safe, others): (Vec<_>, Vec<_>) = report.hazards.iter().partition(|hazard| hazard.safety == Safety::Safe);
    for hazard in others.into_iter().chain(safe).take(SHOWN) {
        ui.horizontal(|ui| {
            let (word, colour) = match hazard.safety {
                Safety::Safe => ("is safe", palette::YES),
                Safety::Failing => ("can fail", palette::NO),
                Safety::Undecided => ("is undecided", palette::MAYBE),
            };
            ui.colored_label(colour, format!("{} {word}", hazard.operation));
            if let Some(failure) = hazard.counterexample.as_ref().filter(|_| ui.small_button("Show").clicked()) {
                *ghost = Some(Ghost::of(failure));
            }
            ui.add(egui::Label::new(egui::RichText::new(hazard.code()).monospace()).truncate());
        });
    }
}

#[derive(Default)]
pub(super) struct Details {
    /// The remarks take a pass over all the regions.
    writer: Background<Same<CheckReport>, Vec<String>>,
    remarks: Vec<String>,
}

impl Details {
    pub fn show(&mut self, ui: &mut Ui, shared: &Same<CheckReport>) {
        // Plays decide nothing.
        if shared.0.sampled.is_none() {
            show_progress(ui, &shared.0);
        }
        if let Some(Ok(remarks)) = self.writer.update(shared, |report, _| Ok(report.0.remarks())) {
            self.remarks = remarks;
        }
        if let Some(remarks @ [_, ..]) = self.remarks.get(shared.0.gaps.len() + shared.0.warnings.len()..) {
            egui::CollapsingHeader::new("Remarks").default_open(true).show_unindented(ui, |ui| {
                remarks.iter().for_each(|remark| _ = ui.label(format!("• {remark}")));
            });
        }
    }
}

fn show_progress(ui: &mut Ui, report: &CheckReport) {
    egui::CollapsingHeader::new("Decided over time").default_open(true).show_unindented(ui, |ui| {
        let points = report.history.iter().map(|(time, decided)| [time.as_secs_f64() * 1e3, decided * 100.0]);
        let points: Vec<_> = [[0.0; 2]].into_iter().chain(points).collect();
        let plot = Plot::new("progress")
            .height(84.0)
            .include_y(0.0)
            .include_y(100.0)
            .allow_scroll(false)
            .allow_drag(false)
            .allow_zoom(false);
        let plot = plot
            .x_axis_formatter(|mark, _| format!("{} ms", mark.value as f32 + 0.0))
            .y_axis_formatter(|mark, _| format!("{}%", mark.value));
        plot.x_grid_spacer(round_marks)
            .show_grid([false, true])
            .show(ui, |plot| plot.line(Line::new("", points).color(palette::YES).width(2.0)));
    });
}
