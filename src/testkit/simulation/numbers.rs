//! The numbers of a run, and the search for restricted ones in what lineid sends.
//!
//! Restricted numbers come from blocks of their own, so the search needs no parser: it finds their
//! digits anywhere in a message, as characters or as address signals.

use std::collections::BTreeSet;

use super::plan::Circuit;
use crate::wire::isup::{self, Code, MessageType};
use crate::wire::q931::{self, Id};

pub const LISTED_USERS: &str = "1134960";
pub const SECRET_USERS: &str = "2079460";
pub const LISTED_OTHERS: &str = "1632960";
pub const SECRET_OTHERS: &str = "7700900";
/// Each routed access has a block to itself, and each circuit group is the first choice for one.
pub const OF_LINES: [&str; 4] = ["1144960", "1154960", "1164960", "1174960"];
pub const OF_GROUPS: [&str; 4] = ["1214960", "1314960", "1414960", "1514960"];
/// Its route has accesses among its choices.
pub const SWITCHBOARD: &str = "1614960";
/// Only calls from an access have a route to it.
pub const BARRED: &str = "1914980";

/// A restricted number, a digit to an octet.
pub type Secret = [u8; 10];

#[derive(Default)]
pub struct Numbers {
    issued: u16,
    /// Damage has parted these from their presentation indicator, so that lineid could not know them to be restricted.
    exempt: BTreeSet<Secret>,
    /// Where the last IAM that lineid sent was for the emergency number.
    emergency_circuits: BTreeSet<Circuit>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Protocol {
    Isup,
    Dss1,
}

impl Numbers {
    pub fn next_in(&mut self, block: &str) -> String {
        self.issued = self.issued % 999 + 1;
        let number = format!("{block}{:03}", self.issued);
        // The damage was to an earlier call.
        for secret in secrets_in(number.as_bytes()) {
            self.exempt.remove(&secret);
        }
        number
    }

    /// A number remains a secret if the damaged message still has it whole, with "presentation restricted".
    pub fn note_damage(&mut self, protocol: Protocol, before: &[u8], after: &[u8]) {
        let fields = restricted_fields(protocol, after, false);
        let still_restricted: Vec<_> = fields.into_iter().flat_map(secrets_in).collect();
        let all = secrets_in(before).into_iter().chain(secrets_in(after));
        self.exempt
            .extend(all.filter(|secret| !still_restricted.contains(secret)));
    }

    /// Whether this message from lineid gives the caller of an emergency call.
    pub fn is_of_emergency_call(&mut self, circuit: Circuit, octets: &[u8]) -> bool {
        let Ok(message) = isup::Message::parse(octets) else {
            return false;
        };
        match (message.kind, message.first_variable()) {
            // 999 and ST, or 999 and a filler.
            (MessageType::IAM, [0x00..0x80, _, 0x99, 0xf9] | [0x80..=0xff, _, 0x99, 0x09]) => {
                self.emergency_circuits.insert(circuit);
            }
            (MessageType::IAM, _) => _ = self.emergency_circuits.remove(&circuit),
            (MessageType::INF | MessageType::IRS | MessageType::SGM, _) => {}
            _ => return false,
        }
        self.emergency_circuits.contains(&circuit)
    }

    /// How many restricted numbers the message holds, or the first that it may not hold. Even a
    /// trusted receiver must get each as restricted.
    pub fn inspect(
        &self,
        protocol: Protocol,
        octets: &[u8],
        is_trusted: bool,
    ) -> Result<usize, String> {
        let mut found = secrets_in(octets);
        found.retain(|secret| !self.exempt.contains(secret));
        if found.is_empty() {
            return Ok(0);
        }
        // Damage can leave a number so short that the search completes it from the octets behind it.
        // Those four are too few to hold a number of their own.
        let with_tail = |field: &[u8]| {
            let start = field.as_ptr().addr() - octets.as_ptr().addr();
            secrets_in(&octets[start..octets.len().min(start + field.len() + 4)])
        };
        let fields = restricted_fields(protocol, octets, true).into_iter();
        let allowed: Vec<_> = fields.flat_map(with_tail).collect();
        match found.iter().find(|it| !is_trusted || !allowed.contains(it)) {
            Some(secret) => Err(secret.iter().map(u8::to_string).collect()),
            None => Ok(found.len()),
        }
    }
}

fn secrets_in(octets: &[u8]) -> Vec<Secret> {
    let characters = Vec::from_iter(octets.iter().map(|octet| octet.wrapping_sub(b'0')));
    let signals = Vec::from_iter(octets.iter().flat_map(|octet| [octet & 0x0f, octet >> 4]));
    let is_secret = |digits: &&[u8]| {
        let is_in = |block: &str| block.bytes().zip(*digits).all(|(a, b)| a - b'0' == *b);
        matches!(digits[0], 2 | 7)
            && (is_in(SECRET_USERS) || is_in(SECRET_OTHERS))
            && digits.iter().all(|digit| *digit < 10)
    };
    let windows = characters.windows(10).chain(signals.windows(10));
    Vec::from_iter(windows.filter(is_secret).map(|it| it.try_into().unwrap()))
}

/// The number fields whose presentation indicator says "restricted" (Q.763 3.10, Q.931 4.5.10).
/// Others depend on more of their message, and count only if that `is_whole`.
fn restricted_fields(protocol: Protocol, octets: &[u8], is_whole: bool) -> Vec<&[u8]> {
    match protocol {
        Protocol::Isup => restricted_parameters(octets, is_whole),
        Protocol::Dss1 => restricted_elements(octets, is_whole),
    }
}

fn restricted_parameters(octets: &[u8], is_whole: bool) -> Vec<&[u8]> {
    let parameters = isup::Message::parse(octets).map(|message| message.parameters());
    let parameters = parameters.unwrap_or_default();
    // Q.763 3.6, 3.45, 3.47.
    let bits = |code| parameters.octet(code).map(|octet| octet & 7);
    let hides_diverters = is_whole && matches!(bits(Code::REDIRECTION_INFORMATION), Some(2 | 4));
    let hides_destination = bits(Code::CALL_DIVERSION_INFORMATION).is_some_and(|it| it != 2)
        || bits(Code::REDIRECTION_NUMBER_RESTRICTION) == Some(1);
    let restricted = parameters.iter().filter(|parameter| match *parameter {
        (Code::REDIRECTING_NUMBER | Code::ORIGINAL_CALLED_NUMBER, [_, indicators, ..]) => {
            indicators >> 2 & 1 == 1 || hides_diverters
        }
        (Code::CALLING_NUMBER | Code::CONNECTED_NUMBER, [_, indicators, ..])
        | (Code::GENERIC_NUMBER, [2 | 5 | 6, _, indicators, ..]) => indicators >> 2 & 1 == 1,
        (Code::REDIRECTION_NUMBER, _) => is_whole && hides_destination,
        (Code::ACCESS_TRANSPORT | Code::DISPLAY_INFORMATION, _) => is_whole,
        _ => false,
    });
    restricted.map(|(_, value)| value).collect()
}

fn restricted_elements(octets: &[u8], is_whole: bool) -> Vec<&[u8]> {
    let mut fields = Vec::new();
    let elements = q931::Message::parse(octets).map(|message| message.elements);
    for element in (elements.unwrap_or_default().iter()).filter(|it| it.codeset == 0) {
        let is_restricted = match (element.id, element.contents) {
            (
                Id::CALLING_NUMBER
                | Id::CONNECTED_NUMBER
                | Id::REDIRECTING_NUMBER
                | Id::REDIRECTION_NUMBER,
                [0..0x80, indicators, ..],
            ) => indicators >> 5 & 1 == 1,
            (Id::CALLING_SUBADDRESS | Id::CONNECTED_SUBADDRESS | Id::DISPLAY, _) => is_whole,
            (Id::FACILITY, contents) if is_whole => {
                // The choice presentationRestrictedNumber, around a public or an unknown number.
                fields.extend((0..contents.len()).filter_map(|at| match &contents[at..] {
                    [0xa3, length, rest @ ..] if matches!(rest, [0x80 | 0xa1, ..]) => {
                        rest.get(..usize::from(*length))
                    }
                    _ => None,
                }));
                false
            }
            _ => false,
        };
        fields.extend(is_restricted.then_some(element.contents));
    }
    fields
}

#[test]
fn a_number_of_a_diversion_may_go_only_to_the_trusted_and_only_as_restricted() {
    use Protocol::{Dss1, Isup};
    for (protocol, message, restricted, allowed) in [
        (Isup, "01 00 09 01 28 07 03 MARK BCD 00", "14", "10"),
        (
            Isup,
            "01 00 09 01 0b 07 03 10 BCD 13 02 MARK 31 00",
            "04",
            "03",
        ),
        (
            Isup,
            "01 00 09 01 0c 07 03 10 BCD 36 01 MARK 00",
            "1b",
            "1a",
        ),
        (
            Isup,
            "01 00 09 01 0c 07 03 10 BCD 40 01 MARK 00",
            "01",
            "00",
        ),
        (Dss1, "08 01 01 05 74 0d 21 MARK 8f IA5", "20", "00"),
        (Dss1, "08 01 01 6e 76 0c 21 MARK IA5", "a0", "80"),
        (Dss1, "08 01 01 62 1c 0f 91 MARK 0c 80 0a IA5", "a3", "a0"),
    ] {
        let message = message
            .replace("BCD", "77 00 09 10 32")
            .replace("IA5", "\"7700900123\"");
        let inspect = |mark, is_trusted| {
            let octets = crate::wire::octets(&message.replace("MARK", mark));
            Numbers::default()
                .inspect(protocol, &octets, is_trusted)
                .ok()
        };
        let found = [
            inspect(restricted, true),
            inspect(restricted, false),
            inspect(allowed, true),
        ];
        assert_eq!(found, [Some(1), None, None], "{message}");
    }
}
