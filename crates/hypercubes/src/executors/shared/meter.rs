//! Counts work, and stops it when time is up.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Instant;

/// Work between two looks at the clock: some tens of microseconds.
const INTERVAL: u64 = 30_000;

/// When an analysis has to stop.
#[derive(Clone, Debug, Default)]
pub(crate) struct Deadline {
    pub time: Option<Instant>,
    pub cancelled: Arc<AtomicBool>,
}

impl Deadline {
    /// One that passes after one of `parts` equal parts of the time that is left.
    pub fn share(&self, parts: u32) -> Deadline {
        let now = Instant::now();
        Deadline { time: self.time.map(|time| now + time.saturating_duration_since(now) / parts), ..self.clone() }
    }

    pub fn has_passed(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed) || self.time.is_some_and(|time| Instant::now() >= time)
    }
}

/// The work that an analysis has left.
///
/// Jobs that run at once are given their shares before any of them starts, so none depends on which ends first.
#[derive(Debug)]
pub(crate) struct Budget(AtomicU64);

impl Budget {
    pub fn new(work: u64) -> Budget {
        Budget(work.into())
    }

    pub fn left(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }

    /// One of `parts` equal parts of what is left.
    pub fn share(&self, parts: usize) -> u64 {
        self.left() / parts.max(1) as u64
    }

    pub fn spend(&self, work: u64) {
        _ = self.0.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| Some(left.saturating_sub(work)));
    }
}

/// Work in units of about a nanosecond. Unlike time, it is the same on every machine.
#[derive(Debug)]
pub(crate) struct Meter<'a> {
    deadline: &'a Deadline,
    pub work: u64,
    /// The work after which it counts as late.
    pub limit: u64,
    /// The same, but it binds each job that is done within this one too.
    ceiling: u64,
    next_look: u64,
    is_late: bool,
}

impl Meter<'_> {
    pub fn new(deadline: &Deadline) -> Meter<'_> {
        Meter::with_ceiling(deadline, u64::MAX)
    }

    /// One that is late after `ceiling` work, whatever its limit is set to.
    pub fn with_ceiling(deadline: &Deadline, ceiling: u64) -> Meter<'_> {
        Meter { deadline, work: 0, limit: u64::MAX, ceiling, next_look: 0, is_late: false }
    }

    /// Does a job that is late after `limit` work of its own.
    pub fn within<T>(&mut self, limit: u64, job: impl FnOnce(&mut Meter) -> T) -> T {
        let mut part = Meter { limit, ..Meter::with_ceiling(self.deadline, self.ceiling.saturating_sub(self.work)) };
        let result = job(&mut part);
        (self.work, self.next_look) = (self.work + part.work, 0);
        result
    }

    #[inline(always)]
    pub fn spend(&mut self, work: usize) {
        self.work += work as u64;
    }

    #[inline(always)]
    pub fn is_late(&mut self) -> bool {
        if self.work >= self.next_look {
            self.next_look = self.work + INTERVAL;
            self.is_late = self.work > self.limit || self.work >= self.ceiling || self.deadline.has_passed();
        }
        self.is_late
    }
}
