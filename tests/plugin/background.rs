//! Checks run beside the game, and again only when their input really changes.

use std::sync::Arc;

use bevy::prelude::*;
use bevy_hypercubes::CheckSettings;
use bevy_hypercubes::hypercubes::{CheckReport, Draws, Stop};
use bevy_hypercubes::prelude::*;

use crate::{app, reaches, settle, update_until};

fn live(rules: &[&str]) -> (App, Vec<Entity>) {
    let mut app = app(HypercubesPlugin);
    app.world_mut().resource_mut::<CheckSettings>().is_live = true;
    let spawner = |(index, rule): (usize, &&str)| {
        let spawner = Spawner::new(format!("puck {index}"))
            .with_var("x", 0.0..=1.0)
            .with_behaviour(Behaviour::Rule((*rule).into()));
        app.world_mut().spawn(spawner.with_check(reaches("x > 5.0", 1.0))).id()
    };
    let spawners = rules.iter().enumerate().map(spawner).collect();
    (app, spawners)
}

fn report(world: &World, spawner: Entity) -> Option<Arc<CheckReport>> {
    world.get::<Verdicts>(spawner)?.checks().first()?.report().cloned()
}

#[test]
fn only_a_real_change_restarts_a_check() {
    let (mut app, spawners) = live(&["x += 0.1;", "x += 0.2;"]);
    settle(&mut app);
    let reports = |app: &App| [0, 1].map(|index| report(app.world(), spawners[index]).unwrap());
    let before = reports(&app);
    assert_eq!(before[0].outcome, Outcome::Proved);

    app.world_mut().get_mut::<Spawner>(spawners[1]).unwrap().set_changed();
    app.world_mut().spawn(Collider::new(Shape::Floor { y: 0.0 }, 0.5));
    app.world_mut().get_mut::<Spawner>(spawners[0]).unwrap().vars.set("x", -9.0..=1.0);
    app.update();
    assert!(app.world().get::<Verdicts>(spawners[0]).unwrap().checks()[0].is_stale());
    settle(&mut app);
    let after = reports(&app);
    assert_eq!(after[0].outcome, Outcome::Refuted);
    assert!(Arc::ptr_eq(&before[1], &after[1]));
    assert!(spawners.iter().all(|spawner| !app.world().get::<Verdicts>(*spawner).unwrap().checks()[0].is_stale()));
}

#[test]
fn frames_go_on_while_a_check_runs_and_it_can_be_cancelled() {
    // What `random` gives decides, so this would be refined for ever.
    let (mut app, spawners) = live(&["x += random(0.0, 0.2);"]);
    app.world_mut().resource_mut::<CheckSettings>().options.time_limit = None;
    update_until(&mut app, |world| report(world, spawners[0]).is_some());
    app.world_mut().get_mut::<Verdicts>(spawners[0]).unwrap().checks_mut()[0].cancel();
    settle(&mut app);
    assert_eq!(report(app.world(), spawners[0]).unwrap().stop, Some(Stop::Cancelled));
}

#[test]
fn a_rule_that_never_ends_is_an_error_and_the_game_goes_on() {
    let (mut app, spawners) = live(&["while x < 2.0 { x *= 0.5; }"]);
    settle(&mut app);
    let body = bevy_hypercubes::spawn_body(app.world_mut(), spawners[0], None, Draws::seeded(0)).unwrap();
    app.update();
    let verdicts = app.world().get::<Verdicts>(spawners[0]).unwrap();
    assert!(
        [verdicts.error(), verdicts.checks()[0].error()]
            .iter()
            .all(|error| error.unwrap().message().contains("does not end"))
    );
    assert!(app.world().get_entity(body).is_err());
}
