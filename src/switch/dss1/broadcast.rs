//! A point-to-multipoint call, offered to every terminal (Q.931 5.2.5.2, 5.2.5.3, 5.2.8, 5.2.9, 5.3.2).
//!
//! The call on the channel is as far on as its furthest terminal, and passes to the first one that
//! sends CONNECT. No other terminal's CONNECT is heard (Q.951 5.5.2.3.1.2).

use arrayvec::ArrayVec;

use super::errors::cause_in;
use super::incoming::{accepts, after};
use super::{Access, CallReferenceKey, Context, Received, RepeatedTimer, State, errors};
use crate::config::Timer;
use crate::switch::signal::Signal;
use crate::switch::timer::Countdown;
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::iua::Tei;
use crate::wire::q931::{CallReference, CallState, Channel, Message, MessageType as M};

/// A multipoint line has room for eight (I.430 4); this leaves some for those that change their TEI.
const MAX_TERMINALS: usize = 16;

struct Terminal {
    tei: Tei,
    state: State,
    /// T308, and what our RELEASE says.
    release: RepeatedTimer,
    cause: Option<Cause>,
}

impl Terminal {
    fn release(&mut self, reference: CallReference, cause: Option<Cause>, cx: &mut Context<'_>) {
        if self.state != State::ReleaseRequest {
            (self.state, self.cause) = (State::ReleaseRequest, cause);
            self.release = RepeatedTimer::new(cx.clock.start(Timer::T308));
            CallReferenceKey {
                tei: self.tei,
                reference,
            }
            .send_cause(M::RELEASE, cause, cx);
        }
    }

    /// False once it has ignored RELEASE twice.
    fn wake(&mut self, reference: CallReference, cx: &mut Context<'_>) -> bool {
        if cx.expired(&mut self.release.timer).is_none() {
            return true;
        }
        let repeats = self.release.again(Timer::T308, cx);
        if repeats {
            CallReferenceKey {
                tei: self.tei,
                reference,
            }
            .send_cause(M::RELEASE, self.cause, cx);
        }
        repeats
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Award {
    Open(Channel),
    /// Won or given up. This is what a terminal that responds now is told.
    Closed(Cause),
}

struct Broadcast {
    reference: CallReference,
    award: Award,
    /// T312.
    responses: Countdown,
    terminals: ArrayVec<Terminal, MAX_TERMINALS>,
    /// The weightiest cause with which a terminal has turned the call down.
    refusal: Option<Cause>,
}

impl Broadcast {
    /// 5.2.5.3: busy comes before rejected, and that before any other.
    fn note_refusal(&mut self, cause: Cause) {
        let weight = |cause: &Cause| match cause.value {
            CauseValue::USER_BUSY => 2,
            CauseValue::CALL_REJECTED => 1,
            _ => 0,
        };
        self.refusal = [cause].into_iter().chain(self.refusal).max_by_key(weight);
    }

    /// The channel of a call that no terminal will take.
    fn refused_by_all(&self) -> Option<Channel> {
        let has_taker = self
            .terminals
            .iter()
            .any(|terminal| terminal.state.is_live());
        match self.award {
            Award::Open(channel) if !has_taker && !self.responses.is_running() => Some(channel),
            _ => None,
        }
    }
}

#[derive(Default)]
pub struct Broadcasts(Vec<Broadcast>);

impl Broadcasts {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn uses(&self, reference: CallReference) -> bool {
        self.position(reference).is_some()
    }

    fn position(&self, reference: CallReference) -> Option<usize> {
        self.0
            .iter()
            .position(|broadcast| broadcast.reference.names_same_call(reference))
    }

    fn open_on(&mut self, channel: Channel) -> Option<&mut Broadcast> {
        self.0
            .iter_mut()
            .find(|broadcast| broadcast.award == Award::Open(channel))
    }

    pub fn sent(&mut self, reference: CallReference, channel: Channel, cx: &Context<'_>) {
        let responses = cx.clock.start(Timer::T312);
        match self.open_on(channel) {
            Some(repeated) => repeated.responses = responses,
            None => self.0.push(Broadcast {
                reference,
                award: Award::Open(channel),
                responses,
                terminals: ArrayVec::new(),
                refusal: None,
            }),
        }
    }

    pub fn refusal(&mut self, channel: Channel) -> Option<Cause> {
        self.open_on(channel)?.refusal
    }

    /// Releases every terminal that has responded, and those that still will.
    pub fn close(&mut self, channel: Channel, cause: Cause, cx: &mut Context<'_>) {
        if let Some(broadcast) = self.open_on(channel) {
            broadcast.award = Award::Closed(cause);
            for terminal in &mut broadcast.terminals {
                terminal.release(broadcast.reference, Some(cause), cx);
            }
        }
    }

    pub fn forget_terminals(&mut self, is_gone: impl Fn(Tei) -> bool) {
        for broadcast in &mut self.0 {
            broadcast
                .terminals
                .retain(|terminal| !is_gone(terminal.tei));
        }
    }
}

impl Access {
    pub fn on_terminal(
        &mut self,
        key: CallReferenceKey,
        message: &Message<'_>,
        cx: &mut Context<'_>,
    ) -> Received {
        let Some(broadcast) = self
            .broadcasts
            .position(key.reference)
            .map(|at| &mut self.broadcasts.0[at])
        else {
            return Received::Nothing;
        };
        let known = broadcast
            .terminals
            .iter()
            .position(|terminal| terminal.tei == key.tei);
        let mut terminal = match known {
            Some(at) => broadcast.terminals.swap_remove(at),
            None => Terminal {
                tei: key.tei,
                state: State::Present,
                release: RepeatedTimer::default(),
                cause: None,
            },
        };
        let was = terminal.state;
        let (mut responded, mut served) = (None, None);
        match (message.kind, broadcast.award) {
            (M::DISCONNECT | M::RELEASE | M::RELEASE_COMPLETE, _) => {
                if was.is_live() {
                    broadcast.note_refusal(cause_in(message, CauseValue::NORMAL_UNSPECIFIED));
                }
                let complaint = errors::complaint_about_clearing(message, was.is_live());
                match message.kind {
                    M::DISCONNECT => terminal.release(key.reference, complaint, cx),
                    _ => terminal.state = State::Null,
                }
                if message.kind == M::RELEASE && was.is_live() {
                    key.send_cause(M::RELEASE_COMPLETE, complaint, cx);
                }
            }
            (M::STATUS, _) if errors::state_in(message) == Some(CallState::NULL) => {
                terminal.state = State::Null
            }
            (M::STATUS, _) => {}
            _ if !errors::is_for_the_call(key, was, message, cx) => {}
            (M::FACILITY, Award::Open(channel)) => served = Some(channel),
            (M::INFORMATION | M::NOTIFY | M::FACILITY, _) => {}
            (_, Award::Closed(cause)) => terminal.release(key.reference, Some(cause), cx),
            (_, Award::Open(channel)) if was == State::Present && !accepts(channel, message) => {
                let cause = Cause::local(CauseValue::CHANNEL_UNACCEPTABLE);
                terminal.release(key.reference, Some(cause), cx);
            }
            (response, Award::Open(channel)) => {
                terminal.state = after(was, response);
                responded = Some(channel);
            }
        }
        let state = terminal.state;
        if !matches!(state, State::Null | State::Present | State::Active) {
            // One that does not fit is forgotten, and told so when it next speaks.
            let _ = broadcast.terminals.try_push(terminal);
        }
        if let Some(channel) = responded.or(served) {
            self.serve_components(channel, key, message, cx);
        }
        match responded {
            Some(channel) => self.on_responder(channel, key, message.kind, state, cx),
            None => served.map_or(Received::Nothing, Received::On),
        }
    }

    fn on_responder(
        &mut self,
        channel: Channel,
        key: CallReferenceKey,
        response: M,
        state: State,
        cx: &mut Context<'_>,
    ) -> Received {
        if state == State::Active {
            self.keys[channel] = key;
            let received = self.advance(channel, response, cx);
            self.broadcasts.close(
                channel,
                Cause::local(CauseValue::NON_SELECTED_USER_CLEARING),
                cx,
            );
            return received;
        }
        // 5.2.6: what one terminal says of interworking need not hold for the one that answers.
        match response != M::PROGRESS && state > self.state(channel) {
            true => self.advance(channel, response, cx),
            false => Received::Nothing,
        }
    }

    pub fn wake_broadcasts(&mut self, cx: &mut Context<'_>) {
        for broadcast in &mut self.broadcasts.0 {
            cx.expired(&mut broadcast.responses);
            let reference = broadcast.reference;
            broadcast
                .terminals
                .retain(|terminal| terminal.wake(reference, cx));
        }
    }

    /// Clears the calls that every terminal has left, and frees the references that are done with.
    pub fn tidy_broadcasts(&mut self, cx: &mut Context<'_>) {
        let refused_by_all =
            |broadcast: &Broadcast| Some((broadcast.refused_by_all()?, broadcast.refusal));
        while let Some((channel, refusal)) = self.broadcasts.0.iter().find_map(refused_by_all) {
            let cause = refusal.unwrap_or(Cause::local(CauseValue::NO_USER_RESPONDING));
            self.tell(channel, Signal::Release(cause));
            self.broadcasts.close(channel, cause, cx);
            self.enter(channel, State::Null, Countdown::STOPPED);
        }
        self.broadcasts.0.retain(|broadcast| {
            broadcast.responses.is_running() || !broadcast.terminals.is_empty()
        });
    }
}
