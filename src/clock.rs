//! Time as the core sees it: a value that is handed in, and timers that are data.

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

/// A place for one timer at a time.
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
