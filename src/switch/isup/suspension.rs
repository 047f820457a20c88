//! Suspend and resume (Q.764 2.4; Q.733 4 for the kind that a user begins), and hold (Q.733.2).

use super::{CircuitSpan, Context, State};
use crate::config::{RelativeCic, Timer};
use crate::switch::signal::Signal;
use crate::wire::isup::{EventKind, Initiator, Message, MessageType as M, Parameters};

impl CircuitSpan {
    pub fn on_suspension(&mut self, circuit: RelativeCic, message: &Message<'_>, cx: &Context<'_>) {
        let initiator = Initiator::parse(message.fixed);
        let timer = match initiator {
            Initiator::Subscriber => Timer::T2,
            Initiator::Network => Timer::T6,
        };
        let countdown = &mut self.legs[circuit].timer;
        let event = match (message.kind, countdown.running()) {
            (M::SUS, None) => {
                *countdown = cx.clock.start(timer);
                Signal::Suspend
            }
            (M::RES, Some(running)) if running == timer => {
                countdown.stop();
                Signal::Resume
            }
            _ => return,
        };
        // The network's kind is an analogue user's clear-back, which DSS1 has no word for.
        if initiator == Initiator::Subscriber {
            self.tell(circuit, event);
        }
    }

    /// A CPG may go in either direction once the address is complete.
    pub fn notify(&self, circuit: RelativeCic, parameters: Parameters<'_>, cx: &mut Context<'_>) {
        if matches!(
            self.state(circuit),
            State::Answered(_) | State::AwaitingAnswer
        ) {
            let message =
                Message::new(cx.cic(circuit), M::CPG).with_fixed(&[EventKind::PROGRESS.0]);
            cx.send(&message.with_optional(parameters));
        }
    }

    /// `kind` is SUS or RES. The user's own exchange, a PBX, times the suspension.
    pub fn send_suspension(&self, circuit: RelativeCic, kind: M, cx: &mut Context<'_>) {
        if matches!(self.state(circuit), State::Answered(_)) {
            let fixed = [Initiator::Subscriber as u8];
            cx.send(&Message::new(cx.cic(circuit), kind).with_fixed(&fixed));
        }
    }
}
