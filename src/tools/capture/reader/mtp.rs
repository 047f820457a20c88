//! MTP2 signal units (Q.703 2.2, annex A) and the ITU-T routing label (Q.704 2.2, 14.2).

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

use super::{Skip, Unreadable};
use crate::wire::m3ua::{Label, NetworkIndicator, PointCode, ProtocolData, Sls, UserPart};

const MAX_LINKS: usize = 128;
/// In the basic format this length indicator stands for itself and all above it.
const LONG: usize = 63;
const CHECK_LEN: usize = 2;

const DAMAGED: Skip = Skip::Unreadable(Unreadable::Damaged("MTP2 signal unit"));

/// The capture's interface, and the direction and number of a link on it where they are given.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct LinkName(pub u32, pub [u8; 3]);

pub struct SignalUnit<'a> {
    pub link: LinkName,
    /// Sequence numbers have twelve bits, as on a high-speed link.
    pub is_extended: bool,
    pub octets: &'a [u8],
}

#[derive(Default)]
pub struct Links {
    hasher: RandomState,
    sent: HashMap<LinkName, Sent>,
}

#[derive(Default)]
struct Sent {
    /// A fingerprint of the last message with each forward sequence number.
    prints: HashMap<u16, u64>,
    next: u16,
}

impl Links {
    /// The service information octet and what follows it, unless this is a retransmission.
    pub fn accept<'a>(&mut self, unit: SignalUnit<'a>) -> Result<&'a [u8], Skip> {
        let (sequence, mask, message) = unit.parse().ok_or(DAMAGED)?;
        if message.len() <= 2 {
            return Err(Skip::Mtp2Status);
        }
        if self.sent.len() == MAX_LINKS && !self.sent.contains_key(&unit.link) {
            self.sent.clear();
        }
        let sent = self.sent.entry(unit.link).or_default();
        let print = self.hasher.hash_one(message);
        // The numbers go round, so the same message with the number that is due is a new one.
        if sent.prints.insert(sequence, print) == Some(print) && sequence != sent.next {
            return Err(Skip::Mtp2Retransmission);
        }
        sent.next = (sequence + 1) & mask;
        Ok(message)
    }
}

impl<'a> SignalUnit<'a> {
    /// The forward sequence number, the greatest that there can be, and the contents.
    fn parse(&self) -> Option<(u16, u16, &'a [u8])> {
        let word = |low, high| u16::from_le_bytes([low, high]);
        let (sequence, mask, length, rest) = match (self.is_extended, self.octets) {
            (true, &[_, _, a, b, c, d, ref rest @ ..]) => {
                (word(a, b), 0x0fff, usize::from(word(c, d) & 0x01ff), rest)
            }
            (false, &[_, sequence, length, ref rest @ ..]) => {
                (sequence.into(), 0x7f, usize::from(length & 0x3f), rest)
            }
            _ => return None,
        };
        // Some capture cards keep the check bits, and no header says which.
        let contents = match rest.len().checked_sub(length)? {
            _ if length == LONG && !self.is_extended && !ends_in_check_bits(self.octets) => rest,
            0 => rest,
            CHECK_LEN.. if length == LONG && !self.is_extended => {
                rest.get(..rest.len() - CHECK_LEN)?
            }
            CHECK_LEN => rest.get(..length)?,
            _ => return None,
        };
        Some((sequence & mask, mask, contents))
    }
}

/// Of a signal unit that stands alone.
pub fn contents(octets: &[u8], is_extended: bool) -> Option<&[u8]> {
    let link = LinkName(0, [0; 3]);
    let unit = SignalUnit {
        link,
        is_extended,
        octets,
    };
    unit.parse().map(|(.., contents)| contents)
}

/// Q.703 4.2: dividing a unit with its check bits leaves a fixed remainder.
fn ends_in_check_bits(unit: &[u8]) -> bool {
    const GENERATOR: u16 = 0x8408;
    const REMAINDER: u16 = 0xf0b8;
    let shift = |sum: u16, _| (sum >> 1) ^ ((sum & 1) * GENERATOR);
    let divide = |sum: u16, octet: &u8| (0..8).fold(sum ^ u16::from(*octet), shift);
    unit.iter().fold(u16::MAX, divide) == REMAINDER
}

/// Reads from the service information octet on.
pub fn message(unit: &[u8]) -> Result<ProtocolData<'_>, Skip> {
    let &[service, a, b, c, d, ref payload @ ..] = unit else {
        return Err(Unreadable::Damaged("MTP3 routing label").into());
    };
    let routing = u32::from_le_bytes([a, b, c, d]);
    let label = Label {
        destination: PointCode(routing & PointCode::ITU_MAX.0),
        origin: PointCode(routing >> 14 & PointCode::ITU_MAX.0),
        sls: Sls(d >> 4),
        user_part: UserPart(service & 0x0f),
        priority: service >> 4 & 3,
        network: NetworkIndicator(service >> 6),
    };
    Ok(ProtocolData { label, payload })
}
