//! The blocks of a pcapng file (draft-ietf-opsawg-pcapng).
//!
//! `pcap-file` refuses a whole file for one option that it dislikes, such as an interface's name
//! in a legacy code page. Here only the options that time stamps depend on are looked at.

use std::io::{BufRead, BufReader, Read};
use std::time::Duration;

use nom::number::{Endianness, complete as number};

use super::record::{CUT, MAX_RECORD, Record, Stop, time};
use super::{Skip, Unreadable};

const SECTION_HEADER: u32 = 0x0a0d_0d0a;
const INTERFACE_DESCRIPTION: u32 = 1;
const OBSOLETE_PACKET: u32 = 2;
const SIMPLE_PACKET: u32 = 3;
const ENHANCED_PACKET: u32 = 6;
/// Journal entries and custom blocks, to which Wireshark gives a frame number too.
const OTHER_RECORDS: [u32; 3] = [9, 0x0bad, 0x4000_0bad];

const TIME_RESOLUTION: u16 = 9;
const TIME_OFFSET: u16 = 14;
const MAX_INTERFACES: usize = 1 << 15;

const DAMAGED: Stop = Stop::Damage("a block is damaged");
const CROWDED: Stop = Stop::Damage("it describes too many interfaces");

struct Interface {
    link_type: u16,
    ticks_a_second: u128,
    offset_seconds: i64,
}

pub fn read(
    input: impl Read,
    mut each: impl FnMut(Result<Record<'_>, Skip>) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let mut input = BufReader::new(input);
    let (mut command, mut block, mut interfaces) = (Endianness::Little, Vec::new(), Vec::new());
    while !input.fill_buf()?.is_empty() {
        let (kind, body) = next_block(&mut input, &mut command, &mut block)?;
        match kind {
            SECTION_HEADER => interfaces.clear(),
            INTERFACE_DESCRIPTION if interfaces.len() == MAX_INTERFACES => return Err(CROWDED),
            INTERFACE_DESCRIPTION => interfaces.push(Interface::parse(body).ok_or(DAMAGED)?),
            OBSOLETE_PACKET | SIMPLE_PACKET | ENHANCED_PACKET => {
                let record = packet(kind, body, &interfaces);
                each(record.ok_or(Unreadable::Damaged("pcapng packet block").into()))?;
            }
            _ if OTHER_RECORDS.contains(&kind) => each(Err(Skip::NotPacket))?,
            _ => {}
        }
    }
    Ok(())
}

/// The type and the body. A section header sets the byte order, its own length included.
fn next_block<'a>(
    input: &mut impl Read,
    command: &mut Endianness,
    block: &'a mut Vec<u8>,
) -> Result<(u32, Fields<'a>), Stop> {
    const SHORTEST: usize = 12;
    block.resize(SHORTEST, 0);
    input.read_exact(block)?;
    match block.as_slice() {
        [0x0a, 0x0d, 0x0d, 0x0a, .., 0x1a, 0x2b, 0x3c, 0x4d] => *command = Endianness::Big,
        [0x0a, 0x0d, 0x0d, 0x0a, .., 0x4d, 0x3c, 0x2b, 0x1a] => *command = Endianness::Little,
        [0x0a, 0x0d, 0x0d, 0x0a, ..] => return Err(DAMAGED),
        _ => {}
    }
    let mut header = Fields(*command, block);
    let (kind, length) = header.u32().zip(header.u32()).ok_or(DAMAGED)?;
    match length as usize {
        length if length < SHORTEST || !length.is_multiple_of(4) => return Err(DAMAGED),
        length if length > MAX_RECORD => return Err(Stop::Damage(CUT)),
        length => block.resize(length, 0),
    }
    input.read_exact(block.get_mut(SHORTEST..).unwrap_or_default())?;
    let rest = block.get(8..).and_then(<[u8]>::split_last_chunk::<4>);
    let (body, trailer) = rest.ok_or(DAMAGED)?;
    match Fields(*command, trailer).u32() == Some(length) {
        true => Ok((kind, Fields(*command, body))),
        false => Err(DAMAGED),
    }
}

fn packet<'a>(kind: u32, mut body: Fields<'a>, interfaces: &[Interface]) -> Option<Record<'a>> {
    let (interface, ticks, captured, original);
    if kind == SIMPLE_PACKET {
        (interface, ticks, original) = (0, 0, body.u32()? as usize);
        captured = original.min(body.1.len());
    } else {
        interface = match kind {
            OBSOLETE_PACKET => body.u16().zip(body.u16()).map(|(id, _drops)| id.into())?,
            _ => body.u32()?,
        };
        ticks = u128::from(body.u32()?) << 32 | u128::from(body.u32()?);
        (captured, original) = (body.u32()? as usize, body.u32()? as usize);
    }
    let description = interfaces.get(interface as usize)?;
    Some(Record {
        at: time(description.since_epoch(ticks).unwrap_or_default()),
        interface,
        link_type: description.link_type,
        octets: body.padded(captured)?,
        is_cut: captured < original,
    })
}

impl Interface {
    fn parse(mut body: Fields<'_>) -> Option<Self> {
        let mut interface = Self {
            link_type: body.u16()?,
            ticks_a_second: 1_000_000,
            offset_seconds: 0,
        };
        let _reserved_and_snapshot_length = body.u16().zip(body.u32())?;
        while let Some((code, length)) = body.u16().zip(body.u16())
            && let Some(value) = body.padded(length.into())
        {
            match (code, value) {
                (TIME_RESOLUTION, &[resolution]) => {
                    let base: u128 = if resolution & 0x80 == 0 { 10 } else { 2 };
                    interface.ticks_a_second = base.saturating_pow((resolution & 0x7f).into());
                }
                (TIME_OFFSET, _) => {
                    interface.offset_seconds = Fields(body.0, value).i64().unwrap_or_default();
                }
                _ => {}
            }
        }
        Some(interface)
    }

    fn since_epoch(&self, ticks: u128) -> Option<Duration> {
        let nanoseconds = u64::try_from(ticks * 1_000_000_000 / self.ticks_a_second).ok()?;
        let time = Duration::from_nanos(nanoseconds);
        let seconds = time.as_secs().checked_add_signed(self.offset_seconds)?;
        Some(Duration::new(seconds, time.subsec_nanos()))
    }
}

/// What is left of a block, in the byte order of its section.
struct Fields<'a>(Endianness, &'a [u8]);

impl<'a> Fields<'a> {
    fn u16(&mut self) -> Option<u16> {
        self.take(number::u16(self.0))
    }

    fn u32(&mut self) -> Option<u32> {
        self.take(number::u32(self.0))
    }

    fn i64(&mut self) -> Option<i64> {
        self.take(number::i64(self.0))
    }

    fn padded(&mut self, length: usize) -> Option<&'a [u8]> {
        let value = self.1.get(..length)?;
        self.1 = self.1.get(length.next_multiple_of(4)..).unwrap_or_default();
        Some(value)
    }

    fn take<T>(&mut self, parser: impl Fn(&'a [u8]) -> nom::IResult<&'a [u8], T, ()>) -> Option<T> {
        let value;
        (self.1, value) = parser(self.1).ok()?;
        Some(value)
    }
}
