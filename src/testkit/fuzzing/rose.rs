//! The elements of the supplementary services: what lineid writes of them must parse back the same.

use crate::wire::isup::{Number, Reason};
use crate::wire::number::Presentation;
use crate::wire::q931::{ElementList, Elements, Id, redirecting};
use crate::wire::rose::{self, Component, ErrorCode, Operation, Problem, Reply};

/// The input is the elements of a message.
pub fn rose(input: &[u8]) {
    let elements = Elements(input);
    assert!(rose::components(elements).count() <= 8);
    for component in rose::components(elements) {
        match component {
            Component::Invoke(id, operation) => {
                invocation(operation);
                let reply = |outcome| parsed_back(|out| Reply::to(id, outcome).write(out));
                let faulty = |problem| [Component::Faulty(Some(id), problem)];
                assert_eq!(reply(Ok(())), faulty(Problem::UnexpectedResult));
                let refusal = reply(Err(ErrorCode::NotAvailable));
                assert_eq!(refusal, faulty(Problem::UnexpectedError));
            }
            // Otherwise two ends could reject each other's Reject for ever.
            Component::Faulty(id, problem) => {
                assert_eq!(parsed_back(|out| Reply::Reject(id, problem).write(out)), []);
            }
        }
    }
    for element in elements.iter() {
        if let Some((number, reason)) = redirecting::parse(element.contents) {
            let again = |reason| redirecting::parse(&redirecting::encode(number, reason));
            assert_eq!(again(Some(reason)), Some((number, reason)));
            assert_eq!(again(None), Some((number, Reason::UNKNOWN)));
        }
    }
}

fn invocation(operation: Operation) {
    let expected = match operation {
        Operation::McidRequest | Operation::Deflection(_) => return,
        Operation::Leg1(notice, to) => Operation::Leg1(notice, to.map(as_sent)),
        Operation::Leg2(mut it) => {
            (it.redirecting, it.original) = (it.redirecting.map(as_sent), it.original.map(as_sent));
            Operation::Leg2(it)
        }
        Operation::Leg3(_) => operation,
    };
    let again = parsed_back(|out| operation.write(out));
    assert!(
        matches!(again[..], [Component::Invoke(_, it)] if it == expected),
        "{expected:?} became {again:?}"
    );
}

/// PartyNumber has at least one digit, so a number without any is sent as an indicator alone.
fn as_sent(number: Number) -> Number {
    match (number.digits.is_empty(), number.presentation) {
        (false, _) => number,
        (true, Presentation::Allowed) => Number::presentation_only(Presentation::NotAvailable),
        (true, presentation) => Number::presentation_only(presentation),
    }
}

fn parsed_back(write: impl FnOnce(&mut ElementList)) -> Vec<Component> {
    let mut elements = ElementList::default();
    write(&mut elements);
    let written = elements.view().find(Id::FACILITY);
    assert!(
        matches!(written, Some([0x91, _, length, rest @ ..]) if rest.len() == usize::from(*length)),
        "{written:02x?} is not one whole component"
    );
    rose::components(elements.view()).collect()
}
