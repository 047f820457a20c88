//! What is counted, and for whom.

use crate::config::{AccessId, CircuitsId, LinkId, MediaId, RelayId, RouteId, Timer, TrunkId};
use crate::identity::{Party, Rule};
use crate::switch::{self, Alarm, Direction, MediaNotice, Outcome, Way};
use crate::wire::cause::CauseValue;
use crate::wire::mgcp::{RestartMethod, ReturnCode, Verb};
use crate::wire::ua::{ErrorCode, Kind};
use crate::wire::{isup, q931};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Scope {
    Process,
    Link(LinkId),
    Trunk(TrunkId),
    Relay(RelayId),
    Access(AccessId),
    /// All the accesses of a trunk.
    Accesses(TrunkId),
    /// All the routed accesses, which have no trunk to be summed by.
    RoutedAccesses,
    Circuits(CircuitsId),
    /// `None` for a call to an access's own number, and for one that found no route.
    Route(Option<RouteId>),
    Media(MediaId),
}

/// `None` stands for every code that has no name, so that a peer cannot make up series.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Count {
    LinkMessage(Way, Option<Kind>),
    LinkError(Way, Option<ErrorCode>),
    LinkEvent(&'static str),
    Isup(Way, Option<isup::MessageType>),
    Dss1(Way, Option<q931::MessageType>),
    Discarded(&'static str),
    Unexpected(&'static str),
    Call(Direction, Outcome, Option<CauseValue>),
    Emergency(Result<(), CauseValue>),
    Relayed(switch::RelayNotice),
    Rule(Party, Rule),
    Expired(Timer),
    Alarm(Alarm),
    Routed(Outcome, Option<CauseValue>),
    Overflow(Option<CauseValue>),
    Deflected,
    Media(MediaCount),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum MediaCount {
    Command(Way, Verb),
    Repeat(Verb),
    Unanswered(Verb),
    Response(Verb, ResponseCode),
    Restart(RestartMethod),
    Event(&'static str),
    Discarded(MgcpDiscard),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, strum::IntoStaticStr)]
#[cfg_attr(test, derive(strum::VariantNames))]
#[strum(serialize_all = "snake_case", const_into_str)]
pub enum MgcpDiscard {
    Malformed,
    Unsent,
    /// From an address that no media gateway has.
    Stranger,
}

/// A gateway may send any code, so one that has no name is known only by its first digit.
#[derive(Clone, Copy, PartialEq, Eq, Hash, derive_more::Display)]
pub enum ResponseCode {
    #[display("{}", _0.0)]
    Named(ReturnCode),
    #[display("{_0}xx")]
    Class(u16),
}

impl From<MediaNotice> for MediaCount {
    fn from(notice: MediaNotice) -> Self {
        match notice {
            MediaNotice::Sent(verb) => Self::Command(Way::Sent, verb),
            MediaNotice::Received(verb) => Self::Command(Way::Received, verb),
            MediaNotice::Repeated(verb) => Self::Repeat(verb),
            MediaNotice::Unanswered(verb) => Self::Unanswered(verb),
            MediaNotice::Response(verb, code) => match code.name() {
                Some(_) => Self::Response(verb, ResponseCode::Named(code)),
                None => Self::Response(verb, ResponseCode::Class(code.0 / 100)),
            },
            MediaNotice::Restart(method) => Self::Restart(method),
            MediaNotice::Malformed(_) => Self::Discarded(MgcpDiscard::Malformed),
            MediaNotice::Contact { up: true } => Self::Event("up"),
            MediaNotice::Contact { up: false } => Self::Event("silent"),
            MediaNotice::EndpointFault(..) => Self::Event("endpoint_fault"),
            MediaNotice::ToneRefused(..) => Self::Event("tone_refused"),
        }
    }
}
