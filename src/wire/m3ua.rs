//! What M3UA (RFC 4666) adds to the common format: MTP3 addressing, DATA and destination state.

use std::ops::RangeInclusive;

use nom::Parser;
use nom::number::complete::{be_u32, u8};

use super::error::run;
use super::ua::{Message, Tag, Writer};
use super::{Error, Problem};

/// 14 bits in ITU networks, though M3UA has room for 24.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, derive_more::Display)]
pub struct PointCode(pub u32);

impl PointCode {
    pub const ITU_MAX: Self = Self(0x3fff);

    /// As a number and as the 3-8-3 fields of Q.708, such as `2067 (1-2-3)`.
    pub fn in_both_forms(self) -> String {
        let Self(code) = self;
        format!("{code} ({}-{}-{})", code >> 11, code >> 3 & 0xff, code & 7)
    }
}

code_points! {
    /// Q.704 14.2.2.
    NetworkIndicator(u8) {
        INTERNATIONAL = 0,
        INTERNATIONAL_SPARE = 1,
        NATIONAL = 2,
        NATIONAL_SPARE = 3,
    }
}

impl NetworkIndicator {
    pub fn is_international(self) -> bool {
        matches!(self, Self::INTERNATIONAL | Self::INTERNATIONAL_SPARE)
    }
}

code_points! {
    /// The service indicator (Q.704 14.2.1).
    UserPart(u8) {
        SCCP = 3,
        TUP = 4,
        ISUP = 5,
        BICC = 13,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RoutingContext(pub u32);

/// RFC 4666 3.4.4. Only national networks have more than one level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct CongestionLevel(pub u8);

impl CongestionLevel {
    pub const NONE: Self = Self(0);
    pub const LOWEST: Self = Self(1);
    const HIGHEST: Self = Self(3);

    /// An SCON without a level says only that there is congestion.
    pub fn of(message: &Message<'_>) -> Result<Self, Error> {
        let level = message.word(Tag::CONGESTION_LEVEL)?.map(u32::to_be_bytes);
        Ok(level.map_or(Self::LOWEST, |[.., level]| Self(level).min(Self::HIGHEST)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NetworkAppearance(pub u32);

/// The signalling link selection: messages that share one keep their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sls(pub u8);

/// The routing label and service information in front of a user part's message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label {
    pub origin: PointCode,
    pub destination: PointCode,
    pub user_part: UserPart,
    pub network: NetworkIndicator,
    pub priority: u8,
    pub sls: Sls,
}

/// The Protocol Data parameter of a DATA message (RFC 4666 3.3.1).
#[derive(Clone, Copy)]
pub struct ProtocolData<'a> {
    pub label: Label,
    pub payload: &'a [u8],
}

impl<'a> ProtocolData<'a> {
    #[inline(always)]
    pub fn of(message: &Message<'a>) -> Result<Self, Error> {
        let value = message.require(Tag::M3UA_PROTOCOL_DATA)?;
        run(value, |input| {
            let (payload, (origin, destination, user_part, network, priority, sls)) =
                (be_u32, be_u32, u8, u8, u8, u8).parse(input)?;
            let label = Label {
                origin: PointCode(origin),
                destination: PointCode(destination),
                user_part: UserPart(user_part),
                network: NetworkIndicator(network),
                priority,
                sls: Sls(sls),
            };
            Ok((payload, Self { label, payload }))
        })
        .map_err(|error| message.fault(Tag::M3UA_PROTOCOL_DATA, value, error.problem))
    }

    #[inline]
    pub fn write(&self, writer: &mut Writer<'_>) {
        let Label {
            origin,
            destination,
            user_part,
            network,
            priority,
            sls,
        } = self.label;
        let ([a, b, c, d], [e, f, g, h]) = (origin.0.to_be_bytes(), destination.0.to_be_bytes());
        let label = [
            a,
            b,
            c,
            d,
            e,
            f,
            g,
            h,
            user_part.0,
            network.0,
            priority,
            sls.0,
        ];
        writer.joined(Tag::M3UA_PROTOCOL_DATA, &label, self.payload);
    }
}

/// An entry of the Affected Point Code parameter (RFC 4666 3.4.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Affected {
    pub point_code: PointCode,
    /// How many of the lowest bits are wildcards.
    pub mask: u8,
}

impl Affected {
    pub fn all_in<'a>(
        message: &Message<'a>,
    ) -> Result<impl Iterator<Item = Self> + use<'a>, Error> {
        message.require(Tag::AFFECTED_POINT_CODE)?;
        Ok(message.words(Tag::AFFECTED_POINT_CODE)?.map(|word| {
            let [mask, ..] = word.to_be_bytes();
            Self {
                point_code: PointCode(word & 0x00ff_ffff),
                mask,
            }
        }))
    }

    pub fn span(self) -> RangeInclusive<PointCode> {
        let wild = (1 << self.mask.min(24)) - 1;
        PointCode(self.point_code.0 & !wild)..=PointCode(self.point_code.0 | wild)
    }
}

code_points! {
    /// Why a user part is unavailable (RFC 4666 3.4.5).
    UnavailabilityCause(u16) {
        UNKNOWN = 0,
        UNEQUIPPED = 1,
        INACCESSIBLE = 2,
    }
}

/// The contents of a DUPU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UserPartUnavailable {
    pub point_code: PointCode,
    pub user_part: UserPart,
    pub cause: UnavailabilityCause,
}

impl UserPartUnavailable {
    pub fn of(message: &Message<'_>) -> Result<Self, Error> {
        // RFC 4666 3.4.5: exactly one point code, and no mask.
        let value = message.require(Tag::AFFECTED_POINT_CODE)?;
        let &[0, high, middle, low] = value else {
            return Err(message.fault(Tag::AFFECTED_POINT_CODE, value, Problem::Value));
        };
        let [a, b, _, user_part] = message.required_word(Tag::USER_CAUSE)?.to_be_bytes();
        Ok(Self {
            point_code: PointCode(u32::from_be_bytes([0, high, middle, low])),
            user_part: UserPart(user_part),
            cause: UnavailabilityCause(u16::from_be_bytes([a, b])),
        })
    }

    pub fn write(&self, writer: &mut Writer<'_>) {
        writer
            .word(Tag::AFFECTED_POINT_CODE, self.point_code.0)
            .word(
                Tag::USER_CAUSE,
                u32::from(self.cause.0) << 16 | u32::from(self.user_part.0),
            );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::octets;
    use crate::wire::ua::Kind;

    #[test]
    fn data_in_both_directions() {
        let vector =
            octets("01 00 01 01 0000001c 0210 0013 00000064 0000012c 05 02 00 07 070012 00");
        let data = ProtocolData::of(&Message::parse(&vector).unwrap()).unwrap();
        let label = Label {
            origin: PointCode(100),
            destination: PointCode(300),
            user_part: UserPart::ISUP,
            network: NetworkIndicator::NATIONAL,
            priority: 0,
            sls: Sls(7),
        };
        assert_eq!((data.label, data.payload), (label, &[0x07, 0x00, 0x12][..]));

        let mut out = Vec::new();
        data.write(&mut Writer::new(&mut out, Kind::DATA));
        assert_eq!(out, vector);
    }

    #[test]
    fn a_mask_makes_the_lowest_bits_wild() {
        let cluster = Affected {
            point_code: PointCode(0x68),
            mask: 3,
        };
        assert_eq!(cluster.span(), PointCode(0x68)..=PointCode(0x6f));
        let all = Affected {
            mask: 255,
            ..cluster
        };
        assert_eq!(all.span(), PointCode(0)..=PointCode(0x00ff_ffff));
    }
}
