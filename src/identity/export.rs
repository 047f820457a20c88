//! Out of the network, under an agreement: Q.731.5 6.4.2.4.1 and 6.6; Q.81 actions 930 to 933.

use super::{
    Agreement, Boundary, Identity, Numbering, Release, Rule, Rules, Sending, WithheldAs,
    is_complete,
};
use crate::wire::isup::Number;
use crate::wire::number::{Presentation, Screening};

pub fn export(
    identity: &Identity,
    release: Release,
    agreement: &Agreement,
    numbering: &Numbering,
    fired: &mut Rules,
) -> Identity {
    if identity.is_empty() {
        return Identity::default();
    }
    let restricted = identity.is_restricted();
    // Q.81 3.9.3: only an international call needs a complete number.
    let takes_any = agreement.boundary == Boundary::National && release.send == Sending::All;
    let is_fit = |number: &Number| takes_any || is_complete(number);
    let network = match (release.send, identity.network.filter(is_fit)) {
        (Sending::None, _) => Err(Rule::WithheldByAgreement),
        (Sending::Unrestricted, _) if restricted => Err(Rule::WithheldRestricted),
        (_, None) => Err(Rule::WithheldIncomplete),
        (_, Some(number)) => {
            convert(number, agreement, numbering).ok_or(Rule::WithheldNotInternational)
        }
    };
    let network = match network {
        Ok(number) => number,
        Err(reason) => {
            fired.add(reason);
            return withheld(identity, release, agreement.boundary);
        }
    };

    let mut sent = Identity {
        network: Some(network),
        ..identity.clone()
    };
    if let Some(additional) = identity.additional {
        let failed = additional.screening == Screening::Failed
            && agreement.boundary == Boundary::International;
        let fit = Some(additional).filter(|number| is_fit(number) && !failed);
        match fit.and_then(|number| convert(number, agreement, numbering)) {
            Some(number) if agreement.additional_numbers => sent.additional = Some(number),
            _ => {
                let carried = agreement.additional_numbers;
                fired.add(if carried {
                    Rule::AdditionalNotFit
                } else {
                    Rule::AdditionalNotCarried
                });
                sent.drop_additional();
            }
        }
    }
    let converted = sent
        .numbers()
        .zip(identity.numbers())
        .any(|(sent, had)| sent.nature != had.nature);
    fired.add_if(converted, Rule::CountryCodeAdded);
    sent
}

/// What is sent in place of a withheld identity: at most a presentation indicator, and never a false one.
fn withheld(identity: &Identity, release: Release, boundary: Boundary) -> Identity {
    let Some(network) = identity.network else {
        return Identity::default();
    };
    let came_without_digits = network.digits.is_empty()
        && network.presentation != Presentation::Allowed
        && network.presentation.restricts() == identity.is_restricted();
    let withheld_as = match identity.is_restricted() {
        true => release.restricted_as,
        false => release.withheld_as,
    };
    // What code 3 means is a national matter, so abroad it is a restriction like any other.
    let true_indicator = match boundary {
        Boundary::International if network.presentation.restricts() => Presentation::Restricted,
        _ => identity.presentation_when_withheld(),
    };
    let presentation = match withheld_as {
        _ if came_without_digits && boundary == Boundary::National => {
            return Identity::only(network);
        }
        // Nothing is withheld from a partner that gets all: there were no digits to send.
        _ if came_without_digits && identity.is_restricted() && release.send == Sending::All => {
            true_indicator
        }
        WithheldAs::Omitted => return Identity::default(),
        WithheldAs::Restricted => true_indicator,
        WithheldAs::NotAvailable => Presentation::NotAvailable,
    };
    Identity::only(Number::presentation_only(presentation))
}

/// The number as the partner must get it: only a full international number crosses an
/// international boundary (Q.731.5 6.1.1), but other plans pass as they are (Q.81 action 932).
fn convert(number: Number, agreement: &Agreement, numbering: &Numbering) -> Option<Number> {
    if agreement.boundary == Boundary::National || !number.is_e164() {
        return Some(number);
    }
    // A national number that still has its prefix would become some other international one.
    let resolved = Some(numbering.resolve_prefix(number));
    numbering.international(resolved.filter(|number| numbering.is_valid(number))?)
}

/// Another number that names a subscriber, such as a redirecting or location number.
pub fn export_other(
    number: Number,
    restricted: bool,
    send: Sending,
    agreement: &Agreement,
    numbering: &Numbering,
) -> Option<Number> {
    match send {
        _ if number.digits.is_empty() => Some(number),
        Sending::None => None,
        Sending::Unrestricted if restricted => None,
        Sending::All if agreement.boundary == Boundary::National => Some(number),
        _ if number.presentation == Presentation::NotAvailable => None,
        _ => convert(number, agreement, numbering),
    }
}

/// The called number may be only the first digits, so it is converted where that is safe and
/// otherwise left for the next exchange to judge.
pub fn export_called(
    called: Number,
    agreement: &Agreement,
    numbering: &Numbering,
) -> Option<Number> {
    let converts = agreement.boundary == Boundary::International && called.is_e164();
    numbering
        .international(called)
        .filter(|converted| converts && *converted != called)
}
