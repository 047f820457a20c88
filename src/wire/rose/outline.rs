//! Every component of a Facility element, the replies among them, for those who only read.

use super::ber::{self, Value, Values};
use super::{Component, InvokeId, LINKED_ID, Operation, PROFILE, Problem, component};
use super::{INVOKE, RETURN_ERROR, RETURN_RESULT};

const PROBLEMS: [Problem; 7] = [
    Problem::UnrecognisedComponent,
    Problem::MistypedComponent,
    Problem::BadlyStructuredComponent,
    Problem::UnrecognisedOperation,
    Problem::MistypedArgument,
    Problem::UnexpectedResult,
    Problem::UnexpectedError,
];

/// A code is `None` unless it is a local value.
#[derive(Clone, Copy)]
pub enum Outline {
    Invoke(InvokeId, Operation),
    /// An invocation that is rejected, with the code of its operation.
    Unusable(InvokeId, Option<i32>, Problem),
    Result(InvokeId),
    Error(InvokeId, Option<i32>),
    /// With the problem, if it is one that lineid knows.
    Reject(Option<InvokeId>, Option<Problem>),
    Faulty(Problem),
}

/// `None` for the contents of an element with another protocol profile.
pub fn outlines(contents: &[u8]) -> Option<impl Iterator<Item = Outline>> {
    let damaged = Outline::Faulty(Problem::BadlyStructuredComponent);
    let values = Values(contents.strip_prefix(&[PROFILE])?);
    Some(values.map(move |value| value.map_or(damaged, outline)))
}

fn outline(value: Value<'_>) -> Outline {
    let mut fields = value.fields();
    let id = fields.integer(ber::INTEGER).map(InvokeId);
    match (component(value), value.tag, id) {
        (Some(Component::Invoke(id, operation)), ..) => Outline::Invoke(id, operation),
        (_, RETURN_RESULT, Some(id)) => Outline::Result(id),
        (_, RETURN_ERROR, Some(id)) => Outline::Error(id, fields.integer(ber::INTEGER)),
        (Some(Component::Faulty(_, problem)), INVOKE, Some(id)) => {
            fields.field(LINKED_ID);
            Outline::Unusable(id, fields.integer(ber::INTEGER), problem)
        }
        // Only a Reject is no component to act on.
        (None, ..) => {
            fields.field(ber::NULL);
            let is_given = |problem: &Problem| {
                let (tag, code) = problem.tag_and_code();
                fields.clone().integer(tag) == Some(code.into())
            };
            Outline::Reject(id, PROBLEMS.into_iter().find(is_given))
        }
        (Some(Component::Faulty(_, problem)), ..) => Outline::Faulty(problem),
    }
}
