//! A span of circuits and its ISUP legs (Q.764). A file holds each procedure.

mod backward;
mod blocking;
mod compatibility;
mod context;
mod identification;
mod incoming;
mod outgoing;
mod procedure;
mod query;
mod release;
mod reset;
mod supervisor;
mod suspension;
mod transit;

use std::collections::VecDeque;

pub use context::Context;

use super::indexed_config::Group;
use super::notice::PortNotice;
use super::signal::{Attempt, CallId, Direction, Request, Signal};
use super::slots::{Pool, Slots};
use super::stored::Stored;
use super::timer::Countdown;
use crate::config::{CircuitSet, RelativeCic, Timer};
use crate::identity::Identity;
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::isup::{
    EventKind, InformationRequest, Message, MessageType as M, Node, Parameters, Supervision,
    Variant,
};
use incoming::ReceivedAddress;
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

/// What a leg has to tell its call once the message at hand has been answered.
#[derive(Clone, Copy)]
pub enum Event {
    Signal(Signal<'static>),
    /// T34 has run out, so the backward message that was held stands as it is.
    SegmentMissed,
    /// The attempt is to be released and repeated, now that the blocking is acknowledged (2.8.2.1).
    Blocked,
}

#[derive(Default)]
struct Leg {
    call: Option<CallId>,
    state: State,
    /// What the state waits for.
    timer: Countdown,
    /// The second timer of a state that has two: T5, T8 or T11.
    guard: Countdown,
    /// T33, T34 or T39, which never run together.
    supplement: Countdown,
    /// The IAM of an arriving call, which an INR or an IDR may ask about even after the answer; or a
    /// backward message that waits for its segment.
    stored: Stored,
    /// Of an outgoing call's called number.
    digits_sent: u8,
    /// The state has not changed since CQM was sent.
    as_queried: bool,
    /// Its call is from the store, and no CQR has confirmed it, though the audit may be over.
    is_from_store: bool,
    /// What this exchange is to the call, and in transit the variant of its other trunk.
    node: Node,
    beyond: Variant,
    /// Of an incoming call: what its IRS said, and a diversion at this exchange.
    identified: Option<Box<Identity>>,
    diverted: Option<Box<backward::Diverted>>,
}

pub struct CircuitSpan {
    legs: Slots<RelativeCic, Leg>,
    addresses: Pool<RelativeCic, ReceivedAddress>,
    equipped: CircuitSet,
    /// Those that are not idle.
    engaged: CircuitSet,
    /// Those behind which nothing can take a call.
    dead: CircuitSet,
    /// Those whose continuity the far end has begun to check. The check may have ended.
    checked: CircuitSet,
    supervisor: Supervisor,
    /// Until restored calls that a CQR has left in doubt are asked about once more.
    second_query: Countdown,
    events: VecDeque<(RelativeCic, Event)>,
}

impl CircuitSpan {
    /// Every circuit starts in need of a reset, since the far end may remember calls that we do not.
    pub fn new(group: &Group) -> Self {
        Self {
            legs: Slots::up_to(group.possible.iter().last().unwrap_or(RelativeCic(0))),
            addresses: Pool::default(),
            equipped: group.equipped,
            engaged: CircuitSet::NONE,
            checked: CircuitSet::NONE,
            dead: CircuitSet::NONE,
            supervisor: Supervisor::new(group.equipped),
            second_query: Countdown::STOPPED,
            events: VecDeque::new(),
        }
    }

    pub fn state(&self, circuit: RelativeCic) -> State {
        self.legs[circuit].state
    }

    /// After a reload has changed the circuits of a group. New ones are reset.
    pub fn equip(&mut self, equipped: CircuitSet) {
        let before = std::mem::replace(&mut self.equipped, equipped);
        for circuit in (before - equipped).iter() {
            self.enter(circuit, State::Idle, Countdown::STOPPED);
        }
        self.supervisor.forget(before - equipped);
        self.reset(equipped - before);
    }

    fn node(&self, circuit: RelativeCic) -> Node {
        let leg = &self.legs[circuit];
        leg.state.direction().map_or(Node::End, |_| leg.node)
    }

    pub fn call(&self, circuit: RelativeCic) -> Option<CallId> {
        self.legs[circuit].call
    }

    pub fn attach(&mut self, circuit: RelativeCic, call: Option<CallId>) {
        self.legs[circuit].call = call;
    }

    pub fn engaged(&self) -> CircuitSet {
        self.engaged
    }

    /// Those that no outgoing call may take, even when they are idle.
    pub fn out_of_service(&self) -> CircuitSet {
        self.supervisor.out_of_service()
    }

    pub fn being_released(&self) -> CircuitSet {
        let is_releasing =
            |circuit: &RelativeCic| matches!(self.state(*circuit), State::Releasing(_));
        self.engaged.iter().filter(is_releasing).collect()
    }

    /// We want nothing blocked, and nothing waits to be done or told.
    pub fn is_quiet(&self) -> bool {
        self.events.is_empty() && self.supervisor.is_idle()
    }

    pub fn next_event(&mut self) -> Option<(RelativeCic, Event)> {
        self.events.pop_front()
    }

    /// A signal from the other leg.
    pub fn act_on(&mut self, circuit: RelativeCic, signal: Signal<'_>, cx: &mut Context<'_>) {
        match signal {
            Signal::Digits(address) => self.send_digits(circuit, address, cx),
            Signal::Attempted(Attempt::Sent) => self.note_offered(circuit, cx),
            Signal::Attempted(Attempt::AwaitsDigits(timer)) => {
                self.await_digits(circuit, timer, cx)
            }
            Signal::Attempted(Attempt::AwaitsCaller) => self.ask_for_caller(circuit, cx),
            Signal::Attempted(Attempt::AwaitsIdentity) => self.ask_for_identity(circuit, cx),
            Signal::Information(Request::Information(request), iam) => {
                outgoing::inform(circuit, request, iam, cx)
            }
            Signal::Information(Request::Identification, iam) => {
                identification::identify(circuit, iam, cx)
            }
            Signal::Proceeding if self.state(circuit) == State::Offered => {
                self.report(circuit, EventKind::PROGRESS, Parameters::default(), cx);
            }
            Signal::Joined(node) => self.join(circuit, node),
            Signal::PassOn(message) if self.node(circuit) != Node::End => {
                self.pass_on(circuit, message, cx)
            }
            Signal::ReleaseInTransit(cause, message) => {
                self.pass_release(circuit, cause, message, cx)
            }
            Signal::Progress(it) => self.send_backward(circuit, Some(EventKind::PROGRESS), it, cx),
            Signal::Alerting(it) => self.send_backward(circuit, Some(EventKind::ALERTING), it, cx),
            Signal::Answer(it) => self.send_backward(circuit, None, it, cx),
            Signal::Notify(parameters) => self.notify(circuit, parameters, cx),
            Signal::ReleaseWith(cause, with) => {
                self.release_with(circuit, cause, with.user_to_user, cx)
            }
            Signal::Suspend => self.send_suspension(circuit, M::SUS, cx),
            Signal::Resume => self.send_suspension(circuit, M::RES, cx),
            Signal::Release(cause) => self.release(circuit, cause, cx),
            _ => {}
        }
    }

    /// Gives the signal of a backward message, or of one in transit. Any other signal waits among
    /// the events.
    pub fn receive<'a>(
        &mut self,
        circuit: RelativeCic,
        message: &'a Message<'a>,
        cx: &mut Context<'_>,
    ) -> Option<Signal<'a>> {
        if self.disregards(circuit, message, cx)
            || !self.is_compatible(circuit, message, cx)
            || self.supervise(circuit, message, cx)
        {
            return None;
        }
        match (message.kind, self.state(circuit)) {
            (M::REL, _) => return self.on_release(circuit, message, cx),
            (kind, state)
                if self.node(circuit) != Node::End && transit::is_end_to_end(kind, state) =>
            {
                return Some(Signal::PassOn(message));
            }
            (M::RLC, _) => self.on_release_complete(circuit, cx),
            (M::UPT, _) => cx.send_bare(circuit, M::UPA),
            (M::CFN, _) => self.on_identification(circuit, message, cx),
            (M::UPA, _) => {}
            // 2.9.3.1, 2.3.1: until the far end confirms, all else may have crossed our message.
            (_, State::Releasing(_)) => {}
            _ if self.supervisor.to_reset.contains(circuit) => {}
            (M::IAM, State::Idle | State::AwaitingAcm | State::UnderTest) => {
                self.on_initial_address(circuit, message, cx);
            }
            // The exchange ended the restored call while we were away.
            (M::IAM, _) if self.legs[circuit].is_from_store => {
                self.on_initial_address(circuit, message, cx)
            }
            (M::CCR, State::Idle | State::UnderTest) | (M::COT, State::UnderTest) => {
                self.on_continuity_test(circuit, message, cx);
            }
            (_, State::Idle | State::UnderTest) => self.on_unexpected(circuit, message.kind, cx),
            (M::ACM | M::CPG | M::ANM | M::CON, State::AwaitingAcm | State::AwaitingAnswer) => {
                return Some(self.on_backward(circuit, message, cx));
            }
            (M::CPG, State::Answered(_) | State::AddressComplete) => {
                return Some(Signal::Notify(message.parameters()));
            }
            (M::INR, state) if state.direction() == Some(Direction::Outgoing) => {
                let request = InformationRequest::parse(message.fixed);
                self.tell(
                    circuit,
                    Signal::InformationRequest(Request::Information(request)),
                );
            }
            (M::SAM | M::COT | M::SGM | M::INF, State::IamReceived | State::Offered) => {
                self.on_forward(circuit, message, cx);
            }
            (M::SUS | M::RES, State::Answered(_)) => self.on_suspension(circuit, message, cx),
            (M::IRS, state) if state.direction() == Some(Direction::Incoming) => {
                self.on_identification(circuit, message, cx)
            }
            (M::IDR, _) => self.on_identification_request(circuit, message, cx),
            (M::FAR, _) => compatibility::decline(circuit, message, cx),
            // Messages of services that lineid lacks, which ask for no answer.
            (M::FOT | M::USR | M::FAC | M::NRM | M::LOP | M::APM | M::PRI | M::SDN, _)
            | (M::CRG | M::PAM | M::SGM, _) => {}
            _ => self.on_unexpected(circuit, message.kind, cx),
        }
        None
    }

    /// 2.9.5.1 e).
    fn on_unexpected(&mut self, circuit: RelativeCic, kind: M, cx: &mut Context<'_>) {
        cx.notice(PortNotice::UnexpectedIsup(kind));
        let set_up = matches!(
            self.state(circuit),
            State::AwaitingAnswer | State::AddressComplete | State::Answered(_)
        );
        if !set_up {
            self.reset(circuit.into());
        }
    }

    pub fn wake_leg(&mut self, circuit: RelativeCic, cx: &mut Context<'_>) {
        // The long timer first: when T1 and T5 fall due together, T5 ends both.
        if let Some(timer) = cx.expired(&mut self.legs[circuit].guard) {
            self.on_expiry(circuit, timer, cx);
        }
        if let Some(timer) = cx.expired(&mut self.legs[circuit].timer) {
            self.on_expiry(circuit, timer, cx);
        }
        if let Some(timer) = cx.expired(&mut self.legs[circuit].supplement) {
            self.on_expiry(circuit, timer, cx);
        }
    }

    /// The timers that belong to no one call.
    pub fn wake(&mut self, cx: &mut Context<'_>) {
        self.wake_audit(cx);
        self.supervisor.wake(cx);
        self.note_queried();
    }

    fn on_expiry(&mut self, circuit: RelativeCic, timer: Timer, cx: &mut Context<'_>) {
        match timer {
            Timer::T1 | Timer::T5 => self.on_release_unanswered(circuit, timer, cx),
            Timer::T27 | Timer::T36 => self.reset(circuit.into()),
            Timer::T10 => self.on_digits_ended(circuit),
            Timer::T11 => self.act_on(circuit, Signal::Proceeding, cx),
            Timer::T34 | Timer::T39 if self.state(circuit) == State::IamReceived => {
                self.tell(circuit, Signal::Address);
            }
            Timer::T34 => self.events.push_back((circuit, Event::SegmentMissed)),
            Timer::T9 => self.give_up(circuit, CauseValue::NO_ANSWER, cx),
            Timer::T35 => self.give_up(circuit, CauseValue::INVALID_NUMBER_FORMAT, cx),
            // T2, T6, T7, T8 and T33.
            _ => self.give_up(circuit, CauseValue::TIMER_EXPIRED, cx),
        }
    }

    /// Every change of state passes here, and stops the timers of the state that is left.
    fn enter(&mut self, circuit: RelativeCic, state: State, timer: Countdown) -> &mut Leg {
        self.engaged.set(circuit, state != State::Idle);
        if matches!(state, State::Answered(_) | State::Idle) {
            self.addresses.finish(circuit);
        }
        self.supervisor.unconfirmed -= circuit;
        // Neither a reset nor a CQR has shown that no CGB of ours ended the call there long ago.
        if self.legs[circuit].is_from_store {
            self.supervisor[Supervision::Hardware].in_doubt |= circuit;
        }
        let leg = &mut self.legs[circuit];
        leg.state = state;
        leg.timer = timer;
        leg.guard.stop();
        leg.supplement.stop();
        (leg.as_queried, leg.is_from_store) = (false, false);
        leg
    }

    fn tell(&mut self, circuit: RelativeCic, signal: Signal<'static>) {
        self.events.push_back((circuit, Event::Signal(signal)));
    }

    /// Makes the circuit idle without a word to the far end. A call that has had no backward
    /// message can go on elsewhere; any other is lost.
    fn vacate(&mut self, circuit: RelativeCic) {
        match self.state(circuit) {
            State::AwaitingAcm => self.tell(circuit, Signal::Retry),
            state if state.direction().is_some() => {
                let cause = Cause::local(CauseValue::TEMPORARY_FAILURE);
                self.tell(circuit, Signal::Release(cause));
            }
            _ => {}
        }
        self.enter(circuit, State::Idle, Countdown::STOPPED);
    }
}
