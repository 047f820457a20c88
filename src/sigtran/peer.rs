//! One association of a link: the state of its ASP, and the heartbeat (RFC 4666 4.3.1, 4.3.4.6).

use super::{Context, Notice};
use crate::clock::{Countdown, Time};
use crate::wire::sctp::{AssociationId, StreamCount};
use crate::wire::ua::{Kind, Message};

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

/// Who is to have the traffic, where only one ASP can.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Turn {
    Ours,
    /// A standby that has just come up, and has not been told.
    Unknown,
    Theirs,
}

impl Turn {
    pub fn at_first(standby: bool) -> Self {
        if standby { Self::Unknown } else { Self::Ours }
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
    /// A request has gone unanswered for T(ack).
    pub(super) is_overdue: bool,
    pub(super) turn: Turn,
    pub(super) backlogged: bool,
    /// Until then it is not reminded of a destination in trouble.
    pub(super) reminded_until: Time,
    next_heartbeat: Option<Time>,
    unanswered_heartbeats: u8,
}

impl Peer {
    pub(super) fn new(association: AssociationId, streams: StreamCount, standby: bool) -> Self {
        Self {
            association,
            streams,
            state: AspState::Down,
            requested: None,
            acknowledgement: Countdown::STOPPED,
            is_overdue: false,
            turn: Turn::at_first(standby),
            backlogged: false,
            reminded_until: Time::ZERO,
            next_heartbeat: None,
            unanswered_heartbeats: 0,
        }
    }

    pub fn state(&self) -> AspState {
        self.state
    }

    pub(super) fn is_or_will_be_active(&self) -> bool {
        self.state == AspState::Active || self.requested == Some(AspState::Active)
    }

    /// Says whether that is a change.
    pub(super) fn enter(&mut self, state: AspState, context: &mut Context<'_>) -> bool {
        if self.state == state {
            return false;
        }
        self.state = state;
        self.is_overdue = false;
        context.notice(Notice::Asp(self.association, state));
        self.schedule_heartbeat(context);
        true
    }

    /// After being displaced, T(ack) still has to run out.
    pub(super) fn take_turn(&mut self) {
        if self.turn == Turn::Unknown && self.requested.is_none() {
            self.acknowledgement.stop();
        }
        self.turn = Turn::Ours;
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
            for (tag, value) in heartbeat.parameters() {
                writer.parameter(tag, value);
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
