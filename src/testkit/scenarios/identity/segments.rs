//! An identity in two parts: a message, and the SGM that it announces (Q.764 2.1.12).

use super::bench::Function::{Export, Import};
use super::bench::{IAM_ABROAD, IAM_HOME, access, call_out, fired, identity_elements, relay};
use crate::wire::octets;

const SEGMENT: &str = "38 01 c0 08 06 03 10 61 23 69 00 10 03 04 6d 02 a0 01 00";

#[test]
fn a_segment_is_judged_with_the_number_that_went_before() {
    let iam = format!("{IAM_ABROAD} 08 01 04");
    let converted = "38 01 c0 09 06 04 10 44 61 23 69 00 10 03 04 6d 02 a0 01 00";
    Export.check_messages(&format!(
        "
        - | {iam} 0a 07 03 13 02 97 64 10 32 00, {SEGMENT}
          | {iam} 0a 08 04 13 44 02 97 64 10 32 00, {converted} | country_code_added
        - | {iam} 0a 07 03 17 02 97 64 10 32 00, {SEGMENT} | {iam} 00, 38 00 | withheld_restricted segment_of_withheld
        calling.send = 'all' | {iam} 0a 07 03 17 02 97 64 10 32 00, {SEGMENT}
          | {iam} 0a 08 04 17 44 02 97 64 10 32 00, {converted} | restricted_sent country_code_added
        - | 09 01 29 01 04 21 07 03 17 02 97 64 10 32 00, 38 01 03 08 4d 02 a0 01 7d 02 91 81 00
          | 09 01 29 01 04 21 02 00 0b 00, 38 01 03 04 7d 02 91 81 00 | withheld_restricted segment_of_withheld
        - | {iam} 0a 07 03 17 02 97 64 10 32 00, 38 01 c0 08 03 03 10 61 23 69 00 10 00
          | {iam} 00, 38 00 | withheld_restricted other_withheld
        "
    ));
}

#[test]
fn a_restricted_segment_is_withheld_though_the_first_part_has_gone() {
    let iam = format!("{IAM_ABROAD} 08 01 04 0a 08 04 13 44 02 97 64 10 32 00");
    let segment = "38 01 c0 08 06 03 14 61 23 69 00 10 03 04 6d 02 a0 01 00";
    Export.check_messages(&format!(
        "
        - | {iam}, {segment} | {iam}, 38 00 | withheld_restricted
        calling.send = 'all'; additional_numbers = false | {iam}, {segment}
          | {iam}, 38 00 | restricted_sent additional_not_carried
        "
    ));
}

#[test]
fn a_segment_without_its_first_part_is_withheld() {
    Export.check_messages(&format!("- | {SEGMENT} | 38 00 | segment_without_context"));
    Import.check_messages(&format!(
        "boundary = 'national' | {SEGMENT} | 38 00 | segment_without_context"
    ));
}

#[test]
fn a_segment_carries_no_unmarked_copy_of_what_the_first_part_restricted() {
    let iam = format!("{IAM_ABROAD} 08 01 04");
    let restricted = format!("{iam} 0a 07 03 17 02 97 64 10 32 00");
    let copy = "38 01 c0 09 01 04 10 44 02 97 64 10 32 00";
    let other = "38 01 c0 09 01 04 10 44 61 23 69 00 10 00";
    let diverting = "06 16 14 01 29 01 04 40 01 01 00";
    Export.check_messages(&format!(
        "
        - | {restricted}, {copy}  | {iam} 00, 38 00   | withheld_restricted other_withheld
        - | {restricted}, {other} | {iam} 00, {other} | withheld_restricted
        - | {copy} | 38 00 | other_withheld
        - | {diverting}, 38 01 c0 08 09 03 10 02 97 64 10 32 00 | {diverting}, 38 00 | other_withheld
        "
    ));
}

#[test]
fn a_first_part_vouches_for_one_segment_and_not_for_long() {
    let iam = format!("{IAM_ABROAD} 08 01 04 0a 08 04 13 44 02 97 64 10 32 00");
    for (between, seconds) in [
        (Some(SEGMENT), 0.0),
        (Some("0c 02 00 02 80 90"), 0.0),
        (None, 5.0),
    ] {
        let mut rig = relay("");
        for message in [Some(&iam[..]), between].into_iter().flatten() {
            Export.relayed(&mut rig, message);
        }
        rig.wait(seconds);
        fired(&mut rig);
        assert_eq!(Export.relayed(&mut rig, SEGMENT), octets("65 00 38 00"));
        assert_eq!(fired(&mut rig), ["segment_without_context"].into());
    }
}

#[test]
fn a_home_number_in_a_segment_is_withheld() {
    let iam = format!("{IAM_HOME} 08 01 04 0a 08 84 13 21 20 55 05 01 00 00");
    Import.check_messages(&format!(
        "home_callers.action = 'release' | {iam}, {SEGMENT} | {iam}, 38 00 | home_withheld"
    ));
}

#[test]
fn an_access_waits_for_the_segment_and_heeds_a_restriction_in_either_part() {
    let withhold =
        "agreement.boundary = 'international'; agreement.home_callers.action = 'withhold'";
    for (keys, first, second, delivered) in [
        ("", "13", "10", r#"6c 0c 21 80 "1632960001" 6d 02 a0 01"#),
        ("", "17", "10", "6c 02 00 a3"),
        ("", "13", "14", "6c 02 00 a3"),
        // The agreement removes the number that had the indicator.
        (withhold, "13", "14", "6c 02 00 a3"),
    ] {
        let mut rig = access(keys);
        rig.isup(
            "core",
            &format!("01 00 {IAM_HOME} 08 01 04 0a 08 84 {first} 21 20 55 05 01 00 00"),
        );
        rig.expect_nothing();
        rig.isup(
            "core",
            &format!("01 00 38 01 c0 08 06 03 {second} 61 23 69 00 10 03 04 6d 02 a0 01 00"),
        );
        let setup = rig.expect_dss1("acme", "08 02 00 01 05 ..");
        assert_eq!(
            identity_elements(&setup.octets),
            octets(delivered),
            "{keys}"
        );
    }
}

#[test]
fn a_segment_too_long_to_keep_refuses_the_call_and_does_not_lose_its_restriction() {
    let mut rig = access("");
    rig.isup(
        "core",
        &format!("01 00 {IAM_HOME} 08 01 04 0a 08 84 13 21 20 55 05 01 00 00"),
    );
    let filler = "20 01 00 ".repeat(200);
    rig.isup(
        "core",
        &format!("01 00 38 01 {filler} c0 08 06 03 14 61 23 69 00 10 00"),
    );
    // Cause 95, invalid message.
    rig.expect_isup("core", "01 00 0c 02 00 02 84 df");
    rig.isup("core", "01 00 10 00");
    rig.finish();
}

#[test]
fn an_answer_waits_for_its_segment_too() {
    let mut rig = access("");
    call_out(&mut rig, "");
    rig.isup("core", "01 00 09 01 29 01 04 21 07 03 13 61 23 69 00 10 00");
    rig.expect_nothing();
    rig.isup(
        "core",
        "01 00 38 01 c0 08 05 03 14 61 23 69 00 20 03 04 4d 02 a0 01 00",
    );
    rig.expect_dss1("acme", "08 02 80 01 07 4c 02 00 a3");
}
