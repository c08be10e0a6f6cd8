//! Reports for CI. All are made from the JSON report, so one run and many merged ones give the same.

mod baseline;
mod drawing;
mod github;
mod html;
mod junit;
mod summary;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use hypercubes::Error;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::{complain, remark, written};
pub use baseline::Baseline;
pub use summary::{Check, Summary};

/// The version of the JSON report.
pub const VERSION: u32 = 1;

#[derive(Args)]
#[command(next_help_heading = "Reports")]
pub struct Outputs {
    /// Write the report as JSON; with -, to standard output and nothing else there
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Write it as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write it as one HTML page
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Print annotations for GitHub Actions
    #[arg(long)]
    github: bool,
    /// Fail if a check's yes share is lower than in this earlier JSON report, or the check is gone
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
}

pub fn parse<T: DeserializeOwned>(name: &str, json: &[u8]) -> Result<T, Error> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    // Windows shells write what is redirected to a file as UTF-16, or with a byte-order mark.
    let (text, ..) = encoding_rs::UTF_8.decode(json);
    let no_report = |error| {
        Error::new(format!("{name} is no report: {error}"))
            .with_hint("`hypercubes verify --json` writes one".to_owned())
    };
    match serde_json::from_str(&text).map_err(no_report)? {
        Versioned { version: VERSION } => serde_json::from_str(&text).map_err(no_report),
        Versioned { version } => Err(Error::new(format!("{name} is a report of version {version}, and not {VERSION}"))),
    }
}

pub fn read<T: DeserializeOwned>(path: &Path) -> Result<T, Error> {
    let name = path.display().to_string();
    parse(&name, &std::fs::read(path).map_err(|error| Error::new(format!("cannot read {name}: {error}")))?)
}

pub type Writer<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

pub fn save(path: &Path, write: Writer) -> Result<(), Error> {
    if path == "-" {
        return written(write(&mut io::stdout().lock()), "the output");
    }
    let folder = path.parent().map_or(Ok(()), std::fs::create_dir_all);
    written(folder.and_then(|()| write(&mut std::fs::File::create(path)?)), &path.display().to_string())
}

impl Outputs {
    fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.json, &self.junit, &self.html].into_iter().flatten()
    }

    /// Whether a report takes standard output for itself.
    pub fn takes_output(&self) -> bool {
        self.paths().any(|path| path == "-")
    }

    /// Finds mistakes before the long part of a run, and reads the baseline.
    pub fn prepare(&self) -> Result<Option<Baseline>, Error> {
        if let Some(path) =
            self.paths().find(|path| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("ron")))
        {
            let error = Error::new(format!("a report would be written over {}", path.display()));
            return Err(error.with_hint("give the flag a file of its own, such as `report.json`".to_owned()));
        }
        if let Some(path) = self.paths().find(|path| self.paths().filter(|other| other == path).count() > 1) {
            return Err(Error::new(format!("two reports would be written to {}", path.display())));
        }
        self.baseline.as_deref().map(|path| read(path).map(Baseline::new)).transpose()
    }

    /// Writes every report that it can, and returns the exit status.
    pub fn write(&self, mut summary: Summary, baseline: Option<Baseline>, json: Writer) -> u8 {
        let mut results = vec![baseline.map_or(Ok(()), |baseline| baseline.compare(&mut summary))];
        for check in &summary.checks {
            check.drop.iter().for_each(|drop| remark(&format!("DROPPED  {}: {drop}", check.title())));
        }
        summary.gone.iter().for_each(|check| remark(&format!("GONE  {}: {}", check.title(), Check::GONE)));
        if self.github {
            let mut out: Box<dyn Write> =
                if self.takes_output() { Box::new(io::stderr()) } else { Box::new(io::stdout()) };
            results.push(written(github::write(&summary, &mut out), "the output"));
        }
        let (junit, html): (Writer, Writer) = (&|out| junit::write(&summary, out), &|out| html::write(&summary, out));
        for (path, write) in [(&self.json, json), (&self.junit, junit), (&self.html, html)] {
            results.extend(path.as_deref().map(|path| save(path, write)));
        }
        let failures = results.into_iter().filter_map(Result::err).inspect(complain).count();
        if failures > 0 { 2 } else { summary.exit_code() }
    }
}
