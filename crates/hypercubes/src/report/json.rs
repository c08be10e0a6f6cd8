//! The JSON report. Regions are written as they are made, as there may be a million.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use super::{CheckReport, Exits, Illustration, Report};
use crate::domains::Trapezoid;
use crate::ir::Operation;
use crate::regions::{self, Cut, Outcome, Verdict};
use crate::search::Stop;
use crate::surveys::{Doubt, Safety};

const VERSION: u32 = 1;

#[derive(Serialize)]
struct Whole<'a> {
    version: u32,
    checks: Vec<Entry<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    errors: Vec<Problem<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    shard: Option<[u32; 2]>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Entry<'a> {
    Fresh(Box<Check<'a>>),
    Written(&'a RawValue),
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
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    level: Option<&'a str>,
    spawner: &'a str,
    name: &'a str,
    outcome: Outcome,
    require: f64,
    yes: f64,
    no: f64,
    maybe: f64,
    axes: Vec<&'a str>,
    ranges: Vec<[f64; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<Counterexample>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exits: Option<Exits>,
    #[serde(skip_serializing_if = "Option::is_none")]
    doubt: Option<Doubt>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sampled: Option<Sampled>,
    #[serde(skip_serializing_if = "<[String]>::is_empty")]
    invariants: &'a [String],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    hazards: Vec<Hazard<'a>>,
    assumptions: &'a [String],
    #[serde(skip_serializing_if = "<[String]>::is_empty")]
    warnings: &'a [String],
    #[serde(skip_serializing_if = "<[String]>::is_empty")]
    gaps: &'a [String],
    stop: Option<Stop>,
    cells: u64,
    words: Words,
    #[serde(skip_serializing_if = "Option::is_none")]
    envelope: Option<Envelope<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pictures: Option<&'a Illustration>,
    #[serde(skip_serializing_if = "Option::is_none")]
    regions: Option<Regions<'a>>,
}

#[derive(Serialize)]
struct Sampled {
    even: usize,
    estimated_yes: f64,
    at_least: f64,
    accepted: bool,
    plays: Vec<Play>,
}

#[derive(Serialize)]
struct Play {
    spawn: Vec<f64>,
    passes: bool,
}

/// The text report's lines.
#[derive(Serialize)]
struct Words {
    property: String,
    sentence: String,
    remarks: Vec<String>,
}

#[derive(Serialize)]
struct Hazard<'a> {
    operation: Operation,
    safety: Safety,
    file: Option<&'a str>,
    line: usize,
    column: usize,
    code: &'a str,
    words: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<Counterexample>,
}

#[derive(Serialize)]
struct Envelope<'a> {
    ticks: u32,
    seconds_per_tick: f64,
    variables: Vec<Bounds<'a>>,
    corridor: Vec<[[f64; 2]; 2]>,
}

#[derive(Serialize)]
struct Bounds<'a> {
    name: &'a str,
    steps: &'a [Trapezoid],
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
    let run = |failure: &regions::Counterexample| Counterexample {
        spawn: names().zip(&failure.spawn).map(|(name, value)| (name.to_owned(), f64::from(*value).into())).collect(),
        tick: failure.tick,
        draws: failure.draws.iter().copied().map(f64::from).collect(),
    };
    let hazards = report.hazards.iter().map(|hazard| {
        let ((file, line, column), counterexample) = (hazard.place(), hazard.counterexample.as_ref().map(run));
        Hazard {
            operation: hazard.operation,
            safety: hazard.safety,
            file,
            line,
            column,
            code: hazard.code(),
            words: report.describe(hazard),
            counterexample,
        }
    });
    let play =
        |play: &super::Play| Play { spawn: play.spawn.iter().copied().map(f64::from).collect(), passes: play.passes };
    let sampled = report.sampled.as_ref().map(|sampled| Sampled {
        even: sampled.even,
        estimated_yes: sampled.estimated_yes,
        at_least: sampled.at_least,
        accepted: sampled.is_accepted,
        plays: sampled.plays.iter().map(play).collect(),
    });
    Check {
        scene: &report.scene,
        line: report.line,
        level: report.level.as_deref(),
        spawner: &report.spawner,
        name: &report.check.name,
        outcome: report.outcome,
        require: report.check.require,
        yes: report.yes,
        no: report.no,
        maybe: report.maybe,
        axes: names().collect(),
        ranges: report.axes.iter().map(|axis| axis.range.map(f64::from)).collect(),
        counterexample: report.counterexample.as_ref().map(run),
        invariants: &report.invariants,
        hazards: hazards.collect(),
        exits: report.exits,
        doubt: report.doubt,
        sampled,
        assumptions: &report.assumptions,
        warnings: &report.warnings,
        gaps: &report.gaps,
        stop: report.stop,
        cells: report.cells_tried,
        words: Words { property: report.property(), sentence: report.sentence(), remarks: report.remarks() },
        envelope: report.envelope.as_ref().map(|envelope| Envelope {
            ticks: envelope.ticks,
            seconds_per_tick: report
                .clock
                .seconds(1, None)
                .map_or(report.timestep.seconds(), |[least, most]| least.midpoint(most)),
            variables: envelope.variables.iter().map(|(name, steps)| Bounds { name, steps }).collect(),
            corridor: envelope.corridor.iter().map(|sides| sides.map(|side| side.map(f64::from))).collect(),
        }),
        pictures: report.illustration.as_ref(),
        regions: with_regions.then_some(Regions(report)),
    }
}

impl CheckReport {
    /// Its entry in a JSON report.
    #[doc(hidden)]
    pub fn to_json(&self, with_regions: bool) -> serde_json::Result<Box<RawValue>> {
        serde_json::value::to_raw_value(&check(self, with_regions))
    }
}

impl Report {
    /// Writes the report as one line of JSON. It holds no times, so equal analyses give equal bytes.
    pub fn write_json(&self, out: impl Write, with_regions: bool) -> io::Result<()> {
        self.write_json_with(out, with_regions, &[])
    }

    /// The same, with entries that have been written before, each with its place among all the checks.
    #[doc(hidden)]
    pub fn write_json_with(
        &self,
        out: impl Write,
        with_regions: bool,
        written: &[(usize, Box<RawValue>)],
    ) -> io::Result<()> {
        let errors = self.errors.iter().map(|error| {
            let place = error.place();
            let (file, line, column) =
                (place.map(|place| place.0), place.map(|place| place.1), place.map(|place| place.2));
            Problem { message: error.message(), hint: error.hint(), file, line, column }
        });
        let mut checks: Vec<_> = self.checks.iter().map(|it| Entry::Fresh(check(it, with_regions).into())).collect();
        written.iter().for_each(|(place, entry)| checks.insert(checks.len().min(*place), Entry::Written(entry)));
        let mut out = io::BufWriter::new(out);
        serde_json::to_writer(
            &mut out,
            &Whole { version: VERSION, checks, errors: errors.collect(), shard: self.shard },
        )?;
        writeln!(out)?;
        out.flush()
    }
}
