//! The lines of the records. Within one version, fields are only ever added.

use std::time::SystemTime;

use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};

use super::recorder::{History, Record, Subject};
use crate::config::{Config, Port};
use crate::identity::{self, Party, Rule};
use crate::switch::{Bearer, Decided, Direction, Ending, Owner, Routed};
use crate::wire::isup::{self, Nature};
use crate::wire::number::{Plan, Presentation, Screening};

const VERSION: u32 = 1;

#[derive(Serialize)]
struct Line<'a> {
    version: u32,
    #[serde(flatten)]
    body: Body<'a>,
}

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
enum Body<'a> {
    AccessCall {
        began: Option<String>,
        answered: Option<String>,
        ended: String,
        access: &'a str,
        trunk: Option<&'a str>,
        channel: Option<u8>,
        cic: Option<u16>,
        direction: &'static str,
        outcome: &'static str,
        cause: u8,
        called: &'a str,
        decisions: Vec<Listed<'a>>,
        decisions_omitted: u64,
    },
    RoutedCall {
        began: Option<String>,
        answered: Option<String>,
        ended: String,
        from: End<'a>,
        to: Option<End<'a>>,
        route: Option<&'a str>,
        attempts: u8,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        deflections: Vec<Deflection<'a>>,
        outcome: &'static str,
        cause: u8,
        called: &'a str,
        decisions: Vec<Listed<'a>>,
        decisions_omitted: u64,
    },
    RelayDecision {
        time: String,
        relay: &'a str,
        trunk: &'a str,
        cic: u16,
        #[serde(flatten)]
        decision: &'a Decision<'a>,
    },
}

/// The access that had the call placed anew, and so pays for that.
#[derive(Serialize)]
struct Deflection<'a> {
    access: &'a str,
    to: &'a str,
}

/// One leg of a routed call.
#[derive(Serialize)]
struct End<'a> {
    access: Option<&'a str>,
    channel: Option<u8>,
    circuits: Option<&'a str>,
    trunk: Option<&'a str>,
    cic: Option<u16>,
}

impl<'a> End<'a> {
    fn new(port: Port, bearer: Option<Bearer>, config: &'a Config) -> Self {
        let (name, is_access) = (config.name_of(port), matches!(port, Port::Access(_)));
        Self {
            access: is_access.then_some(name),
            channel: bearer.and_then(Bearer::channel).map(|it| it.0),
            circuits: (!is_access).then_some(name),
            trunk: config.trunk_of(port).map(|it| config.trunks.name(it)),
            cic: bearer.and_then(Bearer::cic).map(isup::Cic::value),
        }
    }
}

#[derive(Serialize)]
#[serde(untagged)]
enum Listed<'a> {
    Kept(&'a RawValue),
    New(Box<Decision<'a>>),
}

#[derive(Serialize)]
struct Decision<'a> {
    party: &'static str,
    step: &'static str,
    agreement: Option<&'a str>,
    message: Option<&'static str>,
    r#in: Identity,
    out: Identity,
    rules: Vec<&'static str>,
    /// With `restricted_digits`, nothing else may show it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    restricted: bool,
}

#[derive(Serialize)]
struct Identity {
    number: Option<Number>,
    additional_number: Option<Number>,
    has_subaddress: bool,
}

#[derive(Serialize)]
pub struct Number {
    digits: String,
    nature: &'static str,
    plan: &'static str,
    presentation: &'static str,
    screening: &'static str,
    incomplete: bool,
}

pub fn write(record: &Record, restricted_digits: bool, out: &mut Vec<u8>) {
    let config = &record.indexed.config;
    let decisions = record.decisions.kept.iter();
    let mut line = |body: Body<'_>| {
        // Nothing here can fail to serialize, and a vector takes all that it is given.
        let _ = serde_json::to_writer(
            &mut *out,
            &Line {
                version: VERSION,
                body,
            },
        );
        out.push(b'\n');
    };
    match &record.subject {
        Subject::Call(
            port,
            history,
            ending @ Ending {
                routed: Some(routed),
                ..
            },
        ) => {
            let Routed {
                route,
                outgoing,
                attempts,
            } = *routed;
            line(Body::RoutedCall {
                began: history.began.map(time),
                answered: history.answered.map(time),
                ended: time(record.at),
                from: End::new(*port, ending.bearer, config),
                to: outgoing.map(|it| End::new(it.span().port(), Some(it.bearer()), config)),
                route: route.and_then(|it| Some(&*config.routes.get(it)?.name)),
                attempts,
                deflections: Vec::from_iter(history.deflections.iter().map(|(by, to)| {
                    Deflection {
                        access: config.accesses.name(*by),
                        to: to.reveal(),
                    }
                })),
                outcome: ending.outcome.into_str(),
                cause: ending.cause.0,
                called: ending.called.before_end_of_pulsing().0.reveal(),
                decisions: listed(history, record, restricted_digits),
                decisions_omitted: record.decisions.omitted,
            });
        }
        Subject::Call(port, history, ending) => {
            let channel = ending.bearer.and_then(Bearer::channel);
            let cic = match *port {
                Port::Access(id) => config
                    .accesses
                    .get(id)
                    .and_then(|it| it.wiring()?.cic(channel?)),
                Port::Circuits(_) => None,
            };
            line(Body::AccessCall {
                began: history.began.map(time),
                answered: history.answered.map(time),
                ended: time(record.at),
                access: config.name_of(*port),
                trunk: config.trunk_of(*port).map(|it| config.trunks.name(it)),
                channel: channel.map(|channel| channel.0),
                cic: cic.map(isup::Cic::value),
                direction: ending.direction.into_str(),
                outcome: ending.outcome.into_str(),
                cause: ending.cause.0,
                called: ending.called.before_end_of_pulsing().0.reveal(),
                decisions: listed(history, record, restricted_digits),
                decisions_omitted: record.decisions.omitted,
            });
        }
        Subject::Relay(id) => {
            for (decided, crossed) in decisions.filter_map(|it| Some((it, it.crossed?))) {
                line(Body::RelayDecision {
                    time: time(record.at),
                    relay: config.relays.name(*id),
                    trunk: config.trunks.name(crossed.circuit.trunk),
                    cic: crossed.circuit.cic.value(),
                    decision: &decision(decided, record, restricted_digits),
                });
            }
        }
    }
}

fn listed<'a>(
    history: &'a History,
    record: &'a Record,
    restricted_digits: bool,
) -> Vec<Listed<'a>> {
    let new = record
        .decisions
        .kept
        .iter()
        .map(|it| Listed::New(Box::new(decision(it, record, restricted_digits))));
    history
        .kept_decisions
        .iter()
        .map(|it| Listed::Kept(it))
        .chain(new)
        .collect()
}

/// For the list of the calls that are up.
pub fn masked(record: &Record) -> Option<Box<RawValue>> {
    let mut line = Vec::new();
    write(record, false, &mut line);
    serde_json::from_slice(&line).ok()
}

/// For the store of answered calls, where restricted digits are always masked.
pub fn kept_decisions(record: &Record) -> Vec<Box<RawValue>> {
    let decisions = record
        .decisions
        .kept
        .iter()
        .map(|it| decision(it, record, false));
    decisions.filter_map(|it| to_raw_value(&it).ok()).collect()
}

pub fn time(at: SystemTime) -> String {
    humantime::format_rfc3339_millis(at.max(SystemTime::UNIX_EPOCH)).to_string()
}

fn decision<'a>(decided: &Decided, record: &'a Record, restricted_digits: bool) -> Decision<'a> {
    let (config, crossed) = (&record.indexed.config, decided.crossed);
    let is_masked = record.decisions.is_restricted[decided.party] && !restricted_digits;
    let user = match (&record.subject, decided.owner) {
        (Subject::Call(_, _, ending), _) if ending.direction == Direction::Incoming => {
            Party::Connected
        }
        (Subject::Call(port, _, ending), Owner::Access(id, channel))
            if ending.routed.is_some()
                && (*port, ending.bearer) != (Port::Access(id), Some(Bearer::Channel(channel))) =>
        {
            Party::Connected
        }
        _ => Party::Calling,
    };
    Decision {
        party: decided.party.into_str(),
        step: match crossed {
            Some(crossed) => crossed.direction.into_str(),
            None if decided.party == user => "screen",
            None => "deliver",
        },
        agreement: crossed.and_then(|it| config.agreement_name(it.circuit.trunk)),
        message: crossed.map(|crossed| crossed.kind.name().unwrap_or("other")),
        r#in: identity(&decided.decision.arrived, is_masked),
        out: identity(&decided.decision.left, is_masked),
        rules: decided.decision.fired.iter().map(Rule::name).collect(),
        restricted: record.decisions.is_restricted[decided.party],
    }
}

fn identity(identity: &identity::Identity, is_masked: bool) -> Identity {
    Identity {
        number: identity.network.map(|it| Number::new(&it, is_masked)),
        additional_number: identity.additional.map(|it| Number::new(&it, is_masked)),
        has_subaddress: identity.subaddress.is_some(),
    }
}

impl Number {
    pub fn new(number: &isup::Number, is_masked: bool) -> Self {
        Self {
            digits: match is_masked {
                true => "*".repeat(number.digits.len()),
                false => number.digits.reveal().into(),
            },
            nature: match number.nature {
                Nature::SUBSCRIBER => "subscriber",
                Nature::NATIONAL => "national",
                Nature::INTERNATIONAL => "international",
                Nature::UNKNOWN | Nature::SPARE => "unknown",
                _ => "other",
            },
            plan: match number.plan {
                Plan::E164 => "e164",
                Plan::UNKNOWN => "unknown",
                _ => "other",
            },
            presentation: match number.presentation {
                Presentation::Allowed => "allowed",
                Presentation::Restricted | Presentation::Reserved => "restricted",
                Presentation::NotAvailable => "not_available",
            },
            screening: match number.screening {
                Screening::NotScreened => "not_screened",
                Screening::Passed => "passed",
                Screening::Failed => "failed",
                Screening::NetworkProvided => "network_provided",
            },
            incomplete: number.incomplete,
        }
    }
}
