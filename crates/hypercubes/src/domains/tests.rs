//! Each abstract operation holds what f32 execution gives, on seeded ordinary and special values.

use fastrand::Rng;

use super::*;
use crate::ir::{IntType, NEARNESS, Op, Scalar};

const SPECIAL: [f32; 16] = [
    0.0,
    -0.0,
    1.0,
    -1.0,
    0.5,
    2.0,
    -3.0,
    1e-45,
    -1e-38,
    1e-20,
    std::f32::consts::FRAC_PI_2,
    16_777_216.0,
    -1e20,
    f32::MAX,
    f32::INFINITY,
    f32::NEG_INFINITY,
];

const BYTE: IntType = IntType { bits: 8, signed: false };

pub(crate) const FLOAT_OPS: [Op; 44] = {
    use Op::*;
    [
        Copy,
        Neg,
        Abs,
        Square,
        Sqrt,
        Floor,
        Ceil,
        Round,
        Trunc,
        Sin,
        Cos,
        Tan,
        Asin,
        Acos,
        Atan,
        Exp,
        Ln,
        Exp2,
        Log2,
        Inexact,
        IsNan,
        SignBit,
        ToInt(BYTE),
        ToInt(IntType::I64),
        Add,
        Sub,
        Mul,
        Div,
        Rem,
        Min,
        Max,
        PickLess,
        PickGreater,
        Atan2,
        Powf,
        Hypot,
        Less,
        LessEq,
        Equal,
        MulAdd,
        Excess,
        Near,
        Unit { by_reciprocal: false },
        Unit { by_reciprocal: true },
    ]
};

fn number(rng: &mut Rng) -> f32 {
    if rng.u8(..3) == 0 { SPECIAL[rng.usize(..SPECIAL.len())] } else { (rng.f32() - 0.5) * 10_f32.powi(rng.i32(-1..3)) }
}

/// A value, and an interval around it.
fn enclosed(value: f32, rng: &mut Rng) -> Interval {
    let mut other = || match rng.u8(..4) {
        0 => value,
        1 => value + (rng.f32() - 0.5) * 0.1,
        _ => number(rng),
    };
    [other(), other()].into_iter().fold(Interval::point(value), |hull, other| hull.join(Interval::point(other)))
}

/// Arguments that the IR can give `op`, each with an interval around it.
pub(crate) fn arguments(op: Op, rng: &mut Rng) -> ([f32; 3], [Interval; 3]) {
    let mut values = [(); 3].map(|()| if rng.u8(..30) == 0 { f32::NAN } else { number(rng) });
    if let Op::Unit { .. } = op {
        if rng.u8(..8) == 0 {
            // Their squares are subnormal.
            values = values.map(|_| (rng.f32() - 0.5) * 3e-22);
        }
        values[1] = (values[0] * values[0] + values[2] * values[2]).sqrt();
    }
    if op == Op::Near {
        values[2] = values[2].abs();
        values[1] = values[0] + (values[0].abs() + values[2]) * (rng.f32() - 0.5) * NEARNESS;
    }
    let mut ranges = values.map(|value| enclosed(value, rng));
    if op == Op::Excess {
        [values[1], values[2]] = [[-1.0, 0.0], [0.0, 2.5], [3.0, 3.0], [-7.0, 0.5]][rng.usize(..4)];
        [ranges[1], ranges[2]] = [values[1], values[2]].map(Interval::point);
    }
    // Arguments that an operation does not take repeat the first.
    let taken = FLOAT_OPS
        .iter()
        .position(|known| *known == op)
        .map_or(3, |place| 1 + usize::from(place >= 22) + usize::from(place >= 37));
    (
        std::array::from_fn(|place| values[if place < taken { place } else { 0 }]),
        std::array::from_fn(|place| ranges[if place < taken { place } else { 0 }]),
    )
}

pub(crate) fn result(op: Op, values: [f32; 3]) -> Interval {
    Interval::of(op.apply(values.map(Scalar::Float)))
}

#[test]
fn intervals_hold_every_result_and_narrowing_loses_no_argument() {
    let mut rng = Rng::with_seed(1);
    for op in FLOAT_OPS {
        for _ in 0..20_000 {
            let (values, ranges) = arguments(op, &mut rng);
            let (exact, range) = (result(op, values), Interval::apply(op, ranges));
            assert!(range.includes(exact), "{op:?} of {values:?} is {exact:?}, but of {ranges:?} it is {range:?}");
            let known = if rng.bool() { exact } else { range.meet(exact.join(Interval::point(number(&mut rng)))) };
            let is_bool = matches!(op.apply(values.map(Scalar::Float)), Scalar::Bool(_));
            let allowed = narrowing::operands(op, if is_bool { exact } else { known }, ranges);
            assert!(
                (0..2).all(|place| allowed[place].includes(Interval::point(values[place]))),
                "{op:?} of {values:?} in {ranges:?} to {known:?} allows {allowed:?}"
            );
        }
    }
}

#[test]
fn an_exact_term_has_the_numbers_that_give_a_sum_and_no_others() {
    let mut rng = Rng::with_seed(14);
    for _ in 0..50_000 {
        let [value, other, shift, far] = [(); 4].map(|()| number(&mut rng));
        let term = Interval::point(value).join(Interval::point(other)).join(Interval::point(far));
        let sum = Interval::point(value + shift).join(Interval::point([value, other][rng.usize(..2)] + shift));
        if term.is_finite() && sum.is_finite() {
            let left = narrowing::exact_term(term, shift, sum).unwrap();
            let gives = |end: f32| (sum.lo..=sum.hi).contains(&(end + shift));
            let is_tight = gives(left.lo) && gives(left.hi);
            assert!(left.includes(Interval::point(value)) && is_tight, "{term:?} + {shift} in {sum:?} is {left:?}");
            let outside = [left.lo.next_down(), left.hi.next_up()];
            assert!(
                outside.iter().all(|next| !gives(*next) || !term.includes(Interval::point(*next))),
                "{term:?} + {shift}"
            );
        }
    }
}

#[test]
fn intervals_hold_integers_and_bools() {
    use Op::*;
    let mut rng = Rng::with_seed(2);
    let whole = |rng: &mut Rng| i128::from(rng.i64(..) >> [0, 32, 38, 56, 60, 62][rng.usize(..6)]);
    for op in [
        ToFloat,
        Wrap(BYTE),
        Wrap(IntType::I32),
        IntAdd,
        IntSub,
        IntMul,
        IntDiv,
        IntRem,
        IntLessEq,
        BitAnd,
        BitOr,
        BitXor,
        ShiftLeft,
        ShiftRight,
    ] {
        for _ in 0..20_000 {
            let values =
                [whole(&mut rng), if matches!(op, ShiftLeft | ShiftRight) { rng.i128(0..64) } else { whole(&mut rng) }];
            let [a, b] =
                values.map(|value| Interval::integers(value - rng.i128(0..3).pow(3), value + rng.i128(0..3).pow(3)));
            let (exact, range) =
                (op.apply([values[0], values[1], values[0]].map(Scalar::Int)), Interval::apply(op, [a, b, a]));
            let holds = |range: Interval, value: i128| range.lo as i128 <= value && value <= range.hi as i128;
            assert!(
                holds(range, exact.int()),
                "{op:?} of {values:?} is {exact:?}, but of {a:?} and {b:?} it is {range:?}"
            );
            let allowed = narrowing::operands(op, Interval::of(exact), [a, b, a]);
            assert!(
                holds(allowed[0], values[0]) && holds(allowed[1], values[1]),
                "{op:?} of {values:?} allows {allowed:?}"
            );
        }
    }
    for (op, case) in [Not, And, Or].into_iter().flat_map(|op| (0..16).map(move |case| (op, case))) {
        let values = [case & 1 != 0, case & 2 != 0];
        let [a, b] = [0, 1].map(|place| {
            if case & 4 << place != 0 {
                Interval::truths(true, true)
            } else {
                Interval::of(Scalar::Bool(values[place]))
            }
        });
        let exact = Interval::of(op.apply([values[0], values[1], values[0]].map(Scalar::Bool)));
        assert!(Interval::apply(op, [a, b, a]).includes(exact));
        assert!(
            narrowing::operands(op, exact, [a, b, a])
                .into_iter()
                .zip(values)
                .all(|(allowed, value)| allowed.includes(Interval::of(Scalar::Bool(value))))
        );
    }
}

#[test]
fn widening_holds_both_sides_and_soon_stops() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..2000 {
        let (mut range, mut changes) = (Interval::point(number(&mut rng)), 0);
        for _ in 0..50 {
            let other = Interval::point(number(&mut rng));
            let widened = range.widen(other);
            assert!(widened.includes(range) && widened.includes(other));
            changes += u32::from(!range.includes(widened));
            range = widened;
        }
        assert!(changes <= 7);
    }
}

#[test]
fn forms_hold_every_result_at_the_same_noise() {
    let mut rng = Rng::with_seed(4);
    let noise = Noise::new(3, 0);
    for op in FLOAT_OPS {
        for _ in 0..20_000 {
            let (values, ranges) = arguments(op, &mut rng);
            let range = Interval::apply(op, ranges);
            if !range.is_finite() || !ranges.iter().all(|range| range.is_finite()) {
                continue;
            }
            let forms: [Form; 3] = std::array::from_fn(|place| Form::of_symbol(ranges[place], place));
            let operands = std::array::from_fn(|place| Operand { form: &forms[place], range: ranges[place] });
            let Some(form) = linearise(op, operands, range, &noise).filter(Form::is_usable) else { continue };
            let symbol = |place: usize| {
                if ranges[place].radius() > 0.0 {
                    (f64::from(values[place]) - ranges[place].middle()) / ranges[place].radius()
                } else {
                    0.0
                }
            };
            let value = form.centre + (0..3).map(|place| form.terms[place] * symbol(place)).sum::<f64>();
            let exact = result(op, values).middle();
            assert!(
                (value - exact).abs() <= form.error,
                "{op:?} of {values:?} in {ranges:?} is {exact}, and not {value} ± {}",
                form.error
            );
        }
    }
}

/// Whether a point is within a zonotope in each of some directions.
fn may_hold(zonotope: &Zonotope, point: &[f64], rng: &mut Rng) -> bool {
    (0..20).all(|_| {
        let weights: Vec<f64> = point.iter().map(|_| rng.f64() - 0.5).collect();
        let along = zonotope
            .forms
            .iter()
            .zip(&weights)
            .fold(Form::default(), |sum, (form, weight)| sum.mixed(1.0, form, *weight, 0.0));
        let value: f64 = point.iter().zip(weights).map(|(value, weight)| value * weight).sum();
        zonotope.noise.is_positive(&along.scaled(1.0, -value).widened(1e-12)).is_none()
    })
}

/// A point that is turned, jostled, constrained and joined with strangers stays in its zonotope.
#[test]
fn constraints_joins_and_reductions_lose_no_point() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..300 {
        let count = rng.usize(2..10);
        let mut zonotope = Zonotope::of_box(&vec![Interval::new(-1.0, 1.0); count], &[0, 1], count);
        let mut point: Vec<f64> = (0..count).map(|_| [-1.0, 1.0, rng.f64()][rng.usize(..3)]).collect();
        let mut stranger = Zonotope::of_box(&[], &[], 0);
        stranger.copy(&zonotope);
        for _ in 0..40 {
            let (a, b, (sin, cos)) = (rng.usize(1..count), 0, (rng.f64() * 0.6).sin_cos());
            let (first, second, jostle) = (zonotope.forms[a], zonotope.forms[b], 10_f64.powi(rng.i32(-4..0)));
            (zonotope.forms[a], zonotope.forms[b]) =
                (first.mixed(cos, &second, sin, 0.0).widened(jostle), first.mixed(-sin, &second, cos, 0.0));
            (point[a], point[b]) = (
                cos * point[a] + sin * point[b] + if rng.bool() { jostle } else { -jostle },
                cos * point[b] - sin * point[a],
            );
            if rng.u8(..4) == 0 {
                let side = if rng.bool() { 1.0 } else { -1.0 };
                assert!(zonotope.noise.constrain(&zonotope.forms[a].scaled(side, -side * point[a] - 1e-9)));
            }
            zonotope.ranges = zonotope.forms.iter().map(|form| zonotope.noise.outer_range(form)).collect();
            zonotope.settle(Needs { symbols: rng.usize(..3), variables: rng.u64(..) | rng.u64(..) });
            match rng.u8(..12) {
                0 => zonotope.join(&stranger),
                1 => {
                    stranger.join(&zonotope);
                    zonotope.copy(&stranger);
                }
                2 | 3 => stranger.copy(&zonotope),
                _ => {}
            }
            // A form may be cut down to the f32 ends of its range.
            zonotope
                .forms
                .iter_mut()
                .for_each(|form| *form = form.widened(1e-6 * (1.0 + form.centre.abs() + form.error)));
            assert!(may_hold(&zonotope, &point, &mut rng), "{point:?} is not in {zonotope:?}");
        }
    }
}

/// The form with this centre and these first terms.
fn form(centre: f64, terms: &[f64]) -> Form {
    Form::new(centre, std::array::from_fn(|place| terms.get(place).copied().unwrap_or(0.0)), 0.0)
}

#[track_caller]
fn assert_within(noise: &Noise, form: &Form, [low, high]: [f32; 2]) {
    let range = noise.range(form);
    assert!(range.lo >= low - 1e-4 && range.hi <= high + 1e-4, "{range:?} is not within {low} to {high}");
}

fn equated(zero: &Form) -> Noise {
    let mut noise = Noise::new(0, 0);
    assert!(noise.constrain(zero) && noise.constrain(&zero.scaled(-1.0, 0.0)));
    noise
}

#[test]
fn example_1_of_the_zonotope_paper() {
    let (x1, x2) = (form(4.0, &[1.0, 1.0, 1.0]), form(0.0, &[-1.0, 3.0]));
    let noise = equated(&x1.minus(&x2));
    for (terms, range) in
        [([1.0, 0.0, 0.0], [-1.0, -0.5]), ([0.0, 1.0, 0.0], [0.5, 1.0]), ([0.0, 0.0, 1.0], [-1.0, 0.0])]
    {
        assert_within(&noise, &form(0.0, &terms), range);
    }
    assert_within(&noise, &noise.simplest_equal(&x1, &x1.minus(&x2)), [2.5, 4.0]);
}

#[test]
fn example_2_of_the_zonotope_paper() {
    let forms = [form(2.0, &[1.0]), form(2.0, &[0.0, 1.0, 1.0]), form(0.0, &[-1.0, 3.0])];
    let zero = forms[0].mixed(1.0, &forms[1], 1.0, 0.0).minus(&forms[2]);
    let noise = equated(&zero);
    for (form, range) in forms.iter().zip([[0.5, 1.5], [1.5, 3.0], [2.5, 4.0]]) {
        assert_within(&noise, &noise.simplest_equal(form, &zero), range);
    }
}

#[test]
fn example_3_of_the_zonotope_paper() {
    let side = |value: Form, limit: f64| {
        let mut zonotope = Zonotope::of_box(&[Interval::new(-1.0, 1.0); 3], &[0, 1, 2], 1);
        assert!(zonotope.noise.constrain(&form(-limit, &[1.0])));
        (zonotope.ranges, zonotope.forms) = (vec![zonotope.noise.range(&value)], vec![value]);
        zonotope
    };
    let mut joined = side(form(0.5, &[0.5]), 1.0);
    joined.join(&side(form(14.93395, &[13.9, 0.0, 0.96605]), -0.444));
    assert_within(&joined.noise, &joined.forms[0], [0.0, 9.7284]);
}

#[test]
fn an_inexact_result_may_be_four_ulps_off_across_a_power_of_two() {
    let range = Interval::apply(Op::Exp, [Interval::point(1e-9); 3]);
    assert!(range.includes(Interval::new(1.0 - 4.0 * f32::EPSILON, 1.0 + 4.0 * f32::EPSILON)), "{range:?}");
}
