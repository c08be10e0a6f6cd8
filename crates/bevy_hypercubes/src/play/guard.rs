//! Keeps an app whole when one of its systems panics.
//!
//! A game that has one body may unwrap `single()`, which fails as soon as two are played at once. Bevy drops every
//! schedule that a panic unwinds through, so each is run from a stand-in that catches it.

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::prelude::*;

#[derive(Default)]
pub(super) struct Guard {
    schedules: Vec<Arc<Mutex<Schedule>>>,
    /// The message of the first panic that has not been taken.
    panic: Arc<Mutex<Option<String>>>,
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Guard {
    pub fn new(world: &mut World) -> Guard {
        let mut guard = Guard::default();
        let Some(mut schedules) = world.get_resource_mut::<Schedules>() else { return guard };
        for (_, schedule) in schedules.iter_mut().filter(|(_, schedule)| schedule.systems_len() > 0) {
            let real = Arc::new(Mutex::new(std::mem::replace(schedule, Schedule::new(schedule.label()))));
            guard.schedules.push(real.clone());
            let first = guard.panic.clone();
            schedule.set_executor(SingleThreadedExecutor::new()).add_systems(move |world: &mut World| {
                let mut real = lock(&real);
                let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| real.run(world))) else { return };
                // The executor was stopped half way, and cannot run again.
                real.set_executor(SingleThreadedExecutor::new());
                let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
                lock(&first).get_or_insert_with(|| text.unwrap_or("no message").to_owned());
            });
        }
        guard
    }

    pub fn take_panic(&self) -> Option<String> {
        lock(&self.panic).take()
    }

    /// Gives the app its own schedules back.
    pub fn remove(self, world: &mut World) {
        self.schedules.iter().for_each(|real| world.add_schedule(std::mem::take(&mut *lock(real))));
    }
}
