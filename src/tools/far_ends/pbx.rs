//! The PBX on each access.

use super::circuits::PbxCall;
use super::{End, Failure, FarEnds, Script, Shown, TestCircuitId};
use crate::config::{AccessId, LinkId};
use crate::identity::Party;
use crate::wire::cause::{Cause, CauseValue, Location};
use crate::wire::isup::Number;
use crate::wire::q931::{
    BearerCapability, CallReference, CallState, Channel, ChannelId, ElementList, Elements, Id,
    Layer1, Message, MessageType as M, Origin, PartyNumber, Selection, Transfer,
};

const NOTHING: Elements<'static> = Elements(&[]);
/// The contents of a restart indicator (Q.931 4.5.25).
const ALL_INTERFACES: [u8; 1] = [0x87];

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
        self.take_call(id, access, channel, reference);
        self.say(access, reference, M::SETUP, setup.view());
    }

    pub(super) fn pbx_receives(&mut self, access: AccessId, message: &Message<'_>) {
        let reference = message.reference.reversed();
        let mut calls = self.circuits.at_pbx.get(access).into_iter().flatten();
        let known = calls.find(|it| it.reference.names_same_call(reference));
        match (message.kind, known.copied()) {
            (M::RESTART, _) => {
                self.say(access, reference, M::RESTART_ACKNOWLEDGE, message.elements)
            }
            (M::RESTART_ACKNOWLEDGE, _) => self.set_line_in_service(access, true),
            (M::SETUP, None) => self.pbx_answers(access, reference, message.elements),
            (M::CONNECT, Some(PbxCall { id, .. })) => {
                self.say(access, reference, M::CONNECT_ACKNOWLEDGE, NOTHING);
                let shown = Shown::in_dss1(message.elements, Id::CONNECTED_NUMBER);
                self.show(id, Party::Connected, shown);
            }
            (M::STATUS_ENQUIRY, call) => {
                let state = call.map_or(CallState::NULL, |_| CallState::ACTIVE);
                let cause = Cause::new(CauseValue::RESPONSE_TO_STATUS_ENQUIRY, Location::USER);
                let status = ElementList::default()
                    .with(Id::CAUSE, &cause.encode())
                    .with(Id::CALL_STATE, &[state.0]);
                self.say(access, reference, M::STATUS, status.view());
            }
            (M::DISCONNECT | M::RELEASE | M::RELEASE_COMPLETE, call) => {
                match message.kind {
                    M::DISCONNECT => self.say(access, reference, M::RELEASE, NOTHING),
                    M::RELEASE => self.say(access, reference, M::RELEASE_COMPLETE, NOTHING),
                    _ => {}
                }
                if let Some(call) = call {
                    self.on_clearing(access, call, message);
                }
            }
            _ => {}
        }
    }

    fn pbx_answers(&mut self, access: AccessId, reference: CallReference, setup: Elements<'_>) {
        let offered = |it| Some((it, self.call_offered_at(End::Pbx(access, it))?));
        let Some((channel, id)) = channel_in(setup).and_then(offered) else {
            return self.say(access, reference, M::RELEASE_COMPLETE, NOTHING);
        };
        self.take_call(id, access, channel, reference);
        let shown = Shown::in_dss1(setup, Id::CALLING_NUMBER);
        self.show(id, Party::Calling, shown);
        let call = self.circuits[id].call.as_ref();
        let own = call.map(|call| with_number(Party::Connected, &call.script.numbers.connected));
        let own = own.unwrap_or_default();
        self.say(access, reference, M::CALL_PROCEEDING, NOTHING);
        self.say(access, reference, M::ALERTING, NOTHING);
        self.say(access, reference, M::CONNECT, own.view());
    }

    fn on_clearing(&mut self, access: AccessId, call: PbxCall, message: &Message<'_>) {
        let is_unasked = message.kind == M::DISCONNECT
            && self.circuits[call.id].clearing_end() == End::Pbx(access, call.channel);
        let cause = (message.elements.find(Id::CAUSE)).and_then(|it| Cause::parse(it).ok());
        if let Some(it) = cause.filter(|it| is_unasked || it.value != CauseValue::NORMAL_CLEARING) {
            self.fail(call.id, Failure::Cleared(it.value));
        }
        if message.kind != M::DISCONNECT {
            self.drop_call(call.id, access, call.channel);
        }
    }

    pub(super) fn pbx_disconnects(&mut self, access: AccessId, channel: Channel) {
        let mut calls = self.circuits.at_pbx.get(access).into_iter().flatten();
        if let Some(&PbxCall { reference, .. }) = calls.find(|it| it.channel == channel) {
            let cause = Cause::new(CauseValue::NORMAL_CLEARING, Location::USER);
            let elements = ElementList::default().with(Id::CAUSE, &cause.encode());
            self.say(access, reference, M::DISCONNECT, elements.view());
        }
    }

    pub(super) fn pbx_forgets(&mut self, id: TestCircuitId, access: AccessId, channel: Channel) {
        if let Some(reference) = self.drop_call(id, access, channel) {
            self.say(access, reference, M::RELEASE_COMPLETE, NOTHING);
        }
    }

    fn take_call(
        &mut self,
        id: TestCircuitId,
        access: AccessId,
        channel: Channel,
        reference: CallReference,
    ) {
        let calls = self.circuits.at_pbx.get_or_insert_with(access, Vec::new);
        calls.retain(|it| (it.id, it.channel) != (id, channel));
        calls.push(PbxCall {
            reference,
            channel,
            id,
        });
        self.set_busy(id, End::Pbx(access, channel), true);
    }

    fn drop_call(
        &mut self,
        id: TestCircuitId,
        access: AccessId,
        channel: Channel,
    ) -> Option<CallReference> {
        let calls = self.circuits.at_pbx.get_mut(access)?;
        let place = calls
            .iter()
            .position(|it| (it.id, it.channel) == (id, channel))?;
        let call = calls.swap_remove(place);
        self.set_busy(id, End::Pbx(access, channel), false);
        Some(call.reference)
    }

    /// The routed accesses of a link that has gone down are restarted once it is back.
    pub(super) fn doubt_lines(&mut self, link: LinkId) {
        let routed = self.indexed.config.routed_accesses();
        let lost = Vec::from_iter(routed.filter_map(|(id, it)| (it.link == link).then_some(id)));
        (self.circuits.to_restart).retain(|id| lost.binary_search(id).is_err());
        for access in lost {
            self.set_line_in_service(access, false);
            self.circuits.to_restart.push(access);
        }
    }

    /// No circuit tells of a routed access. The answer to RESTART shows that its line is up and idle (Q.931 5.5).
    pub(super) fn restart_lines(&mut self) {
        for access in std::mem::take(&mut self.circuits.to_restart) {
            for call in self
                .circuits
                .at_pbx
                .get(access)
                .cloned()
                .unwrap_or_default()
            {
                self.fail(call.id, Failure::Reset);
                self.drop_call(call.id, access, call.channel);
            }
            if let Some(line) = self.indexed.config.accesses.get(access).map(|it| it.line) {
                let class = ElementList::default().with(Id::RESTART_INDICATOR, &ALL_INTERFACES);
                let reference = CallReference::global(line.reference_width());
                self.say(access, reference, M::RESTART, class.view());
            }
        }
    }

    fn set_line_in_service(&mut self, access: AccessId, is_in_service: bool) {
        for id in self.circuits.of_access(access) {
            self.circuits[id].is_in_service = is_in_service;
        }
    }

    fn say(&mut self, access: AccessId, reference: CallReference, kind: M, elements: Elements<'_>) {
        let message = Message::new(reference, kind, elements);
        self.links.send_dss1(access, &message);
    }
}

fn channel_in(setup: Elements<'_>) -> Option<Channel> {
    match ChannelId::parse(setup.find(Id::CHANNEL)?).ok()?.selection {
        Selection::Channels(channels) => channels.first().copied(),
        _ => None,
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
