//! The regions over any two axes.

use bevy_egui::egui::{self, Color32, Ui};
use egui_plot::{GridInput, GridMark, MarkerShape, Plot, PlotImage, PlotPoint, Points};
use hypercubes::{CheckReport, Picture, round_steps};

use crate::background::Same;
use crate::ghost::Ghost;
use crate::palette;
use crate::picture::{Painting, View};

#[derive(Default)]
pub(super) struct RegionPlot {
    view: View,
    /// The axes of the report that the view was made for.
    names: Vec<String>,
    /// Whether the axes are to stay as they are.
    is_chosen: bool,
    picture: Painting,
}

/// A few round values along an axis, each with a label.
pub(super) fn round_marks(GridInput { bounds: (low, high), .. }: GridInput) -> Vec<GridMark> {
    let [_, step] = round_steps((high - low) / 7.0);
    let values = (0..9).map(|index| ((low / step).ceil() + f64::from(index)) * step).filter(|value| *value <= high);
    values.map(|value| GridMark { value, step_size: high - low }).collect()
}

impl RegionPlot {
    pub fn show(&mut self, ui: &mut Ui, shared: &Same<CheckReport>, is_stale: bool, ghost: &mut Option<Ghost>) {
        let report = &*shared.0;
        if !self.names.iter().eq(report.axes.iter().map(|axis| &axis.name)) {
            *self = RegionPlot {
                names: report.axes.iter().map(|axis| axis.name.clone()).collect(),
                ..RegionPlot::default()
            };
            self.view.slices = vec![None; report.axes.len()];
        }
        if !self.is_chosen {
            (self.view.axes, self.is_chosen) =
                (Picture::telling_axes(report), report.stop.is_some() || report.cells_tried > 200);
        }
        if self.view.axes[0].is_some() {
            self.choose_axes(ui);
            self.plot(ui, shared, is_stale, ghost);
            legend(ui, report.sampled.is_some());
            self.slices(ui, report);
        }
    }

    fn choose_axes(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            for (side, label) in ["Across", "Up"].into_iter().enumerate() {
                let (old, name) =
                    (self.view.axes[side], |axis: Option<usize>| axis.map_or("nothing", |axis| &self.names[axis]));
                ui.label(label);
                egui::ComboBox::from_id_salt(label).selected_text(name(old)).show_ui(ui, |ui| {
                    for axis in (0..self.names.len()).map(Some).chain((side == 1).then_some(None)) {
                        self.is_chosen |= ui.selectable_value(&mut self.view.axes[side], axis, name(axis)).clicked();
                    }
                });
                if self.view.axes[0] == self.view.axes[1] {
                    self.view.axes[1 - side] = old;
                }
            }
            if self.view.axes[0].is_none() {
                self.view.axes.swap(0, 1);
            }
        });
    }

    fn plot(&mut self, ui: &mut Ui, shared: &Same<CheckReport>, is_stale: bool, ghost: &mut Option<Ghost>) {
        let (report, axes) = (&*shared.0, self.view.axes);
        let ranges = axes.map(|axis| axis.map_or([0.0, 1.0], |axis| report.axes[axis].range.map(f64::from)));
        let [[left, right], [bottom, top]] =
            ranges.map(|[low, high]| if low < high { [low, high] } else { [low - 0.5, high + 0.5] });
        let texture = self.picture.texture(ui.ctx(), shared, &self.view);
        let marked = ghost.as_ref().map(|ghost| {
            axes.map(|axis| axis.and_then(|axis| ghost.spawn.get(axis)).map_or(0.5, |value| f64::from(*value)))
        });
        let height = if axes[1].is_some() {
            (ui.available_width() * 0.68).min(ui.ctx().viewport_rect().height() * 0.38)
        } else {
            70.0
        };
        let plot = Plot::new(("regions", axes))
            .height(height)
            .show_axes([true, axes[1].is_some()])
            .show_grid(false)
            .show_x(false)
            .show_y(false);
        let plot = plot
            .allow_scroll(false)
            .set_margin_fraction([0.02; 2].into())
            .include_x(left)
            .include_x(right)
            .include_y(bottom)
            .include_y(top);
        let plot = plot.x_grid_spacer(round_marks).y_grid_spacer(round_marks);
        let plot = plot
            .x_axis_formatter(|mark, _| (mark.value as f32 + 0.0).to_string())
            .y_axis_formatter(|mark, _| (mark.value as f32 + 0.0).to_string());
        let shown = plot.show(ui, move |plot| {
            let (middle, size) = (
                PlotPoint::new(left.midpoint(right), bottom.midpoint(top)),
                [(right - left) as f32, (top - bottom) as f32],
            );
            let tint = Color32::WHITE.gamma_multiply(if is_stale { 0.4 } else { 1.0 });
            texture.into_iter().for_each(|texture| plot.image(PlotImage::new("", texture, middle, size).tint(tint)));
            for (radius, colour) in [(6.0, Color32::BLACK), (4.0, Color32::WHITE)] {
                plot.points(
                    Points::new("", marked.into_iter().collect::<Vec<_>>())
                        .shape(MarkerShape::Circle)
                        .radius(radius)
                        .color(colour),
                );
            }
        });
        let Some(point) = shown.response.hover_pos().map(|pointer| shown.transform.value_from_position(pointer)) else {
            return;
        };
        let shares = [((point.x - left) / (right - left)) as f32, ((point.y - bottom) / (top - bottom)) as f32];
        if let Some(words) =
            self.picture.words(shares).filter(|_| shares.iter().all(|share| (0.0..=1.0).contains(share)))
        {
            let value = |(axis, value): (Option<usize>, f64)| Some(format!("{} = {value:.3}", self.names[axis?]));
            let values: Vec<String> = axes.into_iter().zip([point.x, point.y]).filter_map(value).collect();
            if shown
                .response
                .on_hover_text_at_pointer(format!("{}\n{}\nClick to play it", values.join(", "), words))
                .clicked()
            {
                *ghost = Some(Ghost::new(self.view.spawn(report, shares)));
            }
        }
    }

    fn slices(&mut self, ui: &mut Ui, report: &CheckReport) {
        let hidden = report
            .axes
            .iter()
            .zip(&mut self.view.slices)
            .enumerate()
            .filter(|(index, _)| !self.view.axes.contains(&Some(*index)));
        for (_, (axis, slice)) in hidden {
            ui.horizontal(|ui| {
                let ([low, high], mut is_sliced) = (axis.range, slice.is_some());
                ui.checkbox(&mut is_sliced, format!("Slice {}", axis.name))
                    .on_hover_text("Show one value of it, and not all at once");
                *slice = is_sliced.then(|| slice.unwrap_or(low.midpoint(high)).clamp(low, high));
                match slice {
                    Some(value) => ui.add(egui::Slider::new(value, low..=high)),
                    None => ui.weak(format!("all of {low} to {high}")),
                };
            });
        }
    }
}

fn legend(ui: &mut Ui, is_sampled: bool) {
    let [failed, passed] = palette::SAMPLED;
    let plays = [
        ("sampled: passed", [passed; 2], "The nearest play in the real game passed. Nothing is proved"),
        ("sampled: failed", [failed; 2], "The nearest play in the real game failed. Nothing is proved"),
    ];
    let verdicts = [
        ("yes", [palette::YES; 2], "Every spawn here surely passes, whatever the hidden ranges"),
        ("no", [palette::NO; 2], "Every spawn here surely fails, whatever the hidden ranges"),
        ("both", palette::MIXED, "Some surely pass and some surely fail. Slice a hidden range to part them"),
        ("undecided", [palette::MAYBE; 2], "Not all is proved either way"),
    ];
    let entries: &[_] = if is_sampled { &plays } else { &verdicts };
    ui.horizontal(|ui| {
        for &(word, [first, second], meaning) in entries {
            let (swatch, _) = ui.allocate_exact_size([14.0, 12.0].into(), egui::Sense::hover());
            let (left, right) = swatch.split_left_right_at_fraction(0.5);
            ui.painter().rect_filled(left, 0.0, first);
            ui.painter().rect_filled(right, 0.0, second);
            ui.label(word).on_hover_text(meaning);
            ui.add_space(6.0);
        }
    });
}
