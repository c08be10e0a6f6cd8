//! The `hypercubes` command.

mod cache;
mod folders;
mod guess;
mod input;
mod inspect;
mod jobs;
mod new;
mod paths;
mod report;
mod reports;
mod simulate;
mod suggest;
mod verify;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use hypercubes::Error;

const AFTER_HELP: &str = "\
Examples:
  hypercubes new level.ron
  hypercubes new caves.ron --from assets/caves.ldtk
  hypercubes verify level.ron
  hypercubes verify level.ron --set speed=10..25 --json report.json
  hypercubes verify assets --html report.html --junit junit.xml --github
  hypercubes suggest level.ron --lock angle
  hypercubes simulate level.ron --set speed=12 > path.csv

Exit status: 0 all proved, 1 some check refuted, 2 bad input or usage, 3 none refuted but some unknown.";

/// Proves what a game's physics loop does, for every spawn in a range.
#[derive(Parser)]
#[command(name = "hypercubes", version, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Finds the spawns that surely pass each check, and those that surely fail
    Verify(verify::Arguments),
    /// Merges JSON reports, and turns them into other kinds
    Report(report::Arguments),
    /// Finds the largest ranges on which a check can be proved
    Suggest(suggest::Arguments),
    /// Prints the path of one spawn as CSV
    Simulate(simulate::Arguments),
    /// Lists what an LDtk project or a Tiled map has
    Inspect(inspect::Arguments),
    /// Writes a commented scene to start from
    New(new::Arguments),
    /// Prints a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// The error for a failed write. A reader that has closed the pipe has all that it wants.
fn written(result: io::Result<()>, name: &str) -> Result<(), Error> {
    match result {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::new(format!("cannot write {name}: {error}")))
        }
        _ => Ok(()),
    }
}

fn print(text: impl std::fmt::Display) -> Result<(), Error> {
    written(writeln!(io::stdout(), "{text}"), "the output")
}

fn complain(error: &Error) {
    // There is nowhere left to report a failure of this.
    let _ = writeln!(io::stderr(), "{error}");
}

/// Says something beside the output.
fn remark(line: &str) {
    let _ = writeln!(io::stderr(), "{}", hypercubes::printable(line));
}

fn main() -> ExitCode {
    let result = match Arguments::parse().command {
        Command::Verify(arguments) => verify::run(&arguments),
        Command::Report(arguments) => report::run(&arguments),
        Command::Suggest(arguments) => suggest::run(&arguments),
        Command::Simulate(arguments) => simulate::run(&arguments).map(|()| 0),
        Command::Inspect(arguments) => inspect::run(&arguments).map(|()| 0),
        Command::New(arguments) => new::run(&arguments).map(|()| 0),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "hypercubes", &mut script);
            print(String::from_utf8_lossy(&script)).map(|()| 0)
        }
    };
    ExitCode::from(result.inspect_err(complain).unwrap_or(2))
}
