//! A call from the user, forwards: SETUP and INFORMATION become IAM and SAM (Q.699 2.1.1).

use super::{Leg, bearer, called, identities, transport};
use crate::call::channels::ChannelSet;
use crate::call::dss1::{Key, State};
use crate::call::{Access, Attempt, Context, Direction, Ending, Notice, Outcome, Urgency};
use crate::identity::{Identity, Party, Rules};
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::digits::Digits;
use crate::wire::isup::{
    Category, Code, ForwardIndicators, Information, InformationRequest, Medium, Message,
    MessageType as M, OptionalForward, ParameterList, SetupIndicators,
};
use crate::wire::q931::{Bearer, Channel, ChannelId, ElementList, Elements, Id, Selection};

impl Access {
    pub(in crate::call) fn on_setup(
        &mut self,
        key: Key,
        setup: Elements<'_>,
        cx: &mut Context<'_>,
    ) {
        let mut leg = Leg::new(Direction::Outgoing);
        let (channel, bearer, medium) = match self.admit(&mut leg, setup, cx) {
            Ok(admitted) => admitted,
            Err(cause) => {
                key.refuse(Cause::local(cause), cx);
                return cx.ports.notice(Notice::Ended(Ending {
                    channel: None,
                    direction: leg.direction,
                    outcome: leg.outcome,
                    cause,
                    called: leg.called.digits,
                }));
            }
        };
        let is_exclusive = leg.is_exclusive;
        self.focus = Some(channel);
        self.calls.accept(channel, key, cx);
        self.begin(channel, leg, cx);
        self.prepare_initial_address(channel, setup, &bearer, medium, cx);
        let is_complete = setup.contains(Id::SENDING_COMPLETE);
        if !is_complete {
            self.calls.ask_for_digits(channel, cx);
        }
        self.send_address(channel, is_complete, cx);
        // A call that can still move waits a moment to be told its channel, in case of a dual seizure.
        if is_complete && is_exclusive {
            self.calls.proceed(channel, cx);
        }
    }

    fn admit(
        &self,
        leg: &mut Leg,
        setup: Elements<'_>,
        cx: &mut Context<'_>,
    ) -> Result<(Channel, Bearer, Medium), CauseValue> {
        leg.called = called::dial(leg.called, setup)?;
        let bearer = Bearer::parse(setup.find(Id::BEARER_CAPABILITY).unwrap_or_default());
        let bearer = bearer.map_err(|_| CauseValue::INVALID_CONTENTS)?;
        let medium = bearer::medium_for(&bearer)?;
        // A call with no digits yet may turn out to be an emergency call.
        let is_urgent = cx.access.priority || cx.config.may_become_emergency(&leg.called);
        cx.ports.admit(Attempt {
            direction: Direction::Outgoing,
            urgency: Urgency::urgent_if(is_urgent),
        })?;
        let wish = setup
            .find(Id::CHANNEL)
            .map(ChannelId::parse)
            .and_then(Result::ok);
        Ok((self.select_channel(wish, leg, cx)?, bearer, medium))
    }

    /// Q.931 5.1.2.
    fn select_channel(
        &self,
        wish: Option<ChannelId>,
        leg: &mut Leg,
        cx: &Context<'_>,
    ) -> Result<Channel, CauseValue> {
        let free = self.free(cx);
        let (named, is_exclusive) = match wish {
            Some(ChannelId {
                selection: Selection::Channels(all),
                exclusive,
            }) => (all.first().copied(), exclusive),
            Some(ChannelId {
                selection: Selection::Foreign,
                exclusive,
            }) => (None, exclusive),
            _ => (None, false),
        };
        leg.is_exclusive = is_exclusive;
        match named.filter(|channel| cx.line().has(*channel)) {
            Some(channel) if free.contains(channel) => Ok(channel),
            Some(_) if is_exclusive => Err(CauseValue::REQUESTED_CIRCUIT_NOT_AVAILABLE),
            None if is_exclusive => Err(CauseValue::CHANNEL_DOES_NOT_EXIST),
            _ => choose(free, cx).ok_or(CauseValue::NO_CIRCUIT_AVAILABLE),
        }
    }

    fn prepare_initial_address(
        &mut self,
        channel: Channel,
        setup: Elements<'_>,
        bearer: &Bearer,
        medium: Medium,
        cx: &mut Context<'_>,
    ) {
        let (mut parameters, mut elements) = (ParameterList::default(), ElementList::default());
        if cx.access.subscription.services.connected.presentation {
            let request = OptionalForward::CONNECTED_IDENTITY_REQUEST;
            parameters.push(Code::OPTIONAL_FORWARD_INDICATORS, &[request.0]);
        }
        identities::screen(
            channel,
            Party::Calling,
            setup,
            (&mut parameters, &mut elements),
            cx,
        );
        parameters.push(Code::USER_SERVICE_INFORMATION, bearer.contents());
        transport::copy(setup, transport::INDICATORS, &mut elements);
        transport::copy(setup, transport::WITH_SETUP, &mut elements);
        transport::pack(&elements, &mut parameters);
        let fixed =
            SetupIndicators::new(ForwardIndicators::FROM_ISDN, category(cx), medium).encode();
        let message = Message::new(cx.cic(channel), M::IAM)
            .with_fixed(&fixed)
            .with_variable(&[]);
        self.slots[channel]
            .initial_address
            .keep(&message.with_optional(parameters.view()));
    }

    pub(super) fn dial_further(
        &mut self,
        channel: Channel,
        information: Elements<'_>,
        cx: &mut Context<'_>,
    ) {
        let Some(leg) = self.leg(channel) else {
            return;
        };
        match called::dial(leg.called, information) {
            Ok(called) => leg.called = called,
            Err(cause) => return self.abort(channel, cause, cx),
        }
        self.send_address(channel, information.contains(Id::SENDING_COMPLETE), cx);
    }

    /// Sends on what has been dialled: in the IAM as soon as its kind is known, and then in SAMs.
    pub(super) fn send_address(
        &mut self,
        channel: Channel,
        is_complete: bool,
        cx: &mut Context<'_>,
    ) {
        let is_free = self.seizable(cx).contains(channel);
        let slot = &mut self.slots[channel];
        let Some(leg) = &mut slot.leg else {
            return;
        };
        leg.is_complete = is_complete;
        let ended = |digits: Digits| match is_complete {
            true => digits.with_end_of_pulsing(),
            false => digits,
        };
        if leg.digits_sent > 0 {
            self.circuits
                .send_digits(channel, &ended(leg.unsent_digits()), cx);
        } else if let Some((mut number, mut message)) =
            called::for_the_network(leg.called, is_complete, cx).zip(slot.initial_address.message())
        {
            // While the user was dialling, the exchange may have gone, or blocked the circuit.
            if !self.circuits.has_route() {
                return self.abort(channel, CauseValue::NETWORK_OUT_OF_ORDER, cx);
            }
            if !is_free {
                return self.abort(channel, CauseValue::REQUESTED_CIRCUIT_NOT_AVAILABLE, cx);
            }
            number.digits = ended(number.digits);
            let number = number.encode();
            (message.cic, message.variable) = (cx.cic(channel), [Some(&number[..]), None]);
            self.circuits.seize(channel, &message, cx);
            leg.outcome = Outcome::Unanswered;
        } else {
            if is_complete {
                self.abort(channel, CauseValue::INVALID_NUMBER_FORMAT, cx);
            }
            return;
        }
        leg.digits_sent = leg.called.digits.len();
        if is_complete && self.calls.state(channel) == State::OverlapSending {
            self.calls.proceed(channel, cx);
        }
    }

    /// Q.764 2.8.1. A channel is wired to its circuit, so only a user who has not been told it can move.
    pub(super) fn repeat(&mut self, from: Channel, cx: &mut Context<'_>) {
        let may_move = self.calls.state(from) == State::Initiated
            && self.leg(from).is_some_and(|leg| !leg.is_exclusive);
        // One group message can free several circuits, before all their calls have heard of it.
        let is_vacant = |channel: &Channel| self.slots[*channel].leg.is_none();
        let vacant = self.free(cx).iter().filter(is_vacant).collect();
        let Some(to) = choose(vacant, cx).filter(|_| may_move) else {
            let cause = match may_move {
                true => CauseValue::NO_CIRCUIT_AVAILABLE,
                false => CauseValue::REQUESTED_CIRCUIT_NOT_AVAILABLE,
            };
            return self.clear_user(from, Cause::local(cause), cx);
        };
        self.focus = Some(to);
        self.calls.move_call(from, to);
        self.slots.swap(from, to);
        cx.ports.notice(Notice::Moved { from, to });
        if let Some(leg) = self.leg(to) {
            leg.digits_sent = 0;
        }
        self.send_address(to, true, cx);
    }

    /// Q.764 2.1.6: the INF says of the caller just what the IAM did.
    pub(super) fn inform(
        &mut self,
        channel: Channel,
        request: InformationRequest,
        cx: &mut Context<'_>,
    ) {
        let mut parameters = ParameterList::default();
        let initial_address = self.slots[channel].initial_address.message();
        if let Some(message) = initial_address.filter(|_| request.calling_number) {
            let mut caller =
                Identity::read(message.parameters(), Party::Calling, &mut Rules::default());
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

/// The choice of circuit. One that we control cannot be lost in a dual seizure (Q.764 2.9.1.3).
fn choose(free: ChannelSet, cx: &Context<'_>) -> Option<Channel> {
    let is_controlled = |channel: &Channel| cx.trunk.relation.controls(cx.cic(*channel));
    free.iter().find(is_controlled).or(free.first())
}

fn category(cx: &Context<'_>) -> Category {
    match cx.access.priority {
        true => Category::PRIORITY,
        false => Category::ORDINARY,
    }
}
