//! Traces of circuit groups, routed accesses and media gateways.

use std::collections::BTreeSet;

use pcap_file::pcap::PcapReader;

use super::Site;
use crate::trace::{finish, start};
use crate::{contains, octets};

/// The first line of each MGCP message, in words.
fn mgcp(capture: &[u8]) -> Vec<Vec<String>> {
    const UDP: u8 = 17;
    let mut reader = PcapReader::new(capture).unwrap();
    let packets = std::iter::from_fn(|| Some(reader.next_packet()?.unwrap().data().to_vec()));
    let words = |packet: Vec<u8>| {
        let head = str::from_utf8(&packet[20 + 8..]).unwrap().lines().next();
        head.unwrap().split(' ').map(String::from).collect()
    };
    packets
        .filter(|packet| packet[9] == UDP)
        .map(words)
        .collect()
}

#[test]
fn each_trace_has_the_mgcp_of_its_own_endpoints() {
    let mut site = Site::start();
    let subjects = [
        ("circuits east", &["east/1@mgw"][..], [true, false, true]),
        ("circuits west", &[], [false; 3]),
        ("access office", &["office/2@mgw"], [false, true, false]),
        (
            "media mgw",
            &["east/1@mgw", "office/2@mgw"],
            [false, false, true],
        ),
    ];
    let traces: Vec<_> = ((1..).zip(subjects))
        .map(|(count, (it, ..))| start(&site.daemon, it, count))
        .collect();
    site.call_out(1);
    site.hang_up(1);
    site.mgw
        .send("RSIP 7 east/*@mgw MGCP 1.0\r\nRM: graceful\r\n");
    site.mgw.await_response("200 7");
    site.daemon.stop();

    for (trace, (subject, endpoints, others)) in traces.into_iter().zip(subjects) {
        let (capture, _) = finish(trace);
        let messages = mgcp(&capture);
        let (commands, responses): (Vec<_>, Vec<_>) =
            messages.iter().partition(|it| it[0].len() == 4);
        let is_answered = |command: &[String]| responses.iter().any(|it| it[1] == command[1]);
        for verb in ["CRCX", "DLCX"] {
            let named = commands
                .iter()
                .filter(|it| it[0] == verb && is_answered(it));
            let named: BTreeSet<_> = named.map(|it| &*it[2]).collect();
            assert_eq!(Vec::from_iter(named), endpoints, "{subject}: {verb}");
        }
        // A keep-alive may have been on its way when the trace began.
        let is_asked = |response: &[String]| commands.iter().any(|it| it[1] == response[1]);
        assert!(
            responses.iter().filter(|it| !is_asked(it)).count() <= 1,
            "{subject}"
        );
        let has = |notation| contains(&capture, &octets(notation));
        let has_restart = commands.iter().any(|it| it[0] == "RSIP" && is_answered(it));
        assert_eq!(
            [has("0100 06 1614 00"), has("08 02 0007 05"), has_restart],
            others,
            "{subject}"
        );
    }
}
