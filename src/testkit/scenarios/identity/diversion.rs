//! What a diversion says about the numbers of a call.

use super::bench::Function::Export;
use super::bench::{access, call_in, call_out, fired, identity_elements, identity_parameters};
use crate::identity::Party::Calling;
use crate::wire::octets;

const DIVERTED: &str = "0b 07 03 10 61 23 69 00 10 13 02 03 31";

#[test]
fn the_redirection_information_restricts_the_numbers_of_those_who_diverted() {
    for number in ["0b 04", "28 04", "c0 05 07", "c0 05 08"].map(|it| format!("{it} 04 10 21 43")) {
        Export.check(
            Calling,
            &format!(
                "
                - | {number} 13 02 34 31 | 13 02 34 31 | other_withheld
                - | 13 02 32 31 {number} | 13 02 32 31 | other_withheld
                - | {number} 13 02 33 31 | {number} 13 02 33 31 | -
                - | {number} 13 02 36 31 | {number} 13 02 36 31 | -
                calling.send = 'all' | {number} 13 02 34 31 | {number} 13 02 34 31 | -
                "
            ),
        );
    }
}

#[test]
fn a_redirection_number_leaves_only_where_the_caller_may_be_told_it() {
    let number = "0c 04 04 10 21 43 40 01 00";
    for option in ["18", "19", "1b"] {
        Export.check_messages(&format!(
            "- | 2c 02 01 {number} 36 01 {option} 00 | 2c 02 01 40 01 00 36 01 {option} 00 | other_withheld"
        ));
    }
    Export.check_messages(&format!(
        "- | 2c 02 01 {number} 36 01 1a 00 | 2c 02 01 {number} 36 01 1a 00 | -"
    ));
}

#[test]
fn so_does_a_connected_number_beside_the_parameters_of_a_diversion() {
    for diversion in ["36 01 19", "40 01 01"] {
        Export.check_messages(&format!(
            "- | 09 01 21 04 04 13 21 43 {diversion} 00 | 09 01 21 02 00 0b {diversion} 00 | restricted_by_diversion withheld_restricted"
        ));
    }
}

#[test]
fn the_answer_to_a_diverted_call_says_that_the_user_has_colr() {
    let restricted = "21 07 03 17 02 97 64 00 00 40 01 01";
    for (keys, iam, connect, expected) in [
        ("colr = 'permanent'", DIVERTED, "", "40 01 01"),
        (
            "colr = 'permanent'",
            &format!("08 01 80 {DIVERTED}"),
            "",
            restricted,
        ),
        ("", DIVERTED, "4c 02 01 a0", "40 01 01"),
        (
            "colr = 'default-restricted'",
            DIVERTED,
            "4c 02 01 80",
            "40 01 00",
        ),
        ("", DIVERTED, "", "40 01 00"),
        ("colr = 'permanent'", "", "", ""),
    ] {
        let mut rig = access(keys);
        call_in(&mut rig, iam);
        rig.dss1("acme", &format!("08 02 80 01 07 {connect}"));
        let answer = rig.expect_isup("core", "01 00 07 ..").octets;
        assert_eq!(
            identity_parameters(&answer),
            octets(expected),
            "{keys} | {iam} | {connect}"
        );
        assert_eq!(
            fired(&mut rig).contains("redirection_restricted"),
            expected.ends_with("40 01 01")
        );
    }
}

#[test]
fn colp_shows_no_number_that_the_diversion_keeps_from_the_caller() {
    let (hidden, shown) = ("4c 02 00 a3", r#"4c 0c 21 83 "1632960001""#);
    for (keys, before, with_answer, expected) in [
        ("", "06 16 14 01 36 01 19 00", "", hidden),
        ("", "06 16 14 01 36 01 1b 00", "", hidden),
        (
            "",
            "06 16 14 01 36 01 19 00, 2c 01 01 36 01 1a 00",
            "",
            hidden,
        ),
        ("", "06 16 14 00, 2c 01 01 36 01 19 00", "", hidden),
        ("", "06 16 14 00", "36 01 19", hidden),
        ("", "06 16 14 01 36 01 1a 00", "40 01 01", hidden),
        ("", "06 16 14 01 36 01 1a 00", "40 01 00", shown),
        (
            "override = true",
            "06 16 14 01 36 01 19 00",
            "",
            r#"4c 0c 21 a3 "1632960001""#,
        ),
    ] {
        let mut rig = access(keys);
        call_out(&mut rig, "");
        for message in before.split(',') {
            rig.isup("core", &format!("01 00 {message}"));
        }
        rig.sent.clear();
        rig.isup(
            "core",
            &format!("01 00 09 01 21 07 03 13 61 23 69 00 10 {with_answer} 00"),
        );
        let connect = rig.expect_dss1("acme", "08 02 80 01 07 ..").octets;
        assert_eq!(
            identity_elements(&connect),
            octets(expected),
            "{before} | {with_answer}"
        );
    }
}
