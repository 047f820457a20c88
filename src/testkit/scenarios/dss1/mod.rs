//! The network side of Q.931, by clause: each state, each timer and each kind of line.

mod channels;
mod data_link;
mod errors;
mod multipoint;
mod restart;
mod states;
mod timers;

use super::ladder::{Ladder, Reference};
use super::messages::At;
use super::messages::isup::*;
use super::messages::q931::*;
use crate::switch::{Alarm, CircuitUse};
use crate::wire::ua::Kind;

fn basic_rate() -> Ladder {
    Ladder::with("line = 'bri'")
}

impl Ladder {
    /// Both circuits of a basic rate line.
    #[track_caller]
    fn line_is_blocked(self) -> Self {
        self.exchange_gets("18 00 01 02 01 03")
            .exchange_sends("1a 00 01 02 01 03")
    }

    #[track_caller]
    fn line_is_unblocked(self) -> Self {
        self.exchange_gets("19 00 01 02 01 03")
            .exchange_sends("1b 00 01 02 01 03")
    }
}
