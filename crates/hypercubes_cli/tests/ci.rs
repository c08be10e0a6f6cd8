//! What a game's CI does with the command line.

use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

const BALL: &str = include_str!("../../../scenes/bouncing_ball.ron");
const RING: &str = include_str!("../../../scenes/ring_spawn.ron");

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
    let game = Game::with(&[("assets/ring.ron", RING)]);
    assert_eq!(game.run("verify assets --max-cells 900 --json baseline.json").0, 0);
    for shard in ["1", "2"] {
        assert_eq!(game.run(lines[0].replace("${{ matrix.shard }}", shard).trim_end_matches(" || true")).0, 0);
    }
    assert_eq!(game.run(&lines[1].replace("shard-*.json", "shard-1.json shard-2.json")).0, 0);
    assert!(game.read("report.html").contains("2 proved"));
}
