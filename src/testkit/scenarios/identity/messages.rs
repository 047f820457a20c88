//! Identity in messages other than IAM and ANM.

use super::bench::Function::{Export, Import};
use super::bench::{IAM_HOME, access, call_in, call_out, identity_elements};
use crate::wire::octets;

/// Each message that has an optional part, from its type to the pointer to that part (Q.763 tables
/// 21 to 53), and one of a type that has no name.
pub const HEADS: [&str; 30] = [
    "02 02 04 02 80 01",
    "03 01 00 01",
    "04 00 00 01",
    "06 16 14 01",
    "07 16 14 01",
    "08 01",
    "09 01",
    "0c 02 04 02 80 90",
    "0d 00 01",
    "0e 00 01",
    "10 01",
    "1f 02 01",
    "20 02 01",
    "21 02 02 04 02 80 9d",
    "2c 01 01",
    "2d 02 03 01 04",
    "2f 02 04 02 80 e1",
    "32 01",
    "33 01",
    "34 01",
    "35 01",
    "36 01",
    "37 01",
    "40 01",
    "41 01",
    "42 01",
    "43 01",
    "ee 01",
    "28 09 01",
    "28 2c 01 01",
];

#[test]
fn the_agreement_holds_in_every_message_and_inside_a_pam() {
    for head in HEADS {
        Export.check_messages(&format!(
            "
            - | {head} 21 07 03 17 02 97 64 10 32 03 04 4d 02 a0 01 00 | {head} 21 02 00 0b 00 | withheld_restricted
            - | {head} 0a 07 03 13 02 97 64 10 32 00 | {head} 0a 08 04 13 44 02 97 64 10 32 00 | country_code_added
            "
        ));
    }
}

#[test]
fn octets_behind_the_end_of_a_message_do_not_cross() {
    Export.check_messages("- | 09 00 21 07 03 17 02 97 64 10 32 | 09 00 | -");
}

#[test]
fn a_message_whose_parameters_cannot_be_told_apart_does_not_cross() {
    let mut rig = Export.rig("");
    rig.isup("core", "01 00 09 01 21 09 03 17 02 97 64 10 32");
    rig.isup("core", "01 00 28 09 01 21 09 03 17 02 97 64 10 32");
    rig.isup(
        "core",
        "01 00 0c 02 04 0b 80 90 0a 07 03 17 02 97 64 10 32 00",
    );
    rig.expect_nothing();
}

#[test]
fn an_inf_or_irs_that_loses_its_number_says_so() {
    Export.check_messages(
        "
        - | 04 23 00 01 09 01 0a 0a 07 03 17 02 97 64 10 32 00 | 04 21 00 01 09 01 0a 00 | withheld_restricted
        - | 37 01 3c 01 01 0a 07 03 17 02 97 64 10 32 00       | 37 01 3c 01 00 00       | withheld_restricted
        ",
    );
}

#[test]
fn a_home_number_that_comes_after_the_iam_is_withheld() {
    Import.check_messages(
        "home_callers.action = 'release' | 04 03 00 01 0a 08 04 13 44 02 97 64 10 32 00
           | 04 03 00 01 0a 02 00 0b 00 | home_withheld",
    );
}

#[test]
fn the_inf_of_an_access_says_what_its_iam_did() {
    for (keys, information) in [
        ("", "01 00 04 03 00 01 0a 07 03 15 02 97 64 10 32 00"),
        (
            "agreement.boundary = 'national'",
            "01 00 04 03 00 01 0a 02 00 07 00",
        ),
        ("agreement.boundary = 'international'", "01 00 04 01 00 00"),
    ] {
        let mut rig = access(keys);
        call_out(&mut rig, r#"6c 05 01 a0 "123" 6d 02 a0 01"#);
        rig.isup("core", "01 00 03 01 00 00");
        rig.expect_isup("core", information);
    }
}

#[test]
fn a_number_that_an_access_had_to_ask_for_is_delivered_by_the_same_rules() {
    for (indicators, delivered) in [
        ("13", r#"6c 0c 21 83 "1632960001" 6d 02 a0 01"#),
        ("17", "6c 02 00 a3"),
    ] {
        let mut rig = access("trunk.request_calling_number = true");
        rig.isup("core", &format!("01 00 {IAM_HOME} 03 04 6d 02 a0 01 00"));
        rig.expect_isup("core", "01 00 03 01 00 00");
        rig.isup(
            "core",
            &format!("01 00 04 03 00 01 0a 07 03 {indicators} 61 23 69 00 10 00"),
        );
        let setup = rig.expect_dss1("acme", "08 02 00 01 05 ..");
        assert_eq!(identity_elements(&setup.octets), octets(delivered));
    }
}

#[test]
fn a_con_delivers_the_connected_identity_as_an_anm_does() {
    for (indicators, delivered) in [("13", r#"4c 0c 21 83 "1632960001""#), ("17", "4c 02 00 a3")] {
        let mut rig = access("");
        call_out(&mut rig, "");
        rig.isup(
            "core",
            &format!("01 00 07 16 14 01 21 07 03 {indicators} 61 23 69 00 10 00"),
        );
        rig.expect_dss1("acme", &format!("08 02 80 01 07 {delivered}"));
    }
}

#[test]
fn before_the_answer_no_connected_identity_passes_an_access_either_way() {
    let mut rig = access("");
    call_out(&mut rig, "");
    let identity = "21 07 03 17 61 23 69 00 10 03 04 4d 02 a0 01";
    rig.isup("core", &format!("01 00 06 16 14 01 {identity} 00"));
    rig.expect_dss1("acme", "08 02 80 01 01");
    rig.isup("core", &format!("01 00 2c 02 01 {identity} 00"));
    rig.expect_nothing();

    let mut rig = access("colr = 'permanent'");
    call_in(&mut rig, "08 01 80");
    rig.dss1("acme", r#"08 02 80 01 01 4c 04 81 "123" 4d 02 a0 01"#);
    rig.expect_isup("core", "01 00 06 16 14 00");
}

#[test]
fn after_an_acm_the_identity_of_an_access_goes_in_the_anm() {
    let mut rig = access("");
    call_in(&mut rig, "08 01 80");
    rig.dss1("acme", "08 02 80 01 01");
    rig.expect_isup("core", "01 00 06 ..");
    rig.dss1("acme", r#"08 02 80 01 07 4c 04 81 "123""#);
    rig.expect_isup("core", "01 00 09 01 21 07 03 11 02 97 64 10 32 00");
}
