//! Q.951 tables 3-1, 3-2, 5-2, 5-3 and A-1, and the tables 1 and 2 of both ETSI texts.

use super::bench::Function::Screen;
use super::bench::{IAM_HOME, access, call_in, call_out, fired, identity_parameters};
use crate::identity::Party;
use crate::testkit::Rig;
use crate::testkit::scenarios::ACCESS;
use crate::wire::isup::{Code, Message};
use crate::wire::octets;

#[test]
fn without_a_number_the_network_provides_the_default() {
    Screen.check_both(
        "
        - | -                | NUMBER 07 03 13 02 97 64 00 00 | default_number
        - | ELEMENT 01 a1    | NUMBER 07 03 13 02 97 64 00 00 | default_number
        - | ELEMENT 02 21 81 | NUMBER 07 03 13 02 97 64 00 00 | default_number
        special_arrangement = true | - | NUMBER 07 03 13 02 97 64 00 00 | default_number
        ",
    );
}

#[test]
fn a_correct_complete_number_is_verified_and_made_national() {
    Screen.check_both(
        r#"
        -                | ELEMENT 0b a1 "2079460123"   | NUMBER 07 03 11 02 97 64 10 32 | verified
        -                | ELEMENT 0d 91 "442079460123" | NUMBER 07 03 11 02 97 64 10 32 | verified
        area_code = '20' | ELEMENT 09 c1 "79460123"     | NUMBER 07 03 11 02 97 64 10 32 | verified
        -                | ELEMENT 0b c1 "2079460123"   | NUMBER 07 03 11 02 97 64 10 32 | verified
        "#,
    );
}

#[test]
fn the_plan_unknown_counts_as_e164_and_any_other_as_no_element() {
    Screen.check_both(
        r#"
        - | ELEMENT 0b a0 "2079460123" | NUMBER 07 03 11 02 97 64 10 32 | verified
        - | ELEMENT 0b a9 "2079460123" | NUMBER 07 03 13 02 97 64 00 00 | plan_discarded default_number
        - | ELEMENT 0b a3 "2079460123" | NUMBER 07 03 13 02 97 64 00 00 | plan_discarded default_number
        special_arrangement = true | ELEMENT 0b a9 "1632960001"
          | NUMBER 07 03 13 02 97 64 00 00 | plan_discarded default_number
        "#,
    );
}

#[test]
fn a_partial_number_is_completed_if_only_one_fits() {
    Screen.check_both(
        r#"
        - | ELEMENT 04 81 "123"      | NUMBER 07 03 11 02 97 64 10 32 | completed
        - | ELEMENT 05 81 "0123"     | NUMBER 07 03 11 02 97 64 10 32 | completed
        - | ELEMENT 09 80 "79460123" | NUMBER 07 03 11 02 97 64 10 32 | completed
        - | ELEMENT 03 81 "23"       | NUMBER 07 03 13 02 97 64 00 00 | replaced
        - | ELEMENT 05 81 "9123"     | NUMBER 07 03 13 02 97 64 00 00 | replaced
        - | ELEMENT 04 a1 "123"      | NUMBER 07 03 13 02 97 64 00 00 | replaced
        "#,
    );
}

#[test]
fn a_prefixed_number_is_accepted_as_an_option() {
    Screen.check_both(
        r#"
        - | ELEMENT 0c 81 "02079460123"    | NUMBER 07 03 11 02 97 64 10 32 | verified
        - | ELEMENT 0f 81 "00442079460123" | NUMBER 07 03 11 02 97 64 10 32 | verified
        - | ELEMENT 0f 81 "00332079460123" | NUMBER 07 03 13 02 97 64 00 00 | replaced
        network.accept_prefixed = false | ELEMENT 0c 81 "02079460123" | NUMBER 07 03 13 02 97 64 00 00 | replaced
        network.accept_prefixed = false | ELEMENT 0b 81 "2079460123"  | NUMBER 07 03 11 02 97 64 10 32 | verified
        "#,
    );
}

#[test]
fn an_incorrect_number_is_replaced_by_the_default() {
    Screen.check_both(
        r#"
        - | ELEMENT 0b a1 "1632960001"   | NUMBER 07 03 13 02 97 64 00 00 | replaced
        - | ELEMENT 0b 91 "2079460123"   | NUMBER 07 03 13 02 97 64 00 00 | replaced
        - | ELEMENT 0c a1 "20794601234"  | NUMBER 07 03 13 02 97 64 00 00 | replaced
        - | ELEMENT 0b a1 "207946012#"   | NUMBER 07 03 13 02 97 64 00 00 | replaced
        - | ELEMENT 0b b1 "2079460123"   | NUMBER 07 03 13 02 97 64 00 00 | replaced
        - | ELEMENT 0b e1 "2079460123"   | NUMBER 07 03 13 02 97 64 00 00 | replaced
        area_code = '113' | ELEMENT 09 c1 "79460123" | NUMBER 07 03 13 02 97 64 00 00 | replaced
        "#,
    );
}

#[test]
fn the_screening_indicator_of_the_user_is_disregarded() {
    Screen.check_both(
        r#"
        - | ELEMENT 0c 21 81 "1632960001" | NUMBER 07 03 13 02 97 64 00 00 | replaced
        - | ELEMENT 0c 21 83 "1632960001" | NUMBER 07 03 13 02 97 64 00 00 | replaced
        - | ELEMENT 0c 21 82 "2079460123" | NUMBER 07 03 11 02 97 64 10 32 | verified
        special_arrangement = true | ELEMENT 0c 21 83 "1632960001"
          | NUMBER 07 03 13 02 97 64 00 00 c0 08 ADDITIONAL 03 10 61 23 69 00 10 39 02 c0 d0 | unscreened
        "#,
    );
}

#[test]
fn a_special_arrangement_sends_the_number_unscreened_beside_the_default() {
    Screen.check_both(
        r#"
        special_arrangement = true | ELEMENT 0b a1 "1632960001"
          | NUMBER 07 03 13 02 97 64 00 00 c0 08 ADDITIONAL 03 10 61 23 69 00 10 39 02 c0 d0 | unscreened
        special_arrangement = true | ELEMENT 0c 90 "12025550100"
          | NUMBER 07 03 13 02 97 64 00 00 c0 09 ADDITIONAL 84 10 21 20 55 05 01 00 39 02 c0 d0 | unscreened
        special_arrangement = true | ELEMENT 0b a1 "2079460123"
          | NUMBER 07 03 13 02 97 64 00 00 c0 08 ADDITIONAL 03 10 02 97 64 10 32 39 02 c0 d0 | unscreened
        "#,
    );
}

#[test]
fn a_special_arrangement_takes_only_national_and_international_numbers() {
    Screen.check_both(
        r#"
        special_arrangement = true | ELEMENT 0b 81 "2079460123"
          | NUMBER 07 03 13 02 97 64 00 00 | unscreened_discarded default_number
        special_arrangement = true | ELEMENT 09 c1 "79460123"
          | NUMBER 07 03 13 02 97 64 00 00 | unscreened_discarded default_number
        special_arrangement = true | ELEMENT 11 91 "1202555010012345"
          | NUMBER 07 03 13 02 97 64 00 00 | unscreened_discarded
        special_arrangement = true | ELEMENT 0b a1 "16329600*1"
          | NUMBER 07 03 13 02 97 64 00 00 | unscreened_discarded
        "#,
    );
}

#[test]
fn a_failed_calling_number_travels_too_as_an_option() {
    Screen.check(
        Party::Calling,
        r#"
        network.failed_screening = 'forward' | 6c 0b a1 "1632960001"
          | 0a 07 03 13 02 97 64 00 00 c0 08 06 03 12 61 23 69 00 10 39 02 c0 d0 | replaced failed_forwarded
        network.failed_screening = 'forward' | 6c 0d 11 a1 "12025550100"
          | 0a 07 03 17 02 97 64 00 00 c0 09 06 84 16 21 20 55 05 01 00 39 02 c0 d0
          | replaced failed_forwarded restricted_on_request
        network.failed_screening = 'forward' | 6c 05 81 "9123"
          | 0a 07 03 13 02 97 64 00 00 c0 05 06 02 12 19 32 39 02 c0 d0 | replaced failed_forwarded
        network.failed_screening = 'forward' | 6c 07 c1 "960001"     | 0a 07 03 13 02 97 64 00 00 | replaced
        network.failed_screening = 'forward' | 6c 04 81 "9#1"        | 0a 07 03 13 02 97 64 00 00 | replaced
        network.failed_screening = 'forward' | 6c 0b a1 "2079460123" | 0a 07 03 11 02 97 64 10 32 | verified
        "#,
    );
    Screen.check(
        Party::Connected,
        r#"network.failed_screening = 'forward' | 4c 0b a1 "1632960001" | 21 07 03 13 02 97 64 00 00 | replaced"#,
    );
}

#[test]
fn a_subaddress_of_up_to_20_octets_travels_unchanged() {
    Screen.check_both(
        r#"
        - | SUBADDRESS 04 80 50 "42" | NUMBER 07 03 13 02 97 64 00 00 03 06 SUBADDRESS 04 80 50 "42" | default_number
        - | SUBADDRESS 15 a0 "abcdefghijklmnopqrst"
          | NUMBER 07 03 13 02 97 64 00 00 03 17 SUBADDRESS 15 a0 "abcdefghijklmnopqrst" | default_number
        - | SUBADDRESS 16 a0 "abcdefghijklmnopqrstu" | NUMBER 07 03 13 02 97 64 00 00 | unreadable default_number
        special_arrangement = true | ELEMENT 0b a1 "1632960001" SUBADDRESS 02 a8 10
          | NUMBER 07 03 13 02 97 64 00 00 c0 08 ADDITIONAL 03 10 61 23 69 00 10 39 02 c0 d0 03 04 SUBADDRESS 02 a8 10
          | unscreened
        "#,
    );
}

#[test]
fn screening_needs_no_subscription_to_presentation() {
    Screen.check_both(
        r#"clip = false; colp = false | ELEMENT 04 81 "123" | NUMBER 07 03 11 02 97 64 10 32 | completed"#,
    );
}

#[test]
fn an_element_that_is_repeated_cut_short_or_in_another_codeset_gains_nothing() {
    Screen.check_both(
        r#"
        - | ELEMENT 04 81 "123" ELEMENT 04 81 "124" | NUMBER 07 03 11 02 97 64 10 32 | repeated completed
        - | ELEMENT 0c a1 "2079460123"    | NUMBER 07 03 13 02 97 64 00 00 | unreadable default_number
        - | ELEMENT 01 21                 | NUMBER 07 03 13 02 97 64 00 00 | unreadable default_number
        - | 96 ELEMENT 0b a1 "2079460123" | NUMBER 07 03 13 02 97 64 00 00 | default_number
        - | 9e ELEMENT 04 81 "124" ELEMENT 04 81 "123" | NUMBER 07 03 11 02 97 64 10 32 | completed
        - | SUBADDRESS 09 80 50 "42"      | NUMBER 07 03 13 02 97 64 00 00 | unreadable default_number
        "#,
    );
}

#[test]
fn a_user_cannot_plant_a_number_in_access_transport() {
    Screen.check(
        Party::Calling,
        r#"- | 4c 04 81 "999" 4d 02 a0 01 76 04 81 "999" 7d 02 91 81
             | 0a 07 03 13 02 97 64 00 00 03 04 7d 02 91 81 | default_number"#,
    );
    Screen.check(
        Party::Connected,
        r#"- | 6c 04 81 "999" 6d 02 a0 01 76 04 81 "999" | 21 07 03 13 02 97 64 00 00 | default_number"#,
    );
}

#[test]
fn the_iam_asks_for_the_connected_identity_only_for_a_subscriber() {
    for (keys, request) in [("colp = true", Some(0x80)), ("colp = false", None)] {
        let iam = call_out(&mut access(keys), "");
        let iam = Message::parse(&iam).unwrap();
        assert_eq!(iam.parameters().octet(Code(0x08)), request);
    }
}

#[test]
fn the_connected_identity_is_sent_only_on_request() {
    for parameters in ["", "08 01 00"] {
        let mut rig = access("");
        call_in(&mut rig, parameters);
        fired(&mut rig);
        rig.dss1("acme", r#"08 02 80 01 07 4c 04 81 "123" 4d 02 a0 01"#);
        rig.expect_isup("core", "01 00 07 16 14 00");
        assert_eq!(fired(&mut rig), ["not_requested"].into());
    }
}

#[test]
fn of_several_terminals_that_answer_only_the_one_awarded_the_call_is_screened() {
    let mut rig = access("line = 'bri-multipoint'");
    rig.isup("core", &format!("01 00 {} 08 01 80 00", IAM_HOME));
    rig.expect_dss1("acme", "08 01 01 05 ..");
    rig.terminal("acme", 64, r#"08 01 81 07 4c 04 81 "123""#);
    rig.terminal("acme", 65, r#"08 01 81 07 4c 05 01 a0 "124""#);
    let answer = rig.expect_isup("core", "01 00 07 ..").octets;
    assert_eq!(
        identity_parameters(&answer),
        octets("21 07 03 11 02 97 64 10 32")
    );
    assert_eq!(fired(&mut rig), ["not_available", "completed"].into());
}

#[test]
fn a_subscriber_number_is_verified_without_an_area_code() {
    let (own, base) = ("numbers = ['2079460xxx']", "numbers = ['20794601*']");
    for keys in [own, base] {
        let mut rig = Rig::in_service(
            &(ACCESS.lines())
                .filter(|line| !line.starts_with("area_code") && !line.starts_with("numbers"))
                .chain([keys])
                .collect::<Vec<_>>()
                .join("\n"),
        );
        let sent = Screen.apply(&mut rig, Party::Calling, r#"6c 09 c1 "79460123""#);
        assert_eq!(sent, octets("0a 07 03 11 02 97 64 10 32"), "{keys}");
    }
}
