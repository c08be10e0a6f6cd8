//! Many systems with no order. The proof has to cover each order, also one that the game does not happen to take.

use bevy::prelude::*;
use bevy_hypercubes::prelude::*;

use crate::only_check;
use crate::track::{Speed, drive, spawner, track};

#[derive(SystemSet, Debug, Clone, PartialEq, Eq, Hash)]
struct Gated;

#[verifiable]
mod game {
    use super::*;

    /// Each system that runs adds its digit.
    #[derive(Resource, Default)]
    pub struct Trail(pub f32);

    #[derive(Resource)]
    pub struct Forbidden(pub f32);

    macro_rules! digits {
        ($($name:ident $digit:literal)*) => {$(
            #[verifiable]
            pub fn $name(mut trail: ResMut<Trail>) {
                trail.0 = trail.0 * 10.0 + $digit;
            }
        )*};
    }
    digits!(one 1.0 two 2.0 three 3.0 four 4.0 five 5.0);

    pub fn is_first(trail: Res<Trail>) -> bool {
        trail.0 == 0.0
    }

    pub fn punish(mut trail: ResMut<Trail>, forbidden: Res<Forbidden>, mut speeds: Query<&mut Speed>) {
        for mut speed in &mut speeds {
            if trail.0 == forbidden.0 {
                speed.0 = 0.0;
            }
        }
        trail.0 = 0.0;
    }
}
use game::*;

/// A game whose carts all arrive, unless the systems of `FixedPreUpdate` leave this trail.
fn forbidding(trail: f32) -> App {
    let mut app = track((), (punish, drive).chain());
    app.init_resource::<Trail>().insert_resource(Forbidden(trail));
    spawner(&mut app).vars.set("speed", 7.0..=8.0);
    app
}

#[track_caller]
fn is_proved(app: &mut App) -> bool {
    let report = only_check(app);
    assert!(report.gaps.is_empty(), "{report}");
    report.outcome == Outcome::Proved
}

#[test]
fn each_order_of_five_systems_is_covered() {
    for trail in [12345.0, 54321.0, 31524.0, 45132.0] {
        assert!(!is_proved(forbidding(trail).add_systems(FixedPreUpdate, (one, two, three, four, five))), "{trail}");
    }
    assert!(is_proved(forbidding(54322.0).add_systems(FixedPreUpdate, (one, two, three, four, five))));
}

#[test]
fn an_order_that_the_schedule_rules_out_is_not() {
    let systems = || ((one, two).chain(), three, four);
    assert!(!is_proved(forbidding(4132.0).add_systems(FixedPreUpdate, systems())));
    assert!(is_proved(forbidding(4321.0).add_systems(FixedPreUpdate, systems())));
}

#[test]
fn a_set_is_asked_once_in_each_order() {
    for trail in [123.0, 231.0, 3.0] {
        let mut app = forbidding(trail);
        app.configure_sets(FixedPreUpdate, Gated.run_if(is_first));
        assert!(!is_proved(app.add_systems(FixedPreUpdate, ((one, two).in_set(Gated), three))), "{trail}");
    }
}

#[test]
fn a_system_may_run_between_another_and_its_sync_point() {
    #[derive(Component)]
    struct Parked;
    #[verifiable]
    fn park(mut commands: Commands, mut carts: Query<(Entity, &mut Transform), With<Speed>>) {
        for (cart, mut place) in &mut carts {
            place.translation.y = 1.0;
            commands.entity(cart).insert(Parked);
        }
    }
    #[verifiable]
    fn tow(mut carts: Query<(&Transform, &mut Speed), Without<Parked>>) {
        for (place, mut speed) in &mut carts {
            if place.translation.y > 0.5 && (speed.0 - 7.3125).abs() < 1e-4 {
                speed.0 = 0.0;
            }
        }
    }
    let systems = ((park, one).chain(), (two, three, four).chain(), tow);
    assert!(!is_proved(forbidding(0.5).add_systems(FixedPreUpdate, systems)));
}
