//! Widens pieces until no run leaves them, and narrows them until no run fails.

use std::collections::{BTreeMap, VecDeque};

use super::MOST_CUBES;
use super::pieces::{Key, Pieces, Shape};
use crate::domains::{Interval, Lockstep, Zonotope};
use crate::executors::Meter;
use crate::ir::Op;
use crate::model::Model;
use crate::provers::AFTER_ALL_TICKS;
use crate::provers::shared::flow::Flow;

/// How often pieces are narrowed in search of a proof, and in all.
const NARROWINGS: [usize; 2] = [16, 96];

/// How far past its new states a piece is widened, as a multiple of their own advance, after it has grown so often.
fn push(growths: i32) -> f64 {
    match growths {
        0..2 => 0.0,
        2..64 => libm::ldexp(0.125, growths - 2),
        _ => f64::INFINITY,
    }
}

/// How the runs that have been followed have ended.
#[derive(Clone, Copy, Default)]
struct Endings {
    by_default: bool,
    otherwise: bool,
}

pub(super) struct Search<'a> {
    model: &'a Model,
    pub flow: Flow<'a>,
    endings: Endings,
    draws: usize,
    /// The constants that the rule clamps to. A widening stops at each, as a state past one would jump back.
    stops: Vec<f32>,
}

impl<'a> Search<'a> {
    pub fn new(model: &'a Model, flow: Flow<'a>) -> Search<'a> {
        let clamps =
            model.step.insts().filter(|inst| matches!(inst.op, Op::Min | Op::Max | Op::PickLess | Op::PickGreater));
        let stops = clamps.flat_map(|inst| inst.args).filter_map(|reg| Some(model.step.constant(reg)?.float()));
        Search {
            stops: stops.filter(|stop| stop.is_finite()).collect(),
            model,
            flow,
            endings: Endings::default(),
            draws: model.step.insts().filter(|inst| inst.op == Op::Random).count(),
        }
    }

    fn step(&mut self, state: u32, tick: Interval, meter: &mut Meter) -> Option<()> {
        let (endings, default) = (&mut self.endings, Some(self.model.passes_by_default));
        let has_followed = self.flow.step_at(state, tick, meter, &mut |passes, _| {
            *if passes == default { &mut endings.by_default } else { &mut endings.otherwise } = true;
        });
        if has_followed && self.flow.cubes().len() > MOST_CUBES {
            self.flow.merge(MOST_CUBES, meter);
        }
        has_followed.then_some(())
    }

    /// Runs the tick that leads to `state`. `None` unless every run may still get the default verdict.
    pub fn warm_up(&mut self, state: u32, meter: &mut Meter) -> Option<()> {
        self.endings.otherwise = false;
        self.step(state, Interval::point(state.saturating_sub(1) as f32), meter).filter(|()| !self.endings.otherwise)
    }

    /// Pieces that hold `entry`, the cubes of `state`, and that every run is back in within `horizon` ticks.
    ///
    /// With them comes a hull of all states from then on, unless some runs end.
    pub fn close(
        &mut self,
        entry: &[Zonotope],
        shape: &Shape,
        state: u32,
        horizon: u32,
        meter: &mut Meter,
    ) -> Option<(Pieces, Option<Lockstep>)> {
        let mut first = Pieces::default();
        entry.iter().for_each(|cube| first.add(shape, cube, meter));
        let (tick, mut swept) = (Interval::new(state as f32, AFTER_ALL_TICKS), None);
        self.endings.otherwise = false;
        let widened = self.widen(first.clone(), shape, tick, horizon, &mut swept, meter)?;
        let (pieces, hull) = if horizon == 1 {
            self.narrow(widened, &first, shape, tick, meter)
                .map(|[widest, tightest]| (widest, tightest.hull(&shape.basis)))?
        } else {
            let hull = widened.hull(&shape.basis).into_iter().chain(swept).reduce(|a, b| a.join(&b, &shape.basis));
            (widened, hull)
        };
        Some((pieces, hull.filter(|_| !self.endings.by_default)))
    }

    fn widen(
        &mut self,
        mut pieces: Pieces,
        shape: &Shape,
        tick: Interval,
        horizon: u32,
        swept: &mut Option<Lockstep>,
        meter: &mut Meter,
    ) -> Option<Pieces> {
        let (mut open, mut growths) = (pieces.0.keys().cloned().collect::<VecDeque<_>>(), BTreeMap::<Key, i32>::new());
        while let Some(key) = open.pop_front() {
            self.flow.start(pieces.0[&key].zonotope(&shape.basis, self.draws).as_slice());
            for turn in 1..=horizon {
                self.step(1, tick, meter)?;
                // With a horizon there is no narrowing, which could still rule a failure out.
                if horizon > 1 {
                    (!self.endings.otherwise).then_some(())?;
                    meter.spend(self.flow.cubes().len() * shape.cost());
                    let passed = self.flow.cubes().iter().filter_map(|cube| shape.around(cube));
                    *swept = passed.chain(swept.take()).reduce(|a, b| a.join(&b, &shape.basis));
                    self.flow.retain(|cube| !turn.is_multiple_of(2) || !pieces.holds(shape, cube, meter));
                }
            }
            let mut image = Pieces::default();
            self.flow.cubes().iter().for_each(|cube| image.add(shape, cube, meter));
            for (key, mut piece) in image.0 {
                match pieces.0.get(&key) {
                    Some(old) if old.includes(&piece) => continue,
                    Some(old) => {
                        let count = growths.entry(key.clone()).and_modify(|count| *count += 1).or_default();
                        let limit = |side, needed| self.between_stops(needed).meet(shape.range(&key, side));
                        piece = old.widen(&piece, push(*count), &shape.basis, limit);
                    }
                    None => {}
                }
                pieces.0.insert(key.clone(), piece);
                open.extend((!open.contains(&key)).then_some(key));
            }
            meter.spend(shape.cost() + 20 * open.len());
            (!meter.is_late()).then_some(())?;
        }
        Some(pieces)
    }

    /// A variable's range, drawn out to the nearest stops.
    fn between_stops(&self, range: Interval) -> Interval {
        let low = self.stops.iter().copied().filter(|stop| *stop <= range.lo).fold(f32::NEG_INFINITY, f32::max);
        let high = self.stops.iter().copied().filter(|stop| *stop >= range.hi).fold(f32::INFINITY, f32::min);
        Interval::between([low, high])
    }

    /// The widest and the tightest pieces from which no run fails. No run leaves `pieces`, so none leaves these.
    fn narrow(
        &mut self,
        mut pieces: Pieces,
        entry: &Pieces,
        shape: &Shape,
        tick: Interval,
        meter: &mut Meter,
    ) -> Option<[Pieces; 2]> {
        let mut safe = None;
        for turn in 0..NARROWINGS[1] {
            let Some(image) = self.image(&pieces, entry.clone(), shape, tick, meter) else { break };
            if !self.endings.otherwise && safe.is_none() {
                // The rest only sharpens the words, which is worth more work than a guess that may fail.
                (safe, meter.limit) = (Some(pieces.clone()), meter.limit.saturating_mul(8));
            }
            let next = pieces.meet(&image);
            if next == pieces || (safe.is_none() && turn >= NARROWINGS[0]) {
                break;
            }
            pieces = next;
        }
        Some([safe?, pieces])
    }

    /// Adds to `image` the states that are one tick after `pieces`.
    fn image(
        &mut self,
        pieces: &Pieces,
        mut image: Pieces,
        shape: &Shape,
        tick: Interval,
        meter: &mut Meter,
    ) -> Option<Pieces> {
        self.endings.otherwise = false;
        for piece in pieces.0.values() {
            meter.spend(shape.cost());
            self.flow.start(piece.zonotope(&shape.basis, self.draws).as_slice());
            self.step(1, tick, meter)?;
            self.flow.cubes().iter().for_each(|cube| image.add(shape, cube, meter));
        }
        Some(image)
    }
}
