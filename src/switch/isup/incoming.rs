//! Setting up a call to the user (Q.764 2.1.1 to 2.1.8, 2.1.12), and dual seizure (2.9.1).

use super::{Circuits, Event, State};
use crate::config::Timer;
use crate::identity::Emergency;
use crate::switch::call::{Alarm, Context, Direction, Notice};
use crate::switch::timer::Countdown;
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::digits::Digits;
use crate::wire::isup::{
    BackwardIndicators, CalledStatus, Category, Code, EventKind, Information, InformationRequest,
    Message, MessageType as M, Number, ParameterList, Parameters, SetupIndicators,
    subsequent_number,
};
use crate::wire::q931::Channel;

/// What the address messages of an incoming call have said so far.
#[derive(Clone, Copy, Default)]
pub struct Arrival {
    /// Without ST. `None` if it cannot be read.
    pub called: Option<Number>,
    /// ST has come, or T10 has run out.
    pub is_complete: bool,
    pub category: Option<Category>,
    pub has_asked_for_caller: bool,
}

impl Arrival {
    fn add(&mut self, signals: Option<Digits>) {
        if self.is_complete {
            return;
        }
        self.called = self.called.zip(signals).and_then(|(called, signals)| {
            let more;
            (more, self.is_complete) = signals.before_end_of_pulsing();
            let digits = called.digits.followed_by(&more)?;
            Some(Number { digits, ..called })
        });
    }
}

impl Circuits {
    /// An IAM that has lost a dual seizure (2.9.1.4), or crossed our reset (2.9.3.1).
    pub fn disregards(&self, channel: Channel, message: &Message<'_>, cx: &Context<'_>) -> bool {
        let is_ours =
            self.state(channel) == State::AwaitingAcm && cx.trunk.relation.controls(message.cic);
        message.kind == M::IAM && (is_ours || self.being_reset().contains(channel))
    }

    pub fn on_initial_address(
        &mut self,
        channel: Channel,
        message: &Message<'_>,
        cx: &mut Context<'_>,
    ) {
        self.vacate(channel);
        let indicators = SetupIndicators::parse(message.fixed);
        let category = indicators.map(|all| all.category);
        let called = Number::parse(message.first_variable()).ok();
        if category != Some(Category::TEST)
            && let Err(cause) = self.admit_despite_blocking(channel, cx)
        {
            let dialling = &cx.config.network.dialling;
            if called.is_some_and(|called| dialling.emergency_in(called) == Emergency::Yes) {
                cx.ports.notice(Notice::Emergency(Err(cause)));
            }
            return;
        }
        let circuit = self.enter(channel, State::IamReceived, Countdown::STOPPED);
        circuit.arrival = Arrival {
            called: called.map(|called| Number {
                digits: Digits::EMPTY,
                ..called
            }),
            category,
            ..Arrival::default()
        };
        circuit.arrival.add(called.map(|called| called.digits));
        circuit.stored.keep(message);
        if indicators.is_some_and(SetupIndicators::announces_continuity) {
            circuit.guard = cx.clock.start(Timer::T8);
        }
        if message.is_segmented() {
            circuit.supplement = cx.clock.start(Timer::T34);
        }
        self.tell(channel, Event::Arrived);
    }

    /// The messages that follow an IAM.
    pub fn on_forward(&mut self, channel: Channel, message: &Message<'_>, cx: &mut Context<'_>) {
        let circuit = &mut self.each[channel];
        match (message.kind, circuit.supplement.running()) {
            (M::SAM, awaited) => {
                circuit
                    .arrival
                    .add(subsequent_number::parse(message.first_variable()).ok());
                circuit.timer.stop();
                if circuit.state == State::Offered {
                    circuit.guard = cx.clock.start(Timer::T11);
                }
                // 2.1.12: the segment would have come first.
                if awaited == Some(Timer::T34) {
                    circuit.supplement.stop();
                }
            }
            (M::COT, _) if circuit.guard.running() != Some(Timer::T8) => return,
            (M::COT, _) if is_continuous(message) => circuit.guard.stop(),
            (M::COT, _) => {
                let cause = Cause::local(CauseValue::TEMPORARY_FAILURE);
                self.tell(channel, Event::Released(cause));
                return self.on_continuity_test(channel, message, cx);
            }
            (M::SGM, Some(Timer::T34)) => {
                circuit.stored.add(message.parameters());
                circuit.supplement.stop();
            }
            (M::INF, Some(Timer::T33)) => {
                circuit.stored.add(message.parameters());
                if Information::parse(message.fixed).is_some_and(Information::is_solicited) {
                    circuit.supplement.stop();
                }
            }
            _ => return,
        }
        self.tell(channel, Event::Advanced);
    }

    /// 2.1.8 and Q.724 7.5. lineid has no bearer to loop, so it only keeps the circuit out of
    /// use while the far end tests it, and resets it if the test is never ended.
    pub fn on_continuity_test(
        &mut self,
        channel: Channel,
        message: &Message<'_>,
        cx: &mut Context<'_>,
    ) {
        let timer = if message.kind == M::COT && !is_continuous(message) {
            cx.alarm(Alarm::ContinuityFailed, channel);
            Timer::T27
        } else {
            Timer::T36
        };
        self.enter(channel, State::UnderTest, cx.clock.start(timer));
    }

    pub fn arrival(&self, channel: Channel) -> Arrival {
        self.each[channel].arrival
    }

    /// An SGM or an INF is still to come, so what the IAM says is not yet all.
    pub fn awaits_supplement(&self, channel: Channel) -> bool {
        self.each[channel].supplement.is_running()
    }

    pub fn awaits_continuity(&self, channel: Channel) -> bool {
        self.each[channel].guard.running() == Some(Timer::T8)
    }

    /// Under T35 for digits that must come, or T10 for digits that may. Each SAM stops it.
    pub fn await_digits(&mut self, channel: Channel, timer: Timer, cx: &Context<'_>) {
        let circuit = &mut self.each[channel];
        if !circuit.timer.is_running() {
            circuit.timer = cx.clock.start(timer);
        }
    }

    pub fn on_digits_ended(&mut self, channel: Channel) {
        self.each[channel].arrival.is_complete = true;
        self.tell(channel, Event::Advanced);
    }

    /// 2.1.6.
    pub fn ask_for_caller(&mut self, channel: Channel, cx: &mut Context<'_>) {
        let circuit = &mut self.each[channel];
        circuit.arrival.has_asked_for_caller = true;
        circuit.supplement = cx.clock.start(Timer::T33);
        let request = InformationRequest {
            calling_number: true,
            category: false,
        };
        let request = request.encode();
        let message = Message::new(cx.cic(channel), M::INR).with_fixed(&request);
        cx.ports.send_isup(&message);
    }

    /// T11 keeps a slow user from running the caller's T7 out.
    pub fn mark_offered(&mut self, channel: Channel, cx: &Context<'_>) {
        let circuit = self.enter(channel, State::Offered, Countdown::STOPPED);
        circuit.guard = cx.clock.start(Timer::T11);
    }

    pub fn complete_address(&mut self, channel: Channel, cx: &mut Context<'_>) {
        if self.state(channel) == State::Offered {
            self.report(channel, EventKind::PROGRESS, Parameters::default(), cx);
        }
    }

    /// As ACM the first time, and as CPG after that.
    pub fn report(
        &mut self,
        channel: Channel,
        event: EventKind,
        parameters: Parameters<'_>,
        cx: &mut Context<'_>,
    ) {
        let status = match event {
            EventKind::ALERTING => CalledStatus::SubscriberFree,
            _ => CalledStatus::NoIndication,
        };
        let indicators = BackwardIndicators::from_isdn(status).encode();
        let (kind, fixed) = match self.state(channel) {
            State::Offered => (M::ACM, &indicators[..]),
            State::AddressComplete => (M::CPG, &[event.0][..]),
            _ => return,
        };
        let mut all = ParameterList::default();
        if (kind, event) == (M::CPG, EventKind::ALERTING) {
            all.push(Code::BACKWARD_CALL_INDICATORS, &indicators);
        }
        all.extend(parameters);
        let message = Message::new(cx.cic(channel), kind).with_fixed(fixed);
        cx.ports.send_isup(&message.with_optional(all.view()));
        self.enter(channel, State::AddressComplete, Countdown::STOPPED);
    }

    /// As CON if no ACM has gone.
    pub fn answer(&mut self, channel: Channel, parameters: Parameters<'_>, cx: &mut Context<'_>) {
        let indicators = BackwardIndicators::from_isdn(CalledStatus::SubscriberFree).encode();
        let message = match self.state(channel) {
            State::Offered => Message::new(cx.cic(channel), M::CON).with_fixed(&indicators),
            State::AddressComplete => Message::new(cx.cic(channel), M::ANM),
            _ => return,
        };
        cx.ports.send_isup(&message.with_optional(parameters));
        let answered = State::Answered(Direction::Incoming);
        self.enter(channel, answered, Countdown::STOPPED);
    }
}

/// Q.763 3.18.
fn is_continuous(continuity: &Message<'_>) -> bool {
    continuity.fixed.first().is_some_and(|octet| octet & 1 == 1)
}
