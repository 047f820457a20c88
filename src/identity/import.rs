//! Into the network, under an agreement: Q.731.5 6.4.2.3.1; Q.951 3.7.1 and 5.7.1.

use super::{Agreement, Boundary, HomeAction, Identity, Numbering, Party, Rule, Rules, Unmarked};
use crate::wire::digits::Digits;
use crate::wire::isup::{Nature, Number};
use crate::wire::number::{Presentation, Screening};

/// The agreement has the call released.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Refused;

/// `called` is the called number as it arrived. Only a call that is being set up has one, and
/// only such a call can be refused.
pub fn import(
    identity: &Identity,
    party: Party,
    called: Option<Number>,
    agreement: &Agreement,
    numbering: &Numbering,
    fired: &mut Rules,
) -> Result<Identity, Refused> {
    // Before the country code goes, for then a home number would look like any other.
    if party == Party::Calling && agreement.boundary == Boundary::International {
        match judge_home_claim(identity, called, agreement, numbering, fired) {
            HomeAction::Accept => {}
            HomeAction::Withhold => return Ok(Identity::not_available()),
            HomeAction::Release => return Err(Refused),
        }
    }

    let mut arrived = identity.clone();
    let is_unmarked = |number: &Number| number.presentation == Presentation::Allowed;
    let unmarked = !identity.is_restricted() && identity.numbers().any(is_unmarked);
    match agreement.unmarked {
        _ if !unmarked => {}
        Unmarked::Allowed => {}
        Unmarked::NetworkProvided => {
            fired.add(Rule::UnmarkedNetworkProvided);
            // One that is known to be false is not vouched for.
            let credible = |number: &&mut Number| number.screening != Screening::Failed;
            if let Some(number) = arrived.network.as_mut().filter(credible) {
                number.screening = Screening::NetworkProvided;
            }
        }
        Unmarked::Restricted => {
            fired.add(Rule::UnmarkedRestricted);
            for number in arrived.numbers_mut().filter(|number| is_unmarked(number)) {
                number.presentation = Presentation::Restricted;
            }
        }
        Unmarked::NotAvailable => {
            fired.add(Rule::UnmarkedNotAvailable);
            return Ok(Identity::not_available());
        }
    }
    for number in arrived.numbers_mut() {
        *number = convert(*number, agreement, numbering, fired);
    }
    Ok(arrived)
}

fn judge_home_claim(
    identity: &Identity,
    called: Option<Number>,
    agreement: &Agreement,
    numbering: &Numbering,
    fired: &mut Rules,
) -> HomeAction {
    let policy = &agreement.home_callers;
    let is_exempt = |digits: Digits, prefixes: &[Digits]| {
        prefixes.iter().any(|prefix| digits.starts_with(prefix))
    };
    let mut claims = identity
        .numbers()
        .filter_map(|number| home_claim(*number, numbering))
        .peekable();
    if claims.peek().is_none() {
        return HomeAction::Accept;
    }
    let called_digits = called.and_then(|number| numbering.national_digits(number, None));
    let exempt = claims.all(|digits| is_exempt(digits, &policy.exempt_calling))
        || called_digits.is_some_and(|digits| is_exempt(digits, &policy.exempt_called));
    let (action, rule) = match policy.action {
        HomeAction::Accept => (HomeAction::Accept, Rule::HomeAccepted),
        _ if exempt => (HomeAction::Accept, Rule::HomeExempt),
        HomeAction::Release if called.is_some() => (HomeAction::Release, Rule::HomeReleased),
        HomeAction::Release | HomeAction::Withhold => (HomeAction::Withhold, Rule::HomeWithheld),
    };
    fired.add(rule);
    action
}

/// The national number that a user here would take this one for.
fn home_claim(number: Number, numbering: &Numbering) -> Option<Digits> {
    if number.digits.is_empty() {
        return None;
    }
    if number.nature != Nature::INTERNATIONAL {
        return numbering
            .national_digits(number, None)
            .or(Some(number.digits));
    }
    // No country code starts with 0, so such a number is shown, and dialled back, as prefixed.
    let nature = if number.digits.starts_with(b"0") {
        Nature::UNKNOWN
    } else {
        number.nature
    };
    numbering.national_digits(Number { nature, ..number }, None)
}

fn convert(
    mut number: Number,
    agreement: &Agreement,
    numbering: &Numbering,
    fired: &mut Rules,
) -> Number {
    if agreement.boundary == Boundary::National || !number.is_e164() || number.digits.is_empty() {
        return number;
    }
    if let Some(national) = numbering.remove_country_code(number) {
        fired.add(Rule::CountryCodeRemoved);
        number = national;
    }
    if let Some(prefixed) = numbering
        .add_prefix(number)
        .filter(|_| agreement.add_prefix)
    {
        fired.add(Rule::PrefixAdded);
        number = prefixed;
    }
    number
}

/// Another number that names a subscriber. `has_mark` is false for one whose layout has no
/// presentation indicator.
pub fn import_other(
    mut number: Number,
    has_mark: bool,
    agreement: &Agreement,
    numbering: &Numbering,
) -> Option<Number> {
    if number.presentation == Presentation::Allowed && !number.digits.is_empty() {
        match agreement.unmarked {
            Unmarked::Allowed | Unmarked::NetworkProvided => {}
            Unmarked::Restricted if has_mark => number.presentation = Presentation::Restricted,
            Unmarked::Restricted | Unmarked::NotAvailable => return None,
        }
    }
    Some(convert(number, agreement, numbering, &mut Rules::default()))
}

/// A called number gets no prefix: it is for routing, not for showing.
pub fn import_called(
    called: Number,
    agreement: &Agreement,
    numbering: &Numbering,
) -> Option<Number> {
    let converts = agreement.boundary == Boundary::International && called.is_e164();
    numbering.remove_country_code(called).filter(|_| converts)
}
