//! The way back, for both kinds of call: proceeding, progress, alerting and answer (Q.699 2.1.1, 3.1.1).

use super::access_transport::{self, INDICATORS, WITH_ANSWER};
use super::identities;
use super::progress::Indicators;
use crate::identity::Party;
use crate::switch::dss1::{Access, Context, State};
use crate::switch::signal::{Backward, Signal};
use crate::wire::cause::Cause;
use crate::wire::isup::{Code, Diversion, OptionalBackward, ParameterList, Variant};
use crate::wire::q931::{
    Channel, Description, ElementList, Id, Message, MessageType as M, Progress,
};

impl Access {
    pub(super) fn tell_progress(
        &mut self,
        channel: Channel,
        backward: Backward<'_>,
        is_alerting: bool,
        cx: &mut Context<'_>,
    ) {
        let (mapping, parameters) = (&mut self.legs[channel].mapping, backward.parameters);
        mapping.hides_connected |= Diversion::read(parameters).restricts_redirection;
        let indicators = Indicators::before_answer(backward, &mut mapping.has_left_isdn);
        let mut elements = ElementList::default();
        indicators.write(&mut elements);
        self.proceed(channel, cx);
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
    }

    pub(super) fn tell_answer(
        &mut self,
        channel: Channel,
        backward: Backward<'_>,
        cx: &mut Context<'_>,
    ) {
        let (mapping, parameters) = (&mut self.legs[channel].mapping, backward.parameters);
        let is_hidden = mapping.hides_connected || Diversion::read(parameters).hides_destination();
        let mut elements = ElementList::default();
        let indicators = Indicators::default().with_path(backward, &mut mapping.has_left_isdn);
        indicators.write(&mut elements);
        self.proceed(channel, cx);
        // No variant has parameters of its own for the connected party.
        let from = (parameters, Variant::Itu, is_hidden);
        identities::deliver(channel, Party::Connected, from, &mut elements, cx);
        let transported = access_transport::unpack(parameters);
        access_transport::copy(transported, WITH_ANSWER, &mut elements);
        self.connect(channel, elements.view(), cx);
    }

    /// A response of the called user, for the caller.
    pub(super) fn response_of_user<'a>(
        &mut self,
        channel: Channel,
        message: &Message<'_>,
        parameters: &'a mut ParameterList,
        cx: &mut Context<'_>,
    ) -> Option<Signal<'a>> {
        let (mapping, mut elements) = (&self.legs[channel].mapping, ElementList::default());
        access_transport::copy(message.elements, INDICATORS, &mut elements);
        let signal = match message.kind {
            M::CONNECT => Signal::Answer,
            M::SETUP_ACKNOWLEDGE => {
                self.pass_digits(channel, cx);
                return None;
            }
            M::ALERTING => Signal::Alerting,
            _ if elements.view().contains(Id::PROGRESS) => Signal::Progress,
            // Only the user could know that the number is complete.
            _ => return (!mapping.is_complete).then_some(Signal::Proceeding),
        };
        let is_in_band = (elements.view().all(Id::PROGRESS))
            .filter_map(|element| Progress::parse(element.contents))
            .any(|progress| progress.description == Description::IN_BAND_INFORMATION);
        if message.kind == M::CONNECT {
            let into = (&mut *parameters, &mut elements);
            identities::screen_connected(channel, message.elements, mapping.answer, into, cx);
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
        let parameters = parameters.view();
        Some(signal(Backward {
            parameters,
            ..Backward::default()
        }))
    }
}
