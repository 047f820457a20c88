//! What the log says of each event, and how often. No line holds a digit of any number.

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use tracing::{Level, debug, trace};

use crate::config::{AccessId, Config, LinkId};
use crate::identity::Rule;
use crate::switch::sigtran::{Availability, Notice};
use crate::switch::timer::{Budget, Time};
use crate::switch::{AccessNotice, Discard, IndexedConfig, Place, RelayNotice, Report};
use crate::transport::Event;

/// Each kind of line may come this many at once, and then one each interval.
const BURST: u32 = 100;
const INTERVAL: Duration = Duration::from_secs(1);

#[derive(Default)]
struct Limit {
    budget: Budget,
    suppressed: u64,
}

pub struct EventLog {
    epoch: Instant,
    limits: FxHashMap<&'static str, Limit>,
}

/// A line that a peer can cause at will. The next one that passes says how many did not.
macro_rules! limited {
    ($event_log:expr, $level:ident, $message:literal $(, $($field:tt)*)?) => {
        if tracing::enabled!(Level::$level) && let Some(suppressed) = $event_log.admit($message) {
            let suppressed = (suppressed > 0).then_some(suppressed);
            tracing::event!(Level::$level, $($($field)*,)? suppressed, $message);
        }
    };
}

impl EventLog {
    pub fn new() -> Self {
        let (epoch, limits) = (Instant::now(), FxHashMap::default());
        Self { epoch, limits }
    }

    fn admit(&mut self, kind: &'static str) -> Option<u64> {
        let now = Time::ZERO + self.epoch.elapsed();
        let limit = self.limits.entry(kind).or_default();
        let Some(left) = limit.budget.after(INTERVAL, INTERVAL * BURST, now) else {
            limit.suppressed += 1;
            return None;
        };
        limit.budget = left;
        Some(std::mem::take(&mut limit.suppressed))
    }

    pub fn transport(&mut self, id: LinkId, event: &Event, indexed: &IndexedConfig) {
        let link = indexed.config.links.name(id);
        match event {
            Event::Received { .. } => {}
            Event::Up(up) => {
                let (association, streams) = (up.id().0, up.streams().outbound.0);
                limited!(self, INFO, "association up", link, association, peer = %up.peer(), streams)
            }
            Event::Down {
                association,
                reason,
            } => {
                limited!(self, WARN, "association down", link, association = association.0, %reason)
            }
            Event::ConnectFailed(reason) => limited!(self, WARN, "cannot connect", link, %reason),
            Event::Refused { peer, reason } => {
                limited!(self, WARN, "peer refused", link, %peer, %reason)
            }
        }
    }

    pub fn overflow(&self, id: LinkId, indexed: &IndexedConfig) {
        let link = indexed.config.links.name(id);
        tracing::error!(
            link,
            "the peer has stopped reading, so its association is closed"
        );
    }

    pub fn link(&mut self, id: LinkId, notice: &Notice, indexed: &IndexedConfig) {
        let link = indexed.config.links.name(id);
        match *notice {
            Notice::Received(kind) => trace!(link, "received {kind}"),
            Notice::Sent(kind) => trace!(link, "sent {kind}"),
            Notice::Expired(timer) => debug!(link, timer = timer.key(), "timer expired"),
            Notice::Notified(status) => limited!(self, INFO, "notified", link, %status),
            Notice::Asp(association, state) => {
                let (association, state) = (association.0, state.into_str());
                limited!(self, INFO, "ASP state", link, association, state)
            }
            Notice::Server(context, state) => {
                let (routing_context, state) = (context.map(|it| it.0), state.into_str());
                limited!(self, INFO, "AS state", link, routing_context, state)
            }
            Notice::Destination(code, it) => {
                let (state, congested) = (it.availability.name(), it.is_congested());
                limited!(
                    self,
                    INFO,
                    "destination state",
                    link,
                    point_code = code.0,
                    state,
                    congested
                )
            }
            Notice::Malformed(error) => limited!(self, WARN, "malformed message", link, %error),
            Notice::ErrorSent(error) => limited!(self, WARN, "message refused", link, %error),
            Notice::ErrorReceived(error) => {
                limited!(self, WARN, "the peer reports an error", link, %error)
            }
            Notice::PeerSilent => limited!(self, WARN, "heartbeats unanswered", link),
            Notice::Replaced(identifier) => limited!(
                self,
                WARN,
                "an ASP came up on a new association, so its old one is closed",
                link,
                asp_identifier = identifier.0
            ),
            Notice::HeldMessageLost => limited!(self, WARN, "no ASP came for a held message", link),
        }
    }

    pub fn report(&mut self, report: &Report, IndexedConfig { config, .. }: &IndexedConfig) {
        let name = |id| config.trunks.name(id);
        match *report {
            Report::Isup(id, way, kind) => trace!(trunk = name(id), "{} {kind}", way.into_str()),
            Report::Dss1(id, way, kind) => {
                let access = config.accesses.name(id);
                trace!(access, "{} {kind}", way.into_str())
            }
            Report::Fired(place, party, rules) if tracing::enabled!(Level::DEBUG) => {
                let ([_, trunk, access], party) = (names(place, config), party.into_str());
                let rules = Vec::from_iter(rules.iter().map(Rule::name)).join(",");
                debug!(trunk, access, party, rules, "identity");
            }
            Report::Fired(..) | Report::Decided(_) | Report::Seizure(..) => {}
            Report::Relay(id, RelayNotice::Emergency(Err(cause))) => {
                let (relay, cause) = (config.relays.name(id), cause.0);
                limited!(self, ERROR, "emergency call refused", relay, cause)
            }
            Report::Relay(id, notice) => debug!(relay = config.relays.name(id), "{notice:?}"),
            Report::Expired(id, it) => debug!(trunk = name(id), timer = it.key(), "timer expired"),
            Report::Discarded(place, reason) => self.discarded(place, reason, config),
            Report::Access(id, ref notice) => self.access(id, notice, config),
            Report::Route(id, it) if it.availability == Availability::Unavailable => {
                limited!(self, WARN, "no route", trunk = name(id))
            }
            Report::Route(id, it) => {
                let (state, congested) = (it.availability.name(), it.is_congested());
                limited!(self, INFO, "route", trunk = name(id), state, congested)
            }
            Report::UserPart(id, available) => {
                limited!(self, WARN, "far user part", trunk = name(id), available)
            }
            Report::InternalFault => limited!(self, ERROR, "a defect in lineid cost one event"),
        }
    }

    fn discarded(&mut self, place: Place, reason: Discard, config: &Config) {
        let [link, trunk, access] = names(place, config);
        match reason {
            Discard::Malformed(error) => {
                limited!(self, WARN, "malformed message", link, trunk, access, %error)
            }
            Discard::UnequippedCircuit(cic) => {
                let cic = cic.value();
                limited!(self, WARN, "message for an unequipped circuit", trunk, cic)
            }
            Discard::OtherUserPart(user_part) => {
                limited!(self, WARN, "message for another user part", trunk, %user_part)
            }
            Discard::UnknownRelation(it) => {
                let (origin, destination, network) = (it.remote.0, it.local.0, it.network);
                limited!(self, WARN, "no trunk of this link has this label", link, origin, destination, %network)
            }
            _ => {
                let reason = reason.into_str();
                limited!(self, WARN, "message discarded", link, trunk, access, reason)
            }
        }
    }

    fn access(&mut self, id: AccessId, notice: &AccessNotice, config: &Config) {
        use AccessNotice as N;
        let access = config.accesses.name(id);
        match *notice {
            N::Began(..) | N::Answered(_) | N::Emergency(Ok(())) => {}
            N::Emergency(Err(it)) => {
                limited!(self, ERROR, "emergency call refused", access, cause = it.0)
            }
            N::Ended(it) => {
                let (channel, cause) = (it.channel.map(|channel| channel.0), it.cause.0);
                let (direction, outcome) = (it.direction.into_str(), it.outcome.into_str());
                debug!(access, channel, direction, outcome, cause, "call ended")
            }
            N::Expired(timer) => debug!(access, timer = timer.key(), "timer expired"),
            N::DataLink { up: true } => limited!(self, INFO, "data link up", access),
            N::DataLink { up: false } => limited!(self, WARN, "data link down", access),
            N::UnexpectedIsup(kind) => {
                limited!(self, WARN, "unexpected ISUP message", access, %kind)
            }
            N::UnexpectedDss1(kind) => {
                limited!(self, WARN, "unexpected DSS1 message", access, %kind)
            }
            N::Alarm(alarm, channel) => {
                let (channel, alarm) = (channel.map(|channel| channel.0), alarm.into_str());
                limited!(self, ERROR, "alarm", access, channel, alarm)
            }
        }
    }
}

/// The name of the link, trunk or access.
fn names(place: Place, config: &Config) -> [Option<&str>; 3] {
    match place {
        Place::Link(id) => [Some(config.links.name(id)), None, None],
        Place::Trunk(id) => [None, Some(config.trunks.name(id)), None],
        Place::Access(id) => [None, None, Some(config.accesses.name(id))],
    }
}
