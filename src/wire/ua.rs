//! The header, parameter format and management messages that M3UA (RFC 4666 3) and IUA
//! (RFC 4233 3) have in common.

use bytes::BufMut;
use nom::bytes::complete::take;
use nom::number::complete::{be_u16, be_u32, u8};

use super::error::{Parsed, fail, field, offset_of, run};
use super::{Error, Problem};

pub const VERSION: u8 = 1;
pub const HEADER_LEN: usize = 8;
pub const PARAMETER_HEADER_LEN: usize = 4;

code_points! {
    /// The message class in the high octet and the type in the low one.
    Kind(u16) {
        ERROR = 0x0000,
        NOTIFY = 0x0001,
        TEI_STATUS_REQUEST = 0x0002,
        TEI_STATUS_CONFIRM = 0x0003,
        TEI_STATUS_INDICATION = 0x0004,
        /// RFC 5133 moved this from type 5.
        TEI_QUERY_REQUEST = 0x0008,
        DATA = 0x0101,
        DUNA = 0x0201,
        DAVA = 0x0202,
        DAUD = 0x0203,
        SCON = 0x0204,
        DUPU = 0x0205,
        DRST = 0x0206,
        ASP_UP = 0x0301,
        ASP_DOWN = 0x0302,
        HEARTBEAT = 0x0303,
        ASP_UP_ACK = 0x0304,
        ASP_DOWN_ACK = 0x0305,
        HEARTBEAT_ACK = 0x0306,
        ASP_ACTIVE = 0x0401,
        ASP_INACTIVE = 0x0402,
        ASP_ACTIVE_ACK = 0x0403,
        ASP_INACTIVE_ACK = 0x0404,
        DATA_REQUEST = 0x0501,
        DATA_INDICATION = 0x0502,
        UNIT_DATA_REQUEST = 0x0503,
        UNIT_DATA_INDICATION = 0x0504,
        ESTABLISH_REQUEST = 0x0505,
        ESTABLISH_CONFIRM = 0x0506,
        ESTABLISH_INDICATION = 0x0507,
        RELEASE_REQUEST = 0x0508,
        RELEASE_CONFIRM = 0x0509,
        RELEASE_INDICATION = 0x050a,
    }
}

code_points! {
    Class(u8) {
        MANAGEMENT = 0,
        TRANSFER = 1,
        NETWORK_MANAGEMENT = 2,
        ASP_STATE = 3,
        ASP_TRAFFIC = 4,
        BOUNDARY_PRIMITIVES = 5,
    }
}

impl Kind {
    pub fn class(self) -> Class {
        let [class, _] = self.0.to_be_bytes();
        Class(class)
    }

    pub fn acknowledgement(self) -> Option<Self> {
        match self {
            Self::ASP_UP | Self::ASP_DOWN | Self::HEARTBEAT => Some(Self(self.0 + 3)),
            Self::ASP_ACTIVE | Self::ASP_INACTIVE => Some(Self(self.0 + 2)),
            _ => None,
        }
    }
}

code_points! {
    Tag(u16) {
        INTERFACE_INTEGER = 0x0001,
        INTERFACE_TEXT = 0x0003,
        DLCI = 0x0005,
        ROUTING_CONTEXT = 0x0006,
        DIAGNOSTIC = 0x0007,
        INTERFACE_RANGE = 0x0008,
        HEARTBEAT_DATA = 0x0009,
        TRAFFIC_MODE = 0x000b,
        ERROR_CODE = 0x000c,
        STATUS = 0x000d,
        IUA_PROTOCOL_DATA = 0x000e,
        RELEASE_REASON = 0x000f,
        TEI_STATUS = 0x0010,
        ASP_IDENTIFIER = 0x0011,
        AFFECTED_POINT_CODE = 0x0012,
        NETWORK_APPEARANCE = 0x0200,
        USER_CAUSE = 0x0204,
        CONGESTION_LEVEL = 0x0205,
        M3UA_PROTOCOL_DATA = 0x0210,
    }
}

code_points! {
    /// RFC 4666 3.8.1, RFC 4233 3.3.3.1. IUA has none above 0x0f.
    ErrorCode(u32) {
        INVALID_VERSION = 0x01,
        INVALID_INTERFACE = 0x02,
        UNSUPPORTED_CLASS = 0x03,
        UNSUPPORTED_TYPE = 0x04,
        UNSUPPORTED_TRAFFIC_MODE = 0x05,
        UNEXPECTED_MESSAGE = 0x06,
        PROTOCOL_ERROR = 0x07,
        UNSUPPORTED_INTERFACE_TYPE = 0x08,
        INVALID_STREAM = 0x09,
        UNASSIGNED_TEI = 0x0a,
        UNRECOGNIZED_SAPI = 0x0b,
        INVALID_TEI_AND_SAPI = 0x0c,
        MANAGEMENT_BLOCKING = 0x0d,
        ASP_IDENTIFIER_REQUIRED = 0x0e,
        INVALID_ASP_IDENTIFIER = 0x0f,
        INVALID_PARAMETER_VALUE = 0x11,
        PARAMETER_FIELD_ERROR = 0x12,
        UNEXPECTED_PARAMETER = 0x13,
        DESTINATION_STATUS_UNKNOWN = 0x14,
        INVALID_NETWORK_APPEARANCE = 0x15,
        MISSING_PARAMETER = 0x16,
        INVALID_ROUTING_CONTEXT = 0x19,
        NO_CONFIGURED_AS = 0x1a,
    }
}

impl From<Error> for ErrorCode {
    fn from(error: Error) -> Self {
        match error.problem {
            Problem::Version => Self::INVALID_VERSION,
            Problem::Missing => Self::MISSING_PARAMETER,
            Problem::Value => Self::INVALID_PARAMETER_VALUE,
            _ if error.offset < HEADER_LEN => Self::PROTOCOL_ERROR,
            _ => Self::PARAMETER_FIELD_ERROR,
        }
    }
}

code_points! {
    /// The status type and information of a Notify (RFC 4666 3.8.2).
    Status(u32) {
        AS_INACTIVE = 0x0001_0002,
        AS_ACTIVE = 0x0001_0003,
        AS_PENDING = 0x0001_0004,
        INSUFFICIENT_ASP_RESOURCES = 0x0002_0001,
        ALTERNATE_ASP_ACTIVE = 0x0002_0002,
        ASP_FAILURE = 0x0002_0003,
    }
}

code_points! {
    TrafficMode(u32) {
        OVERRIDE = 1,
        LOADSHARE = 2,
    }
}

impl TrafficMode {
    /// It is one that we support, and the one in force, if any is.
    pub fn fits(self, settled: Option<Self>) -> bool {
        self.name().is_some() && settled.is_none_or(|settled| settled == self)
    }
}

#[derive(Clone, Copy)]
pub struct Message<'a> {
    pub kind: Kind,
    octets: &'a [u8],
    /// Where the first of each of [`IN_TRAFFIC`] begins, or zero.
    starts: [u32; IN_TRAFFIC.len()],
}

/// The parameters that every DATA or Data Indication is asked for, and so are noted in parsing.
const IN_TRAFFIC: [Tag; 6] = [
    Tag::INTERFACE_INTEGER,
    Tag::DLCI,
    Tag::IUA_PROTOCOL_DATA,
    Tag::ROUTING_CONTEXT,
    Tag::NETWORK_APPEARANCE,
    Tag::M3UA_PROTOCOL_DATA,
];

impl<'a> Message<'a> {
    /// Checks the header and the length of every parameter.
    #[inline]
    pub fn parse(octets: &'a [u8]) -> Result<Self, Error> {
        run(octets, |input| {
            let (input, version) = field("version", u8)(input)?;
            if version != VERSION {
                return fail(octets, "version", Problem::Version);
            }
            let (input, _) = field("reserved octet", u8)(input)?;
            let (at_length, kind) = field("message class and type", be_u16)(input)?;
            let (mut input, length) = field("message length", be_u32)(at_length)?;
            // RFC 4666 3.1.4: the length may or may not count the last parameter's padding.
            if (u64::from(length) + 3) >> 2 != (octets.len() as u64 + 3) >> 2 {
                return fail(at_length, "message length", Problem::Length);
            }
            let mut starts = [0; _];
            while !input.is_empty() {
                let start = octets.len() - input.len();
                let (rest, (tag, _)) = parameter(input)?;
                if let Some(place) = IN_TRAFFIC.iter().position(|it| *it == tag)
                    && let Some(first @ 0) = starts.get_mut(place)
                {
                    *first = u32::try_from(start).unwrap_or_default();
                }
                input = rest;
            }
            let kind = Kind(kind);
            Ok((
                input,
                Self {
                    kind,
                    octets,
                    starts,
                },
            ))
        })
    }

    pub fn parameters(&self) -> impl Iterator<Item = (Tag, &'a [u8])> + use<'a> {
        self.parameters_from(HEADER_LEN)
    }

    #[inline(always)]
    fn parameters_from(&self, start: usize) -> impl Iterator<Item = (Tag, &'a [u8])> + use<'a> {
        let mut rest = self.octets.get(start..).unwrap_or_default();
        // The lengths were checked in parsing, so there is nothing here to report.
        std::iter::from_fn(move || {
            let &[a, b, c, d] = rest.first_chunk()?;
            let length = usize::from(u16::from_be_bytes([c, d]));
            let value = rest.get(PARAMETER_HEADER_LEN..length)?;
            rest = rest.get((length + 3) & !3..).unwrap_or_default();
            Some((Tag(u16::from_be_bytes([a, b])), value))
        })
    }

    #[inline(always)]
    pub fn find(&self, wanted: Tag) -> Option<&'a [u8]> {
        match IN_TRAFFIC
            .iter()
            .position(|it| *it == wanted)
            .and_then(|it| self.starts.get(it).copied())
        {
            Some(0) => None,
            Some(start) => Some(self.parameters_from(start as usize).next()?.1),
            None => (self.parameters()).find_map(|(tag, value)| (tag == wanted).then_some(value)),
        }
    }

    #[inline(always)]
    pub fn require(&self, tag: Tag) -> Result<&'a [u8], Error> {
        self.find(tag).ok_or_else(|| self.missing(tag))
    }

    /// A parameter that is a list of 32-bit values; none if it is absent.
    #[inline(always)]
    pub fn words(&self, tag: Tag) -> Result<impl Iterator<Item = u32> + use<'a>, Error> {
        let words = match self.find(tag).map(|value| (value, value.as_chunks())) {
            None => &[][..],
            Some((_, (words @ [_, ..], []))) => words,
            Some((value, _)) => return Err(self.fault(tag, value, Problem::Length)),
        };
        Ok(words.iter().map(|word| u32::from_be_bytes(*word)))
    }

    /// A parameter that is one 32-bit value.
    #[inline(always)]
    pub fn word(&self, tag: Tag) -> Result<Option<u32>, Error> {
        let read = |value: &[u8]| match value.try_into() {
            Ok(word) => Ok(u32::from_be_bytes(word)),
            Err(_) => Err(self.fault(tag, value, Problem::Length)),
        };
        self.find(tag).map(read).transpose()
    }

    #[inline(always)]
    pub fn required_word(&self, tag: Tag) -> Result<u32, Error> {
        self.word(tag)?.ok_or_else(|| self.missing(tag))
    }

    #[cold]
    pub(super) fn missing(&self, tag: Tag) -> Error {
        Error {
            offset: self.octets.len(),
            ..self.fault(tag, self.octets, Problem::Missing)
        }
    }

    #[cold]
    pub(super) fn fault(&self, tag: Tag, value: &[u8], problem: Problem) -> Error {
        let field = tag.name().unwrap_or("parameter");
        Error {
            field,
            problem,
            offset: offset_of(value, self.octets),
        }
    }
}

fn parameter(start: &[u8]) -> Parsed<'_, (Tag, &[u8])> {
    let (at_length, tag) = field("parameter tag", be_u16)(start)?;
    let (input, length) = field("parameter length", be_u16)(at_length)?;
    let Some(length) = usize::from(length).checked_sub(PARAMETER_HEADER_LEN) else {
        return fail(at_length, "parameter length", Problem::Length);
    };
    let (input, value) = field("parameter value", take(length))(input)?;
    let (_, input) = input.split_at(padding(length).min(input.len()));
    Ok((input, (Tag(tag), value)))
}

pub fn padding(length: usize) -> usize {
    length.wrapping_neg() % 4
}

/// Appends one message to a buffer. The message is whole after every call.
pub struct Writer<'b> {
    out: &'b mut Vec<u8>,
    start: usize,
}

impl<'b> Writer<'b> {
    pub fn new(out: &'b mut Vec<u8>, kind: Kind) -> Self {
        let start = out.len();
        let [class, kind] = kind.0.to_be_bytes();
        out.put_slice(&[VERSION, 0, class, kind, 0, 0, 0, 8]);
        Self { out, start }
    }

    #[inline(always)]
    pub fn parameter(&mut self, tag: Tag, value: &[u8]) -> &mut Self {
        self.joined(tag, &[], value)
    }

    /// Writes nothing for `None`: an absent value is not the same as zero.
    #[inline]
    pub fn word(&mut self, tag: Tag, value: impl Into<Option<u32>>) -> &mut Self {
        match value.into() {
            Some(value) => self.parameter(tag, &value.to_be_bytes()),
            None => self,
        }
    }

    /// Two parameters of one 32-bit value each.
    #[inline]
    pub(super) fn pair(&mut self, [(one, first), (other, second)]: [(Tag, u32); 2]) -> &mut Self {
        let parameter = |tag: Tag, value| u64::from(tag.0) << 48 | 8 << 32 | u64::from(value);
        let both = u128::from(parameter(one, first)) << 64 | u128::from(parameter(other, second));
        self.out.extend_from_slice(&both.to_be_bytes());
        self.note_length()
    }

    /// One parameter that lists 32-bit values, or nothing if there are none.
    pub fn words(&mut self, tag: Tag, values: impl IntoIterator<Item = u32>) -> &mut Self {
        let octets: Vec<_> = values.into_iter().flat_map(u32::to_be_bytes).collect();
        match octets.is_empty() {
            true => self,
            false => self.parameter(tag, &octets),
        }
    }

    /// One parameter from two pieces, which saves copying a payload behind its header first.
    #[inline(always)]
    pub(super) fn joined(&mut self, tag: Tag, head: &[u8], tail: &[u8]) -> &mut Self {
        let length = PARAMETER_HEADER_LEN + head.len() + tail.len();
        let end = self.out.len() + length + padding(length);
        self.out
            .put_u32(u32::from(tag.0) << 16 | u32::from(u16::try_from(length).unwrap_or(u16::MAX)));
        self.out.extend_from_slice(head);
        self.out.extend_from_slice(tail);
        // Writing the most padding and cutting it back is quicker than a copy of varying length.
        if padding(length) > 0 {
            self.out.put_u32(0);
            self.out.truncate(end);
        }
        self.note_length()
    }

    #[inline(always)]
    fn note_length(&mut self) -> &mut Self {
        let total = u32::try_from(self.out.len() - self.start).unwrap_or(u32::MAX);
        if let Some(length_field) = self.out.get_mut(self.start + 4..self.start + HEADER_LEN) {
            length_field.copy_from_slice(&total.to_be_bytes());
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::octets;

    #[test]
    fn asp_active_in_both_directions() {
        let vector = octets("01 00 04 01 00000018  000b 0008 00000002  0006 0008 00000007");
        let message = Message::parse(&vector).unwrap();
        assert_eq!(message.kind, Kind::ASP_ACTIVE);
        assert_eq!(message.word(Tag::ROUTING_CONTEXT), Ok(Some(7)));
        assert_eq!(message.word(Tag::NETWORK_APPEARANCE), Ok(None));

        let mut out = Vec::new();
        Writer::new(&mut out, Kind::ASP_ACTIVE)
            .word(Tag::TRAFFIC_MODE, 2)
            .word(Tag::NETWORK_APPEARANCE, None)
            .word(Tag::ROUTING_CONTEXT, 7);
        assert_eq!(out, vector);
    }

    #[test]
    fn the_last_padding_is_optional() {
        for vector in ["0000000d 0009 0005 aa", "0000000d 0009 0005 aa000000"] {
            let vector = octets(&format!("01 00 03 03 {vector}"));
            assert_eq!(
                Message::parse(&vector).unwrap().find(Tag::HEARTBEAT_DATA),
                Some(&[0xaa][..])
            );
        }
    }

    #[test]
    fn an_error_says_what_and_where_and_chooses_the_reply() {
        for (vector, text, code) in [
            (
                "02 00 03 01 00000008",
                "version at offset 0 is not a supported version",
                0x01,
            ),
            (
                "01 00 03 01 00000010",
                "message length at offset 4 has an impossible length",
                0x07,
            ),
            (
                "01 00 03 01 0000000c 0004 0003",
                "parameter length at offset 10 has an impossible length",
                0x12,
            ),
            (
                "01 00 03 01 0000000c 0004 0008",
                "parameter value at offset 12 is cut short",
                0x12,
            ),
        ] {
            let error = Message::parse(&octets(vector)).err().unwrap();
            assert_eq!(
                (error.to_string().as_str(), ErrorCode::from(error).0),
                (text, code)
            );
        }
    }
}
