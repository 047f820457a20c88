//! From the network to an access: Q.951 3.5.2.3.1, 5.5.2.1.1 and annex A; EN 300 092-1 9.5 and
//! annex B; ETS 300 097-1 9.5.

use arrayvec::ArrayVec;

use super::{
    Identity, Network, NumberOrder, Party, RestrictedCoding, Rule, Rules, Subaddress, Terms,
    is_complete,
};
use crate::wire::digits::Digits;
use crate::wire::isup::{Nature, Number, Parameters, uk};
use crate::wire::number::{Plan, Presentation, Screening};

/// A number element has 24 octets at most, four of them ahead of the digits (ETS 300 097-1 7.1).
const MAX_DIGITS: usize = 20;

/// All that a user gets to know of the other party.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Delivery {
    /// A number element each, in order.
    pub numbers: ArrayVec<Number, 2>,
    pub subaddress: Option<Subaddress>,
}

pub fn deliver(
    identity: &Identity,
    party: Party,
    terms: Terms,
    network: &Network,
    fired: &mut Rules,
) -> Delivery {
    if !terms.services[party].presentation {
        fired.add(Rule::NotSubscribed);
        return Delivery::default();
    }
    let indicator = |number: Number| Delivery {
        numbers: [number].into_iter().collect(),
        subaddress: None,
    };
    let show = |numbers: &[Number]| Delivery {
        numbers: numbers
            .iter()
            .map(|number| as_shown(*number, network))
            .collect(),
        subaddress: identity.subaddress.clone(),
    };
    // A number that failed screening never stands alone.
    let vouched = identity
        .network
        .filter(|number| can_be_shown(number) && number.screening != Screening::Failed);
    let additional = identity
        .additional
        .filter(|number| can_be_shown(number) && number.is_e164());
    let takes_two = terms.two_numbers && party == Party::Calling;

    // Q.951 A.2.1 and EN 300 092-1 B.2.1: the second element is there to back a number that the
    // network does not vouch for. Either of the two may be in the generic number.
    let is_given = |it: &Number| matches!(it.screening, Screening::NotScreened | Screening::Failed);
    let both = match (identity.network.filter(can_be_shown), additional) {
        (Some(first), Some(second)) if is_given(&second) => vouched.map(|_| [second, first]),
        (Some(first), Some(second)) if is_given(&first) => Some([first, second]),
        _ => None,
    };
    let sees_more =
        terms.services[party].overrides && (identity.is_restricted() || vouched.is_none());

    if let Some(mut both) = both.filter(|_| takes_two && !identity.is_restricted()) {
        if network.two_number_order == NumberOrder::NetworkFirst {
            both.reverse();
        }
        fired.add(Rule::BothPresented);
        return show(&both);
    }
    if let Some(number) = sees_more.then(|| whatever_digits(identity)).flatten() {
        fired.add(Rule::Overridden);
        return show(&[number]);
    }
    let (delivery, rule) = match (identity.is_restricted(), vouched, additional) {
        (true, ..) => (
            indicator(restricted_without_digits(identity, network)),
            Rule::Hidden,
        ),
        (false, None, _) => (
            indicator(Number::presentation_only(Presentation::NotAvailable)),
            Rule::NotAvailable,
        ),
        (false, Some(_), Some(given)) if given.screening != Screening::Failed => {
            (show(&[given]), Rule::AdditionalPresented)
        }
        (false, Some(vouched), _) => (show(&[vouched]), Rule::Presented),
    };
    fired.add(rule);
    delivery
}

/// Q.951 3.5.2.3.1: for the override category, even a number that is partial or failed screening.
fn whatever_digits(identity: &Identity) -> Option<Number> {
    let is_available = |number: &&Number| number.presentation != Presentation::NotAvailable;
    let mut numbers = identity
        .numbers()
        .filter(is_available)
        .map(|number| Number {
            digits: number.digits.only_decimal().head(MAX_DIGITS),
            presentation: match number.presentation {
                Presentation::Allowed if !identity.is_restricted() => Presentation::Allowed,
                _ => Presentation::Restricted,
            },
            ..*number
        });
    numbers.find(|number| !number.digits.is_empty())
}

/// A caller of UK-ISUP, as the called user is to see it. The presentation number is shown in
/// preference to the others, also where the network alone has restricted those. Without one, such a
/// caller is "not available".
pub fn with_uk_presentation(
    identity: &Identity,
    parameters: Parameters<'_>,
    terms: Terms,
    fired: &mut Rules,
) -> Identity {
    let is_restricted = identity.is_restricted();
    let is_by_caller = identity.presentation_when_withheld() == Presentation::Restricted;
    let presentation = (parameters.find(uk::PRESENTATION_NUMBER))
        .and_then(|value| Number::parse_without_st(value).ok())
        // In this parameter the bit is a preference for older signalling systems.
        .map(|number| Number {
            incomplete: false,
            ..number
        })
        .filter(|number| can_be_shown(number) && number.screening != Screening::Failed);
    if is_restricted && (is_by_caller || terms.services.calling.overrides) {
        return Identity {
            additional: identity.additional.or(presentation),
            ..identity.clone()
        };
    }
    let is_copy = |number: &Number| {
        identity
            .numbers()
            .any(|it| it.digits.is_form_of(&number.digits))
    };
    let shown = presentation.filter(|number| {
        number.presentation == Presentation::Allowed && !(is_restricted && is_copy(number))
    });
    fired.add_if(shown.is_some(), Rule::PresentationNumber);
    match shown {
        None if is_restricted => Identity::not_available(),
        None => identity.clone(),
        Some(number) if is_restricted => Identity::only(number),
        Some(number) if identity.network.is_some_and(|it| can_be_shown(&it)) => Identity {
            additional: Some(number),
            ..identity.clone()
        },
        Some(number) => Identity::only(number),
    }
}

pub(super) fn can_be_shown(number: &Number) -> bool {
    is_complete(number) && number.digits.len() <= MAX_DIGITS
}

fn restricted_without_digits(identity: &Identity, network: &Network) -> Number {
    match (network.restricted_coding, identity.network) {
        (RestrictedCoding::AsReceived, Some(received)) => Number {
            presentation: Presentation::Restricted,
            digits: Digits::EMPTY,
            ..in_known_plan(received)
        },
        _ => Number::presentation_only(Presentation::Restricted),
    }
}

pub(super) fn as_shown(number: Number, network: &Network) -> Number {
    let number = match in_known_plan(number) {
        number if number.nature == Nature::UNKNOWN => number,
        // The user's equipment adds the prefix that the type of number calls for.
        number => Some(network.numbering.resolve_prefix(number))
            .filter(can_be_shown)
            .unwrap_or(number),
    };
    network
        .numbering
        .add_prefix(number)
        .filter(|prefixed| network.deliver_with_prefix && can_be_shown(prefixed))
        .unwrap_or(number)
}

/// A user is told E.164 or unknown, and nothing else.
fn in_known_plan(number: Number) -> Number {
    let (plan, nature) = if number.is_e164() {
        (Plan::E164, number.nature)
    } else {
        (Plan::UNKNOWN, Nature::UNKNOWN)
    };
    Number {
        plan,
        nature,
        ..number
    }
}
