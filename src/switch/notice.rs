//! What accesses and relays report of their calls and circuits.

use super::signal::{CallId, Direction};
use crate::config::Timer;
use crate::wire::cause::CauseValue;
use crate::wire::digits::Digits;
use crate::wire::isup;
use crate::wire::q931::{self, Channel};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case", const_into_str)]
pub enum Outcome {
    Answered,
    Unanswered,
    /// It never got to the other side of the access.
    Refused,
}

/// Something for the maintenance staff.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case", const_into_str)]
pub enum Alarm {
    ReleaseUnanswered,
    ResetUnanswered,
    BlockingUnanswered,
    QueryUnanswered,
    RestartUnanswered,
    UnequippedAtFarEnd,
    ContinuityFailed,
    CircuitOutOfStep,
    /// A defect in lineid was caught, and cost this call.
    InternalFault,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AccessNotice {
    Began(CallId, Channel, Direction),
    Answered(CallId),
    Ended(Ending),
    /// An emergency call has gone to the other side of the access, or has been refused.
    Emergency(Result<(), CauseValue>),
    DataLink {
        up: bool,
    },
    UnexpectedIsup(isup::MessageType),
    UnexpectedDss1(q931::MessageType),
    Expired(Timer),
    Alarm(Alarm, Option<Channel>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ending {
    /// Both are `None` for a call that was refused before it had a channel.
    pub call: Option<CallId>,
    pub channel: Option<Channel>,
    pub direction: Direction,
    pub outcome: Outcome,
    pub cause: CauseValue,
    pub called: Digits,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RelayNotice {
    Passed,
    Answered,
    Refused(CauseValue),
    /// Beside `Passed` or `Refused`.
    Emergency(Result<(), CauseValue>),
}
