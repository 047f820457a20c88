//! The remote operations in a Facility element (Q.932 8.2.3), with ETSI's operation codes.

mod arguments;
mod ber;
mod encode;
mod outline;

pub use arguments::{Deflection, Operation};
pub use encode::Reply;
pub use outline::{Outline, outlines};

use super::q931::{Elements, Id};
use ber::{Value, Values};

/// The protocol profile "remote operations", with the extension bit.
const PROFILE: u8 = 0x91;

const INVOKE: u8 = 0xa1;
const RETURN_RESULT: u8 = 0xa2;
const RETURN_ERROR: u8 = 0xa3;
const REJECT: u8 = 0xa4;
const LINKED_ID: u8 = 0x80;

/// Of one message. No service needs more, and each may cost a reply.
const MAX_COMPONENTS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InvokeId(pub i32);

/// Why a component is rejected (Q.932 table IV.10).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Problem {
    UnrecognisedComponent,
    MistypedComponent,
    BadlyStructuredComponent,
    UnrecognisedOperation,
    MistypedArgument,
    /// Both answer an invocation of ours, and none of those awaits an answer.
    UnexpectedResult,
    UnexpectedError,
}

/// Why an operation is refused (Q.950, EN 300 207-1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorCode {
    NotSubscribed = 0,
    NotAvailable = 3,
    InvalidCallState = 7,
    NotIncomingCall = 9,
    InvalidDivertedToNumber = 12,
    SpecialServiceNumber = 14,
    DiversionToServedUser = 15,
    IncomingCallAccepted = 23,
    TooManyDiversions = 24,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Component {
    Invoke(InvokeId, Operation),
    Faulty(Option<InvokeId>, Problem),
}

/// Those of every Facility element in a message. A Reject is left out, since nothing may answer one.
pub fn components(elements: Elements<'_>) -> impl Iterator<Item = Component> {
    let all = elements.all(Id::FACILITY).flat_map(|element| {
        let contents = element.contents.strip_prefix(&[PROFILE]);
        Values(contents.unwrap_or_default())
    });
    all.take(MAX_COMPONENTS).filter_map(|value| match value {
        Ok(value) => component(value),
        Err(REJECT) => None,
        Err(_) => Some(Component::Faulty(None, Problem::BadlyStructuredComponent)),
    })
}

pub fn operations(elements: Elements<'_>) -> impl Iterator<Item = (InvokeId, Operation)> {
    components(elements).filter_map(|component| match component {
        Component::Invoke(id, operation) => Some((id, operation)),
        Component::Faulty(..) => None,
    })
}

fn component(value: Value<'_>) -> Option<Component> {
    let mut fields = value.fields();
    let id = fields.integer(ber::INTEGER).map(InvokeId);
    let problem = match (value.tag, id) {
        (REJECT, _) => return None,
        (INVOKE, Some(id)) => match invocation(fields) {
            Ok(operation) => return Some(Component::Invoke(id, operation)),
            Err(problem) => problem,
        },
        (RETURN_RESULT, Some(_)) => Problem::UnexpectedResult,
        (RETURN_ERROR, Some(_)) => Problem::UnexpectedError,
        (INVOKE | RETURN_RESULT | RETURN_ERROR, None) => Problem::MistypedComponent,
        _ => return Some(Component::Faulty(None, Problem::UnrecognisedComponent)),
    };
    Some(Component::Faulty(id, problem))
}

fn invocation(mut fields: Values<'_>) -> Result<Operation, Problem> {
    if fields.clone().any(|field| field.is_err()) {
        return Err(Problem::BadlyStructuredComponent);
    }
    fields.field(LINKED_ID);
    if fields.field(ber::OBJECT_IDENTIFIER).is_some() {
        return Err(Problem::UnrecognisedOperation);
    }
    let code = fields.integer(ber::INTEGER);
    Operation::parse(code.ok_or(Problem::MistypedComponent)?, fields)
}
