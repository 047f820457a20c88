//! The life of a call, whatever its legs are.

use super::CallControl;
use super::table::Call;
use crate::switch::notice::{AccessNotice, Ending, Outcome};
use crate::switch::output::Output;
use crate::switch::route::{Route, wiring_of};
use crate::switch::signal::{Attempt, CallId, Direction, LegId, Signal};
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::q931::Channel;

impl CallControl<'_> {
    pub(super) fn on_signal(&mut self, from: LegId, signal: Signal<'_>) {
        let Some(id) = (self.work_on(from)).filter(|_| !matches!(signal, Signal::Seize)) else {
            return self.on_seizure(from, signal);
        };
        let call = &mut self.calls.table[id];
        match (signal, call.incoming, call.outgoing) {
            (Signal::Address, ..) => self.on_address(id, from),
            // Whatever else the caller presses, the emergency call is on its way.
            (Signal::InvalidAddress(_), _, Some(_)) if call.is_emergency() => {}
            (Signal::InvalidAddress(cause), ..) => self.abort(id, cause),
            (Signal::InformationRequest(request), Some(incoming), _) => {
                let iam = self.calls.stored_on(incoming).map(std::mem::take);
                let iam = iam.unwrap_or_default();
                self.signal(from, Signal::Information(request, &iam));
                self.calls.return_stored(incoming, iam);
            }
            (Signal::Retry, ..) => {
                call.outgoing = None;
                self.calls.attach(from, None);
                self.repeat(id);
            }
            (Signal::Release(cause), ..) => self.release(id, cause, Some(from)),
            (_, Some(incoming), Some(outgoing)) => {
                self.signal(if from == incoming { outgoing } else { incoming }, signal);
                if let Signal::Answer(_) = signal {
                    let call = &mut self.calls.table[id];
                    call.outcome = Outcome::Answered;
                    call.notice(AccessNotice::Answered(id), &mut self.output);
                }
            }
            _ => {}
        }
    }

    /// No other signal means anything on a leg without a call.
    fn on_seizure(&mut self, leg: LegId, signal: Signal<'_>) {
        if let Signal::Seize = signal {
            self.make_way_for(leg);
            let id = self.begin(Call::new(Route::of(leg), Direction::Incoming), leg);
            self.on_address(id, leg);
        }
    }

    pub(super) fn begin(&mut self, mut call: Call, incoming: LegId) -> CallId {
        call.incoming = Some(incoming);
        let id = self.calls.table.insert(call);
        self.calls.attach(incoming, Some(id));
        self.work_on(incoming);
        let call = &self.calls.table[id];
        let began = AccessNotice::Began(id, wiring_of(incoming).1, call.direction);
        call.notice(began, &mut self.output);
        id
    }

    fn on_address(&mut self, id: CallId, incoming: LegId) {
        let Some(address) = self.address_on(incoming) else {
            return;
        };
        let address = self.as_route_sees(incoming, address);
        let call = &mut self.calls.table[id];
        call.note(address);
        match call.admit(&mut self.calls.routes, &mut self.output) {
            Ok(()) => self.forward(id),
            Err(cause) => self.abort(id, cause),
        }
    }

    /// Sends on what the caller has given: the set-up as soon as it is ready, and then digits.
    pub(super) fn forward(&mut self, id: CallId) {
        let call = &self.calls.table[id];
        let (address, outgoing) = (call.address, call.outgoing);
        let (Some(incoming), None) = (call.incoming, outgoing) else {
            return (outgoing.into_iter()).for_each(|it| self.signal(it, Signal::Digits(&address)));
        };
        let outgoing = call.route.outgoing(incoming);
        let outcome = self.with_setup(incoming, |this, setup| {
            this.check_wiring(outgoing)?;
            let attempt = this.set_up(outgoing, setup, &address)?;
            if attempt == Attempt::Sent {
                this.calls.attach(outgoing, Some(id));
                this.calls.table[id].note_sent(outgoing, &mut this.output);
            }
            this.set_waiting(outgoing, attempt == Attempt::AwaitsBearer);
            this.signal(incoming, Signal::Attempted(attempt));
            Ok(())
        });
        if let Err(cause) = outcome {
            self.abort(id, cause);
        }
    }

    /// Releases both legs, for a reason that arose between them.
    pub(super) fn abort(&mut self, id: CallId, cause: CauseValue) {
        self.release(id, Cause::local(cause), None);
    }

    /// `from` is the leg that has released already.
    pub(super) fn release(&mut self, id: CallId, cause: Cause, from: Option<LegId>) {
        let [incoming, outgoing] = self.calls.table[id].legs();
        self.end(id, cause.value);
        // A user hears first.
        let legs = [incoming.min(outgoing), incoming.max(outgoing)].into_iter();
        for leg in legs.filter(|leg| *leg != from).flatten() {
            self.signal(leg, Signal::Release(cause.interworked()));
        }
    }

    /// The legs finish their clearing on their own.
    pub(super) fn end(&mut self, id: CallId, cause: CauseValue) {
        let [Some(incoming), outgoing] = self.calls.table[id].legs() else {
            return;
        };
        self.output.call = Some(id);
        if outgoing.is_none() {
            self.set_waiting(self.calls.table[id].route.outgoing(incoming), false);
        }
        // The record of a call that never left names its caller, too.
        if let (LegId::Dss1(access, channel), None) = (incoming, outgoing) {
            self.with_access(access, |access, cx| access.screen_caller(channel, cx));
        }
        for leg in outgoing.into_iter().chain([incoming]) {
            self.calls.attach(leg, None);
        }
        self.calls.table.remove(id);
        let place = Some((id, wiring_of(incoming).1));
        self.calls.table[id].note_end(place, cause, &mut self.output);
    }
}

impl Call {
    fn notice(&self, notice: AccessNotice, output: &mut Output<'_>) {
        let Route::Wired(access) = self.route;
        output.notice(access, notice);
    }

    fn note_sent(&mut self, outgoing: LegId, output: &mut Output<'_>) {
        self.outgoing = Some(outgoing);
        let is_first =
            std::mem::replace(&mut self.outcome, Outcome::Unanswered) == Outcome::Refused;
        if is_first && self.is_emergency() {
            self.notice(AccessNotice::Emergency(Ok(())), output);
        }
    }

    pub fn note_refused(&self, cause: CauseValue, output: &mut Output<'_>) {
        // A caller who hangs up while the call waits has not been refused.
        if self.is_emergency() && cause != CauseValue::NORMAL_CLEARING {
            self.notice(AccessNotice::Emergency(Err(cause)), output);
        }
    }

    pub fn note_end(
        &self,
        place: Option<(CallId, Channel)>,
        cause: CauseValue,
        output: &mut Output<'_>,
    ) {
        if self.outcome == Outcome::Refused {
            self.note_refused(cause, output);
        }
        let (call, channel) = place.unzip();
        let ending = Ending {
            call,
            channel,
            direction: self.direction,
            outcome: self.outcome,
            cause,
            called: self.called,
        };
        self.notice(AccessNotice::Ended(ending), output);
    }
}
