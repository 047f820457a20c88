//! What the peer says of the destinations behind it (RFC 4666 3.4, 4.5.2, 4.5.3).

use std::collections::BTreeMap;
use std::time::Duration;

use super::affected::AffectedPointCodes;
use super::{Availability, Context, DestinationState};
use crate::config::Timer;
use crate::switch::timer::{Countdown, Time};
use crate::wire::m3ua::{CongestionLevel, PointCode};
use crate::wire::ua::Kind;

/// RFC 4666 4.5.3 has SCON come first in the answer to an audit. Some peers send it after the DAVA.
const LATE_SCON: Duration = Duration::from_millis(200);

/// A destination that is not simply available.
pub(super) struct Impairment {
    pub destination: DestinationState,
    audit: Countdown,
    /// T30, from the latest SCON.
    congestion: Countdown,
    /// T30 has run out, and we have asked. Without another SCON, the congestion ends at this time.
    congested_until: Option<Time>,
}

impl Impairment {
    pub const NONE: Self = Self {
        destination: DestinationState::CLEAR,
        audit: Countdown::STOPPED,
        congestion: Countdown::STOPPED,
        congested_until: None,
    };

    pub fn on_ssnm(&mut self, kind: Kind, level: CongestionLevel, context: &Context<'_>) {
        match kind {
            Kind::DUNA => {
                self.destination.availability = Availability::Unavailable;
                self.set_congestion(CongestionLevel::NONE, context);
            }
            Kind::DRST => self.destination.availability = Availability::Restricted,
            Kind::DAVA => self.destination.availability = Availability::Available,
            _ => self.set_congestion(level, context),
        }
        if let Some(until) = &mut self.congested_until {
            *until = (context.clock.now() + LATE_SCON).min(*until);
            context.clock.wake_at(*until);
        }
        if self.destination.availability == Availability::Available {
            self.audit.stop();
        } else if !self.audit.is_running() {
            self.audit = context.clock.start(Timer::Audit);
        }
    }

    pub fn set_congestion(&mut self, level: CongestionLevel, context: &Context<'_>) {
        self.destination.congestion = level;
        self.congested_until = None;
        self.congestion = match level {
            CongestionLevel::NONE => Countdown::STOPPED,
            _ => context.clock.start(Timer::T30),
        };
    }

    /// Says whether an audit is due.
    pub fn wake(&mut self, can_audit: bool, context: &mut Context<'_>) -> bool {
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
    pub watched: Vec<PointCode>,
    pub impairments: BTreeMap<PointCode, Impairment>,
}

impl Destinations {
    /// Keeps what is known of the destinations that were watched before, and returns the others.
    pub fn watch(&mut self, mut point_codes: Vec<PointCode>) -> Vec<PointCode> {
        point_codes.sort_unstable();
        point_codes.dedup();
        let impairments = &mut self.impairments;
        impairments.retain(|known, _| point_codes.binary_search(known).is_ok());
        let before = std::mem::replace(&mut self.watched, point_codes.clone());
        point_codes.retain(|point_code| before.binary_search(point_code).is_err());
        point_codes
    }

    /// A destination is available until the peer says otherwise.
    pub fn forget(&mut self) {
        self.impairments.clear();
    }

    pub fn destination(&self, point_code: PointCode) -> DestinationState {
        let impairment = self.impairments.get(&point_code);
        impairment.map_or(DestinationState::CLEAR, |impairment| impairment.destination)
    }

    pub fn watched_within(&self, spans: &[AffectedPointCodes]) -> Vec<PointCode> {
        let within = |span: &AffectedPointCodes| {
            let first = self.watched.partition_point(|code| code < span.start());
            let end = self.watched.partition_point(|code| code <= span.end());
            &self.watched[first..end]
        };
        spans.iter().flat_map(within).copied().collect()
    }
}
