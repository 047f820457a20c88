//! The probes, the size of the metrics, and the limits of HTTP.

use std::fmt::Write as _;
use std::io::{Read, Write};

use crate::calls::Network;
use crate::process::Daemon;
use crate::{CONFIG, assert_says};

#[test]
fn health_is_the_engine_and_readiness_the_links() {
    let daemon = Daemon::start(CONFIG);
    assert_says(&daemon.get("/healthz"), "200 OK");
    assert_says(&daemon.get("/readyz"), "503 Service Unavailable");
    let _network = Network::join(&daemon);
    assert_says(&daemon.get("/readyz?probe"), "200 OK");
    assert_says(&daemon.get("/lineid.toml"), "404 Not Found");
    assert_says(
        &daemon.http("POST / HTTP/1.1\r\n\r\n"),
        "405 Method Not Allowed",
    );
    assert!(daemon.http("HEAD / HTTP/1.1\r\n\r\n").ends_with("\r\n\r\n"));
}

#[test]
fn no_client_can_keep_a_probe_out() {
    let daemon = Daemon::start(CONFIG);
    let long = format!("GET / HTTP/1.1\r\nCookie: {}\r\n\r\n", "x".repeat(40_000));
    assert_says(&daemon.http(&long), "431 Request Header Fields Too Large");
    assert_says(&daemon.http("\u{1}\r\n\r\n"), "400 Bad Request");
    let mut unfinished: Vec<_> = (0..100).map(|_| daemon.connect_http()).collect();
    let newest = unfinished.last_mut().unwrap();
    newest.write_all(b"GET / HTTP/1.1\r\n").unwrap();
    assert_says(&daemon.get("/healthz"), "200 OK");
    for mut stream in unfinished {
        stream
            .read_to_end(&mut Vec::new())
            .expect("the daemon closes it");
    }
}

#[test]
fn many_accesses_are_summed_by_trunk() {
    let daemon = Daemon::start(CONFIG);
    let _network = Network::join(&daemon);
    let mut config = CONFIG.to_owned();
    for number in 2..=201 {
        let cic = 200 + 2 * number;
        let keys =
            "link = 'gateway', trunk = 'home', line = 'bri', default_number = '020 7946 0000'";
        writeln!(
            config,
            "access.a{number} = {{ {keys}, interface = {number}, first_cic = {cic} }}"
        )
        .unwrap();
    }
    assert_says(&daemon.reload(&config), "200 accesses added");
    daemon.await_metric(
        r#"lineid_data_links{access="",state="up",trunk="home"}"#,
        201,
    );
    let metrics = daemon.get("/metrics");
    assert_eq!(
        metrics.matches("access=\"").count(),
        metrics.matches("access=\"\"").count()
    );
}

#[test]
fn the_log_can_be_json() {
    let mut daemon = Daemon::start(&format!("{CONFIG}log.format = 'json'"));
    daemon.stop();
    let log = daemon.read("log");
    let lines: Vec<serde_json::Value> = log.lines().map(|it| it.parse().unwrap()).collect();
    assert!(
        lines
            .iter()
            .any(|line| line["link"] == "stp" && line["level"] == "INFO")
    );
    assert_eq!(lines.last().unwrap()["message"], "stopped");
}
