//! Which bearers place routed calls, and whom each of them calls.
//!
//! Half of a port's bearers place calls, and the half that the gateway hunts first is kept for calls
//! to the port. No port is called by more bearers than it has kept, so a load meets no busy line.

use std::collections::BTreeMap;

use crate::config::{Config, Hunt, Port};
use crate::switch::Circuit;
use crate::tools::far_ends::{End, FarEnds, TestCircuitId, dialling};
use crate::wire::isup::Number;

/// Of one route. The first few are enough for a load, and a route may have thousands.
const MAX_NUMBERS: usize = 4;

#[derive(Clone, Copy)]
pub struct Target {
    pub called: Number,
    /// Where the call will come out.
    pub port: Port,
}

pub fn assign(far_ends: &FarEnds) -> Vec<(TestCircuitId, Target)> {
    let config = &far_ends.indexed().config;
    let mut bearers = BTreeMap::<Port, Vec<_>>::new();
    for (id, it) in far_ends.circuits() {
        if let Some(port) = it.port {
            bearers.entry(port).or_default().push((id, it.near));
        }
    }
    let (mut origins, mut room) = (Vec::new(), BTreeMap::new());
    for (place, (port, all)) in bearers.iter().enumerate() {
        let callers = callers(*port, all, config);
        room.insert(*port, all.len() - callers.len());
        origins.push((place, *port, callers));
    }
    let accesses = config
        .routed_accesses()
        .map(|(_, it)| dialling::number_of(it));
    let routes =
        (config.routes.values()).flat_map(|it| dialling::numbers_for(it).take(MAX_NUMBERS));
    let kinds = [Vec::from_iter(accesses), Vec::from_iter(routes)];

    // The ports take turns, and each calls an access and a route in turn, so every kind has its share.
    let (mut assigned, mut round) = (Vec::new(), 0);
    while !origins.is_empty() {
        origins.retain_mut(|(place, origin, callers)| {
            let mut numbers = [round % 2, (round + 1) % 2].into_iter().flat_map(|kind| {
                let all = &kinds[kind];
                let (before, after) = all.split_at((*place + round / 2) % all.len().max(1));
                after.iter().chain(before)
            });
            let pair = callers.pop().and_then(|id| {
                numbers.find_map(|&called| {
                    let port = dialling::first_choice(config, *origin, called)?;
                    let left = room.get_mut(&port).filter(|_| port != *origin)?;
                    *left = left.checked_sub(1)?;
                    Some((id, Target { called, port }))
                })
            });
            assigned.extend(pair);
            pair.is_some()
        });
        round += 1;
    }
    assigned
}

/// The bearers that the gateway takes last. Where it takes all in turn, a call from any of them could
/// meet one to it, and a call that loses several dual seizures in a row fails.
fn callers(port: Port, all: &[(TestCircuitId, End)], config: &Config) -> Vec<TestCircuitId> {
    let hunt = match port {
        Port::Circuits(id) => config.circuits.get(id).map(|it| it.hunt),
        Port::Access(_) => None,
    };
    let is_gateways = |end: End| {
        let controls = |it: Circuit| Some(config.trunks.get(it.trunk)?.relation.controls(it.cic));
        end.circuit().and_then(controls) == Some(true)
    };
    let is_called = (config.routes.values()).any(|it| it.to.first() == Some(&port));
    let half = all.len() / 2;
    let callers = all
        .iter()
        .enumerate()
        .filter(|(place, (_, end))| match hunt {
            None | Some(Hunt::Ascending) => *place >= all.len() - half,
            Some(Hunt::Descending) => *place < half,
            Some(Hunt::Controlled) => !is_gateways(*end),
            Some(Hunt::LeastRecent) => !is_called,
        });
    callers.map(|(_, (id, _))| *id).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::sync::Arc;

    use super::*;
    use crate::switch::IndexedConfig;

    const ROUTED: &str = include_str!("../../../config/routed.toml");

    fn kinds(text: &str) -> Vec<[&'static str; 2]> {
        let config = crate::config::from_text(text, None).unwrap().config;
        let far_ends = FarEnds::new(Arc::new(IndexedConfig::new(config)));
        let kinds = assign(&far_ends)
            .into_iter()
            .map(|(id, target)| [far_ends.circuit(id).port.unwrap(), target.port].map(Port::noun));
        Vec::from_iter(BTreeSet::from_iter(kinds))
    }

    #[test]
    fn every_kind_of_call_is_placed_and_transit_only_where_a_route_allows_it() {
        let local = [
            ["access", "access"],
            ["access", "circuits"],
            ["circuits", "access"],
        ];
        assert_eq!(kinds(ROUTED), local);
        let open = ROUTED.replace(r#"from = ["library", "theatre"]"#, "");
        assert_eq!(
            kinds(&open),
            [&local[..], &[["circuits", "circuits"]]].concat()
        );
    }
}
