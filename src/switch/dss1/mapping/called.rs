//! The called number: what the user dials, and whether a number from the network is the user's.

use crate::config::{Line, Timer};
use crate::identity::{Dialled, Dialling, Emergency};
use crate::switch::dss1::Context;
use crate::switch::signal::Address;
use crate::wire::cause::CauseValue;
use crate::wire::digits::Digits;
use crate::wire::isup::{Nature, Number};
use crate::wire::number::Plan;
use crate::wire::q931::{ElementList, Elements, Id, PartyNumber};

/// Adds the digits of a SETUP or INFORMATION, from the called number or the keypad (Q.931 5.1.1, 5.1.3).
pub fn dial(
    dialled: &mut Dialled,
    elements: Elements<'_>,
    dialling: &Dialling,
) -> Result<(), CauseValue> {
    let malformed = CauseValue::INVALID_NUMBER_FORMAT;
    let element = match elements.all(Id::CALLED_NUMBER).next() {
        Some(element) if element.cut_short => return Err(malformed),
        Some(element) if !element.contents.is_empty() => {
            Some(PartyNumber::parse(element.contents).map_err(|_| malformed)?)
        }
        _ => None,
    };
    let keypad = elements.find(Id::KEYPAD).unwrap_or_default();
    let characters = match element.map(|number| number.characters) {
        None | Some([]) => keypad,
        // Beside a called number, the keypad can only ask for a service.
        Some(characters) => {
            dialled.note_keypad(&Digits::dialled(keypad).unwrap_or_default(), dialling);
            characters
        }
    };
    let more = Digits::dialled(characters).ok_or(malformed)?;
    let nature = element.and_then(|number| number.kind.nature());
    let is_last = elements.contains(Id::SENDING_COMPLETE);
    (dialled.add(nature, &more, is_last, dialling)).map_err(|_| malformed)
}

/// An emergency number that also starts one of the access's own is not known for one until it ends.
pub fn among_own_numbers(address: Address, cx: &Context<'_>) -> Address {
    let national = address
        .called
        .and_then(|called| national_digits(called, cx));
    let may_grow = national.is_some_and(|it| cx.access.subscription.numbers.has_longer(&it));
    let emergency = match address.emergency {
        Emergency::Yes if may_grow && !address.is_complete => Emergency::Undecided,
        emergency => emergency,
    };
    Address {
        emergency,
        ..address
    }
}

/// As far as they have come. `None` for a number abroad.
fn national_digits(called: Number, cx: &Context<'_>) -> Option<Digits> {
    let numbering = &cx.config.network.numbering;
    let resolved = numbering.resolve_prefix(called);
    match resolved.nature {
        Nature::INTERNATIONAL if numbering.country_code.starts_with(&resolved.digits) => {
            Some(Digits::EMPTY)
        }
        Nature::INTERNATIONAL => numbering.national_digits(resolved, None),
        Nature::UNKNOWN if (numbering.international_prefix).is_undecided_by(&resolved.digits) => {
            Some(Digits::EMPTY)
        }
        _ => numbering
            .national_digits(resolved, cx.access.subscription.area_code.as_ref())
            .or(Some(resolved.digits)),
    }
}

pub fn own_number(called: Number, cx: &Context<'_>) -> Option<Digits> {
    national_digits(called, cx).filter(|it| cx.access.subscription.numbers.contains(it))
}

pub enum Verdict {
    /// With whether the number is complete.
    Offer(Number, bool),
    Wait(Timer),
    Refuse(CauseValue),
}

/// A called number is complete when it is one of the access's, and starts no longer one.
pub fn judge(address: &Address, check_called: bool, cx: &Context<'_>) -> Verdict {
    let (Some(called), emergency) = (address.called, address.emergency) else {
        return Verdict::Refuse(CauseValue::INVALID_NUMBER_FORMAT);
    };
    let (numbers, national) = (&cx.access.subscription.numbers, national_digits(called, cx));
    let own = national.filter(|digits| numbers.contains(digits));
    let may_grow = national.is_some_and(|digits| numbers.has_longer(&digits));
    // The last digits are known only at the end, and a multipoint line is offered calls en bloc.
    let is_en_bloc = cx.access.called_digits.is_some() || cx.line() == Line::BriMultipoint;
    // An emergency call that has been deflected here comes for an ordinary number.
    let is_deflected =
        || own.is_some() && cx.config.network.dialling.emergency(&called, true) == Emergency::No;
    match (own, check_called, address.is_complete) {
        (_, check_called, is_complete) if emergency == Emergency::Yes && !is_deflected() => {
            Verdict::Offer(called, is_complete || check_called || is_en_bloc)
        }
        _ if emergency == Emergency::Undecided => {
            // What could stand as it is waits for digits that may come, the rest for those that must.
            let is_whole = (cx.config.network.dialling).emergency(&called, true) == Emergency::Yes;
            match is_whole || own.is_some() || !check_called {
                true => Verdict::Wait(Timer::T10),
                false => Verdict::Wait(Timer::T35),
            }
        }
        (Some(_), _, false) if may_grow => Verdict::Wait(Timer::T10),
        (Some(digits), ..) => Verdict::Offer(
            last_digits(Number::e164(Nature::NATIONAL, digits), cx),
            true,
        ),
        (None, true, false) if may_grow => Verdict::Wait(Timer::T35),
        (None, true, true) if may_grow => Verdict::Refuse(CauseValue::INVALID_NUMBER_FORMAT),
        (None, true, _) => Verdict::Refuse(CauseValue::UNALLOCATED_NUMBER),
        (None, false, false) if is_en_bloc => Verdict::Wait(Timer::T10),
        // Only the whole number says whose terms apply.
        (None, false, false) if may_grow && !cx.access.subscription.by_number.is_empty() => {
            Verdict::Wait(Timer::T10)
        }
        (None, false, is_complete) => Verdict::Offer(last_digits(called, cx), is_complete),
    }
}

fn last_digits(number: Number, cx: &Context<'_>) -> Number {
    match cx.access.called_digits.map(|count| count.get().into()) {
        Some(count) if count < number.digits.len() => {
            Number::e164(Nature::UNKNOWN, number.digits.tail(count))
        }
        _ => number,
    }
}

/// The address elements of a SETUP or an INFORMATION.
pub fn write(number: Number, is_complete: bool, elements: &mut ElementList) {
    let (kind, digits) = (number.nature.into(), number.digits);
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
