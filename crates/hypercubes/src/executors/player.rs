//! Plays sixteen spawns at once, to guide the search. No verdict rests on it.
//!
//! A bool is held as a margin: positive for true, and the larger the further from turning false.
//! Integers are held as f32, so a play can be wrong about large ones.

use fearless_simd::{Level, dispatch, f32x16, mask32x16, prelude::*};

use super::Meter;
use super::frontier::{Frontier, LANES, each_lane};
use super::waves::{angle, wave};
use crate::ir::{Exit, Inst, LOOP_LIMIT, Next, Op, Program, Scalar};
use crate::model::Model;

type Values = [f32; LANES];

/// How many ticks are followed one by one when a check has no end.
pub(crate) const ENDLESS_TICKS: u32 = 4000;

/// Where in its range each draw of a run falls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Luck {
    /// Always at this share of the way from low to high.
    Steady(f32),
    /// Evenly, from this seed.
    Seeded(u64),
}

impl Luck {
    pub fn draw(&mut self, low: f32, high: f32) -> f32 {
        let share = match self {
            Luck::Steady(share) => *share,
            Luck::Seeded(seed) => {
                let mut rng = fastrand::Rng::with_seed(*seed);
                let share = rng.f32();
                *seed = rng.get_seed();
                share
            }
        };
        (low * (1.0 - share) + high * share).min(high).max(low)
    }
}

/// How a run went.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Play {
    /// `None` for a fault, or if time was up.
    pub passes: Option<bool>,
    /// How far it was from the other verdict, in the units of the check's conditions.
    pub margin: f32,
    /// The number of the state that ended it.
    pub tick: u32,
}

pub(crate) struct Player<'a> {
    model: &'a Model,
    level: Level,
    /// For each of the model's programs.
    registers: Vec<Vec<Values>>,
    frontier: Frontier,
    state: Vec<Values>,
    /// For each variable, how far each lane has been from the last, summed over time.
    pub distances: Vec<Values>,
    /// For each variable, its least and greatest value in each lane.
    pub extents: Vec<[Values; 2]>,
}

/// The runs in the lanes.
struct Table<S: Simd> {
    plays: [Play; LANES],
    luck: [Luck; LANES],
    undecided: u64,
    /// The best margin by which a lane has passed a test, and the worst by which it has escaped failing one.
    best: f32x16<S>,
    worst: f32x16<S>,
    tick: u32,
}

impl<S: Simd> Table<S> {
    #[inline(always)]
    fn decide(&mut self, lanes: u64, passes: Option<bool>) {
        each_lane(lanes & self.undecided)
            .for_each(|lane| self.plays[lane] = Play { passes, margin: 0.0, tick: self.tick });
        self.undecided &= !lanes;
    }
}

fn encode(value: Scalar) -> f32 {
    match value {
        Scalar::Bool(flag) => {
            if flag {
                f32::MAX
            } else {
                -f32::MAX
            }
        }
        number => number.float(),
    }
}

impl<'a> Player<'a> {
    pub fn new(model: &'a Model, level: Level) -> Player<'a> {
        let registers = model.programs().map(|program| {
            let mut registers = vec![[0.0; LANES]; program.registers];
            program.constants.iter().for_each(|(reg, value)| registers[reg.index()] = [encode(*value); LANES]);
            registers
        });
        Player {
            model,
            level,
            registers: registers.collect(),
            frontier: Frontier::default(),
            state: Vec::new(),
            distances: Vec::new(),
            extents: Vec::new(),
        }
    }

    /// Plays the spawns, which are given axis by axis.
    pub fn play(&mut self, spawns: &[Values], luck: [Luck; LANES], meter: &mut Meter) -> [Play; LANES] {
        self.state.clear();
        self.state.extend(spawns);
        self.distances.clear();
        self.distances.resize(self.model.state.len(), [0.0; LANES]);
        self.extents.clear();
        self.extents.resize(self.model.state.len(), [[f32::MAX; LANES], [f32::MIN; LANES]]);
        dispatch!(self.level, simd => self.play_with(simd, luck, meter))
    }

    #[inline(always)]
    fn play_with<S: Simd>(&mut self, simd: S, luck: [Luck; LANES], meter: &mut Meter) -> [Play; LANES] {
        let model = self.model;
        let far = f32x16::splat(simd, f32::MAX);
        let mut table = Table {
            plays: [Play::default(); LANES],
            luck,
            undecided: (1 << LANES) - 1,
            best: -far,
            worst: far,
            tick: 0,
        };
        // Lanes go on after their verdict, which makes their margins comparable.
        let mut lanes = table.undecided;
        for state in 0..=model.ticks.unwrap_or(ENDLESS_TICKS) {
            table.tick = state;
            let (program, registers) = (model.program(state), &mut self.registers[model.program_index(state)]);
            program.inputs.iter().zip(&self.state).for_each(|(reg, values)| registers[reg.index()] = *values);
            registers[program.tick.index()] = [state.saturating_sub(1) as f32; LANES];
            lanes = run(simd, program, registers, &mut self.frontier, lanes, &mut table, meter);
            self.state.resize(program.outputs.len(), [0.0; LANES]);
            let mut moving = u64::MAX;
            if state % 16 == 15 && model.can_rest {
                moving = 0;
                for (old, reg) in self.state.iter().zip(&program.outputs) {
                    moving |= f32x16::load_array_ref(simd, old)
                        .simd_ne(f32x16::load_array_ref(simd, &registers[reg.index()]))
                        .to_bitmask();
                }
            }
            self.state.iter_mut().zip(&program.outputs).for_each(|(values, reg)| *values = registers[reg.index()]);
            if state % 4 == 0 {
                self.observe(simd, if state == 0 { u64::MAX } else { table.undecided });
            }
            if meter.is_late() {
                table.decide(u64::MAX, None);
            }
            if table.undecided & moving == 0 {
                break;
            }
        }
        table.decide(u64::MAX, Some(model.passes_by_default));
        let margins = if model.passes_by_default { table.worst } else { table.best }.to_array();
        table.plays.iter_mut().zip(margins).for_each(|(play, margin)| play.margin = margin);
        table.plays
    }

    #[inline(always)]
    fn observe<S: Simd>(&mut self, simd: S, lanes: u64) {
        for ((values, distances), [least, most]) in self.state.iter().zip(&mut self.distances).zip(&mut self.extents) {
            let now = f32x16::load_array_ref(simd, values);
            let counts = mask32x16::from_bitmask(simd, lanes) & now.abs().simd_lt(1e30);
            let (apart, known) = ((now - values[LANES - 1]).abs(), f32x16::load_array_ref(simd, distances));
            *distances = (counts & apart.simd_lt(1e30)).select(known + apart, known).to_array();
            let (low, high) = (f32x16::load_array_ref(simd, least), f32x16::load_array_ref(simd, most));
            *least = (counts & now.simd_lt(low)).select(now, low).to_array();
            *most = (counts & now.simd_gt(high)).select(now, high).to_array();
        }
    }
}

/// Runs a tick, and returns the lanes that reach its end.
#[inline(always)]
fn run<S: Simd>(
    simd: S,
    program: &Program,
    registers: &mut [Values],
    frontier: &mut Frontier,
    lanes: u64,
    table: &mut Table<S>,
    meter: &mut Meter,
) -> u64 {
    let (mut returned, mut iterations) = (0, 0);
    let mut next = Some((0, lanes));
    while let Some((index, lanes)) = next {
        let block = &program.blocks[index];
        for inst in &block.insts {
            registers[inst.out.index()] = apply(simd, inst, registers, lanes, &mut table.luck, meter).to_array();
        }
        meter.spend(5 * block.insts.len() + 12);
        let mut sides = [lanes, 0];
        match block.exit {
            Exit::Branch { condition, .. } => {
                let truths = f32x16::load_array_ref(simd, &registers[condition.index()]).simd_gt(0.0).to_bitmask();
                sides = [lanes & !truths, lanes & truths];
            }
            Exit::Test { condition, passes, .. } => {
                let margin = f32x16::load_array_ref(simd, &registers[condition.index()]);
                let mask = mask32x16::from_bitmask(simd, lanes);
                if passes {
                    table.best = mask.select(table.best.max(margin.min(table.worst)), table.best);
                } else {
                    table.worst = mask.select(table.worst.min(-margin), table.worst);
                }
                table.decide(lanes & margin.simd_gt(0.0).to_bitmask(), Some(passes));
            }
            Exit::Repeat(..) => {
                iterations += 1;
                sides[0] &= if iterations > 4096 { table.undecided } else { u64::MAX };
                if iterations > LOOP_LIMIT || meter.is_late() {
                    table.decide(lanes, None);
                }
            }
            _ => {}
        }
        for (truth, lanes) in [(false, sides[0]), (true, sides[1])] {
            match block.exit.follow(truth) {
                _ if lanes == 0 => {}
                Next::Edge(edge) => {
                    for (to, from) in &edge.moves {
                        let new = f32x16::load_array_ref(simd, &registers[from.index()]);
                        let old = f32x16::load_array_ref(simd, &registers[to.index()]);
                        registers[to.index()] = mask32x16::from_bitmask(simd, lanes).select(new, old).to_array();
                    }
                    frontier.push(edge.to, lanes);
                }
                Next::Return => returned |= lanes,
                Next::Fault(_) | Next::Verdict(_) => table.decide(lanes, None),
            }
        }
        next = frontier.pop();
    }
    returned
}

/// A margin with the sign of `truth` and the size of `gap`. It is never zero or NaN.
#[inline(always)]
fn margin<S: Simd>(simd: S, truth: mask32x16<S>, gap: f32x16<S>) -> f32x16<S> {
    let size = gap.abs().simd_lt(f32::MAX).select(gap.abs() + f32::MIN_POSITIVE, f32x16::splat(simd, f32::MAX));
    truth.select(size, -size)
}

#[inline(always)]
fn apply<S: Simd>(
    simd: S,
    inst: &Inst,
    registers: &[Values],
    lanes: u64,
    luck: &mut [Luck; LANES],
    meter: &mut Meter,
) -> f32x16<S> {
    let a = f32x16::load_array_ref(simd, &registers[inst.args[0].index()]);
    let b = f32x16::load_array_ref(simd, &registers[inst.args[1].index()]);
    match inst.op {
        Op::Copy | Op::Inexact | Op::May | Op::Near | Op::Seam | Op::ToFloat => a,
        Op::Unit { by_reciprocal: true } => a * (f32x16::splat(simd, 1.0) / b),
        Op::Sin | Op::Cos if lanes & !a.abs().simd_lt(1e4).to_bitmask() == 0 => {
            wave(a, if inst.op == Op::Sin { 0.0 } else { 0.5 })
        }
        Op::Atan2 => angle(a, b),
        Op::Floor => a.floor(),
        Op::Ceil => a.ceil(),
        Op::Trunc => a.trunc(),
        Op::Rem => a - (a / b).trunc() * b,
        Op::Add | Op::IntAdd => a + b,
        Op::Sub | Op::IntSub => a - b,
        Op::Mul | Op::IntMul => a * b,
        Op::Div | Op::Unit { .. } => a / b,
        Op::Neg | Op::Not => -a,
        Op::Abs => a.abs(),
        Op::Square => a * a,
        Op::Sqrt => a.sqrt(),
        Op::PickLess | Op::And => a.simd_lt(b).select(a, b),
        Op::PickGreater | Op::Or => a.simd_gt(b).select(a, b),
        Op::Min => (a.simd_lt(b) | b.is_nan()).select(a, b),
        Op::Max => (a.simd_gt(b) | b.is_nan()).select(a, b),
        Op::Excess => {
            let c = f32x16::load_array_ref(simd, &registers[inst.args[2].index()]);
            let raised = a.simd_gt(b).select(a, b);
            a - raised.simd_lt(c).select(raised, c)
        }
        Op::Less => margin(simd, a.simd_lt(b), a - b),
        Op::LessEq | Op::IntLessEq => margin(simd, a.simd_le(b), a - b),
        Op::Equal => margin(simd, a.simd_eq(b), a - b),
        Op::IsNan => margin(simd, a.is_nan(), f32x16::splat(simd, f32::MAX)),
        Op::SignBit => margin(simd, a.is_sign_negative() & !a.is_nan(), a),
        _ => f32x16::load_array(simd, one_by_one(inst, registers, lanes, luck, meter)),
    }
}

/// Inexact functions come from `libm`, so that the search is the same on every platform.
#[inline(never)]
fn one_by_one(inst: &Inst, registers: &[Values], lanes: u64, luck: &mut [Luck; LANES], meter: &mut Meter) -> Values {
    let mut results = [0.0; LANES];
    for lane in each_lane(lanes) {
        let [a, b, c] = inst.args.map(|reg| registers[reg.index()][lane]);
        results[lane] = match inst.op {
            Op::Random => luck[lane].draw(a, b),
            Op::Sin => libm::sinf(a),
            Op::Cos => libm::cosf(a),
            Op::Tan => libm::tanf(a),
            Op::Asin => libm::asinf(a),
            Op::Acos => libm::acosf(a),
            Op::Atan => libm::atanf(a),
            Op::Exp => libm::expf(a),
            Op::Ln => libm::logf(a),
            Op::Powf => libm::powf(a, b),
            Op::Hypot => libm::hypotf(a, b),
            op => op.apply([a, b, c].map(Scalar::Float)).float(),
        };
        meter.spend(6);
    }
    results
}
