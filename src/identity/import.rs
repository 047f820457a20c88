//! Into the network, under an agreement: Q.731.5 6.4.2.3.1; Q.951 3.7.1 and 5.7.1.

use super::{Action, Agreement, Boundary, Identity, Numbering, Party, Rule, Rules, Unmarked};
use crate::wire::isup::{Nature, Number, Role};
use crate::wire::number::{Presentation, Screening};

/// `action` is what screening has decided for this party.
pub fn import(
    identity: &Identity,
    party: Party,
    action: Action,
    agreement: &Agreement,
    numbering: &Numbering,
    fired: &mut Rules,
) -> Identity {
    let mut arrived = identity.clone();
    match action {
        Action::Accept => {}
        Action::Restrict => arrived.restrict_numbers(),
        Action::Withhold | Action::Release => return Identity::not_available(),
    }
    for number in arrived.numbers_mut() {
        let completed = agreement.completed(*number);
        fired.add_if(completed != *number, Rule::PartnerCodeAdded);
        *number = completed;
    }
    // A calling number without a country code is for `home_callers` to judge.
    if party == Party::Connected {
        let is_unfit = |number: Number| lacks_country(number, agreement, numbering);
        if arrived.network.is_some_and(is_unfit) {
            fired.add(Rule::WithheldNoCountry);
            return Identity::only(Number::presentation_only(
                arrived.presentation_when_withheld(),
            ));
        }
        if arrived.additional.is_some_and(is_unfit) {
            fired.add(Rule::WithheldNoCountry);
            arrived.drop_additional();
        }
    }

    let is_unmarked = |number: &Number| number.presentation == Presentation::Allowed;
    let unmarked = !arrived.is_restricted() && arrived.numbers().any(is_unmarked);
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
            arrived.restrict_numbers();
        }
        Unmarked::NotAvailable => {
            fired.add(Rule::UnmarkedNotAvailable);
            return Identity::not_available();
        }
    }
    for number in arrived.numbers_mut() {
        *number = convert(*number, agreement, numbering, fired);
    }
    arrived
}

/// A user would take such a number from abroad for one of ours.
fn lacks_country(number: Number, agreement: &Agreement, numbering: &Numbering) -> bool {
    agreement.boundary == Boundary::International
        && number.is_e164()
        && !number.digits.is_empty()
        && numbering.resolve_prefix(number).nature != Nature::INTERNATIONAL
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

/// Another number that names a subscriber.
pub fn import_other(
    number: Number,
    role: Role,
    agreement: &Agreement,
    numbering: &Numbering,
) -> Option<Number> {
    let mut number = agreement.completed(number);
    let stands_for_connected = matches!(role, Role::Redirection | Role::Transfer);
    if stands_for_connected && lacks_country(number, agreement, numbering) {
        return None;
    }
    if number.presentation == Presentation::Allowed && !number.digits.is_empty() {
        match agreement.unmarked {
            Unmarked::Allowed | Unmarked::NetworkProvided => {}
            Unmarked::Restricted if role != Role::Redirection => {
                number.presentation = Presentation::Restricted;
            }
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
