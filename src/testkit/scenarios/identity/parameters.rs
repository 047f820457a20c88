//! The parameters that are no numbers, but could hold one.

use super::bench::Function::{Export, Import};
use super::bench::IAM_ABROAD;
use crate::identity::Party::{Calling, Connected};

const NATIONAL: &str = "boundary = 'national'";
const RESTRICTED: &str = "NUMBER 07 03 17 02 97 64 10 32";
const ALLOWED: &str = "NUMBER 07 03 13 02 97 64 10 32";
const ABROAD: &str = "NUMBER 08 84 13 21 20 55 05 01 00";

#[test]
fn what_may_hold_a_number_or_text_goes_with_an_identity_that_is_withheld() {
    // Display, generic digits, a national code, an unknown one, and an overlong hop counter.
    for parameter in [
        r#"73 03 "Flo""#,
        "c1 02 00 21",
        "fd 03 03 10 21",
        "a0 01 aa",
        "3d 02 0f 00",
    ] {
        Export.check_both(&format!(
            "
            {NATIONAL} | {RESTRICTED} {parameter} | NUMBER 02 00 07 | withheld_restricted parameter_withheld
            {NATIONAL} | {parameter} NUMBER 02 00 07 | NUMBER 02 00 07 | withheld_restricted parameter_withheld
            {NATIONAL}; PARTY.send = 'none' | {parameter} | - | parameter_withheld
            {NATIONAL} | {ALLOWED} {parameter} | {ALLOWED} {parameter} | -
            {NATIONAL}; PARTY.send = 'all' | {RESTRICTED} {parameter} | {RESTRICTED} {parameter} | restricted_sent
            "
        ));
        Import.check_both(&format!(
            "
            {NATIONAL}; unmarked = 'not-available' | {ALLOWED} {parameter} | NUMBER 02 00 0b | unmarked_not_available parameter_withheld
            {NATIONAL}; unmarked = 'restricted' | {ALLOWED} {parameter} | {RESTRICTED} | unmarked_restricted parameter_withheld
            {NATIONAL} | {RESTRICTED} {parameter} | {RESTRICTED} {parameter} | -
            "
        ));
    }
}

#[test]
fn what_is_harmless_or_the_users_own_still_crosses() {
    let harmless = r#"3d 01 0f 31 02 00 0a 1a 04 00 44 00 01 20 0b 04 "2079460123" 39 02 3d c0 03 08 71 02 a0 07 7d 02 91 81"#;
    Export.check_both(&format!(
        "PARTY.withheld_as = 'omitted' | {RESTRICTED} {harmless} | {harmless} | withheld_restricted"
    ));
}

#[test]
fn the_diagnostic_of_a_cause_goes_with_an_identity_that_is_withheld() {
    let (long, restricted) = (
        "80 96 70 05 a1 31 32 33 34",
        "0c 07 03 10 02 97 64 10 32 40 01 01",
    );
    Export.check_messages(&format!(
        "
        - | 0c 02 0b 09 {long} {restricted} 00 | 0c 02 04 02 80 96 40 01 01 00 | other_withheld parameter_withheld
        - | 2c 03 01 12 09 {long} {restricted} 00 | 2c 03 01 12 02 80 96 40 01 01 00 | other_withheld parameter_withheld
        - | 0c 02 05 03 80 91 81 {restricted} 00 | 0c 02 05 03 80 91 81 40 01 01 00 | other_withheld
        - | 0c 02 00 09 {long} | 0c 02 00 09 {long} | -
        "
    ));
}

#[test]
fn the_segment_of_such_a_message_loses_them_too() {
    let (iam, segment) = (
        format!("{IAM_ABROAD} 08 01 04"),
        r#"38 01 73 03 "Flo" 20 02 04 41 00"#,
    );
    Export.check_messages(&format!(
        "
        - | {iam} 0a 07 03 17 02 97 64 10 32 00, {segment} | {iam} 00, 38 01 20 02 04 41 00 | withheld_restricted parameter_withheld
        - | {iam} 00, {segment} | {iam} 00, {segment} | -
        - | {segment} | 38 01 20 02 04 41 00 | parameter_withheld
        "
    ));
}

#[test]
fn national_parameters_cross_no_international_boundary() {
    // The first four are marked for national use in Wireshark's list of Q.763's parameters too.
    for code in ["01", "23", "71", "c1", "c2", "fd", "ff"] {
        let parameter = format!("{code} 02 01 02 39 02 {code} d0");
        let table = format!(
            "
            -          | {ABROAD} {parameter} | {ABROAD} | national_parameter_removed
            {NATIONAL} | {ABROAD} {parameter} | {ABROAD} {parameter} | -
            pass_parameters = [0x{code}] | {ABROAD} {parameter} | {ABROAD} {parameter} | -
            "
        );
        Export.check_both(&table);
        Import.check_both(&table);
    }
}

#[test]
fn an_agreement_passes_and_strips_parameters_by_code() {
    Export.check_both(&format!(
        r#"
        {NATIONAL}; pass_parameters = [0x73] | {RESTRICTED} 73 01 "F" 78 01 00 39 04 73 d0 78 d0
          | NUMBER 02 00 07 73 01 "F" 39 02 73 d0 | withheld_restricted parameter_withheld
        {NATIONAL}; pass_parameters = [0x0a, 0x21] | {RESTRICTED} | NUMBER 02 00 07 | withheld_restricted
        "#
    ));
    let table = format!(
        "
        {NATIONAL}; strip_parameters = [0x20, 61] | {ALLOWED} 3d 01 0f 20 01 04 39 02 3d d0 | {ALLOWED} | parameter_stripped
        {NATIONAL}; strip_parameters = [0x0a, 0x21] | {ALLOWED} c0 05 ADDITIONAL 03 10 21 43 | - | parameter_stripped
        "
    );
    Export.check_both(&table);
    Import.check_both(&table);
}

#[test]
fn a_number_does_not_outlive_a_stripped_parameter_that_restricts_it() {
    let trusted = "boundary = 'national'; calling.send = 'all'; connected.send = 'all'";
    Export.check_both(&format!(
        "{trusted}; strip_parameters = [0xc0] | {ALLOWED} c0 05 ADDITIONAL 03 14 21 43 | {RESTRICTED} | parameter_stripped restricted_sent"
    ));
    Export.check(
        Calling,
        &format!("{trusted}; strip_parameters = [0x13] | 0b 04 03 10 21 43 13 02 34 31 | - | parameter_stripped other_withheld"),
    );
}

#[test]
fn a_copy_of_any_restricted_number_is_known_in_any_form() {
    // Subscriber, national, prefixed and international, and international under the wrong nature.
    let forms = [
        "06 01 1? 97 64 10 32",
        "07 03 1? 02 97 64 10 32",
        "08 82 1? 20 70 49 06 21 03",
        "08 04 1? 44 02 97 64 10 32",
        "08 03 1? 44 02 97 64 10 32",
    ];
    for (restricted, copy) in forms
        .iter()
        .flat_map(|one| forms.map(|other| (one.replace('?', "7"), other.replace('?', "3"))))
    {
        Export.check(
            Calling,
            &format!(
                "
                {NATIONAL} | 0a {restricted} 3f {copy} | 0a 02 00 07 | withheld_restricted other_withheld
                {NATIONAL} | 28 {copy} 0b {restricted} | -           | other_withheld
                {NATIONAL} | 0a {copy} 0b {restricted} | 0a 02 00 0b | copy_of_restricted withheld_restricted other_withheld
                "
            ),
        );
    }
    // The area's own number is no copy.
    let other = "3f 07 03 13 02 97 64 00 00";
    Export.check(
        Connected,
        &format!("{NATIONAL} | {RESTRICTED} {other} | 21 02 00 07 {other} | withheld_restricted"),
    );
}
