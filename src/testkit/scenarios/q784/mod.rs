//! The ISUP basic call tests of Q.784.1, by number, with lineid as signalling point A.
//!
//! The numbers are those of the OpenSS7 test suite, and are not checked against Q.784.1 itself. A
//! scenario with no number is one that the suite lacks. These cases do not apply:
//!
//! - 1.4.2, 1.4.4, 6.1.4 and 6.2.4 need lineid to make a continuity check, or to switch a bearer through.
//! - 1.7.1.3 and 1.7.2.4 need an exchange that passes messages on. The cases for "pass on not
//!   possible" cover the same instructions.
//! - 6.5.1 needs an end node that segments.
//!
//! Cases 1.4 and 6.1 test the signalling without the loop. Cases 1.7.1.6, 1.7.2.8 and 2.3.4 are meant
//! for a transit exchange, and test what an end node does with the same messages.

mod back_to_back;
mod blocking;
mod compatibility;
mod continuity;
mod query;
mod release;
mod reset;
mod segmentation;
mod seizure;
mod set_up;
mod timers;
mod unexpected;

use super::ladder::{Ladder, Reference};
use super::messages::At;
use super::messages::isup::*;
use super::messages::q931::*;
use crate::switch::{Alarm, CircuitUse};

/// Group messages for circuits 1 to 4 (Q.763 3.43).
const GRS: &str = "17 01 01 03";
const GRA: &str = "29 01 02 03 00";
const CGB: &str = "18 00 01 02 03 0f";
const CGBA: &str = "1a 00 01 02 03 0f";
const CGU: &str = "19 00 01 02 03 0f";
const CGUA: &str = "1b 00 01 02 03 0f";
const HARDWARE_CGB: &str = "18 01 01 02 03 0f";
const HARDWARE_CGBA: &str = "1a 01 01 02 03 0f";
const HARDWARE_CGU: &str = "19 01 01 02 03 0f";
const HARDWARE_CGUA: &str = "1b 01 01 02 03 0f";

impl Ladder {
    /// The operator resets circuits 1 to 4, and the user does its part. The GRS is left to be read.
    fn group_is_reset(self) -> Self {
        (1..=4)
            .fold(self.operator_resets(1..=4), |ladder, circuit| {
                ladder.circuit(circuit).channel_is_restarted()
            })
            .circuit(1)
    }
}
