//! A called user's request to have the call placed elsewhere (after EN 300 207-1 9.2.4.5 and 10.5).

use crate::identity::{self, Dialled, Emergency, Party, Rules};
use crate::switch::dss1::{Access, CallReferenceKey, Context, State};
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::isup::{Nature, Notice, Number, Reason, Redirection};
use crate::wire::number::Presentation;
use crate::wire::q931::{Channel, Elements};
use crate::wire::rose::{self, ErrorCode, InvokeId, Operation, Reply};

/// A request that the access has no objection to.
pub struct Deflection {
    /// After number analysis.
    pub to: Number,
    /// Screened, and with the user's own count of diversions.
    pub redirection: Redirection,
    pub notice: Notice,
    key: CallReferenceKey,
    invoke: InvokeId,
}

impl Access {
    /// The request in a FACILITY. `None` if there is none, or it has been refused here.
    pub fn deflection_in(
        &self,
        channel: Channel,
        key: CallReferenceKey,
        elements: Elements<'_>,
        cx: &mut Context<'_>,
    ) -> Option<Deflection> {
        let (invoke, request) =
            rose::operations(elements).find_map(|(id, operation)| match operation {
                Operation::Deflection(request) => Some((id, request)),
                _ => None,
            })?;
        let checked = self.notice_for(channel, request, cx).and_then(|notice| {
            let (to, prefix) = self.destination_of(channel, request.to, cx)?;
            let request = match prefix {
                Some(Presentation::Restricted) => rose::Deflection {
                    may_be_shown: Some(false),
                    ..request
                },
                _ => request,
            };
            let redirection = self.diverter(channel, request, notice.reason, cx);
            Ok(Deflection {
                to,
                redirection,
                notice,
                key,
                invoke,
            })
        });
        checked
            .inspect_err(|code| key.reply([Reply::Error(invoke, *code)], cx))
            .ok()
    }

    /// A deflected call is cleared here, since it goes on elsewhere.
    pub fn answer_deflection(
        &mut self,
        channel: Channel,
        request: &Deflection,
        outcome: Result<(), ErrorCode>,
        cx: &mut Context<'_>,
    ) {
        request.key.reply([Reply::to(request.invoke, outcome)], cx);
        if outcome.is_ok() {
            self.clear(channel, Cause::local(CauseValue::NORMAL_UNSPECIFIED), cx);
        }
    }

    fn notice_for(
        &self,
        channel: Channel,
        request: rose::Deflection,
        cx: &Context<'_>,
    ) -> Result<Notice, ErrorCode> {
        let option = self.legs[channel]
            .mapping
            .terms
            .deflection
            .ok_or(ErrorCode::NotSubscribed)?;
        let reason = match self.state(channel) {
            _ if cx.access.wiring().is_some() => return Err(ErrorCode::NotAvailable),
            State::Present | State::OverlapReceiving | State::IncomingProceeding => {
                Reason::IMMEDIATE_DEFLECTION
            }
            State::Received => Reason::DEFLECTION_DURING_ALERTING,
            State::Active if self.keys[channel].is_ours() => {
                return Err(ErrorCode::IncomingCallAccepted);
            }
            _ => return Err(ErrorCode::InvalidCallState),
        };
        Ok(request.notice.unwrap_or(Notice { reason, option }))
    }

    /// With what a CLIR prefix before it asks for.
    fn destination_of(
        &self,
        channel: Channel,
        given: Number,
        cx: &Context<'_>,
    ) -> Result<(Number, Option<Presentation>), ErrorCode> {
        let (network, area_code) = (
            &cx.config.network,
            cx.access.subscription.area_code.as_ref(),
        );
        let mut dialled = Dialled::default();
        let added = dialled.add(Some(given.nature), &given.digits, true, &network.dialling);
        let to = added
            .ok()
            .and_then(|()| dialled.called(&network.dialling, &network.numbering, area_code));
        let to = to.ok_or(ErrorCode::InvalidDivertedToNumber)?;
        let local = area_code.and_then(|area| area.followed_by(&to.digits));
        let readings = [
            network.numbering.national_digits(to, area_code),
            local,
            Some(to.digits),
        ];
        if dialled.emergency(&network.dialling) == Emergency::Yes {
            Err(ErrorCode::SpecialServiceNumber)
        } else if readings.contains(&Some(self.establishments[channel].served)) {
            Err(ErrorCode::DiversionToServedUser)
        } else {
            Ok((to, dialled.presentation))
        }
    }

    fn diverter(
        &self,
        channel: Channel,
        request: rose::Deflection,
        reason: Reason,
        cx: &mut Context<'_>,
    ) -> Redirection {
        let served = Number::e164(Nature::NATIONAL, self.establishments[channel].served);
        let mut by = request
            .by
            .filter(|it| !it.digits.is_empty())
            .unwrap_or(served);
        if request.may_be_shown == Some(false)
            || request.by.is_some_and(|it| it.presentation.restricts())
        {
            by.presentation = Presentation::Restricted;
        }
        let claim = Redirection {
            redirecting: Some(by),
            original: None,
            reason,
            original_reason: Reason::UNKNOWN,
            counter: request.counter,
        };
        let mut fired = Rules::default();
        let screened = identity::screen_redirection(
            claim,
            &cx.access.subscription,
            &cx.config.network,
            &mut fired,
        );
        fired.iter().for_each(|rule| cx.fired(Party::Calling, rule));
        screened
    }
}
