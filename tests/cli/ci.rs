//! What a game's CI does with the command line.

mod levels;

use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

const BALL: &str = include_str!("../../scenes/bouncing_ball.ron");
const RING: &str = include_str!("../../scenes/ring_spawn.ron");

/// A game's folder.
struct Game(TempDir);

impl Game {
    fn with(files: &[(&str, &str)]) -> Game {
        let game = Game(tempfile::tempdir().unwrap());
        files.iter().for_each(|(path, text)| game.write(path, text));
        game
    }

    fn write(&self, path: &str, text: &str) {
        let path = self.0.path().join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }

    fn read(&self, path: &str) -> String {
        std::fs::read_to_string(self.0.path().join(path)).unwrap()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hypercubes"));
        command.current_dir(&self.0).args(line.split(' '));
        command
    }

    /// The exit status, and all that it prints.
    fn run(&self, line: &str) -> (i32, String) {
        let output = self.command(line).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    }

    fn json(&self, path: &str) -> Value {
        serde_json::from_str(&self.read(path)).unwrap()
    }

    fn names(&self, path: &str) -> Vec<String> {
        self.json(path)["checks"]
            .as_array()
            .unwrap()
            .iter()
            .map(|check| check["name"].as_str().unwrap().to_owned())
            .collect()
    }
}

#[test]
fn a_folder_is_searched_past_broken_files_and_other_assets() {
    let game = Game::with(&[
        ("assets/my levels/ball.ron", BALL),
        ("assets/broken.ron", &BALL.replace("timestep", "timestop")),
        ("assets/ring.ron", RING),
        ("assets/keys.ron", "(jump: Space)"),
        ("assets/.backup/ring.ron", RING),
        ("art/notes.txt", ""),
    ]);
    let (status, text) =
        game.run("verify assets assets/ring.ron --max-cells 900 --json out/report.json --junit junit.xml");
    assert!(status == 2 && text.contains("keys.ron is no scene") && text.contains("did you mean `timestep`"), "{text}");
    assert_eq!(game.names("out/report.json"), ["exits", "gives a second's grace", "stays a number"]);
    let junit = game.read("junit.xml");
    assert!([r#"tests="4""#, r#"failures="1" errors="1""#].iter().all(|counts| junit.contains(counts)), "{junit}");
    assert!(game.run("verify art").1.contains("there is no scene in art"));
}

#[test]
fn checks_are_selected_by_name() {
    let game = Game::with(&[("ball.ron", BALL), ("ring.ron", &RING.replace("stays a number", "finite"))]);
    for name in ["finite", "chaser/finite"] {
        assert_eq!(game.run(&format!("verify . --max-cells 900 --check {name} --json r.json")).0, 0);
        assert_eq!(game.names("r.json"), ["finite"]);
    }
    let (status, text) = game.run("verify . --check exit");
    assert!(status == 2 && text.contains("`exits`"), "{text}");
}

#[test]
fn shards_merge_into_what_one_run_gives_and_none_may_be_missing() {
    let game = Game::with(&[("ball.ron", BALL), ("ring.ron", RING)]);
    let verify = |flags: &str| game.run(&format!("verify . --max-cells 900 --pictures --regions {flags}")).0;
    assert_eq!(verify("--json whole.json --html whole.html --junit whole.xml"), 1);
    assert_eq!([1, 2, 3, 4].map(|own| verify(&format!("--shard {own}/4 --json {own}.json"))), [1, 0, 0, 0]);
    assert_eq!(game.run("report 4.json 2.json 3.json 1.json --json all.json --html all.html --junit all.xml").0, 1);
    for ending in ["json", "html", "xml"] {
        assert!(game.read(&format!("all.{ending}")) == game.read(&format!("whole.{ending}")), "{ending}");
    }
    for wrong in
        ["report 2.json 3.json 4.json", "report 1.json 2.json 3.json 3.json", "report ball.ron", "verify . --shard 5/4"]
    {
        assert_eq!(game.run(wrong).0, 2, "{wrong}");
    }
}

#[test]
fn a_drop_below_the_baseline_fails() {
    let game = Game::with(&[("ball.ron", &BALL.replace("name: \"exits\",", "name: \"exits\", require: 50,"))]);
    assert_eq!(game.run("verify ball.ron --max-cells 900 --json base.json").0, 0);
    let against = |flags: &str| game.run(&format!("verify . --max-cells 900 --baseline base.json {flags}"));
    assert_eq!([against("--github").0, against("--set vx=5..60").0], [0, 0]);
    let (status, text) = against("--set vx=0..55 --github");
    assert!(status == 1 && text.contains("DROPPED") && text.contains("::error file=ball.ron,line="), "{text}");
    let whole = game.0.path().canonicalize().unwrap().join("ball.ron");
    assert_eq!(
        game.run(&format!("verify {} --max-cells 900 --baseline base.json --set vx=0..55", whole.display())).0,
        1
    );
    game.write("moved/ball.ron", BALL);
    assert!(game.run("verify moved --max-cells 9 --baseline base.json").1.contains("none of these checks"));
}

#[test]
fn names_stay_text_in_every_report() {
    let name = r#"<script>&\"]]>\n::error::x,%0A##[error]\u{1b}[2J\u{ffff}"#;
    let game = Game::with(&[("a.ron", &BALL.replace("\"exits\"", &format!("\"{name}\"")))]);
    let (_, text) = game.run("verify a.ron --max-cells 9 --github --html r.html --junit r.xml --json r.json");
    let (_, again) = game.run("report r.json --github");
    for text in [text, again] {
        let commands: Vec<&str> = text.lines().filter(|line| line.trim_start().starts_with("::")).collect();
        assert!(commands.len() == 1 && commands[0].contains("%3A%3Aerror%3A%3Ax%2C%250A"), "{text}");
        assert!(!text.contains('\u{1b}') && !text.contains("##["), "{text}");
    }
    for page in [game.read("r.html"), game.read("r.xml")] {
        assert!(
            page.contains("&lt;script&gt;&amp;") && !page.contains("<script") && !page.contains(['\u{1b}', '\u{ffff}'])
        );
    }
    assert!(game.names("r.json")[0].starts_with("<script>&\"]]>\n"));
}

#[test]
fn the_page_has_pictures_and_loads_nothing() {
    let game = Game::with(&[("ball.ron", &BALL.replace("vx *= k;", "vx *= k.sin();"))]);
    game.run("verify . --max-cells 900 --html r.html");
    let page = game.read("r.html");
    assert!(
        ["<path class=\"y\"", "<path class=\"n\"", "class=\"way\"", "assumes that sin"]
            .iter()
            .all(|part| page.contains(part))
    );
    assert!(["src=", "http:", "https:", "<link"].iter().all(|part| !page.contains(part)));
}

#[test]
fn hazards_and_envelopes_are_in_the_json() {
    let game = Game::with(&[("ring.ron", &RING.replace("hole:", "// hole:"))]);
    let (_, text) = game.run("verify ring.ron --max-cells 900 --envelope --json r.json --github");
    let check = &game.json("r.json")["checks"][1];
    assert_eq!((&check["hazards"][0]["safety"], &check["hazards"][0]["line"]), (&"failing".into(), &15.into()));
    assert!(text.contains("::warning file=ring.ron,line=15,col=39"), "{text}");
    assert!(check["envelope"]["variables"][0]["steps"][0]["upper"].is_array() && check["envelope"]["ticks"] == 64);
}

#[test]
fn a_report_is_never_written_over_a_scene() {
    let game = Game::with(&[("a.ron", BALL), ("b.ron", BALL)]);
    assert_eq!((game.run("verify --json a.ron b.ron").0, game.read("a.ron").as_str()), (2, BALL));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let game = Game::with(&[("ball.ron", BALL)]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = game.command("verify . --max-cells 900 --github").stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(1), 0));
}

#[test]
#[cfg(unix)]
fn ctrl_c_prints_what_is_proved_so_far() {
    use std::io::{BufRead, BufReader, Read};

    let endless = BALL.replace("px += vx * dt;", "px += vx * dt + random(-0.5, 0.5);");
    let game = Game::with(&[("a.ron", RING), ("b.ron", &endless)]);
    let mut child = game.command("verify . --time-limit 600 --json r.json").stdout(Stdio::piped()).spawn().unwrap();
    let (mut out, mut text) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    out.read_line(&mut text).unwrap();
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    out.read_to_string(&mut text).unwrap();
    assert!(matches!(child.wait().unwrap().code(), Some(1 | 3)) && text.contains("b.ron"), "{text}");
    assert_eq!(game.json("r.json")["checks"][2]["stop"], "cancelled");
}

#[test]
fn help_has_examples_and_shells_get_completions() {
    let game = Game::with(&[]);
    let help = game.command("verify --help").env("NO_COLOR", "1").output().unwrap().stdout;
    assert!(String::from_utf8_lossy(&help).contains("Examples:") && !help.contains(&0x1b));
    assert!(game.run("completions bash").1.contains("--baseline"));
}

#[test]
fn the_workflow_in_the_manual_runs() {
    let manual = std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/ci.md")).unwrap();
    let lines: Vec<&str> = manual.lines().filter_map(|line| line.trim().strip_prefix("- run: hypercubes ")).collect();
    assert!(!manual.contains("{{ vars.") && !manual.contains("{{ secrets."), "a fork gets neither");
    let game = Game::with(&[("assets/ring.ron", RING)]);
    assert_eq!(game.run("verify assets --max-cells 900 --json baseline.json").0, 0);
    for shard in ["1", "2"] {
        assert_eq!(game.run(lines[0].replace("${{ matrix.shard }}", shard).trim_end_matches(" || true")).0, 0);
    }
    assert_eq!(game.run(&lines[1].replace("shard-*.json", "shard-1.json shard-2.json")).0, 0);
    assert!(game.read("report.html").contains("2 proved"));
}

/// A scene with one spawner, whose `x` goes from 0..1 to 1..2, and a check for each condition.
fn small(conditions: &[(&str, &str)]) -> String {
    let check =
        |(name, holds): &(&str, &str)| format!("(name: {name:?}, property: At(time: Ticks(1), holds: {holds:?})),\n");
    let checks: String = conditions.iter().map(check).collect();
    format!(
        r#"(version: 1, timestep: Hz(64), spawners: [(name: "body", vars: {{"x": (0.0, 1.0), "n": Int(0)}},
        behaviours: [Rule("x += 1.0;")], checks: [{checks}])])"#
    )
}

#[test]
fn a_scene_is_found_whatever_its_comments_say_and_one_of_bevys_is_not() {
    let world = r#"(resources: {}, entities: {7: (components: {"game::Waves": (spawners: 3)})})"#;
    let failing = format!("// entities: a ball\n{}", small(&[("entities: far", "x > 9.0")]));
    let game = Game::with(&[("a.ron", &small(&[("near", "x < 9.0")])), ("b.ron", &failing), ("world.scn.ron", world)]);
    let (status, text) = game.run("verify .");
    assert!(status == 1 && text.contains("REFUTED  ./b.ron") && text.contains("world.scn.ron is no scene"), "{text}");
    game.write("b.ron", "(version: 1, spawn");
    assert_eq!(game.run("verify .").0, 2);
}

#[test]
fn a_check_that_has_left_the_baseline_fails() {
    let both = small(&[("low", "x < 9.0"), ("high", "x > 0.5")]);
    let game = Game::with(&[("levels/a.ron", &both), ("levels/b.ron", &both)]);
    assert_eq!(game.run("verify levels --json base.json").0, 0);
    let against = |line: &str| game.run(&format!("{line} --baseline base.json"));
    for part in ["levels/a.ron", "levels --check low", "levels --shard 1/3 --json 1.json"] {
        assert_eq!(against(&format!("verify {part}")).0, 0, "{part}");
    }

    game.write("levels/a.ron", &small(&[("low", "x < 9.0")]));
    let (status, text) = against("verify levels --github --junit r.xml --html r.html --json r.json");
    assert!(
        status == 1 && text.contains("GONE  levels/a.ron: body / high") && text.contains("::error file=levels/a.ron"),
        "{text}"
    );
    assert!(game.read("r.xml").contains(r#"type="gone""#) && game.read("r.html").contains("is gone"));
    assert_eq!(
        ["report r.json", "verify levels --shard 2/2", "verify levels --check low"].map(|line| against(line).0),
        [1, 1, 0]
    );

    std::fs::remove_file(game.0.path().join("levels/a.ron")).unwrap();
    assert_eq!(against("verify levels/b.ron").0, 1);
}

#[test]
fn a_warning_is_in_every_report() {
    let game = Game::with(&[("a.ron", &small(&[("idle", "n == 0")]))]);
    let (status, text) = game.run("verify a.ron --github --json r.json --junit r.xml --html r.html");
    assert!(status == 0 && text.contains("::warning file=a.ron"), "{text}");
    for report in [text, game.run("report r.json").1, game.read("r.xml"), game.read("r.html")] {
        assert!(report.contains("WARNING: ") && report.contains("reads nothing that a tick changes"), "{report}");
    }
    assert!(game.json("r.json")["checks"][0]["warnings"][0].is_string());
}

#[test]
fn annotations_fit_within_ten_and_name_the_rest() {
    let names: Vec<String> = (0..14).map(|number| format!("check {number}")).collect();
    let game = Game::with(&[("a.ron", &small(&Vec::from_iter(names.iter().map(|name| (name.as_str(), "x > 9.0")))))]);
    let (_, text) = game.run("verify a.ron --github");
    let errors: Vec<&str> = text.lines().filter(|line| line.starts_with("::error")).collect();
    assert!(errors.len() == 10 && errors[9].contains("5 more errors"), "{text}");
    assert!(names.iter().all(|name| errors.concat().contains(&format!("{name} is refuted"))), "{text}");
}

#[test]
fn annotations_have_paths_from_the_working_folder() {
    let scene = small(&[("far", "x > 9.0")]);
    let broken = scene.replace(r#"Rule("x += 1.0;")"#, r#"RuleFile("rules/a.rule")"#);
    let game = Game::with(&[
        ("game/assets/a.ron", &scene),
        ("game/assets/b.ron", &broken),
        ("game/assets/rules/a.rule", "x += y;"),
    ]);
    let whole = game.0.path().canonicalize().unwrap().join("game");
    for folder in ["./game", "game/../game", whole.to_str().unwrap()] {
        let (_, text) = game.run(&format!("verify {folder} --github"));
        assert!(text.contains("file=game/assets/a.ron,") && text.contains("file=game/assets/rules/a.rule,"), "{text}");
    }
}

#[test]
fn a_setting_is_read_as_it_is_written_or_refused() {
    let game = Game::with(&[("a.ron", &small(&[("near", "x < 9.0")]))]);
    for (setting, shown) in
        [("n=123456789", "123456789"), ("n=-9223372036854775807", "-9223372036854775807"), ("n=1e9", "1000000000")]
    {
        assert!(game.run(&format!("simulate a.ron --ticks 0 --set {setting}")).1.trim().ends_with(shown), "{setting}");
    }
    for setting in ["x=0...5", "x=0..==5", "n=16777216.5", "n=9223372036854775808", "n=1..2.5"] {
        assert_eq!(game.run(&format!("verify a.ron --set {setting}")).0, 2, "{setting}");
    }
}
