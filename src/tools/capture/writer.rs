//! Writes messages as a pcap file, each in an SCTP or UDP packet made up for it.

use std::fs::File;
use std::io;
use std::net::{IpAddr, Ipv6Addr, SocketAddr};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::time::SystemTime;

use bytes::BufMut;
use etherparse::{IpNumber, Ipv4Header, Ipv6Header, UdpHeader};
use rustc_hash::FxHashMap;

use crate::wire::mgcp::CALL_AGENT_PORT;
use crate::wire::sctp::{PayloadProtocol, Stream};

const MICROSECOND_MAGIC: u32 = 0xa1b2_c3d4;
const SNAPSHOT_LENGTH: u32 = 262_144;
const LINK_TYPE_RAW_IP: u32 = 101;
const HOP_LIMIT: u8 = 64;
const COMMON_HEADER_LEN: usize = 12;
const DATA_HEADER_LEN: usize = 16;
/// The type of a DATA chunk, and the flags of one that is a whole message.
const WHOLE_DATA: [u8; 2] = [0, 0b11];
/// RFC 3435 3.5.
const MGCP_PORTS: [u16; 2] = [2427, CALL_AGENT_PORT];
const MAX_STREAMS: usize = 16 * 1024;

/// One message, as one end sent it.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub at: SystemTime,
    pub from: SocketAddr,
    pub to: SocketAddr,
    pub protocol: PayloadProtocol,
    pub stream: Stream,
    pub octets: &'a [u8],
}

type Flow = (SocketAddr, SocketAddr);

/// For a capture with real numbers: a new file, which only its owner can read.
pub fn create_private(path: &Path) -> io::Result<File> {
    File::options()
        .write(true)
        .create_new(true)
        .mode(0o600)
        .open(path)
}

pub struct Writer<W> {
    out: W,
    next_tsn: FxHashMap<Flow, u32>,
    next_in_stream: FxHashMap<(Flow, u16), u16>,
    frames: u32,
    record: Vec<u8>,
}

impl<W: io::Write> Writer<W> {
    /// Writes the file header.
    pub fn new(mut out: W) -> io::Result<Self> {
        let mut record = Vec::new();
        record.put_u32_le(MICROSECOND_MAGIC);
        record.put_u16_le(2);
        record.put_u16_le(4);
        record.put_u64_le(0);
        record.put_u32_le(SNAPSHOT_LENGTH);
        record.put_u32_le(LINK_TYPE_RAW_IP);
        out.write_all(&record)?;
        Ok(Self {
            out,
            next_tsn: FxHashMap::default(),
            next_in_stream: FxHashMap::default(),
            frames: 0,
            record,
        })
    }

    /// Gives the number of octets written, all in one call to the underlying writer.
    pub fn write(&mut self, frame: &Frame<'_>) -> io::Result<usize> {
        let chunk_len = DATA_HEADER_LEN + frame.octets.len();
        let sctp_len = COMMON_HEADER_LEN + chunk_len.next_multiple_of(4);
        let chunk_len = u16::try_from(chunk_len).map_err(too_long)?;
        let sctp_len = u16::try_from(sctp_len).map_err(too_long)?;
        let ip_header = ip_header(frame.from.ip(), frame.to.ip(), IpNumber::SCTP, sctp_len)?;
        let (tsn, in_stream) = self.number(frame);
        self.begin_record(frame.at, &ip_header, sctp_len)?;

        let record = &mut self.record;
        let sctp = record.len();
        record.put_u16(frame.from.port());
        record.put_u16(frame.to.port());
        record.put_u32(verification_tag(frame));
        record.put_u32(0);
        record.put_slice(&WHOLE_DATA);
        record.put_u16(chunk_len);
        record.put_u32(tsn);
        record.put_u16(frame.stream.0);
        record.put_u16(in_stream);
        record.put_u32(frame.protocol.0);
        record.put_slice(frame.octets);
        record.resize(sctp + usize::from(sctp_len), 0);
        let checksum = crc32c::crc32c(&record[sctp..]);
        record[sctp + 8..sctp + COMMON_HEADER_LEN].copy_from_slice(&checksum.to_le_bytes());

        self.out.write_all(record)?;
        Ok(record.len())
    }

    /// Wireshark knows MGCP only by its ports. Where neither end has one of them, the end with the
    /// higher port is given the call agent's.
    pub fn write_mgcp(
        &mut self,
        at: SystemTime,
        (from, to): Flow,
        octets: &[u8],
    ) -> io::Result<usize> {
        let mut ports = [from.port(), to.port()];
        if !ports.iter().any(|it| MGCP_PORTS.contains(it)) {
            ports[usize::from(to.port() > from.port())] = CALL_AGENT_PORT;
        }
        let length = u16::try_from(UdpHeader::LEN + octets.len()).map_err(too_long)?;
        let ip_header = ip_header(from.ip(), to.ip(), IpNumber::UDP, length)?;
        let mut header = UdpHeader {
            source_port: ports[0],
            destination_port: ports[1],
            length,
            checksum: 0,
        };
        let checksum = match (from.ip().to_canonical(), to.ip().to_canonical()) {
            (IpAddr::V4(from), IpAddr::V4(to)) => {
                header.calc_checksum_ipv4_raw(from.octets(), to.octets(), octets)
            }
            (from, to) => {
                header.calc_checksum_ipv6_raw(as_ipv6(from).octets(), as_ipv6(to).octets(), octets)
            }
        };
        header.checksum = checksum.map_err(too_long)?;
        self.begin_record(at, &ip_header, length)?;
        self.record.put_slice(&header.to_bytes());
        self.record.put_slice(octets);
        self.out.write_all(&self.record)?;
        Ok(self.record.len())
    }

    fn begin_record(
        &mut self,
        at: SystemTime,
        ip_header: &[u8],
        payload_len: u16,
    ) -> io::Result<()> {
        let packet_len = u32::try_from(ip_header.len()).map_err(too_long)? + u32::from(payload_len);
        let since_epoch = at
            .duration_since(SystemTime::UNIX_EPOCH)
            .unwrap_or_default();
        let record = &mut self.record;
        record.clear();
        record.put_u32_le(u32::try_from(since_epoch.as_secs()).unwrap_or(u32::MAX));
        record.put_u32_le(since_epoch.subsec_micros());
        record.put_u32_le(packet_len);
        record.put_u32_le(packet_len);
        record.put_slice(ip_header);
        Ok(())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    fn number(&mut self, frame: &Frame<'_>) -> (u32, u16) {
        if self.next_in_stream.len() >= MAX_STREAMS {
            self.next_in_stream.clear();
            self.next_tsn.clear();
        }
        let flow = (frame.from, frame.to);
        // A flow starts at the count of all frames, so one that was forgotten repeats no TSN.
        let tsn = self.next_tsn.entry(flow).or_insert(self.frames);
        let in_stream = self.next_in_stream.entry((flow, frame.stream.0));
        let in_stream = in_stream.or_default();
        let numbers = (*tsn, *in_stream);
        *tsn = tsn.wrapping_add(1);
        *in_stream = in_stream.wrapping_add(1);
        self.frames = self.frames.wrapping_add(1);
        numbers
    }
}

/// Wireshark tells flows apart by ports and tag, not by address. Zero is kept for INIT.
fn verification_tag(frame: &Frame<'_>) -> u32 {
    [frame.from, frame.to]
        .iter()
        .fold(0, |sum, end| {
            let sum = crc32c::crc32c_append(sum, &as_ipv6(end.ip()).octets());
            crc32c::crc32c_append(sum, &end.port().to_be_bytes())
        })
        .max(1)
}

fn ip_header(
    from: IpAddr,
    to: IpAddr,
    protocol: IpNumber,
    payload_length: u16,
) -> io::Result<Vec<u8>> {
    if let (IpAddr::V4(from), IpAddr::V4(to)) = (from.to_canonical(), to.to_canonical()) {
        let (from, to) = (from.octets(), to.octets());
        let mut header =
            Ipv4Header::new(payload_length, HOP_LIMIT, protocol, from, to).map_err(too_long)?;
        header.header_checksum = header.calc_header_checksum();
        return Ok(header.to_bytes().to_vec());
    }
    let header = Ipv6Header {
        payload_length,
        next_header: protocol,
        hop_limit: HOP_LIMIT,
        source: as_ipv6(from).octets(),
        destination: as_ipv6(to).octets(),
        ..Ipv6Header::default()
    };
    Ok(header.to_bytes().to_vec())
}

fn as_ipv6(address: IpAddr) -> Ipv6Addr {
    match address {
        IpAddr::V4(address) => address.to_ipv6_mapped(),
        IpAddr::V6(address) => address,
    }
}

fn too_long<E>(_: E) -> io::Error {
    io::Error::new(
        io::ErrorKind::InvalidInput,
        "the message is too long for one IP packet",
    )
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::wire::octets;

    const ASP_UP: [u8; 8] = [1, 0, 3, 1, 0, 0, 0, 8];

    fn frame(from: &str, to: &str) -> Frame<'static> {
        Frame {
            at: SystemTime::UNIX_EPOCH + Duration::from_micros(1_000_002),
            from: from.parse().unwrap(),
            to: to.parse().unwrap(),
            protocol: PayloadProtocol::M3UA,
            stream: Stream(1),
            octets: &ASP_UP,
        }
    }

    #[test]
    fn a_frame_is_one_data_chunk_and_each_flow_counts_for_itself() {
        let there = frame("192.0.2.1:2905", "192.0.2.2:2906");
        let back = frame("192.0.2.2:2906", "192.0.2.1:2905");
        let mut writer = Writer::new(Vec::new()).unwrap();
        for frame in [there, back, there] {
            assert_eq!(writer.write(&frame).unwrap(), 72);
        }
        let last = &writer.out[24 + 2 * 72..];
        let front = "01000000 02000000 38000000 38000000
            4500 0038 0000 4000 40 84 b63e c0000201 c0000202 0b59 0b5a";
        assert_eq!(last[..40], octets(front));
        let chunk = "00 03 0018 00000001 0001 0001 00000003 01000301 00000008";
        assert_eq!(last[48..], octets(chunk));
    }

    #[test]
    fn mixed_families_are_written_as_ipv6() {
        let mut writer = Writer::new(Vec::new()).unwrap();
        let mixed = frame("192.0.2.1:2905", "[2001:db8::2]:2905");
        writer.write(&mixed).unwrap();
        let header = "60000000 0024 84 40 00000000 00000000 0000ffff c0000201";
        assert_eq!(writer.out[40..64], octets(header));
    }

    #[test]
    fn mgcp_keeps_its_ports_if_wireshark_knows_one_of_them() {
        let flows = [
            ([40_000, 2427], [40_000, 2427]),
            ([40_000, 5000], [2727, 5000]),
            ([5000, 40_000], [5000, 2727]),
        ];
        for (real, written) in flows {
            let [from, to] = real.map(|port| SocketAddr::from(([192, 0, 2, 1], port)));
            let mut writer = Writer::new(Vec::new()).unwrap();
            let length = writer.write_mgcp(SystemTime::UNIX_EPOCH, (from, to), b"200 1\r\n");
            assert_eq!(length.unwrap(), 16 + 20 + 8 + 7);
            let (header, payload) = UdpHeader::from_slice(&writer.out[24 + 16 + 20..]).unwrap();
            assert_eq!([header.source_port, header.destination_port], written);
            assert_eq!((header.length, payload), (15, &b"200 1\r\n"[..]));
        }
    }

    #[test]
    fn a_forgotten_flow_repeats_no_tsn() {
        let mut writer = Writer::new(io::sink()).unwrap();
        let mut frame = frame("192.0.2.1:2905", "192.0.2.2:2905");
        for stream in 0..20_000 {
            frame.stream = Stream(stream);
            assert_eq!(writer.number(&frame), (stream.into(), 0));
        }
        assert!(writer.next_in_stream.len() <= MAX_STREAMS);
    }
}
