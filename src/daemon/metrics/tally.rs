//! Counts the engine's reports. A series is looked up by name once, and from then on by a small key.

use std::sync::Arc;
use std::time::Duration;

use prometheus::IntCounter;
use rustc_hash::FxHashMap;

use super::{Family, Metrics, labels_accesses};
use crate::call::{self, Alarm, Direction, Outcome};
use crate::config::{AccessId, Config, LinkId, RelayId, Table, Timer, TrunkId};
use crate::engine::{Discard, Layout, Place, Report, Way};
use crate::identity::{Party, Rule};
use crate::relay;
use crate::sigtran::Notice;
use crate::transport::Event;
use crate::wire::cause::CauseValue;
use crate::wire::ua::{ErrorCode, Kind};
use crate::wire::{isup, q931};

/// The label of every code that has no name, so that a peer cannot make up series.
const OTHER: &str = "other";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Scope {
    Process,
    Link(LinkId),
    Trunk(TrunkId),
    Relay(RelayId),
    Access(AccessId),
    /// All the accesses of a trunk.
    Accesses(TrunkId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Count {
    LinkMessage(Way, Option<Kind>),
    LinkError(Way, Option<ErrorCode>),
    LinkEvent(&'static str),
    Isup(Way, Option<isup::MessageType>),
    Dss1(Way, Option<q931::MessageType>),
    Discarded(&'static str),
    Unexpected(&'static str),
    Call(Direction, Outcome, Option<CauseValue>),
    Relayed(relay::Notice),
    Rule(Party, Rule),
    Expired(Timer),
    Alarm(Alarm),
}

pub struct Tally {
    metrics: Arc<Metrics>,
    layout: Arc<Layout>,
    scopes: Table<AccessId, Scope>,
    counters: FxHashMap<(Scope, Count), IntCounter>,
}

impl Tally {
    pub fn new(metrics: Arc<Metrics>, layout: &Arc<Layout>) -> Self {
        let is_labelled = labels_accesses(&layout.config);
        let scopes = layout
            .config
            .accesses
            .iter()
            .map(|(id, access)| match is_labelled {
                true => (id, Scope::Access(id)),
                false => (id, Scope::Accesses(access.trunk)),
            });
        Self {
            metrics,
            layout: Arc::clone(layout),
            scopes: scopes.collect(),
            counters: FxHashMap::default(),
        }
    }

    pub fn observe_latency(&self, latency: Duration) {
        self.metrics.latency.observe(latency.as_secs_f64());
    }

    pub fn transport(&mut self, link: LinkId, event: &Event) {
        let event = match event {
            Event::Received { .. } => return,
            Event::Up(_) => "up",
            Event::Down { .. } => "down",
            Event::ConnectFailed(_) => "connect_failed",
            Event::Refused { .. } => "refused",
        };
        self.add(Scope::Link(link), Count::LinkEvent(event));
    }

    pub fn unsent(&mut self, link: LinkId) {
        self.add(Scope::Link(link), Count::Discarded("association_closed"));
    }

    pub fn link(&mut self, link: LinkId, notice: &Notice) {
        let count = match *notice {
            Notice::Received(kind) => {
                Count::LinkMessage(Way::Received, kind.name().and(Some(kind)))
            }
            Notice::Sent(kind) => Count::LinkMessage(Way::Sent, Some(kind)),
            Notice::ErrorReceived(code) => {
                Count::LinkError(Way::Received, code.name().and(Some(code)))
            }
            Notice::ErrorSent(code) => Count::LinkError(Way::Sent, Some(code)),
            Notice::Malformed(error) => Count::Discarded(Discard::Malformed(error).name()),
            Notice::HeldMessageLost => Count::Discarded(Discard::NoRoute.name()),
            Notice::PeerSilent => Count::LinkEvent("peer_silent"),
            Notice::Expired(timer) => return self.add(Scope::Process, Count::Expired(timer)),
            Notice::Asp(..) | Notice::Server(_) | Notice::Destination(..) | Notice::Notified(_) => {
                return;
            }
        };
        self.add(Scope::Link(link), count);
    }

    pub fn report(&mut self, report: &Report) {
        match *report {
            Report::Isup(id, way, kind) => self.add(
                Scope::Trunk(id),
                Count::Isup(way, kind.name().and(Some(kind))),
            ),
            Report::Dss1(id, way, kind) => self.add_at(
                Place::Access(id),
                Count::Dss1(way, kind.name().and(Some(kind))),
            ),
            Report::Discarded(place, reason) => self.add_at(place, Count::Discarded(reason.name())),
            Report::Fired(place, party, rules) => {
                rules
                    .iter()
                    .for_each(|rule| self.add_at(place, Count::Rule(party, rule)));
            }
            Report::Access(id, ref notice) => self.access(id, notice),
            Report::Relay(id, notice) => self.add(Scope::Relay(id), Count::Relayed(notice)),
            Report::Expired(_, timer) => self.add(Scope::Process, Count::Expired(timer)),
            Report::InternalFault => self.add(Scope::Process, Count::Alarm(Alarm::InternalFault)),
            Report::Decided(_) | Report::Route(..) | Report::UserPart(..) => {}
        }
    }

    fn access(&mut self, id: AccessId, notice: &call::Notice) {
        use call::Notice as N;
        let count = match *notice {
            N::Ended(ending) => Count::Call(
                ending.direction,
                ending.outcome,
                ending.cause.name().and(Some(ending.cause)),
            ),
            N::UnexpectedIsup(_) => Count::Unexpected("isup"),
            N::UnexpectedDss1(_) => Count::Unexpected("dss1"),
            N::Alarm(alarm, _) => Count::Alarm(alarm),
            N::Expired(timer) => return self.add(Scope::Process, Count::Expired(timer)),
            N::Began(..) | N::Moved { .. } | N::Answered(_) | N::DataLink { .. } => return,
        };
        self.add_at(Place::Access(id), count);
    }

    fn add_at(&mut self, place: Place, count: Count) {
        let scope = match place {
            Place::Link(id) => Scope::Link(id),
            Place::Trunk(id) => Scope::Trunk(id),
            Place::Access(id) => self.scopes.get(id).copied().unwrap_or(Scope::Process),
        };
        self.add(scope, count);
    }

    fn add(&mut self, scope: Scope, count: Count) {
        let counter = self.counters.entry((scope, count)).or_insert_with(|| {
            let (family, labels) = series(scope, count, &self.layout.config);
            self.metrics.counters[family as usize].with_label_values(&labels)
        });
        counter.inc();
    }
}

fn series(scope: Scope, count: Count, config: &Config) -> (Family, Vec<String>) {
    let (mut link, mut trunk, mut relay, mut access) = ("", None, "", "");
    match scope {
        Scope::Process => {}
        Scope::Link(id) => link = config.links.name(id),
        Scope::Trunk(id) | Scope::Accesses(id) => trunk = Some(id),
        Scope::Relay(id) => {
            (relay, trunk) = (
                config.relays.name(id),
                config.relays.get(id).map(|relay| relay.between[0]),
            )
        }
        Scope::Access(id) => {
            (access, trunk) = (
                config.accesses.name(id),
                config.accesses.get(id).map(|access| access.trunk),
            )
        }
    }
    let trunk = trunk.map_or("", |id| config.trunks.name(id));
    let of = |family, labels: &[&str]| {
        (
            family,
            labels.iter().map(|label| (*label).to_owned()).collect(),
        )
    };
    let number =
        |cause: Option<CauseValue>| cause.map_or(OTHER.to_owned(), |cause| cause.0.to_string());
    match count {
        Count::LinkMessage(way, kind) => of(
            Family::LinkMessages,
            &[link, way.name(), kind.and_then(Kind::name).unwrap_or(OTHER)],
        ),
        Count::LinkError(way, code) => of(
            Family::LinkErrors,
            &[
                link,
                way.name(),
                code.and_then(ErrorCode::name).unwrap_or(OTHER),
            ],
        ),
        Count::LinkEvent(event) => of(Family::LinkEvents, &[link, event]),
        Count::Isup(way, kind) => of(
            Family::IsupMessages,
            &[
                trunk,
                way.name(),
                kind.and_then(isup::MessageType::name).unwrap_or(OTHER),
            ],
        ),
        Count::Dss1(way, kind) => of(
            Family::Dss1Messages,
            &[
                trunk,
                access,
                way.name(),
                kind.and_then(q931::MessageType::name).unwrap_or(OTHER),
            ],
        ),
        Count::Discarded(reason) => of(Family::Discarded, &[link, trunk, access, reason]),
        Count::Unexpected(protocol) => of(Family::Unexpected, &[trunk, access, protocol]),
        Count::Call(direction, outcome, cause) => of(
            Family::AccessCalls,
            &[
                trunk,
                access,
                direction.name(),
                outcome.name(),
                &number(cause),
            ],
        ),
        Count::Relayed(relay::Notice::Passed) => {
            of(Family::RelayCalls, &[trunk, relay, "passed", ""])
        }
        Count::Relayed(relay::Notice::Answered) => {
            of(Family::RelayCalls, &[trunk, relay, "answered", ""])
        }
        Count::Relayed(relay::Notice::Refused(cause)) => of(
            Family::RelayCalls,
            &[trunk, relay, "refused", &number(Some(cause))],
        ),
        Count::Rule(party, rule) => {
            let by = if matches!(scope, Scope::Trunk(_)) {
                "agreement"
            } else {
                "subscription"
            };
            of(
                Family::Rules,
                &[trunk, access, by, party.name(), rule.name()],
            )
        }
        Count::Expired(timer) => of(Family::Timers, &[timer.key()]),
        Count::Alarm(alarm) => of(Family::Alarms, &[trunk, access, alarm.name()]),
    }
}
