//! Leaves out of an analysis the branches that no state near the plays can take.
//!
//! A game's own loop over its walls has a test for each of them. One box around all plays decides most of those
//! tests once and for all. The model without them stops any run that leaves the box, so it proves nothing false.

use super::Analysis;
use crate::domains::Interval;
use crate::executors::{Deadline, Fidelity, Meter, known_branches};
use crate::ir::Program;
use crate::model::Model;
use crate::regions::Cell;

/// A tick with fewer instructions than this is left as it is.
const LARGE: usize = 400;

/// How far the box reaches past the plays on each side, as a share of its width. The next is tried if a run gets out.
const MARGINS: [f32; 2] = [0.2, 1.0];

/// For so many variables, it is tried whether the box can do without a bound on them.
const RELEASED: usize = 16;

/// Each branch that a box leaves open costs a copy of all registers, so that their sum needs a limit.
const MOST_WORK: u64 = 50_000_000;

type Bounds = Vec<Option<[f32; 2]>>;

fn size(model: &Model) -> usize {
    model.step.insts().count()
}

/// The least and the greatest value that plays give each variable.
fn extents(whole: &Analysis) -> Bounds {
    let mut extents = vec![Interval::EMPTY; whole.model.state.len()];
    for bounds in whole.space.boxes() {
        let seen = whole.extents(&Cell::new(bounds), Fidelity::Rough, whole.budget.share(8));
        extents.iter_mut().zip(seen).for_each(|(extent, seen)| *extent = extent.join(seen));
    }
    let is_bounded = |place: usize| !whole.model.state[place].is_discrete() && extents[place].is_finite();
    (0..extents.len()).map(|place| is_bounded(place).then_some([extents[place].lo, extents[place].hi])).collect()
}

fn confined(model: &Model, mut bounds: Bounds, deadline: &Deadline) -> Option<Model> {
    let ticks = Interval::new(0.0, model.ticks? as f32);
    let known = |program: &Program, bounds: &Bounds, work: u64| {
        let state: Vec<_> = bounds.iter().map(|ends| ends.map_or(Interval::ANYTHING, Interval::between)).collect();
        let mut meter = Meter::with_ceiling(deadline, work);
        known_branches(program, &state, ticks, &mut meter).map(|branches| (branches, meter.work))
    };
    let (branches, work) = known(&model.step, &bounds, MOST_WORK)?;
    // A bound that decides no branch would only stop runs.
    for place in (0..bounds.len()).take(RELEASED) {
        let kept = bounds[place].take();
        if kept.is_some() && known(&model.step, &bounds, 2 * work).is_none_or(|(now, _)| now != branches) {
            bounds[place] = kept;
        }
    }
    let step = Some(model.step.confined(&bounds, &branches)).filter(|step| 2 * step.insts().count() <= size(model))?;
    let last = match &model.last {
        Some(last) => Some(last.confined(&bounds, &known(last, &bounds, MOST_WORK)?.0)),
        None => None,
    };
    Some(Model { step, last, ..model.clone() })
}

/// Forms of `model` that are at most half its size, from the smallest on.
pub(super) fn confined_models(whole: &Analysis, model: &Model) -> Vec<Model> {
    if size(model) < LARGE || !model.programs().skip(1).all(Program::branches_as_runs_do) {
        return Vec::new();
    }
    let extents = extents(whole);
    let widened = |margin: f32| {
        let widen = |[low, high]: [f32; 2]| [low - margin * (high - low), high + margin * (high - low)];
        extents.iter().map(|ends| ends.map(widen)).collect()
    };
    MARGINS.into_iter().map_while(|margin| confined(model, widened(margin), &whole.deadline)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::executors::Machine;
    use crate::ir::Scalar;
    use crate::model::Scope;
    use crate::scene::SceneFile;

    fn walls(rng: &mut fastrand::Rng) -> Model {
        let forms = [
            "if (x - X).abs() < 1.0 && (y - Y).abs() < 1.0 { x += (x - X).signum(); n += 1; }",
            "if x > X { if y < Y - 30.0 { y = -y * 0.5; } }",
            "if !(Vec2::new(x - X, y - Y).length() > 2.0) { lit = !lit; x = y.atan2(x); }",
            "if lit && t > X.abs() { y = 1.0 / (y - Y); }",
            "let mut k = 0; while k < n % 3 && y > Y + 20.0 { y -= 0.5; k += 1; }",
        ];
        let mut wall = |_| {
            let [x, y] = [(); 2].map(|()| format!("({}.0_f32)", rng.i8(-60..60)));
            forms[rng.usize(..forms.len()).min(rng.usize(..forms.len()))].replace('X', &x).replace('Y', &y)
        };
        let text = format!(
            r#"(version: 1, timestep: Hz(1), spawners: [(name: "s", behaviours: [Rule("{}")],
            vars: {{"x": (0.0, 1.0), "y": (0.0, 1.0), "n": Int(0), "lit": false}},
            checks: [(name: "c", property: Always(during: Ticks(9), holds: "n < 3"))])])"#,
            String::from_iter((0..30).map(&mut wall))
        );
        Model::new(SceneFile::parse("walls.ron", text.as_bytes()).unwrap().scene(), 0, Some(0), Scope::Whole).unwrap()
    }

    #[test]
    fn a_confined_tick_is_the_whole_one_within_its_box_and_never_another() {
        let (deadline, mut machine, mut smaller) = (Deadline::default(), Machine::default(), 0);
        let count = std::env::var("HYPERCUBES_PROGRAMS").map_or(60, |count| count.parse::<u64>().unwrap() / 10);
        for seed in 0..count {
            let (mut rng, mut meter) = (fastrand::Rng::with_seed(seed), Meter::new(&deadline));
            let (model, sides) =
                (walls(&mut rng), [(); 2].map(|()| rng.i8(-20..10) as f32).map(|low| [low, low + 9.0]));
            let bounds = sides.map(Some).into_iter().chain([None, None]).take(model.state.len()).collect();
            let Some(lean) = confined(&model, bounds, &deadline) else { continue };
            smaller += 1;
            for turn in 0..400 {
                let is_within = turn % 2 == 0;
                let [x, y] = sides.map(|[low, _]| match rng.u8(..8) {
                    _ if is_within => low + rng.u8(..=36) as f32 / 4.0,
                    0 => f32::NAN,
                    _ => rng.f32() * 120.0 - 60.0,
                });
                let state = [Scalar::Float(x), Scalar::Float(y), Scalar::Int(rng.i128(0..3)), Scalar::Bool(rng.bool())];
                let tick = rng.u32(..9);
                let [whole, own] = [&model, &lean].map(|model| {
                    let mut state = state.to_vec();
                    let end = machine.run(&model.step, &mut state, tick, &mut |low, _| low, &mut meter);
                    (end, format!("{state:?}"))
                });
                assert!(
                    own == whole || (own.0.is_err() && !is_within),
                    "seed {seed}: {state:?} gives {own:?}, not {whole:?}"
                );
            }
        }
        assert!(smaller * 3 > count, "only {smaller} were made smaller, which tests little");
    }
}
