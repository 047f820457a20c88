//! The state of a trunk: whether it takes a call, and which link carries each message.

pub mod rate;
pub mod sharing;
pub mod splits;

use super::agreement::Segments;
use super::signal::Urgency;
use super::sigtran::{Availability, DestinationState};
use super::timer::{Countdown, Time};
use crate::wire::cause::CauseValue;
use rate::{CallBudget, Pacer};
use sharing::Sharing;

/// How an access stands with its gateway, or with its exchange.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Reachability {
    #[default]
    Lost,
    /// Another instance has the traffic.
    Displaced,
    Open,
}

#[derive(Default)]
pub struct Trunk {
    /// The best of its links'.
    pub destination: DestinationState,
    /// Our own queue on one of its links is long.
    pub is_backlogged: bool,
    /// What its accesses were last told.
    pub exchange: Reachability,
    pub sharing: Sharing,
    /// T4 runs while the far user part is unavailable.
    pub user_part_test: Countdown,
    /// Until then, a DUPU about its far end is not passed on.
    pub user_part_told_until: Time,
    pub imports: Segments,
    pub exports: Segments,
    pub calls: CallBudget,
    pub supervision: Pacer,
}

impl Trunk {
    pub fn has_user_part(&self) -> bool {
        !self.user_part_test.is_running()
    }

    pub fn is_reachable(&self) -> bool {
        self.destination.availability > Availability::Unavailable && self.has_user_part()
    }

    /// Whether a new call may go out by it.
    pub fn check_route(&self, urgency: Urgency) -> Result<(), CauseValue> {
        if !self.destination.availability.takes_calls() || !self.has_user_part() {
            Err(CauseValue::NETWORK_OUT_OF_ORDER)
        } else if self.destination.is_congested() && urgency == Urgency::Ordinary {
            Err(CauseValue::CONGESTION)
        } else {
            Ok(())
        }
    }

    /// Whether a new call may come in by it. Every answer to one would lengthen the queue.
    pub fn check_arrival(&self, urgency: Urgency) -> Result<(), CauseValue> {
        match self.is_backlogged && urgency == Urgency::Ordinary {
            true => Err(CauseValue::CONGESTION),
            false => Ok(()),
        }
    }
}
