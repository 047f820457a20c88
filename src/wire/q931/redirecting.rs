//! The redirecting number element (EN 300 207-1 7.2.2): a number with the reason for a diversion.

use arrayvec::ArrayVec;

use super::{NumberType, PartyNumber};
use crate::wire::digits::Digits;
use crate::wire::isup::{Nature, Number, Reason};
use crate::wire::number::{Plan, Presentation, Screening};

const LAST_OCTET: u8 = 0x80;

/// Sources differ on deflection, so each of their codes is read. The first for a reason is sent.
const REASONS: [(u8, Reason); 7] = [
    (1, Reason::BUSY),
    (2, Reason::NO_REPLY),
    (15, Reason::UNCONDITIONAL),
    (10, Reason::IMMEDIATE_DEFLECTION),
    (10, Reason::DEFLECTION_DURING_ALERTING),
    (3, Reason::IMMEDIATE_DEFLECTION),
    (4, Reason::IMMEDIATE_DEFLECTION),
];

/// For the redirection number element too, which has no reason. A number that cannot be an E.164
/// number is given without its digits.
pub fn parse(contents: &[u8]) -> Option<(Number, Reason)> {
    let element = PartyNumber::parse(contents).ok()?;
    let presentation = element.intended_presentation();
    let has_reason = element.indicators.is_some() && contents.get(1)? & LAST_OCTET == 0;
    let (code, characters) = match element.characters.split_first() {
        Some((code, rest)) if has_reason && code & LAST_OCTET != 0 => (code & 0x0f, rest),
        _ => (0, element.characters),
    };
    let nature =
        (element.kind.nature()).filter(|_| matches!(element.plan, Plan::E164 | Plan::UNKNOWN));
    let (nature, digits) = nature.zip(Digits::decimal(characters)).unzip();
    let number = Number {
        presentation: presentation.unwrap_or(Presentation::Allowed),
        ..Number::e164(
            nature.unwrap_or(Nature::UNKNOWN),
            digits.unwrap_or_default(),
        )
    };
    let reason = REASONS.iter().find(|it| it.0 == code);
    Some((number, reason.map_or(Reason::UNKNOWN, |it| it.1)))
}

pub fn encode(number: Number, reason: Option<Reason>) -> ArrayVec<u8, { 3 + Digits::CAPACITY }> {
    let indicators = Some((number.presentation, Screening::NotScreened));
    let kind = NumberType::from(number.nature);
    let element = PartyNumber::encode(kind, number.plan, indicators, &number.digits);
    let mut out: ArrayVec<_, _> = element.into_iter().collect();
    if let (Some(reason), Some(indicators)) = (reason, out.get_mut(1)) {
        *indicators &= !LAST_OCTET;
        let code = REASONS.iter().find(|it| it.1 == reason);
        out.insert(2, LAST_OCTET | code.map_or(0, |it| it.0));
    }
    out
}
