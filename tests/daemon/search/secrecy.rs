//! A restricted number is not shown, and a search for it reads like one for any other.

use std::fs;

use serde_json::{Value, json};

use super::{decision, found, record};
use crate::calls::{CALLER, Network, RESTRICTED};
use crate::process::Daemon;
use crate::records::{MASKED, records};
use crate::{CONFIG, assert_says};

#[track_caller]
fn assert_secret(daemon: &Daemon, number: &str) {
    for form in ["", "--json"] {
        let all = daemon.exits(0, &format!("calls --since 2024-01-01 {form}"));
        assert_says(&all, "home");
        assert!(!all.contains(number) && !all.contains('*'), "{all}");
        let [secret, stranger] = [number, "1134960555"]
            .map(|it| daemon.exits(0, &format!("calls --number 0{it} {form}")));
        assert_eq!(secret, stranger);
    }
}

fn keeping_digits() -> Daemon {
    let config = CONFIG.replace("first_cic = 1,", "first_cic = 1, clir = 'permanent',");
    Daemon::start(&(config + "records.restricted_digits = true"))
}

#[test]
fn a_restricted_caller_is_hidden_while_up_and_in_records_that_keep_the_digits() {
    let daemon = keeping_digits();
    let network = Network::join(&daemon);
    network.call_out("80");
    assert_says(&daemon.exits(0, "calls"), "(hidden)  01632960001\n");
    assert_secret(&daemon, CALLER);
    network.hang_up();
    network.relay_call(RESTRICTED);
    for line in records(&daemon, 2) {
        assert_says(&line.to_string(), CALLER);
        assert_says(&line.to_string(), r#""restricted":true"#);
    }
    assert_secret(&daemon, CALLER);
    assert_eq!(found(&daemon, "--number 01632960001").len(), 1);
}

#[test]
fn the_called_number_is_hidden_if_the_party_who_answers_is_restricted() {
    let daemon = keeping_digits();
    let network = Network::join(&daemon);
    network.dial("80");
    network.home.expect("0200 01");
    (network.home).send(&format!(
        "0200 07 1614 01 21 07 03 {RESTRICTED} 6123690010 00"
    ));
    network.user.expect("08 02 8007 07");
    network.user.send("08 02 0007 0f");
    assert_secret(&daemon, "1632960001");
    network.hang_up();
    records(&daemon, 1);
    assert_secret(&daemon, "1632960001");
}

#[test]
fn any_sign_of_restriction_in_a_record_hides_every_copy_of_the_number() {
    let with = |mut value: Value, path: &str, new: Value| {
        let (parent, field) = path.rsplit_once('/').unwrap();
        value.pointer_mut(parent).unwrap()[field] = new;
        value
    };
    let plain = decision("calling", CALLER, "allowed");
    let restricted = decision("calling", CALLER, "restricted");
    let masked = decision("calling", MASKED, "allowed");
    let other = decision("calling", "1134960001", "restricted")["in"]["number"].take();
    let marked = |path, value| record(1, &[&with(plain.clone(), path, value)]);
    let relayed = |decision: &Value, step: &str, trunk: &str| {
        let mut line = json!({
            "version": 1, "type": "relay_decision", "time": "2024-03-01T10:00:00.000Z",
            "relay": "transit", "trunk": trunk, "cic": 101,
        });
        let fields = with(decision.clone(), "/step", json!(step));
        (line.as_object_mut().unwrap()).extend(fields.as_object().unwrap().clone());
        format!("{line}\n")
    };
    let deflected = json!({
        "version": 1, "type": "routed_call", "ended": "2024-03-01T10:00:00.000Z",
        "from": {"trunk": "home", "cic": 1}, "deflections": [{"access": "office", "to": CALLER}],
        "called": "2079460999", "decisions": [decision("connected", MASKED, "restricted")],
    });
    let daemon = Daemon::prepare(CONFIG);
    let write = |text: &str| fs::write(daemon.path("records.jsonl"), text).unwrap();
    write(&record(1, &[&plain]).to_string());
    assert_eq!(found(&daemon, &format!("--number {CALLER}")).len(), 1);
    let calls = [
        record(1, &[&plain, &masked]),
        record(1, &[&restricted, &plain]),
        record(1, &[&restricted, &decision("connected", CALLER, "allowed")]),
        with(
            record(1, &[&restricted]),
            "/called",
            json!(format!("0044{CALLER}")),
        ),
        with(record(1, &[&plain]), "/decisions_omitted", json!(1)),
        marked("/restricted", json!(true)),
        marked("/rules", json!(["copy_of_restricted"])),
        marked("/message", json!("SGM")),
        marked("/out/additional_number", other),
        deflected,
    ];
    let message = relayed(&plain, "import", "home") + &relayed(&restricted, "export", "abroad");
    write(&(String::from_iter(calls.iter().map(|it| format!("{it}\n"))) + &message));
    assert_eq!(found(&daemon, "--trunk home").len(), calls.len() + 1);
    assert_secret(&daemon, CALLER);
}
