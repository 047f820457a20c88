//! The way back, for both kinds of call: proceeding, progress, alerting and answer (Q.699 2.1.1, 3.1.1).

use super::progress::{Indicators, backward_indicators};
use super::{causes, identities, transport};
use crate::identity::Party;
use crate::switch::call::{Access, Context};
use crate::switch::dss1::State;
use crate::wire::cause::Cause;
use crate::wire::isup::{
    self, BackwardIndicators, Code, Diversion, EventKind, OptionalBackward, ParameterList,
};
use crate::wire::q931::{self, Channel, Description, ElementList, Id, Progress};

impl Access {
    /// ACM, CPG, ANM or CON, for a user who has called.
    pub fn tell_user(
        &mut self,
        channel: Channel,
        message: &isup::Message<'_>,
        cx: &mut Context<'_>,
    ) {
        use isup::MessageType as M;
        let Some(leg) = self.leg(channel) else {
            return;
        };
        let indicators = Indicators::backward(message, &mut leg.has_left_isdn);
        let (parameters, mut elements) = (message.parameters(), ElementList::default());
        let diversion = Diversion::read(parameters);
        leg.hides_connected |= diversion.restricts_redirection;
        let is_hidden = leg.hides_connected || diversion.is_restricted_by_user();
        indicators.write(&mut elements);
        self.calls.proceed(channel, cx);
        let is_alerting = match message.kind {
            M::ANM | M::CON => {
                identities::deliver(
                    channel,
                    Party::Connected,
                    (parameters, is_hidden),
                    &mut elements,
                    cx,
                );
                transport::copy(
                    transport::unpack(parameters),
                    transport::WITH_ANSWER,
                    &mut elements,
                );
                self.calls.connect(channel, elements.view(), cx);
                return self.note_answer(channel, cx);
            }
            M::CPG if EventKind::parse(message.fixed) == Some(EventKind::ALERTING) => true,
            _ => backward_indicators(message).is_some_and(BackwardIndicators::subscriber_is_free),
        };
        let failure = parameters
            .find(Code::CAUSE)
            .map(Cause::parse)
            .and_then(Result::ok);
        if is_alerting
            && failure.is_none()
            && self.calls.state(channel) == State::OutgoingProceeding
        {
            self.calls.alert(channel, elements.view(), cx);
        } else if !indicators.is_empty() {
            if let Some(cause) = failure {
                elements.insert(Id::CAUSE, &causes::across(cause.seen_from_afar()).encode());
            }
            self.calls.progress(channel, elements.view(), cx);
        }
    }

    /// A response of the called user, for the caller.
    pub fn tell_caller(
        &mut self,
        channel: Channel,
        message: &q931::Message<'_>,
        cx: &mut Context<'_>,
    ) {
        use q931::MessageType as M;
        let Some(leg) = self.leg(channel) else {
            return;
        };
        let (was_complete, answer) = (leg.is_complete, leg.answer);
        let (mut parameters, mut elements) = (ParameterList::default(), ElementList::default());
        transport::copy(message.elements, transport::INDICATORS, &mut elements);
        let has_indicator = elements.view().contains(Id::PROGRESS);
        let event = match message.kind {
            M::CONNECT => {
                let into = (&mut parameters, &mut elements);
                identities::screen_connected(channel, message.elements, answer, into, cx);
                transport::copy(message.elements, transport::WITH_ANSWER, &mut elements);
                transport::pack(&elements, &mut parameters);
                self.circuits.answer(channel, parameters.view(), cx);
                return self.note_answer(channel, cx);
            }
            M::SETUP_ACKNOWLEDGE => return self.pass_digits(channel, cx),
            M::ALERTING => EventKind::ALERTING,
            _ if has_indicator => EventKind::PROGRESS,
            // Only the user could know that the number is complete.
            _ if !was_complete => return self.circuits.complete_address(channel, cx),
            _ => return,
        };
        let mut all = elements
            .view()
            .all(Id::PROGRESS)
            .filter_map(|element| Progress::parse(element.contents));
        if all.any(|progress| progress.description == Description::IN_BAND_INFORMATION) {
            parameters.push(
                Code::OPTIONAL_BACKWARD_INDICATORS,
                &[OptionalBackward::IN_BAND.0],
            );
        }
        let cause = message.elements.find(Id::CAUSE).map(Cause::parse);
        if let (M::PROGRESS, Some(Ok(cause))) = (message.kind, cause) {
            parameters.push(Code::CAUSE, &causes::across(cause).encode());
        }
        transport::pack(&elements, &mut parameters);
        self.circuits.report(channel, event, parameters.view(), cx);
    }
}
