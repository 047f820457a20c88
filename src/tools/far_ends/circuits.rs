//! A test circuit is one way into the gateway, and has one call at a time. That of a wired access or
//! a relay has an exchange at its near end, and a fixed far end. That of a routed access or a circuit
//! group is one bearer, and has a far end only once the gateway has chosen one for its call.

use std::ops::{Index, IndexMut};

use super::{End, Failure, Finished, Script, Shown};
use crate::config::{AccessId, Config, Port, Table, TrunkId};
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
    pub near: End,
    pub far: Option<End>,
    /// `None` unless its calls are routed.
    pub port: Option<Port>,
    /// The test circuit whose routed call has come out here.
    pub taken_by: Option<TestCircuitId>,
    pub is_in_service: bool,
    pub near_is_busy: bool,
    pub far_is_busy: bool,
    pub call: Option<Call>,
}

impl TestCircuit {
    /// The end that hangs up. It is chosen so that a bearer which the gateway hunts, or which is on
    /// another link than the next call's, has its last message from the gateway. That shows that the
    /// gateway is ready for the next call too.
    pub fn clearing_end(&self) -> End {
        match (self.port, self.far) {
            (Some(_), Some(far @ End::Exchange(_))) => far,
            _ => self.near,
        }
    }

    pub fn ends(&self) -> impl Iterator<Item = End> + use<> {
        [self.near].into_iter().chain(self.far)
    }
}

/// A call as a PBX knows it.
#[derive(Clone, Copy)]
pub struct PbxCall {
    /// As it stands in what the PBX sends.
    pub reference: CallReference,
    pub channel: Channel,
    pub id: TestCircuitId,
}

/// Consecutive circuits that one group message can address.
pub struct Group {
    pub first: Circuit,
    pub range: u8,
    /// The gateway may hold calls on them that we know nothing of.
    pub needs_reset: bool,
    is_relayed: bool,
}

#[derive(Default)]
pub struct TestCircuits {
    all: Vec<TestCircuit>,
    /// By CIC.
    on_trunk: Table<TrunkId, Vec<Option<TestCircuitId>>>,
    /// By channel.
    on_access: Table<AccessId, Vec<Option<TestCircuitId>>>,
    pub at_pbx: Table<AccessId, Vec<PbxCall>>,
    /// The routed accesses whose PBX has yet to send RESTART, since the gateway may hold calls of theirs.
    pub to_restart: Vec<AccessId>,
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
                let near = End::Exchange(Circuit::new(wiring.trunk, cic));
                circuits.add(near, Some(End::Pbx(id, channel)), None);
            }
        }
        for relay in config.relays.values() {
            for cics in relay.circuits() {
                let [near, far] = [0, 1].map(|side| Circuit::new(relay.between[side], cics[side]));
                circuits.add(End::Exchange(near), Some(End::Exchange(far)), None);
            }
        }
        for (port, end) in End::all_routed(config) {
            circuits.add(end, None, Some(port));
        }
        circuits.to_restart = config.routed_accesses().map(|(id, _)| id).collect();
        circuits.doubt_all();
        circuits
    }

    fn add(&mut self, near: End, far: Option<End>, port: Option<Port>) {
        let id = TestCircuitId(self.all.len());
        self.all.push(TestCircuit {
            near,
            far,
            port,
            taken_by: None,
            is_in_service: false,
            near_is_busy: false,
            far_is_busy: false,
            call: None,
        });
        for end in self[id].ends() {
            let (all, place) = match end {
                End::Exchange(Circuit { trunk, cic }) => (
                    self.on_trunk.get_or_insert_with(trunk, Vec::new),
                    cic.index(),
                ),
                End::Pbx(access, channel) => (
                    self.on_access.get_or_insert_with(access, Vec::new),
                    channel.0.into(),
                ),
            };
            all.resize(all.len().max(place + 1), None);
            all[place] = Some(id);
        }
        if let End::Exchange(near) = near {
            self.add_to_group(near, matches!(far, Some(End::Exchange(_))));
        }
    }

    fn add_to_group(&mut self, circuit: Circuit, is_relayed: bool) {
        let continues = |group: &&mut Group| {
            (group.first.trunk, group.is_relayed) == (circuit.trunk, is_relayed)
                && usize::from(group.range) + 1 < RangeAndStatus::MAX_CIRCUITS
                && group.first.cic.offset(group.range + 1) == Some(circuit.cic)
        };
        match self.groups.last_mut().filter(continues) {
            Some(group) => group.range += 1,
            None => self.groups.push(Group {
                first: circuit,
                range: 0,
                needs_reset: !is_relayed,
                is_relayed,
            }),
        }
    }

    pub fn all(&self) -> impl Iterator<Item = (TestCircuitId, &TestCircuit)> {
        (self.all.iter().enumerate()).map(|(index, it)| (TestCircuitId(index), it))
    }

    /// The one that has this end for good.
    pub fn on(&self, end: End) -> Option<TestCircuitId> {
        match end {
            End::Exchange(Circuit { trunk, cic }) => *self.on_trunk.get(trunk)?.get(cic.index())?,
            End::Pbx(id, channel) => *self.on_access.get(id)?.get(usize::from(channel.0))?,
        }
    }

    pub fn of_access(&self, id: AccessId) -> Vec<TestCircuitId> {
        Vec::from_iter(
            self.on_access
                .get(id)
                .into_iter()
                .flatten()
                .flatten()
                .copied(),
        )
    }

    /// The one whose call is on this one's bearer.
    pub fn user_of(&self, id: TestCircuitId) -> TestCircuitId {
        self[id].taken_by.unwrap_or(id)
    }

    /// The circuits of a range, each with its position.
    pub fn in_range(&self, first: Circuit, range: u8) -> Vec<(u8, TestCircuitId)> {
        let circuits = RangeAndStatus::new(range).circuits(first.cic);
        circuits
            .map(|(position, cic)| (position, End::Exchange(Circuit { cic, ..first })))
            .filter_map(|(position, end)| Some((position, self.on(end)?)))
            .collect()
    }

    /// All that an exchange can ask about.
    pub fn doubt_all(&mut self) {
        self.is_in_doubt = true;
        let circuits = self.all.iter_mut().filter(|it| it.near.circuit().is_some());
        circuits.for_each(|it| it.is_in_service = false);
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
