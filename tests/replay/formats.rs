//! What is read, and what is said of the rest.

use super::captures::{RESTRICTED_IAM, block, every_format, ipv4, pcapng};
use super::*;

#[test]
fn every_format_gives_the_same_message_once() {
    for (name, capture) in every_format() {
        let bench = Bench::new(RELAY, &capture);
        let report = bench.report("--output out.pcap");
        assert_eq!(report["messages"]["total"], 1, "{name}: {report}");
        assert_eq!(column(&report["unreadable"], "what"), [""; 0], "{name}");
        let expected = format!("0210 0028 0000044c 000004b0 05020001 {WITHHELD_IAM}");
        assert_eq!(occurrences(&bench.written(), &expected), 1, "{name}");
        assert_eq!(occurrences(&bench.written(), SECRET), 0, "{name}");
        assert_eq!(
            bench.written()[24..32],
            octets("00f15365 00000000"),
            "{name}"
        );
    }
}

#[test]
fn every_kind_of_pcapng_record_is_a_frame() {
    let ip = capture_of(&[(FROM_HOME, NATIONAL, RESTRICTED_IAM)]).split_off(40);
    let length = u32::try_from(ip.len()).unwrap();
    let with_packet = |kind, fields: &[u32]| {
        let fields = fields.iter().flat_map(|field| field.to_le_bytes());
        block(
            u32::to_le_bytes,
            kind,
            &fields.chain(ip.clone()).collect::<Vec<_>>(),
        )
    };
    let capture = [
        block(
            u32::to_le_bytes,
            0x0a0d_0d0a,
            &octets("4d3c2b1a 01000000 ffffffff ffffffff"),
        ),
        block(u32::to_le_bytes, 1, &octets("6500 0000 00000000")),
        block(u32::to_le_bytes, 0x0bad, &[0; 4]),
        with_packet(3, &[length]),
        with_packet(2, &[5 << 16, 0, 0, length, length]),
        with_packet(6, &[1, 0, 0, length, length]),
    ];
    let text = Bench::new(RELAY, &capture.concat()).text("");
    assert_says(&text, "1 ISUP message in 4 frames");
    assert_says(&text, "duplicate SCTP chunk (frame 3)");
    assert_says(&text, "a damaged pcapng packet block (frame 4)");
}

#[test]
fn what_cannot_be_read_is_named_and_stays_out_of_the_output() {
    let message = m3ua(FROM_HOME, NATIONAL, RESTRICTED_IAM);
    let carried = |flags, message: &[u8]| packet(&data_chunk(flags, 1, 3, message));
    let whole = carried(3, &message);
    let draft = octets(&format!(
        "01000101 00000030 0002 0026 85 b0041311 {RESTRICTED_IAM} 0000"
    ));
    let overlong = RESTRICTED_IAM.replace("0a 07", "0a 27");
    let tcp = octets("0b59 0b59 00000001 00000001 5018 ffff 0000 0000");
    let mut interleaved = data_chunk(3, 1, 3, &message);
    interleaved[0] = 64;
    for (link_type, frame, reason) in [
        (147, whole.clone(), "link type 147"),
        (
            RAW_IP,
            whole[..whole.len() - 4].to_vec(),
            "an SCTP packet cut short",
        ),
        (
            RAW_IP,
            ipv4(132, 0x2000, &whole[20..]).split_at(60).0.to_vec(),
            "an IP fragment cut short",
        ),
        (
            RAW_IP,
            ipv4(132, 0x0001, &whole[20..]),
            "a fragmented IP packet with a part missing",
        ),
        (
            RAW_IP,
            carried(2, &message),
            "an SCTP fragment of a message with a part missing",
        ),
        (RAW_IP, packet(&interleaved), "I-DATA"),
        (RAW_IP, packet(&octets("0003 0000")), "a damaged SCTP chunk"),
        (
            RAW_IP,
            ipv4(6, 0, &[tcp, message.clone()].concat()),
            "over TCP",
        ),
        (
            RAW_IP,
            carried(3, &message[..message.len() - 4]),
            "message length has an impossible length",
        ),
        (RAW_IP, carried(3, &draft), "M3UA draft 6"),
        (
            RAW_IP,
            carried(3, &m3ua([1 << 20, 1], NATIONAL, RESTRICTED_IAM)),
            "ANSI",
        ),
        (
            RAW_IP,
            carried(3, &m3ua(FROM_HOME, NATIONAL, &overlong)),
            "optional parameter is cut short",
        ),
        (
            140,
            octets("80 81 09 85 b0041311 0100"),
            "a damaged MTP2 signal unit",
        ),
    ] {
        let bench = Bench::new(RELAY, &pcap(link_type, &[frame]));
        let report = bench.report("--direction in --output out.pcap");
        assert_says(&column(&report["unreadable"], "what").concat(), reason);
        assert_eq!(report["unreadable"][0]["count"], 1, "{reason}");
        assert_eq!(report["unreadable"][0]["first_frame"], 1, "{reason}");
        assert_eq!(
            bench.written().len(),
            24,
            "{reason}: more than a file header"
        );
    }
}

#[test]
fn other_traffic_is_named_and_its_kinds_are_bounded() {
    let protocols = [1].into_iter().chain(46..146);
    let frames: Vec<_> = protocols
        .map(|it| packet(&data_chunk(3, it, it, &[0])))
        .collect();
    let report = Bench::new(RELAY, &pcap(RAW_IP, &frames)).report("");
    let names = column(&report["passed_over"], "what");
    assert_eq!(names[..2], ["IUA", "SCTP payload protocol 46"]);
    assert_eq!(names[32..], ["of other kinds"]);
    assert_eq!(report["passed_over"][32]["count"], 101 - 32);
}

#[test]
fn a_long_signal_unit_loses_its_check_bits_and_nothing_else() {
    let isup = format!("0100 09 01 f4 40 {} 00", "aa".repeat(64));
    let unit = format!("80 81 3f 85 b0041311 {isup}");
    for check_bits in ["", "5b56"] {
        let bench = Bench::new(
            &RELAY.replace("boundary =", "pass_parameters = [0xf4]\nboundary ="),
            &pcap(140, &[octets(&format!("{unit} {check_bits}"))]),
        );
        assert_eq!(bench.report("-o out.pcap")["messages"]["unchanged"], 1);
        assert_eq!(occurrences(&bench.written(), &isup), 1);
    }
}

#[test]
fn a_signal_unit_whose_number_has_come_round_is_no_retransmission() {
    let rlc = |number: u8| {
        octets(&format!(
            "80 {:02x} 09 85 b0041311 0100 10 00",
            number % 128
        ))
    };
    let frames: Vec<_> = (0..200).chain(198..200).map(rlc).collect();
    let report = Bench::new(RELAY, &pcap(140, &frames)).report("");
    assert_eq!(report["messages"]["total"], 200);
    assert_eq!(report["passed_over"][0]["count"], 2);
}

#[test]
fn a_damaged_file_is_reported_as_far_as_it_goes_and_fails() {
    let whole = capture_of(&[(FROM_HOME, NATIONAL, RESTRICTED_IAM); 2]);
    let first = capture_of(&[(FROM_HOME, NATIONAL, RESTRICTED_IAM)]);
    let section = pcapng(u32::to_le_bytes, &first[40..]);
    let interface = block(u32::to_le_bytes, 1, &[0; 8]);
    for (capture, reason) in [
        (
            whole[..whole.len() - 9].to_vec(),
            "in the middle of a record",
        ),
        (
            [first, vec![0xff; 2 << 20]].concat(),
            "claims to be over 1 MiB",
        ),
        ([&section[..], &[1; 40]].concat(), "a block is damaged"),
        (
            [section, interface.repeat(60_000)].concat(),
            "too many interfaces",
        ),
    ] {
        let bench = Bench::new(RELAY, &capture);
        let output = bench.run("in.pcap --output out.pcap");
        assert_eq!(output.status.code(), Some(1));
        assert_says(
            &String::from_utf8_lossy(&output.stdout),
            "1 ISUP message in 1 frame",
        );
        assert_says(&String::from_utf8_lossy(&output.stderr), reason);
        assert_eq!(occurrences(&bench.written(), WITHHELD_IAM), 1);
    }
}
