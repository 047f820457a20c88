//! Messages that do not fit (Q.931 5.8.3 to 5.8.7), and requests for services that we lack.

use super::{CallReferenceKey, Context, Received, State, facility};
use crate::switch::notice::PortNotice;
use crate::wire::cause::{Cause, CauseValue, Location};
use crate::wire::q931::{
    BearerCapability, CallState, ElementList, Id, Message, MessageType as M, Progress,
};

/// 5.8.3.2. The one message that makes a reference known is SETUP.
pub fn on_unknown_reference(
    key: CallReferenceKey,
    message: &Message<'_>,
    cx: &mut Context<'_>,
) -> Received {
    let refusal = match message.kind {
        M::SETUP | M::RESUME | M::REGISTER if key.is_ours() => None,
        M::SETUP => return Received::Setup(key, fault_in(message)),
        M::RESUME => {
            key.send_cause(
                M::RESUME_REJECT,
                Cause::local(CauseValue::SERVICE_NOT_IMPLEMENTED),
                cx,
            );
            None
        }
        M::REGISTER => {
            let cause = Cause::local(CauseValue::FACILITY_NOT_IMPLEMENTED).encode();
            let mut elements = ElementList::default().with(Id::CAUSE, &cause);
            facility::refusals(message.elements).for_each(|it| it.write(&mut elements));
            key.send(M::RELEASE_COMPLETE, elements.view(), cx);
            None
        }
        M::RELEASE_COMPLETE => None,
        M::STATUS_ENQUIRY => {
            answer_enquiry(key, State::Null, cx);
            None
        }
        // 5.8.11.
        M::STATUS => state_in(message)
            .filter(|state| *state != CallState::NULL)
            .map(|_| Cause::local(CauseValue::WRONG_STATE)),
        _ => {
            cx.notice(PortNotice::UnexpectedDss1(message.kind));
            Some(Cause::local(CauseValue::INVALID_CALL_REFERENCE))
        }
    };
    if let Some(cause) = refusal {
        key.refuse(cause, cx);
    }
    Received::Nothing
}

/// For any message but STATUS and those of clearing. False if it has been dealt with here.
pub fn is_for_the_call(
    key: CallReferenceKey,
    state: State,
    message: &Message<'_>,
    cx: &mut Context<'_>,
) -> bool {
    use State::{Active, IncomingProceeding, OverlapReceiving, Present, Received};
    let lacking = |reject, cx: &mut Context<'_>| {
        key.send_cause(
            reject,
            Cause::local(CauseValue::FACILITY_NOT_IMPLEMENTED),
            cx,
        );
        false
    };
    let fault = match (message.kind, state) {
        (M::STATUS_ENQUIRY, _) => {
            answer_enquiry(key, state, cx);
            return false;
        }
        (kind, _) if kind.name().is_none() || kind == M::SEGMENT => {
            Some(Cause::local(CauseValue::MESSAGE_NOT_IMPLEMENTED).about(kind.0))
        }
        // 5.8.3.2 e) for SETUP. The others serve what we lack, and need no answer.
        (M::SETUP | M::USER_INFORMATION | M::CONGESTION_CONTROL, _) => return false,
        // It has crossed our clearing message, and a STATUS might meet the user's next call.
        (M::CONNECT_ACKNOWLEDGE, _) if !state.is_live() => return false,
        (M::HOLD, _) => return lacking(M::HOLD_REJECT, cx),
        (M::RETRIEVE, _) => return lacking(M::RETRIEVE_REJECT, cx),
        (M::SUSPEND, _) => return lacking(M::SUSPEND_REJECT, cx),
        (M::SETUP_ACKNOWLEDGE, Present)
        | (M::CALL_PROCEEDING, Present | OverlapReceiving)
        | (M::ALERTING, Present | OverlapReceiving | IncomingProceeding)
        | (M::CONNECT, Present | OverlapReceiving | IncomingProceeding | Received)
        | (M::PROGRESS, OverlapReceiving | IncomingProceeding | Received)
        | (M::CONNECT_ACKNOWLEDGE, Active)
        | (M::INFORMATION | M::NOTIFY | M::FACILITY, _) => fault_in(message),
        (kind, _) => Some(Cause::local(CauseValue::WRONG_STATE).about(kind.0)),
    };
    if let Some(cause) = fault {
        cx.notice(PortNotice::UnexpectedDss1(message.kind));
        key.send_status(state.code(), cause, cx);
    }
    fault.is_none()
}

/// 5.8.6, and 5.8.7.1 for an element that must be understood: why the message is not acted on.
pub fn fault_in(message: &Message<'_>) -> Option<Cause> {
    let mandatory: &[Id] = match message.kind {
        M::SETUP => &[Id::BEARER_CAPABILITY],
        M::PROGRESS => &[Id::PROGRESS],
        M::NOTIFY => &[Id::NOTIFICATION],
        M::STATUS => &[Id::CAUSE, Id::CALL_STATE],
        M::RESTART | M::RESTART_ACKNOWLEDGE => &[Id::RESTART_INDICATOR],
        _ => &[],
    };
    let missing = |id: Id| Cause::local(CauseValue::MANDATORY_ELEMENT_MISSING).about(id.0);
    let fault = mandatory.iter().find_map(|id| fault_of(message, *id));
    fault.or_else(|| {
        unknown_in(message)
            .find(|id| id.requires_comprehension())
            .map(missing)
    })
}

/// 5.8.6, 5.8.7.1: a clearing message is always acted on, and its fault is named in the reply.
pub fn complaint_about_clearing(message: &Message<'_>, is_first: bool) -> Option<Cause> {
    let unknown = |id: Id| Cause::local(CauseValue::PARAMETER_NOT_IMPLEMENTED).about(id.0);
    let no_cause = is_first.then(|| fault_of(message, Id::CAUSE)).flatten();
    no_cause
        .or_else(|| fault_in(message))
        .or_else(|| unknown_in(message).next().map(unknown))
}

pub fn fault_of(message: &Message<'_>, mandatory: Id) -> Option<Cause> {
    let is_valid = |contents: &[u8]| match mandatory {
        Id::BEARER_CAPABILITY => BearerCapability::parse(contents).is_ok(),
        Id::CAUSE => Cause::parse(contents).is_ok(),
        Id::PROGRESS => Progress::parse(contents).is_some(),
        _ => true,
    };
    let value = match message.elements.all(mandatory).next() {
        Some(element) if element.cut_short => CauseValue::INVALID_CONTENTS,
        // 4.5.1: an empty element is an absent one.
        Some(element) if !element.contents.is_empty() => match is_valid(element.contents) {
            true => return None,
            false => CauseValue::INVALID_CONTENTS,
        },
        _ => CauseValue::MANDATORY_ELEMENT_MISSING,
    };
    Some(Cause::local(value).about(mandatory.0))
}

fn unknown_in<'a>(message: &Message<'a>) -> impl Iterator<Item = Id> + use<'a> {
    let standard = message
        .elements
        .iter()
        .filter(|element| element.is_standard());
    standard
        .map(|element| element.id)
        .filter(|id| id.name().is_none())
}

pub fn cause_in(message: &Message<'_>, default: CauseValue) -> Cause {
    let cause = message.elements.find(Id::CAUSE).map(Cause::parse);
    cause
        .and_then(Result::ok)
        .unwrap_or(Cause::new(default, Location::USER))
}

pub fn answer_enquiry(key: CallReferenceKey, state: State, cx: &mut Context<'_>) {
    let cause = Cause::local(CauseValue::RESPONSE_TO_STATUS_ENQUIRY);
    key.send_status(state.code(), cause, cx);
}

pub fn state_in(status: &Message<'_>) -> Option<CallState> {
    let octet = status.elements.find(Id::CALL_STATE)?.first()?;
    Some(CallState(octet & 0x3f))
}
