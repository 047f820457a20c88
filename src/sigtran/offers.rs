//! What we, as a gateway, say of the destinations behind us (RFC 4666 4.5.1, 4.5.3).

use std::collections::BTreeMap;
use std::time::Duration;

use super::management::write_context;
use super::server_index::ServerId;
use super::spans::Span;
use super::{Context, Link, Peer, Reach, Server, Standing, Traffic};
use crate::config::{Relation, Role};
use crate::wire::m3ua::{CongestionLevel, PointCode, UserPartUnavailable};
use crate::wire::ua::{Kind, Tag, Writer};

/// RFC 4666 3.4.1 lets a gateway give the peer time to react.
const BETWEEN_REMINDERS: Duration = Duration::from_millis(100);

/// The point codes that a server's ASPs address, which are our own on its trunks.
pub(super) type Offers = BTreeMap<PointCode, Offer>;

/// The default is that of a point code which is not ours.
#[derive(Clone, Copy, Default)]
pub(super) struct Offer {
    standing: Standing,
    is_international: bool,
}

impl Link {
    /// `trunks` are all on which the point code is ours, each with the standing of what lies behind it.
    pub fn offer(
        &mut self,
        point_code: PointCode,
        trunks: &[(Relation, Standing)],
        context: &mut Context<'_>,
    ) {
        let mut by_server = vec![Vec::new(); self.servers.len()];
        for trunk in trunks {
            if let Some(id) = self.index.of(Traffic::Trunk(trunk.0)) {
                by_server[id.0].push(trunk);
            }
        }
        for (id, trunks) in self.index.ids().zip(by_server) {
            let now = Standing::best(trunks.iter().map(|trunk| trunk.1)).map(|standing| Offer {
                standing,
                is_international: trunks.iter().any(|it| it.0.network.is_international()),
            });
            let offers = &mut self.servers[id.0].offers;
            let was = match now {
                Some(now) => offers.insert(point_code, now),
                None => offers.remove(&point_code),
            };
            let (was, now) = (was.unwrap_or_default().standing, now.unwrap_or_default());
            for peer in self.active_peers(id) {
                self.servers[id.0].tell_change(point_code, was, now, peer, context);
            }
        }
    }

    pub fn offered(&self) -> impl Iterator<Item = PointCode> {
        let servers = self.servers.iter();
        servers.flat_map(|server| server.offers.keys().copied())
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
        asked: &[Span],
        meant: &[ServerId],
        peer: &Peer,
        context: &mut Context<'_>,
    ) {
        let servers = || meant.iter().map(|id| &self.servers[id.0]);
        for span in asked {
            let mut is_known = false;
            for server in servers() {
                for (&point_code, &offer) in server.offers.range(span.clone()) {
                    is_known = true;
                    if offer.standing.is_congested() {
                        server.tell_congestion(point_code, offer, peer, context);
                    }
                    let kind = announcement(offer.standing.reach);
                    server.tell_state(kind, point_code, peer, context);
                }
            }
            if let Some(server) = servers().next().filter(|_| !is_known) {
                server.tell_state(Kind::DUNA, *span.start(), peer, context);
            }
        }
    }
}

impl Server {
    /// For an ASP that has just become active, and so takes every destination to be clear.
    pub fn tell_troubles(&self, peer: &Peer, context: &mut Context<'_>) {
        for (&point_code, &offer) in &self.offers {
            self.tell_change(point_code, Standing::CLEAR, offer, peer, context);
        }
    }

    /// RFC 4666 3.4.1, 3.4.4: a message for a destination in trouble brings the news again.
    pub fn remind(&self, point_code: PointCode, peer: &mut Peer, context: &mut Context<'_>) {
        let now = context.clock.now();
        if context.config.role != Role::Sg || now < peer.reminded_until {
            return;
        }
        let offer = self.offers.get(&point_code).copied().unwrap_or_default();
        if offer.standing.reach == Reach::Unavailable || offer.standing.is_congested() {
            peer.reminded_until = now + BETWEEN_REMINDERS;
            self.tell_change(point_code, Standing::CLEAR, offer, peer, context);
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

    fn tell_change(
        &self,
        point_code: PointCode,
        was: Standing,
        offer: Offer,
        peer: &Peer,
        context: &mut Context<'_>,
    ) {
        if context.config.role != Role::Sg {
            return;
        }
        let now = offer.standing;
        if announcement(was.reach) != announcement(now.reach) {
            self.tell_state(announcement(now.reach), point_code, peer, context);
        }
        // An SCON without a level cannot end congestion: the peer's own timer or audit does that.
        let is_news = match offer.is_international {
            true => now.is_congested() && !was.is_congested(),
            false => now.congestion != was.congestion,
        };
        if is_news && now.reach != Reach::Unavailable {
            self.tell_congestion(point_code, offer, peer, context);
        }
    }

    /// RFC 4666 3.4.4: the international network has no levels.
    fn tell_congestion(
        &self,
        point_code: PointCode,
        offer: Offer,
        peer: &Peer,
        context: &mut Context<'_>,
    ) {
        let CongestionLevel(level) = offer.standing.congestion;
        let level = (!offer.is_international).then_some(level.into());
        self.tell(Kind::SCON, peer, context, |writer| {
            writer
                .word(Tag::AFFECTED_POINT_CODE, point_code.0)
                .word(Tag::CONGESTION_LEVEL, level);
        });
    }

    fn tell_state(&self, kind: Kind, point_code: PointCode, to: &Peer, context: &mut Context<'_>) {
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

fn announcement(reach: Reach) -> Kind {
    match reach {
        Reach::Unavailable => Kind::DUNA,
        Reach::Restricted => Kind::DRST,
        Reach::Lapsing | Reach::Recovering | Reach::Available => Kind::DAVA,
    }
}
