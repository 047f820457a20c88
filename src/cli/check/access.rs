//! What an access may claim and is shown. Its numbers are counted, never printed.

use super::signalling::moved;
use super::{Item, routing};
use crate::cli::print::{counted, listed};
use crate::config::{Access, Config, Interface, Line};
use crate::identity::{FailedScreening, Party, Restriction, Subscription};

pub fn describe<'a>(access: &'a Access, config: &Config) -> Item<'a> {
    let subscription = &access.subscription;
    let mut details = Vec::new();
    if let Some(endpoints) = access.endpoints() {
        let channels = access.channels.iter().map(|it| it.0.into());
        details.push(routing::endpoints(endpoints, channels, config));
        details
            .push("Calls to its numbers come here, and its own are routed by their number.".into());
    }
    details.push(claims(subscription, config.network.failed_screening));
    details.extend(Party::BOTH.map(|party| restriction(subscription, party)));
    details.push(shown(subscription));
    if !access.check_called {
        details.push("Is offered calls to any number.".into());
    }
    if access.priority {
        details.push("Its calls have priority.".into());
    }
    Item {
        kind: "access",
        name: &access.name,
        headline: wiring(access, config),
        details,
    }
}

fn wiring(access: &Access, config: &Config) -> String {
    let line = match access.line {
        Line::E1 => "E1",
        Line::T1 => "T1",
        Line::Bri => "BRI",
        Line::BriMultipoint => "multipoint BRI",
    };
    let interface = match &access.interface {
        Interface::Integer(integer) => integer.to_string(),
        Interface::Text(text) => format!("{text:?} (text)"),
    };
    let (link, channels) = (config.links.name(access.link), access.channels.count());
    let Some(wiring) = access.wiring() else {
        return format!("{line} at interface {interface} of {link}; {channels} channels, routed");
    };
    let trunk = config.trunks.name(wiring.trunk);
    let cics = listed(wiring.runs().iter().map(|run| moved(run, 0)));
    format!(
        "{line} at interface {interface} of {link}; {channels} channels on CICs {cics} of {trunk}"
    )
}

fn claims(subscription: &Subscription, failed: FailedScreening) -> String {
    if subscription.special_arrangement {
        return "May claim any number, which travels unscreened beside its default number.".into();
    }
    let mut own = match subscription.numbers.count() {
        1 => "its one number".to_owned(),
        count => format!("its {count} numbers"),
    };
    if let bases @ 1.. = subscription.numbers.base_count() {
        let bases = counted(bases as u64, "base number");
        own += &format!(", and any extension of its {bases}");
    }
    let forwarded = match failed {
        FailedScreening::Default => "",
        FailedScreening::Forward => ", and a calling one travels too, marked as failed",
    };
    format!("May claim {own}; any other is replaced by its default number{forwarded}.")
}

fn restriction(subscription: &Subscription, party: Party) -> String {
    let when = match subscription.services[party].restriction {
        Restriction::Off => "never restricted, even on request",
        Restriction::Permanent => "always restricted",
        Restriction::DefaultAllowed => "restricted on request",
        Restriction::DefaultRestricted => "restricted unless it asks otherwise",
    };
    format!("Its {} number is {when}.", party.into_str())
}

fn shown(subscription: &Subscription) -> String {
    let services = subscription.services;
    let calls = if subscription.two_numbers {
        "who calls (with two numbers)"
    } else {
        "who calls"
    };
    let whom = match (
        services.calling.presentation,
        services.connected.presentation,
    ) {
        (true, true) => format!("{calls} and who answers"),
        (true, false) => format!("only {calls}"),
        (false, true) => "only who answers".to_owned(),
        (false, false) => return "Is shown neither who calls nor who answers.".into(),
    };
    if subscription.override_category {
        format!("Is shown {whom}, even if restricted (override).")
    } else {
        format!("Is shown {whom}, unless restricted.")
    }
}
