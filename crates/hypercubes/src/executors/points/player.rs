//! Plays sixteen spawns at once, to guide the search and to estimate what it leaves. No verdict rests on it.

use fearless_simd::{Level, dispatch, f32x16, mask32x16, prelude::*};

use super::integers::Integers;
use super::values::{Values, apply, large_lanes};
use crate::executors::shared::frontier::{Frontier, LANES, each_lane};
use crate::executors::{Fidelity, Luck, Meter};
use crate::ir::{Exit, LOOP_LIMIT, Next, Program, Scalar};
use crate::model::Model;

/// How many ticks are followed one by one when a check has no end.
pub(crate) const ENDLESS_TICKS: u32 = 4000;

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
    registers: Vec<(Vec<Values>, Integers)>,
    frontier: Frontier,
    state: Vec<Values>,
    /// The integers among the state, as [`Integers`] holds them.
    large: Vec<[i128; LANES]>,
    /// For each variable, how far each lane has been from the last, summed over time.
    pub distances: Vec<Values>,
    /// For each variable, its least and greatest value in each lane.
    pub extents: Vec<[Values; 2]>,
}

/// The runs in the lanes.
struct Table<S: Simd> {
    plays: [Play; LANES],
    luck: [Luck; LANES],
    fidelity: Fidelity,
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
            (registers, Integers::new(program))
        });
        Player {
            model,
            level,
            registers: registers.collect(),
            frontier: Frontier::default(),
            state: Vec::new(),
            large: vec![[0; LANES]; model.state.len()],
            distances: Vec::new(),
            extents: Vec::new(),
        }
    }

    /// Plays the spawns, which are given axis by axis.
    pub fn play(
        &mut self,
        spawns: &[Values],
        luck: [Luck; LANES],
        fidelity: Fidelity,
        meter: &mut Meter,
    ) -> [Play; LANES] {
        self.state.clear();
        self.state.extend(spawns);
        self.distances.clear();
        self.distances.resize(self.model.state.len(), [0.0; LANES]);
        self.extents.clear();
        self.extents.resize(self.model.state.len(), [[f32::MAX; LANES], [f32::MIN; LANES]]);
        dispatch!(self.level, simd => self.play_with(simd, luck, fidelity, meter))
    }

    #[inline(always)]
    fn play_with<S: Simd>(
        &mut self,
        simd: S,
        luck: [Luck; LANES],
        fidelity: Fidelity,
        meter: &mut Meter,
    ) -> [Play; LANES] {
        let model = self.model;
        let far = f32x16::splat(simd, f32::MAX);
        let mut table = Table {
            plays: [Play::default(); LANES],
            luck,
            fidelity,
            undecided: (1 << LANES) - 1,
            best: -far,
            worst: far,
            tick: 0,
        };
        // Lanes go on after their verdict, which makes their margins comparable.
        let mut lanes = table.undecided;
        for state in 0..=model.ticks.unwrap_or(ENDLESS_TICKS) {
            table.tick = state;
            let (program, (registers, integers)) =
                (model.program(state), &mut self.registers[model.program_index(state)]);
            program.inputs.iter().zip(&self.state).for_each(|(reg, values)| registers[reg.index()] = *values);
            for (reg, large) in program.inputs.iter().zip(&self.large) {
                if integers.has(*reg) && large_lanes(simd, &registers[reg.index()]) != 0 {
                    integers.of(*reg).into_iter().for_each(|values| *values = *large);
                }
            }
            registers[program.tick.index()] = [state.saturating_sub(1) as f32; LANES];
            lanes = run(simd, program, (registers, integers), &mut self.frontier, lanes, &mut table, meter);
            self.state.resize(program.outputs.len(), [0.0; LANES]);
            let mut moving = u64::MAX;
            if state % 16 == 15 && model.can_rest {
                moving = 0;
                for (old, reg) in self.state.iter().zip(&program.outputs) {
                    let (old, new) =
                        (f32x16::load_array_ref(simd, old), f32x16::load_array_ref(simd, &registers[reg.index()]));
                    moving |= !old.to_bits().simd_eq(new.to_bits()).to_bitmask();
                }
            }
            for ((values, large), reg) in self.state.iter_mut().zip(&mut self.large).zip(&program.outputs) {
                *values = registers[reg.index()];
                let large_lanes = if integers.has(*reg) { large_lanes(simd, values) } else { 0 };
                if let Some(new) = integers.of(*reg).filter(|_| large_lanes != 0) {
                    moving |=
                        each_lane(large_lanes).map(|lane| u64::from(large[lane] != new[lane]) << lane).sum::<u64>();
                    *large = *new;
                }
            }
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
    (registers, integers): (&mut [Values], &mut Integers),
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
            registers[inst.out.index()] = apply(
                simd,
                inst,
                (registers, &program.tables),
                integers,
                lanes,
                (&mut table.luck, table.fidelity),
                meter,
            )
            .to_array();
        }
        meter.spend(5 * block.insts.len() + 12);
        let mut sides = [lanes, 0];
        match block.exit {
            Exit::Branch { condition, .. } => {
                let truths = f32x16::load_array_ref(simd, &registers[condition.index()]).simd_gt(0.0).to_bitmask();
                sides = [lanes & !truths, lanes & truths];
            }
            // What comes after a check's time is no part of its margin.
            Exit::Test { condition, passes, is_deadline: true, .. } => {
                let truths = f32x16::load_array_ref(simd, &registers[condition.index()]).simd_gt(0.0).to_bitmask();
                table.decide(lanes & truths, Some(passes));
                sides[0] &= !truths;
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
                    sides[0] = 0;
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
                        if integers.has(*from) {
                            integers.copy(*to, *from, lanes & large_lanes(simd, &new.to_array()));
                        }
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
