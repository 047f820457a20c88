//! From SCTP packets to whole user messages, each once (RFC 9260 3, 6.9).

use std::collections::{BTreeMap, HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::io;

use super::{FrameNumber, Keep, Skip, Unreadable, adaptation};
use crate::wire::sctp::{MAX_MESSAGE, PayloadProtocol, Stream};

const DATA: u8 = 0;
const INTERLEAVED_DATA: u8 = 64;
const BEGINS: u8 = 0b10;
const ENDS: u8 = 0b01;
const CHUNK_HEADER_LEN: usize = 4;

/// A retransmission is recognised for at least this many chunks after the original.
const REMEMBERED_CHUNKS: usize = 100_000;
/// Each holds at most [`MAX_MESSAGE`] octets.
const MAX_FRAGMENTS: usize = 512;

const SHORT: Skip = Skip::Unreadable(Unreadable::CutShort("an SCTP packet"));
const DAMAGED: Skip = Skip::Unreadable(Unreadable::Damaged("SCTP chunk"));

/// One direction of one association. It has no addresses, because a retransmission may take
/// another path.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Flow {
    pub from_port: u16,
    pub to_port: u16,
    verification_tag: u32,
}

/// A user message, or a fragment of one.
#[derive(Clone, Copy)]
pub struct Message<'a> {
    pub flow: Flow,
    pub stream: Stream,
    pub protocol: PayloadProtocol,
    pub octets: &'a [u8],
}

struct Chunk<'a> {
    flags: u8,
    tsn: u32,
    message: Message<'a>,
}

#[derive(Default)]
pub struct Associations {
    seen: Seen,
    fragments: HashMap<(Flow, u32), Fragment>,
    by_age: BTreeMap<u64, (Flow, u32)>,
    arrivals: u64,
}

struct Fragment {
    frame: FrameNumber,
    arrival: u64,
    flags: u8,
    octets: Vec<u8>,
}

impl Associations {
    pub fn receive(
        &mut self,
        frame: FrameNumber,
        packet: &[u8],
        mut found: impl FnMut(Result<Message<'_>, Skip>) -> io::Result<()>,
    ) -> io::Result<()> {
        let Some((flow, mut rest)) = common_header(packet) else {
            return found(Err(SHORT));
        };
        let mut has_data = false;
        while !rest.is_empty() {
            let (kind, flags, value) = match next_chunk(&mut rest) {
                Ok(chunk) => chunk,
                Err(skip) => return found(Err(skip)),
            };
            let mut whole = Vec::new();
            let message = match kind {
                DATA => Chunk::parse(flow, flags, value)
                    .ok_or(DAMAGED)
                    .and_then(|chunk| self.accept(frame, &chunk, &mut whole)),
                INTERLEAVED_DATA => Err(Unreadable::Interleaved.into()),
                _ => continue,
            };
            has_data = true;
            message.transpose().map_or(Ok(()), &mut found)?;
        }
        match has_data {
            true => Ok(()),
            false => found(Err(Skip::SctpControl)),
        }
    }

    /// Forgets one fragment that is not to be kept, and says where it was.
    pub fn give_up(&mut self, keep: Keep) -> Option<FrameNumber> {
        if keep == Keep::Recent && self.fragments.len() <= MAX_FRAGMENTS {
            return None;
        }
        let (_, oldest) = self.by_age.pop_first()?;
        Some(self.fragments.remove(&oldest)?.frame)
    }

    /// `None` for a fragment that completes nothing.
    fn accept<'a>(
        &mut self,
        frame: FrameNumber,
        chunk: &Chunk<'a>,
        whole: &'a mut Vec<u8>,
    ) -> Result<Option<Message<'a>>, Skip> {
        let Chunk {
            flags,
            tsn,
            message,
        } = *chunk;
        if !self.seen.insert(chunk) {
            return Err(Skip::SctpRetransmission);
        }
        if let Some(other) = adaptation::other_protocol(message.protocol) {
            return if flags & BEGINS != 0 {
                Err(other)
            } else {
                Ok(None)
            };
        }
        if message.octets.len() > MAX_MESSAGE {
            return Err(Unreadable::TooLong.into());
        }
        if flags & (BEGINS | ENDS) == BEGINS | ENDS {
            return Ok(Some(message));
        }

        let name = (message.flow, tsn);
        if self.fragments.contains_key(&name) {
            return Err(DAMAGED);
        }
        self.arrivals += 1;
        self.by_age.insert(self.arrivals, name);
        let fragment = Fragment {
            frame,
            arrival: self.arrivals,
            flags,
            octets: message.octets.to_vec(),
        };
        self.fragments.insert(name, fragment);
        let last = self.seek(name, ENDS, 1);
        let Some(first) = last.and_then(|_| self.seek(name, BEGINS, -1)) else {
            return Ok(None);
        };
        self.join((message.flow, first), whole);
        match whole.len() {
            0..=MAX_MESSAGE => Ok(Some(Message {
                octets: whole,
                ..message
            })),
            _ => Err(Unreadable::TooLong.into()),
        }
    }

    /// The TSN of the nearest fragment with this flag, if all on the way to it are here.
    fn seek(&self, (flow, mut tsn): (Flow, u32), flag: u8, step: i32) -> Option<u32> {
        while self.fragments.get(&(flow, tsn))?.flags & flag == 0 {
            tsn = tsn.wrapping_add_signed(step);
        }
        Some(tsn)
    }

    fn join(&mut self, (flow, mut tsn): (Flow, u32), whole: &mut Vec<u8>) {
        while let Some(fragment) = self.fragments.remove(&(flow, tsn)) {
            self.by_age.remove(&fragment.arrival);
            whole.extend(fragment.octets);
            if fragment.flags & ENDS != 0 {
                break;
            }
            tsn = tsn.wrapping_add(1);
        }
    }
}

/// Fingerprints of recent chunks. The contents count, so that associations with the same ports and
/// tag, as in a synthetic capture, do not hide each other's messages.
#[derive(Default)]
struct Seen {
    hasher: RandomState,
    newer: HashSet<u64>,
    older: HashSet<u64>,
}

impl Seen {
    /// False if it was there.
    fn insert(&mut self, Chunk { tsn, message, .. }: &Chunk<'_>) -> bool {
        if self.newer.len() == REMEMBERED_CHUNKS {
            std::mem::swap(&mut self.newer, &mut self.older);
            self.newer.clear();
        }
        let print = self.hasher.hash_one((message.flow, tsn, message.octets));
        !self.older.contains(&print) && self.newer.insert(print)
    }
}

fn common_header(packet: &[u8]) -> Option<(Flow, &[u8])> {
    let (from_port, rest) = packet.split_first_chunk()?;
    let (to_port, rest) = rest.split_first_chunk()?;
    let (tag, rest) = rest.split_first_chunk()?;
    // The checksum is not checked: where the network card fills it in, a capture shows none.
    let (_, chunks) = rest.split_first_chunk::<4>()?;
    let flow = Flow {
        from_port: u16::from_be_bytes(*from_port),
        to_port: u16::from_be_bytes(*to_port),
        verification_tag: u32::from_be_bytes(*tag),
    };
    Some((flow, chunks))
}

/// Type, flags and value.
fn next_chunk<'a>(rest: &mut &'a [u8]) -> Result<(u8, u8, &'a [u8]), Skip> {
    let &[kind, flags, high, low] = rest.first_chunk().ok_or(SHORT)?;
    let length = usize::from(u16::from_be_bytes([high, low]));
    let chunk = rest.get(..length).ok_or(SHORT)?;
    let value = chunk.get(CHUNK_HEADER_LEN..).ok_or(DAMAGED)?;
    *rest = rest.get(length.next_multiple_of(4)..).unwrap_or_default();
    Ok((kind, flags, value))
}

impl<'a> Chunk<'a> {
    fn parse(flow: Flow, flags: u8, value: &'a [u8]) -> Option<Self> {
        let (tsn, rest) = value.split_first_chunk()?;
        let (&[high, low, _, _], rest) = rest.split_first_chunk()?;
        let (protocol, octets) = rest.split_first_chunk()?;
        let message = Message {
            flow,
            stream: Stream(u16::from_be_bytes([high, low])),
            protocol: PayloadProtocol(u32::from_be_bytes(*protocol)),
            octets,
        };
        let tsn = u32::from_be_bytes(*tsn);
        Some(Self {
            flags,
            tsn,
            message,
        })
    }
}
