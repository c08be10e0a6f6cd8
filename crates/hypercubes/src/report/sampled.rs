//! What plays of the real game suggest of a check that cannot be proved. None of it is a verdict.

use std::sync::Arc;

use super::{CheckReport, percent};
use crate::model::width;
use crate::options::Options;
use crate::regions::{Cell, Counterexample, Outcome};

/// The chance that the true share is below the bound.
const RISK: f64 = 0.05;

/// One spawn that was played in the real game.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Play {
    /// The value of each axis.
    pub spawn: Vec<f32>,
    /// Whether it passed the check.
    pub passes: bool,
}

/// The plays of a check in the real game. They are a measurement, and prove nothing of other spawns.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sampled {
    /// The evenly drawn ones come first. The others are corners, or were chosen near the border.
    pub plays: Vec<Play>,
    /// How many were drawn evenly and independently of each other. The shares below count only those.
    pub even: usize,
    /// The share of them that passed, or 0 if there are none.
    pub estimated_yes: f64,
    /// With 95% confidence, at least this share of all spawns passes. It is the one-sided Clopper-Pearson bound.
    pub at_least: f64,
    /// Whether [`Options::accept_sampled`] lets the check pass on this evidence. Its outcome stays unknown.
    pub is_accepted: bool,
}

/// The share at which so many passes, or more, have a chance of [`RISK`].
fn lower_bound(passes: usize, plays: usize) -> f64 {
    let log_factorial = |count: usize| libm::lgamma(count as f64 + 1.0);
    let chance = |share: f64, count: usize| {
        let ways = log_factorial(plays) - log_factorial(count) - log_factorial(plays - count);
        libm::exp(ways + count as f64 * libm::log(share) + (plays - count) as f64 * libm::log1p(-share))
    };
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..40 {
        let share = f64::midpoint(low, high);
        let tail: f64 = (passes..=plays).map(|count| chance(share, count)).sum();
        *(if tail < RISK { &mut low } else { &mut high }) = share;
    }
    low
}

impl Sampled {
    pub(super) fn sentence(&self) -> String {
        let passes = self.plays.iter().filter(|play| play.passes).count();
        let count = format!("Sampled, not proved: {passes} of {} plays passed", self.plays.len());
        match self.even {
            0 => count,
            even => {
                let bound = percent(self.at_least, f64::floor);
                format!("{count}; by the {even} even draws, at least {bound} of spawns pass, with 95% confidence")
            }
        }
    }

    pub(super) fn remarks(&self) -> impl Iterator<Item = String> {
        let estimate = match self.even {
            0 => "no evenly drawn spawn was played, so there is no estimate".to_owned(),
            even => format!(
                "the bound counts only the {even} evenly drawn plays, of which {} passed",
                percent(self.estimated_yes, f64::round)
            ),
        };
        let accepted = self.is_accepted.then(|| "accepted as a sampled pass, which is no proof".to_owned());
        [estimate].into_iter().chain(accepted)
    }
}

impl CheckReport {
    /// Withdraws all that the analysis has found, as it was not about the real game.
    #[doc(hidden)]
    pub fn forget_verdicts(&mut self) {
        let share = |cell: &Cell| -> f64 {
            let sides = cell.bounds.iter().zip(&self.axes).filter(|(_, axis)| width(axis.range) > 0.0);
            sides.map(|(side, axis)| width(*side) / width(axis.range)).product()
        };
        let has_hole = !self.cells.is_empty() && self.cells.iter().map(share).sum::<f64>() < 1.0 - 1e-9;
        self.cells = Arc::new(if has_hole {
            self.cells.iter().map(|cell| Cell::new(cell.bounds.clone())).collect()
        } else {
            vec![Cell::new(self.axes.iter().map(|axis| axis.range).collect())]
        });
        (self.outcome, self.yes, self.no, self.maybe) = (Outcome::Unknown, 0.0, 0.0, 1.0);
        (self.counterexample, self.exits, self.doubt, self.envelope) = (None, None, None, None);
        (self.borders, self.illustration, self.sampled) = (None, None, None);
        (self.invariants, self.hazards, self.warnings, self.history) = Default::default();
        self.axes.iter_mut().for_each(|axis| axis.matters = true);
    }

    /// Gives a report with no verdicts the plays of the real game, each as its spawn and whether it passed.
    ///
    /// `failure` is a spawn that has failed when it was played alone, with the tick on which it did.
    #[doc(hidden)]
    pub fn set_plays(
        &mut self,
        even: Vec<(Vec<f32>, bool)>,
        others: Vec<(Vec<f32>, bool)>,
        failure: Option<(Vec<f32>, Option<u32>)>,
        options: &Options,
    ) {
        let (count, passes) = (even.len(), even.iter().filter(|(_, passes)| *passes).count());
        let plays: Vec<Play> = even.into_iter().chain(others).map(|(spawn, passes)| Play { spawn, passes }).collect();
        self.counterexample = failure.map(|(spawn, tick)| Counterexample { spawn, tick, draws: Vec::new() });
        let is_refuted = self.counterexample.is_some() && self.check.require >= 100.0;
        self.outcome = if is_refuted { Outcome::Refuted } else { Outcome::Unknown };
        let at_least = lower_bound(passes, count);
        let is_met = plays.iter().all(|play| play.passes) || at_least * 100.0 >= self.check.require;
        self.sampled = Some(Sampled {
            plays,
            even: count,
            estimated_yes: passes as f64 / count.max(1) as f64,
            at_least,
            is_accepted: options.accept_sampled && is_met && count > 0 && !is_refuted,
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::{Behaviour, Check, Property, Scene, Span, Spawner};
    use crate::{Picture, Report, Verdict, Verifier};

    /// A check that passes where `x + y > 1`.
    fn verifier(require: f64) -> Verifier {
        let mut check = Check::new("sum", Property::At { time: Span::Ticks(1), holds: "x > 1.0".into() });
        check.require = require;
        let spawner = Spawner::new("body").with_var("x", 0.0..=2.0).with_var("y", -0.5..=0.5).with_check(check);
        let mut scene = Scene::default();
        scene.spawners.push(spawner.with_behaviour(Behaviour::Rule("x += y;".into())));
        Verifier::new(&scene, 0, 0).unwrap()
    }

    fn played(require: f64, [fails, passes]: [usize; 2], accept_sampled: bool) -> Report {
        let mut check = verifier(require).without_verdicts();
        let even = [vec![(vec![0.1, 0.0], false); fails], vec![(vec![1.9, 0.0], true); passes]].concat();
        let failure = (fails > 0).then(|| (vec![0.1, 0.0], Some(1)));
        check.set_plays(even, vec![(vec![2.0, 0.5], true)], failure, &Options { accept_sampled, ..Options::default() });
        Report { checks: vec![check], ..Report::default() }
    }

    #[test]
    fn the_bound_is_that_of_clopper_and_pearson() {
        let lower_bound = |passes: usize, plays: usize| {
            played(100.0, [plays - passes, passes], false).checks[0].sampled.as_ref().unwrap().at_least
        };
        // With no failure it is the nth root of the risk, and with one pass, one less that of the confidence.
        assert!((lower_bound(300, 300) - 0.05_f64.powf(1.0 / 300.0)).abs() < 1e-9);
        assert!((lower_bound(1, 20) - (1.0 - 0.95_f64.powf(0.05))).abs() < 1e-9);
        assert!((lower_bound(5, 10) - 0.22244).abs() < 1e-5);
        assert_eq!([lower_bound(0, 10), lower_bound(0, 0)], [0.0; 2]);
    }

    #[test]
    fn only_a_failure_refutes_and_only_the_option_accepts() {
        let cases = [
            (100.0, [0, 50], false, Outcome::Unknown, 3),
            (100.0, [0, 50], true, Outcome::Unknown, 0),
            (100.0, [0, 0], true, Outcome::Unknown, 3),
            (100.0, [1, 50], true, Outcome::Refuted, 1),
            (90.0, [5, 95], true, Outcome::Unknown, 3),
            (90.0, [50, 950], true, Outcome::Unknown, 0),
            (90.0, [950, 50], true, Outcome::Unknown, 3),
        ];
        for (require, counts, accepts, outcome, code) in cases {
            let report = played(require, counts, accepts);
            assert_eq!((report.checks[0].outcome, report.exit_code()), (outcome, code), "{report}");
        }
    }

    #[test]
    fn plays_are_shown_as_sampled_and_never_as_verdicts() {
        let report = played(100.0, [1, 3], false);
        let check = &report.checks[0];
        assert!(check.regions().all(|region| region.verdict == Verdict::Maybe) && check.yes + check.no == 0.0);
        assert!(
            report
                .to_string()
                .contains("Sampled, not proved: 4 of 5 plays passed; by the 4 even draws, at least 24.8%")
        );
        let picture = Picture::new(check, [Some(0), Some(1)], &[]);
        assert_eq!([picture.sampled(0, 0), picture.sampled(255, 0)], [Some(false), Some(true)]);
        let mut json = Vec::new();
        report.write_json(&mut json, false).unwrap();
        let json = String::from_utf8(json).unwrap();
        assert!(json.contains(r#""sampled":{"even":4,"estimated_yes":0.75,"at_least":0.248"#), "{json}");
        assert!(json.contains(r#"{"spawn":[2.0,0.5],"passes":true}]}"#), "{json}");
    }

    #[test]
    fn a_report_forgets_its_verdicts() {
        let mut report = verifier(100.0).run(&Options::default()).unwrap();
        report.forget_verdicts();
        assert_eq!((report.outcome, report.regions().count(), report.remarks()), (Outcome::Unknown, 1, Vec::new()));
        assert_eq!(report.verdict_at(&[1.9, 0.0]), Verdict::Maybe);
    }

    #[test]
    fn a_verdict_for_some_axes_holds_for_all_values_of_the_others() {
        let report = verifier(100.0).run(&Options::default()).unwrap();
        let verdicts = [0.2, 0.7, 1.0, 1.3, 1.8, 3.0].map(|x| report.verdict_at(&[x]));
        assert_eq!(
            verdicts,
            [Verdict::No, Verdict::Maybe, Verdict::Maybe, Verdict::Maybe, Verdict::Yes, Verdict::Maybe]
        );
        assert_eq!(report.verdict_at(&[]), Verdict::Maybe);
    }
}
