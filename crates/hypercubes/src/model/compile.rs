//! Lowers a spawner's texts to programs over its state, and leaves out of the state all that it can.

use super::frames::FrameClock;
use super::sources::{Signal, Sources, Tests};
use crate::ir::{Builder, IntType, Op, Program, Reg, Scalar, Sort, optimise};
use crate::lang::{Indexed, Kind, Lowered, Lowering, RuleError, Value, lower};
use crate::scene::{Frames, Var, Vars, element};

/// Which tick a program is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Moment {
    Spawn,
    Tick,
    /// Between two ticks, when nothing runs but the tests.
    Pause,
}

pub(super) struct Compiler<'a> {
    pub texts: Indexed<'a>,
    pub sources: &'a Sources,
    pub vars: &'a Vars,
    pub dt: f32,
    /// With this, `dt` and `t` are the last two of `vars`.
    pub frames: Option<FrameClock<'a>>,
    pub tests_hazards: bool,
}

pub(super) fn initial(var: Var) -> Scalar {
    match var {
        Var::Number(value) | Var::Range(value, _) => Scalar::Float(value),
        Var::Bool(flag) => Scalar::Bool(flag),
        Var::Int(value) => Scalar::Int(value.into()),
        Var::IntRange(value, _) => Scalar::Int(value.into()),
    }
}

/// An axis of whole numbers, as [`Space::value`](super::Space::value) reads it.
fn whole_input(lowering: &mut Lowering, last: i32) -> Reg {
    let (number, last) = (lowering.input(Sort::Float), lowering.constant(Scalar::Float(last as f32)));
    let floor = lowering.compute(Op::Floor, &[number]);
    let whole = lowering.compute(Op::PickLess, &[floor, last]);
    lowering.compute(Op::ToInt(IntType::I64), &[whole])
}

impl Compiler<'_> {
    /// A program whose outputs are all the variables. Its inputs are those that `fixed` has no value for.
    pub fn program(
        &self,
        moment: Moment,
        fixed: &[Option<Scalar>],
        tests: Option<&Tests>,
    ) -> Result<Program, RuleError> {
        let mut program = lower(&self.texts, |lowering| {
            if self.tests_hazards {
                lowering.test_hazards();
            }
            let inputs = fixed.iter().zip(&self.vars.0).map(|(value, (_, var))| match value {
                Some(value) => lowering.constant(*value),
                None if let (Moment::Spawn, Var::IntRange(_, last)) = (moment, var) => whole_input(lowering, *last),
                None => lowering.input(initial(*var).sort()),
            });
            let inputs: Vec<Reg> = inputs.collect();
            let places = self.declare(lowering, &inputs);
            let slot = |wanted| self.vars.names().position(|name| name == wanted).map(|index| places[index].0);
            let dt = slot("dt").unwrap_or_else(|| {
                let dt = lowering.constant(Scalar::Float(self.dt));
                lowering.declare("dt", Value::floats(&[dt]), false)
            });
            let mut ticks = if moment == Moment::Spawn { lowering.constant(Scalar::Float(0.0)) } else { Builder::TICK };
            let set_time = |lowering: &mut Lowering, ticks| {
                slot("t").unwrap_or_else(|| {
                    let dt = lowering.slot(dt).registers()[0];
                    let time = lowering.compute(Op::Mul, &[ticks, dt]);
                    lowering.declare("t", Value::floats(&[time]), false)
                })
            };
            let time = set_time(lowering, ticks);
            let mut frame_end = None;
            if let Some((frames, rate)) = self.frames.zip(slot(Frames::RATE)) {
                let last = frames.last_tests.map(|tests| |lowering: &mut Lowering| self.test(lowering, tests, &[]));
                frame_end = frames.begin(lowering, moment, [rate, dt, time], last)?;
            }
            let mut errors = vec![None; self.sources.signals.len()];
            if moment == Moment::Spawn {
                self.set_signals(lowering, &places, time, &mut errors, |_| true)?;
            }
            if moment == Moment::Tick && self.sources.has_movers {
                let one = lowering.constant(Scalar::Float(1.0));
                let (next, dt) = (lowering.compute(Op::Add, &[ticks, one]), lowering.slot(dt).registers()[0]);
                let end = frame_end.unwrap_or_else(|| lowering.compute(Op::Mul, &[next, dt]));
                self.look_ahead(lowering, &places, time, &mut errors, end)?;
            }
            let texts = match moment {
                Moment::Spawn => &self.sources.on_spawn[..],
                Moment::Tick => &self.sources.behaviours,
                Moment::Pause => &[],
            };
            texts.iter().try_for_each(|text| lowering.run(*text))?;
            if moment == Moment::Tick {
                let one = lowering.constant(Scalar::Float(1.0));
                ticks = lowering.compute(Op::Add, &[ticks, one]);
            }
            let time = set_time(lowering, ticks);
            if let Some(end) = frame_end {
                *lowering.slot(time) = Value::floats(&[end]);
            }
            if moment == Moment::Tick {
                // The rules may have changed what a signal reads, so what was looked ahead to is not kept.
                self.set_signals(lowering, &places, time, &mut errors, |_| true)?;
            }
            let outputs: Vec<Reg> = places.iter().map(|(slot, part)| lowering.slot(*slot).registers()[*part]).collect();
            tests.map_or(Ok(()), |tests| self.test(lowering, tests, &outputs[..self.own_variables()]))?;
            Ok(outputs)
        })?;
        // A rule that always stops has no outputs, and nothing will read these.
        program.outputs.resize(fixed.len(), program.tick);
        program.is_frame = self.frames.is_some() && moment == Moment::Tick;
        optimise(&mut program);
        Ok(program)
    }

    /// How many of the variables are not the `dt` and the `t` of frames.
    fn own_variables(&self) -> usize {
        self.vars.0.len() - if self.frames.is_some() { 2 } else { 0 }
    }

    /// Declares the variables, and returns the slot of each and its index among the slot's parts.
    fn declare(&self, lowering: &mut Lowering, inputs: &[Reg]) -> Vec<(usize, usize)> {
        let mut places = vec![(0, 0); inputs.len()];
        let scalar = |index: usize| match initial(self.vars.0[index].1).sort() {
            Sort::Bool => Value::Scalar(inputs[index], Kind::Bool),
            Sort::Int => Value::Scalar(inputs[index], Kind::Int(IntType::I64)),
            Sort::Float => Value::floats(&[inputs[index]]),
        };
        for (index, (name, _)) in self.vars.0.iter().enumerate() {
            let (name, members, value) = match (name.split_once('.'), element(name)) {
                (Some((base, "x")), _) => {
                    let find = |part| self.vars.names().position(|name| name.split_once('.') == Some((base, part)));
                    let members: Vec<usize> = ["x", "y", "z"].into_iter().filter_map(find).collect();
                    let value = Value::floats(&members.iter().map(|member| inputs[*member]).collect::<Vec<_>>());
                    (base, members, value)
                }
                (_, Some((array, 0))) => {
                    let is_own = |name: &&str| element(name).is_some_and(|(own, _)| own == array);
                    let members = index..index + self.vars.names().skip(index).take_while(is_own).count();
                    (array, members.clone().collect(), Value::array(members.map(scalar).collect()))
                }
                (None, None) => (name.as_str(), vec![index], scalar(index)),
                _ => continue,
            };
            let is_of_clock = self.frames.is_some() && [Frames::RATE, "dt", "t"].contains(&name);
            let slot = lowering.declare(name, value, !is_of_clock);
            members.into_iter().enumerate().for_each(|(part, member)| places[member] = (slot, part));
        }
        places
    }

    /// Declares the time `end`, and what each signal that moves a collider is then, as the state stands.
    fn look_ahead(
        &self,
        lowering: &mut Lowering,
        places: &[(usize, usize)],
        time: usize,
        errors: &mut [Option<Reg>],
        end: Reg,
    ) -> Lowered<()> {
        let moving = self.sources.signals.iter().filter(|signal| signal.moves_collider);
        let slot =
            |signal: &Signal| self.vars.names().position(|name| name == signal.name).map(|index| places[index].0);
        let slots = moving.filter_map(|signal| Some((signal.name.as_str(), slot(signal)?))).chain([("t", time)]);
        let before: Vec<_> = slots.map(|(name, slot)| (name, slot, lowering.slot(slot).clone())).collect();
        *lowering.slot(time) = Value::floats(&[end]);
        self.set_signals(lowering, places, time, errors, |signal| signal.moves_collider)?;
        for (name, slot, now) in before {
            let next = std::mem::replace(lowering.slot(slot), now);
            lowering.declare(&format!("level::next_{name}"), next, false);
        }
        Ok(())
    }

    /// Gives some signals their values at the time in the slot `time`. Each draws its error once in a tick.
    fn set_signals(
        &self,
        lowering: &mut Lowering,
        places: &[(usize, usize)],
        time: usize,
        errors: &mut [Option<Reg>],
        is_wanted: impl Fn(&Signal) -> bool,
    ) -> Lowered<()> {
        let signals = || self.sources.signals.iter().filter(|signal| is_wanted(signal));
        let place = |name: &String| self.vars.names().position(|known| known == name).map(|index| places[index]);
        let now = lowering.slot(time).registers()[0];
        for (slot, _) in signals().filter_map(|signal| place(&signal.name)) {
            lowering.withhold(slot, "a signal may not depend on itself, directly or through others");
        }
        for (signal, error) in self.sources.signals.iter().zip(errors).filter(|(signal, _)| is_wanted(signal)) {
            if let Some((slot, part)) = signal.phase.as_ref().and_then(place) {
                let phase = lowering.slot(slot).registers()[part];
                *lowering.slot(time) = Value::floats(&[lowering.compute(Op::Add, &[now, phase])]);
            }
            let mut value = lowering.formula(signal.formula)?;
            if signal.tolerance > 0.0 {
                let ends = [-signal.tolerance, signal.tolerance].map(|end| lowering.constant(Scalar::Float(end)));
                let error = *error.get_or_insert_with(|| lowering.compute(Op::Random, &ends));
                value = lowering.compute(Op::Add, &[value, error]);
            }
            *lowering.slot(time) = Value::floats(&[now]);
            if let Some((slot, _)) = place(&signal.name) {
                *lowering.slot(slot) = Value::floats(&[value]);
            }
        }
        Ok(())
    }

    fn test(&self, lowering: &mut Lowering, tests: &Tests, state: &[Reg]) -> Lowered<()> {
        match tests {
            Tests::Conditions(endings) => {
                for ending in endings {
                    let truth = lowering.condition(ending.condition)?;
                    let ends = if ending.when { truth } else { lowering.compute(Op::Not, &[truth]) };
                    lowering.test(ends, ending.passes);
                }
            }
            Tests::Nan => {
                let mut any = lowering.constant(Scalar::Bool(false));
                for (reg, _) in
                    state.iter().zip(&self.vars.0).filter(|(_, (_, var))| matches!(initial(*var), Scalar::Float(_)))
                {
                    let is_nan = lowering.compute(Op::IsNan, &[*reg]);
                    any = lowering.compute(Op::Or, &[any, is_nan]);
                }
                lowering.test(any, false);
            }
        }
        Ok(())
    }

    /// The values of the variables that are no ranges.
    pub fn spawn_values(&self) -> Vec<Option<Scalar>> {
        self.vars.0.iter().map(|(_, var)| (!var.is_range()).then(|| initial(*var))).collect()
    }

    /// For each variable, whether a tick can change it.
    pub fn changes(&self, start: &Program) -> Result<Vec<bool>, RuleError> {
        let step = self.program(Moment::Tick, &vec![None; self.vars.0.len()], None)?;
        let changes = |index: usize| {
            let [first, later] =
                [start, &step].map(|program| program.constant(program.outputs[index]).map(Scalar::bits));
            step.outputs[index] != step.inputs[index] && (first.is_none() || first != later)
        };
        Ok((0..self.vars.0.len()).map(changes).collect())
    }

    /// The fields of a property whose conditions read nothing that changes.
    pub fn idle_conditions(&self, tests: &Tests, changes: &[bool]) -> Result<Vec<&'static str>, RuleError> {
        let Tests::Conditions(endings) = tests else {
            return Ok(Vec::from_iter((!changes[..self.own_variables()].contains(&true)).then_some("")));
        };
        let mut idle = Vec::new();
        for ending in endings {
            let test =
                self.program(Moment::Pause, &vec![None; changes.len()], Some(&Tests::Conditions(vec![*ending])))?;
            let is_read = test.needed_registers(std::iter::empty());
            let changing = test.inputs.iter().zip(changes).filter(|(_, changes)| **changes).map(|(input, _)| *input);
            let draws = test.insts().filter(|inst| inst.op == Op::Random).map(|inst| inst.out);
            if !changing.chain(draws).chain([test.tick]).any(|reg| is_read[reg.index()]) {
                idle.push(ending.field);
            }
        }
        Ok(idle)
    }
}

/// Removes from the state what no test, branch or fault of `steps` ever depends on, and returns
/// the indices of the variables that are left. `variables` are those that the steps take.
pub(super) fn slice(start: &mut Program, steps: &mut [&mut Program], variables: &[usize]) -> Vec<usize> {
    let keep = |program: &mut Program, live: &[usize]| {
        program.outputs = live.iter().map(|variable| program.outputs[*variable]).collect();
        optimise(program);
    };
    let mut live = Vec::new();
    loop {
        let mut is_read = vec![false; variables.len()];
        for step in steps.iter() {
            let read = step.registers_in_use(live.iter().map(|variable: &usize| step.outputs[*variable]));
            is_read.iter_mut().zip(&step.inputs).for_each(|(is_read, input)| *is_read |= read[input.index()]);
        }
        let found: Vec<usize> =
            variables.iter().zip(&is_read).filter(|(_, is_read)| **is_read).map(|(variable, _)| *variable).collect();
        if found == live {
            for step in steps {
                let read = || (0..is_read.len()).filter(|input| is_read[*input]);
                step.inputs = read().map(|input| step.inputs[input]).collect();
                step.sorts = read().map(|input| step.sorts[input]).collect();
                keep(step, &live);
            }
            keep(start, &live);
            return live;
        }
        live = found;
    }
}

/// Whether a tick gives an output the number that an input has, as `x += speed * dt` does if `speed` is always 0.
pub(super) fn keeps(step: &Program, input: Reg, mut output: Reg) -> bool {
    let is_zero = |reg| step.constant(reg) == Some(Scalar::Float(0.0));
    for inst in step.blocks.iter().rev().flat_map(|block| block.insts.iter().rev()) {
        if inst.out == output && matches!(inst.op, Op::Add | Op::Sub) && is_zero(inst.args[1]) {
            output = inst.args[0];
        }
    }
    output == input
}
