//! The ISUP side of an access, as an end node (Q.764). A file holds each procedure.

mod blocking;
mod compatibility;
mod incoming;
mod outgoing;
mod procedure;
mod query;
mod release;
mod reset;
mod supervisor;
mod suspension;

use std::collections::VecDeque;

pub use incoming::Arrival;

use super::call::channels::PerChannel;
use super::call::{ChannelSet, Context, Direction, Notice};
use super::stored::Stored;
use super::timer::Countdown;
use crate::config::{Timer, Wiring};
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::isup::{InformationRequest, Message, MessageType as M};
use crate::wire::q931::Channel;
use supervisor::Supervisor;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum State {
    #[default]
    Idle,
    /// We have sent IAM, and nothing has come back.
    AwaitingAcm,
    AwaitingAnswer,
    /// An IAM has come, and the call is not yet offered to the user.
    IamReceived,
    /// The call is offered, and nothing has gone back.
    Offered,
    AddressComplete,
    Answered(Direction),
    /// We have sent REL.
    Releasing(Cause),
    /// The far end tests the circuit's continuity, and there is no call.
    UnderTest,
}

impl State {
    pub fn direction(self) -> Option<Direction> {
        match self {
            Self::AwaitingAcm | Self::AwaitingAnswer => Some(Direction::Outgoing),
            Self::IamReceived | Self::Offered | Self::AddressComplete => Some(Direction::Incoming),
            Self::Answered(direction) => Some(direction),
            Self::Idle | Self::Releasing(_) | Self::UnderTest => None,
        }
    }
}

/// What the circuit has to tell the call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Arrived,
    /// Something that an arriving call was waiting for, or further digits.
    Advanced,
    InformationRequested(InformationRequest),
    /// T34 has run out, so the backward message that was held stands as it is.
    SegmentMissed,
    Suspended,
    Resumed,
    /// The call is off this circuit, and may be tried on another (2.8.1).
    Repeat,
    /// The same, but this attempt is to be released, now that the blocking is acknowledged (2.8.2.1).
    Blocked,
    Released(Cause),
}

#[derive(Default)]
struct Circuit {
    state: State,
    /// What the state waits for.
    timer: Countdown,
    /// The second timer of a state that has two: T5, T8 or T11.
    guard: Countdown,
    /// T34, or T33, which never runs with it.
    supplement: Countdown,
    /// The IAM of an arriving call, or a backward message that waits for its segment.
    stored: Stored,
    arrival: Arrival,
    /// The state has not changed since CQM was sent.
    as_queried: bool,
}

pub struct Circuits {
    each: PerChannel<Circuit>,
    /// Those that are not idle.
    engaged: ChannelSet,
    /// Those whose channel cannot take a call.
    dead: ChannelSet,
    supervisor: Supervisor,
    events: VecDeque<(Channel, Event)>,
}

impl Circuits {
    /// Every circuit starts in need of a reset, since the far end may remember calls that we do not.
    pub fn new(wiring: Wiring) -> Self {
        Self {
            each: PerChannel::new(wiring.line()),
            engaged: ChannelSet::NONE,
            dead: ChannelSet::NONE,
            supervisor: Supervisor::new(wiring.channels()),
            events: VecDeque::new(),
        }
    }

    pub fn state(&self, channel: Channel) -> State {
        self.each[channel].state
    }

    pub fn engaged(&self) -> ChannelSet {
        self.engaged
    }

    /// Those that no outgoing call may take, even when they are idle.
    pub fn out_of_service(&self) -> ChannelSet {
        self.supervisor.out_of_service()
    }

    pub fn being_released(&self) -> ChannelSet {
        let is_releasing = |channel: &Channel| matches!(self.state(*channel), State::Releasing(_));
        self.engaged.iter().filter(is_releasing).collect()
    }

    pub fn next_event(&mut self) -> Option<(Channel, Event)> {
        self.events.pop_front()
    }

    /// True if the message is a backward one that the caller is to hear of.
    pub fn receive(
        &mut self,
        channel: Channel,
        message: &Message<'_>,
        cx: &mut Context<'_>,
    ) -> bool {
        if self.disregards(channel, message, cx)
            || !self.is_compatible(channel, message, cx)
            || self.supervise(channel, message, cx)
        {
            return false;
        }
        match (message.kind, self.state(channel)) {
            (M::REL, _) => self.on_release(channel, message, cx),
            (M::RLC, _) => self.on_release_complete(channel, cx),
            (M::UPT, _) => cx.signal(channel, M::UPA),
            (M::UPA | M::CFN, _) => {}
            // 2.9.3.1, 2.3.1: until the far end confirms, all else may have crossed our message.
            (_, State::Releasing(_)) => {}
            _ if self.supervisor.to_reset.contains(channel) => {}
            (M::IAM, State::Idle | State::AwaitingAcm | State::UnderTest) => {
                self.on_initial_address(channel, message, cx);
            }
            (M::CCR, State::Idle | State::UnderTest) | (M::COT, State::UnderTest) => {
                self.on_continuity_test(channel, message, cx);
            }
            (_, State::Idle | State::UnderTest) => self.on_unexpected(channel, message.kind, cx),
            (M::ACM | M::CPG | M::ANM | M::CON, State::AwaitingAcm | State::AwaitingAnswer) => {
                self.on_backward(channel, message.kind, cx);
                return true;
            }
            (M::CPG, State::Answered(_)) => {}
            (M::INR, state) if state.direction() == Some(Direction::Outgoing) => {
                let request = InformationRequest::parse(message.fixed);
                self.tell(channel, Event::InformationRequested(request));
            }
            (M::SAM | M::COT | M::SGM | M::INF, State::IamReceived | State::Offered) => {
                self.on_forward(channel, message, cx);
            }
            (M::SUS | M::RES, State::Answered(_)) => self.on_suspension(channel, message, cx),
            (M::FAR | M::IDR, _) => compatibility::decline(channel, message, cx),
            // Messages of services that lineid lacks, which ask for no answer.
            (M::FOT | M::USR | M::FAC | M::NRM | M::LOP | M::APM | M::PRI | M::SDN, _)
            | (M::CRG | M::PAM | M::SGM, _) => {}
            _ => self.on_unexpected(channel, message.kind, cx),
        }
        false
    }

    /// 2.9.5.1 e).
    fn on_unexpected(&mut self, channel: Channel, kind: M, cx: &mut Context<'_>) {
        cx.ports.notice(Notice::UnexpectedIsup(kind));
        let set_up = matches!(
            self.state(channel),
            State::AwaitingAnswer | State::AddressComplete | State::Answered(_)
        );
        if !set_up {
            self.reset(channel.into());
        }
    }

    pub fn wake_channel(&mut self, channel: Channel, cx: &mut Context<'_>) {
        // The long timer first: when T1 and T5 fall due together, T5 ends both.
        if let Some(timer) = cx.expired(&mut self.each[channel].guard) {
            self.on_expiry(channel, timer, cx);
        }
        if let Some(timer) = cx.expired(&mut self.each[channel].timer) {
            self.on_expiry(channel, timer, cx);
        }
        if let Some(timer) = cx.expired(&mut self.each[channel].supplement) {
            self.on_expiry(channel, timer, cx);
        }
    }

    /// The timers that belong to no one call.
    pub fn wake(&mut self, cx: &mut Context<'_>) {
        self.supervisor.wake(cx);
        self.note_queried();
    }

    fn on_expiry(&mut self, channel: Channel, timer: Timer, cx: &mut Context<'_>) {
        match timer {
            Timer::T1 | Timer::T5 => self.on_release_unanswered(channel, timer, cx),
            Timer::T27 | Timer::T36 => self.reset(channel.into()),
            Timer::T10 => self.on_digits_ended(channel),
            Timer::T11 => self.complete_address(channel, cx),
            Timer::T34 if self.state(channel) == State::IamReceived => {
                self.tell(channel, Event::Advanced);
            }
            Timer::T34 => self.tell(channel, Event::SegmentMissed),
            Timer::T9 => self.give_up(channel, CauseValue::NO_ANSWER, cx),
            Timer::T35 => self.give_up(channel, CauseValue::INVALID_NUMBER_FORMAT, cx),
            // T2, T6, T7, T8 and T33.
            _ => self.give_up(channel, CauseValue::TIMER_EXPIRED, cx),
        }
    }

    /// Every change of state passes here, and stops the timers of the state that is left.
    fn enter(&mut self, channel: Channel, state: State, timer: Countdown) -> &mut Circuit {
        self.engaged.set(channel, state != State::Idle);
        let circuit = &mut self.each[channel];
        circuit.state = state;
        circuit.timer = timer;
        circuit.guard.stop();
        circuit.supplement.stop();
        circuit.as_queried = false;
        circuit
    }

    fn tell(&mut self, channel: Channel, event: Event) {
        self.events.push_back((channel, event));
    }

    /// Makes the circuit idle without a word to the far end. A call that has had no backward
    /// message can go on elsewhere; any other is lost.
    fn vacate(&mut self, channel: Channel) {
        match self.state(channel) {
            State::AwaitingAcm => self.tell(channel, Event::Repeat),
            state if state.direction().is_some() => {
                let cause = Cause::local(CauseValue::TEMPORARY_FAILURE);
                self.tell(channel, Event::Released(cause));
            }
            _ => {}
        }
        self.enter(channel, State::Idle, Countdown::STOPPED);
    }
}
