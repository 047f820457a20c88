//! What comes from the ISUP legs.

use super::CallControl;
use crate::config::{RelativeCic, SpanId};
use crate::switch::isup::{Event, State};
use crate::switch::signal::{LegId, Signal};
use crate::switch::stored::Stored;
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::isup::{Message, MessageType, Parameters};

impl CallControl<'_> {
    /// A message for one circuit.
    pub fn receive_isup(&mut self, id: SpanId, circuit: RelativeCic, message: &Message<'_>) {
        self.work_on(LegId::Isup(id, circuit));
        let group = self.calls.groups.get_mut(id);
        if let Some(held) = group.and_then(|group| group.end_of_segments(circuit, message)) {
            self.receive_held(id, circuit, held);
            if message.kind == MessageType::SGM {
                return;
            }
        }
        let signal = self.with_group(id, |group, cx| {
            match group.hold_for_segment(circuit, message, cx) {
                true => None,
                false => group.receive(circuit, message, cx),
            }
        });
        if let Some(signal) = signal.flatten() {
            self.on_signal(LegId::Isup(id, circuit), signal);
        }
    }

    /// A backward message that has waited for its segment.
    fn receive_held(&mut self, id: SpanId, circuit: RelativeCic, held: Stored) {
        let message = held.message();
        let signal = (message.as_ref())
            .and_then(|it| self.with_group(id, |span, cx| span.receive(circuit, it, cx))?);
        if let Some(signal) = signal {
            self.on_signal(LegId::Isup(id, circuit), signal);
        }
        self.calls.return_stored(LegId::Isup(id, circuit), held);
    }

    /// A message that the trunk's agreement does not let in, so that its call is to be released.
    pub fn refuse_isup(&mut self, id: SpanId, circuit: RelativeCic, message: &Message<'_>) {
        let is_new = message.kind == MessageType::IAM;
        if is_new {
            self.receive_isup(id, circuit, &message.with_optional(Parameters::default()));
        }
        self.with_group(id, |group, cx| {
            // Where it lost a dual seizure, the call on the circuit is our own.
            if !is_new || group.state(circuit) == State::IamReceived {
                group.give_up(circuit, CauseValue::CALL_REJECTED, cx);
            }
        });
    }

    pub(super) fn on_event(&mut self, id: SpanId, circuit: RelativeCic, event: Event) {
        let leg = LegId::Isup(id, circuit);
        self.work_on(leg);
        match event {
            Event::Signal(signal) => self.on_signal(leg, signal),
            Event::SegmentMissed => {
                let held = self.calls.stored_on(leg).map(std::mem::take);
                self.receive_held(id, circuit, held.unwrap_or_default());
            }
            Event::Blocked => {
                let cause = Cause::local(CauseValue::NORMAL_UNSPECIFIED);
                self.signal(leg, Signal::Release(cause));
                self.on_signal(leg, Signal::Retry);
            }
        }
    }
}
