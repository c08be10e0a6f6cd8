//! `IVec3`, `UVec3` and `BVec3`.

use super::*;

#[verifiable]
fn signed_constants_1(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        case.output = vec3s(&[
            IVec3::ZERO.as_vec3(),
            IVec3::ONE.as_vec3(),
            IVec3::X.as_vec3(),
            IVec3::Y.as_vec3(),
            IVec3::Z.as_vec3(),
        ]);
    }
}

#[verifiable]
fn signed_constants_2(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        case.output = vec3s(&[
            IVec3::NEG_ONE.as_vec3(),
            IVec3::NEG_X.as_vec3(),
            IVec3::NEG_Y.as_vec3(),
            IVec3::NEG_Z.as_vec3(),
            IVec3::default().as_vec3(),
        ]);
    }
}

#[verifiable]
fn signed_conversions_1(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let iu = IVec3::new(input[0] as i32, input[1] as i32, input[2] as i32);
        let iv = IVec3::new(input[3] as i32, input[4] as i32, input[5] as i32);
        let bu = BVec3::new(input[0] > 0.0, input[1] > 0.0, input[2] > 0.0);
        let bv = BVec3::new(input[3] > 0.0, input[4] > 0.0, input[5] > 0.0);
        case.output = vec3s(&[
            IVec3::splat(iu.y).as_vec3(),
            ivec3(iu.x, iu.y, iu.z).as_vec3(),
            IVec3::from_array(iu.to_array()).as_vec3(),
            IVec3::from(<[i32; 3]>::from(iu)).as_vec3(),
            IVec3::from(<(i32, i32, i32)>::from(iu)).as_vec3(),
            IVec3::from(bu).as_vec3(),
            IVec3::select(bv, iu, iv).as_vec3(),
            iu.map(|part| part * 3).as_vec3(),
        ]);
    }
}

#[verifiable]
fn signed_conversions_2(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let u = Vec3::new(input[0], input[1], input[2]);
        let ia = IVec2::new(input[0] as i32, input[1] as i32);
        let iu = IVec3::new(input[0] as i32, input[1] as i32, input[2] as i32);
        case.output = vec3s(&[
            u.as_ivec3().as_vec3(),
            iu.as_uvec3().as_vec3(),
            iu.with_x(7).as_vec3(),
            iu.with_y(7).as_vec3(),
            iu.with_z(7).as_vec3(),
            ia.extend(7).as_vec3(),
            IVec3::from((ia, 7)).as_vec3(),
        ]);
    }
}

#[verifiable]
fn signed_parts_1(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let iu = IVec3::new(input[0] as i32, input[1] as i32, input[2] as i32);
        let iv = IVec3::new(input[3] as i32, input[4] as i32, input[5] as i32);
        case.output = vec3s(&[
            iu.min(iv).as_vec3(),
            iu.max(iv).as_vec3(),
            iu.saturating_sub(iv).as_vec3(),
            iu.saturating_add(iv).as_vec3(),
            iu.clamp(iv, iv + 1).as_vec3(),
        ]);
    }
}

#[verifiable]
fn signed_parts_2(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let iu = IVec3::new(input[0] as i32, input[1] as i32, input[2] as i32);
        let iv = IVec3::new(input[3] as i32, input[4] as i32, input[5] as i32);
        case.output = vec3s(&[
            iu.abs().as_vec3(),
            iu.signum().as_vec3(),
            iu.div_euclid(iv * 2 + 1).as_vec3(),
            iu.rem_euclid(iv * 2 + 1).as_vec3(),
        ]);
    }
}

#[verifiable]
fn signed_measures(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let iu = IVec3::new(input[0] as i32, input[1] as i32, input[2] as i32);
        let iv = IVec3::new(input[3] as i32, input[4] as i32, input[5] as i32);
        case.output = counts(&[
            iu.cmpeq(iv).bitmask() as i64,
            iu.cmpne(iv).bitmask() as i64,
            iu.cmplt(iv).bitmask() as i64,
            iu.cmple(iv).bitmask() as i64,
            iu.cmpgt(iv).bitmask() as i64,
            iu.cmpge(iv).bitmask() as i64,
            iu.element_sum() as i64,
            iu.element_product() as i64,
            iu.min_element() as i64,
            iu.max_element() as i64,
            iu.length_squared() as i64,
            iu.dot(iv) as i64,
            iu.manhattan_distance(iv) as i64,
            iu.chebyshev_distance(iv) as i64,
            iu.distance_squared(iv) as i64,
        ]);
    }
}

#[test]
fn signed_vectors_agree() {
    assert_agrees(signed_constants_1);
    assert_agrees(signed_constants_2);
    assert_agrees(signed_conversions_1);
    assert_agrees(signed_conversions_2);
    assert_agrees(signed_parts_1);
    assert_agrees(signed_parts_2);
    assert_agrees(signed_measures);
}

#[verifiable]
fn unsigned_constants(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        case.output = vec3s(&[
            UVec3::ZERO.as_vec3(),
            UVec3::ONE.as_vec3(),
            UVec3::X.as_vec3(),
            UVec3::Y.as_vec3(),
            UVec3::Z.as_vec3(),
            UVec3::default().as_vec3(),
        ]);
    }
}

#[verifiable]
fn unsigned_conversions_1(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let uu = UVec3::new(input[0] as u32, input[1] as u32, input[2] as u32);
        let uv = UVec3::new(input[3] as u32, input[4] as u32, input[5] as u32);
        let bu = BVec3::new(input[0] > 0.0, input[1] > 0.0, input[2] > 0.0);
        let bv = BVec3::new(input[3] > 0.0, input[4] > 0.0, input[5] > 0.0);
        case.output = vec3s(&[
            UVec3::splat(uu.y).as_vec3(),
            uvec3(uu.x, uu.y, uu.z).as_vec3(),
            UVec3::from_array(uu.to_array()).as_vec3(),
            UVec3::from(<[u32; 3]>::from(uu)).as_vec3(),
            UVec3::from(<(u32, u32, u32)>::from(uu)).as_vec3(),
            UVec3::from(bu).as_vec3(),
            UVec3::select(bv, uu, uv).as_vec3(),
            uu.map(|part| part * 3).as_vec3(),
        ]);
    }
}

#[verifiable]
fn unsigned_conversions_2(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let u = Vec3::new(input[0], input[1], input[2]);
        let ua = UVec2::new(input[0] as u32, input[1] as u32);
        let uu = UVec3::new(input[0] as u32, input[1] as u32, input[2] as u32);
        case.output = vec3s(&[
            u.as_uvec3().as_vec3(),
            uu.as_ivec3().as_vec3(),
            uu.with_x(7).as_vec3(),
            uu.with_y(7).as_vec3(),
            uu.with_z(7).as_vec3(),
            ua.extend(7).as_vec3(),
            UVec3::from((ua, 7)).as_vec3(),
        ]);
    }
}

#[verifiable]
fn unsigned_parts(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let uu = UVec3::new(input[0] as u32, input[1] as u32, input[2] as u32);
        let uv = UVec3::new(input[3] as u32, input[4] as u32, input[5] as u32);
        case.output = vec3s(&[
            uu.min(uv).as_vec3(),
            uu.max(uv).as_vec3(),
            uu.saturating_sub(uv).as_vec3(),
            uu.saturating_add(uv).as_vec3(),
            uu.clamp(uv, uv + 1).as_vec3(),
        ]);
    }
}

#[verifiable]
fn unsigned_measures(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let uu = UVec3::new(input[0] as u32, input[1] as u32, input[2] as u32);
        let uv = UVec3::new(input[3] as u32, input[4] as u32, input[5] as u32);
        case.output = counts(&[
            uu.cmpeq(uv).bitmask() as i64,
            uu.cmpne(uv).bitmask() as i64,
            uu.cmplt(uv).bitmask() as i64,
            uu.cmple(uv).bitmask() as i64,
            uu.cmpgt(uv).bitmask() as i64,
            uu.cmpge(uv).bitmask() as i64,
            uu.element_sum() as i64,
            uu.element_product() as i64,
            uu.min_element() as i64,
            uu.max_element() as i64,
            uu.length_squared() as i64,
            uu.dot(uv) as i64,
            uu.manhattan_distance(uv) as i64,
            uu.chebyshev_distance(uv) as i64,
        ]);
    }
}

#[test]
fn unsigned_vectors_agree() {
    assert_agrees(unsigned_constants);
    assert_agrees(unsigned_conversions_1);
    assert_agrees(unsigned_conversions_2);
    assert_agrees(unsigned_parts);
    assert_agrees(unsigned_measures);
}

#[verifiable]
fn masks(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let bu = BVec3::new(input[0] > 0.0, input[1] > 0.0, input[2] > 0.0);
        let bv = BVec3::new(input[3] > 0.0, input[4] > 0.0, input[5] > 0.0);
        case.output = counts(&[
            BVec3::TRUE.bitmask() as i64,
            BVec3::FALSE.bitmask() as i64,
            BVec3::default().bitmask() as i64,
            BVec3::splat(s > t).bitmask() as i64,
            BVec3::from_array([bu.x, bu.y, bu.z]).bitmask() as i64,
            bvec3(bv.x, bv.y, bv.z).bitmask() as i64,
            (!bu).bitmask() as i64,
            (bu & bv).bitmask() as i64,
            (bu | bv).bitmask() as i64,
            (bu ^ bv).bitmask() as i64,
            bu.any() as i64,
            bu.all() as i64,
            bu.test(1) as i64,
        ]);
    }
}

#[test]
fn masks_agree() {
    assert_agrees(masks);
}
