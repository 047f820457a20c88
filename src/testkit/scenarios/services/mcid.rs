//! Malicious call identification.

use super::*;
use crate::switch::Report;
use crate::testkit::captured_output;

const SUBSCRIBED: &str = "mcid = true\n[mcid]\nfile = 'mcid.jsonl'";
const REQUEST: &str = "62 1c 09 91 a1 06 02 01 07 02 01 03";
const RESULT: &str = "62 1c 06 91 a2 03 02 01 07";
const IDR: &str = "36 01 3b 01 01 00";

/// The calling and the called number of each entry.
fn registered(rig: &Rig) -> Vec<String> {
    let entries = rig.reports.iter().filter_map(|report| match report {
        Report::Malicious(call) => Some(call),
        _ => None,
    });
    let words = entries.map(|it| {
        let caller = it.caller.network.map(|it| it.digits).unwrap_or_default();
        format!("{} {}", caller.reveal(), it.called.digits.reveal())
    });
    words.collect()
}

#[test]
fn a_restricted_caller_is_registered_once_and_shown_to_nobody() {
    let mut rig = answered_call_in(SUBSCRIBED, SECRET_CALLER, CALLER_HIDDEN);
    for _ in 0..2 {
        rig.callee_says(REQUEST);
        rig.callee_gets(RESULT);
    }
    assert_eq!(registered(&rig), ["1632960001 2079460042"]);
    let output = captured_output::of(&rig);
    assert!(output.log.contains("malicious"));
    assert!(!(output.log + &output.metrics).contains("632960001"));
}

#[test]
fn the_user_may_still_ask_after_the_caller_has_hung_up() {
    let mut rig = answered_call_in(SUBSCRIBED, SECRET_CALLER, CALLER_HIDDEN);
    rig.exchange_says("0c 02 00 02 80 90");
    rig.exchange_gets("10 00");
    rig.callee_gets("45 ..");
    rig.callee_says(REQUEST);
    rig.callee_gets(RESULT);
    rig.callee_says("4d");
    rig.callee_gets("5a");
    assert_eq!(registered(&rig).len(), 1);
    rig.finish();
}

#[test]
fn a_request_that_cannot_be_served_gets_its_error() {
    let mut rig = answered_call_in("", CALLER, CALLER_SHOWN);
    rig.callee_says(REQUEST);
    rig.callee_gets(&format!("62 {}", error(7, 0)));

    let mut rig = access(SUBSCRIBED);
    rig.call_in(CALLER, &format!("{CALLER_SHOWN} {CALLED}"));
    rig.callee_says("02");
    rig.callee_says(REQUEST);
    rig.callee_gets(&format!("62 {}", error(7, 7)));
    assert!(registered(&rig).is_empty());

    let mut rig = plain_call_out(SUBSCRIBED);
    rig.caller_says(REQUEST);
    rig.caller_gets(&format!("62 {}", error(7, 9)));
}

#[test]
fn a_missing_or_partial_number_is_asked_for_and_goes_only_to_the_register() {
    for (given, response, caller) in [
        (
            "08 01 00",
            Some(format!("37 01 3c 01 01 {CALLER} 00")),
            "1632960001",
        ),
        (
            "0a 04 03 93 61 23",
            Some("37 01 3c 01 00 00".into()),
            "1632",
        ),
        ("08 01 00", Some("2f 02 00 03 82 e1 36".into()), ""),
        ("08 01 00", None, ""),
    ] {
        let mut rig = access(SUBSCRIBED);
        rig.iam(given);
        rig.exchange_gets(IDR);
        rig.wait(3.9);
        rig.expect_nothing();
        match response {
            Some(response) => rig.exchange_says(&response),
            None => rig.wait(0.1),
        }
        rig.callee_gets(&format!(
            "05 04 03 80 90 a3 18 03 a9 83 82 6c 02 00 c3 {CALLED} a1"
        ));
        rig.callee_says("07");
        rig.callee_says(REQUEST);
        assert_eq!(registered(&rig), [format!("{caller} 2079460042")]);
    }
}

#[test]
fn an_emergency_call_does_not_wait_for_an_identity() {
    let mut rig = access(SUBSCRIBED);
    rig.exchange_says("01 00 20 01 0a 00 02 00 04 02 10 99 f9");
    rig.callee_gets("05 ..");
    rig.expect_nothing();
}

#[test]
fn another_exchange_is_told_the_caller_after_the_answer_and_after_later_calls() {
    let mut rig = Rig::in_service(ACCESS);
    rig.caller_says(r#"05 04 03 80 90 a3 18 03 a9 83 82 6c 02 00 a0 70 0c 81 "01632960001" a1"#);
    rig.exchange_gets("01 ..");
    rig.exchange_says("07 16 14 00");
    rig.dss1(
        "acme",
        r#"08 02 00 09 05 04 03 80 90 a3 18 03 a9 83 89 70 0c 81 "01632960002" a1"#,
    );
    rig.expect_isup("core", "09 00 01 ..");
    rig.exchange_says(IDR);
    rig.exchange_gets("37 01 3c 01 01 0a 07 03 17 02 97 64 00 00 00");
}

#[test]
fn another_exchange_is_told_the_caller_as_far_as_its_agreement_allows() {
    let with_agreement = ACCESS.replace(
        "[trunk.core]",
        "[agreement.rival]\nboundary = 'international'\n[trunk.core]\nagreement = 'rival'",
    );
    for (config, response) in [
        (ACCESS, "3c 01 01 0a 07 03 17 02 97 64 00 00"),
        (&with_agreement, "3c 01 00"),
    ] {
        let mut rig = Rig::in_service(config);
        rig.caller_says(
            r#"05 04 03 80 90 a3 18 03 a9 83 82 6c 02 00 a0 70 0c 81 "01632960001" a1"#,
        );
        rig.exchange_gets("01 ..");
        rig.exchange_says(IDR);
        rig.exchange_gets(&format!("37 01 {response} 00"));
        rig.exchange_says("36 01 3b 01 02 00");
        rig.exchange_gets("37 01 3c 01 00 00");
    }
}
