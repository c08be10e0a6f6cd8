//! What has no model costs nothing, unless a check depends on it.

use std::collections::HashMap;

use bevy::prelude::*;
use bevy_hypercubes::prelude::*;

use crate::track::{Speed, assert_border, assert_gap, drive, spawner, track};
use crate::{reaches, verify};

#[derive(Resource, Default)]
struct Scores(HashMap<String, u32>);

fn wobble(value: f32) -> f32 {
    f32::from_bits(value.to_bits() ^ 1)
}

#[test]
fn logs_and_scores() {
    #[verifiable]
    fn race(time: Res<Time>, mut scores: ResMut<Scores>, mut carts: Query<(Entity, &mut Transform, &Speed)>) {
        for (cart, mut place, speed) in &mut carts {
            place.translation.x += speed.0 * time.delta_secs();
            if place.translation.x > 2.0 {
                debug!("{cart} is at {}", wobble(place.translation.x));
                *scores.0.entry(format!("lane {}", place.translation.y)).or_default() += 1;
            }
        }
    }
    assert_border(track((), race).init_resource::<Scores>(), 5.0);
}

#[test]
fn sprites_and_the_order_of_drawing() {
    #[verifiable]
    fn race(time: Res<Time>, mut carts: Query<(&mut Transform, &mut Sprite, &Speed)>) {
        for (mut place, mut sprite, speed) in &mut carts {
            place.translation.x += speed.0 * time.delta_secs();
            place.translation.z = wobble(-place.translation.y);
            sprite.flip_x = speed.0 < 0.0;
            sprite.color = Color::hsl(speed.0 * 20.0, 1.0, 0.5);
        }
    }
    assert_border(&mut track(Sprite::default(), race), 5.0);
}

#[verifiable]
fn rattle(mut carts: Query<(&mut Transform, &Speed)>) {
    for (mut place, speed) in &mut carts {
        place.rotation = Quat::from_rotation_z(wobble(speed.0));
    }
}

#[test]
fn a_turn_is_free_until_it_steers() {
    #[verifiable]
    fn steer(time: Res<Time>, mut carts: Query<(&mut Transform, &Speed)>) {
        for (mut place, speed) in &mut carts {
            let ahead = place.rotation * Vec3::X;
            place.translation += ahead * speed.0 * time.delta_secs();
        }
    }
    assert_border(&mut track((), (rattle, drive)), 5.0);
    assert_gap(&mut track((), (rattle, steer).chain()), &["unknowns.rs:", "wobble"]);
}

#[test]
fn a_gap_of_one_check_leaves_the_others_proved() {
    #[verifiable]
    fn bump(mut carts: Query<(&mut Transform, &Speed)>) {
        for (mut place, speed) in &mut carts {
            place.translation.y = wobble(speed.0 + 1.0);
        }
    }
    let (mut app, mut lifts) = (track((), (bump, drive)), reaches("pos.y > 0.5", 1.0));
    lifts.name = "lifts".into();
    spawner(&mut app).checks.push(lifts);
    let report = verify(&mut app);
    let [arrives, lifts] = &report.checks[..] else { panic!("{report}") };
    assert!(arrives.gaps.is_empty() && arrives.yes > 0.5, "{report}");
    assert_eq!((lifts.outcome, lifts.gaps.len()), (Outcome::Unknown, 1), "{report}");
}

fn headwind() -> f32 {
    0.5
}

const FIRST_LINE: u32 = line!();
#[verifiable]
fn struggle(time: Res<Time>, mut carts: Query<(&mut Transform, &Speed)>) {
    for (mut place, speed) in &mut carts {
        let ahead = wobble(speed.0);
        let back = headwind();
        place.translation.y = wobble(back);
        place.translation.x += (ahead - back) * time.delta_secs();
    }
}

#[test]
fn each_place_that_matters_is_named_at_once() {
    let report = assert_gap(&mut track((), struggle), &["wobble"]);
    let mut places: Vec<_> = report.gaps.iter().filter_map(|gap| gap.split(": ").next()).collect();
    places.sort_unstable();
    assert_eq!(places, [4, 5].map(|below| format!("{}:{}", file!(), FIRST_LINE + below)), "{report}");
    assert!(report.gaps.iter().all(|gap| gap.contains("#[verifiable]")), "{report}");
}
