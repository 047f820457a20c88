//! What an agreement lets out and in.

use super::Item;
use crate::config::Agreement;
use crate::identity::{
    Action, Boundary, CallerClass, CallerScreening, Party, Release, Sending, Unmarked, WithheldAs,
};
use crate::wire::isup::{Code, Variant};

pub fn describe(agreement: &Agreement) -> Item<'_> {
    let terms = &agreement.terms;
    let mut details = Vec::from(Party::BOTH.map(|party| release(party, terms.release[party])));
    if !terms.additional_numbers {
        details.push("Out: additional numbers are dropped.".into());
    }
    if !terms.colp {
        details.push("Out: a request for the connected number is cleared.".into());
    }
    if !terms.emergency_prefixes.is_empty() {
        let all: Vec<_> = terms
            .emergency_prefixes
            .iter()
            .map(|it| it.reveal())
            .collect();
        details.push(format!(
            "Calls to numbers that start with {} are emergency calls.",
            all.join(", ")
        ));
    }
    details.extend(parameters(&terms.pass_parameters, "always cross"));
    details.extend(parameters(&terms.strip_parameters, "never cross"));
    let unmarked = match terms.unmarked {
        Unmarked::Allowed => "may be shown",
        Unmarked::NetworkProvided => "may be shown, and counts as network provided",
        Unmarked::Restricted => "becomes restricted",
        Unmarked::NotAvailable => "is dropped, and marked not available",
    };
    details.push(format!(
        "In: a number that is not marked restricted {unmarked}."
    ));
    details.extend(terms.screening.iter().map(screening));
    if let Some(partner) = &terms.partner_numbering {
        let code = partner.country_code.reveal();
        details.push(format!("In: national numbers get the country code {code}."));
    }
    let headline = match terms.boundary {
        Boundary::National => "national; numbers keep their form",
        Boundary::International => {
            if terms.add_prefix {
                details.push("In: numbers get a dialling prefix.".into());
            }
            "international; the home country code is added going out and removed coming in"
        }
    };
    Item {
        kind: "agreement",
        name: &agreement.name,
        headline: headline.into(),
        details,
    }
}

fn release(party: Party, release: Release) -> String {
    let party = party.into_str();
    let leave = match release.send {
        Sending::All => return format!("Out: {party} numbers all leave, restricted ones too."),
        Sending::Unrestricted => "leave unless restricted",
        Sending::None => "never leave",
    };
    let instead = match (release.withheld_as, release.restricted_as) {
        (WithheldAs::Omitted, WithheldAs::Restricted) => {
            "a restricted one leaves only its mark, and any other that stays is omitted"
        }
        (_, WithheldAs::Restricted) => "a restricted one leaves only its mark",
        (WithheldAs::Omitted, _) => "one that stays is omitted",
        _ => "one that stays is marked not available",
    };
    format!("Out: {party} numbers {leave}; {instead}.")
}

fn screening(CallerScreening { class, action }: &CallerScreening) -> String {
    let fate = match action {
        Action::Accept => "is accepted",
        Action::Restrict => "has that number marked restricted",
        Action::Withhold => "loses that number",
        Action::Release => "is released",
    };
    match class {
        CallerClass::Home {
            exempt_calling,
            exempt_called,
        } => {
            let (calling, called) = (exempt_calling.len(), exempt_called.len());
            let exempt = match *action == Action::Accept || calling + called == 0 {
                true => String::new(),
                false => format!(" (exempt prefixes: {calling} calling, {called} called)"),
            };
            format!("In: a call that claims a home number {fate}{exempt}.")
        }
        CallerClass::Invalid(_) => format!("In: a call from a number of an invalid length {fate}."),
        CallerClass::DoNotOriginate(list) => {
            let entries = list.entries();
            format!(
                "In: a call from a number on the do-not-originate list {fate} (entries: {entries})."
            )
        }
        CallerClass::NotPermitted(permitted) => {
            let (numbers, bases) = (permitted.count(), permitted.base_count());
            format!(
                "In: a call from a number that is not permitted {fate} (permitted numbers: {numbers}, base numbers: {bases})."
            )
        }
    }
}

fn parameters(codes: &[Code], fate: &str) -> Option<String> {
    let named = |code: &Code| match code.name() {
        Some(_) => format!("{:#04x} ({})", code.0, Variant::Itu.name_of(*code)),
        None => code.to_string(),
    };
    let all: Vec<_> = codes.iter().map(named).collect();
    (!all.is_empty()).then(|| format!("Parameters that {fate}: {}.", all.join(", ")))
}
