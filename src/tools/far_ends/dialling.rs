//! The numbers that a far end can dial to take each route, and where a number leads.

use crate::config::{Access, Called, CalledPrefix, Config, Destination, Port, Route};
use crate::identity::Emergency;
use crate::wire::digits::Digits;
use crate::wire::isup::{Nature, Number};

/// Fictional. A prefix takes the place of their first digits.
const AT_HOME: &[u8] = b"1632960999";
const ABROAD: &[u8] = b"12025550199";

pub fn number_of(access: &Access) -> Number {
    Number::e164(Nature::NATIONAL, access.subscription.default_number)
}

/// One for each of its prefixes. An emergency number is never among them.
pub fn numbers_for(route: &Route) -> impl Iterator<Item = Number> {
    let rest = [CalledPrefix::National, CalledPrefix::International].map(|it| it(Digits::EMPTY));
    let rest = rest.into_iter().filter(|_| route.called.is_empty());
    (route.called.iter().copied().chain(rest)).filter_map(|prefix| {
        let (nature, start, model) = match prefix {
            CalledPrefix::National(it) | CalledPrefix::Bare(it) => (Nature::NATIONAL, it, AT_HOME),
            CalledPrefix::International(it) => (Nature::INTERNATIONAL, it, ABROAD),
            CalledPrefix::Emergency(_) => return None,
        };
        let ending = Digits::decimal(model.get(start.len()..).unwrap_or_default());
        let digits = start.followed_by(&ending.unwrap_or_default())?;
        Some(Number::e164(nature, digits))
    })
}

/// Where a call to a whole national or international number goes, while every bearer is free.
pub fn first_choice(config: &Config, origin: Port, number: Number) -> Option<Port> {
    let called = Called {
        number,
        is_complete: true,
        emergency: Emergency::No,
        origin,
        area_code: None,
    };
    match config.destination(called) {
        Destination::Accesses(own) => config.routing_table.accesses(&own).next().map(Port::Access),
        Destination::Route(id) => config.routes.get(id)?.to.first().copied(),
        Destination::Undecided(_) | Destination::None(_) => None,
    }
}
