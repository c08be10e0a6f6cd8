//! Floats, integers, `Option` and `Result`.

use bevy::math::FloatPow;

use super::*;

#[verifiable]
fn float_methods(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let r = input[11];
        let size = input[9].abs() + 0.25;
        let share = input[10] * 0.25;
        let a = Vec2::new(input[0], input[1]);
        let b = Vec2::new(input[3], input[4]);
        let mut eased = s;
        eased.smooth_nudge(&t, size, 0.1);
        eased.interpolate_stable_assign(&r, share);
        case.output = floats(&[
            s.div_euclid(t),
            (s * 2.0).round_ties_even(),
            ((s * 2.0).round() * 0.5).round_ties_even(),
            size.log(3.0),
            f32::from(s.is_normal()),
            s.lerp(t, r),
            f32::inverse_lerp(s, t, r),
            s.remap(a.x, a.y, b.x, b.y),
            s.fract_gl(),
            s.step(t),
            FloatExt::saturate(s),
            s.squared(),
            s.cubed(),
            s.interpolate_stable(&t, r),
            eased,
            f32::default(),
            f32::MAX,
            f32::MIN,
            f32::MIN_POSITIVE,
            f32::EPSILON,
            f32::INFINITY,
            f32::NEG_INFINITY,
            f32::NAN,
        ]);
    }
}

#[verifiable]
fn free_functions(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let size = input[9].abs() + 0.25;
        let share = input[10] * 0.25;
        case.output = floats(&[
            ops::abs(s),
            ops::round(s),
            ops::floor(s),
            ops::ceil(s),
            ops::fract(s),
            ops::exp(s),
            ops::sin(s),
            ops::cos(s),
            ops::tan(s),
            ops::atan(s),
            ops::copysign(s, t),
            ops::rem_euclid(s, t),
            ops::hypot(s, t),
            ops::atan2(s, t),
            ops::sqrt(size),
            ops::ln(size),
            ops::powf(size, t),
            ops::asin(share),
            ops::acos(share),
            ops::sin_cos(s).0,
            ops::sin_cos(s).1,
        ]);
    }
}

#[verifiable]
fn orderings(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let k = (input[0] * 80.0) as u8;
        let l = (input[1] * input[2] * 30.0) as u8;
        let x = (input[0] * 5.0) as i32;
        let y = (input[1] * 2.0) as i32;
        let order = x.cmp(&y);
        case.output = flags(&[
            order.is_lt(),
            order.is_le(),
            order.is_eq(),
            order.is_ne(),
            order.is_gt(),
            order.is_ge(),
            order.reverse().is_lt(),
            order.then(k.cmp(&l)).is_gt(),
            s.partial_cmp(&t).is_some_and(|found| found.is_lt()),
            s.sqrt().partial_cmp(&t).is_none(),
            x.partial_cmp(&y).is_some_and(|found| found.is_gt()),
            bool::default(),
        ]);
    }
}

#[test]
fn floats_agree() {
    assert_agrees(float_methods);
    assert_agrees(free_functions);
    assert_agrees(orderings);
}

#[verifiable]
fn powers_of_two(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let size = input[9].abs() + 0.25;
        let a = Vec2::new(input[0], input[1]);
        let u = Vec3::new(input[0], input[1], input[2]);
        case.output =
            vec3s(&[u.exp2(), u.abs().log2(), a.exp2().extend(ops::exp2(s)), a.abs().log2().extend(ops::log2(size))]);
    }
}

#[test]
fn powers_of_two_agree() {
    assert_agrees(powers_of_two);
}

#[verifiable]
fn signed_bytes(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let i = (input[0] * 40.0) as i8;
        let j = (input[1] * input[2] * input[3] * 8.0) as i8;
        case.output = counts(&[
            i.checked_add(j).map_or(999, |value| value as i64),
            i.checked_sub(j).map_or(999, |value| value as i64),
            i.checked_mul(j).map_or(999, |value| value as i64),
            i.checked_div(j).map_or(999, |value| value as i64),
            i.checked_rem(j).map_or(999, |value| value as i64),
            i.saturating_add(j) as i64,
            i.saturating_sub(j) as i64,
            i.saturating_mul(j) as i64,
            i.wrapping_add(j) as i64,
            i.wrapping_sub(j) as i64,
            i.abs_diff(j) as i64,
            i.unsigned_abs() as i64,
            i.max(-127).abs() as i64,
            i.signum() as i64,
            i.is_positive() as i64,
            i.is_negative() as i64,
        ]);
    }
}

#[verifiable]
fn unsigned_bytes(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let k = (input[0] * 80.0) as u8;
        let l = (input[1] * input[2] * 30.0) as u8;
        case.output = counts(&[
            k.checked_add(l).map_or(999, |value| value as i64),
            k.checked_sub(l).map_or(999, |value| value as i64),
            k.checked_mul(l).map_or(999, |value| value as i64),
            k.checked_div(l).map_or(999, |value| value as i64),
            k.checked_rem(l).map_or(999, |value| value as i64),
            k.saturating_add(l) as i64,
            k.saturating_sub(l) as i64,
            k.saturating_mul(l) as i64,
            k.wrapping_add(l) as i64,
            k.wrapping_sub(l) as i64,
            k.abs_diff(l) as i64,
            k.is_multiple_of(l) as i64,
            k.div_ceil(l.max(1)) as i64,
            k.rem_euclid(l.max(1)) as i64,
            k.div_euclid(l.max(1)) as i64,
            u8::default() as i64,
        ]);
    }
}

#[verifiable]
fn signed_words(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let x = (input[0] * 5.0) as i32;
        let y = (input[1] * 2.0) as i32;
        let z = 2 * (input[2] * 2.0) as i32 + 1;
        case.output = counts(&[
            x.min(y) as i64,
            x.max(y) as i64,
            x.clamp(-3, y.abs()) as i64,
            x.pow(3) as i64,
            y.pow(y.unsigned_abs() / 2) as i64,
            x.rem_euclid(z) as i64,
            x.div_euclid(z) as i64,
            x.abs_diff(y) as i64,
            (x as i16).abs_diff(y as i16) as i64,
            (x as i16).unsigned_abs() as i64,
        ]);
    }
}

#[verifiable]
fn signs_of_each_width(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let x = (input[0] * 5.0) as i32;
        case.output = counts(&[
            (x as i16).abs() as i64,
            (x as i16).signum() as i64,
            (x as i16).is_positive() as i64,
            (x as i16).is_negative() as i64,
            x.abs() as i64,
            x.signum() as i64,
            x.is_positive() as i64,
            x.is_negative() as i64,
            (x as i64).abs(),
            (x as i64).signum(),
            (x as i64).is_positive() as i64,
            (x as i64).is_negative() as i64,
            (x as isize).abs() as i64,
            (x as isize).signum() as i64,
            (x as isize).is_positive() as i64,
            (x as isize).is_negative() as i64,
        ]);
    }
}

#[verifiable]
fn unsigned_of_each_width(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let k = (input[0] * 80.0) as u8;
        let l = (input[1] * input[2] * 30.0) as u8;
        case.output = counts(&[
            (k as u16).abs_diff(l as u16) as i64,
            (k as u16).is_multiple_of(l as u16) as i64,
            (k as u16).div_ceil(l as u16 + 1) as i64,
            (k as u32).abs_diff(l as u32) as i64,
            (k as u32).is_multiple_of(l as u32) as i64,
            (k as u32).div_ceil(l as u32 + 1) as i64,
            (k as u64).abs_diff(l as u64) as i64,
            (k as u64).is_multiple_of(l as u64) as i64,
            (k as u64).div_ceil(l as u64 + 1) as i64,
            (k as usize).abs_diff(l as usize) as i64,
            (k as usize).is_multiple_of(l as usize) as i64,
            (k as usize).div_ceil(l as usize + 1) as i64,
        ]);
    }
}

#[test]
fn integers_agree() {
    assert_agrees(signed_bytes);
    assert_agrees(unsigned_bytes);
    assert_agrees(signed_words);
    assert_agrees(signs_of_each_width);
    assert_agrees(unsigned_of_each_width);
}

#[verifiable]
fn option_tests(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let some = if input[0] > 0.0 { Some(input[1]) } else { None };
        let fine: Result<f32, f32> = if input[0] > 0.0 { Ok(input[1]) } else { Err(input[2]) };
        case.output = flags(&[
            some.is_some(),
            some.is_none(),
            some.is_some_and(|value| value > s),
            some.is_none_or(|value| value > s),
            fine.is_ok(),
            fine.is_err(),
            fine.is_ok_and(|value| value > s),
            fine.is_err_and(|error| error > s),
            Option::<f32>::default().is_none(),
        ]);
    }
}

#[verifiable]
fn option_adapters(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let r = input[11];
        let some = if input[0] > 0.0 { Some(input[1]) } else { None };
        let other = if input[2] > 0.0 { Some(input[3]) } else { None };
        case.output = floats(&[
            some.unwrap_or(s),
            some.unwrap_or_else(|| s.abs()),
            some.or(Some(s)).unwrap(),
            some.or(Some(t)).expect("never empty"),
            some.map_or(s, |value| value * t),
            some.map_or_else(|| s.abs(), |value| value * t),
            some.map(|value| value + s).unwrap_or(9.0),
            some.and(other).unwrap_or(9.0),
            some.and_then(|value| (value > s).then_some(t)).unwrap_or(9.0),
            some.or_else(|| (s > t).then(|| r.abs())).unwrap_or(9.0),
            some.xor(other).unwrap_or(9.0),
            some.filter(|value| *value > s).unwrap_or(9.0),
            some.zip(other).map(|(left, right)| left - right).unwrap_or(9.0),
            (s > t).then_some(some).flatten().unwrap_or(9.0),
            some.as_ref().copied().unwrap_or(9.0),
            some.as_ref().cloned().unwrap_or(9.0),
            some.ok_or(s).unwrap_or_else(|error| error + 8.0),
            some.ok_or_else(|| s.abs()).unwrap_or_else(|error| error + 8.0),
        ]);
    }
}

#[verifiable]
fn option_changes(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let r = input[11];
        let some = if input[0] > 0.0 { Some(input[1]) } else { None };
        let other = if input[2] > 0.0 { Some(input[3]) } else { None };
        let (mut first, mut second, mut third, mut fourth) = (some, other, some, other);
        if let Some(value) = first.as_mut() {
            *value += s;
        }
        let taken = first.take();
        let replaced = second.replace(t);
        *third.get_or_insert(s) += 1.0;
        *fourth.get_or_insert_with(|| t.abs()) += 1.0;
        if s > t {
            *first.insert(r) += 1.0;
        }
        case.output = floats(&[
            taken.unwrap_or(9.0),
            replaced.unwrap_or(9.0),
            first.unwrap_or(9.0),
            second.unwrap_or(9.0),
            third.unwrap_or(9.0),
            fourth.unwrap_or(9.0),
        ]);
    }
}

#[verifiable]
fn result_adapters(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let fine: Result<f32, f32> = if input[0] > 0.0 { Ok(input[1]) } else { Err(input[2]) };
        let next: Result<f32, f32> = if input[3] > 0.0 { Ok(input[4]) } else { Err(input[5]) };
        let mut changed = fine;
        if let Ok(value) = changed.as_mut() {
            *value += s;
        }
        case.output = floats(&[
            fine.ok().unwrap_or(9.0),
            fine.err().unwrap_or(9.0),
            fine.unwrap_or(s),
            fine.or(Ok::<f32, f32>(s)).unwrap(),
            fine.or(Ok::<f32, f32>(t)).expect("never empty"),
            fine.map_or(s, |value| value * t),
            fine.map_or_else(|error| error + s, |value| value * t),
            fine.map(|value| value + s).unwrap_or_else(|error| error + 16.0),
            fine.map_err(|error| error + s).unwrap_or_else(|error| error + 16.0),
            fine.and(next).unwrap_or_else(|error| error + 16.0),
            fine.and_then(|value| next.map(|more| value - more)).unwrap_or_else(|error| error + 16.0),
            fine.or_else(|error| next.map(|more| error - more)).unwrap_or_else(|error| error + 16.0),
            fine.as_ref().copied().unwrap_or_else(|error| error + 16.0),
            fine.as_ref().cloned().unwrap_or_else(|error| error + 16.0),
            changed.unwrap_or_else(|error| error + 16.0),
        ]);
    }
}

#[test]
fn options_agree() {
    assert_agrees(option_tests);
    assert_agrees(option_adapters);
    assert_agrees(option_changes);
    assert_agrees(result_adapters);
}
