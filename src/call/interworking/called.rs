//! The called number: what the user dials, and whether a number from the network is the user's.

use crate::call::Context;
use crate::call::circuit::Arrival;
use crate::config::{Line, Timer};
use crate::wire::cause::CauseValue;
use crate::wire::digits::Digits;
use crate::wire::isup::{Nature, Number};
use crate::wire::number::Plan;
use crate::wire::q931::{ElementList, Elements, Id, NumberType, PartyNumber};

/// Adds the digits of a SETUP or INFORMATION, from the called number or the keypad (Q.931 5.1.1, 5.1.3).
pub(super) fn dial(so_far: Number, elements: Elements<'_>) -> Result<Number, CauseValue> {
    let malformed = CauseValue::INVALID_NUMBER_FORMAT;
    let element = match elements.all(Id::CALLED_NUMBER).next() {
        Some(element) if element.cut_short => return Err(malformed),
        Some(element) if !element.contents.is_empty() => {
            Some(PartyNumber::parse(element.contents).map_err(|_| malformed)?)
        }
        _ => None,
    };
    let characters = element
        .map(|number| number.characters)
        .or(elements.find(Id::KEYPAD));
    let more = Digits::dialled(characters.unwrap_or_default()).ok_or(malformed)?;
    let nature = element.and_then(|number| number.kind.nature());
    Ok(Number {
        nature: nature
            .filter(|_| so_far.digits.is_empty())
            .unwrap_or(so_far.nature),
        digits: so_far.digits.followed_by(&more).ok_or(malformed)?,
        ..so_far
    })
}

/// The number as the exchange is to get it; `None` until the digits show what kind it is.
pub(super) fn for_the_network(
    dialled: Number,
    is_complete: bool,
    cx: &Context<'_>,
) -> Option<Number> {
    let numbering = &cx.config.network.numbering;
    let may_be_prefix = dialled.nature == Nature::UNKNOWN
        && !is_complete
        && numbering.international_prefix.starts_with(&dialled.digits);
    let number = match (dialled.nature, &cx.access.subscription.area_code) {
        (Nature::SUBSCRIBER, Some(area_code)) if !dialled.digits.is_empty() => {
            Number::e164(Nature::NATIONAL, area_code.followed_by(&dialled.digits)?)
        }
        _ => numbering.resolve_prefix(dialled),
    };
    // Q.763 3.9: in a called number this bit keeps the caller from the network's internal numbers.
    let number = Number {
        incomplete: true,
        ..number
    };
    (!may_be_prefix && !number.digits.is_empty()).then_some(number)
}

pub(super) enum Verdict {
    Offer { number: Number, is_complete: bool },
    Wait(Timer),
    Refuse(CauseValue),
}

/// A called number is complete when it is one of the access's, and starts no longer one.
pub(super) fn judge(arrival: Arrival, cx: &Context<'_>) -> Verdict {
    let Some(called) = arrival.called else {
        return Verdict::Refuse(CauseValue::INVALID_NUMBER_FORMAT);
    };
    let (numbering, subscription) = (&cx.config.network.numbering, &cx.access.subscription);
    let resolved = numbering.resolve_prefix(called);
    let national = match resolved.nature {
        Nature::INTERNATIONAL if numbering.country_code.starts_with(&resolved.digits) => {
            Some(Digits::EMPTY)
        }
        Nature::INTERNATIONAL => numbering.national_digits(resolved, None),
        Nature::UNKNOWN if numbering.international_prefix.starts_with(&resolved.digits) => {
            Some(Digits::EMPTY)
        }
        _ => numbering
            .national_digits(resolved, subscription.area_code.as_ref())
            .or(Some(resolved.digits)),
    };
    let own = national.filter(|digits| subscription.numbers.contains(digits));
    let may_grow = national.is_some_and(|digits| subscription.numbers.has_longer(&digits));
    match (own, cx.access.check_called, arrival.is_complete) {
        (Some(_), _, false) if may_grow => Verdict::Wait(Timer::T10),
        (Some(digits), ..) => Verdict::Offer {
            number: Number::e164(Nature::NATIONAL, digits),
            is_complete: true,
        },
        (None, true, false) if may_grow => Verdict::Wait(Timer::T35),
        (None, true, true) if may_grow => Verdict::Refuse(CauseValue::INVALID_NUMBER_FORMAT),
        (None, true, _) => Verdict::Refuse(CauseValue::UNALLOCATED_NUMBER),
        // The last digits are known only at the end, and a bus is offered calls en bloc.
        (None, false, false)
            if cx.access.called_digits.is_some() || cx.line() == Line::BriMultipoint =>
        {
            Verdict::Wait(Timer::T10)
        }
        (None, false, is_complete) => Verdict::Offer {
            number: called,
            is_complete,
        },
    }
}

/// The address elements of a SETUP or an INFORMATION.
pub(super) fn write(
    number: Number,
    is_complete: bool,
    elements: &mut ElementList,
    cx: &Context<'_>,
) {
    let (kind, digits) = match cx.access.called_digits {
        Some(count) if usize::from(count.get()) < number.digits.len() => {
            (NumberType::UNKNOWN, number.digits.tail(count.get().into()))
        }
        _ => (number.nature.into(), number.digits),
    };
    if !digits.is_empty() {
        elements.insert(
            Id::CALLED_NUMBER,
            &PartyNumber::encode(kind, Plan::E164, None, &digits),
        );
    }
    if is_complete {
        elements.insert(Id::SENDING_COMPLETE, &[]);
    }
}
