//! The record of a run, as a ladder: exchanges on the left, lineid in the middle, users on the right.

use super::faults::{Fate, circuits_in};
use super::media_gateway::is_keep_alive;
use super::plan::{Beyond, Circuit, Path, Plan};
use super::scene::{Content, Datagram, InFlight, Subject, Towards};
use super::user::channel_in;
use crate::config::Line;
use crate::switch::timer::Time;
use crate::testkit::rig::spaced;
use crate::wire::isup;
use crate::wire::q931::{self, CallReference};
use crate::wire::ua::{self, Kind};

pub enum Rung {
    /// lineid's messages are shown as they leave it, and the others as they reach it.
    Message(InFlight, Fate),
    Datagram(Datagram, Fate),
    Note(String),
}

/// `None` keeps no record, which is faster.
pub struct Ladder(pub Option<Vec<(Time, Rung)>>);

impl Ladder {
    pub fn add(&mut self, at: Time, rung: impl FnOnce() -> Rung) {
        if let Some(rungs) = &mut self.0 {
            rungs.push((at, rung()));
        }
    }

    pub fn draw(&self, subject: Subject, plan: &Plan) -> Vec<String> {
        let is_meant = |end: &Beyond| match subject {
            Subject::Circuit(circuit) => *end == Beyond::Exchange(circuit),
            Subject::Line(line) => matches!(end, Beyond::User(its, _) if *its == line),
            Subject::Routed => plan.port_of(*end).is_some(),
            Subject::Everything => true,
        };
        let paths = (plan.paths.iter()).map(|&Path(near, beyond)| [Beyond::Exchange(near), beyond]);
        let mut ends = Vec::from_iter(paths.filter(|ends| ends.iter().any(is_meant)).flatten());
        // A routed call may have come from any of them.
        let is_routed = plan.routed_ends().any(|end| is_meant(&end));
        ends.extend(plan.routed_ends().filter(|_| is_routed));
        let mut keep_alive = None;
        let mut filter = Filter {
            ends,
            references: Vec::new(),
        };
        let rungs = self.0.iter().flatten().filter_map(|(at, rung)| {
            let text = match rung {
                Rung::Note(note) => format!("{:34}* {note}", ""),
                Rung::Message(in_flight, fate) if filter.passes(in_flight) => {
                    draw_message(in_flight, *fate)
                }
                Rung::Datagram(datagram, fate) if is_routed => {
                    let transaction = datagram.text.split_whitespace().nth(1);
                    if is_keep_alive(&datagram.text) {
                        keep_alive = transaction;
                    }
                    if transaction == keep_alive {
                        return None;
                    }
                    draw_datagram(datagram, *fate)
                }
                Rung::Message(..) | Rung::Datagram(..) => return None,
            };
            Some(format!("{:9.3} {text}", at.since(Time::ZERO).as_secs_f64()))
        });
        rungs.collect()
    }
}

/// Picks the messages about some circuits and channels.
struct Filter {
    ends: Vec<Beyond>,
    /// The call references that last named one of their channels, as the user sends them.
    references: Vec<(Line, CallReference)>,
}

impl Filter {
    fn passes(&mut self, in_flight: &InFlight) -> bool {
        match &in_flight.content {
            Content::Isup(trunk, octets) => isup::Message::parse(octets).is_ok_and(|message| {
                circuits_in(&message).any(|cic| self.has(Beyond::Exchange(Circuit(*trunk, cic))))
            }),
            Content::Primitive(line, .., octets) => match q931::Message::parse(octets) {
                Ok(message) => self.passes_call(*line, &message, in_flight.heading),
                Err(_) => self.has_line(*line),
            },
            Content::Management(_, octets) => !ua::Message::parse(octets)
                .is_ok_and(|message| matches!(message.kind, Kind::HEARTBEAT | Kind::HEARTBEAT_ACK)),
        }
    }

    fn passes_call(&mut self, line: Line, message: &q931::Message<'_>, heading: Towards) -> bool {
        let call = match heading {
            Towards::ToLineid => (line, message.reference),
            Towards::FromLineid => (line, message.reference.reversed()),
        };
        match channel_in(message) {
            Some(channel) => {
                self.references.retain(|other| *other != call);
                self.references
                    .extend(self.has(Beyond::User(line, channel)).then_some(call));
            }
            None if message.kind == q931::MessageType::SETUP || call.1.is_global() => {
                return self.has_line(line);
            }
            None => {}
        }
        self.references.contains(&call)
    }

    fn has(&self, end: Beyond) -> bool {
        self.ends.contains(&end)
    }

    fn has_line(&self, line: Line) -> bool {
        line.channels()
            .any(|channel| self.has(Beyond::User(line, channel)))
    }
}

fn draw_message(in_flight: &InFlight, fate: Fate) -> String {
    let (what, octets) = match &in_flight.content {
        Content::Isup(trunk, octets) => {
            let name = isup::Message::parse(octets)
                .map(|message| format!("{} {}", message.cic, message.kind));
            (format!("{trunk:?} {}", name.unwrap_or("?".into())), octets)
        }
        Content::Primitive(line, tei, kind, octets) => {
            let name = q931::Message::parse(octets)
                .map_or(kind.to_string(), |message| message.kind.to_string());
            (format!("{line:?}/{tei} {name}"), octets)
        }
        Content::Management(link, octets) => {
            let kind = ua::Message::parse(octets).map_or(Kind(0xffff), |message| message.kind);
            (format!("{link:?} {kind}"), octets)
        }
    };
    let (left, right) = match (in_flight.link.is_iua(), in_flight.heading) {
        (false, Towards::ToLineid) => (format!("{what} -->"), String::new()),
        (false, Towards::FromLineid) => (format!("{what} <--"), String::new()),
        (true, Towards::ToLineid) => (String::new(), format!("<-- {what}")),
        (true, Towards::FromLineid) => (String::new(), format!("--> {what}")),
    };
    format!("{left:>33} | {right:42} {}{}", remark(fate), spaced(octets))
}

/// Of a session description, only the line that tells it from the others is shown.
fn draw_datagram(datagram: &Datagram, fate: Fate) -> String {
    let is_shown =
        |line: &&str| line.starts_with("o=") || !(line.is_empty() || line.get(1..2) == Some("="));
    let lines = Vec::from_iter(datagram.text.lines().filter(is_shown));
    let arrow = match datagram.heading {
        Towards::ToLineid => "<==",
        Towards::FromLineid => "==>",
    };
    format!("{:33} | {arrow} {}{}", "", remark(fate), lines.join("; "))
}

fn remark(fate: Fate) -> String {
    match fate {
        Fate::Prompt => String::new(),
        _ => format!("({fate:?}) "),
    }
}
