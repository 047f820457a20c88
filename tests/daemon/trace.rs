//! `lineid ctl trace`.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Stdio};

use pcap_file::pcap::PcapReader;

use crate::calls::{CALLER_CODED, Network, RESTRICTED};
use crate::process::Daemon;
use crate::{CONFIG, assert_says, contains, octets};

pub fn start(daemon: &Daemon, arguments: &str, running: u32) -> Child {
    let mut command = daemon.command(&format!("ctl trace {arguments}"));
    let trace = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn();
    daemon.await_metric("lineid_traces", running);
    trace.unwrap()
}

/// Its stdout and its stderr.
pub fn finish(trace: Child) -> (Vec<u8>, String) {
    let output = trace.wait_with_output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{said}");
    (output.stdout, said)
}

/// What follows the IPv4 header and the headers of SCTP and its DATA chunk.
fn messages(capture: &[u8]) -> Vec<Vec<u8>> {
    let mut reader = PcapReader::new(capture).unwrap();
    let next = || Some(reader.next_packet()?.unwrap().data()[20 + 12 + 16..].to_vec());
    std::iter::from_fn(next).collect()
}

#[test]
fn each_trace_has_the_messages_of_its_subject_and_no_others() {
    let mut daemon = Daemon::start(CONFIG);
    let network = Network::join(&daemon);
    let subjects = [
        "access office",
        "trunk home",
        "trunk abroad",
        "link gateway",
    ];
    let traces: Vec<_> = (1..)
        .zip(subjects)
        .map(|(count, it)| start(&daemon, it, count))
        .collect();
    assert_says(
        &daemon.exits(1, "ctl trace link stp"),
        "4 traces are running already",
    );
    daemon.await_log("a trace of access \"office\" has started");
    network.call_out("80");
    network.hang_up();
    network.relay_call(RESTRICTED);
    // A group message that starts before the access's circuits.
    network.home.send("0000 17 01 01 03");
    network.home.expect("0000 29");
    daemon.stop();

    // SETUP, the access's IAM and its ANM, the relayed IAM, GRS, and ASP Down.
    let parts = [
        "08 02 0007 05",
        "0200 01 00",
        "0200 09 00",
        "6500 01 00",
        "0000 17 01",
        "0100 0302 0000",
    ];
    let expected = [
        [true, true, true, false, true, false],
        [false, true, true, true, true, false],
        [false, false, false, true, false, false],
        [true, false, false, false, false, true],
    ];
    for ((trace, subject), expected) in traces.into_iter().zip(subjects).zip(expected) {
        let messages = messages(&finish(trace).0);
        let has = |part| messages.iter().any(|it| contains(it, &octets(part)));
        assert_eq!(parts.map(has), expected, "{subject}");
    }
}

#[test]
fn a_file_is_private_new_and_bounded() {
    let daemon = Daemon::start(CONFIG);
    let network = Network::join(&daemon);
    let trace = start(&daemon, "link stp --output t.pcap --max-size 1kB", 1);
    (0..20).for_each(|_| assert!(!network.relay_call(RESTRICTED)));
    assert_says(
        &finish(trace).1,
        "the size limit is reached; messages captured: 8",
    );
    let path = daemon.path("t.pcap");
    let capture = fs::read(&path).unwrap();
    assert!(capture.len() <= 1000);
    assert!(contains(&messages(&capture)[7], &octets(CALLER_CODED)));
    assert_eq!(
        fs::metadata(&path).unwrap().permissions().mode() & 0o777,
        0o600
    );
    daemon.await_metric("lineid_traces", 0);

    assert_says(
        &daemon.exits(1, "ctl trace link stp --output t.pcap"),
        "as a new file",
    );
    assert_eq!(fs::read(&path).unwrap(), capture);
    daemon.exits(2, "ctl trace link absent --output u.pcap");
    assert!(!daemon.path("u.pcap").exists());
    assert_says(
        &daemon.ctl("trace link stp --duration 1ms -o u.pcap"),
        "the time limit is reached",
    );
}

#[test]
fn a_reader_that_stalls_loses_messages_and_is_told_how_many() {
    const CALLS: usize = 8000;
    let daemon = Daemon::start(&crate::config_without(&["records"]));
    let network = Network::join(&daemon);
    let trace = start(&daemon, "link partner", 1);
    (0..CALLS).for_each(|_| network.offer_abroad(RESTRICTED));
    (0..CALLS).for_each(|_| drop(network.abroad.expect("6500 01")));
    daemon.reload(&crate::config_without(&[
        "link.partner",
        "trunk.abroad",
        "relay",
    ]));
    let (capture, said) = finish(trace);
    let captured = messages(&capture).len();
    assert!(captured < CALLS);
    assert_says(&said, "a reload has removed what was traced");
    assert_says(
        &said,
        &format!("captured: {captured}, left out: {}", CALLS - captured),
    );
}
