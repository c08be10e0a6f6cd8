//! The programs of the zonotope paper, run on one zonotope.

use crate::domains::{Interval, Needs, Zonotope};
use crate::executors::*;
use crate::model::{Model, Scope};
use crate::scene::{Behaviour, Scene, Spawner};

/// The range of `y` after a rule, with `x` in a range and the paths joined.
fn range_of_y(x: std::ops::RangeInclusive<f32>, rule: &str) -> Interval {
    let mut scene = Scene::default();
    scene.spawners.push(
        Spawner::new("paper").with_var("x", x.clone()).with_var("y", 0.0).with_behaviour(Behaviour::Rule(rule.into())),
    );
    let model = Model::new(&scene, 0, None, Scope::Whole).unwrap();
    let start = Zonotope::of_box(&[Interval::new(*x.start(), *x.end()), Interval::point(0.0)], &[0], 2);
    let (mut run, mut forks, deadline) = (ZonotopeRun::new(&model.step), vec![Plan::default()], Deadline::default());
    let mut ends = Vec::new();
    while let Some(plan) = forks.pop() {
        run.load(&start, Interval::point(0.0));
        if walk(&mut run, &model.step, plan, &mut forks, &mut Meter::new(&deadline)) == End::State {
            ends.push(Zonotope::of_box(&[], &[], 0));
            ends.last_mut().into_iter().for_each(|end| run.store(end));
            ends.last_mut().into_iter().for_each(|end| end.settle(Needs::ALL));
        }
    }
    let joined = ends.into_iter().reduce(|mut all, end| {
        all.join(&end);
        all
    });
    joined.unwrap().ranges[1]
}

#[track_caller]
fn assert_between(range: Interval, exact: [f32; 2], printed: [f32; 2]) {
    let slack = 1e-5 * (printed[1] - printed[0]);
    assert!(range.lo <= exact[0] && range.hi >= exact[1], "{range:?} misses some of {exact:?}");
    assert!(range.lo >= printed[0] - slack && range.hi <= printed[1] + slack, "{range:?} is wider than {printed:?}");
}

#[test]
fn the_running_example() {
    assert_between(
        range_of_y(0.0..=10.0, "y = x * x - x; if y >= 0.0 { y = x / 10.0; } else { y = x * x + 2.0; }"),
        [0.0, 2.999],
        [0.0, 9.73],
    );
}

#[test]
fn inter_q1() {
    let rule = "if x <= 50.0 { let half = x / 2.0; y = (x - half) * x; } else { let most = 3.0 * x / 4.0; y = (x - most) * most; }";
    assert_between(range_of_y(0.0..=100.0, rule), [0.0, 1875.0], [0.0, 1875.0]);
}

// Where the paper assumes a value, these rules give `y` one that is among the true results.
#[test]
fn inter_l2() {
    let rule = "let z = if x >= 0.0 { 10.0 * x } else { 20.0 * x }; y = if z == 1.0 { x } else { 0.1 };";
    assert_between(range_of_y(-1.0..=1.0, rule), [0.1, 0.1], [0.1, 1.0]);
}

#[test]
fn inter_q2() {
    let rule =
        "let z = if x >= 0.0 { 10.0 * (x * x) } else { -20.0 * (x * x) }; y = if z == 1.0 { x } else { 0.3162 };";
    assert_between(range_of_y(-1.0..=1.0, rule), [0.3162, 0.316_227], [-0.4, 1.0]);
}
