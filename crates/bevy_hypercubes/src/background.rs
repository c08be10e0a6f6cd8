//! Work on a thread of its own. Bevy's pools are too small to share with an analysis.

use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;

use bevy::tasks::AsyncComputeTaskPool;
use hypercubes::{Cancel, Error};

/// Where a job leaves its latest result.
pub struct Outbox<T>(Arc<Mutex<Option<Result<T, Error>>>>);

impl<T> Outbox<T> {
    fn swap(&self, new: Option<Result<T, Error>>) -> Option<Result<T, Error>> {
        std::mem::replace(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner), new)
    }

    pub(crate) fn post(&self, result: T) {
        self.swap(Some(Ok(result)));
    }
}

/// Dropping it cancels it.
pub struct Job<T> {
    outbox: Outbox<T>,
    thread: Option<JoinHandle<()>>,
    pub(crate) cancel: Cancel,
}

impl<T: Send + 'static> Job<T> {
    /// Starts `work`. A thread that cannot be started comes as an error.
    pub fn start(work: impl FnOnce(&Cancel, &Outbox<T>) -> Result<T, Error> + Send + 'static) -> Job<T> {
        let (outbox, cancel) = (Outbox(Arc::default()), Cancel::default());
        let (inside, switch) = (Outbox(outbox.0.clone()), cancel.clone());
        let thread = std::thread::Builder::new()
            .name("hypercubes".into())
            .spawn(move || _ = inside.swap(Some(work(&switch, &inside))));
        let thread =
            thread.map_err(|error| outbox.swap(Some(Err(Error::new(format!("cannot start a thread: {error}")))))).ok();
        Job { outbox, thread, cancel }
    }

    /// What it has posted since the last call, and whether that was its last. A panic comes as an error.
    pub(crate) fn poll(&mut self) -> (Option<Result<T, Error>>, bool) {
        if let Some(Err(panic)) = self.thread.take_if(|thread| thread.is_finished()).map(JoinHandle::join) {
            let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            return (
                Some(Err(Error::new(format!(
                    "the check failed inside Hypercubes: {}",
                    cause.unwrap_or("no cause is given")
                )))),
                true,
            );
        }
        (self.outbox.swap(None), self.thread.is_none())
    }

    /// Takes a job that posts nothing on its way out of `slot` once it has ended, and returns its result.
    pub fn finish(slot: &mut Option<Job<T>>) -> Option<Result<T, Error>> {
        slot.as_mut()?.poll().0.inspect(|_| *slot = None)
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

/// Drops a value on another thread. Freeing a report of very many regions would hold up a frame.
pub fn drop_later(value: impl Send + 'static) {
    if let Some(pool) = AsyncComputeTaskPool::try_get() {
        pool.spawn(async move { drop(value) }).detach();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_comes_back_as_an_error() {
        let mut job = Job::<()>::start(|_, _| panic!("out of cheese"));
        let error = std::iter::repeat_with(|| job.poll()).find_map(|(result, _)| result).unwrap().unwrap_err();
        assert!(error.message().contains("out of cheese"));
    }
}
