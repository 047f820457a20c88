//! Clearing, by either end or by both at once (Q.931 5.3).

use super::errors::cause_in;
use super::{Access, CallReferenceKey, Context, Received, State, errors};
use crate::config::Timer;
use crate::switch::signal::{Signal, WithRelease};
use crate::switch::timer::Countdown;
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::q931::{Channel, ElementList, Id, Message, MessageType as M, Progress};

impl Access {
    /// 5.3.2, 5.3.4. Does nothing where clearing has begun.
    pub fn clear(&mut self, channel: Channel, cause: Cause, cx: &mut Context<'_>) {
        self.clear_with(channel, cause, WithRelease::default(), cx);
    }

    /// 5.3.4.1 for a tone. T306 has the value of T305, and that is used for it.
    pub fn clear_with(
        &mut self,
        channel: Channel,
        cause: Cause,
        with: WithRelease<'_>,
        cx: &mut Context<'_>,
    ) {
        let key = self.keys[channel];
        let mut elements = ElementList::default().with(Id::CAUSE, &cause.encode());
        (self.legs[channel].mapping.user_to_user).insert(with.user_to_user, &mut elements);
        match self.state(channel) {
            state if !state.is_live() => {}
            _ if self.legs[channel].outage.is_running() => self.forget(channel, cx),
            _ if key.is_broadcast() => {
                self.broadcasts.close(channel, cause, cx);
                self.enter(channel, State::Null, Countdown::STOPPED);
            }
            State::Initiated => {
                key.send(M::RELEASE_COMPLETE, elements.view(), cx);
                self.enter(channel, State::Null, Countdown::STOPPED);
            }
            state => {
                if with.has_tone && state <= State::Delivered {
                    elements.insert(Id::PROGRESS, &Progress::TONE.encode());
                }
                key.send(M::DISCONNECT, elements.view(), cx);
                self.enter(
                    channel,
                    State::DisconnectIndication,
                    cx.clock.start(Timer::T305),
                );
                self.legs[channel].cause = Some(cause);
            }
        }
    }

    /// Clears in both directions, for a reason that arose on this side of the call.
    pub fn give_up(&mut self, channel: Channel, cause: CauseValue, cx: &mut Context<'_>) {
        self.tell_cleared(channel, Cause::local(cause));
        self.clear(channel, Cause::local(cause), cx);
    }

    /// 5.2.5.4: the caller learns what the user failed to do, and the user that a timer ran out.
    pub fn time_out(&mut self, channel: Channel, for_caller: CauseValue, cx: &mut Context<'_>) {
        self.tell_cleared(channel, Cause::local(for_caller));
        self.clear(channel, Cause::local(CauseValue::TIMER_EXPIRED), cx);
    }

    pub fn tell_cleared(&mut self, channel: Channel, cause: Cause) {
        if self.state(channel).is_live() {
            self.tell(channel, Signal::Release(cause));
        }
    }

    /// Stops waiting for the user to answer a DISCONNECT.
    pub fn hasten(&mut self, channel: Channel, cx: &mut Context<'_>) {
        if self.state(channel) == State::DisconnectIndication {
            self.send_release(channel, self.legs[channel].cause, cx);
        }
    }

    /// A user who asks for this very channel is done with its last call, and need not say so first.
    pub fn take_as_released(&mut self, channel: Channel, asking: CallReferenceKey) {
        let is_releasing =
            self.engaged.contains(channel) && self.state(channel) == State::ReleaseRequest;
        if is_releasing && self.keys[channel].tei == asking.tei {
            self.enter(channel, State::Null, Countdown::STOPPED);
        }
    }

    pub fn send_release(&mut self, channel: Channel, cause: Option<Cause>, cx: &mut Context<'_>) {
        self.keys[channel].send_cause(M::RELEASE, cause, cx);
        self.enter(channel, State::ReleaseRequest, cx.clock.start(Timer::T308));
        self.legs[channel].cause = cause;
    }

    /// 5.3.3, 5.3.5.
    pub fn on_disconnect(
        &mut self,
        channel: Channel,
        message: &Message<'_>,
        cx: &mut Context<'_>,
    ) -> Received {
        let received = self.cleared_by(channel, message, CauseValue::NORMAL_UNSPECIFIED);
        self.send_release(channel, errors::complaint_about_clearing(message, true), cx);
        received
    }

    fn cleared_by(
        &mut self,
        channel: Channel,
        message: &Message<'_>,
        default: CauseValue,
    ) -> Received {
        let (cause, leg) = (cause_in(message, default), &self.legs[channel]);
        if leg.state.is_live()
            && leg
                .mapping
                .user_to_user
                .information(message.elements)
                .is_some()
        {
            return Received::Cleared(channel, cause);
        }
        self.tell_cleared(channel, cause);
        Received::Nothing
    }

    /// 5.3.4.2, 5.3.5, 5.8.4.
    pub fn on_release(
        &mut self,
        channel: Channel,
        message: &Message<'_>,
        cx: &mut Context<'_>,
    ) -> Received {
        let state = self.state(channel);
        if message.kind == M::RELEASE && state != State::ReleaseRequest {
            let complaint = errors::complaint_about_clearing(message, state.is_live());
            self.keys[channel].send_cause(M::RELEASE_COMPLETE, complaint, cx);
        }
        let default = match message.kind == M::RELEASE || state == State::Present {
            true => CauseValue::NORMAL_UNSPECIFIED,
            false => CauseValue::PROTOCOL_ERROR,
        };
        let received = self.cleared_by(channel, message, default);
        // 5.8.3.2.
        if !self.audit.spared.is_empty()
            && cause_in(message, default).value == CauseValue::INVALID_CALL_REFERENCE
        {
            self.note_unknown_to_user(channel);
        }
        self.enter(channel, State::Null, Countdown::STOPPED);
        received
    }

    /// 5.3.4.3.
    pub fn on_release_unanswered(&mut self, channel: Channel, cx: &mut Context<'_>) {
        match self.legs[channel].wait.again(Timer::T308, cx) {
            true => self.keys[channel].send_cause(M::RELEASE, self.legs[channel].cause, cx),
            false => self.forget(channel, cx),
        }
    }

    /// Ends a call in both directions, where the user cannot be told.
    pub fn lose(&mut self, channel: Channel, cause: CauseValue, cx: &mut Context<'_>) {
        self.tell_cleared(channel, Cause::local(cause));
        self.forget(channel, cx);
    }

    /// The user may still hold the call, so the channel is restarted before it takes another.
    pub fn forget(&mut self, channel: Channel, cx: &mut Context<'_>) {
        self.broadcasts
            .close(channel, Cause::local(CauseValue::TEMPORARY_FAILURE), cx);
        self.enter(channel, State::Null, Countdown::STOPPED);
        self.restart.require(channel.into(), cx);
    }
}
