//! Finds safe ranges for a check, and proves them.

use std::time::Instant;

use super::Verifier;
use crate::Error;
use crate::executors::{Deadline, Meter};
use crate::options::{Cancel, Options};
use crate::regions::Outcome;
use crate::spelling::did_you_mean;
use crate::surveys::{RangeSearch, Suggestion};

impl Verifier {
    /// The largest ranges that it can find on which every spawn passes, with round ends. Those named in `locked` stay whole.
    ///
    /// It runs the check once to find them, and again to prove them. The time limit is for all of that.
    pub fn suggest(&self, locked: &[&str], options: &Options, cancel: &Cancel) -> Result<Option<Suggestion>, Error> {
        let names = || self.model.axes.iter().map(String::as_str);
        if let Some(name) = locked.iter().find(|name| !names().any(|known| known == **name)) {
            return Err(Error::new(format!("there is no range `{name}`")).with_hint(did_you_mean(name, names())));
        }
        let time = options.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let deadline = Deadline { time, cancelled: cancel.0.clone() };
        // Each step takes one of so many parts of the time that is left.
        let run = |bounds: &[[f32; 2]], precision: f64, parts: u32| {
            let time_limit = deadline.share(parts).time.map(|end| end.saturating_duration_since(Instant::now()));
            let max_cells = Some(options.max_cells.unwrap_or(20_000));
            self.within(bounds).run_watched(
                &Options { precision, time_limit, max_cells, ..options.clone() },
                cancel,
                |_| {},
            )
        };
        let report = run(&self.model.space.ranges, options.precision.max(99.5), 2)?;
        let suggestion = |bounds: Vec<[f32; 2]>| Suggestion {
            share: self.model.space.share_within(&self.model.space.rounded_out(&bounds)),
            ranges: names().map(str::to_owned).zip(bounds).collect(),
        };
        if report.outcome == Outcome::Proved {
            return Ok(Some(suggestion(report.axes.iter().map(|axis| axis.range).collect())));
        }
        // Coarser numbers keep further from the border, where a proof of its own may not get through.
        for (fineness, parts) in [(100.0, 2), (20.0, 2), (1000.0, 1)] {
            let share = deadline.share(4);
            let mut search = RangeSearch::new(
                &report.axes,
                &report.cells,
                &self.model.space,
                locked,
                fineness,
                Meter::with_ceiling(&share, options.work() / 4),
            );
            if let Some(bounds) = search.largest()
                && run(&bounds, options.precision, parts)?.outcome == Outcome::Proved
            {
                return Ok(Some(suggestion(bounds)));
            }
        }
        Ok(None)
    }
}
