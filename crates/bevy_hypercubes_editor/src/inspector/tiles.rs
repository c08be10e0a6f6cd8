//! Grids of tiles.

use bevy_egui::egui::{self, Ui};
use hypercubes::scene::{Tile, TileShape, Tiles};

use super::fields::{self, number, point};

const LEGEND: &str = "# is solid, = a one-way ledge, / and \\ are slopes, ^ is the zone hazard, and . is empty";

pub(super) fn shape(ui: &mut Ui, shape: &mut TileShape) {
    ui.horizontal(|ui| {
        let mut is_slope = *shape != TileShape::Full;
        if ui.checkbox(&mut is_slope, "Slope").on_hover_text("Its height on each side, from 0 to 1").changed() {
            *shape = if is_slope { TileShape::Slope { left: 0.0, right: 1.0 } } else { TileShape::Full };
        }
        if let TileShape::Slope { left, right } = shape {
            number(ui, "left", left);
            number(ui, "right", right);
        }
    });
}

fn kind(
    ui: &mut Ui,
    Tile { letter, name, shape: own, zone, one_way, breaks, restitution, friction, .. }: &mut Tile,
) -> bool {
    let is_removed = fields::row(ui, "Remove this kind of tile", |ui| {
        ui.add(egui::TextEdit::singleline(letter).char_limit(1).desired_width(14.0).code_editor());
        fields::name(ui, "Kind", name);
    });
    shape(ui, own);
    ui.checkbox(zone, "Only a zone").on_hover_text("Bodies pass through it");
    if !*zone {
        fields::material(ui, [restitution, friction], [one_way, breaks]);
    }
    is_removed
}

pub(super) fn show(ui: &mut Ui, all: &mut Vec<Tiles>) {
    fields::list(ui, all, |ui, _, tiles| {
        let is_removed = fields::row(ui, "Remove these tiles", |ui| point(ui, "bottom left", &mut tiles.origin));
        ui.horizontal(|ui| point(ui, "tile size", &mut tiles.size));
        let (label, mut text) = (ui.weak("Rows").on_hover_text(LEGEND), tiles.rows.join("\n"));
        let mut unwrapped = |ui: &Ui, text: &dyn egui::TextBuffer, _| {
            let font = egui::TextStyle::Monospace.resolve(ui.style());
            ui.painter().layout_no_wrap(text.as_str().to_owned(), font, ui.visuals().text_color())
        };
        let editor = egui::TextEdit::multiline(&mut text).code_editor().layouter(&mut unwrapped);
        if egui::ScrollArea::horizontal().show(ui, |ui| ui.add(editor).labelled_by(label.id)).inner.changed() {
            tiles.rows = text.split('\n').map(str::to_owned).collect();
        }
        ui.push_id("kinds", |ui| fields::list(ui, &mut tiles.kinds, |ui, _, own| kind(ui, own)));
        // A stock kind that is added can be given another material.
        let is_free = |letter: &str| tiles.kinds.iter().all(|kind| kind.letter != letter);
        let fresh = ('A'..='Z').map(|letter| Tile::new(letter, "tile")).find(|kind| is_free(&kind.letter));
        let choices: Vec<Tile> = Tile::stock().into_iter().filter(|kind| is_free(&kind.letter)).chain(fresh).collect();
        ui.menu_button("Add kind of tile", |ui| {
            tiles.kinds.extend(
                choices.into_iter().filter(|kind| ui.button(format!("{}  {}", kind.letter, kind.name)).clicked()),
            );
        });
        is_removed
    });
    if ui.button("Add tiles").clicked() {
        all.push(Tiles::new(
            [1.0, 1.0],
            ["........====....", "................", "....../###......", "##########^^^###"],
        ));
    }
}
