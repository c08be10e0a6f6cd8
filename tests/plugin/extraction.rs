//! The game's own systems do, tick by tick, what is proved of them.

use bevy::prelude::*;
use bevy_hypercubes::hypercubes::scene::SceneFile;
use bevy_hypercubes::hypercubes::{Draws, Simulator, Verifier};
use bevy_hypercubes::prelude::*;
use bevy_hypercubes::{CheckSettings, Monitor, export_scene, spawn_body};

use crate::{app, examples, only_check, reaches, settle, update_until, verify};

const SPAWNS: u64 = 150;

/// Runs many bodies of each spawner in the real app. The monitor holds each of their ticks
/// against the rules, and the rules' verdict for each is held against the regions.
fn assert_runs_as_proved(mut app: App, outcomes: &[Outcome]) {
    let report = verify(&mut app);
    assert_eq!(report.checks.iter().map(|check| check.outcome).collect::<Vec<_>>(), outcomes, "{report}");
    assert!(report.checks.iter().all(|check| check.yes + check.no > 0.5), "{report}");
    let scene = export_scene(&mut app).unwrap().scene().clone();
    let spawners = settle(&mut app);
    app.init_resource::<Monitor>();
    for (index, (spawner, check)) in spawners.into_iter().zip(&report.checks).enumerate() {
        let mut simulator = Simulator::new(&scene, index, Some(0)).unwrap();
        for seed in 0..SPAWNS {
            let body = spawn_body(app.world_mut(), spawner, None, Draws::seeded(seed)).unwrap();
            let spawn = app.world().get::<Body>(body).unwrap().run().spawn();
            let mut run = simulator.spawn(spawn, Draws::seeded(0)).unwrap();
            while run.passes().is_none() {
                simulator.step(&mut run).unwrap();
            }
            assert_ne!(
                check.verdict_at(spawn),
                if run.passes() == Some(true) { Verdict::No } else { Verdict::Yes },
                "{spawn:?}"
            );
        }
    }
    (0..200).for_each(|_| app.update());
    let monitor = app.world().resource::<Monitor>();
    assert_eq!(monitor.divergence(), None);
    assert!(monitor.ticks_compared() > 30 * SPAWNS);
}

#[test]
fn the_minimal_example() {
    assert_runs_as_proved(app(examples::minimal::game), &[Outcome::Proved]);
}

#[test]
fn the_papers_ball() {
    assert_runs_as_proved(app(examples::bouncing_ball::game), &[Outcome::Proved]);
}

#[test]
fn the_arena() {
    assert_runs_as_proved(app(examples::arena::game), &[Outcome::Proved, Outcome::Refuted]);
}

#[test]
fn the_throw() {
    assert_runs_as_proved(app(examples::throw::game), &[Outcome::Refuted]);
}

mod tuning {
    pub const STEPS: [f32; 3] = [0.5, -0.25, 1.0];
    pub const LIMIT: u8 = 5;

    #[bevy_hypercubes::verifiable]
    pub fn eased(share: f32) -> f32 {
        share * share * (3.0 - 2.0 * share)
    }
}

#[verifiable]
#[derive(Component, Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    Rising,
    Falling = 7,
}

#[verifiable]
#[derive(Component, Clone, Default, Deref, DerefMut)]
struct Rocket {
    #[deref]
    velocity: Vec2,
    stage: u8,
    drift: (f32, i32),
    peak: Option<f32>,
    name: String,
}

#[verifiable]
#[derive(Component, Clone)]
struct Boost(f32);

#[derive(Component, Clone)]
struct Heavy;

#[verifiable]
#[derive(Component)]
struct Ceiling(f32);

#[verifiable]
#[allow(clippy::type_complexity)]
fn burn(
    time: Res<Time>,
    ceiling: Query<&Ceiling>,
    mut rockets: Query<(&mut Rocket, &mut Phase, Option<&Boost>, Has<Heavy>, Option<&Ceiling>)>,
) {
    let Ok(ceiling) = ceiling.single() else { return };
    for (mut rocket, mut phase, boost, is_heavy, own) in &mut rockets {
        if own.is_some() {
            continue;
        }
        let push = boost.is_some() as u8 as f32 + if let Some(Boost(push)) = boost { *push } else { 0.0 };
        rocket.stage = (rocket.stage + 1) % tuning::LIMIT;
        rocket.drift = (tuning::eased(rocket.drift.0 * 0.5 + 0.1), rocket.drift.1 - 1);
        rocket.x += tuning::STEPS[rocket.stage as usize % 3] * time.delta().as_secs_f32();
        rocket.y +=
            if *phase == Phase::Rising { push } else { -4.0 } * if is_heavy { 0.5 } else { 1.0 } * time.delta_secs();
        if rocket.y > ceiling.0 {
            (*phase, rocket.peak) = (Phase::Falling, Some(rocket.y));
        }
        trace!("{} burns", rocket.name);
    }
}

#[verifiable]
fn cruise(time: Res<Time>, mut rockets: Query<(&mut Transform, &Rocket), Without<Ceiling>>) {
    for (mut transform, rocket) in rockets.iter_mut() {
        transform.translation += rocket.velocity.extend(0.0) * time.delta_secs();
    }
}

#[test]
fn enums_options_tuples_arrays_and_modules() {
    let mut app = app(HypercubesPlugin);
    app.add_systems(FixedUpdate, burn).add_systems(FixedPostUpdate, cruise);
    let spawner = Spawner::new("rocket")
        .with_var("rocket_velocity.y", 0.0..=2.0)
        .with_var("boost", 1.0..=4.0)
        .with_check(reaches("pos.y > 3.0", 1.5));
    app.world_mut().spawn((spawner, Prototype::new((Rocket::default(), Phase::Rising, Boost(0.0), Heavy))));
    app.world_mut().spawn(Ceiling(3.0));
    assert_runs_as_proved(app, &[Outcome::Refuted]);
}

#[verifiable]
#[derive(Component, Clone)]
struct Speed(f32);

#[verifiable]
fn roll(time: Res<Time>, ball: Single<(&mut Transform, &mut Speed)>) {
    let (mut transform, mut speed) = ball.into_inner();
    speed.0 *= 0.99;
    transform.translation.x += speed.0 * time.delta_secs();
}

fn rolling(spawner: Spawner) -> App {
    let mut app = app(HypercubesPlugin);
    app.add_systems(FixedUpdate, roll)
        .world_mut()
        .spawn((spawner.with_check(reaches("pos.x > 1.0", 2.0)), Prototype::new(Speed(0.0))));
    app
}

#[test]
fn the_monitor_names_the_first_tick_that_differs() {
    let mut app = rolling(Spawner::new("ball").with_var("speed", 2.0..=3.0));
    let report = only_check(&mut app);
    assert_eq!(report.outcome, Outcome::Proved, "{report}");
    assert!(report.assumptions.iter().any(|assumption| assumption.contains("the only entity")));
    let spawner = settle(&mut app)[0];
    app.init_resource::<Monitor>();
    let body = spawn_body(app.world_mut(), spawner, Some(&[2.5]), Draws::seeded(0)).unwrap();
    (0..6).for_each(|_| app.update());
    assert_eq!(app.world().resource::<Monitor>().divergence(), None);
    app.world_mut().get_mut::<Transform>(body).unwrap().translation.y = 1.0;
    (0..3).for_each(|_| app.update());
    let divergence = app.world().resource::<Monitor>().divergence().unwrap();
    assert_eq!((divergence.body, divergence.tick, divergence.variable.as_str()), (body, 7, "pos.y"));
}

#[test]
fn what_the_monitor_sees_becomes_a_gap_of_the_live_check() {
    let mut app = rolling(Spawner::new("ball").with_var("speed", 2.0..=3.0));
    app.init_resource::<Monitor>().world_mut().resource_mut::<CheckSettings>().is_live = true;
    let spawner = settle(&mut app)[0];
    let report = |world: &World| world.get::<Verdicts>(spawner).unwrap().checks()[0].report().unwrap().clone();
    assert_eq!(report(app.world()).outcome, Outcome::Proved, "{}", report(app.world()));

    let body = spawn_body(app.world_mut(), spawner, Some(&[2.5]), Draws::seeded(0)).unwrap();
    (0..3).for_each(|_| app.update());
    app.world_mut().get_mut::<Speed>(body).unwrap().0 = 0.0;
    (0..2).for_each(|_| app.update());
    assert!(app.world().resource::<Monitor>().divergence().is_some());
    // The game's systems are read again only now and then.
    update_until(&mut app, |world| !report(world).gaps.is_empty());
    let report = report(app.world());
    assert_eq!((report.outcome, report.yes, report.gaps.len()), (Outcome::Unknown, 0.0, 1), "{report}");
    assert!(report.gaps[0].contains("on tick 4 of a live body"), "{report}");
}

#[test]
fn a_misspelt_variable_is_an_error() {
    let report = verify(&mut rolling(Spawner::new("ball").with_var("sped", 2.0..=3.0)));
    assert_eq!(report.exit_code(), 2);
    assert!(
        report.errors[0].message().contains("`sped`") && report.errors[0].hint().unwrap().contains("`speed`"),
        "{report}"
    );
}

#[test]
fn an_exported_scene_gives_the_same_verdicts() {
    let mut app = app(examples::bouncing_ball::game);
    let (in_game, exported) = (only_check(&mut app), export_scene(&mut app).unwrap());
    let file = SceneFile::parse("exported.ron", exported.text().as_bytes()).unwrap();
    let from_file = Verifier::new(file.scene(), 0, 0).unwrap().run(&Options::default()).unwrap();
    assert_eq!((from_file.outcome, from_file.exits), (in_game.outcome, in_game.exits));
}

#[test]
fn the_bound_on_live_bodies_holds_and_is_reached() {
    for game in [examples::bouncing_ball::game, examples::game_ci::game] {
        let mut app = app(game);
        let report = only_check(&mut app);
        let (exits, spawner) = (report.exits.unwrap(), settle(&mut app)[0]);
        let most_alive = |app: &mut App| {
            let alive = |_| {
                app.update();
                app.world_mut().query::<&Body>().iter(app.world()).count() as u32
            };
            (0..1000).map(alive).max()
        };
        assert!(most_alive(&mut app) <= exits.live_bodies);

        // With every range at its slowest end, each body stays as long as any can.
        let scene = export_scene(&mut app).unwrap().scene().clone();
        let mut simulator = Simulator::new(&scene, 0, Some(0)).unwrap();
        let corners = (0..1 << report.axes.len()).map(|corner: usize| {
            report.axes.iter().enumerate().map(|(axis, data)| data.range[corner >> axis & 1]).collect::<Vec<_>>()
        });
        let slowest = corners.max_by_key(|spawn| {
            let mut run = simulator.spawn(spawn, Draws::seeded(0)).unwrap();
            std::iter::from_fn(|| run.passes().is_none().then(|| simulator.step(&mut run))).count()
        });
        for (axis, value) in report.axes.iter().zip(slowest.unwrap()) {
            app.world_mut().get_mut::<Spawner>(spawner).unwrap().vars.set(&axis.name, value..=value);
        }
        settle(&mut app);
        assert_eq!(most_alive(&mut app), exits.live_bodies);
    }
}
