//! How bodies meet tiles, polygons, and colliders that move or break.

use hypercubes::{Outcome, Simulator};

use crate::common::{budget, verify};
use crate::{body, fly, holds_at, level, path};

const BODIES: [&str; 4] = [
    "Move, Bounce(radius: 0.3)",
    "Move, BounceBox(size: (0.7, 0.9))",
    "SweptMove, Bounce(radius: 0.0)",
    "Move, Drag(0.001), Bounce(radius: 0.3)",
];

fn tiles(rows: &[&str], kinds: &str) -> String {
    format!("tiles: [(size: (1, 1), rows: {rows:?}, kinds: [{kinds}])],")
}

fn last(path: &[[f32; 4]]) -> [f32; 4] {
    path[path.len() - 1]
}

#[test]
fn no_body_gets_into_a_tile_or_out_of_a_room_at_any_speed() {
    let mut rng = fastrand::Rng::with_seed(1);
    for round in 0..48 {
        let letter = |x: usize, y: usize, rng: &mut fastrand::Rng| match (x, y) {
            (0 | 13, _) | (_, 0 | 13) => '#',
            (5..9, 5..9) => '.',
            _ => char::from(*rng.choice(b"........##/\\=").unwrap()),
        };
        let rows: Vec<String> = (0..14).map(|y| (0..14).map(|x| letter(x, y, &mut rng)).collect()).collect();
        let material = ["restitution: 1.0", "restitution: 0.6, friction: 0.2", "friction: 0.0"][round % 3];
        let kinds = format!(
            r##"(letter: "#", {material}), (letter: "/", shape: Slope(left: 0, right: 1), {material}),
            (letter: "\\", shape: Slope(left: 1, right: 0), {material})"##
        );
        let scene = tiles(&Vec::from_iter(rows.iter().map(String::as_str)), &kinds);
        let scene = level(&scene, &body(&format!("Gravity({}), {}", [0.0, 30.0][round / 4 % 2], BODIES[round % 4])));
        let mut simulator = Simulator::new(&scene, 0, None).unwrap();
        for _ in 0..40 {
            let pace = [4.0, 40.0, 900.0][rng.usize(..3)];
            let mut speed = || if rng.u8(..6) == 0 { 0.0 } else { (rng.f32() - 0.5) * pace };
            let spawn = [7.0, 7.0, speed(), speed()];
            for [x, y, ..] in path(&mut simulator, spawn, 400) {
                let is_free =
                    match rows.get(13_usize.wrapping_sub(y as usize)).and_then(|row| row.chars().nth(x as usize)) {
                        Some('/') => y.fract() > x.fract() - 1e-3,
                        Some('\\') => y.fract() > 1.0 - x.fract() - 1e-3,
                        Some('#') => {
                            [x, y].iter().any(|part| (part - part.round()).abs() < 1e-3)
                                && x.min(y) > 0.9
                                && x.max(y) < 13.1
                        }
                        letter => letter.is_some(),
                    };
                assert!(is_free, "round {round}: {spawn:?} gets to {x}, {y} in\n{}", rows.join("\n"));
            }
        }
    }
}

#[test]
fn a_body_slides_over_the_seams_of_tiles_and_polygons_with_no_bump() {
    let floor = tiles(
        &["#AB#A##B#####....##A####", "##A###B.#.##......######"],
        r#"(letter: "A", name: "a"), (letter: "B", restitution: 1e-9)"#,
    ) + "colliders: [(shape: Polygon, points: [(13, 2), (15, 2), (14, 0)]), (shape: Polygon, points: [(15, 2), (17, 2), (17, 1)])],";
    let wall = tiles(&["#", "A", "#", "A", "A", "#", "#", "A", "#", "#", "A", "#"], r#"(letter: "A", name: "a")"#);
    for body in BODIES.iter().filter(|body| !body.contains("Drag")) {
        for (start, speed) in [(0.6, 7.3), (23.4, -7.3)] {
            let path = fly(&floor, &format!("Gravity(90.0), {body}"), [start, 2.5, speed, 0.0], 190);
            assert!(path.iter().all(|state| state[2] == speed) && last(&path)[1] >= 2.0, "{body}: {:?}", last(&path));
        }
        let path = fly(&wall, &format!("Force(acceleration: (-90, 0)), {body}"), [1.5, 11.5, 0.0, -5.1], 128);
        assert!(path.iter().all(|state| state[3] == -5.1) && last(&path)[0] >= 1.0, "{body}: {:?}", last(&path));
    }
}

#[test]
fn a_box_fits_a_corridor_of_its_own_height() {
    let scene = tiles(&["...####", ".......", "#######"], "");
    let [x, y, speed, _] = last(&fly(&scene, "Gravity(30.0), Move, BounceBox(size: (1, 1))", [1.0, 1.5, 4.0, 0.0], 80));
    assert_eq!([x, y, speed], [6.0, 1.5, 4.0]);
}

#[test]
fn a_ledge_lets_a_body_up_and_sideways_but_not_down() {
    let scene = tiles(&["..===..", ".......", ".......", "#######"], "");
    let flight = |spawn| last(&fly(&scene, "Gravity(30.0), Move, BounceBox(size: (0.5, 0.5))", spawn, 100));
    assert_eq!(flight([3.5, 1.25, 0.0, 15.0])[1], 4.25);
    assert_eq!(flight([3.5, 1.25, 0.0, 12.0])[1], 1.25);
    assert_eq!(flight([1.0, 3.6, 3.0, 4.0])[1..3], [1.25, 3.0]);
}

#[test]
fn a_ball_rolls_down_a_slope_of_tiles_as_down_one_plane() {
    let scene = tiles(&["\\.....", "#\\....", "##\\...", "###\\..", "####\\.", "#####\\"], "");
    let [on_tiles, on_plane] = [&scene[..], "colliders: [(shape: Wall(at: (3, 3), facing: (1, 1)))],"]
        .map(|scene| last(&fly(scene, "Gravity(10.0), Move, Bounce(radius: 0.3)", [0.7, 5.8, 0.0, 0.0], 80)));
    assert!(
        on_plane[0] > 4.0 && on_tiles.iter().zip(on_plane).all(|(a, b)| (a - b).abs() < 1e-3),
        "{on_tiles:?} {on_plane:?}"
    );
}

#[test]
fn a_swept_body_hits_the_first_thing_on_its_way_where_a_plain_one_tunnels() {
    for shape in [
        "Box(centre: (X, 0), size: (0.1, 4))",
        "Box(centre: (X, 0), size: (0.1, 4), angle: 1)",
        "Circle(centre: (X, 0), radius: 0.05)",
    ] {
        let scene = format!("colliders: [(shape: {}), (shape: {})],", shape.replace('X', "7"), shape.replace('X', "5"));
        let end = |moves| last(&fly(&scene, &format!("{moves}, Bounce(radius: 0.1)"), [0.0, 0.0, 640.0, 0.0], 1))[0];
        assert!(end("Move") == 10.0 && (end("SweptMove") - 4.85).abs() < 0.01, "{shape}: {}", end("SweptMove"));
    }
}

#[test]
fn a_platform_carries_a_body_that_stands_on_it() {
    let signals = r#"signals: [(name: "x", value: Formula("3.0 * t")), (name: "y", value: Formula("t"))],"#;
    for motion in ["Path(points: [(0, 0), (9, 3)], seconds: 6.0)", r#"Signals(x: "x", y: "y")"#] {
        for body in BODIES {
            let scene =
                format!("{signals} colliders: [(shape: Box(centre: (0, -1), size: (2, 2)), motion: {motion})],");
            let [x, y, ..] = last(&fly(&scene, &format!("Gravity(60.0), {body}"), [0.0, 0.46, 0.0, 0.0], 128));
            assert!((5.5..6.01).contains(&x) && (2.0..2.46).contains(&y), "{motion}, {body}: {x}, {y}");
        }
    }
}

#[test]
fn a_turning_paddle_flings_a_ball() {
    let scene = r#"signals: [(name: "turn", value: Formula("90.0 * t"))], colliders: [(shape: Box(centre: (2, 0), size: (4, 0.2)),
        restitution: 1.0, motion: Signals(angle: "turn", pivot: (-2, 0)))],"#;
    let [.., across, up] = last(&fly(scene, "Move, Bounce(radius: 0.1)", [3.0, 0.3, 0.0, 0.0], 10));
    // The paddle's speed there is 3π/2, and the ball leaves at twice that.
    assert!((up - 9.42).abs() < 0.2 && across < 0.0, "{across}, {up}");
}

#[test]
fn a_brick_turns_a_ball_back_once_and_is_counted() {
    let rows: Vec<&str> = [["B"; 30].as_slice(), &[".", "#"]].concat();
    let scene = tiles(
        &rows,
        r##"(letter: "B", name: "bricks", breaks: true, restitution: 1), (letter: "#", name: "floor", restitution: 1)"##,
    );
    let note = r#"Rule("vel.x = 0.0; pos.x = 0.5 + bricks.broken() as f32 / 128.0 + if floor.is_hit() { 1e-3 } else { 0.0 };")"#;
    let path = fly(&scene, &format!("Move, Bounce(radius: 0.2), {note}"), [0.5, 1.25, 0.0, 20.0], 3400);
    let tops =
        path.windows(2).filter(|pair| pair[0][3] > 0.0 && pair[1][3] < 0.0).map(|pair| (pair[1][1] + 0.6) as u32);
    assert_eq!(Vec::from_iter(tops), Vec::from_iter(2..32));
    assert_eq!(last(&path)[0], 0.5 + 30.0 / 128.0);
    assert_eq!(path.iter().filter(|state| (state[0] * 128.0).fract() != 0.0).count(), 30);
}

#[test]
fn a_force_or_a_wind_acts_only_in_its_zone() {
    let scene = r#"signals: [(name: "gust", value: Formula("2.0"))], zones: [(name: "shaft", shape: Box(centre: (0, 0), size: (4, 99)))],"#;
    let speed = |behaviour: &str, x| last(&fly(scene, &format!("{behaviour}, Move"), [x, 0.0, 0.0, 0.0], 128))[3];
    let (force, wind) = (
        r#"Force(acceleration: (0, 3), zone: "shaft", signal: "gust")"#,
        r#"Wind(velocity: (0, 5), drag: 20, zone: "shaft")"#,
    );
    assert_eq!([speed(force, 0.0), speed(force, 3.0), speed(wind, 3.0)], [12.0, 0.0, 0.0]);
    assert!((speed(wind, 0.0) - 5.0).abs() < 1e-4);
}

#[test]
fn rules_can_ask_what_is_at_a_place() {
    let scene = tiles(&["#.#.#.#.#.#.#.#.#.#.#", "^^./="], "")
        + r#"zones: [(name: "hook", shape: Polygon, points: [(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (0, 2)]),
            (name: "ferry", shape: Circle(centre: (0, 0), radius: 1), motion: Path(points: [(5, 0), (9, 0)], seconds: 2))],"#;
    let ask = |name: &str, places: &[[f32; 2]]| holds_at(&scene, &format!("{name}.contains(pos)"), places);
    assert_eq!(ask("solid", &[[18.5, 1.5], [19.5, 1.5], [18.5, 0.5]]), [true, false, false]);
    assert_eq!(ask("hazard", &[[0.0, 0.0], [2.0, 1.0], [2.1, 0.5]]), [true, true, false]);
    assert_eq!(ask("slope", &[[3.6, 0.5], [3.4, 0.5]]), [true, false]);
    assert_eq!(ask("hook", &[[1.0, 1.4], [1.0, 1.6], [2.5, 2.5], [1.9, 2.5]]), [true, false, true, false]);
    assert_eq!(ask("ferry", &[[0.0, 0.0], [5.5, 0.0]]), [false, true]);
}

#[test]
fn a_signal_that_moves_a_collider_is_read_as_any_other() {
    for (signal, rule, condition) in [
        (r#"value: Formula("t"), phase: "w""#, "w += 1.0;", "s == t + w"),
        (r#"value: Formula("w")"#, "w += 1.0;", "s == w"),
        (r#"value: Formula("t")"#, "dt *= 2.0;", "s == t"),
    ] {
        let scene = format!(
            r#"signals: [(name: "s", {signal})], colliders: [(shape: Box(centre: (90, 0), size: (1, 1)), motion: Signals(x: "s"))],"#
        );
        let spawner = format!(
            r#"vars: {{"pos.x": 0.0, "pos.y": 5.0, "w": 0.0, "dt": 0.25}}, behaviours: [Move, Bounce(radius: 0.1), Rule("{rule}")],
            checks: [(name: "c", property: Always(during: Ticks(3), holds: "{condition}"))],"#
        );
        assert_eq!(verify(&level(&scene, &spawner), &budget(10)).unwrap().outcome, Outcome::Proved, "{condition}");
    }
}

#[test]
fn segments_are_found_whatever_the_speed_and_the_step() {
    let segments = |count| {
        let segment = |x: usize| format!("(shape: Segment(from: ({}, 0), to: ({}, 0))),", 2 * x, 2 * x + 1);
        format!("colliders: [{}],", (0..count).map(segment).collect::<String>())
    };
    let behaviours = "Move, Bounce(radius: 0.1)";
    let [few, many] = [1, 12].map(|count| {
        let mut scene = level(&segments(count), &body(behaviours).replace("1e4", "3e38"));
        scene.spawners[0].vars.set("dt", 0.0);
        path(&mut Simulator::new(&scene, 0, None).unwrap(), [0.5, 0.05, 3e38, 2e38], 1)[0].map(f32::to_bits)
    });
    assert_eq!((few, f32::from_bits(many[1])), (many, 0.1));
}

#[test]
fn the_names_of_a_level_are_kept_apart_and_found() {
    let scene = r#"signals: [(name: "door_broken", value: Formula("t"))],
        colliders: [(name: "next_door", shape: Box(centre: (0, 0), size: (9, 1)), breaks: true, motion: Signals(x: "door_broken"))],"#;
    let spawner = |vel: &str| {
        format!(
            r#"vars: {{"pos.x": 0.0, "pos.y": 2.0, {vel}}}, behaviours: [Gravity(9), Move, Bounce(radius: 0.1)],
            checks: [(name: "c", property: Reach(within: Ticks(60), goal: "{}next_door.broken() > 0"))],"#,
            '\u{200e}'
        )
    };
    let mut scene = level(scene, &spawner(""));
    assert_eq!(verify(&scene, &budget(10)).unwrap().outcome, Outcome::Proved);
    scene.spawners[0].vars.set("vel[0]", 1.0);
    assert!(verify(&scene, &budget(10)).unwrap_err().message().contains("`vel` to be a vector"));
}
