//! What an operator can do to a span, and the containment of a defect of our own.

use super::table::Call;
use super::{CallControl, Calls, Equipment};
use crate::config::{CircuitSet, RelativeCic, SmallSet, SpanId, Timer};
use crate::switch::notice::{Alarm, PortNotice};
use crate::switch::route::{Blocks, Route};
use crate::switch::signal::{CallId, LegId};
use crate::switch::timer::schedule::TimerOwner;
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::q931::Channel;

/// Channels and circuits that the span does not have are left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MaintenanceCommand<M = Channel> {
    Block(Blocks<M>),
    /// Also puts back in service a channel whose RESTART the user never acknowledges.
    Unblock(SmallSet<M>),
    /// Resets the circuits, restarts the channels and clears the endpoints, which ends their calls.
    Reset(SmallSet<M>),
    /// Asks the exchange how it sees these circuits, and corrects any difference.
    Query(SmallSet<M>),
}

#[cfg(any(test, fuzzing))]
impl<M: crate::config::Member> MaintenanceCommand<M> {
    pub fn renumbered<N: crate::config::Member>(self) -> MaintenanceCommand<N> {
        match self {
            Self::Block(blocks) => MaintenanceCommand::Block(blocks.renumbered()),
            Self::Unblock(set) => MaintenanceCommand::Unblock(set.renumbered()),
            Self::Reset(set) => MaintenanceCommand::Reset(set.renumbered()),
            Self::Query(set) => MaintenanceCommand::Query(set.renumbered()),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Clearing {
    All,
    AllButEmergency,
}

impl Calls {
    /// A wired channel and its circuit have different calls only for a moment.
    pub(super) fn calls_at(
        &self,
        id: SpanId,
        place: RelativeCic,
    ) -> impl Iterator<Item = (LegId, CallId)> + use<> {
        let on_channel = matches!(id, SpanId::Access(_)).then(|| LegId::at(id, place));
        let legs = [on_channel, Some(LegId::Isup(id, place))];
        legs.map(|leg| leg.zip(self.call_on(leg?)))
            .into_iter()
            .flatten()
    }

    pub fn emergency_calls(&self, id: SpanId, among: CircuitSet) -> CircuitSet {
        self.with_call(id, among, Call::is_emergency)
    }

    pub(super) fn with_call(
        &self,
        id: SpanId,
        among: CircuitSet,
        is_such: impl Fn(&Call) -> bool,
    ) -> CircuitSet {
        let has_one = |it: &_| (self.calls_at(id, *it)).any(|(_, call)| is_such(&self.table[call]));
        among.iter().filter(has_one).collect()
    }
}

impl CallControl<'_> {
    pub fn command(&mut self, id: SpanId, command: MaintenanceCommand<RelativeCic>) -> Option<()> {
        let equipped = self.output.indexed.equipped(id);
        let (state, group) = (self.calls.spans.get_mut(id)?, self.calls.groups.get_mut(id));
        match command {
            MaintenanceCommand::Block(more) => {
                let failed = (more.hardware & equipped) - state.blocks.hardware;
                state.blocks.add(more.within(equipped));
                match group {
                    Some(group) => group.fail(failed),
                    None => self.clear_at(id, failed),
                }
            }
            MaintenanceCommand::Unblock(places) => {
                let were_blocked = state.blocks.all().renumbered();
                state.blocks = state.blocks.within(equipped - places);
                group
                    .into_iter()
                    .for_each(|it| it.repair(places & equipped));
                if let SpanId::Access(id) = id {
                    let access = self
                        .calls
                        .accesses
                        .get_mut(id)
                        .filter(|it| it.has_data_link())?;
                    access.waive_restart((places & equipped).renumbered(), were_blocked);
                }
            }
            MaintenanceCommand::Reset(places) => {
                let places = places & equipped;
                self.drop_calls(id, places);
                self.with_group(id, |it, _| it.reset_by_operator(places));
                if let SpanId::Access(id) = id {
                    self.with_access(id, |access, cx| access.restart(places.renumbered(), cx));
                }
                self.calls.media.reset(id, places, &mut self.output);
            }
            MaintenanceCommand::Query(places) => group?.query(places & equipped),
        }
        Some(())
    }

    /// Clears the calls by the normal release procedure.
    pub fn clear(&mut self, id: SpanId, which: Clearing) {
        let mut places = self.view(id).map(|it| it.busy()).unwrap_or_default();
        if self.output.network.hands_over {
            places -= self.calls.answered(id, places);
        }
        if which == Clearing::AllButEmergency {
            places -= self.calls.emergency_calls(id, places);
        }
        self.clear_at(id, places);
    }

    pub fn clear_at(&mut self, id: SpanId, places: CircuitSet) {
        for place in places.iter() {
            for (_, call) in self.calls.calls_at(id, place) {
                self.abort(call, CauseValue::TEMPORARY_FAILURE);
            }
        }
    }

    /// Ends the calls with no word on these bearers. The other leg of a routed call is released.
    fn drop_calls(&mut self, id: SpanId, places: CircuitSet) {
        let cause = CauseValue::TEMPORARY_FAILURE;
        for place in places.iter() {
            for (leg, call) in self.calls.calls_at(id, place) {
                match self.calls.table[call].route {
                    Route::Wired(_) => self.end(call, cause, None),
                    Route::ByNumber(_) => self.release(call, Cause::local(cause), Some(leg)),
                }
            }
        }
    }

    /// Forgets all but the operator's blocking, with no word to this span's far end or to its media
    /// gateway: they are another instance's now.
    pub fn start_afresh(&mut self, id: SpanId) -> Option<()> {
        self.calls.media.set_ours(id, false, &mut self.output);
        self.drop_calls(id, self.output.indexed.equipped(id));
        let state = self.calls.spans.remove(id)?;
        let mut fresh = Equipment::new(id, self.output.indexed, state.blocks);
        (fresh.state, fresh.endpoints) = (state, None);
        self.calls.install(id, fresh);
        Some(())
    }

    /// After work that broke off. Only the leg that it was about is given up, if there was one.
    pub(super) fn contain_fault(&mut self, id: SpanId) {
        let leg = self.calls.focus.take();
        let alarm = PortNotice::Alarm(Alarm::InternalFault, leg.map(LegId::bearer));
        self.output.notice(id.port(), alarm);
        leg.map(|leg| self.command(id, MaintenanceCommand::Reset(leg.place().into())));
        // It may have been a wake-up, and not have come to every timer.
        let clock = self.output.clock();
        clock.start(Timer::Seizure);
        self.output.wake_by(TimerOwner::Circuits(id), &clock);
        if let SpanId::Access(id) = id {
            self.output.wake_by(TimerOwner::Access(id), &clock);
        }
        self.settle(id);
    }

    /// When even that has broken off. It runs none of this span's own code.
    pub(super) fn replace_equipment(&mut self, id: SpanId) -> Option<()> {
        let mut others = Vec::new();
        for place in self.output.indexed.equipped(id).iter() {
            for (_, call) in self.calls.calls_at(id, place) {
                let legs = [
                    self.calls.table[call].incoming,
                    self.calls.table[call].routing.taken,
                ];
                others.extend(legs.into_iter().flatten().filter(|it| it.span() != id));
                self.calls.table.remove(call);
            }
        }
        others.iter().for_each(|leg| self.calls.attach(*leg, None));
        let mut fresh = Equipment::new(id, self.output.indexed, self.calls.spans.get(id)?.blocks);
        fresh.endpoints = None;
        self.calls.install(id, fresh);
        self.output.network.pending_spans.push(id);
        self.output.network.has_changed = true;
        self.calls
            .media
            .reset(id, CircuitSet::ALL, &mut self.output);
        for leg in others {
            self.command(leg.span(), MaintenanceCommand::Reset(leg.place().into()));
            self.touch(leg);
        }
        Some(())
    }
}
