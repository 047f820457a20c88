//! Limits on how fast calls are let in, and how fast supervision messages go out.

use std::time::Duration;

use crate::config::CallRate;
use crate::switch::signal::Urgency;
use crate::switch::timer::{Budget, Time};

/// A second's calls may come at once. Urgent calls may draw on a second more, so they are refused
/// last, and push the others out.
const BURST: Duration = Duration::from_secs(1);
const URGENT_BURST: Duration = Duration::from_secs(2);

const SUPERVISION_INTERVAL: Duration = Duration::from_millis(10);
const SUPERVISION_BURST: u32 = 16;
/// One for each circuit. More can only be turns that a flapping line has booked and given up.
const MAX_BOOKED: u32 = 4096;

#[derive(Clone, Copy, Default)]
pub struct CallBudget {
    all: Budget,
    /// No other call can use this up.
    emergency: Budget,
}

impl CallBudget {
    /// The budget after one more call; `None` if it does not allow one.
    pub fn after_call(self, rate: Option<CallRate>, urgency: Urgency, now: Time) -> Option<Self> {
        let Some(CallRate(rate)) = rate else {
            return Some(self);
        };
        let cost = Duration::from_secs(1) / rate.get();
        let all = |burst| self.all.after(cost, burst, now);
        Some(match urgency {
            Urgency::Undecided => self,
            Urgency::Ordinary => Self {
                all: all(BURST)?,
                ..self
            },
            Urgency::Urgent => Self {
                all: all(URGENT_BURST)?,
                ..self
            },
            Urgency::Emergency => Self {
                all: all(URGENT_BURST).unwrap_or(self.all),
                emergency: self.emergency.after(cost, URGENT_BURST, now)?,
            },
        })
    }
}

/// Spaces out the resets and blockings of one trunk, so that thousands do not flood the exchange.
#[derive(Default)]
pub struct Pacer {
    spent_until: Time,
}

impl Pacer {
    pub fn book(&mut self, now: Time) -> Time {
        let latest = now + SUPERVISION_INTERVAL * MAX_BOOKED;
        self.spent_until = self.spent_until.clamp(now, latest) + SUPERVISION_INTERVAL;
        now + (self.spent_until).since(now + SUPERVISION_INTERVAL * SUPERVISION_BURST)
    }
}
