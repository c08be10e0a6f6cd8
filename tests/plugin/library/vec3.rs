//! glam's `Vec3`.

use super::*;

#[verifiable]
fn constants_1(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        case.output = vec3s(&[
            Vec3::ZERO,
            Vec3::ONE,
            Vec3::NEG_ONE,
            Vec3::MIN,
            Vec3::MAX,
            Vec3::NAN,
            Vec3::INFINITY,
            Vec3::NEG_INFINITY,
        ]);
    }
}

#[verifiable]
fn constants_2(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        case.output =
            vec3s(&[Vec3::X, Vec3::NEG_X, Vec3::Y, Vec3::NEG_Y, Vec3::Z, Vec3::NEG_Z, Vec3::AXES[1], Vec3::default()]);
    }
}

#[verifiable]
fn conversions_1(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let u = Vec3::new(input[0], input[1], input[2]);
        let bu = BVec3::new(input[0] > 0.0, input[1] > 0.0, input[2] > 0.0);
        case.output = vec3s(&[
            Vec3::splat(s),
            vec3(u.x, u.y, u.z),
            Vec3::from_array(u.to_array()),
            Vec3::from_slice(&input),
            Vec3::from(<[f32; 3]>::from(u)),
            Vec3::from(<(f32, f32, f32)>::from(u)),
            Vec3::from(bu),
        ]);
    }
}

#[verifiable]
fn conversions_2(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let a = Vec2::new(input[0], input[1]);
        let u = Vec3::new(input[0], input[1], input[2]);
        let v = Vec3::new(input[3], input[4], input[5]);
        let w = Vec3::new(input[6], input[7], input[8]);
        let bu = BVec3::new(input[0] > 0.0, input[1] > 0.0, input[2] > 0.0);
        case.output = vec3s(&[
            Vec3::select(bu, v, w),
            u.map(|part| part * s + t),
            u.with_x(s),
            u.with_y(s),
            u.with_z(s),
            a.extend(s),
            Vec3::from((a, s)),
        ]);
    }
}

#[verifiable]
fn roundings_1(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let u = Vec3::new(input[0], input[1], input[2]);
        case.output = vec3s(&[u.abs(), u.signum(), u.round(), u.floor(), u.ceil(), u.trunc()]);
    }
}

#[verifiable]
fn roundings_2(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let u = Vec3::new(input[0], input[1], input[2]);
        let v = Vec3::new(input[3], input[4], input[5]);
        case.output = vec3s(&[u.fract(), u.fract_gl(), u.saturate(), u.recip(), u.min(v), u.max(v)]);
    }
}

#[verifiable]
fn roundings_3(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let u = Vec3::new(input[0], input[1], input[2]);
        let v = Vec3::new(input[3], input[4], input[5]);
        let w = Vec3::new(input[6], input[7], input[8]);
        case.output = vec3s(&[u.copysign(v), u.div_euclid(v), u.rem_euclid(v), u.step(v), u.clamp(-v.abs(), w.abs())]);
    }
}

#[verifiable]
fn curves(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let u = Vec3::new(input[0], input[1], input[2]);
        case.output = vec3s(&[
            u.exp(),
            u.sin(),
            u.cos(),
            u.sin_cos().0,
            u.sin_cos().1,
            u.abs().ln(),
            u.abs().sqrt(),
            (u.abs() + 0.25).powf(s),
        ]);
    }
}

#[verifiable]
fn lengths(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let size = input[9].abs() + 0.25;
        let u = Vec3::new(input[0], input[1], input[2]);
        let v = Vec3::new(input[3], input[4], input[5]);
        case.output = vec3s(&[
            u.normalize(),
            u.try_normalize().unwrap_or(v),
            u.normalize_or(v),
            u.normalize_or_zero(),
            u.normalize_and_length().0,
            u.clamp_length(size, size + 1.0),
            u.clamp_length_min(size),
            u.clamp_length_max(size),
        ]);
    }
}

#[verifiable]
fn projections(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let size = input[9].abs() + 0.25;
        let u = Vec3::new(input[0], input[1], input[2]);
        let v = Vec3::new(input[3], input[4], input[5]);
        let w = Vec3::new(input[6], input[7], input[8]);
        let d = unit3(input, 0);
        let e = unit3(input, 3);
        case.output = vec3s(&[
            u.project_onto(v),
            u.reject_from(v),
            w.project_onto_normalized(e),
            w.reject_from_normalized(e),
            w.reflect(e),
            d.refract(e, size),
            u.dot_into_vec(v),
            u.mul_add(v, w),
        ]);
    }
}

#[verifiable]
fn slices(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let u = Vec3::new(input[0], input[1], input[2]);
        let mut parts = [s; 4];
        u.write_to_slice(&mut parts);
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
        let u = Vec3::new(input[0], input[1], input[2]);
        let v = Vec3::new(input[3], input[4], input[5]);
        let w = Vec3::new(input[6], input[7], input[8]);
        let mut eased = u;
        eased.smooth_nudge(&v, size, 0.1);
        eased.interpolate_stable_assign(&w, share);
        case.output = vec3s(&[u.lerp(v, s), u.move_towards(v, s), u.midpoint(v), u.interpolate_stable(&v, s), eased]);
    }
}

#[verifiable]
fn turns(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let size = input[9].abs() + 0.25;
        let u = Vec3::new(input[0], input[1], input[2]);
        let v = Vec3::new(input[3], input[4], input[5]);
        let w = Vec3::new(input[6], input[7], input[8]);
        let d = unit3(input, 0);
        let e = unit3(input, 3);
        case.output = vec3s(&[
            u.cross(v),
            u.rotate_x(s),
            u.rotate_y(s),
            u.rotate_z(s),
            w.rotate_axis(d, s),
            (d * size).rotate_towards(e * 2.0, t),
            d.rotate_towards(-d, t),
        ]);
    }
}

#[verifiable]
fn arcs(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let size = input[9].abs() + 0.25;
        let share = input[10] * 0.25;
        let u = Vec3::new(input[0], input[1], input[2]);
        let d = unit3(input, 0);
        let e = unit3(input, 3);
        case.output = vec3s(&[
            u.any_orthogonal_vector(),
            d.any_orthonormal_vector(),
            d.any_orthonormal_pair().0,
            d.any_orthonormal_pair().1,
            (d * size).slerp(e * 2.0, share),
            d.slerp(d * size, share),
            d.slerp(-d * size, share),
        ]);
    }
}

#[verifiable]
fn measures(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let u = Vec3::new(input[0], input[1], input[2]);
        let v = Vec3::new(input[3], input[4], input[5]);
        case.output = floats(&[
            u.length(),
            u.length_squared(),
            u.length_recip(),
            u.min_element(),
            u.max_element(),
            u.element_sum(),
            u.element_product(),
            u.dot(v),
            u.distance(v),
            u.distance_squared(v),
            u.angle_between(v),
            u.normalize_and_length().1,
        ]);
    }
}

#[verifiable]
fn tests(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let size = input[9].abs() + 0.25;
        let u = Vec3::new(input[0], input[1], input[2]);
        let v = Vec3::new(input[3], input[4], input[5]);
        let d = unit3(input, 0);
        case.output = counts(&[
            u.cmpeq(v).bitmask() as i64,
            u.cmpne(v).bitmask() as i64,
            u.cmplt(v).bitmask() as i64,
            u.cmple(v).bitmask() as i64,
            u.cmpgt(v).bitmask() as i64,
            u.cmpge(v).bitmask() as i64,
            u.min_position() as i64,
            u.max_position() as i64,
            u.is_negative_bitmask() as i64,
            u.is_normalized() as i64,
            d.is_normalized() as i64,
            u.abs_diff_eq(v, size) as i64,
            (u / v).is_finite() as i64,
            (u / v).is_nan() as i64,
            (u / v).is_finite_mask().bitmask() as i64,
            (u / v).is_nan_mask().bitmask() as i64,
        ]);
    }
}

#[test]
fn vec3_agrees() {
    assert_agrees(constants_1);
    assert_agrees(constants_2);
    assert_agrees(conversions_1);
    assert_agrees(conversions_2);
    assert_agrees(roundings_1);
    assert_agrees(roundings_2);
    assert_agrees(roundings_3);
    assert_agrees(curves);
    assert_agrees(lengths);
    assert_agrees(projections);
    assert_agrees(slices);
    assert_agrees(blends);
    assert_agrees(turns);
    assert_agrees(arcs);
    assert_agrees(measures);
    assert_agrees(tests);
}
