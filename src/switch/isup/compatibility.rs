//! Messages and parameters that we do not know (Q.764 2.9.5.3, as a type A exchange), and requests
//! for services that we lack.

use super::{CircuitGroup, Context, State};
use crate::config::RelativeCic;
use crate::switch::notice::AccessNotice;
use crate::switch::signal::Signal;
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::isup::{
    Code, CompatibilityEntry, Handling, Instruction, Message, MessageType as M, ParameterList,
    Variant,
};

impl CircuitGroup {
    /// False if the message is not to be acted on.
    pub fn is_compatible(
        &mut self,
        circuit: RelativeCic,
        message: &Message<'_>,
        cx: &mut Context<'_>,
    ) -> bool {
        let (instruction, cause) = if message.kind.name().is_none() {
            cx.notice(AccessNotice::UnexpectedIsup(message.kind));
            let octet = message.parameters().octet(Code::MESSAGE_COMPATIBILITY);
            let cause = Cause::local(CauseValue::MESSAGE_NOT_IMPLEMENTED).about(message.kind.0);
            (Instruction::for_message(octet), cause)
        } else {
            // A complaint about one of these would be answered with another.
            let is_exempt = matches!(message.kind, M::REL | M::RLC | M::CFN | M::FRJ);
            let Some((code, instruction)) =
                gravest_unknown(message, cx.trunk.variant).filter(|_| !is_exempt)
            else {
                return true;
            };
            let value = match instruction.handling {
                Handling::DiscardMessage => CauseValue::MESSAGE_WITH_UNKNOWN_PARAMETER_DISCARDED,
                _ => CauseValue::PARAMETER_NOT_IMPLEMENTED,
            };
            (instruction, Cause::local(value).about(code.0))
        };
        match instruction.handling {
            Handling::Release => self.release_over(circuit, message.kind, cause, cx),
            _ if instruction.notify => cx.send_cause(circuit, M::CFN, cause),
            _ => {}
        }
        instruction.handling == Handling::DiscardParameter
    }

    fn release_over(&mut self, circuit: RelativeCic, kind: M, cause: Cause, cx: &mut Context<'_>) {
        match self.state(circuit) {
            State::Idle | State::AwaitingAcm | State::UnderTest if kind == M::IAM => {
                self.vacate(circuit);
                self.send_release(circuit, cause.seen_from_afar(), cx);
            }
            state if state.direction().is_some() => {
                self.tell(circuit, Signal::Release(cause));
                self.release(circuit, cause, cx);
            }
            _ => {}
        }
    }
}

/// What is wrong with a REL is said in the RLC.
pub fn complaint_about_release(release: &Message<'_>, variant: Variant) -> Option<Cause> {
    let (code, instruction) = gravest_unknown(release, variant)?;
    let cause = Cause::local(CauseValue::PARAMETER_NOT_IMPLEMENTED).about(code.0);
    instruction.notify.then_some(cause)
}

fn gravest_unknown(message: &Message<'_>, variant: Variant) -> Option<(Code, Instruction)> {
    let parameters = message.parameters();
    let instruction_for = |code| {
        let entries = parameters.find(Code::PARAMETER_COMPATIBILITY);
        let mut entries = CompatibilityEntry::all_in(entries.unwrap_or_default());
        let entry = entries.find(|entry| entry.code == code);
        Instruction::for_parameter(entry.and_then(|entry| entry.instruction_octet()))
    };
    parameters
        .iter()
        .filter(|(code, _)| !variant.recognises(*code))
        .map(|(code, _)| (code, instruction_for(code)))
        .max_by_key(|(_, instruction)| (instruction.handling, instruction.notify))
}

/// FAR gets FRJ, and IDR an IRS that includes no identity. The call goes on.
pub fn decline(circuit: RelativeCic, request: &Message<'_>, cx: &mut Context<'_>) {
    let cic = cx.cic(circuit);
    let cause = Cause::local(CauseValue::FACILITY_NOT_IMPLEMENTED).encode();
    let mut nothing_included = ParameterList::default();
    nothing_included.push(Code::MCID_RESPONSE_INDICATORS, &[0]);
    cx.send(&match request.kind {
        M::FAR => Message::new(cic, M::FRJ)
            .with_fixed(request.fixed)
            .with_variable(&cause),
        _ => Message::new(cic, M::IRS).with_optional(nothing_included.view()),
    });
}
