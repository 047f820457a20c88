//! The channel identification (Q.931 4.5.13).

use arrayvec::ArrayVec;
use nom::number::complete::u8;

use crate::wire::error::{Parsed, fail, field, run};
use crate::wire::{Error, Problem};

/// A B-channel: its time slot on a primary rate line, 1 or 2 on a basic one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, derive_more::Display)]
pub struct Channel(pub u8);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rate {
    Basic,
    Primary,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Selection {
    NoChannel,
    Any,
    /// At least one. Only RESTART has a use for more.
    Channels(ArrayVec<Channel, 32>),
    /// The D-channel, a wider channel, or a channel of another interface.
    Foreign,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChannelId {
    pub exclusive: bool,
    pub selection: Selection,
}

const LAST_OCTET: u8 = 0x80;
const INTERFACE_NAMED: u8 = 0x40;
const PRIMARY_RATE: u8 = 0x20;
const EXCLUSIVE: u8 = 0x08;
const D_CHANNEL: u8 = 0x04;
const SLOT_MAP: u8 = 0x10;
const B_CHANNEL_UNITS: u8 = 0x03;

impl ChannelId {
    pub fn parse(contents: &[u8]) -> Result<Self, Error> {
        run(contents, |start| {
            let (input, first) = field("channel selection", u8)(start)?;
            let (input, is_elsewhere) = match (first & INTERFACE_NAMED != 0, input) {
                (false, _) => (input, false),
                // Equipment that names the interface of its own D-channel calls it 0.
                (true, [LAST_OCTET, rest @ ..] | [0, LAST_OCTET, rest @ ..]) => (rest, false),
                (true, _) => (input, true),
            };
            let selection = match (first & PRIMARY_RATE != 0, first & 3) {
                _ if is_elsewhere || first & D_CHANNEL != 0 => Selection::Foreign,
                (_, 0) => Selection::NoChannel,
                (_, 3) => Selection::Any,
                (false, number) => Selection::Channels([Channel(number)].into_iter().collect()),
                (true, 1) => primary_rate_channels(input)?.1,
                (true, _) => return fail(start, "channel selection", Problem::Value),
            };
            Ok((
                &[],
                Self {
                    exclusive: first & EXCLUSIVE != 0,
                    selection,
                },
            ))
        })
    }

    /// Names one channel and accepts no other.
    pub fn exclusive(rate: Rate, Channel(number): Channel) -> ArrayVec<u8, 3> {
        let first = LAST_OCTET | EXCLUSIVE;
        match rate {
            Rate::Basic => [first | number].into_iter().collect(),
            Rate::Primary => [
                first | PRIMARY_RATE | 1,
                LAST_OCTET | B_CHANNEL_UNITS,
                LAST_OCTET | number,
            ]
            .into(),
        }
    }
}

fn primary_rate_channels(input: &[u8]) -> Parsed<'_, Selection> {
    let (octets, units) = field("channel type", u8)(input)?;
    if units & 0x0f != B_CHANNEL_UNITS {
        return Ok((&[], Selection::Foreign));
    }
    let channels: ArrayVec<Channel, 32> = if units & SLOT_MAP == 0 {
        octets
            .iter()
            .take(32)
            .map(|octet| Channel(octet & !LAST_OCTET))
            .collect()
    } else {
        // The map's last bit is slot 1 of 24 on a T1, but slot 0 of 32 on an E1.
        let first_slot = u8::from(octets.len() == 3);
        let map = octets
            .iter()
            .take(4)
            .fold(0, |map, &octet| map << 8 | u32::from(octet));
        (0..32)
            .filter(|bit| map >> bit & 1 == 1)
            .map(|bit| Channel(bit + first_slot))
            .collect()
    };
    if channels.is_empty() {
        return fail(octets, "channel number", Problem::Missing);
    }
    Ok((&[], Selection::Channels(channels)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::octets;

    #[test]
    fn each_way_to_name_a_channel() {
        let channels = |all: &[u8]| Selection::Channels(all.iter().copied().map(Channel).collect());
        for (vector, exclusive, selection) in [
            ("a9 83 91", true, channels(&[17])),
            ("a1 83 01 82", false, channels(&[1, 2])),
            ("a9 93 80 00 00 02", true, channels(&[1, 31])),
            ("a9 93 40 00 01", true, channels(&[1, 23])),
            ("a3", false, Selection::Any),
            ("8a", true, channels(&[2])),
            ("80", false, Selection::NoChannel),
            ("e9 80 83 81", true, channels(&[1])),
            ("c1 80", false, channels(&[1])),
            ("e9 81 83 81", true, Selection::Foreign),
        ] {
            assert_eq!(
                ChannelId::parse(&octets(vector)),
                Ok(ChannelId {
                    exclusive,
                    selection
                })
            );
        }
        assert!(ChannelId::parse(&octets("a9 83")).is_err());
        assert_eq!(
            *ChannelId::exclusive(Rate::Primary, Channel(17)),
            *octets("a9 83 91")
        );
        assert_eq!(
            *ChannelId::exclusive(Rate::Basic, Channel(2)),
            *octets("8a")
        );
    }
}
