//! Which agreements a message crosses, and what the report says of it.

use super::captures::RESTRICTED_IAM;
use super::*;

const OUTWARD: &str = "in on trunk home (no agreement), out on trunk carrier (agreement carrier)";
const INWARD: &str = "in on trunk carrier (agreement carrier), out on trunk home (no agreement)";

/// To 020 7946 0000, from +44 20 7946 0123, allowed.
const HOME_CLAIM: &str =
    "6500 01 00 2101 0a 00 02 0a 08 0410 440297640000 0a 08 0413 440297641032 00";

fn on_cic(cic: u8, message: &str) -> String {
    format!("{cic:02x}{}", &message[2..])
}

fn rule<'a>(report: &'a Value, name: &str) -> &'a Value {
    let mut rules = report["rules"].as_array().unwrap().iter();
    rules.find(|rule| rule["rule"] == name).expect(name)
}

#[test]
fn a_relay_is_found_from_either_side_and_from_before_it_was_there() {
    for (ends, network, cic, route) in [
        (FROM_HOME, NATIONAL, 1, OUTWARD),
        ([OURS_ABROAD, CARRIER], INTERNATIONAL, 101, OUTWARD),
        ([EXCHANGE, CARRIER], INTERNATIONAL, 1, OUTWARD),
        ([EXCHANGE, CARRIER], NATIONAL, 101, OUTWARD),
        ([CARRIER, OURS_ABROAD], INTERNATIONAL, 101, INWARD),
        ([OURS_AT_HOME, EXCHANGE], NATIONAL, 1, INWARD),
        ([CARRIER, EXCHANGE], INTERNATIONAL, 1, INWARD),
    ] {
        let capture = capture_of(&[(ends, network, &on_cic(cic, RESTRICTED_IAM))]);
        let report = Bench::new(RELAY, &capture).report("");
        assert_eq!(column(&report["routes"], "route"), [route]);
        let withheld = column(&report["rules"], "rule").contains(&"withheld_restricted");
        assert_eq!(withheld, route == OUTWARD);
    }
}

#[test]
fn a_relay_between_partners_applies_both_agreements_in_order() {
    let config = RELAY.replace("1100\n", "1100\nagreement = 'old'\n")
        + "[agreement.old]\nboundary = 'national'\nunmarked = 'restricted'";
    let allowed = RESTRICTED_IAM.replace("0317", "0313");
    let bench = Bench::new(&config, &capture_of(&[(FROM_HOME, NATIONAL, &allowed)]));
    let report = bench.report("--output out.pcap");
    assert_eq!(rule(&report, "unmarked_restricted")["agreement"], "old");
    assert_eq!(rule(&report, "withheld_restricted")["agreement"], "carrier");
    assert_eq!(occurrences(&bench.written(), WITHHELD_IAM), 1);
    assert!(!report.to_string().contains("7946"));

    let ambiguous = bench.run("in.pcap --direction out");
    assert_eq!(ambiguous.status.code(), Some(2));
    assert_says(&String::from_utf8_lossy(&ambiguous.stderr), "carrier, old");
}

#[test]
fn what_matches_nothing_comes_with_its_cure_and_is_not_written() {
    for (ends, network, cic, cure) in [
        ([7, 9], NATIONAL, 1, "--partner 7 or --partner 9"),
        (FROM_HOME, INTERNATIONAL, 1, "set it to \"international\""),
        (FROM_HOME, NATIONAL, 16, "add them to a relay's cics"),
        (
            [EXCHANGE, CARRIER],
            NATIONAL,
            200,
            "add them to a relay's cics",
        ),
    ] {
        let capture = capture_of(&[(ends, network, &on_cic(cic, RESTRICTED_IAM))]);
        let bench = Bench::new(RELAY, &capture);
        let text = bench.text("--output out.pcap");
        assert_says(&text, "No agreement was applied");
        assert_says(&text, cure);
        assert_eq!(occurrences(&bench.written(), SECRET), 0);
    }
}

#[test]
fn a_trunk_applies_its_agreement_to_a_circuit_that_nothing_owns() {
    let capture = capture_of(&[([OURS_ABROAD, CARRIER], INTERNATIONAL, RESTRICTED_IAM)]);
    let text = Bench::new(RELAY, &capture).text("");
    assert_says(&text, "circuits that need a relay or an access");
    assert_says(&text, "withheld_restricted");
}

#[test]
fn one_agreement_needs_no_trunk() {
    let config = "[network]\ncountry_code = 44\n[agreement.trial]\nboundary = 'international'";
    let messages = [[7, 9], [9, 7], [9, 7], [7, 8]].map(|ends| (ends, NATIONAL, RESTRICTED_IAM));
    let bench = Bench::new(config, &capture_of(&messages));
    for (side, leaving, unmatched) in [
        ("--partner 0-1-1", 1, 1),
        ("--home 9", 2, 1),
        ("--home 7,8 --agreement trial", 1, 1),
        ("--direction out", 4, 0),
    ] {
        let report = bench.report(side);
        assert_eq!(
            rule(&report, "withheld_restricted")["count"],
            leaving,
            "{side}"
        );
        assert_eq!(report["messages"]["unmatched"], unmatched, "{side}");
    }
    for usage in [
        "--agreement trial",
        "--agreement none --home 1",
        "--home 1 --partner 2",
        "--home 9-9-9",
    ] {
        assert_eq!(
            bench.run(&format!("in.pcap {usage}")).status.code(),
            Some(2)
        );
    }
}

#[test]
fn a_rule_has_its_clause_its_count_and_a_few_examples() {
    let allowed = RESTRICTED_IAM.replace("0317", "0313");
    let mut messages = vec![(FROM_HOME, NATIONAL, "0100 10 00")];
    messages.extend([(FROM_HOME, NATIONAL, &*allowed); 5]);
    let text = Bench::new(RELAY, &capture_of(&messages)).text("--examples 1");
    assert_says(
        &text,
        "6 ISUP messages in 6 frames: 5 would change, 1 would pass unchanged.",
    );
    assert_says(
        &text,
        "5  country_code_added, calling party [Q.81 3.9.3, 932]
          the number is made international
          frame 2, IAM on CIC 1
            before  calling number: 2079460123, national, allowed, network provided
            after   calling number: 442079460123, international, allowed, network provided\n",
    );
    assert!(!text.contains("frame 3"));
}

#[test]
fn restricted_digits_are_shown_only_on_request() {
    let with = |more: &str| format!("{} {more} 00", RESTRICTED_IAM.strip_suffix("00").unwrap());
    let repeated_as_location = with(&format!("3f 07 0313 {SECRET}"));
    let restricted_by_additional = with("c0 08 06 0314 7700091000").replace("0317", "0313");
    let segmented = with("08 01 04").replace("0317", "0313");
    let segment = format!("0100 38 01 c0 08 06 0310 {SECRET} 00");
    let diverted = format!("0100 2c 01 01 0c 07 0310 {SECRET} 00");
    let passed_along = format!("0100 28 09 01 21 07 0317 {SECRET} 00");
    for message in [
        RESTRICTED_IAM,
        &repeated_as_location,
        &restricted_by_additional,
        &segmented,
        &segment,
        &diverted,
        &passed_along,
    ] {
        let bench = Bench::new(RELAY, &capture_of(&[(FROM_HOME, NATIONAL, message)]));
        for format in ["", "--json"] {
            let text = bench.text(format);
            assert!(
                text.contains("**********") && !text.contains("7946"),
                "{text}"
            );
        }
        assert_says(&bench.text("--restricted-digits"), "2079460123");
    }
}

#[test]
fn a_refused_call_is_counted_and_not_written() {
    let config = RELAY.replace("\"withhold\"", "\"release\"");
    let capture = capture_of(&[([CARRIER, OURS_ABROAD], INTERNATIONAL, HOME_CLAIM)]);
    let report = Bench::new(&config, &capture).report("--output out.pcap");
    assert_eq!(report["messages"]["refused"], 1);
    assert_eq!(
        rule(&report, "home_released")["examples"][0]["after"],
        Value::Null
    );
    assert_eq!(report["output"]["messages"], 0);
}

#[test]
fn a_segment_is_judged_with_the_first_part_from_its_own_exchange() {
    let first = RESTRICTED_IAM.replace("0a 07 0317", "08 01 04 0a 07 0313");
    let segment = "0100 38 01 c0 08 06 0310 7700091000 00";
    let capture = capture_of(&[
        ([7, 9], NATIONAL, &first),
        ([8, 9], NATIONAL, segment),
        ([7, 9], NATIONAL, segment),
    ]);
    let report = Bench::new(RELAY, &capture).report("--partner 9");
    let orphans = rule(&report, "segment_without_context");
    assert_eq!(orphans["count"], 1);
    assert_eq!(orphans["examples"][0]["frame"], 2);
    assert_eq!(rule(&report, "country_code_added")["count"], 2);
}

#[test]
fn a_change_that_no_rule_explains_is_reported_too() {
    let anonymous = "0100 01 00 2001 0a 00 02 00 08 8410 212055050100";
    let report = Bench::new(RELAY, &capture_of(&[(FROM_HOME, NATIONAL, anonymous)])).report("");
    assert_eq!(report["changed_without_rule"][0]["count"], 1);
}

#[test]
fn what_mtp_cannot_carry_does_not_go_on_with_or_without_an_agreement() {
    let filler = "aa".repeat(140);
    let long = format!("0100 09 01 a0 8c {filler} a1 8c {filler} 00");
    let plain = RELAY.replace(
        "network_indicator = \"international\"\nagreement = \"carrier\"",
        "",
    );
    for config in [RELAY, &plain] {
        let report = Bench::new(config, &capture_of(&[(FROM_HOME, NATIONAL, &long)])).report("");
        assert_eq!(report["messages"]["too_long"], 1);
    }
}
