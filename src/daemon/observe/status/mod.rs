//! The state of a running daemon by name, as `lineid status --json` prints it. It holds no number.

mod discards;
mod fields;
mod history;
mod problems;
mod routing;
mod traffic;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::journal::Subject;
pub use discards::{Alarm, Discarded};
pub use fields::{Access, Link, Relay, Status, Trunk};
use fields::{Agreement, Association, Fired, RoutingContext};
pub use history::History;
#[cfg(test)]
pub use problems::Code;
pub use problems::Problem;
pub use routing::{CircuitGroup, MediaGateway, Route};
pub use traffic::Calls;
use traffic::Periods;

use super::health::Health;
use super::snapshot::DaemonSnapshot;
use super::tally::{Count, Scope};
use crate::config::endpoint::Mode;
use crate::config::{self, AccessId, LinkId, RelayId, Role, SpanId, TrunkId};
use crate::daemon::state::blocking::{Blocked, numbers};
use crate::switch::TrunkStatus;
use crate::switch::sigtran::TargetAspState;

impl Status {
    pub fn new(snapshot: &DaemonSnapshot, health: &Health, history: &mut History) -> Self {
        let periods = history.periods(snapshot);
        let problems = history.problems(snapshot, &periods.now);
        let config = snapshot.config();
        let links = config.links.iter();
        let (trunks, accesses) = (config.trunks.iter(), config.accesses.iter());
        Self {
            version: env!("CARGO_PKG_VERSION").into(),
            state: match (snapshot.engine.is_stopping, snapshot.engine.can_serve()) {
                (true, _) => "stopping",
                (false, true) => "ready",
                (false, false) => "not_ready",
            }
            .into(),
            uptime_seconds: snapshot.uptime.as_secs_f64(),
            call_attempts: snapshot.totals.call_attempts,
            agreements: agreements(snapshot),
            keeps_calls: health.recovery.is_some_and(|it| !it.is_failing),
            warnings: health.warnings(),
            links: links
                .filter_map(|(id, it)| link(id, it, snapshot, &periods, history))
                .collect(),
            trunks: trunks
                .filter_map(|(id, it)| trunk(id, it, snapshot, &periods))
                .collect(),
            relays: config
                .relays
                .iter()
                .map(|(id, it)| relay(id, it, snapshot, &periods))
                .collect(),
            accesses: accesses
                .filter_map(|(id, it)| access(id, it, snapshot))
                .collect(),
            circuits: routing::circuit_groups(snapshot),
            routes: routing::routes(snapshot),
            media: routing::media_gateways(snapshot),
            host: rustix::system::uname().nodename().to_string_lossy().into(),
            problems,
            alarms: discards::alarms(snapshot),
            calls: periods.calls(None),
            discarded: periods.discarded(),
        }
    }
}

fn link(
    id: LinkId,
    link: &config::Link,
    snapshot: &DaemonSnapshot,
    periods: &Periods,
    history: &History,
) -> Option<Link> {
    let status = snapshot.engine.links.get(id)?;
    let associations = status.peers.iter().filter_map(|(id, state)| {
        let queue = snapshot.queues.get(id)?;
        Some(Association {
            id: id.0,
            peer: queue.peer,
            state: state.into_str().into(),
            queued_bytes: queue.octets,
        })
    });
    let routing_contexts = status.routing_contexts.iter().map(|it| RoutingContext {
        routing_context: it.routing_context.0,
        state: it.asp.into_str().into(),
        as_state: status.server.map(|_| it.server.into_str().into()),
    });
    Some(Link {
        name: link.name.to_string(),
        protocol: link.protocol.into_str().into(),
        role: match link.role {
            Role::Asp => "asp",
            Role::Sg => "sg",
            Role::Ipsp { .. } => "ipsp",
        }
        .into(),
        state: status.state.into_str().into(),
        as_state: status.server.map(|state| state.into_str().into()),
        routing_contexts: routing_contexts.collect(),
        blocked: status.is_blocked,
        standby: status.stands_by,
        withdrawn: status.target_state == TargetAspState::Inactive,
        listening: snapshot.listening.links.get(id).copied(),
        associations: associations.collect(),
        connecting_to: match &link.endpoint.mode {
            Mode::Connect { remote, .. } => remote.clone(),
            Mode::Listen { .. } => Vec::new(),
        },
        refuses_traffic: history.refusals(id).is_some(),
        messages: periods.messages(id),
        discards: discards::at(Subject::Link(id), snapshot),
    })
}

fn trunk(
    id: TrunkId,
    trunk: &config::Trunk,
    snapshot: &DaemonSnapshot,
    periods: &Periods,
) -> Option<Trunk> {
    let (config, status) = (snapshot.config(), snapshot.engine.trunks.get(id)?);
    let links = trunk.links.iter().map(|id| config.links.name(*id).into());
    Some(Trunk {
        name: trunk.name.to_string(),
        available: status.is_available(),
        route: status.destination.availability.name().into(),
        congested: status.destination.is_congested(),
        user_part_available: status.has_user_part,
        links: links.collect(),
        agreement: trunk.agreement.map(|id| config.agreements.name(id).into()),
        local_point_code: trunk.format_point_code(trunk.relation.local),
        remote_point_code: trunk.format_point_code(trunk.relation.remote),
        network_indicator: discards::as_written(trunk.relation.network),
        calls: periods.calls(Some(Subject::Trunk(id))),
        discards: discards::at(Subject::Trunk(id), snapshot),
    })
}

fn agreements(snapshot: &DaemonSnapshot) -> Vec<Agreement> {
    let config = snapshot.config();
    let mut counts = BTreeMap::<_, BTreeMap<_, u64>>::new();
    for (key, count) in &snapshot.totals.counts {
        if let (Scope::Trunk(trunk), Count::Rule(party, rule)) = *key
            && let Some(id) = config.trunks.get(trunk).and_then(|trunk| trunk.agreement)
        {
            let words = (party.into_str(), rule.name(), rule.meaning());
            *counts.entry(id).or_default().entry(words).or_default() += count;
        }
    }
    let agreements = config.agreements.iter().map(|(id, agreement)| {
        let counts = counts.remove(&id).into_iter().flatten();
        let rules = counts.map(|((party, rule, meaning), count)| Fired {
            party: party.into(),
            rule: rule.into(),
            meaning: meaning.into(),
            count,
        });
        let mut rules: Vec<_> = rules.collect();
        rules.sort_by_key(|fired| Reverse(fired.count));
        let name = agreement.name.to_string();
        Agreement { name, rules }
    });
    agreements.collect()
}

fn relay(
    id: RelayId,
    relay: &config::Relay,
    snapshot: &DaemonSnapshot,
    periods: &Periods,
) -> Relay {
    let trunks = relay.between.map(|id| snapshot.engine.trunks.get(id));
    Relay {
        name: relay.name.to_string(),
        between: relay
            .between
            .map(|id| snapshot.config().trunks.name(id).into()),
        available: trunks
            .iter()
            .all(|it| it.is_some_and(TrunkStatus::is_available)),
        circuits: relay.circuits().count(),
        calls: periods.calls(Some(Subject::Relay(id))),
    }
}

fn access(id: AccessId, access: &config::Access, snapshot: &DaemonSnapshot) -> Option<Access> {
    let (config, status) = (snapshot.config(), snapshot.engine.access(id)?);
    let (span, endpoints) = (SpanId::Access(id), access.endpoints());
    let uses = status.uses_of(access).map(|(state, channels)| {
        let channels = numbers(span, channels.renumbered());
        (state.into_str().into(), channels.collect())
    });
    let mut blocked = Blocked::default();
    blocked.add(span, status.blocks);
    Some(Access {
        name: access.name.to_string(),
        link: config.links.name(access.link).into(),
        trunk: access.trunk().map(|it| config.trunks.name(it).into()),
        line: access.line.into_str().into(),
        first_cic: access.wiring().map(|it| it.first_cic().value()),
        media: endpoints.map(|it| config.media.name(it.media).into()),
        endpoint: (endpoints.zip(access.channels.first()))
            .map(|(it, first)| it.name(first.0).to_string()),
        data_link_up: status.has_data_link,
        channels: uses.collect(),
        blocked,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reply_of_a_daemon_that_routes_nothing_still_parses() {
        let reply = r#"{"version": "0.1.0", "state": "ready", "uptime_seconds": 1.5, "call_attempts": 0,
            "warnings": [], "links": [], "trunks": [], "agreements": [], "relays": [],
            "accesses": [{"name": "shop", "link": "gateway", "trunk": "home", "line": "bri", "first_cic": 1,
                "data_link_up": true, "channels": {"idle": [1, 2]}, "blocked": {"maintenance": [], "hardware": []}}]}"#;
        let status: Status = serde_json::from_str(reply).unwrap();
        let shop = &status.accesses[0];
        assert_eq!((shop.first_cic, &shop.media), (Some(1), &None));
        assert!(status.circuits.is_empty() && status.routes.is_empty() && status.media.is_empty());
    }
}
