//! What the two legs of a call say to each other, whatever their protocols.
//!
//! The verbs are neutral. The contents are ISUP's parameters, because Q.699 maps DSS1 to those, and
//! because a parameter that lineid does not know survives in them.

use super::stored::Stored;
use crate::config::{AccessId, Config, RelativeCic, SpanId, Timer, TrunkId};
use crate::identity::{Emergency, Identity};
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::isup::{
    BackwardIndicators, Cic, InformationRequest, Message, Node, Number, Parameters, Variant,
};
use crate::wire::mgcp::EndpointName;
use crate::wire::q931::Channel;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case", const_into_str)]
pub enum Way {
    Received,
    Sent,
}

/// A place in the table of calls. It is used again once its call has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CallId(pub(super) u32);

/// A leg is named by its bearer. It outlives its call until that is free.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum LegId {
    Dss1(AccessId, Channel),
    Isup(SpanId, RelativeCic),
}

impl LegId {
    /// For a wired access, the leg on its channel.
    pub fn at(span: SpanId, place: RelativeCic) -> Self {
        match span {
            SpanId::Access(id) => Self::Dss1(id, place.channel()),
            SpanId::Circuits(..) => Self::Isup(span, place),
        }
    }

    pub fn span(self) -> SpanId {
        match self {
            Self::Dss1(id, _) => SpanId::Access(id),
            Self::Isup(span, _) => span,
        }
    }

    /// In its span.
    pub fn place(self) -> RelativeCic {
        match self {
            Self::Dss1(_, channel) => RelativeCic::wired_to(channel),
            Self::Isup(_, place) => place,
        }
    }

    pub fn bearer(self) -> Bearer {
        match self.span() {
            SpanId::Access(_) => Bearer::Channel(self.place().channel()),
            SpanId::Circuits(_, block) => Bearer::Circuit(block.cic(self.place())),
        }
    }

    /// `None` on a wired access.
    pub fn endpoint(self, config: &Config) -> Option<EndpointName<'_>> {
        let endpoints = config.endpoints(self.span().port())?;
        Some(match self.bearer() {
            Bearer::Channel(channel) => endpoints.name(channel.0),
            Bearer::Circuit(cic) => endpoints.name(cic.value()),
        })
    }
}

/// What the operator knows a leg by, within its access or circuit group. A wired circuit goes by
/// its channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bearer {
    Channel(Channel),
    Circuit(Cic),
}

impl Bearer {
    pub fn channel(self) -> Option<Channel> {
        match self {
            Self::Channel(channel) => Some(channel),
            Self::Circuit(_) => None,
        }
    }

    pub fn cic(self) -> Option<Cic> {
        match self {
            Self::Channel(_) => None,
            Self::Circuit(cic) => Some(cic),
        }
    }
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
    /// For the incoming leg of a routed call, once its set-up has left: what this exchange is to it.
    Joined(Node),
    InformationRequest(Request),
    /// With the IAM to answer it from.
    Information(Request, &'a Stored),
    /// No more digits are needed.
    Proceeding,
    Progress(Backward<'a>),
    Alerting(Backward<'a>),
    Answer(Backward<'a>),
    Suspend,
    Resume,
    /// Generic notifications that are no response to the set-up, such as that of hold.
    Notify(Parameters<'a>),
    /// The outgoing leg has lost its bearer before any response, so the call may try another.
    Retry,
    Release(Cause),
    ReleaseWith(Cause, WithRelease<'a>),
    /// In transit: a release, with the REL that brought it.
    ReleaseInTransit(Cause, &'a Message<'a>),
    /// In transit: a message that means nothing to this exchange.
    PassOn(&'a Message<'a>),
}

/// What the next exchange asks about the caller.
#[derive(Clone, Copy)]
pub enum Request {
    Information(InformationRequest),
    Identification,
}

#[derive(Clone, Copy, Default)]
pub struct WithRelease<'a> {
    /// A user hears a tone until it hangs up.
    pub has_tone: bool,
    pub user_to_user: Option<&'a [u8]>,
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
    /// By INR, for the user to see; and by IDR, for the register of malicious calls alone.
    pub may_ask_for_caller: bool,
    pub may_ask_for_identity: bool,
    /// What the answer to that IDR said.
    pub identified: Option<Box<Identity>>,
    pub awaits_continuity: bool,
    /// The bearers are not connected yet.
    pub awaits_media: bool,
    /// A route has chosen the outgoing leg, so the number need not be that leg's own.
    pub is_by_route: bool,
    pub node: Node,
    /// That of the trunk which the IAM came by.
    pub variant: Variant,
}

impl Setup {
    pub fn new(initial_address: Stored) -> Self {
        Self {
            initial_address,
            called: None,
            may_ask_for_caller: false,
            may_ask_for_identity: false,
            identified: None,
            awaits_continuity: false,
            awaits_media: false,
            is_by_route: false,
            node: Node::End,
            variant: Variant::Itu,
        }
    }
}

/// What an outgoing leg has done with a set-up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Attempt {
    Sent,
    /// Under T35 for digits that must come, or T10 for digits that may.
    AwaitsDigits(Timer),
    AwaitsCaller,
    AwaitsIdentity,
    AwaitsContinuity,
    AwaitsMedia,
    /// The call before is still being cleared, or the data link is on its way.
    AwaitsBearer,
}

#[derive(Clone, Copy, Default)]
pub struct Backward<'a> {
    pub indicators: Option<BackwardIndicators>,
    /// The event of a CPG says that there are tones or an announcement.
    pub is_in_band: bool,
    pub parameters: Parameters<'a>,
    /// From an ISUP leg.
    pub message: Option<&'a Message<'a>>,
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

/// At an access as Q.931 has it: the user makes an outgoing call, and is offered an incoming one. On
/// a circuit, the IAM of an incoming call comes to us.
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
