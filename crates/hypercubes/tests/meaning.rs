//! Rules and scenes that are easy to misread mean what they should, or are refused by name.

mod common;

use common::{budget, scene, verify};
use hypercubes::scene::{Behaviour, Curve, Scene, SceneFile, Signal};
use hypercubes::{Draws, Error, Outcome, Simulator};

/// The first variable after one tick.
fn first(scene: &Scene) -> Result<f32, Error> {
    let mut simulator = Simulator::new(scene, 0, None)?;
    let mut run = simulator.spawn(&simulator.usual_spawn(), Draws::seeded(0))?;
    simulator.step(&mut run).map(|()| run.number(0).unwrap())
}

fn with_rule(rule: &str) -> Scene {
    scene("\"x\": (1.0, 3.0)", rule, "NeverNan(during: Ticks(1))")
}

fn parsed(text: &str) -> Scene {
    SceneFile::parse("test.ron", format!("(version: 1, timestep: Hz(10), {text})").as_bytes()).unwrap().scene().clone()
}

#[test]
fn a_rule_gives_what_rustc_gives() {
    for (rule, x) in [
        ("let mask: u8; mask = 200; x = (mask << 1) as f32;", 144.0),
        ("let mask: &u8 = &200; x = (*mask << 1) as f32;", 144.0),
        ("let mask = 200; x = (mask << 1) as f32; return; let _: u8 = mask;", 144.0),
        ("let mask = 200; x = (mask << 1) as f32; let none: [u8; 0] = []; for m in none { _ = m == mask; }", 144.0),
        (
            "let mut last = None; for _ in 0..2 { if let Some(m) = last { x = (m + 72 << 1) as f32; } last = Some(128_u8); }",
            144.0,
        ),
        ("let whole = 7; x = (whole.clone() / 2) as f32;", 3.0),
        ("x = ({ !0 } as u64) as f32;", u64::MAX as f32),
        ("const PI: f32 = 3.0; x = std::f32::consts::PI - PI;", std::f32::consts::PI - 3.0),
        ("let k = 1.0; { const k: f32 = 2.0; x = k; }", 2.0),
        ("let mut r#x = 9.0_f32; x += 1.0;", 2.0),
        ("let m = x; { struct m; impl m { fn abs(self) -> f32 { 7.0 } }; x = m.abs();; }", 7.0),
        ("let (none, mut some): ([f32; 0], _) = ([], None); if x > 1.0 { some = Some(none); } x = 5.0;", 5.0),
        ("let v = vec2(3.0, 4.0); struct Vec2; impl Vec2 { fn length(self) -> f32 { 0.0 } } x = v.length();", 5.0),
        ("struct Vector; impl Vector { fn length(self) -> f32 { 0.0 } } x = vec2(3.0, 4.0).length();", 5.0),
        ("impl f32 { fn midpoint(self) -> f32 { 7.0 } } x = x.midpoint();", 7.0),
        ("impl Vec2 { fn saturate(self) -> f32 { 7.0 } } x = Vec2::X.saturate() + Vec3::splat(x).saturate().x;", 8.0),
        ("impl Vec2 { fn sin(self) -> f32 { 7.0 } } x = Vec2::X.sin() + Vec2::ZERO.sin_cos().0.x;", 7.0),
        ("let r = { &mut 5.0_f32 }; x = *r + 1.0;", 6.0),
        ("let (a, r) = (1.0_f32, { &mut 5.0_f32 }); x = *r;", 5.0),
        ("let (mut i, mut v) = (0, [Vec2::ZERO; 2]); v[i] += { i = 1; Vec2::ONE }; x = v[0].x;", 1.0),
        ("let (mut i, mut v) = (0, [0.0_f32; 2]); v[i] += { i = 1; 1.0 }; x = v[0];", 0.0),
        ("x = i32::MIN.signum() as f32;", -1.0),
        ("x = 1_u8.pow(u32::MAX) as f32;", 1.0),
        ("loop { loop { if random(0.0, 1.0) < 0.5 { break; } } if random(0.0, 1.0) < 0.01 { break; } } x = 7.0;", 7.0),
    ] {
        assert_eq!(first(&with_rule(rule)), Ok(x), "{rule}");
    }
}

#[test]
fn what_has_no_sure_meaning_is_refused_by_name() {
    for (rule, words) in [
        ("#[cfg(any())] { x = 5.0; }", "`#[cfg]`"),
        ("#[cfg_attr(test, inline)] fn f() {}", "`#[cfg_attr]`"),
        ("#[rewrite] fn f() {}", "`#[rewrite]`"),
        ("async fn f(x: &mut f32) { *x = 1.0; } f(&mut x);", "`async`"),
        ("const E: f32 = 1.0; x = std::f32::consts::E;", "`std::f32::consts::E`"),
        ("fn max(a: i32, b: i32) -> i32 { 0 } x = std::cmp::max(1, 2) as f32;", "`std::cmp::max`"),
        ("impl Vec2 { fn dot(self, other: Vec2) -> f32 { 0.0 } } x = Vec2::X.length();", "has `dot` already"),
        ("let r = { let mut own = 1.0_f32; &mut own }; let other = 2.0_f32; x = *r;", "has ended"),
        ("let (v, w) = (Vec2::ONE, Vec2::ZERO); let mut r = &v; x = r[{ r = &w; 0 }];", "changes a reference"),
        ("let k = 200; if x < 0.0 { panic!(TEXT, k + 1_u8); } x = (k << 1) as f32;", "the type of an integer"),
        ("let \u{e9} = 1.0; let e\u{301} = 2.0; x = \u{e9};", "two Unicode spellings"),
        ("loop { 'a: { break; } }", "this needs a label"),
        ("for _ in 0..2 { 'a: { continue; } }", "this needs a label"),
        ("loop { 'a: { continue 'a; } }", "only a loop can be continued"),
        ("'a: { fn f() { break 'a; } f(); }", "not inside such a loop or block"),
        ("'a: {} break 'a;", "not inside such a loop or block"),
        ("x = 'a: { if x > 2.0 { break 'a true; } 1.0 };", "bool"),
        ("let mut nest; nest = Some(nest);", "its own type"),
        (
            "let mut count = 200; for hit in [] { count += hit.damage; } x = (count << 1) as f32;",
            "the type of an integer",
        ),
    ] {
        let error = first(&with_rule(rule)).unwrap_err();
        assert!(error.message().contains(words) && error.marked().is_some(), "{rule}: {error}");
    }
}

/// A system's query that finds nothing is written so.
#[test]
fn code_for_values_that_are_never_there_needs_no_types() {
    for rule in [
        "let mut hits = 0; for (wall, size) in [] { if wall.at.x > size.half() { hits += 1; } } x += hits as f32;",
        "let mut hits = 0; for wall in [] { for _ in wall.sides { hits += 1; } } x += hits as f32;",
        "let Some(Vec2 { y, .. }) = None else { return; }; x = y;",
        "let Some(player) = None else { return; }; if player.lives == 0 { x = 1.0; }",
        "for i in 0..4 { x += 0.0 * i as f32; for wall in [] { let [p, q] = wall.ends; x += p.x * i as f32; } }",
        "enum Kind { A, B } fn size(kind: &Kind) -> f32 { 1.0 } for k in [] { match k { Kind::A => x = size(k), _ => {} } }",
        "struct Push(#[deref] Vec2); fn size(v: &Vec2) -> f32 { v.x } for push in [] { x += size(push) + push.0.x; }",
    ] {
        assert_eq!(first(&with_rule(rule)), Ok(2.0), "{rule}");
    }
}

#[test]
fn no_rule_takes_long_to_compile() {
    let deep = format!("let r: {0}f32 = {0}x; x = **r + 0.0;", "& ".repeat(60));
    assert_eq!(first(&with_rule(&deep)), Ok(2.0));
    for rule in [
        "let mut list = [0.0_f32; 200000]; list[x as usize] = 1.0;".to_owned(),
        "for _ in 0..200 { for _ in 0..200 { for i in (0..100000).rev() { if i > 0 { break; } } } }".to_owned(),
        format!("struct Pair(_, _); let p = x; {} _ = (p,);", "let p = Pair(p, p);".repeat(60)),
        format!("let p = x; {} _ = (p,);", "let p = Some((p, p));".repeat(60)),
    ] {
        assert!(first(&with_rule(&rule)).unwrap_err().message().contains("this rule is larger than"), "{rule}");
    }
}

/// The plugin writes a game's systems so.
#[test]
fn labelled_blocks_nest_deeply_around_thousands_of_variables() {
    let mut rule = "let v0 = x;".to_owned();
    for depth in 0..100 {
        rule += &format!("'b{depth}: {{");
        for at in depth * 60..(depth + 1) * 60 {
            rule += &format!("let v{} = v{at} + 1.0;", at + 1);
            if at % 5 == 0 {
                rule += &format!("if v{at} < -x {{ x = 0.5; break 'b{}; }}", at % (depth + 1));
            }
        }
    }
    rule += &format!("x = v6000; {} {}", "}".repeat(100), "'next: {} ".repeat(1000));
    assert_eq!(first(&with_rule(&rule)), Ok(6002.0));
}

#[test]
fn a_condition_may_call_a_function_with_a_loop_but_may_change_nothing() {
    let outcome = |holds: &str| {
        let mut scene = scene("\"x\": (1.0, 3.0)", "x += 1.0;", &format!("At(time: Ticks(1), holds: \"{holds}\")"));
        let steps = "fn steps(mut v: f32) -> i32 { let mut n = 0; while v > 0.0 { v -= 1.0; n += 1; } n }";
        scene.definitions = Some(format!("{steps} fn reset(v: &mut f32) -> bool {{ *v = 0.0; true }}"));
        verify(&scene, &budget(100)).map(|report| report.outcome)
    };
    assert_eq!(outcome("steps(x) < 5"), Ok(Outcome::Proved));
    assert!(outcome("reset(&mut x)").unwrap_err().message().contains("may not change a variable"));
}

#[test]
fn no_name_of_a_users_changes_a_stock_behaviour_or_an_exit() {
    let plain = parsed(
        r#"colliders: [(shape: Floor(y: 0.0), friction: 0.5)], zones: [(name: "depth", shape: Floor(y: 9.0))],
        spawners: [(name: "ball", vars: {"pos.x": 0.0, "pos.y": 0.1, "vel.x": 5.0, "vel.y": -3.0, "depth": 1.0},
        behaviours: [Move, Bounce(radius: 0.0), Move], checks: [(name: "c", property: Exits(zone: "depth", within: Ticks(1)))])]"#,
    );
    let mut hiding = plain.clone();
    hiding.definitions = Some("struct Vec2; fn stock_slow(a: f32, b: f32) -> f32 { 9.0 } struct depth;".to_owned());
    assert_eq!(first(&hiding).unwrap(), first(&plain).unwrap());
    assert_eq!(verify(&hiding, &budget(1)).unwrap().no, 1.0);
}

#[test]
fn a_signal_reads_the_present_value_of_a_later_one_and_never_its_own() {
    let with_wind = |wind: &str| {
        let mut scene = with_rule("");
        scene.spawners[0].behaviours = vec![Behaviour::Rule("x = gust;".to_owned())];
        scene.signals = [("gust", "wind * 2.0"), ("wind", wind)]
            .map(|(name, text)| Signal::new(name, Curve::Formula(text.into())))
            .into();
        first(&scene)
    };
    assert_eq!(with_wind("5.0 + t"), Ok(10.0));
    let mut earlier = with_rule("x = wind;");
    earlier.signals = [("wind", "let gust = 4.0; gust"), ("gust", "wind * 2.0")]
        .map(|(name, text)| Signal::new(name, Curve::Formula(text.into())))
        .into();
    assert_eq!(first(&earlier), Ok(4.0));
    assert!(with_wind("gust + 1.0").unwrap_err().message().contains("may not depend on itself"));
}

#[test]
fn a_wall_that_is_nearly_flat_still_slopes() {
    let wall = "Wall(at: (0.0, 0.0), facing: (0.0002, 1.0))";
    let scene = parsed(&format!(
        r#"zones: [(name: "below", shape: {wall})], colliders: [(shape: {wall})],
        spawners: [(name: "ball", vars: {{"pos.y": -2.0, "pos.x": 20000.0}}, behaviours: [Move, Bounce(radius: 0.0)],
        checks: [(name: "c", property: At(time: Ticks(0), holds: "below.contains(pos)"))])]"#
    ));
    assert_eq!((first(&scene), verify(&scene, &budget(1)).unwrap().no), (Ok(-2.0), 1.0));
}
