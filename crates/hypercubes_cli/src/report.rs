//! `hypercubes report`.

use std::path::PathBuf;

use clap::Args;
use hypercubes::Error;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::print;
use crate::reports::{self, Outputs, Summary};

#[derive(Args)]
#[command(
    after_help = "Example:\n  hypercubes report shard-*.json --html report.html --junit junit.xml --baseline baseline.json"
)]
pub struct Arguments {
    /// JSON reports, such as those of all shards
    #[arg(required = true, value_name = "REPORT")]
    reports: Vec<PathBuf>,
    #[command(flatten)]
    outputs: Outputs,
}

/// A report whose checks are kept as they were written, with all that they have.
#[derive(Serialize, Deserialize)]
struct Verbatim {
    version: u32,
    checks: Vec<Box<RawValue>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    errors: Vec<serde_json::Value>,
}

/// A shard that is missing would let its checks pass unseen.
fn check_shards(summaries: &[Summary]) -> Result<(), Error> {
    let mut shards: Vec<[u32; 2]> = summaries.iter().filter_map(|summary| summary.shard).collect();
    shards.sort_unstable();
    let Some([_, all]) = shards.first().copied() else { return Ok(()) };
    if shards.iter().copied().eq((1..=all).map(|own| [own, all])) {
        return Ok(());
    }
    let given: Vec<String> = shards.iter().map(|[own, all]| format!("{own}/{all}")).collect();
    Err(Error::new(format!("these are the shards {}", given.join(", ")))
        .with_hint(format!("give each of the {all} once")))
}

pub fn run(Arguments { reports: paths, outputs }: &Arguments) -> Result<u8, Error> {
    let baseline = outputs.prepare()?;
    let (mut summaries, mut checks, mut errors) = (Vec::new(), Vec::new(), Vec::new());
    for path in paths {
        let (summary, verbatim): (Summary, Verbatim) = (reports::read(path)?, reports::read(path)?);
        checks.extend(summary.checks.iter().map(|check| (check.scene.clone(), check.line)).zip(verbatim.checks));
        // Every shard meets the same broken files.
        verbatim.errors.into_iter().for_each(|error| errors.extend((!errors.contains(&error)).then_some(error)));
        summaries.push(summary);
    }
    check_shards(&summaries)?;
    checks.sort_by(|a, b| a.0.cmp(&b.0));
    let merged =
        Verbatim { version: reports::VERSION, checks: checks.into_iter().map(|(_, check)| check).collect(), errors };
    let json = serde_json::to_vec(&merged).map_err(|error| Error::new(error.to_string()))?;
    let summary: Summary = reports::parse("the merged report", &json)?;
    if summary.checks.is_empty() && summary.errors.is_empty() {
        return Err(Error::new("these reports have no checks"));
    }
    if !outputs.takes_output() {
        print(&summary)?;
    }
    let baseline = baseline.map(|baseline| baseline.with_lost(|old| !summary.checks.iter().any(|check| check.is(old))));
    Ok(outputs.write(summary, baseline, &|out| out.write_all(&json).and_then(|()| writeln!(out))))
}
