//! Holds every registered prover against exact plays, on the same scenes and cells.

use std::sync::OnceLock;

use super::{Candidate, Finding, Invariant, Probe, Task, registered};
use crate::executors::{Deadline, ENDLESS_TICKS, Fidelity, Luck, Machine, Meter, Player};
use crate::ir::Scalar;
use crate::model::{Model, Scope};
use crate::options::{Domain, Options};
use crate::regions::{Cell, Verdict};
use crate::scene::{Behaviour, Check, Frames, Property, Scene, Span, Spawner};

const DOMAINS: [Domain; 5] = [Domain::Auto, Domain::Boxes, Domain::Zonotopes, Domain::Parallelotopes, Domain::Donuts];

/// The most work for one batch.
const WORK: u64 = 40_000_000;

fn model(rule: &str, property: Property, has_frames: bool) -> Model {
    let mut spawner = Spawner::new("body").with_var("x", -2.0..=3.0).with_var("v", -4.0..=6.0);
    if has_frames {
        spawner = spawner.with_var(Frames::RATE, 30.0..=120.0);
        spawner.frames = Some(Frames::default());
    }
    let spawner = spawner.with_behaviour(Behaviour::Rule(rule.into())).with_check(Check::new("check", property));
    Model::new(&Scene { spawners: vec![spawner], ..Scene::default() }, 0, Some(0), Scope::Sliced).unwrap()
}

/// Each has spawns that pass and spawns that fail.
fn models() -> Vec<Model> {
    let always = |during, holds: &str| Property::Always { during, holds: holds.into() };
    let reach =
        |goal: &str| Property::Reach { within: Span::Seconds(1.0), goal: goal.into(), avoid: Some("x < -2.5".into()) };
    let second = Span::Seconds(1.0);
    let thrust = "if random(0.0, 1.0) > 0.5 { v += dt; } else { v -= dt; } x += v * dt;";
    vec![
        model("v -= 9.0 * dt; x += v * dt; if x < -2.0 { x = -2.0; v *= -0.8; }", reach("x > 2.5"), false),
        model("v -= 20.0 * x.sin() * dt; x += v * dt;", Property::At { time: second, holds: "x < 0.5".into() }, false),
        model("v -= (4.0 * x + 3.0 * v) * dt; x += v * dt;", always(Span::Forever, "x < 2.8"), false),
        model("if x.abs() > 0.5 { v += dt / x; } x += v * dt;", always(second, "x < 4.0"), false),
        model("let n = (x * 2.0).floor() as i32; x += (n % 3) as f32 * v * dt;", always(second, "x < 3.5"), false),
        model(thrust, always(second, "x < 5.0"), false),
        model(thrust, reach("x > 4.0"), true),
    ]
}

/// A box of any size, in any place.
fn cell(model: &Model, rng: &mut fastrand::Rng) -> Cell {
    let side = |[low, high]: &[f32; 2]| {
        let width = (high - low) / [1.0, 4.0, 16.0, 200.0][rng.usize(..4)];
        let start = low + rng.f32() * (high - low - width);
        [start, start + width]
    };
    Cell::new(model.space.ranges.iter().map(side).collect())
}

/// The verdict of an exact run, and the tick on which it gets that if it ends early.
fn play(model: &Model, spawn: &[f32], mut luck: Luck, meter: &mut Meter) -> (bool, Option<u32>) {
    let (mut machine, mut state) = (Machine::default(), Vec::from_iter(spawn.iter().copied().map(Scalar::Float)));
    for tick in 0..=model.ticks.unwrap_or(ENDLESS_TICKS / 4) {
        let mut draw = |low, high| luck.draw(low, high);
        if let Ok(Some(passes)) = machine.run(model.program(tick), &mut state, tick.saturating_sub(1), &mut draw, meter)
        {
            return (passes, Some(tick));
        }
    }
    (model.passes_by_default, None)
}

/// Plays corners and inner spawns of a cell, and returns how many of them are in a decided region.
fn assert_holds(name: &str, model: &Model, cell: &Cell, rng: &mut fastrand::Rng, meter: &mut Meter) -> usize {
    let mut decided = 0;
    for turn in 0..24 {
        let share = |rng: &mut fastrand::Rng| if turn % 2 == 0 { f32::from(rng.bool()) } else { rng.f32() };
        let spawn: Vec<f32> =
            cell.bounds.iter().map(|[low, high]| Luck::Steady(share(rng)).draw(*low, *high)).collect();
        let luck = [Luck::Steady(0.0), Luck::Steady(1.0), Luck::Seeded(rng.u64(..))][turn % 3];
        for region in cell.regions().filter(|region| region.verdict != Verdict::Maybe && region.contains(&spawn)) {
            let (passes, tick) = play(model, &spawn, luck, meter);
            assert_eq!(Verdict::of(passes), region.verdict, "{name} are wrong about {spawn:?} in {cell:?}");
            let is_in_time = |tick: u32| (cell.ticks[0]..=cell.ticks[1]).contains(&tick);
            assert!(!passes || model.passes_by_default || tick.is_none_or(is_in_time), "{name}: {tick:?} for {cell:?}");
            decided += 1;
        }
    }
    decided
}

/// Gives a prover some cells of a model, and returns how many plays it has had a verdict for.
fn try_prover(place: usize, model: &Model) -> usize {
    let (method, deadline, mut rng) =
        (registered()[place], Deadline::default(), fastrand::Rng::with_seed(place as u64));
    let mut tasks = DOMAINS.into_iter().map(|domain| Task::new(model, &Options { domain, ..Options::default() }));
    let Some(task) = tasks.find(|task| (method.applies)(*task)) else { return 0 };
    let (mut prover, mut player) = ((method.make)(task), Player::new(model, task.vectors.level()));
    let (mut invariants, mut decided, scales) = (Vec::<Invariant>::new(), 0, OnceLock::new());
    for _ in 0..if method.profile.is_batched { 6 } else { 16 } {
        let mut probe = |cell: Cell| {
            (Probe::new(model, &mut player, &cell, Fidelity::Exact, &scales, &mut Meter::new(&deadline)), cell)
        };
        let played: Vec<_> =
            (0..if method.profile.is_batched { 8 } else { 1 }).map(|_| probe(cell(model, &mut rng))).collect();
        let candidates = played.iter().map(|(probe, cell)| Candidate { cell, probe, agreed: probe.agreed() });
        // A prover is also asked for the verdict that the plays do not have, as they may have missed the other.
        let candidates =
            candidates.map(|it| Candidate { agreed: it.agreed.or((rng.bool()).then(|| rng.bool())), ..it });
        let candidates: Vec<_> = candidates.filter(|it| (method.suits)(model, it.agreed, &invariants)).collect();
        let mut meter = Meter::with_ceiling(&deadline, 10 * WORK);
        meter.limit = WORK;
        let findings = prover.try_cells(&candidates, &invariants, &mut meter);
        assert!(
            findings.len() == candidates.len() && (meter.work > 0 || candidates.is_empty()),
            "{:?}",
            method.profile
        );
        for (Finding { cell, invariant, .. }, candidate) in findings.into_iter().zip(&candidates) {
            invariants.extend(invariant);
            let Some(cell) = cell else { continue };
            assert_eq!(cell.bounds, candidate.cell.bounds);
            decided += assert_holds(method.profile.name, model, &cell, &mut rng, &mut Meter::new(&deadline));
        }
    }
    decided
}

#[test]
fn each_prover_decides_some_cells_and_none_wrongly() {
    let models = models();
    for (place, method) in registered().iter().enumerate() {
        let decided: usize = models.iter().map(|model| try_prover(place, model)).sum();
        assert!(decided >= 100, "{:?} has a verdict for only {decided} plays", method.profile);
    }
}
