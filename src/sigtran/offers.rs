//! What we, as a gateway, say of the destinations behind us (RFC 4666 4.5.1, 4.5.3).

use std::collections::BTreeMap;

use super::management::write_context;
use super::{Context, Link, Peer, Reach, Standing};
use crate::config::Role;
use crate::wire::m3ua::{Affected, PointCode, UserPartUnavailable};
use crate::wire::ua::{Kind, Tag};

/// One DAUD gets no more answers than this, however many point codes and masks it holds.
const MAX_ANSWERS: usize = 1024;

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
    pub fn remind(&self, point_code: PointCode, peer: &Peer, context: &mut Context<'_>) {
        if let Some(&standing) = self.0.get(&point_code)
            && standing.reach == Reach::Unavailable
        {
            tell_change(point_code, Standing::CLEAR, standing, peer, context);
        }
    }

    pub fn answer(
        &self,
        asked: impl Iterator<Item = Affected>,
        peer: &Peer,
        context: &mut Context<'_>,
    ) {
        let answers = asked.flat_map(|affected| {
            let offered = self.0.iter().map(|(code, standing)| (*code, *standing));
            let mut covered = offered
                .filter(move |(point_code, _)| affected.covers(*point_code))
                .peekable();
            let unknown = (affected.point_code, Standing::default());
            let unknown = covered.peek().is_none().then_some(unknown);
            covered.chain(unknown)
        });
        for (point_code, standing) in answers.take(MAX_ANSWERS) {
            if standing.congested {
                tell_congestion(point_code, true, peer, context);
            }
            tell(
                announcement(standing.reach),
                point_code,
                None,
                peer,
                context,
            );
        }
    }
}

impl Link {
    pub fn offer(&mut self, offers: BTreeMap<PointCode, Standing>, context: &mut Context<'_>) {
        let before = std::mem::replace(&mut self.offers.0, offers);
        let withdrawn = before
            .keys()
            .filter(|code| !self.offers.0.contains_key(code));
        for &point_code in self.offers.0.keys().chain(withdrawn) {
            let was = before.get(&point_code).copied().unwrap_or_default();
            let now = self.offers.0.get(&point_code).copied().unwrap_or_default();
            for peer in self.active_peers() {
                tell_change(point_code, was, now, peer, context);
            }
        }
    }

    /// RFC 4666 3.4.5. Only a gateway may send DUPU.
    pub fn refuse_user_part(&self, refusal: UserPartUnavailable, context: &mut Context<'_>) {
        let link = context.config;
        for peer in self.active_peers().filter(|_| link.role == Role::Sg) {
            context.manage(peer.association, Kind::DUPU, |writer| {
                write_context(writer, link);
                refusal.write(writer);
            });
        }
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
    if was.congested != now.congested {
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
