//! Setting up a call from the user (Q.764 2.1.1, 2.1.2, 2.1.4, 2.1.7, 2.1.12).

use super::{Circuits, State};
use crate::config::Timer;
use crate::switch::call::{Context, Direction};
use crate::switch::stored::Stored;
use crate::switch::timer::Countdown;
use crate::wire::digits::Digits;
use crate::wire::isup::{Message, MessageType as M, subsequent_number};
use crate::wire::q931::Channel;

impl Circuits {
    pub fn seize(&mut self, channel: Channel, initial_address: &Message<'_>, cx: &mut Context<'_>) {
        self.enter(channel, State::AwaitingAcm, cx.clock.start(Timer::T7));
        cx.ports.send_isup(initial_address);
    }

    /// Once the address is complete, further digits are of no use.
    pub fn send_digits(&mut self, channel: Channel, digits: &Digits, cx: &mut Context<'_>) {
        if self.state(channel) == State::AwaitingAcm && !digits.is_empty() {
            self.each[channel].timer = cx.clock.start(Timer::T7);
            let digits = subsequent_number::encode(digits);
            let message = Message::new(cx.cic(channel), M::SAM).with_variable(&digits);
            cx.ports.send_isup(&message);
        }
    }

    /// Exchanges send these in orders that Q.764 does not foresee, and the meaning is plain in any.
    pub fn on_backward(&mut self, channel: Channel, kind: M, cx: &mut Context<'_>) {
        match (kind, self.state(channel)) {
            (M::ANM | M::CON, _) => {
                let answered = State::Answered(Direction::Outgoing);
                self.enter(channel, answered, Countdown::STOPPED);
            }
            (_, State::AwaitingAcm) => {
                self.enter(channel, State::AwaitingAnswer, cx.clock.start(Timer::T9));
            }
            _ => {}
        }
    }

    /// Keeps a backward message whose second segment is to come. False for any other.
    pub fn hold_for_segment(
        &mut self,
        channel: Channel,
        message: &Message<'_>,
        cx: &Context<'_>,
    ) -> bool {
        let circuit = &mut self.each[channel];
        let holds = matches!(circuit.state, State::AwaitingAcm | State::AwaitingAnswer)
            && message.kind != M::IAM
            && message.is_segmented();
        if holds {
            circuit.stored.keep(message);
            circuit.supplement = cx.clock.start(Timer::T34);
        }
        holds
    }

    /// The backward message that was held, if `next` completes it or shows that nothing will.
    pub fn end_of_segments(&mut self, channel: Channel, next: &Message<'_>) -> Option<Stored> {
        let circuit = &mut self.each[channel];
        let is_held = circuit.state != State::IamReceived && circuit.supplement.is_running();
        if !is_held || next.kind.may_part_segments() {
            return None;
        }
        circuit.supplement.stop();
        if next.kind == M::SGM {
            circuit.stored.add(next.parameters());
        }
        Some(self.take_stored(channel))
    }

    pub fn take_stored(&mut self, channel: Channel) -> Stored {
        std::mem::take(&mut self.each[channel].stored)
    }

    /// Gives the buffer back, for the next call to use.
    pub fn return_stored(&mut self, channel: Channel, stored: Stored) {
        self.each[channel].stored = stored;
    }
}
