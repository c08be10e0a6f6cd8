//! Every operation of the rule language gives the bits that rustc and glam give.
//!
//! Each case is one piece of Rust, which is both compiled here and handed to the simulator as text.

// The cases are written to reach the front end's features, and not to be tidy.
#![allow(unused, deprecated, clippy::all)]

use std::f32::consts::*;

use glam::{FloatExt, Vec2, Vec2Swizzles, Vec3, Vec3Swizzles, vec2, vec3};
use hypercubes::scene::{Behaviour, Scene, Spawner};
use hypercubes::{Draws, Simulator};

const SPECIAL: [f32; 20] = [
    0.0,
    -0.0,
    1.0,
    -1.0,
    0.5,
    -0.5,
    1.5,
    2.5,
    -2.5,
    3.0,
    1e-45,
    -1e-40,
    1e-20,
    16_777_216.0,
    -3e9,
    1e20,
    f32::MAX,
    f32::INFINITY,
    f32::NEG_INFINITY,
    f32::NAN,
];

#[derive(Clone, Copy, PartialEq)]
enum Match {
    Bits,
    /// Rust leaves open which of two zeros `min` and `max` give.
    Value,
    /// Rust leaves the last digits open, and the compiler may fold or rewrite the call.
    Nearly,
}

fn compare(text: &str, strictness: Match, native: fn([f32; 6]) -> [f32; 3]) {
    let rule = format!(
        "let (p, q, u, v) = (vec2(a, b), vec2(c, d), vec3(a, b, c), vec3(d, e, f)); let all: [f32; 3] = {text}; (x, y, z) = (all[0], all[1], all[2]);"
    );
    let outputs = ["x", "y", "z"].into_iter().fold(Spawner::new("case"), |spawner, name| spawner.with_var(name, 0.0));
    let spawner =
        ["a", "b", "c", "d", "e", "f"].into_iter().fold(outputs, |spawner, name| spawner.with_var(name, 0.0..=1.0));
    let mut scene = Scene::default();
    scene.spawners.push(spawner.with_behaviour(Behaviour::Rule(rule)));
    let mut simulator = Simulator::new(&scene, 0, None).unwrap_or_else(|error| panic!("{error}"));
    let mut rng = fastrand::Rng::with_seed(11);
    for _ in 0..2000 {
        let specials = rng.u8(..4);
        let inputs = [(); 6].map(|()| {
            if rng.u8(..3) < specials {
                SPECIAL[rng.usize(..SPECIAL.len())]
            } else {
                (rng.f32() - 0.5) * 10_f32.powi(rng.i32(-1..3))
            }
        });
        let mut run = simulator.spawn(&inputs, Draws::seeded(0)).unwrap();
        simulator.step(&mut run).unwrap_or_else(|error| panic!("{text}\n{error}"));
        for (index, expected) in native(std::hint::black_box(inputs)).into_iter().enumerate() {
            let found = run.number(index).unwrap();
            let is_same = found.to_bits() == expected.to_bits()
                || (found.is_nan() && expected.is_nan())
                || (strictness != Match::Bits && found == expected)
                || (strictness == Match::Nearly && found.to_bits().abs_diff(expected.to_bits()) <= 4);
            assert!(is_same, "{text}\npart {index} on {inputs:?} is {found:?}, but natively {expected:?}");
        }
    }
}

/// Cases over the floats `a` to `f`, the `Vec2`s `p` and `q` and the `Vec3`s `u` and `v`.
macro_rules! cases {
    (|$a:ident $b:ident $c:ident $d:ident $e:ident $f:ident $p:ident $q:ident $u:ident $v:ident|
     $($name:ident: $strictness:ident { $($case:expr;)* })*) => {$(
        #[test]
        fn $name() {$(
            compare(stringify!($case), Match::$strictness, |[$a, $b, $c, $d, $e, $f]| {
                let ($p, $q, $u, $v) = (vec2($a, $b), vec2($c, $d), vec3($a, $b, $c), vec3($d, $e, $f));
                $case
            });
        )*}
    )*};
}

cases! { |a b c d e f p q u v|
    arithmetic: Bits {
        [a + b, a - b, a * b];
        [a / b, a % b, -a];
        [a * a, a + 0.0, a * 1.0 - 0.0];
        [a * b + c, a.mul_add(b, c), a - b - c];
        [a / 3.0, 0.1 + 0.2 * a, a * 0.0];
        [PI * a, TAU + FRAC_PI_2 + FRAC_PI_3 + FRAC_PI_4 + FRAC_PI_6, SQRT_2 * FRAC_1_SQRT_2];
        [f32::MAX + f32::MIN, f32::EPSILON * f32::MIN_POSITIVE, f32::INFINITY * a + f32::NEG_INFINITY];
    }
    float_methods: Bits {
        [a.abs(), a.signum(), a.sqrt()];
        [a.recip(), a.floor(), a.ceil()];
        [a.round(), a.trunc(), a.fract()];
        [a.rem_euclid(b), a.rem_euclid(TAU), a.lerp(b, c)];
        [a.to_radians(), a.to_degrees(), if b.is_nan() { 0.0 } else { a.copysign(b) }];
        [a.clamp(-1.0, 2.5), a.clamp(0.0, 0.0), a - a.clamp(-1.0, 1.0)];
        [a.clamp(-1.0, 1.0) - a, a - a.clamp(0.0, 1.0), if b <= c { a.clamp(b, c) } else { 0.0 }];
        [a.is_nan() as u8 as f32, a.is_finite() as u8 as f32, a.is_infinite() as u8 as f32];
    }
    minimum_and_maximum: Value {
        [a.min(b), a.max(b), a.min(1.0).max(-1.0)];
    }
    inexact_methods: Nearly {
        [a.sin(), a.cos(), a.tan()];
        [a.sin_cos().0, a.sin_cos().1, a.asin()];
        [a.acos(), a.atan(), a.atan2(b)];
        [a.exp(), a.ln(), a.powf(b)];
        [a.hypot(b), a.powi(2), a.powi(3)];
        [a.powi(-2), a.powi(0), a.powi(5)];
        [Vec2::from_angle(a).x, Vec2::from_angle(a).y, p.to_angle()];
    }
    comparisons: Bits {
        [(a < b) as u8 as f32, (a <= b) as u8 as f32, (a == b) as u8 as f32];
        [(a > b) as u8 as f32, (a >= b) as u8 as f32, (a != b) as u8 as f32];
        [(a < b && c < d) as u8 as f32, (a < b || !(c < d)) as u8 as f32, ((a < b) ^ (c < d) | (e < f) & (a > f)) as u8 as f32];
        [(p == q) as u8 as f32, (0.0..1.0).contains(&a) as u8 as f32, (-1.0..=1.0).contains(&a) as u8 as f32];
    }
    integers: Bits {
        [a as i32 as f32, a as u8 as f32, a as i64 as f32];
        [(a as i32 as u8) as f32, (a as i64 as i16) as f32, (a as i8 as u32) as f32];
        { let (m, n) = (a as i8 as i32, b as i8 as i32); [(m + n) as f32, (m - n) as f32, (m * n) as f32] };
        { let (m, n) = (a as i8 as i32, (b as i8 as i32) | 1); [(m / n) as f32, (m % n) as f32, m.rem_euclid(n) as f32] };
        { let (m, n) = (a as i16 as i32, b as i16 as i32); [(m & n) as f32, (m ^ !n) as f32, ((m << 3) >> (n & 7)) as f32] };
        { let (m, n) = (a as u32, b as u32); [m.wrapping_mul(2654435761).wrapping_add(n) as f32, m.wrapping_sub(n) as f32, m.saturating_sub(n) as f32] };
        { let m = a as i8 as i32; [m.abs().pow(2) as f32, m.signum() as f32, m.clamp(-3, 5).min(4).max(-2).saturating_add(i32::MAX) as f32] };
    }
    vectors_in_two_dimensions: Bits {
        { let w = (p + q) * (p - q) / q * e + f * -p / 3.0; [w.x, w.y, p.dot(q)] };
        [p.length(), p.length_squared(), p.distance(q)];
        { let w = p.normalize(); [w.x, w.y, p.distance_squared(q)] };
        { let w = p.normalize_or_zero(); [w.x, w.y, p.perp_dot(q)] };
        { let w = p.reflect(q).perp(); [w.x, w.y, p.length_recip()] };
        { let w = p.lerp(q, e); [w.x, w.y, p.element_sum()] };
        { let w = p.move_towards(q, e); [w.x, w.y, p.min_element()] };
        { let w = p.min(q); [w.x, w.y, p.max_element()] };
        { let w = p.max(q).abs(); [w.x, w.y, p.is_finite() as u8 as f32] };
        { let w = p - p.clamp(Vec2::new(-1.0, 0.0), Vec2::splat(2.0)); [w.x, w.y, p.is_nan() as u8 as f32] };
        { let w = p.round() + q.floor() + p.ceil() + q.signum(); [w.x, w.y, 0.0] };
        { let w = p.clamp_length_max(e.abs().min(9.0)); [w.x, w.y, 0.0] };
        { let w = p.clamp_length(1.0, 2.0) + q.clamp_length_min(3.0); [w.x, w.y, 0.0] };
        { let w = p.rotate(q).yx().extend(e); [w.x, w.y, w.z] };
        { let w = p.project_onto(q) + p.reject_from(q).with_x(e) + p.midpoint(q); [w.x, w.y, 0.0] };
        { let w = Vec2::X * a + Vec2::NEG_Y * b + Vec2::ONE + Vec2::ZERO + Vec2::Y - Vec2::NEG_X; [w.x, w.y, 0.0] };
    }
    vectors_in_three_dimensions: Bits {
        [u.dot(v), u.length(), u.distance(v)];
        { let w = u.cross(v); [w.x, w.y, w.z] };
        { let w = u.normalize(); [w.x, w.y, w.z] };
        { let w = u.normalize_or_zero(); [w.x, w.y, w.z] };
        { let w = u.reflect(v); [w.x, w.y, w.z] };
        { let w = u.lerp(v, 0.25).move_towards(v, 0.5); [w.x, w.y, w.z] };
        { let w = u.clamp(Vec3::NEG_ONE, Vec3::ONE).min(v).max(Vec3::Z); [w.x, w.y, w.z] };
        { let w = u.clamp_length_max(2.0).abs() + v.round(); [w.x, w.y, w.z] };
        { let w = u.truncate() + v.xz(); [w.x, w.y, u.min_element() + v.max_element()] };
    }
    rarer_float_methods: Bits {
        [a.div_euclid(b), a.div_euclid(-2.0), a.midpoint(b)];
        [a.round_ties_even(), a.is_normal() as u8 as f32, a.is_subnormal() as u8 as f32];
    }
    rarer_methods_in_two_dimensions: Bits {
        [p.angle_to(q), p.angle_to(p * e), p.element_product()];
        [p.min_position() as f32, p.max_position() as f32, p.is_negative_bitmask() as f32];
        [p.abs_diff_eq(q, e) as u8 as f32, p.is_normalized() as u8 as f32, (p.normalize() * (1.0 + e * 1e-4)).is_normalized() as u8 as f32];
        { let (w, length) = p.normalize_and_length(); w.extend(length).to_array() };
        p.refract(q, e).extend(0.0).to_array();
        p.normalize().refract(q.normalize(), e).extend(0.0).to_array();
        p.project_onto_normalized(q).extend(p.dot_into_vec(q).y).to_array();
        p.reject_from_normalized(q).extend(p.dot_into_vec(q).x).to_array();
        p.div_euclid(q).extend(0.0).to_array();
        p.rem_euclid(q).extend(0.0).to_array();
        p.step(q).extend(0.0).to_array();
        p.saturate().extend(0.0).to_array();
        p.fract_gl().extend(0.0).to_array();
        p.fract().extend(0.0).to_array();
        p.trunc().extend(0.0).to_array();
        p.recip().extend(0.0).to_array();
        p.sqrt().extend(0.0).to_array();
        p.mul_add(q, vec2(e, f)).with_y(a).extend(p.mul_add(q, p).y).to_array();
        p.copysign(q.max(Vec2::MIN)).extend(0.0).to_array();
        p.normalize_or(q).extend(0.0).to_array();
        { let [m, n] = Vec2::from_array([a, b]).to_array(); [m, n, Vec2::AXES[c as usize % 2].y] };
        { let mut list = [a, b, c]; Vec2::from_slice(&[d, e, f]).write_to_slice(&mut list); list };
        [Vec2::MAX.x + Vec2::NEG_ONE.y, Vec2::INFINITY.x * a, Vec2::NEG_INFINITY.y.max(Vec2::NAN.x)];
        [Vec2::USES_SCALAR_MATH as u8 as f32, (Vec2::USES_CORE_SIMD | Vec2::USES_NEON | Vec2::USES_SSE2) as u8 as f32, (Vec2::USES_WASM_SIMD | Vec2::USES_WASM32_SIMD) as u8 as f32];
    }
    rarer_methods_in_three_dimensions: Bits {
        [u.angle_between(v), u.angle_between(u * d), u.element_product()];
        [u.min_position() as f32, u.max_position() as f32, u.is_negative_bitmask() as f32];
        [u.abs_diff_eq(v, 3.0) as u8 as f32, u.is_normalized() as u8 as f32, (u.normalize() * (1.0 + e * 1e-4)).is_normalized() as u8 as f32];
        [u.normalize_and_length().1, u.length_recip(), u.distance_squared(v)];
        [u.element_sum(), u.is_nan() as u8 as f32, u.is_finite() as u8 as f32];
        u.normalize_and_length().0.to_array();
        u.normalize_or(v).to_array();
        u.try_normalize().unwrap_or(v).to_array();
        u.refract(v, a).to_array();
        u.normalize().refract(v.normalize(), a).to_array();
        u.project_onto(v).to_array();
        u.reject_from(v).to_array();
        u.project_onto_normalized(v).to_array();
        u.reject_from_normalized(v).to_array();
        u.dot_into_vec(v).to_array();
        u.any_orthogonal_vector().to_array();
        u.any_orthonormal_vector().to_array();
        u.any_orthonormal_pair().0.to_array();
        u.any_orthonormal_pair().1.to_array();
        u.div_euclid(v).to_array();
        u.rem_euclid(v).to_array();
        u.step(v).to_array();
        u.saturate().to_array();
        u.fract_gl().to_array();
        u.fract().to_array();
        (u.trunc() + v.floor() * u.ceil()).to_array();
        (u.recip() * v.signum()).to_array();
        u.sqrt().to_array();
        u.midpoint(v).to_array();
        u.mul_add(v, u).to_array();
        u.copysign(v.max(Vec3::MIN)).to_array();
        (u.clamp_length(1.0, 2.0) + v.clamp_length_min(3.0)).to_array();
        (u.with_x(d) + u.with_y(e) * u.with_z(f)).to_array();
        (Vec3::from_array([c, a, b]) + Vec3::AXES[d as usize % 3]).to_array();
        { let mut list = [0.0; 3]; Vec3::from_slice(&[d, e, f, a]).write_to_slice(&mut list); list };
        (Vec3::NEG_X * a + Vec3::NEG_Y * b + Vec3::NEG_Z * c).to_array();
        [Vec3::USES_SCALAR_MATH as u8 as f32, (Vec3::USES_CORE_SIMD | Vec3::USES_NEON | Vec3::USES_SSE2) as u8 as f32, (Vec3::USES_WASM_SIMD | Vec3::USES_WASM32_SIMD) as u8 as f32];
    }
    inexact_methods_of_vectors: Nearly {
        [a.exp2(), a.log2(), 0.0];
        [p.exp().x, p.exp().y, p.exp2().x];
        [p.exp2().y, p.ln().x, p.ln().y];
        [p.log2().x, p.log2().y, p.powf(c).x];
        [p.powf(c).y, p.sin().x, p.sin().y];
        [p.cos().x, p.cos().y, p.sin_cos().0.x];
        p.sin_cos().1.extend(p.sin_cos().0.y).to_array();
        u.exp().to_array();
        u.exp2().to_array();
        u.ln().to_array();
        u.log2().to_array();
        u.powf(d).to_array();
        u.sin().to_array();
        u.cos().to_array();
        u.sin_cos().0.to_array();
        u.sin_cos().1.to_array();
    }
    // Both sides call the same `sin` and `cos` here, and a sum may cancel all but their last digits.
    rotations: Bits {
        u.rotate_x(d).to_array();
        u.rotate_y(d).to_array();
        u.rotate_z(d).to_array();
        if p.angle_to(q).is_nan() { [0.0; 3] } else { p.rotate_towards(q, e).extend(0.0).to_array() };
    }
    statements: Bits {
        { let (mut m, mut n) = (a, b); (m, n) = (n, m + n); m *= c; n -= m; n /= 2.0; m %= 3.0; [m, n, if m < n { c } else if m > n { d } else { e }] };
        { let mut w = p; w.x += c; w *= d; w.y = w.x - w.y; [w.x, w.y, 0.0] };
        { let (mut sum, mut n) = (0.0, 0); while sum < a && n < 40 { n += 1; if n % 3 == 0 { continue; } sum += b; if sum < c { break; } } [sum, n as f32, 0.0] };
        { let mut sum = 0.0; for i in 0..(a as u8 % 9) { for j in 1..=2 { sum += (i * j) as f32 * b; } } [sum, 0.0, 0.0] };
        { let mut best = a; for (w, k) in [(p, 1.0), (q, 2.0)] { if w.x < 0.0 { continue; } best += w.y * k; } [best, 0.0, 0.0] };
        { const K: f32 = 0.3; fn bend(x: f32, w: Vec2) -> f32 { if x < 0.0 { return w.x; } x * K + w.y } [bend(a, q), bend(b, p), K] };
        { fn push(w: &mut Vec2, by: f32) { w.x += by; } let mut w = p; push(&mut w, c); [w.x, w.y, 0.0] };
        { let list = [a, b, c]; let mut sum = 0.0; for (i, x) in list.iter().enumerate().rev() { sum += *x * i as f32; } [sum, list[(d as usize) % 3], list.len() as f32] };
        { let (mut m, mut n, mut k) = (a, b, c as u8 % 7); loop { if k == 0 { break; } (m, n) = (n, m); k -= 1; } [m, n, 0.0] };
    }
    labelled_blocks: Bits {
        { let mut m = a; 'out: { m += b; if m < c { break 'out; } m *= d; 'inner: { if m < e { break 'inner; } if m < f { break 'out; } m = -m; } m += 1.0; } [m, 0.0, 0.0] };
        { let w = 'pick: { if a < b { break 'pick p; } let k = c * d; if k < e { break 'pick q * k; } Vec2::ONE }; [w.x, w.y, 0.0] };
        { let n = 'n: { if a < b { break 'n 200; } 7_u8 }; let o = 'o: { if c < d { break 'o None; } Some(e) }; [(n << 1) as f32, o.unwrap_or(f), 0.0] };
        { let mut sum = 0.0; 'rows: for i in 0..4 { 'cell: { if a < b * i as f32 { break 'cell; } if c < sum { continue 'rows; } if d < sum { break 'rows; } sum += e; } sum += f; } [sum, 0.0, 0.0] };
        { let (mut m, mut k) = (a, 0); let found = 'search: { while k < 9 { m += b; if m > c { break 'search m * d; } if m < e { break; } k += 1; } f }; [found, m, k as f32] };
        { fn pick(x: f32, y: f32) -> f32 { let z = 'z: { if x < 0.0 { return y; } break 'z x + y; }; z * 2.0 } [pick(a, b), 'a: { 'b: { if c < d { break 'b; } if d < f { break 'a f; } } e }, 0.0] };
    }
    types_and_patterns: Bits {
        { #[derive(Clone, Copy, PartialEq)] enum Side { Left, Right } let side = if a < b { Some(Side::Left) } else if a > b { Some(Side::Right) } else { None };
          [match side { Some(Side::Left) => c, Some(Side::Right) if d > 0.0 => d, _ => e }, if let Some(s) = side { (s == Side::Left) as u8 as f32 } else { f }, side.is_none() as u8 as f32] };
        { struct Body { at: Vec2, mass: f32 } impl Body { fn weight(&self) -> f32 { self.mass * self.at.y } } let body = Body { at: p, mass: c }; let Body { at, .. } = body; [body.weight(), at.x, 0.0] };
        [match a as i32 { 0 | 1 => b, 2..=9 => c, _ => d }, p.try_normalize().unwrap_or(q).x, 0.0];
    }
}
