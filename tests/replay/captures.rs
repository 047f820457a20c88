//! Captures built octet by octet from the specifications of their formats.

pub const RAW_IP: u16 = 101;
const ETHERNET: u16 = 1;
const SCTP: u8 = 132;

/// Q.763: an IAM on CIC 1 to +1 202 555 0100, from 020 7946 0123, restricted.
pub const RESTRICTED_IAM: &str =
    "0100 01 00 2001 0a 00 02 0a 08 8410 212055050100 0a 07 0317 0297641032 00";

pub fn octets(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).unwrap()
}

fn be16(value: usize) -> [u8; 2] {
    u16::try_from(value).unwrap().to_be_bytes()
}

fn word(value: usize) -> u32 {
    value.try_into().unwrap()
}

fn padded(mut octets: Vec<u8>) -> Vec<u8> {
    octets.resize(octets.len().next_multiple_of(4), 0);
    octets
}

/// The layout of an SCTP chunk and of a SIGTRAN parameter.
fn tagged(tag: &str, value: &[u8]) -> Vec<u8> {
    padded([&octets(tag)[..], &be16(value.len() + 4), value].concat())
}

fn sigtran(class_and_type: &str, body: &[u8]) -> Vec<u8> {
    let length = word(body.len() + 8).to_be_bytes();
    [&[1, 0][..], &octets(class_and_type), &length, body].concat()
}

/// RFC 4666 3.3.1, in routing context 7.
pub fn m3ua([origin, destination]: [u32; 2], network: u8, isup: &str) -> Vec<u8> {
    let label = [
        origin.to_be_bytes(),
        destination.to_be_bytes(),
        [5, network, 0, 1],
    ];
    let data = [label.concat(), octets(isup)].concat();
    let body = [tagged("0006", &[0, 0, 0, 7]), tagged("0210", &data)];
    sigtran("0101", &body.concat())
}

/// RFC 9260 3.3.1, on stream 1.
pub fn data_chunk(flags: u8, tsn: u32, protocol: u32, payload: &[u8]) -> Vec<u8> {
    let header = [tsn.to_be_bytes(), [0, 1, 0, 0], protocol.to_be_bytes()].concat();
    tagged(&format!("00{flags:02x}"), &[&header[..], payload].concat())
}

fn sctp(chunks: &[u8]) -> Vec<u8> {
    let mut packet = [&octets("0b59 0b5a 0000abcd 00000000")[..], chunks].concat();
    let checksum = crc32c::crc32c(&packet).to_le_bytes();
    packet[8..12].copy_from_slice(&checksum);
    packet
}

/// RFC 791; `fragment` is the identification, the flags and the offset.
pub fn ipv4(protocol: u8, fragment: u32, payload: &[u8]) -> Vec<u8> {
    let front = [[0x45, 0], be16(payload.len() + 20)].concat();
    let back = octets(&format!("40 {protocol:02x} 0000 c0000201 c0000202"));
    [&front[..], &fragment.to_be_bytes(), &back, payload].concat()
}

fn ipv6(next_header: u8, payload: &[u8]) -> Vec<u8> {
    let host = |last| octets(&format!("20010db8 00000000 00000000 0000000{last}"));
    let front = [[0x60, 0], [0, 0], be16(payload.len()), [next_header, 64]].concat();
    [&front[..], &host(1), &host(2), payload].concat()
}

pub fn packet(chunks: &[u8]) -> Vec<u8> {
    ipv4(SCTP, 0, &sctp(chunks))
}

pub fn pcap(link_type: u16, frames: &[Vec<u8>]) -> Vec<u8> {
    pcap_in(u32::to_le_bytes, "d4c3b2a1 0200 0400", link_type, frames)
}

fn pcap_in(order: fn(u32) -> [u8; 4], magic: &str, link_type: u16, frames: &[Vec<u8>]) -> Vec<u8> {
    let mut file = octets(magic);
    file.extend([0, 0, 65535, link_type.into()].map(order).concat());
    for frame in frames {
        let length = word(frame.len());
        file.extend([1_700_000_000, 0, length, length].map(order).concat());
        file.extend(frame);
    }
    file
}

pub fn block(order: fn(u32) -> [u8; 4], kind: u32, body: &[u8]) -> Vec<u8> {
    let body = padded(body.to_vec());
    let length = order(word(body.len() + 12));
    [&order(kind)[..], &length, &body, &length].concat()
}

/// A section with two interfaces, of which the second has raw IP and the packet. Its name is in
/// Latin-1, and its clock counts 1/1024 seconds from 1,699,999,990.
pub fn pcapng(order: fn(u32) -> [u8; 4], packet: &[u8]) -> Vec<u8> {
    let is_big = order(1) == 1u32.to_be_bytes();
    let halves = |first: u32, second: u32| match is_big {
        true => order(first << 16 | second),
        false => order(second << 16 | first),
    };
    let section = [order(0x1a2b_3c4d), halves(1, 0), [0xff; 4], [0xff; 4]];
    let mut offset = [order(1_699_999_990), [0; 4]];
    offset.rotate_left(is_big.into());
    let name = [halves(2, 4), *b"r\xe9so"];
    let resolution = [halves(9, 1), [0x8a, 0, 0, 0]];
    let options = [&name[..], &resolution, &[halves(14, 8)], &offset, &[[0; 4]]].concat();
    let interface = |link: u16, options: &[[u8; 4]]| {
        let fields = [&[halves(link.into(), 0), [0; 4]], options].concat();
        block(order, 1, &fields.concat())
    };
    let length = word(packet.len());
    let header = [1, 0, 10 * 1024, length, length].map(order).concat();
    [
        block(order, 0x0a0d_0d0a, &section.concat()),
        interface(ETHERNET, &[]),
        interface(RAW_IP, &options),
        block(order, 4, &[0; 4]),
        block(order, 6, &[&header[..], packet].concat()),
    ]
    .concat()
}

/// Each holds [`RESTRICTED_IAM`] once, from 1100 to 1200 in the national network, at second
/// 1,700,000,000.
pub fn every_format() -> Vec<(&'static str, Vec<u8>)> {
    let message = m3ua([1100, 1200], 2, RESTRICTED_IAM);
    let whole = data_chunk(3, 1, 3, &message);
    let (bare, ip) = (sctp(&whole), packet(&whole));
    let behind = |header: &str, rest: &[u8]| [&octets(header)[..], rest].concat();
    let on = |link_type, header: &str, rest: &[u8]| pcap(link_type, &[behind(header, rest)]);
    let as_protocol =
        |protocol, message: &[u8]| pcap(RAW_IP, &[packet(&data_chunk(3, 1, protocol, message))]);
    let ethernet = |types: &str| format!("020000000002 020000000001 {types}");

    let udp = [
        &octets("8001 8002")[..],
        &be16(bare.len() + 8),
        &[0, 0],
        &bare,
    ]
    .concat();
    let sack = tagged("0300", &octets("00000001 00010000 0000 0000"));
    let heartbeat = data_chunk(3, 0, 3, &sigtran("0303", &[]));
    let part = |flags, tsn, range: std::ops::Range<usize>| {
        packet(&data_chunk(flags, tsn, 3, &message[range]))
    };
    let parts = [
        part(1, 1, 50..message.len()),
        part(2, u32::MAX, 0..21),
        part(0, 0, 21..50),
    ];
    let (front, back) = bare.split_at(48);
    let ipv6_part = |field: &str, part| ipv6(44, &behind(&format!("8400 {field} 00000009"), part));

    // Q.704 2.2: 1200 in the lowest 14 bits, then 1100, then the link selection 1.
    let msu = behind("85 b0041311", &octets(RESTRICTED_IAM));
    let mtp2 = behind(&format!("80 81 {:02x}", msu.len()), &msu);
    let m2ua = |tag, value: &[u8]| {
        sigtran(
            "0601",
            &[tagged("0001", &[0; 4]), tagged(tag, value)].concat(),
        )
    };
    let m2pa = sigtran("0b01", &behind("00ffffff 00000000 00", &msu));
    let big_nanoseconds = "a1b23c4d 0002 0004";

    vec![
        ("raw IP", pcap(RAW_IP, std::slice::from_ref(&ip))),
        (
            "big-endian",
            pcap_in(
                u32::to_be_bytes,
                big_nanoseconds,
                RAW_IP,
                std::slice::from_ref(&ip),
            ),
        ),
        ("pcapng", pcapng(u32::to_le_bytes, &ip)),
        (
            "two sections",
            [
                pcapng(u32::to_le_bytes, &packet(&sack)),
                pcapng(u32::to_be_bytes, &ip),
            ]
            .concat(),
        ),
        (
            "Ethernet with check bits",
            on(ETHERNET, &ethernet("0800"), &[&ip[..], &[9; 4]].concat()),
        ),
        (
            "two VLAN tags",
            on(ETHERNET, &ethernet("88a8 0001 8100 0002 0800"), &ip),
        ),
        ("IPv6", on(ETHERNET, &ethernet("86dd"), &ipv6(SCTP, &bare))),
        (
            "cooked",
            on(113, "0000 0001 0006 0200000000010000 0800", &ip),
        ),
        (
            "cooked 2",
            on(276, "0800 0000 00000002 0001 00 06 0200000000010000", &ip),
        ),
        ("BSD loopback", on(0, "02000000", &ip)),
        ("UDP", pcap(RAW_IP, &[ipv4(17, 0, &udp)])),
        (
            "IPv4 fragments",
            pcap(
                RAW_IP,
                &[ipv4(SCTP, 0x9_0006, back), ipv4(SCTP, 0x9_2000, front)],
            ),
        ),
        (
            "IPv6 fragments",
            pcap(RAW_IP, &[ipv6_part("0001", front), ipv6_part("0030", back)]),
        ),
        (
            "bundled",
            pcap(RAW_IP, &[packet(&[&sack[..], &heartbeat, &whole].concat())]),
        ),
        (
            "retransmitted",
            pcap(RAW_IP, &[ip.clone(), ipv6(SCTP, &bare)]),
        ),
        (
            "SCTP fragments",
            pcap(RAW_IP, &[&parts[..2], &parts[..], &parts[..1]].concat()),
        ),
        ("no payload protocol", as_protocol(0, &message)),
        ("swapped payload protocol", as_protocol(3 << 24, &message)),
        ("M2UA", as_protocol(2, &m2ua("0300", &msu))),
        ("M2UA for TTC", as_protocol(2, &m2ua("0301", &mtp2[2..]))),
        ("M2PA", as_protocol(5, &m2pa)),
        (
            "MTP2",
            pcap(140, &[octets("80 80 00"), mtp2.clone(), mtp2.clone()]),
        ),
        (
            "MTP2 with check bits",
            pcap(140, &[[&mtp2[..], &[9; 2]].concat()]),
        ),
        ("MTP2 pseudo-header", on(139, "01 00 0000", &mtp2)),
        (
            "MTP2 annex A",
            on(
                139,
                &format!("01 01 0000 0080 0181 {:02x}00", msu.len()),
                &msu,
            ),
        ),
        ("MTP3", on(141, "", &msu)),
    ]
}
