//! Levels from files, from code and from Bevy's own scene format.

use bevy::prelude::*;
use bevy::world_serialization::DynamicWorldBuilder;
use bevy::world_serialization::serde::WorldDeserializer;
use bevy_hypercubes::hypercubes::scene::{Scene, SceneFile};
use bevy_hypercubes::prelude::*;
use bevy_hypercubes::{Level, LevelAsset};
use serde::de::DeserializeSeed;

use crate::{app, examples, only_check, reaches, update_until, verify};

const PLATFORMS: &str = include_str!("../../scenes/platforms.ron");

/// An app that loads `level.ron` from a folder with these files.
fn loading(files: &[(&str, &[u8])]) -> (App, tempfile::TempDir, Handle<LevelAsset>) {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    let mut app = app((
        AssetPlugin {
            file_path: folder.path().display().to_string(),
            watch_for_changes_override: Some(false),
            ..default()
        },
        HypercubesPlugin,
    ));
    let handle = app.world().resource::<AssetServer>().load("level.ron");
    app.world_mut().spawn(LevelFile(handle.clone()));
    (app, folder, handle)
}

fn parsed(text: &str) -> Scene {
    SceneFile::parse("level.ron", text.as_bytes()).unwrap().scene().clone()
}

#[test]
fn a_file_becomes_entities_that_survive_a_reload() {
    let (mut app, folder, _handle) = loading(&[("level.ron", PLATFORMS.as_bytes())]);
    assert_eq!(only_check(&mut app).scene, "level.ron");
    assert_eq!(app.world().resource::<Level>().scene(), &parsed(PLATFORMS));
    let spawners = app.world().resource::<Level>().spawners().to_vec();

    let changed = PLATFORMS
        .replace("Hz(64)", "Hz(30)")
        .replace("(13.5, 0.5)", "(13.0, 0.25)")
        .replace("Gravity(9.8)", "Gravity(5.0)");
    std::fs::write(folder.path().join("level.ron"), &changed).unwrap();
    app.world().resource::<AssetServer>().reload("level.ron");
    let changed = parsed(&changed);
    update_until(&mut app, |world| world.resource::<Level>().scene() == &changed);
    assert_eq!(app.world().resource::<Level>().spawners(), spawners);
    assert_eq!(app.world().resource::<Time<Fixed>>().timestep(), changed.timestep.duration());
}

#[test]
fn signals_and_holes_load_however_the_file_was_saved() {
    for text in [include_str!("../../scenes/wind.ron"), include_str!("../../scenes/ring_spawn.ron")] {
        let bytes: Vec<u8> =
            format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_be_bytes).collect();
        let (mut app, _folder, _) = loading(&[("level.ron", &bytes)]);
        assert_eq!(verify(&mut app).exit_code(), 0);
        assert_eq!(app.world().resource::<Level>().scene(), &parsed(text));
    }
}

#[test]
fn a_hole_moves_with_its_spawner_and_no_body_spawns_in_it() {
    let mut app = app(HypercubesPlugin);
    let mut spawner = Spawner::new("ring").with_var("pos.x", -2.0..=2.0).with_var("pos.y", 0.0);
    spawner.hole.set("pos.x", -1.5..=1.5);
    spawner.interval = Some(Span::Ticks(1));
    app.world_mut().spawn((spawner, Transform::from_xyz(10.0, 0.0, 0.0)));
    update_until(&mut app, |world| world.iter_entities().filter(|entity| entity.contains::<Body>()).count() > 40);
    let mut bodies = app.world_mut().query_filtered::<&Transform, With<Body>>();
    assert!(bodies.iter(app.world()).all(|place| (1.5..=2.0).contains(&(place.translation.x - 10.0).abs())));
}

#[test]
fn a_rule_comes_from_a_file_under_assets() {
    let level = PLATFORMS.replace("Gravity(9.8), Move, Bounce(radius: 0.3)", "RuleFile(\"glide.rule\")");
    let (mut app, _folder, _) =
        loading(&[("level.ron", level.as_bytes()), ("glide.rule", b"pos.x += 0.1;\r\npos.y = 3.0;")]);
    assert_eq!(only_check(&mut app).outcome, Outcome::Proved);
}

#[test]
fn each_level_of_a_level_file_is_checked_and_the_file_is_loaded_again() {
    let scene = include_str!("../../assets/levels/caves.level.ron").replace("levels/caves", "caves");
    let project = include_str!("../../assets/levels/caves.ldtk");
    let (mut app, folder, _handle) = loading(&[("level.ron", scene.as_bytes()), ("caves.ldtk", project.as_bytes())]);
    let levels =
        |app: &mut App| Vec::from_iter(verify(app).checks.into_iter().map(|it| (it.level.unwrap(), it.outcome)));
    assert_eq!(levels(&mut app), ["Entrance", "Depths"].map(|name| (name.to_owned(), Outcome::Proved)));

    let before = app.world().resource::<Level>().scene().clone();
    std::fs::write(folder.path().join("caves.ldtk"), project.replace("Depths", "Abyss")).unwrap();
    app.world().resource::<AssetServer>().reload("level.ron");
    update_until(&mut app, |world| world.resource::<Level>().scene() != &before);
    assert_eq!(levels(&mut app)[1].0, "Abyss");

    let report = verify(&mut loading(&[("level.ron", scene.as_bytes())]).0);
    assert!(report.exit_code() == 2 && report.to_string().contains("caves.ldtk"), "{report}");
}

#[test]
fn the_example_proves_its_level_from_assets() {
    let file_path = concat!(env!("CARGO_MANIFEST_DIR"), "/../assets").to_owned();
    let assets = AssetPlugin { file_path, watch_for_changes_override: Some(false), ..default() };
    assert_eq!(only_check(&mut app((assets, examples::level_file::game))).outcome, Outcome::Proved);
}

#[test]
fn a_broken_file_is_an_error_with_its_place() {
    for (wrong, place) in [
        (PLATFORMS.replace("timestep", "timestop"), "level.ron:4:5"),
        (PLATFORMS.replace("door.contains(pos)", "dor.contains(pos)"), "level.ron:25:58"),
    ] {
        let report = verify(&mut loading(&[("level.ron", wrong.as_bytes())]).0);
        assert!(report.exit_code() == 2 && report.to_string().contains(place), "{report}");
    }
}

#[test]
fn moving_a_platform_changes_the_proof() {
    let mut app = app(HypercubesPlugin);
    let spawner = Spawner::new("ball")
        .with_var("pos.x", -1.0..=1.0)
        .with_var("pos.y", 2.0)
        .with_check(reaches("pos.y < -3.0", 1.5));
    app.world_mut().spawn((spawner, Gravity(9.8), Move, Bounce { radius: 0.1 }));
    let unit = Collider::new(Shape::Box { centre: default(), size: [1.0, 1.0].into(), angle: 0.0 }, 0.0);
    let parent = app
        .world_mut()
        .spawn(Transform::from_xyz(10.0, 0.0, 0.0))
        .with_child((unit, Transform::from_scale(Vec3::new(4.0, 1.0, 1.0))))
        .id();
    assert_eq!(only_check(&mut app).outcome, Outcome::Proved);
    app.world_mut().get_mut::<Transform>(parent).unwrap().translation.x = 0.0;
    assert_eq!(only_check(&mut app).no, 1.0);
}

#[test]
fn a_level_goes_through_bevys_scene_format() {
    let mut first = app(examples::game_ci::game);
    let proved = only_check(&mut first);
    let entities: Vec<Entity> = first
        .world_mut()
        .query_filtered::<Entity, Or<(With<Spawner>, With<Collider>, With<Zone>)>>()
        .iter(first.world())
        .collect();
    let registry = first.world().resource::<AppTypeRegistry>().read();
    let text = DynamicWorldBuilder::from_world(first.world(), &registry)
        .extract_entities(entities.into_iter())
        .build()
        .serialize(&registry)
        .unwrap();

    let mut second = app((AssetPlugin::default(), HypercubesPlugin));
    let mut server = second.world().resource::<AssetServer>().clone();
    let reader = WorldDeserializer { type_registry: &registry, load_from_path: &mut server };
    let read = reader.deserialize(&mut ron::Deserializer::from_str(&text).unwrap()).unwrap();
    read.write_to_world(second.world_mut(), &mut default()).unwrap();
    assert_eq!(only_check(&mut second).exits, proved.exits);
    assert_eq!(second.world().resource::<Level>().scene(), first.world().resource::<Level>().scene());
}

#[test]
fn an_app_with_no_checks_does_not_pass() {
    assert_eq!(verify(&mut app(HypercubesPlugin)).exit_code(), 2);
}
