//! One association of a link: the state of its ASP in each application server, and the heartbeat
//! (RFC 4666 4.3.1, 4.3.4.6).

use super::state::ServerId;
use super::{AspState, Context, Notice};
use crate::config::AspIdentifier;
use crate::switch::timer::{Countdown, Time};
use crate::wire::sctp::{AssociationId, Streams};
use crate::wire::ua::{Kind, Message};

/// RFC 4666 4.3.4.6 gives a peer twice the interval.
const MAX_UNANSWERED_HEARTBEATS: u8 = 2;

/// Who is to have the traffic, where only one ASP can.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum OverrideRole {
    Ours,
    /// A standby that has just come up, and has not been told.
    Unknown,
    Theirs,
}

/// Where we stand with ASP Up and ASP Down, or with ASP Active and ASP Inactive for one server.
#[derive(Clone, Copy, Default)]
pub(super) struct Request {
    /// The state that we have asked for, until that is acknowledged.
    pub state: Option<AspState>,
    /// While it runs, no request is sent.
    pub acknowledgement: Countdown,
    /// A request has gone unanswered for T(ack).
    pub is_overdue: bool,
}

/// An ASP's part in one application server.
#[derive(Clone, Copy)]
pub(super) struct Membership {
    is_active: bool,
    /// It has been active, so the peer knows this server.
    pub is_known: bool,
    pub request: Request,
    pub override_role: OverrideRole,
}

impl Membership {
    pub fn new(standby: bool) -> Self {
        Self {
            is_active: false,
            is_known: false,
            request: Request::default(),
            override_role: if standby {
                OverrideRole::Unknown
            } else {
                OverrideRole::Ours
            },
        }
    }

    pub fn is_active(&self) -> bool {
        self.is_active
    }

    pub fn is_or_will_be_active(&self) -> bool {
        self.is_active || self.request.state == Some(AspState::Active)
    }

    /// For a peer that may no longer take us to be active.
    pub fn ask_again(&mut self) {
        if self.is_active {
            self.request.state.get_or_insert(AspState::Active);
        }
    }

    /// After being displaced, T(ack) still has to run out.
    pub fn take_turn(&mut self) {
        if self.override_role == OverrideRole::Unknown && self.request.state.is_none() {
            self.request.acknowledgement.stop();
        }
        self.override_role = OverrideRole::Ours;
    }
}

pub struct Peer {
    pub association: AssociationId,
    pub(super) streams: Streams,
    /// From the peer's ASP Up.
    pub(super) identifier: Option<AspIdentifier>,
    is_up: bool,
    pub(super) request: Request,
    /// One for each server of the link.
    memberships: Vec<Membership>,
    /// How many of them are active, so that no message has to look at them all.
    active: usize,
    /// It has named servers, so it may have some in another state than the rest.
    pub(super) names_servers: bool,
    pub(super) backlogged: bool,
    /// Until then it is not reminded of a destination in trouble.
    pub(super) reminded_until: Time,
    next_heartbeat: Option<Time>,
    unanswered_heartbeats: u8,
}

impl Peer {
    pub(super) fn new(
        association: AssociationId,
        streams: Streams,
        memberships: Vec<Membership>,
    ) -> Self {
        Self {
            association,
            streams,
            identifier: None,
            is_up: false,
            request: Request::default(),
            memberships,
            active: 0,
            names_servers: false,
            backlogged: false,
            reminded_until: Time::ZERO,
            next_heartbeat: None,
            unanswered_heartbeats: 0,
        }
    }

    /// The best that it has in any server.
    pub fn state(&self) -> AspState {
        self.state_if(self.active > 0)
    }

    pub(super) fn state_in(&self, server: ServerId) -> AspState {
        self.state_if(self.membership(server).is_active)
    }

    fn state_if(&self, is_active: bool) -> AspState {
        match (self.is_up, is_active) {
            (false, _) => AspState::Down,
            (true, false) => AspState::Inactive,
            (true, true) => AspState::Active,
        }
    }

    pub(super) fn is_up(&self) -> bool {
        self.is_up
    }

    pub(super) fn is_active_in_all(&self) -> bool {
        self.active == self.memberships.len()
    }

    pub(super) fn membership(&self, server: ServerId) -> &Membership {
        &self.memberships[server.0]
    }

    pub(super) fn membership_mut(&mut self, server: ServerId) -> &mut Membership {
        &mut self.memberships[server.0]
    }

    pub(super) fn memberships(&self) -> &[Membership] {
        &self.memberships
    }

    pub(super) fn set_memberships(&mut self, all: Vec<Membership>, context: &mut Context<'_>) {
        let before = self.state();
        self.active = all.iter().filter(|it| it.is_active).count();
        self.memberships = all;
        self.report_change(before, context);
    }

    /// It is then inactive in every server. Says whether that is a change.
    pub(super) fn set_up(&mut self, is_up: bool, context: &mut Context<'_>) -> bool {
        let before = self.state();
        if !is_up {
            self.identifier = None;
            let fresh = Membership::new(context.config.standby);
            self.memberships.fill(fresh);
        }
        for membership in &mut self.memberships {
            membership.is_active = false;
        }
        (self.is_up, self.active) = (is_up, 0);
        self.report_change(before, context);
        self.state() != before
    }

    /// Only for a peer that is up. Says whether that is a change.
    pub(super) fn set_active(
        &mut self,
        server: ServerId,
        is_active: bool,
        context: &mut Context<'_>,
    ) -> bool {
        let before = self.state();
        let membership = self.membership_mut(server);
        if std::mem::replace(&mut membership.is_active, is_active) == is_active {
            return false;
        }
        membership.is_known = true;
        membership.request.is_overdue = false;
        match is_active {
            true => self.active += 1,
            false => self.active -= 1,
        }
        self.report_change(before, context);
        true
    }

    fn report_change(&mut self, before: AspState, context: &mut Context<'_>) {
        if self.state() != before {
            context.notice(Notice::Asp(self.association, self.state()));
            self.schedule_heartbeat(context);
        }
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
            .filter(|_| self.is_up)
            .map(|interval| context.clock.now() + interval)
            .inspect(|due| context.clock.wake_at(*due));
    }
}
