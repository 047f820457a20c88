//! Routes that load, but could cost a life or a fortune.

use super::names::Names;
use crate::config::spelling::quoted;
use crate::config::{AccessId, Called, CircuitsId, Config, Destination, Port, RouteId};
use crate::identity::Emergency;
use crate::wire::isup::{Nature, Number};

pub fn emergency_numbers(config: &Config, names: &Names<'_, AccessId>) {
    for (id, _) in config.routed_accesses() {
        let origin = Port::Access(id);
        let numbers = config.network.dialling.emergency_numbers.iter();
        let unreachable = numbers.map(|it| it.digits).filter(|digits| {
            let called = Called {
                number: Number::e164(Nature::UNKNOWN, *digits),
                is_complete: true,
                emergency: Emergency::Yes,
                origin,
                area_code: None,
            };
            match config.destination(called) {
                Destination::Accesses(_) => false,
                Destination::Route(route) => {
                    (config.routes.get(route)).is_some_and(|it| it.to == [origin])
                }
                _ => true,
            }
        });
        let unreachable = Vec::from_iter(unreachable.map(|it| it.reveal().to_owned()));
        if !unreachable.is_empty() {
            let problem = format!(
                "has no route for emergency calls to {}",
                unreachable.join(", ")
            );
            let hint = "add a route with these numbers in `called`, or one without `called`";
            names.warn(config.accesses.name(id), problem, hint);
        }
    }
}

/// A partner is behind a trunk that has an agreement, or is in the international network.
pub fn transit_between_partners(config: &Config, names: &Names<'_, RouteId>) {
    let partner = |id: CircuitsId| {
        let id = config.circuits.get(id)?.trunk;
        let trunk = config.trunks.get(id)?;
        (trunk.agreement.is_some() || trunk.relation.network.is_international()).then_some(id)
    };
    let partners = Vec::from_iter(
        config
            .circuits
            .iter()
            .filter_map(|(id, _)| Some((id, partner(id)?))),
    );
    for route in config.routes.values() {
        let mut exits = route.to.iter().filter_map(|port| match *port {
            Port::Circuits(id) => Some((id, partner(id)?)),
            Port::Access(_) => None,
        });
        let pair = exits.find_map(|(to, far)| {
            let mut entries = partners.iter();
            let (from, _) =
                entries.find(|(from, near)| *near != far && route.allows(Port::Circuits(*from)))?;
            Some([*from, to].map(|id| quoted(config.circuits.name(id))))
        });
        if let Some([from, to]) = pair {
            let problem = format!(
                "allows transit calls from the partner on {from} to the partner on {to}, which is a risk of toll fraud"
            );
            names.warn(
                &route.name,
                problem,
                "unless this transit is agreed, list in `from` only the origins that may use this route",
            );
        }
    }
}
