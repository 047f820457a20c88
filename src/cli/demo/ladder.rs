//! Draws one call from the messages that were really exchanged.

use std::io::{self, Write};

use crate::config::Config;
use crate::identity::Party;
use crate::switch::{Decided, Way};
use crate::tools::demo::{Case, Route, Subject};
use crate::tools::far_ends::{Finished, Shown};
use crate::tools::testbed::Tapped;
use crate::wire::isup::{self, Nature, Number};
use crate::wire::m3ua::ProtocolData;
use crate::wire::number::Presentation;
use crate::wire::q931;
use crate::wire::ua::{self, Kind, Tag};

/// Between two uprights.
const WIDTH: usize = 23;

pub struct Ladder<'a> {
    pub case: &'a Case,
    pub config: &'a Config,
    pub decided: &'a [Decided],
}

/// An ISUP or Q.931 message.
struct Rung {
    name: String,
    /// If it offers or answers the call.
    identity: Option<(Party, Shown)>,
    called: Option<Number>,
}

impl Ladder<'_> {
    pub fn write(&self, messages: &[Tapped], out: &mut impl Write) -> io::Result<()> {
        let (caller, callee, callers_link) = match self.case.route {
            Route::From(access) => (access, "exchange", "gateway"),
            Route::To(access) => ("exchange", access, "exchange"),
            Route::Abroad => ("exchange", "partner", "exchange"),
        };
        writeln!(
            out,
            "   {caller:<0$}{1:<0$}{callee:>4}",
            WIDTH - 1,
            "lineid"
        )?;
        for message in messages {
            let Some(rung) = rung(&message.octets) else {
                continue;
            };
            let is_left = self.config.links.name(message.link) == callers_link;
            let label = format!(" {} ", rung.name);
            let arrow = match is_left == (message.way == Way::Received) {
                true => format!("--{label:-<0$}>", WIDTH - 3),
                false => format!("<-{label:-<0$}", WIDTH - 2),
            };
            let (left, right) = if is_left {
                (&*arrow, "")
            } else {
                ("", &*arrow)
            };
            write!(out, "   |{left:WIDTH$}|{right:WIDTH$}|")?;
            match (self.case.subject, rung.identity, rung.called) {
                (Subject::Identity(wanted), Some((party, shown)), _) if party == wanted => {
                    writeln!(out, "  {}: {}", party.into_str(), words(&shown))?;
                }
                (Subject::CalledNumber, _, Some(called)) => {
                    writeln!(out, "  called: {}", called_in_words(called))?;
                }
                _ => writeln!(out)?,
            }
        }
        writeln!(out)?;
        for decided in self
            .decided
            .iter()
            .filter(|decided| Subject::Identity(decided.party) == self.case.subject)
        {
            for rule in decided.decision.fired.iter() {
                writeln!(
                    out,
                    "   rule {}: {} ({})",
                    rule.name(),
                    rule.meaning(),
                    rule.clause(decided.party)
                )?;
            }
        }
        Ok(())
    }
}

/// False if the call did not go as expected.
pub fn write_verdict(
    case: &Case,
    finished: &Finished,
    messages: &[Tapped],
    out: &mut impl Write,
) -> io::Result<bool> {
    let seen = match (&finished.outcome, case.subject) {
        (Ok(shown), Subject::Identity(party)) => words(&shown[party]),
        (Ok(_), Subject::CalledNumber) => {
            let mut sent = messages.iter().filter(|message| message.way == Way::Sent);
            let called = sent.find_map(|message| rung(&message.octets)?.called);
            called.map_or("no number".into(), called_in_words)
        }
        (Err(failure), _) => failure.to_string(),
    };
    match seen == case.expected {
        true => writeln!(out, "   as expected: {seen}\n")?,
        false => writeln!(out, "   WRONG: {seen}; expected {}\n", case.expected)?,
    }
    Ok(seen == case.expected)
}

fn rung(octets: &[u8]) -> Option<Rung> {
    let message = ua::Message::parse(octets).ok()?;
    if message.kind == Kind::DATA {
        let message = isup::Message::parse(ProtocolData::of(&message).ok()?.payload).ok()?;
        let party = match message.kind {
            isup::MessageType::IAM => Some(Party::Calling),
            isup::MessageType::ANM => Some(Party::Connected),
            // The last of the exchange's questions at start-up may be answered late.
            kind if kind.addresses_a_range() => return None,
            _ => None,
        };
        let identity = party.map(|party| (party, Shown::in_isup(message.parameters(), party)));
        return Some(Rung {
            name: message.kind.to_string(),
            identity,
            called: (Number::parse(message.first_variable()).ok())
                .filter(|_| message.kind == isup::MessageType::IAM),
        });
    }
    let message = q931::Message::parse(message.find(Tag::IUA_PROTOCOL_DATA)?).ok()?;
    let party = match message.kind {
        q931::MessageType::SETUP => Some(Party::Calling),
        q931::MessageType::CONNECT => Some(Party::Connected),
        _ => None,
    };
    let identity = party.map(|party| {
        (
            party,
            Shown::in_dss1(message.elements, party.number_element()),
        )
    });
    Some(Rung {
        name: message.kind.to_string().replace("ACKNOWLEDGE", "ACK"),
        identity,
        called: (Shown::in_dss1(message.elements, q931::Id::CALLED_NUMBER).0).pop(),
    })
}

fn called_in_words(number: Number) -> String {
    let (digits, _) = number.digits.before_end_of_pulsing();
    let nature = number.nature.to_string().to_lowercase();
    format!("{}, {nature} number", digits.reveal())
}

fn words(Shown(numbers): &Shown) -> String {
    match numbers.is_empty() {
        true => "no number".into(),
        false => numbers
            .iter()
            .map(number_in_words)
            .collect::<Vec<_>>()
            .join("; "),
    }
}

fn number_in_words(number: &Number) -> String {
    let screening = number.screening;
    let plus = if number.nature == Nature::INTERNATIONAL {
        "+"
    } else {
        ""
    };
    match (number.presentation, number.digits.reveal()) {
        (Presentation::NotAvailable, _) => "not available".into(),
        (Presentation::Allowed, digits) => format!("{plus}{digits}, {screening}"),
        (_, "") => "restricted, no digits".into(),
        (_, digits) => format!("{plus}{digits}, {screening}, restricted"),
    }
}
