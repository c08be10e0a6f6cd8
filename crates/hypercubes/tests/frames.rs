//! Motion by frames: the frame rate is an axis, each frame has a length of its own, and seconds are real.

mod common;

use common::{assert_agrees_with_plays, assert_envelope_holds, budget, bundled, play, scene, verify};
use hypercubes::scene::{Frames, Scene, SceneFile, Span};
use hypercubes::{Cancel, CheckReport, Domain, Draws, Envelope, Options, Outcome, Safety, Simulator, Verdict};

fn framed(vars: &str, rule: &str, property: &str) -> Scene {
    let mut scene = scene(vars, rule, property);
    scene.spawners[0].frames = Some(Frames::default());
    scene
}

fn at_any_rate(vars: &str, rule: &str, property: &str) -> Scene {
    framed(&format!("\"frame_rate\": (30.0, 240.0), {vars}"), rule, property)
}

/// Even draws average out, so this plays frames that are all short, all long, or first one and then the other.
fn assert_agrees_with_uneven_frames(scene: &Scene, report: &CheckReport) {
    let (mut simulator, mut rng) = (Simulator::new(scene, 0, Some(0)).unwrap(), fastrand::Rng::with_seed(5));
    let (axis, jitter) = (
        report.axes.iter().position(|axis| axis.name == "frame_rate").unwrap(),
        scene.spawners[0].frames.unwrap().jitter,
    );
    let decided: Vec<_> = report.regions().filter(|region| region.verdict != Verdict::Maybe).collect();
    for _ in 0..if decided.is_empty() { 0 } else { 400 } {
        let region = &decided[rng.usize(..decided.len())];
        let spawn: Vec<f32> = region.bounds.iter().map(|ends| ends[rng.usize(..2)]).collect();
        let (turn, first) = (rng.usize(..2 * spawn[axis] as usize), if rng.bool() { jitter } else { -jitter });
        let draws: Vec<f32> =
            (0..1000).map(|frame| (1.0 + if frame < turn { first } else { -first }) / spawn[axis]).collect();
        if region.contains(&spawn) {
            let played = play(&mut simulator, &spawn, Draws::replaying(&draws)).unwrap();
            assert!(played.is_none_or(|passes| passes == (region.verdict == Verdict::Yes)), "{spawn:?} in {region:?}");
        }
    }
}

fn checked(scene: &Scene, options: &Options) -> CheckReport {
    let report = verify(scene, options).unwrap();
    assert_agrees_with_plays(scene, [0, 0], &report, 100);
    assert_agrees_with_uneven_frames(scene, &report);
    report
}

#[test]
fn seconds_are_real_at_every_frame_rate() {
    for (rule, property) in [
        ("x += 8.0 * dt;", r#"Reach(within: Seconds(2.0), goal: "x > 15.0")"#),
        ("x += 8.0 * dt;", r#"Always(during: Seconds(2.0), holds: "x <= 18.0")"#),
        ("x += 8.0 * dt;", r#"At(time: Seconds(2.0), holds: "x > 15.0 && x < 18.0")"#),
        ("x += 8.0 * dt;", r#"Always(during: Seconds(9.0), holds: "x <= 90.0")"#),
        ("x = (x + 0.16).min(5.0);", r#"Reach(within: Seconds(2.0), goal: "x > 4.9")"#),
        ("x = (x + 0.16).min(5.0);", r#"Always(during: Seconds(2.0), holds: "x <= 5.1")"#),
        ("x = (x + 0.16).min(5.0);", r#"Always(during: Seconds(60.0), holds: "x <= 5.1")"#),
        ("x = (x + 8.0 * dt).min(5.0);", r#"Always(during: Forever, holds: "x <= 5.1")"#),
        ("x += (3.0 - x) * 4.0 * dt;", r#"Always(during: Forever, holds: "x <= 3.5")"#),
        ("x += 1.0;", r#"At(time: Ticks(10), holds: "x >= 10.0 && x <= 11.0 && t < 0.34")"#),
    ] {
        let scene = at_any_rate("\"x\": (0.0, 1.0)", rule, property);
        let report = checked(&scene, &budget(5000));
        assert_eq!(report.outcome, Outcome::Proved, "{rule} {property}");
        assert!(report.invariants.is_empty() || property.contains("Forever"));
    }
}

#[test]
fn a_jump_that_depends_on_the_frame_rate_has_both_verdicts() {
    let euler = at_any_rate(
        "\"y\": 0.0, \"vy\": 12.0",
        "vy -= 20.0 * dt; y += vy * dt;",
        r#"Reach(within: Seconds(1.0), goal: "y > 3.52")"#,
    );
    for (scene, [yes, no]) in [(bundled("mechanics/frame_rate_jump"), [60.0, 144.0]), (euler, [144.0, 60.0])] {
        let report = checked(&scene, &budget(1500));
        assert_eq!([yes, no].map(|rate| report.verdict_at(&[rate])), [Verdict::Yes, Verdict::No]);
        assert!(report.outcome == Outcome::Refuted && report.maybe < 0.1, "{report}");
    }
}

#[test]
fn every_domain_agrees_with_plays_near_a_deadline() {
    for (rule, property) in [
        ("x += v * dt;", r#"Reach(within: Seconds(0.2), goal: "x > 1.0", avoid: "t > 0.19 && v > 7.0")"#),
        ("x += v * dt; v *= 0.95;", r#"At(time: Seconds(0.2), holds: "x > 0.5")"#),
        ("v -= x * 90.0 * dt; x += v * dt;", r#"Always(during: Seconds(0.2), holds: "x < 0.5")"#),
        ("x += v * dt; v += (1.0 - x).sqrt() * dt;", "NeverNan(during: Seconds(0.2))"),
    ] {
        for (domain, jitter) in
            [(Domain::Auto, 0.01), (Domain::Boxes, 0.0), (Domain::Zonotopes, 0.1), (Domain::Donuts, 0.01)]
        {
            let (mut scene, mut options) = (at_any_rate("\"x\": 0.0, \"v\": (1.0, 9.0)", rule, property), budget(300));
            (scene.spawners[0].frames.as_mut().unwrap().jitter, options.domain) = (jitter, domain);
            let report = checked(&scene, &options);
            assert!(domain != Domain::Auto || report.yes > 0.1 && report.no > 0.05, "{report}");
        }
    }
}

/// The greatest `x` after some frames that is found by making each of them short or long in turn.
fn furthest(scene: &Scene, spawn: &[f32], frames: usize) -> f32 {
    let (mut simulator, jitter) = (Simulator::new(scene, 0, None).unwrap(), scene.spawners[0].frames.unwrap().jitter);
    let mut end = |signs: &[f32]| {
        let draws: Vec<f32> = signs.iter().map(|sign| (1.0 + sign * jitter) / spawn[0]).collect();
        let mut run = simulator.spawn(spawn, Draws::replaying(&draws)).unwrap();
        (0..frames).for_each(|_| simulator.step(&mut run).unwrap());
        run.number(1).unwrap()
    };
    let (mut signs, mut best) = (vec![1.0; frames], f32::MIN);
    for frame in (0..frames).cycle().take(3 * frames) {
        signs[frame] *= -1.0;
        match end(&signs) {
            found if found > best => best = found,
            _ => signs[frame] *= -1.0,
        }
    }
    best
}

#[test]
fn no_proof_leaves_out_the_worst_frames() {
    for rule in [
        "v -= 20.0 * dt; x += v * dt;",
        "x += v * dt; v -= (20.0 + 0.3 * v) * dt;",
        "v -= x * 60.0 * dt; x += v * dt;",
        "v -= 40.0 * dt; x += v * dt; if x < 0.0 { x = -x; v = -0.8 * v; }",
        "v *= 0.98; x += v * dt; v -= t * dt;",
    ] {
        for (jitter, frames) in [(0.001, 50), (0.01, 7), (0.01, 36), (0.1, 36), (0.5, 20)] {
            let bounded = |bound: f32| {
                let property = format!("At(time: Ticks({frames}), holds: \"x < {bound:?}\")");
                let mut scene = framed("\"frame_rate\": (60.0, 60.1), \"x\": 0.0, \"v\": 12.0", rule, &property);
                scene.spawners[0].frames.as_mut().unwrap().jitter = jitter;
                scene
            };
            for rate in [60.0, 60.1] {
                let scene = bounded(furthest(&bounded(0.0), &[rate], frames));
                for domain in [Domain::Auto, Domain::Zonotopes] {
                    let mut options = budget(60);
                    options.domain = domain;
                    assert_ne!(verify(&scene, &options).unwrap().verdict_at(&[rate]), Verdict::Yes, "{rule} {jitter}");
                }
            }
        }
    }
}

#[test]
fn the_first_draw_of_a_tick_is_its_length() {
    let scene = framed(
        "\"x\": 0.0, \"seen\": 0.0, \"frame_rate\": 10.0",
        "x += random(1.0, 2.0) * dt; seen = t;",
        r#"At(time: Seconds(0.25), holds: "t == 0.1005 + 0.0995 && dt == 0.0995")"#,
    );
    let mut simulator = Simulator::new(&scene, 0, Some(0)).unwrap();
    let mut run = simulator.spawn(&[], Draws::replaying(&[0.1005, 2.0, 0.0995, 1.0])).unwrap();
    (0..2).for_each(|_| simulator.step(&mut run).unwrap());
    assert_eq!([run.number(0), run.number(1)], [Some(2.0 * 0.1005 + 0.0995), Some(0.1005)]);
    assert_eq!((run.seconds(), run.passes()), (f64::from(0.1005_f32 + 0.0995), None));
    simulator.step(&mut run).unwrap();
    assert_eq!(run.passes(), Some(true));
}

#[test]
fn a_duration_is_a_frame_even_with_no_jitter() {
    let mut scene = at_any_rate("\"x\": 0.0", "x = dt;", "NeverNan(during: Ticks(1))");
    scene.spawners[0].frames.as_mut().unwrap().jitter = 0.0;
    let mut simulator = Simulator::new(&scene, 0, None).unwrap();
    for rate in 30..=240_u8 {
        let dt = std::time::Duration::from_secs_f64(1.0 / f64::from(rate)).as_secs_f32();
        let mut run = simulator.spawn(&[rate.into()], Draws::replaying(&[dt])).unwrap();
        simulator.step(&mut run).unwrap();
        assert_eq!(run.number(1), Some(dt));
    }
}

#[test]
fn nothing_after_the_deadline_counts() {
    let rule = "x = (1.0 - t).sqrt() + [0.0, 1.0][(t * 2.0) as usize];";
    let report = checked(&at_any_rate("\"x\": 0.0", rule, "NeverNan(during: Seconds(0.9))"), &budget(2000));
    assert_eq!((report.outcome, report.hazards[0].safety), (Outcome::Proved, Safety::Safe));
    let scene = at_any_rate("\"x\": 0.0", "x += dt;", r#"Always(during: Seconds(0.001), holds: "x == 0.0")"#);
    assert!(checked(&scene, &budget(10)).warnings[0].contains("ends on tick 0"));
}

#[test]
fn reports_and_envelopes_keep_to_real_seconds() {
    let mut scene = at_any_rate("\"x\": 0.0", "x += 8.0 * dt;", r#"Reach(within: Seconds(2.0), goal: "x > 15.0")"#);
    scene.spawners[0].interval = Some(Span::Seconds(0.5));
    let report = checked(&scene, &budget(2000));
    let text = report.to_string();
    assert!(text.contains("within 2 s") && text.contains("between 1.") && text.contains("give or take 1%"), "{text}");
    assert_eq!(report.exits.unwrap().live_bodies, None);
    let envelope = |scene: &Scene| Envelope::new(scene, 0, 0, None, &budget(1), &Cancel::default()).unwrap();
    assert_envelope_holds(&scene, &envelope(&scene));

    let scene = at_any_rate("\"x\": 0.0", "x += 8.0 * dt;", r#"Always(during: Seconds(1.0), holds: "x < 1.0")"#);
    let (_, steps) = envelope(&scene).variables.into_iter().find(|(name, _)| name == "x").unwrap();
    let highest = steps.iter().flat_map(|step| step.upper).fold(0.0, f64::max);
    assert!((8.0..10.0).contains(&highest), "{highest}");
}

#[test]
fn what_frames_cannot_have_is_refused_by_name() {
    for (vars, rule, seconds, words) in [
        ("", "", 1.0, "needs a variable `frame_rate`"),
        ("\"frame_rate\": (0.0, 60.0)", "", 1.0, "from 1 to 10000 Hz"),
        ("\"frame_rate\": -60.0", "", 1.0, "from 1 to 10000 Hz"),
        ("\"frame_rate\": 1e9", "", 1.0, "from 1 to 10000 Hz"),
        ("\"frame_rate\": Int(60)", "", 1.0, "a number or a range"),
        ("\"frame_rate\": 60.0, \"dt\": 0.1", "", 1.0, "cannot be a variable"),
        ("\"frame_rate\": 60.0", "frame_rate = 30.0;", 1.0, "`frame_rate` is kept by the game's clock"),
        ("\"frame_rate\": 60.0", "dt *= 2.0;", 1.0, "`dt` cannot be changed"),
        ("\"frame_rate\": 60.0", "t = 0.0;", 1.0, "`t` cannot be changed"),
        ("\"frame_rate\": 240.0", "", 1e5, "longer than the limit"),
    ] {
        let scene = framed(vars, rule, &format!("NeverNan(during: Seconds({seconds:?}))"));
        let error = verify(&scene, &budget(1)).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
    for jitter in [-0.1, 1.0, f32::NAN] {
        let mut scene = at_any_rate("", "", "NeverNan(during: Ticks(1))");
        scene.spawners[0].frames.as_mut().unwrap().jitter = jitter;
        assert!(verify(&scene, &budget(1)).unwrap_err().message().contains("`jitter` is a share"));
    }
}

#[test]
fn a_file_may_leave_the_jitter_out() {
    let text = r#"(version: 1, timestep: Hz(64), spawners: [(name: "a", vars: {"frame_rate": 60}, frames: ())])"#;
    let file = SceneFile::parse("test.ron", text.as_bytes()).unwrap();
    assert_eq!(file.scene().spawners[0].frames, Some(Frames::default()));
}

#[test]
fn a_player_gets_no_farther_in_many_short_frames_than_in_few_long_ones() {
    let thrust = "if random(0.0, 1.0) > 0.5 { v += 10.0 * dt; } else { v -= 10.0 * dt; } x += v * dt;";
    let within = |limit: f32| {
        let property = format!("Always(during: Seconds(1.0), holds: \"x.abs() < {limit:?}\")");
        checked(&at_any_rate("\"x\": (0.0, 1.0), \"v\": 0.0", thrust, &property), &budget(300))
    };
    let report = within(7.5);
    assert_eq!((report.outcome, report.cells_tried), (Outcome::Proved, 1), "{report}");
    // Full thrust gets a little past 5.
    assert_ne!(within(5.9).outcome, Outcome::Proved);
}

#[test]
fn a_body_that_is_below_the_floor_cannot_be_rising_fast() {
    let flap = "if y - 0.3 < -9.1 { y = -8.8; v = -v / 2.0; } if random(0.0, 1.0) > 0.5 { v += 5.0; } v -= 9.0 * dt; y += v * dt;";
    let scene =
        at_any_rate("\"y\": (0.0, 1.0), \"v\": 0.0", flap, r#"Always(during: Seconds(2.0), holds: "y > -10.0")"#);
    let report = checked(&scene, &budget(300));
    assert_eq!(report.outcome, Outcome::Proved, "{report}");
}
