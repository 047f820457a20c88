//! Where the wiring ties a channel to its circuit: a call waits for the other end to clear, and a
//! repeat attempt moves both.

use super::CallControl;
use crate::config::{AccessId, Config, RelativeCic, SpanId, Timer};
use crate::identity::Emergency;
use crate::switch::dss1;
use crate::switch::notice::PortNotice;
use crate::switch::route::wired_to;
use crate::switch::signal::{Address, Attempt, CallId, LegId, Setup, Signal};
use crate::switch::timer::schedule::TimerOwner;
use crate::wire::cause::{Cause, CauseValue};

/// Whether we would win a dual seizure of the circuit at this place.
pub(super) fn controls(id: AccessId, config: &Config) -> impl Fn(RelativeCic) -> bool {
    move |place| {
        let wiring = config.accesses.get(id).and_then(|it| it.wiring());
        let circuit =
            wiring.and_then(|it| config.trunks.get(it.trunk).zip(it.cic(place.channel())));
        circuit.is_some_and(|(trunk, cic)| trunk.relation.controls(cic))
    }
}

impl CallControl<'_> {
    pub(super) fn offer_wired(
        &mut self,
        id: CallId,
        incoming: LegId,
        setup: &Setup,
    ) -> Result<(), CauseValue> {
        let (outgoing, address) = (wired_to(incoming), self.calls.table[id].address);
        self.check_wiring(outgoing)?;
        let attempt = self.set_up(outgoing, setup, &address)?;
        if attempt == Attempt::Sent {
            self.calls.attach(outgoing, Some(id));
            self.calls.table[id].note_sent(outgoing, &mut self.output);
        }
        self.set_waiting(outgoing, attempt == Attempt::AwaitsBearer);
        self.signal(incoming, Signal::Attempted(attempt));
        Ok(())
    }

    /// While the user was dialling, the exchange may have gone, or either end been taken out of service.
    fn check_wiring(&self, outgoing: LegId) -> Result<(), CauseValue> {
        let LegId::Isup(span, place) = outgoing else {
            return Ok(());
        };
        let view = self
            .view(span)
            .filter(|it| it.circuits.is_some_and(|it| it.has_route()));
        let in_service = view.ok_or(CauseValue::NETWORK_OUT_OF_ORDER)?.in_service();
        (in_service.contains(place).then_some(()))
            .ok_or(CauseValue::REQUESTED_CIRCUIT_NOT_AVAILABLE)
    }

    /// Whether a call waits for this leg to become free.
    pub(super) fn set_waiting(&mut self, outgoing: LegId, is_waiting: bool) {
        let (span, place) = (outgoing.span(), outgoing.place());
        let (SpanId::Access(id), Some(state)) = (span, self.calls.spans.get_mut(span)) else {
            return;
        };
        if let LegId::Dss1(..) = outgoing {
            return state.awaiting_channel.set(place, is_waiting);
        }
        if is_waiting && !state.awaiting_circuit.contains(place) {
            let clock = self.output.clock();
            state.circuit_timers[place] = clock.start(Timer::Clearing);
            self.output.wake_by(TimerOwner::Access(id), &clock);
        }
        state.awaiting_circuit.set(place, is_waiting);
    }

    pub(super) fn wake_waiting(&mut self, id: AccessId) -> Option<()> {
        let span = SpanId::Access(id);
        for place in self.calls.spans.get(span)?.awaiting_circuit.iter() {
            let (call, clock) = (self.work_on(LegId::at(span, place)), self.output.clock());
            let expired = self.calls.spans.get_mut(span)?.circuit_timers[place].expired(&clock);
            self.output.wake_by(TimerOwner::Access(id), &clock);
            if let Some((timer, call)) = expired.zip(call) {
                self.output.notice(id, PortNotice::Expired(timer));
                match self.calls.accesses.get(id)?.is_exclusive(place.channel()) {
                    true => self.abort(call, CauseValue::REQUESTED_CIRCUIT_NOT_AVAILABLE),
                    false => self.abort(call, CauseValue::NO_CIRCUIT_AVAILABLE),
                }
            }
        }
        Some(())
    }

    /// Q.931 5.7: an incoming call has the channel before a user who is still dialling on it.
    pub(super) fn make_way_for(&mut self, incoming: LegId) {
        if let Some(other) = self.calls.call_on(wired_to(incoming)) {
            let cause = Cause::local(CauseValue::REQUESTED_CIRCUIT_NOT_AVAILABLE);
            self.release(other, cause, Some(incoming));
        }
    }

    pub(super) fn as_access_sees(
        &mut self,
        id: AccessId,
        incoming: LegId,
        address: Address,
    ) -> Address {
        let is_in_doubt =
            matches!(incoming, LegId::Isup(..)) && address.emergency == Emergency::Yes;
        let seen =
            is_in_doubt.then(|| self.with_access(id, |_, cx| dss1::among_own_numbers(address, cx)));
        seen.flatten().unwrap_or(address)
    }

    /// Q.764 2.8.1.
    pub(super) fn repeat_wired(&mut self, call: CallId) -> Option<()> {
        let LegId::Dss1(id, from) = self.calls.table[call].incoming? else {
            return None;
        };
        let is_controlled = controls(id, &self.output.indexed.config);
        match self
            .view(SpanId::Access(id))?
            .select_again(from, is_controlled)
        {
            Ok(to) => {
                self.calls.accesses.get_mut(id)?.move_leg(from, to);
                self.calls.table[call].incoming = Some(LegId::Dss1(id, to));
                self.work_on(LegId::Dss1(id, to));
                self.forward(call);
            }
            Err(cause) => {
                self.calls.table[call].note_refused(cause, &mut self.output);
                self.abort(call, cause);
            }
        }
        Some(())
    }
}
