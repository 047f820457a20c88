//! What we, as a gateway, say of the destinations behind us (RFC 4666 4.5.1, 4.5.3).

use std::collections::BTreeMap;
use std::time::Duration;

use super::management::write_context;
use super::spans::Span;
use super::{Context, Link, Peer, Reach, Standing};
use crate::config::Role;
use crate::wire::m3ua::{PointCode, UserPartUnavailable};
use crate::wire::ua::{Kind, Tag};

/// RFC 4666 3.4.1 lets a gateway give the peer time to react.
const BETWEEN_REMINDERS: Duration = Duration::from_millis(100);

/// The point codes that the link's peers address, which are our own on its trunks.
#[derive(Default)]
pub(super) struct Offers(BTreeMap<PointCode, Standing>);

impl Offers {
    /// For an ASP that has just become active, and so takes every destination to be clear.
    pub fn tell_troubles(&self, peer: &Peer, context: &mut Context<'_>) {
        for (&point_code, &standing) in &self.0 {
            tell_change(point_code, Standing::CLEAR, standing, peer, context);
        }
    }

    /// RFC 4666 3.4.1, 3.4.4: a message for a destination in trouble brings the news again.
    pub fn remind(&self, point_code: PointCode, peer: &mut Peer, context: &mut Context<'_>) {
        let now = context.clock.now();
        if context.config.role != Role::Sg || now < peer.reminded_until {
            return;
        }
        let standing = self.0.get(&point_code).copied().unwrap_or_default();
        if standing.reach == Reach::Unavailable || standing.congested {
            peer.reminded_until = now + BETWEEN_REMINDERS;
            tell_change(point_code, Standing::CLEAR, standing, peer, context);
        }
    }

    pub fn answer(&self, asked: Vec<Span>, peer: &Peer, context: &mut Context<'_>) {
        for span in asked {
            let unknown = (*span.start(), Standing::default());
            let offered = self
                .0
                .range(span)
                .map(|(code, standing)| (*code, *standing));
            let unknown = offered.clone().next().is_none().then_some(unknown);
            for (point_code, standing) in offered.chain(unknown) {
                if standing.congested {
                    tell_congestion(point_code, true, peer, context);
                }
                let kind = announcement(standing.reach);
                tell(kind, point_code, None, peer, context);
            }
        }
    }
}

impl Link {
    /// `None` for a point code that is no longer ours.
    pub fn offer(
        &mut self,
        point_code: PointCode,
        now: Option<Standing>,
        context: &mut Context<'_>,
    ) {
        let was = match now {
            Some(now) => self.offers.0.insert(point_code, now),
            None => self.offers.0.remove(&point_code),
        };
        let (was, now) = (was.unwrap_or_default(), now.unwrap_or_default());
        for peer in self.active_peers() {
            tell_change(point_code, was, now, peer, context);
        }
    }

    pub fn offered(&self) -> impl Iterator<Item = PointCode> {
        self.offers.0.keys().copied()
    }

    pub fn announce_user_part(&self, unavailable: UserPartUnavailable, context: &mut Context<'_>) {
        for peer in self.active_peers() {
            tell_user_part(unavailable, peer, context);
        }
    }
}

/// RFC 4666 3.4.5. Only a gateway may send DUPU.
pub(super) fn tell_user_part(
    unavailable: UserPartUnavailable,
    peer: &Peer,
    context: &mut Context<'_>,
) {
    let link = context.config;
    if link.role == Role::Sg {
        context.manage(peer.association, Kind::DUPU, |writer| {
            write_context(writer, link);
            unavailable.write(writer);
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

fn tell_change(
    point_code: PointCode,
    was: Standing,
    now: Standing,
    peer: &Peer,
    context: &mut Context<'_>,
) {
    if context.config.role != Role::Sg {
        return;
    }
    if announcement(was.reach) != announcement(now.reach) {
        tell(announcement(now.reach), point_code, None, peer, context);
    }
    if was.congested != now.congested && now.reach != Reach::Unavailable {
        tell_congestion(point_code, now.congested, peer, context);
    }
}

fn tell_congestion(point_code: PointCode, congested: bool, peer: &Peer, context: &mut Context<'_>) {
    tell(
        Kind::SCON,
        point_code,
        Some(congested.into()),
        peer,
        context,
    );
}

fn tell(
    kind: Kind,
    point_code: PointCode,
    congestion_level: Option<u32>,
    peer: &Peer,
    context: &mut Context<'_>,
) {
    let link = context.config;
    context.manage(peer.association, kind, |writer| {
        write_context(writer, link);
        writer
            .word(Tag::AFFECTED_POINT_CODE, point_code.0)
            .word(Tag::CONGESTION_LEVEL, congestion_level);
    });
}
