//! `hypercubes verify`.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use hypercubes::{Cancel, CheckReport, Domain, Envelope, Error, Options, Report, Verifier};
use indicatif::{ProgressBar, ProgressStyle};

use crate::cache::Cache;
use crate::jobs::{self, Job, Level, Selection};
use crate::reports::{self, Outputs, Summary};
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
    /// Keep results in this folder, and skip the checks whose inputs have not changed
    #[arg(long, value_name = "FOLDER")]
    cache: Option<PathBuf>,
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

    fn has_pictures(&self) -> bool {
        self.pictures || self.outputs.html.is_some()
    }

    /// All that a report depends on, beside its check.
    fn settings(&self) -> String {
        let mut options = self.options();
        options.threads = None;
        format!("{:?}", (options, self.regions, self.envelope, self.has_pictures()))
    }
}

fn verify(job: &Job, verifier: &Verifier, arguments: &Arguments, cancel: &Cancel) -> Result<CheckReport, Error> {
    let (level, options) = (job.level, &arguments.options());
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
    if arguments.has_pictures() {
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
    // The checks of a file, and the levels of a scene, often meet the same mistake.
    let mut fail = |error: Error| {
        if !report.errors.contains(&error) {
            complain(&error);
            report.errors.push(error);
        }
    };
    let levels = selection.levels(&mut fail)?;
    let jobs = selection.jobs(&levels);
    let cache =
        arguments.cache.as_deref().map(|folder| Cache::open(folder, &arguments.settings(), &jobs)).transpose()?;
    let kept: Vec<_> = (0..jobs.len()).map(|place| cache.as_ref()?.get(place, &jobs[place])).collect();
    let fresh: Vec<&Job> = jobs.iter().zip(&kept).filter(|(_, kept)| kept.is_none()).map(|(job, _)| job).collect();
    let verifiers = jobs::compile(&fresh, arguments.options().threads)?;

    // No check of a level is run if any part of it is wrong.
    let mut broken: Vec<&Level> = Vec::new();
    for level in &levels {
        let own = fresh.iter().zip(&verifiers).filter(|(job, _)| std::ptr::eq(job.level, level));
        let first = own.filter_map(|(_, verifier)| verifier.as_ref().err()).next();
        if let Some(error) =
            first.map(|error| level.file.locate(error.clone())).or_else(|| selection.idle_errors(level))
        {
            fail(error);
            broken.push(level);
        }
    }
    let (mut verifiers, mut written, cancel) = (verifiers.into_iter(), Vec::new(), cancel_on_ctrl_c());
    let show = |text: std::fmt::Arguments| if outputs.takes_output() { Ok(()) } else { print(text) };
    for (place, (job, kept)) in jobs.iter().zip(kept).enumerate() {
        let verifier = kept.is_none().then(|| verifiers.next()?.ok()).flatten();
        if broken.iter().any(|level| std::ptr::eq(*level, job.level)) {
            continue;
        } else if let Some((check, entry)) = kept {
            show(format_args!("{check}\n  from the cache\n"))?;
            written.push((report.checks.len() + written.len(), entry));
        }
        match verifier.map(|verifier| verify(job, &verifier, arguments, &cancel)) {
            Some(Ok(check)) => {
                show(format_args!("{check}\n"))?;
                cache.iter().for_each(|cache| cache.put(place, &check, arguments.regions));
                report.checks.push(check);
            }
            Some(Err(error)) => fail(job.level.file.locate(error)),
            None => {}
        }
    }
    report.shard = selection.shard;
    let mut json = Vec::new();
    report.write_json_with(&mut json, false, &written).map_err(|error| Error::new(error.to_string()))?;
    let summary: Summary = reports::parse("the report", &json)?;
    if summary.checks.len() > 1 || report.shard.is_some() {
        show(format_args!("{}", summary.tally()))?;
    }
    let baseline = baseline.map(|baseline| baseline.with_lost(|old| selection.has_lost(&levels, old)));
    Ok(outputs.write(summary, baseline, &|out| report.write_json_with(out, arguments.regions, &written)))
}
