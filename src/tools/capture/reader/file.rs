//! The two file formats, plain or gzipped, as a sequence of records.

use std::io::{self, Read};
use std::time::Duration;

use pcap_file::pcap::{PcapReader, PcapTsResolution};

use super::record::{MAX_RECORD, Record, Stop, time};
use super::{Error, Extent, FrameNumber, Skip, gzip, pcapng};

pub fn read(
    mut input: impl Read,
    each: impl FnMut(FrameNumber, Result<Record<'_>, Skip>) -> io::Result<()>,
) -> Result<Extent, Error> {
    let magic = magic_of(&mut input)?;
    let input = magic.as_slice().chain(input);
    if !magic.starts_with(&gzip::MAGIC) {
        return read_unpacked(input, each);
    }
    let mut input = gzip::Unpacked::new(input);
    match (read_unpacked(&mut input, each), input.damage) {
        (Ok(extent), damage @ Some(_)) => Ok(Extent { damage, ..extent }),
        (Err(Error::Empty | Error::NotCapture), Some(damage)) => Err(Error::Gzip(damage)),
        (outcome, _) => outcome,
    }
}

fn magic_of(input: &mut impl Read) -> Result<Vec<u8>, Error> {
    let mut magic = Vec::new();
    input
        .take(4)
        .read_to_end(&mut magic)
        .map_err(Error::Input)?;
    Ok(magic)
}

fn read_unpacked(
    mut input: impl Read,
    each: impl FnMut(FrameNumber, Result<Record<'_>, Skip>) -> io::Result<()>,
) -> Result<Extent, Error> {
    let magic = magic_of(&mut input)?;
    let input = magic.as_slice().chain(input);
    let mut frames = Frames { count: 0, each };
    let outcome = match magic.as_slice() {
        [] => return Err(Error::Empty),
        [0x1f, 0x8b, ..] => return Err(Error::Compressed("gzip")),
        [b'B', b'Z', b'h', _] => return Err(Error::Compressed("bzip2")),
        [0x04, 0x22, 0x4d, 0x18] => return Err(Error::Compressed("lz4")),
        [0x28, 0xb5, 0x2f, 0xfd] => return Err(Error::Compressed("zstd")),
        b"\xfd7zX" => return Err(Error::Compressed("xz")),
        b"\n\r\r\n" => pcapng::read(input, |record| frames.next(record)),
        _ => frames.of_pcap(input),
    };
    let damage = match outcome {
        Ok(()) => None,
        Err(Stop::Damage(damage)) => Some(damage),
        Err(Stop::Failed(error)) => return Err(error),
    };
    Ok(Extent {
        frames: frames.count,
        damage,
    })
}

struct Frames<F> {
    count: u64,
    each: F,
}

impl<F: FnMut(FrameNumber, Result<Record<'_>, Skip>) -> io::Result<()>> Frames<F> {
    fn next(&mut self, record: Result<Record<'_>, Skip>) -> Result<(), Stop> {
        self.count += 1;
        (self.each)(FrameNumber(self.count), record)
            .map_err(|error| Stop::Failed(Error::Sink(error)))
    }

    fn of_pcap(&mut self, input: impl Read) -> Result<(), Stop> {
        let mut reader = PcapReader::with_capacity(input, MAX_RECORD).map_err(|error| {
            match Stop::from(error) {
                Stop::Damage(_) => Stop::Failed(Error::NotCapture),
                failed => failed,
            }
        })?;
        let header = reader.header();
        let fraction = match header.ts_resolution {
            PcapTsResolution::MicroSecond => Duration::from_micros,
            PcapTsResolution::NanoSecond => Duration::from_nanos,
        };
        while let Some(packet) = reader.next_raw_packet().transpose()? {
            let seconds = Duration::from_secs(packet.ts_sec.into());
            self.next(Ok(Record {
                at: time(seconds + fraction(packet.ts_frac.into())),
                interface: 0,
                link_type: link_type(header.datalink),
                octets: &packet.data,
                is_cut: packet.incl_len < packet.orig_len,
            }))?;
        }
        Ok(())
    }
}

/// The upper half of pcap's field is about check sequences.
fn link_type(link: pcap_file::DataLink) -> u16 {
    let [_, _, high, low] = u32::from(link).to_be_bytes();
    u16::from_be_bytes([high, low])
}
