//! Times the analysis. Every figure is a ratio within this one run, but for the times beside them.
//!
//! Arguments are scene files. With none, the bundled scenes are timed.

use std::hint::black_box;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use hypercubes::scene::{Scene, SceneFile, Span};
use hypercubes::{Cancel, Domain, Options, Vectors, Verifier};

const SHARES: [f64; 3] = [0.88, 0.99, 0.999];
const SCENES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../scenes");

fn bundled(name: &str) -> Scene {
    SceneFile::open(format!("{SCENES}/{name}.ron")).unwrap().scene().clone()
}

fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    options.precision = 99.9;
    change(&mut options);
    options
}

/// The least seconds of a few runs.
fn best_of(runs: usize, mut work: impl FnMut()) -> f64 {
    let time = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64()
    };
    (0..runs).map(time).fold(f64::MAX, f64::min)
}

/// Seconds for one play of the paper's ball as compiled Rust: 100 ticks.
fn native_play() -> f64 {
    let play = |spawn: u32| {
        let [mut px, mut py, mut vx, mut vy] = black_box([5.0, (spawn % 50) as f32, (spawn % 61) as f32, -27.0]);
        for _ in 0..100 {
            px += vx * 0.05;
            (py, vx, vy) = if py >= 0.0 { (py + vy * 0.05, vx, vy - 9.8 * 0.05) } else { (0.0, vx * 0.8, -vy * 0.8) };
        }
        black_box(px);
    };
    best_of(5, || (0..100_000).for_each(play)) / 1e5
}

/// When each of the shares was reached, and the share at the end.
fn milestones(scene: &Scene, options: &Options) -> ([Option<Duration>; 3], f64) {
    let mut times = [None; 3];
    let report = Verifier::new(scene, 0, 0).unwrap().run_watched(options, &Cancel::default(), |progress| {
        for (time, _) in times.iter_mut().zip(SHARES).filter(|(_, share)| progress.decided() >= *share) {
            time.get_or_insert(progress.elapsed());
        }
    });
    (times, report.map(|report| report.yes + report.no).unwrap())
}

fn time_scenes(paths: &[PathBuf]) {
    let play = native_play();
    println!(
        "A native play of the paper's ball takes {:.0} ns. Times are in ms, and in thousands of such plays.\n",
        play * 1e9
    );
    println!(
        "| Scene | To 88% | To 99% | To 99.9% | After 5 s | `--published`: to 88% | After 5 s |\n|---|--:|--:|--:|--:|--:|--:|"
    );
    let cell = |time: Option<Duration>| {
        time.map_or("-".to_owned(), |time| {
            format!("{:.1} ({:.0})", time.as_secs_f64() * 1e3, time.as_secs_f64() / play / 1e3)
        })
    };
    for path in paths {
        let scene = SceneFile::open(path).unwrap().scene().clone();
        let (times, decided) = milestones(&scene, &options(|_| {}));
        let (published, published_decided) = milestones(&scene, &options(|options| options.published = Some(1e-3)));
        let (name, times) = (path.file_stem().unwrap().display(), times.map(cell).join(" | "));
        println!(
            "| {name} | {times} | {:.1}% | {} | {:.1}% |",
            decided * 100.0,
            cell(published[0]),
            published_decided * 100.0
        );
    }
}

/// Seconds for each cell, under a budget of cells.
fn per_cell(scene: &Scene, cells: u64, change: impl FnOnce(&mut Options)) -> f64 {
    let mut options = options(change);
    (options.precision, options.time_limit, options.max_cells) = (100.0, None, Some(cells));
    let (verifier, mut tried) = (Verifier::new(scene, 0, 0).unwrap(), 1);
    best_of(3, || tried = verifier.run(&options).unwrap().cells_tried) / tried as f64
}

fn time_ratios() {
    println!("\n| Ratio | Scene | |\n|---|---|--:|");
    for name in ["bouncing_ball", "cannon", "gravity_well"] {
        let scene = bundled(name);
        for (domain, cells) in [(Domain::Boxes, 10_000), (Domain::Zonotopes, 1000)] {
            let time = |vectors| {
                per_cell(&scene, cells, |options| {
                    (options.domain, options.threads, options.vectors) = (domain, Some(1), vectors)
                })
            };
            let ratio = time(Vectors::Off) / time(Vectors::Widest);
            println!("| {domain:?} one by one, over the same in vector lanes | {name} | {ratio:.1} |");
        }
        let threads = |count| per_cell(&scene, 20_000, |options| options.threads = Some(count));
        println!("| One thread, over two | {name} | {:.2} |", threads(1) / threads(2));
    }
    let ticks = |ticks| {
        let mut scene = bundled("mechanics/drifting_car");
        *scene.spawners[0].checks[0].property.span_mut() = Span::Ticks(ticks);
        per_cell(&scene, 2000, |_| {})
    };
    println!("| Time for a cell with 1500 ticks, over 150 | drifting_car | {:.1} |", ticks(1500) / ticks(150));
}

fn main() {
    // `cargo test` also runs this, but without `--bench`.
    if !std::env::args().any(|argument| argument == "--bench") {
        return;
    }
    let mut paths: Vec<PathBuf> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).map(PathBuf::from).collect();
    if paths.is_empty() {
        time_ratios();
        let entries = [SCENES.to_owned(), format!("{SCENES}/levels"), format!("{SCENES}/mechanics")]
            .into_iter()
            .flat_map(|folder| std::fs::read_dir(folder).unwrap());
        paths = entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()).collect();
        paths.sort_by_key(|path| (path.components().count(), path.clone()));
        println!();
    }
    time_scenes(&paths);
}
