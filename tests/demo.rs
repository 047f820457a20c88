//! The demo, run as a user would.
#![cfg(test)]

use std::process::{Command, Output};

fn lineid(arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_lineid"))
        .args(arguments)
        .output()
        .unwrap()
}

#[test]
fn the_demo_carries_its_calls_over_each_unprivileged_transport() {
    for transport in ["sctp-udp", "tcp"] {
        let output = lineid(&["demo", "--transport", transport]);
        let text = String::from_utf8(output.stdout).unwrap();
        assert!(
            output.status.success(),
            "{text}{}",
            String::from_utf8_lossy(&output.stderr)
        );
        assert_eq!(text.matches("   as expected: ").count(), 9);
        assert_eq!(text.matches("called: 999, subscriber number").count(), 2);
        assert!(
            text.contains("calling: +441632960001, network provided; +448081570123, not screened")
        );
        assert!(text.contains("rule withheld_restricted: "));
        let (wired, routed) = text.split_once("\n9. ").unwrap();
        assert!(!wired.contains("CRCX") && !text.contains("AUEP"));
        for command in [
            "CRCX clinic/1 recvonly",
            "CRCX pharmacy/1 sendrecv",
            "MDCX clinic/1 sendrecv",
            "DLCX clinic/1",
            "DLCX pharmacy/1",
        ] {
            assert!(routed.contains(command), "no {command} in {routed}");
        }
    }
}

#[test]
fn a_capture_that_cannot_be_written_fails_the_demo() {
    let output = lineid(&["demo", "--pcap", "/nonexistent/demo.pcap"]);
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("/nonexistent/demo.pcap"));
}
