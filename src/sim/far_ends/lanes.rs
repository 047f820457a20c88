//! A lane is one circuit through the gateway, with an exchange at its near end. It has one call at a time.

use std::ops::{Index, IndexMut};

use super::{Failure, Finished, Script, Shown};
use crate::clock::Time;
use crate::config::{AccessId, Config, Table, TrunkId};
use crate::identity::Parties;
use crate::relay::Circuit;
use crate::wire::isup::RangeAndStatus;
use crate::wire::q931::{CallReference, Channel};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LaneId(usize);

impl LaneId {
    /// Lanes are numbered from 0 without a gap.
    pub fn index(self) -> usize {
        self.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Far {
    Pbx(AccessId, Channel),
    Exchange(Circuit),
}

pub struct Call {
    pub script: Script,
    pub shown: Parties<Shown>,
    pub is_answered: bool,
    pub failure: Option<Failure>,
    /// `None` while it is held.
    pub deadline: Option<Time>,
}

impl Call {
    pub fn new(script: Script, deadline: Time) -> Self {
        Self {
            script,
            shown: Parties::default(),
            is_answered: false,
            failure: None,
            deadline: Some(deadline),
        }
    }

    /// The first thing to go wrong is what counts. One end may never hear of it, so the wait ends.
    pub fn fail(&mut self, failure: Failure) {
        self.failure.get_or_insert(failure);
        self.deadline.get_or_insert(Time::ZERO);
    }

    pub fn finish(self) -> Finished {
        let failure = self
            .failure
            .or((!self.is_answered).then_some(Failure::Reset));
        Finished {
            script: self.script,
            outcome: failure.map_or(Ok(self.shown), Err),
        }
    }
}

pub struct Lane {
    pub near: Circuit,
    pub far: Far,
    pub is_in_service: bool,
    pub near_is_busy: bool,
    pub far_is_busy: bool,
    pub call: Option<Call>,
}

/// Consecutive circuits that one group message can address.
pub struct Group {
    pub first: Circuit,
    pub range: u8,
    /// The gateway may hold calls on them that we know nothing of.
    pub needs_reset: bool,
    is_access: bool,
}

#[derive(Default)]
pub struct Lanes {
    all: Vec<Lane>,
    /// By CIC.
    on_trunk: Table<TrunkId, Vec<Option<LaneId>>>,
    /// The calls of each PBX, with the reference as it stands in what the PBX sends.
    pub at_pbx: Table<AccessId, Vec<(CallReference, LaneId)>>,
    pub groups: Vec<Group>,
    /// Some lane may be out of service.
    pub is_in_doubt: bool,
}

impl Lanes {
    pub fn new(config: &Config) -> Self {
        let mut lanes = Self::default();
        for (id, access) in config.accesses.iter() {
            for (channel, cic) in access.wiring.circuits() {
                lanes.add(
                    Circuit {
                        trunk: access.trunk,
                        cic,
                    },
                    Far::Pbx(id, channel),
                );
            }
        }
        for relay in config.relays.values() {
            for cics in relay.circuits() {
                let [near, far] = [0, 1].map(|side| Circuit {
                    trunk: relay.between[side],
                    cic: cics[side],
                });
                lanes.add(near, Far::Exchange(far));
            }
        }
        lanes.doubt_all();
        lanes
    }

    fn add(&mut self, near: Circuit, far: Far) {
        let id = LaneId(self.all.len());
        self.all.push(Lane {
            near,
            far,
            is_in_service: false,
            near_is_busy: false,
            far_is_busy: false,
            call: None,
        });
        let joined = match far {
            Far::Exchange(circuit) => Some(circuit),
            Far::Pbx(..) => None,
        };
        for circuit in joined.into_iter().chain([near]) {
            let lanes = self.on_trunk.get_or_insert_with(circuit.trunk, Vec::new);
            lanes.resize(lanes.len().max(circuit.cic.index() + 1), None);
            lanes[circuit.cic.index()] = Some(id);
        }
        let is_access = joined.is_none();
        let continues = |group: &&mut Group| {
            (group.first.trunk, group.is_access) == (near.trunk, is_access)
                && usize::from(group.range) + 1 < RangeAndStatus::MAX_CIRCUITS
                && group.first.cic.offset(group.range + 1) == Some(near.cic)
        };
        match self.groups.last_mut().filter(continues) {
            Some(group) => group.range += 1,
            None => self.groups.push(Group {
                first: near,
                range: 0,
                needs_reset: is_access,
                is_access,
            }),
        }
    }

    pub fn all(&self) -> impl Iterator<Item = (LaneId, Circuit, Far)> {
        self.all
            .iter()
            .enumerate()
            .map(|(index, lane)| (LaneId(index), lane.near, lane.far))
    }

    pub fn on(&self, circuit: Circuit) -> Option<LaneId> {
        *self.on_trunk.get(circuit.trunk)?.get(circuit.cic.index())?
    }

    /// The lanes of a range, each with its position.
    pub fn in_range(&self, first: Circuit, range: u8) -> Vec<(u8, LaneId)> {
        let circuits = RangeAndStatus::new(range).circuits(first.cic);
        circuits
            .filter_map(|(position, cic)| Some((position, self.on(Circuit { cic, ..first })?)))
            .collect()
    }

    pub fn doubt_all(&mut self) {
        self.is_in_doubt = true;
        self.all
            .iter_mut()
            .for_each(|lane| lane.is_in_service = false);
    }

    pub fn overdue(&self, now: Time) -> Vec<LaneId> {
        let is_overdue = |lane: &Lane| {
            lane.call
                .as_ref()
                .and_then(|call| call.deadline)
                .is_some_and(|at| at <= now)
        };
        self.all
            .iter()
            .enumerate()
            .filter(|(_, lane)| is_overdue(lane))
            .map(|(index, _)| LaneId(index))
            .collect()
    }
}

impl Index<LaneId> for Lanes {
    type Output = Lane;

    fn index(&self, id: LaneId) -> &Lane {
        &self.all[id.0]
    }
}

impl IndexMut<LaneId> for Lanes {
    fn index_mut(&mut self, id: LaneId) -> &mut Lane {
        &mut self.all[id.0]
    }
}
