//! What the two legs of a call say to each other, whatever their protocols.
//!
//! The verbs are neutral. The contents are ISUP's parameters, because Q.699 maps DSS1 to those, and
//! because a parameter that lineid does not know survives in them.

use super::stored::Stored;
use crate::config::{AccessId, GroupId, RelativeCic, Timer, TrunkId};
use crate::identity::Emergency;
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::isup::{BackwardIndicators, Cic, InformationRequest, Number, Parameters};
use crate::wire::q931::Channel;

/// A place in the table of calls. It is used again once its call has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CallId(pub(super) usize);

/// A leg is named by its bearer. It outlives its call until that is free.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LegId {
    Dss1(AccessId, Channel),
    Isup(GroupId, RelativeCic),
}

#[derive(Clone, Copy)]
pub enum Signal<'a> {
    /// The leg has a new call.
    Seize,
    /// The called number has grown, or something else that the set-up waited for has come.
    Address,
    /// The caller's last digits make no sense.
    InvalidAddress(CauseValue),
    /// The called number so far, for a leg that has sent its set-up.
    Digits(&'a Address),
    /// For the incoming leg: what came of its set-up.
    Attempted(Attempt),
    InformationRequest(InformationRequest),
    /// With the IAM to answer it from.
    Information(InformationRequest, &'a Stored),
    /// No more digits are needed.
    Proceeding,
    Progress(Backward<'a>),
    Alerting(Backward<'a>),
    Answer(Backward<'a>),
    Suspend,
    Resume,
    /// The outgoing leg has lost its bearer before any response, so the call may try another.
    Retry,
    Release(Cause),
}

/// The called number as it came from the caller, but for CLIR prefixes and ST.
#[derive(Clone, Copy, Default)]
pub struct Address {
    /// `None` if it cannot be read.
    pub called: Option<Number>,
    pub is_complete: bool,
    pub emergency: Emergency,
    pub is_priority: bool,
}

/// All that an incoming leg knows of its call. The leg lends it, and uses its buffer again.
pub struct Setup {
    pub initial_address: Stored,
    /// What number analysis has made of the address, to take the place of the IAM's.
    pub called: Option<Number>,
    pub may_ask_for_caller: bool,
    pub awaits_continuity: bool,
}

/// What an outgoing leg has done with a set-up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Attempt {
    Sent,
    /// Under T35 for digits that must come, or T10 for digits that may.
    AwaitsDigits(Timer),
    AwaitsCaller,
    AwaitsContinuity,
    /// The call before is still being cleared, or the data link is on its way.
    AwaitsBearer,
}

#[derive(Clone, Copy, Default)]
pub struct Backward<'a> {
    pub indicators: Option<BackwardIndicators>,
    /// The event of a CPG says that there are tones or an announcement.
    pub is_in_band: bool,
    pub parameters: Parameters<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Circuit {
    pub trunk: TrunkId,
    pub cic: Cic,
}

impl Circuit {
    pub fn new(trunk: TrunkId, cic: Cic) -> Self {
        Self { trunk, cic }
    }
}

/// As Q.931 has it: the user makes an outgoing call, and is offered an incoming one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case", const_into_str)]
pub enum Direction {
    Outgoing,
    Incoming,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Urgency {
    Ordinary,
    /// A priority call, or one whose number starts like an emergency number.
    Urgent,
    Emergency,
    /// Further digits will tell. The call needs only a route for now, and asks again.
    Undecided,
}

impl Urgency {
    pub fn of(emergency: Emergency, is_priority: bool) -> Self {
        match emergency {
            Emergency::Yes => Self::Emergency,
            Emergency::Undecided => Self::Undecided,
            Emergency::No if !is_priority => Self::Ordinary,
            Emergency::No | Emergency::Longer => Self::Urgent,
        }
    }
}
