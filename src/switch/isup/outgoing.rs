//! Setting up an outgoing call (Q.764 2.1.1, 2.1.2, 2.1.4, 2.1.6, 2.1.7, 2.1.12).

use super::{CircuitSpan, Context, State, transit};
use crate::config::{RelativeCic, Timer};
use crate::identity::{Identity, Party, Rules};
use crate::switch::signal::{Address, Attempt, Backward, Direction, Setup, Signal};
use crate::switch::stored::Stored;
use crate::switch::timer::Countdown;
use crate::wire::cause::CauseValue;
use crate::wire::digits::Digits;
use crate::wire::isup::{
    BackwardIndicators, Code, EventKind, Information, InformationRequest, Message,
    MessageType as M, Node, Number, ParameterList, SetupIndicators, subsequent_number,
};
use crate::wire::q931::ElementList;

impl CircuitSpan {
    pub fn set_up(
        &mut self,
        circuit: RelativeCic,
        setup: &Setup,
        address: &Address,
        cx: &mut Context<'_>,
    ) -> Result<Attempt, CauseValue> {
        match self.state(circuit) {
            State::Idle => {}
            State::Releasing(_) => return Ok(Attempt::AwaitsBearer),
            _ => return Err(CauseValue::REQUESTED_CIRCUIT_NOT_AVAILABLE),
        }
        let iam = (setup.initial_address.message()).zip(setup.called.or(address.called));
        let (mut iam, called) = iam.ok_or(CauseValue::INVALID_MESSAGE)?;
        let hops = (setup.node != Node::End)
            .then(|| transit::hops_left(&iam))
            .transpose()?;
        if setup.awaits_media {
            return Ok(Attempt::AwaitsMedia);
        }
        let leg = self.enter(circuit, State::AwaitingAcm, cx.clock.start(Timer::T7));
        (leg.node, leg.beyond) = (setup.node, setup.variant);
        leg.digits_sent = address.called.map_or(0, |called| called.digits.count());
        let digits = ended(called.digits, address);
        let called = Number { digits, ..called }.encode();
        (iam.cic, iam.variable) = (cx.cic(circuit), [Some(&called[..]), None]);
        match hops {
            Some(hops) => self.pass_initial_address(circuit, &iam, hops, setup, cx),
            None if iam.fits() => cx.send(&iam),
            // A diversion has made it too long for one segment.
            None => self.pass_on(circuit, &iam, cx),
        }
        Ok(Attempt::Sent)
    }

    /// Once the address is complete, further digits are of no use.
    pub(super) fn send_digits(
        &mut self,
        circuit: RelativeCic,
        address: &Address,
        cx: &mut Context<'_>,
    ) {
        let leg = &mut self.legs[circuit];
        let all = address.called.map_or(Digits::EMPTY, |it| it.digits);
        let digits = ended(all.after(leg.digits_sent.into()), address);
        leg.digits_sent = all.count();
        if leg.state == State::AwaitingAcm && !digits.is_empty() {
            leg.timer = cx.clock.start(Timer::T7);
            let digits = subsequent_number::encode(&digits);
            cx.send(&Message::new(cx.cic(circuit), M::SAM).with_variable(&digits));
        }
    }

    /// Exchanges send these in orders that Q.764 does not foresee, and the meaning is plain in any.
    pub(super) fn on_backward<'a>(
        &mut self,
        circuit: RelativeCic,
        message: &'a Message<'a>,
        cx: &Context<'_>,
    ) -> Signal<'a> {
        let (kind, parameters) = (message.kind, message.parameters());
        let event = EventKind::parse(message.fixed).filter(|_| kind == M::CPG);
        let indicators = match kind {
            M::ACM | M::CON => Some(message.fixed),
            _ => parameters.find(Code::BACKWARD_CALL_INDICATORS),
        };
        let indicators = indicators.and_then(BackwardIndicators::parse);
        let is_in_band = event == Some(EventKind::IN_BAND);
        let backward = Backward {
            indicators,
            is_in_band,
            parameters,
            message: Some(message),
        };
        if matches!(kind, M::ANM | M::CON) {
            let answered = State::Answered(Direction::Outgoing);
            self.enter(circuit, answered, Countdown::STOPPED);
            return Signal::Answer(backward);
        }
        if self.state(circuit) == State::AwaitingAcm {
            self.enter(circuit, State::AwaitingAnswer, cx.clock.start(Timer::T9));
        }
        match event == Some(EventKind::ALERTING)
            || indicators.is_some_and(|it| it.subscriber_is_free())
        {
            true => Signal::Alerting(backward),
            false => Signal::Progress(backward),
        }
    }

    /// Keeps a backward message whose second segment is to come. False for any other.
    pub fn hold_for_segment(
        &mut self,
        circuit: RelativeCic,
        message: &Message<'_>,
        cx: &Context<'_>,
    ) -> bool {
        let leg = &mut self.legs[circuit];
        let holds = matches!(leg.state, State::AwaitingAcm | State::AwaitingAnswer)
            && message.kind != M::IAM
            && message.is_segmented();
        if holds {
            leg.stored.keep(message);
            leg.supplement = cx.clock.start(Timer::T34);
        }
        holds
    }

    /// The backward message that was held, if `next` completes it or shows that nothing will.
    pub fn end_of_segments(&mut self, circuit: RelativeCic, next: &Message<'_>) -> Option<Stored> {
        let leg = &mut self.legs[circuit];
        let is_held = leg.state != State::IamReceived && leg.supplement.is_running();
        if !is_held || next.kind.may_part_segments() {
            return None;
        }
        leg.supplement.stop();
        if next.kind == M::SGM {
            leg.stored.add(next.parameters());
        }
        Some(std::mem::take(&mut leg.stored))
    }

    pub fn stored(&mut self, circuit: RelativeCic) -> &mut Stored {
        &mut self.legs[circuit].stored
    }
}

fn ended(digits: Digits, address: &Address) -> Digits {
    match address.is_complete {
        true => digits.with_end_of_pulsing(),
        false => digits,
    }
}

/// 2.1.6: the INF says of the caller just what the IAM did.
pub(super) fn inform(
    circuit: RelativeCic,
    request: InformationRequest,
    iam: &Stored,
    cx: &mut Context<'_>,
) {
    let (mut parameters, iam) = (ParameterList::default(), iam.message());
    if let Some(iam) = iam.filter(|_| request.calling_number) {
        let (party, variant) = (Party::Calling, cx.trunk.variant);
        let mut caller = Identity::read(iam.parameters(), party, variant, &mut Rules::default());
        caller.drop_additional();
        caller.write(party, &mut parameters, &mut ElementList::default());
    }
    let indicators = iam.and_then(|iam| SetupIndicators::parse(iam.fixed));
    if let Some(indicators) = indicators.filter(|_| request.category) {
        parameters.push(Code::CALLING_CATEGORY, &[indicators.category.0]);
    }
    let fixed = Information::answering(request).encode();
    let message = Message::new(cx.cic(circuit), M::INF).with_fixed(&fixed);
    cx.send(&message.with_optional(parameters.view()));
}
