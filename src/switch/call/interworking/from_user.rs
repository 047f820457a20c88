//! A call from the user, forwards: SETUP and INFORMATION become IAM and SAM (Q.699 2.1.1).

use super::selection::Wish;
use super::{Leg, bearer, called, identities, transport};
use crate::identity::{Emergency, Identity, Party, Rules};
use crate::switch::call::{Access, Context, Direction};
use crate::switch::dss1::{CallReferenceKey, State};
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::digits::Digits;
use crate::wire::isup::{
    Category, Code, ForwardIndicators, Information, InformationRequest, Message, MessageType as M,
    Number, OptionalForward, ParameterList, SetupIndicators,
};
use crate::wire::q931::{Channel, ElementList, Elements, Id};

impl Access {
    /// `fault` is why Q.931 5.8 would have the SETUP refused, which an emergency call is not.
    pub fn on_setup(
        &mut self,
        key: CallReferenceKey,
        setup: Elements<'_>,
        fault: Option<Cause>,
        cx: &mut Context<'_>,
    ) {
        let (mut leg, wish) = (Leg::new(Direction::Outgoing), Wish::of(setup));
        leg.is_exclusive = wish.is_exclusive;
        let emergency = leg.dial(setup, cx);
        let is_emergency = emergency == Ok(Emergency::Yes);
        if let Some(fault) = fault.filter(|_| !is_emergency) {
            return key.refuse(fault, cx);
        }
        let selected = emergency.and_then(|emergency| {
            if !is_emergency {
                bearer::of_setup(setup)?;
            }
            leg.admit(emergency, false, cx)?;
            self.select_channel(key, wish, cx)
        });
        let channel = match selected {
            Ok(channel) => channel,
            Err(cause) => {
                key.refuse(Cause::local(cause), cx);
                return leg.end(None, cause, cx);
            }
        };
        let is_complete = leg.dialled.is_complete;
        self.focus = Some(channel);
        self.calls.accept(channel, key, cx);
        self.begin(channel, leg, cx);
        setup.0.clone_into(&mut self.slots[channel].setup);
        if !is_complete {
            self.calls.ask_for_digits(channel, cx);
        }
        self.send_address(channel, cx);
        // A call that can still move waits a moment to be told its channel, in case of a dual seizure.
        if is_complete && wish.is_exclusive && !self.awaiting_release.contains(channel) {
            self.calls.proceed(channel, cx);
        }
    }

    /// Screens the caller, which has to wait until no CLIR prefix can follow. It does so once.
    pub fn prepare_initial_address(&mut self, channel: Channel, cx: &mut Context<'_>) {
        let slot = &mut self.slots[channel];
        let Some(leg) = (slot.leg.as_mut()).filter(|leg| leg.awaits_screening) else {
            return;
        };
        leg.awaits_screening = false;
        let setup = Elements(&slot.setup);
        let (bearer, medium) = bearer::of_setup(setup).unwrap_or(bearer::speech(cx.line()));
        let (mut parameters, mut elements) = (ParameterList::default(), ElementList::default());
        if cx.access.subscription.services.connected.presentation {
            let request = OptionalForward::CONNECTED_IDENTITY_REQUEST;
            parameters.push(Code::OPTIONAL_FORWARD_INDICATORS, &[request.0]);
        }
        let (from, into) = (
            (setup, leg.dialled.presentation),
            (&mut parameters, &mut elements),
        );
        identities::screen_calling(channel, from, into, cx);
        parameters.push(Code::USER_SERVICE_INFORMATION, bearer.contents());
        transport::copy(setup, transport::INDICATORS, &mut elements);
        transport::copy(setup, transport::WITH_SETUP, &mut elements);
        transport::pack(&elements, &mut parameters);
        let fixed =
            SetupIndicators::new(ForwardIndicators::FROM_ISDN, category(cx), medium).encode();
        let message = Message::new(cx.cic(channel), M::IAM)
            .with_fixed(&fixed)
            .with_variable(&[]);
        slot.initial_address
            .keep(&message.with_optional(parameters.view()));
    }

    /// For an INFORMATION, or with a lone Sending complete when T302 has run out.
    pub fn dial_further(
        &mut self,
        channel: Channel,
        information: Elements<'_>,
        cx: &mut Context<'_>,
    ) {
        let Some(leg) = self.leg(channel).filter(|leg| !leg.dialled.is_complete) else {
            return;
        };
        match (leg.dial(information, cx)).and_then(|emergency| leg.admit(emergency, false, cx)) {
            Ok(()) => self.send_address(channel, cx),
            // Whatever else the caller presses, the emergency call is on its way.
            Err(_) if leg.is_emergency() && leg.digits_sent > 0 => {}
            Err(cause) => self.abort(channel, cause, cx),
        }
    }

    pub fn end_dialling(&mut self, channel: Channel, cx: &mut Context<'_>) {
        let complete = ElementList::default().with(Id::SENDING_COMPLETE, &[]);
        self.dial_further(channel, complete.view(), cx);
    }

    /// Sends on what has been dialled: in the IAM as soon as its kind is known, and then in SAMs.
    pub fn send_address(&mut self, channel: Channel, cx: &mut Context<'_>) {
        let Some(leg) = self.leg(channel) else {
            return;
        };
        let (dialled, unsent) = (leg.dialled, leg.unsent_digits());
        let ended = |digits: Digits| match dialled.is_complete {
            true => digits.with_end_of_pulsing(),
            false => digits,
        };
        let area_code = cx.access.subscription.area_code.as_ref();
        if leg.digits_sent > 0 {
            leg.digits_sent = leg.called.digits.len();
            self.circuits.send_digits(channel, &ended(unsent), cx);
        } else if let Some(number) = dialled.called(
            &cx.config.network.dialling,
            &cx.config.network.numbering,
            area_code,
        ) {
            let number = Number {
                digits: ended(number.digits),
                // Q.763 3.9: here this bit keeps the caller from the network's internal numbers.
                incomplete: true,
                ..number
            };
            if let Err(cause) = self.send_initial_address(channel, number, cx) {
                return self.abort(channel, cause, cx);
            }
        } else if dialled.is_complete {
            return self.abort(channel, CauseValue::INVALID_NUMBER_FORMAT, cx);
        }
        if dialled.is_complete && self.calls.state(channel) == State::OverlapSending {
            self.calls.proceed(channel, cx);
        }
    }

    fn send_initial_address(
        &mut self,
        channel: Channel,
        called: Number,
        cx: &mut Context<'_>,
    ) -> Result<(), CauseValue> {
        self.prepare_initial_address(channel, cx);
        if !self.can_seize(channel, cx)? {
            return Ok(());
        }
        let (slot, called) = (&mut self.slots[channel], called.encode());
        let mut message = (slot.initial_address.message()).ok_or(CauseValue::INVALID_MESSAGE)?;
        (message.cic, message.variable) = (cx.cic(channel), [Some(&called[..]), None]);
        self.circuits.seize(channel, &message, cx);
        if let Some(leg) = &mut slot.leg {
            leg.digits_sent = leg.called.digits.len();
            leg.note_passed(cx);
        }
        Ok(())
    }

    /// Q.764 2.1.6: the INF says of the caller just what the IAM did.
    pub fn inform(&mut self, channel: Channel, request: InformationRequest, cx: &mut Context<'_>) {
        let mut parameters = ParameterList::default();
        let initial_address = self.slots[channel].initial_address.message();
        if let Some(message) = initial_address.filter(|_| request.calling_number) {
            let mut caller = Identity::read(
                message.parameters(),
                Party::Calling,
                cx.trunk.variant,
                &mut Rules::default(),
            );
            caller.drop_additional();
            caller.write(Party::Calling, &mut parameters, &mut ElementList::default());
        }
        if request.category {
            parameters.push(Code::CALLING_CATEGORY, &[category(cx).0]);
        }
        let fixed = Information::answering(request).encode();
        let message = Message::new(cx.cic(channel), M::INF).with_fixed(&fixed);
        cx.ports
            .send_isup(&message.with_optional(parameters.view()));
    }
}

impl Leg {
    fn dial(&mut self, elements: Elements<'_>, cx: &Context<'_>) -> Result<Emergency, CauseValue> {
        let dialling = &cx.config.network.dialling;
        called::dial(&mut self.dialled, elements, dialling)?;
        self.called = self.dialled.number;
        Ok(self.dialled.emergency(dialling))
    }
}

fn category(cx: &Context<'_>) -> Category {
    match cx.access.priority {
        true => Category::PRIORITY,
        false => Category::ORDINARY,
    }
}
