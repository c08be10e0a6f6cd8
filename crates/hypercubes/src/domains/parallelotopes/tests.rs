//! The paper's examples and programs, in exact arithmetic, and the laws of the lattice.

use std::f64::consts::{FRAC_PI_4, FRAC_PI_8, PI};

use fastrand::Rng;

use super::axes::covariance;
use super::*;
use crate::domains::{Interval, Zonotope};
use crate::ir::Sort;

const INFINITY: f64 = f64::INFINITY;

/// The same forms up to their signs.
#[track_caller]
fn assert_forms(found: &[Vec<f64>], wanted: &[&[f64]]) {
    let is_same = |(a, b): (&Vec<f64>, &&[f64])| {
        [1.0, -1.0].iter().any(|sign| a.iter().zip(*b).all(|(a, b)| (a * sign - b).abs() < 1e-6))
    };
    assert!(found.len() >= wanted.len() && found.iter().zip(wanted).all(is_same), "{found:?}");
}

#[test]
fn examples_7_and_11() {
    let data = [[135, 26], [153, 55], [154, 50], [139, 32], [131, 25], [149, 44], [137, 31], [143, 36]];
    let samples = data.map(|sample| sample.map(f64::from).to_vec());
    let printed = [73.6964, 93.4464, 93.4464, 123.982];
    assert!(covariance(&samples, 2).iter().zip(printed).all(|(found, printed)| (found - printed).abs() < 5e-4));
    let components = principal_components(&samples, &[], 2);
    assert_forms(&components, &[&[-0.793669, 0.608350], &[0.608350, 0.793669]]);
    assert_forms(&simplified(&components, &[], FRAC_PI_8), &[&[-1.0, 1.0], &[1.0, 1.0]]);
}

#[test]
fn example_12() {
    for turn in [0.1, -0.39, 0.39] {
        let (sin, cos) = (FRAC_PI_4 + turn).sin_cos();
        assert_forms(&simplified(&[vec![sin, cos], vec![cos, -sin]], &[], FRAC_PI_8), &[&[1.0, 1.0], &[1.0, -1.0]]);
    }
}

fn learnt(samples: &[Vec<f64>], angle: f64) -> Basis {
    let size = samples[0].len();
    let rows = simplified(&principal_components(samples, &[], size), &[], angle);
    Basis::new((0..size).collect(), completed(rows, size)).unwrap()
}

fn range(set: &Parallelotope, basis: &Basis, form: &[f64]) -> Real {
    set.range(&basis.coordinates(form).unwrap())
}

/// The paper's assignment, of `matrix · x + shift` to all variables. An unbounded shift forgets a variable.
fn assign(set: &Parallelotope, basis: &Basis, matrix: &[&[f64]], shift: &[Real]) -> Parallelotope {
    let image = |row: &[f64]| {
        let form: Vec<f64> =
            (0..row.len()).map(|column| row.iter().zip(matrix).map(|(a, b)| a * b[column]).sum()).collect();
        Some(range(set, basis, &form) + Real::weighted(row, shift.iter().copied()))
    };
    Parallelotope::around(basis, image).unwrap()
}

fn shifted(set: &Parallelotope, basis: &Basis, shift: &[f64]) -> Parallelotope {
    let units: Vec<Vec<f64>> = (0..shift.len()).map(|place| basis::unit(shift.len(), place)).collect();
    assign(
        set,
        basis,
        &Vec::from_iter(units.iter().map(Vec::as_slice)),
        &Vec::from_iter(shift.iter().copied().map(Real::point)),
    )
}

fn loop_invariant(entry: &Parallelotope, body: impl Fn(&Parallelotope) -> Parallelotope) -> Parallelotope {
    let mut head = entry.clone();
    while !head.includes(&body(&head)) {
        head = head.widen(&body(&head), INFINITY);
    }
    head.meet(&entry.widen(&body(&head), 0.0)).unwrap()
}

#[test]
fn xyline() {
    let samples: Vec<Vec<f64>> = (0..=10).map(|x| vec![x.into(), (-x).into()]).collect();
    let basis = learnt(&samples, FRAC_PI_8);
    let anything = Parallelotope { bounds: vec![Real::ALL; 2] };
    // `assume(x >= 0)` is lost on slanted axes, so the box beside it gives the entry, as in the paper's section 7.6.
    let line = assign(&anything, &basis, &[&[1.0, 0.0], &[-1.0, 0.0]], &[Real::ZERO; 2]);
    let sides = [Real { lo: 0.0, hi: INFINITY }, Real { lo: -INFINITY, hi: 0.0 }];
    let entry = line.meet(&Parallelotope::around(&basis, |row| Some(Real::weighted(row, sides))).unwrap()).unwrap();
    // For whole numbers with `x + y = 0`, `x > y` is `x - y >= 2`.
    let (gap, is_apart) = (basis.coordinates(&[1.0, -1.0]).unwrap(), Real { lo: 2.0, hi: INFINITY });
    let head =
        loop_invariant(&entry, |head| shifted(&head.clone().test(&gap, is_apart).unwrap(), &basis, &[-1.0, 1.0]));
    assert_eq!(range(&head, &basis, &[1.0, 1.0]), Real::ZERO);
    assert_eq!(range(&head, &basis, &[-1.0, 1.0]).hi, 0.0);
}

fn point(basis: &Basis, place: &[f64]) -> Parallelotope {
    Parallelotope::around(basis, |row| Some(Real::weighted(row, place.iter().copied().map(Real::point)))).unwrap()
}

#[test]
fn cousot78() {
    let step =
        |state: &Vec<f64>| Some(if state[0] == 2.0 { vec![6.0, 0.0] } else { vec![state[0] + 2.0, state[1] + 1.0] });
    let basis = learnt(&Vec::from_iter(std::iter::successors(Some(vec![2.0, 0.0]), step).take(100)), PI / 32.0);
    let body = |basis: &Basis, head: &Parallelotope| {
        shifted(head, basis, &[4.0, 0.0]).widen(&shifted(head, basis, &[2.0, 1.0]), 0.0)
    };
    let upright = Basis::new(vec![0, 1], completed([], 2)).unwrap();
    let [head, sides] =
        [&basis, &upright].map(|basis| loop_invariant(&point(basis, &[2.0, 0.0]), |head| body(basis, head)));
    assert_eq!((range(&head, &basis, &[2.0, 1.0]).lo, range(&head, &basis, &[-1.0, 2.0]).hi), (4.0, -2.0));
    assert_eq!((sides.bounds[0].lo, sides.bounds[1].lo), (2.0, 0.0));
}

#[test]
fn karr76() {
    let state = |k: i32, turn: i32| [2 + turn, k + 5 + 3 * turn, k].map(f64::from).to_vec();
    let basis = learnt(&Vec::from_iter((-9..9).flat_map(|k| (0..20).map(move |turn| state(k, turn)))), PI / 32.0);
    let upright = Basis::new(vec![0, 1, 2], completed([], 3)).unwrap();
    let [head, sides] = [&basis, &upright].map(|basis| {
        let matrix: [&[f64]; 3] = [&[0.0; 3], &[0.0, 0.0, 1.0], &[0.0, 0.0, 1.0]];
        let entry =
            assign(&Parallelotope { bounds: vec![Real::ALL; 3] }, basis, &matrix, &[2.0, 5.0, 0.0].map(Real::point));
        loop_invariant(&entry, |head| shifted(head, basis, &[1.0, 3.0, 0.0]))
    });
    assert_eq!((range(&head, &basis, &[3.0, -1.0, 1.0]), sides.bounds[0].lo), (Real::point(1.0), 2.0));
}

fn random_basis(rng: &mut Rng) -> Basis {
    let unit = [1.0, 0.1, 0.37][rng.usize(..3)];
    let rows = [(); 3].map(|()| (0..3).map(|_| f64::from(rng.i32(-3..=3)) * unit).collect());
    Basis::new(vec![0, 1, 2], completed(rows, 3)).unwrap()
}

fn of_state(state: [f32; 3], basis: &Basis) -> Lockstep {
    Lockstep::around(&Zonotope::of_box(&state.map(Interval::point), &[], 3), &[Sort::Float; 3].into(), basis).unwrap()
}

#[test]
fn every_operation_keeps_the_states_that_it_should() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..2000 {
        let basis = random_basis(&mut rng);
        let mut number = || if rng.u8(..60) == 0 { f32::INFINITY } else { (rng.f32() - 0.5) * 20.0 };
        let states = [(); 4].map(|()| [(); 3].map(|()| number()));
        let [a, b, c, d] = states.map(|state| of_state(state, &basis));
        let (first, second) = (a.join(&b, &basis).join(&c, &basis), a.join(&d, &basis));
        let (both, either) = (first.meet(&second).unwrap(), first.join(&second, &basis));
        assert!(first.includes(&both) && second.includes(&both) && both.includes(&a));
        assert!(either.includes(&first) && either.includes(&second) && either == second.join(&first, &basis));
        assert!(first.join(&both, &basis) == first && first.meet(&either).as_ref() == Some(&first));
        assert!(
            [0.5, INFINITY]
                .iter()
                .all(|push| first.widen(&second, *push, &basis, |_, _| Interval::NUMBERS).includes(&either))
        );

        // A state is still there if a test for just that state leaves something.
        let holds =
            |set: Lockstep| (0..3).try_fold(set, |set, side| set.test(&basis, side, Interval::point(states[1][side])));
        let tested = first.clone().test(&basis, 0, Interval::new(states[1][0], f32::INFINITY)).unwrap();
        let again = Lockstep::around(&tested.zonotope(&basis, 1).unwrap(), tested.sides.sorts(), &basis).unwrap();
        assert!(holds(tested).is_some() && holds(again).is_some(), "{states:?} in {basis:?}");
    }
}

#[test]
fn a_widened_flag_is_still_a_flag_and_an_integer_still_whole() {
    let (basis, sorts) = (Basis::new(Vec::new(), Vec::new()).unwrap(), [Sort::Bool, Sort::Int].into());
    let [before, after] = [[0.0, 9.0], [1.0, 8.0]]
        .map(|state| Lockstep::around(&Zonotope::of_box(&state.map(Interval::point), &[], 0), &sorts, &basis).unwrap());
    let widened = before.widen(&after, 100.0, &basis, |_, _| Interval::new(0.5, 20.0));
    assert_eq!(*widened.sides, [Interval::new(0.0, 1.0), Interval::new(1.0, 9.0)]);
}
