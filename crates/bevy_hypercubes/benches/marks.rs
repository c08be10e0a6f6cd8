//! What `#[verifiable]` costs a running game: the same systems, with the mark and without.

use std::hint::black_box;
use std::time::{Duration, Instant};

use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::ecs::system::ScheduleSystem;
use bevy::prelude::*;
use bevy_hypercubes::verifiable;

/// How many times a body is moved in one run. With few bodies, what each call of a system costs would show.
const MOVES: usize = 2_000_000;
const BODIES: [usize; 2] = [1, 10_000];

/// The best of so many runs counts.
const RUNS: usize = 15;

#[verifiable]
#[derive(Component)]
struct Velocity(Vec3);

trait Medium: Component {
    const DRAG: f32;
}

#[derive(Component)]
struct Air;

impl Medium for Air {
    const DRAG: f32 = 0.001;
}

/// Makes the two modules from one text.
macro_rules! twice {
    ($($item:item)*) => {
        mod marked {
            use super::*;
            $(#[verifiable] $item)*
        }

        mod unmarked {
            use super::*;
            $($item)*
        }
    };
}

twice! {
    fn rebound(speed: f32) -> f32 {
        0.8 * speed.abs() + 1.0
    }

    pub fn bounce(time: Res<Time>, mut bodies: Query<(&mut Transform, &mut Velocity)>) {
        for (mut place, mut velocity) in &mut bodies {
            velocity.0.y -= 9.8 * time.delta_secs();
            place.translation += velocity.0 * time.delta_secs();
            if place.translation.y < 0.0 {
                velocity.0.y = rebound(velocity.0.y);
            }
        }
    }

    pub fn sink<M: Medium>(time: Res<Time>, mut bodies: Query<(&mut Transform, &mut Velocity), With<M>>) {
        for (mut place, mut velocity) in &mut bodies {
            velocity.0.y = (velocity.0.y - 9.8 * time.delta_secs()) * (1.0 - M::DRAG);
            place.translation += velocity.0 * time.delta_secs();
        }
    }

    fn slowed<M: Medium>(speed: f32) -> f32 {
        speed * (1.0 - M::DRAG)
    }

    pub fn drift(time: Res<Time>, mut bodies: Query<(&mut Transform, &mut Velocity)>) {
        for (mut place, mut velocity) in &mut bodies {
            velocity.0.y = slowed::<Air>(velocity.0.y - 9.8 * time.delta_secs());
            place.translation += velocity.0 * time.delta_secs();
        }
    }
}

fn schedule<M>(system: impl IntoScheduleConfigs<ScheduleSystem, M>) -> Schedule {
    let mut schedule = Schedule::default();
    schedule.set_executor(SingleThreadedExecutor::new()).add_systems(system);
    schedule
}

fn world(bodies: usize) -> World {
    let (mut world, mut time) = (World::new(), Time::<()>::default());
    time.advance_by(Duration::from_secs(1) / 64);
    world.insert_resource(time);
    world.spawn_batch((0..bodies).map(|body| (Air, Transform::IDENTITY, Velocity(Vec3::splat((body % 16) as f32)))));
    world
}

/// The nanoseconds that it takes to move a body once.
fn measure(mut schedule: Schedule, bodies: usize) -> f64 {
    let mut world = world(bodies);
    schedule.run(&mut world);
    let start = Instant::now();
    (0..MOVES / bodies).for_each(|_| schedule.run(black_box(&mut world)));
    start.elapsed().as_secs_f64() * 1e9 / MOVES as f64
}

fn compare(name: &str, pair: impl Fn() -> [Schedule; 2]) {
    for bodies in BODIES {
        let mut best = [f64::INFINITY; 2];
        // The two take turns, so that a busy moment slows both.
        for _ in 0..RUNS {
            let times = pair().map(|schedule| measure(schedule, bodies));
            best = [best[0].min(times[0]), best[1].min(times[1])];
        }
        println!("| {name} | {bodies} | {:.2} ns | {:.2} ns | {:.2} |", best[0], best[1], best[0] / best[1]);
    }
}

fn main() {
    println!("| Code | Bodies | Marked | Unmarked | Ratio |\n|---|---|---|---|---|");
    compare("System and helper", || [schedule(marked::bounce), schedule(unmarked::bounce)]);
    compare("Generic system", || [schedule(marked::sink::<Air>), schedule(unmarked::sink::<Air>)]);
    compare("Generic helper", || [schedule(marked::drift), schedule(unmarked::drift)]);
}
