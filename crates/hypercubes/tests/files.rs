//! Scene files as people save them, and as they get them wrong.

mod common;

use hypercubes::scene::{Behaviour, Collider, SceneFile, Shape};
use hypercubes::{Error, Verifier};

const CANNON: &str = include_str!("../../../scenes/cannon.ron");
const BALL: &str = include_str!("../../../scenes/bouncing_ball.ron");

fn compiled(bytes: &[u8]) -> Result<Vec<Verifier>, Error> {
    let file = SceneFile::parse("level.ron", bytes)?;
    Verifier::all(file.scene()).map_err(|error| file.locate(error))
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let text = BALL.replace("\"exits\"", "\"sortie d'été\"");
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let forms = [
        format!("\u{feff}{text}").into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        text.chars().map(|letter| letter as u8).collect(),
        text.replace("(0.0, 10.0)", "(0, 10,)").replace("spawners: [(", "spawners: [Spawner(").into_bytes(),
    ];
    forms.iter().for_each(|bytes| assert_eq!(compiled(bytes), compiled(text.as_bytes())));
    assert!(compiled(text.as_bytes()).is_ok());
}

#[test]
fn tabs_and_names_in_any_script_change_nothing() {
    let shares = |text: &str| {
        compiled(text.as_bytes()).unwrap()[0].run(&common::budget(50)).map(|report| [report.yes, report.no])
    };
    assert_eq!(shares(&BALL.replace("    ", "\t").replace("vx", "速さ").replace("px", "место")), shares(BALL));
}

#[test]
fn a_mistake_gets_its_place_its_cause_and_a_hint() {
    let mistakes = [
        ("version: 1", "version: 2", "2", "newer"),
        ("timestep", "timestop", "timestop", "did you mean `timestep`"),
        ("version: 1", "version: 1, version: 1", "version", "twice"),
        ("Seconds(0.05)", "Hz(0)", "Hz(0)", "above zero"),
        ("(0.0, 60.0)", "(60.0, 0.0)", "(60.0, 0.0)", "write `(0.0, 60.0)`"),
        ("(0.0, 60.0)", "(0.0, inf)", "(0.0, inf)", "finite"),
        ("\"k\": 0.8", "\"k\": 0,8", "0,8", "decimal comma"),
        ("\"k\": 0.8", "\"g\": 0.8", "\"g\"", "already"),
        ("\"exits\"", "“exits”", "“", "quot"),
        ("vx *= k;", "vxx *= k;", "vxx", "did you mean `vx`"),
        ("vx *= k;", "vx = vx.sqr();", "sqr", "did you mean `sqrt`"),
        ("vx *= k;", "vx *= true;", "*=", "bool"),
        ("vx *= k;", "let f = |x| x;", "|x| x", "closure"),
        ("px > 100.0", "px + 100.0", "px + 100.0", "bool"),
    ];
    for (right, wrong, marked, words) in mistakes {
        let error = compiled(BALL.replace(right, wrong).as_bytes()).unwrap_err();
        let (text, range) = error.marked().unwrap();
        assert!(
            error.place().is_some() && wrong.contains(&text[range.clone()]) && text[range].contains(marked),
            "{wrong}:\n{error}"
        );
        assert!(error.to_string().contains(words), "{wrong}:\n{error}");
    }
}

#[test]
fn nothing_to_check_is_an_error() {
    assert!(compiled(b" \n").unwrap_err().message().contains("empty"));
    assert!(compiled(b"(version: 1, timestep: Hz(64), spawners: [])").unwrap_err().message().contains("no checks"));
}

#[test]
fn input_past_the_limits_is_refused() {
    let rules = [
        format!("x = {}1.0{};", "(".repeat(50_000), ")".repeat(50_000)),
        format!("x = {}1.0;", "-".repeat(50_000)),
        format!("x = 1.0{};", " + x".repeat(50_000)),
        "let many = [[[x; 1000]; 1000]; 1000];".to_owned(),
        "fn f(x: f32) -> f32 { f(x) } x = f(x);".to_owned(),
    ];
    let texts = rules.map(|rule| common::scene_text("\"x\": 0.0", &rule, "NeverNan(during: Ticks(1))"));
    for text in texts.into_iter().chain([
        "(".repeat(100_000),
        " ".repeat(5 << 20),
        BALL.replace("Seconds(5.0)", "Seconds(1e12)"),
    ]) {
        assert!(compiled(text.as_bytes()).is_err());
    }
}

#[test]
fn names_cannot_command_a_terminal() {
    let report =
        compiled(BALL.replace("\"exits\"", "\"\\u{1b}[2J\"").as_bytes()).unwrap()[0].run(&common::budget(5)).unwrap();
    let error = compiled(BALL.replace("vx *= k;", "vx *= \u{1b};").as_bytes()).unwrap_err();
    assert!(!report.to_string().contains('\u{1b}') && !error.to_string().contains('\u{1b}'));
}

#[test]
fn a_save_keeps_comments_line_ends_and_untouched_text() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("my level.ron");
    std::fs::write(&path, CANNON.replace('\n', "\r\n")).unwrap();
    let file = SceneFile::open(&path).unwrap();
    let mut scene = file.scene().clone();
    scene.spawners[0].vars.set("speed", 12.5..=19.0);
    file.with_scene(scene.clone()).save(&path).unwrap();
    assert_eq!(
        std::fs::read_to_string(&path).unwrap(),
        CANNON.replace("(12.0, 19.0)", "(12.5, 19.0)").replace('\n', "\r\n")
    );

    scene.colliders.remove(0);
    scene.colliders.push(Collider::new(Shape::Floor { y: -1.0 }, 0.5));
    scene.spawners[0].behaviours.swap(0, 1);
    scene.spawners[0].behaviours.push(Behaviour::Rule("// \"quoted\"\nvel.x *= 0.5;".into()));
    scene.spawners[0].vars.set("spin", true);
    (scene.spawners[0].interval, scene.definitions) = (None, Some("const K: f32 = 1.0;".into()));
    let edited = file.with_scene(scene.clone());
    assert_eq!(SceneFile::parse("again.ron", edited.text().as_bytes()).unwrap().scene(), &scene);
    assert!(
        CANNON
            .lines()
            .filter(|line| line.contains("//") || line.contains("basket"))
            .all(|line| edited.text().contains(line)),
        "{}",
        edited.text()
    );
}

#[test]
fn a_rule_file_is_read_from_assets_and_nowhere_else() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir_all(folder.path().join("assets/levels")).unwrap();
    std::fs::write(folder.path().join("assets/drift.rule"), "vel.x *= 0.99;\nvell.y -= 1.0;").unwrap();
    let opened = |rule: &str| {
        let path = folder.path().join("assets/levels/one.ron");
        std::fs::write(&path, CANNON.replace("Drag(0.05)", &format!("RuleFile({rule:?})"))).unwrap();
        SceneFile::open(path).and_then(|file| Verifier::all(file.scene()).map_err(|error| file.locate(error)))
    };
    let path = folder.path().join("assets").join("drift.rule");
    assert_eq!(opened("drift.rule").unwrap_err().place(), Some((path.to_str().unwrap(), 2, 1)));
    assert!(opened("../assets/drift.rule").unwrap_err().message().contains("under `assets/`"));
}
