//! The paper's examples, and each operation against the states that it has to keep.

use fastrand::Rng;

use super::*;

fn sides(ends: &[[f32; 2]]) -> Vec<Interval> {
    ends.iter().copied().map(Interval::between).collect()
}

fn floats(sides: Vec<Interval>) -> StateBox {
    StateBox::new(&vec![Sort::Float; sides.len()].into(), sides).unwrap()
}

fn donut(outer: &[[f32; 2]], hole: &[[f32; 2]]) -> Donut {
    Donut::of_box(floats(sides(outer))).without([sides(hole)]).unwrap()
}

fn holds(donut: &Donut, state: &[f32]) -> bool {
    !donut.misses(&Vec::from_iter(state.iter().copied().map(Interval::point)))
}

#[test]
fn example_1() {
    let (first, second) = (donut(&[[0.0, 3.0]], &[[1.0, 2.0]]), donut(&[[1.0, 6.0]], &[[2.0, 5.0]]));
    let shared = first.gaps().flat_map(|own| second.gaps().filter_map(move |other| meet(&own, &other)));
    let inside: Vec<_> = shared.filter_map(|hole| meet(&hole, &sides(&[[0.0, 6.0]]))).collect();
    assert_eq!(inside, [sides(&[[3.0_f32.next_up(), 5.0]]), sides(&[[2.0, 2.0]])]);
    let joined = first.join(&second);
    assert_eq!(*joined.outer, sides(&[[0.0, 6.0]]));
    assert!(holds(&joined, &[3.0]) && !holds(&joined, &[3.0_f32.next_up()]) && !holds(&joined, &[5.0]));
}

#[test]
fn a_meet_draws_overlapping_holes_out() {
    let around = |hole| donut(&[[-9.0, 9.0]; 2], hole);
    let both = around(&[[-2.0, 1.0], [-1.0, 0.0]]).meet(&around(&[[-1.0, 2.0], [-1.2, 0.0]])).unwrap();
    assert!([-2.0, 2.0].iter().all(|x| !holds(&both, &[*x, -0.5])) && holds(&both, &[2.1, -0.5]));
}

#[test]
fn an_octagon_is_its_own_inner_approximation() {
    let normals = [[1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, -1], [1, -1], [-1, 1]];
    let (template, bounds) =
        (normals.map(|normal| normal.map(f64::from).to_vec()), [3.0, 2.0, 2.0, 2.5, 4.0, 3.5, 4.5, 3.0]);
    let faces: Vec<_> =
        template.iter().cloned().zip(bounds).map(|(normal, at_most)| HalfPlane { normal, at_most }).collect();
    let found = inner_bounds(&template, &faces, 10.0).unwrap();
    assert!(found.iter().zip(bounds).all(|(found, bound)| (bound - 1e-9..=bound).contains(found)), "{found:?}");
}

#[test]
fn an_inner_box_has_every_corner_inside() {
    let (mut rng, template) = (Rng::with_seed(1), [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]].map(Vec::from));
    for _ in 0..300 {
        let face = |_| HalfPlane { normal: vec![rng.f64() - 0.5, rng.f64() - 0.5], at_most: 0.1 + rng.f64() };
        let faces: Vec<HalfPlane> = (0..5).map(face).collect();
        let [right, left, top, bottom] = inner_bounds(&template, &faces, 10.0).unwrap()[..] else { panic!() };
        assert!((right + left).min(top + bottom) > 0.19);
        for (x, y) in [(right, top), (right, -bottom), (-left, top), (-left, -bottom)] {
            assert!(faces.iter().all(|face| face.normal[0] * x + face.normal[1] * y <= face.at_most + 1e-15));
        }
    }
}

#[test]
fn every_operation_keeps_the_states_that_it_should() {
    const VALUES: [f32; 9] = [f32::NEG_INFINITY, -1.0, -1e-45, -0.0, 0.0, 1.0, 2.0, f32::INFINITY, f32::NAN];
    let mut rng = Rng::with_seed(2);
    let mut random_box = || {
        let mut value = || Interval::point(VALUES[rng.usize(..VALUES.len())]);
        Vec::from([(); 2].map(|()| value().join(value()).join(value())))
    };
    for _ in 0..3000 {
        let [a, b] = [(); 2].map(|()| Donut { outer: floats(random_box()), hole: Some(random_box()) });
        let gap = random_box();
        let (either, both, tested) = (a.join(&b), a.meet(&b), a.clone().without([gap.clone()]));
        let widened = [true, false].map(|is_patient| a.widen(&b, is_patient));
        assert!(a.includes(&a) && (a.misses(&a.outer) || a.join(&a).includes(&a.clone().without([]).unwrap())));
        for state in VALUES.iter().flat_map(|x| VALUES.map(|y| [*x, y])) {
            let (in_a, in_b) = (holds(&a, &state), holds(&b, &state));
            let is_in = |donut: &Option<Donut>| donut.as_ref().is_some_and(|donut| holds(donut, &state));
            assert!(
                !(in_a || in_b) || widened.iter().chain([&either]).all(|donut| holds(donut, &state)),
                "{a:?} {b:?}"
            );
            assert!(!(in_a && in_b) || is_in(&both), "{a:?} {b:?}");
            assert!(!in_a || holds(&Donut::of_box(floats(gap.clone())), &state) || is_in(&tested), "{a:?} {gap:?}");
            assert!(!a.includes(&b) || in_a || !in_b, "{a:?} {b:?}");
        }
    }
}

#[test]
fn a_hole_never_parts_the_values_of_an_integer() {
    let sides = StateBox::new(&[Sort::Int].into(), [Interval::new(0.0, 16_777_220.0)]).unwrap();
    let donut = Donut::of_box(sides).without([vec![Interval::new(0.0, 16_777_216.0)]]).unwrap();
    assert!(donut.outer.includes(&[Interval::integers(16_777_217, 16_777_217)]));
}
