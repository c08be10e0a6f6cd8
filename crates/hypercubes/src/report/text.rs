//! A check's result in a designer's words.

use std::fmt;

use super::borders::borders;
use super::{CheckReport, Outcome, Reason, Report, Stop, Verdict};
use crate::error::printable;
use crate::scene::Property;

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(["no", "yes", "maybe"][self.index()])
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(match self {
            Outcome::Proved => "proved",
            Outcome::Refuted => "refuted",
            Outcome::Unknown => "unknown",
        })
    }
}

impl fmt::Display for Property {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let line = |text: &str| printable(&text.split_whitespace().collect::<Vec<_>>().join(" "));
        match self {
            Property::At { time, holds } => write!(out, "`{}` after {time}", line(holds)),
            Property::Reach { within, goal, avoid: None } => write!(out, "`{}` within {within}", line(goal)),
            Property::Reach { within, goal, avoid: Some(avoid) } => {
                write!(out, "`{}` within {within}, and before `{}`", line(goal), line(avoid))
            }
            Property::Always { during, holds } => write!(out, "`{}` for {during}", line(holds)),
            Property::NeverNan { during } => write!(out, "no variable is NaN for {during}"),
            Property::Exits { zone, within } => write!(out, "exits {} within {within}", line(zone)),
        }
    }
}

/// A share as a percentage that is never rounded to all or nothing.
fn percent(share: f64, round: fn(f64) -> f64) -> String {
    match share {
        0.0 | 1.0 => format!("{}%", share * 100.0),
        _ if share < 0.001 => "under 0.1%".to_owned(),
        _ if share > 0.999 => "over 99.9%".to_owned(),
        _ => format!("{:.1}%", round(share * 1000.0) / 10.0),
    }
}

impl CheckReport {
    /// The result in one sentence, such as "61.5% of spawns surely exit, 37.5% surely do not".
    pub fn sentence(&self) -> String {
        let verb = if matches!(self.check.property, Property::Exits { .. }) { "exit" } else { "pass" };
        let mut sentence = match (self.yes, self.no) {
            (1.0, _) => format!("Every spawn surely {}", if verb == "exit" { "exits" } else { "passes" }),
            (_, 1.0) => "Every spawn surely fails".to_owned(),
            _ => format!(
                "{} of spawns surely {verb}, {} surely do not, {} undecided",
                percent(self.yes, f64::floor),
                percent(self.no, f64::floor),
                percent(self.maybe, f64::ceil)
            ),
        };
        if let Some(bodies) = self.exits.and_then(|exits| exits.live_bodies) {
            sentence += &format!("; at most {bodies} alive at once");
        }
        sentence
    }

    fn moment(&self, tick: u32) -> String {
        format!("tick {tick} ({:.2} s)", f64::from(tick) * self.seconds_per_tick)
    }

    /// What else there is to say, a line each: borders, times, a failure, the undecided part and assumptions.
    pub fn remarks(&self) -> Vec<String> {
        let mut lines: Vec<String> = self.gaps.iter().map(|gap| format!("GAP: {gap}")).collect();
        for border in borders(self) {
            let side = if border.is_above { "above" } else { "below" };
            lines.push(format!("every {} {side} {} is {}", self.axes[border.axis].name, border.value, border.verdict));
        }
        let idle = self.axes.iter().filter(|axis| !axis.matters && axis.range[0] < axis.range[1]);
        lines.extend(idle.map(|axis| format!("{} makes no difference", axis.name)));
        if let Some(exits) = self.exits {
            lines.push(format!(
                "yes spawns get there between {} and {}",
                self.moment(exits.earliest_tick),
                self.moment(exits.latest_tick)
            ));
        }
        if let Some(failure) = &self.counterexample {
            let values: Vec<_> =
                self.axes.iter().zip(&failure.spawn).map(|(axis, value)| format!("{} = {value}", axis.name)).collect();
            let spawn = if values.is_empty() { "the spawn".to_owned() } else { values.join(", ") };
            let luck = if failure.draws.is_empty() {
                String::new()
            } else {
                format!(", with {} random draws", failure.draws.len())
            };
            lines.push(match failure.tick {
                Some(tick) => format!("counterexample: {spawn} fails on {}{luck}", self.moment(tick)),
                None => format!("counterexample: {spawn} fails"),
            });
        }
        if let Some(doubt) = self.doubt {
            let reason = match (doubt.reason, self.stop) {
                (Reason::Border, _) => "lies near the border",
                (Reason::Chance, _) => "depends on chance",
                (Reason::Chaos, _) => "is chaotic: a tiny change of the spawn changes the verdict",
                (_, Some(Stop::CellLimit)) => "is left as the cell budget ran out",
                (_, Some(Stop::MemoryLimit)) => "is left as the regions reached their memory limit",
                (_, Some(Stop::Cancelled)) => "is left as the check was cancelled",
                (_, Some(Stop::Finished)) => "is left at the minimal width",
                _ => "is left as time ran out",
            };
            let estimate = format!("{:.0}% of {} samples from it passed", doubt.estimated_yes * 100.0, doubt.samples);
            lines.push(format!("the undecided part {reason} (estimate, not proved: {estimate})"));
        }
        lines.extend(self.assumptions.iter().map(|assumption| format!("assumes that {assumption}")));
        lines.iter().map(|line| printable(line)).collect()
    }
}

impl fmt::Display for CheckReport {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let scene = if self.scene.is_empty() { String::new() } else { format!("{}: ", self.scene) };
        let outcome = self.outcome.to_string().to_uppercase();
        writeln!(out, "{outcome}  {}", printable(&format!("{scene}{} / {}", self.spawner, self.check.name)))?;
        let required = if self.check.require < 100.0 {
            format!(", for at least {}% of spawns", self.check.require)
        } else {
            String::new()
        };
        writeln!(out, "  check: {}{required}", self.check.property)?;
        writeln!(out, "  {}", self.sentence())?;
        self.remarks().iter().try_for_each(|line| writeln!(out, "  - {line}"))?;
        let cells = if self.cells_tried == 1 { "cell" } else { "cells" };
        write!(out, "  {} {cells} in {:.3} s", self.cells_tried, self.elapsed.as_secs_f64())
    }
}

impl Report {
    /// How many checks have each outcome, as in "2 proved, 1 refuted, 0 unknown".
    pub fn tally(&self) -> String {
        let count =
            |outcome| format!("{} {outcome}", self.checks.iter().filter(|check| check.outcome == outcome).count());
        [Outcome::Proved, Outcome::Refuted, Outcome::Unknown].map(count).join(", ")
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.errors.iter().try_for_each(|error| writeln!(out, "{error}\n"))?;
        self.checks.iter().try_for_each(|check| writeln!(out, "{check}\n"))?;
        out.write_str(&self.tally())
    }
}
