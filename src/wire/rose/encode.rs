//! The components that lineid sends, each as a Facility element of its own.

use super::arguments::{self as field, OPTIONS, REASONS};
use super::ber::{self, Writer};
use super::{ErrorCode, INVOKE, InvokeId, Operation, PROFILE, Problem};
use super::{REJECT, RETURN_ERROR, RETURN_RESULT};
use crate::wire::isup::{Nature, Number};
use crate::wire::number::Presentation;
use crate::wire::q931::{ElementList, Id, NumberType};

#[derive(Clone, Copy)]
pub enum Reply {
    Result(InvokeId),
    Error(InvokeId, ErrorCode),
    Reject(Option<InvokeId>, Problem),
}

impl Reply {
    pub fn to(id: InvokeId, outcome: Result<(), ErrorCode>) -> Self {
        outcome.map_or_else(|code| Self::Error(id, code), |()| Self::Result(id))
    }

    pub fn write(self, elements: &mut ElementList) {
        let (tag, id, detail) = match self {
            Self::Result(id) => (RETURN_RESULT, Some(id), None),
            Self::Error(id, code) => (RETURN_ERROR, Some(id), Some((ber::INTEGER, code as u8))),
            Self::Reject(id, problem) => (REJECT, id, Some(problem.tag_and_code())),
        };
        write(tag, elements, |out| {
            match id {
                Some(InvokeId(id)) => out.integer(ber::INTEGER, id),
                None => out.value(ber::NULL, |_| {}),
            }
            detail
                .into_iter()
                .for_each(|(tag, code)| out.integer(tag, code));
        });
    }
}

impl Problem {
    pub(super) fn tag_and_code(self) -> (u8, u8) {
        match self {
            Self::UnrecognisedComponent => (0x80, 0),
            Self::MistypedComponent => (0x80, 1),
            Self::BadlyStructuredComponent => (0x80, 2),
            Self::UnrecognisedOperation => (0x81, 1),
            Self::MistypedArgument => (0x81, 2),
            Self::UnexpectedResult => (0x82, 0),
            Self::UnexpectedError => (0x83, 0),
        }
    }
}

impl Operation {
    /// Writes nothing for the operations that only a user invokes. None of the others is answered,
    /// so each can have its own code as its invoke identifier.
    pub fn write(self, elements: &mut ElementList) {
        let code = match self {
            Self::Leg1(..) => field::LEG_1,
            Self::Leg2(_) => field::LEG_2,
            Self::Leg3(_) => field::LEG_3,
            Self::McidRequest | Self::Deflection(_) => return,
        };
        write(INVOKE, elements, |out| {
            out.integer(ber::INTEGER, code);
            out.integer(ber::INTEGER, code);
            self.write_argument(out);
        });
    }

    fn write_argument(self, out: &mut Writer) {
        match self {
            Self::Leg1(notice, to) => out.value(ber::SEQUENCE, |out| {
                enumerated(out, &REASONS, notice.reason);
                enumerated(out, &OPTIONS, notice.option);
                to.into_iter().for_each(|number| presented(out, number));
            }),
            Self::Leg2(it) => out.value(ber::SEQUENCE, |out| {
                out.integer(ber::INTEGER, it.counter);
                enumerated(out, &REASONS, it.reason);
                let tags = [field::FIRST_TAGGED, field::SECOND_TAGGED];
                for (tag, number) in tags.into_iter().zip([it.redirecting, it.original]) {
                    if let Some(number) = number {
                        out.value(tag, |out| presented(out, number));
                    }
                }
            }),
            Self::Leg3(is_allowed) => out.value(ber::BOOLEAN, |out| {
                out.octets([if is_allowed { 0xff } else { 0 }])
            }),
            Self::McidRequest | Self::Deflection(_) => {}
        }
    }
}

fn write(tag: u8, elements: &mut ElementList, fields: impl FnOnce(&mut Writer)) {
    let mut out = Writer::default();
    out.octets([PROFILE]);
    out.value(tag, fields);
    elements.insert(Id::FACILITY, &out.0);
}

/// A value that the list lacks is written as its first.
fn enumerated<T: PartialEq>(out: &mut Writer, all: &[T], value: T) {
    let code = (0_u8..).zip(all).find(|(_, it)| **it == value);
    out.integer(ber::ENUMERATED, code.map_or(0, |(code, _)| code));
}

fn presented(out: &mut Writer, number: Number) {
    let tag = match (number.presentation, number.digits.is_empty()) {
        (Presentation::Allowed, false) => field::ALLOWED,
        (Presentation::Allowed | Presentation::NotAvailable, _) => {
            return out.value(field::NOT_AVAILABLE, |_| {});
        }
        (_, true) => return out.value(field::RESTRICTED, |_| {}),
        (_, false) => field::RESTRICTED_WITH_DIGITS,
    };
    let digits = |out: &mut Writer| out.octets(number.digits.keypad());
    out.value(tag, |out| match number.nature {
        Nature::UNKNOWN => out.value(field::UNKNOWN_NUMBER, digits),
        nature => out.value(field::PUBLIC_NUMBER, |out| {
            out.integer(ber::ENUMERATED, NumberType::from(nature).0);
            out.value(ber::NUMERIC_STRING, digits);
        }),
    });
}
