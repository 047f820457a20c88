//! One association of a link: the state of its ASP, and the heartbeat (RFC 4666 4.3.1, 4.3.4.6).

use super::{Context, Notice};
use crate::clock::{Countdown, Time};
use crate::wire::sctp::{AssociationId, StreamCount};
use crate::wire::ua::{Kind, Message, Tag};

/// RFC 4666 4.3.4.6 gives a peer twice the interval.
const MAX_UNANSWERED_HEARTBEATS: u8 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum AspState {
    Down,
    Inactive,
    Active,
}

impl AspState {
    pub const ALL: [Self; 3] = [Self::Down, Self::Inactive, Self::Active];

    pub fn name(self) -> &'static str {
        match self {
            Self::Down => "down",
            Self::Inactive => "inactive",
            Self::Active => "active",
        }
    }
}

pub struct Peer {
    pub association: AssociationId,
    pub(super) streams: StreamCount,
    state: AspState,
    /// The state that we have asked for, until that is acknowledged.
    pub(super) requested: Option<AspState>,
    /// While it runs, no request is sent.
    pub(super) acknowledgement: Countdown,
    /// We leave the traffic to another ASP until the peer says that there is none.
    pub(super) yields: bool,
    pub(super) backlogged: bool,
    next_heartbeat: Option<Time>,
    unanswered_heartbeats: u8,
}

impl Peer {
    pub(super) fn new(association: AssociationId, streams: StreamCount, yields: bool) -> Self {
        Self {
            association,
            streams,
            state: AspState::Down,
            requested: None,
            acknowledgement: Countdown::STOPPED,
            yields,
            backlogged: false,
            next_heartbeat: None,
            unanswered_heartbeats: 0,
        }
    }

    pub fn state(&self) -> AspState {
        self.state
    }

    /// Traffic has streams of its own, so it can overtake the ASP Active Ack (RFC 4666 4.3.4.3).
    pub(super) fn may_send_traffic(&self) -> bool {
        self.state == AspState::Active || self.requested == Some(AspState::Active)
    }

    /// Says whether that is a change.
    pub(super) fn enter(&mut self, state: AspState, context: &mut Context<'_>) -> bool {
        if self.state == state {
            return false;
        }
        self.state = state;
        context.notice(Notice::Asp(self.association, state));
        self.schedule_heartbeat(context);
        true
    }

    pub(super) fn heard(&mut self) {
        self.unanswered_heartbeats = 0;
    }

    /// Sends a heartbeat if one is due. False if the peer has stopped answering.
    pub(super) fn keep_alive(&mut self, context: &mut Context<'_>) -> bool {
        let due = self.next_heartbeat;
        if !due.is_some_and(|due| context.clock.has_reached(due)) {
            return true;
        }
        if self.unanswered_heartbeats == MAX_UNANSWERED_HEARTBEATS {
            return false;
        }
        self.unanswered_heartbeats += 1;
        context.manage(self.association, Kind::HEARTBEAT, |_| {});
        self.schedule_heartbeat(context);
        true
    }

    pub(super) fn answer_heartbeat(&self, heartbeat: &Message<'_>, context: &mut Context<'_>) {
        context.manage(self.association, Kind::HEARTBEAT_ACK, |writer| {
            if let Some(data) = heartbeat.find(Tag::HEARTBEAT_DATA) {
                writer.parameter(Tag::HEARTBEAT_DATA, data);
            }
        });
    }

    /// Some gateways close an association that sends heartbeats while its ASP is down.
    fn schedule_heartbeat(&mut self, context: &Context<'_>) {
        let interval = context.config.heartbeat;
        self.next_heartbeat = interval
            .filter(|_| self.state != AspState::Down)
            .map(|interval| context.clock.now() + interval)
            .inspect(|due| context.clock.wake_at(*due));
    }
}
