//! Messages and parameters that we do not know (Q.764 2.9.5.3), and requests
//! for services that we lack.

use super::{CircuitSpan, Context, State};
use crate::config::RelativeCic;
use crate::switch::notice::PortNotice;
use crate::switch::signal::Signal;
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::isup::{
    Code, CompatibilityEntry, Handling, Instruction, Message, MessageType as M, Node, Parameters,
    Variant,
};

impl CircuitSpan {
    /// False if the message is not to be acted on.
    pub fn is_compatible(
        &mut self,
        circuit: RelativeCic,
        message: &Message<'_>,
        cx: &mut Context<'_>,
    ) -> bool {
        // What becomes of a routed call's IAM depends on where the call goes.
        let is_of_set_up = message.kind == M::IAM
            || (message.kind == M::SGM && self.state(circuit) == State::IamReceived);
        if is_of_set_up && cx.is_routed() {
            return true;
        }
        let Some(handling) = self.follow_instructions(circuit, message, self.node(circuit), cx)
        else {
            return true;
        };
        if let (Handling::Release, cause) = handling {
            self.release_over(circuit, message.kind, cause, cx);
        }
        handling.0 <= Handling::DiscardParameter
    }

    /// For the IAM of a routed call, once its outgoing leg is known. False if the call has ended over it.
    pub fn is_set_up_compatible(
        &mut self,
        circuit: RelativeCic,
        iam: &Message<'_>,
        node: Node,
        cx: &mut Context<'_>,
    ) -> bool {
        match self.follow_instructions(circuit, iam, node, cx) {
            Some((Handling::Release, cause)) => {
                self.tell(circuit, Signal::Release(cause));
                self.release(circuit, cause, cx);
            }
            Some((Handling::DiscardMessage, _)) => self.vacate(circuit),
            _ => return true,
        }
        false
    }

    /// Sends any CFN that they ask for. `None` if all in the message is known.
    fn follow_instructions(
        &self,
        circuit: RelativeCic,
        message: &Message<'_>,
        node: Node,
        cx: &mut Context<'_>,
    ) -> Option<(Handling, Cause)> {
        let (instruction, cause) = if message.kind.name().is_none() {
            let octet = message.parameters().octet(Code::MESSAGE_COMPATIBILITY);
            let cause = Cause::local(CauseValue::MESSAGE_NOT_IMPLEMENTED).about(message.kind.0);
            let instruction = Instruction::for_message(octet, node);
            if instruction.handling != Handling::PassOn {
                cx.notice(PortNotice::UnexpectedIsup(message.kind));
            }
            (instruction, cause)
        } else {
            // A complaint about one of these would be answered with another.
            let is_exempt = matches!(message.kind, M::REL | M::RLC | M::CFN | M::FRJ);
            let gravest = gravest_unknown(message, cx.trunk.variant, node);
            let (code, instruction) = gravest.filter(|_| !is_exempt)?;
            let value = match instruction.handling {
                Handling::DiscardMessage => CauseValue::MESSAGE_WITH_UNKNOWN_PARAMETER_DISCARDED,
                _ => CauseValue::PARAMETER_NOT_IMPLEMENTED,
            };
            (instruction, Cause::local(value).about(code.0))
        };
        if instruction.notify && instruction.handling != Handling::Release {
            cx.send_cause(circuit, M::CFN, cause);
        }
        Some((instruction.handling, cause))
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
pub fn complaint_about_release(
    release: &Message<'_>,
    variant: Variant,
    node: Node,
) -> Option<Cause> {
    let (code, instruction) = gravest_unknown(release, variant, node)?;
    let cause = Cause::local(CauseValue::PARAMETER_NOT_IMPLEMENTED).about(code.0);
    instruction.notify.then_some(cause)
}

pub fn instruction_for(code: Code, parameters: Parameters<'_>, node: Node) -> Instruction {
    let entries = parameters.find(Code::PARAMETER_COMPATIBILITY);
    let entry = CompatibilityEntry::all_in(entries.unwrap_or_default()).find(|it| it.code == code);
    Instruction::for_parameter(entry.and_then(|entry| entry.instruction_octet()), node)
}

fn gravest_unknown(
    message: &Message<'_>,
    variant: Variant,
    node: Node,
) -> Option<(Code, Instruction)> {
    let parameters = message.parameters();
    parameters
        .iter()
        .filter(|(code, _)| !variant.recognises(*code))
        .map(|(code, _)| (code, instruction_for(code, parameters, node)))
        .max_by_key(|(_, instruction)| (instruction.handling, instruction.notify))
}

/// FAR gets FRJ, and the call goes on.
pub fn decline(circuit: RelativeCic, request: &Message<'_>, cx: &mut Context<'_>) {
    let cause = Cause::local(CauseValue::FACILITY_NOT_IMPLEMENTED).encode();
    let rejection = Message::new(cx.cic(circuit), M::FRJ).with_fixed(request.fixed);
    cx.send(&rejection.with_variable(&cause));
}
