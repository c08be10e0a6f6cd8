//! The paper's tables, and the laws of the lattice.

use std::f64::consts::TAU;

use fastrand::Rng;

use super::widening::Limits;
use super::*;

const STEPS: [usize; 6] = [4, 8, 16, 32, 64, 128];
const PIECES: usize = 1 << 16;

/// Many short steps around a function on `0..end`, whose second derivative is at most `bend` in size.
fn finely(function: fn(f64) -> f64, bend: f64, end: f64) -> Trapezoids {
    let width = end / PIECES as f64;
    let slack = bend * width * width / 8.0 + 1e-11;
    Trapezoids::through(
        (0..=PIECES).map(|piece| piece as f64 * width).map(|x| (x, [function(x) - slack, function(x) + slack])),
    )
}

fn even_ends(count: usize) -> Vec<usize> {
    (1..=count).map(|step| step * PIECES / count).collect()
}

fn area(function: &Trapezoids) -> f64 {
    function.0.iter().map(Trapezoid::area).sum()
}

fn at(function: &Trapezoids, moment: f64) -> [f64; 2] {
    let steps = function.0.iter().filter(|step| (step.during[0]..=step.during[1]).contains(&moment));
    steps.map(|step| step.at(moment)).reduce(|a, b| [a[0].max(b[0]), a[1].min(b[1])]).unwrap()
}

/// The greatest number that is printed as `text`.
fn printed(text: &str) -> f64 {
    text.parse::<f64>().unwrap() + 0.5 * 0.1_f64.powi(text.split_once('.').unwrap().1.len() as i32)
}

#[test]
fn table_1() {
    type Row = (fn(f64) -> f64, f64, &'static str, &'static str);
    let table: [Row; 4] = [
        (f64::sin, 1.0, "4.14 1.15 0.30 0.08 0.02 0.00470", "15.10 7.99 4.01 2.04 1.02 0.51"),
        (|x| x * x * x, 60.0, "235.04 58.64 14.65 3.66 0.92 0.23", "2500.00 1250.00 625.00 312.50 156.25 78.13"),
        (
            f64::exp,
            22027.0,
            "15894.07 4211.62 1069.68 268.50 67.19 16.80",
            "55063.66 27531.83 13765.92 6882.96 3441.48 1720.74",
        ),
        (f64::ln_1p, 1.0, "0.63 0.17 0.04 0.01 0.00277 0.000693", "5.99 3.00 1.50 0.75 0.37 0.19"),
    ];
    for (function, bend, slanted, level) in table {
        let fine = finely(function, bend, 10.0);
        for ((count, slanted), level) in STEPS.into_iter().zip(slanted.split(' ')).zip(level.split(' ')) {
            let found = fine.abstractions(&even_ends(count));
            assert!(found.iter().all(|found| found.includes(&fine)));
            let areas = found.each_ref().map(area);
            assert!(areas[0] <= printed(slanted), "{count} steps: {areas:?} and not {slanted}");
            assert!((areas[1] - printed(level)).abs() < 0.011, "{count} steps: {areas:?} and not {level}");
        }
    }
}

#[test]
fn table_2() {
    let table = ["1.0263 1.7367", "0.2772 0.3778", "0.0740 0.0870", "0.0188 0.0204", "0.0047 0.0049", "0.0012 0.0012"];
    let fine = finely(|t| (TAU * t).sin(), TAU * TAU, 1.0);
    for (count, row) in STEPS.into_iter().zip(table) {
        let [slanted, level] = fine.abstractions(&even_ends(count));
        let input = slanted.meet(&level).unwrap();
        // The input repeats, so its start is a border with its end.
        let sample = |turn: u32| at(&input, f64::from(turn % 8) / 8.0).map(|end| end / 8.0);
        let [low, high] = (0..104).map(sample).fold([0.0; 2], |sum, next| [sum[0] + next[0], sum[1] + next[1]]);
        let (below, above) = row.split_once(' ').unwrap();
        assert!(
            (-printed(below)..=0.0).contains(&low) && (0.0..=printed(above)).contains(&high),
            "{count}: {low} {high}"
        );
    }
}

#[test]
fn chosen_steps_beat_fixed_ones_where_the_bend_is_uneven() {
    let fine = finely(f64::exp, 22027.0, 10.0);
    let [chosen, fixed] = [fine.chosen_ends(16), even_ends(16)].map(|ends| area(&fine.abstractions(&ends)[0]));
    assert!(chosen < 0.3 * fixed);
}

/// A band around a path, and that path.
fn band(rng: &mut Rng, path: &[f64; 13]) -> Trapezoids {
    let bounds = (0..13_u8).zip(path).map(|(moment, value)| (moment.into(), [value - rng.f64(), value + rng.f64()]));
    let fine = Trapezoids::through(bounds);
    fine.compacted(rng.usize(1..12))
}

#[test]
fn every_operation_keeps_the_functions_that_it_should() {
    let (mut rng, limits) = (Rng::with_seed(4), Limits { steps: 16, most: [50.0, 50.0], stride: [1.0, 1.0] });
    for _ in 0..300 {
        let paths = [(); 2].map(|()| [(); 13].map(|()| 10.0 * rng.f64() - 5.0));
        let [a, also_a, b] = [0, 0, 1].map(|path| band(&mut rng, &paths[path]));
        let (either, both) = (a.join(&b), a.meet(&also_a).unwrap());
        assert!(either.includes(&a) && either.includes(&b) && either.includes(&b.join(&a)));
        assert!(a.includes(&both) && also_a.includes(&both) && a.includes(&a.join(&both)));
        assert!(a.meet(&either).is_some_and(|same| same.includes(&a) && a.includes(&same)));
        assert!(either.compacted(3).includes(&either) && a.widen(&b, &limits).includes(&either));
        for (moment, value) in (0..13_u8).zip(paths[0]) {
            let holds = |[low, high]: [f64; 2]| low <= value && value <= high;
            assert!([&a, &either, &both].iter().all(|function| holds(at(function, moment.into()))));
        }
    }
}

#[test]
fn a_chain_of_widenings_stops() {
    let limits = Limits { steps: 8, most: [20.0, 20.0], stride: [1.0, 1.0] };
    let ramp = |turn: u32| {
        Trapezoids::through([0.0, 1.0 / f64::from(turn + 2), 1.0].map(|t| (t, [-1.0, t * f64::from(turn)])))
    };
    let (mut known, mut changes) = (ramp(0), 0);
    for turn in 1..500 {
        changes += u32::from(!known.includes(&ramp(turn)));
        known = known.widen(&ramp(turn), &limits);
    }
    assert!(changes < 30 && known.0.len() <= 8 && at(&known, 0.7)[0] > -1.001, "{changes} {known:?}");
}
