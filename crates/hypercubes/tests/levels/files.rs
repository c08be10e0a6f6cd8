//! Scenes that take their level from LDtk and Tiled.

use hypercubes::scene::SceneFile;
use hypercubes::{Draws, Outcome, Simulator, Verifier};

use crate::common::budget;
use crate::{fly, holds_at, level};

const CAVES: &str = r#"file: "levels/caves.ldtk","#;
const QUARRY: &str = r#"file: "levels/quarry.tmx","#;
const AT_REST: &str =
    r#"vars: {"pos.x": 0.0, "pos.y": 0.0}, behaviours: [Gravity(800.0), Move, BounceBox(size: (12, 14))],"#;

#[test]
fn a_check_is_run_in_each_level_from_its_own_start() {
    let scene = level(
        &format!(
            "level: ({CAVES} solid: [(layer: \"Ground\", tile: \"rock\")], zones: [(name: \"home\", entity: \"Player\")]),"
        ),
        &format!(
            "start: At(\"Player\"), {AT_REST} checks: [(name: \"stands\", property: Always(during: Seconds(1), holds: \"home.contains(pos)\"))]"
        ),
    );
    let reports = Verifier::all(&scene).unwrap().into_iter().map(|verifier| verifier.run(&budget(10)).unwrap());
    let found: Vec<_> = reports.map(|report| (report.level.unwrap(), report.outcome)).collect();
    assert_eq!(found, [("Entrance".to_owned(), Outcome::Proved), ("Depths".to_owned(), Outcome::Proved)]);
    // The levels are 320 pixels high, and both layers of the second are moved by (8, -4).
    for (level, place) in scene.levels().iter().zip([[56.0, 55.0, 0.0], [64.0, 171.0, 0.0]]) {
        let mut simulator = Simulator::new(level, 0, None).unwrap();
        let mut run = simulator.spawn(&[], Draws::seeded(0)).unwrap();
        (0..30).for_each(|_| simulator.step(&mut run).unwrap());
        assert_eq!(simulator.place(&run), place);
    }
}

#[test]
fn a_level_is_scaled_and_moved_and_a_start_may_be_an_area() {
    let import = format!("level: ({CAVES} scale: 0.5, offset: (100, 0), zones: [(name: \"exit\", entity: \"Exit\")]),");
    assert_eq!(
        holds_at(&import, "exit.contains(pos)", &[[204.0, 24.0], [220.0, 40.0], [203.9, 24.0]]),
        [true, true, false]
    );
    let scene = level(&import, r#"start: Within("Exit"), vars: {"pos.x": (-1, 1), "pos.y": (-1, 1)},"#);
    let mut simulator = Simulator::new(&scene, 0, None).unwrap();
    let run = simulator.spawn(&[-1.0, 1.0], Draws::seeded(0)).unwrap();
    assert_eq!(simulator.place(&run), [204.0, 40.0, 0.0]);
}

#[test]
fn each_way_to_pick_takes_its_own_part_of_a_map() {
    let places: Vec<[f32; 2]> =
        (0..240 * 120).map(|cell| [(cell % 240) as f32 * 2.0 - 7.3, (cell / 240) as f32 * 2.0 - 7.1]).collect();
    let taken = |pick: &str| {
        holds_at(&format!("level: ({QUARRY} solid: [(name: \"it\", {pick})]),"), "it.contains(pos)", &places)
    };
    let count = |pick: &str| taken(pick).into_iter().filter(|is_in| *is_in).count();
    assert_eq!(taken("property: \"solid\""), taken("tile: \"stone\""));
    assert_eq!(taken("property: \"solid=true\""), taken("values: [0]"));
    assert_eq!(taken("layer: \"Scaffold\""), taken("layer: \"Scaffold/Planks\""));
    let [drawn, whole] = [count("drawn: true"), count("tile: \"slope\"")];
    assert!(drawn * 5 > whole * 2 && drawn * 5 < whole * 3, "a slope fills {drawn} of {whole}");
    assert!(
        count("layer: \"Walls\"") > 0 && count("entity: \"goal\"") > 0 && count("tile: \"hazard\"").is_multiple_of(64)
    );
}

#[test]
fn the_last_pick_that_fits_a_tile_counts() {
    let rises = |more: &str| {
        let import = format!("level: ({CAVES} solid: [(layer: \"Ground\"), {more}]),");
        fly(&import, "Gravity(800.0), Move, BounceBox(size: (12, 14))", [56.0, 55.0, 0.0, -200.0], 1)[0][3] > 0.0
    };
    assert!(!rises("") && rises("(values: [1], restitution: 1.0)"));
}

#[test]
fn a_mistake_is_shown_at_its_place_with_its_cause() {
    let assets = concat!(env!("CARGO_MANIFEST_DIR"), "/../../assets/");
    for (fields, start, marked, words) in [
        ("solid: [(layer: \"Groud\")]", "Player", "\"Groud\"", "did you mean `Ground`?"),
        ("solid: [(layer: \"Ground\", values: [1, 33])]", "Player", "33", "there is `1`, `2`, `3`"),
        ("solid: [(tile: \"rocks\")]", "Player", "\"rocks\"", "did you mean `rock`?"),
        ("solid: [(property: \"solid\")]", "Player", "\"solid\"", "no tile or object of"),
        ("solid: [(friction: 0.5)]", "Player", "(friction: 0.5)", "does not say which"),
        ("zones: [(name: \"exit\", entity: \"exit\")]", "Player", "\"exit\"", "did you mean `Exit`?"),
        ("zones: [(entity: \"Exit\")]", "Player", "(entity: \"Exit\")", "needs a name"),
        ("levels: [\"Depth\"]", "Player", "\"Depth\"", "did you mean `Depths`?"),
        ("scale: 0.0", "Player", "0.0", "the scale has to be"),
        ("", "Hero", "At(\"Hero\")", "has no entity or object `Hero`"),
    ] {
        let text = format!(
            "(version: 1, timestep: Hz(64), level: ({CAVES} {fields}), spawners: [(name: \"a\", start: At(\"{start}\"), {AT_REST})])"
        );
        let mut file = SceneFile::parse("level.ron", text.as_bytes()).unwrap();
        file.read_level(|path| Ok(std::fs::read(format!("{assets}{path}")).unwrap())).unwrap();
        let error = file.locate(Verifier::all(file.scene()).unwrap_err());
        assert!(
            error.marked().is_some_and(|(text, at)| &text[at] == marked) && error.to_string().contains(words),
            "{error}"
        );
    }
}

#[test]
fn a_mistake_in_tiles_or_shapes_is_shown_at_its_place() {
    for (fields, marked, words) in [
        ("tiles: [(size: (1, 1), rows: [\"##\", \"#?\"])]", "?", "no kind of tile"),
        ("tiles: [(size: (0, 1), rows: [])]", "(0, 1)", "a width and a height"),
        ("colliders: [(shape: Polygon, points: [(0, 0), (1, 1)])]", "[(0, 0), (1, 1)]", "at least 3 points"),
        ("colliders: [(shape: Floor(y: 0), breaks: true)]", "true", "use a wide `Box`"),
        (
            "colliders: [(shape: Circle(centre: (0, 0), radius: 1), motion: Signals(x: \"sway\"))]",
            "\"sway\"",
            "no signal",
        ),
        (
            "colliders: [(shape: Circle(centre: (0, 0), radius: 1), motion: Path(points: [(0, 0), (1, 0)], seconds: 0))]",
            "0",
            "above zero",
        ),
    ] {
        let text = format!("(version: 1, timestep: Hz(64), {fields}, spawners: [(name: \"a\", {AT_REST})])");
        let file = SceneFile::parse("level.ron", text.as_bytes()).unwrap();
        let error = file.locate(Verifier::all(file.scene()).unwrap_err());
        assert!(
            error.marked().is_some_and(|(text, at)| &text[at] == marked) && error.to_string().contains(words),
            "{error}"
        );
    }
}
