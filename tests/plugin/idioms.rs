//! The Rust that games are written in.

use std::ops::{Add, Mul};

use bevy::prelude::*;
use bevy_hypercubes::prelude::*;

use crate::track::{Speed, assert_border, drive, track};

#[verifiable]
#[derive(Resource)]
struct Fans(Vec<f32>);

#[test]
fn closures_and_iterators_over_the_levels_data() {
    #[verifiable]
    fn blow(time: Res<Time>, fans: Res<Fans>, mut carts: Query<(&mut Transform, &Speed)>) {
        let is_on = |push: &f32| *push > 0.0;
        let wind: f32 = fans.0.iter().copied().filter(is_on).enumerate().map(|(rank, push)| rank as f32 * push).sum();
        carts.iter_mut().for_each(|(mut place, speed)| place.translation.x += (speed.0 + wind) * time.delta_secs());
    }
    assert_border(track((), blow).insert_resource(Fans(vec![9.0, -4.0, 1.0, 0.5])), 3.0);
}

#[test]
fn a_list_that_is_indexed_by_where_the_body_is() {
    #[verifiable]
    fn roll(time: Res<Time>, fans: Res<Fans>, mut carts: Query<(&mut Transform, &Speed)>) {
        for (mut place, speed) in &mut carts {
            let gain = fans.0.get((place.translation.x / 2.0) as usize).copied().unwrap_or(1.0);
            place.translation.x += speed.0 * gain * time.delta_secs();
        }
    }
    // Two metres at half the speed, two at twice and one at once are as long as six.
    assert_border(track((), roll).insert_resource(Fans(vec![0.5, 2.0])), 6.0);
}

#[test]
fn an_array_that_repeats_a_constant() {
    #[verifiable]
    fn roll(time: Res<Time>, mut carts: Query<(&mut Transform, &Speed)>) {
        for (mut place, speed) in &mut carts {
            for push in [Vec3::X; 2] {
                place.translation += push * speed.0 * time.delta_secs();
            }
        }
    }
    assert_border(&mut track((), roll), 2.5);
}

#[test]
fn an_enum_with_data() {
    #[verifiable]
    #[derive(Component, Clone, Copy)]
    enum Engine {
        Warming { ticks_left: u32 },
        Running(f32),
    }
    #[verifiable]
    fn run(time: Res<Time>, mut carts: Query<(&mut Transform, &mut Engine, &Speed)>) {
        for (mut place, mut engine, speed) in &mut carts {
            match &mut *engine {
                Engine::Warming { ticks_left: 1 } => *engine = Engine::Running(speed.0 * 4.0),
                Engine::Warming { ticks_left } => *ticks_left -= 1,
                Engine::Running(pace) => place.translation.x += *pace * time.delta_secs(),
            }
        }
    }
    assert_border(&mut track(Engine::Warming { ticks_left: 32 }, run), 2.5);
}

trait Drive: Component {
    fn gain(&self) -> f32;
}

#[verifiable]
#[derive(Component, Clone)]
struct Sail(f32);

#[verifiable]
#[derive(Component, Clone)]
struct Pedals;

#[verifiable]
impl Drive for Sail {
    fn gain(&self) -> f32 {
        self.0
    }
}

#[verifiable]
impl Drive for Pedals {
    fn gain(&self) -> f32 {
        0.5
    }
}

#[verifiable]
fn propel<D: Drive>(time: Res<Time>, mut carts: Query<(&mut Transform, &Speed, &D)>) {
    for (mut place, speed, drive) in &mut carts {
        place.translation.x += speed.0 * drive.gain() * time.delta_secs();
    }
}

#[test]
fn each_instance_of_a_generic_system() {
    let systems = || (propel::<Sail>, propel::<Pedals>).chain();
    assert_border(&mut track(Pedals, systems()), 10.0);
    assert_border(&mut track((Sail(1.5), Pedals), systems()), 2.5);
}

#[verifiable]
#[derive(Clone, Copy)]
struct Gain(f32);

/// Gains are compounded.
#[verifiable]
impl Add for Gain {
    type Output = Gain;

    fn add(self, other: Gain) -> Gain {
        Gain(self.0 + other.0 + self.0 * other.0)
    }
}

#[verifiable]
impl Mul<Gain> for f32 {
    type Output = f32;

    fn mul(self, gain: Gain) -> f32 {
        self.mul_add(gain.0, self)
    }
}

#[test]
fn the_games_own_operators() {
    #[verifiable]
    fn roll(time: Res<Time>, mut carts: Query<(&mut Transform, &Speed)>) {
        for (mut place, speed) in &mut carts {
            place.translation.x += speed.0 * (Gain(1.0) + Gain(0.25)) * time.delta_secs();
        }
    }
    assert_border(&mut track((), roll), 2.0);
}

#[verifiable]
#[derive(Component)]
struct Belt(f32);

#[test]
fn question_marks_on_results_and_options() {
    #[verifiable]
    fn surplus(speed: f32) -> Option<f32> {
        let enough = (speed > 7.0).then_some(speed)?;
        Some(enough - 1.0)
    }
    #[verifiable]
    fn convey(time: Res<Time>, belts: Query<&Belt>, mut carts: Query<(&mut Transform, &Speed)>) -> Result {
        let belt = belts.single()?;
        for (mut place, speed) in &mut carts {
            place.translation.x += surplus(speed.0 + belt.0).unwrap_or(0.0) * time.delta_secs();
        }
        Ok(())
    }
    let mut app = track((), convey);
    app.world_mut().spawn(Belt(3.0));
    assert_border(&mut app, 4.0);
}

#[test]
fn a_set_of_queries_that_overlap() {
    type Places<'w, 's> =
        (Query<'w, 's, &'static Transform, With<Belt>>, Query<'w, 's, &'static mut Transform, With<Speed>>);
    #[verifiable]
    fn convey(time: Res<Time>, mut places: ParamSet<Places>) {
        let slope: f32 = places.p0().iter().map(|belt| belt.translation.y).sum();
        for mut place in &mut places.p1() {
            place.translation.x += slope * time.delta_secs();
        }
    }
    let mut app = track((), (convey, drive).chain());
    app.world_mut().spawn_batch([0.5, 1.5].map(|height| (Belt(0.0), Transform::from_xyz(0.0, height, 0.0))));
    assert_border(&mut app, 3.0);
}

#[test]
fn an_entity_that_the_body_points_at() {
    #[verifiable]
    #[derive(Component, Clone)]
    struct Rides(Entity);
    #[verifiable]
    fn convey(time: Res<Time>, belts: Query<&Belt>, mut carts: Query<(&mut Transform, &Rides)>) {
        for (mut place, rides) in &mut carts {
            let Ok(belt) = belts.get(rides.0) else { continue };
            place.translation.x += belt.0 * time.delta_secs();
        }
    }
    let mut app = crate::app(HypercubesPlugin);
    let world = app.add_systems(FixedUpdate, (convey, drive).chain()).world_mut();
    let belts = [4.0, -2.0, 1.0].map(|pace| world.spawn(Belt(pace)).id());
    world.spawn((crate::track::cart(), Prototype::new((Speed(0.0), Rides(belts[1])))));
    assert_border(&mut app, 7.0);
}
