//! What other gateways have been seen to get wrong about identity.

use super::bench::Function::{Deliver, Export, Import, Screen};
use super::bench::access;
use crate::identity::Party::{Calling, Connected};

#[test]
fn restricted_digits_are_not_sent_to_the_user_behind_a_flag() {
    let mut rig = access("");
    rig.isup(
        "core",
        "01 00 01 00 20 01 0a 00 02 09 07 03 10 02 97 64 90 99 0a 07 03 17 02 97 64 10 32 00",
    );
    rig.expect_dss1(
        "acme",
        r#"08 02 00 01 05 04 03 80 90 a3 18 03 a9 83 81 6c 02 00 a3 70 0b a1 "2079460999" a1"#,
    );
}

#[test]
fn not_available_is_not_shown_as_withheld() {
    Deliver.check(Calling, "- | 0a 02 00 0b | 6c 02 00 c3 | not_available");
}

#[test]
fn of_two_calling_numbers_the_first_is_screened_and_neither_indicator_believed() {
    Screen.check(
        Calling,
        r#"
        - | 6c 0c 21 80 "8081570123" 6c 0c 21 83 "2079460000" | 0a 07 03 13 02 97 64 00 00 | repeated replaced
        - | 6c 0c 21 80 "2079460123" 6c 0c 21 83 "2079460000" | 0a 07 03 11 02 97 64 10 32 | repeated verified
        "#,
    );
}

#[test]
fn every_value_of_octet_3a_has_a_defined_result() {
    let rows = (0..=255_u8).map(|octet| {
        let (indicators, rule) = match octet >> 5 & 3 {
            0b01 | 0b11 => ("15", "restricted_on_request"),
            _ => ("11", ""),
        };
        format!(
            "- | 6c 0c 21 {octet:02x} \"2079460123\" | 0a 07 03 {indicators} 02 97 64 10 32 | verified {rule}\n"
        )
    });
    Screen.check(Calling, &rows.collect::<String>());
}

#[test]
fn a_generic_number_is_chosen_by_its_qualifier_and_a_cut_one_is_dropped() {
    Deliver.check(
        Calling,
        r#"
        - | 0a 07 03 13 02 97 64 10 32 c0 08 01 03 10 61 23 69 00 10 c0 08 06 03 10 61 23 69 00 20
          | 6c 0c 21 80 "1632960002" | additional_presented
        - | 0a 07 03 13 02 97 64 10 32 c0 08 05 03 10 61 23 69 00 10 | 6c 0c 21 83 "2079460123" | presented
        - | 0a 07 03 13 02 97 64 10 32 c0 01 06 | 6c 0c 21 83 "2079460123" | unreadable presented
        "#,
    );
    Export.check(
        Calling,
        "- | 0a 08 04 13 44 02 97 64 10 32 c0 01 06 | 0a 08 04 13 44 02 97 64 10 32 | unreadable",
    );
}

#[test]
fn an_octet_3a_that_octet_3_denies_fails_screening_and_the_call_stays_up() {
    Screen.check(
        Connected,
        r#"- | 4c 0c a1 80 "2079460123" | 21 07 03 13 02 97 64 00 00 | replaced"#,
    );
}

#[test]
fn the_odd_flag_follows_a_change_of_length_and_st_is_no_filler() {
    let mut rig = access("");
    rig.isup(
        "core",
        "01 00 01 00 20 01 0a 00 02 0a 08 83 10 02 97 64 90 99 0f 0a 08 84 13 21 20 55 05 01 00 00",
    );
    rig.expect_dss1(
        "acme",
        r#"08 02 00 01 05 04 03 80 90 a3 18 03 a9 83 81 6c 0d 11 83 "12025550100" 70 0b a1 "2079460999" a1"#,
    );
    let (national, international) = (
        "21 07 03 13 02 52 55 10 00",
        "21 08 84 13 21 20 55 05 01 00",
    );
    let home = "network.country_code = '1'";
    Export.check(
        Connected,
        &format!("{home} | {national} | {international} | country_code_added"),
    );
    Import.check(
        Connected,
        &format!("{home} | {international} | {national} | country_code_removed"),
    );
}

#[test]
fn a_home_number_from_abroad_cannot_hide_in_the_additional_number() {
    Import.check(
        Calling,
        "home_callers.action = 'withhold' | 0a 08 84 13 21 20 55 05 01 00 c0 09 06 04 10 44 02 97 64 10 32
           | 0a 02 00 0b | home_withheld",
    );
}
