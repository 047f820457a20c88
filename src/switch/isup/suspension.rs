//! Suspend and resume (Q.764 2.4; Q.733 4 for the kind that a user begins).

use super::{Circuits, Event, State};
use crate::config::Timer;
use crate::switch::call::Context;
use crate::wire::isup::{Initiator, Message, MessageType as M};
use crate::wire::q931::Channel;

impl Circuits {
    pub fn on_suspension(&mut self, channel: Channel, message: &Message<'_>, cx: &Context<'_>) {
        let initiator = Initiator::parse(message.fixed);
        let timer = match initiator {
            Initiator::Subscriber => Timer::T2,
            Initiator::Network => Timer::T6,
        };
        let countdown = &mut self.each[channel].timer;
        let event = match (message.kind, countdown.running()) {
            (M::SUS, None) => {
                *countdown = cx.clock.start(timer);
                Event::Suspended
            }
            (M::RES, Some(running)) if running == timer => {
                countdown.stop();
                Event::Resumed
            }
            _ => return,
        };
        // The network's kind is an analogue user's clear-back, which DSS1 has no word for.
        if initiator == Initiator::Subscriber {
            self.tell(channel, event);
        }
    }

    /// `kind` is SUS or RES. The user's own exchange, a PBX, times the suspension.
    pub fn send_suspension(&self, channel: Channel, kind: M, cx: &mut Context<'_>) {
        if matches!(self.state(channel), State::Answered(_)) {
            let fixed = [Initiator::Subscriber as u8];
            cx.ports
                .send_isup(&Message::new(cx.cic(channel), kind).with_fixed(&fixed));
        }
    }
}
