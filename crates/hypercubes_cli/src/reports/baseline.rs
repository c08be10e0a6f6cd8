//! Holds each check's yes share against an earlier report's.

use hypercubes::Error;

use super::summary::{Check, Summary};
use crate::remark;

/// The most of a drop that is put down to spawns which are now undecided. The default precision leaves this much.
const EXCUSED: f64 = 0.01;

/// More than the rounding of a share.
const ROUNDING: f64 = 1e-8;

/// A path is written in other ways on other machines.
fn identity(check: &Check) -> (Vec<&str>, &str, &str) {
    (check.scene.split(['/', '\\']).filter(|part| !["", "."].contains(part)).collect(), &check.spawner, &check.name)
}

pub(super) fn compare(summary: &mut Summary, baseline: &Summary) -> Result<(), Error> {
    let mut has_matched = false;
    for check in &mut summary.checks {
        let Some(old) = baseline.checks.iter().find(|old| identity(old) == identity(check)) else {
            remark(&format!("{} is not in the baseline", check.title()));
            continue;
        };
        has_matched = true;
        check.drop = (check.yes + check.maybe.min(EXCUSED) + ROUNDING < old.yes).then(|| {
            format!(
                "the yes share has dropped from {:.2}% in the baseline to {:.2}%",
                old.yes * 100.0,
                check.yes * 100.0
            )
        });
    }
    // One shard may well have nothing but new checks.
    if has_matched || summary.shard.is_some() || summary.checks.is_empty() {
        return Ok(());
    }
    let hint = "checks are matched by their names and the paths of their scenes: run it from the same folder";
    Err(Error::new("the baseline has none of these checks").with_hint(hint.to_owned()))
}
