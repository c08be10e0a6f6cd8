//! Times large levels: a proof beside 50,000 things that it never touches, their loading, and many checks.

use std::fmt::Write;
use std::time::Instant;

use hypercubes::scene::{Scene, SceneFile};
use hypercubes::{Options, Outcome, Verifier};

const COUNT: usize = 50_000;
const COLUMNS: usize = 500;

/// The ball stays within this rectangle. The untouched things fill the level all round it.
const FREE: [[f32; 2]; 2] = [[-8.0, 110.0], [-8.0, 16.0]];

/// A throw over a floor, which about half of its spawns pass.
fn text(level: &str, colliders: &str, checks: usize) -> String {
    let check = |check| {
        format!(
            "(name: \"{check}\", property: Reach(within: Seconds(4.0), goal: \"pos.x > {}.0 && pos.y < 1.0\")),",
            50 + check % 5
        )
    };
    format!(
        "(version: 1, timestep: Hz(64), {level} colliders: [(shape: Floor(y: 0.0), restitution: 0.8),\n{colliders}],
        spawners: [(name: \"ball\", vars: {{\"pos.x\": 0.0, \"pos.y\": (1.0, 4.0), \"vel.x\": (8.0, 20.0), \"vel.y\": (0.0, 8.0)}},
        behaviours: [Gravity(9.8), Move, Bounce(radius: 0.25)], checks: [{}])])",
        (0..checks).map(check).collect::<String>()
    )
}

fn place(cell: usize) -> [f32; 2] {
    [(cell % COLUMNS) as f32 - 200.0, (cell / COLUMNS) as f32 - 100.0]
}

/// Half of the cells, at random, so that few tiles can be joined.
fn cells() -> Vec<usize> {
    let mut rng = fastrand::Rng::with_seed(1);
    let is_free = |cell: &usize| place(*cell).iter().zip(FREE).all(|(part, [low, high])| (low..high).contains(part));
    (0..).filter(|cell| !is_free(cell) && rng.bool()).take(COUNT).collect()
}

fn colliders() -> String {
    let mut text = String::new();
    for (kind, [x, y]) in cells().into_iter().map(place).enumerate() {
        let shape = match kind % 4 {
            0 => format!("Circle(centre: ({x}, {y}), radius: 0.4)"),
            1 => format!("Segment(from: ({x}, {y}), to: ({}, {}))", x + 0.5, y + 0.25),
            kind => format!("Box(centre: ({x}, {y}), size: (0.8, 0.5), angle: {})", (kind - 2) * 20),
        };
        _ = writeln!(text, "(shape: {shape}, restitution: 0.5, friction: 0.1),");
    }
    text
}

fn tiles() -> String {
    let cells = cells();
    let mut letters = vec!['.'; (cells[COUNT - 1] + 1).next_multiple_of(COLUMNS)];
    cells.into_iter().enumerate().for_each(|(kind, cell)| letters[cell] = ['#', '#', '#', '=', '/'][kind % 5]);
    let rows: Vec<String> = letters.chunks(COLUMNS).rev().map(String::from_iter).collect();
    format!("tiles: [(origin: (-200, -100), size: (1, 1), rows: {rows:?})],")
}

fn read(text: &str) -> Scene {
    SceneFile::parse("level.ron", text.as_bytes()).unwrap().scene().clone()
}

fn seconds<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = work();
    (start.elapsed().as_secs_f64(), result)
}

fn prove(verifier: &Verifier, precision: f64) {
    let mut options = Options::default();
    (options.precision, options.time_limit) = (precision, None);
    assert_eq!(verifier.run(&options).unwrap().outcome, Outcome::Refuted);
}

/// The most memory that the process has had, where the system tells it.
fn peak_megabytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim().trim_end_matches(" kB").parse::<u64>().ok()? / 1000)
}

fn main() {
    // `cargo test` also runs this, but without `--bench`.
    if !std::env::args().any(|argument| argument == "--bench") {
        return;
    }
    let plain = Verifier::new(&read(&text("", "", 1)), 0, 0).unwrap();
    println!("| {COUNT} untouched | Load | Peak memory | Proof to 97%, over that with none | 100 checks, over 10 |");
    println!("|---|--:|--:|--:|--:|");
    // Both are loaded before any proof, so that the peak is that of loading. The smaller goes first.
    let levels = [("tiles", tiles(), String::new()), ("colliders", String::new(), colliders())];
    let loads = levels.each_ref().map(|(_, level, colliders)| {
        let one = text(level, colliders, 1);
        let load = seconds(|| Verifier::new(&read(&one), 0, 0).unwrap()).0;
        (load, peak_megabytes().map_or("?".to_owned(), |megabytes| format!("{megabytes} MB")))
    });
    for ((name, level, colliders), (load, memory)) in levels.into_iter().zip(loads) {
        let large = Verifier::new(&read(&text(&level, &colliders, 1)), 0, 0).unwrap();
        // The two take turns, so that a busy moment of the machine does not fall on one alone.
        let turns = (0..7).map(|_| [&plain, &large].map(|verifier| seconds(|| prove(verifier, 97.0)).0));
        let [without, with] = turns.fold([f64::MAX; 2], |best, turn| [best[0].min(turn[0]), best[1].min(turn[1])]);
        drop(large);
        let [few, many] = [10, 100].map(|checks| {
            let text = text(&level, &colliders, checks);
            seconds(|| Verifier::all(&read(&text)).unwrap().iter().for_each(|verifier| prove(verifier, 80.0))).0
        });
        println!(
            "| {name} | {load:.2} s | {memory} | {:.2} ({with:.2} s) | {:.1} ({many:.1} s) |",
            with / without,
            many / few
        );
    }
}
