//! Discarded messages, Errors and alarms in words, with the values that came beside ours.

use std::fmt::Display;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use crate::config::{Config, Interface, LinkId, Relation, Trunk};
use crate::daemon::observe::journal::{Loss, Subject};
use crate::daemon::observe::snapshot::DaemonSnapshot;
use crate::switch::sigtran::{Culprit, ErrorReport};
use crate::switch::{Discard, Place};
use crate::wire::ua::Kind;

/// How many of our own values a sentence lists.
const MAX_LISTED: usize = 8;

#[derive(Serialize, Deserialize)]
pub struct Discarded {
    /// Of the last like it.
    pub time: String,
    pub count: u64,
    pub reason: String,
    pub detail: String,
}

#[derive(Serialize, Deserialize)]
pub struct Alarm {
    /// Of the last like it.
    pub time: String,
    pub count: u64,
    pub alarm: String,
    pub place: String,
}

pub fn at(subject: Subject, snapshot: &DaemonSnapshot) -> Vec<Discarded> {
    let losses = snapshot.totals.journal.losses.get(&subject);
    let all = losses.into_iter().flat_map(|it| it.iter());
    all.map(|entry| Discarded {
        time: timestamp(entry.last),
        count: entry.count,
        reason: match entry.what {
            Loss::Refused(error) => as_written(error.code).replace('-', "_"),
            Loss::Discarded(_, reason) => reason.into_str().into(),
        },
        detail: loss(subject, entry.what, snapshot.config()),
    })
    .collect()
}

pub fn alarms(snapshot: &DaemonSnapshot) -> Vec<Alarm> {
    let all = snapshot.totals.journal.alarms.iter().map(|entry| {
        let (port, alarm, bearer) = entry.what;
        let port = port.and_then(|it| Subject::Port(it).name(snapshot.config()));
        let parts = [
            Some(port.map_or("the engine".into(), |(kind, name)| format!("{kind} {name}"))),
            bearer.and_then(|it| Some(format!("channel {}", it.channel()?.0))),
            bearer.and_then(|it| Some(format!("CIC {}", it.cic()?.value()))),
        ];
        Alarm {
            time: timestamp(entry.last),
            count: entry.count,
            alarm: alarm.into_str().into(),
            place: listed(parts.into_iter().flatten()),
        }
    });
    all.collect()
}

pub fn loss(subject: Subject, loss: Loss, config: &Config) -> String {
    let (place, reason) = match (loss, subject) {
        (Loss::Refused(error), Subject::Link(id)) => return error_sent(id, error, config),
        (Loss::Refused(error), _) => return lower(error.code),
        (Loss::Discarded(place, reason), _) => (place, reason),
    };
    let words = match reason {
        Discard::UnknownRelation(came) => unknown_relation(place, came, config),
        Discard::Malformed(error) => format!("malformed: {error}"),
        Discard::OtherUserPart(it) => format!("user part {it}, but lineid supports only ISUP"),
        Discard::UnequippedCircuit(cic) => {
            format!(
                "CIC {}, which belongs to no access, circuit group or relay",
                cic.value()
            )
        }
        Discard::UnknownInterface => "an interface identifier that belongs to no access".into(),
        Discard::OtherService => "a SAPI other than that of call control".into(),
        Discard::UnitData => "Q.931 in a Unit Data message".into(),
        Discard::RefusedCall => "a later message of a call that the relay had refused".into(),
        Discard::StrayAcknowledgement => {
            "an acknowledgement of a request that lineid did not relay".into()
        }
        Discard::UnknownSupervision => "group blocking of an unknown type".into(),
        Discard::NoRoute => "no route to the far end".into(),
        Discard::Oversize => "a message that is too long".into(),
        Discard::AwaitingRecovery => {
            "a message for calls that had not been read from the store yet".into()
        }
    };
    match place {
        Place::Access(id) => format!("access {}: {words}", config.accesses.name(id)),
        Place::Link(_) | Place::Trunk(_) => words,
    }
}

/// Compares the OPC, DPC and NI with those of the trunk that matches best.
fn unknown_relation(place: Place, came: Relation, config: &Config) -> String {
    let differences = |trunk: &Trunk| {
        let (ours, styles) = (trunk.relation, trunk.point_code_styles);
        let parts = [
            (
                "origin",
                [came.remote, ours.remote].map(|it| styles.remote.format(it)),
            ),
            (
                "destination",
                [came.local, ours.local].map(|it| styles.local.format(it)),
            ),
            (
                "network indicator",
                [came.network, ours.network].map(as_written),
            ),
        ];
        Vec::from_iter(parts.into_iter().filter(|(_, [came, ours])| came != ours))
    };
    let is_here = |it: &&Trunk| matches!(place, Place::Link(id) if it.links.contains(&id));
    let trunks = config.trunks.values().filter(is_here);
    let Some(trunk) = trunks.min_by_key(|it| differences(it).len()) else {
        let (origin, destination) = (came.remote.0, came.local.0);
        return format!(
            "origin {origin} and destination {destination}, but no trunk uses this link"
        );
    };
    let (name, differences) = (&trunk.name, differences(trunk));
    if differences.is_empty() {
        return format!(
            "an OPC, DPC and NI that matched no trunk then, but match trunk {name} since a reload"
        );
    }
    let theirs = differences
        .iter()
        .map(|(what, [came, _])| format!("{what} {came}"));
    let theirs = Vec::from_iter(theirs).join(" and ");
    let ours = Vec::from_iter(differences.iter().map(|(_, [_, ours])| &**ours)).join(" and ");
    let is_swapped = (came.local, came.remote) == (trunk.relation.remote, trunk.relation.local);
    let hint = if is_swapped {
        "; the two point codes are swapped"
    } else {
        ""
    };
    format!("{theirs}, but trunk {name} expects {ours}{hint}")
}

pub fn error_sent(id: LinkId, error: ErrorReport, config: &Config) -> String {
    let message = error.answers.map_or("a message".into(), message_name);
    match error.culprit {
        None => format!(
            "{message} was answered with Error \"{}\"",
            lower(error.code)
        ),
        Some(culprit @ Culprit::Malformed(_)) => format!("{message} {}", value_of(culprit)),
        Some(culprit) => {
            let (came, ours) = (value_of(culprit), ours_for(id, culprit, config));
            format!(
                "{message} with {came}, but link {} expects {ours}",
                config.links.name(id)
            )
        }
    }
}

/// `unanswered` is our request, for a peer that does not say what its Error answers.
pub fn error_received(error: ErrorReport, unanswered: Option<Kind>) -> String {
    let value = error
        .culprit
        .map_or(String::new(), |it| format!(" for {}", value_of(it)));
    let words = format!("Error \"{}\"{value}", lower(error.code));
    match (
        error.answers.map(message_name),
        unanswered.map(message_name),
    ) {
        (Some(message), _) => format!("the peer answers {message} with {words}"),
        (None, Some(request)) => format!("{request} is unanswered, and the peer sends {words}"),
        (None, None) => format!("the peer sends {words}"),
    }
}

fn value_of(culprit: Culprit) -> String {
    match culprit {
        Culprit::RoutingContext(it) => format!("routing context {}", it.0),
        Culprit::NetworkAppearance(it) => format!("network appearance {}", it.0),
        Culprit::TrafficMode(it) => format!("traffic mode {}", as_written(it)),
        Culprit::Interface(it) => format!("interface {it}"),
        Culprit::Malformed(error) => format!("is malformed: {error}"),
    }
}

fn ours_for(id: LinkId, culprit: Culprit, config: &Config) -> String {
    let Some(link) = config.links.get(id) else {
        return String::new();
    };
    let values: Vec<String> = match culprit {
        Culprit::RoutingContext(_) => {
            let trunks = config.trunks.values().filter(|it| it.links.contains(&id));
            let named = trunks.filter_map(|it| Some((it.routing_context_on(link)?.0, &it.name)));
            named
                .map(|(context, name)| format!("{context} for trunk {name}"))
                .collect()
        }
        Culprit::NetworkAppearance(_) => {
            Vec::from_iter(link.network_appearance.map(|it| it.0.to_string()))
        }
        Culprit::TrafficMode(_) => vec![link.traffic_mode.map_or(
            "override or loadshare, and the same from every ASP".into(),
            as_written,
        )],
        Culprit::Interface(_) => {
            let accesses = config.accesses.values().filter(|it| it.link == id);
            let written = accesses.take(MAX_LISTED + 1).map(|it| match &it.interface {
                Interface::Integer(integer) => integer.to_string(),
                Interface::Text(text) => format!("{text:?}"),
            });
            written.collect()
        }
        Culprit::Malformed(_) => Vec::new(),
    };
    match values.len() {
        0 => "none".into(),
        1..=MAX_LISTED => listed(values),
        _ => format!("{} and others", listed(&values[..MAX_LISTED])),
    }
}

/// As the RFCs write it: `ASP Up`, but `DATA` and `DUNA`.
pub fn message_name(kind: Kind) -> String {
    let name = kind.to_string();
    let words = name.split(' ').map(|word| match word.split_at_checked(1) {
        Some((first, rest)) if name.len() > 4 && !matches!(word, "ASP" | "TEI") => {
            format!("{first}{}", rest.to_lowercase())
        }
        _ => word.into(),
    });
    Vec::from_iter(words).join(" ")
}

/// A named code as the configuration writes it, such as `national-spare`.
pub fn as_written(code: impl Display) -> String {
    lower(code).replace(' ', "-")
}

pub fn lower(code: impl Display) -> String {
    code.to_string().to_lowercase()
}

pub fn listed(items: impl IntoIterator<Item = impl ToString>) -> String {
    Vec::from_iter(items.into_iter().map(|it| it.to_string())).join(", ")
}

pub fn timestamp(time: SystemTime) -> String {
    humantime::format_rfc3339_seconds(time.max(SystemTime::UNIX_EPOCH)).to_string()
}
