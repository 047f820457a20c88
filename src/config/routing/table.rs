//! From a called number to the accesses that have it, or else to its route.

use super::prefix_tree::PrefixTree;
use super::{CalledPrefix, Port, Route};
use crate::config::{AccessId, RouteId, Table, Timer};
use crate::identity::{Emergency, Network, NumberSet};
use crate::wire::cause::CauseValue;
use crate::wire::digits::Digits;
use crate::wire::isup::{Nature, Number};

/// A called number as far as it has come, after number analysis.
#[derive(Clone, Copy)]
pub struct Called<'a> {
    pub number: Number,
    pub is_complete: bool,
    pub emergency: Emergency,
    pub origin: Port,
    /// That of the calling access.
    pub area_code: Option<&'a Digits>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Destination {
    /// The national number of one or more routed accesses.
    Accesses(Digits),
    Route(RouteId),
    /// Under T10 for digits that may come, or T35 for digits that must.
    Undecided(Timer),
    None(CauseValue),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Routes {
    /// Those with `from` come first.
    here: Vec<RouteId>,
    /// Of the longer prefixes: one is open to all, and those that are not.
    has_open_below: bool,
    limited_below: Vec<RouteId>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Numbers {
    /// Each has every number of this length that starts here.
    here: Vec<(usize, AccessId)>,
    has_below: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RoutingTable {
    own: PrefixTree<Numbers>,
    national: PrefixTree<Routes>,
    international: PrefixTree<Routes>,
    short_codes: PrefixTree<Routes>,
    emergency: PrefixTree<Routes>,
    rest: PrefixTree<Routes>,
}

/// What one tree has for a number.
#[derive(Clone, Copy, Default)]
struct Match {
    longest: Option<RouteId>,
    /// A route has the number, but for other origins.
    is_barred: bool,
    may_be_longer: bool,
}

impl RoutingTable {
    pub fn new<'a>(
        routes: &Table<RouteId, Route>,
        accesses: impl Iterator<Item = (AccessId, &'a NumberSet)>,
    ) -> Self {
        let mut table = Self::default();
        for (id, numbers) in accesses {
            for (stem, length) in numbers.stems() {
                let node = table.own.entry(&stem, |above| above.has_below = true);
                node.here.push((length, id));
            }
        }
        let (open, limited): (Vec<_>, Vec<_>) =
            routes.iter().partition(|(_, it)| it.from.is_empty());
        for (id, route) in limited.into_iter().chain(open) {
            let add = |tree: &mut PrefixTree<Routes>, prefix: &[u8]| {
                let note = |above: &mut Routes| match route.from.is_empty() {
                    true => above.has_open_below = true,
                    false if above.limited_below.last() == Some(&id) => {}
                    false => above.limited_below.push(id),
                };
                tree.entry(prefix, note).here.push(id);
            };
            if route.called.is_empty() {
                add(&mut table.rest, &[]);
            }
            for prefix in &route.called {
                match prefix {
                    CalledPrefix::National(digits) => add(&mut table.national, digits),
                    CalledPrefix::International(digits) => add(&mut table.international, digits),
                    CalledPrefix::Emergency(digits) => add(&mut table.emergency, digits),
                    CalledPrefix::Bare(digits) => {
                        add(&mut table.national, digits);
                        add(&mut table.short_codes, digits);
                    }
                }
            }
        }
        table
    }

    /// The hunt group of a number. Those that have it in a larger block come first.
    pub fn accesses(&self, number: &Digits) -> impl Iterator<Item = AccessId> {
        let all = self.own.along(number).flat_map(|(_, node)| &node.here);
        all.filter_map(|(length, id)| (*length == number.len()).then_some(*id))
    }

    fn has_longer_own(&self, number: &Digits) -> bool {
        self.own.along(number).any(|(length, node)| {
            (length == number.len() && node.has_below)
                || node.here.iter().any(|(whole, _)| *whole > number.len())
        })
    }

    pub fn find(
        &self,
        called: Called<'_>,
        routes: &Table<RouteId, Route>,
        network: &Network,
    ) -> Destination {
        let allows = |id: &RouteId| routes.get(*id).is_some_and(|it| it.allows(called.origin));
        let search = |tree: &PrefixTree<Routes>, digits: &[u8]| {
            tree.along(digits)
                .fold(Match::default(), |found, (length, node)| Match {
                    longest: node.here.iter().copied().find(allows).or(found.longest),
                    is_barred: found.is_barred || !node.here.is_empty(),
                    may_be_longer: !called.is_complete
                        && length == digits.len()
                        && (node.has_open_below || node.limited_below.iter().any(allows)),
                })
        };
        let rest = search(&self.rest, &[]);
        let conclude = |matches: &[Match]| {
            for found in matches.iter().chain([&rest]) {
                if found.may_be_longer {
                    return Destination::Undecided(Timer::T35);
                } else if let Some(id) = found.longest {
                    return Destination::Route(id);
                }
            }
            Destination::None(match matches.iter().chain([&rest]).any(|it| it.is_barred) {
                true => CauseValue::NO_ROUTE_TO_DESTINATION,
                false => CauseValue::UNALLOCATED_NUMBER,
            })
        };
        let dialled = called.number.digits;
        match called.emergency {
            Emergency::Undecided if !called.is_complete => {
                let is_whole = network.dialling.emergency(&called.number, true) == Emergency::Yes;
                Destination::Undecided(if is_whole { Timer::T10 } else { Timer::T35 })
            }
            Emergency::Yes if self.may_be_no_emergency(called, network) => {
                Destination::Undecided(Timer::T10)
            }
            Emergency::Yes => {
                let [own_route, shorter] = [&self.emergency, &self.short_codes].map(|tree| Match {
                    may_be_longer: false,
                    ..search(tree, &dialled)
                });
                match own_route.longest.is_none() && self.accesses(&dialled).next().is_some() {
                    true => Destination::Accesses(dialled),
                    false => conclude(&[own_route, shorter]),
                }
            }
            _ => match Form::of(called, network) {
                Form::Undecided => Destination::Undecided(Timer::T35),
                Form::International(digits) => conclude(&[search(&self.international, &digits)]),
                Form::National(digits) => (self.among_own(&[digits], called.is_complete))
                    .unwrap_or_else(|| conclude(&[search(&self.national, &digits)])),
                Form::Unprefixed => {
                    let local = called.area_code.and_then(|area| area.followed_by(&dialled));
                    let local = local.unwrap_or(dialled);
                    self.among_own(&[local, dialled], called.is_complete)
                        .unwrap_or_else(|| {
                            conclude(&[
                                search(&self.short_codes, &dialled),
                                search(&self.national, &local),
                            ])
                        })
                }
            },
        }
    }

    /// As a national number, 911 is also how Nuremberg starts.
    fn may_be_no_emergency(
        &self,
        Called {
            number,
            is_complete,
            ..
        }: Called<'_>,
        network: &Network,
    ) -> bool {
        let is_ambiguous = || {
            network
                .dialling
                .ambiguous_emergency_numbers
                .contains(&number.digits)
                || self.has_longer_own(&number.digits)
        };
        !is_complete && number.nature == Nature::NATIONAL && is_ambiguous()
    }

    /// `None` if no reading of the number is an access's, or can become one.
    fn among_own(&self, readings: &[Digits], is_complete: bool) -> Option<Destination> {
        let own = readings
            .iter()
            .find(|it| self.accesses(it).next().is_some());
        let may_grow = !is_complete && readings.iter().any(|it| self.has_longer_own(it));
        match (own, may_grow) {
            (Some(own), false) => Some(Destination::Accesses(*own)),
            (Some(_), true) => Some(Destination::Undecided(Timer::T10)),
            (None, true) => Some(Destination::Undecided(Timer::T35)),
            (None, false) => None,
        }
    }
}

enum Form {
    National(Digits),
    International(Digits),
    /// A subscriber number, a short code, or a national number that lacks its prefix.
    Unprefixed,
    /// A prefix or the country code is not whole yet.
    Undecided,
}

impl Form {
    fn of(
        Called {
            number,
            is_complete,
            ..
        }: Called<'_>,
        Network { numbering, .. }: &Network,
    ) -> Self {
        let Number { nature, digits, .. } = numbering.resolve_prefix(number);
        let prefixes = [&numbering.international_prefix, &numbering.national_prefix];
        match nature {
            Nature::INTERNATIONAL => match digits.without_prefix(&numbering.country_code) {
                Some(national) => Self::National(national),
                None if !is_complete && numbering.country_code.starts_with(&digits) => {
                    Self::Undecided
                }
                None => Self::International(digits),
            },
            Nature::NATIONAL if is_complete || !digits.is_empty() => Self::National(digits),
            _ if !is_complete
                && (digits.is_empty() || prefixes.iter().any(|it| it.is_undecided_by(&digits))) =>
            {
                Self::Undecided
            }
            _ => Self::Unprefixed,
        }
    }
}
