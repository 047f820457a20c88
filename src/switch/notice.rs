//! What accesses, circuit groups, relays and media gateways report.

use super::signal::{Bearer, CallId, Direction, LegId};
use crate::config::{AccessId, RouteId, Timer, TrunkId};
use crate::wire;
use crate::wire::cause::CauseValue;
use crate::wire::digits::Digits;
use crate::wire::isup;
use crate::wire::mgcp::{RestartMethod, ReturnCode, Verb};
use crate::wire::q931::{self};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case", const_into_str)]
pub enum Outcome {
    Answered,
    Unanswered,
    /// It never got to an outgoing leg.
    Refused,
}

/// Something for the maintenance staff.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::IntoStaticStr)]
#[cfg_attr(test, derive(strum::VariantNames))]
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
    /// The store of answered calls cannot be read or written.
    StoreFailed,
    /// A defect in lineid was caught, and cost this call.
    InternalFault,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PortNotice {
    /// With its incoming leg.
    Began(CallId, LegId),
    Answered(CallId),
    /// This access has had the call placed anew, to this number.
    Deflected(CallId, AccessId, Digits),
    /// The call goes on without us, so it has no end here. With its incoming bearer.
    HandedOver(CallId, Bearer),
    Ended(Ending),
    /// An emergency call has gone to its outgoing leg, or has been refused.
    Emergency(Result<(), CauseValue>),
    DataLink {
        up: bool,
    },
    UnexpectedIsup(isup::MessageType),
    UnexpectedDss1(q931::MessageType),
    Expired(Timer),
    Alarm(Alarm, Option<Bearer>),
    /// A routed call has left a choice of its route, for this cause, and tries the next.
    Overflow(Option<RouteId>, CauseValue),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ending {
    /// Both are `None` for a call that was refused before it had a bearer.
    pub call: Option<CallId>,
    pub bearer: Option<Bearer>,
    pub direction: Direction,
    pub outcome: Outcome,
    pub cause: CauseValue,
    pub called: Digits,
    /// `None` for a wired call.
    pub routed: Option<Routed>,
}

/// Where a routed call went.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Routed {
    /// `None` for a call to an access's own number, and for one that found no route.
    pub route: Option<RouteId>,
    /// The last leg that its set-up left by.
    pub outgoing: Option<LegId>,
    /// How often its set-up left.
    pub attempts: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case", const_into_str)]
pub enum Tone {
    Dial,
    Ringing,
    Busy,
    Congestion,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MediaNotice {
    Sent(Verb),
    Repeated(Verb),
    Response(Verb, ReturnCode),
    /// Its last repeat has gone unanswered.
    Unanswered(Verb),
    Received(Verb),
    Malformed(wire::Error),
    Contact {
        up: bool,
    },
    Restart(RestartMethod),
    /// The endpoint is out of use until it passes an audit. `None` where no response came.
    EndpointFault(LegId, Option<ReturnCode>),
    /// It is not asked for again.
    ToneRefused(Tone, ReturnCode),
}

/// Whose the calls of a span are, where they are kept in a store.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecoveryNotice {
    /// Its traffic is ours now, and it waits for its calls.
    Awaits,
    Resumed,
    /// It is back after an outage, in which another instance may have had it.
    Regained,
    Left,
}

/// The trunk is the one that the message came in by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RelayNotice {
    Passed(TrunkId),
    Answered(TrunkId),
    Refused(TrunkId, CauseValue),
    /// A REL has been passed on. `None` if its cause cannot be read.
    Released(TrunkId, Option<CauseValue>),
    /// Beside `Passed` or `Refused`.
    Emergency(Result<(), CauseValue>),
}

impl RelayNotice {
    pub fn trunk(self) -> Option<TrunkId> {
        match self {
            Self::Passed(id)
            | Self::Answered(id)
            | Self::Refused(id, _)
            | Self::Released(id, _) => Some(id),
            Self::Emergency(_) => None,
        }
    }
}
