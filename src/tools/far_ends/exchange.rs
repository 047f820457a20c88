//! The exchange at the far end of each trunk.

use super::{Caller, Failure, FarEnds, Script, Shown, TestCircuitId};
use crate::config::TrunkId;
use crate::identity::{Identity, Party};
use crate::switch::Circuit;
use crate::wire::cause::{Cause, CauseValue, Location};
use crate::wire::isup::{
    BackwardIndicators, CalledStatus, Category, CircuitState, Code, ForwardIndicators, GroupReply,
    Medium, Message, MessageType as M, Number, OptionalForward, ParameterList, Processing,
    RangeAndStatus, SetupIndicators, Supervision,
};
use crate::wire::q931::ElementList;

impl FarEnds {
    pub(super) fn exchange_calls(&mut self, id: TestCircuitId, script: &Script) {
        let mut parameters = ParameterList::default();
        parameters.push(
            Code::OPTIONAL_FORWARD_INDICATORS,
            &[OptionalForward::CONNECTED_IDENTITY_REQUEST.0],
        );
        let caller = Identity {
            network: Some(script.numbers.calling),
            additional: script.additional,
            ..Identity::default()
        };
        caller.write(Party::Calling, &mut parameters, &mut ElementList::default());
        let fixed = SetupIndicators::new(
            ForwardIndicators::FROM_ISDN,
            Category::ORDINARY,
            Medium::SPEECH,
        )
        .encode();
        let called = Number {
            digits: script.called.digits.with_end_of_pulsing(),
            ..script.called
        }
        .encode();
        let test_circuit = &mut self.test_circuits[id];
        test_circuit.near_is_busy = true;
        let message = Message::new(test_circuit.near.cic, M::IAM)
            .with_fixed(&fixed)
            .with_variable(&called);
        self.links.send_isup(
            test_circuit.near.trunk,
            &message.with_optional(parameters.view()),
        );
    }

    pub(super) fn exchange_releases(&mut self, id: TestCircuitId) {
        let Circuit { trunk, cic } = self.test_circuits[id].near;
        let cause = Cause::new(CauseValue::NORMAL_CLEARING, Location::USER).encode();
        self.links
            .send_isup(trunk, &Message::new(cic, M::REL).with_variable(&cause));
    }

    pub(super) fn signal(&mut self, circuit: Circuit, kind: M) {
        self.links
            .send_isup(circuit.trunk, &Message::new(circuit.cic, kind));
    }

    pub(super) fn exchange_receives(&mut self, trunk: TrunkId, message: &Message<'_>) {
        let circuit = Circuit {
            trunk,
            cic: message.cic,
        };
        if message.kind.addresses_a_range() {
            return self.on_group(circuit, message);
        }
        let Some(id) = self.test_circuits.on(circuit) else {
            return;
        };
        match message.kind {
            M::IAM => self.answer(id, circuit, message),
            M::ANM | M::CON => self.show(
                id,
                Party::Connected,
                Shown::in_isup(message.parameters(), Party::Connected),
            ),
            M::REL | M::RSC => {
                let cause = Cause::parse(message.first_variable()).map(|cause| cause.value);
                if circuit == self.test_circuits[id].near
                    || cause != Ok(CauseValue::NORMAL_CLEARING)
                {
                    self.fail(id, cause.map_or(Failure::Reset, Failure::Cleared));
                }
                self.signal(circuit, M::RLC);
                self.set_busy(id, circuit, false);
            }
            M::RLC => self.set_busy(id, circuit, false),
            M::BLO => {
                self.take_out_of_service(id);
                self.signal(circuit, M::BLA);
            }
            M::UBL => self.signal(circuit, M::UBA),
            M::UPT => self.signal(circuit, M::UPA),
            _ => {}
        }
    }

    fn answer(&mut self, id: TestCircuitId, circuit: Circuit, initial_address: &Message<'_>) {
        self.set_busy(id, circuit, true);
        self.show(
            id,
            Party::Calling,
            Shown::in_isup(initial_address.parameters(), Party::Calling),
        );
        let indicators = BackwardIndicators::from_isdn(CalledStatus::SubscriberFree).encode();
        self.links.send_isup(
            circuit.trunk,
            &Message::new(circuit.cic, M::ACM).with_fixed(&indicators),
        );
        let mut parameters = ParameterList::default();
        if let Some(call) = &self.test_circuits[id].call {
            parameters.push(
                Code::CONNECTED_NUMBER,
                &call.script.numbers.connected.encode(),
            );
        }
        self.links.send_isup(
            circuit.trunk,
            &Message::new(circuit.cic, M::ANM).with_optional(parameters.view()),
        );
    }

    fn set_busy(&mut self, id: TestCircuitId, circuit: Circuit, is_busy: bool) {
        let test_circuit = &mut self.test_circuits[id];
        match circuit == test_circuit.near {
            true => test_circuit.near_is_busy = is_busy,
            false => test_circuit.far_is_busy = is_busy,
        }
        self.finish_if_idle(id);
    }

    fn take_out_of_service(&mut self, id: TestCircuitId) {
        self.test_circuits[id].is_in_service = false;
        self.test_circuits.is_in_doubt = true;
    }

    fn on_group(&mut self, first: Circuit, message: &Message<'_>) {
        let Ok(range) = RangeAndStatus::of(message) else {
            return;
        };
        let mut reply = GroupReply::new(range.range);
        reply.status = range;
        let states: Vec<_> = CircuitState::all_in(message).collect();
        for (position, id) in self.test_circuits.in_range(first, range.range) {
            match message.kind {
                M::GRS => {
                    self.fail(id, Failure::Reset);
                    self.take_out_of_service(id);
                    self.set_busy(id, self.test_circuits[id].near, false);
                }
                M::CGB if range.has_status_bit(position) => self.take_out_of_service(id),
                M::CQM => reply.set_state(position, self.circuit_state(id, first.trunk)),
                M::CQR => {
                    let is_blocked = |state: &&CircuitState| {
                        Supervision::BOTH
                            .iter()
                            .any(|kind| state.is_locally_blocked(*kind))
                    };
                    let state = states
                        .get(usize::from(position))
                        .filter(|state| !is_blocked(state));
                    self.test_circuits[id].is_in_service |=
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
        let test_circuit = &self.test_circuits[id];
        let is_near = trunk == test_circuit.near.trunk;
        CircuitState::new(match &test_circuit.call {
            None => Processing::Idle,
            Some(call) if is_near && call.script.caller == Caller::Exchange => {
                Processing::OutgoingBusy
            }
            Some(_) => Processing::IncomingBusy,
        })
    }

    /// The one way to learn that the gateway has finished its own resets and has its lines.
    pub(super) fn ask_about_circuits(&mut self) {
        if !std::mem::take(&mut self.test_circuits.is_in_doubt) {
            return;
        }
        for index in 0..self.test_circuits.groups.len() {
            let group = &mut self.test_circuits.groups[index];
            let (first, range) = (group.first, group.range);
            let kind = if std::mem::take(&mut group.needs_reset) && range > 0 {
                M::GRS
            } else {
                M::CQM
            };
            if self
                .test_circuits
                .in_range(first, range)
                .into_iter()
                .any(|(_, id)| !self.test_circuits[id].is_in_service)
            {
                self.test_circuits.is_in_doubt = true;
                let range = RangeAndStatus::new(range).encode(kind);
                self.links.send_isup(
                    first.trunk,
                    &Message::new(first.cic, kind).with_variable(&range),
                );
            }
        }
    }
}
