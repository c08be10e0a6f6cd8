//! `IVec2`, `UVec2` and `BVec2`.

use super::*;

#[verifiable]
fn signed_constants(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        case.output = vec2s(&[
            IVec2::ZERO.as_vec2(),
            IVec2::ONE.as_vec2(),
            IVec2::X.as_vec2(),
            IVec2::Y.as_vec2(),
            IVec2::NEG_ONE.as_vec2(),
            IVec2::NEG_X.as_vec2(),
            IVec2::NEG_Y.as_vec2(),
            IVec2::default().as_vec2(),
        ]);
    }
}

#[verifiable]
fn signed_conversions_1(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let ia = IVec2::new(input[0] as i32, input[1] as i32);
        let ib = IVec2::new(input[3] as i32, input[4] as i32);
        let ba = BVec2::new(input[0] > 0.0, input[1] > 0.0);
        let bb = BVec2::new(input[3] > 0.0, input[4] > 0.0);
        case.output = vec2s(&[
            IVec2::splat(ia.y).as_vec2(),
            ivec2(ia.x, ia.y).as_vec2(),
            IVec2::from_array(ia.to_array()).as_vec2(),
            IVec2::from(<[i32; 2]>::from(ia)).as_vec2(),
            IVec2::from(<(i32, i32)>::from(ia)).as_vec2(),
            IVec2::from(ba).as_vec2(),
            IVec2::select(bb, ia, ib).as_vec2(),
        ]);
    }
}

#[verifiable]
fn signed_conversions_2(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let a = Vec2::new(input[0], input[1]);
        let ia = IVec2::new(input[0] as i32, input[1] as i32);
        let iu = IVec3::new(input[0] as i32, input[1] as i32, input[2] as i32);
        case.output = vec2s(&[
            ia.map(|part| part * 3).as_vec2(),
            a.as_ivec2().as_vec2(),
            ia.as_uvec2().as_vec2(),
            ia.with_x(7).as_vec2(),
            ia.with_y(7).as_vec2(),
            iu.truncate().as_vec2(),
        ]);
    }
}

#[verifiable]
fn signed_parts(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let ia = IVec2::new(input[0] as i32, input[1] as i32);
        let ib = IVec2::new(input[3] as i32, input[4] as i32);
        case.output = vec2s(&[
            ia.min(ib).as_vec2(),
            ia.max(ib).as_vec2(),
            ia.saturating_sub(ib).as_vec2(),
            ia.saturating_add(ib).as_vec2(),
            ia.clamp(ib, ib + 1).as_vec2(),
            ia.abs().as_vec2(),
            ia.signum().as_vec2(),
            ia.div_euclid(ib * 2 + 1).as_vec2(),
            ia.rem_euclid(ib * 2 + 1).as_vec2(),
            ia.perp().as_vec2(),
        ]);
    }
}

#[verifiable]
fn signed_measures(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let ia = IVec2::new(input[0] as i32, input[1] as i32);
        let ib = IVec2::new(input[3] as i32, input[4] as i32);
        case.output = counts(&[
            ia.cmpeq(ib).bitmask() as i64,
            ia.cmpne(ib).bitmask() as i64,
            ia.cmplt(ib).bitmask() as i64,
            ia.cmple(ib).bitmask() as i64,
            ia.cmpgt(ib).bitmask() as i64,
            ia.cmpge(ib).bitmask() as i64,
            ia.element_sum() as i64,
            ia.element_product() as i64,
            ia.min_element() as i64,
            ia.max_element() as i64,
            ia.length_squared() as i64,
            ia.dot(ib) as i64,
            ia.manhattan_distance(ib) as i64,
            ia.chebyshev_distance(ib) as i64,
            ia.distance_squared(ib) as i64,
        ]);
    }
}

#[test]
fn signed_vectors_agree() {
    assert_agrees(signed_constants);
    assert_agrees(signed_conversions_1);
    assert_agrees(signed_conversions_2);
    assert_agrees(signed_parts);
    assert_agrees(signed_measures);
}

#[verifiable]
fn unsigned_constants(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        case.output = vec2s(&[
            UVec2::ZERO.as_vec2(),
            UVec2::ONE.as_vec2(),
            UVec2::X.as_vec2(),
            UVec2::Y.as_vec2(),
            UVec2::default().as_vec2(),
        ]);
    }
}

#[verifiable]
fn unsigned_conversions_1(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let ua = UVec2::new(input[0] as u32, input[1] as u32);
        let ub = UVec2::new(input[3] as u32, input[4] as u32);
        let ba = BVec2::new(input[0] > 0.0, input[1] > 0.0);
        let bb = BVec2::new(input[3] > 0.0, input[4] > 0.0);
        case.output = vec2s(&[
            UVec2::splat(ua.y).as_vec2(),
            uvec2(ua.x, ua.y).as_vec2(),
            UVec2::from_array(ua.to_array()).as_vec2(),
            UVec2::from(<[u32; 2]>::from(ua)).as_vec2(),
            UVec2::from(<(u32, u32)>::from(ua)).as_vec2(),
            UVec2::from(ba).as_vec2(),
            UVec2::select(bb, ua, ub).as_vec2(),
        ]);
    }
}

#[verifiable]
fn unsigned_conversions_2(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let a = Vec2::new(input[0], input[1]);
        let ua = UVec2::new(input[0] as u32, input[1] as u32);
        let uu = UVec3::new(input[0] as u32, input[1] as u32, input[2] as u32);
        case.output = vec2s(&[
            ua.map(|part| part * 3).as_vec2(),
            a.as_uvec2().as_vec2(),
            ua.as_ivec2().as_vec2(),
            ua.with_x(7).as_vec2(),
            ua.with_y(7).as_vec2(),
            uu.truncate().as_vec2(),
        ]);
    }
}

#[verifiable]
fn unsigned_parts(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let ua = UVec2::new(input[0] as u32, input[1] as u32);
        let ub = UVec2::new(input[3] as u32, input[4] as u32);
        case.output = vec2s(&[
            ua.min(ub).as_vec2(),
            ua.max(ub).as_vec2(),
            ua.saturating_sub(ub).as_vec2(),
            ua.saturating_add(ub).as_vec2(),
            ua.clamp(ub, ub + 1).as_vec2(),
        ]);
    }
}

#[verifiable]
fn unsigned_measures(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let ua = UVec2::new(input[0] as u32, input[1] as u32);
        let ub = UVec2::new(input[3] as u32, input[4] as u32);
        case.output = counts(&[
            ua.cmpeq(ub).bitmask() as i64,
            ua.cmpne(ub).bitmask() as i64,
            ua.cmplt(ub).bitmask() as i64,
            ua.cmple(ub).bitmask() as i64,
            ua.cmpgt(ub).bitmask() as i64,
            ua.cmpge(ub).bitmask() as i64,
            ua.element_sum() as i64,
            ua.element_product() as i64,
            ua.min_element() as i64,
            ua.max_element() as i64,
            ua.length_squared() as i64,
            ua.dot(ub) as i64,
            ua.manhattan_distance(ub) as i64,
            ua.chebyshev_distance(ub) as i64,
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
        let ba = BVec2::new(input[0] > 0.0, input[1] > 0.0);
        let bb = BVec2::new(input[3] > 0.0, input[4] > 0.0);
        case.output = counts(&[
            BVec2::TRUE.bitmask() as i64,
            BVec2::FALSE.bitmask() as i64,
            BVec2::default().bitmask() as i64,
            BVec2::splat(s > t).bitmask() as i64,
            BVec2::from_array([ba.x, ba.y]).bitmask() as i64,
            bvec2(bb.x, bb.y).bitmask() as i64,
            (!ba).bitmask() as i64,
            (ba & bb).bitmask() as i64,
            (ba | bb).bitmask() as i64,
            (ba ^ bb).bitmask() as i64,
            ba.any() as i64,
            ba.all() as i64,
            ba.test(1) as i64,
        ]);
    }
}

#[test]
fn masks_agree() {
    assert_agrees(masks);
}
