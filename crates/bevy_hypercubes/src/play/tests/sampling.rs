use std::time::Duration;

use bevy::prelude::*;
use hypercubes::scene::{Check, Frames, Property, Scene, Span, Spawner, Var};
use hypercubes::{CheckReport, Error, Options, Outcome, Sampled, Stop};

use super::play;
use super::started;
use crate::play::{Stage, Subject, sample};

#[derive(Component)]
struct Speed(f32);

/// Bodies with the variables `x`, `speed` and `despawned`. It notes the most that were in the world at once.
#[derive(Default)]
struct Pucks {
    most: usize,
}

impl Subject for Pucks {
    fn spawn(&mut self, world: &mut World, spawn: &[f32]) -> Result<Entity, Error> {
        let body = world.spawn((Transform::from_xyz(spawn[0], 0.0, 0.0), Speed(spawn[1]))).id();
        self.most = self.most.max(world.entity(body).archetype().len() as usize);
        Ok(body)
    }

    fn read(&self, world: &World, bodies: &[Entity], values: &mut [Vec<Var>]) {
        for (body, values) in bodies.iter().zip(values) {
            match world.get::<Transform>(*body) {
                Some(place) => values[0] = Var::Number(place.translation.x),
                None => values[2] = Var::Bool(true),
            }
        }
    }
}

fn slide(time: Res<Time>, mut pucks: Query<(&mut Transform, &Speed)>) {
    pucks.iter_mut().for_each(|(mut place, speed)| place.translation.x += speed.0 * time.delta_secs());
}

fn sliding() -> App {
    started(|app| _ = app.add_systems(FixedUpdate, slide))
}

fn scene(property: Property) -> Scene {
    let spawner = Spawner::new("puck").with_var("x", 0.0..=1.0).with_var("speed", 0.0..=4.0);
    let mut scene = Scene::default();
    scene.spawners.push(spawner.with_var("despawned", false).with_check(Check::new("check", property)));
    scene
}

fn reach(goal: &str) -> Scene {
    scene(Property::Reach { within: Span::Seconds(0.25), goal: goal.into(), avoid: None })
}

fn options(plays: usize) -> Options {
    let mut options = Options::default();
    (options.plays, options.time_limit) = (plays, None);
    options
}

/// The report, and the most bodies that were played at once.
fn sampled(app: &mut App, scene: &Scene, plays: usize) -> (CheckReport, Sampled, usize) {
    let mut pucks = Pucks::default();
    let report = sample(&mut Stage::new(app), &mut pucks, scene, 0, 0, &options(plays)).unwrap();
    (report.clone(), report.sampled.unwrap(), pucks.most)
}

/// How far past 1 a sliding puck gets in a quarter of a second.
fn margin(spawn: &[f32]) -> f32 {
    spawn[0] + spawn[1] / 4.0 - 1.0
}

fn assert_as_if_alone(plays: &Sampled) {
    for play in plays.plays.iter().filter(|play| margin(&play.spawn).abs() > 1e-5) {
        assert_eq!(play.passes, margin(&play.spawn) > 0.0, "{play:?}");
    }
}

#[test]
fn plays_find_the_border_and_a_failure_that_can_be_replayed() {
    let (mut app, scene) = (sliding(), reach("x > 1.0"));
    let (report, plays, most) = sampled(&mut app, &scene, 2000);
    assert_eq!((report.outcome, report.yes, report.no, plays.plays.len()), (Outcome::Refuted, 0.0, 0.0, 2000));
    assert_as_if_alone(&plays);
    assert!(most >= 256 && (plays.estimated_yes - 0.5).abs() < 0.05 && plays.at_least < 0.5, "{report}");
    let (even, others) = plays.plays.split_at(plays.even);
    let near = |plays: &[hypercubes::Play]| plays.iter().filter(|play| margin(&play.spawn).abs() < 0.05).count();
    assert!(near(others) * even.len() > 3 * near(even) * others.len());
    assert!([[0.0, 0.0], [1.0, 4.0]].iter().all(|corner| others.iter().any(|play| play.spawn == corner)));

    let failure = report.counterexample.unwrap();
    let replay = play(&mut Stage::new(&mut app), &mut Pucks::default(), &scene, 0, 0, &failure.spawn);
    assert_eq!((replay, failure.tick), (Ok(Some(false)), None));
    assert_eq!(sampled(&mut app, &scene, 2000).1, plays);
    assert_eq!(app.world_mut().query::<&Speed>().iter(app.world()).count(), 0);
}

#[test]
fn plays_that_all_pass_leave_the_outcome_unknown() {
    let mut app = started(|app| {
        app.add_systems(FixedUpdate, |pucks: Query<Entity, With<Speed>>, mut commands: Commands| {
            pucks.iter().for_each(|puck| commands.entity(puck).despawn());
        });
    });
    let (report, plays, _) = sampled(&mut app, &reach("despawned"), 304);
    assert_eq!((report.outcome, report.stop, plays.even), (Outcome::Unknown, Some(Stop::Finished), 300));
    assert!(plays.at_least > 0.99 && !plays.is_accepted);
}

#[test]
fn bodies_that_meet_are_played_alone() {
    fn only_one(time: Res<Time>, mut puck: Single<(&mut Transform, &Speed)>) {
        puck.0.translation.x += puck.1.0 * time.delta_secs();
    }
    fn unwraps(pucks: Query<&Speed>) {
        assert!(pucks.iter().count() <= 1, "this panic is expected");
    }
    // Only a large batch shows this one.
    fn crowded(mut pucks: Query<&mut Speed>) {
        if pucks.iter().count() > 20 {
            pucks.iter_mut().for_each(|mut speed| speed.0 *= 0.9);
        }
    }
    let games: [fn(&mut App); 3] = [
        |app| _ = app.add_systems(FixedUpdate, only_one),
        |app| _ = app.add_systems(FixedUpdate, slide).add_systems(Update, unwraps),
        |app| _ = app.add_systems(FixedUpdate, (crowded, slide).chain()),
    ];
    for game in games {
        let (report, plays, _) = sampled(&mut started(game), &reach("x > 1.0"), 60);
        assert_as_if_alone(&plays);
        assert_eq!((plays.plays.len(), report.assumptions), (60, Vec::new()));
    }
}

#[test]
fn a_panic_with_one_body_is_an_error_and_leaves_the_app_whole() {
    let mut app = started(|app| {
        app.add_systems(FixedUpdate, slide);
        app.add_systems(Update, |puck: Single<&Speed>| assert!(puck.0 < 3.0, "too fast"));
    });
    let (mut stage, scene) = (Stage::new(&mut app), reach("x > 0.5"));
    let error = play(&mut stage, &mut Pucks::default(), &scene, 0, 0, &[0.0, 4.0]).unwrap_err();
    assert_eq!(error.message(), "the game panics: too fast");
    assert_eq!(play(&mut stage, &mut Pucks::default(), &scene, 0, 0, &[0.0, 2.5]), Ok(Some(true)));
}

#[test]
fn a_batch_at_one_frame_rate_is_one_even_draw() {
    let mut app = started(|app| {
        app.add_systems(Update, |mut pucks: Query<&mut Transform, With<Speed>>| {
            pucks.iter_mut().for_each(|mut place| place.translation.x += 1.0);
        });
    });
    let mut scene = scene(Property::Always { during: Span::Seconds(0.1), holds: "x < 12.0".into() });
    scene.spawners[0].vars.set("frame_rate", 30.0..=240.0);
    scene.spawners[0].frames = Some(Frames::default());
    let (report, plays, most) = sampled(&mut app, &scene, 400);
    for play in plays.plays.iter().filter(|play| !(108.0..122.0).contains(&play.spawn[2])) {
        assert_eq!(play.passes, play.spawn[2] < 115.0, "{play:?}");
    }
    let mut rates: Vec<f32> = plays.plays[..plays.even].iter().map(|play| play.spawn[2]).collect();
    rates.dedup();
    assert!(most > 1 && rates.len() == plays.even && plays.even >= 10, "{report}");
    assert!(report.counterexample.unwrap().tick.is_some());
}

#[test]
fn no_time_gives_no_plays_and_nothing_to_accept() {
    let mut options = options(100);
    (options.time_limit, options.accept_sampled) = (Some(Duration::ZERO), true);
    let report =
        sample(&mut Stage::new(&mut sliding()), &mut Pucks::default(), &reach("true"), 0, 0, &options).unwrap();
    assert_eq!((report.stop, report.sampled.unwrap().is_accepted), (Some(Stop::TimeLimit), false));
}

#[test]
fn a_check_for_all_time_is_settled_only_by_a_failure() {
    let (mut app, scene) = (sliding(), scene(Property::Always { during: Span::Forever, holds: "x < 2.0".into() }));
    let mut stage = Stage::new(&mut app);
    let mut replay = |spawn| play(&mut stage, &mut Pucks::default(), &scene, 0, 0, spawn).unwrap();
    assert_eq!([replay(&[0.0, 0.0]), replay(&[0.0, 4.0])], [None, Some(false)]);
}
