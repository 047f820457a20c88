//! What the peer says of the destinations behind it (RFC 4666 3.4, 4.5.2, 4.5.3).

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::time::Duration;

use super::management::{Refusal, write_context};
use super::server_index::ServerId;
use super::spans::{Span, affected_spans};
use super::{AspState, Context, Inbound, Link, Notice, Peer, ServerState, Stance, Traffic};
use crate::clock::{Countdown, Time};
use crate::config::{Relation, Role, Timer};
use crate::wire::m3ua::{CongestionLevel, PointCode, RoutingContext, UserPartUnavailable};
use crate::wire::ua::{ErrorCode, Kind, Message, Tag};

/// RFC 4666 4.5.3 has SCON come first in the answer to an audit. Some peers send it after the DAVA.
const LATE_SCON: Duration = Duration::from_millis(200);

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
    pub congestion: CongestionLevel,
}

impl Standing {
    pub const CLEAR: Self = Self {
        reach: Reach::Available,
        congestion: CongestionLevel::NONE,
    };

    pub fn is_congested(self) -> bool {
        self.congestion != CongestionLevel::NONE
    }

    /// It looks no further than the first that is clear.
    pub fn best(all: impl Iterator<Item = Self>) -> Option<Self> {
        let rank = |standing: &Self| (standing.reach, Reverse(standing.congestion));
        let mut best = None;
        for standing in all {
            if standing == Self::CLEAR {
                return Some(standing);
            }
            best = best.into_iter().chain([standing]).max_by_key(rank);
        }
        best
    }
}

/// A destination that is not simply available.
struct Trouble {
    standing: Standing,
    audit: Countdown,
    /// T30, from the latest SCON.
    congestion: Countdown,
    /// T30 has run out, and we have asked. Without another SCON, the congestion ends at this time.
    congested_until: Option<Time>,
}

impl Trouble {
    const NONE: Self = Self {
        standing: Standing::CLEAR,
        audit: Countdown::STOPPED,
        congestion: Countdown::STOPPED,
        congested_until: None,
    };

    fn hear(&mut self, kind: Kind, level: CongestionLevel, context: &Context<'_>) {
        match kind {
            Kind::DUNA => {
                self.standing.reach = Reach::Unavailable;
                self.set_congestion(CongestionLevel::NONE, context);
            }
            Kind::DRST => self.standing.reach = Reach::Restricted,
            Kind::DAVA => self.standing.reach = Reach::Available,
            _ => self.set_congestion(level, context),
        }
        if let Some(until) = &mut self.congested_until {
            *until = (context.clock.now() + LATE_SCON).min(*until);
            context.clock.wake_at(*until);
        }
        if self.standing.reach == Reach::Available {
            self.audit.stop();
        } else if !self.audit.is_running() {
            self.audit = context.clock.start(Timer::Audit);
        }
    }

    fn set_congestion(&mut self, level: CongestionLevel, context: &Context<'_>) {
        self.standing.congestion = level;
        self.congested_until = None;
        self.congestion = match level {
            CongestionLevel::NONE => Countdown::STOPPED,
            _ => context.clock.start(Timer::T30),
        };
    }

    /// Says whether an audit is due.
    fn wake(&mut self, can_audit: bool, context: &mut Context<'_>) -> bool {
        // Nothing need announce the end of congestion, so it lapses (Q.764 2.10.2), unless an audit
        // shows that it goes on.
        let is_in_doubt = context.expired(&mut self.congestion);
        if is_in_doubt {
            let patience = can_audit.then(|| context.clock.duration(Timer::Ack));
            self.congested_until = Some(context.clock.now() + patience.unwrap_or_default());
        }
        if (self.congested_until).is_some_and(|until| context.clock.has_reached(until)) {
            self.set_congestion(CongestionLevel::NONE, context);
        }
        let is_due = context.expired(&mut self.audit);
        if is_due {
            self.audit = context.clock.start(Timer::Audit);
        }
        is_due || is_in_doubt
    }
}

#[derive(Default)]
pub(super) struct Destinations {
    /// In order, the far ends of the server's trunks. News of any other is of no use.
    watched: Vec<PointCode>,
    troubles: BTreeMap<PointCode, Trouble>,
}

impl Destinations {
    /// Keeps what is known of the destinations that were watched before, and returns the others.
    pub fn watch(&mut self, mut point_codes: Vec<PointCode>) -> Vec<PointCode> {
        point_codes.sort_unstable();
        point_codes.dedup();
        let troubles = &mut self.troubles;
        troubles.retain(|known, _| point_codes.binary_search(known).is_ok());
        let before = std::mem::replace(&mut self.watched, point_codes.clone());
        point_codes.retain(|point_code| before.binary_search(point_code).is_err());
        point_codes
    }

    /// A destination is available until the peer says otherwise.
    pub fn forget(&mut self) {
        self.troubles.clear();
    }

    fn standing(&self, point_code: PointCode) -> Standing {
        let trouble = self.troubles.get(&point_code);
        trouble.map_or(Standing::CLEAR, |trouble| trouble.standing)
    }

    fn watched_within(&self, spans: &[Span]) -> Vec<PointCode> {
        let within = |span: &Span| {
            let first = self.watched.partition_point(|code| code < span.start());
            let end = self.watched.partition_point(|code| code <= span.end());
            &self.watched[first..end]
        };
        spans.iter().flat_map(within).copied().collect()
    }
}

impl Link {
    pub fn standing(&self, relation: Relation) -> Standing {
        let Some(id) = self.index.of(Traffic::Trunk(relation)) else {
            return Standing::default();
        };
        let server = &self.servers[id.0];
        let known = server.destinations.standing(relation.remote);
        let reach = match (self.state_in(id), server.state) {
            // What we sent now would cross our own ASP Inactive.
            _ if self.stance != Stance::Serving => Reach::Unavailable,
            (AspState::Active, _) => known.reach,
            (AspState::Inactive, ServerState::Pending) => Reach::Recovering,
            (AspState::Down, ServerState::Pending) => Reach::Lapsing,
            _ => Reach::Unavailable,
        };
        let congestion = match self.is_backlogged(Traffic::Trunk(relation)) {
            true => known.congestion.max(CongestionLevel::LOWEST),
            false => known.congestion,
        };
        Standing { reach, congestion }
    }

    /// Our own queue is long towards a peer that has this traffic.
    pub fn is_backlogged(&self, traffic: Traffic<'_>) -> bool {
        let mut backlogged = self.peers.iter().filter(|peer| peer.backlogged);
        backlogged.any(|peer| {
            let id = self.index.of(traffic);
            id.is_some_and(|id| peer.membership(id).is_active())
        })
    }

    pub(super) fn network_management<'a>(
        &mut self,
        index: usize,
        message: &Message<'a>,
        context: &mut Context<'_>,
    ) -> Result<Option<Inbound<'a>>, Refusal> {
        let peer = &self.peers[index];
        let role = context.config.role;
        let expected = match (message.kind, role) {
            (kind, _) if kind.name().is_none() => return Err(ErrorCode::UNSUPPORTED_TYPE.into()),
            (Kind::DAUD, Role::Asp) => false,
            (Kind::DAUD, _) => peer.is_up(),
            (Kind::SCON, Role::Sg) => peer.state() == AspState::Active,
            (_, role) => role != Role::Sg && peer.is_up(),
        };
        if !expected {
            return Err(ErrorCode::UNEXPECTED_MESSAGE.into());
        }
        let mut meant = self.index.meant_by(message, context.config)?;
        match message.kind {
            Kind::DUPU => {
                let news = UserPartUnavailable::of(message)?;
                let trunks = self.index.trunks().filter_map(|(relation, id)| {
                    (relation.remote == news.point_code && meant.contains(&id)).then_some(relation)
                });
                return Ok(Some(Inbound::UserPartUnavailable(news, trunks.collect())));
            }
            Kind::DAUD => self.answer_audit(&affected_spans(message)?, &meant, peer, context),
            kind => {
                // An ASP speaks only for the servers in which it is active.
                meant.retain(|id| role != Role::Sg || peer.membership(*id).is_active());
                let (level, spans) = (CongestionLevel::of(message)?, affected_spans(message)?);
                for id in meant {
                    for point_code in self.servers[id.0].destinations.watched_within(&spans) {
                        self.update_destination(id, point_code, context, |trouble, context| {
                            trouble.hear(kind, level, context);
                        });
                    }
                }
            }
        }
        Ok(None)
    }

    fn update_destination<R>(
        &mut self,
        id: ServerId,
        point_code: PointCode,
        context: &mut Context<'_>,
        change: impl FnOnce(&mut Trouble, &mut Context<'_>) -> R,
    ) -> R {
        let troubles = &mut self.servers[id.0].destinations.troubles;
        let trouble = troubles.entry(point_code).or_insert(Trouble::NONE);
        let before = trouble.standing;
        let result = change(trouble, context);
        let now = trouble.standing;
        if now == Standing::CLEAR {
            troubles.remove(&point_code);
        }
        if now != before {
            context.notice(Notice::Destination(point_code, now));
            self.changed_destinations.push(point_code);
        }
        result
    }

    /// RFC 4666 4.5.3: an ASP that has just become active has missed the news.
    pub(super) fn audit_all(&self, index: usize, id: ServerId, context: &mut Context<'_>) {
        let (server, peer) = (&self.servers[id.0], &self.peers[index]);
        for &point_code in &server.destinations.watched {
            audit(point_code, server.routing_context, peer, context);
        }
    }

    /// News of a destination was ignored until a reload gave the server a trunk to it.
    pub(super) fn audit_added(&self, id: ServerId, added: &[PointCode], context: &mut Context<'_>) {
        if let Some(peer) = self.active_peers(id).next() {
            for &point_code in added {
                audit(
                    point_code,
                    self.servers[id.0].routing_context,
                    peer,
                    context,
                );
            }
        }
    }

    pub(super) fn audit_troubled(&mut self, context: &mut Context<'_>) {
        for id in self.index.ids() {
            let troubles = &self.servers[id.0].destinations.troubles;
            for point_code in troubles.keys().copied().collect::<Vec<_>>() {
                let can_audit =
                    context.config.role == Role::Asp && self.state_in(id) == AspState::Active;
                let wake = |trouble: &mut Trouble, context: &mut Context<'_>| {
                    trouble.wake(can_audit, context)
                };
                if self.update_destination(id, point_code, context, wake)
                    && let Some(peer) = self.active_peers(id).next()
                {
                    let routing_context = self.servers[id.0].routing_context;
                    audit(point_code, routing_context, peer, context);
                }
            }
        }
    }
}

fn audit(
    point_code: PointCode,
    routing_context: Option<RoutingContext>,
    peer: &Peer,
    context: &mut Context<'_>,
) {
    let link = context.config;
    if link.role == Role::Asp {
        context.manage(peer.association, Kind::DAUD, |writer| {
            write_context(writer, link, routing_context);
            writer.word(Tag::AFFECTED_POINT_CODE, point_code.0);
        });
    }
}
