//! Release (Q.764 2.3, 2.9.6), and what becomes of calls while the far end cannot be reached.

use super::{Circuits, Event, State, compatibility};
use crate::config::Timer;
use crate::switch::call::{Alarm, Context, Direction, Notice};
use crate::switch::timer::Countdown;
use crate::wire::cause::{Cause, CauseValue, Location};
use crate::wire::isup::{Code, Message, MessageType as M, ParameterList};
use crate::wire::q931::Channel;

impl Circuits {
    /// Does nothing where there is no call.
    pub fn release(&mut self, channel: Channel, cause: Cause, cx: &mut Context<'_>) {
        let cause = match (self.state(channel).direction(), cause.location) {
            (None, _) => return,
            // Q.850 3: seen from the caller, this exchange serves the remote user.
            (Some(Direction::Incoming), Location::LOCAL_PUBLIC) => Cause {
                location: Location::REMOTE_PUBLIC,
                ..cause
            },
            _ => cause,
        };
        self.send_release(channel, cause, cx);
    }

    pub fn send_release(&mut self, channel: Channel, cause: Cause, cx: &mut Context<'_>) {
        let circuit = self.enter(channel, State::Releasing(cause), cx.clock.start(Timer::T1));
        circuit.guard = cx.clock.start(Timer::T5);
        cx.signal_cause(channel, M::REL, cause);
    }

    /// Releases the call in both directions, for a reason that arose on this side of it.
    pub fn give_up(&mut self, channel: Channel, cause: CauseValue, cx: &mut Context<'_>) {
        if self.state(channel).direction().is_some() {
            self.tell(channel, Event::Released(Cause::local(cause)));
            self.release(channel, Cause::local(cause), cx);
        }
    }

    pub fn on_release(&mut self, channel: Channel, message: &Message<'_>, cx: &mut Context<'_>) {
        let mut parameters = ParameterList::default();
        if let Some(complaint) = compatibility::complaint_about_release(message, cx.trunk.variant) {
            parameters.push(Code::CAUSE, &complaint.encode());
        }
        let complete = Message::new(message.cic, M::RLC).with_optional(parameters.view());
        cx.ports.send_isup(&complete);
        match self.state(channel) {
            // 2.3.1 e): when releases cross, each end waits for its own RLC.
            State::Releasing(_) => return,
            State::Idle | State::UnderTest => {}
            _ => {
                let cause = Cause::parse(message.first_variable()).unwrap_or(Cause::new(
                    CauseValue::NORMAL_UNSPECIFIED,
                    Location::BEYOND_INTERWORKING,
                ));
                self.tell(channel, Event::Released(cause.seen_from_afar()));
            }
        }
        self.enter(channel, State::Idle, Countdown::STOPPED);
    }

    pub fn on_release_complete(&mut self, channel: Channel, cx: &mut Context<'_>) {
        match self.state(channel) {
            State::Releasing(_) => {
                self.enter(channel, State::Idle, Countdown::STOPPED);
            }
            State::Idle | State::UnderTest => self.supervisor.on_reset_complete(channel),
            // 2.9.5.1 c).
            _ => {
                cx.ports.notice(Notice::UnexpectedIsup(M::RLC));
                self.give_up(channel, CauseValue::PROTOCOL_ERROR, cx);
            }
        }
    }

    /// 2.9.6.
    pub fn on_release_unanswered(&mut self, channel: Channel, timer: Timer, cx: &mut Context<'_>) {
        if timer == Timer::T1 {
            return self.repeat_release(channel, cx);
        }
        cx.alarm(Alarm::ReleaseUnanswered, channel);
        self.reset(channel.into());
        self.supervisor.alarmed |= channel;
    }

    fn repeat_release(&mut self, channel: Channel, cx: &mut Context<'_>) {
        if let State::Releasing(cause) = self.state(channel) {
            self.each[channel].timer = cx.clock.start(Timer::T1);
            cx.signal_cause(channel, M::REL, cause);
        }
    }

    pub fn has_route(&self) -> bool {
        self.supervisor.is_reachable
    }

    /// Answered calls need no signalling, and stay up. Any other could not be completed.
    pub fn lose_route(&mut self, cx: &mut Context<'_>) {
        self.supervisor.set_reachable(false);
        for channel in self.engaged.iter() {
            if !matches!(self.state(channel), State::Answered(_)) {
                self.give_up(channel, CauseValue::NETWORK_OUT_OF_ORDER, cx);
            }
        }
    }

    /// Says what was cleared meanwhile, and asks whether the far end still has the rest.
    pub fn regain_route(&mut self, cx: &mut Context<'_>) {
        self.supervisor.set_reachable(true);
        for channel in self.engaged.iter() {
            self.repeat_release(channel, cx);
        }
        self.query_answered(cx);
    }
}
