//! Passing a message from one circuit to another, as an intermediate exchange (Q.764 2.1, 2.9.5.3).

use arrayvec::ArrayVec;

use super::compatibility::instruction_for;
use super::{CircuitSpan, Context, State};
use crate::config::RelativeCic;
use crate::switch::signal::{Backward, Direction, Setup};
use crate::switch::timer::Countdown;
use crate::wire::cause::CauseValue;
use crate::wire::isup::{
    BackwardIndicators, CalledStatus, Code, CompatibilityEntry, EventKind, Handling, Message,
    MessageType as M, Node, ParameterList, SetupIndicators, Variant,
};

/// How many exchanges a call may still pass, where it comes without a hop counter.
const INITIAL_HOPS: u8 = 15;
/// Q.763 3.80.
const HOP_BITS: u8 = 0x1f;
/// Q.763 3.37, 3.38.
const SEGMENTATION_BIT: u8 = 0x04;
/// Q.764 2.1.12: what a second segment may hold.
const IN_SECOND_SEGMENT: [Code; 5] = [
    Code::USER_TO_USER_INFORMATION,
    Code::GENERIC_DIGITS,
    Code::GENERIC_NOTIFICATION,
    Code::GENERIC_NUMBER,
    Code::ACCESS_TRANSPORT,
];

/// What the next exchange is to get. An error if the call has passed too many.
pub fn hops_left(iam: &Message<'_>) -> Result<u8, CauseValue> {
    match iam
        .parameters()
        .octet(Code::HOP_COUNTER)
        .map(|it| it & HOP_BITS)
    {
        None => Ok(INITIAL_HOPS),
        Some(0 | 1) => Err(CauseValue::EXCHANGE_ROUTING_ERROR),
        Some(hops) => Ok(hops - 1),
    }
}

/// Whether a message in a call is for the exchanges at its ends.
pub fn is_end_to_end(kind: M, state: State) -> bool {
    match kind {
        M::CPG => matches!(state, State::Answered(_) | State::AddressComplete),
        M::SUS | M::RES => matches!(state, State::Answered(_)),
        M::INR | M::INF | M::FOT | M::USR | M::FAC | M::NRM | M::LOP | M::APM | M::PRI | M::SDN => {
            true
        }
        M::CRG | M::PAM | M::FAR | M::FAA | M::FRJ | M::IDR | M::IRS | M::CFN => true,
        _ => kind.name().is_none(),
    }
}

impl CircuitSpan {
    /// The IAM has its called number already. The call has waited here for any continuity check.
    pub(super) fn pass_initial_address(
        &self,
        circuit: RelativeCic,
        iam: &Message<'_>,
        hops: u8,
        setup: &Setup,
        cx: &mut Context<'_>,
    ) {
        let (given, mut parameters) = (iam.parameters(), ParameterList::default());
        let is_new = given.find(Code::HOP_COUNTER).is_none();
        for (code, value) in given.iter() {
            // The agreement of the incoming trunk has not screened what only this one's variant knows.
            let is_unscreened =
                cx.trunk.variant.recognises(code) && !setup.variant.recognises(code);
            let is_replaced =
                code == Code::HOP_COUNTER || (is_new && code == Code::PARAMETER_COMPATIBILITY);
            if !is_unscreened && !is_replaced {
                parameters.push(code, value);
            }
        }
        parameters.push(Code::HOP_COUNTER, &[hops]);
        if is_new {
            let entries = given
                .find(Code::PARAMETER_COMPATIBILITY)
                .unwrap_or_default();
            let entries =
                CompatibilityEntry::all_in(entries).filter(|it| it.code != Code::HOP_COUNTER);
            let entries = [CompatibilityEntry::HOP_COUNTER].into_iter().chain(entries);
            let octets: ArrayVec<_, 255> = entries
                .flat_map(|it| it.octets)
                .copied()
                .take(255)
                .collect();
            parameters.push(Code::PARAMETER_COMPATIBILITY, &octets);
        }
        let fixed = SetupIndicators::parse(iam.fixed).map(|it| it.without_continuity().encode());
        let iam = iam.with_fixed(fixed.as_ref().map_or(iam.fixed, |it| it));
        self.pass_on(circuit, &iam.with_optional(parameters.view()), cx);
    }

    /// ACM, CPG, ANM or CON, as the one that fits what has gone back already.
    pub(super) fn pass_backward(
        &mut self,
        circuit: RelativeCic,
        message: &Message<'_>,
        backward: Backward<'_>,
        cx: &mut Context<'_>,
    ) {
        let is_answer = matches!(message.kind, M::ANM | M::CON);
        let is_free = backward
            .indicators
            .is_some_and(|it| it.subscriber_is_free());
        let is_alerting =
            message.kind == M::CPG && EventKind::parse(message.fixed) == Some(EventKind::ALERTING);
        let status = if is_answer || is_alerting {
            CalledStatus::SubscriberFree
        } else {
            CalledStatus::NoIndication
        };
        let indicators = (backward.indicators)
            .unwrap_or(BackwardIndicators::from_isdn(status))
            .encode();
        let event = [if is_free {
            EventKind::ALERTING.0
        } else {
            EventKind::PROGRESS.0
        }];
        let mut parameters = ParameterList::default();
        let (kind, fixed) = match (self.state(circuit), message.kind) {
            (State::Offered, M::ACM | M::CPG) => (M::ACM, &indicators[..]),
            (State::Offered, _) => (M::CON, &indicators[..]),
            (State::AddressComplete, M::ACM | M::CON) => {
                parameters.push(Code::BACKWARD_CALL_INDICATORS, &indicators);
                if is_answer {
                    (M::ANM, &[][..])
                } else {
                    (M::CPG, &event[..])
                }
            }
            (State::AddressComplete, kind) => (kind, message.fixed),
            _ => return,
        };
        for (code, value) in backward.parameters.iter() {
            if code != Code::BACKWARD_CALL_INDICATORS || matches!(kind, M::CPG | M::ANM) {
                parameters.push(code, value);
            }
        }
        let next = Message::new(message.cic, kind).with_fixed(fixed);
        self.pass_on(circuit, &next.with_optional(parameters.view()), cx);
        let state = if is_answer {
            State::Answered(Direction::Incoming)
        } else {
            State::AddressComplete
        };
        self.enter(circuit, state, Countdown::STOPPED);
    }

    /// Sends a message of the other leg on this circuit, in two segments if it came so and must.
    pub(super) fn pass_on(
        &self,
        circuit: RelativeCic,
        message: &Message<'_>,
        cx: &mut Context<'_>,
    ) {
        let (leg, given) = (&self.legs[circuit], message.parameters());
        let variant = cx.trunk.variant.max(leg.beyond);
        let goes_on = |&(code, _): &(Code, &[u8])| {
            // Q.764 2.11: the congestion level is that of the exchange which sent it.
            code != Code::AUTOMATIC_CONGESTION_LEVEL
                && is_passed_on(code, message, variant, leg.node)
        };
        let segmentation = match message.kind {
            M::IAM => Some(Code::OPTIONAL_FORWARD_INDICATORS),
            M::ACM | M::CPG | M::ANM | M::CON => Some(Code::OPTIONAL_BACKWARD_INDICATORS),
            _ => None,
        };
        let mut message = message.without_trailer();
        message.cic = cx.cic(circuit);
        for is_split in [false, true] {
            let [mut first, mut second] = [(); 2].map(|()| ParameterList::default());
            for (code, value) in given.iter().filter(goes_on) {
                match value {
                    [octet, ..] if Some(code) == segmentation => first.push(
                        code,
                        &[octet & !SEGMENTATION_BIT | if is_split { SEGMENTATION_BIT } else { 0 }],
                    ),
                    _ if is_split && IN_SECOND_SEGMENT.contains(&code) => second.push(code, value),
                    _ => first.push(code, value),
                }
            }
            if let Some(code) = segmentation.filter(|it| is_split && given.octet(*it).is_none()) {
                first.push(code, &[SEGMENTATION_BIT]);
            }
            let first = message.with_optional(first.view());
            if is_split || segmentation.is_none() || first.fits() {
                cx.send_from(leg.beyond, &first);
                if is_split {
                    cx.send_from(
                        leg.beyond,
                        &Message::new(first.cic, M::SGM).with_optional(second.view()),
                    );
                }
                return;
            }
        }
    }
}

/// A message that is unknown as a whole goes on whole.
fn is_passed_on(code: Code, message: &Message<'_>, variant: Variant, node: Node) -> bool {
    variant.recognises(code)
        || message.kind.name().is_none()
        || instruction_for(code, message.parameters(), node).handling == Handling::PassOn
}
