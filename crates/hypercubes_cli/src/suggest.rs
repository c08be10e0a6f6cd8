//! `hypercubes suggest`.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use hypercubes::scene::{SceneFile, Var};
use hypercubes::{Cancel, Error, Options, Verifier};

use crate::input::{self, Setting};
use crate::print;
use crate::verify::positive;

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
    /// The check [default: the spawner's first]
    #[arg(long, value_name = "NAME")]
    check: Option<String>,
    /// Keep this range whole; repeatable
    #[arg(long, value_name = "NAME")]
    lock: Vec<String>,
    /// Override a variable with a value or a range
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<Setting>,
    /// Seconds to find the ranges and to prove them
    #[arg(long, value_name = "S", default_value_t = 15.0, value_parser = positive)]
    time_limit: f64,
    /// Put the ranges into the file, which keeps its comments
    #[arg(long)]
    write: bool,
}

/// Returns 0 if there are such ranges, and 3 if none were found.
pub fn run(arguments: &Arguments) -> Result<u8, Error> {
    let file = SceneFile::open(&arguments.scene)?;
    let mut scene = input::level(file.scene(), arguments.level.as_deref())?;
    input::check_names(&arguments.set, [&scene].into_iter())?;
    input::apply(&arguments.set, &mut scene)?;
    let spawner =
        input::choose("spawner", arguments.spawner.as_deref(), scene.spawners.iter().map(|spawner| &spawner.name))?;
    let check = input::choose(
        "check",
        arguments.check.as_deref(),
        scene.spawners[spawner].checks.iter().map(|check| &check.name),
    )?;
    let mut options = Options::default();
    options.time_limit = Duration::try_from_secs_f64(arguments.time_limit).ok();
    let locked: Vec<&str> = arguments.lock.iter().map(String::as_str).collect();
    let found = Verifier::new(&scene, spawner, check)
        .and_then(|verifier| verifier.suggest(&locked, &options, &Cancel::default()));
    let Some(suggestion) = found.map_err(|error| file.locate(error))? else {
        return print("No ranges were found on which the check can be proved. Lock fewer, or allow more time.")
            .map(|()| 3);
    };

    print(format_args!("Proved on these ranges, which keep {:.1}% of the spawns:", suggestion.share * 100.0))?;
    let ends = |var: Var| if let Var::IntRange(low, high) = var { [low as f32, high as f32] } else { var.ends() };
    for (name, range) in suggestion.ranges {
        let vars = &mut scene.spawners[spawner].vars;
        let Some(old) = vars.get(&name) else { continue };
        let ([low, high], [was_low, was_high]) = (ends(old.within(range)), ends(old));
        let was = if old.within(range) == old { String::new() } else { format!("  (was {was_low}..{was_high})") };
        print(format_args!("  --set {name}={low}..{high}{was}"))?;
        vars.set(&name, old.within(range));
    }
    if arguments.write {
        file.with_scene(scene).save(&arguments.scene)?;
        print(format_args!("Wrote {:?}.", file.name()))?;
    }
    Ok(0)
}
