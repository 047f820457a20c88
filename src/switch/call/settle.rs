//! After a stimulus or a timer: each call hears of its legs, and each exchange of dead circuits.

use super::CallControl;
use crate::config::{AccessId, CircuitSet, RelativeCic, SpanId};
use crate::switch::dss1::{Access, State};
use crate::switch::route::{Route, wired_to};
use crate::switch::signal::LegId;

impl CallControl<'_> {
    /// Does whatever the events so far call for.
    #[inline]
    pub fn settle(&mut self, id: SpanId) {
        let calls = &*self.calls;
        // Most messages of a wired call leave nothing to do.
        let is_quiet = calls.access_of(id).is_some_and(Access::is_quiet)
            && calls.groups.get(id).is_some_and(|it| it.is_quiet())
            && calls.spans.get(id).is_some_and(|it| it.is_quiet());
        if !is_quiet {
            self.settle_all(id);
        }
        self.calls.focus = None;
    }

    #[inline(never)]
    fn settle_all(&mut self, first: SpanId) {
        let mut next = Some(first);
        while let Some(id) = next {
            while let Some((leg, event)) = self.calls.media.events.pop_front() {
                self.on_media_event(leg, event);
            }
            self.settle_span(id);
            let media = &mut self.calls.media;
            next = (self.calls.touched.pop().or_else(|| media.changed.pop()))
                .or(media.events.front().map(|(leg, _)| leg.span()));
        }
    }

    fn settle_span(&mut self, id: SpanId) -> Option<()> {
        let access = id.access();
        if let Some(id) = access.filter(|it| {
            self.calls
                .accesses
                .get(*it)
                .is_some_and(|it| !it.is_settled())
        }) {
            self.with_access(id, |access, cx| access.settle(cx));
        }
        loop {
            if let Some((circuit, event)) =
                self.calls.groups.get_mut(id).and_then(|it| it.next_event())
            {
                self.on_event(id, circuit, event);
            } else if let Some((id, (channel, signal))) =
                access.and_then(|id| Some((id, self.calls.accesses.get_mut(id)?.next_signal()?)))
            {
                self.on_signal_of_user(id, channel, signal);
            } else {
                break;
            }
        }
        let state = self.calls.spans.get(id)?;
        if !(state.awaiting_channel | state.awaiting_circuit | state.hearing_tone).is_empty() {
            self.follow_clearing(id);
        }
        self.calls.focus = None;
        let view = self.view(id)?;
        let (blocks, dead) = (view.state.blocks, view.dead());
        let circuits = self.calls.groups.get_mut(id)?;
        if access.is_none() {
            (self.calls.media).set_loops(id, circuits.under_check(), &mut self.output);
        }
        if circuits.want_blocked(blocks.maintenance, blocks.hardware, dead) {
            self.with_group(id, |group, cx| group.reconcile(cx));
        }
        Some(())
    }

    /// For what has waited until a channel or a circuit was cleared.
    fn follow_clearing(&mut self, id: SpanId) -> Option<()> {
        let view = self.view(id)?;
        let (access, state) = (view.access?, view.state);
        let route = Route::of(id, &self.output.indexed.config);
        let to_user = match route {
            // Each attempt of a routed call has this span settle again, so it must not be in vain.
            Route::ByNumber(_) if access.awaits_data_link() => CircuitSet::NONE,
            _ => state.awaiting_channel - access.engaged().renumbered(),
        };
        let from_user = state.awaiting_circuit
            - view
                .circuits
                .map(|it| it.being_released())
                .unwrap_or_default();
        let has_hung_up =
            |it: &RelativeCic| access.state(it.channel()) != State::DisconnectIndication;
        let silent: CircuitSet = state.hearing_tone.iter().filter(has_hung_up).collect();
        self.calls.spans.get_mut(id)?.hearing_tone -= silent;
        for leg in silent.iter().map(|it| LegId::at(id, it)) {
            self.calls.media.play(leg, None, &mut self.output);
        }
        let to_user = to_user.iter().map(|it| LegId::at(id, it));
        for outgoing in to_user.chain(from_user.iter().map(|it| LegId::Isup(id, it))) {
            self.set_waiting(outgoing, false);
            let with_call = match route {
                Route::Wired(_) => wired_to(outgoing),
                Route::ByNumber(_) => outgoing,
            };
            (self.work_on(with_call).into_iter()).for_each(|call| self.forward(call));
        }
        Some(())
    }

    /// A routed call has done something to this leg, so its span must settle too.
    pub(super) fn touch(&mut self, leg: LegId) {
        if !self.calls.touched.contains(&leg.span()) {
            self.calls.touched.push(leg.span());
        }
    }

    pub fn wake_group(&mut self, id: SpanId) -> Option<()> {
        self.wake_handed_over(id);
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
        self.wake_waiting(id);
        self.calls.focus = None;
        self.with_access(id, |access, cx| access.wake(cx))
    }
}
