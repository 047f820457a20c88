//! Where the wiring ties a channel to its circuit: a dead channel blocks the circuit, a call waits
//! for the other end to clear, and a repeat attempt moves both.

use super::CallControl;
use crate::config::{AccessId, ChannelSet, GroupId, Timer};
use crate::identity::Emergency;
use crate::switch::dss1;
use crate::switch::notice::AccessNotice;
use crate::switch::route::{Route, circuit_of, wiring_of};
use crate::switch::signal::{Address, CallId, LegId};
use crate::switch::timer::schedule::TimerOwner;
use crate::wire::cause::{Cause, CauseValue};

impl CallControl<'_> {
    /// Does whatever the events so far call for.
    #[inline]
    pub fn settle(&mut self, id: AccessId) -> Option<()> {
        let group = GroupId::wired_to(id);
        let (access, route) = (self.calls.accesses.get(id)?, self.calls.routes.get(id)?);
        // Most messages leave nothing to do.
        if access.is_quiet() && route.is_quiet() && self.calls.groups.get(group)?.is_quiet() {
            self.calls.focus = None;
            return Some(());
        }
        self.follow_events(id, group)
    }

    #[inline(never)]
    fn follow_events(&mut self, id: AccessId, group: GroupId) -> Option<()> {
        if !self.calls.accesses.get(id)?.is_settled() {
            self.with_access(id, |access, cx| access.settle(cx));
        }
        loop {
            if let Some((circuit, event)) = self.calls.groups.get_mut(group)?.next_event() {
                self.on_event(group, circuit, event);
            } else if let Some((channel, signal)) = self.calls.accesses.get_mut(id)?.next_signal() {
                self.on_signal_of_user(id, channel, signal);
            } else {
                break;
            }
        }
        let route = self.calls.routes.get(id)?;
        let blocks = route.blocks;
        if !(route.awaiting_channel | route.awaiting_circuit).is_empty() {
            self.forward_waiting(id);
        }
        self.calls.focus = None;
        let access = self.output.indexed.config.accesses.get(id)?;
        let dead = (self.calls.accesses.get(id)?).out_of_service(access.wiring.channels());
        let [maintenance, hardware, dead] =
            [blocks.maintenance, blocks.hardware, dead].map(ChannelSet::renumbered);
        if (self.calls.groups.get_mut(group)?).want_blocked(maintenance, hardware, dead) {
            self.with_group(group, |group, cx| group.reconcile(cx));
        }
        Some(())
    }

    /// The calls whose channel, or whose circuit, has become free.
    fn forward_waiting(&mut self, id: AccessId) -> Option<()> {
        let wired = self.wired(id)?;
        let to_user = wired.route.awaiting_channel - wired.access.engaged();
        let from_user = wired.route.awaiting_circuit - wired.group.being_released().renumbered();
        let to_user = to_user.iter().map(|channel| circuit_of(id, channel));
        for leg in to_user.chain(from_user.iter().map(|channel| LegId::Dss1(id, channel))) {
            self.set_waiting(Route::Wired(id).outgoing(leg), false);
            (self.work_on(leg).into_iter()).for_each(|call| self.forward(call));
        }
        Some(())
    }

    /// Whether a call waits for this leg to become free.
    pub(super) fn set_waiting(&mut self, outgoing: LegId, is_waiting: bool) {
        let (id, channel) = wiring_of(outgoing);
        let Some(route) = self.calls.routes.get_mut(id) else {
            return;
        };
        if let LegId::Dss1(..) = outgoing {
            return route.awaiting_channel.set(channel, is_waiting);
        }
        if is_waiting && !route.awaiting_circuit.contains(channel) {
            let clock = self.output.clock();
            route.circuit_timers[channel] = clock.start(Timer::Clearing);
            self.output.wake_by(TimerOwner::Access(id), &clock);
        }
        route.awaiting_circuit.set(channel, is_waiting);
    }

    pub fn wake_group(&mut self, id: GroupId) -> Option<()> {
        for circuit in self.calls.groups.get(id)?.engaged().iter() {
            self.work_on(LegId::Isup(id, circuit));
            self.with_group(id, |group, cx| group.wake_leg(circuit, cx));
        }
        self.calls.focus = None;
        self.with_group(id, |group, cx| group.wake(cx))
    }

    pub fn wake_access(&mut self, id: AccessId) -> Option<()> {
        for channel in self.calls.accesses.get(id)?.engaged().iter() {
            self.work_on(LegId::Dss1(id, channel));
            self.with_access(id, |access, cx| access.wake_leg(channel, cx));
        }
        for channel in self.calls.routes.get(id)?.awaiting_circuit.iter() {
            let (call, clock) = (self.work_on(LegId::Dss1(id, channel)), self.output.clock());
            let expired = self.calls.routes.get_mut(id)?.circuit_timers[channel].expired(&clock);
            self.output.wake_by(TimerOwner::Access(id), &clock);
            if let Some((timer, call)) = expired.zip(call) {
                self.output.notice(id, AccessNotice::Expired(timer));
                match self.calls.accesses.get(id)?.is_exclusive(channel) {
                    true => self.abort(call, CauseValue::REQUESTED_CIRCUIT_NOT_AVAILABLE),
                    false => self.abort(call, CauseValue::NO_CIRCUIT_AVAILABLE),
                }
            }
        }
        self.calls.focus = None;
        self.with_access(id, |access, cx| access.wake(cx))
    }

    /// Q.931 5.7: an incoming call has the channel before a user who is still dialling on it.
    pub(super) fn make_way_for(&mut self, incoming: LegId) {
        if let Some(other) = self.calls.call_on(Route::of(incoming).outgoing(incoming)) {
            let cause = Cause::local(CauseValue::REQUESTED_CIRCUIT_NOT_AVAILABLE);
            self.release(other, cause, Some(incoming));
        }
    }

    pub(super) fn as_route_sees(&mut self, incoming: LegId, address: Address) -> Address {
        match Route::of(incoming).outgoing(incoming) {
            LegId::Dss1(id, _) if address.emergency == Emergency::Yes => (self
                .with_access(id, |_, cx| dss1::among_own_numbers(address, cx)))
            .unwrap_or(address),
            _ => address,
        }
    }

    /// While the user was dialling, the exchange may have gone, or either end been taken out of service.
    pub(super) fn check_wiring(&self, outgoing: LegId) -> Result<(), CauseValue> {
        let (LegId::Isup(..), (id, channel)) = (outgoing, wiring_of(outgoing)) else {
            return Ok(());
        };
        let wired = self.wired(id).filter(|wired| wired.group.has_route());
        let in_service = wired.ok_or(CauseValue::NETWORK_OUT_OF_ORDER)?.in_service();
        (in_service.contains(channel).then_some(()))
            .ok_or(CauseValue::REQUESTED_CIRCUIT_NOT_AVAILABLE)
    }

    /// Q.764 2.8.1.
    pub(super) fn repeat(&mut self, call: CallId) -> Option<()> {
        let (id, from) = wiring_of(self.calls.table[call].incoming?);
        match self.wired(id)?.select_again(from) {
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
