//! Regions as one image over two of the axes.

use bevy_egui::egui::{self, Color32, ColorImage, TextureHandle, TextureId};
use hypercubes::{CheckReport, Region, Verdict};

use crate::background::{Background, Same};
use crate::palette;

const PIXELS: usize = 256;

/// Which axes a picture has, and what becomes of the others.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct View {
    /// The axis across and the axis upwards.
    pub axes: [Option<usize>; 2],
    /// For each axis, the value that it is sliced at. With none, all of its values count.
    pub slices: Vec<Option<f32>>,
}

impl View {
    pub fn slice(&self, axis: usize) -> Option<f32> {
        self.slices.get(axis).copied().flatten().filter(|_| !self.axes.contains(&Some(axis)))
    }

    /// The spawn at shares of the way across and up the picture. An axis that is not sliced is at its middle.
    pub fn spawn(&self, report: &CheckReport, shares: [f32; 2]) -> Vec<f32> {
        let value = |(index, axis): (usize, &hypercubes::Axis)| {
            let share = self.axes.iter().position(|shown| *shown == Some(index)).map_or(0.5, |side| shares[side]);
            self.slice(index)
                .unwrap_or(egui::lerp(axis.range[0]..=axis.range[1], share))
                .clamp(axis.range[0], axis.range[1])
        };
        report.axes.iter().enumerate().map(value).collect()
    }
}

/// The verdicts that some spawn of a pixel has, as bits.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Seen(u8);

impl Seen {
    fn of(verdict: Verdict) -> Seen {
        Seen(1 << verdict as u8)
    }

    fn is_mixed(self) -> bool {
        [Verdict::Yes, Verdict::No].into_iter().all(|verdict| self.0 & Seen::of(verdict).0 != 0)
    }

    /// Yes or no only if every spawn of the pixel is so.
    fn verdict(self) -> Verdict {
        [Verdict::Yes, Verdict::No].into_iter().find(|verdict| self == Seen::of(*verdict)).unwrap_or(Verdict::Maybe)
    }

    pub fn words(self) -> &'static str {
        match self.verdict() {
            _ if self.is_mixed() => "some surely pass, some surely fail",
            Verdict::Yes => "surely passes",
            Verdict::No => "surely fails",
            Verdict::Maybe => "undecided",
        }
    }

    fn colour(self, column: usize, row: usize) -> Color32 {
        if self.is_mixed() { palette::MIXED[(column + row) / 12 % 2] } else { palette::of(self.verdict()) }
    }
}

/// Marks the pixels that a region reaches into. The bottom row is first.
fn mark(pixels: &mut [Seen], report: &CheckReport, view: &View, region: &Region) -> Option<()> {
    let mut bounds: Vec<[f64; 2]> = region.bounds.iter().map(|side| side.map(f64::from)).collect();
    for (axis, side) in bounds.iter_mut().enumerate() {
        if let Some(value) = view.slice(axis) {
            let (value, [low, high]) = (f64::from(value), report.axes[axis].range.map(f64::from));
            *side = [Some(value.clamp(low, high)).filter(|value| (side[0]..=side[1]).contains(value))?; 2];
        }
    }
    // For each side of the picture: its axis, that axis's low end, and the width of a pixel.
    let scales = view.axes.map(|axis| {
        let [low, high] = report.axes.get(axis?)?.range.map(f64::from);
        (low < high).then_some((axis?, low, (high - low) / PIXELS as f64))
    });
    let [columns, rows] = scales.map(|scale| {
        let Some((axis, low, step)) = scale else { return 0..PIXELS };
        let first = (((bounds[axis][0] - low) / step) as usize).min(PIXELS - 1);
        first..(((bounds[axis][1] - low) / step).ceil() as usize).clamp(first + 1, PIXELS)
    });
    // For each cut, the room that it leaves with the hidden axes at their best, and what each column and row takes of that.
    let least = |weight: f64, [low, high]: [f64; 2]| (weight * low).min(weight * high);
    let cuts = region.cuts.iter().map(|cut| {
        let hidden = (0..bounds.len()).filter(|axis| scales.iter().flatten().all(|scale| scale.0 != *axis));
        let room = cut.at_most - hidden.map(|axis| least(cut.normal[axis], bounds[axis])).sum::<f64>();
        let takes = |side: usize, pixel: usize| {
            scales[side].map_or(0.0, |(axis, low, step)| {
                least(
                    cut.normal[axis],
                    [pixel, pixel + 1].map(|edge| (low + step * edge as f64).clamp(bounds[axis][0], bounds[axis][1])),
                )
            })
        };
        (
            columns.clone().map(|column| takes(0, column)).collect::<Vec<_>>(),
            rows.clone().map(|row| room - takes(1, row)).collect::<Vec<_>>(),
        )
    });
    let cuts: Vec<_> = cuts.collect();
    for (up, row) in rows.clone().enumerate() {
        for (across, pixel) in pixels[row * PIXELS..][columns.clone()].iter_mut().enumerate() {
            if cuts.iter().all(|(taken, room)| taken[across] <= room[up]) {
                pixel.0 |= Seen::of(region.verdict).0;
            }
        }
    }
    Some(())
}

fn paint(report: &CheckReport, view: &View) -> Vec<Seen> {
    let mut pixels = vec![Seen::default(); PIXELS * PIXELS];
    report.regions().for_each(|region| _ = mark(&mut pixels, report, view, &region));
    pixels
}

/// The pixels of a view, as verdicts and as colours.
type Painting = (View, Vec<Seen>, ColorImage);

#[derive(Default)]
pub(crate) struct Picture {
    painter: Background<(Same<CheckReport>, View), Painting>,
    shown: Option<(View, Vec<Seen>, TextureHandle)>,
}

impl Picture {
    /// The latest image with these axes. A newer one is painted in the background.
    pub fn texture(&mut self, context: &egui::Context, report: &Same<CheckReport>, view: &View) -> Option<TextureId> {
        let painted = self.painter.update(&(report.clone(), view.clone()), |(report, view), _| {
            let pixels = paint(&report.0, &view);
            let rows = pixels.chunks(PIXELS).rev().enumerate();
            let colours = rows.flat_map(|(row, pixels)| {
                pixels.iter().enumerate().map(move |(column, seen)| seen.colour(column, row))
            });
            let image = ColorImage::new([PIXELS; 2], colours.collect());
            Ok((view, pixels, image))
        });
        if let Some(Ok((view, pixels, image))) = painted {
            self.shown = Some((view, pixels, context.load_texture("regions", image, egui::TextureOptions::LINEAR)));
        }
        self.shown.as_ref().filter(|(shown, ..)| shown.axes == view.axes).map(|(.., texture)| texture.id())
    }

    /// What is at shares of the way across and up.
    pub fn seen(&self, shares: [f32; 2]) -> Option<Seen> {
        let [column, row] = shares.map(|share| ((share * PIXELS as f32) as usize).min(PIXELS - 1));
        self.shown.as_ref().map(|(_, pixels, _)| pixels[row * PIXELS + column])
    }
}

#[cfg(test)]
mod tests {
    use hypercubes::{Options, Verifier};

    use super::*;

    #[test]
    fn a_pixel_has_a_verdict_only_if_all_of_its_hidden_spawns_do() {
        let file = crate::bundled::SCENES[0].open().unwrap();
        let report = Verifier::new(file.scene(), 0, 0).unwrap().run(&Options::default()).unwrap();
        let pixels = paint(&report, &View { axes: [Some(2), Some(1)], slices: Vec::new() });
        let mut rng = fastrand::Rng::with_seed(5);
        for _ in 0..20_000 {
            let shares = [(); 4].map(|()| rng.f32());
            let spawn: Vec<f32> = report
                .axes
                .iter()
                .zip(shares)
                .map(|(axis, share)| egui::lerp(axis.range[0]..=axis.range[1], share))
                .collect();
            let seen = pixels[(shares[1] * PIXELS as f32) as usize * PIXELS + (shares[2] * PIXELS as f32) as usize];
            assert!(
                [Verdict::Maybe, report.verdict_at(&spawn)].contains(&seen.verdict()),
                "{spawn:?} is drawn as {seen:?}"
            );
        }
        assert!(pixels.iter().any(|seen| seen.is_mixed()));
        assert!(pixels.iter().filter(|seen| seen.verdict() != Verdict::Maybe).count() > pixels.len() * 8 / 10);
    }
}
