//! `lineid calls`: the calls that are up, and what a search finds.

mod files;
mod secrecy;

use std::collections::BTreeSet;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::calls::{ALLOWED, CALLER, Network};
use crate::process::Daemon;
use crate::records::records;
use crate::{CONFIG, assert_says, config_without, eventually, load};

#[track_caller]
pub fn found(daemon: &Daemon, arguments: &str) -> Vec<Value> {
    let mut command = daemon.command(&format!("calls --json {arguments}"));
    let output = command.output().unwrap();
    assert!(output.status.success(), "{output:?}");
    let text = String::from_utf8(output.stdout).unwrap();
    text.lines().map(|line| line.parse().unwrap()).collect()
}

/// A record as docs/operations.md gives it: a call from the exchange, which finds the office busy.
fn record(day: u8, decisions: &[&Value]) -> Value {
    json!({
        "version": 1, "type": "access_call", "began": format!("2024-03-{day:02}T10:00:00.000Z"),
        "answered": null, "ended": format!("2024-03-{day:02}T10:05:00.000Z"), "access": "office",
        "trunk": "home", "channel": day, "cic": day, "direction": "incoming",
        "outcome": "unanswered", "cause": 17, "called": "2079460999", "decisions": decisions,
        "decisions_omitted": 0,
    })
}

fn decision(party: &str, digits: &str, presentation: &str) -> Value {
    let identity = json!({
        "number": {
            "digits": digits, "nature": "national", "plan": "e164", "presentation": presentation,
            "screening": "passed", "incomplete": false,
        },
        "additional_number": null, "has_subaddress": false,
    });
    json!({
        "party": party, "step": "deliver", "agreement": null, "message": null,
        "in": identity, "out": identity, "rules": [],
    })
}

#[test]
fn a_call_is_listed_while_it_is_up_and_found_afterwards() {
    let mut daemon = Daemon::start(CONFIG);
    let network = Network::join(&daemon);
    assert_eq!(daemon.exits(0, "calls"), "0 calls up\n");
    network.call_out("80");
    let table = daemon.exits(0, "calls");
    assert_says(&table, "1 call up\n");
    let row = "access office channel 2  trunk home CIC 2  2079460123  01632960001\n";
    assert_says(&table, row);
    let up = &found(&daemon, "--number +442079460123")[0];
    assert_eq!([&up["up"], &up["cause"]], [&json!(true), &Value::Null]);
    assert!(up["answered"].is_string() && up["ended"].is_null());
    assert!(found(&daemon, "--cic 3").is_empty());

    network.hang_up();
    assert!(network.relay_call(ALLOWED));
    records(&daemon, 2);
    assert!(found(&daemon, "").is_empty());
    daemon.stop();
    let text = daemon.exits(0, "calls --number 020-7946-0123");
    for phrase in [
        "from access office channel 2 to trunk home CIC 2\n",
        "cause 16 (normal clearing)\n",
        "calling party, screened\n",
        "verified: the number is one of the user's own [Q.951 3.5.2.1.1.2]\n",
        "relay transit to trunk abroad CIC 101\n",
        "calling party, exported in IAM by agreement overseas\n",
        "Calls found: 0 in progress, and 2 in 1 file of records.\n",
        "only the records are searched",
    ] {
        assert_says(&text, phrase);
    }
    for (search, count) in [
        ("--number +441632960001", 1),
        ("--number +12079460123", 0),
        ("--access office", 1),
        ("--access shop", 0),
        ("--trunk abroad --cic 101", 1),
        ("--trunk abroad --cic 2", 0),
        ("--since 1h", 2),
        ("--until 1h", 0),
    ] {
        assert_eq!(found(&daemon, search).len(), count, "{search}");
    }
    assert_says(&daemon.exits(1, "calls"), "cannot reach");
}

#[test]
fn without_records_an_answered_call_shows_no_number() {
    let daemon = Daemon::start(&config_without(&["records"]));
    let network = Network::join(&daemon);
    network.dial("80");
    network.home.expect("0200 01");
    assert_says(&daemon.exits(0, "calls"), "being set up");
    assert_eq!(found(&daemon, "")[0]["called"], "01632960001");
    network.home.send("0200 07 1614 00");
    network.user.expect("08 02 8007 07");
    let text = daemon.exits(0, "calls");
    assert_says(&text, "began while [records] was not configured");
    assert!(!text.contains("1632960001") && !text.contains(CALLER));
}

#[test]
fn more_calls_than_one_page_holds_are_each_listed_once() {
    let access = |n: u16| {
        format!(
            "access.a{n} = {{ link = 'gateway', interface = {n}, trunk = 'home', first_cic = {}, \
             default_number = '0113 496 00{n}' }}\n",
            n * 32 + 1
        )
    };
    let accesses = String::from_iter((20..40).map(access));
    let daemon = load::start(&(config_without(&["relay"]) + &accesses));
    let mut command = daemon.command("load --rate 300 --hold 60s --duration 60s");
    let mut load = command.stdout(Stdio::null()).spawn().unwrap();
    let calls = eventually("400 calls", || {
        Some(found(&daemon, "")).filter(|it| it.len() >= 400)
    });
    load.kill().unwrap();
    load.wait().unwrap();
    let legs = BTreeSet::from_iter(calls.iter().map(|it| it["from"].to_string()));
    assert_eq!(legs.len(), calls.len());
}

#[test]
fn a_search_that_makes_no_sense_is_refused() {
    let daemon = Daemon::prepare(CONFIG);
    for (search, phrase) in [
        ("--number office", "expected one number"),
        ("--since soon", "expected a time"),
        ("--since 1h --until 2h", "--since is not before --until"),
    ] {
        assert_says(&daemon.exits(2, &format!("calls {search}")), phrase);
    }
}
