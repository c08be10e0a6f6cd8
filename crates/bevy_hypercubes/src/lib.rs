//! Proves what a Bevy game's physics loop does, for every spawn in a range.
//!
//! Spawn a [`Spawner`] with ranges and checks. Its bodies are moved either by the plugin, with
//! stock behaviours and rules, or by the game's own systems, marked [`verifiable`] and tied to it by
//! a [`Prototype`]. Results arrive in its [`Verdicts`]. For a test or CI there is [`verify_app`].
//!
//! ```
//! use bevy::prelude::*;
//! use bevy_hypercubes::prelude::*;
//!
//! let mut app = App::new();
//! app.add_plugins((MinimalPlugins, HypercubesPlugin));
//! let lands = Property::Reach { within: Span::Seconds(2.0), goal: "pos.y < 0.0".into(), avoid: None };
//! let stone = Spawner::new("stone").with_var("pos.x", 0.0).with_var("pos.y", 1.0..=10.0);
//! app.world_mut().spawn((stone.with_check(Check::new("lands", lands)), Gravity(9.8), Move));
//!
//! let report = verify_app(&mut app, &Options::default());
//! assert_eq!(report.exit_code(), 0, "{report}");
//! ```
//!
//! # Symptoms
//!
//! - **No bodies appear.** The plugin spawns them only if the spawner has an `interval`.
//! - **A check is sampled, and not proved.** Read the report's `gaps`. Mend each, or vouch for a system
//!   with [`AssumeHarmless`].
//! - **The level is not there yet.** Say what to wait for with [`Headless::verify_when`].
//! - **A variable "is not used".** Variables are named after components: see [`Prototype`].
//! - **A physics engine moves the body.** That is outside the proof, so the check is sampled.

// The macro names this crate, also when it is used inside it.
extern crate self as bevy_hypercubes;

mod asset;
// The editor shares it.
#[doc(hidden)]
pub mod background;
mod behaviours;
mod bodies;
mod headless;
mod level;
mod native;
mod placement;
mod play;
mod settle;
mod trial;
mod verdicts;

use bevy::app::{FixedMainScheduleOrder, MainScheduleOrder};
use bevy::ecs::reflect::ReflectComponent;
use bevy::ecs::schedule::{ScheduleLabel, SingleThreadedExecutor};
use bevy::prelude::*;

pub use asset::{LevelAsset, LevelFile};
pub use behaviours::{
    Attractor, Bounce, BounceBox, Drag, Force, Friction, Gravity, Homing, Move, SpeedLimit, SweptMove, Wind,
};
/// Makes a system, a helper function, an `impl` block, a struct or an enum part of what is proved.
///
/// The item stays as it is, and as fast. Put the mark above a type's `derive`, or on a whole `mod { … }`. What cannot
/// be modelled is unknown, and is a gap only for a check that depends on it.
pub use bevy_hypercubes_macros::verifiable;
pub use bodies::{Body, MoveBodies, spawn_body};
pub use headless::{Headless, export_scene, verify_app};
pub use hypercubes;
use hypercubes::scene::{Collider, Spawner, Tiles, Zone};
pub use level::{Definitions, Level, Signals};
pub use native::{AssumeHarmless, Divergence, Monitor, Prototype};
pub use verdicts::{CheckSettings, CheckState, Verdicts};

#[doc(hidden)]
pub use native::macro_support as __macro_support;

/// What most games need.
pub mod prelude {
    pub use hypercubes::scene::{Behaviour, Check, Collider, Launch, Property, Shape, Span, Spawner, Zone};
    pub use hypercubes::{Options, Outcome, Verdict};

    pub use crate::{
        AssumeHarmless, Attractor, Body, Bounce, Drag, Friction, Gravity, Headless, Homing, HypercubesPlugin,
        LevelFile, Move, Prototype, SpeedLimit, Verdicts, verifiable, verify_app,
    };
}

/// Runs at the end of a frame, when the game's schedules are at rest and can be looked into.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct AfterFrame;

/// Runs at the end of a fixed tick. A body that is spawned here has all of its first tick ahead.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct AfterTick;

/// Loads levels, spawns and moves bodies, and runs checks in the background.
///
/// It needs no more than `MinimalPlugins`. To load a [`LevelFile`], add `AssetPlugin` before it.
#[derive(Clone, Copy, Debug, Default)]
pub struct HypercubesPlugin;

impl Plugin for HypercubesPlugin {
    fn build(&self, app: &mut App) {
        app.register_type::<Spawner>().register_type_data::<Spawner, ReflectComponent>();
        app.register_type::<Collider>().register_type_data::<Collider, ReflectComponent>();
        app.register_type::<Zone>().register_type_data::<Zone, ReflectComponent>();
        app.register_type::<Tiles>().register_type_data::<Tiles, ReflectComponent>();
        app.register_type::<Definitions>().register_type::<Signals>().register_type::<Transform>();
        behaviours::register(app);
        native::watch_schedules(app.world_mut());
        asset::register(app);

        app.init_resource::<Level>().init_resource::<CheckSettings>();
        app.world_mut().resource_mut::<MainScheduleOrder>().insert_after(Last, AfterFrame);
        app.world_mut().resource_mut::<FixedMainScheduleOrder>().insert_after(FixedLast, AfterTick);
        // Their systems run one after another, so handing them to other threads would only add waiting.
        for label in [AfterFrame.intern(), AfterTick.intern()] {
            app.edit_schedule(label, |schedule| _ = schedule.set_executor(SingleThreadedExecutor::new()));
        }
        // With nothing to move, handing the system to another thread would cost as much as a small game's whole tick.
        let move_bodies = bodies::move_bodies.run_if(any_with_component::<bodies::Simulated>);
        app.add_systems(FixedUpdate, move_bodies.in_set(MoveBodies));
        if cfg!(debug_assertions) {
            app.init_resource::<Monitor>();
        }
        app.add_systems(AfterTick, (native::compare_bodies::<false>, bodies::spawn_on_time::<false>).chain());
        app.add_systems(
            AfterFrame,
            (
                native::compare_bodies::<true>,
                bodies::spawn_on_time::<true>,
                asset::spawn_levels,
                level::survey,
                verdicts::update,
            )
                .chain(),
        );
    }

    /// By now other plugins have added their schedules.
    fn cleanup(&self, app: &mut App) {
        native::watch_schedules(app.world_mut());
    }
}
