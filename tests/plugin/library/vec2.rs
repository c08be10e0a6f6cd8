//! glam's `Vec2`.

use super::*;

#[verifiable]
fn constants_1(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        case.output = vec2s(&[Vec2::ZERO, Vec2::ONE, Vec2::NEG_ONE, Vec2::MIN, Vec2::MAX, Vec2::NAN, Vec2::INFINITY]);
    }
}

#[verifiable]
fn constants_2(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        case.output =
            vec2s(&[Vec2::NEG_INFINITY, Vec2::X, Vec2::NEG_X, Vec2::Y, Vec2::NEG_Y, Vec2::AXES[1], Vec2::default()]);
    }
}

#[verifiable]
fn conversions(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let a = Vec2::new(input[0], input[1]);
        let b = Vec2::new(input[3], input[4]);
        let c = Vec2::new(input[6], input[7]);
        let u = Vec3::new(input[0], input[1], input[2]);
        let ba = BVec2::new(input[0] > 0.0, input[1] > 0.0);
        case.output = vec2s(&[
            Vec2::splat(s),
            vec2(a.x, a.y),
            Vec2::from_array(a.to_array()),
            Vec2::from_slice(&input),
            Vec2::from(<[f32; 2]>::from(a)),
            Vec2::from(<(f32, f32)>::from(a)),
            Vec2::from(ba),
            Vec2::select(ba, b, c),
            a.map(|part| part * s + t),
            a.with_x(s),
            a.with_y(s),
            u.truncate(),
        ]);
    }
}

#[verifiable]
fn roundings_1(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let a = Vec2::new(input[0], input[1]);
        case.output = vec2s(&[
            a.abs(),
            a.signum(),
            a.round(),
            a.floor(),
            a.ceil(),
            a.trunc(),
            a.fract(),
            a.fract_gl(),
            a.saturate(),
        ]);
    }
}

#[verifiable]
fn roundings_2(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let a = Vec2::new(input[0], input[1]);
        let b = Vec2::new(input[3], input[4]);
        let c = Vec2::new(input[6], input[7]);
        case.output = vec2s(&[
            a.recip(),
            a.min(b),
            a.max(b),
            a.copysign(b),
            a.div_euclid(b),
            a.rem_euclid(b),
            a.step(b),
            a.clamp(-b.abs(), c.abs()),
        ]);
    }
}

#[verifiable]
fn curves(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let a = Vec2::new(input[0], input[1]);
        case.output = vec2s(&[
            a.exp(),
            a.sin(),
            a.cos(),
            a.sin_cos().0,
            a.sin_cos().1,
            a.abs().ln(),
            a.abs().sqrt(),
            (a.abs() + 0.25).powf(s),
        ]);
    }
}

#[verifiable]
fn lengths(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let size = input[9].abs() + 0.25;
        let a = Vec2::new(input[0], input[1]);
        let b = Vec2::new(input[3], input[4]);
        case.output = vec2s(&[
            a.normalize(),
            a.try_normalize().unwrap_or(b),
            a.normalize_or(b),
            a.normalize_or_zero(),
            a.normalize_and_length().0,
            a.clamp_length(size, size + 1.0),
            a.clamp_length_min(size),
            a.clamp_length_max(size),
        ]);
    }
}

#[verifiable]
fn projections(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let size = input[9].abs() + 0.25;
        let a = Vec2::new(input[0], input[1]);
        let b = Vec2::new(input[3], input[4]);
        let c = Vec2::new(input[6], input[7]);
        let m = unit2(input, 0);
        let n = unit2(input, 3);
        case.output = vec2s(&[
            a.project_onto(b),
            a.reject_from(b),
            c.project_onto_normalized(n),
            c.reject_from_normalized(n),
            c.reflect(n),
            m.refract(n, size),
            a.dot_into_vec(b),
            a.mul_add(b, c),
        ]);
    }
}

#[verifiable]
fn slices(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let a = Vec2::new(input[0], input[1]);
        let mut parts = [s; 4];
        a.write_to_slice(&mut parts);
        case.output = floats(&[parts[0], parts[1], parts[2], parts[3]]);
    }
}

#[verifiable]
fn blends(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let size = input[9].abs() + 0.25;
        let share = input[10] * 0.25;
        let a = Vec2::new(input[0], input[1]);
        let b = Vec2::new(input[3], input[4]);
        let c = Vec2::new(input[6], input[7]);
        let mut eased = a;
        eased.smooth_nudge(&b, size, 0.1);
        eased.interpolate_stable_assign(&c, share);
        case.output = vec2s(&[a.lerp(b, s), a.move_towards(b, s), a.midpoint(b), a.interpolate_stable(&b, s), eased]);
    }
}

#[verifiable]
fn turns(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let size = input[9].abs() + 0.25;
        let a = Vec2::new(input[0], input[1]);
        let b = Vec2::new(input[3], input[4]);
        let m = unit2(input, 0);
        let n = unit2(input, 3);
        case.output = vec2s(&[Vec2::from_angle(s), a.perp(), a.rotate(b), (m * size).rotate_towards(n * 2.0, t)]);
    }
}

#[verifiable]
fn measures(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let a = Vec2::new(input[0], input[1]);
        let b = Vec2::new(input[3], input[4]);
        case.output = floats(&[
            a.length(),
            a.length_squared(),
            a.length_recip(),
            a.min_element(),
            a.max_element(),
            a.element_sum(),
            a.element_product(),
            a.dot(b),
            a.distance(b),
            a.distance_squared(b),
            a.perp_dot(b),
            a.angle_to(b),
            a.normalize_and_length().1,
            a.to_angle(),
        ]);
    }
}

#[verifiable]
fn tests(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let size = input[9].abs() + 0.25;
        let a = Vec2::new(input[0], input[1]);
        let b = Vec2::new(input[3], input[4]);
        let m = unit2(input, 0);
        case.output = counts(&[
            a.cmpeq(b).bitmask() as i64,
            a.cmpne(b).bitmask() as i64,
            a.cmplt(b).bitmask() as i64,
            a.cmple(b).bitmask() as i64,
            a.cmpgt(b).bitmask() as i64,
            a.cmpge(b).bitmask() as i64,
            a.min_position() as i64,
            a.max_position() as i64,
            a.is_negative_bitmask() as i64,
            a.is_normalized() as i64,
            m.is_normalized() as i64,
            a.abs_diff_eq(b, size) as i64,
            (a / b).is_finite() as i64,
            (a / b).is_nan() as i64,
            (a / b).is_finite_mask().bitmask() as i64,
            (a / b).is_nan_mask().bitmask() as i64,
        ]);
    }
}

#[test]
fn vec2_agrees() {
    assert_agrees(constants_1);
    assert_agrees(constants_2);
    assert_agrees(conversions);
    assert_agrees(roundings_1);
    assert_agrees(roundings_2);
    assert_agrees(curves);
    assert_agrees(lengths);
    assert_agrees(projections);
    assert_agrees(slices);
    assert_agrees(blends);
    assert_agrees(turns);
    assert_agrees(measures);
    assert_agrees(tests);
}
