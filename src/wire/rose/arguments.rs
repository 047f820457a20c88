//! The operations that lineid knows, and their arguments (EN 300 130-1, EN 300 196-1, EN 300 207-1).

use super::Problem;
use super::ber::{self, Value, Values};
use crate::wire::digits::Digits;
use crate::wire::isup::{Nature, Notice, NotificationOption, Number, Reason, Redirection};
use crate::wire::number::Presentation;
use crate::wire::q931::NumberType;

pub(super) const MCID_REQUEST: i32 = 3;
const CALL_DEFLECTION: i32 = 13;
const CALL_REROUTEING: i32 = 14;
pub(super) const LEG_2: i32 = 15;
pub(super) const LEG_1: i32 = 18;
pub(super) const LEG_3: i32 = 19;

/// In the order of their codes here.
pub(super) const REASONS: [Reason; 6] = [
    Reason::UNKNOWN,
    Reason::UNCONDITIONAL,
    Reason::BUSY,
    Reason::NO_REPLY,
    Reason::DEFLECTION_DURING_ALERTING,
    Reason::IMMEDIATE_DEFLECTION,
];
pub(super) const OPTIONS: [NotificationOption; 3] = [
    NotificationOption::NoNotification,
    NotificationOption::WithoutNumber,
    NotificationOption::WithNumber,
];

/// The choices of PresentedNumberUnscreened.
pub(super) const ALLOWED: u8 = 0xa0;
pub(super) const RESTRICTED: u8 = 0x81;
pub(super) const NOT_AVAILABLE: u8 = 0x82;
pub(super) const RESTRICTED_WITH_DIGITS: u8 = 0xa3;
/// Those of PartyNumber that can be an E.164 number.
pub(super) const UNKNOWN_NUMBER: u8 = 0x80;
pub(super) const PUBLIC_NUMBER: u8 = 0xa1;
/// The tagged fields of a sequence.
pub(super) const FIRST_TAGGED: u8 = 0xa1;
pub(super) const SECOND_TAGGED: u8 = 0xa2;
const EMBEDDED_ELEMENTS: u8 = 0x40;

/// A number that cannot be an E.164 number is given without its digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    McidRequest,
    /// CallDeflection or CallRerouteing.
    Deflection(Deflection),
    /// DivertingLegInformation1: the call is being diverted, to this number.
    Leg1(Notice, Option<Number>),
    /// DivertingLegInformation2: this call has been diverted.
    Leg2(Redirection),
    /// DivertingLegInformation3: whether the diverted-to number may be shown.
    Leg3(bool),
}

/// CallDeflection has only `to`, and perhaps `may_be_shown`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Deflection {
    pub to: Number,
    /// Whether the new party may see who has diverted the call.
    pub may_be_shown: Option<bool>,
    pub by: Option<Number>,
    pub notice: Option<Notice>,
    pub counter: u8,
}

impl Operation {
    pub(super) fn parse(code: i32, mut argument: Values<'_>) -> Result<Self, Problem> {
        let sequence = argument.clone().field(ber::SEQUENCE).map(Value::fields);
        let operation = match code {
            MCID_REQUEST => Some(Self::McidRequest),
            CALL_DEFLECTION => sequence.and_then(deflection).map(Self::Deflection),
            CALL_REROUTEING => sequence.and_then(rerouteing).map(Self::Deflection),
            LEG_1 => sequence.and_then(leg_1),
            LEG_2 => sequence.and_then(leg_2).map(Self::Leg2),
            LEG_3 => argument.boolean().map(Self::Leg3),
            _ => return Err(Problem::UnrecognisedOperation),
        };
        operation.ok_or(Problem::MistypedArgument)
    }
}

fn deflection(mut fields: Values<'_>) -> Option<Deflection> {
    Some(Deflection {
        to: address(&mut fields)?,
        may_be_shown: fields.boolean(),
        by: None,
        notice: None,
        counter: 1,
    })
}

fn rerouteing(mut fields: Values<'_>) -> Option<Deflection> {
    let (reason, to) = (reason(&mut fields)?, address(&mut fields)?);
    let counter = counter(&mut fields)?;
    fields.field(EMBEDDED_ELEMENTS)?;
    let by = presented(fields.field(FIRST_TAGGED)?.fields().any_field()?)?;
    let option = match fields.field(SECOND_TAGGED) {
        Some(tagged) => option(&mut tagged.fields())?,
        None => NotificationOption::NoNotification,
    };
    Some(Deflection {
        to,
        may_be_shown: None,
        by: Some(by),
        notice: Some(Notice { reason, option }),
        counter,
    })
}

fn leg_1(mut fields: Values<'_>) -> Option<Operation> {
    let (reason, option) = (reason(&mut fields)?, option(&mut fields)?);
    let to = match fields.next() {
        Some(field) => Some(presented(field.ok()?)?),
        None => None,
    };
    Some(Operation::Leg1(Notice { reason, option }, to))
}

fn leg_2(mut fields: Values<'_>) -> Option<Redirection> {
    let (counter, reason) = (counter(&mut fields)?, reason(&mut fields)?);
    let mut optional = |tag| match fields.field(tag) {
        Some(tagged) => presented(tagged.fields().any_field()?).map(Some),
        None => Some(None),
    };
    Some(Redirection {
        redirecting: optional(FIRST_TAGGED)?,
        original: optional(SECOND_TAGGED)?,
        reason,
        original_reason: Reason::UNKNOWN,
        counter,
    })
}

fn reason(fields: &mut Values<'_>) -> Option<Reason> {
    let code = usize::try_from(fields.integer(ber::ENUMERATED)?).ok()?;
    Some(REASONS.get(code).copied().unwrap_or(Reason::UNKNOWN))
}

fn option(fields: &mut Values<'_>) -> Option<NotificationOption> {
    let code = usize::try_from(fields.integer(ber::ENUMERATED)?).ok()?;
    OPTIONS.get(code).copied()
}

fn counter(fields: &mut Values<'_>) -> Option<u8> {
    u8::try_from(fields.integer(ber::INTEGER)?).ok()
}

/// Any subaddress is left out.
fn address(fields: &mut Values<'_>) -> Option<Number> {
    party_number(fields.field(ber::SEQUENCE)?.fields().any_field()?)
}

fn presented(value: Value<'_>) -> Option<Number> {
    let number = || party_number(value.fields().any_field()?);
    match value.tag {
        ALLOWED => number(),
        RESTRICTED => Some(Number::presentation_only(Presentation::Restricted)),
        NOT_AVAILABLE => Some(Number::presentation_only(Presentation::NotAvailable)),
        RESTRICTED_WITH_DIGITS => Some(Number {
            presentation: Presentation::Restricted,
            ..number()?
        }),
        _ => None,
    }
}

fn party_number(value: Value<'_>) -> Option<Number> {
    let (nature, characters) = match value.tag {
        UNKNOWN_NUMBER => (Some(Nature::UNKNOWN), value.contents),
        PUBLIC_NUMBER => {
            let mut fields = value.fields();
            let kind = u8::try_from(fields.integer(ber::ENUMERATED)?).ok()?;
            (
                NumberType(kind).nature(),
                fields.field(ber::NUMERIC_STRING)?.contents,
            )
        }
        _ => (None, value.contents),
    };
    let (nature, digits) = nature.zip(Digits::decimal(characters)).unzip();
    Some(Number::e164(
        nature.unwrap_or(Nature::UNKNOWN),
        digits.unwrap_or_default(),
    ))
}
