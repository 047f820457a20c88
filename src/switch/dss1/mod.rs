//! The network side of DSS1 (Q.931 5). A file holds each procedure.

mod broadcast;
mod call_reference;
mod clearing;
mod data_link;
mod errors;
mod incoming;
mod outgoing;
mod restart;
mod status;

use std::collections::VecDeque;

pub use call_reference::CallReferenceKey;

use super::call::channels::PerChannel;
use super::call::{ChannelSet, Context};
use super::timer::Countdown;
use crate::config::{Line, Timer, Wiring};
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::iua::Tei;
use crate::wire::q931::{CallState, Channel, Message, MessageType as M, Width};
use broadcast::Broadcasts;
use data_link::DataLink;
use restart::Restart;

/// Q.931 2.1.2, in the order in which a call passes them. N8 and N11 are left as soon as entered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum State {
    #[default]
    Null,
    Initiated,
    OverlapSending,
    OutgoingProceeding,
    Delivered,
    Present,
    OverlapReceiving,
    IncomingProceeding,
    Received,
    Active,
    DisconnectIndication,
    ReleaseRequest,
}

impl State {
    fn code(self) -> CallState {
        match self {
            Self::Null => CallState::NULL,
            Self::Initiated => CallState::CALL_INITIATED,
            Self::OverlapSending => CallState::OVERLAP_SENDING,
            Self::OutgoingProceeding => CallState::OUTGOING_CALL_PROCEEDING,
            Self::Delivered => CallState::CALL_DELIVERED,
            Self::Present => CallState::CALL_PRESENT,
            Self::OverlapReceiving => CallState::OVERLAP_RECEIVING,
            Self::IncomingProceeding => CallState::INCOMING_CALL_PROCEEDING,
            Self::Received => CallState::CALL_RECEIVED,
            Self::Active => CallState::ACTIVE,
            Self::DisconnectIndication => CallState::DISCONNECT_INDICATION,
            Self::ReleaseRequest => CallState::RELEASE_REQUEST,
        }
    }

    /// There is a call, and its clearing has not begun.
    pub fn is_live(self) -> bool {
        !matches!(
            self,
            Self::Null | Self::DisconnectIndication | Self::ReleaseRequest
        )
    }
}

/// What a message from the user means to the other side of the call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heard {
    Nothing,
    /// A new call, of which nothing is kept until it is accepted, and what is wrong with its SETUP.
    Setup(CallReferenceKey, Option<Cause>),
    /// The message has moved this call on, or has something for its other party.
    On(Channel),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// T302 has run out.
    DiallingEnded,
    Cleared(Cause),
}

/// A timer whose message is sent once more before it is given up.
#[derive(Clone, Copy, Default)]
struct RepeatedTimer {
    timer: Countdown,
    is_repeated: bool,
}

impl RepeatedTimer {
    fn new(timer: Countdown) -> Self {
        Self {
            timer,
            is_repeated: false,
        }
    }

    /// After an expiry: true, with the timer running again, unless that was the second.
    fn again(&mut self, timer: Timer, cx: &Context<'_>) -> bool {
        if !self.is_repeated {
            self.timer = cx.clock.start(timer);
        }
        !std::mem::replace(&mut self.is_repeated, true)
    }
}

#[derive(Default)]
struct Call {
    state: State,
    /// What the state waits for.
    wait: RepeatedTimer,
    /// T322.
    enquiry: RepeatedTimer,
    /// T309.
    outage: Countdown,
    /// What our RELEASE says, or will say.
    cause: Option<Cause>,
    /// The elements of our SETUP, to send it again.
    setup: Vec<u8>,
}

pub struct Calls {
    each: PerChannel<Call>,
    /// Apart from the calls, so that a search stays within a few cache lines.
    keys: PerChannel<CallReferenceKey>,
    engaged: ChannelSet,
    last_reference: u16,
    broadcasts: Broadcasts,
    data_link: DataLink,
    restart: Restart,
    events: VecDeque<(Channel, Event)>,
}

impl Calls {
    pub fn new(wiring: Wiring, restart_at_start: bool) -> Self {
        let line = wiring.line();
        let restarts = restart_at_start && line != Line::BriMultipoint;
        Self {
            each: PerChannel::new(line),
            keys: PerChannel::new(line),
            engaged: ChannelSet::NONE,
            last_reference: 0,
            broadcasts: Broadcasts::default(),
            data_link: DataLink::default(),
            restart: Restart::new(if restarts {
                wiring.channels()
            } else {
                ChannelSet::NONE
            }),
            events: VecDeque::new(),
        }
    }

    pub fn state(&self, channel: Channel) -> State {
        self.each[channel].state
    }

    pub fn engaged(&self) -> ChannelSet {
        self.engaged
    }

    /// Those that cannot take a call until the data link is up, or a restart is acknowledged.
    pub fn out_of_service(&self, cx: &Context<'_>) -> ChannelSet {
        match self.has_data_link() {
            true => self.restart.needed,
            false => cx.channels(),
        }
    }

    /// Whether any call reference is in use.
    #[cfg(test)]
    pub fn holds_references(&self) -> bool {
        !self.engaged.is_empty() || !self.broadcasts.is_empty()
    }

    pub fn next_event(&mut self) -> Option<(Channel, Event)> {
        self.events.pop_front()
    }

    pub fn channel_of(&self, key: CallReferenceKey) -> Option<Channel> {
        self.engaged
            .iter()
            .find(|channel| self.keys[*channel].is_same_call(key))
    }

    pub fn receive(&mut self, tei: Tei, message: &Message<'_>, cx: &mut Context<'_>) -> Heard {
        let key = CallReferenceKey::of(tei, message);
        // The dummy reference serves only supplementary services, and no terminal has the broadcast TEI.
        if message.reference.width == Width::Dummy || tei == Tei::BROADCAST {
            return Heard::Nothing;
        }
        self.note_traffic(tei, cx);
        if message.reference.is_global() {
            self.on_global(key, message, cx);
            return Heard::Nothing;
        }
        match self.channel_of(key) {
            Some(channel) => self.on_message(channel, message, cx),
            None if self.broadcasts.uses(key.reference) => self.on_terminal(key, message, cx),
            None => errors::on_unknown_reference(key, message, cx),
        }
    }

    fn on_message(
        &mut self,
        channel: Channel,
        message: &Message<'_>,
        cx: &mut Context<'_>,
    ) -> Heard {
        let (key, state) = (self.keys[channel], self.state(channel));
        match message.kind {
            M::DISCONNECT => self.on_disconnect(channel, message, cx),
            M::RELEASE | M::RELEASE_COMPLETE => self.on_release(channel, message, cx),
            M::STATUS => self.on_status(channel, message, cx),
            _ if !errors::is_for_the_call(key, state, message, cx) => {}
            M::SETUP_ACKNOWLEDGE | M::CALL_PROCEEDING | M::ALERTING | M::PROGRESS | M::CONNECT => {
                return self.on_response(channel, message, cx);
            }
            M::INFORMATION if state == State::OverlapSending => {
                self.each[channel].wait = RepeatedTimer::new(cx.clock.start(Timer::T302));
                return Heard::On(channel);
            }
            M::NOTIFY if state == State::Active => return Heard::On(channel),
            _ => {}
        }
        Heard::Nothing
    }

    pub fn wake_channel(&mut self, channel: Channel, cx: &mut Context<'_>) {
        if cx.expired(&mut self.each[channel].outage).is_some() {
            self.lose(channel, CauseValue::DESTINATION_OUT_OF_ORDER, cx);
        }
        if cx.expired(&mut self.each[channel].enquiry.timer).is_some() {
            self.on_enquiry_unanswered(channel, cx);
        }
        match cx.expired(&mut self.each[channel].wait.timer) {
            None => {}
            Some(Timer::Seizure) => self.proceed(channel, cx),
            Some(Timer::T302) => self.tell(channel, Event::DiallingEnded),
            Some(Timer::T303) => self.on_setup_unanswered(channel, cx),
            Some(Timer::T304) => self.time_out(channel, CauseValue::INVALID_NUMBER_FORMAT, cx),
            Some(Timer::T310) => self.time_out(channel, CauseValue::NO_USER_RESPONDING, cx),
            Some(Timer::T301) => self.time_out(channel, CauseValue::NO_ANSWER, cx),
            Some(Timer::T305) => self.hasten(channel, cx),
            Some(_) => self.on_release_unanswered(channel, cx),
        }
    }

    /// The timers that belong to no one call.
    pub fn wake(&mut self, cx: &mut Context<'_>) {
        self.wake_broadcasts(cx);
        self.data_link.wake(cx);
        self.restart.wake(cx);
    }

    /// Does whatever the events so far call for.
    pub fn settle(&mut self, cx: &mut Context<'_>) {
        self.tidy_broadcasts(cx);
        if self.data_link.is_up() {
            self.restart.advance(cx);
        }
    }

    /// Every change of state passes here, and stops the timers of the state that is left.
    fn enter(&mut self, channel: Channel, state: State, timer: Countdown) {
        self.engaged.set(channel, state != State::Null);
        let call = &mut self.each[channel];
        call.state = state;
        call.wait = RepeatedTimer::new(timer);
        call.enquiry = RepeatedTimer::default();
        call.outage.stop();
    }

    fn tell(&mut self, channel: Channel, event: Event) {
        self.events.push_back((channel, event));
    }
}
