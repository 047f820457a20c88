//! The frame of a message: circuit, type, and the fixed, variable and optional parts (Q.763 1).

use bytes::BufMut;
use nom::bytes::complete::take;
use nom::multi::length_data;
use nom::number::complete::{le_u16, u8};

use super::codes::Layout;
use super::parameters::END_OF_OPTIONAL;
use super::{Cic, Code, MAX_MESSAGE, MessageType, OptionalBackward, OptionalForward, Parameters};
use crate::wire::error::{Parsed, fail, field, offset_of, run};
use crate::wire::{Error, Problem};

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the message is longer than MTP can carry")]
pub struct Oversize;

#[derive(Clone, Copy, PartialEq, Eq, derive_more::Debug)]
#[debug("{kind} on CIC {cic}")]
pub struct Message<'a> {
    pub cic: Cic,
    pub kind: MessageType,
    /// The mandatory fixed part; or the whole body, where it has no layout that we know.
    pub fixed: &'a [u8],
    /// The mandatory variable part, without length octets.
    pub variable: [Option<&'a [u8]>; 2],
    /// `None` where the message type has no optional part.
    pub optional: Option<Parameters<'a>>,
    framing: Framing<'a>,
}

/// What a sender may vary without meaning anything by it.
#[derive(Clone, Copy, Default, derive_more::PartialEq, Eq)]
struct Framing<'a> {
    /// It came with its parts in order, and with nothing between or behind them.
    #[partial_eq(skip)]
    is_compact: bool,
    spare_cic_bits: u16,
    /// An optional part that is only its end octet, where a pointer of zero would do.
    empty_optional: bool,
    trailer: &'a [u8],
}

impl<'a> Message<'a> {
    pub fn new(cic: Cic, kind: MessageType) -> Self {
        let optional = kind
            .layout()
            .filter(|layout| layout.optional)
            .map(|_| Parameters::default());
        Self {
            cic,
            kind,
            fixed: &[],
            variable: [None; 2],
            optional,
            framing: Framing::default(),
        }
    }

    pub fn with_fixed(self, fixed: &'a [u8]) -> Self {
        Self { fixed, ..self }
    }

    /// Adds the next mandatory variable parameter.
    pub fn with_variable(self, value: &'a [u8]) -> Self {
        let variable = match self.variable {
            [None, _] => [Some(value), None],
            [first, _] => [first, Some(value)],
        };
        Self { variable, ..self }
    }

    pub fn with_optional(self, parameters: Parameters<'a>) -> Self {
        Self {
            optional: self.optional.and(Some(parameters)),
            ..self
        }
    }

    /// Drops the octets after the end of the message, where anything could be.
    pub fn without_trailer(self) -> Self {
        Self {
            framing: Framing {
                trailer: &[],
                ..self.framing
            },
            ..self
        }
    }

    /// The first mandatory variable parameter; empty if the type has none.
    pub fn first_variable(&self) -> &'a [u8] {
        let [first, _] = self.variable;
        first.unwrap_or_default()
    }

    pub fn parameters(&self) -> Parameters<'a> {
        self.optional.unwrap_or_default()
    }

    /// An error is a format error in the sense of Q.764 2.9.5.
    #[inline(always)]
    pub fn parse(octets: &'a [u8]) -> Result<Self, Error> {
        match Self::parse_compact(octets) {
            Some(message) => Ok(message),
            None => Self::parse_any(octets),
        }
    }

    /// One pass, for a message that is framed as [`Message::encode`] would frame it. Nearly all are.
    #[inline(always)]
    fn parse_compact(octets: &'a [u8]) -> Option<Self> {
        let (&[low, high, kind], body) = octets.split_first_chunk()?;
        let (cic, kind) = (u16::from_le_bytes([low, high]), MessageType(kind));
        let layout = kind.layout()?;
        let (fixed, rest) = body.split_at_checked(layout.fixed)?;
        let (variable, pointer, rest) = match (layout.variable, layout.optional, rest) {
            (0, false, _) => (None, 0, rest),
            (0, true, &[pointer @ (0 | 1), ref rest @ ..]) => (None, pointer, rest),
            (1, true, &[2, pointer, length, ref rest @ ..]) => {
                let (value, rest) = rest.split_at_checked(length.into())?;
                let is_next = pointer == 0 || usize::from(pointer) == 2 + value.len();
                is_next.then_some((Some(value), pointer, rest))?
            }
            _ => return None,
        };
        let optional = match (pointer, rest) {
            (0, []) => Parameters::default(),
            (1.., [whole @ .., END_OF_OPTIONAL]) => Parameters::whole(whole)?,
            _ => return None,
        };
        Some(Self {
            cic: Cic(cic & Cic::MASK),
            kind,
            fixed,
            variable: [variable, None],
            optional: layout.optional.then_some(optional),
            framing: Framing {
                is_compact: true,
                spare_cic_bits: cic & !Cic::MASK,
                empty_optional: pointer != 0 && optional.is_empty(),
                trailer: &[],
            },
        })
    }

    /// Whether it was received, and has no octet outside its parts for anything to hide in.
    pub fn is_compact(&self) -> bool {
        self.framing.is_compact
    }

    #[inline(never)]
    pub(in crate::wire) fn parse_any(octets: &'a [u8]) -> Result<Self, Error> {
        run(octets, |input| {
            let (input, cic) = field("circuit identification code", le_u16)(input)?;
            let (rest, mut message) = typed_body(Cic(cic & Cic::MASK), input)?;
            message.framing.spare_cic_bits = cic & !Cic::MASK;
            Ok((rest, message))
        })
    }

    /// The optional indicators say that an SGM follows (Q.764 2.1.12).
    pub fn is_segmented(&self) -> bool {
        let octet = |code| self.parameters().octet(code).unwrap_or_default();
        match self.kind {
            MessageType::IAM => {
                OptionalForward(octet(Code::OPTIONAL_FORWARD_INDICATORS)).is_segmented()
            }
            MessageType::ACM | MessageType::CPG | MessageType::ANM | MessageType::CON => {
                OptionalBackward(octet(Code::OPTIONAL_BACKWARD_INDICATORS)).is_segmented()
            }
            _ => false,
        }
    }

    /// Whether MTP can carry it.
    pub fn fits(&self) -> bool {
        let variable = self.variable.iter().flatten().map(|value| 2 + value.len());
        let optional = self.optional.map_or(0, |all| 2 + all.octets().len());
        3 + self.fixed.len() + variable.sum::<usize>() + optional <= MAX_MESSAGE
    }

    /// The message inside a PAM.
    pub fn passed_along(&self) -> Option<Self> {
        let inner = (self.kind == MessageType::PAM).then(|| typed_body(self.cic, self.fixed))?;
        inner.ok().map(|(_, message)| message)
    }

    /// Appends the message, or nothing if it is too long.
    pub fn encode(&self, out: &mut Vec<u8>) -> Result<(), Oversize> {
        self.encode_behind(&[], out)
    }

    /// Appends a PAM that wraps the message.
    pub fn encode_passed_along(&self, out: &mut Vec<u8>) -> Result<(), Oversize> {
        self.encode_behind(&[MessageType::PAM.0], out)
    }

    fn encode_behind(&self, wrapper: &[u8], out: &mut Vec<u8>) -> Result<(), Oversize> {
        let start = out.len();
        out.put_u16_le(self.cic.0 | self.framing.spare_cic_bits);
        append(out, wrapper);
        if self.encode_body(out).is_none() || out.len() - start > MAX_MESSAGE {
            out.truncate(start);
            return Err(Oversize);
        }
        Ok(())
    }

    /// `None` if a pointer or length does not fit its octet.
    fn encode_body(&self, out: &mut Vec<u8>) -> Option<()> {
        out.push(self.kind.0);
        append(out, self.fixed);
        let variable: &[&[u8]] = match self.variable {
            [Some(first), Some(second)] => &[first, second],
            [Some(only), None] | [None, Some(only)] => &[only],
            [None, None] => &[],
        };
        // Each pointer stands one octet after the last, and its target one length octet and one
        // value after the last's, so it is greater by the length of that value.
        let mut pointer = variable.len() + usize::from(self.optional.is_some());
        for value in variable {
            out.push(u8::try_from(pointer).ok()?);
            pointer += value.len();
        }
        let optional = self
            .optional
            .filter(|all| !all.is_empty() || self.framing.empty_optional);
        match (self.optional, optional) {
            (None, _) => {}
            (Some(_), None) => out.push(0),
            (Some(_), Some(_)) => out.push(u8::try_from(pointer).ok()?),
        }
        for value in variable {
            out.push(u8::try_from(value.len()).ok()?);
            out.put_slice(value);
        }
        if let Some(parameters) = optional {
            out.put_slice(parameters.octets());
            out.push(END_OF_OPTIONAL);
        }
        append(out, self.framing.trailer);
        Some(())
    }
}

/// For a part that is mostly absent, where the copy would cost more than the test.
#[inline(always)]
fn append(out: &mut Vec<u8>, part: &[u8]) {
    if !part.is_empty() {
        out.extend_from_slice(part);
    }
}

fn typed_body(cic: Cic, input: &[u8]) -> Parsed<'_, Message<'_>> {
    let (body, kind) = field("message type", u8)(input)?;
    let message = Message::new(cic, MessageType(kind));
    let opaque = Ok((&[][..], message.with_fixed(body)));
    match (message.kind.layout(), message.kind, body) {
        (Some(layout), ..) => parts(message, layout, body),
        (None, MessageType::PAM, &[inner, ..]) if MessageType(inner) == MessageType::PAM => {
            fail(body, "type of the message passed along", Problem::Value)
        }
        (None, MessageType::PAM, _) => typed_body(cic, body).and(opaque),
        // An unknown message is expected to be a pointer and an optional part. One that starts so
        // and then breaks off is an error, because a number could hide in it.
        (None, kind, [1, ..]) if kind != MessageType::CRG => {
            parts(message, Layout::OPTIONAL_ONLY, body)
        }
        (None, ..) => opaque,
    }
}

fn parts<'a>(mut message: Message<'a>, layout: Layout, body: &'a [u8]) -> Parsed<'a, Message<'a>> {
    let (mut at_pointer, fixed) = field("mandatory fixed part", take(layout.fixed))(body)?;
    let (after_pointers, _) = field(
        "pointer",
        take(layout.variable + usize::from(layout.optional)),
    )(at_pointer)?;
    message.fixed = fixed;

    // Parts may come in any order, but one that reaches into another would smuggle it past the rules.
    let mut claimed = [0..offset_of(after_pointers, body), 0..0, 0..0];
    let mut trailer = after_pointers;
    let mut claim = |start: &'a [u8], rest: &'a [u8]| {
        let span = offset_of(start, body)..body.len() - rest.len();
        if claimed
            .iter()
            .any(|other| span.start < other.end && other.start < span.end)
        {
            return fail(start, "parameter", Problem::Overlap);
        }
        if let Some(free) = claimed.iter_mut().find(|other| other.end == 0) {
            *free = span;
        }
        if rest.len() < trailer.len() {
            trailer = rest;
        }
        Ok((rest, ()))
    };

    for slot in message.variable.iter_mut().take(layout.variable) {
        let start;
        (at_pointer, start) = follow_pointer(at_pointer)?;
        let (rest, value) = field("mandatory variable parameter", length_data(u8))(start)?;
        claim(start, rest)?;
        *slot = Some(value);
    }
    if layout.optional && at_pointer.first() != Some(&0) {
        let (_, start) = follow_pointer(at_pointer)?;
        let (rest, parameters) = Parameters::parse(start)?;
        // Some exchanges leave the end octet out; the length of the message says the same.
        let (_, rest) = rest.split_at(rest.len().min(1));
        claim(start, rest)?;
        message.optional = Some(parameters);
        message.framing.empty_optional = parameters.is_empty();
    }
    message.framing.trailer = trailer;
    Ok((trailer, message))
}

/// A pointer counts octets from itself (Q.763 1.6).
fn follow_pointer(at: &[u8]) -> Parsed<'_, &[u8]> {
    let (rest, pointer) = field("pointer", u8)(at)?;
    match at.get(usize::from(pointer)..) {
        Some(target @ [_, ..]) if pointer != 0 => Ok((rest, target)),
        _ => fail(at, "pointer", Problem::Pointer),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::isup::{Code, ParameterList};
    use crate::wire::octets;

    fn encoded(message: &Message<'_>) -> Vec<u8> {
        let mut out = Vec::new();
        message.encode(&mut out).unwrap();
        out
    }

    #[test]
    fn an_iam_in_both_directions() {
        let vector =
            octets("23 01 01 00 20 01 0a 00 02 06 04 03 10 21 43 0a 03 03 13 65 f4 01 aa 00");
        let mut optional = ParameterList::default();
        optional.push(Code::CALLING_NUMBER, &[0x03, 0x13, 0x65]);
        optional.push(Code(0xf4), &[0xaa]);
        let iam = Message::new(Cic(0x123), MessageType::IAM)
            .with_fixed(&[0x00, 0x20, 0x01, 0x0a, 0x00])
            .with_variable(&[0x03, 0x10, 0x21, 0x43])
            .with_optional(optional.view());
        assert_eq!(Message::parse(&vector), Ok(iam));
        assert_eq!(encoded(&iam), vector);
    }

    #[test]
    fn what_is_not_understood_survives() {
        for vector in [
            "01 f0 12",                         // spare CIC bits
            "01 00 09 01 00",                   // an empty optional part
            "01 00 10 00 de ad",                // octets after the end
            "01 00 ee 01 38 01 82 00",          // an unknown type with an optional part
            "01 00 ee 07 07 07",                // and with some other layout
            "01 00 31 01 ff",                   // CRG
            "01 00 28 09 01 21 03 03 13 65 00", // PAM
            "01 00 2b 02 03 01 01 02 0c 0c",    // two variable parameters
        ] {
            let vector = octets(vector);
            assert_eq!(encoded(&Message::parse(&vector).unwrap()), vector);
        }
    }

    #[test]
    fn every_named_type_has_a_layout_but_pam_and_crg() {
        let named = (0..=255)
            .map(MessageType)
            .filter(|kind| kind.name().is_some());
        let without: Vec<_> = named.filter(|kind| kind.layout().is_none()).collect();
        assert_eq!(without, [MessageType::PAM, MessageType::CRG]);
    }

    #[test]
    fn a_format_error_says_what_and_where() {
        for (vector, error) in [
            ("01", "circuit identification code at offset 0 is cut short"),
            (
                "01 00 01 00 20",
                "mandatory fixed part at offset 3 is cut short",
            ),
            (
                "01 00 0c 09 00 02 80 90",
                "pointer at offset 3 points outside the message",
            ),
            (
                "01 00 0c 02 00 03 80 90",
                "mandatory variable parameter at offset 5 is cut short",
            ),
            (
                "01 00 09 01 21 07 03 13",
                "optional parameter at offset 5 is cut short",
            ),
            (
                "01 00 0c 02 04 05 80 90 0a 00 00",
                "parameter at offset 8 overlaps another part of the message",
            ),
            (
                "01 00 28 09 01 21 07 03",
                "optional parameter at offset 6 is cut short",
            ),
            (
                "01 00 28 28 09 00",
                "type of the message passed along at offset 3 has a value that is not allowed",
            ),
        ] {
            assert_eq!(
                Message::parse(&octets(vector)).unwrap_err().to_string(),
                error
            );
        }
    }

    #[test]
    fn nothing_longer_than_mtp_carries_is_encoded() {
        for (second, expected) in [(57, Ok(())), (58, Err(Oversize)), (255, Err(Oversize))] {
            let mut optional = ParameterList::default();
            optional.push(Code(0xf4), &[0; 202]);
            optional.push(Code(0xf5), &vec![0; second]);
            let anm = Message::new(Cic(1), MessageType::ANM).with_optional(optional.view());
            let mut out = Vec::new();
            assert_eq!(anm.encode(&mut out), expected);
            assert_eq!(out.len(), if expected.is_ok() { 268 } else { 0 });
        }
    }
}
