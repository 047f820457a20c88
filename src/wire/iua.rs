//! What IUA (RFC 4233, RFC 5133) adds to the common format: the address of a data link.

use std::ops::RangeInclusive;

use super::ua::{Message, Tag, Writer};
use super::{Error, Problem};

/// An interface identifier (RFC 4233 3.2): it borrows its text from a message or the configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Interface<'a> {
    Integer(u32),
    Text(&'a [u8]),
}

impl<'a> Interface<'a> {
    fn from_text(mut text: &'a [u8]) -> Self {
        // Gateways written in C send the terminator, or count the padding.
        while let [rest @ .., 0] = text {
            text = rest;
        }
        Self::Text(text)
    }

    /// Those that a Notify or an ASP traffic maintenance message names (RFC 4233 3.3.2.5).
    pub fn all_in(message: &Message<'a>) -> Result<Vec<RangeInclusive<Self>>, Error> {
        let integer = |octets: &[u8; 4]| Self::Integer(u32::from_be_bytes(*octets));
        let mut named = Vec::new();
        for (tag, value) in message.parameters() {
            match (tag, value.as_chunks()) {
                (Tag::INTERFACE_TEXT, _) => {
                    named.push(Self::from_text(value)..=Self::from_text(value));
                }
                (Tag::INTERFACE_INTEGER, (all, [])) => {
                    named.extend(all.iter().map(|one| integer(one)..=integer(one)));
                }
                (Tag::INTERFACE_RANGE, (all, [])) if all.len() % 2 == 0 => {
                    let (pairs, _) = all.as_chunks();
                    let range = |[start, stop]: &[_; 2]| integer(start)..=integer(stop);
                    named.extend(pairs.iter().map(range));
                }
                (Tag::INTERFACE_INTEGER | Tag::INTERFACE_RANGE, _) => {
                    return Err(message.fault(tag, value, Problem::Length));
                }
                _ => {}
            }
        }
        Ok(named)
    }

    /// RFC 4233 1.5.3: all that concerns one interface keeps to one stream.
    pub fn stream_key(self) -> u32 {
        match self {
            Self::Integer(integer) => integer,
            Self::Text(text) => text.iter().copied().map(u32::from).sum(),
        }
    }
}

code_points! {
    /// Q.921 3.3.3.
    Sapi(u8) {
        CALL_CONTROL = 0,
    }
}

/// Q.921 3.3.4.
#[derive(Clone, Copy, Debug, PartialEq, Eq, derive_more::Display)]
pub struct Tei(pub u8);

impl Tei {
    pub const POINT_TO_POINT: Self = Self(0);
    pub const BROADCAST: Self = Self(127);
}

code_points! {
    /// RFC 4233 3.3.1.2. Only the reason that we send.
    ReleaseReason(u32) {
        MANAGEMENT = 0,
    }
}

code_points! {
    /// RFC 4233 3.3.3.3.
    TeiStatus(u32) {
        ASSIGNED = 0,
        UNASSIGNED = 1,
    }
}

/// The IUA message header, which every message about a data link has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address<'a> {
    pub interface: Interface<'a>,
    pub sapi: Sapi,
    pub tei: Tei,
}

impl<'a> Address<'a> {
    pub fn of_call_control(interface: Interface<'a>, tei: Tei) -> Self {
        let sapi = Sapi::CALL_CONTROL;
        Self {
            interface,
            sapi,
            tei,
        }
    }

    #[inline]
    pub fn of(message: &Message<'a>) -> Result<Self, Error> {
        let interface = match message.word(Tag::INTERFACE_INTEGER)? {
            Some(integer) => Interface::Integer(integer),
            None => {
                let text = message.find(Tag::INTERFACE_TEXT);
                Interface::from_text(text.ok_or_else(|| message.missing(Tag::INTERFACE_INTEGER))?)
            }
        };
        let [sapi, tei, ..] = message.required_word(Tag::DLCI)?.to_be_bytes();
        Ok(Self {
            interface,
            sapi: Sapi(sapi >> 2),
            tei: Tei(tei >> 1),
        })
    }

    #[inline(always)]
    pub fn write(&self, writer: &mut Writer<'_>) {
        let dlci = u32::from_be_bytes([self.sapi.0 << 2, self.tei.0 << 1 | 1, 0, 0]);
        match self.interface {
            Interface::Integer(it) => {
                writer.pair([(Tag::INTERFACE_INTEGER, it), (Tag::DLCI, dlci)])
            }
            Interface::Text(it) => writer
                .parameter(Tag::INTERFACE_TEXT, it)
                .word(Tag::DLCI, dlci),
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::octets;
    use crate::wire::ua::Kind;

    #[test]
    fn both_kinds_of_interface_in_both_directions() {
        for (vector, interface) in [
            ("00000018 0001 0008 00000009", Interface::Integer(9)),
            (
                r#"0000001c 0003 0009 "span1" 000000"#,
                Interface::Text(b"span1"),
            ),
        ] {
            let vector = octets(&format!("01 00 05 05 {vector} 0005 0008 00 81 0000"));
            let address = Address {
                interface,
                sapi: Sapi::CALL_CONTROL,
                tei: Tei(64),
            };
            assert_eq!(Address::of(&Message::parse(&vector).unwrap()), Ok(address));

            let mut out = Vec::new();
            address.write(&mut Writer::new(&mut out, Kind::ESTABLISH_REQUEST));
            assert_eq!(out, vector);
        }
    }
}
