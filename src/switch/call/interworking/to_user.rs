//! A call to the user, forwards: IAM and SAM become SETUP and INFORMATION (Q.699 3.1.1).

use super::called::{self, Verdict};
use super::progress::Indicators;
use super::{Leg, bearer, identities, transport};
use crate::identity::{Emergency, Party};
use crate::switch::call::{Access, Context, Direction};
use crate::switch::{dss1, isup as circuit};
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::isup::{
    Category, Code, Diversion, Message, Number, OptionalForward, Parameters, SetupIndicators,
};
use crate::wire::q931::{Channel, ElementList, Id};

impl Access {
    pub fn on_arrival(&mut self, channel: Channel, cx: &mut Context<'_>) {
        // Q.931 5.7: the incoming call has the channel before a user who is still dialling on it.
        self.clear_user(
            channel,
            Cause::local(CauseValue::REQUESTED_CIRCUIT_NOT_AVAILABLE),
            cx,
        );
        self.begin(channel, Leg::new(Direction::Incoming), cx);
        self.advance_arrival(channel, cx);
    }

    pub fn advance_arrival(&mut self, channel: Channel, cx: &mut Context<'_>) {
        self.waiting -= channel;
        let arrival = self.circuits.arrival(channel);
        let emergency = called::emergency_in(arrival, cx);
        if let Some(leg) = self.leg(channel) {
            leg.called = arrival.called.unwrap_or(leg.called);
            let is_priority = arrival.category == Some(Category::PRIORITY);
            if let Err(cause) = leg.admit(emergency, is_priority, cx) {
                return self.abort(channel, cause, cx);
            }
        }
        match self.circuits.state(channel) {
            circuit::State::IamReceived if !self.circuits.awaits_supplement(channel) => {
                let stored = self.circuits.take_stored(channel);
                let initial_address = stored.message().ok_or(CauseValue::INVALID_MESSAGE);
                let outcome = initial_address
                    .and_then(|message| self.try_to_offer(channel, &message, emergency, cx));
                self.circuits.return_stored(channel, stored);
                if let Err(cause) = outcome {
                    self.abort(channel, cause, cx);
                }
            }
            circuit::State::Offered => self.pass_digits(channel, cx),
            _ => {}
        }
    }

    /// Offers the call, or starts the wait for whatever it still lacks.
    fn try_to_offer(
        &mut self,
        channel: Channel,
        iam: &Message<'_>,
        emergency: Emergency,
        cx: &mut Context<'_>,
    ) -> Result<(), CauseValue> {
        let (arrival, parameters) = (self.circuits.arrival(channel), iam.parameters());
        let indicators = SetupIndicators::parse(iam.fixed).ok_or(CauseValue::INVALID_MESSAGE)?;
        let service = parameters.find(Code::USER_SERVICE_INFORMATION);
        let optional = OptionalForward(
            parameters
                .octet(Code::OPTIONAL_FORWARD_INDICATORS)
                .unwrap_or_default(),
        );
        let bearer = bearer::bearer_for(indicators.medium, service, cx.line());
        let bearer = match emergency {
            Emergency::Yes | Emergency::Undecided => bearer.unwrap_or(bearer::speech(cx.line()).0),
            Emergency::No | Emergency::Longer => {
                let bearer = bearer?;
                refuse_essential_services(optional, parameters)?;
                bearer
            }
        };
        let (number, is_complete) = match called::judge(arrival, emergency, cx) {
            Verdict::Offer {
                number,
                is_complete,
            } => (number, is_complete),
            Verdict::Wait(timer) => {
                self.circuits.await_digits(channel, timer, cx);
                return Ok(());
            }
            Verdict::Refuse(cause) => return Err(cause),
        };
        let lacks_caller =
            parameters.find(Code::CALLING_NUMBER).is_none() && !arrival.has_asked_for_caller;
        // If no INF came, T33 would release the call.
        if lacks_caller
            && emergency != Emergency::Yes
            && cx.trunk.request_calling_number
            && cx.access.subscription.services.calling.presentation
        {
            self.circuits.ask_for_caller(channel, cx);
            return Ok(());
        }
        if self.calls.out_of_service(cx).contains(channel) {
            return Err(CauseValue::DESTINATION_OUT_OF_ORDER);
        }
        // The circuit was free as soon as we sent RLC, but the user may still be clearing the channel.
        if self.calls.engaged().contains(channel) || self.calls.awaits_data_link() {
            self.waiting |= channel;
            self.calls.hasten(channel, cx);
            return Ok(());
        }
        if self.circuits.awaits_continuity(channel) {
            return Ok(());
        }

        let mut setup = ElementList::default().with(Id::BEARER_CAPABILITY, bearer.contents());
        Indicators::forward(iam, indicators.forward).write(&mut setup);
        identities::deliver(channel, Party::Calling, (parameters, false), &mut setup, cx);
        called::write(number, is_complete, &mut setup);
        transport::copy(
            transport::unpack(parameters),
            transport::WITH_SETUP,
            &mut setup,
        );
        if !self.calls.offer(channel, setup, cx) {
            return Err(CauseValue::RESOURCE_UNAVAILABLE);
        }
        self.circuits.mark_offered(channel, cx);
        if let Some(leg) = self.leg(channel) {
            leg.note_passed(cx);
            leg.digits_sent = leg.called.digits.len();
            leg.is_complete = is_complete;
            leg.answer = identities::AnswerTerms {
                wants_connected: optional.requests_connected_identity(),
                is_diverted: Diversion::is_in(parameters),
            };
        }
        Ok(())
    }

    /// Q.931 5.2.4: digits wait until the user has asked for them.
    pub fn pass_digits(&mut self, channel: Channel, cx: &mut Context<'_>) {
        let arrival = self.circuits.arrival(channel);
        let is_asking = self.calls.state(channel) == dss1::State::OverlapReceiving;
        let Some(leg) = self
            .leg(channel)
            .filter(|leg| is_asking && !leg.is_complete)
        else {
            return;
        };
        if arrival.called.is_none() {
            return self.abort(channel, CauseValue::INVALID_NUMBER_FORMAT, cx);
        }
        let more = Number {
            digits: leg.unsent_digits(),
            ..leg.called
        };
        (leg.digits_sent, leg.is_complete) = (leg.called.digits.len(), arrival.is_complete);
        if arrival.is_complete || !more.digits.is_empty() {
            let mut information = ElementList::default();
            called::write(more, arrival.is_complete, &mut information);
            self.calls.send_digits(channel, information.view(), cx);
        }
    }
}

/// A service that lineid lacks is ignored, unless the caller wants no call without it.
fn refuse_essential_services(
    optional: OptionalForward,
    parameters: Parameters<'_>,
) -> Result<(), CauseValue> {
    // Q.735 1: no access here belongs to a closed user group.
    if optional.is_confined_to_group() {
        return Err(CauseValue::NOT_MEMBER_OF_GROUP);
    }
    // Q.737 1; Q.763 3.60 has two bits for each of the three user-to-user services.
    const ESSENTIAL: [u8; 3] = [0x06, 0x18, 0x60];
    let request = parameters
        .octet(Code::USER_TO_USER_INDICATORS)
        .unwrap_or_default();
    match ESSENTIAL.into_iter().any(|bits| request & bits == bits) {
        true => Err(CauseValue::FACILITY_NOT_IMPLEMENTED),
        false => Ok(()),
    }
}
