//! Large levels, long arrays, and ranges of whole numbers.

use hypercubes::scene::{Collider, SceneFile, Shape, Var};
use hypercubes::{Outcome, Simulator, Verdict, Verifier};

use crate::common::{assert_agrees_with_plays, budget, bundled, scene, verify};
use crate::{body, level, path};

#[test]
fn colliders_that_no_body_nears_cost_a_proof_nothing() {
    let mut scene = bundled("cannon");
    let plain = verify(&scene, &budget(3000)).unwrap();
    scene.colliders.extend((0..20_000).map(|index| {
        let [x, y] = [(index % 200) as f32 - 100.0, 300.0 + (index / 200) as f32];
        let shapes = [
            Shape::Box { centre: [x, y].into(), size: [0.5, 0.5].into(), angle: (index % 2 * 20) as f32 },
            Shape::Circle { centre: [x, y].into(), radius: 0.3 },
            Shape::Segment { from: [x, y].into(), to: [x + 0.5, y + 0.2].into() },
        ];
        Collider::new(shapes[index % 3], 0.5)
    }));
    let large = verify(&scene, &budget(3000)).unwrap();
    assert!(large.maybe < 1.5 * plain.maybe && plain.maybe < 0.2, "{large}\n{plain}");
    assert_agrees_with_plays(&scene, [0, 0], &large, 200);
}

#[test]
fn walls_of_a_rule_that_no_body_nears_cost_a_proof_little() {
    let [few, many] = [0, 300].map(|count| {
        let far = (0..count).map(|wall| ((wall % 20 * 4) as f32, (40 + wall / 20 * 4) as f32));
        let walls: Vec<(f32, f32)> = far.chain([(30.0, 1.0)]).collect();
        let rule = "x += vx * dt; y += vy * dt; vy -= 9.8 * dt; if y < 0.0 { vy = vy.abs(); }
            for (wx, wy) in WALLS { if (x - wx).abs() < 1.0 && (y - wy).abs() < 1.0 { vx = -vx.abs(); } }";
        let vars = "\"x\": 0.0, \"y\": (1.0, 4.0), \"vx\": (8.0, 20.0), \"vy\": 4.0";
        let mut scene = scene(vars, rule, "Reach(within: Seconds(3.0), goal: \"x > 40.0\")");
        scene.definitions = Some(format!("const WALLS: [(f32, f32); {}] = {walls:?};", walls.len()));
        let report = verify(&scene, &budget(1000)).unwrap();
        assert_agrees_with_plays(&scene, [0, 0], &report, 200);
        report.maybe
    });
    assert!(many < 1.5 * few && few < 0.1, "{many} and {few}");
}

#[test]
fn a_branch_on_a_zero_that_changes_sign_late_in_a_loop_is_kept() {
    let far: String = (1000..1120).map(|at| format!("if x > {at}.0 {{ y = y * y - x * {at}.5; }}")).collect();
    let rule = "let [mut a, mut b, mut c, mut d, mut e] = [0.0_f32; 5]; let mut k = 0;
        while k < 600 { e = d; d = c; c = b; b = a; if k > 550 { a = -0.0; } k += 1; }
        if e.is_sign_negative() { let mut j = 0; while j < 1 { y = 5.0; j += 1; } }";
    let scene = scene("\"x\": (0.0, 1.0), \"y\": 0.0", &(far + rule), "Always(during: Ticks(2), holds: \"y < 3.0\")");
    assert_eq!(verify(&scene, &budget(100)).unwrap().outcome, Outcome::Refuted);
}

#[test]
fn a_ball_is_proved_to_stay_in_a_box_with_many_bricks() {
    let brick = |brick: i32| format!("Box(centre: ({}, {}), size: (70, 28))", brick % 10 * 80 - 360, brick / 10 * 35);
    let walls = ["(-420, 0), facing: (1, 0)", "(420, 0), facing: (-1, 0)", "(0, 300), facing: (0, -1)"];
    let shapes = walls.into_iter().map(|wall| format!("Wall(at: {wall})")).chain((0..70).map(brick));
    let colliders: String = shapes.map(|shape| format!("(shape: {shape}, restitution: 1.0),")).collect();
    let spawner = r#"vars: {"pos.x": (-40.0, 40.0), "pos.y": -150.0, "vel.x": (-300.0, 300.0), "vel.y": (150.0, 400.0)},
        behaviours: [Move, Bounce(radius: 6.0)],
        checks: [(name: "c", property: Always(during: Seconds(10.0), holds: "pos.x.abs() < 421.0 && pos.y < 301.0"))],"#;
    let report = verify(&level(&format!("colliders: [{colliders}],"), spawner), &budget(20)).unwrap();
    assert_eq!(report.outcome, Outcome::Proved, "{report}");
}

#[test]
fn a_table_that_the_first_plays_miss_is_still_met() {
    let pin = |x: usize| {
        format!("(shape: Circle(centre: ({}.000005, 0.3137), radius: 0.00001), restitution: 1.0),", 10 * x + 1)
    };
    let spawner = r#"vars: {"pos.x": 0.0, "pos.y": (0.0, 1.0), "vel.x": 64.0, "vel.y": 0.0},
        behaviours: [Move, Bounce(radius: 0.0)], checks: [(name: "c", property: Always(during: Ticks(3), holds: "vel.y == 0.0"))],"#;
    let colliders = format!("colliders: [{}],", (0..20).map(pin).collect::<String>());
    let report = verify(&level(&colliders, spawner), &budget(3000)).unwrap();
    assert!(report.outcome == Outcome::Refuted && report.yes > 0.98, "{report}");
}

/// The figures are from the unrolled colliders that scene version 1 was released with.
#[test]
fn overlapping_colliders_are_met_in_the_order_of_the_released_format() {
    let mut rng = fastrand::Rng::with_seed(5);
    let collider = |index: usize| {
        let [x, y] = [(); 2].map(|()| rng.i8(-8..8) as f32 / 2.0);
        let shape = match index % 4 {
            0 => format!("Circle(centre: ({x}, {y}), radius: 0.5)"),
            1 => format!("Segment(from: ({x}, {y}), to: ({y}, 5.5))"),
            kind => format!("Box(centre: ({x}, {y}), size: (1, 0.5), angle: {})", (kind - 2) * 30),
        };
        format!(
            "(shape: {shape}, restitution: {}, friction: {}),",
            [0.9, 1.0][rng.usize(..2)],
            [0.0, 0.1][rng.usize(..2)]
        )
    };
    let colliders: String = (0..60).map(collider).collect();
    let scene =
        format!("colliders: [{colliders} (shape: Floor(y: -5)), (shape: Wall(at: (5, 0), facing: (-1, 0.5)))],");
    let scene = level(&scene, &body("Gravity(9.8), Move, Bounce(radius: 0.25)"));
    let mut simulator = Simulator::new(&scene, 0, None).unwrap();
    let ends = [[0.0, 0.0, 3.0, 9.0], [-2.0, 3.0, 20.0, -4.0]].map(|spawn| path(&mut simulator, spawn, 100)[99]);
    assert_eq!(ends, [[-0.951246, -0.55024207, -0.68872714, 0.31094927], [-1.6210421, 2.2848186, 0.0, -1.3780308]]);
}

#[test]
fn a_long_constant_array_is_read_as_a_table() {
    let heights: Vec<f32> = (0..3000).map(|index| (index / 100) as f32).collect();
    let grid: Vec<Vec<i32>> =
        (0..40).map(|row| (0..50).map(|column| i32::from(row > 20 && column < 10)).collect()).collect();
    let flags: Vec<(bool, u8)> = (0..200).map(|index| (index >= 50, index)).collect();
    for (array, condition, share) in [
        (format!("[f32; 3000] = {heights:?}"), "A[(x * 2999.0) as usize] < 15.0", 0.5),
        (format!("[[i32; 50]; 40] = {grid:?}"), "A[(x * 39.999) as usize][(y * 49.999) as usize] == 1", 0.095),
        (
            format!("[(bool, u8); 200] = {flags:?}"),
            "let (flag, own) = A[(x * 199.99) as usize]; flag && own < 150",
            0.5,
        ),
    ] {
        let mut scene =
            scene("\"x\": (0.0, 1.0), \"y\": (0.0, 1.0)", "", &format!("At(time: Ticks(0), holds: \"{condition}\")"));
        scene.definitions = Some(format!("const A: {array};"));
        let report = verify(&scene, &budget(3000)).unwrap();
        assert!(report.maybe <= 0.01 && (report.yes - share).abs() < 0.011, "{report}");
        assert_agrees_with_plays(&scene, [0, 0], &report, 300);
    }
}

#[test]
fn rows_of_unequal_slices_are_not_read_as_a_table() {
    let rows = format!("(&[1.0, 2.0], &[3.0]), {}", "(&[1.0], &[-2.0, 3.0]), ".repeat(99));
    let mut scene = scene("\"x\": (0.0, 9.0)", "", "At(time: Ticks(0), holds: \"A[x as usize].1[0] > 0.0\")");
    scene.definitions = Some(format!("const A: [(&[f32], &[f32]); 100] = [{rows}];"));
    assert!(verify(&scene, &budget(100)).unwrap_err().message().contains("[f32; 2]"));
}

#[test]
fn each_whole_number_of_a_range_has_an_equal_share() {
    let scene =
        scene("\"n\": Int(-2, 5), \"x\": 0.0", "x += n as f32;", "At(time: Ticks(3), holds: \"x != 15.0 && n != -1\")");
    let mut options = budget(500);
    options.precision = 100.0;
    let report = verify(&scene, &options).unwrap();
    assert!((report.yes - 0.75).abs() < 1e-6 && (report.no - 0.25).abs() < 1e-6 && report.cells_tried < 30, "{report}");
    let verdicts = [-2.0, -1.0, 0.0, 4.0, 5.0].map(|number| report.verdict_at(&[number]));
    assert_eq!(verdicts, [Verdict::Yes, Verdict::No, Verdict::Yes, Verdict::Yes, Verdict::No]);
    assert!([-1.0, 5.0].contains(&report.counterexample.unwrap().spawn[0]));
}

#[test]
fn a_share_of_whole_numbers_is_exact() {
    for (require, outcome) in [(90.0, Outcome::Proved), (90.001, Outcome::Refuted)] {
        let mut scene = scene("\"n\": Int(999990, 999999)", "", "At(time: Ticks(0), holds: \"n != 999993\")");
        scene.spawners[0].checks[0].require = require;
        let report = verify(&scene, &budget(500)).unwrap();
        assert_eq!((report.outcome, report.yes, report.no), (outcome, 0.9, 0.1));
    }
    let past_the_end =
        scene("\"n\": Int(0, 3), \"x\": 0.0", "x = [1.0, 2.0, 3.0][n as usize];", "NeverNan(during: Ticks(2))");
    let error = verify(&past_the_end, &budget(500)).unwrap_err().to_string();
    assert!(error.contains("n = 3"), "{error}");
}

#[test]
fn an_array_is_a_variable_and_is_saved_as_one() {
    let vars = "\"lives\": [Int(1), Int(2, 3)], \"gaps\": [(0.0, 1.0), 2.0], \"lit\": [true, false], \"n\": Int(0)";
    let rule = "let at = (n % 2) as usize; gaps[at] += lives[at] as f32; lit[at] = !lit[at]; n += 1;";
    let scene =
        scene(vars, rule, "At(time: Ticks(2), holds: \"gaps[0] >= 1.0 && gaps[1] >= 4.0 && lit == [false, true]\")");
    let report = verify(&scene, &budget(100)).unwrap();
    assert_eq!((report.outcome, report.axes[1].name.as_str()), (Outcome::Proved, "gaps[0]"));
    let file = SceneFile::new("saved.ron", scene.clone());
    assert_eq!(SceneFile::parse("saved.ron", file.text().as_bytes()).unwrap().scene(), &scene, "{}", file.text());
    let mut mixed = scene;
    mixed.spawners[0].vars.set("gaps[1]", Var::Bool(true));
    assert!(Verifier::all(&mixed).unwrap_err().message().contains("all numbers, all flags"));
}
