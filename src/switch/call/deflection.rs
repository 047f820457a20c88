//! Placing a call anew for the user who has deflected or rerouted it (after Q.732.2 and Q.732.5).

use super::CallControl;
use crate::config::{AccessId, Called, Destination, Port};
use crate::identity::{self, Emergency, Identity};
use crate::switch::dss1::Deflection;
use crate::switch::notice::PortNotice;
use crate::switch::signal::{Address, Backward, CallId, LegId, Signal};
use crate::switch::stored::Stored;
use crate::wire::isup::{Code, Number, ParameterList, Redirection};
use crate::wire::q931::{Channel, ElementList, Elements, Id};
use crate::wire::rose::ErrorCode;

impl CallControl<'_> {
    pub(super) fn deflect(&mut self, by: AccessId, channel: Channel, request: &Deflection) {
        let call = self.work_on(LegId::Dss1(by, channel));
        let call = call.and_then(|id| Some((id, self.calls.table[id].incoming?)));
        let plan = call
            .ok_or(ErrorCode::NotAvailable)
            .and_then(|(id, incoming)| {
                let destination = self.deflected_to(by, request.to)?;
                let iam = self
                    .calls
                    .stored_on(incoming)
                    .ok_or(ErrorCode::NotAvailable)?;
                add_diversion(iam, request.redirection)?;
                Ok((id, incoming, destination))
            });
        self.with_access(by, |access, cx| {
            access.answer_deflection(channel, request, plan.map(drop), cx)
        });
        if let Ok((id, incoming, destination)) = plan {
            self.calls.table[id].notice(
                PortNotice::Deflected(id, by, request.to.digits),
                &mut self.output,
            );
            self.place_anew(id, incoming, destination, request);
        }
    }

    /// The new call may go only where the deflecting user's own calls may.
    fn deflected_to(&self, by: AccessId, number: Number) -> Result<Destination, ErrorCode> {
        let config = &self.output.indexed.config;
        let access = config.accesses.get(by).ok_or(ErrorCode::NotAvailable)?;
        match config.destination(Called {
            number,
            is_complete: true,
            emergency: Emergency::No,
            origin: Port::Access(by),
            area_code: access.subscription.area_code.as_ref(),
        }) {
            Destination::None(_) | Destination::Undecided(_) => {
                Err(ErrorCode::InvalidDivertedToNumber)
            }
            destination => Ok(destination),
        }
    }

    fn place_anew(
        &mut self,
        id: CallId,
        incoming: LegId,
        destination: Destination,
        request: &Deflection,
    ) {
        self.leave_bearer(id);
        self.calls.media.play(incoming, None, &mut self.output);
        let call = &mut self.calls.table[id];
        call.routing.start_again(destination);
        call.dialled = Some(Box::new(call.called()));
        call.address = Address {
            // Q.763 3.9: here this bit keeps the call from the network's internal numbers.
            called: Some(Number {
                incomplete: true,
                ..request.to
            }),
            is_complete: true,
            emergency: match call.address.emergency {
                Emergency::Yes => Emergency::Yes,
                _ => Emergency::No,
            },
            ..call.address
        };
        let mut parameters = ParameterList::default();
        request.notice.write(Some(request.to), &mut parameters);
        let parameters = parameters.view();
        self.signal(
            incoming,
            Signal::Progress(Backward {
                parameters,
                ..Backward::default()
            }),
        );
        self.forward(id);
    }
}

/// The caller's identity stays in the IAM as it came.
fn add_diversion(iam: &mut Stored, latest: Redirection) -> Result<(), ErrorCode> {
    let given = iam.message().ok_or(ErrorCode::NotAvailable)?.parameters();
    // The redirecting number is about to go, and it may be all that restricts its copy or the text.
    let earlier =
        Redirection::read(given).map(|it| identity::restrict_copies(it, &Identity::default()));
    let hides_text = earlier.is_some_and(|it| it.has_restricted_number());
    let counter = latest.counter.max(earlier.map_or(0, |it| it.counter) + 1);
    if counter > Redirection::MAX_COUNT {
        return Err(ErrorCode::TooManyDiversions);
    }
    let mut all = ParameterList::default();
    for (code, value) in given.iter() {
        match code {
            Code::REDIRECTING_NUMBER
            | Code::ORIGINAL_CALLED_NUMBER
            | Code::REDIRECTION_INFORMATION => {}
            Code::DISPLAY_INFORMATION if hides_text => {}
            Code::ACCESS_TRANSPORT => without_called_subaddress(Elements(value), &mut all),
            _ => all.push(code, value),
        }
    }
    let (original, original_reason) = match earlier {
        Some(it) if it.counter == 1 => (it.original.or(it.redirecting), it.reason),
        Some(it) => (it.original, it.original_reason),
        None => (latest.redirecting, latest.original_reason),
    };
    Redirection {
        original,
        original_reason,
        counter,
        ..latest
    }
    .write(&mut all);
    iam.replace_parameters(all);
    Ok(())
}

/// It was meant for the user who has deflected the call.
fn without_called_subaddress(transported: Elements<'_>, parameters: &mut ParameterList) {
    let mut kept = ElementList::default();
    let others = transported
        .iter()
        .filter(|it| it.is_standard() && !it.cut_short && it.id != Id::CALLED_SUBADDRESS);
    others.for_each(|it| kept.insert(it.id, it.contents));
    if !kept.view().0.is_empty() {
        parameters.push(Code::ACCESS_TRANSPORT, kept.view().0);
    }
}
