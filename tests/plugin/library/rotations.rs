//! Quaternions.

use super::*;

#[verifiable]
fn quats_from_angles(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let u = Vec3::new(input[0], input[1], input[2]);
        let d = unit3(input, 0);
        case.output = quats(&[
            Quat::from_rotation_x(s),
            Quat::from_rotation_y(s),
            Quat::from_rotation_z(s),
            Quat::from_axis_angle(d, s),
            Quat::from_scaled_axis(u),
            Quat::default(),
        ]);
    }
}

#[verifiable]
fn quats_from_arcs(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let m = unit2(input, 0);
        let n = unit2(input, 3);
        let d = unit3(input, 0);
        let e = unit3(input, 3);
        let p = quat_at(input, 0);
        case.output = quats(&[
            Quat::from_rotation_arc(d, e),
            Quat::from_rotation_arc(d, -d),
            Quat::from_rotation_arc_colinear(d, e),
            Quat::from_rotation_arc_2d(m, n),
            Quat::from_rotation_arc_2d(m, -m),
            Quat::from_rotation_axes(p * Vec3::X, p * Vec3::Y, p * Vec3::Z),
        ]);
    }
}

#[verifiable]
fn quat_operators(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let size = input[9].abs() + 0.25;
        let p = quat_at(input, 0);
        let q = quat_at(input, 4);
        case.output = quats(&[p * q, p + q, p - q, p * s, p / size, -p]);
    }
}

#[verifiable]
fn quat_methods(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let r = input[11];
        let size = input[9].abs() + 0.25;
        let p = quat_at(input, 0);
        let q = quat_at(input, 4);
        case.output = quats(&[
            p.mul_quat(q),
            p.conjugate(),
            p.inverse(),
            (p * size).normalize(),
            Quat::from_array(p.to_array()),
            quat(s, t, r, size),
        ]);
    }
}

#[verifiable]
fn quat_blends(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let size = input[9].abs() + 0.25;
        let share = input[10] * 0.25;
        let p = quat_at(input, 0);
        let q = quat_at(input, 4);
        let mut eased = p;
        eased.smooth_nudge(&q, size, 0.1);
        eased.interpolate_stable_assign(&p, share);
        case.output = quats(&[
            p.lerp(q, share),
            p.slerp(q, s),
            p.slerp(p, share),
            p.rotate_towards(q, s),
            p.interpolate_stable(&q, share),
            eased,
        ]);
    }
}

#[verifiable]
fn quats_on_vectors(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let u = Vec3::new(input[0], input[1], input[2]);
        let w = Vec3::new(input[6], input[7], input[8]);
        let p = quat_at(input, 0);
        let q = quat_at(input, 4);
        let du = Dir3::new_unchecked(unit3(input, 0));
        case.output = vec3s(&[p * w, q.mul_vec3(u), *(q * du), p.xyz(), p.to_axis_angle().0, p.to_scaled_axis()]);
    }
}

#[verifiable]
fn quat_measures(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let share = input[10] * 0.25;
        let p = quat_at(input, 0);
        let q = quat_at(input, 4);
        case.output = floats(&[
            p.dot(q),
            p.angle_between(q),
            p.to_axis_angle().1,
            (p * s).length(),
            (p * s).length_squared(),
            (p * s).length_recip(),
            f32::from((p / s).is_finite()),
            f32::from((p / s).is_nan()),
            f32::from((p / s).is_normalized()),
            f32::from(Quat::from_rotation_x(s * 0.002).is_near_identity()),
            f32::from(p.abs_diff_eq(q, share)),
        ]);
    }
}

#[test]
fn quaternions_agree() {
    assert_agrees(quats_from_angles);
    assert_agrees(quats_from_arcs);
    assert_agrees(quat_operators);
    assert_agrees(quat_methods);
    assert_agrees(quat_blends);
    assert_agrees(quats_on_vectors);
    assert_agrees(quat_measures);
}

#[verifiable]
fn from_intrinsic(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let r = input[11];
        case.output = quats(&[
            Quat::from_euler(EulerRot::ZYX, s, t, r),
            Quat::from_euler(EulerRot::ZXY, s, t, r),
            Quat::from_euler(EulerRot::YXZ, s, t, r),
            Quat::from_euler(EulerRot::YZX, s, t, r),
            Quat::from_euler(EulerRot::XYZ, s, t, r),
            Quat::from_euler(EulerRot::XZY, s, t, r),
        ]);
    }
}

#[verifiable]
fn to_intrinsic(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let p = quat_at(input, 0);
        case.output = vec3s(&[
            Vec3::from(p.to_euler(EulerRot::ZYX)),
            Vec3::from(p.to_euler(EulerRot::ZXY)),
            Vec3::from(p.to_euler(EulerRot::YXZ)),
            Vec3::from(p.to_euler(EulerRot::YZX)),
            Vec3::from(p.to_euler(EulerRot::XYZ)),
            Vec3::from(p.to_euler(EulerRot::XZY)),
            Vec3::from(Quat::from_euler(EulerRot::default(), s, 90.0_f32.to_radians(), t).to_euler(EulerRot::YXZ)),
        ]);
    }
}

#[verifiable]
fn from_intrinsic_repeated(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let r = input[11];
        case.output = quats(&[
            Quat::from_euler(EulerRot::ZYZ, s, t, r),
            Quat::from_euler(EulerRot::ZXZ, s, t, r),
            Quat::from_euler(EulerRot::YXY, s, t, r),
            Quat::from_euler(EulerRot::YZY, s, t, r),
            Quat::from_euler(EulerRot::XYX, s, t, r),
            Quat::from_euler(EulerRot::XZX, s, t, r),
        ]);
    }
}

#[verifiable]
fn to_intrinsic_repeated(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let p = quat_at(input, 0);
        case.output = vec3s(&[
            Vec3::from(p.to_euler(EulerRot::ZYZ)),
            Vec3::from(p.to_euler(EulerRot::ZXZ)),
            Vec3::from(p.to_euler(EulerRot::YXY)),
            Vec3::from(p.to_euler(EulerRot::YZY)),
            Vec3::from(p.to_euler(EulerRot::XYX)),
            Vec3::from(p.to_euler(EulerRot::XZX)),
        ]);
    }
}

#[verifiable]
fn from_extrinsic(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let r = input[11];
        case.output = quats(&[
            Quat::from_euler(EulerRot::ZYXEx, s, t, r),
            Quat::from_euler(EulerRot::ZXYEx, s, t, r),
            Quat::from_euler(EulerRot::YXZEx, s, t, r),
            Quat::from_euler(EulerRot::YZXEx, s, t, r),
            Quat::from_euler(EulerRot::XYZEx, s, t, r),
            Quat::from_euler(EulerRot::XZYEx, s, t, r),
        ]);
    }
}

#[verifiable]
fn to_extrinsic(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let p = quat_at(input, 0);
        case.output = vec3s(&[
            Vec3::from(p.to_euler(EulerRot::ZYXEx)),
            Vec3::from(p.to_euler(EulerRot::ZXYEx)),
            Vec3::from(p.to_euler(EulerRot::YXZEx)),
            Vec3::from(p.to_euler(EulerRot::YZXEx)),
            Vec3::from(p.to_euler(EulerRot::XYZEx)),
            Vec3::from(p.to_euler(EulerRot::XZYEx)),
        ]);
    }
}

#[verifiable]
fn from_extrinsic_repeated(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let r = input[11];
        case.output = quats(&[
            Quat::from_euler(EulerRot::ZYZEx, s, t, r),
            Quat::from_euler(EulerRot::ZXZEx, s, t, r),
            Quat::from_euler(EulerRot::YXYEx, s, t, r),
            Quat::from_euler(EulerRot::YZYEx, s, t, r),
            Quat::from_euler(EulerRot::XYXEx, s, t, r),
            Quat::from_euler(EulerRot::XZXEx, s, t, r),
        ]);
    }
}

#[verifiable]
fn to_extrinsic_repeated(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let p = quat_at(input, 0);
        case.output = vec3s(&[
            Vec3::from(p.to_euler(EulerRot::ZYZEx)),
            Vec3::from(p.to_euler(EulerRot::ZXZEx)),
            Vec3::from(p.to_euler(EulerRot::YXYEx)),
            Vec3::from(p.to_euler(EulerRot::YZYEx)),
            Vec3::from(p.to_euler(EulerRot::XYXEx)),
            Vec3::from(p.to_euler(EulerRot::XZXEx)),
        ]);
    }
}

#[test]
fn euler_angles_agree() {
    assert_agrees(from_intrinsic);
    assert_agrees(to_intrinsic);
    assert_agrees(from_intrinsic_repeated);
    assert_agrees(to_intrinsic_repeated);
    assert_agrees(from_extrinsic);
    assert_agrees(to_extrinsic);
    assert_agrees(from_extrinsic_repeated);
    assert_agrees(to_extrinsic_repeated);
}
