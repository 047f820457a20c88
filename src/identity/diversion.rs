//! The numbers of a diverted call at an access: Q.951 3.6.10 to 6.6.10, after EN 300 207-1.

use arrayvec::ArrayVec;

use super::deliver::{as_shown, can_be_shown};
use super::screen::own_number;
use super::{Identity, Network, Party, Rule, Rules, Subscription};
use crate::wire::digits::Digits;
use crate::wire::isup::{Nature, Number, Redirection};
use crate::wire::number::Presentation;

/// What a user says of a call that it has diverted, as the network vouches for it.
pub fn screen_redirection(
    claim: Redirection,
    subscription: &Subscription,
    network: &Network,
    fired: &mut Rules,
) -> Redirection {
    let given = restrict_copies(claim, &Identity::default())
        .redirecting
        .unwrap_or(Number::presentation_only(Presentation::NotAvailable));
    let is_trusted = subscription.special_arrangement.calling;
    let (redirecting, rule) = match screen_other(given, Party::Calling, subscription, network) {
        Some((number, true)) => (number, Rule::RedirectingVerified),
        Some((number, false)) if is_trusted => (number, Rule::RedirectingUnscreened),
        _ => {
            let default = subscription.default_number;
            (
                own(default, given, Party::Calling, subscription),
                Rule::RedirectingReplaced,
            )
        }
    };
    fired.add(rule);
    // After the first diversion, the original called user need not be one of this access.
    let original = match claim.original {
        _ if claim.counter <= 1 => Some(redirecting),
        Some(given) => screen_other(given, Party::Calling, subscription, network).map(|it| it.0),
        None => None,
    };
    Redirection {
        redirecting: Some(redirecting),
        original,
        ..claim
    }
}

/// Restricts each number that is a copy of a restricted one, for an exchange that reads only its own
/// indicator. After one diversion, both numbers stand for the same user.
pub fn restrict_copies(mut redirection: Redirection, caller: &Identity) -> Redirection {
    let restricts_both = redirection.counter <= 1 && redirection.has_restricted_number();
    let restricted = restricted_numbers(&redirection, caller);
    let numbers = (redirection.redirecting.iter_mut()).chain(&mut redirection.original);
    for number in numbers {
        if restricts_both || restricted.iter().any(|it| it.is_form_of(&number.digits)) {
            // Override shows a restricted number, but never one that is not available.
            if number.presentation == Presentation::NotAvailable {
                number.digits = Digits::EMPTY;
            }
            number.presentation = Presentation::Restricted;
        }
    }
    redirection
}

fn restricted_numbers(redirection: &Redirection, caller: &Identity) -> ArrayVec<Digits, 4> {
    let callers = caller.numbers().filter(|_| caller.is_restricted());
    let diverters = (redirection.numbers()).filter(|it| it.presentation.restricts());
    callers.chain(diverters).map(|it| it.digits).collect()
}

/// A number that a user gives for somebody else, and whether it is one of the access's own. `party`
/// says whose restriction applies to it then. `None` if it is no whole number.
pub fn screen_other(
    given: Number,
    party: Party,
    subscription: &Subscription,
    network: &Network,
) -> Option<(Number, bool)> {
    if given.digits.is_empty() || given.presentation == Presentation::NotAvailable {
        return None;
    }
    if let Some(digits) = own_number(given, subscription, network, &mut Rules::default()) {
        return Some((own(digits, given, party, subscription), true));
    }
    let numbering = &network.numbering;
    let number = match numbering.national_digits(given, subscription.area_code.as_ref()) {
        // Screening has refused this form of it, but its restriction still holds.
        Some(digits) if subscription.numbers.contains(&digits) => {
            return Some((own(digits, given, party, subscription), false));
        }
        Some(digits) => Number::e164(Nature::NATIONAL, digits),
        None => numbering.resolve_prefix(given),
    };
    let presentation = given.presentation;
    (numbering.is_valid(&number)).then_some((
        Number {
            presentation,
            ..number
        },
        false,
    ))
}

/// The user of the number is not there to lift a default restriction, and a request for restriction
/// is honoured even without the service.
fn own(digits: Digits, given: Number, party: Party, subscription: &Subscription) -> Number {
    let restriction = subscription.terms_of(&digits).services[party].restriction;
    let presentation = match given.presentation.restricts() || restriction.applies(false) {
        true => Presentation::Restricted,
        false => Presentation::Allowed,
    };
    Number {
        presentation,
        ..Number::e164(Nature::NATIONAL, digits)
    }
}

/// What the called user is shown of those who diverted the call. It always says that somebody did.
pub fn deliver_redirection(
    arrived: Redirection,
    caller: &Identity,
    overrides: bool,
    network: &Network,
    fired: &mut Rules,
) -> Redirection {
    let restricted = restricted_numbers(&arrived, caller);
    let mut show = |number: Number| {
        let is_copy = restricted.iter().any(|it| it.is_form_of(&number.digits));
        let shown = deliver_other(number, is_copy, overrides, network);
        fired.add(match (shown.presentation, shown.digits.is_empty()) {
            (Presentation::Allowed, _) => Rule::DiversionPresented,
            (_, true) => Rule::DiversionHidden,
            (_, false) => Rule::DiversionOverridden,
        });
        shown
    };
    let only_original = arrived.original.filter(|_| arrived.counter == 1);
    let redirecting = arrived.redirecting.or(only_original);
    Redirection {
        redirecting: Some(show(
            redirecting.unwrap_or(Number::presentation_only(Presentation::NotAvailable)),
        )),
        original: arrived.original.filter(|_| arrived.counter > 1).map(show),
        counter: arrived.counter.min(Redirection::MAX_COUNT),
        ..arrived
    }
}

/// A number of a diversion as a user gets it: with its digits, or as an indicator alone.
pub fn deliver_other(
    number: Number,
    is_hidden: bool,
    overrides: bool,
    network: &Network,
) -> Number {
    let number = Number {
        incomplete: false,
        ..number
    };
    let presentation = match is_hidden || number.presentation.restricts() {
        true => Presentation::Restricted,
        false if can_be_shown(&number) => Presentation::Allowed,
        false => Presentation::NotAvailable,
    };
    match can_be_shown(&number) && (presentation == Presentation::Allowed || overrides) {
        true => Number {
            presentation,
            ..as_shown(number, network)
        },
        false => Number::presentation_only(presentation),
    }
}
