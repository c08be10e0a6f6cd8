//! The game's own systems as rules.
//!
//! `#[verifiable]` leaves the text of each system in a registry. [`schedules`] records which
//! systems the app runs, and in what order. [`extraction`] writes, for one kind of body, a rule for
//! each system that moves it, and [`gaps`] names all else that might.

#[doc(hidden)]
mod data;
#[doc(hidden)]
mod definitions;
mod extraction;
mod gaps;
#[doc(hidden)]
mod inputs;
#[doc(hidden)]
mod modelled;
mod monitor;
mod schedules;

use std::sync::Arc;

use bevy::prelude::*;
use hypercubes::Simulator;

pub(crate) use extraction::{Extraction, extract};
pub use gaps::AssumeHarmless;
pub(crate) use monitor::compare_bodies;
pub use monitor::{Divergence, Monitor};
pub(crate) use schedules::watch_schedules;

use crate::Body;

/// What the macro's output names. None of it is part of the public interface.
pub mod macro_support {
    pub use inventory;

    pub use super::data::Data;
    pub use super::definitions::{Definitions, Helper, Methods};
    pub use super::inputs::{Fetch, Input, Part, System, system_id};
    pub use super::modelled::Modelled;
}

/// The components of a spawner's bodies, which the game's [`verifiable`](crate::verifiable) systems move.
///
/// The spawner's variables give fields other values, or ranges. They are named after what they set:
///
/// | Variable | Sets |
/// |---|---|
/// | `pos.x`, `pos.y`, `pos.z` | `Transform::translation`. With no `pos.z`, `pos` is a `Vec2` |
/// | `velocity.x` | `x` of the only field of `Velocity(Vec2)` |
/// | `ball_bounces` | the field `bounces` of `Ball` |
/// | `tuning_gravity` | the field `gravity` of the resource `Tuning`, in checks alone |
///
/// Conditions can also read `despawned`. The bundle is inspected in an empty world, so add sprites
/// and sounds in an observer of `Add<Body>`.
#[derive(Component, Clone)]
pub struct Prototype(Arc<dyn Fn(&mut EntityWorldMut) + Send + Sync>);

impl Prototype {
    /// Bodies that have this bundle, and a `Transform`.
    pub fn new(bundle: impl Bundle + Clone) -> Prototype {
        Prototype(Arc::new(move |entity| _ = entity.insert(bundle.clone()).insert_if_new(Transform::IDENTITY)))
    }
}

/// Spawns a body with the components of the prototype and the values of its state 0.
pub(crate) fn spawn(
    world: &mut World,
    prototype: &Prototype,
    extraction: Arc<Extraction>,
    simulator: Simulator,
    body: Body,
) -> Entity {
    let mut entity = world.spawn_empty();
    prototype.0(&mut entity);
    let run = body.run().clone();
    let values: Vec<_> = simulator.variables().zip(run.values()).collect();
    for part in &extraction.parts {
        if let Some(mut data) = (part.read)(entity.as_readonly()) {
            data.each_variable(&extraction.names, |name, old| {
                values.iter().find(|(known, _)| *known == name).map_or(old, |(_, new)| *new)
            });
            (part.write)(&mut entity, &data);
        }
    }
    let entity = entity.insert(body).id();
    if let Some(mut monitor) = world.get_resource_mut::<Monitor>() {
        monitor.follow(entity, extraction, simulator, run);
    }
    entity
}
