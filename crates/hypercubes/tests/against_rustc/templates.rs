//! The pieces that random rules are made of.
//!
//! | Code | Stands for |
//! |---|---|
//! | `$T`, `$U` | Two integer types |
//! | `$l` | A literal with no suffix |
//! | `$e`, `$k`, `$u` | An integer that can be a `$T`, one that surely is, and one that is a `$U` |
//! | `$f`, `$b`, `$v` | An `f32`, a `bool` and a `Vec2` |
//! | `$i` | An index below 3, which may change the variable `j` |
//! | `$s` | Statements |
//! | `$x`, `$d` | A statement that makes the variable `w` a `$T`, and the same where no run gets to |
//! | `$w` | Statements that show the value and the type of `w` |

type Templates = &'static [&'static str];

pub const DEFINITIONS: &str = "
fn mix(h: i64, value: i64) -> i64 { h.wrapping_mul(1_000_003).wrapping_add(value) }
fn steps(mut left: f32) -> u8 { let mut count = 0; while left > 0.0 && count < 9 { left -= 1.0; count += 1; } count }
fn next(j: &mut usize) -> usize { *j = (*j + 1) % 3; *j }
fn larger<'a>(pair: &'a (f32, f32)) -> &'a f32 { if pair.0 > pair.1 { &pair.0 } else { &pair.1 } }
fn total(parts: &[f32]) -> f32 { let mut sum = 0.0; for part in parts { sum += part; } sum }
#[derive(Clone, Copy, PartialEq)] enum Side { Left = -2, Middle, Right = 300 }
#[derive(Clone, Copy, PartialEq)] struct Body { at: Vec2, hits: u8 }
impl Body {
    const REST: Body = Body { at: Vec2::ZERO, hits: 200 };
    fn hit(&mut self, by: f32) -> f32 { self.hits = self.hits.wrapping_add(40); self.at.x += by; self.at.x }
    fn moved(mut self, by: Vec2) -> Self { self.at += by; self }
    fn height(&mut self) -> &mut f32 { &mut self.at.y }
}";

/// Each hides a name of the library.
pub const OPTIONAL_DEFINITIONS: Templates = &[
    "const PI: f32 = 3.0;",
    "const TAU: f32 = 6.0;",
    "fn vec2(x: f32, y: f32) -> Vec2 { glam::vec2(y, x) }",
    "struct Vector; impl Vector { fn length(self) -> f32 { 9.0 } fn dot(self, _: Vec2) -> f32 { 8.0 } }",
    "struct Integer; impl Integer { fn min(self, _: u8) -> u8 { 9 } fn pow(self, _: u32) -> u8 { 8 } }",
];

pub const TYPED_INTEGERS: Templates = &[
    "($u as $T)",
    "($f as $T)",
    "($b as $T)",
    "($k & $e)",
    "($k | $e)",
    "($k ^ !$e)",
    "($k / ($e | 1))",
    "($k % ($e | 1))",
    "($k >> ($u & 7))",
    "($k << ($e & 7))",
    "($k / 2 + $e / 2)",
    "($k - $e)",
    "$k.wrapping_add($e)",
    "$k.wrapping_sub($e)",
    "$k.wrapping_mul($e)",
    "$k.saturating_add($e)",
    "$k.saturating_sub($e)",
    "$k.min($e)",
    "$T::max($e, $e)",
    "$k.clamp(3, 100)",
    "$k.rem_euclid($e | 1)",
    "($k % 4).pow($u as u32 % 9)",
    "($k & 1).pow($u as u32)",
    "(($u as i8).signum() as $T)",
    "(($u as i32).signum() as $T)",
    "((i64::MIN | $u as i64 & 1).signum() as $T)",
    "(($u as i16).abs() as $T)",
    "(steps($f) as $T)",
    "((if $b { Side::Middle } else { Side::Right }) as $T)",
    "(Side::Left as $T)",
    "({ 100 } as $T)",
    "(!0 as $T)",
    "({ !1 } as $T)",
    "((if $b { !0 } else { 1 }) as $T)",
    "((match $b { true => !0, false => 1 }) as $T)",
    "((100 << 25) as $T)",
    "((!0 >> 1) as $T)",
];

pub const OPEN_INTEGERS: Templates = &[
    "($e ^ $e)",
    "(!$e)",
    "($e >> 1)",
    "($e << 3)",
    "($e / 2)",
    "(if $b { $e } else { $e })",
    "({ let inner = $e; inner })",
    "[$e, $e][$b as usize]",
    "($e, $f).0",
    "Some($e).unwrap_or($e)",
    "None.unwrap_or($e)",
    "(*&$e)",
    "(*&mut { $e })",
    "$e.clone()",
    "$e.max($e)",
    "(loop { if $b { break $e; } break $e; })",
    "(match $u { 0 => $e, 1..=50 | 100 => $e, _ => $e })",
];

pub const FLOATS: Templates = &[
    "a",
    "b",
    "0.3_f32",
    "PI",
    "TAU",
    "std::f32::consts::PI",
    "core::f32::consts::TAU",
    "self::PI",
    "std::f32::EPSILON",
    "($f + $f)",
    "($f * 0.1)",
    "(2.5 - $f)",
    "($f / &$f)",
    "($f % 1.5)",
    "(-$f)",
    "($e as f32)",
    "(0.1 as f32)",
    "$f.abs().sqrt()",
    "(&$f).floor()",
    "$f.lerp($f, 0.3)",
    "f32::clamp($f, -1.5, 2.5)",
    "$f.to_radians()",
    "$v.length()",
    "$v.dot($v)",
    "$v[$b as usize]",
    "Vec2::perp_dot($v, $v)",
    "*larger(&($f, $f))",
    "total(&[$f, $f, 0.1])",
    "total(&[])",
    "Body::REST.hit($f)",
    "(if $b { $f } else { 0.1 })",
];

pub const CONDITIONS: Templates = &[
    "(a < b)",
    "(a > 0.5)",
    "true",
    "($f <= $f)",
    "($k == $e)",
    "($e < $k)",
    "(&$k >= &$e)",
    "(!$b)",
    "($b && $b)",
    "($b || { h += 1; $b })",
    "($b ^ $b)",
    "($b & { h ^= 5; $b })",
    "(Some($k) == None)",
    "(($k, $b) != ($e, $b))",
    "($v == $v)",
    "($e..=$k).contains(&$e)",
    "[$e, $k].contains(&$e)",
    "(steps($f) < 3)",
];

pub const VECTORS: Templates = &[
    "vec2(a, b)",
    "glam::vec2(b, 0.5)",
    "glam::Vec2::new($f, $f)",
    "($v + $v)",
    "(0.1 * $v)",
    "($v / 3.0)",
    "($v % 2.0)",
    "(-&$v)",
    "$v.normalize_or_zero()",
    "$v.clamp_length_max(2.0)",
    "$v.lerp($v, 0.25)",
    "$v.round()",
    "$v.fract()",
    "$v.recip()",
    "$v.rem_euclid(Vec2::splat(2.0))",
    "$v.mul_add($v, Vec2::ONE)",
    "$v.extend($f).cross(Vec3::Y).xz()",
    "Vec2 { y: $f, ..$v }",
    "Body::REST.moved($v).at",
];

pub const INDICES: Templates = &["j", "j", "1", "next(&mut j)", "{ j = (j + 2) % 3; j }", "(a as usize % 3)"];

pub const ASSIGNMENTS: Templates = &[
    "NAME = $e;",
    "NAME ^= $e;",
    "NAME /= $e | 1;",
    "NAME >>= $u & 3;",
    "NAME |= { NAME = $e; $e };",
    "NAME = NAME ^ { NAME = $e; NAME };",
    "(NAME, _) = ($e, $f);",
    "*&mut NAME &= &$k;",
];

pub const CONTROL: Templates = &[
    "{ $s }",
    "if $b { $s }",
    "if $b { $s } else { $s }",
    "if $b { $s return; }",
    "for w in 0..$k & 3 { $w $s }",
    "for w in (1..=5_$T).rev().step_by(2) { if $b { continue; } $w $s }",
    "{ let mut turns = 0; while turns < 3 && $b { turns += 1; $s } }",
    "'outer: for _ in 0..2 { loop { $s if $b { continue 'outer; } if $b { break 'outer; } break; } h += 1; }",
    "match $k { 0 => { $s } w @ 1..=5 if $b => { $w } _ => { $s } }",
    "#[allow(unused)] { $s }",
];

pub const FIXES: Templates = &[
    "let _: $T = w;",
    "let _: &$T = &w;",
    "let _: &[$T] = &[w, 1];",
    "let _: (bool, Option<&$T>) = (true, Some(&w));",
    "_ = w == $k;",
    "_ = $k & w;",
    "_ = [&w, &$k];",
    "_ = $T::min(w, 1);",
    "_ = w.min($k);",
    "_ = Some::<$T>(w);",
    "_ = None::<$T>.unwrap_or(w);",
    "_ = Option::<$T>::None == Some(w);",
    "{ fn take(_: &&$T) {} take(&&w); }",
    "{ struct Holder<'a>(&'a $T); Holder(&w); }",
    "{ let mut other = &w; other = &$T::MAX; }",
    "{ let other; other = w; let _: $T = other; }",
    "{ let none: [$T; 0] = []; for part in none { _ = part == w; } }",
    "{ let mut list = [w; 0]; list = [1_$T; 0]; }",
    "{ let none = None; let _: Option<$T> = none; _ = none == Some(w); }",
    "match w { 1_$T => {} _ => {} }",
    "match w { $T::MAX => {} _ => {} }",
    "for _ in w..0_$T { break; }",
    "_ = if $b { w } else { $k };",
    "_ = loop { break w; break $k; };",
];

pub const DEAD_FIXES: Templates = &[
    "if false { $x }",
    "if a > 1e30 { return; $x }",
    "if a > 1e30 { panic!(); $x }",
    "if a > 1e30 { loop {} $x }",
    "if a > 1e30 { _ = (unreachable!(), { $x }); }",
    "if a > 1e30 { _ = mix(return, { $x 0 }); }",
    "if a > 1e30 { if $b { return; } else { return; } $x }",
    "if a > 1e30 { let _: f32 = 1.0 + { return; 1.0 } + { $x 0.0 }; }",
    "loop { break; $x }",
    "for _ in 0..2 { continue; $x }",
    "for _ in 0..0 { $x }",
    "for _ in [0.0_f32; 0] { $x }",
    "while false { $x }",
    "if let Some(_) = None::<bool> { $x }",
    "{ let none: Option<Vec2> = None; if let Some(v) = none { x += v.x; $x } }",
    "if let _ = a {} else { $x }",
    "match a { _ => {} _ => { $x } }",
    "_ = true || { $x false };",
    "let _ = a else { $x return; };",
];

pub const INFERENCE: Templates = &[
    "let w = $l; $w",
    "let w = $l; $w $x",
    "let w = $l; $d $w",
    "let w = $l; $w $d",
    "let w = $l; $d $w",
    "let w: $T; w = $l; $w",
    "let w; if $b { w = $l; } else { w = $k; } $w",
    "let w; if $b { w = $l; $w } else if $b { w = $k; }",
    "let mut w; for _ in 0..2 { w = $l; $w } w = $k;",
    "let pair: (f32, $T); pair = (0.1, $l); let w = pair.1; $w x += pair.0;",
    "let some: Option<$T>; some = Some($l); let w = some.unwrap(); $w",
    "let mut last = None; for _ in 0..2 { if let Some(old) = last { let mut w = $l; $w w = old; } last = Some($k); }",
    "let (mut last, mut turns) = (None, 0); while turns < 3 { turns += 1; let w = last.unwrap_or($l); $w last = Some($k); }",
    "let mut last = None; for _ in 0..2 { if let Some((_, old)) = last { let w = $l; $w _ = w ^ old; } last = Some((a, $k)); }",
    "let r: &$T = &$l; let w = *r; $w",
    "let mut w = $l; let r: &mut $T = &mut w; *r ^= 1; $w",
    "fn pick(c: bool) -> &'static $T { if c { return &$l; } &$l } let w = *pick($b); $w",
    "const OWN: [$T; 2] = [$l, !$l]; let w = OWN[$b as usize]; $w",
    "let w = 7; x += (w.clone() / 2) as f32;",
    "let w = $l; let shift = 3; _ = $u << shift; $w",
    "let (w, other) = ($l, $k); _ = other >> (w & 1); $w",
    "let w = 1; x += [a, b][w]; $w",
    "let step = 0.1; x += (step * 3.0 + a) * step;",
    "let step = 0.1; let triple = step * 3.0 + 1e-9; if a > 1e30 { return; x = step; } x += (triple - 0.3) as f32;",
];

pub const REFERENCES: Templates = &[
    "let r = { &mut $f.clone() }; let other = $f; *r += other; x += *r;",
    "let (first, r) = ($f, { &mut 5.0_f32 }); let other = $f; x += *r + first * other;",
    "let r = &mut { $k }; let other = $e; *r ^= other; let w = *r; $w",
    "let r = if true { &mut [$f, $f] } else { &mut [0.0; 2] }; let other = $f; r[1] += other; x += r[0] - r[1];",
    "let r = match 1 { 1 => (&mut 2.0_f32, 1), _ => (&mut 3.0_f32, 2) }; let other = $f; *r.0 *= other; x += *r.0;",
    "let r = { let inner = $f; &mut (inner + 1.0) }; for _ in 0..$k & 3 { *r += 1.0; } x += *r;",
    "let mut list = [$f, $f, $f]; for part in &mut list { *part *= 2.0; } x += total(&list);",
    "let mut list = [$f, $f]; for mut part in (&mut list).into_iter() { *part += 1.0; } x += total(&list);",
    "let mut list = [$f, $f]; for (part, by) in list.iter_mut().zip([1.0, 2.0].iter().rev()) { *part -= by; } x += list[0];",
    "let mut range = 0..4_$T; for w in &mut range { $w break; } for w in range { $w }",
    "let mut body = Body::REST; *body.height() = $f; body.hit($f); x += body.at.x - body.at.y; let w = body.hits; $w",
    "let mut body = Body::REST; let r = &mut &mut body; r.hit($f); r.moved($v).hit(1.0); x += body.at.x;",
    "let mut pair = ($f, $k); let (first, second) = &mut pair; *first += 1.0; *second ^= 1; x += pair.0; let w = pair.1; $w",
    "let mut some = Some($f); if let Some(inner) = &mut some { *inner += 1.0; } x += some.unwrap();",
    "let (mut p, mut q) = ($f, $f); let mut r = &mut p; *r += 1.0; r = &mut q; *r *= 2.0; x += p - q;",
    "let mut p = $f; let copy = *&p; p += 1.0; let r = &&p; let &inner = r; x += copy + *inner + *r.clone();",
    "let mut grid = [[a, b]; 3]; let row = &mut grid[a as usize % 3]; row[$b as usize] = $f; x += grid[0][0] + grid[2][1];",
    "let mut parts: &[f32] = &[a]; x += total(parts); parts = &[b, 2.0]; x += total(parts) * parts.len() as f32;",
];

pub const ORDER: Templates = &[
    "let (mut j, mut list) = (0, [1.0_f32, 2.0, 4.0]); list[$i] += [8.0, 16.0, 32.0][$i]; x += list[0] - list[1] * 0.5;",
    "let (mut j, mut list) = (0, [Vec2::X, Vec2::Y, Vec2::ONE]); list[$i] += Vec2::splat($i as f32 + 3.0); x += list[0].x - list[1].y * 0.5;",
    "let (mut j, mut list) = (0, [Vec2::X, Vec2::Y, Vec2::ONE]); list[$i] *= $i as f32 + 3.0; x += list[0].x - list[1].y * 0.5;",
    "let (mut j, mut list) = (0, [1_$T, 2, 4]); list[$i] ^= &($i as $T + 8); for w in list { $w }",
    "let (mut j, mut list) = (0, [1, 2, 4]); list[$i] = $i as $T + 8; for w in list { $w }",
    "let (mut j, mut list) = (0, [1, 2, 4]); (list[$i], list[$i]) = ($i as $T + 8, $i as $T + 16); for w in list { $w }",
    "let (mut j, grid) = (0, [[1, 2, 3], [4, 5, 6], [7, 8, 9]]); let w = grid[$i][$i]; $w",
    "let mut j = 0; let w = $i * 9 + $i * 3 + $i; $w",
    "let mut j = 0; let w = $i.wrapping_sub(0_usize) ^ mix($i as i64, $i as i64) as usize; $w",
    "let mut j = 0; let body = Body { hits: $i as u8, at: Vec2::splat($i as f32) }; x += body.at.x; let w = body.hits; $w",
    "let mut list = [a, b]; x += list[{ list[0] = 9.0; 0 }];",
    "let (p, q) = ([a, 1.0], [b, 2.0]); let mut r = &p; x += r[{ r = &q; 0 }];",
    "let mut p = $v; x += p.dot({ p.x = 2.0; p });",
    "let mut p = $f; p += { p = 2.0; 1.0 }; x += p + { p *= 2.0; p };",
    "let mut body = Body::REST; x += body.at.x + body.hit(1.0) * body.hit(body.at.x);",
    "let mut p = $k; match p { _ if { p ^= 1; $b } => {} w => { $w } }",
    "let mut end = 3; for w in 0..end { end = 1; $w }",
    "let mut list = [a, b]; for part in list { list[1] = 9.0; x += part; }",
];

pub const NAMES_AND_PATHS: Templates = &[
    "const PI: f32 = 4.0; x += PI - std::f32::consts::PI * 0.5;",
    "const TAU: f32 = 4.0; fn own() -> f32 { TAU } { const TAU: f32 = 5.0; x += own() * TAU; }",
    "const EPSILON: f32 = 4.0; x += EPSILON * std::f32::EPSILON * f32::EPSILON;",
    "let G = $f; { const G: f32 = 7.0; x += G; } x += G;",
    "const a: f32 = 7.0; x += a;",
    "x += later(); fn later() -> f32 { 2.0 } { x += later(); fn later() -> f32 { 3.0 } }",
    "fn steps(_: f32) -> u8 { 77 } let w = steps(a) + self::steps(a); $w",
    "fn total() -> f32 { 1.0 } { struct total { part: f32 } x += total() + total { part: 2.0 }.part; }",
    "let outer = $v; struct Vec2 { x: f32 } impl Vec2 { fn length(self) -> f32 { self.x } } x += outer.length() * Vec2 { x: 2.0 }.length();",
    "struct Vec3(f32); impl Vec3 { const X: f32 = 5.0; } x += Vec3::X + glam::Vec3::X.x + $v.extend(1.0).length();",
    "struct Own; impl Own { fn get(&self) -> f32 { 1.0 } } let outer = Own; { struct Own; impl Own { fn get(&self) -> f32 { 2.0 } } x += outer.get() + Own.get() * 4.0; }",
    "#[derive(Clone)] struct Own(f32); { impl Own { fn clone(&self) -> Own { Own(9.0) } } } x += Own(a).clone().0;",
    "#[derive(Clone)] struct Own(f32); impl Own { fn clone(self) -> Own { Own(9.0) } } x += (&Own(a)).clone().0;",
    "enum Own { First = 3 } impl Own { const First: u8 = 9; } let w = Own::First as u8; $w",
    "let outer = Some(a); enum Option { None } impl Option { fn is_some(&self) -> bool { false } } x += outer.is_some() as u8 as f32;",
    "fn Some(value: f32) -> f32 { value * 2.0 } x += Some(a);",
    "let r#own = $f; let own = own + 1.0; x += r#own;",
    "#[cfg(any())] { x = 5.0; }",
    "#[cfg(all())] let own = 1.0; #[cfg(any())] let own = 2.0; x += own;",
    "#[inline] #[must_use] fn own() -> f32 { 2.0 } x += own();",
];

pub const PATTERNS: Templates = &[
    "let (w, (_, other)) = ($k, ($b, $f)); $w x += other;",
    "let [first, .., last] = [$f, $f, $f]; x += first - last;",
    "let Body { at: Vec2 { y, .. }, hits: w } = Body::REST.moved($v); x += y; $w",
    "let Some(w) = (if $b { Some($k) } else { None }) else { return; }; $w",
    "if let (true, Some(w @ 1..)) = ($b, Some($k)) && w != 3 { $w }",
    "match ($k, $b) { (0 | 1, _) => x += 1.0, (..50, true) => x += 2.0, (w, false) if w % 2 == 0 => x += 3.0, _ => {} }",
    "match $f { 0.0 => h += 1, -1.0..1.0 => h += 2, PI => h += 3, _ => h += 4 }",
    "const LIMIT: $T = 5; match $k { LIMIT => h += 1, 0..LIMIT => h += 2, $T::MAX => h += 3, w => { $w } }",
    "match $u as i8 { -128..=-1 => h += 1, 0 => h += 2, _ => h += 3 }",
    "match &(if $b { Side::Left } else { Side::Right }) { Side::Left | Side::Middle => h += 1, &Side::Right => h += 2 }",
    "for (w, &part) in [a, b].iter().enumerate() { x += part; $w }",
    "fn half(value: Option<$T>) -> Option<$T> { Some(value? / 2) } let w = half(if $b { Some($e) } else { None }).unwrap_or(9); $w",
    "let mut left = Some(Some($k & 3)); while let Some(Some(w)) = left { $w left = if w == 0 { Some(None) } else { Some(Some(w - 1)) }; }",
];
