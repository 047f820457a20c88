//! The records: what they say, what they mask, and what a bad disk does to them.

use std::fs::{self, File};
use std::os::unix::fs::OpenOptionsExt;
use std::process::Command;

use rustix::fs::{CWD, Mode, mkfifoat};
use rustix::process::Signal;
use serde_json::{Value, json};

use crate::calls::{ALLOWED, CALLER, CALLER_CODED, Network, RESTRICTED};
use crate::process::{BINARY, Daemon};
use crate::{CONFIG, assert_says, config_without, eventually};

pub const MASKED: &str = "**********";
const WRITTEN: &str = r#"lineid_records_total{outcome="written"}"#;
const LOST: &str = r#"lineid_records_total{outcome="lost"}"#;

#[track_caller]
pub fn records(daemon: &Daemon, count: usize) -> Vec<Value> {
    let text = eventually("the records", || {
        let text = daemon.read("records.jsonl");
        (text.matches('\n').count() >= count).then_some(text)
    });
    let lines: Vec<_> = text.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(lines.len(), count, "{text}");
    lines
}

pub fn digits(decision: &Value) -> [&Value; 2] {
    ["in", "out"].map(|side| &decision[side]["number"]["digits"])
}

pub fn steps(call: &Value) -> Vec<Value> {
    let decisions = call["decisions"].as_array().unwrap();
    decisions.iter().map(|it| it["step"].clone()).collect()
}

fn with_national_agreement(keys: &str) -> String {
    CONFIG.replace("code = 100 }", "code = 100, agreement = 'peer' }")
        + &format!("agreement.peer = {{ boundary = 'national', {keys} }}\n")
}

#[test]
fn a_call_of_an_access_is_one_line() {
    let daemon = Daemon::start(CONFIG);
    let network = Network::join(&daemon);
    network.call_out("80");
    network.hang_up();
    let mut call = records(&daemon, 1).remove(0);
    let times = ["began", "answered", "ended"].map(|field| {
        let time = call.as_object_mut().unwrap().remove(field).unwrap();
        humantime::parse_rfc3339(time.as_str().unwrap()).unwrap()
    });
    assert!(times.is_sorted());
    let decisions = call["decisions"].take();
    let expected = json!({
        "version": 1, "type": "access_call", "access": "office", "trunk": "home", "channel": 2,
        "cic": 2, "direction": "outgoing", "outcome": "answered", "cause": 16,
        "called": "01632960001", "decisions": null, "decisions_omitted": 0,
    });
    assert_eq!(call, expected);
    let identity = |screening| {
        json!({
            "number": {
                "digits": CALLER, "nature": "national", "plan": "e164", "presentation": "allowed",
                "screening": screening, "incomplete": false,
            },
            "additional_number": null, "has_subaddress": false,
        })
    };
    let screened = json!({
        "party": "calling", "step": "screen", "agreement": null, "message": null,
        "in": identity("not_screened"), "out": identity("passed"), "rules": ["verified"],
    });
    assert_eq!(decisions[0], screened);
}

#[test]
fn a_number_that_the_subscription_restricts_is_masked_as_it_came_too() {
    let config = CONFIG.replace("first_cic = 1,", "first_cic = 1, clir = 'permanent',");
    let daemon = Daemon::start(&(config + "log.level = 'trace'"));
    let network = Network::join(&daemon);
    network.call_out("80");
    network.hang_up();
    assert_eq!(digits(&records(&daemon, 1)[0]["decisions"][0]), [MASKED; 2]);
    daemon.await_log("call ended");
    let files = ["records.jsonl", "log"].map(|file| daemon.read(file));
    let pages = ["/metrics", "/status.json"].map(|path| daemon.get(path));
    for text in [files, pages].concat() {
        assert!(!text.contains(CALLER), "{text}");
    }
}

#[test]
fn an_incoming_call_has_the_decision_on_its_own_iam_and_no_other() {
    let daemon = Daemon::start(&with_national_agreement("unmarked = 'restricted'"));
    let network = Network::join(&daemon);
    let Network { home, user, .. } = &network;
    let iam = |optional: &str| home.send(&format!("0100 01 00 2001 0a 00 02 {optional}"));
    let with_caller = format!("09 07 0310 0297649099 0a 07 03 {ALLOWED} {CALLER_CODED} 00");
    let reject = || {
        let mut messages = std::iter::repeat_with(|| user.expect("08 02 00"));
        let setup = messages.find(|message| message[4] == 0x05).unwrap();
        user.send(&format!("08 02 80{:02x} 5a 08 02 8091", setup[3]));
        home.expect("0100 0c");
        home.send("0100 10 00");
    };
    iam(&with_caller);
    reject();
    daemon.ctl("block access office --channels 1");
    home.expect("0100 13");
    iam(&with_caller);
    home.expect("0100 13");
    daemon.ctl("unblock access office");
    home.expect("0100 14");
    iam("00 07 0310 0297649099");
    reject();

    let calls = records(&daemon, 3);
    assert_eq!(steps(&calls[0]), ["import", "deliver"]);
    assert_eq!(digits(&calls[0]["decisions"][0]), [MASKED; 2]);
    assert_eq!(
        (&calls[0]["cause"], &calls[0]["answered"]),
        (&json!(17), &Value::Null)
    );
    assert_eq!(steps(&calls[1]), ["import"]);
    assert_eq!(
        (&calls[1]["outcome"], &calls[1]["cic"]),
        (&json!("refused"), &json!(1))
    );
    assert_eq!(steps(&calls[2]), ["deliver"]);
}

#[test]
fn in_a_dual_seizure_each_call_keeps_its_own_decisions() {
    let config = with_national_agreement("calling.send = 'all'") + "timers.t_seizure = '1m'";
    let daemon = Daemon::start(&config);
    let Network { home, user, .. } = &Network::join(&daemon);
    // The exchange controls the odd circuits, and the user only prefers channel 1.
    user.send("08 02 0007 05 04 03 8090a3 18 03 a18381 70 0c 81 '01632960001' a1");
    home.expect("0100 01");
    home.send(&format!(
        "0100 01 00 2001 0a 00 02 09 07 0310 0297649099 0a 07 03 {RESTRICTED} {CALLER_CODED} 00"
    ));
    let mut messages = std::iter::repeat_with(|| home.expect(""));
    let repeated = messages.find(|message| message[2] == 0x01).unwrap();
    for cic in [1, repeated[0]] {
        home.send(&format!("{cic:02x}00 0c 02 00 02 8090"));
    }
    let [incoming, outgoing] = &records(&daemon, 2)[..] else {
        unreachable!();
    };
    assert_eq!(
        (&incoming["cic"], &outgoing["cic"]),
        (&json!(1), &json!(repeated[0]))
    );
    assert_eq!(steps(incoming), ["import", "deliver"]);
    assert_eq!(steps(outgoing), ["screen", "export", "export"]);
    assert_eq!(digits(&outgoing["decisions"][0])[1], "2079460000");
}

#[test]
fn a_relay_masks_restricted_digits_unless_told_not_to() {
    let daemon = Daemon::start(CONFIG);
    let network = Network::join(&daemon);
    network.relay_call(ALLOWED);
    network.relay_call(RESTRICTED);
    daemon.reload(&format!("{CONFIG}records.restricted_digits = true"));
    network.relay_call(RESTRICTED);
    let lines = records(&daemon, 3);
    assert_eq!(digits(&lines[0]), [CALLER, "442079460123"]);
    assert_eq!(digits(&lines[1]), [&json!(MASKED), &Value::Null]);
    assert_eq!(digits(&lines[2]), [&json!(CALLER), &Value::Null]);
    let fields = ["type", "relay", "trunk", "agreement", "step", "message"];
    let expected = [
        "relay_decision",
        "transit",
        "abroad",
        "overseas",
        "export",
        "IAM",
    ];
    assert_eq!(fields.map(|field| &lines[1][field]), expected);
    assert_eq!(lines[1]["cic"], 101);
}

#[test]
fn both_parts_of_a_segmented_message_are_masked_since_either_may_restrict_the_other() {
    let daemon = Daemon::start(CONFIG);
    let Network { home, abroad, .. } = &Network::join(&daemon);
    let iam = "01 00 2001 0a 00 02 0a 08 8410 212055050100 08 01 04 0a 07 03";
    let passed_along = "28";
    for (first, second, wrapper) in [
        (RESTRICTED, ALLOWED, ""),
        (ALLOWED, RESTRICTED, ""),
        (RESTRICTED, ALLOWED, passed_along),
    ] {
        home.send(&format!("6500 {iam} {first} {CALLER_CODED} 00"));
        abroad.expect("6500 01");
        home.send(&format!(
            "6500 {wrapper} 38 01 c0 08 06 03 {second} {CALLER_CODED} 00"
        ));
        abroad.expect(&format!("6500 {wrapper} 38"));
    }
    for parts in records(&daemon, 6).chunks(2) {
        assert_eq!(parts[0]["in"]["number"]["digits"], MASKED);
        assert_eq!(parts[1]["in"]["additional_number"]["digits"], MASKED);
    }
    assert!(!daemon.read("records.jsonl").contains(CALLER));
}

#[test]
fn sighup_reopens_the_file_even_if_the_reload_is_refused() {
    let daemon = Daemon::start(CONFIG);
    let network = Network::join(&daemon);
    network.relay_call(ALLOWED);
    fs::rename(daemon.path("records.jsonl"), daemon.path("old")).unwrap();
    daemon.configure("[");
    daemon.signal(Signal::HUP);
    daemon.await_log("reload refused");
    network.relay_call(RESTRICTED);
    assert_eq!(digits(&records(&daemon, 1)[0])[0], MASKED);
    assert_eq!(daemon.read("old").lines().count(), 1);
}

#[test]
fn a_reload_turns_records_on_and_off() {
    let without = config_without(&["records"]);
    let mut daemon = Daemon::start(&without);
    let network = Network::join(&daemon);
    network.call_out("80");
    daemon.reload(CONFIG);
    network.hang_up();
    daemon.reload(&without);
    network.relay_call(ALLOWED);
    daemon.stop();
    assert_eq!(records(&daemon, 1)[0]["began"], Value::Null);
}

#[test]
fn a_full_file_keeps_whole_lines_and_the_rest_are_counted() {
    let mut daemon = Daemon::prepare(CONFIG);
    let mut shell = Command::new("sh");
    shell.args([
        "-c",
        "ulimit -f 16; exec \"$0\" run --config lineid.toml",
        BINARY,
    ]);
    shell.env_remove("NOTIFY_SOCKET");
    daemon.run_as(shell);
    let network = Network::join(&daemon);
    (0..100).for_each(|_| assert!(network.relay_call(ALLOWED)));
    let [written, lost] = eventually("every line to be counted", || {
        let counts = [WRITTEN, LOST].map(|series| daemon.metric(series).unwrap());
        (counts[0] + counts[1] == 100.0).then_some(counts)
    });
    assert!(written > 0.0 && lost > 0.0);
    records(&daemon, written.to_string().parse().unwrap());
    assert_says(&daemon.exits(0, "status"), "records cannot be written");
    daemon.await_log("records are being lost");
}

#[test]
fn a_disk_that_hangs_stalls_neither_calls_nor_the_stop() {
    let mut daemon = Daemon::prepare(CONFIG);
    let pipe = daemon.path("records.jsonl");
    mkfifoat(CWD, &pipe, Mode::RWXU).unwrap();
    let _never_read = File::options()
        .read(true)
        .custom_flags(libc::O_NONBLOCK)
        .open(pipe)
        .unwrap();
    daemon.run();
    let network = Network::join(&daemon);
    for _ in 0..35 {
        (0..1000).for_each(|_| network.offer_abroad(ALLOWED));
        (0..1000).for_each(|_| drop(network.abroad.expect("6500 01")));
    }
    assert!(daemon.metric(LOST).unwrap() > 0.0);
    daemon.stop();
    assert_says(&daemon.read("log"), "the last records are lost");
}
