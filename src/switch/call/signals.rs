//! The life of a call, whatever its legs are.

use super::CallControl;
use super::table::Call;
use crate::switch::notice::{Ending, Outcome, PortNotice, Tone};
use crate::switch::output::Output;
use crate::switch::route::{Route, wired_to};
use crate::switch::signal::{Bearer, CallId, Direction, LegId, Signal, WithRelease};
use crate::wire::cause::{Cause, CauseValue};

impl CallControl<'_> {
    pub(super) fn on_signal(&mut self, from: LegId, signal: Signal<'_>) {
        let Some(id) = (self.work_on(from)).filter(|_| !matches!(signal, Signal::Seize)) else {
            return self.on_seizure(from, signal);
        };
        let call = &mut self.calls.table[id];
        let is_routed = matches!(call.route, Route::ByNumber(_));
        match (signal, call.incoming, call.outgoing) {
            (Signal::Address | Signal::InvalidAddress(_), ..) if call.routing.is_deflected => {}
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
            (Signal::Retry, ..) if is_routed => self.try_again(id, None),
            (Signal::Retry, ..) => {
                call.outgoing = None;
                self.calls.attach(from, None);
                self.repeat_wired(id);
            }
            (
                Signal::Release(cause)
                | Signal::ReleaseWith(cause, _)
                | Signal::ReleaseInTransit(cause, _),
                _,
                outgoing,
            ) if is_routed
                && outgoing == Some(from)
                && self.may_overflow(id, from, cause.value) =>
            {
                self.try_again(id, Some(cause))
            }
            (Signal::Release(cause), ..) => self.release(id, cause, Some(from)),
            (Signal::ReleaseWith(cause, with), ..) => {
                self.release_with(id, cause, Some(from), with)
            }
            (Signal::ReleaseInTransit(cause, _), incoming, outgoing) => {
                self.end(id, cause.value, None);
                let other = if incoming == Some(from) {
                    outgoing
                } else {
                    incoming
                };
                other.into_iter().for_each(|leg| self.signal(leg, signal));
            }
            (_, Some(incoming), Some(outgoing)) => {
                let mut signal = signal;
                if is_routed {
                    self.touch(if from == incoming { outgoing } else { incoming });
                    if from == outgoing {
                        signal = self.follow_backward(id, [incoming, outgoing], signal);
                    }
                }
                self.signal(if from == incoming { outgoing } else { incoming }, signal);
                if let Signal::Answer(_) = signal {
                    let call = &mut self.calls.table[id];
                    (call.outcome, call.since) = (Outcome::Answered, self.output.now);
                    call.notice(PortNotice::Answered(id), &mut self.output);
                }
            }
            _ => {}
        }
    }

    /// No other signal means anything on a leg without a call.
    fn on_seizure(&mut self, leg: LegId, signal: Signal<'_>) {
        let Signal::Seize = signal else {
            return;
        };
        let route = Route::of(leg.span(), &self.output.indexed.config);
        let mut displaced = None;
        match route {
            Route::Wired(_) => self.make_way_for(leg),
            Route::ByNumber(_) => displaced = self.displace(leg),
        }
        let id = self.begin(Call::new(route, Direction::Incoming, self.output.now), leg);
        self.on_address(id, leg);
        self.resume(displaced);
    }

    pub(super) fn begin(&mut self, mut call: Call, incoming: LegId) -> CallId {
        call.incoming = Some(incoming);
        let id = self.calls.table.insert(call);
        self.calls.attach(incoming, Some(id));
        self.work_on(incoming);
        self.calls.table[id].notice(PortNotice::Began(id, incoming), &mut self.output);
        id
    }

    fn on_address(&mut self, id: CallId, incoming: LegId) {
        let Some(address) = self.address_on(incoming) else {
            return;
        };
        let address = match self.calls.table[id].route {
            Route::Wired(access) => self.as_access_sees(access, incoming, address),
            Route::ByNumber(_) => {
                // The first digit ends the dial tone.
                if self.calls.table[id].called().is_empty() {
                    self.calls.media.play(incoming, None, &mut self.output);
                }
                address
            }
        };
        let call = &mut self.calls.table[id];
        call.note(address);
        match call.admit(&mut self.calls.spans, &mut self.output) {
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
        let outcome = match call.route {
            Route::Wired(_) => self.with_setup(incoming, |this, setup| {
                this.offer_wired(id, incoming, setup)
            }),
            Route::ByNumber(_) => {
                self.touch(incoming);
                self.with_setup(incoming, |this, setup| {
                    this.offer_routed(id, incoming, setup)
                })
            }
        };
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
        self.release_with(id, cause, from, WithRelease::default());
    }

    fn release_with(
        &mut self,
        id: CallId,
        cause: Cause,
        from: Option<LegId>,
        with: WithRelease<'_>,
    ) {
        let [incoming, outgoing] = self.calls.table[id].legs();
        let is_heard = matches!(self.calls.table[id].route, Route::ByNumber(_)) && from != incoming;
        let tone = is_heard.then(|| self.tone_for(id, cause.value)).flatten();
        self.end(id, cause.value, tone);
        // A user hears first.
        let legs = [incoming.min(outgoing), incoming.max(outgoing)].into_iter();
        for leg in legs.filter(|leg| *leg != from).flatten() {
            let has_tone = tone.is_some() && Some(leg) == incoming;
            let with = WithRelease { has_tone, ..with };
            self.signal(leg, Signal::ReleaseWith(cause.interworked(), with));
        }
    }

    /// The legs finish their clearing on their own. `tone` is for the caller to hear meanwhile.
    pub(super) fn end(&mut self, id: CallId, cause: CauseValue, tone: Option<Tone>) {
        let [Some(incoming), outgoing] = self.calls.table[id].legs() else {
            return;
        };
        self.output.call = Some(id);
        match self.calls.table[id].route {
            Route::Wired(_) if outgoing.is_some() => {}
            Route::Wired(_) => self.set_waiting(wired_to(incoming), false),
            Route::ByNumber(_) => {
                self.disconnect(incoming, tone);
                self.leave_bearer(id);
            }
        }
        // The record of a call that never left names its caller, too.
        if let (LegId::Dss1(access, channel), None) = (incoming, outgoing) {
            self.with_access(access, |access, cx| access.screen_caller(channel, cx));
        }
        for leg in outgoing.into_iter().chain([incoming]) {
            self.calls.attach(leg, None);
        }
        self.calls.table.remove(id);
        let place = Some((id, incoming.bearer()));
        self.calls.table[id].note_end(place, cause, &mut self.output);
    }
}

impl Call {
    pub fn notice(&self, notice: PortNotice, output: &mut Output<'_>) {
        output.notice(self.route.origin(), notice);
    }

    pub fn note_sent(&mut self, outgoing: LegId, output: &mut Output<'_>) {
        self.outgoing = Some(outgoing);
        let is_first =
            std::mem::replace(&mut self.outcome, Outcome::Unanswered) == Outcome::Refused;
        if is_first && self.is_emergency() {
            self.notice(PortNotice::Emergency(Ok(())), output);
        }
    }

    pub fn note_refused(&self, cause: CauseValue, output: &mut Output<'_>) {
        // A caller who hangs up while the call waits has not been refused.
        if self.is_emergency() && cause != CauseValue::NORMAL_CLEARING {
            self.notice(PortNotice::Emergency(Err(cause)), output);
        }
    }

    pub fn note_end(
        &self,
        place: Option<(CallId, Bearer)>,
        cause: CauseValue,
        output: &mut Output<'_>,
    ) {
        if self.outcome == Outcome::Refused {
            self.note_refused(cause, output);
        }
        self.notice(PortNotice::Ended(self.ending(place, cause)), output);
    }

    /// What would be reported if it were cleared now.
    pub fn so_far(&self, id: CallId) -> Ending {
        let place = self.incoming.map(|leg| (id, leg.bearer()));
        self.ending(place, CauseValue::NORMAL_CLEARING)
    }

    fn ending(&self, place: Option<(CallId, Bearer)>, cause: CauseValue) -> Ending {
        let (call, bearer) = place.unzip();
        Ending {
            call,
            bearer,
            routed: matches!(self.route, Route::ByNumber(_)).then_some(self.routing.summary),
            direction: self.direction,
            outcome: self.outcome,
            cause,
            called: self.called(),
        }
    }
}
