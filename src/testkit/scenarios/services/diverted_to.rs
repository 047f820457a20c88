//! Where a call has been diverted to, and the notifications of hold.

use super::*;

const TO_B: &str = "0c 07 03 10 11 43 69 10 32";
const DIVERTING: &str = "6e 27 01 fb";
const B_SHOWN: &str = r#"6e 27 01 fb 76 0c 21 80 "1134960123""#;

/// `information` is the call diversion information of the ACM.
fn diverted(keys: &str, information: &str) -> Rig {
    let mut rig = plain_call_out(keys);
    rig.exchange_says(&format!(
        "06 12 14 01 2c 01 fb 36 01 {information} {TO_B} 00"
    ));
    rig
}

#[test]
fn the_caller_gets_the_number_only_when_its_user_has_allowed_that() {
    for (answer, is_shown) in [
        ("01 40 01 00 00", true),
        ("01 40 01 01 00", false),
        ("00", false),
        ("01 40 01 00 21 07 03 17 11 43 69 10 32 00", false),
    ] {
        let mut rig = diverted("", "1a");
        rig.caller_gets(DIVERTING);
        rig.exchange_says(&format!("09 {answer}"));
        if is_shown {
            rig.caller_gets(B_SHOWN);
        }
        rig.caller_gets("07 ..");
    }
}

#[test]
fn the_option_of_the_diverting_user_decides_what_the_caller_learns() {
    let answer = "09 01 40 01 00 21 07 03 13 11 43 69 10 32 00";
    for (information, notification) in [("19", None), ("1b", Some("6e 27 01 fb 76 02 00 a0"))] {
        let mut rig = diverted("", information);
        notification.inspect(|it| rig.caller_gets(it));
        // A later diversion cannot tell more than an earlier one allows.
        rig.exchange_says(&format!("2c 02 01 2c 01 fb 36 01 0a {TO_B} 40 01 00 00"));
        notification.inspect(|it| rig.caller_gets(it));
        rig.exchange_says(answer);
        rig.caller_gets("07 4c 02 00 a3");
    }
    diverted("override = 'connected'", "1b").caller_gets(r#"6e 27 01 fb 76 0c 21 a0 "1134960123""#);
}

#[test]
fn a_restriction_before_the_answer_hides_the_connected_number_until_the_next_diversion() {
    for (between, connected) in [
        ("29 01 00", "4c 02 00 a3"),
        ("36 01 1a", r#"4c 0c 21 83 "1632960001""#),
    ] {
        let mut rig = diverted("", "1a");
        rig.exchange_says("2c 02 01 40 01 01 00");
        rig.exchange_says(&format!("2c 02 01 {between} 00"));
        rig.sent.clear();
        rig.exchange_says("09 01 21 07 03 13 61 23 69 00 10 00");
        rig.caller_gets(&format!("07 {connected}"));
    }
}

#[test]
fn a_pbx_can_be_told_by_leg_1_and_leg_3() {
    let mut rig = diverted("diversion_as = 'facility'", "1a");
    rig.caller_gets(&format!("62 {}", invoke(18, 18, "30 06 0a 01 01 0a 01 02")));
    rig.exchange_says("2c 01 01 40 01 00 00");
    let known = tlv(
        "30",
        &format!("0a 01 01 0a 01 02 {}", tlv("a0", &public("1134960123"))),
    );
    rig.caller_gets(&format!(
        "62 {} {}",
        invoke(18, 18, &known),
        invoke(19, 19, "01 01 ff")
    ));
    rig.caller_gets("01");
}

/// The called user says by Leg1 that it diverts the call to 1134960123.
fn diverting(config: &str, option: u8, presentation: &str) -> Rig {
    let mut rig = Rig::in_service(config);
    rig.call_in(
        &format!("08 01 80 {CALLER}"),
        &format!("{CALLER_SHOWN} {CALLED}"),
    );
    let argument = format!(
        "0a 01 02 0a 01 {option:02x} {}",
        tlv(presentation, &public("1134960123"))
    );
    rig.callee_says("02");
    rig.callee_says(&format!("62 {}", invoke(1, 18, &tlv("30", &argument))));
    rig
}

#[test]
fn leg_1_and_leg_3_of_the_called_user_go_back_in_isup() {
    let mut rig = diverting(ACCESS, 2, "a0");
    rig.exchange_gets(&format!("06 12 14 01 2c 01 fb 36 01 0a {TO_B} 00"));
    rig.callee_says(&format!("07 {}", invoke(2, 19, "01 01 01")));
    rig.exchange_gets(&format!(
        "09 01 21 07 03 13 02 97 64 00 00 40 01 00 {TO_B} 00"
    ));

    for (option, presentation, sent) in [
        (0, "a0", "09".to_owned()),
        (1, "a0", "0b".into()),
        (2, "a3", format!("0a {TO_B} 40 01 01")),
    ] {
        let mut rig = diverting(ACCESS, option, presentation);
        rig.exchange_gets(&format!("06 12 14 01 2c 01 fb 36 01 {sent} 00"));
        rig.callee_says(&format!("07 {}", invoke(2, 19, "01 01 01")));
        rig.exchange_gets("09 01 21 07 03 17 02 97 64 00 00 40 01 01 00");
    }
}

#[test]
fn a_partner_gets_the_diverted_to_number_only_with_its_users_consent() {
    let config = ACCESS.replace(
        "[trunk.core]",
        "[agreement.rival]\nboundary = 'national'\n[trunk.core]\nagreement = 'rival'",
    );
    let mut rig = diverting(&config, 2, "a0");
    rig.exchange_gets("06 12 14 01 2c 01 fb 36 01 0a 00");
    rig.callee_says(&format!("01 {}", invoke(2, 19, "01 01 ff")));
    rig.exchange_gets(&format!("2c 01 01 11 02 16 14 40 01 00 {TO_B} 00"));
}

#[test]
fn the_user_that_a_call_is_diverted_to_decides_whether_its_number_is_shown() {
    let director =
        "[access.acme.subscription.director]\nnumbers = ['2079460042']\ncolr = 'permanent'";
    for (keys, connect, indicator) in [
        ("", String::new(), "00"),
        ("", invoke(1, 19, "01 01 00"), "01"),
        ("", "4c 02 00 a0".into(), "01"),
        (director, invoke(1, 19, "01 01 ff"), "01"),
    ] {
        let mut rig = access(keys);
        rig.iam("13 02 03 31");
        rig.callee_says(&format!("07 {connect}"));
        rig.exchange_gets(&format!("07 16 14 01 40 01 {indicator} 00"));
    }
}

#[test]
fn hold_and_retrieval_are_notified_both_ways() {
    let mut rig = answered_call_in("", CALLER, CALLER_SHOWN);
    for notification in ["f9", "fa", "ea"] {
        rig.callee_says(&format!("6e 27 01 {notification}"));
        rig.exchange_gets(&format!("2c 02 01 2c 01 {notification} 00"));
        rig.exchange_says(&format!("2c 02 01 2c 01 {notification} 00"));
        rig.callee_gets(&format!("6e 27 01 {notification}"));
    }
    // The extension of Q.932 can hold a number, and so can what comes with a transfer.
    rig.callee_says(r#"6e 27 04 83 "123""#);
    rig.exchange_says("2c 02 01 2c 01 ea 45 07 03 17 11 43 69 10 32 00");
    rig.callee_gets("6e 27 01 ea");
    rig.expect_nothing();
}

#[test]
fn a_waiting_call_and_an_early_hold_are_notified_before_the_answer() {
    let mut rig = plain_call_out("");
    rig.exchange_says("06 16 14 01 2c 01 e0 00");
    rig.caller_gets("01");
    rig.caller_gets("6e 27 01 e0");
    rig.caller_says("6e 27 01 f9");
    rig.exchange_gets("2c 02 01 2c 01 f9 00");

    let mut rig = access("");
    rig.call_in(CALLER, &format!("{CALLER_SHOWN} {CALLED}"));
    rig.callee_says("01 27 01 e0");
    rig.exchange_gets("06 16 14 01 2c 01 e0 00");
    rig.exchange_says("2c 02 01 2c 01 f9 00");
    rig.callee_gets("6e 27 01 f9");
}

#[test]
fn a_wish_applies_to_the_latest_number_even_if_that_comes_without_a_notification() {
    let answer = "09 01 40 01 00 0c 07 03 10 11 47 69 70 98 00";
    for first in ["", TO_B] {
        let mut rig = plain_call_out("");
        rig.exchange_says(&format!("06 12 14 01 2c 01 fb 36 01 1a {first} 00"));
        rig.caller_gets(DIVERTING);
        rig.exchange_says(answer);
        rig.caller_gets(r#"6e 27 01 fb 76 0c 21 80 "1174960789""#);
    }
}
