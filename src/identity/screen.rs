//! From an access into the network: Q.951 3.5.2.1.1 and 4.5.2.2 for the calling party, 5.5.2.3.1
//! and 6.5.2.4 for the connected one, and Q.731.5 6.4.2.5.1.

use super::{
    FailedScreening, Identity, Network, Party, Restriction, Rule, Rules, Subaddress, Subscription,
    Terms,
};
use crate::wire::digits::Digits;
use crate::wire::isup::{Nature, Number};
use crate::wire::number::{Plan, Presentation, Screening};
use crate::wire::q931::PartyNumber;

/// What a user says of itself. Its screening indicator is never read.
#[derive(Clone, Default)]
pub struct Claim<'a> {
    /// The first number element, if it is whole.
    pub number: Option<PartyNumber<'a>>,
    /// Some number element asks for restriction, even one that is repeated or damaged.
    pub asks_for_restriction: bool,
    /// The user has dialled a prefix that lifts a default restriction.
    pub asks_for_presentation: bool,
    pub subaddress: Option<Subaddress>,
}

/// Also gives the terms of the number that the user turns out to be.
pub fn screen(
    claim: Claim<'_>,
    party: Party,
    subscription: &Subscription,
    network: &Network,
    fired: &mut Rules,
) -> (Identity, Terms) {
    let is_unscreened = subscription.special_arrangement[party];
    let element = (claim.number).filter(|element| is_heeded(element, is_unscreened, fired));
    let default = match party {
        Party::Calling => subscription.default_number,
        Party::Connected => subscription.connected_default_number,
    };
    let default = Number {
        screening: Screening::NetworkProvided,
        ..Number::e164(Nature::NATIONAL, default)
    };
    let (network_number, additional) = match element
        .filter(|element| !element.characters.is_empty())
    {
        None => {
            fired.add(Rule::DefaultNumber);
            (default, None)
        }
        Some(element) if is_unscreened => {
            let given = given_number(&element).filter(|number| network.numbering.is_valid(number));
            fired.add(if given.is_some() {
                Rule::Unscreened
            } else {
                Rule::UnscreenedDiscarded
            });
            (default, given)
        }
        Some(element) => {
            let given = given_number(&element);
            match given.and_then(|number| own_number(number, subscription, network, fired)) {
                Some(digits) => (
                    Number {
                        digits,
                        screening: Screening::Passed,
                        ..default
                    },
                    None,
                ),
                None => (default, failed_number(given, party, network, fired)),
            }
        }
    };

    // Read strictly, Q.951 discards a request for restriction with the element that carries it.
    // We honour it; a request to lift a restriction goes with the element.
    let wish = match element.and_then(|element| element.indicators) {
        _ if claim.asks_for_restriction => Some(Presentation::Restricted),
        _ if claim.asks_for_presentation => Some(Presentation::Allowed),
        Some((Presentation::Allowed, _)) => Some(Presentation::Allowed),
        _ => None,
    };
    let mut terms = subscription.terms_of(&network_number.digits);
    let mut restriction = terms.services[party].restriction;
    // A number of the access keeps its terms when it travels beside the default, and the stricter counts.
    let given = additional.and_then(|it| network.numbering.national_digits(it, None));
    if let Some(digits) = given.filter(|it| subscription.numbers.contains(it)) {
        terms = subscription.terms_of(&digits);
        if !restriction.applies(wish == Some(Presentation::Allowed)) {
            restriction = terms.services[party].restriction;
        }
    }
    let presentation = presentation(restriction, wish, fired);
    let identity = Identity {
        network: Some(Number {
            presentation,
            ..network_number
        }),
        additional: additional.map(|number| Number {
            presentation,
            ..number
        }),
        subaddress: claim.subaddress,
        restricted_elsewhere: None,
    };
    (identity, terms)
}

/// An element that is not heeded is treated as if it had not come.
fn is_heeded(element: &PartyNumber<'_>, is_unscreened: bool, fired: &mut Rules) -> bool {
    let wrong_plan = !matches!(element.plan, Plan::E164 | Plan::UNKNOWN);
    let wrong_type = is_unscreened
        && !matches!(
            element.kind.nature(),
            Some(Nature::NATIONAL | Nature::INTERNATIONAL)
        );
    fired.add_if(wrong_plan, Rule::PlanDiscarded);
    fired.add_if(wrong_type && !wrong_plan, Rule::UnscreenedDiscarded);
    !wrong_plan && !wrong_type
}

/// The user's number, not screened, if it is made of digits and has a type that ISUP knows.
fn given_number(element: &PartyNumber<'_>) -> Option<Number> {
    Some(Number::e164(
        element.kind.nature()?,
        Digits::decimal(element.characters)?,
    ))
}

/// The national significant number, if the user has a right to it.
pub(super) fn own_number(
    given: Number,
    subscription: &Subscription,
    network: &Network,
    fired: &mut Rules,
) -> Option<Digits> {
    let numbers = &subscription.numbers;
    let is_partial = given.nature == Nature::UNKNOWN;
    let whole = match (given.nature, subscription.area_code.as_ref()) {
        (Nature::UNKNOWN, _) if numbers.contains(&given.digits) => Some(given.digits),
        _ if !network.accept_prefixed && network.numbering.resolve_prefix(given) != given => None,
        (Nature::SUBSCRIBER, None) => (network.numbering.national_digits(given, None))
            .or_else(|| numbers.with_subscriber_number(&given.digits)),
        (_, area_code) => network.numbering.national_digits(given, area_code),
    };
    if let Some(digits) = whole.filter(|digits| numbers.contains(digits)) {
        fired.add(Rule::Verified);
        return Some(digits);
    }
    let complete = || numbers.complete(&given.digits, subscription.area_code.as_ref());
    let completed = is_partial.then(complete).flatten();
    fired.add_if(completed.is_some(), Rule::Completed);
    completed
}

/// Q.951 A.4, which is for the calling party only. Table A-1 has no subscriber numbers.
fn failed_number(
    given: Option<Number>,
    party: Party,
    network: &Network,
    fired: &mut Rules,
) -> Option<Number> {
    fired.add(Rule::Replaced);
    let is_well_formed = |number: &Number| match network.numbering.resolve_prefix(*number) {
        Number {
            nature: Nature::UNKNOWN,
            digits,
            ..
        } => digits.len() <= 15,
        resolved => network.numbering.is_valid(&resolved),
    };
    let forwards = network.failed_screening == FailedScreening::Forward && party == Party::Calling;
    let failed = given.filter(|number| forwards && is_well_formed(number))?;
    fired.add(Rule::FailedForwarded);
    Some(Number {
        screening: Screening::Failed,
        ..failed
    })
}

fn presentation(mode: Restriction, wish: Option<Presentation>, fired: &mut Rules) -> Presentation {
    use Presentation::{Allowed, Restricted};
    let (presentation, rule) = match (mode, wish) {
        (Restriction::Permanent, _) => (Restricted, Rule::RestrictedPermanently),
        (Restriction::Off, Some(Restricted)) => (Allowed, Rule::RestrictionNotSubscribed),
        (_, Some(Restricted)) => (Restricted, Rule::RestrictedOnRequest),
        (Restriction::DefaultRestricted, Some(_)) => (Allowed, Rule::AllowedOnRequest),
        (Restriction::DefaultRestricted, None) => (Restricted, Rule::RestrictedByDefault),
        (Restriction::Off | Restriction::DefaultAllowed, _) => return Allowed,
    };
    fired.add(rule);
    presentation
}
