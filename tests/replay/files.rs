//! Where the capture comes from, and where the rewritten one goes.

use std::io::Write;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Stdio;

use super::captures::RESTRICTED_IAM;
use super::*;

fn one_call() -> Vec<u8> {
    capture_of(&[(FROM_HOME, NATIONAL, RESTRICTED_IAM)])
}

#[test]
fn a_pipe_gives_the_same_report_as_a_file() {
    let bench = Bench::new(RELAY, &one_call());
    let mut command = bench.command("-");
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(&one_call()).unwrap();
    let piped = child.wait_with_output().unwrap();
    assert_eq!(String::from_utf8_lossy(&piped.stdout), bench.text(""));
}

#[test]
fn the_output_is_private_and_keeps_addresses_and_routing_context() {
    let bench = Bench::new(RELAY, &one_call());
    assert_says(
        &bench.text("--output out.pcap"),
        "Wrote 1 message to out.pcap",
    );
    let mode = fs::metadata(bench.path("out.pcap"))
        .unwrap()
        .permissions()
        .mode();
    assert_eq!(mode & 0o777, 0o600);
    for kept in ["c0000201 c0000202 0b59 0b5a", "0006 0008 00000007"] {
        assert_eq!(occurrences(&bench.written(), kept), 1, "{kept}");
    }
}

#[test]
fn the_output_replaces_no_file_under_any_name() {
    let bench = Bench::new(RELAY, &one_call());
    symlink("in.pcap", bench.path("soft")).unwrap();
    fs::hard_link(bench.path("in.pcap"), bench.path("hard")).unwrap();
    for name in ["in.pcap", "./in.pcap", "soft", "hard", "lineid.toml", "-"] {
        let output = bench.run(&format!("in.pcap --output {name}"));
        assert_eq!(output.status.code(), Some(2), "{name}");
        assert_eq!(fs::read(bench.path("in.pcap")).unwrap(), one_call());
    }
}

#[test]
fn a_file_that_is_no_capture_is_named_and_leaves_no_output() {
    for (contents, name, problem) in [
        (&b""[..], "in.pcap", "in.pcap is empty"),
        (b"IAM", "in.pcap", "is not a pcap or pcapng file"),
        (RELAY.as_bytes(), "in.pcap", "is not a pcap or pcapng file"),
        (b"\x1f\x8b\x08\x00", "in.pcap", "its gzip data is cut short"),
        (b"BZh91AY", "in.pcap", "bzip2 -dc"),
        (b"", "absent.pcap", "absent.pcap cannot be read"),
        (b"", ".", ". cannot be read"),
    ] {
        let bench = Bench::new(RELAY, contents);
        let output = bench.run(&format!("{name} --output out.pcap"));
        assert_eq!(output.status.code(), Some(1));
        assert_says(&String::from_utf8_lossy(&output.stderr), problem);
        assert!(output.stdout.is_empty() && !bench.path("out.pcap").exists());
    }
}
