//! The editor, used as a designer uses it, with no display.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use bevy::prelude::{App, MinimalPlugins, Resource};
use bevy_egui::egui::{self, Key, Modifiers};
use bevy_hypercubes::{CheckSettings, Level};
use bevy_hypercubes_editor::{EditorPlugin, show};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use hypercubes::scene::{Scene, Var};

const BALL: &str = include_str!("../../../scenes/bouncing_ball.ron");
const VERIFY: &str = "Verify exit in T seconds";

/// The editor has asked to end.
#[derive(Resource)]
struct Quit;

struct Desk {
    harness: Harness<'static, App>,
    path: PathBuf,
    _folder: tempfile::TempDir,
}

impl Desk {
    fn with_file(text: &str) -> Desk {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("level.ron");
        std::fs::write(&path, text).unwrap();
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, EditorPlugin::standalone(Some(path.clone()))));
        app.world_mut().resource_mut::<CheckSettings>().options.time_limit = None;
        let frame = |ui: &mut egui::Ui, app: &mut App| {
            show(ui, app.world_mut());
            if app.should_exit().is_some() {
                app.insert_resource(Quit);
            }
            app.update();
        };
        let mut harness = Harness::builder().with_size([1280.0, 1000.0]).build_ui_state(frame, app);
        harness.run_steps(3);
        Desk { harness, path, _folder: folder }
    }

    fn shows(&self, words: &str) -> bool {
        self.harness.query_all_by_label_contains(words).next().is_some()
    }

    /// The time limit only keeps a broken test from hanging.
    #[track_caller]
    fn wait_until(&mut self, is_done: impl Fn(&Desk) -> bool) {
        let start = Instant::now();
        while !is_done(self) {
            assert!(start.elapsed() < Duration::from_secs(120), "the editor never got there");
            self.harness.step();
        }
    }

    #[track_caller]
    fn wait_for(&mut self, words: &str) {
        self.wait_until(|desk| desk.shows(words));
    }

    #[track_caller]
    fn click(&mut self, label: &str) {
        self.harness
            .query_all_by_label_contains(label)
            .next_back()
            .unwrap_or_else(|| panic!("there is no {label:?}"))
            .click();
        self.harness.run_steps(3);
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.harness.run_steps(3);
    }

    /// Replaces the text of the field that has the focus, and presses Enter.
    fn enter(&mut self, text: &str) {
        self.press(Modifiers::COMMAND, Key::A);
        self.harness.event(egui::Event::Text(text.to_owned()));
        self.press(Modifiers::NONE, Key::Enter);
    }

    fn set(&mut self, label: &str, text: &str) {
        self.click(label);
        self.enter(text);
    }

    fn scene(&self) -> &Scene {
        self.harness.state().world().resource::<Level>().scene()
    }

    fn var(&self, name: &str) -> Option<Var> {
        self.scene().spawners.first()?.vars.get(name)
    }
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap()
}

#[test]
fn verify_edit_and_verify_again_live() {
    let mut desk = Desk::with_file(BALL);
    desk.click(VERIFY);
    desk.wait_for("surely do not, ");
    desk.wait_for("counterexample");
    desk.click("Show a failure");
    desk.wait_for("This spawn fails on tick 100");
    desk.set("least vx", "30");
    desk.wait_for("Every spawn surely passes");
}

#[test]
fn without_live_mode_an_edit_makes_the_result_stale() {
    let mut desk = Desk::with_file(BALL);
    desk.click("Live");
    desk.click(VERIFY);
    desk.wait_for("Refuted");
    desk.set("least vx", "30");
    desk.wait_for("Stale");
    desk.click(VERIFY);
    desk.wait_until(|desk| desk.shows("Proved") && !desk.shows("Stale"));
}

#[test]
fn cancel_keeps_what_is_proved() {
    // Chance decides too much of it for the check ever to end by itself.
    let mut desk = Desk::with_file(&BALL.replace("px += vx * dt;", "px += vx * dt + random(-0.5, 0.5);"));
    desk.click(VERIFY);
    desk.wait_for("decided so far");
    desk.click("Cancel");
    desk.wait_for("Cancelled");
    assert!(desk.shows("of spawns surely pass"));
}

#[test]
fn a_drag_is_one_step_of_undo() {
    let mut desk = Desk::with_file(BALL);
    desk.click(VERIFY);
    desk.wait_for("Refuted");
    let corner = desk.harness.get_by_label("High corner of the spawn area").rect().center();
    desk.harness.hover_at(corner);
    desk.harness.drag_at(corner);
    for step in 1..=4_u8 {
        desk.harness.hover_at(corner + egui::vec2(15.0, 10.0) * f32::from(step));
        desk.harness.run_steps(2);
    }
    desk.harness.drop_at(corner + egui::vec2(60.0, 40.0));
    desk.harness.run_steps(2);
    let dragged = desk.var("px").unwrap();
    assert!(dragged.ends()[1] > 15.0 && desk.shows("not saved"), "{dragged:?}");
    desk.press(Modifiers::COMMAND, Key::Z);
    assert!(desk.var("px") == Some(Var::Range(0.0, 10.0)) && !desk.shows("not saved"));
    desk.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(desk.var("px"), Some(dragged));
}

#[test]
fn applying_a_suggestion_gives_a_proved_check_that_is_saved_in_place() {
    let mut desk = Desk::with_file(BALL);
    desk.click(VERIFY);
    desk.wait_for("counterexample");
    desk.click("Suggest safe ranges");
    ["Lock px", "Lock py", "Lock vy"].into_iter().for_each(|lock| desk.click(lock));
    desk.wait_for("Apply");
    desk.click("Apply");
    desk.wait_for("Every spawn surely passes");
    desk.press(Modifiers::COMMAND, Key::S);
    let least = desk.var("vx").unwrap().ends()[0];
    assert!((25.0..27.0).contains(&least));
    assert_eq!(read(&desk.path), BALL.replace("\"vx\": (0.0,", &format!("\"vx\": ({least:?},")));
}

#[test]
fn the_file_is_reloaded_but_never_over_edits_and_a_broken_one_leaves_the_scene() {
    let mut desk = Desk::with_file(BALL);
    std::fs::write(&desk.path, BALL.replace("\"k\": 0.8", "\"k\": 0.5")).unwrap();
    desk.wait_until(|desk| desk.var("k") == Some(Var::Number(0.5)));
    std::fs::write(&desk.path, BALL.replace("timestep", "timestop")).unwrap();
    desk.wait_for("did you mean `timestep`");
    assert_eq!(desk.var("k"), Some(Var::Number(0.5)));

    desk.set("least vx", "7");
    std::fs::write(&desk.path, BALL).unwrap();
    desk.wait_for("changed on disk");
    assert_eq!(desk.var("vx"), Some(Var::Range(7.0, 60.0)));
    desk.press(Modifiers::COMMAND, Key::S);
    assert!(desk.shows("Replace it?") && read(&desk.path) == BALL);
}

#[test]
fn a_mistake_in_a_rule_is_shown_beside_it() {
    let mut desk = Desk::with_file(&BALL.replace("vx *= k;", "vxx *= k;"));
    desk.wait_for("there is no variable `vxx`: did you mean `vx`?");
    assert!(desk.shows("level.ron:28:17"));
}

#[test]
fn a_proof_for_all_time_shows_its_invariant() {
    let mut desk = Desk::with_file(include_str!("../../../scenes/camera.ron"));
    desk.click("Verify for all time");
    desk.wait_for("player.x - camera.x stays within");
}

#[test]
fn without_its_hole_a_ring_has_a_normalize_that_fails() {
    let ring = include_str!("../../../scenes/ring_spawn.ron");
    let mut desk = Desk::with_file(&ring.replace("(name: \"gives", "// "));
    desk.click("Verify for T seconds");
    desk.wait_for("normalize is safe");
    desk.click("Leave a hole");
    desk.wait_for("normalize can fail");
    desk.click("Leave a hole");
    desk.wait_until(|desk| desk.scene().spawners[0].hole.0.len() == 2);
}

#[test]
fn a_signal_is_edited_and_saved_and_has_an_envelope() {
    let platform = include_str!("../../../scenes/moving_platform.ron");
    let mut desk = Desk::with_file(platform);
    desk.click(VERIFY);
    desk.wait_for("Envelope");
    desk.click("Envelope");
    desk.wait_for("No run takes pos.x outside these bounds");
    ["Variables", "Behaviours"].into_iter().for_each(|section| desk.click(section));
    desk.set("give or take", "0.5");
    desk.press(Modifiers::COMMAND, Key::S);
    assert_eq!(read(&desk.path), platform.replace("0.02", "0.5"));
}

#[test]
fn a_file_opens_however_it_was_saved() {
    let mut desk = Desk::with_file(BALL);
    let text = format!("\u{feff}{}", BALL.replace("\"k\": 0.8", "\"k\": 1,\t\"ß\": 2").replace('\n', "\r\n"));
    std::fs::write(&desk.path, text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
    desk.wait_until(|desk| desk.var("ß") == Some(Var::Number(2.0)));
}

#[test]
fn from_an_empty_level_to_a_saved_proof() {
    let mut desk = Desk::with_file(BALL);
    desk.press(Modifiers::COMMAND, Key::N);
    ["Add spawner", "Add collider", "Floor", VERIFY].into_iter().for_each(|label| desk.click(label));
    desk.wait_for("Refuted");
    desk.set("least speed", "14");
    desk.set("greatest angle", "45");
    desk.wait_for("Every spawn surely exits; at most");

    let has_quit = |desk: &Desk| desk.harness.state().world().contains_resource::<Quit>();
    desk.press(Modifiers::COMMAND, Key::Q);
    assert!(desk.shows("Save your edits first?") && !has_quit(&desk));
    desk.click("Save");
    let path = desk.path.with_file_name("mine.ron");
    desk.enter(path.to_str().unwrap());
    assert!(read(&path).contains("Floor") && has_quit(&desk));
}

#[test]
fn tiles_and_a_lift_are_added_and_saved() {
    let mut desk = Desk::with_file(BALL);
    desk.press(Modifiers::COMMAND, Key::N);
    ["Add spawner", "Variables", "Add behaviour", "Bounce as a box", "Behaviours"]
        .into_iter()
        .for_each(|label| desk.click(label));
    ["Add collider", "Polygon", "One-way", "Stands still", "Moves along a path"]
        .into_iter()
        .for_each(|label| desk.click(label));
    desk.set("seconds a round", "7");
    ["Colliders", "Tiles", "Add tiles", VERIFY].into_iter().for_each(|label| desk.click(label));
    desk.wait_for("Refuted");
    desk.press(Modifiers::COMMAND, Key::S);
    let path = desk.path.with_file_name("mine.ron");
    desk.enter(path.to_str().unwrap());
    for words in ["BounceBox", "Polygon", "one_way: true", "seconds: 7", "####^^^"] {
        assert!(read(&path).contains(words), "{}", read(&path));
    }
}

#[test]
fn a_level_is_chosen_and_its_file_is_followed_under_edits() {
    let mut desk = Desk::with_file(BALL);
    let (project, text) = (desk.path.with_file_name("caves.ldtk"), include_str!("../../../assets/levels/caves.ldtk"));
    std::fs::write(&project, text).unwrap();
    let scene = include_str!("../../../assets/levels/caves.level.ron").replace("levels/caves", "caves");
    std::fs::write(&desk.path, scene).unwrap();
    desk.wait_until(|desk| desk.scene().level.is_some());
    desk.harness.get_by_value("Entrance").click();
    desk.harness.run_steps(3);
    desk.click("Depths");
    desk.set("least vel.x", "140");
    assert_eq!(desk.scene().level_name().as_deref(), Some("Depths"));

    std::fs::write(&project, text.replace("Depths", "Abyss")).unwrap();
    desk.wait_until(|desk| desk.scene().level_name().as_deref() == Some("Abyss"));
    assert_eq!(desk.var("vel.x"), Some(Var::Range(140.0, 250.0)));
    desk.click(VERIFY);
    desk.wait_for("Proved");
}
