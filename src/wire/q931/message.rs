//! The header of a message: protocol discriminator, call reference and type (Q.931 4.2 to 4.4).

use bytes::BufMut;
use nom::number::complete::{be_u16, u8};

use super::{Elements, MessageType};
use crate::wire::error::{Parsed, fail, field, run};
use crate::wire::{Error, Problem};

const PROTOCOL_DISCRIMINATOR: u8 = 0x08;

/// How many octets a call reference takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    Dummy = 0,
    One = 1,
    Two = 2,
}

impl Width {
    pub fn max_value(self) -> u16 {
        match self {
            Self::Dummy => 0,
            Self::One => 0x7f,
            Self::Two => 0x7fff,
        }
    }
}

/// The call reference flag: which end of this message chose the value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Sender = 0,
    Receiver = 1,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CallReference {
    pub width: Width,
    pub origin: Origin,
    pub value: u16,
}

impl CallReference {
    pub fn global(width: Width) -> Self {
        Self {
            width,
            origin: Origin::Sender,
            value: 0,
        }
    }

    pub fn is_global(self) -> bool {
        self.value == 0 && self.width != Width::Dummy
    }

    /// The same call, in a message that goes the other way.
    pub fn reversed(self) -> Self {
        let origin = match self.origin {
            Origin::Sender => Origin::Receiver,
            Origin::Receiver => Origin::Sender,
        };
        Self { origin, ..self }
    }

    /// The width is no part of a reference's identity (4.3, note 1).
    pub fn names_same_call(self, other: Self) -> bool {
        (self.value, self.origin) == (other.value, other.origin)
    }

    fn parse(start: &[u8]) -> Parsed<'_, Self> {
        let (input, length) = field("call reference length", u8)(start)?;
        let (input, width, flag, value) = match length {
            0 => (input, Width::Dummy, false, 0),
            1 => {
                let (input, octet) = field("call reference", u8)(input)?;
                (input, Width::One, octet >> 7 == 1, octet.into())
            }
            2 => {
                let (input, octets) = field("call reference", be_u16)(input)?;
                (input, Width::Two, octets >> 15 == 1, octets)
            }
            _ => return fail(start, "call reference length", Problem::Length),
        };
        let origin = if flag {
            Origin::Receiver
        } else {
            Origin::Sender
        };
        Ok((
            input,
            Self {
                width,
                origin,
                value: value & width.max_value(),
            },
        ))
    }

    fn encode(self, out: &mut Vec<u8>) {
        let flag = (self.origin as u8) << 7;
        let [high, low] = self.value.to_be_bytes();
        match self.width {
            Width::Dummy => out.push(0),
            Width::One => out.put_slice(&[1, flag | low]),
            Width::Two => out.put_slice(&[2, flag | high, low]),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, derive_more::Debug)]
#[debug("{kind} on call reference {}", reference.value)]
pub struct Message<'a> {
    pub reference: CallReference,
    pub kind: MessageType,
    pub elements: Elements<'a>,
}

impl<'a> Message<'a> {
    pub fn new(reference: CallReference, kind: MessageType, elements: Elements<'a>) -> Self {
        Self {
            reference,
            kind,
            elements,
        }
    }

    /// An error is one for which 5.8.1 to 5.8.3.1 have the message ignored.
    pub fn parse(octets: &'a [u8]) -> Result<Self, Error> {
        run(octets, |input| {
            let (input, discriminator) = field("protocol discriminator", u8)(input)?;
            if discriminator != PROTOCOL_DISCRIMINATOR {
                return fail(octets, "protocol discriminator", Problem::Value);
            }
            let (input, reference) = CallReference::parse(input)?;
            let (input, kind) = field("message type", u8)(input)?;
            Ok((
                &[],
                Self {
                    reference,
                    kind: MessageType(kind),
                    elements: Elements(input),
                },
            ))
        })
    }

    pub fn encode(&self, out: &mut Vec<u8>) {
        out.push(PROTOCOL_DISCRIMINATOR);
        self.reference.encode(out);
        out.push(self.kind.0);
        out.put_slice(self.elements.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::octets;

    #[test]
    fn call_references_of_every_width_in_both_directions() {
        for (vector, width, origin, value) in [
            ("08 00 62", Width::Dummy, Origin::Sender, 0),
            ("08 01 85 62", Width::One, Origin::Receiver, 5),
            ("08 02 01 85 62", Width::Two, Origin::Sender, 0x185),
            ("08 02 ff ff 62", Width::Two, Origin::Receiver, 0x7fff),
        ] {
            let vector = octets(vector);
            let reference = CallReference {
                width,
                origin,
                value,
            };
            let message = Message {
                reference,
                kind: MessageType::FACILITY,
                elements: Elements(&[]),
            };
            assert_eq!(Message::parse(&vector), Ok(message));
            let mut out = Vec::new();
            message.encode(&mut out);
            assert_eq!(out, vector);
        }
    }

    #[test]
    fn a_bad_header_says_what_and_where() {
        for (vector, error) in [
            (
                "09 01 01 05",
                "protocol discriminator at offset 0 has a value that is not allowed",
            ),
            (
                "08 03 00 00 01 05",
                "call reference length at offset 1 has an impossible length",
            ),
            (
                "08 12 00 01 05",
                "call reference length at offset 1 has an impossible length",
            ),
            ("08 02 00 01", "message type at offset 4 is cut short"),
        ] {
            assert_eq!(
                Message::parse(&octets(vector)).unwrap_err().to_string(),
                error
            );
        }
    }
}
