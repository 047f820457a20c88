//! The control socket, and `status`.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::process::Command;

use serde_json::json;

use crate::calls::{Network, RESTRICTED};
use crate::process::{BINARY, Daemon};
use crate::{CONFIG, assert_says, config_without};

#[test]
fn status_shows_links_circuits_and_rules() {
    let daemon = Daemon::start(CONFIG);
    assert_eq!(daemon.status()["state"], "not_ready");
    let network = Network::join(&daemon);
    network.call_out("80");
    network.relay_call(RESTRICTED);

    let status = daemon.status();
    assert_eq!(status["state"], "ready");
    assert_eq!(status["call_attempts"], 2);
    assert_eq!(status["accesses"][0]["channels"]["busy"], json!([2]));
    assert_eq!(status["relays"][0]["circuits"], 31);
    let rules = status["agreements"][0]["rules"].as_array().unwrap();
    assert!(
        rules
            .iter()
            .any(|it| it["party"] == "calling" && it["count"] == 1)
    );
    let table = daemon.exits(0, "status");
    assert_says(&table, "office  e1    home   up         1 busy, 29 idle\n");
    assert_says(&table, "gateway  iua       asp   active  127.0.0.1:");
}

#[test]
fn the_socket_is_for_owner_and_group_whatever_the_umask_and_goes_with_the_daemon() {
    for umask in ["000", "077"] {
        let mut daemon = Daemon::prepare(CONFIG);
        let mut shell = Command::new("sh");
        let script = format!("umask {umask}; exec \"$0\" run --config lineid.toml");
        shell
            .args(["-c", &script, BINARY])
            .env_remove("NOTIFY_SOCKET");
        daemon.run_as(shell);
        let socket = daemon.path("lineid.sock");
        assert_eq!(
            fs::metadata(&socket).unwrap().permissions().mode() & 0o777,
            0o660
        );
        daemon.stop();
        assert!(!socket.exists());
        assert_says(&daemon.exits(1, "status"), "is `lineid run` running");
    }
}

#[test]
fn a_stale_socket_is_replaced_and_nothing_else_is() {
    let mut daemon = Daemon::start(CONFIG);
    assert_says(&daemon.exits(1, "run"), "another process is using it");
    daemon.exits(0, "status");
    daemon.kill();
    let socket = daemon.path("lineid.sock");
    assert!(socket.exists());
    daemon.run();
    daemon.exits(0, "status");
    daemon.stop();

    let _other_program = UnixListener::bind(&socket).unwrap();
    assert_says(&daemon.exits(1, "run"), "another process is using it");
    fs::remove_file(&socket).unwrap();
    fs::write(&socket, "notes").unwrap();
    assert_says(&daemon.exits(1, "run"), "is not a socket");
    assert_eq!(daemon.read("lineid.sock"), "notes");
}

#[test]
fn bad_and_idle_clients_keep_nobody_out() {
    let daemon = Daemon::start(CONFIG);
    let connect = || UnixStream::connect(daemon.path("lineid.sock")).unwrap();
    let _idle: Vec<_> = (0..50).map(|_| connect()).collect();
    let endless = "x".repeat(5000);
    for (request, reason) in [
        (&*endless, "at most 4096 bytes"),
        ("hello\n", "does not know"),
    ] {
        let (mut stream, mut reply) = (connect(), String::new());
        stream.write_all(request.as_bytes()).unwrap();
        BufReader::new(stream).read_line(&mut reply).unwrap();
        assert_says(&reply, reason);
    }
    daemon.exits(0, "status");
}

#[test]
fn a_wrong_order_is_answered_with_its_cure() {
    let daemon = Daemon::start(CONFIG);
    let refusal = |order| daemon.exits(2, order);
    assert_says(
        &refusal("ctl reset access ofice"),
        "did you mean \"office\"?",
    );
    assert_says(&refusal("ctl block link office"), "there is no link");
    let stray = refusal("ctl block access office --channels 15-17");
    assert_says(&stray, "no B-channel 16; it has channels 1-15,17-31");
    assert!(!daemon.path("lineid.state").exists());

    daemon.configure(&config_without(&["control"]));
    assert_says(&refusal("status"), "names no control socket");
    daemon.exits(0, "status --socket lineid.sock");
}
