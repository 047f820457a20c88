//! A call to the user (Q.931 5.2). What a multipoint line adds is in `broadcast`.

use super::{Access, CallReferenceKey, Context, Received, RepeatedTimer, State};
use crate::config::{Line, Timer};
use crate::switch::signal::Signal;
use crate::switch::timer::Countdown;
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::iua::Tei;
use crate::wire::q931::{
    CallReference, Channel, ChannelId, ElementList, Elements, Id, Message, MessageType as M,
    Origin, Selection,
};

impl Access {
    /// False if every call reference is in use.    #[must_use]
    pub fn offer(
        &mut self,
        channel: Channel,
        elements: &ElementList,
        cx: &mut Context<'_>,
    ) -> bool {
        let Some(key) = self.next_key(cx.line()) else {
            return false;
        };
        self.keys[channel] = key;
        self.enter(channel, State::Present, cx.clock.start(Timer::T303));
        elements
            .view()
            .0
            .clone_into(&mut self.establishments[channel].setup);
        self.send_setup(channel, cx);
        true
    }

    /// The values are used in turn, so that a late message about an old call finds no new one.
    fn next_key(&mut self, line: Line) -> Option<CallReferenceKey> {
        let width = line.reference_width();
        let tei = match line {
            Line::BriMultipoint => Tei::BROADCAST,
            _ => Tei::POINT_TO_POINT,
        };
        (0..width.max_value()).find_map(|_| {
            self.last_reference = self.last_reference % width.max_value() + 1;
            let reference = CallReference {
                width,
                origin: Origin::Sender,
                value: self.last_reference,
            };
            let key = CallReferenceKey { tei, reference };
            let mut in_use = self.engaged.iter().map(|it| self.keys[it].reference);
            let is_taken = in_use.any(|other| other.names_same_call(reference));
            (!is_taken && !self.broadcasts.uses(reference)).then_some(key)
        })
    }

    fn send_setup(&mut self, channel: Channel, cx: &mut Context<'_>) {
        let key = self.keys[channel];
        key.send(M::SETUP, Elements(&self.establishments[channel].setup), cx);
        if key.is_broadcast() {
            self.broadcasts.sent(key.reference, channel, cx);
        }
    }

    /// 5.2.1, 5.2.5.3, 5.2.5.4.
    pub fn on_setup_unanswered(&mut self, channel: Channel, cx: &mut Context<'_>) {
        if let Some(refusal) = self.broadcasts.refusal(channel) {
            self.tell(channel, Signal::Release(refusal));
            self.clear(channel, Cause::local(CauseValue::TIMER_EXPIRED), cx);
        } else if self.legs[channel].wait.again(Timer::T303, cx) {
            self.send_setup(channel, cx);
        } else {
            self.time_out(channel, CauseValue::NO_USER_RESPONDING, cx);
        }
    }

    /// 5.2.4.
    pub fn send_digits(&mut self, channel: Channel, elements: Elements<'_>, cx: &mut Context<'_>) {
        self.keys[channel].send(M::INFORMATION, elements, cx);
        self.legs[channel].wait = RepeatedTimer::new(cx.clock.start(Timer::T304));
    }

    pub fn on_response(
        &mut self,
        channel: Channel,
        message: &Message<'_>,
        cx: &mut Context<'_>,
    ) -> Received {
        if self.state(channel) == State::Present && !accepts(channel, message) {
            let cause = Cause::local(CauseValue::CHANNEL_UNACCEPTABLE);
            let for_caller = Cause::local(CauseValue::REQUESTED_CIRCUIT_NOT_AVAILABLE);
            self.tell(channel, Signal::Release(for_caller));
            self.send_release(channel, Some(cause), cx);
            return Received::Nothing;
        }
        self.advance(channel, message.kind, cx)
    }

    pub fn advance(&mut self, channel: Channel, response: M, cx: &mut Context<'_>) -> Received {
        let state = after(self.state(channel), response);
        let timer = match (response, state) {
            (M::CONNECT, _) => {
                self.keys[channel].send(M::CONNECT_ACKNOWLEDGE, Elements::default(), cx);
                Countdown::STOPPED
            }
            // 5.2.6: beyond the ISDN no ALERTING need come, but the wait for an answer still ends.
            (M::PROGRESS, State::IncomingProceeding) | (M::ALERTING, _) => {
                cx.clock.start(Timer::T301)
            }
            (M::CALL_PROCEEDING, _) => cx.clock.start(Timer::T310),
            (M::SETUP_ACKNOWLEDGE, _) => cx.clock.start(Timer::T304),
            _ => return Received::On(channel),
        };
        self.enter(channel, state, timer);
        Received::On(channel)
    }
}

/// The state that a response to SETUP leads to.
pub fn after(state: State, response: M) -> State {
    match response {
        M::SETUP_ACKNOWLEDGE => State::OverlapReceiving,
        M::CALL_PROCEEDING => State::IncomingProceeding,
        M::ALERTING => State::Received,
        M::CONNECT => State::Active,
        _ => state,
    }
}

/// 5.2.3.1: a first response that names no channel accepts ours.
pub fn accepts(channel: Channel, response: &Message<'_>) -> bool {
    let named = response.elements.find(Id::CHANNEL).map(ChannelId::parse);
    match named.and_then(Result::ok).map(|named| named.selection) {
        Some(Selection::Channels(channels)) => channels.first() == Some(&channel),
        _ => true,
    }
}
