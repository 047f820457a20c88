//! Which agreements a captured message would cross.

use rustc_hash::FxHashMap;

use crate::config::{AgreementId, Config, Relation, Trunk, TrunkId};
use crate::switch::agreement::Direction;
use crate::switch::{Circuit, IndexedConfig, Owner};
use crate::wire::isup::{Cic, Variant};
use crate::wire::m3ua::{Label, PointCode};

pub enum Scope {
    /// Each message finds its trunks by its label and circuit.
    Trunks,
    /// One agreement, whatever the trunks are.
    Agreement(AgreementId, Side),
}

/// How to tell what leaves from what arrives.
pub enum Side {
    Partner(Vec<PointCode>),
    Home(Vec<PointCode>),
    All(Direction),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Step {
    pub agreement: AgreementId,
    pub direction: Direction,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Route {
    /// In by the first trunk and out by the second.
    Relay([TrunkId; 2]),
    /// Between a trunk and the circuit of an access or of a circuit group.
    Access(TrunkId, Direction),
    /// On a circuit that nothing owns, where live traffic would get no further.
    Unowned(TrunkId, Direction),
    Agreement(Step),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mismatch {
    PointCodes,
    /// The point codes fit this trunk, but the network indicator does not.
    Network(TrunkId),
    /// The label fits this trunk, but nothing owns the circuit and there is no agreement to try.
    Circuit(TrunkId),
    /// Both ends are on one side of the agreement.
    SameSide,
}

impl Route {
    /// That of the trunks on the way. An agreement that is tried alone could meet that of any trunk.
    pub fn variant(self, config: &Config) -> Variant {
        let is_on_the_way = |(id, _): &(TrunkId, &Trunk)| match self {
            Self::Relay(both) => both.contains(id),
            Self::Access(own, _) | Self::Unowned(own, _) => own == *id,
            Self::Agreement(_) => true,
        };
        let trunks = config.trunks.iter().filter(is_on_the_way);
        trunks.map(|(_, it)| it.variant).max().unwrap_or_default()
    }

    pub fn steps(self, config: &Config) -> impl Iterator<Item = Step> + use<> {
        let by = |trunk, direction| {
            let agreement = config.trunks.get(trunk)?.agreement?;
            Some(Step {
                agreement,
                direction,
            })
        };
        let steps = match self {
            Self::Relay([from, to]) => [by(from, Direction::Import), by(to, Direction::Export)],
            Self::Access(trunk, direction) | Self::Unowned(trunk, direction) => {
                [by(trunk, direction), None]
            }
            Self::Agreement(step) => [Some(step), None],
        };
        steps.into_iter().flatten()
    }
}

impl Side {
    fn direction(&self, label: &Label) -> Option<Direction> {
        let ends = [label.origin, label.destination];
        let at_home = match self {
            Self::All(direction) => return Some(*direction),
            Self::Home(addresses) => ends.map(|end| addresses.contains(&end)),
            Self::Partner(partners) => ends.map(|end| !partners.contains(&end)),
        };
        match at_home {
            [true, false] => Some(Direction::Export),
            [false, true] => Some(Direction::Import),
            _ => None,
        }
    }
}

/// How a pair of point codes can belong to the configuration, the surest first.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reading {
    Trunk(TrunkId, Direction),
    /// From the far end of one trunk straight to that of the other, as before a relay is put
    /// between them.
    Direct([TrunkId; 2]),
}

pub(super) struct Router<'a> {
    indexed: &'a IndexedConfig,
    scope: Scope,
    /// By origin and destination.
    readings: FxHashMap<[PointCode; 2], Vec<Reading>>,
}

impl<'a> Router<'a> {
    pub fn new(indexed: &'a IndexedConfig, scope: Scope) -> Self {
        let config = &indexed.config;
        let mut readings = FxHashMap::<_, Vec<_>>::default();
        let mut add = |ends, reading| readings.entry(ends).or_default().push(reading);
        for (id, trunk) in config.trunks.iter() {
            let Relation { local, remote, .. } = trunk.relation;
            add([remote, local], Reading::Trunk(id, Direction::Import));
        }
        for (id, trunk) in config.trunks.iter() {
            let Relation { local, remote, .. } = trunk.relation;
            add([local, remote], Reading::Trunk(id, Direction::Export));
        }
        for relay in config.relays.values() {
            let [first, second] = relay.between;
            let far_end = |id| Some(config.trunks.get(id)?.relation.remote);
            if let (Some(here), Some(there)) = (far_end(first), far_end(second)) {
                add([here, there], Reading::Direct([first, second]));
                add([there, here], Reading::Direct([second, first]));
            }
        }
        Self {
            indexed,
            scope,
            readings,
        }
    }

    pub fn route(&self, label: &Label, cic: Cic) -> Result<Route, Mismatch> {
        match &self.scope {
            Scope::Trunks => self.by_trunks(label, cic),
            Scope::Agreement(agreement, side) => Ok(Route::Agreement(Step {
                agreement: *agreement,
                direction: side.direction(label).ok_or(Mismatch::SameSide)?,
            })),
        }
    }

    fn by_trunks(&self, label: &Label, cic: Cic) -> Result<Route, Mismatch> {
        let readings = self.readings.get(&[label.origin, label.destination]);
        let readings = readings.map_or(&[][..], Vec::as_slice).iter().copied();
        let nearest = readings.clone().next().ok_or(Mismatch::PointCodes)?;
        let on_network = |id| {
            let trunk = self.indexed.config.trunks.get(id);
            trunk.is_some_and(|trunk| trunk.relation.network == label.network)
        };
        let mut fitting = readings.filter(|reading| reading.trunks().into_iter().any(on_network));
        let first = fitting.clone().next();
        let [trunk, _] = first
            .ok_or(Mismatch::Network(nearest.trunks()[0]))?
            .trunks();

        let owned = fitting.clone().find_map(|reading| self.owned(reading, cic));
        let unowned = || {
            fitting.find_map(|reading| match reading {
                Reading::Trunk(trunk, direction) => Some(Route::Unowned(trunk, direction))
                    .filter(|route| route.steps(&self.indexed.config).next().is_some()),
                Reading::Direct(_) => None,
            })
        };
        owned.or_else(unowned).ok_or(Mismatch::Circuit(trunk))
    }

    fn owned(&self, reading: Reading, cic: Cic) -> Option<Route> {
        let owner = |trunk| self.indexed.owner(Circuit { trunk, cic });
        match reading {
            Reading::Trunk(trunk, direction) => Some(match (owner(trunk)?, direction) {
                (Owner::Access(..) | Owner::Circuits(..), _) => Route::Access(trunk, direction),
                (Owner::Relay(_, far), Direction::Import) => Route::Relay([trunk, far.trunk]),
                (Owner::Relay(_, far), Direction::Export) => Route::Relay([far.trunk, trunk]),
            }),
            // Until the relay is there a circuit has one code, which may be either side's.
            Reading::Direct([from, to]) => [(from, to), (to, from)]
                .into_iter()
                .any(|(trunk, other)| matches!(owner(trunk), Some(Owner::Relay(_, far)) if far.trunk == other))
                .then_some(Route::Relay([from, to])),
        }
    }
}

impl Reading {
    fn trunks(self) -> [TrunkId; 2] {
        match self {
            Self::Trunk(trunk, _) => [trunk; 2],
            Self::Direct(trunks) => trunks,
        }
    }
}
