//! What the peer says of the destinations behind it (RFC 4666 3.4, 4.5.2, 4.5.3).

use std::collections::BTreeMap;

use super::management::{Refusal, check_context, write_context};
use super::spans::affected_spans;
use super::{AspState, Context, Inbound, Link, Notice, Peer, ServerState, Stance};
use crate::clock::Countdown;
use crate::config::{Role, Timer};
use crate::wire::m3ua::{PointCode, UserPartUnavailable};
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

    /// It looks no further than the first that is clear.
    pub fn best(all: impl Iterator<Item = Self>) -> Option<Self> {
        let rank = |standing: &Self| (standing.reach, !standing.congested);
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
    reach: Reach,
    audit: Countdown,
    congestion: Countdown,
}

impl Trouble {
    const NONE: Self = Self {
        reach: Reach::Available,
        audit: Countdown::STOPPED,
        congestion: Countdown::STOPPED,
    };

    fn standing(&self) -> Standing {
        Standing {
            reach: self.reach,
            congested: self.congestion.is_running(),
        }
    }

    fn hear(&mut self, kind: Kind, congested: bool, context: &Context<'_>) {
        match kind {
            Kind::DUNA => {
                self.reach = Reach::Unavailable;
                self.congestion.stop();
            }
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

#[derive(Default)]
pub(super) struct Destinations {
    /// In order, the far ends of the trunks that list the link. News of any other is of no use.
    watched: Vec<PointCode>,
    troubles: BTreeMap<PointCode, Trouble>,
    pub changed: Vec<PointCode>,
}

impl Destinations {
    /// A destination is available until the peer says otherwise.
    pub fn forget(&mut self) {
        self.troubles.clear();
    }

    fn standing(&self, point_code: PointCode) -> Standing {
        let trouble = self.troubles.get(&point_code);
        trouble.map_or(Standing::CLEAR, Trouble::standing)
    }

    fn update(
        &mut self,
        point_code: PointCode,
        context: &mut Context<'_>,
        change: impl FnOnce(&mut Trouble, &mut Context<'_>),
    ) {
        let trouble = self.troubles.entry(point_code).or_insert(Trouble::NONE);
        let before = trouble.standing();
        change(trouble, context);
        let now = trouble.standing();
        if now == Standing::CLEAR {
            self.troubles.remove(&point_code);
        }
        if now != before {
            context.notice(Notice::Destination(point_code, now));
            self.changed.push(point_code);
        }
    }

    fn hear(&mut self, message: &Message<'_>, context: &mut Context<'_>) -> Result<(), Refusal> {
        // The international network has no levels, and sends none.
        let level = message.word(Tag::CONGESTION_LEVEL)?;
        let congested = level.is_none_or(|level| level & 0xff != 0);
        for span in affected_spans(message)? {
            let first = self.watched.partition_point(|code| code < span.start());
            let end = self.watched.partition_point(|code| code <= span.end());
            for index in first..end {
                self.update(self.watched[index], context, |trouble, context| {
                    trouble.hear(message.kind, congested, context);
                });
            }
        }
        Ok(())
    }
}

impl Link {
    /// Keeps what is known of the destinations that were watched before.
    pub fn watch(&mut self, mut point_codes: Vec<PointCode>) {
        point_codes.sort_unstable();
        point_codes.dedup();
        let troubles = &mut self.destinations.troubles;
        troubles.retain(|known, _| point_codes.binary_search(known).is_ok());
        self.destinations.watched = point_codes;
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
            Kind::DAUD => self.offers.answer(affected_spans(message)?, peer, context),
            _ => self.destinations.hear(message, context)?,
        }
        Ok(None)
    }

    /// RFC 4666 4.5.3: an ASP that has just become active has missed the news.
    pub(super) fn audit_all(&self, index: usize, context: &mut Context<'_>) {
        for &point_code in &self.destinations.watched {
            audit(point_code, &self.peers[index], context);
        }
    }

    pub(super) fn audit_troubled(&mut self, context: &mut Context<'_>) {
        let peer = self
            .peers
            .iter()
            .find(|peer| peer.state() == AspState::Active);
        let troubled: Vec<_> = self.destinations.troubles.keys().copied().collect();
        for point_code in troubled {
            self.destinations
                .update(point_code, context, |trouble, context| {
                    let congestion_lapsed = context.expired(&mut trouble.congestion);
                    let audit_due = context.expired(&mut trouble.audit);
                    if audit_due {
                        trouble.audit = context.clock.start(Timer::Audit);
                    }
                    if let Some(peer) = peer.filter(|_| audit_due || congestion_lapsed) {
                        audit(point_code, peer, context);
                    }
                });
        }
    }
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
