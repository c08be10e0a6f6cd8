//! Level files, and the cache.

use serde_json::json;

use crate::{BALL, Game};

const CAVES: &str = include_str!("../../assets/levels/caves.ldtk");
const JUMP: &str = include_str!("../../assets/levels/caves.level.ron");

fn game() -> Game {
    Game::with(&[
        ("assets/levels/caves.ldtk", CAVES),
        ("assets/levels/quarry.tmx", include_str!("../../assets/levels/quarry.tmx")),
        ("assets/levels/quarry.tsx", include_str!("../../assets/levels/quarry.tsx")),
        ("jump.ron", JUMP),
    ])
}

/// The project with its second level's exit out of reach.
fn with_exit_moved() -> String {
    let mut project: serde_json::Value = serde_json::from_str(CAVES).unwrap();
    let entities = project["levels"][1]["layerInstances"][0]["entityInstances"].as_array_mut().unwrap();
    entities.iter_mut().find(|entity| entity["__identifier"] == "Exit").unwrap()["px"] = json!([600, 40]);
    project.to_string()
}

#[test]
fn inspect_lists_what_a_scene_can_name() {
    let game = game();
    let (status, text) = game.run("inspect assets/levels/quarry.tmx --json quarry.json");
    for words in [r#"layer: "Scaffold/Planks""#, r#"134  property: "solid=true""#, r#"entity: "goal""#] {
        assert!(status == 0 && text.contains(words), "{text}");
    }
    let level = &game.json("quarry.json")["levels"][0];
    assert_eq!((&level["layers"][0]["cells"], &level["entities"][3]["centre"]), (&json!(140), &json!([56.0, 201.0])));

    assert_eq!(game.run("inspect assets/levels/caves.ldtk --json assets/levels/caves.ldtk").0, 2);
    assert_eq!(game.read("assets/levels/caves.ldtk"), CAVES);
    std::fs::remove_file(game.0.path().join("assets/levels/quarry.tsx")).unwrap();
    let (status, text) = game.run("inspect assets/levels/quarry.tmx");
    assert!(status == 2 && text.contains("quarry.tsx") && text.contains("quarry.tmx:"), "{text}");
}

#[test]
fn a_scene_from_a_level_file_is_checked_as_it_is_written() {
    let game = game();
    for (file, levels) in [("caves.ldtk", 2), ("quarry.tmx", 1)] {
        assert_eq!(game.run(&format!("new assets/{file}.ron --from assets/levels/{file}")).0, 0);
        let (status, text) = game.run(&format!("verify assets/{file}.ron --max-cells 900 --json r.json"));
        assert!(status < 2 && game.names("r.json").len() == levels, "{text}");
    }
    assert!(game.read("assets/caves.ldtk.ron").contains("one_way: true, friction"));
}

#[test]
fn each_level_is_reported_and_compared_under_its_own_name() {
    let game = game();
    let verify = |flags: &str| game.run(&format!("verify jump.ron --max-cells 900 {flags}"));
    assert_eq!(verify("--json base.json --junit base.xml").0, 0);
    for (place, name) in ["Entrance", "Depths"].into_iter().enumerate() {
        assert!(game.json("base.json")["checks"][place]["level"] == name && game.read("base.xml").contains(name));
    }
    game.write("assets/levels/caves.ldtk", &with_exit_moved());
    game.write("jump.ron", &JUMP.replace("require: 20", "require: 0"));
    assert_eq!(verify("--level Entrance").0, 0);
    let (status, text) = verify("--baseline base.json");
    assert!(status == 1 && text.contains("Depths"), "{text}");
    let (status, text) = verify("--level Depth");
    assert!(status == 2 && text.contains("`Depths`"), "{text}");
}

#[test]
fn the_cache_skips_only_what_has_not_changed() {
    let game = game();
    let verify = |flags: &str| {
        let (status, text) = game.run(&format!("verify jump.ron --cache kept --json r.json --max-cells {flags}"));
        (status, text.matches("from the cache").count())
    };
    assert_eq!(verify("900"), (0, 0));
    let fresh = game.read("r.json");
    assert_eq!((verify("900"), game.read("r.json")), ((0, 2), fresh));
    assert_eq!([verify("901").1, verify("900 --set vel.y=300").1], [0, 0]);

    game.write("jump.ron", &format!("// A note.\n{JUMP}"));
    assert_eq!(verify("900"), (0, 2));
    game.write("assets/levels/caves.ldtk", &with_exit_moved());
    assert_eq!([verify("900"), verify("900")], [(1, 1), (1, 2)]);
    for entry in std::fs::read_dir(game.0.path().join("kept")).unwrap() {
        let path = entry.unwrap().path();
        std::fs::write(&path, std::fs::read_to_string(&path).unwrap().replace("refuted", "proved")).unwrap();
    }
    assert_eq!(verify("900"), (1, 1));
    game.write("jump.ron", &JUMP.replace("Gravity(800.0)", "Gravity(800.0001)"));
    assert_eq!(verify("900").1, 0);
}

#[test]
fn a_check_that_is_not_run_is_not_compiled() {
    let broken = r#"checks: [(name: "broken", property: At(time: Ticks(1), holds: "nothing > 1.0")),"#;
    let game = Game::with(&[("ball.ron", &BALL.replace("checks: [", broken))]);
    assert_eq!(["broken", "exits"].map(|name| game.run(&format!("verify . --max-cells 900 --check {name}")).0), [2, 1]);
}
