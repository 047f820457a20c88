//! `lineid explain`, as a user runs it.
#![cfg(test)]

mod input;
mod routed;
mod services;

use std::fmt::Write as _;
use std::io::Write as _;
use std::process::{Command, Output, Stdio};

use serde_json::{Value, json};
use tempfile::NamedTempFile;

const ACCESSES: &str = include_str!("../../config/accesses.toml");
const RELAY: &str = include_str!("../../config/international-relay.toml");
const ROUTED: &str = include_str!("../../config/routed.toml");

/// A restricted national caller, on CIC 2.
const IAM: &str =
    "02 00 01 00 20 01 0a 00 02 09 07 03 10 02 97 64 10 32 0a 07 03 17 61 23 69 00 10 00";
const SETUP: &str = "08 02 00 09 05 04 03 80 90 a3 6c 05 81 30 31 32 33 70 04 81 39 39 39 a1";

/// Arguments are parted by spaces, but those in `more` stand as they are.
fn run(config: &str, arguments: &str, more: &[&str], input: &str) -> Output {
    let mut file = NamedTempFile::with_suffix(".toml").unwrap();
    file.write_all(config.as_bytes()).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_lineid"));
    command.args(["explain", "--config"]).arg(file.path());
    command.args(arguments.split_whitespace()).args(more);
    command.stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(input.as_bytes())
        .unwrap();
    child.wait_with_output().unwrap()
}

#[track_caller]
fn stdout(output: Output) -> String {
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    assert!(output.status.success());
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
fn report(config: &str, arguments: &str, more: &[&str]) -> Value {
    let text = stdout(run(config, &format!("--json {arguments}"), more, ""));
    serde_json::from_str(&text).unwrap()
}

#[track_caller]
fn steps(config: &str, arguments: &str, more: &[&str]) -> Vec<Value> {
    each(&report(config, arguments, more), "steps")
        .cloned()
        .collect()
}

fn each<'a>(value: &'a Value, key: &str) -> impl Iterator<Item = &'a Value> + use<'a> {
    value[key].as_array().unwrap().iter()
}

/// The rules of each step, and then the messages that it sends.
fn outline(steps: &[Value]) -> Vec<String> {
    let line = |step| {
        let rules = each(step, "decisions").flat_map(|decision| each(decision, "rules"));
        let rules = rules.map(|rule| &rule["rule"]);
        let words = rules.chain(each(step, "sent").map(|sent| &sent["message"]));
        let words: Vec<_> = words.map(|word| word.as_str().unwrap()).collect();
        words.join(", ")
    };
    steps.iter().map(line).collect()
}

#[track_caller]
fn assert_sends(step: &Value, octets: &str) {
    let is_in = |sent: &Value| sent["hex"].as_str().unwrap().contains(octets);
    assert!(each(step, "sent").any(is_in), "no {octets} in {step:#}");
}

#[test]
fn it_prints_what_comes_out_and_each_rule_with_its_clause() {
    let answer = "01 00 09 01 21 07 03 17 02 97 64 10 32 00";
    assert_eq!(
        stdout(run(RELAY, "--from carrier --hex", &[answer], "")),
        "\
A call from trunk carrier to trunk home.
The ANM is a backward message, so it comes from trunk home, the called side. --from names the calling side.

ANM from trunk home
    01 00 09 01 21 07 03 17 02 97 64 10 32 00
    connected number: 2079460123, national, restricted, network provided
  Agreement carrier, export, connected party
    withheld_restricted [Q.731.5 6.4.2.4.1]: the agreement keeps restricted identities from this partner
ANM to trunk carrier
    65 00 09 01 21 02 00 0b 00
    connected number: no digits, not available
"
    );
}

#[test]
fn the_json_names_who_decided_and_by_which_clause() {
    let steps = steps(ACCESSES, "--from head-office --calling 0123", &[]);
    let decision = &steps[0]["decisions"][0];
    let who = json!([decision["by"], decision["name"], decision["party"]]);
    assert_eq!(who, json!(["subscription", "head-office", "calling"]));
    assert_eq!(decision["rules"][0]["clause"], "Q.951 table 3-1");
    assert_eq!(
        steps[0]["sent"][0]["end"],
        json!({"kind": "trunk", "name": "exchange"})
    );
}

#[test]
fn a_number_is_read_however_a_person_writes_it() {
    for (number, rule) in [
        ("+44 20 7946 0123", "verified"),
        ("+44 (0)20 7946-0123", "verified"),
        ("0044 20 7946 0123", "verified"),
        ("(020) 7946 0123", "verified"),
        ("2079460123", "verified"),
        ("subscriber:7946 0123", "verified"),
        ("unknown:7946 0123", "completed"),
        ("0123", "completed"),
    ] {
        let steps = steps(ACCESSES, "--from head-office --calling", &[number]);
        assert_eq!(outline(&steps), [format!("{rule}, IAM")], "{number}");
        assert_sends(&steps[0], "0a 07 03 11 02 97 64 10 32");
    }
}

#[test]
fn a_call_between_two_accesses_is_followed_there_and_back() {
    let call = "--from refuge --to control-room --calling-subaddress 42 --connected 901 --connected-restricted";
    let steps = steps(ACCESSES, call, &[]);
    assert_eq!(
        outline(&steps),
        [
            "default_number, restricted_permanently, IAM",
            "overridden, SETUP",
            "completed, restricted_on_request, CON, CONNECT ACKNOWLEDGE",
            "hidden, CALL PROCEEDING, CONNECT",
        ]
    );
    assert_sends(
        &steps[1],
        "6c 0c 21 a3 31 31 33 34 39 36 30 30 31 30 6d 04 80 50 34 32",
    );
    assert_sends(&steps[3], "07 4c 02 00 a3");
}

#[test]
fn a_call_between_an_access_and_a_partner_passes_the_relay_too() {
    let config = format!(
        "{RELAY}
        [link.gateway]
        protocol = 'iua'
        connect = '192.0.2.40:9900'
        [access.office]
        link = 'gateway'
        interface = 1
        trunk = 'home'
        first_cic = 201
        default_number = '020 7946 0100'"
    );
    let out = steps(
        &config,
        "--from office --to carrier --connected +12025550100",
        &[],
    );
    let expected = [
        "default_number, IAM",
        "country_code_added, IAM",
        "ANM",
        "presented, CALL PROCEEDING, CONNECT",
    ];
    assert_eq!(outline(&out), expected);
    assert_sends(&out[1], "0a 08 04 13 44 02 97 64 10 00");

    let call =
        "--from carrier --to office --calling +12025550100 --calling-additional +442079460123";
    let arriving = steps(&config, call, &[]);
    assert_eq!(
        outline(&arriving),
        ["home_withheld, IAM", "not_available, SETUP"]
    );
}

#[test]
fn a_message_may_come_on_standard_input() {
    let text = stdout(run(ACCESSES, "--from exchange --hex -", &[], IAM));
    assert!(text.contains("hidden [Q.951 3.5.2.3.1]"), "{text}");
}

#[test]
fn an_answer_alone_is_given_a_call_to_belong_to() {
    let connect = "08 02 92 34 07 4c 05 81 30 31 32 33";
    let steps = steps(
        ACCESSES,
        "--from exchange --to head-office --hex",
        &[connect],
    );
    assert_eq!(
        outline(&steps),
        [
            "not_available, SETUP",
            "completed, CON, CONNECT ACKNOWLEDGE"
        ]
    );
}

#[test]
fn a_segment_is_joined_to_its_message_or_waited_for() {
    let first = IAM.replace("0a 07 03 17", "08 01 04 0a 07 03 13");
    let segment = "02 00 38 01 c0 08 06 03 14 61 23 69 00 20 00";
    let joined = steps(
        ACCESSES,
        "--from exchange",
        &["--hex", &first, "--hex", segment],
    );
    assert_eq!(outline(&joined), ["", "hidden, SETUP"]);

    let alone = steps(ACCESSES, "--from exchange --hex", &[&first]);
    assert_eq!(outline(&alone), ["", "presented, SETUP"]);
    assert_eq!(alone[1]["waited_seconds"], 3);
}

#[test]
fn a_call_that_is_refused_shows_its_cause() {
    let config = RELAY.replace("\"withhold\"", "\"release\"");
    let steps = steps(&config, "--from carrier --calling +442079460123", &[]);
    assert_eq!(outline(&steps), ["home_released, REL"]);
    assert_eq!(
        steps[0]["sent"][0]["contents"],
        json!(["cause: 21, call rejected"])
    );
}

#[test]
fn it_works_among_thousands_of_accesses_and_on_a_link_that_stands_by() {
    let mut config = ACCESSES.replace("routing_context = 30", "standby = true");
    for index in 100..2000 {
        let keys = "link = 'gateway'\ntrunk = 'exchange'\nline = 'bri'";
        let own = format!("interface = {index}\nfirst_cic = {}", index * 2);
        let number = format!("default_number = '0113496{index:04}'");
        writeln!(config, "[access.line-{index}]\n{keys}\n{own}\n{number}").unwrap();
    }
    let steps = steps(&config, "--from line-1999 --to line-100", &[]);
    assert_eq!(outline(&steps), ["default_number, IAM", "presented, SETUP"]);
}

#[test]
fn a_mistake_exits_2_with_its_remedy_and_without_a_digit() {
    let ambiguous = ACCESSES.replace("[access.refuge]", "[access.exchange]");
    let unjoined = format!(
        "{ACCESSES}\n[trunk.other]\nlinks = 'stp'\nlocal_point_code = 1\nremote_point_code = 2"
    );
    let hex = IAM.replace(' ', "");
    for (config, arguments, expected) in [
        (
            ACCESSES,
            "--from nobody",
            "there are: exchange, head-office",
        ),
        (
            &ambiguous,
            "--from exchange",
            "put access: or trunk: in front",
        ),
        (
            ACCESSES,
            "--from exchange",
            "give --to with one of these names: head-office, control-room, refuge",
        ),
        (ACCESSES, "--from refuge --to refuge", "are the same"),
        (
            &unjoined,
            "--from refuge --to other",
            "no relay joins their trunks",
        ),
        (
            &unjoined,
            "--from other",
            "no access or relay uses trunk other",
        ),
        (
            ACCESSES,
            "--from refuge --calling 01632960oo1",
            "--calling is not 1 to 32 digits",
        ),
        (
            ACCESSES,
            "--from refuge --called local:960001",
            "--called has a type other than",
        ),
        (
            ACCESSES,
            "--from refuge --calling-additional 960001",
            "is for a trunk",
        ),
        (
            ACCESSES,
            "--from refuge --calling-subaddress 96000196000196000196",
            "1 to 19 ASCII",
        ),
        (
            ACCESSES,
            "--from exchange --hex 0100,9600g1",
            "word 2 of the message is not hex",
        ),
        (
            ACCESSES,
            "--from exchange --hex 96000",
            "an odd number of hex digits",
        ),
        (
            ACCESSES,
            "--from refuge --redirecting 960oo1",
            "--redirecting is not 1 to 32 digits",
        ),
        (
            ACCESSES,
            "--from refuge --connected-display Café960",
            "--connected-display is not 1 to 80",
        ),
        (
            ACCESSES,
            "--from refuge --hex 0100030100000008",
            "carries neither ISUP nor Q.931",
        ),
        (ACCESSES, "--from exchange --hex -", "the message is empty"),
        (
            ACCESSES,
            "--from refuge --hex 0100090121099600",
            "parameter at offset 5 is cut short",
        ),
        (
            ACCESSES,
            &format!("--from refuge --hex {hex}"),
            "--from must name the trunk that sends it",
        ),
        (
            ACCESSES,
            &format!("--from exchange --calling 960001 --hex {hex}"),
            "has its own numbers",
        ),
    ] {
        let output = run(config, arguments, &[], "");
        let error = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(2), "{arguments}");
        assert!(
            error.contains(expected) && !error.contains("960"),
            "{arguments}: {error}"
        );
        assert!(output.stdout.is_empty());
    }
    let qualified = steps(
        &ambiguous,
        "--from access:exchange --to trunk:exchange",
        &[],
    );
    assert_eq!(
        outline(&qualified),
        ["default_number, restricted_permanently, IAM"]
    );
}
