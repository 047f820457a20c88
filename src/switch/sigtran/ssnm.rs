//! What we, as a gateway, say of the destinations behind us (RFC 4666 4.5.1, 4.5.3).

use std::time::Duration;

use super::affected::AffectedPointCodes;
use super::management::write_context;
use super::server::Announcement;
use super::state::ServerId;
use super::{Availability, Context, DestinationState, Link, Peer, Server, Traffic};
use crate::config::{Relation, Role};
use crate::wire::m3ua::{CongestionLevel, PointCode, UserPartUnavailable};
use crate::wire::ua::{Kind, Tag, Writer};

/// RFC 4666 3.4.1 lets a gateway give the peer time to react.
const BETWEEN_REMINDERS: Duration = Duration::from_millis(100);

impl Link {
    /// `trunks` are all on which the point code is ours, each with the destination state of what lies behind it.
    pub fn announce_destination(
        &mut self,
        point_code: PointCode,
        trunks: &[(Relation, DestinationState)],
        context: &mut Context<'_>,
    ) {
        let mut by_server = vec![Vec::new(); self.servers.len()];
        for trunk in trunks {
            if let Some(id) = self.index.of(Traffic::Trunk(trunk.0)) {
                by_server[id.0].push(trunk);
            }
        }
        for (id, trunks) in self.index.ids().zip(by_server) {
            let now =
                DestinationState::best(trunks.iter().map(|trunk| trunk.1)).map(|destination| {
                    Announcement {
                        destination,
                        is_international: trunks.iter().any(|it| it.0.network.is_international()),
                    }
                });
            let announced = &mut self.servers[id.0].announced;
            let was = match now {
                Some(now) => announced.insert(point_code, now),
                None => announced.remove(&point_code),
            };
            let (was, now) = (was.unwrap_or_default().destination, now.unwrap_or_default());
            for peer in self.active_peers(id) {
                self.servers[id.0].announce_change(point_code, was, now, peer, context);
            }
        }
    }

    pub fn announced_destinations(&self) -> impl Iterator<Item = PointCode> {
        let servers = self.servers.iter();
        servers.flat_map(|server| server.announced.keys().copied())
    }

    pub fn announce_user_part(
        &self,
        unavailable: UserPartUnavailable,
        relation: Relation,
        context: &mut Context<'_>,
    ) {
        if let Some(id) = self.index.of(Traffic::Trunk(relation)) {
            for peer in self.active_peers(id) {
                self.servers[id.0].tell_user_part(unavailable, peer, context);
            }
        }
    }

    pub(super) fn answer_audit(
        &self,
        asked: &[AffectedPointCodes],
        meant: &[ServerId],
        peer: &Peer,
        context: &mut Context<'_>,
    ) {
        let servers = || meant.iter().map(|id| &self.servers[id.0]);
        for span in asked {
            let mut is_known = false;
            for server in servers() {
                for (&point_code, &announce_destination) in server.announced.range(span.clone()) {
                    is_known = true;
                    if announce_destination.destination.is_congested() {
                        server.announce_congestion(point_code, announce_destination, peer, context);
                    }
                    let kind = announcement(announce_destination.destination.availability);
                    server.announce_state(kind, point_code, peer, context);
                }
            }
            if let Some(server) = servers().next().filter(|_| !is_known) {
                server.announce_state(Kind::DUNA, *span.start(), peer, context);
            }
        }
    }
}

impl Server {
    /// For an ASP that has just become active, and so takes every destination to be clear.
    pub fn announce_impairments(&self, peer: &Peer, context: &mut Context<'_>) {
        for (&point_code, &announce_destination) in &self.announced {
            self.announce_change(
                point_code,
                DestinationState::CLEAR,
                announce_destination,
                peer,
                context,
            );
        }
    }

    /// RFC 4666 3.4.1, 3.4.4: a message for a destination in trouble brings the news again.
    pub fn remind(&self, point_code: PointCode, peer: &mut Peer, context: &mut Context<'_>) {
        let now = context.clock.now();
        if context.config.role != Role::Sg || now < peer.reminded_until {
            return;
        }
        let announce_destination = self.announced.get(&point_code).copied().unwrap_or_default();
        if announce_destination.destination.availability == Availability::Unavailable
            || announce_destination.destination.is_congested()
        {
            peer.reminded_until = now + BETWEEN_REMINDERS;
            self.announce_change(
                point_code,
                DestinationState::CLEAR,
                announce_destination,
                peer,
                context,
            );
        }
    }

    /// RFC 4666 3.4.5. Only a gateway may send DUPU.
    pub fn tell_user_part(
        &self,
        unavailable: UserPartUnavailable,
        peer: &Peer,
        context: &mut Context<'_>,
    ) {
        if context.config.role == Role::Sg {
            self.tell(Kind::DUPU, peer, context, |it| unavailable.write(it));
        }
    }

    fn announce_change(
        &self,
        point_code: PointCode,
        was: DestinationState,
        announce_destination: Announcement,
        peer: &Peer,
        context: &mut Context<'_>,
    ) {
        if context.config.role != Role::Sg {
            return;
        }
        let now = announce_destination.destination;
        if announcement(was.availability) != announcement(now.availability) {
            self.announce_state(announcement(now.availability), point_code, peer, context);
        }
        // An SCON without a level cannot end congestion: the peer's own timer or audit does that.
        let is_news = match announce_destination.is_international {
            true => now.is_congested() && !was.is_congested(),
            false => now.congestion != was.congestion,
        };
        if is_news && now.availability != Availability::Unavailable {
            self.announce_congestion(point_code, announce_destination, peer, context);
        }
    }

    /// RFC 4666 3.4.4: the international network has no levels.
    fn announce_congestion(
        &self,
        point_code: PointCode,
        announce_destination: Announcement,
        peer: &Peer,
        context: &mut Context<'_>,
    ) {
        let CongestionLevel(level) = announce_destination.destination.congestion;
        let level = (!announce_destination.is_international).then_some(level.into());
        self.tell(Kind::SCON, peer, context, |writer| {
            writer
                .word(Tag::AFFECTED_POINT_CODE, point_code.0)
                .word(Tag::CONGESTION_LEVEL, level);
        });
    }

    fn announce_state(
        &self,
        kind: Kind,
        point_code: PointCode,
        to: &Peer,
        context: &mut Context<'_>,
    ) {
        self.tell(kind, to, context, |writer| {
            writer.word(Tag::AFFECTED_POINT_CODE, point_code.0);
        });
    }

    fn tell(
        &self,
        kind: Kind,
        peer: &Peer,
        context: &mut Context<'_>,
        parameters: impl FnOnce(&mut Writer<'_>),
    ) {
        let link = context.config;
        context.manage(peer.association, kind, |writer| {
            write_context(writer, link, self.routing_context);
            parameters(writer);
        });
    }
}

fn announcement(availability: Availability) -> Kind {
    match availability {
        Availability::Unavailable => Kind::DUNA,
        Availability::Restricted => Kind::DRST,
        Availability::Lapsing | Availability::Recovering | Availability::Available => Kind::DAVA,
    }
}
