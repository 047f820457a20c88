//! What the engine gives back: messages to send, and reports for metrics, logs and records.

use super::agreement::Direction;
use super::indexed_config::Owner;
use std::ops::Range;

use super::notice::{MediaNotice, PortNotice, RecoveryNotice, RelayNotice};
use super::signal::{CallId, Circuit, LegId, Way};
use super::sigtran::{DestinationState, Outbox};
use super::timer::Time;
use crate::config::{AccessId, LinkId, MediaId, Port, Relation, RelayId, SpanId, Timer, TrunkId};
use crate::identity::{Decision, Identity, Party, Rules};
use crate::wire::m3ua::UserPart;
use crate::wire::q931::{self};
use crate::wire::{self, isup};

/// Buffers that the driver empties after each batch of events, and hands in again.
#[derive(Default)]
pub struct Actions {
    pub outbox: Outbox,
    pub datagrams: Datagrams,
    pub reports: Vec<Report>,
    /// Each message that has come or gone. They are too many to be reports, and are only counted.
    pub isup: Vec<(TrunkId, Way, isup::MessageType)>,
    pub dss1: Vec<(AccessId, Way, q931::MessageType)>,
    /// Asks for [`Report::Decided`], which holds numbers and costs an allocation.
    pub wants_decisions: bool,
}

impl Actions {
    pub fn is_empty(&self) -> bool {
        self.outbox.is_empty()
            && self.datagrams.all.is_empty()
            && self.reports.is_empty()
            && self.isup.is_empty()
            && self.dss1.is_empty()
    }

    pub fn clear(&mut self) {
        self.outbox.clear();
        self.datagrams.octets.clear();
        self.datagrams.all.clear();
        self.reports.clear();
        self.isup.clear();
        self.dss1.clear();
    }
}

/// MGCP messages, each for one media gateway.
#[derive(Default)]
pub struct Datagrams {
    octets: Vec<u8>,
    all: Vec<(MediaId, Range<usize>)>,
}

impl Datagrams {
    pub fn iter(&self) -> impl Iterator<Item = (MediaId, &[u8])> + Clone {
        (self.all.iter()).map(|(id, range)| (*id, &self.octets[range.clone()]))
    }

    pub(super) fn push(&mut self, id: MediaId, write: impl FnOnce(&mut Vec<u8>)) {
        let start = self.octets.len();
        write(&mut self.octets);
        self.all.push((id, start..self.octets.len()));
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Link(LinkId),
    Trunk(TrunkId),
    Access(AccessId),
}

/// Why a message went no further.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[cfg_attr(test, derive(strum::VariantNames))]
#[strum(serialize_all = "snake_case", const_into_str)]
pub enum Discard {
    Malformed(wire::Error),
    /// No trunk of the link has these point codes and this network indicator.
    UnknownRelation(Relation),
    OtherUserPart(UserPart),
    UnknownInterface,
    /// For a service access point other than call control.
    OtherService,
    /// Q.931 from a user, outside any data link.
    UnitData,
    /// The rest of the set-up of a call that a relay has refused.
    RefusedCall,
    UnequippedCircuit(isup::Cic),
    /// For relayed circuits, of a request that did not pass here.
    StrayAcknowledgement,
    /// Group blocking that is neither for maintenance nor for a hardware failure.
    UnknownSupervision,
    /// The calls of its circuit or its access are still being read from the store.
    AwaitingRecovery,
    NoRoute,
    Oversize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Report {
    Discarded(Place, Discard),
    /// By a trunk's agreement, or by an access's subscription.
    Fired(Place, Party, Rules),
    Decided(Box<Decided>),
    /// For the register, and for nothing else.
    Malicious(Box<MaliciousCall>),
    /// Comes with decisions: an ISUP message has arrived, and those that follow are not of the last.
    Arrival,
    /// Comes with decisions: an IAM has arrived, and those on this leg are now of its call.
    Seizure(LegId),
    /// Of a routed call, by the access or circuit group that it came in by.
    Port(Port, PortNotice),
    Media(MediaId, MediaNotice),
    Recovery(SpanId, RecoveryNotice),
    Relay(RelayId, RelayNotice),
    Route(TrunkId, DestinationState),
    /// Whether ISUP at the far end answers (Q.764 2.13).
    UserPart(TrunkId, bool),
    Expired(TrunkId, Timer),
    /// A defect in lineid was caught, and cost one event.
    InternalFault,
}

/// A call that its called user has asked to have registered. Restricted numbers are among its own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MaliciousCall {
    pub access: AccessId,
    pub channel: q931::Channel,
    pub offered: Time,
    pub called: isup::Number,
    pub caller: Identity,
    pub redirection: Option<isup::Redirection>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decided {
    pub owner: Owner,
    /// The call that the leg had when the message came or went.
    pub call: Option<CallId>,
    /// `None` for the decision of an access.
    pub crossed: Option<Crossed>,
    pub party: Party,
    pub decision: Decision,
}

impl Decided {
    /// On either side, or for all that anyone can tell from this message.
    pub fn may_be_restricted(&self) -> bool {
        let Decision { arrived, left, .. } = &self.decision;
        let is_doubtful = self.crossed.is_some_and(|it| it.has_doubtful_presentation);
        is_doubtful || arrived.is_restricted() || left.is_restricted()
    }
}

/// The message that an agreement was applied to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Crossed {
    pub circuit: Circuit,
    pub direction: Direction,
    pub kind: isup::MessageType,
    /// A number in it may be restricted, whatever it says.
    pub has_doubtful_presentation: bool,
}
