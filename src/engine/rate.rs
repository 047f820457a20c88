//! Limits on how fast things happen, each kept as the time until which it has been spent.

use std::time::Duration;

use crate::clock::Time;
use crate::config::CallRate;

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
    spent_until: Time,
}

impl CallBudget {
    /// The budget after one more call; `None` if it does not allow one.
    pub fn after_call(self, rate: Option<CallRate>, urgent: bool, now: Time) -> Option<Self> {
        let Some(CallRate(rate)) = rate else {
            return Some(self);
        };
        let spent_until = self.spent_until.max(now) + Duration::from_secs(1) / rate.get();
        let burst = if urgent { URGENT_BURST } else { BURST };
        (spent_until <= now + burst).then_some(Self { spent_until })
    }
}

/// Spaces out the resets and blockings of one trunk, so that thousands do not flood the exchange.
#[derive(Default)]
pub struct Pacer {
    spent_until: Time,
}

impl Pacer {
    pub fn book(&mut self, now: Time) -> Time {
        self.spent_until = self
            .spent_until
            .clamp(now, now + SUPERVISION_INTERVAL * MAX_BOOKED)
            + SUPERVISION_INTERVAL;
        now + self
            .spent_until
            .since(now + SUPERVISION_INTERVAL * SUPERVISION_BURST)
    }
}
