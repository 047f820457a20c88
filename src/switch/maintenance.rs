//! The operator's commands: blocking, resets, and a stop.

use super::call::{Clearing, MaintenanceCommand};
use super::output::Phase;
use super::sigtran::AspState;
use super::timer::Time;
use super::{Actions, Engine};
use crate::config::{CircuitSet, LinkId, RelativeCic, SpanId};

impl Engine {
    pub fn command(
        &mut self,
        id: SpanId,
        command: MaintenanceCommand<RelativeCic>,
        now: Time,
        actions: &mut Actions,
    ) {
        self.run(now, actions, |output, owners| {
            (owners.calls).stimulate(id, output, |it| it.command(id, command));
        });
    }

    /// A blocked link keeps its associations, but its ASPs are down.
    pub fn block_link(&mut self, id: LinkId, is_blocked: bool, now: Time, actions: &mut Actions) {
        self.run(now, actions, |output, _| {
            if let Some(link) = output.network.links.get_mut(id) {
                link.is_blocked = is_blocked;
                output.network.has_changed = true;
            }
        });
    }

    /// The first step of a stop: only emergency calls are let in. Relays hold none, so they carry on.
    /// With `hands_over`, the later steps leave answered calls as they are.
    pub fn drain(&mut self, hands_over: bool) {
        self.network.hands_over = hands_over;
        self.network.phase = self.network.phase.max(Phase::Draining);
    }

    /// A call counts until its connections are deleted.
    pub fn has_calls(&self) -> bool {
        let media = &self.owners.calls.media;
        (self.spans()).any(|(id, span)| {
            !self
                .awaited(id, span.engaged() | media.in_use(id))
                .is_empty()
        })
    }

    pub fn has_emergency_calls(&self) -> bool {
        let calls = &self.owners.calls;
        (self.spans()).any(|(id, span)| {
            !calls
                .emergency_calls(id, self.awaited(id, span.engaged()))
                .is_empty()
        })
    }

    /// Those of these places whose calls a stop has to see to their end.
    fn awaited(&self, id: SpanId, places: CircuitSet) -> CircuitSet {
        match self.network.hands_over {
            true => places - self.owners.calls.answered(id, places),
            false => places,
        }
    }

    /// The second step, for the calls that have not ended in time.
    pub fn clear_calls(&mut self, which: Clearing, now: Time, actions: &mut Actions) {
        self.run(now, actions, |output, owners| {
            for (id, _) in output.indexed.spans() {
                owners.calls.stimulate(id, output, |it| it.clear(id, which));
            }
        });
    }

    /// The last step: every ASP goes inactive and then down, so that peers move their traffic at once.
    pub fn leave(&mut self, now: Time, actions: &mut Actions) {
        self.run(now, actions, |output, _| {
            output.network.phase = Phase::Leaving;
            output.network.has_changed = true;
        });
    }

    pub fn has_left(&self) -> bool {
        self.network
            .links
            .values()
            .all(|link| link.adaptation.state() == AspState::Down)
    }
}
