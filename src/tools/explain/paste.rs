//! A message in hex, in the forms that Wireshark and logs give it.

use super::route::Side;
use super::{End, Problem};
use crate::wire::isup::{self, Cic};
use crate::wire::m3ua::ProtocolData;
use crate::wire::q931;
use crate::wire::ua::{self, Kind, Tag};

/// Room for the longest ISUP message in M3UA, with every optional parameter of that.
const MAX_OCTETS: usize = 1024;
/// The service information octet and the routing label (Q.704 2.2, 14.2).
const MTP3_HEADER: usize = 5;
/// The address and control fields of an I frame (Q.921 3.2, 3.4).
const LAPD_HEADER: usize = 4;
const DUMP_WIDTH: usize = 16;

/// It has no `Debug`, because its digits are not masked.
pub struct Pasted(Vec<u8>);

impl Pasted {
    pub fn read(text: &str) -> Result<Self, Problem> {
        let words = match is_dump(text) {
            true => text.lines().flat_map(octets_of_dump_line).collect(),
            false => plain_words(text),
        };
        let mut octets = Vec::new();
        for (index, word) in words.into_iter().enumerate() {
            octets.extend(hex::decode(word).map_err(|error| {
                let fault = match error {
                    hex::FromHexError::OddLength
                        if word.bytes().all(|it| it.is_ascii_hexdigit()) =>
                    {
                        "has an odd number of hex digits"
                    }
                    _ => "is not hex",
                };
                Problem(format!("word {} of the message {fault}", index + 1))
            })?);
        }
        match octets.len() {
            0 => Err(Problem("the message is empty".into())),
            1..=MAX_OCTETS => Ok(Self(unwrapped(&octets).unwrap_or(&octets).to_vec())),
            len => Err(Problem(format!(
                "{len} octets are too many for one message"
            ))),
        }
    }

    pub(super) fn cic(&self) -> Option<Cic> {
        self.as_isup().map(|(message, _)| message.cic)
    }

    /// Who sends it, and its octets from the CIC or the protocol discriminator on. A segment comes
    /// from the sender of the message before it.
    pub(super) fn place(
        &self,
        caller: End,
        called: End,
        previous: Side,
    ) -> Result<(Side, Vec<u8>), Problem> {
        let isup = self.as_isup().map(|(message, octets)| {
            use isup::MessageType as M;
            let side = match message.passed_along().unwrap_or(message).kind {
                M::ACM | M::CPG | M::ANM | M::CON | M::INR | M::IDR => Side::Called,
                M::SGM => previous,
                _ => Side::Caller,
            };
            (message.kind.to_string(), "trunk", side, octets)
        });
        let dss1 = self.as_dss1().map(|(message, octets)| {
            use q931::MessageType as M;
            let side = match message.kind {
                M::SETUP_ACKNOWLEDGE
                | M::CALL_PROCEEDING
                | M::PROGRESS
                | M::ALERTING
                | M::CONNECT => Side::Called,
                _ => Side::Caller,
            };
            (message.kind.to_string(), "access", side, octets)
        });
        let mut problem = None;
        for (kind, noun, side, octets) in [dss1, isup].into_iter().flatten() {
            let (option, sender) = match side {
                Side::Caller => ("--from", caller),
                Side::Called => ("--to", called),
            };
            if sender.noun() == noun {
                return Ok((side, octets.to_vec()));
            }
            problem.get_or_insert(format!(
                "this {kind} comes from the end that {option} names, so give {option} the {noun} that sends it"
            ));
        }
        Err(Problem(problem.unwrap_or_else(|| self.fault())))
    }

    /// Bare, or behind its MTP3 header.
    fn as_isup(&self) -> Option<(isup::Message<'_>, &[u8])> {
        let is_mtp3 = self.0.first().is_some_and(|service| service & 0x0f == 5);
        let inner = self.0.get(MTP3_HEADER..).filter(|_| is_mtp3);
        let readings = [Some(&self.0[..]), inner].into_iter().flatten();
        let readings =
            readings.filter_map(|octets| Some((isup::Message::parse(octets).ok()?, octets)));
        // Almost any octets are a message of some type, with a trailer.
        readings
            .filter(|(message, _)| {
                message.kind.name().is_some() || !message.parameters().is_empty()
            })
            .min_by_key(|(message, _)| *message != message.without_trailer())
    }

    /// Bare, or in its LAPD frame.
    fn as_dss1(&self) -> Option<(q931::Message<'_>, &[u8])> {
        let is_lapd = matches!(self.0[..], [0x00 | 0x02, tei, ..] if tei & 1 == 1);
        let octets = self.0.get(if is_lapd { LAPD_HEADER } else { 0 }..)?;
        let message = q931::Message::parse(octets).ok()?;
        message.kind.name().map(|_| (message, octets))
    }

    fn fault(&self) -> String {
        let unknown = || "its type is unknown".to_owned();
        let isup = isup::Message::parse(&self.0).map_or_else(|it| it.to_string(), |_| unknown());
        let dss1 = q931::Message::parse(&self.0).map_or_else(|it| it.to_string(), |_| unknown());
        format!(
            "the message cannot be read, so lineid would not pass it on\n  \
             as ISUP, from the CIC on: {isup}\n  as Q.931: {dss1}"
        )
    }
}

/// What an M3UA or IUA message carries.
fn unwrapped(octets: &[u8]) -> Option<&[u8]> {
    let message = ua::Message::parse(octets).ok()?;
    match message.kind {
        Kind::DATA => Some(ProtocolData::of(&message).ok()?.payload),
        _ => message.find(Tag::IUA_PROTOCOL_DATA),
    }
}

fn plain_words(text: &str) -> Vec<&str> {
    let is_separator = |it: char| it.is_whitespace() || ":,-[]{}<>\"'\\".contains(it);
    let words = text.split(is_separator).map(|word| {
        let prefixes = ["0x", "0X", "x"].into_iter();
        prefixes
            .filter_map(|it| word.strip_prefix(it))
            .next()
            .unwrap_or(word)
    });
    words.filter(|word| !word.is_empty()).collect()
}

/// Its first line has an offset of zero, and then octets one by one.
fn is_dump(text: &str) -> bool {
    let mut words = text.split_whitespace();
    let offset = words.next().unwrap_or_default().trim_end_matches(':');
    offset.len() >= 4
        && offset.bytes().all(|digit| digit == b'0')
        && words.next().is_some_and(|word| word.len() == 2)
}

/// Between the offset and the characters, which stand three spaces or sixteen octets further on.
fn octets_of_dump_line(line: &str) -> impl Iterator<Item = &str> {
    let (_, rest) = line
        .trim()
        .split_once(char::is_whitespace)
        .unwrap_or_default();
    let octets = rest.trim_start().split("   ").next().unwrap_or_default();
    octets.split_whitespace().take(DUMP_WIDTH)
}
