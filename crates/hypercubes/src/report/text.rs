//! A check's result in a designer's words.

use std::fmt;

use super::{CheckReport, Report, Sampled};
use crate::error::printable;
use crate::ir::Operation;
use crate::model::Clock;
use crate::regions::{Counterexample, Outcome, Verdict};
use crate::scene::{Property, Span};
use crate::search::Stop;
use crate::surveys::{Hazard, Reason, Safety, exit_seconds};

/// The most safe operations that get a line each.
const LISTED_SAFE: usize = 12;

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

impl fmt::Display for Operation {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(match self {
            Operation::Division => "division",
            Operation::Normalize => "normalize",
            Operation::Sqrt => "sqrt",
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
pub(crate) fn percent(share: f64, round: fn(f64) -> f64) -> String {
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
        if let Some(sampled) = &self.sampled {
            return sampled.sentence();
        }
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

    /// What some ticks come to, as in "7.68 to 8.70 s".
    fn seconds(&self, ticks: u32, spawn: Option<&[f32]>) -> Option<String> {
        let [least, most] = self.clock.seconds(ticks, spawn)?.map(|seconds| format!("{seconds:.2}"));
        Some(if least == most { format!("{most} s") } else { format!("{least} to {most} s") })
    }

    fn moment(&self, tick: u32, spawn: Option<&[f32]>) -> String {
        format!("tick {tick}{}", self.seconds(tick, spawn).map_or(String::new(), |seconds| format!(" ({seconds})")))
    }

    /// The number of ticks that the check lasts, if a variable `dt` makes them other than the timestep.
    fn ticks_of_own_length(&self) -> Option<u32> {
        self.check
            .property
            .span()
            .ticks(self.timestep)
            .filter(|_| !matches!(self.clock, Clock::Timestep(_) | Clock::Frames { .. }))
    }

    /// What was checked, with its time in ticks if its seconds would mislead.
    pub(super) fn property(&self) -> String {
        let mut property = self.check.property.clone();
        if let Some(ticks) = self.ticks_of_own_length() {
            *property.span_mut() = Span::Ticks(ticks);
        }
        property.to_string()
    }

    /// The spawn of a failing run, and when and with what luck it fails.
    fn run(&self, failure: &Counterexample) -> (String, String) {
        let values: Vec<_> =
            self.axes.iter().zip(&failure.spawn).map(|(axis, value)| format!("{} = {value}", axis.name)).collect();
        let luck = match failure.draws.len() {
            0 => String::new(),
            1 => ", with 1 random draw".to_owned(),
            count if matches!(self.clock, Clock::Frames { .. }) => {
                format!(", with {count} draws of frame lengths, inputs and chance")
            }
            count => format!(", with {count} random draws"),
        };
        let spawn = if values.is_empty() { "the spawn".to_owned() } else { values.join(", ") };
        (
            spawn,
            failure.tick.map_or(String::new(), |tick| format!(" on {}{luck}", self.moment(tick, Some(&failure.spawn)))),
        )
    }

    /// One of its hazards in a line, such as "level.ron:12:30: the division in `x /= y;` is safe".
    pub(super) fn describe(&self, hazard: &Hazard) -> String {
        let mishap = match hazard.operation {
            Operation::Division => "is by zero",
            Operation::Normalize => "meets a vector of no length",
            Operation::Sqrt => "meets a number below zero",
        };
        let finding = match (hazard.safety, hazard.counterexample.as_ref().map(|failure| self.run(failure))) {
            (_, Some((spawn, when))) => format!("{mishap} for {spawn}{when}"),
            (Safety::Safe, _) => "is safe".to_owned(),
            _ => "is undecided".to_owned(),
        };
        let place = match hazard.place() {
            (Some(file), line, column) => format!("{file}:{line}:{column}: "),
            (None, ..) => String::new(),
        };
        printable(&format!("{place}the {} in `{}` {finding}", hazard.operation, hazard.code()))
    }

    /// What else there is to say, a line each: gaps, warnings, plays, borders, times, a failure, invariants, hazards, the undecided part and assumptions.
    pub fn remarks(&self) -> Vec<String> {
        let mut lines: Vec<String> = self.gaps.iter().map(|gap| format!("GAP: {gap}")).collect();
        lines.extend(self.warnings.iter().map(|warning| format!("WARNING: {warning}")));
        lines.extend(self.sampled.iter().flat_map(Sampled::remarks));
        lines.extend(self.ticks_of_own_length().map(|ticks| match self.seconds(ticks, None) {
            Some(seconds) => format!("`dt` is a variable, so the check's ticks come to {seconds}"),
            None => "the rules compute `dt`, so the seconds that the check's ticks come to are not known".to_owned(),
        }));
        for border in self.borders() {
            let side = if border.is_above { "above" } else { "below" };
            lines.push(format!("every {} {side} {} is {}", self.axes[border.axis].name, border.value, border.verdict));
        }
        let idle = self.axes.iter().filter(|axis| !axis.matters && axis.range[0] < axis.range[1]);
        lines.extend(idle.map(|axis| format!("{} makes no difference", axis.name)));
        if let Some([first, last]) = self.exits.and_then(|_| exit_seconds(&self.cells, self.clock)) {
            lines.push(format!("yes spawns get there between {first:.2} s and {last:.2} s"));
        } else if let Some(exits) = self.exits {
            lines.push(format!(
                "yes spawns get there between {} and {}",
                self.moment(exits.earliest_tick, None),
                self.moment(exits.latest_tick, None)
            ));
        }
        if let Some(failure) = &self.counterexample {
            let (spawn, when) = self.run(failure);
            lines.push(format!("counterexample: {spawn} fails{when}"));
        }
        lines.extend(self.invariants.iter().map(|fact| format!("for all time: {fact}")));
        let (safe, others): (Vec<_>, Vec<_>) = self.hazards.iter().partition(|hazard| hazard.safety == Safety::Safe);
        lines.extend(others.iter().chain(safe.iter().take(LISTED_SAFE)).map(|hazard| self.describe(hazard)));
        lines.extend((safe.len() > LISTED_SAFE).then(|| format!("{} more are safe", safe.len() - LISTED_SAFE)));
        if let Some(doubt) = self.doubt {
            let reason = match (doubt.reason, self.stop) {
                (Reason::Border, _) => "lies near the border",
                (Reason::Chance, _) => "depends on chance",
                (Reason::Chaos, _) => "is chaotic: a tiny change of the spawn changes the verdict",
                (_, Some(Stop::CellLimit)) => "is left as the cell budget ran out",
                (_, Some(Stop::MemoryLimit)) => "is left as the regions reached their memory limit",
                (_, Some(Stop::Cancelled)) => "is left as the check was cancelled",
                (_, Some(Stop::Stalled)) => "is left as the check is refuted, and no more was being decided",
                (_, Some(Stop::Finished)) => "is left at the minimal width",
                _ if self.check.property.span() == Span::Forever => {
                    "is left as no proof for all time was found in time"
                }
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
        let level = self.level.as_ref().map_or(String::new(), |level| format!("{level} / "));
        writeln!(out, "{outcome}  {}", printable(&format!("{scene}{level}{} / {}", self.spawner, self.check.name)))?;
        let required = if self.check.require < 100.0 {
            format!(", for at least {}% of spawns", self.check.require)
        } else {
            String::new()
        };
        writeln!(out, "  check: {}{required}", self.property())?;
        writeln!(out, "  {}", self.sentence())?;
        self.remarks().iter().try_for_each(|line| writeln!(out, "  - {line}"))?;
        let (count, unit) =
            self.sampled.as_ref().map_or((self.cells_tried, "cell"), |sampled| (sampled.plays.len() as u64, "play"));
        let plural = if count == 1 { "" } else { "s" };
        write!(out, "  {count} {unit}{plural} in {:.3} s", self.elapsed.as_secs_f64())
    }
}

impl Report {
    /// How many checks have each outcome, as in "2 proved, 1 refuted, 0 unknown".
    pub fn tally(&self) -> String {
        Outcome::tally(self.checks.iter().map(|check| check.outcome))
    }
}

impl Outcome {
    /// How many there are of each, as in "2 proved, 1 refuted, 0 unknown".
    pub fn tally(outcomes: impl Iterator<Item = Outcome> + Clone) -> String {
        let count = |wanted| format!("{} {wanted}", outcomes.clone().filter(|outcome| *outcome == wanted).count());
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
