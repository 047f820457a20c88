//! The PBX on each access.

use super::{Failure, Far, FarEnds, Script, Shown, TestCircuitId};
use crate::config::AccessId;
use crate::identity::Party;
use crate::switch::Circuit;
use crate::wire::cause::{Cause, CauseValue, Location};
use crate::wire::isup::Number;
use crate::wire::q931::{
    BearerCapability, CallReference, CallState, Channel, ChannelId, ElementList, Elements, Id,
    Layer1, Message, MessageType as M, Origin, PartyNumber, Selection, Transfer,
};

const NOTHING: Elements<'static> = Elements(&[]);

impl FarEnds {
    pub(super) fn pbx_calls(
        &mut self,
        id: TestCircuitId,
        access: AccessId,
        channel: Channel,
        script: &Script,
    ) {
        let Some(line) = (self.indexed.config.accesses.get(access)).map(|it| it.line) else {
            return;
        };
        let Number { nature, plan, .. } = script.called;
        let called = PartyNumber::encode(nature.into(), plan, None, &script.called.digits);
        let bearer = BearerCapability::circuit(Transfer::SPEECH, Some(Layer1::A_LAW));
        let setup = with_number(Party::Calling, &script.numbers.calling)
            .with(Id::BEARER_CAPABILITY, bearer.contents())
            .with(Id::CHANNEL, &ChannelId::exclusive(line.rate(), channel))
            .with(Id::CALLED_NUMBER, &called)
            .with(Id::SENDING_COMPLETE, &[]);
        let reference = CallReference {
            width: line.reference_width(),
            origin: Origin::Sender,
            value: channel.0.into(),
        };
        self.take_call(id, access, reference);
        self.say(access, reference, M::SETUP, setup.view());
    }

    pub(super) fn pbx_receives(&mut self, access: AccessId, message: &Message<'_>) {
        let reference = message.reference.reversed();
        let mut calls = self.circuits.at_pbx.get(access).into_iter().flatten();
        let test_circuit = calls
            .find(|(known, _)| known.names_same_call(reference))
            .map(|(_, id)| *id);
        match (message.kind, test_circuit) {
            (M::RESTART, _) => {
                self.say(access, reference, M::RESTART_ACKNOWLEDGE, message.elements)
            }
            (M::SETUP, None) => self.pbx_answers(access, reference, message.elements),
            (M::CONNECT, Some(id)) => {
                self.say(access, reference, M::CONNECT_ACKNOWLEDGE, NOTHING);
                let shown = Shown::in_dss1(message.elements, Id::CONNECTED_NUMBER);
                self.show(id, Party::Connected, shown);
            }
            (M::STATUS_ENQUIRY, _) => {
                let state = test_circuit.map_or(CallState::NULL, |_| CallState::ACTIVE);
                let cause = Cause::new(CauseValue::RESPONSE_TO_STATUS_ENQUIRY, Location::USER);
                let status = ElementList::default()
                    .with(Id::CAUSE, &cause.encode())
                    .with(Id::CALL_STATE, &[state.0]);
                self.say(access, reference, M::STATUS, status.view());
            }
            (M::DISCONNECT | M::RELEASE | M::RELEASE_COMPLETE, _) => {
                match message.kind {
                    M::DISCONNECT => self.say(access, reference, M::RELEASE, NOTHING),
                    M::RELEASE => self.say(access, reference, M::RELEASE_COMPLETE, NOTHING),
                    _ => {}
                }
                if let Some(id) = test_circuit {
                    self.on_clearing(id, message);
                }
            }
            _ => {}
        }
    }

    fn pbx_answers(&mut self, access: AccessId, reference: CallReference, setup: Elements<'_>) {
        let Some(id) = self.test_circuit_in(access, setup) else {
            return self.say(access, reference, M::RELEASE_COMPLETE, NOTHING);
        };
        self.take_call(id, access, reference);
        let shown = Shown::in_dss1(setup, Id::CALLING_NUMBER);
        self.show(id, Party::Calling, shown);
        let call = self.circuits[id].call.as_ref();
        let own = call.map(|call| with_number(Party::Connected, &call.script.numbers.connected));
        let own = own.unwrap_or_default();
        self.say(access, reference, M::CALL_PROCEEDING, NOTHING);
        self.say(access, reference, M::ALERTING, NOTHING);
        self.say(access, reference, M::CONNECT, own.view());
    }

    fn test_circuit_in(&self, access: AccessId, setup: Elements<'_>) -> Option<TestCircuitId> {
        let access = self.indexed.config.accesses.get(access)?;
        let Selection::Channels(channels) =
            ChannelId::parse(setup.find(Id::CHANNEL)?).ok()?.selection
        else {
            return None;
        };
        self.circuits.on(Circuit::new(
            access.trunk()?,
            access.wiring()?.cic(*channels.first()?)?,
        ))
    }

    fn on_clearing(&mut self, id: TestCircuitId, message: &Message<'_>) {
        let cause = (message.elements.find(Id::CAUSE)).and_then(|it| Cause::parse(it).ok());
        if let Some(cause) = cause.filter(|cause| cause.value != CauseValue::NORMAL_CLEARING) {
            self.fail(id, Failure::Cleared(cause.value));
        }
        if message.kind != M::DISCONNECT {
            self.drop_call(id);
            self.finish_if_idle(id);
        }
    }

    pub(super) fn pbx_forgets(&mut self, id: TestCircuitId) {
        if let Some((access, reference)) = self.drop_call(id) {
            self.say(access, reference, M::RELEASE_COMPLETE, NOTHING);
        }
    }

    fn take_call(&mut self, id: TestCircuitId, access: AccessId, reference: CallReference) {
        self.drop_call(id);
        self.circuits[id].far_is_busy = true;
        self.circuits
            .at_pbx
            .get_or_insert_with(access, Vec::new)
            .push((reference, id));
    }

    fn drop_call(&mut self, id: TestCircuitId) -> Option<(AccessId, CallReference)> {
        let Far::Pbx(access, _) = self.circuits[id].far else {
            return None;
        };
        std::mem::take(&mut self.circuits[id].far_is_busy).then_some(())?;
        let calls = self.circuits.at_pbx.get_mut(access)?;
        let (reference, _) = calls.swap_remove(calls.iter().position(|(_, its)| *its == id)?);
        Some((access, reference))
    }

    fn say(&mut self, access: AccessId, reference: CallReference, kind: M, elements: Elements<'_>) {
        let message = Message::new(reference, kind, elements);
        self.links.send_dss1(access, &message);
    }
}

fn with_number(party: Party, number: &Number) -> ElementList {
    let indicators = Some((number.presentation, number.screening));
    let contents = PartyNumber::encode(
        number.nature.into(),
        number.plan,
        indicators,
        &number.digits,
    );
    ElementList::default().with(party.number_element(), &contents)
}
