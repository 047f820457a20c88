//! Answered calls that outlive the engine: giving them as data, and taking them back.
//!
//! A span whose calls may be in the store is silent until it has them. Only then are its other
//! circuits reset, and each restored call is audited by the procedures that follow any outage.

use super::call::AnsweredCall;
use super::notice::RecoveryNotice;
use super::route::Recovery;
use super::signal::CallId;
use super::timer::Time;
use super::trunk::Reachability;
use super::{Actions, Engine};
use crate::config::SpanId;

impl Engine {
    /// For a new engine, before any event. Each span then reports [`RecoveryNotice::Awaits`] when its
    /// traffic is ours, and waits for [`Engine::resume`].
    pub fn recover(&mut self, now: Time, actions: &mut Actions) {
        self.network.has_recovery = true;
        let all = Vec::from_iter(self.indexed.spans().map(|(id, _)| id));
        self.hand_over(&all, now, actions);
    }

    /// Forgets the calls of these spans without a word, and asks for them again.
    pub fn hand_over(&mut self, spans: &[SpanId], now: Time, actions: &mut Actions) {
        self.run(now, actions, |output, owners| {
            for &id in spans {
                owners.calls.stimulate(id, output, |it| it.hand_over(id));
                output.network.pending_spans.push(id);
            }
        });
    }

    /// `None` if the call is not, or no longer, an answered one.
    pub fn answered_call(&self, id: CallId, now: Time) -> Option<AnsweredCall> {
        self.owners.calls.answered_call(id, now)
    }

    /// `None` if it does not fit: a bearer has another call, is blocked, or no longer waits.
    pub fn restore(
        &mut self,
        call: &AnsweredCall,
        now: Time,
        actions: &mut Actions,
    ) -> Option<CallId> {
        let mut id = None;
        self.run(now, actions, |output, owners| {
            (owners.calls).guard(call.legs[0].id.span(), output, |it| id = it.restore(call));
        });
        id
    }

    /// No more calls will be restored to these spans.
    pub fn resume(&mut self, spans: &[SpanId], now: Time, actions: &mut Actions) {
        self.run(now, actions, |output, owners| {
            for &id in spans {
                let state = owners.calls.spans.get_mut(id);
                if let Some(state) = state.filter(|it| it.recovery == Recovery::Requested) {
                    // Its legs have been told of no path yet.
                    (state.recovery, state.reachability) =
                        (Recovery::Done, [Reachability::Lost; 2]);
                    output.network.pending_spans.push(id);
                    output.recovery(id, RecoveryNotice::Resumed);
                }
            }
        });
    }
}
