//! `hypercubes simulate`.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use clap::Args;
use hypercubes::scene::{SceneFile, Span, Var};
use hypercubes::{Draws, Error, Run, Simulator};

use crate::input::{self, Setting};
use crate::written;

/// How long a body is followed when no check says.
const USUAL_SPAN: Span = Span::Seconds(10.0);

#[derive(Args)]
pub struct Arguments {
    /// A scene file
    scene: PathBuf,
    /// The level of its level file [default: the first]
    #[arg(long, value_name = "NAME")]
    level: Option<String>,
    /// The spawner [default: the first]
    #[arg(long, value_name = "NAME")]
    spawner: Option<String>,
    /// Give a variable a value; a range that is left is taken at its middle
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<Setting>,
    /// Ticks to run [default: those of the longest check, or 10 seconds]
    #[arg(long, value_name = "N")]
    ticks: Option<u32>,
    /// The seed of `random`
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// What `random` gives first, as in a counterexample's draws
    #[arg(long, value_name = "A,B,…", value_delimiter = ',', allow_hyphen_values = true, conflicts_with = "seed")]
    draws: Vec<f32>,
}

fn write_row(out: &mut impl Write, run: &Run) -> io::Result<()> {
    write!(out, "{},{}", run.tick(), run.seconds() as f32)?;
    for value in run.values() {
        match value {
            Var::Bool(flag) => write!(out, ",{flag}")?,
            Var::Int(whole) => write!(out, ",{whole}")?,
            number => write!(out, ",{}", number.ends()[0])?,
        }
    }
    writeln!(out)
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let file = SceneFile::open(&arguments.scene)?;
    let mut scene = input::level(file.scene(), arguments.level.as_deref())?;
    let spawner =
        input::choose("spawner", arguments.spawner.as_deref(), scene.spawners.iter().map(|spawner| &spawner.name))?;
    input::check_names(&arguments.set, [&scene].into_iter())?;
    input::apply(&arguments.set, &mut scene)?;
    let mut simulator = Simulator::new(&scene, spawner, None).map_err(|error| file.locate(error))?;
    let spawner = &scene.spawners[spawner];
    let mut spans: Vec<Span> = match arguments.ticks {
        Some(ticks) => vec![Span::Ticks(ticks)],
        None => {
            spawner.checks.iter().map(|check| check.property.span()).filter(|span| *span != Span::Forever).collect()
        }
    };
    if spans.is_empty() {
        spans.push(USUAL_SPAN);
    }
    let ticks = spans.iter().filter_map(|span| spawner.ticks(*span, scene.timestep)).max().unwrap_or(0);
    // How many frames some seconds have is only known once they have passed.
    let counts = |run: &Run| {
        spans.iter().any(|span| match *span {
            Span::Seconds(seconds) if spawner.frames.is_some() => run.seconds() <= seconds * (1.0 + 1e-6),
            span => span.ticks(scene.timestep).is_some_and(|ticks| run.tick() <= ticks),
        })
    };
    let spawn = simulator.usual_spawn();
    let draws =
        if arguments.draws.is_empty() { Draws::seeded(arguments.seed) } else { Draws::replaying(&arguments.draws) };
    let mut run = simulator.spawn(&spawn, draws).map_err(|error| file.locate(error))?;

    // Variables are named as in Rust, so no header needs quotes or can be taken for a formula.
    let mut out = BufWriter::new(io::stdout().lock());
    let mut result =
        writeln!(out, "{}", ["tick", "seconds"].into_iter().chain(simulator.variables()).collect::<Vec<_>>().join(","));
    while result.is_ok() && counts(&run) {
        result = write_row(&mut out, &run);
        if run.tick() == ticks {
            break;
        }
        simulator.step(&mut run).map_err(|error| file.locate(error))?;
    }
    written(result.and_then(|()| out.flush()), "the output")
}
