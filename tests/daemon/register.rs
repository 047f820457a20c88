//! The register of malicious calls: what it says, and what a bad disk or path does to it.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use rustix::fs::{CWD, Mode, mkfifoat};
use serde_json::{Value, json};

use crate::calls::{CALLER, CALLER_CODED, Network, RESTRICTED};
use crate::process::Daemon;
use crate::records::records;
use crate::{CONFIG, assert_says, contains};

const WRITTEN: &str = r#"lineid_malicious_calls_total{outcome="written"}"#;
const LOST: &str = r#"lineid_malicious_calls_total{outcome="lost"}"#;
const FAILING: &str = "lineid_register_failing";
const REFUSAL: &str = "cannot open the register of malicious calls";

fn with_register(file: &str) -> String {
    CONFIG.replace("interface = 1,", "interface = 1, mcid = true,")
        + &format!("log.level = 'trace'\nmcid.file = '{file}'\n")
}

/// A restricted caller reaches 020 7946 0042, whose user reports the call and clears it. The call
/// has this number as its CIC, its channel and its call reference.
#[track_caller]
fn report_call(network: &Network, call: u8, more_parameters: &str) {
    network.home.send(&format!(
        "{call:02x}00 01 00 2001 0a 00 02 09 07 0310 0297640024 \
         0a 07 03 {RESTRICTED} {CALLER_CODED} {more_parameters} 00"
    ));
    let (to_user, from_user) = (format!("08 02 00{call:02x}"), format!("08 02 80{call:02x}"));
    let setup = network.user.expect(&format!("{to_user} 05"));
    assert!(!contains(&setup, CALLER.as_bytes()));
    for (message, response) in [
        ("07", "0f"),
        (
            "62 1c 09 91 a1 06 020107 020103",
            "62 1c 06 91 a2 03 020107",
        ),
        ("45 08 02 8090", "4d"),
    ] {
        network.user.send(&format!("{from_user} {message}"));
        network.user.expect(&format!("{to_user} {response}"));
    }
    network.user.send(&format!("{from_user} 5a"));
    network.home.expect(&format!("{call:02x}00 0c"));
    network.home.send(&format!("{call:02x}00 10 00"));
}

fn entries(daemon: &Daemon, file: &str) -> Vec<Value> {
    Vec::from_iter(daemon.read(file).lines().map(|it| it.parse().unwrap()))
}

fn channels(daemon: &Daemon, file: &str) -> Vec<Value> {
    Vec::from_iter(entries(daemon, file).iter().map(|it| it["channel"].clone()))
}

/// Two calls are reported while a directory stands in the register's place.
fn with_two_entries_waiting() -> Daemon {
    let daemon = Daemon::start(&with_register("register"));
    let network = Network::join(&daemon);
    fs::remove_file(daemon.path("register")).unwrap();
    fs::create_dir(daemon.path("register")).unwrap();
    report_call(&network, 1, "");
    report_call(&network, 2, "");
    daemon.await_metric(FAILING, 1);
    daemon.await_log("cannot write the register of malicious calls");
    assert_eq!(daemon.metric(WRITTEN), Some(0.0));
    daemon
}

#[track_caller]
fn expect_both_entries(daemon: &Daemon, file: &str) {
    daemon.await_metric(WRITTEN, 2);
    assert_eq!([FAILING, LOST].map(|it| daemon.metric(it)), [Some(0.0); 2]);
    assert_eq!(channels(daemon, file), [1, 2]);
    assert!(!daemon.read("log").contains(CALLER));
}

#[test]
fn an_entry_has_every_number_unmasked_and_nothing_else_has_the_callers() {
    let daemon = Daemon::start(&with_register("register"));
    let network = Network::join(&daemon);
    // An additional calling number, a subaddress, and two diversions.
    let parameters = "c0 08 06 03 14 6123690010 03 05 6d 03 a0 1234 \
        0b 07 03 14 1143691032 28 07 03 10 1147697098 13 02 03 22";
    report_call(&network, 1, parameters);
    daemon.await_metric(WRITTEN, 1);

    let [mut entry] = entries(&daemon, "register").try_into().unwrap();
    let times = ["offered", "requested"].map(|field| {
        let time = entry.as_object_mut().unwrap().remove(field).unwrap();
        humantime::parse_rfc3339(time.as_str().unwrap()).unwrap()
    });
    assert!(times.is_sorted());
    let number = |digits, presentation, screening| {
        json!({
            "digits": digits, "nature": "national", "plan": "e164",
            "presentation": presentation, "screening": screening, "incomplete": false,
        })
    };
    let expected = json!({
        "version": 1, "access": "office", "channel": 1,
        "called": number("2079460042", "allowed", "not_screened"),
        "calling": number(CALLER, "restricted", "network_provided"),
        "additional_calling": number("1632960001", "restricted", "not_screened"),
        "calling_subaddress": "a01234",
        "redirecting": number("1134960123", "restricted", "not_screened"),
        "original_called": number("1174960789", "allowed", "not_screened"),
    });
    assert_eq!(entry, expected);
    let metadata = fs::metadata(daemon.path("register")).unwrap();
    assert_eq!(metadata.permissions().mode() & 0o777, 0o600);

    records(&daemon, 1);
    let files = ["records.jsonl", "log"].map(|it| daemon.read(it));
    let pages = ["/metrics", "/status.json"].map(|it| daemon.get(it));
    for text in files.iter().chain(&pages) {
        for secret in [CALLER, "1632960001", "1134960123"] {
            assert!(!text.contains(secret), "{text}");
        }
    }
}

#[test]
fn a_register_that_is_moved_away_starts_anew() {
    let daemon = Daemon::start(&with_register("register"));
    let network = Network::join(&daemon);
    report_call(&network, 1, "");
    daemon.await_metric(WRITTEN, 1);
    fs::rename(daemon.path("register"), daemon.path("old")).unwrap();
    report_call(&network, 2, "");
    daemon.await_metric(WRITTEN, 2);
    assert_eq!(
        ["old", "register"].map(|it| channels(&daemon, it)),
        [[1], [2]]
    );
}

#[test]
fn entries_wait_for_a_failing_file_and_do_not_hold_up_a_reload() {
    let daemon = with_two_entries_waiting();
    daemon.reload(&(with_register("register") + "stop.drain = '2s'"));
    fs::remove_dir(daemon.path("register")).unwrap();
    expect_both_entries(&daemon, "register");
}

#[test]
fn waiting_entries_go_to_the_file_that_a_reload_names() {
    let daemon = with_two_entries_waiting();
    daemon.reload(&with_register("elsewhere"));
    expect_both_entries(&daemon, "elsewhere");
}

fn bad_paths(daemon: &Daemon) -> [&'static str; 3] {
    fs::create_dir(daemon.path("directory")).unwrap();
    mkfifoat(CWD, daemon.path("pipe"), Mode::RWXU).unwrap();
    ["missing/register", "directory", "pipe"]
}

#[test]
fn a_bad_path_is_refused_at_the_start() {
    let daemon = Daemon::prepare("");
    for path in bad_paths(&daemon) {
        daemon.configure(&with_register(path));
        assert_says(&daemon.exits(1, "run"), REFUSAL);
    }
}

#[test]
fn a_bad_path_is_refused_at_a_reload_and_the_old_one_stays() {
    let daemon = Daemon::start(&with_register("register"));
    let network = Network::join(&daemon);
    for path in bad_paths(&daemon) {
        daemon.configure(&with_register(path));
        assert_says(&daemon.exits(1, "ctl reload"), REFUSAL);
    }
    report_call(&network, 1, "");
    daemon.await_metric(WRITTEN, 1);
    assert_eq!(channels(&daemon, "register"), [1]);
}
