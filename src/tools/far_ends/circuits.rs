//! A test circuit is one circuit through the gateway, with an exchange at its near end. It has one call at a time.

use std::ops::{Index, IndexMut};

use super::{Failure, Finished, Script, Shown};
use crate::config::{AccessId, Config, Table, TrunkId};
use crate::identity::Parties;
use crate::switch::Circuit;
use crate::switch::timer::Time;
use crate::wire::isup::RangeAndStatus;
use crate::wire::q931::{CallReference, Channel};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TestCircuitId(usize);

impl TestCircuitId {
    /// They are numbered from 0 without a gap.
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

pub struct TestCircuit {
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
pub struct TestCircuits {
    all: Vec<TestCircuit>,
    /// By CIC.
    on_trunk: Table<TrunkId, Vec<Option<TestCircuitId>>>,
    /// The calls of each PBX, with the reference as it stands in what the PBX sends.
    pub at_pbx: Table<AccessId, Vec<(CallReference, TestCircuitId)>>,
    pub groups: Vec<Group>,
    /// Some circuit may be out of service.
    pub is_in_doubt: bool,
}

impl TestCircuits {
    pub fn new(config: &Config) -> Self {
        let mut circuits = Self::default();
        for (id, wiring) in (config.accesses.iter()).filter_map(|(id, it)| Some((id, it.wiring()?)))
        {
            for (channel, cic) in wiring.circuits() {
                circuits.add(Circuit::new(wiring.trunk, cic), Far::Pbx(id, channel));
            }
        }
        for relay in config.relays.values() {
            for cics in relay.circuits() {
                let [near, far] = [0, 1].map(|side| Circuit::new(relay.between[side], cics[side]));
                circuits.add(near, Far::Exchange(far));
            }
        }
        circuits.doubt_all();
        circuits
    }

    fn add(&mut self, near: Circuit, far: Far) {
        let id = TestCircuitId(self.all.len());
        self.all.push(TestCircuit {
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
            let circuits = self.on_trunk.get_or_insert_with(circuit.trunk, Vec::new);
            circuits.resize(circuits.len().max(circuit.cic.index() + 1), None);
            circuits[circuit.cic.index()] = Some(id);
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

    pub fn all(&self) -> impl Iterator<Item = (TestCircuitId, Circuit, Far)> {
        self.all.iter().enumerate().map(|(index, test_circuit)| {
            (TestCircuitId(index), test_circuit.near, test_circuit.far)
        })
    }

    pub fn on(&self, circuit: Circuit) -> Option<TestCircuitId> {
        *self.on_trunk.get(circuit.trunk)?.get(circuit.cic.index())?
    }

    /// The circuits of a range, each with its position.
    pub fn in_range(&self, first: Circuit, range: u8) -> Vec<(u8, TestCircuitId)> {
        let circuits = RangeAndStatus::new(range).circuits(first.cic);
        circuits
            .filter_map(|(position, cic)| Some((position, self.on(Circuit { cic, ..first })?)))
            .collect()
    }

    pub fn doubt_all(&mut self) {
        self.is_in_doubt = true;
        self.all.iter_mut().for_each(|it| it.is_in_service = false);
    }

    pub fn overdue(&self, now: Time) -> Vec<TestCircuitId> {
        let deadline = |id: &TestCircuitId| self[*id].call.as_ref()?.deadline;
        let all = (0..self.all.len()).map(TestCircuitId);
        Vec::from_iter(all.filter(|id| deadline(id).is_some_and(|at| at <= now)))
    }
}

impl Index<TestCircuitId> for TestCircuits {
    type Output = TestCircuit;

    fn index(&self, id: TestCircuitId) -> &TestCircuit {
        &self.all[id.0]
    }
}

impl IndexMut<TestCircuitId> for TestCircuits {
    fn index_mut(&mut self, id: TestCircuitId) -> &mut TestCircuit {
        &mut self.all[id.0]
    }
}
