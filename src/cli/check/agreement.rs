//! What an agreement lets out and in.

use super::Item;
use crate::config::Agreement;
use crate::identity::{
    Boundary, HomeAction, HomeCallers, Party, Release, Sending, Unmarked, WithheldAs,
};

pub fn describe(agreement: &Agreement) -> Item<'_> {
    let terms = &agreement.terms;
    let mut details = Vec::from(Party::BOTH.map(|party| release(party, terms.release[party])));
    if !terms.additional_numbers {
        details.push("Out: additional numbers are dropped.".into());
    }
    if !terms.colp {
        details.push("Out: a request for the connected number is cleared.".into());
    }
    let unmarked = match terms.unmarked {
        Unmarked::Allowed => "may be shown",
        Unmarked::NetworkProvided => "may be shown, and counts as network provided",
        Unmarked::Restricted => "becomes restricted",
        Unmarked::NotAvailable => "is dropped, and marked not available",
    };
    details.push(format!(
        "In: a number that is not marked restricted {unmarked}."
    ));
    let headline = match terms.boundary {
        Boundary::National => "national; numbers keep their form",
        Boundary::International => {
            details.push(home_callers(&terms.home_callers));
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
    let party = party.name();
    let leave = match release.send {
        Sending::All => return format!("Out: {party} numbers all leave, restricted ones too."),
        Sending::Unrestricted => "leave unless restricted",
        Sending::None => "never leave",
    };
    let instead = match release.withheld_as {
        WithheldAs::Omitted => "one that stays is omitted",
        WithheldAs::NotAvailable => "one that stays is marked not available",
        WithheldAs::Restricted => "a restricted one leaves only its mark",
    };
    format!("Out: {party} numbers {leave}; {instead}.")
}

fn home_callers(policy: &HomeCallers) -> String {
    let fate = match policy.action {
        HomeAction::Accept => "is accepted",
        HomeAction::Withhold => "loses that number",
        HomeAction::Release => "is released",
    };
    let (calling, called) = (policy.exempt_calling.len(), policy.exempt_called.len());
    let exempt = if policy.action == HomeAction::Accept || calling + called == 0 {
        String::new()
    } else {
        format!(" (exempt prefixes: {calling} calling, {called} called)")
    };
    format!("In: a call that claims a home number {fate}{exempt}.")
}
