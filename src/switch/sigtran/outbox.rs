//! What links want sent, closed and known, in buffers that are used again and again.

use std::ops::Range;

use super::{AspState, DestinationState, ServerState};
use crate::config::{self, AspIdentifier, LinkId, Timer};
use crate::switch::signal::Way;
use crate::switch::timer::{Clock, Countdown};
use crate::wire;
use crate::wire::m3ua::{NetworkAppearance, PointCode, RoutingContext};
use crate::wire::sctp::{AssociationId, Stream};
use crate::wire::ua::{ErrorCode, Kind, Status, TrafficMode, Writer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notice {
    Asp(AssociationId, AspState),
    Server(Option<RoutingContext>, ServerState),
    Destination(PointCode, DestinationState),
    Notified(Status),
    Malformed(wire::Error),
    ErrorSent(ErrorReport),
    ErrorReceived(ErrorReport),
    /// The association is closed, because heartbeats went unanswered.
    PeerSilent,
    /// An association is closed, because its ASP has come up on another.
    Replaced(AspIdentifier),
    /// A message that was held for an ASP which did not come in time.
    HeldMessageLost,
    Expired(Timer),
}

/// What an Error message says, whichever end sent it. It holds nothing of a payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ErrorReport {
    pub code: ErrorCode,
    /// `None` where that message cannot be read, or the peer does not say which it was.
    pub answers: Option<Kind>,
    pub culprit: Option<Culprit>,
}

/// The part of a message that an Error is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Culprit {
    RoutingContext(RoutingContext),
    NetworkAppearance(NetworkAppearance),
    TrafficMode(TrafficMode),
    /// Only an integer: a text is the peer's to choose, and may hold anything.
    Interface(u32),
    Malformed(wire::Error),
}

pub enum Output<'a> {
    Send {
        link: LinkId,
        association: AssociationId,
        stream: Stream,
        octets: &'a [u8],
    },
    Close(AssociationId),
}

enum Entry {
    Send(LinkId, AssociationId, Stream, Range<usize>),
    Close(AssociationId),
}

#[derive(Default)]
pub struct Outbox {
    octets: Vec<u8>,
    entries: Vec<Entry>,
    notices: Vec<(LinkId, Notice)>,
    /// Each message that has come or gone, to be counted.
    pub messages: Vec<(LinkId, Way, Kind)>,
    /// Stands for a defect: sending panics.
    #[cfg(test)]
    pub is_broken: bool,
}

impl Outbox {
    pub fn outputs(&self) -> impl Iterator<Item = Output<'_>> {
        self.entries.iter().map(|entry| match *entry {
            Entry::Send(link, association, stream, ref range) => Output::Send {
                link,
                association,
                stream,
                octets: &self.octets[range.clone()],
            },
            Entry::Close(association) => Output::Close(association),
        })
    }

    pub fn notices(&self) -> &[(LinkId, Notice)] {
        &self.notices
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty() && self.notices.is_empty() && self.messages.is_empty()
    }

    pub fn clear(&mut self) {
        self.octets.clear();
        self.entries.clear();
        self.notices.clear();
        self.messages.clear();
    }
}

/// All that a link has of the world for one step.
pub struct Context<'a> {
    pub id: LinkId,
    pub config: &'a config::Link,
    pub clock: Clock<'a>,
    pub outbox: &'a mut Outbox,
}

impl Context<'_> {
    pub(super) fn send(
        &mut self,
        association: AssociationId,
        stream: Stream,
        kind: Kind,
        parameters: impl FnOnce(&mut Writer<'_>),
    ) {
        #[cfg(test)]
        if self.outbox.is_broken {
            // Unlike `panic!`, this prints nothing.
            std::panic::resume_unwind(Box::new("a broken invariant"));
        }
        let start = self.outbox.octets.len();
        parameters(&mut Writer::new(&mut self.outbox.octets, kind));
        let range = start..self.outbox.octets.len();
        let entry = Entry::Send(self.id, association, stream, range);
        self.outbox.entries.push(entry);
        self.count(Way::Sent, kind);
    }

    #[inline]
    pub(super) fn count(&mut self, way: Way, kind: Kind) {
        self.outbox.messages.push((self.id, way, kind));
    }

    pub(super) fn manage(
        &mut self,
        association: AssociationId,
        kind: Kind,
        parameters: impl FnOnce(&mut Writer<'_>),
    ) {
        self.send(association, Stream::MANAGEMENT, kind, parameters);
    }

    pub(super) fn close(&mut self, association: AssociationId) {
        self.outbox.entries.push(Entry::Close(association));
    }

    pub(super) fn notice(&mut self, notice: Notice) {
        self.outbox.notices.push((self.id, notice));
    }

    pub(super) fn expired(&mut self, countdown: &mut Countdown) -> bool {
        let expired = countdown.expired(&self.clock);
        expired
            .map(|timer| self.notice(Notice::Expired(timer)))
            .is_some()
    }
}
