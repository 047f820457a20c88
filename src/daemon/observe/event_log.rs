//! What the log says of each event, and how often. No line holds a digit of any number.

use std::time::Duration;

use rustc_hash::FxHashMap;
use tracing::{Level, debug, trace};

use crate::config::{AccessId, LinkId};
use crate::identity::Rule;
use crate::switch::sigtran::{Availability, Notice};
use crate::switch::timer::{Budget, Time};
use crate::switch::{self, Discard, IndexedConfig, Place, Report};
use crate::transport::Event;

/// Each kind of line may come this many at once, and then one each interval.
const BURST: u32 = 100;
const INTERVAL: Duration = Duration::from_secs(1);

#[derive(Default)]
struct Limit {
    budget: Budget,
    suppressed: u64,
}

#[derive(Default)]
pub struct EventLog {
    limits: FxHashMap<&'static str, Limit>,
}

/// A line that a peer can cause at will. The next one that passes says how many did not.
macro_rules! limited {
    ($event_log:expr, $now:expr, $level:ident, $message:literal $(, $($field:tt)*)?) => {
        if tracing::enabled!(Level::$level) && let Some(suppressed) = $event_log.admit($message, $now) {
            let suppressed = (suppressed > 0).then_some(suppressed);
            tracing::event!(Level::$level, $($($field)*,)? suppressed, $message);
        }
    };
}

impl EventLog {
    fn admit(&mut self, kind: &'static str, now: Time) -> Option<u64> {
        let limit = self.limits.entry(kind).or_default();
        let Some(left) = limit.budget.after(INTERVAL, INTERVAL * BURST, now) else {
            limit.suppressed += 1;
            return None;
        };
        limit.budget = left;
        Some(std::mem::take(&mut limit.suppressed))
    }

    pub fn transport(&mut self, id: LinkId, event: &Event, indexed: &IndexedConfig, now: Time) {
        let link = || indexed.config.links.name(id);
        match event {
            Event::Received { .. } => {}
            Event::Up(up) => {
                limited!(self, now, INFO, "association up", link = link(), association = up.id().0, peer = %up.peer(), streams = up.streams().outbound.0)
            }
            Event::Down {
                association,
                reason,
            } => {
                limited!(self, now, WARN, "association down", link = link(), association = association.0, %reason)
            }
            Event::ConnectFailed(reason) => {
                limited!(self, now, WARN, "cannot connect", link = link(), %reason)
            }
            Event::Refused { peer, reason } => {
                limited!(self, now, WARN, "peer refused", link = link(), %peer, %reason)
            }
        }
    }

    pub fn overflow(&self, id: LinkId, indexed: &IndexedConfig) {
        tracing::error!(
            link = indexed.config.links.name(id),
            "the peer has stopped reading, so its association is closed"
        );
    }

    pub fn link(
        &mut self,
        id: LinkId,
        notice: &Notice,
        indexed: &IndexedConfig,
        now: impl Fn() -> Time,
    ) {
        let link = || indexed.config.links.name(id);
        match *notice {
            Notice::Received(kind) => trace!(link = link(), "received {kind}"),
            Notice::Sent(kind) => trace!(link = link(), "sent {kind}"),
            Notice::Expired(timer) => debug!(link = link(), timer = timer.key(), "timer expired"),
            Notice::Notified(status) => {
                limited!(self, now(), INFO, "notified", link = link(), %status)
            }
            Notice::Asp(association, state) => limited!(
                self,
                now(),
                INFO,
                "ASP state",
                link = link(),
                association = association.0,
                state = state.name()
            ),
            Notice::Server(routing_context, state) => limited!(
                self,
                now(),
                INFO,
                "AS state",
                link = link(),
                routing_context = routing_context.map(|it| it.0),
                state = state.name()
            ),
            Notice::Destination(point_code, destination) => limited!(
                self,
                now(),
                INFO,
                "destination state",
                link = link(),
                point_code = point_code.0,
                state = destination.availability.name(),
                congested = destination.is_congested()
            ),
            Notice::Malformed(error) => {
                limited!(self, now(), WARN, "malformed message", link = link(), %error)
            }
            Notice::ErrorSent(code) => {
                limited!(self, now(), WARN, "message refused", link = link(), error = %code)
            }
            Notice::ErrorReceived(code) => {
                limited!(self, now(), WARN, "the peer reports an error", link = link(), error = %code)
            }
            Notice::PeerSilent => {
                limited!(self, now(), WARN, "heartbeats unanswered", link = link())
            }
            Notice::Replaced(identifier) => limited!(
                self,
                now(),
                WARN,
                "an ASP came up on a new association, so its old one is closed",
                link = link(),
                asp_identifier = identifier.0
            ),
            Notice::HeldMessageLost => limited!(
                self,
                now(),
                WARN,
                "no ASP came for a held message",
                link = link()
            ),
        }
    }

    pub fn report(&mut self, report: &Report, indexed: &IndexedConfig, now: impl Fn() -> Time) {
        let config = &indexed.config;
        match *report {
            Report::Isup(id, way, kind) => {
                trace!(trunk = config.trunks.name(id), "{} {kind}", way.name())
            }
            Report::Dss1(id, way, kind) => {
                trace!(access = config.accesses.name(id), "{} {kind}", way.name())
            }
            Report::Fired(place, party, rules) if tracing::enabled!(Level::DEBUG) => {
                let (_, trunk, access) = names(place, indexed);
                let rules: Vec<_> = rules.iter().map(Rule::name).collect();
                debug!(
                    trunk,
                    access,
                    party = party.name(),
                    rules = rules.join(","),
                    "identity"
                );
            }
            Report::Fired(..) | Report::Decided(_) | Report::Seizure(..) => {}
            Report::Relay(id, switch::RelayNotice::Emergency(Err(cause))) => limited!(
                self,
                now(),
                ERROR,
                "emergency call refused",
                relay = config.relays.name(id),
                cause = cause.0
            ),
            Report::Relay(id, notice) => debug!(relay = config.relays.name(id), "{notice:?}"),
            Report::Expired(id, timer) => debug!(
                trunk = config.trunks.name(id),
                timer = timer.key(),
                "timer expired"
            ),
            Report::Discarded(place, reason) => self.discarded(place, reason, indexed, now()),
            Report::Access(id, ref notice) => self.access(id, notice, indexed, now),
            Report::Route(id, destination)
                if destination.availability == Availability::Unavailable =>
            {
                limited!(
                    self,
                    now(),
                    WARN,
                    "no route",
                    trunk = config.trunks.name(id)
                );
            }
            Report::Route(id, destination) => limited!(
                self,
                now(),
                INFO,
                "route",
                trunk = config.trunks.name(id),
                state = destination.availability.name(),
                congested = destination.is_congested()
            ),
            Report::UserPart(id, available) => limited!(
                self,
                now(),
                WARN,
                "far user part",
                trunk = config.trunks.name(id),
                available
            ),
            Report::InternalFault => {
                limited!(self, now(), ERROR, "a defect in lineid cost one event")
            }
        }
    }

    fn discarded(&mut self, place: Place, reason: Discard, indexed: &IndexedConfig, now: Time) {
        let (link, trunk, access) = names(place, indexed);
        match reason {
            Discard::Malformed(error) => {
                limited!(self, now, WARN, "malformed message", link, trunk, access, %error)
            }
            Discard::UnequippedCircuit(cic) => limited!(
                self,
                now,
                WARN,
                "message for an unequipped circuit",
                trunk,
                cic = cic.value()
            ),
            Discard::OtherUserPart(user_part) => {
                limited!(self, now, WARN, "message for another user part", trunk, %user_part)
            }
            Discard::UnknownRelation(relation) => {
                limited!(self, now, WARN, "no trunk of this link has this label", link, origin = relation.remote.0, destination = relation.local.0, network = %relation.network)
            }
            _ => limited!(
                self,
                now,
                WARN,
                "message discarded",
                link,
                trunk,
                access,
                reason = reason.name()
            ),
        }
    }

    fn access(
        &mut self,
        id: AccessId,
        notice: &switch::AccessNotice,
        indexed: &IndexedConfig,
        now: impl Fn() -> Time,
    ) {
        use switch::AccessNotice as N;
        let access = || indexed.config.accesses.name(id);
        match *notice {
            N::Began(..) | N::Answered(_) | N::Emergency(Ok(())) => {}
            N::Emergency(Err(cause)) => limited!(
                self,
                now(),
                ERROR,
                "emergency call refused",
                access = access(),
                cause = cause.0
            ),
            N::Ended(ending) => debug!(
                access = access(),
                channel = ending.channel.map(|channel| channel.0),
                direction = ending.direction.name(),
                outcome = ending.outcome.name(),
                cause = ending.cause.0,
                "call ended"
            ),
            N::Expired(timer) => debug!(access = access(), timer = timer.key(), "timer expired"),
            N::DataLink { up: true } => {
                limited!(self, now(), INFO, "data link up", access = access())
            }
            N::DataLink { up: false } => {
                limited!(self, now(), WARN, "data link down", access = access())
            }
            N::UnexpectedIsup(kind) => {
                limited!(self, now(), WARN, "unexpected ISUP message", access = access(), %kind)
            }
            N::UnexpectedDss1(kind) => {
                limited!(self, now(), WARN, "unexpected DSS1 message", access = access(), %kind)
            }
            N::Alarm(alarm, channel) => limited!(
                self,
                now(),
                ERROR,
                "alarm",
                access = access(),
                channel = channel.map(|channel| channel.0),
                alarm = alarm.name()
            ),
        }
    }
}

/// The name of the link, trunk or access.
fn names(place: Place, indexed: &IndexedConfig) -> (Option<&str>, Option<&str>, Option<&str>) {
    let config = &indexed.config;
    match place {
        Place::Link(id) => (Some(config.links.name(id)), None, None),
        Place::Trunk(id) => (None, Some(config.trunks.name(id)), None),
        Place::Access(id) => (None, None, Some(config.accesses.name(id))),
    }
}
