//! The screening and the services of an access. Its numbers are counted, never printed.

use super::signalling::moved;
use super::{Item, routing};
use crate::cli::print::{counted, listed};
use crate::config::{Access, Config, Interface, Line};
use crate::identity::{FailedScreening, Party, Restriction, Subscription, Terms};

pub fn describe<'a>(access: &'a Access, config: &Config) -> Item<'a> {
    let subscription = &access.subscription;
    let mut details = Vec::new();
    if let Some(endpoints) = access.endpoints() {
        let channels = access.channels.iter().map(|it| it.0.into());
        details.push(routing::endpoints(endpoints, channels, config));
        details
            .push("It receives the calls to its numbers. Its outgoing calls are routed by the called number.".into());
    }
    details.push(claims(subscription, config.network.failed_screening));
    details.extend(services(subscription.terms));
    for own in &subscription.by_number {
        let mut differences = services(own.terms);
        differences.retain(|it| !services(subscription.terms).contains(it));
        let numbers = counted(
            own.numbers.count() + own.numbers.base_count() as u64,
            "number",
        );
        details.push(match differences.is_empty() {
            true => format!(
                "Subscription {:?}, for {numbers}, changes nothing.",
                own.name
            ),
            false => format!(
                "Subscription {:?}, for {numbers}: {}",
                own.name,
                differences.join(" ")
            ),
        });
    }
    if !access.check_called {
        details.push("Incoming calls are offered to it whatever the called number is.".into());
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
    let unscreened = subscription.special_arrangement;
    if unscreened.calling && unscreened.connected {
        return "Its numbers are not screened (special arrangement), and are sent together with its default number.".into();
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
        FailedScreening::Forward => {
            " A calling number that fails is also sent, as \"verified and failed\"."
        }
    };
    let screened =
        format!("Screening accepts {own}; any other is replaced by its default number.{forwarded}");
    match Party::BOTH.into_iter().find(|party| unscreened[*party]) {
        Some(party) => format!(
            "{screened} Its {} number is not screened (special arrangement).",
            party.into_str()
        ),
        None => screened,
    }
}

fn services(terms: Terms) -> Vec<String> {
    let mut sentences = Vec::from(Party::BOTH.map(|party| restriction(terms, party)));
    sentences.push(shown(terms));
    sentences.extend(
        terms
            .mcid
            .then(|| "It may have a call registered as malicious (MCID).".into()),
    );
    sentences.extend(
        terms
            .deflection
            .map(|_| "It may deflect and reroute calls.".into()),
    );
    sentences
}

fn restriction(terms: Terms, party: Party) -> String {
    let when = match terms.services[party].restriction {
        Restriction::Off => "never restricted, even on request",
        Restriction::Permanent => "always restricted",
        Restriction::DefaultAllowed => "restricted on request",
        Restriction::DefaultRestricted => {
            "restricted unless the user allows presentation for the call"
        }
    };
    format!("Its {} number is {when}.", party.into_str())
}

fn shown(
    Terms {
        services,
        two_numbers,
        ..
    }: Terms,
) -> String {
    let calls = if two_numbers {
        "the calling number (two-number delivery)"
    } else {
        "the calling number"
    };
    let whom = match (
        services.calling.presentation,
        services.connected.presentation,
    ) {
        (true, true) => format!("{calls} and the connected number"),
        (true, false) => format!("only {calls}"),
        (false, true) => "only the connected number".to_owned(),
        (false, false) => {
            return "It receives neither the calling number nor the connected number.".into();
        }
    };
    match (services.calling.overrides, services.connected.overrides) {
        (true, true) => format!("It receives {whom}, even if restricted (override)."),
        (true, false) => {
            format!("It receives {whom}. The override category applies to the calling number only.")
        }
        (false, true) => {
            format!(
                "It receives {whom}. The override category applies to the connected number only."
            )
        }
        (false, false) => format!("It receives {whom}, unless restricted."),
    }
}
