//! `hypercubes verify`.

use std::time::Duration;

use clap::{Args, ValueEnum};
use hypercubes::{Cancel, CheckReport, Domain, Envelope, Error, Options, Report};
use indicatif::{ProgressBar, ProgressStyle};

use crate::jobs::{Job, Selection};
use crate::reports::{self, Outputs};
use crate::{complain, print};

const EXAMPLES: &str = "\
Examples:
  hypercubes verify assets
  hypercubes verify level.ron --check exits --set speed=10..25 --html report.html
  hypercubes verify assets --max-cells 50000 --shard 2/4 --json shard-2.json --pictures";

/// The exit status of a process that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

#[derive(Clone, Copy, ValueEnum)]
enum DomainName {
    /// Boxes first, and the others where they pay
    Auto,
    /// Only sets of boxes
    Boxes,
    /// Only sets of constrained zonotopes
    Zonotopes,
    /// Only invariants of parallelotopes
    Parallelotopes,
    /// Only sets of boxes with holes
    Donuts,
}

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    selection: Selection,
    /// Refine until P percent is decided and the outcome is known
    #[arg(long, value_name = "P", default_value_t = 99.0, value_parser = percentage)]
    precision: f64,
    /// Seconds for each check [default: 5, or no limit with --max-cells]
    #[arg(long, value_name = "S", value_parser = positive)]
    time_limit: Option<f64>,
    /// Stop after N cells, so that the report is the same on every machine
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    max_cells: Option<u64>,
    /// Threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Force one abstract domain, for comparison
    #[arg(long, value_enum, default_value = "auto", conflicts_with = "published")]
    domain: DomainName,
    /// Run Algorithm 1 of the Parametric Hypercubes paper as printed
    #[arg(long)]
    published: bool,
    /// With --published, halve the widths from 100 down to W [default: 3]
    #[arg(long, value_name = "W", requires = "published", value_parser = positive)]
    min_width: Option<f64>,
    #[command(flatten)]
    outputs: Outputs,
    /// Add the regions to the JSON report
    #[arg(long)]
    regions: bool,
    /// Add bounds on each variable over time to the JSON report
    #[arg(long, requires = "json")]
    envelope: bool,
    /// Add what `report --html` draws to the JSON report
    #[arg(long, requires = "json")]
    pictures: bool,
}

fn percentage(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number| (0.0..=100.0).contains(number)).ok_or("give a number from 0 to 100")
}

pub fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| *number > 0.0 && number.is_finite()).ok_or("give a number above 0")
}

impl Arguments {
    fn options(&self) -> Options {
        let mut options = Options::default();
        options.precision = self.precision;
        match self.time_limit {
            Some(seconds) => options.time_limit = Duration::try_from_secs_f64(seconds).ok(),
            None if self.max_cells.is_some() => options.time_limit = None,
            None => {}
        }
        options.max_cells = self.max_cells;
        options.threads = self.threads.map(usize::from);
        options.published = self.published.then(|| self.min_width.unwrap_or(3.0));
        options.domain = match self.domain {
            DomainName::Auto => Domain::Auto,
            DomainName::Boxes => Domain::Boxes,
            DomainName::Zonotopes => Domain::Zonotopes,
            DomainName::Parallelotopes => Domain::Parallelotopes,
            DomainName::Donuts => Domain::Donuts,
        };
        options
    }
}

fn verify(job: &Job, arguments: &Arguments, cancel: &Cancel) -> Result<CheckReport, Error> {
    let (Job { level, verifier, .. }, options) = (job, &arguments.options());
    // It draws only on a terminal, and only once a check has turned out to be slow.
    let style =
        ProgressStyle::with_template("  {bar:40} {msg} decided").unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(1000).with_style(style);
    let result = verifier.run_watched(options, cancel, |progress| {
        if progress.elapsed() > Duration::from_millis(100) {
            bar.set_position((progress.decided() * 1000.0) as u64);
            bar.set_message(format!("{:.1}%", (progress.decided() * 1000.0).floor() / 10.0));
        }
    });
    bar.finish_and_clear();
    let mut report = result?;
    report.locate(&level.file);
    if arguments.envelope {
        report.envelope = Some(Envelope::new(&level.scene, job.spawner, job.check, None, options, cancel)?);
    }
    if arguments.pictures || arguments.outputs.html.is_some() {
        report.illustrate(&level.scene)?;
    }
    Ok(if arguments.regions { report } else { report.without_regions() })
}

/// The first Ctrl-C ends the checks with what they have, and the second ends the process.
fn cancel_on_ctrl_c() -> Cancel {
    let cancel = Cancel::default();
    let switch = cancel.clone();
    // Without the handler, the first one does that.
    let _ = ctrlc::set_handler(
        move || if switch.is_cancelled() { std::process::exit(INTERRUPTED) } else { switch.cancel() },
    );
    cancel
}

pub fn run(arguments @ Arguments { selection, outputs, .. }: &Arguments) -> Result<u8, Error> {
    let (baseline, mut report) = (outputs.prepare()?, Report::default());
    let mut fail = |error: Error| {
        complain(&error);
        report.errors.push(error);
    };
    let levels = selection.levels(&mut fail)?;
    let (jobs, cancel) = (selection.jobs(&levels, &mut fail), cancel_on_ctrl_c());
    for job in &jobs {
        match verify(job, arguments, &cancel) {
            Ok(check) => {
                if !outputs.takes_output() {
                    print(format_args!("{check}\n"))?;
                }
                report.checks.push(check);
            }
            Err(error) => fail(job.level.file.locate(error)),
        }
    }
    report.shard = selection.shard;
    if !outputs.takes_output() && (report.checks.len() > 1 || report.shard.is_some()) {
        print(report.tally())?;
    }
    let mut json = Vec::new();
    report.write_json(&mut json, false).map_err(|error| Error::new(error.to_string()))?;
    let baseline = baseline.map(|baseline| baseline.with_lost(|old| selection.has_lost(&levels, old)));
    Ok(outputs.write(reports::parse("the report", &json)?, baseline, &|out| report.write_json(out, arguments.regions)))
}
