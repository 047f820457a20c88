//! What a reload says and `--dry-run` foretells, and `ctl reopen`.

use std::fs;
use std::io::{Read, Write};
use std::net::TcpListener;
use std::os::unix::net::UnixStream;
use std::process::Command;

use serde_json::Value;

use crate::calls::{ALLOWED, Network};
use crate::process::{BINARY, Daemon};
use crate::records::records;
use crate::{CONFIG, assert_says, config_without};

const CHANGE: &str = "agreement.overseas.calling.send: not set -> \"none\"";

fn withholding() -> String {
    CONFIG.replace(
        "\"international\"",
        "\"international\", calling.send = 'none'",
    )
}

#[track_caller]
fn assert_no_reload(daemon: &Daemon) {
    for outcome in ["applied", "refused"] {
        let count = daemon.metric(&format!("lineid_reloads_total{{outcome=\"{outcome}\"}}"));
        assert_eq!(count, Some(0.0));
    }
}

#[test]
fn a_dry_run_names_each_key_and_changes_nothing_and_the_reload_says_the_same() {
    let daemon = Daemon::start(CONFIG);
    let network = Network::join(&daemon);
    let next = withholding()
        .replace("records.jsonl", "new.jsonl")
        .replace("0xxx", "00xx");
    daemon.configure(&(next + "log.format = 'json'\nmcid.file = 'mcid.jsonl'"));
    let forecast = daemon.ctl("reload --dry-run");
    assert_says(&forecast, "a reload would succeed: 1 agreement changed");
    assert_says(&forecast, "log.format takes effect only at the next start");
    assert!(network.relay_call(ALLOWED));
    assert!(!daemon.path("new.jsonl").exists() && !daemon.path("mcid.jsonl").exists());
    assert_eq!(daemon.metric("lineid_restart_needed"), Some(0.0));
    assert_no_reload(&daemon);

    let reply = daemon.ctl("reload");
    daemon.await_log("reloaded: ");
    assert!(!network.relay_call(ALLOWED));
    let file = daemon.path("lineid.toml").canonicalize().unwrap();
    for text in [forecast, reply, daemon.read("log")] {
        assert_says(&text, CHANGE);
        assert_says(
            &text,
            "access.office.numbers: changed (the values are not shown)",
        );
        assert_says(&text, &format!("the daemon read {}", file.display()));
        assert!(
            !text.contains("020 7946") && !text.contains("does not read"),
            "{text}"
        );
    }
    assert_says(&daemon.ctl("reload --dry-run"), "nothing changed");
}

#[test]
fn a_dry_run_is_refused_as_the_reload_would_be() {
    let daemon = Daemon::start(CONFIG);
    let network = Network::join(&daemon);
    network.call_out("80");
    let holder = TcpListener::bind("127.0.0.1:0").unwrap();
    let taken = holder.local_addr().unwrap();
    let link = format!("link.new = {{ protocol = 'm3ua', transport = 'tcp', listen = '{taken}' }}");
    let cases = [
        (2, CONFIG.replace("boundary", "boundry"), "boundry"),
        (1, config_without(&["access"]), "has calls in progress"),
        (1, CONFIG.to_owned() + &link, "link \"new\""),
        (
            1,
            CONFIG.replace("records.jsonl", "no/records.jsonl"),
            "cannot open the records",
        ),
        (
            1,
            CONFIG.to_owned() + "mcid.file = 'no/mcid.jsonl'",
            "cannot open the register",
        ),
    ];
    for (order, verdict) in [
        ("ctl reload --dry-run", "a reload would be refused"),
        ("ctl reload", "reload refused"),
    ] {
        assert_no_reload(&daemon);
        for (status, config, reason) in &cases {
            daemon.configure(config);
            let text = daemon.exits(*status, order);
            assert_says(&text, reason);
            assert_says(&text, verdict);
        }
    }
    drop(holder);
    daemon.configure(&cases[2].1);
    assert_says(&daemon.ctl("reload --dry-run"), "link.new: added");
    TcpListener::bind(taken).unwrap();
    network.hang_up();
}

#[test]
fn the_log_has_only_the_first_of_many_changes() {
    let daemon = Daemon::start(CONFIG);
    let added = (0..150).map(|it| format!("agreement.a{it}.boundary = 'national'\n"));
    let reply = daemon.reload(&(CONFIG.to_owned() + &String::from_iter(added)));
    daemon.await_log("the first 100 of 150 changes");
    let count = |text: &str| text.matches(": added").count();
    assert_eq!([count(&reply), count(&daemon.read("log"))], [150, 100]);
}

#[test]
fn a_reload_by_way_of_another_file_says_that_it_was_not_read() {
    let daemon = Daemon::start(CONFIG);
    fs::write(daemon.path("new.toml"), withholding()).unwrap();
    std::os::unix::fs::symlink("lineid.toml", daemon.path("same.toml")).unwrap();
    for (name, is_other) in [("new.toml", true), ("same.toml", false)] {
        let mut command = Command::new(BINARY);
        command.args(["ctl", "reload", "-c"]).arg(daemon.path(name));
        let warnings = String::from_utf8(command.output().unwrap().stderr).unwrap();
        assert_eq!(
            warnings.contains("the daemon does not read"),
            is_other,
            "{warnings}"
        );
    }
}

#[test]
fn reopening_moves_on_to_a_new_file_and_deploys_nothing() {
    let daemon = Daemon::start(CONFIG);
    let network = Network::join(&daemon);
    network.relay_call(ALLOWED);
    network.settle();
    daemon.configure(&withholding());
    fs::rename(daemon.path("records.jsonl"), daemon.path("records.jsonl.1")).unwrap();
    fs::create_dir(daemon.path("records.jsonl")).unwrap();
    assert_says(&daemon.exits(1, "ctl reopen"), "cannot open the records");
    fs::remove_dir(daemon.path("records.jsonl")).unwrap();
    assert_says(&daemon.ctl("reopen"), "reopened /");
    assert_eq!(daemon.read("records.jsonl.1").lines().count(), 1);
    assert!(network.relay_call(ALLOWED));
    records(&daemon, 1);
    assert_no_reload(&daemon);
}

#[test]
fn the_request_of_the_first_release_still_reloads() {
    let daemon = Daemon::start(CONFIG);
    daemon.configure(&withholding());
    let mut socket = UnixStream::connect(daemon.path("lineid.sock")).unwrap();
    socket.write_all(b"\"reload\"\n").unwrap();
    let mut reply = String::new();
    socket.read_to_string(&mut reply).unwrap();
    let reply: Value = reply.parse().unwrap();
    assert_says(reply["done"]["message"].as_str().unwrap(), CHANGE);
    assert!(reply["done"]["warnings"].is_array());
}

#[test]
fn with_no_option_the_variable_of_the_container_names_the_socket() {
    let daemon = Daemon::start(CONFIG);
    for arguments in ["status", "calls", "ctl reopen"] {
        let mut command = Command::new(BINARY);
        command.env("LINEID_CONTROL__SOCKET", daemon.path("lineid.sock"));
        let output = command.args(arguments.split(' ')).output().unwrap();
        assert!(output.status.success(), "{output:?}");
    }
}
