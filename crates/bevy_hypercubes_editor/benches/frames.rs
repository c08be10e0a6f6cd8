//! Times what the plugin and the editor cost the main thread, and how soon an edit shows.

use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy_egui::egui;
use bevy_hypercubes::{CheckSettings, Level, Verdicts};
use bevy_hypercubes_editor::{EditorPlugin, show};
use hypercubes::CheckReport;
use hypercubes::scene::Spawner;

const FRAME: Duration = Duration::from_micros(16_667);

struct Window {
    app: App,
    context: egui::Context,
}

impl Window {
    fn open(scene: &str) -> Window {
        let path = format!("{}/../../scenes/{scene}.ron", env!("CARGO_MANIFEST_DIR"));
        let mut window = Window { app: App::new(), context: default() };
        window.app.add_plugins((MinimalPlugins, EditorPlugin::standalone(Some(path.into()))));
        (0..10).for_each(|_| _ = window.frame(None));
        window
    }

    /// Runs one frame at 60 Hz. Returns its time on this thread, and whether it brought a new picture of regions.
    fn frame(&mut self, key: Option<egui::Key>) -> (Duration, bool) {
        let events = key.map(|key| egui::Event::Key {
            key,
            physical_key: None,
            pressed: true,
            repeat: false,
            modifiers: default(),
        });
        let screen_rect = Some(egui::Rect::from_min_size(default(), [1280.0, 720.0].into()));
        let (input, start) =
            (egui::RawInput { screen_rect, events: events.into_iter().collect(), ..default() }, Instant::now());
        self.app.update();
        let mut output = self.context.run_ui(input, |ui| show(ui, self.app.world_mut()));
        std::hint::black_box(self.context.tessellate(output.shapes, 1.0));
        let time = start.elapsed();
        let has_picture = output.textures_delta.set.iter().any(|(id, _)| *id != egui::TextureId::default());
        output.textures_delta.clear();
        std::thread::sleep(FRAME.saturating_sub(time));
        (time, has_picture)
    }

    fn spawner(&self) -> Entity {
        self.app.world().resource::<Level>().spawners()[0]
    }

    fn verdicts(&self) -> &Verdicts {
        self.app.world().get(self.spawner()).unwrap()
    }

    fn report(&self) -> Option<&CheckReport> {
        self.verdicts().checks()[0].report().map(|report| &**report)
    }
}

fn print_spread(what: &str, mut times: Vec<Duration>) {
    times.sort();
    let [median, high] = [times[times.len() / 2], times[times.len() * 95 / 100]].map(|time| time.as_secs_f64() * 1e3);
    println!(
        "{what}: median {median:.2} ms ({:.2} of a frame at 60 Hz), 95th percentile {high:.2} ms",
        median / FRAME.as_secs_f64() / 1e3
    );
}

fn main() {
    // `cargo test` also runs this, but without `--bench`.
    if !std::env::args().any(|argument| argument == "--bench") {
        return;
    }
    let mut window = Window::open("cannon");
    let options = &mut window.app.world_mut().resource_mut::<CheckSettings>().into_inner().options;
    (options.precision, options.time_limit) = (100.0, None);
    window.frame(Some(egui::Key::F5));
    while window.report().is_none_or(|report| report.regions().count() < 100_000) {
        window.frame(None);
    }
    print_spread("A frame while a check with 100,000 regions runs", (0..200).map(|_| window.frame(None).0).collect());
    assert!(window.verdicts().is_busy());

    window = Window::open("bouncing_ball");
    window.frame(Some(egui::Key::F5));
    let edit = |least: u8| {
        (0..20).for_each(|_| _ = window.frame(None));
        let (spawner, start) = (window.spawner(), Instant::now());
        window.app.world_mut().get_mut::<Spawner>(spawner).unwrap().vars.set("vx", f32::from(least)..=60.0);
        loop {
            let (before, (time, has_picture)) = (start.elapsed(), window.frame(None));
            if has_picture && window.report().is_some_and(|report| report.axes[2].range[0] == f32::from(least)) {
                return before + time;
            }
        }
    };
    print_spread("From an edit of the ball to its first overlay", (1..=20).map(edit).collect());
}
