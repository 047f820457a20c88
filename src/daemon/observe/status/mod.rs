//! The state of a running daemon by name, as `lineid status --json` prints it. It holds no number.

mod routing;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::net::SocketAddr;

use serde::{Deserialize, Serialize};

pub use routing::{CircuitGroup, MediaGateway, Route};

use super::health::Health;
use super::snapshot::DaemonSnapshot;
use super::tally::{Count, Scope};
use crate::config::{self, AccessId, LinkId, Role, SpanId, TrunkId};
use crate::daemon::state::blocking::{Blocked, numbers};
use crate::switch::TrunkStatus;
use crate::switch::sigtran::TargetAspState;

#[derive(Serialize, Deserialize)]
pub struct Status {
    pub version: String,
    pub state: String,
    pub uptime_seconds: f64,
    pub call_attempts: u64,
    pub warnings: Vec<String>,
    pub links: Vec<Link>,
    pub trunks: Vec<Trunk>,
    pub agreements: Vec<Agreement>,
    pub relays: Vec<Relay>,
    pub accesses: Vec<Access>,
    /// These three are absent from the reply of an earlier release.
    #[serde(default)]
    pub circuits: Vec<CircuitGroup>,
    #[serde(default)]
    pub routes: Vec<Route>,
    #[serde(default)]
    pub media: Vec<MediaGateway>,
}

#[derive(Serialize, Deserialize)]
pub struct Link {
    pub name: String,
    pub protocol: String,
    pub role: String,
    pub state: String,
    pub as_state: Option<String>,
    /// Absent from the reply of an earlier release.
    #[serde(default)]
    pub routing_contexts: Vec<RoutingContext>,
    pub blocked: bool,
    pub standby: bool,
    pub withdrawn: bool,
    pub listening: Option<SocketAddr>,
    pub associations: Vec<Association>,
}

#[derive(Serialize, Deserialize)]
pub struct RoutingContext {
    pub routing_context: u32,
    pub state: String,
    pub as_state: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Association {
    pub id: u64,
    pub peer: SocketAddr,
    pub state: String,
    pub queued_bytes: usize,
}

#[derive(Serialize, Deserialize)]
pub struct Trunk {
    pub name: String,
    pub available: bool,
    pub route: String,
    pub congested: bool,
    pub user_part_available: bool,
    pub links: Vec<String>,
    pub agreement: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Agreement {
    pub name: String,
    /// Those that have fired, the most frequent first.
    pub rules: Vec<Fired>,
}

#[derive(Serialize, Deserialize)]
pub struct Fired {
    pub party: String,
    pub rule: String,
    pub meaning: String,
    pub count: u64,
}

#[derive(Serialize, Deserialize)]
pub struct Relay {
    pub name: String,
    pub between: [String; 2],
    pub available: bool,
    pub circuits: usize,
}

#[derive(Serialize, Deserialize)]
pub struct Access {
    pub name: String,
    pub link: String,
    /// `None` for a routed access, as is `first_cic`.
    pub trunk: Option<String>,
    pub line: String,
    pub first_cic: Option<u16>,
    /// Only a routed access has this and `endpoint`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub media: Option<String>,
    /// That of its lowest channel.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub endpoint: Option<String>,
    pub data_link_up: bool,
    /// Each channel is under exactly one state.
    pub channels: BTreeMap<String, Vec<u16>>,
    pub blocked: Blocked,
}

impl Status {
    pub fn new(snapshot: &DaemonSnapshot, health: &Health) -> Self {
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
            warnings: health.warnings(),
            links: links
                .filter_map(|(id, it)| link(id, it, snapshot))
                .collect(),
            trunks: trunks
                .filter_map(|(id, it)| trunk(id, it, snapshot))
                .collect(),
            relays: config
                .relays
                .values()
                .map(|it| relay(it, snapshot))
                .collect(),
            accesses: accesses
                .filter_map(|(id, it)| access(id, it, snapshot))
                .collect(),
            circuits: routing::circuit_groups(snapshot),
            routes: routing::routes(snapshot),
            media: routing::media_gateways(snapshot),
        }
    }
}

fn link(id: LinkId, link: &config::Link, snapshot: &DaemonSnapshot) -> Option<Link> {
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
    })
}

fn trunk(id: TrunkId, trunk: &config::Trunk, snapshot: &DaemonSnapshot) -> Option<Trunk> {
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

fn relay(relay: &config::Relay, snapshot: &DaemonSnapshot) -> Relay {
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
