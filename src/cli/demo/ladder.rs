//! Draws one call from the messages that were really exchanged.

use std::io::{self, Write};

use super::media::Commands;
use crate::config::{Config, LinkId};
use crate::identity::Party;
use crate::switch::{Decided, Way};
use crate::tools::demo::{Case, Route, Subject};
use crate::tools::far_ends::{Finished, Shown};
use crate::tools::testbed::{Path, Tapped};
use crate::wire::isup::{self, Nature, Number};
use crate::wire::iua::Address;
use crate::wire::m3ua::ProtocolData;
use crate::wire::number::Presentation;
use crate::wire::q931;
use crate::wire::ua::{self, Kind, Tag};

/// Between two uprights.
const WIDTH: usize = 23;
/// Between the called end and the media gateway.
const MEDIA_WIDTH: usize = 11;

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
        let (caller, callee) = match self.case.route {
            Route::From(access) => (access, "exchange"),
            Route::To(access) => ("exchange", access),
            Route::Abroad => ("exchange", "partner"),
            Route::Between(caller, callee) => (caller, callee),
        };
        let heading = format!("   {caller:<0$}{1:<0$}{callee:>4}", WIDTH - 1, "lineid");
        let has_media = matches!(self.case.route, Route::Between(..));
        match has_media {
            true => writeln!(out, "{heading:0$}media gateway", 2 * WIDTH + MEDIA_WIDTH)?,
            false => writeln!(out, "{heading}")?,
        }
        let mut commands = Commands::default();
        for message in messages {
            let Path::Link(link, _) = message.path else {
                if let Some(label) = commands.label(&message.octets).filter(|_| has_media) {
                    let arrow = arrow(&label, message.way == Way::Sent, WIDTH + 1 + MEDIA_WIDTH);
                    writeln!(out, "   |{:WIDTH$}|{arrow}|", "")?;
                }
                continue;
            };
            let Some(rung) = rung(&message.octets) else {
                continue;
            };
            let is_left = self.is_callers(link, &message.octets);
            let arrow = arrow(&rung.name, is_left == (message.way == Way::Received), WIDTH);
            let (left, right) = if is_left {
                (&*arrow, "")
            } else {
                ("", &*arrow)
            };
            write!(out, "   |{left:WIDTH$}|{right:WIDTH$}|")?;
            if has_media {
                write!(out, "{:MEDIA_WIDTH$}|", "")?;
            }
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

    fn is_callers(&self, link: LinkId, octets: &[u8]) -> bool {
        match self.case.route {
            Route::To(_) | Route::Abroad => self.config.links.name(link) == "exchange",
            Route::From(name) | Route::Between(name, _) => {
                let own = self
                    .config
                    .accesses
                    .find(name)
                    .map(|(_, it)| it.interface.on_the_wire());
                let message = ua::Message::parse(octets).ok();
                message.is_some_and(|it| Address::of(&it).ok().map(|it| it.interface) == own)
            }
        }
    }
}

fn arrow(label: &str, points_right: bool, width: usize) -> String {
    let label = format!(" {label} ");
    match points_right {
        true => format!("--{label:-<0$}>", width - 3),
        false => format!("<-{label:-<0$}", width - 2),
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
