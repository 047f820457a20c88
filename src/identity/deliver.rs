//! From the network to an access: Q.951 3.5.2.3.1, 5.5.2.1.1 and annex A; EN 300 092-1 9.5 and
//! annex B; ETS 300 097-1 9.5.

use arrayvec::ArrayVec;

use super::{
    Identity, Network, NumberOrder, Party, RestrictedCoding, Rule, Rules, Subaddress, Subscription,
    is_complete,
};
use crate::wire::digits::Digits;
use crate::wire::isup::{Nature, Number};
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
    subscription: &Subscription,
    network: &Network,
    fired: &mut Rules,
) -> Delivery {
    if !subscription.services[party].presentation {
        fired.add(Rule::NotSubscribed);
        return Delivery::default();
    }
    let mark = |number: Number| Delivery {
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
    let takes_two = subscription.two_numbers && party == Party::Calling;

    let (delivery, rule) = match (identity.is_restricted(), vouched, additional) {
        (true, Some(number), _) if subscription.override_category => (
            show(&[Number {
                presentation: Presentation::Restricted,
                ..number
            }]),
            Rule::Overridden,
        ),
        (true, ..) => (mark(restricted_mark(identity, network)), Rule::Hidden),
        (false, None, _) => (
            mark(Number::mark(Presentation::NotAvailable)),
            Rule::NotAvailable,
        ),
        // Q.951 A.2.1 and EN 300 092-1 B.2.1: the second element is there to back a number that
        // the network does not vouch for.
        (false, Some(vouched), Some(given))
            if takes_two
                && matches!(given.screening, Screening::NotScreened | Screening::Failed) =>
        {
            let both = match network.two_number_order {
                NumberOrder::UserFirst => [given, vouched],
                NumberOrder::NetworkFirst => [vouched, given],
            };
            (show(&both), Rule::BothPresented)
        }
        (false, Some(_), Some(given)) if given.screening != Screening::Failed => {
            (show(&[given]), Rule::AdditionalPresented)
        }
        (false, Some(vouched), _) => (show(&[vouched]), Rule::Presented),
    };
    fired.add(rule);
    delivery
}

fn can_be_shown(number: &Number) -> bool {
    is_complete(number) && number.digits.len() <= MAX_DIGITS
}

fn restricted_mark(identity: &Identity, network: &Network) -> Number {
    match (network.restricted_coding, identity.network) {
        (RestrictedCoding::AsReceived, Some(received)) => Number {
            presentation: Presentation::Restricted,
            digits: Digits::EMPTY,
            ..in_known_plan(received)
        },
        _ => Number::mark(Presentation::Restricted),
    }
}

fn as_shown(number: Number, network: &Network) -> Number {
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
