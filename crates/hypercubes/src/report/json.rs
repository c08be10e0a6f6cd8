//! The JSON report. Regions are written as they are made, as there may be a million.

use std::io::{self, Write};

use serde::{Serialize, Serializer};

use super::{CheckReport, Cut, Doubt, Exits, Outcome, Report, Stop, Verdict};

const VERSION: u32 = 1;

#[derive(Serialize)]
struct Whole<'a> {
    version: u32,
    checks: Vec<Check<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    errors: Vec<Problem<'a>>,
}

#[derive(Serialize)]
struct Problem<'a> {
    message: &'a str,
    hint: Option<&'a str>,
    file: Option<&'a str>,
    line: Option<usize>,
    column: Option<usize>,
}

#[derive(Serialize)]
struct Check<'a> {
    scene: &'a str,
    spawner: &'a str,
    name: &'a str,
    outcome: Outcome,
    require: f64,
    yes: f64,
    no: f64,
    maybe: f64,
    axes: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<Counterexample>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exits: Option<Exits>,
    #[serde(skip_serializing_if = "Option::is_none")]
    doubt: Option<Doubt>,
    assumptions: &'a [String],
    #[serde(skip_serializing_if = "<[String]>::is_empty")]
    gaps: &'a [String],
    stop: Option<Stop>,
    cells: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    regions: Option<Regions<'a>>,
}

/// Each f32 is written as the f64 of the same value, so it reads back the same as either.
#[derive(Serialize)]
struct Counterexample {
    spawn: serde_json::Map<String, serde_json::Value>,
    tick: Option<u32>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    draws: Vec<f64>,
}

#[derive(Serialize)]
struct Region {
    verdict: Verdict,
    #[serde(rename = "box")]
    bounds: Vec<[f64; 2]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    cuts: Vec<Cut>,
}

struct Regions<'a>(&'a CheckReport);

impl Serialize for Regions<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.regions().map(|region| Region {
            verdict: region.verdict,
            bounds: region.bounds.iter().map(|side| side.map(f64::from)).collect(),
            cuts: region.cuts,
        }))
    }
}

fn check(report: &CheckReport, with_regions: bool) -> Check<'_> {
    let names = || report.axes.iter().map(|axis| axis.name.as_str());
    Check {
        scene: &report.scene,
        spawner: &report.spawner,
        name: &report.check.name,
        outcome: report.outcome,
        require: report.check.require,
        yes: report.yes,
        no: report.no,
        maybe: report.maybe,
        axes: names().collect(),
        counterexample: report.counterexample.as_ref().map(|failure| Counterexample {
            spawn: names()
                .zip(&failure.spawn)
                .map(|(name, value)| (name.to_owned(), f64::from(*value).into()))
                .collect(),
            tick: failure.tick,
            draws: failure.draws.iter().copied().map(f64::from).collect(),
        }),
        exits: report.exits,
        doubt: report.doubt,
        assumptions: &report.assumptions,
        gaps: &report.gaps,
        stop: report.stop,
        cells: report.cells_tried,
        regions: with_regions.then_some(Regions(report)),
    }
}

impl Report {
    /// Writes the report as one line of JSON. It holds no times, so equal analyses give equal bytes.
    pub fn write_json(&self, out: impl Write, with_regions: bool) -> io::Result<()> {
        let errors = self.errors.iter().map(|error| {
            let place = error.place();
            let (file, line, column) =
                (place.map(|place| place.0), place.map(|place| place.1), place.map(|place| place.2));
            Problem { message: error.message(), hint: error.hint(), file, line, column }
        });
        let checks = self.checks.iter().map(|report| check(report, with_regions)).collect();
        let mut out = io::BufWriter::new(out);
        serde_json::to_writer(&mut out, &Whole { version: VERSION, checks, errors: errors.collect() })?;
        writeln!(out)?;
        out.flush()
    }
}
