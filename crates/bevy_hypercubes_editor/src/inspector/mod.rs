//! The panel in which a scene's values are edited.

mod behaviours;
mod checks;
mod fields;
mod import;
mod rule;
mod shapes;
mod signals;
mod tiles;
mod vars;

use std::collections::BTreeSet;

use bevy_egui::egui::{self, Ui};
use hypercubes::scene::{Behaviour, Launch, Scene, Span, Spawner, Timestep};

pub(crate) use checks::{add_check, check_menu};
use fields::{fresh_name, section};

use crate::status::{Selection, Status};

/// What a behaviour, a check or a motion can name.
struct Names {
    zones: Vec<String>,
    signals: Vec<String>,
}

impl Names {
    fn of(scene: &Scene) -> Names {
        let picks = scene.level.iter().flat_map(|import| &import.zones).map(|pick| pick.name.clone());
        let tiles =
            scene.tiles.iter().flat_map(|tiles| tiles.all_kinds()).filter(|kind| kind.zone).map(|kind| kind.name);
        let zones: BTreeSet<String> =
            scene.zones.iter().map(|zone| zone.name.clone()).chain(picks).chain(tiles).collect();
        Names { zones: zones.into_iter().collect(), signals: scene.signals.iter().map(|it| it.name.clone()).collect() }
    }
}

fn new_spawner(scene: &Scene) -> Spawner {
    let mut spawner = Spawner::new(fresh_name("ball", scene.spawners.iter().map(|spawner| &spawner.name)));
    spawner = spawner
        .with_var("pos.x", 0.0)
        .with_var("pos.y", 2.0)
        .with_var("angle", 20.0..=70.0)
        .with_var("speed", 5.0..=15.0);
    spawner.behaviours = vec![Behaviour::Gravity(9.8), Behaviour::Move, Behaviour::Bounce { radius: 0.25 }];
    (spawner.launch, spawner.interval) = (Some(Launch::new("angle", "speed")), Some(Span::Seconds(0.5)));
    spawner
}

fn spawner_list(ui: &mut Ui, scene: &mut Scene, selection: &mut Selection) {
    ui.horizontal_wrapped(|ui| {
        for (index, spawner) in scene.spawners.iter().enumerate() {
            ui.selectable_value(&mut selection.spawner, index, &spawner.name);
        }
        if ui.button("Add spawner").clicked() {
            scene.spawners.push(new_spawner(scene));
            selection.spawner = scene.spawners.len() - 1;
        }
    });
    let Some(spawner) = scene.spawners.get_mut(selection.spawner) else { return };
    if fields::row(ui, "Remove this spawner", |ui| fields::name(ui, "Name", &mut spawner.name)) {
        scene.spawners.remove(selection.spawner);
        *selection = Selection { level: selection.level, ..Selection::default() };
    }
}

fn spawning(ui: &mut Ui, spawner: &mut Spawner, status: &Status) {
    ui.horizontal(|ui| {
        fields::optional(ui, "Spawn every", &mut spawner.interval, || Span::Seconds(0.5))
            .on_hover_text("It also bounds the bodies alive at once");
        spawner.interval.iter_mut().for_each(|interval| fields::span(ui, interval, false));
    });
    let launches =
        fields::optional(ui, "Launch by angle and speed", &mut spawner.launch, || Launch::new("angle", "speed"));
    if launches.on_hover_text("Sets vel from the variables angle, in degrees, and speed").changed()
        && spawner.launch.is_some()
    {
        for (name, range) in [("angle", 20.0..=70.0), ("speed", 5.0..=15.0)] {
            spawner.vars.set(name, spawner.vars.get(name).unwrap_or(range.into()));
        }
    }
    vars::hole(ui, spawner);
    fields::optional(ui, "Rule at spawn", &mut spawner.on_spawn, String::new);
    spawner.on_spawn.iter_mut().for_each(|text| rule::editor(ui, text, status));
}

fn timing(ui: &mut Ui, scene: &mut Scene, status: &Status) {
    ui.horizontal(|ui| match &mut scene.timestep {
        Timestep::Hz(rate) => fields::number(ui, "Ticks a second", rate),
        Timestep::Seconds(seconds) => fields::number(ui, "Seconds a tick", seconds),
        _ => {}
    });
    fields::optional(ui, "Shared definitions", &mut scene.definitions, String::new)
        .on_hover_text("Constants and functions for every rule");
    scene.definitions.iter_mut().for_each(|text| rule::editor(ui, text, status));
}

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, selection: &mut Selection, status: &Status) {
    ui.add_space(6.0);
    scene.level.iter().for_each(|import| import::chooser(ui, import, &mut selection.level));
    spawner_list(ui, scene, selection);
    let (names, has_file) = (Names::of(scene), scene.level.is_some());
    if selection.spawner < scene.spawners.len() {
        let spawner = &mut scene.spawners[selection.spawner];
        section(ui, "Variables", true, |ui| vars::show(ui, &mut spawner.vars));
        section(ui, "Spawning", !spawner.hole.0.is_empty(), |ui| {
            if has_file {
                import::start(ui, &mut spawner.start);
            }
            spawning(ui, spawner, status)
        });
        section(ui, "Behaviours", true, |ui| match status.is_native {
            true => _ = ui.add(egui::Label::new("The game's own systems move these bodies.").wrap()),
            false => behaviours::show(ui, &mut spawner.behaviours, &names, status),
        });
        section(ui, "Checks", true, |ui| checks::show(ui, scene, selection, &names, status));
    }
    scene.level.iter_mut().for_each(|import| section(ui, "Level file", false, |ui| import::show(ui, import)));
    section(ui, "Tiles", false, |ui| tiles::show(ui, &mut scene.tiles));
    section(ui, "Colliders", scene.colliders.len() < 12, |ui| {
        shapes::colliders(ui, &mut scene.colliders, &names.signals)
    });
    section(ui, "Zones", true, |ui| shapes::zones(ui, &mut scene.zones, &names.signals));
    section(ui, "Signals", !scene.signals.is_empty(), |ui| signals::show(ui, &mut scene.signals, status));
    section(ui, "Scene", false, |ui| timing(ui, scene, status));
}
