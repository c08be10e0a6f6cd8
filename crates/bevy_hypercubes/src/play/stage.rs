//! An app that is stepped by hand, and whose world is put back between plays.

use std::time::Duration;

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;

use super::snapshot::Snapshot;
use crate::{AfterFrame, AfterTick};

/// How far one update takes the app.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Step {
    /// One timestep, with exactly one fixed tick in it.
    Tick,
    /// Exactly this much virtual time, with the fixed ticks that fall into it.
    Frame(Duration),
}

/// An app whose clock has been taken over. Dropping the stage puts the world and the clock back.
pub(crate) struct Stage<'a> {
    app: &'a mut App,
    snapshot: Snapshot,
    /// The plugin's own schedules, which would spawn bodies and survey the level in the middle of a play.
    paused: Vec<Schedule>,
}

impl<'a> Stage<'a> {
    /// Remembers the world as it is. The app should have run its startup schedules.
    pub fn new(app: &'a mut App) -> Stage<'a> {
        let paused = app.world_mut().get_resource_mut::<Schedules>().map_or(Vec::new(), |mut schedules| {
            [schedules.remove(AfterFrame), schedules.remove(AfterTick)].into_iter().flatten().collect()
        });
        Stage { snapshot: Snapshot::new(app.world_mut()), app, paused }
    }

    pub fn world(&mut self) -> &mut World {
        self.app.world_mut()
    }

    /// Updates the app once. The clock is set anew each time, as the game may slow or pause it.
    pub fn step(&mut self, step: Step) {
        let world = self.app.world_mut();
        let delta = match step {
            Step::Frame(delta) => delta,
            Step::Tick => world.get_resource_mut::<Time<Fixed>>().map_or(Duration::ZERO, |mut fixed| {
                fixed.discard_overstep(Duration::MAX);
                fixed.timestep()
            }),
        };
        // The real clock's first update takes no time.
        if let Some(mut real) = world.get_resource_mut::<Time<Real>>().filter(|real| real.last_update().is_none()) {
            real.update_with_duration(Duration::ZERO);
        }
        if let Some(mut time) = world.get_resource_mut::<Time<Virtual>>() {
            time.unpause();
            time.set_relative_speed_f64(1.0);
            time.set_max_delta(Duration::MAX);
        }
        if let Some(mut strategy) = world.get_resource_mut::<TimeUpdateStrategy>() {
            *strategy = TimeUpdateStrategy::ManualDuration(delta);
        }
        self.app.update();
    }

    /// For each remembered entity that has been despawned, the one that stands in for it.
    pub fn renamed(&self) -> &EntityHashMap<Entity> {
        &self.snapshot.renamed
    }

    /// Despawns what has appeared, and puts back the remembered world, with its clocks.
    pub fn restore(&mut self) {
        // Systems learn of added and removed components on their next run. A physics engine needs that to keep up,
        // but what the game makes of it, such as the loss of a life, is not to be part of the next play.
        if self.snapshot.restore(self.app.world_mut()) {
            self.step(Step::Tick);
            self.snapshot.restore(self.app.world_mut());
        }
    }

    /// Whether a play has cost the game an observer, so that no later one shows what the game does.
    pub fn is_spoilt(&self) -> bool {
        self.snapshot.is_spoilt
    }

    /// What could not be put back so far, a phrase each, such as "`Inventory`, which is not `Clone`".
    pub fn lost(&self) -> impl Iterator<Item = &str> {
        self.snapshot.lost.iter().map(String::as_str)
    }
}

impl Drop for Stage<'_> {
    fn drop(&mut self) {
        // An app that has panicked has lost the schedules that it was running.
        if !std::thread::panicking() {
            self.restore();
            self.paused.drain(..).for_each(|schedule| self.app.world_mut().add_schedule(schedule));
        }
    }
}

/// Sets what the virtual and the fixed clock say has elapsed. The next fixed tick is a whole timestep away.
pub(crate) fn set_elapsed(world: &mut World, elapsed: Duration) {
    fn set<T: Copy + Default + Send + Sync + 'static>(world: &mut World, elapsed: Duration) {
        let Some(mut old) = world.get_resource_mut::<Time<T>>() else { return };
        // A clock cannot run backwards, so this is a new one.
        let mut new = Time::new_with(*old.context());
        new.set_wrap_period(old.wrap_period());
        new.advance_to(elapsed.saturating_sub(old.delta()));
        new.advance_to(elapsed);
        *old = new;
    }
    [set::<()>, set::<Virtual>, set::<Fixed>].into_iter().for_each(|set| set(world, elapsed));
    if let Some(mut fixed) = world.get_resource_mut::<Time<Fixed>>() {
        fixed.discard_overstep(Duration::MAX);
    }
}
