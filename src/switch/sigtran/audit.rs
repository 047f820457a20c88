//! The messages by which we learn of destinations, and ask about them (RFC 4666 4.5.2, 4.5.3).

use super::affected::affected_point_codes;
use super::destinations::Impairment;
use super::management::{Refusal, write_context};
use super::state::ServerId;
use super::{
    AspState, Availability, Context, DestinationState, Inbound, Link, Notice, Peer, ServerState,
    TargetAspState, Traffic,
};
use crate::config::{Relation, Role};
use crate::wire::m3ua::{CongestionLevel, PointCode, RoutingContext, UserPartUnavailable};
use crate::wire::ua::{ErrorCode, Kind, Message, Tag};

impl Link {
    pub fn destination(&self, relation: Relation) -> DestinationState {
        let Some(id) = self.index.of(Traffic::Trunk(relation)) else {
            return DestinationState::default();
        };
        let server = &self.servers[id.0];
        let known = server.destinations.destination(relation.remote);
        let availability = match (self.state_in(id), server.state) {
            // What we sent now would cross our own ASP Inactive.
            _ if self.target_state != TargetAspState::Active => Availability::Unavailable,
            (AspState::Active, _) => known.availability,
            (AspState::Inactive, ServerState::Pending) => Availability::Recovering,
            (AspState::Down, ServerState::Pending) => Availability::Lapsing,
            _ => Availability::Unavailable,
        };
        let congestion = match self.is_backlogged(Traffic::Trunk(relation)) {
            true => known.congestion.max(CongestionLevel::LOWEST),
            false => known.congestion,
        };
        DestinationState {
            availability,
            congestion,
        }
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
            Kind::DAUD => self.answer_audit(&affected_point_codes(message)?, &meant, peer, context),
            kind => {
                // An ASP speaks only for the servers in which it is active.
                meant.retain(|id| role != Role::Sg || peer.membership(*id).is_active());
                let (level, spans) = (
                    CongestionLevel::of(message)?,
                    affected_point_codes(message)?,
                );
                for id in meant {
                    for point_code in self.servers[id.0].destinations.watched_within(&spans) {
                        self.update_destination(id, point_code, context, |impairment, context| {
                            impairment.on_ssnm(kind, level, context);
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
        change: impl FnOnce(&mut Impairment, &mut Context<'_>) -> R,
    ) -> R {
        let impairments = &mut self.servers[id.0].destinations.impairments;
        let impairment = impairments.entry(point_code).or_insert(Impairment::NONE);
        let before = impairment.destination;
        let result = change(impairment, context);
        let now = impairment.destination;
        if now == DestinationState::CLEAR {
            impairments.remove(&point_code);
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

    pub(super) fn audit_impaired(&mut self, context: &mut Context<'_>) {
        for id in self.index.ids() {
            let impairments = &self.servers[id.0].destinations.impairments;
            for point_code in impairments.keys().copied().collect::<Vec<_>>() {
                let can_audit =
                    context.config.role == Role::Asp && self.state_in(id) == AspState::Active;
                let wake = |impairment: &mut Impairment, context: &mut Context<'_>| {
                    impairment.wake(can_audit, context)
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
