//! `Transform` and `Isometry2d`.

use super::*;

#[verifiable]
fn transforms(values: &[Transform]) -> [f32; 24] {
    let mut parts = [Vec3::ZERO; 8];
    for index in 0..values.len() {
        let place = values[index];
        parts[4 * index] = place.translation;
        parts[4 * index + 1] = place.rotation.xyz();
        parts[4 * index + 2].x = place.rotation.w;
        parts[4 * index + 3] = place.scale;
    }
    vec3s(&parts)
}

#[verifiable]
fn from_points(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let r = input[11];
        let u = Vec3::new(input[0], input[1], input[2]);
        let v = Vec3::new(input[3], input[4], input[5]);
        case.output = transforms(&[Transform::from_xyz(s, t, r), Transform::from_translation(u).with_scale(v)]);
    }
}

#[verifiable]
fn from_parts(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let w = Vec3::new(input[6], input[7], input[8]);
        let p = quat_at(input, 0);
        case.output =
            transforms(&[Transform::from_rotation(p).with_translation(w), Transform::from_scale(w).with_rotation(p)]);
    }
}

#[verifiable]
fn products(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let q = quat_at(input, 4);
        let place = Transform {
            translation: Vec3::new(input[8], input[9], input[10]),
            rotation: quat_at(input, 2),
            scale: Vec3::new(input[7], input[11], input[1]),
        };
        case.output = transforms(&[place * place.with_rotation(q), place.mul_transform(Transform::default())]);
    }
}

#[verifiable]
fn axes(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let place = Transform {
            translation: Vec3::new(input[8], input[9], input[10]),
            rotation: quat_at(input, 2),
            scale: Vec3::new(input[7], input[11], input[1]),
        };
        case.output =
            vec3s(&[*place.right(), *place.left(), *place.up(), *place.down(), *place.forward(), *place.back()]);
    }
}

#[verifiable]
fn points(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let u = Vec3::new(input[0], input[1], input[2]);
        let v = Vec3::new(input[3], input[4], input[5]);
        let place = Transform {
            translation: Vec3::new(input[8], input[9], input[10]),
            rotation: quat_at(input, 2),
            scale: Vec3::new(input[7], input[11], input[1]),
        };
        case.output = vec3s(&[
            *place.local_x(),
            *place.local_y(),
            *place.local_z(),
            place.transform_point(u),
            place * v,
            Vec3::splat(f32::from(place.with_scale(u / s).is_finite())),
        ]);
    }
}

#[verifiable]
fn turns(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let r = input[11];
        let q = quat_at(input, 4);
        let du = Dir3::new_unchecked(unit3(input, 0));
        let place = Transform {
            translation: Vec3::new(input[8], input[9], input[10]),
            rotation: quat_at(input, 2),
            scale: Vec3::new(input[7], input[11], input[1]),
        };
        let (mut outer, mut inner) = (place, place);
        outer.rotate(q);
        outer.rotate_x(s);
        outer.rotate_y(t);
        outer.rotate_z(r);
        outer.rotate_axis(du, s);
        inner.rotate_local(q);
        inner.rotate_local_x(s);
        inner.rotate_local_y(t);
        inner.rotate_local_z(r);
        inner.rotate_local_axis(du, s);
        case.output = transforms(&[outer, inner]);
    }
}

#[verifiable]
fn orbits(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let u = Vec3::new(input[0], input[1], input[2]);
        let q = quat_at(input, 4);
        let place = Transform {
            translation: Vec3::new(input[8], input[9], input[10]),
            rotation: quat_at(input, 2),
            scale: Vec3::new(input[7], input[11], input[1]),
        };
        let (mut moved, mut turned) = (place, place);
        moved.translate_around(u, q);
        turned.rotate_around(u, q);
        case.output = transforms(&[moved, turned]);
    }
}

#[verifiable]
fn looks(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let u = Vec3::new(input[0], input[1], input[2]);
        let v = Vec3::new(input[3], input[4], input[5]);
        let du = Dir3::new_unchecked(unit3(input, 0));
        let dv = Dir3::new_unchecked(unit3(input, 3));
        let place = Transform {
            translation: Vec3::new(input[8], input[9], input[10]),
            rotation: quat_at(input, 2),
            scale: Vec3::new(input[7], input[11], input[1]),
        };
        let (mut at, mut along) = (place, place);
        at.look_at(u, v);
        along.look_to(u, dv);
        case.output = quats(&[
            at.rotation,
            along.rotation,
            place.looking_at(u, Dir3::Y).rotation,
            place.looking_to(du, v).rotation,
            place.looking_to(Vec3::X * s, Vec3::X).rotation,
        ]);
    }
}

#[verifiable]
fn alignments(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let u = Vec3::new(input[0], input[1], input[2]);
        let v = Vec3::new(input[3], input[4], input[5]);
        let w = Vec3::new(input[6], input[7], input[8]);
        let place = Transform {
            translation: Vec3::new(input[8], input[9], input[10]),
            rotation: quat_at(input, 2),
            scale: Vec3::new(input[7], input[11], input[1]),
        };
        let mut aligned = place;
        aligned.align(u, v, w, Vec3::Z);
        case.output = quats(&[aligned.rotation, place.aligned_by(Dir3::X, u, Dir3::Y, v).rotation]);
    }
}

#[test]
fn transforms_agree() {
    assert_agrees(from_points);
    assert_agrees(from_parts);
    assert_agrees(products);
    assert_agrees(axes);
    assert_agrees(points);
    assert_agrees(turns);
    assert_agrees(orbits);
    assert_agrees(looks);
    assert_agrees(alignments);
}

#[verifiable]
fn isometry_points(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let a = Vec2::new(input[0], input[1]);
        let b = Vec2::new(input[3], input[4]);
        let c = Vec2::new(input[6], input[7]);
        let g = Rot2::radians(input[2]);
        let da = Dir2::new_unchecked(unit2(input, 0));
        let iso = Isometry2d::new(Vec2::new(input[8], input[9]), Rot2::radians(input[10]));
        case.output = vec2s(&[
            iso * a,
            *(iso * da),
            iso.transform_point(b),
            iso.inverse_transform_point(a),
            Isometry2d::default() * c,
            Isometry2d::from_xy(s, t) * c,
            Isometry2d::from(a) * c,
            Isometry2d::from(g) * c,
            iso.inverse() * c,
            iso.inverse_mul(Isometry2d::new(a, g)) * c,
            (iso * Isometry2d::new(a, g)) * c,
        ]);
    }
}

#[test]
fn isometries_agree() {
    assert_agrees(isometry_points);
}
