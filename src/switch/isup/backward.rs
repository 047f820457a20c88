//! The backward messages of an incoming call, and what they must repeat of a diversion at this exchange.

use super::{CircuitSpan, Context};
use crate::config::RelativeCic;
use crate::switch::signal::Backward;
use crate::wire::isup::{Code, Diversion, EventKind, Number, ParameterList, Parameters};
use crate::wire::number::Presentation;

/// An agreement sees one message at a time, so each message must say all that decides its numbers.
#[derive(Default)]
pub struct Diverted {
    hides_destination: bool,
    /// By the diverted-to user. An answer need not repeat that.
    is_number_restricted: bool,
    /// Until its user's wish is known.
    to: Option<Number>,
}

impl CircuitSpan {
    /// `event` is `None` for the answer.
    pub(super) fn send_backward(
        &mut self,
        circuit: RelativeCic,
        event: Option<EventKind>,
        backward: Backward<'_>,
        cx: &mut Context<'_>,
    ) {
        let (given, diverted) = (backward.parameters, &mut self.legs[circuit].diverted);
        if backward.message.is_none() && given.find(Code::CALL_DIVERSION_INFORMATION).is_some() {
            diverted.get_or_insert_default();
        }
        let completed;
        let backward = match diverted {
            None => backward,
            Some(diverted) => {
                completed = diverted.complete(given);
                Backward {
                    parameters: completed.view(),
                    ..backward
                }
            }
        };
        match (backward.message, event) {
            (Some(message), _) => self.pass_backward(circuit, message, backward, cx),
            (None, Some(event)) => self.report(circuit, event, backward.parameters, cx),
            (None, None) => self.answer(circuit, backward.parameters, cx),
        }
    }
}

impl Diverted {
    fn complete(&mut self, given: Parameters<'_>) -> ParameterList {
        let (diversion, number) = (Diversion::read(given), given.find(Code::REDIRECTION_NUMBER));
        let (wish, is_new) = (
            diversion.redirection_presentation,
            given.find(Code::CALL_DIVERSION_INFORMATION).is_some(),
        );
        if is_new || wish.is_some() {
            self.is_number_restricted = diversion.is_restricted_by_user();
        }
        let is_hidden = self.hides_destination || (self.is_number_restricted && wish.is_none());
        let restricts = is_hidden && given.numbers(Default::default()).next().is_some();
        self.hides_destination |= diversion.restricts_redirection;
        if number.is_some() || is_new {
            self.to = number.and_then(|it| Number::parse(it).ok());
        }
        let mut all = ParameterList::default();
        let kept = given
            .iter()
            .filter(|it| !restricts || it.0 != Code::REDIRECTION_NUMBER_RESTRICTION);
        kept.for_each(|(code, value)| all.push(code, value));
        if restricts {
            all.push(
                Code::REDIRECTION_NUMBER_RESTRICTION,
                &[Presentation::Restricted as u8],
            );
        }
        if let Some(to) = self.to.take_if(|_| wish.is_some())
            && wish == Some(Presentation::Allowed)
            && number.is_none()
            && !self.hides_destination
        {
            all.push(Code::REDIRECTION_NUMBER, &to.encode());
        }
        all
    }
}
