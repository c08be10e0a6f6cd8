//! A value that is worked out on another thread, again whenever its input changes.

use std::sync::Arc;

use bevy_hypercubes::background::{Job, drop_later};
use hypercubes::{Cancel, Error};

/// One job runs at a time, so a drag does not pile them up. Dropping it cancels that job.
pub(crate) struct Background<Input, Output> {
    /// The input of the latest job.
    input: Option<Input>,
    job: Option<Job<Output>>,
}

impl<Input, Output> Default for Background<Input, Output> {
    fn default() -> Self {
        Background { input: None, job: None }
    }
}

impl<Input: Clone + PartialEq + Send + 'static, Output: Send + 'static> Background<Input, Output> {
    /// Starts `work` if `input` is new and no job runs. Returns the result of a job that has just ended.
    pub fn update(
        &mut self,
        input: &Input,
        work: fn(Input, &Cancel) -> Result<Output, Error>,
    ) -> Option<Result<Output, Error>> {
        let result = Job::finish(&mut self.job);
        if self.job.is_none() && self.input.as_ref() != Some(input) {
            let copy = self.input.insert(input.clone()).clone();
            self.job = Some(Job::start(move |cancel, _| work(copy, cancel)));
        }
        result
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }
}

/// A shared value that is equal only to itself, so that comparing it costs nothing.
pub(crate) struct Same<T: Send + Sync + 'static>(pub Arc<T>);

impl<T: Send + Sync> Drop for Same<T> {
    fn drop(&mut self) {
        if Arc::strong_count(&self.0) == 1 {
            drop_later(self.0.clone());
        }
    }
}

impl<T: Send + Sync> Clone for Same<T> {
    fn clone(&self) -> Self {
        Same(self.0.clone())
    }
}

impl<T: Send + Sync> PartialEq for Same<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}
