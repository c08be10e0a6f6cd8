//! Holds each check's yes share against an earlier report's, and finds the checks that are gone.

use hypercubes::Error;

use super::summary::{Check, Summary};
use crate::paths::resolved;
use crate::remark;

/// The most of a drop that is put down to spawns which are now undecided. The default precision leaves this much.
const EXCUSED: f64 = 0.01;

/// More than the rounding of a share.
const ROUNDING: f64 = 1e-8;

impl Check {
    /// Whether it is the same check as one of another report.
    pub fn is(&self, other: &Check) -> bool {
        (&self.level, &self.spawner, &self.name) == (&other.level, &other.spawner, &other.name)
            && resolved(&self.scene) == resolved(&other.scene)
    }
}

/// The checks of an earlier report.
pub struct Baseline {
    kept: Vec<Check>,
    lost: Vec<Check>,
}

impl Baseline {
    pub fn new(summary: Summary) -> Baseline {
        Baseline { kept: summary.checks, lost: Vec::new() }
    }

    /// Sets apart the checks that this run should have had, and has not.
    pub fn with_lost(self, is_lost: impl Fn(&Check) -> bool) -> Baseline {
        let (lost, kept) = self.kept.into_iter().partition(is_lost);
        Baseline { kept, lost }
    }

    pub(super) fn compare(self, summary: &mut Summary) -> Result<(), Error> {
        let mut has_matched = false;
        for check in &mut summary.checks {
            let Some(old) = self.kept.iter().find(|old| old.is(check)) else {
                remark(&format!("{} is not in the baseline", check.title()));
                continue;
            };
            has_matched = true;
            check.drop = (check.yes + check.maybe.min(EXCUSED) + ROUNDING < old.yes).then(|| {
                let [old, new] = [old.yes, check.yes].map(|share| share * 100.0);
                format!("the yes share has dropped from {old:.2}% in the baseline to {new:.2}%")
            });
        }
        // The checks of a broken file are not gone, and its error fails the run.
        let is_broken = |old: &Check| {
            summary.errors.iter().any(|error| error.file.as_deref().map(resolved) == Some(resolved(&old.scene)))
        };
        summary.gone = self.lost.into_iter().filter(|old| !is_broken(old)).collect();
        // One shard may well have nothing but new checks.
        if has_matched || summary.shard.is_some() || summary.checks.is_empty() {
            return Ok(());
        }
        let hint = "checks are matched by their names and the paths of their scenes: run it from the same folder";
        Err(Error::new("the baseline has none of these checks").with_hint(hint.to_owned()))
    }
}
