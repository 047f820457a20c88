//! Time as the core sees it: a value that is handed in, and timers that are data.

pub mod schedule;

use std::cell::Cell;
use std::ops::Add;
use std::time::Duration;

use crate::config::{Timer, Timers};

/// Nanoseconds since whoever drives the engine began to count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(u64);

impl Time {
    pub const ZERO: Self = Self(0);

    pub fn since(self, earlier: Self) -> Duration {
        Duration::from_nanos(self.0.saturating_sub(earlier.0))
    }
}

impl Add<Duration> for Time {
    type Output = Self;

    fn add(self, duration: Duration) -> Self {
        let nanoseconds = u64::try_from(duration.as_nanos()).unwrap_or(u64::MAX);
        Self(self.0.saturating_add(nanoseconds))
    }
}

/// A limit on how often something happens, kept as the time until which it has been spent.
#[derive(Clone, Copy, Default)]
pub struct Budget {
    spent_until: Time,
}

impl Budget {
    /// What is left after spending `cost`. `None` if that would reach more than `burst` ahead.
    pub fn after(self, cost: Duration, burst: Duration, now: Time) -> Option<Self> {
        let spent_until = self.spent_until.max(now) + cost;
        (spent_until <= now + burst).then_some(Self { spent_until })
    }
}

/// The time for one step of one machine.
///
/// It notes the earliest deadline that it has started or been asked about. The machine is woken
/// then, and asks about all its countdowns; so stopping a timer costs nothing, and none is forgotten.
pub struct Clock<'a> {
    now: Time,
    timers: &'a Timers,
    earliest: Cell<Option<Time>>,
}

impl<'a> Clock<'a> {
    pub fn new(now: Time, timers: &'a Timers) -> Self {
        Self {
            now,
            timers,
            earliest: Cell::new(None),
        }
    }

    pub fn now(&self) -> Time {
        self.now
    }

    pub fn duration(&self, timer: Timer) -> Duration {
        self.timers[timer]
    }

    pub fn start(&self, timer: Timer) -> Countdown {
        let deadline = self.now + self.duration(timer);
        self.wake_at(deadline);
        Countdown {
            timer: Some(timer),
            deadline,
        }
    }

    /// Whether the deadline has come. If not, the machine will be woken when it does.
    pub fn has_reached(&self, deadline: Time) -> bool {
        if deadline > self.now {
            self.wake_at(deadline);
        }
        deadline <= self.now
    }

    pub fn wake_at(&self, deadline: Time) {
        let earliest = self.earliest.get().map_or(deadline, |at| at.min(deadline));
        self.earliest.set(Some(earliest));
    }

    pub fn next_wake(&self) -> Option<Time> {
        self.earliest.get()
    }
}

/// A place for one timer at a time. It is packed, since every leg has three.
#[repr(Rust, packed)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Countdown {
    timer: Option<Timer>,
    deadline: Time,
}

impl Countdown {
    pub const STOPPED: Self = Self {
        timer: None,
        deadline: Time::ZERO,
    };

    pub fn running(self) -> Option<Timer> {
        self.timer
    }

    pub fn is_running(self) -> bool {
        self.timer.is_some()
    }

    pub fn stop(&mut self) {
        *self = Self::STOPPED;
    }

    /// The timer, once, if its time has come.
    pub fn expired(&mut self, clock: &Clock<'_>) -> Option<Timer> {
        let deadline = self.deadline;
        self.timer.take_if(|_| clock.has_reached(deadline))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SECOND: Duration = Duration::from_secs(1);

    #[test]
    fn a_budget_allows_a_burst_and_then_its_rate_and_saves_up_no_more_than_a_burst() {
        let mut budget = Budget::default();
        let allowed = [0, 0, 1, 3, 100].map(|seconds| {
            let now = Time::ZERO + SECOND * seconds;
            let spend = || {
                budget
                    .after(SECOND, SECOND * 3, now)
                    .map(|left| budget = left)
            };
            std::iter::from_fn(spend).take(10).count()
        });
        assert_eq!(allowed, [3, 0, 1, 2, 3]);
    }
}
