//! The lines of the records. Within one version, fields are only ever added.

use std::time::SystemTime;

use serde::Serialize;

use super::recorder::{Record, Subject};
use crate::identity::{self, Party, Rule};
use crate::switch::{Decided, Direction};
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
        decisions: Vec<Decision<'a>>,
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

#[derive(Serialize)]
struct Decision<'a> {
    party: &'static str,
    step: &'static str,
    agreement: Option<&'a str>,
    message: Option<&'static str>,
    r#in: Identity,
    out: Identity,
    rules: Vec<&'static str>,
}

#[derive(Serialize)]
struct Identity {
    number: Option<Number>,
    additional_number: Option<Number>,
    has_subaddress: bool,
}

#[derive(Serialize)]
struct Number {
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
        Subject::Call(id, times, ending) => {
            let access = config.accesses.get(*id);
            let cic = access
                .zip(ending.channel)
                .and_then(|(it, channel)| it.wiring.cic(channel));
            line(Body::AccessCall {
                began: times.began.map(time),
                answered: times.answered.map(time),
                ended: time(record.at),
                access: config.accesses.name(*id),
                trunk: access.map(|access| config.trunks.name(access.trunk)),
                channel: ending.channel.map(|channel| channel.0),
                cic: cic.map(isup::Cic::value),
                direction: ending.direction.into_str(),
                outcome: ending.outcome.into_str(),
                cause: ending.cause.0,
                called: ending.called.before_end_of_pulsing().0.reveal(),
                decisions: decisions
                    .map(|it| decision(it, record, restricted_digits))
                    .collect(),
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

fn time(at: SystemTime) -> String {
    humantime::format_rfc3339_millis(at.max(SystemTime::UNIX_EPOCH)).to_string()
}

fn decision<'a>(decided: &Decided, record: &'a Record, restricted_digits: bool) -> Decision<'a> {
    let (config, crossed) = (&record.indexed.config, decided.crossed);
    let is_masked = record.decisions.is_restricted[decided.party] && !restricted_digits;
    let user = match record.subject {
        Subject::Call(_, _, ending) if ending.direction == Direction::Incoming => Party::Connected,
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
    }
}

fn identity(identity: &identity::Identity, is_masked: bool) -> Identity {
    Identity {
        number: identity.network.map(|it| number(&it, is_masked)),
        additional_number: identity.additional.map(|it| number(&it, is_masked)),
        has_subaddress: identity.subaddress.is_some(),
    }
}

fn number(number: &isup::Number, is_masked: bool) -> Number {
    Number {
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
