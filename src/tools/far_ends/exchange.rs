//! The exchange at the far end of each trunk.

use super::{Caller, End, Failure, FarEnds, Script, Shown, TestCircuitId};
use crate::config::TrunkId;
use crate::identity::{Identity, Party};
use crate::switch::Circuit;
use crate::wire::cause::{Cause, CauseValue, Location};
use crate::wire::isup::{
    BackwardIndicators, CalledStatus, Category, CircuitState, Code, ForwardIndicators, GroupReply,
    Medium, Message, MessageType as M, OptionalForward, ParameterList, Processing, RangeAndStatus,
    SetupIndicators, Supervision,
};
use crate::wire::q931::ElementList;

impl FarEnds {
    pub(super) fn exchange_calls(&mut self, id: TestCircuitId, circuit: Circuit, script: &Script) {
        let mut parameters = ParameterList::default();
        let request = OptionalForward::CONNECTED_IDENTITY_REQUEST;
        parameters.push(Code::OPTIONAL_FORWARD_INDICATORS, &[request.0]);
        let caller = Identity {
            network: Some(script.numbers.calling),
            additional: script.additional,
            ..Identity::default()
        };
        caller.write(Party::Calling, &mut parameters, &mut ElementList::default());
        let forward = ForwardIndicators::FROM_ISDN;
        let fixed = SetupIndicators::new(forward, Category::ORDINARY, Medium::SPEECH).encode();
        let mut called = script.called;
        called.digits = called.digits.with_end_of_pulsing();
        let (called, Circuit { trunk, cic }) = (called.encode(), circuit);
        self.circuits[id].near_is_busy = true;
        let message = Message::new(cic, M::IAM).with_fixed(&fixed);
        let message = message.with_variable(&called);
        (self.links).send_isup(trunk, &message.with_optional(parameters.view()));
    }

    pub(super) fn exchange_releases(&mut self, Circuit { trunk, cic }: Circuit, cause: CauseValue) {
        let cause = Cause::new(cause, Location::USER).encode();
        self.links
            .send_isup(trunk, &Message::new(cic, M::REL).with_variable(&cause));
    }

    pub(super) fn signal(&mut self, circuit: Circuit, kind: M) {
        self.links
            .send_isup(circuit.trunk, &Message::new(circuit.cic, kind));
    }

    pub(super) fn exchange_receives(&mut self, trunk: TrunkId, message: &Message<'_>) {
        let circuit = Circuit::new(trunk, message.cic);
        if message.kind.addresses_a_range() {
            return self.on_group(circuit, message);
        }
        let end = End::Exchange(circuit);
        let Some(own) = self.circuits.on(end) else {
            return;
        };
        let id = self.circuits.user_of(own);
        match message.kind {
            M::IAM => self.on_initial_address(own, circuit, message),
            M::ANM | M::CON => self.show_in_isup(id, Party::Connected, message),
            M::REL | M::RSC => {
                let cause = Cause::parse(message.first_variable()).map(|cause| cause.value);
                if end == self.circuits[id].clearing_end()
                    || cause != Ok(CauseValue::NORMAL_CLEARING)
                {
                    self.fail(id, cause.map_or(Failure::Reset, Failure::Cleared));
                }
                self.signal(circuit, M::RLC);
                self.set_busy(id, end, false);
            }
            M::RLC => self.set_busy(id, end, false),
            kind => {
                if kind == M::BLO {
                    self.take_out_of_service(own);
                }
                (kind.acknowledgement().into_iter()).for_each(|it| self.signal(circuit, it));
            }
        }
    }

    fn on_initial_address(&mut self, own: TestCircuitId, circuit: Circuit, message: &Message<'_>) {
        let end = End::Exchange(circuit);
        // Q.764 2.9.1.4: in a dual seizure, the end that controls the circuit ignores the other's IAM.
        if self.circuits[own].port.is_some() && self.circuits[own].near_is_busy {
            let trunk = self.indexed.config.trunks.get(circuit.trunk);
            if !trunk.is_some_and(|it| it.relation.controls(circuit.cic)) {
                return;
            }
            self.fail(own, Failure::DualSeizure);
            self.set_busy(own, end, false);
        }
        match self.call_offered_at(end) {
            Some(id) => self.answer(id, circuit, message),
            None => self.exchange_releases(circuit, CauseValue::TEMPORARY_FAILURE),
        }
    }

    fn answer(&mut self, id: TestCircuitId, circuit: Circuit, initial_address: &Message<'_>) {
        self.set_busy(id, End::Exchange(circuit), true);
        self.show_in_isup(id, Party::Calling, initial_address);
        let indicators = BackwardIndicators::from_isdn(CalledStatus::SubscriberFree).encode();
        let message = Message::new(circuit.cic, M::ACM).with_fixed(&indicators);
        self.links.send_isup(circuit.trunk, &message);
        let mut parameters = ParameterList::default();
        if let Some(call) = &self.circuits[id].call {
            let connected = call.script.numbers.connected.encode();
            parameters.push(Code::CONNECTED_NUMBER, &connected);
        }
        let message = Message::new(circuit.cic, M::ANM).with_optional(parameters.view());
        self.links.send_isup(circuit.trunk, &message);
    }

    fn show_in_isup(&mut self, id: TestCircuitId, party: Party, message: &Message<'_>) {
        self.show(id, party, Shown::in_isup(message.parameters(), party));
    }

    fn take_out_of_service(&mut self, id: TestCircuitId) {
        self.circuits[id].is_in_service = false;
        self.circuits.is_in_doubt = true;
    }

    fn on_group(&mut self, first: Circuit, message: &Message<'_>) {
        let Ok(range) = RangeAndStatus::of(message) else {
            return;
        };
        let mut reply = GroupReply::new(range.range);
        reply.status = range;
        let states: Vec<_> = CircuitState::all_in(message).collect();
        for (position, id) in self.circuits.in_range(first, range.range) {
            match message.kind {
                M::GRS => {
                    let user = self.circuits.user_of(id);
                    self.fail(user, Failure::Reset);
                    self.take_out_of_service(id);
                    self.set_busy(user, self.circuits[id].near, false);
                }
                M::CGB if range.has_status_bit(position) => self.take_out_of_service(id),
                M::CQM => reply.set_state(position, self.circuit_state(id, first.trunk)),
                M::CQR => {
                    let is_open = |state: &&CircuitState| {
                        Supervision::BOTH.map(|kind| state.is_locally_blocked(kind)) == [false; 2]
                    };
                    let state = states.get(usize::from(position)).filter(is_open);
                    self.circuits[id].is_in_service |=
                        state.is_some_and(|state| state.processing() == Some(Processing::Idle));
                }
                _ => {}
            }
        }
        if let Some(kind) = message.kind.group_acknowledgement() {
            let supervision = Supervision::parse(message.fixed);
            reply.with_message(first.cic, kind, supervision, |reply| {
                self.links.send_isup(first.trunk, reply)
            });
        }
    }

    fn circuit_state(&self, id: TestCircuitId, trunk: TrunkId) -> CircuitState {
        let test_circuit = &self.circuits[id];
        let is_near = (test_circuit.near.circuit()).is_some_and(|it| it.trunk == trunk);
        CircuitState::new(match &test_circuit.call {
            None if test_circuit.taken_by.is_none() => Processing::Idle,
            Some(call) if is_near && call.script.caller == Caller::Exchange => {
                Processing::OutgoingBusy
            }
            _ => Processing::IncomingBusy,
        })
    }

    /// The one way to learn that the gateway has finished its own resets and has its lines.
    pub(super) fn ask_about_circuits(&mut self) {
        if !std::mem::take(&mut self.circuits.is_in_doubt) {
            return;
        }
        for index in 0..self.circuits.groups.len() {
            let group = &mut self.circuits.groups[index];
            let (first, range) = (group.first, group.range);
            let resets = std::mem::take(&mut group.needs_reset) && range > 0;
            let kind = if resets { M::GRS } else { M::CQM };
            let all = self.circuits.in_range(first, range);
            if all.iter().any(|(_, id)| !self.circuits[*id].is_in_service) {
                self.circuits.is_in_doubt = true;
                let range = RangeAndStatus::new(range).encode(kind);
                let message = Message::new(first.cic, kind).with_variable(&range);
                self.links.send_isup(first.trunk, &message);
            }
        }
    }
}
