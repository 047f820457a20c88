//! The part of the status that routed calls add: circuit groups, routes and media gateways.

use std::collections::BTreeMap;
use std::net::SocketAddr;

use serde::{Deserialize, Serialize};

use crate::config::{Circuits, CircuitsId, Port, Table};
use crate::daemon::observe::snapshot::DaemonSnapshot;
use crate::daemon::observe::tally::{Count, Scope};
use crate::daemon::state::blocking::{Blocked, numbers};
use crate::switch::Outcome;

#[derive(Serialize, Deserialize)]
pub struct CircuitGroup {
    pub name: String,
    pub trunk: String,
    pub media: String,
    /// That of its lowest CIC.
    pub endpoint: String,
    pub hunt: String,
    /// Each CIC is under exactly one state.
    pub cics: BTreeMap<String, Vec<u16>>,
    pub blocked: Blocked,
}

/// It lacks `called`, which may hold a whole number.
#[derive(Serialize, Deserialize)]
pub struct Route {
    pub name: String,
    pub to: Vec<String>,
    /// Empty if any call may take it.
    pub from: Vec<String>,
    pub calls: RouteCalls,
}

#[derive(Default, Serialize, Deserialize)]
pub struct RouteCalls {
    pub answered: u64,
    pub unanswered: u64,
    pub refused: u64,
    /// How often a call went on to the next choice.
    pub overflows: u64,
}

#[derive(Serialize, Deserialize)]
pub struct MediaGateway {
    pub name: String,
    pub address: SocketAddr,
    /// Our end, with its real port.
    pub bound: Option<SocketAddr>,
    pub up: bool,
    pub connections: usize,
    pub open_commands: usize,
    pub endpoints: u32,
    pub endpoints_out_of_service: u32,
}

pub fn circuit_groups(snapshot: &DaemonSnapshot) -> Vec<CircuitGroup> {
    let groups = snapshot.config().circuits.iter();
    (groups.filter_map(|(id, it)| circuit_group(id, it, snapshot))).collect()
}

fn circuit_group(
    id: CircuitsId,
    group: &Circuits,
    snapshot: &DaemonSnapshot,
) -> Option<CircuitGroup> {
    let config = snapshot.config();
    let mut cics = BTreeMap::<_, Vec<_>>::new();
    for (state, span, places) in snapshot.uses_of(id) {
        let in_state = cics.entry(state.into_str().into()).or_default();
        in_state.extend(numbers(span, places));
    }
    let mut blocked = Blocked::default();
    for span in snapshot.engine.indexed.spans_of(id) {
        blocked.add(span, snapshot.engine.spans.get(span)?.blocks);
    }
    Some(CircuitGroup {
        name: group.name.to_string(),
        trunk: config.trunks.name(group.trunk).into(),
        media: config.media.name(group.endpoints.media).into(),
        endpoint: group
            .endpoints
            .name(group.all().next()?.value())
            .to_string(),
        hunt: group.hunt.into_str().into(),
        cics,
        blocked,
    })
}

pub fn routes(snapshot: &DaemonSnapshot) -> Vec<Route> {
    let (config, mut counted) = (snapshot.config(), Table::default());
    for (&(scope, count), total) in &snapshot.totals.counts {
        let Scope::Route(Some(id)) = scope else {
            continue;
        };
        let calls = counted.get_or_insert_with(id, RouteCalls::default);
        match count {
            Count::Routed(Outcome::Answered, _) => calls.answered += total,
            Count::Routed(Outcome::Unanswered, _) => calls.unanswered += total,
            Count::Routed(Outcome::Refused, _) => calls.refused += total,
            Count::Overflow(_) => calls.overflows += total,
            _ => {}
        }
    }
    let names = |ports: &[Port]| ports.iter().map(|it| config.name_of(*it).into()).collect();
    let routes = config.routes.iter().map(|(id, route)| Route {
        name: route.name.to_string(),
        to: names(&route.to),
        from: names(&route.from),
        calls: counted.remove(id).unwrap_or_default(),
    });
    routes.collect()
}

pub fn media_gateways(snapshot: &DaemonSnapshot) -> Vec<MediaGateway> {
    let gateways = snapshot.config().media.iter().filter_map(|(id, gateway)| {
        let (status, endpoints) = (snapshot.engine.media.get(id)?, snapshot.endpoints_at(id));
        Some(MediaGateway {
            name: gateway.name.to_string(),
            address: gateway.address,
            bound: snapshot.listening.media.get(id).copied(),
            up: status.is_up,
            connections: status.connections,
            open_commands: status.transactions,
            endpoints: endpoints.all,
            endpoints_out_of_service: endpoints.out_of_service,
        })
    });
    gateways.collect()
}
