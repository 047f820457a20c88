//! What the log says of each event, and how often. No line holds a digit of any number.

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use tracing::field::display;
use tracing::{Level, debug, trace};

use crate::config::{Config, LinkId, MediaId, Port};
use crate::identity::Rule;
use crate::switch::sigtran::{Availability, Notice};
use crate::switch::timer::{Budget, Time};
use crate::switch::{Actions, Bearer, MediaNotice};
use crate::switch::{Discard, IndexedConfig, Place, PortNotice, RelayNotice, Report};
use crate::transport::Event;
use crate::wire::mgcp::Verb;
use std::io;
use std::net::SocketAddr;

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

    pub fn stranger(&mut self, from: SocketAddr) {
        limited!(self, WARN, "MGCP message from an address that is not a configured media gateway", %from)
    }

    pub fn unsent(&mut self, id: MediaId, error: &io::Error, indexed: &IndexedConfig) {
        let media = indexed.config.media.name(id);
        limited!(self, WARN, "cannot send MGCP", media, %error)
    }

    fn media(&mut self, id: MediaId, notice: MediaNotice, config: &Config) {
        let media = config.media.name(id);
        match notice {
            MediaNotice::Sent(verb) => trace!(media, "sent {}", verb.into_str()),
            MediaNotice::Received(verb) => trace!(media, "received {}", verb.into_str()),
            MediaNotice::Repeated(verb) => debug!(media, "repeated {}", verb.into_str()),
            MediaNotice::Response(verb, code) => {
                let (command, is_usual, code) = (
                    verb.into_str(),
                    code.is_success() || !matches!(verb, Verb::Crcx | Verb::Mdcx),
                    code.0,
                );
                match is_usual {
                    true => trace!(media, command, code, "received a response"),
                    false => limited!(
                        self,
                        ERROR,
                        "the media gateway refuses a connection",
                        media,
                        command,
                        code
                    ),
                }
            }
            MediaNotice::Unanswered(verb) => debug!(media, "{} is unanswered", verb.into_str()),
            MediaNotice::Malformed(error) => {
                limited!(self, WARN, "malformed message", media, %error)
            }
            MediaNotice::Contact { up: true } => limited!(self, INFO, "media gateway up", media),
            MediaNotice::Contact { up: false } => {
                limited!(self, ERROR, "media gateway does not answer", media)
            }
            MediaNotice::Restart(it) => limited!(
                self,
                WARN,
                "media gateway restart",
                media,
                method = it.into_str()
            ),
            MediaNotice::EndpointFault(leg, code) => {
                let (endpoint, code) = (leg.endpoint(config).map(display), code.map(|it| it.0));
                limited!(
                    self,
                    ERROR,
                    "endpoint out of service",
                    media,
                    endpoint,
                    code
                )
            }
            MediaNotice::ToneRefused(tone, code) => {
                let (tone, code) = (tone.into_str(), code.0);
                limited!(
                    self,
                    INFO,
                    "the media gateway cannot play a tone",
                    media,
                    tone,
                    code
                )
            }
        }
    }

    pub fn link(&mut self, id: LinkId, notice: &Notice, indexed: &IndexedConfig) {
        let link = indexed.config.links.name(id);
        match *notice {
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
            Notice::ErrorSent(it) => {
                let (error, answers) = (it.code, it.answers.map(display));
                limited!(self, WARN, "message refused", link, %error, answers)
            }
            Notice::ErrorReceived(it) => {
                let (error, answers) = (it.code, it.answers.map(display));
                limited!(self, WARN, "the peer reports an error", link, %error, answers)
            }
            Notice::PeerSilent => limited!(self, WARN, "heartbeats unanswered", link),
            Notice::Replaced(identifier) => limited!(
                self,
                WARN,
                "an ASP came up on a new association, so its old one is closed",
                link,
                asp_identifier = identifier.0
            ),
            Notice::HeldMessageLost => limited!(
                self,
                WARN,
                "a queued message was discarded, because no ASP was active for it",
                link
            ),
        }
    }

    pub fn messages(&self, actions: &Actions, IndexedConfig { config, .. }: &IndexedConfig) {
        if !tracing::enabled!(Level::TRACE) {
            return;
        }
        for &(id, way, kind) in &actions.outbox.messages {
            trace!(link = config.links.name(id), "{} {kind}", way.into_str());
        }
        for &(id, way, kind) in &actions.isup {
            trace!(trunk = config.trunks.name(id), "{} {kind}", way.into_str());
        }
        for &(id, way, kind) in &actions.dss1 {
            trace!(
                access = config.accesses.name(id),
                "{} {kind}",
                way.into_str()
            );
        }
    }

    pub fn report(&mut self, report: &Report, IndexedConfig { config, .. }: &IndexedConfig) {
        let name = |id| config.trunks.name(id);
        match *report {
            Report::Fired(place, party, rules) if tracing::enabled!(Level::DEBUG) => {
                let ([_, trunk, access], party) = (names(place, config), party.into_str());
                let rules = Vec::from_iter(rules.iter().map(Rule::name)).join(",");
                debug!(trunk, access, party, rules, "identity");
            }
            Report::Malicious(ref call) => {
                let access = config.accesses.name(call.access);
                limited!(
                    self,
                    INFO,
                    "a user has had a call registered as malicious",
                    access
                )
            }
            Report::Fired(..)
            | Report::Decided(_)
            | Report::Arrival
            | Report::Seizure(..)
            | Report::Recovery(..) => {}
            Report::Relay(id, RelayNotice::Emergency(Err(cause))) => {
                let (relay, cause) = (config.relays.name(id), cause.0);
                limited!(self, ERROR, "emergency call refused", relay, cause)
            }
            Report::Relay(id, notice) => debug!(relay = config.relays.name(id), "{notice:?}"),
            Report::Expired(id, it) => debug!(trunk = name(id), timer = it.key(), "timer expired"),
            Report::Discarded(place, reason) => self.discarded(place, reason, config),
            Report::Port(id, ref notice) => self.port(id, notice, config),
            Report::Media(id, notice) => self.media(id, notice, config),
            Report::Route(id, it) if it.availability == Availability::Unavailable => {
                limited!(self, WARN, "no route", trunk = name(id))
            }
            Report::Route(id, it) => {
                let (state, congested) = (it.availability.name(), it.is_congested());
                limited!(self, INFO, "route", trunk = name(id), state, congested)
            }
            Report::UserPart(id, available) => {
                limited!(
                    self,
                    WARN,
                    "remote ISUP availability",
                    trunk = name(id),
                    available
                )
            }
            Report::InternalFault => limited!(
                self,
                ERROR,
                "an event was not processed, because of a defect in lineid"
            ),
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
                limited!(self, WARN, "no trunk of this link matches the OPC, DPC and NI", link, origin, destination, %network)
            }
            _ => {
                let reason = reason.into_str();
                limited!(self, WARN, "message discarded", link, trunk, access, reason)
            }
        }
    }

    fn port(&mut self, port: Port, notice: &PortNotice, config: &Config) {
        use PortNotice as N;
        let (access, circuits) = match port {
            Port::Access(id) => (Some(config.accesses.name(id)), None),
            Port::Circuits(id) => (None, Some(config.circuits.name(id))),
        };
        let numbers = |it: Option<Bearer>| {
            (
                it.and_then(Bearer::channel).map(|it| it.0),
                it.and_then(Bearer::cic).map(|it| it.value()),
            )
        };
        match *notice {
            N::Began(..) | N::Answered(_) | N::HandedOver(..) | N::Emergency(Ok(())) => {}
            N::Emergency(Err(it)) => {
                limited!(
                    self,
                    ERROR,
                    "emergency call refused",
                    access,
                    circuits,
                    cause = it.0
                )
            }
            N::Deflected(_, by, _) => debug!(
                access,
                circuits,
                by = config.accesses.name(by),
                "call deflected"
            ),
            N::Overflow(route, cause) => {
                let route = route.map(|it| config.routes.name(it));
                debug!(access, circuits, route, cause = cause.0, "call overflows")
            }
            N::Ended(it) => {
                let ((channel, cic), cause) = (numbers(it.bearer), it.cause.0);
                let (direction, outcome) = (it.direction.into_str(), it.outcome.into_str());
                let route = it.routed.and_then(|it| Some(config.routes.name(it.route?)));
                debug!(
                    access,
                    circuits, channel, cic, direction, route, outcome, cause, "call ended"
                )
            }
            N::Expired(timer) => debug!(access, circuits, timer = timer.key(), "timer expired"),
            N::DataLink { up: true } => limited!(self, INFO, "data link up", access),
            N::DataLink { up: false } => limited!(self, WARN, "data link down", access),
            N::UnexpectedIsup(kind) => {
                limited!(self, WARN, "unexpected ISUP message", access, circuits, %kind)
            }
            N::UnexpectedDss1(kind) => {
                limited!(self, WARN, "unexpected DSS1 message", access, %kind)
            }
            N::Alarm(alarm, bearer) => {
                let ((channel, cic), alarm) = (numbers(bearer), alarm.into_str());
                limited!(self, ERROR, "alarm", access, circuits, channel, cic, alarm)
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
