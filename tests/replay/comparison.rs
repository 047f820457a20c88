//! Two configurations on one capture.

use serde_json::json;

use super::captures::RESTRICTED_IAM;
use super::*;

const AGAINST: &str = "--against old.toml";

/// A restricted caller twice, an allowed one, and an RLC.
fn bench(old: &str, new: &str) -> Bench {
    let allowed = RESTRICTED_IAM.replace("0317", "0313");
    let messages = [RESTRICTED_IAM, &allowed, RESTRICTED_IAM, "0100 10 00"];
    let bench = Bench::new(
        new,
        &capture_of(&messages.map(|it| (FROM_HOME, NATIONAL, it))),
    );
    fs::write(bench.path("old.toml"), old).unwrap();
    bench
}

fn sending(what: &str) -> String {
    RELAY.replace(
        "calling.withheld_as",
        &format!("calling.send = '{what}'\ncalling.withheld_as"),
    )
}

#[test]
fn a_change_that_lets_restricted_numbers_out_is_named_without_their_digits() {
    let bench = bench(RELAY, &sending("all"));
    let mut report = bench.report(AGAINST);
    let comparison = report
        .as_object_mut()
        .unwrap()
        .remove("comparison")
        .unwrap();
    assert_eq!(report, bench.report(""));
    assert_eq!(comparison["different"], 2);
    let only = &comparison["differences"][0];
    assert_eq!(
        json!([only["message"], only["count"], only["first_frame"]]),
        json!(["IAM", 2, 1])
    );
    assert_eq!(
        column(&only["old"]["rules"], "rule"),
        ["withheld_restricted"]
    );
    assert_eq!(
        only["examples"][1]["old"],
        json!(["calling number: no digits, restricted"])
    );
    assert!(
        only["examples"][1]["new"]
            .to_string()
            .contains("************")
    );
    assert!(!comparison.to_string().contains("7946"));

    let text = bench.text(&format!("{AGAINST} --restricted-digits"));
    assert_says(
        &text,
        "Against old.toml: 2 of 4 messages would be treated differently.",
    );
    assert_says(&text, "no longer withheld_restricted, out, calling party");
    assert_says(
        &text,
        "new     calling number: 442079460123, international, restricted",
    );
}

#[test]
fn digits_are_shown_only_of_a_message_that_an_agreement_found_allowed() {
    let elsewhere = RELAY.replace("1100", "1101");
    let open = RELAY
        .replace("agreement = \"carrier\"", "")
        .replace("network_indicator", "# ");
    for (old, shown) in [(RELAY, 1), (&open, 0)] {
        let report = bench(old, &elsewhere).report(&format!("{AGAINST} --examples 3"));
        let differences = report["comparison"]["differences"].to_string();
        assert_eq!(
            differences.matches("2079460123").count(),
            shown,
            "{differences}"
        );
    }
}

#[test]
fn other_names_are_no_difference_and_a_lost_circuit_is_one() {
    let renamed = bench(&RELAY.replace("carrier", "partner"), RELAY);
    assert_says(&renamed.text(AGAINST), "no difference in 4 messages");

    let narrowed = bench(RELAY, &RELAY.replace("1-15, 17", "2-15, 17"));
    assert_eq!(narrowed.report(AGAINST)["comparison"]["different"], 4);
    assert_says(
        &narrowed.text(AGAINST),
        "RLC: was passed unchanged, and would be not matched",
    );
}

#[test]
fn a_fault_in_the_other_configuration_names_its_file() {
    for (old, more) in [
        ("[network", ""),
        ("network.country_code = '44'", "--direction out"),
    ] {
        let output = bench(old, RELAY).run(&format!("in.pcap {AGAINST} {more}"));
        assert_eq!(output.status.code(), Some(2));
        assert_says(&String::from_utf8_lossy(&output.stderr), "old.toml");
    }
}
