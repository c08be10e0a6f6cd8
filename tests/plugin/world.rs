//! Systems that speak to each other, and a level that changes.

use bevy::prelude::*;
use bevy_hypercubes::prelude::*;

use crate::only_check;
use crate::track::{Speed, assert_assumes, assert_border, assert_gap, drive, spawner, track};

#[derive(Component, Clone)]
struct Muddy;

#[test]
fn a_marker_that_comes_and_goes() {
    #[verifiable]
    fn soil(mut commands: Commands, carts: Query<(Entity, &Transform), With<Speed>>) {
        for (cart, place) in &carts {
            if (1.0..3.0).contains(&place.translation.x) {
                commands.entity(cart).insert(Muddy);
            } else {
                commands.entity(cart).remove::<Muddy>();
            }
        }
    }
    #[verifiable]
    fn slip(time: Res<Time>, mut carts: Query<(&mut Transform, &Speed), With<Muddy>>) {
        for (mut place, speed) in &mut carts {
            place.translation.x -= 0.5 * speed.0 * time.delta_secs();
        }
    }
    // The two metres of mud are as long as four.
    assert_border(&mut track((), (soil, drive, slip).chain()), 7.0);
}

#[test]
fn a_message_from_one_system_to_the_next() {
    #[verifiable]
    #[derive(Message)]
    struct Fined {
        cart: Entity,
        metres: f32,
    }
    #[verifiable]
    fn police(carts: Query<(Entity, &Speed)>, mut fines: MessageWriter<Fined>) {
        for (cart, speed) in &carts {
            if speed.0 > 4.0 {
                fines.write(Fined { cart, metres: 3.0 / 64.0 });
            }
        }
    }
    #[verifiable]
    fn pay(mut fines: MessageReader<Fined>, mut places: Query<&mut Transform>) {
        for fine in fines.read() {
            if let Ok(mut place) = places.get_mut(fine.cart) {
                place.translation.x -= fine.metres;
            }
        }
    }
    assert_border(track((), (drive, police, pay).chain()).add_message::<Fined>(), 8.0);
}

#[derive(Component)]
struct Fence;

#[test]
fn a_piece_of_the_level_that_the_body_destroys() {
    #[verifiable]
    fn crash(
        mut commands: Commands,
        fences: Query<(Entity, &Transform), With<Fence>>,
        mut carts: Query<(&Transform, &mut Speed)>,
    ) {
        for (place, mut speed) in &mut carts {
            for (fence, post) in &fences {
                if place.translation.x > post.translation.x {
                    speed.0 *= 0.5;
                    commands.entity(fence).despawn();
                }
            }
        }
    }
    let mut app = track((), (drive, crash).chain());
    app.world_mut().spawn((Fence, Transform::from_xyz(3.0, 0.0, 0.0)));
    // It halves the speed once, so the last two metres are as long as four.
    assert_border(&mut app, 7.0);
    let world = app.world_mut();
    assert_eq!(world.query::<&Fence>().iter(world).count(), 1, "the plays should leave the level as it was");
}

#[derive(Component)]
struct Tractor;

#[verifiable]
fn queue(
    tractor: Single<&Transform, With<Tractor>>,
    mut carts: Query<&mut Transform, (With<Speed>, Without<Tractor>)>,
) {
    for mut place in &mut carts {
        place.translation.x = place.translation.x.min(tractor.translation.x);
    }
}

#[test]
fn an_entity_that_the_body_moves() {
    #[verifiable]
    fn honk(time: Res<Time>, speeds: Query<&Speed>, mut tractor: Single<&mut Transform, With<Tractor>>) {
        for speed in &speeds {
            tractor.translation.x += 0.5 * speed.0 * time.delta_secs();
        }
    }
    let mut app = track((), (honk, drive, queue).chain());
    app.world_mut().spawn((Tractor, Transform::from_xyz(1.0, 0.0, 0.0)));
    assert_border(&mut app, 8.0);
}

#[test]
fn an_entity_that_moves_without_end_is_a_gap_until_it_has_a_range() {
    #[verifiable]
    fn plod(time: Res<Time>, mut tractor: Single<&mut Transform, With<Tractor>>) {
        tractor.translation.x += 2.0 * time.delta_secs();
    }
    let mut app = track((), (plod, drive, queue).chain());
    app.world_mut().spawn((Tractor, Transform::default()));
    assert_gap(&mut app, &["`tractor_pos.x`", "range"]);

    spawner(&mut app).vars.set("speed", 6.0);
    spawner(&mut app).vars.set("tractor_pos.x", 0.0..=4.0);
    let report = only_check(&mut app);
    assert!(report.gaps.is_empty(), "{report}");
    assert_eq!([2.5, 3.5].map(|start| report.verdict_at(&[start])), [Verdict::No, Verdict::Yes], "{report}");
}

#[derive(EntityEvent)]
struct Derailed(Entity);

#[verifiable]
fn derail(mut commands: Commands, carts: Query<(Entity, &Speed)>) {
    for (cart, speed) in &carts {
        if speed.0 > 11.0 {
            commands.trigger(Derailed(cart));
        }
    }
}

#[test]
fn a_marked_observer_is_followed_unless_its_order_is_open() {
    #[verifiable]
    fn halt(derailed: On<Derailed>, mut speeds: Query<&mut Speed>) {
        if let Ok(mut speed) = speeds.get_mut(derailed.0) {
            speed.0 = 0.0;
        }
    }
    let mut app = track((), (derail, drive).chain());
    let report = only_check(app.add_observer(halt));
    assert_eq!([10.0, 11.5].map(|speed| report.verdict_at(&[speed])), [Verdict::Yes, Verdict::No], "{report}");
    assert_gap(app.add_observer(halt), &["world.rs:", "`halt`"]);
}

#[derive(Event)]
struct Cheered;

#[derive(Resource, Default)]
struct Cheers(u32);

#[verifiable]
fn cheer(mut commands: Commands, speeds: Query<&Speed>) {
    if speeds.iter().any(|speed| speed.0 > 11.0) {
        commands.trigger(Cheered);
    }
}

#[test]
fn an_observer_that_only_counts_is_assumed_harmless_until_it_is_marked() {
    fn count(_: On<Cheered>, mut cheers: ResMut<Cheers>) {
        cheers.0 += 1;
    }
    #[verifiable]
    fn tally(_: On<Cheered>, mut cheers: ResMut<Cheers>) {
        cheers.0 += 1;
    }
    let game = || {
        let mut app = track((), (cheer, drive).chain());
        app.init_resource::<Cheers>();
        app
    };
    assert_assumes(&assert_border(game().add_observer(count), 5.0), &["`count`"]);
    let report = assert_border(game().add_observer(tally), 5.0);
    assert!(report.assumptions.iter().all(|assumption| !assumption.contains("tally")), "{report}");
}
