//! What the peer says of the destinations behind it (RFC 4666 3.4, 4.5.2, 4.5.3).

use super::management::{Refusal, check_context, write_context};
use super::{AspState, Context, Inbound, Link, Notice, Peer, ServerState, Stance};
use crate::clock::Countdown;
use crate::config::{Role, Timer};
use crate::wire::m3ua::{Affected, PointCode, UserPartUnavailable};
use crate::wire::ua::{ErrorCode, Kind, Message, Tag};

/// How well a link reaches a destination, from worst to best.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    #[default]
    Unavailable,
    /// No ASP is up. Messages are held for T(r), but a new call would go stale.
    Lapsing,
    /// An inactive ASP has been asked to take over, and messages are held for it.
    Recovering,
    Restricted,
    Available,
}

impl Reach {
    pub fn takes_calls(self) -> bool {
        self >= Self::Recovering
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Unavailable => "unavailable",
            Self::Lapsing | Self::Recovering => "pending",
            Self::Restricted => "restricted",
            Self::Available => "available",
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Standing {
    pub reach: Reach,
    pub congested: bool,
}

impl Standing {
    pub const CLEAR: Self = Self {
        reach: Reach::Available,
        congested: false,
    };

    pub fn better(self, other: Self) -> Self {
        std::cmp::max_by_key(self, other, |standing| {
            (standing.reach, !standing.congested)
        })
    }
}

struct Destination {
    point_code: PointCode,
    reach: Reach,
    audit: Countdown,
    congestion: Countdown,
}

impl Destination {
    fn new(point_code: PointCode) -> Self {
        Self {
            point_code,
            reach: Reach::Available,
            audit: Countdown::STOPPED,
            congestion: Countdown::STOPPED,
        }
    }

    fn standing(&self) -> Standing {
        Standing {
            reach: self.reach,
            congested: self.congestion.is_running(),
        }
    }

    fn hear(&mut self, kind: Kind, congested: bool, context: &Context<'_>) {
        match kind {
            Kind::DUNA => self.reach = Reach::Unavailable,
            Kind::DRST => self.reach = Reach::Restricted,
            Kind::DAVA => self.reach = Reach::Available,
            // Nothing need announce the end of congestion, so it lapses (Q.764 2.10.2).
            _ if congested => self.congestion = context.clock.start(Timer::T30),
            _ => self.congestion.stop(),
        }
        if self.reach == Reach::Available {
            self.audit.stop();
        } else if !self.audit.is_running() {
            self.audit = context.clock.start(Timer::Audit);
        }
    }
}

/// The far ends of the trunks that list the link. News of any other is of no use to us.
#[derive(Default)]
pub(super) struct Destinations(Vec<Destination>);

impl Destinations {
    /// A destination is available until the peer says otherwise.
    pub fn forget(&mut self) {
        for destination in &mut self.0 {
            *destination = Destination::new(destination.point_code);
        }
    }

    fn standing(&self, point_code: PointCode) -> Standing {
        self.0
            .binary_search_by_key(&point_code, |destination| destination.point_code)
            .map_or(Standing::CLEAR, |index| self.0[index].standing())
    }
}

impl Link {
    /// Keeps what is known of the destinations that were watched before.
    pub fn watch(&mut self, mut point_codes: Vec<PointCode>) {
        point_codes.sort_unstable();
        point_codes.dedup();
        let known = &mut self.destinations.0;
        known.retain(|known| point_codes.binary_search(&known.point_code).is_ok());
        known.extend(point_codes.into_iter().map(Destination::new));
        known.sort_by_key(|destination| destination.point_code);
        known.dedup_by_key(|destination| destination.point_code);
    }

    pub fn standing(&self, point_code: PointCode) -> Standing {
        let known = self.destinations.standing(point_code);
        let reach = match (self.state(), self.server.state) {
            // What we sent now would cross our own ASP Inactive.
            _ if self.stance != Stance::Serving => Reach::Unavailable,
            (AspState::Active, _) => known.reach,
            (AspState::Inactive, ServerState::Pending) => Reach::Recovering,
            (AspState::Down, ServerState::Pending) => Reach::Lapsing,
            _ => Reach::Unavailable,
        };
        Standing {
            reach,
            congested: known.congested || self.is_backlogged(),
        }
    }

    pub fn is_backlogged(&self) -> bool {
        self.active_peers().any(|peer| peer.backlogged)
    }

    pub(super) fn network_management<'a>(
        &mut self,
        index: usize,
        message: &Message<'a>,
        context: &mut Context<'_>,
    ) -> Result<Option<Inbound<'a>>, Refusal> {
        let peer = &self.peers[index];
        let expected = match (message.kind, context.config.role) {
            (kind, _) if kind.name().is_none() => return Err(ErrorCode::UNSUPPORTED_TYPE.into()),
            (Kind::DAUD, Role::Asp) => false,
            (Kind::DAUD, _) => peer.state() != AspState::Down,
            (Kind::SCON, Role::Sg) => peer.state() == AspState::Active,
            (_, role) => role != Role::Sg && peer.state() != AspState::Down,
        };
        if !expected {
            return Err(ErrorCode::UNEXPECTED_MESSAGE.into());
        }
        check_context(message, context.config)?;
        match message.kind {
            Kind::DUPU => {
                let unavailable = UserPartUnavailable::of(message)?;
                return Ok(Some(Inbound::UserPartUnavailable(unavailable)));
            }
            Kind::DAUD => self
                .offers
                .answer(Affected::all_in(message)?, peer, context),
            _ => self.hear(message, context)?,
        }
        Ok(None)
    }

    fn hear(&mut self, message: &Message<'_>, context: &mut Context<'_>) -> Result<(), Refusal> {
        // The international network has no levels, and sends none.
        let level = message.word(Tag::CONGESTION_LEVEL)?;
        let congested = level.is_none_or(|level| level & 0xff != 0);
        for affected in Affected::all_in(message)? {
            let destinations = self.destinations.0.iter_mut();
            for destination in destinations.filter(|known| affected.covers(known.point_code)) {
                let before = destination.standing();
                destination.hear(message.kind, congested, context);
                self.changed |= note_change(destination, before, context);
            }
        }
        Ok(())
    }

    /// RFC 4666 4.5.3: an ASP that has just become active has missed the news.
    pub(super) fn audit_all(&self, index: usize, context: &mut Context<'_>) {
        for destination in &self.destinations.0 {
            audit(destination.point_code, &self.peers[index], context);
        }
    }

    pub(super) fn audit_troubled(&mut self, context: &mut Context<'_>) {
        let peer = self
            .peers
            .iter()
            .find(|peer| peer.state() == AspState::Active);
        for destination in &mut self.destinations.0 {
            let before = destination.standing();
            let congestion_lapsed = context.expired(&mut destination.congestion);
            let audit_due = context.expired(&mut destination.audit);
            if audit_due {
                destination.audit = context.clock.start(Timer::Audit);
            }
            if let Some(peer) = peer.filter(|_| audit_due || congestion_lapsed) {
                audit(destination.point_code, peer, context);
            }
            self.changed |= note_change(destination, before, context);
        }
    }
}

fn note_change(destination: &Destination, before: Standing, context: &mut Context<'_>) -> bool {
    let now = destination.standing();
    if now != before {
        context.notice(Notice::Destination(destination.point_code, now));
    }
    now != before
}

fn audit(point_code: PointCode, peer: &Peer, context: &mut Context<'_>) {
    let link = context.config;
    if link.role == Role::Asp {
        context.manage(peer.association, Kind::DAUD, |writer| {
            write_context(writer, link);
            writer.word(Tag::AFFECTED_POINT_CODE, point_code.0);
        });
    }
}
