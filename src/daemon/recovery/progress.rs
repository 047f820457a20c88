//! How the store is doing, as the writer tells every other thread.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::daemon::observe::health::StoreHealth;

/// A store that is silent for longer counts as failing, even if it has given no error yet.
const PATIENCE: Duration = Duration::from_secs(2);

#[derive(Default)]
pub struct Count(AtomicU64);

impl Count {
    pub fn add(&self, more: usize) {
        self.0.fetch_add(more as u64, Relaxed);
    }

    pub fn set(&self, value: usize) {
        self.0.store(value as u64, Relaxed);
    }

    pub fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

pub struct Counters {
    epoch: Instant,
    /// Milliseconds after the epoch at which the writer last got on.
    last_step: AtomicU64,
    pub(super) has_error: AtomicBool,
    pub(super) batches: Count,
    pub(super) kept: Count,
    pub(super) written: Count,
    pub(super) late: Count,
    pub(super) failed: Count,
    pub(super) fenced: Count,
    pub(super) failures: Count,
    pub(super) restored: Count,
    pub(super) set_aside: Count,
}

impl Default for Counters {
    fn default() -> Self {
        let [
            batches,
            kept,
            written,
            late,
            failed,
            fenced,
            failures,
            restored,
            set_aside,
        ] = Default::default();
        let (epoch, last_step, has_error) =
            (Instant::now(), AtomicU64::new(0), AtomicBool::new(false));
        Self {
            epoch,
            last_step,
            has_error,
            batches,
            kept,
            written,
            late,
            failed,
            fenced,
            failures,
            restored,
            set_aside,
        }
    }
}

impl Counters {
    pub(super) fn step(&self) {
        let millis = u64::try_from(self.epoch.elapsed().as_millis());
        self.last_step.store(millis.unwrap_or(u64::MAX), Relaxed);
    }

    pub(super) fn is_silent_for(&self, time: Duration) -> bool {
        self.epoch.elapsed() > Duration::from_millis(self.last_step.load(Relaxed)) + time
    }

    pub(super) fn is_failing(&self) -> bool {
        self.has_error.load(Relaxed) || self.is_silent_for(PATIENCE)
    }

    pub fn progress(&self) -> StoreHealth {
        StoreHealth {
            is_failing: self.is_failing(),
            failures: self.failures.get(),
            kept: self.kept.get(),
            written: self.written.get(),
            late: self.late.get(),
            failed: self.failed.get(),
            fenced: self.fenced.get(),
            restored: self.restored.get(),
            set_aside: self.set_aside.get(),
        }
    }
}
