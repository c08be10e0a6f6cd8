//! SIMD zonotopes hold what f32 execution gives, at the very place that their traces name.

use fastrand::Rng;
use fearless_simd::Level;

use super::forms::HEAD;
use super::{Hull, Symbols};
use crate::domains::Interval;
use crate::executors::Machine;
use crate::executors::{CubeTable, Deadline, Leftovers, Meter, SimdStepper};
use crate::ir::Scalar;
use crate::model::{Model, Scope};
use crate::scene::{Behaviour, Scene, Spawner};

/// One for each operation that has a tangent of its own, and guards for the strips.
const RULES: [&str; 28] = [
    "(a, b) = (a + b, a - b);",
    "(a, b) = (-a * 0.3, b / 3.0);",
    "a = a * b;",
    "a = a * a - b;",
    "a = a.mul_add(b, 0.7);",
    "a = a / (b + 0.3 * a);",
    "a = (a + b).abs().sqrt();",
    "(a, b) = (a.abs() - b, a.min(b));",
    "(a, b) = (a.max(0.5 * b), b.clamp(-1.0, 1.5));",
    "a -= (a - a.clamp(0.0, 1.0)) * 0.5;",
    "(a, b) = (b + a.sin(), b.cos());",
    "(a, b) = (a.atan2(b), (b * 0.1).exp());",
    "(a, b) = (a.hypot(b), b.abs().ln());",
    "(a, b) = (a.tan(), (a * b).atan());",
    "(a, b) = (a.floor() + b, b % 3.0);",
    "(a, b) = (a.abs().powf(0.7), (b * 0.1).asin());",
    "let p = vec2(a, b).normalize(); (a, b) = (a - p.x * 0.1, b + p.y * 0.1);",
    "let p = vec2(a, b); let p = p.normalize() * (p.length() - 0.1); (a, b) = (p.x, p.y);",
    "let p = vec2(a, b).move_towards(Vec2::X, 0.3); (a, b) = (p.x, p.y);",
    "(a, b) = ((a * 0.4).acos(), b.tan());",
    "let p = vec2(a, b).clamp_length_max(1.5); (a, b) = (p.y, p.x + 0.1);",
    "(a, b) = (0.8 * a - 0.6 * b + random(0.0, 0.01), 0.6 * a + 0.8 * b);",
    "b -= a * a * a * dt; a += b * dt;",
    "if a < b { a += 0.3 * b; } else { b = -b; }",
    "if a + b > 1.0 && a - 2.0 * b < 0.5 { (a, b) = (b, a - 1.0); }",
    "if a.abs() > 1.0 { b *= -0.8; } a += b * 0.1;",
    "if a * a + b * b < 2.0 { a += 0.2; } else if b > a { b -= 0.1; }",
    "let mut k = 0; while a > 0.5 && k < 3 { a -= 0.3; b += a; k += 1; }",
];

fn model(rule: &str) -> Model {
    let mut scene = Scene::default();
    let spawner = Spawner::new("body").with_var("a", 0.0..=1.0).with_var("b", 0.0..=1.0);
    scene.spawners.push(spawner.with_behaviour(Behaviour::Rule(rule.into())));
    Model::new(&scene, 0, None, Scope::Whole).unwrap()
}

fn range(rng: &mut Rng) -> Interval {
    let low = (rng.f32() - 0.5) * [0.1, 4.0, 4.0, 300.0][rng.usize(..4)];
    Interval::new(low, low + (0.1 + rng.f32()) * [1e-4, 0.01, 0.3, 2.0][rng.usize(..4)])
}

/// The traced cubes after some ticks, unless one has left the lanes.
fn run(model: &Model, symbols: Symbols, sides: [Interval; 2], ticks: u32) -> Option<CubeTable> {
    let (mut cubes, mut forms, deadline) = (CubeTable::new(2, Some(symbols)), Vec::new(), Deadline::default());
    (0..2).for_each(|side| symbols.write(sides[side], Some(side), &mut forms));
    symbols.write_trace(sides.into_iter(), &mut forms);
    cubes.push(0, &sides, &forms);
    let (mut lanes, mut leftovers) =
        (SimdStepper::new(model, &model.step, Some(symbols), Level::new()), Leftovers::default());
    for tick in 0..ticks {
        let mut next = CubeTable::new(2, Some(symbols));
        lanes.step(&cubes, tick as f32, false, &mut next, &mut leftovers, &mut Meter::new(&deadline));
        cubes = Some(next).filter(|next| leftovers.refused.is_empty() && next.len() < 200)?;
    }
    Some(cubes)
}

/// A spawn as its place in its box, and the state that it leads to.
fn play(model: &Model, sides: [Interval; 2], ticks: u32, rng: &mut Rng) -> ([f64; 2], Vec<f32>) {
    let spawn =
        sides.map(|side| [side.lo, side.hi, (side.lo + (side.hi - side.lo) * rng.f32()).min(side.hi)][rng.usize(..3)]);
    let (mut state, mut machine) = (spawn.map(Scalar::Float).to_vec(), Machine::default());
    for tick in 0..ticks {
        let mut draw = |low, high| if rng.bool() { low } else { high };
        machine.run(&model.step, &mut state, tick, &mut draw, &mut Meter::new(&Deadline::default())).unwrap();
    }
    let place = [0, 1].map(|axis| (f64::from(spawn[axis]) - sides[axis].middle()) / sides[axis].radius());
    (place, state.into_iter().map(Scalar::float).collect())
}

fn holds(cubes: &CubeTable, cube: usize, symbols: Symbols, place: [f64; 2], state: &[f32]) -> bool {
    let trace = |symbol: usize, row: usize| f64::from(cubes.trace_columns()[4 * symbol + row][cube]);
    let [x, y] = [0, 1].map(|symbol| trace(symbol, 0) + trace(symbol, 2) * place[0] + trace(symbol, 3) * place[1]);
    let doubt = trace(0, 1).max(trace(1, 1));
    let holds = |side: usize| {
        let term = |index: usize| f64::from(cubes.form(side, HEAD + index, cube));
        let bent = [2.0 * x * x - 1.0, x * y, 2.0 * y * y - 1.0].into_iter().take(symbols.bent);
        let known = [(term(0), x), (term(1), y)]
            .into_iter()
            .chain(bent.zip(2 + symbols.round..).map(|(value, index)| (term(index), value)));
        let (sum, size) = known.fold((0.0, 0.0), |(sum, size), (term, value)| (sum + term * value, size + term.abs()));
        let ellipsoid = (2..2 + symbols.round).map(|index| term(index).powi(2)).sum::<f64>().sqrt();
        let miss = (f64::from(state[side]) - f64::from(cubes.form(side, 0, cube)) - sum).abs();
        cubes.side(side, cube).includes(Interval::point(state[side]))
            && miss
                <= f64::from(cubes.form(side, 1, cube))
                    + ellipsoid
                    + size * doubt * if symbols.bent > 0 { 5.0 } else { 1.0 }
    };
    let spawns = symbols.spawns(|row| cubes.trace_columns()[row][cube], &[]);
    let direction = std::array::from_fn(|axis| place.get(axis).copied().unwrap_or_default());
    x.abs().max(y.abs()) <= 1.0 + doubt && holds(0) && holds(1) && spawns.is_some_and(|noise| noise.admits(&direction))
}

#[test]
fn every_play_is_in_a_cube_at_the_place_of_its_spawn() {
    let mut rng = Rng::with_seed(1);
    for rule in RULES {
        let (model, mut tried) = (model(rule), 0);
        for round in 0..200 {
            let symbols = Symbols { is_traced: true, ..Symbols::of(&model, round % 4 == 0).unwrap() };
            let (sides, ticks) = ([range(&mut rng), range(&mut rng)], [1, 1, 3, 9][rng.usize(..4)]);
            let Some(cubes) = run(&model, symbols, sides, ticks) else { continue };
            tried += 1;
            for _ in 0..20 {
                let (place, state) = play(&model, sides, ticks, &mut rng);
                let is_held = (0..cubes.len()).any(|cube| holds(&cubes, cube, symbols, place, &state));
                assert!(is_held, "`{rule}` takes {place:?} of {sides:?} to {state:?} in {ticks} ticks");
            }
        }
        assert!(tried > 50, "`{rule}` stayed in the lanes only {tried} times");
    }
}

#[test]
fn a_hull_holds_every_play_of_its_cubes() {
    let (mut rng, mut hull) = (Rng::with_seed(2), Hull::default());
    for rule in &RULES[21..] {
        let model = model(rule);
        let symbols = Symbols { is_traced: true, ..Symbols::of(&model, true).unwrap() };
        for _ in 0..200 {
            let sides = [range(&mut rng), range(&mut rng)];
            let Some(cubes) = run(&model, symbols, sides, 6) else { continue };
            let mut rows = vec![0.0; 2 * symbols.rows()];
            hull.fit(&cubes, &Vec::from_iter(0..cubes.len()), &[0, 1], symbols, &mut rows);
            let row = |side: usize, row: usize| f64::from(rows[side * symbols.rows() + row]);
            for _ in 0..20 {
                let (_, state) = play(&model, sides, 6, &mut rng);
                let [a, b] = [0, 1].map(|side| f64::from(state[side]) - row(side, 0));
                // The first variable fixes the first symbol, and the second has to fit with that.
                let ends = [-1.0, 1.0].map(|sign| (a + sign * row(0, 1)) / row(0, HEAD).max(1e-300));
                let [low, high] = ends.map(|symbol| symbol.clamp(-1.0, 1.0) * row(1, HEAD));
                let reach = row(1, HEAD + 1) + row(1, 1);
                assert!(a.abs() <= row(0, HEAD) + row(0, 1), "`{rule}` on {sides:?}");
                assert!(b >= low.min(high) - reach && b <= low.max(high) + reach, "`{rule}` on {sides:?}");
            }
        }
    }
}

#[test]
fn a_hull_holds_a_variable_that_follows_a_tiny_part_of_another() {
    let symbols = Symbols { boxed: 3, ..Symbols::default() };
    for tiny in [1e-11, 1e-12, 1e-14, 1e-17, 1e-25] {
        let mut cubes = CubeTable::new(3, Some(symbols));
        let (sloping, point) =
            ([Interval::FALSE, Interval::new(-tiny, tiny), Interval::new(-1.0, 1.0)], Interval::TRUE);
        for sides in [sloping, [point, point, Interval::FALSE]] {
            let mut forms = Vec::new();
            sides.iter().for_each(|side| symbols.write(*side, Some(0), &mut forms));
            cubes.push(0, &sides, &forms);
        }
        let mut rows = vec![0.0; 3 * symbols.rows()];
        Hull::default().fit(&cubes, &[0, 1], &[0, 1, 2], symbols, &mut rows);
        let last = &rows[2 * symbols.rows()..];
        assert!(last[1] + last[2] - last[0].abs() >= 1.0, "{last:?} for {tiny}");
    }
}
