//! `hypercubes verify`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ValueEnum};
use hypercubes::scene::{Scene, SceneFile};
use hypercubes::{Cancel, CheckReport, Domain, Error, Options, Report, Verifier};
use indicatif::{ProgressBar, ProgressStyle};

use crate::input::{self, Setting};
use crate::{complain, print, written};

#[derive(Clone, Copy, ValueEnum)]
enum DomainName {
    /// Boxes first, and zonotopes where they pay
    Auto,
    /// Only sets of boxes
    Boxes,
    /// Only sets of constrained zonotopes
    Zonotopes,
}

#[derive(Args)]
pub struct Arguments {
    /// Scene files
    #[arg(required = true, value_name = "SCENE")]
    scenes: Vec<PathBuf>,
    /// Refine until P percent is decided and the outcome is known
    #[arg(long, value_name = "P", default_value_t = 99.0, value_parser = percentage)]
    precision: f64,
    /// Seconds for each check [default: 5, or no limit with --max-cells]
    #[arg(long, value_name = "S", value_parser = positive)]
    time_limit: Option<f64>,
    /// Stop after N cells, so that the report is the same on every machine
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    max_cells: Option<u64>,
    /// Override a variable with a value or a range, as in vx=25..60
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<Setting>,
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
    /// Write the report as JSON; with -, to standard output and nothing else there
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Add the regions to the JSON report
    #[arg(long)]
    regions: bool,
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
        };
        options
    }
}

/// A check, with the file that its errors point into.
struct Job<'a> {
    file: &'a SceneFile,
    verifier: Verifier,
}

fn jobs<'a>(file: &'a SceneFile, settings: &[Setting]) -> Result<Vec<Job<'a>>, Error> {
    let mut scene: Scene = file.scene().clone();
    input::apply(settings, &mut scene)?;
    let verifiers = Verifier::all(&scene).map_err(|error| file.locate(error))?;
    Ok(verifiers.into_iter().map(|verifier| Job { file, verifier }).collect())
}

fn verify(Job { file, verifier }: &Job, options: &Options, cancel: &Cancel) -> Result<CheckReport, Error> {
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
    let mut report = result.map_err(|error| file.locate(error))?;
    report.scene = file.name().to_owned();
    Ok(report)
}

pub fn run(arguments: &Arguments) -> Result<u8, Error> {
    let mut report = Report::default();
    let mut fail = |error: Error| {
        complain(&error);
        report.errors.push(error);
    };
    let files: Vec<SceneFile> =
        arguments.scenes.iter().filter_map(|path| SceneFile::open(path).map_err(&mut fail).ok()).collect();
    if files.len() == arguments.scenes.len() {
        input::check_names(&arguments.set, files.iter().map(SceneFile::scene))?;
    }
    let jobs: Vec<Job> =
        files.iter().filter_map(|file| jobs(file, &arguments.set).map_err(&mut fail).ok()).flatten().collect();

    let cancel = Cancel::default();
    let switch = cancel.clone();
    // Without the handler, Ctrl-C just ends the process.
    let _ = ctrlc::set_handler(move || switch.cancel());
    let (options, prints_json) = (arguments.options(), arguments.json.as_deref() == Some(Path::new("-")));
    for job in &jobs {
        match verify(job, &options, &cancel) {
            Ok(check) => {
                if !prints_json {
                    print(format_args!("{check}\n"))?;
                }
                report.checks.push(if arguments.regions { check } else { check.without_regions() });
            }
            Err(error) => {
                complain(&error);
                report.errors.push(error);
            }
        }
    }

    if !prints_json && report.checks.len() > 1 {
        print(report.tally())?;
    }
    match &arguments.json {
        Some(_) if prints_json => {
            written(report.write_json(std::io::stdout().lock(), arguments.regions), "the output")?
        }
        Some(path) => {
            let result = std::fs::File::create(path).and_then(|file| report.write_json(file, arguments.regions));
            written(result, &path.display().to_string())?;
        }
        None => {}
    }
    Ok(report.exit_code())
}
