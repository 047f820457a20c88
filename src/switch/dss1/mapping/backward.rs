//! The way back, for both kinds of call: proceeding, progress, alerting and answer (Q.699 2.1.1, 3.1.1).

use super::access_transport::{self, INDICATORS, WITH_ANSWER};
use super::identities::Delivery;
use super::progress::Indicators;
use super::{display, notifications};
use crate::identity::Party;
use crate::switch::dss1::{Access, Context, State};
use crate::switch::signal::{Backward, Signal};
use crate::wire::cause::Cause;
use crate::wire::isup::{Code, Diversion, OptionalBackward, ParameterList, Variant};
use crate::wire::number::Presentation;
use crate::wire::q931::{
    Channel, Description, ElementList, Id, Message, MessageType as M, Progress,
};
use crate::wire::rose::Operation;

impl Access {
    pub(super) fn tell_progress(
        &mut self,
        channel: Channel,
        backward: Backward<'_>,
        is_alerting: bool,
        cx: &mut Context<'_>,
    ) {
        let (mapping, parameters) = (&mut self.legs[channel].mapping, backward.parameters);
        let indicators = Indicators::before_answer(backward, &mut mapping.has_left_isdn);
        let mut elements = ElementList::default();
        indicators.write(&mut elements);
        mapping.user_to_user.write(parameters, &mut elements);
        self.proceed(channel, cx);
        self.tell_diverted_to(channel, parameters, cx);
        let failure = parameters
            .find(Code::CAUSE)
            .and_then(|it| Cause::parse(it).ok());
        if is_alerting && failure.is_none() && self.state(channel) == State::OutgoingProceeding {
            self.alert(channel, elements.view(), cx);
        } else if !indicators.is_empty() {
            if let Some(cause) = failure {
                elements.insert(Id::CAUSE, &cause.seen_from_afar().interworked().encode());
            }
            self.progress(channel, elements.view(), cx);
        }
        self.tell_notifications(channel, parameters, cx);
        self.tell_of_discard(channel, parameters, cx);
    }

    pub(super) fn tell_answer(
        &mut self,
        channel: Channel,
        backward: Backward<'_>,
        cx: &mut Context<'_>,
    ) {
        let (parameters, diversion) = (backward.parameters, Diversion::read(backward.parameters));
        self.proceed(channel, cx);
        self.tell_diverted_to(channel, parameters, cx);
        let mapping = &mut self.legs[channel].mapping;
        let is_hidden = mapping.caller.hides_destination
            || mapping.caller.is_number_restricted
            || diversion.hides_destination();
        let mut elements = ElementList::default();
        let indicators = Indicators::default().with_path(backward, &mut mapping.has_left_isdn);
        indicators.write(&mut elements);
        // No variant has parameters of its own for the connected party.
        let from = (parameters, Variant::Itu, is_hidden);
        let delivery = Delivery::write(Party::Connected, from, mapping.terms, &mut elements, cx);
        let transported = access_transport::unpack(parameters);
        access_transport::copy(transported, WITH_ANSWER, &mut elements);
        if mapping.caller.awaits_leg_3 {
            let is_allowed = diversion.redirection_presentation == Some(Presentation::Allowed);
            Operation::Leg3(is_allowed && !is_hidden && !delivery.is_restricted())
                .write(&mut elements);
        }
        mapping.user_to_user.write(parameters, &mut elements);
        delivery.finish(channel, &mut elements, cx);
        self.connect(channel, elements.view(), cx);
        self.tell_notifications(channel, parameters, cx);
        self.tell_of_discard(channel, parameters, cx);
    }

    /// A response of the called user, for the caller.
    pub(super) fn response_of_user<'a>(
        &mut self,
        channel: Channel,
        message: &Message<'_>,
        parameters: &'a mut ParameterList,
        cx: &mut Context<'_>,
    ) -> Option<Signal<'a>> {
        let mut elements = ElementList::default();
        if message.kind == M::SETUP_ACKNOWLEDGE {
            self.pass_digits(channel, cx);
            return None;
        } else if !matches!(message.kind, M::NOTIFY | M::FACILITY) {
            access_transport::copy(message.elements, INDICATORS, &mut elements);
        }
        if !message.elements.0.is_empty() {
            self.read_diverted_to(channel, (message.kind, message.elements), parameters, cx);
            notifications::read(message.elements, parameters);
        }
        let mapping = &mut self.legs[channel].mapping;
        let signal = match message.kind {
            M::CONNECT => Signal::Answer,

            M::ALERTING => Signal::Alerting,
            _ if elements.view().contains(Id::PROGRESS) || !parameters.view().is_empty() => {
                Signal::Progress
            }
            M::NOTIFY | M::FACILITY => return None,
            // Only the user could know that the number is complete.
            _ => return (!mapping.is_complete).then_some(Signal::Proceeding),
        };
        let is_in_band = (elements.view().all(Id::PROGRESS))
            .filter_map(|element| Progress::parse(element.contents))
            .any(|progress| progress.description == Description::IN_BAND_INFORMATION);
        let mut answer = None;
        if message.kind == M::CONNECT {
            answer =
                Some(mapping.screen_connected(message.elements, (parameters, &mut elements), cx));
            access_transport::copy(message.elements, WITH_ANSWER, &mut elements);
        } else if is_in_band {
            let in_band = OptionalBackward::IN_BAND;
            parameters.push(Code::OPTIONAL_BACKWARD_INDICATORS, &[in_band.0]);
        }
        let cause = (message.kind == M::PROGRESS).then(|| message.elements.find(Id::CAUSE));
        if let Some(Ok(cause)) = cause.flatten().map(Cause::parse) {
            parameters.push(Code::CAUSE, &cause.interworked().encode());
        }
        access_transport::pack(&elements, parameters);
        mapping.user_to_user.report_discard(parameters);
        if matches!(message.kind, M::ALERTING | M::CONNECT) {
            mapping.user_to_user.read(message.elements, parameters);
        }
        if let Some((decision, is_shown)) = &mut answer {
            display::read(message.elements, *is_shown, parameters, &mut decision.fired);
            cx.decided(channel, Party::Connected, decision);
        }
        let parameters = parameters.view();
        Some(signal(Backward {
            parameters,
            ..Backward::default()
        }))
    }
}
