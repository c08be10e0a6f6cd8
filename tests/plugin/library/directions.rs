//! Plane rotations and directions.

use bevy::math::InvalidDirectionError;

use super::*;

#[verifiable]
fn rot2s(values: &[Rot2]) -> [f32; 24] {
    let mut parts = [Vec2::ZERO; 12];
    for index in 0..values.len() {
        parts[index] = Vec2::new(values[index].cos, values[index].sin);
    }
    vec2s(&parts)
}

#[verifiable]
fn rot2_constructors(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let m = unit2(input, 0);
        case.output = rot2s(&[
            Rot2::IDENTITY,
            Rot2::PI,
            Rot2::FRAC_PI_2,
            Rot2::FRAC_PI_3,
            Rot2::FRAC_PI_4,
            Rot2::FRAC_PI_6,
            Rot2::FRAC_PI_8,
            Rot2::default(),
            Rot2::degrees(s * 50.0),
            Rot2::turn_fraction(s),
            Rot2::from(s),
            Rot2::from_sin_cos(m.y, m.x),
        ]);
    }
}

#[verifiable]
fn rot2_methods(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let t = input[10];
        let r = input[11];
        let size = input[9].abs() + 0.25;
        let share = input[10] * 0.25;
        let g = Rot2::radians(input[2]);
        let h = Rot2::radians(input[5]);
        let raw = Rot2 { cos: t, sin: r };
        let mut eased = g;
        eased.smooth_nudge(&h, size, 0.1);
        eased.interpolate_stable_assign(&g, share);
        case.output = rot2s(&[
            g * h,
            g.inverse(),
            g.nlerp(h, share),
            g.slerp(h, share),
            Rot2 { cos: size, sin: t }.normalize(),
            raw.try_normalize().unwrap_or(g),
            raw.fast_renormalize(),
            g.interpolate_stable(&h, share),
            eased,
        ]);
    }
}

#[verifiable]
fn rot2_measures(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let r = input[11];
        let c = Vec2::new(input[6], input[7]);
        let g = Rot2::radians(input[2]);
        let h = Rot2::radians(input[5]);
        let raw = Rot2 { cos: t / s, sin: r };
        case.output = floats(&[
            g.as_radians(),
            g.as_degrees(),
            g.as_turn_fraction(),
            g.sin_cos().0,
            g.sin_cos().1,
            g.angle_to(h),
            (g * c).x,
            (g * c).y,
            raw.length(),
            raw.length_squared(),
            raw.length_recip(),
            f32::from(raw.is_finite()),
            f32::from(raw.is_nan()),
            f32::from(raw.is_normalized()),
            f32::from(Rot2::radians(s * 3e-5).is_near_identity()),
        ]);
    }
}

#[test]
fn plane_rotations_agree() {
    assert_agrees(rot2_constructors);
    assert_agrees(rot2_methods);
    assert_agrees(rot2_measures);
}

#[verifiable]
fn dir2_constants(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        case.output = vec2s(&[
            *Dir2::X,
            *Dir2::Y,
            *Dir2::NEG_X,
            *Dir2::NEG_Y,
            *Dir2::NORTH,
            *Dir2::SOUTH,
            *Dir2::EAST,
            *Dir2::WEST,
            *Dir2::NORTH_EAST,
            *Dir2::NORTH_WEST,
            *Dir2::SOUTH_EAST,
            *Dir2::SOUTH_WEST,
        ]);
    }
}

#[verifiable]
fn dir2_constructors(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let a = Vec2::new(input[0], input[1]);
        let c = Vec2::new(input[6], input[7]);
        let m = unit2(input, 0);
        case.output = vec2s(&[
            Dir2::new(a).map_or(c, |unit| unit.as_vec2()),
            Dir2::new_and_length(a).map_or(c, |(unit, length)| unit * length),
            Dir2::from_xy(s, t).map_or(c, |unit| *unit),
            Dir2::try_from(a).map_or(c, |unit| *unit),
            *Dir2::from_xy_unchecked(m.x, m.y),
            *Dir2::from_angle(s),
        ]);
    }
}

#[verifiable]
fn dir2_methods(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let size = input[9].abs() + 0.25;
        let share = input[10] * 0.25;
        let g = Rot2::radians(input[2]);
        let da = Dir2::new_unchecked(unit2(input, 0));
        let db = Dir2::new_unchecked(unit2(input, 3));
        let mut eased = da;
        eased.smooth_nudge(&db, size, 0.1);
        eased.interpolate_stable_assign(&da, share);
        case.output = vec2s(&[
            Vec2::from(-da),
            s * da,
            *(g * da),
            *da.fast_renormalize(),
            *da.slerp(db, share),
            *da.interpolate_stable(&db, share),
            *eased,
        ]);
    }
}

#[verifiable]
fn dir2_rotations(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let da = Dir2::new_unchecked(unit2(input, 0));
        let db = Dir2::new_unchecked(unit2(input, 3));
        case.output = rot2s(&[
            da.rotation_from_x(),
            da.rotation_from_y(),
            da.rotation_to_x(),
            da.rotation_to_y(),
            da.rotation_to(db),
            da.rotation_from(db),
        ]);
    }
}

#[verifiable]
fn dir3_constants(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        case.output = vec3s(&[*Dir3::X, *Dir3::Y, *Dir3::Z, *Dir3::NEG_X, *Dir3::NEG_Y, *Dir3::NEG_Z]);
    }
}

#[verifiable]
fn dir3_constructors(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let r = input[11];
        let u = Vec3::new(input[0], input[1], input[2]);
        let w = Vec3::new(input[6], input[7], input[8]);
        let d = unit3(input, 0);
        case.output = vec3s(&[
            Dir3::new(u).map_or(w, |unit| unit.as_vec3()),
            Dir3::new_and_length(u).map_or(w, |(unit, length)| unit * length),
            Dir3::from_xyz(s, t, r).map_or(w, |unit| *unit),
            Dir3::try_from(u).map_or(w, |unit| *unit),
            *Dir3::from_xyz_unchecked(d.x, d.y, d.z),
        ]);
    }
}

#[verifiable]
fn dir3_methods(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let size = input[9].abs() + 0.25;
        let share = input[10] * 0.25;
        let du = Dir3::new_unchecked(unit3(input, 0));
        let dv = Dir3::new_unchecked(unit3(input, 3));
        let mut eased = du;
        eased.smooth_nudge(&dv, size, 0.1);
        eased.interpolate_stable_assign(&du, share);
        case.output = vec3s(&[
            Vec3::from(-du),
            s * du,
            *du.fast_renormalize(),
            *du.slerp(dv, share),
            *du.interpolate_stable(&dv, share),
            *eased,
        ]);
    }
}

#[verifiable]
fn direction_errors(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let a = Vec2::new(input[0], input[1]);
        case.output = flags(&[
            Dir2::new(a / s) == Err(InvalidDirectionError::Zero),
            Dir2::new(a / s) == Err(InvalidDirectionError::Infinite),
            Dir2::new(a / s) == Err(InvalidDirectionError::NaN),
        ]);
    }
}

#[test]
fn directions_agree() {
    assert_agrees(dir2_constants);
    assert_agrees(dir2_constructors);
    assert_agrees(dir2_methods);
    assert_agrees(dir2_rotations);
    assert_agrees(dir3_constants);
    assert_agrees(dir3_constructors);
    assert_agrees(dir3_methods);
    assert_agrees(direction_errors);
}
