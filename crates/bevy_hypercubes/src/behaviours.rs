//! Stock behaviours as components of a spawner.
//!
//! Components have no order, so they are given one: the forces as they stand in this file, then
//! the spawner's own `behaviours`, then [`Move`] or [`SweptMove`], then [`Bounce`] or [`BounceBox`].

use bevy::prelude::*;
use hypercubes::scene::Behaviour;

/// A constant pull downwards, in units a second squared.
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component)]
pub struct Gravity(pub f32);

/// A pull of `strength / distance²` towards a point.
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component)]
pub struct Attractor {
    /// The point, in the world.
    pub at: Vec3,
    /// The pull at a distance of 1. A negative one pushes.
    pub strength: f32,
    /// Within about this distance the pull fades.
    pub softening: f32,
}

/// Steers towards a point.
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component)]
pub struct Homing {
    /// The point, in the world.
    pub target: Vec3,
    /// The speed that it tries to fly at.
    pub speed: f32,
    /// The most that the velocity changes in a second.
    pub steering: f32,
}

/// A constant push.
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq)]
#[reflect(Component)]
pub struct Force {
    /// In units a second squared.
    pub acceleration: Vec3,
    /// The zone that it acts in. Without one, it acts everywhere.
    pub zone: Option<String>,
    /// A signal that the push is multiplied by.
    pub signal: Option<String>,
}

/// Air or water, which drags a body towards its own velocity.
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq)]
#[reflect(Component)]
pub struct Wind {
    /// That of the air or the water.
    pub velocity: Vec3,
    /// About the share of the difference that a body loses in a second.
    pub drag: f32,
    /// The zone that it acts in. Without one, it acts everywhere.
    pub zone: Option<String>,
    /// A signal that the velocity is multiplied by.
    pub signal: Option<String>,
}

/// Loses about this share of the velocity in a second.
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component)]
pub struct Drag(pub f32);

/// Loses this much speed in a second, until the body rests.
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component)]
pub struct Friction(pub f32);

/// The highest speed.
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component)]
pub struct SpeedLimit(pub f32);

/// Adds the velocity to the position, after the forces and the spawner's own `behaviours`.
#[derive(Component, Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Component)]
pub struct Move;

/// Bounces off the level's colliders, last of all.
#[derive(Component, Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Component)]
pub struct Bounce {
    /// The body's own radius.
    pub radius: f32,
}

/// Takes the place of [`Move`], so that the bounce meets all that is on the way, however fast the body is.
#[derive(Component, Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Component)]
pub struct SweptMove;

/// Takes the place of [`Bounce`], for a 2D body that is a rectangle.
#[derive(Component, Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Component)]
pub struct BounceBox {
    /// The body's own width and height.
    pub size: Vec2,
}

pub(crate) type Stock =
    (Gravity, Attractor, Homing, Force, Wind, Drag, Friction, SpeedLimit, Move, SweptMove, Bounce, BounceBox);

pub(crate) fn register(app: &mut App) {
    app.register_type::<Stock>();
}

/// All the behaviours of a spawner whose own list is `listed`.
pub(crate) fn of(spawner: EntityRef, listed: Vec<Behaviour>) -> Vec<Behaviour> {
    let forces = [
        spawner.get().map(|&Gravity(pull)| Behaviour::Gravity(pull)),
        spawner.get().map(|&Attractor { at, strength, softening }| Behaviour::Attractor {
            at: at.to_array().into(),
            strength,
            softening,
        }),
        spawner.get().map(|&Homing { target, speed, steering }| Behaviour::Homing {
            target: target.to_array().into(),
            speed,
            steering,
        }),
        spawner.get().cloned().map(|Force { acceleration, zone, signal }| Behaviour::Force {
            acceleration: acceleration.to_array().into(),
            zone,
            signal,
        }),
        spawner.get().cloned().map(|Wind { velocity, drag, zone, signal }| Behaviour::Wind {
            velocity: velocity.to_array().into(),
            drag,
            zone,
            signal,
        }),
        spawner.get().map(|&Drag(rate)| Behaviour::Drag(rate)),
        spawner.get().map(|&Friction(loss)| Behaviour::Friction(loss)),
        spawner.get().map(|&SpeedLimit(limit)| Behaviour::SpeedLimit(limit)),
    ];
    let motion = [
        spawner.get().map(|SweptMove| Behaviour::SweptMove).or(spawner.get().map(|Move| Behaviour::Move)),
        (spawner.get().map(|&BounceBox { size }| Behaviour::BounceBox { size: size.to_array().into() }))
            .or(spawner.get().map(|&Bounce { radius }| Behaviour::Bounce { radius })),
    ];
    forces.into_iter().flatten().chain(listed).chain(motion.into_iter().flatten()).collect()
}
