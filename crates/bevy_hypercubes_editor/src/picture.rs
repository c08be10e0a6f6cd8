//! A picture of regions as a texture, which is painted in the background.

use bevy_egui::egui::{self, Color32, ColorImage, TextureHandle, TextureId};
use hypercubes::{CheckReport, Picture, Pixel};

use crate::background::{Background, Same};
use crate::palette;

/// Which axes a picture has, and what becomes of the others.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct View {
    /// The axis across and the axis upwards.
    pub axes: [Option<usize>; 2],
    /// For each axis, the value that it is sliced at. With none, all of its values count.
    pub slices: Vec<Option<f32>>,
}

impl View {
    fn slice(&self, axis: usize) -> Option<f32> {
        self.slices.get(axis).copied().flatten().filter(|_| !self.axes.contains(&Some(axis)))
    }

    /// The spawn at shares of the way across and up the picture. An axis that is not sliced is at its middle,
    /// or at an end if the middle is in a hole.
    pub fn spawn(&self, report: &CheckReport, shares: [f32; 2]) -> Vec<f32> {
        let spawn = |hidden: f32| {
            let value = |(index, axis): (usize, &hypercubes::Axis)| {
                let share =
                    self.axes.iter().position(|shown| *shown == Some(index)).map_or(hidden, |side| shares[side]);
                self.slice(index)
                    .unwrap_or(egui::lerp(axis.range[0]..=axis.range[1], share))
                    .clamp(axis.range[0], axis.range[1])
            };
            report.axes.iter().enumerate().map(value).collect::<Vec<f32>>()
        };
        let is_spawn = |spawn: &Vec<f32>| report.regions().any(|region| region.contains(spawn));
        [0.5, 0.0, 1.0].into_iter().map(spawn).find(is_spawn).unwrap_or_else(|| spawn(0.5))
    }
}

fn colour(picture: &Picture, column: usize, row: usize) -> Color32 {
    match picture.pixel(column, row) {
        Pixel::Yes => palette::YES,
        Pixel::No => palette::NO,
        Pixel::Both => palette::MIXED[(column + Picture::SIDE - 1 - row) / 12 % 2],
        Pixel::Maybe => {
            picture.sampled(column, row).map_or(palette::MAYBE, |passes| palette::SAMPLED[usize::from(passes)])
        }
        Pixel::Hole => Color32::TRANSPARENT,
    }
}

#[derive(Default)]
pub(crate) struct Painting {
    painter: Background<(Same<CheckReport>, View), (View, Picture, ColorImage)>,
    shown: Option<(View, Picture, TextureHandle)>,
}

impl Painting {
    /// The latest image with these axes. A newer one is painted in the background.
    pub fn texture(&mut self, context: &egui::Context, report: &Same<CheckReport>, view: &View) -> Option<TextureId> {
        let painted = self.painter.update(&(report.clone(), view.clone()), |(report, view), _| {
            let picture = Picture::new(&report.0, view.axes, &view.slices);
            let places = (0..Picture::SIDE).rev().flat_map(|row| (0..Picture::SIDE).map(move |column| (column, row)));
            let image = ColorImage::new(
                [Picture::SIDE; 2],
                places.map(|(column, row)| colour(&picture, column, row)).collect(),
            );
            Ok((view, picture, image))
        });
        if let Some(Ok((view, picture, image))) = painted {
            self.shown = Some((view, picture, context.load_texture("regions", image, egui::TextureOptions::LINEAR)));
        }
        self.shown.as_ref().filter(|(shown, ..)| shown.axes == view.axes).map(|(.., texture)| texture.id())
    }

    /// What is known of the spawns at shares of the way across and up, if there are any.
    pub fn words(&self, shares: [f32; 2]) -> Option<&'static str> {
        let [column, row] = shares.map(|share| (share * Picture::SIDE as f32) as usize);
        let picture = &self.shown.as_ref()?.1;
        match picture.pixel(column, row) {
            Pixel::Yes => Some("surely passes"),
            Pixel::No => Some("surely fails"),
            Pixel::Both => Some("some surely pass, some surely fail"),
            Pixel::Maybe => Some(match picture.sampled(column, row) {
                Some(true) => "sampled, not proved: the nearest play passed",
                Some(false) => "sampled, not proved: the nearest play failed",
                None => "undecided",
            }),
            Pixel::Hole => None,
        }
    }
}
