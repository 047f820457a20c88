//! An access and its DSS1 legs, on the network side (Q.931 5). A file holds each procedure.

mod broadcast;
mod call_reference;
mod clearing;
mod context;
mod data_link;
mod errors;
mod facility;
mod incoming;
mod mapping;
mod outgoing;
mod recovery;
mod restart;
mod status;

use std::collections::VecDeque;

pub use call_reference::CallReferenceKey;
pub use context::Context;
pub use mapping::{Deflection, SetupRequest, among_own_numbers};
pub use recovery::KeptReference;

use super::signal::{CallId, Signal};
use super::slots::{Pool, Slots};
use super::stored::Stored;
use super::timer::Countdown;
use crate::config::{self, ChannelSet, Line, Timer};
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::iua::Tei;
use crate::wire::q931::{CallState, Channel, ElementList, Id, Message, MessageType as M, Width};
use broadcast::Broadcasts;
use data_link::DataLink;
use mapping::{Establishment, Mapping};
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
pub enum Received {
    Nothing,
    /// A new call, of which nothing is kept until it is accepted, and what is wrong with its SETUP.
    Setup(CallReferenceKey, Option<Cause>),
    /// The message has moved this call on, or has something for its other party.
    On(Channel),
    /// The user has begun to clear this call, with information for its other party.
    Cleared(Channel, Cause),
}

/// A timer whose message is sent once more before it is given up.
#[derive(Clone, Copy, Default)]
struct RepeatedTimer {
    timer: Countdown,
    is_repeated: bool,
}

impl RepeatedTimer {
    fn new(timer: Countdown) -> Self {
        let is_repeated = false;
        Self { timer, is_repeated }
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
struct Leg {
    state: State,
    /// What the state waits for.
    wait: RepeatedTimer,
    /// T322.
    enquiry: RepeatedTimer,
    /// T309.
    outage: Countdown,
    /// What our RELEASE says, or will say.
    cause: Option<Cause>,

    /// What the user's SETUP has become. An INR or an IDR may ask about it even after the answer.
    initial_address: Stored,
    call: Option<CallId>,
    mapping: Mapping,
}

pub struct Access {
    legs: Slots<Channel, Leg>,
    establishments: Pool<Channel, Establishment>,
    /// Apart from the calls, so that a search stays within a few cache lines.
    keys: Slots<Channel, CallReferenceKey>,
    engaged: ChannelSet,
    last_reference: u16,
    broadcasts: Broadcasts,
    data_link: DataLink,
    restart: Restart,
    audit: recovery::Audit,
    signals: VecDeque<(Channel, Signal<'static>)>,
}

impl Access {
    pub fn new(config: &config::Access) -> Self {
        let line = config.line;
        let restarts = config.restart_at_start && line != Line::BriMultipoint;
        Self {
            legs: Slots::up_to(line.last_channel()),
            establishments: Pool::default(),
            keys: Slots::up_to(line.last_channel()),
            engaged: ChannelSet::NONE,
            last_reference: 0,
            broadcasts: Broadcasts::default(),
            data_link: DataLink::default(),
            restart: Restart::new(config.channels.iter().filter(|_| restarts).collect()),
            audit: recovery::Audit::default(),
            signals: VecDeque::new(),
        }
    }

    pub fn state(&self, channel: Channel) -> State {
        self.legs[channel].state
    }

    pub fn call(&self, channel: Channel) -> Option<CallId> {
        self.legs[channel].call
    }

    pub fn attach(&mut self, channel: Channel, call: Option<CallId>) {
        self.legs[channel].call = call;
    }

    pub fn engaged(&self) -> ChannelSet {
        self.engaged
    }

    /// Those that cannot take a call until the data link is up, or a restart is acknowledged.
    pub fn out_of_service(&self, all: ChannelSet) -> ChannelSet {
        match self.has_data_link() {
            true => self.restart.needed,
            false => all,
        }
    }

    /// Whether any call reference is in use.
    #[cfg(test)]
    pub fn holds_references(&self) -> bool {
        !self.engaged.is_empty() || !self.broadcasts.is_empty()
    }

    pub fn next_signal(&mut self) -> Option<(Channel, Signal<'static>)> {
        self.signals.pop_front()
    }

    pub fn channel_of(&self, key: CallReferenceKey) -> Option<Channel> {
        self.engaged
            .iter()
            .find(|channel| self.keys[*channel].is_same_call(key))
    }

    /// `channel` is what [`Access::channel_of`] gives for the message.
    pub fn receive(
        &mut self,
        channel: Option<Channel>,
        tei: Tei,
        message: &Message<'_>,
        cx: &mut Context<'_>,
    ) -> Received {
        let key = CallReferenceKey::of(tei, message);
        // No terminal has the broadcast TEI, and the dummy reference serves only services that we lack.
        if tei == Tei::BROADCAST {
            return Received::Nothing;
        } else if message.reference.width == Width::Dummy {
            key.reply(facility::refusals(message.elements), cx);
            return Received::Nothing;
        }
        self.note_traffic(tei, cx);
        if message.reference.is_global() {
            self.on_global(key, message, cx);
            return Received::Nothing;
        }
        match channel.filter(|it| self.engaged.contains(*it)) {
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
    ) -> Received {
        let (key, state) = (self.keys[channel], self.state(channel));
        let is_heard = match message.kind {
            M::RELEASE | M::RELEASE_COMPLETE | M::STATUS => true,
            M::DISCONNECT if state == State::ReleaseRequest => false,
            kind if kind == M::DISCONNECT || errors::is_for_the_call(key, state, message, cx) => {
                if state != State::ReleaseRequest {
                    self.serve_components(channel, key, message, cx);
                }
                true
            }
            _ => false,
        };
        match message.kind {
            _ if !is_heard => {}
            M::DISCONNECT => return self.on_disconnect(channel, message, cx),
            M::RELEASE | M::RELEASE_COMPLETE => return self.on_release(channel, message, cx),
            M::STATUS => self.on_status(channel, message, cx),
            M::SETUP_ACKNOWLEDGE | M::CALL_PROCEEDING | M::ALERTING | M::PROGRESS | M::CONNECT => {
                return self.on_response(channel, message, cx);
            }
            M::INFORMATION if state == State::OverlapSending => {
                self.legs[channel].wait = RepeatedTimer::new(cx.clock.start(Timer::T302));
                return Received::On(channel);
            }
            M::NOTIFY if state.is_live() => return Received::On(channel),
            M::FACILITY if state != State::ReleaseRequest => return Received::On(channel),
            _ => {}
        }
        Received::Nothing
    }

    pub fn wake_leg(&mut self, channel: Channel, cx: &mut Context<'_>) {
        if cx.expired(&mut self.legs[channel].outage).is_some() {
            self.lose(channel, CauseValue::DESTINATION_OUT_OF_ORDER, cx);
        }
        if cx.expired(&mut self.legs[channel].enquiry.timer).is_some() {
            self.on_enquiry_unanswered(channel, cx);
        }
        match cx.expired(&mut self.legs[channel].wait.timer) {
            None => {}
            Some(Timer::Seizure) => self.proceed(channel, cx),
            Some(Timer::T302 | Timer::T10) => {
                let complete = ElementList::default().with(Id::SENDING_COMPLETE, &[]);
                let signal = self.dial_further(channel, complete.view(), cx);
                self.signals.extend(signal.map(|signal| (channel, signal)));
            }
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
        self.wake_audit(cx);
    }

    /// Every channel is in service, and nothing waits to be done or told.
    pub fn is_quiet(&self) -> bool {
        self.is_settled() && self.signals.is_empty() && self.has_data_link()
    }

    pub fn is_settled(&self) -> bool {
        self.broadcasts.is_empty() && self.restart.needed.is_empty()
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
        if matches!(state, State::Active | State::Null) {
            self.establishments.finish(channel);
        }
        self.audit.unconfirmed -= channel;
        self.audit.spared = self.audit.spared & self.engaged;
        let leg = &mut self.legs[channel];
        leg.state = state;
        leg.wait = RepeatedTimer::new(timer);
        leg.enquiry = RepeatedTimer::default();
        leg.outage.stop();
    }

    fn tell(&mut self, channel: Channel, signal: Signal<'static>) {
        self.signals.push_back((channel, signal));
    }
}
