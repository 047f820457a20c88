//! Counts the engine's reports under small keys. Their names are found at a scrape, on another thread.

mod frequent;
mod keys;

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use prometheus::Histogram;
use rustc_hash::FxHashMap;

pub use keys::{Count, MediaCount, MgcpDiscard, Scope};

use super::journal::Journal;
use super::metric_table;
use crate::config::{self, AccessId, Config, LinkId, MediaId, Port, Table, TrunkId};
use crate::switch::sigtran::{ErrorReport, Notice};
use crate::switch::{
    self, Actions, Alarm, Direction, Discard, Ending, IndexedConfig, Place, Report, Way,
};
use crate::transport::Event;
use crate::wire::cause::CauseValue;
use crate::wire::ua::{Class, Kind};
use crate::wire::{isup, q931};
use frequent::{ByType, Frequent};

#[derive(Clone)]
pub struct Totals {
    pub counts: FxHashMap<(Scope, Count), u64>,
    pub call_attempts: u64,
    pub calls_answered: u64,
    pub journal: Journal,
    pub processing: Histogram,
    pub pauses: Histogram,
}

pub struct Tally {
    totals: Totals,
    /// The messages that carry calls, by the type within their class.
    data: Frequent<LinkId>,
    qptm: Frequent<LinkId>,
    isup: Frequent<TrunkId>,
    /// Either the first of these is in use, or the others: see [`Scope::Accesses`].
    dss1: Frequent<AccessId>,
    dss1_by_trunk: Frequent<TrunkId>,
    dss1_routed: ByType,
    indexed: Arc<IndexedConfig>,
    scopes: Table<AccessId, Scope>,
}

impl Tally {
    pub fn new(indexed: &Arc<IndexedConfig>) -> prometheus::Result<Self> {
        Ok(Self {
            totals: Totals {
                counts: FxHashMap::default(),
                call_attempts: 0,
                calls_answered: 0,
                journal: Journal::default(),
                processing: metric_table::PROCESSING.histogram()?,
                pauses: metric_table::PAUSES.histogram()?,
            },
            data: Frequent::default(),
            qptm: Frequent::default(),
            isup: Frequent::default(),
            dss1: Frequent::default(),
            dss1_by_trunk: Frequent::default(),
            dss1_routed: ByType::default(),
            indexed: Arc::clone(indexed),
            scopes: scopes(&indexed.config),
        })
    }

    pub fn totals(&mut self) -> &Totals {
        let mut add =
            |scope, count, more| *self.totals.counts.entry((scope, count)).or_default() += more;
        for (class, counts) in [
            (Class::TRANSFER, &mut self.data),
            (Class::BOUNDARY_PRIMITIVES, &mut self.qptm),
        ] {
            counts.take(|id, code, way, more| {
                let kind = Kind(u16::from_be_bytes([class.0, code]));
                add(Scope::Link(id), link_message(way, kind), more);
            });
        }
        self.isup.take(|id, code, way, more| {
            let kind = isup::MessageType(code);
            let count = Count::Isup(way, kind.name().and(Some(kind)));
            add(Scope::Trunk(id), count, more);
        });
        let dss1 = |way, code| {
            let kind = q931::MessageType(code);
            Count::Dss1(way, kind.name().and(Some(kind)))
        };
        (self.dss1).take(|id, code, way, more| add(Scope::Access(id), dss1(way, code), more));
        let by_trunk = &mut self.dss1_by_trunk;
        by_trunk.take(|id, code, way, more| add(Scope::Accesses(id), dss1(way, code), more));
        (self.dss1_routed)
            .take(|code, way, more| add(Scope::RoutedAccesses, dss1(way, code), more));
        &self.totals
    }

    /// Forgets each count whose labels a reload has removed or changed.
    pub fn follow(&mut self, indexed: &Arc<IndexedConfig>) {
        self.totals();
        let previous = std::mem::replace(&mut self.indexed, Arc::clone(indexed));
        let both = [&previous.config, &indexed.config];
        let is_labelled = labels_accesses(&indexed.config);
        self.scopes = scopes(&indexed.config);
        self.totals.journal.follow(both);
        self.totals
            .counts
            .retain(|(scope, count), _| match (*scope, count) {
                (Scope::Process | Scope::Route(None), _) => true,
                (Scope::RoutedAccesses, _) => !is_labelled,
                (Scope::Circuits(id), _) => alike(both, |it| Some(it.circuits.get(id)?.trunk)),
                (Scope::Route(Some(id)), _) => alike(both, |it| it.routes.get(id).map(drop)),
                (Scope::Media(id), _) => alike(both, |it| it.media.get(id).map(drop)),
                (Scope::Link(id), _) => alike(both, |it| it.links.get(id).map(drop)),
                (Scope::Trunk(id), Count::Rule(..)) => {
                    alike(both, |it| it.trunks.get(id)?.agreement)
                }
                (Scope::Trunk(id), _) => alike(both, |it| it.trunks.get(id).map(drop)),
                (Scope::Relay(id), _) => alike(both, |it| Some(it.relays.get(id)?.between)),
                (Scope::Access(id), _) => {
                    is_labelled && alike(both, |it| Some(it.accesses.get(id)?.trunk()))
                }
                (Scope::Accesses(id), _) => {
                    !is_labelled && alike(both, |it| it.trunks.get(id).map(drop))
                }
            });
    }

    pub fn observe_latency(&self, latency: Duration) {
        self.totals.processing.observe(latency.as_secs_f64());
    }

    pub fn observe_pause(&self, pause: Duration) {
        self.totals.pauses.observe(pause.as_secs_f64());
    }

    pub fn transport(&mut self, link: LinkId, event: &Event) {
        let name = match event {
            Event::Received { .. } => return,
            Event::Up(_) => "up",
            Event::Down { .. } => "down",
            Event::ConnectFailed(_) => "connect_failed",
            Event::Refused { .. } => "refused",
        };
        self.totals.journal.transport(link, event);
        self.add(Scope::Link(link), Count::LinkEvent(name));
    }

    pub fn unsent(&mut self, link: LinkId) {
        self.add(Scope::Link(link), Count::Discarded("association_closed"));
    }

    pub fn unsent_datagram(&mut self, id: MediaId) {
        self.add(
            Scope::Media(id),
            Count::Media(MediaCount::Discarded(MgcpDiscard::Unsent)),
        );
    }

    /// A datagram has come from an address that no media gateway has.
    pub fn stranger(&mut self, from: SocketAddr) {
        self.totals.journal.note_stranger(from);
        self.add(
            Scope::Process,
            Count::Media(MediaCount::Discarded(MgcpDiscard::Stranger)),
        );
    }

    pub fn link(&mut self, link: LinkId, notice: &Notice) {
        self.totals.journal.notice(link, notice);
        let count = match *notice {
            Notice::ErrorReceived(ErrorReport { code, .. }) => {
                Count::LinkError(Way::Received, code.name().and(Some(code)))
            }
            Notice::ErrorSent(it) => Count::LinkError(Way::Sent, Some(it.code)),
            Notice::Malformed(error) => Count::Discarded(Discard::Malformed(error).into_str()),
            Notice::HeldMessageLost => Count::Discarded(Discard::NoRoute.into_str()),
            Notice::Replaced(_) => Count::LinkEvent("replaced"),
            Notice::PeerSilent => Count::LinkEvent("peer_silent"),
            Notice::Expired(timer) => return self.add(Scope::Process, Count::Expired(timer)),
            Notice::Asp(..)
            | Notice::Server(..)
            | Notice::Destination(..)
            | Notice::Notified(_) => {
                return;
            }
        };
        self.add(Scope::Link(link), count);
    }

    pub fn messages(&mut self, actions: &Actions) {
        for &(link, way, kind) in &actions.outbox.messages {
            let [_, code] = kind.0.to_be_bytes();
            match kind.class() {
                Class::TRANSFER => self.data.add(link, code, way),
                Class::BOUNDARY_PRIMITIVES => self.qptm.add(link, code, way),
                _ => self.add(Scope::Link(link), link_message(way, kind)),
            }
        }
        for &(id, way, kind) in &actions.isup {
            self.isup.add(id, kind.0, way);
        }
        for &(id, way, kind) in &actions.dss1 {
            match self.scopes.get(id) {
                Some(&Scope::Accesses(trunk)) => self.dss1_by_trunk.add(trunk, kind.0, way),
                Some(Scope::RoutedAccesses) => self.dss1_routed.add(kind.0, way),
                Some(_) => self.dss1.add(id, kind.0, way),
                None => {}
            }
        }
    }

    pub fn report(&mut self, report: &Report) {
        self.totals.journal.report(report, &self.indexed.config);
        match *report {
            Report::Discarded(place, reason) => {
                self.add_at(place, Count::Discarded(reason.into_str()))
            }
            Report::Fired(place, party, rules) => {
                rules
                    .iter()
                    .for_each(|rule| self.add_at(place, Count::Rule(party, rule)));
            }
            Report::Port(port, ref notice) => self.port(port, notice),
            Report::Media(id, notice) => self.add(Scope::Media(id), Count::Media(notice.into())),
            Report::Relay(id, notice) => {
                use switch::RelayNotice as N;
                self.totals.call_attempts +=
                    u64::from(matches!(notice, N::Passed(_) | N::Refused(..)));
                self.totals.calls_answered += u64::from(matches!(notice, N::Answered(_)));
                self.add(Scope::Relay(id), Count::Relayed(notice));
            }
            Report::Expired(_, timer) => self.add(Scope::Process, Count::Expired(timer)),
            Report::InternalFault => self.add(Scope::Process, Count::Alarm(Alarm::InternalFault)),
            Report::Recovery(..)
            | Report::Malicious(_)
            | Report::Decided(_)
            | Report::Arrival
            | Report::Seizure(..)
            | Report::Route(..)
            | Report::UserPart(..) => {}
        }
    }

    fn port(&mut self, port: Port, notice: &switch::PortNotice) {
        use switch::PortNotice as N;
        let is_attempt = matches!(notice, N::Began(..) | N::Ended(Ending { bearer: None, .. }));
        self.totals.call_attempts += u64::from(is_attempt);
        let count = match *notice {
            N::Ended(ref ending) => return self.ending(port, ending),
            N::Overflow(route, cause) => {
                return self.add(Scope::Route(route), Count::Overflow(named(cause)));
            }
            N::Deflected(_, by, _) => return self.add_at(Place::Access(by), Count::Deflected),
            N::Emergency(outcome) => Count::Emergency(outcome),
            N::UnexpectedIsup(_) => Count::Unexpected("isup"),
            N::UnexpectedDss1(_) => Count::Unexpected("dss1"),
            N::Alarm(alarm, _) => Count::Alarm(alarm),
            N::Expired(timer) => return self.add(Scope::Process, Count::Expired(timer)),
            N::Answered(_) => return self.totals.calls_answered += 1,
            N::Began(..) | N::HandedOver(..) | N::DataLink { .. } => return,
        };
        // The metrics that these go to have no label for a circuit group.
        match (port, self.indexed.config.trunk_of(port)) {
            (Port::Access(id), _) => self.add_at(Place::Access(id), count),
            (Port::Circuits(_), trunk) => {
                self.add(trunk.map_or(Scope::Process, Scope::Trunk), count)
            }
        }
    }

    /// A routed call counts where it came in, where its set-up last left, and for its route.
    fn ending(&mut self, port: Port, ending: &Ending) {
        let (outcome, cause) = (ending.outcome, named(ending.cause));
        self.add_call(port, Count::Call(ending.direction, outcome, cause));
        let Some(routed) = ending.routed else {
            return;
        };
        self.add(Scope::Route(routed.route), Count::Routed(outcome, cause));
        if let Some(port) = routed.outgoing.map(|leg| leg.span().port()) {
            let direction = match port {
                Port::Access(_) => Direction::Incoming,
                Port::Circuits(_) => Direction::Outgoing,
            };
            self.add_call(port, Count::Call(direction, outcome, cause));
        }
    }

    fn add_call(&mut self, port: Port, count: Count) {
        match port {
            Port::Access(id) => self.add_at(Place::Access(id), count),
            Port::Circuits(id) => self.add(Scope::Circuits(id), count),
        }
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
        *self.totals.counts.entry((scope, count)).or_default() += 1;
    }
}

pub fn named(cause: CauseValue) -> Option<CauseValue> {
    cause.name().and(Some(cause))
}

fn link_message(way: Way, kind: Kind) -> Count {
    Count::LinkMessage(way, kind.name().and(Some(kind)))
}

fn scopes(config: &Config) -> Table<AccessId, Scope> {
    let is_labelled = labels_accesses(config);
    let scope = |(id, access): (_, &config::Access)| match (is_labelled, access.trunk()) {
        (true, _) => (id, Scope::Access(id)),
        (false, trunk) => (id, trunk.map_or(Scope::RoutedAccesses, Scope::Accesses)),
    };
    config.accesses.iter().map(scope).collect()
}

fn alike<T: PartialEq>(both: [&Config; 2], part: impl Fn(&Config) -> Option<T>) -> bool {
    let [one, other] = both.map(part);
    one.is_some() && one == other
}

/// With more accesses than this, theirs are summed by trunk, under an empty `access` label.
const MAX_LABELLED_ACCESSES: usize = 200;

pub fn labels_accesses(config: &Config) -> bool {
    let mut accesses = config.accesses.values();
    accesses.nth(MAX_LABELLED_ACCESSES).is_none()
}
