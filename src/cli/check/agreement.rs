//! What an agreement sends to the partner, and what it accepts from the partner.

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
        details.push("Out: additional numbers (generic numbers) are removed.".into());
    }
    if !terms.colp {
        details.push(
            "Out: the connected line identity request indicator is set to \"not requested\"."
                .into(),
        );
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
    details.extend(parameters(&terms.pass_parameters, "are always passed on"));
    details.extend(parameters(&terms.strip_parameters, "are always removed"));
    let unmarked = match terms.unmarked {
        Unmarked::Allowed => "may be presented",
        Unmarked::NetworkProvided => "may be presented, and is treated as network provided",
        Unmarked::Restricted => "is set to \"presentation restricted\"",
        Unmarked::NotAvailable => "is replaced by \"address not available\"",
    };
    details.push(format!(
        "In: a number that does not arrive restricted {unmarked}."
    ));
    details.extend(terms.screening.iter().map(screening));
    if let Some(partner) = &terms.partner_numbering {
        let code = partner.country_code.reveal();
        details.push(format!("In: national numbers get the country code {code}."));
    }
    let headline = match terms.boundary {
        Boundary::National => "national; the format of numbers is not changed",
        Boundary::International => {
            if terms.add_prefix {
                details.push("In: numbers get a dialling prefix.".into());
            }
            "international; the home country code is added to outgoing numbers and removed from incoming ones"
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
    let sent = match release.send {
        Sending::All => {
            return format!("Out: {party} numbers are all sent, including restricted ones.");
        }
        Sending::Unrestricted => "are sent unless restricted",
        Sending::None => "are never sent",
    };
    let instead = match (release.withheld_as, release.restricted_as) {
        (WithheldAs::Omitted, WithheldAs::Restricted) => {
            "a restricted number is replaced by \"presentation restricted\" without digits, and any other withheld number is omitted"
        }
        (_, WithheldAs::Restricted) => {
            "a restricted number is replaced by \"presentation restricted\" without digits"
        }
        (WithheldAs::Omitted, _) => "a withheld number is omitted",
        _ => "a withheld number is replaced by \"address not available\"",
    };
    format!("Out: {party} numbers {sent}; {instead}.")
}

fn screening(CallerScreening { class, action }: &CallerScreening) -> String {
    let fate = match action {
        Action::Accept => "is accepted",
        Action::Restrict => "continues with that number restricted",
        Action::Withhold => "continues without that number",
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
            format!("In: a call with a calling number of the home country {fate}{exempt}.")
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
