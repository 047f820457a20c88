//! Past each stated limit there is a clear refusal, with memory and processor time capped.

use std::net::TcpStream;
use std::process::Command;

use crate::calls::{ALLOWED, Network};
use crate::process::{BINARY, Daemon};
use crate::{CONFIG, assert_says, octets};

/// 512 MiB of data and 30 seconds.
fn capped(daemon: &Daemon, arguments: &str) -> Command {
    let mut command = Command::new("sh");
    command.args([
        "-c",
        r#"ulimit -d 524288 && ulimit -t 30 && exec "$@""#,
        "sh",
        BINARY,
    ]);
    command
        .args(arguments.split(' '))
        .current_dir(daemon.path(""));
    command
}

fn start() -> (Daemon, Network) {
    let mut daemon = Daemon::prepare(CONFIG);
    daemon.run_as(capped(&daemon, "run --config lineid.toml"));
    let network = Network::join(&daemon);
    (daemon, network)
}

#[test]
fn a_message_of_thousands_of_parameters_is_counted_and_harms_no_call() {
    let (daemon, network) = start();
    network.call_out(ALLOWED);
    let answer = [octets("0200 09 01"), octets("f4 00").repeat(8000)].concat();
    let information = [octets("08 02 0007 7b"), vec![0xa0; 16_000]].concat();
    for _ in 0..500 {
        network.home.sender.send(&answer);
        network.user.sender.send(&information);
    }
    for access in ["", "office"] {
        let labels = format!(r#"access="{access}",link="",reason="oversize",trunk="home""#);
        daemon.await_metric(&format!("lineid_discarded_messages_total{{{labels}}}"), 500);
    }
    network.hang_up();
    assert!(daemon.read("log").lines().count() < 200);
}

#[test]
fn a_message_that_is_too_long_closes_only_its_own_association() {
    let (daemon, network) = start();
    network.call_out(ALLOWED);
    network.abroad.sender.send(&[0; 20_000]);
    daemon.await_log("outside 8 to 16384");
    network.hang_up();
}

#[test]
fn a_listener_refuses_associations_past_its_limit_and_keeps_those_it_has() {
    let (daemon, network) = start();
    let address = daemon.address_of("stp");
    let _idle: Vec<_> = (0..70)
        .map(|_| TcpStream::connect(address).unwrap())
        .collect();
    daemon.await_log("already has 64 associations");
    network.call_out(ALLOWED);
}

#[test]
fn a_request_that_is_too_long_is_refused() {
    let (daemon, _network) = start();
    let response = daemon.http(&format!(
        "GET / HTTP/1.1\r\nX: {}\r\n\r\n",
        "x".repeat(4_000_000)
    ));
    assert!(!response.contains("200 OK"));
    assert_says(&daemon.get("/healthz"), "200 OK");
}

#[test]
fn a_file_without_end_and_too_many_accesses_are_refused() {
    let accesses: String = (0..=16_384)
        .map(|number| format!("[access.a{number}]\n"))
        .collect();
    let daemon = Daemon::prepare(&format!("{CONFIG}{accesses}").replace("access.office", "# "));
    for (path, phrase) in [("/dev/zero", "64 MB"), ("lineid.toml", "16384")] {
        let output = capped(&daemon, &format!("check --config {path}"))
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert_says(&String::from_utf8_lossy(&output.stderr), phrase);
    }
}
