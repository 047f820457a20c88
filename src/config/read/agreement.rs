//! `[agreement.NAME]`.

use super::number;
use super::plan::Plan;
use super::scalar::{flag, one_of};
use super::section::{Checked, Section};
use crate::config::fault::Reported;
use crate::config::limits::SEARCHED_ENTRIES;
use crate::identity::{
    Agreement, Boundary, HomeAction, HomeCallers, Parties, Party, Release, Sending, Unmarked,
    WithheldAs,
};

const BOUNDARIES: &[(&str, Boundary)] = &[
    ("international", Boundary::International),
    ("national", Boundary::National),
];
const SENDINGS: &[(&str, Sending)] = &[
    ("all", Sending::All),
    ("unrestricted", Sending::Unrestricted),
    ("none", Sending::None),
];
const WITHHOLDINGS: &[(&str, WithheldAs)] = &[
    ("omitted", WithheldAs::Omitted),
    ("not-available", WithheldAs::NotAvailable),
    ("restricted", WithheldAs::Restricted),
];
const UNMARKED: &[(&str, Unmarked)] = &[
    ("allowed", Unmarked::Allowed),
    ("network-provided", Unmarked::NetworkProvided),
    ("restricted", Unmarked::Restricted),
    ("not-available", Unmarked::NotAvailable),
];
const HOME_ACTIONS: &[(&str, HomeAction)] = &[
    ("accept", HomeAction::Accept),
    ("withhold", HomeAction::Withhold),
    ("release", HomeAction::Release),
];

pub fn terms(section: &Section<'_>, plan: Checked<&Plan>) -> Checked<Agreement> {
    let boundary = section.required(
        "boundary",
        r#""international" or "national""#,
        one_of(BOUNDARIES),
    );
    let unmarked = section.or("unmarked", Unmarked::Allowed, one_of(UNMARKED));
    let releases = Parties::from_fn(|party| {
        section.section(party.name(), |own| release(own, party, unmarked))
    });
    let additional_numbers = section.or("additional_numbers", true, flag);
    let colp = section.or("colp", true, flag);
    let add_prefix = section.or("add_prefix", false, flag);
    let home_callers = section.section("home_callers", |own| home_callers(own, boundary, plan));
    Ok(Agreement {
        boundary: boundary?,
        release: Parties {
            calling: releases.calling?,
            connected: releases.connected?,
        },
        additional_numbers: additional_numbers?,
        colp: colp?,
        add_prefix: add_prefix?,
        unmarked: unmarked?,
        home_callers: home_callers?,
    })
}

fn release(section: &Section<'_>, party: Party, unmarked: Checked<Unmarked>) -> Checked<Release> {
    let usual = match party {
        Party::Calling => WithheldAs::Omitted,
        Party::Connected => WithheldAs::NotAvailable,
    };
    let send = section.or("send", Sending::Unrestricted, one_of(SENDINGS));
    let withheld_as = section.or("withheld_as", usual, one_of(WITHHOLDINGS));
    if send? == Sending::All && unmarked? != Unmarked::Allowed {
        section.warn(
            "send",
            "restricted numbers go to a partner that, by `unmarked`, cannot signal restriction",
            r#"set it to "unrestricted" unless the partner is sure to hide them"#,
        );
    }
    Ok(Release {
        send: send?,
        withheld_as: withheld_as?,
    })
}

fn home_callers(
    section: &Section<'_>,
    boundary: Checked<Boundary>,
    plan: Checked<&Plan>,
) -> Checked<HomeCallers> {
    let action = section.or("action", HomeAction::Accept, one_of(HOME_ACTIONS));
    let [exempt_calling, exempt_called] = ["exempt_calling", "exempt_called"].map(|key| {
        let Ok(plan) = plan else {
            return section.list(key, number::legible).and(Err(Reported));
        };
        section.short_list(key, SEARCHED_ENTRIES, |text| number::prefix(text, plan))
    });
    if action? != HomeAction::Accept && boundary == Ok(Boundary::National) {
        let problem = "has no effect at a national boundary";
        section.warn("action", problem, "remove it");
    }
    Ok(HomeCallers {
        action: action?,
        exempt_calling: exempt_calling?.unwrap_or_default(),
        exempt_called: exempt_called?.unwrap_or_default(),
    })
}
