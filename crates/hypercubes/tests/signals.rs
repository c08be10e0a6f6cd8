//! Signals, and envelopes over time.

mod common;

use common::{assert_agrees_with_plays, assert_envelope_holds, budget, bundled, scene, states, verify};
use hypercubes::scene::{Behaviour, Curve, Scene, Signal};
use hypercubes::{Cancel, Draws, Envelope, Outcome, Simulator};

fn windy(curve: Curve, property: &str) -> Scene {
    let mut scene = scene(r#""x": 0.0, "lag": (0.0, 0.4)"#, "x += wind;", property);
    scene.signals.push(Signal::new("wind", curve));
    scene
}

fn envelope(scene: &Scene, region: Option<&[[f32; 2]]>) -> Envelope {
    Envelope::new(scene, 0, 0, region, &budget(1), &Cancel::default()).unwrap()
}

#[test]
fn a_signal_has_its_value_at_each_states_time() {
    let keys = vec![(0.1, 1.0), (0.3, 5.0), (0.35, 5.0), (0.35, -2.0), (0.45, -2.0)];
    for (curve, has_phase, wanted) in [
        (Curve::Formula("10.0 * t".into()), false, [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0]),
        (Curve::Formula("10.0 * t".into()), true, [2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0]),
        (Curve::Keyframes(keys.clone()), false, [1.0, 1.0, 3.0, 5.0, -2.0, -2.0, -2.0]),
        (Curve::Loop(keys), false, [1.0, 1.0, 3.0, 5.0, -2.0, 1.0, 2.0]),
    ] {
        let mut scene = windy(curve, "NeverNan(during: Ticks(1))");
        scene.signals[0].phase = has_phase.then(|| "lag".to_owned());
        let states = states(&mut Simulator::new(&scene, 0, None).unwrap(), &[0.2], Draws::seeded(0), 6);
        assert!(states.iter().zip(wanted).all(|(state, wanted)| (state[2] - wanted).abs() < 1e-4), "{states:?}");
        assert!((states[2][0] - wanted[0] - wanted[1]).abs() < 1e-4, "a tick reads the value of the state before it");
    }
}

#[test]
fn a_verdict_holds_for_the_whole_band() {
    let outcome = |tolerance| {
        let mut scene = windy(Curve::Formula("1.0".into()), "At(time: Ticks(10), holds: \"x > 9.0\")");
        scene.signals[0].tolerance = tolerance;
        verify(&scene, &budget(50)).unwrap().outcome
    };
    assert_eq!([0.099, 0.101].map(outcome), [Outcome::Proved, Outcome::Refuted]);
}

#[test]
fn the_wind_and_the_platform_are_decided_as_signals_and_not_as_chance() {
    for (name, chance) in
        [("wind", "wind = random(-4.05, 2.05);"), ("moving_platform", "platform = random(5.98, 10.02);")]
    {
        let mut scene = bundled(name);
        let report = verify(&scene, &budget(4000)).unwrap();
        assert!(report.outcome == Outcome::Proved && report.maybe < 0.12, "{report}");
        assert_agrees_with_plays(&scene, [0, 0], &report, 500);
        let signal = scene.signals.remove(0);
        scene.spawners[0].vars.set(&signal.name, 0.0);
        scene.spawners[0].behaviours.insert(0, Behaviour::Rule(chance.into()));
        let vague = verify(&scene, &budget(1000)).unwrap();
        assert!(vague.maybe > 0.25 && vague.outcome != Outcome::Proved, "{vague}");
    }
}

#[test]
fn mistakes_in_a_signal_are_named() {
    type Mistake = (fn(&mut Signal), &'static str);
    let mistakes: [Mistake; 7] = [
        (|signal| signal.phase = Some("gust".into()), "which this spawner lacks"),
        (|signal| signal.tolerance = -1.0, "negative"),
        (|signal| signal.name = "x".into(), "both a variable and a signal"),
        (|signal| signal.value = Curve::Keyframes(Vec::new()), "keyframes"),
        (|signal| signal.value = Curve::Keyframes(vec![(1.0, 0.0), (0.0, 1.0)]), "earlier"),
        (|signal| signal.value = Curve::Loop(vec![(0.0, 1.0)]), "take some time"),
        (|signal| signal.value = Curve::Formula("t > 1.0".into()), "bool"),
    ];
    for (spoil, words) in mistakes {
        let mut scene = windy(Curve::Formula("t".into()), "NeverNan(during: Ticks(1))");
        spoil(&mut scene.signals[0]);
        let error = verify(&scene, &budget(1)).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn every_play_stays_within_the_envelope_and_the_corridor() {
    for name in ["wind", "moving_platform", "ring_spawn", "bouncing_ball", "cannon"] {
        assert_envelope_holds(&bundled(name), &envelope(&bundled(name), None));
    }
}

#[test]
fn an_envelope_is_tight_and_may_be_of_one_region() {
    let scene = scene(r#""x": 0.0, "v": (1, 2)"#, "x += v * dt; v -= dt;", "NeverNan(during: Ticks(100))");
    for (region, [least, most]) in [(None, [1.0, 2.0]), (Some(&[[1.5, 1.6]][..]), [1.5, 1.6])] {
        let envelope = envelope(&scene, region);
        let (name, steps) = &envelope.variables[0];
        assert!(name == "x" && steps.len() <= 3 * 48 && envelope.ticks == 100);
        let [low, high] = steps.iter().find(|step| step.during[1] >= 50.0).unwrap().at(50.0);
        assert!((low - (5.0 * least - 12.25)).abs() < 0.1 && (high - (5.0 * most - 12.25)).abs() < 0.1, "{low} {high}");
    }
}
