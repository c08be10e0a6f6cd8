//! Which symbols a model's forms have, and which registers have forms.

use super::ellipsoid;
use super::forms::Symbols;
use crate::domains::ORIGINS;
use crate::executors::shared::register_uses::RegisterUses;
use crate::ir::{Inst, Op, Program, Reg};
use crate::model::Model;

/// The most memory for the forms of one program, in bytes.
const MEMORY_LIMIT: usize = 8 << 20;

/// With more axes, the products of their symbols cost more than they gain.
const MOST_BENT_AXES: usize = 4;

/// When a register has a form.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// One number in each lane.
    Constant,
    Always,
    /// Only guards read it, so it gets one when intervals leave a guard undecided.
    OnDemand,
    /// A bool, an integer or a row of a table.
    Never,
}

impl Symbols {
    /// The symbols for a model, with room for the sides of a merged cube if `merges`. `None` if it is too large.
    pub fn of(model: &Model, merges: bool) -> Option<Symbols> {
        let uses = RegisterUses::new(&model.step);
        let axes = model.is_relevant.iter().filter(|is_relevant| **is_relevant).count();
        let numbers = model.state.iter().filter(|variable| !variable.is_discrete()).count();
        let is_fixed = model.step.fixed_registers();
        let is_constant = |reg: &Reg| is_fixed[reg.index()];
        let is_curved = |inst: &Inst| match inst.op {
            Op::Mul => !inst.args.iter().any(is_constant),
            Op::Div => !is_constant(&inst.args[1]),
            _ if is_constant(&inst.out) => false,
            op => matches!(op, Op::Square | Op::Sqrt | Op::Unit { .. } | Op::Sin | Op::Cos),
        };
        let bends = !merges
            && axes <= MOST_BENT_AXES
            && model.step.insts().any(|inst| !uses.is_lazy[inst.out.index()] && is_curved(inst));
        let symbols = Symbols {
            is_traced: false,
            bent: if bends { axes * (axes + 1) / 2 } else { 0 },
            boxed: if merges { axes.max(numbers) } else { axes }.min(ORIGINS),
            round: members(model, &uses).len(),
            passing: uses.is_length.iter().filter(|is_length| **is_length).count().min(2)
                + usize::from(uses.frame.is_some()),
        };
        model.programs().all(|program| program.registers * symbols.rows() * 64 < MEMORY_LIMIT).then_some(symbols)
    }
}

/// The variables whose errors are worth a place in the ellipsoid.
pub(super) fn members(model: &Model, uses: &RegisterUses) -> Vec<usize> {
    let is_member = |place: &usize| {
        let is_changed = model.step.inputs[*place] != model.step.outputs[*place];
        is_changed && !model.state[*place].is_discrete() && uses.needs.variables >> place & 1 == 1
    };
    (0..model.state.len().min(64)).filter(is_member).take(ellipsoid::MOST).collect()
}

pub(super) fn kinds(program: &Program, uses: &RegisterUses, discrete_inputs: impl Iterator<Item = bool>) -> Vec<Kind> {
    let mut kinds = vec![Kind::Never; program.registers];
    for (reg, is_discrete) in program.inputs.iter().zip(discrete_inputs) {
        kinds[reg.index()] = if is_discrete { Kind::Never } else { Kind::Always };
    }
    kinds[program.tick.index()] = Kind::OnDemand;
    let is_fixed = program.fixed_registers();
    kinds.iter_mut().zip(&is_fixed).filter(|(_, is_fixed)| **is_fixed).for_each(|(kind, _)| *kind = Kind::Constant);
    for block in &program.blocks {
        for Inst { op, out, args, .. } in &block.insts {
            let is_number = op.gives_float() && !matches!(op, Op::Find(_)) && !is_fixed[out.index()];
            if is_number && (*op != Op::Copy || kinds[args[0].index()] != Kind::Never) {
                kinds[out.index()] = if uses.is_lazy[out.index()] { Kind::OnDemand } else { Kind::Always };
            }
        }
        for (to, from) in block.exit.edges().iter().flat_map(|edge| &edge.moves) {
            if kinds[from.index()] != Kind::Never {
                kinds[to.index()] = Kind::Always;
            }
        }
    }
    kinds
}
