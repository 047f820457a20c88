//! Gives each count its metric and its labels.

use super::Scrape;
use crate::config::{Config, TrunkId};
use crate::daemon::observe::health::Health;
use crate::daemon::observe::metric_table::*;
use crate::daemon::observe::snapshot::DaemonSnapshot;
use crate::daemon::observe::tally::{Count, MediaCount, Scope, named};
use crate::switch::{Alarm, RelayNotice};
use crate::wire::cause::CauseValue;
use crate::wire::ua::{ErrorCode, Kind};
use crate::wire::{isup, q931};

/// The label of every code that has no name.
const OTHER: &str = "other";

pub fn read(snapshot: &DaemonSnapshot, health: &Health, scrape: &Scrape) -> prometheus::Result<()> {
    scrape.count(CALL_ATTEMPTS, &[], snapshot.totals.call_attempts)?;
    scrape.count(RELOADS, &["applied"], health.reloads_applied)?;
    scrape.count(RELOADS, &["refused"], health.reloads_refused)?;
    scrape.count(RECORDS, &["written"], health.records.written)?;
    scrape.count(RECORDS, &["lost"], health.records.lost)?;
    scrape.count(MALICIOUS_CALLS, &["written"], health.register.written)?;
    scrape.count(MALICIOUS_CALLS, &["lost"], health.register.lost)?;
    if let Some(store) = health.recovery {
        let writes = [store.written, store.late, store.failed, store.fenced];
        for (outcome, count) in ["written", "late", "failed", "fenced"]
            .into_iter()
            .zip(writes)
        {
            scrape.count(STORE_WRITES, &[outcome], count)?;
        }
        scrape.count(STORED_CALLS, &["restored"], store.restored)?;
        scrape.count(STORED_CALLS, &["set_aside"], store.set_aside)?;
        scrape.count(
            ALARMS,
            &["", "", Alarm::StoreFailed.into_str()],
            store.failures,
        )?;
    }
    scrape.count(LOST_LOG_LINES, &[], health.lost_log_lines)?;
    for (&(scope, count), &total) in &snapshot.totals.counts {
        if let Some(names) = Names::of(scope, snapshot.config()) {
            add(scope, names, count, total, scrape)?;
        }
    }
    Ok(())
}

#[derive(Default)]
struct Names<'a> {
    link: &'a str,
    trunk: &'a str,
    relay: &'a str,
    access: &'a str,
    circuits: &'a str,
    route: &'a str,
    media: &'a str,
    /// The trunks of a relay.
    between: Option<[(TrunkId, &'a str); 2]>,
}

impl<'a> Names<'a> {
    /// `None` for the last events of something that a reload has removed.
    fn of(scope: Scope, config: &'a Config) -> Option<Self> {
        let mut names = Self::default();
        match scope {
            Scope::Process | Scope::RoutedAccesses | Scope::Route(None) => {}
            Scope::Route(Some(id)) => names.route = &config.routes.get(id)?.name,
            Scope::Media(id) => names.media = &config.media.get(id)?.name,
            Scope::Circuits(id) => {
                let group = config.circuits.get(id)?;
                (names.circuits, names.trunk) = (&group.name, config.trunks.name(group.trunk));
            }
            Scope::Link(id) => names.link = &config.links.get(id)?.name,
            Scope::Trunk(id) | Scope::Accesses(id) => names.trunk = &config.trunks.get(id)?.name,
            Scope::Relay(id) => {
                let relay = config.relays.get(id)?;
                (names.relay, names.trunk) = (&relay.name, config.trunks.name(relay.between[0]));
                names.between = Some(relay.between.map(|it| (it, config.trunks.name(it))));
            }
            Scope::Access(id) => {
                let access = config.accesses.get(id)?;
                (names.access, names.trunk) = (
                    &access.name,
                    access.trunk().map_or("", |it| config.trunks.name(it)),
                );
            }
        }
        Some(names)
    }
}

fn add(
    scope: Scope,
    names: Names<'_>,
    count: Count,
    total: u64,
    scrape: &Scrape,
) -> prometheus::Result<()> {
    let Names {
        link,
        trunk,
        relay,
        access,
        circuits,
        route,
        media,
        between,
    } = names;
    let add = |family, labels: &[&str]| scrape.count(family, labels, total);
    match count {
        Count::LinkMessage(way, kind) => {
            let kind = kind.and_then(Kind::name).unwrap_or(OTHER);
            add(LINK_MESSAGES, &[link, way.into_str(), kind])
        }
        Count::LinkError(way, code) => {
            let code = code.and_then(ErrorCode::name).unwrap_or(OTHER);
            add(LINK_ERRORS, &[link, way.into_str(), code])
        }
        Count::LinkEvent(event) => add(LINK_EVENTS, &[link, event]),
        Count::Isup(way, kind) => {
            let kind = kind.and_then(isup::MessageType::name).unwrap_or(OTHER);
            add(ISUP_MESSAGES, &[trunk, way.into_str(), kind])
        }
        Count::Dss1(way, kind) => {
            let kind = kind.and_then(q931::MessageType::name).unwrap_or(OTHER);
            add(DSS1_MESSAGES, &[trunk, access, way.into_str(), kind])
        }
        Count::Discarded(reason) => add(DISCARDED, &[link, trunk, access, reason]),
        Count::Unexpected(protocol) => add(UNEXPECTED, &[trunk, access, protocol]),
        Count::Call(direction, outcome, cause) => {
            let (family, port) = match scope {
                Scope::Circuits(_) => (GROUP_CALLS, circuits),
                _ => (ACCESS_CALLS, access),
            };
            let (direction, outcome) = (direction.into_str(), outcome.into_str());
            add(family, &[trunk, port, direction, outcome, &or_other(cause)])
        }
        Count::Routed(outcome, cause) => {
            add(ROUTE_CALLS, &[route, outcome.into_str(), &or_other(cause)])
        }
        Count::Overflow(cause) => add(ROUTE_OVERFLOWS, &[route, &or_other(cause)]),
        Count::Deflected => add(DEFLECTIONS, &[access]),
        Count::Media(count) => add_media(media, count, total, scrape),
        Count::Emergency(outcome) | Count::Relayed(RelayNotice::Emergency(outcome)) => {
            let outcome = outcome.map_or("refused", |()| "passed");
            add(EMERGENCY_CALLS, &[trunk, access, relay, outcome])
        }
        Count::Relayed(notice) => add_relayed([trunk, relay], between, notice, total, scrape),
        Count::Rule(party, rule) => {
            let by = match scope {
                Scope::Trunk(_) => "agreement",
                _ => "subscription",
            };
            add(RULES, &[trunk, access, by, party.into_str(), rule.name()])
        }
        Count::Expired(timer) => add(TIMERS, &[timer.key()]),
        Count::Alarm(alarm) => add(ALARMS, &[trunk, access, alarm.into_str()]),
    }
}

fn or_other(cause: Option<CauseValue>) -> String {
    cause.map_or(OTHER.into(), |it| it.0.to_string())
}

/// The engine counts each message once, for the trunk that it came by. Here it counts for both.
fn add_relayed(
    [first, relay]: [&str; 2],
    between: Option<[(TrunkId, &str); 2]>,
    notice: RelayNotice,
    total: u64,
    scrape: &Scrape,
) -> prometheus::Result<()> {
    let (Some(mut ends), Some(from)) = (between, notice.trunk()) else {
        return Ok(());
    };
    ends.sort_by_key(|(id, _)| *id != from);
    let [(_, near), (_, far)] = ends;
    let add = |family, trunk, labels: [&str; 2]| {
        scrape.count(family, &[trunk, relay, labels[0], labels[1]], total)
    };
    let add_call = |outcome, calling, called| {
        add(RELAY_CALLS, first, [outcome, ""])?;
        add(RELAY_TRUNK_CALLS, calling, ["incoming", outcome])?;
        add(RELAY_TRUNK_CALLS, called, ["outgoing", outcome])
    };
    match notice {
        RelayNotice::Passed(_) => add_call("passed", near, far),
        RelayNotice::Answered(_) => add_call("answered", far, near),
        RelayNotice::Refused(_, cause) => {
            let cause = or_other(Some(cause));
            add(RELAY_CALLS, first, ["refused", &cause])?;
            add(RELAY_TRUNK_CALLS, near, ["incoming", "refused"])?;
            add(RELAY_RELEASES, near, ["sent", &cause])
        }
        RelayNotice::Released(_, cause) => {
            let cause = or_other(cause.and_then(named));
            add(RELAY_RELEASES, near, ["received", &cause])?;
            add(RELAY_RELEASES, far, ["sent", &cause])
        }
        RelayNotice::Emergency(_) => Ok(()),
    }
}

fn add_media(
    media: &str,
    count: MediaCount,
    total: u64,
    scrape: &Scrape,
) -> prometheus::Result<()> {
    let add = |family, labels: &[&str]| scrape.count(family, labels, total);
    match count {
        MediaCount::Command(way, verb) => {
            add(MGCP_COMMANDS, &[media, way.into_str(), verb.into_str()])
        }
        MediaCount::Repeat(verb) => add(MGCP_REPEATS, &[media, verb.into_str()]),
        MediaCount::Unanswered(verb) => add(MGCP_UNANSWERED, &[media, verb.into_str()]),
        MediaCount::Response(verb, code) => {
            add(MGCP_RESPONSES, &[media, verb.into_str(), &code.to_string()])
        }
        MediaCount::Restart(method) => add(MEDIA_RESTARTS, &[media, method.into_str()]),
        MediaCount::Event(event) => add(MEDIA_EVENTS, &[media, event]),
        MediaCount::Discarded(reason) => add(MGCP_DISCARDED, &[media, reason.into_str()]),
    }
}
