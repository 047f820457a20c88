//! Setting up an incoming call (Q.764 2.1.1 to 2.1.8, 2.1.12), and dual seizure (2.9.1).

use super::{CircuitSpan, Context, State};
use crate::config::{CircuitSet, RelativeCic, Timer};
use crate::identity::Emergency;
use crate::switch::notice::{Alarm, PortNotice};
use crate::switch::signal::{Address, Direction, Setup, Signal};
use crate::switch::timer::Countdown;
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::digits::Digits;
use crate::wire::isup::{
    BackwardIndicators, CalledStatus, Category, Code, EventKind, Information, InformationRequest,
    Message, MessageType as M, Node, Number, ParameterList, Parameters, SetupIndicators, Variant,
    subsequent_number,
};

/// What the address messages of an incoming call have said so far.
#[derive(Clone, Copy, Default)]
pub struct ReceivedAddress {
    /// Without ST. `None` if it cannot be read.
    pub called: Option<Number>,
    /// ST has come, or T10 has run out.
    pub is_complete: bool,
    pub category: Option<Category>,
    pub has_asked_for_caller: bool,
    pub has_asked_for_identity: bool,
}

impl ReceivedAddress {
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

impl CircuitSpan {
    /// An IAM that has lost a dual seizure (2.9.1.4), or crossed our reset (2.9.3.1).
    pub fn disregards(
        &self,
        circuit: RelativeCic,
        message: &Message<'_>,
        cx: &Context<'_>,
    ) -> bool {
        let is_ours =
            self.state(circuit) == State::AwaitingAcm && cx.trunk.relation.controls(message.cic);
        message.kind == M::IAM && (is_ours || self.being_reset().contains(circuit))
    }

    pub fn on_initial_address(
        &mut self,
        circuit: RelativeCic,
        message: &Message<'_>,
        cx: &mut Context<'_>,
    ) {
        self.vacate(circuit);
        let indicators = SetupIndicators::parse(message.fixed);
        let category = indicators.map(|all| all.category);
        let called = Number::parse(message.first_variable()).ok();
        if category != Some(Category::TEST)
            && let Err(cause) = self.admit_despite_blocking(circuit, cx)
        {
            let dialling = &cx.config.network.dialling;
            if called.is_some_and(|called| dialling.emergency_in(called) == Emergency::Yes) {
                cx.notice(PortNotice::Emergency(Err(cause)));
            }
            return;
        }
        let address = self.addresses.begin(circuit);
        *address = ReceivedAddress {
            called: called.map(|called| Number {
                digits: Digits::EMPTY,
                ..called
            }),
            category,
            ..ReceivedAddress::default()
        };
        address.add(called.map(|called| called.digits));
        let leg = self.enter(circuit, State::IamReceived, Countdown::STOPPED);
        leg.stored.keep(message);
        (leg.node, leg.beyond) = (Node::End, Variant::Itu);
        (leg.identified, leg.diverted) = (None, None);
        if indicators.is_some_and(SetupIndicators::announces_continuity) {
            leg.guard = cx.clock.start(Timer::T8);
        }
        if message.is_segmented() {
            leg.supplement = cx.clock.start(Timer::T34);
        }
        self.checked.set(
            circuit,
            indicators.is_some_and(SetupIndicators::checks_this_circuit),
        );
        self.tell(circuit, Signal::Seize);
    }

    /// The messages that follow an IAM.
    pub fn on_forward(
        &mut self,
        circuit: RelativeCic,
        message: &Message<'_>,
        cx: &mut Context<'_>,
    ) {
        let leg = &mut self.legs[circuit];
        let address = &mut self.addresses[circuit];
        match (message.kind, leg.supplement.running()) {
            (M::SAM, awaited) => {
                address.add(subsequent_number::parse(message.first_variable()).ok());
                leg.timer.stop();
                if leg.state == State::Offered && leg.node == Node::End {
                    leg.guard = cx.clock.start(Timer::T11);
                }
                // 2.1.12: the segment would have come first.
                if awaited == Some(Timer::T34) {
                    leg.supplement.stop();
                }
            }
            (M::COT, _) if leg.guard.running() != Some(Timer::T8) => return,
            (M::COT, _) if is_continuous(message) => leg.guard.stop(),
            (M::COT, _) => {
                let cause = Cause::local(CauseValue::TEMPORARY_FAILURE);
                self.tell(circuit, Signal::Release(cause));
                return self.on_continuity_test(circuit, message, cx);
            }
            (M::SGM, Some(Timer::T34)) => {
                leg.stored.add(message.parameters());
                leg.supplement.stop();
            }
            (M::INF, Some(Timer::T33)) => {
                leg.stored.add(message.parameters());
                if Information::parse(message.fixed).is_some_and(Information::is_solicited) {
                    leg.supplement.stop();
                }
            }
            _ => return,
        }
        self.tell(circuit, Signal::Address);
    }

    /// The circuits that are to be looped for the far end's continuity check.
    pub fn under_check(&mut self) -> CircuitSet {
        let is_checked = |circuit: &RelativeCic| {
            let leg = &self.legs[*circuit];
            leg.guard.running() == Some(Timer::T8) || leg.timer.running() == Some(Timer::T36)
        };
        self.checked = self.checked.iter().filter(is_checked).collect();
        self.checked
    }

    /// 2.1.8 and Q.724 7.5. The circuit is out of use while the far end tests it, and is reset if the
    /// test is never ended.
    pub fn on_continuity_test(
        &mut self,
        circuit: RelativeCic,
        message: &Message<'_>,
        cx: &mut Context<'_>,
    ) {
        let timer = if message.kind == M::COT && !is_continuous(message) {
            cx.alarm(Alarm::ContinuityFailed, circuit);
            Timer::T27
        } else {
            Timer::T36
        };
        self.checked.set(circuit, message.kind == M::CCR);
        self.enter(circuit, State::UnderTest, cx.clock.start(timer));
    }

    pub fn address(&self, circuit: RelativeCic, cx: &Context<'_>) -> Address {
        let ReceivedAddress {
            called,
            is_complete,
            category,
            ..
        } = self.addresses[circuit];
        let emergency = |called| cx.config.network.dialling.emergency(called, is_complete);
        Address {
            called,
            is_complete,
            emergency: called.as_ref().map_or(Emergency::No, emergency),
            is_priority: category == Some(Category::PRIORITY),
        }
    }

    /// `None` while an SGM, an INF or an IRS is still to come.
    pub fn lend_setup(&mut self, circuit: RelativeCic, cx: &Context<'_>) -> Option<Setup> {
        let leg = &mut self.legs[circuit];
        let address = &self.addresses[circuit];
        let has_call = leg.state.direction() == Some(Direction::Incoming);
        (has_call && !leg.supplement.is_running()).then(|| Setup {
            variant: cx.trunk.variant,
            may_ask_for_caller: cx.trunk.request_calling_number
                && leg.state == State::IamReceived
                && !address.has_asked_for_caller,
            may_ask_for_identity: leg.state == State::IamReceived
                && !address.has_asked_for_identity,
            identified: leg.identified.clone(),
            awaits_continuity: leg.guard.running() == Some(Timer::T8),
            ..Setup::new(std::mem::take(&mut leg.stored))
        })
    }

    /// Each SAM stops the timer.
    pub fn await_digits(&mut self, circuit: RelativeCic, timer: Timer, cx: &Context<'_>) {
        let leg = &mut self.legs[circuit];
        if !leg.timer.is_running() {
            leg.timer = cx.clock.start(timer);
        }
    }

    pub fn on_digits_ended(&mut self, circuit: RelativeCic) {
        self.addresses[circuit].is_complete = true;
        self.tell(circuit, Signal::Address);
    }

    /// 2.1.6.
    pub fn ask_for_caller(&mut self, circuit: RelativeCic, cx: &mut Context<'_>) {
        let leg = &mut self.legs[circuit];
        self.addresses[circuit].has_asked_for_caller = true;
        leg.supplement = cx.clock.start(Timer::T33);
        let request = InformationRequest {
            calling_number: true,
            category: false,
        };
        let request = request.encode();
        let message = Message::new(cx.cic(circuit), M::INR).with_fixed(&request);
        cx.send(&message);
    }

    /// T11 keeps a slow user from running the caller's T7 out.
    pub fn note_offered(&mut self, circuit: RelativeCic, cx: &Context<'_>) {
        if self.state(circuit) != State::AddressComplete {
            let leg = self.enter(circuit, State::Offered, Countdown::STOPPED);
            leg.guard = cx.clock.start(Timer::T11);
        }
    }

    /// In transit, the exchange at the far end says when the address is complete.
    pub fn join(&mut self, circuit: RelativeCic, node: Node) {
        let leg = &mut self.legs[circuit];
        leg.node = node;
        if node != Node::End {
            leg.guard.stop();
        }
    }

    /// As ACM the first time, and as CPG after that.
    pub fn report(
        &mut self,
        circuit: RelativeCic,
        event: EventKind,
        parameters: Parameters<'_>,
        cx: &mut Context<'_>,
    ) {
        let status = match event {
            EventKind::ALERTING => CalledStatus::SubscriberFree,
            _ => CalledStatus::NoIndication,
        };
        let indicators = BackwardIndicators::from_isdn(status).encode();
        let (kind, fixed) = match self.state(circuit) {
            State::Offered => (M::ACM, &indicators[..]),
            State::AddressComplete => (M::CPG, &[event.0][..]),
            _ => return,
        };
        let mut all = ParameterList::default();
        if (kind, event) == (M::CPG, EventKind::ALERTING) {
            all.push(Code::BACKWARD_CALL_INDICATORS, &indicators);
        }
        all.extend(parameters);
        let message = Message::new(cx.cic(circuit), kind).with_fixed(fixed);
        cx.send(&message.with_optional(all.view()));
        self.enter(circuit, State::AddressComplete, Countdown::STOPPED);
    }

    /// As CON if no ACM has gone.
    pub fn answer(
        &mut self,
        circuit: RelativeCic,
        parameters: Parameters<'_>,
        cx: &mut Context<'_>,
    ) {
        let indicators = BackwardIndicators::from_isdn(CalledStatus::SubscriberFree).encode();
        let message = match self.state(circuit) {
            State::Offered => Message::new(cx.cic(circuit), M::CON).with_fixed(&indicators),
            State::AddressComplete => Message::new(cx.cic(circuit), M::ANM),
            _ => return,
        };
        cx.send(&message.with_optional(parameters));
        let answered = State::Answered(Direction::Incoming);
        self.enter(circuit, answered, Countdown::STOPPED);
    }
}

/// Q.763 3.18.
fn is_continuous(continuity: &Message<'_>) -> bool {
    continuity.fixed.first().is_some_and(|octet| octet & 1 == 1)
}
