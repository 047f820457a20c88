//! Q.731.5 6.4.2.4.1 and 6.6; Q.81 actions 930 to 934.

use super::bench::Function::{Deliver, Export, Import, Screen};
use super::bench::{IAM_ABROAD, access, fired, relay};
use crate::identity::Party;
use crate::testkit::Rig;
use crate::testkit::scenarios::RELAY;
use crate::wire::octets;

#[test]
fn a_national_number_leaves_as_international_with_its_indicators() {
    Export.check_both(
        r#"
        - | NUMBER 07 03 11 02 97 64 10 32 03 04 SUBADDRESS 02 a0 01
          | NUMBER 08 04 11 44 02 97 64 10 32 03 04 SUBADDRESS 02 a0 01 | country_code_added
        - | NUMBER 07 03 13 02 97 64 00 00 c0 08 ADDITIONAL 03 10 61 23 69 00 10 39 02 c0 d0
          | NUMBER 08 04 13 44 02 97 64 00 00 c0 09 ADDITIONAL 04 10 44 61 23 69 00 10 39 02 c0 d0 | country_code_added
        - | NUMBER 08 84 13 21 20 55 05 01 00 | NUMBER 08 84 13 21 20 55 05 01 00 | -
        "#,
    );
}

#[test]
fn a_number_of_unknown_nature_is_resolved_by_its_prefix() {
    Export.check_both(
        "
        - | NUMBER 08 82 13 20 70 49 06 21 03    | NUMBER 08 04 13 44 02 97 64 10 32 | country_code_added
        - | NUMBER 09 82 13 00 21 20 55 05 01 00 | NUMBER 08 84 13 21 20 55 05 01 00 | country_code_added
        ",
    );
}

#[test]
fn only_a_full_international_number_crosses_the_boundary() {
    Export.check_both(
        "
        PARTY.withheld_as = 'not-available' | NUMBER 06 01 13 97 64 10 32    | NUMBER 02 00 0b | withheld_not_international
        PARTY.withheld_as = 'not-available' | NUMBER 07 02 13 02 97 64 10 32 | NUMBER 02 00 0b | withheld_not_international
        - | NUMBER 08 83 13 20 70 49 06 21 03    | NUMBER 08 04 13 44 02 97 64 10 32 | country_code_added
        PARTY.withheld_as = 'not-available' | NUMBER 09 03 13 02 97 64 10 32 54 76 | NUMBER 02 00 0b | withheld_not_international
        - | NUMBER 09 83 13 02 97 64 10 32 54 06 | NUMBER 0a 84 13 44 02 97 64 10 32 54 06 | country_code_added
        - | NUMBER 07 03 13 02 97 64 00 00 c0 06 ADDITIONAL 01 10 69 00 10 39 02 c0 d0
          | NUMBER 08 04 13 44 02 97 64 00 00 | country_code_added additional_not_fit
        ",
    );
}

#[test]
fn other_numbering_plans_leave_unconverted() {
    Export.check_both(
        "
        - | NUMBER 07 03 53 02 97 64 10 32 | NUMBER 07 03 53 02 97 64 10 32 | -
        - | NUMBER 07 03 13 02 97 64 00 00 c0 05 ADDITIONAL 03 50 21 43
          | NUMBER 08 04 13 44 02 97 64 00 00 c0 05 ADDITIONAL 03 50 21 43 | country_code_added
        ",
    );
}

#[test]
fn a_national_number_with_the_spare_plan_is_converted_as_e164() {
    Export.check_both(
        "- | NUMBER 07 03 03 02 97 64 10 32 | NUMBER 08 04 03 44 02 97 64 10 32 | country_code_added",
    );
}

#[test]
fn a_national_boundary_leaves_the_form_of_a_number_alone() {
    let table = "
        boundary = 'national' | NUMBER 07 03 13 02 97 64 10 32    | NUMBER 07 03 13 02 97 64 10 32    | -
        boundary = 'national' | NUMBER 08 04 13 44 02 97 64 10 32 | NUMBER 08 04 13 44 02 97 64 10 32 | -
        boundary = 'national' | NUMBER 06 01 13 97 64 10 32       | NUMBER 06 01 13 97 64 10 32       | -
        ";
    Export.check_both(table);
    Import.check_both(table);
}

#[test]
fn a_restricted_identity_stays_at_home_with_its_additional_number_and_subaddress() {
    let identity = "NUMBER 07 03 17 02 97 64 00 00 c0 08 ADDITIONAL 03 14 61 23 69 00 10 \
                    39 02 c0 d0 03 04 SUBADDRESS 02 a0 01";
    Export.check_both(&format!(
        "
        PARTY.withheld_as = 'omitted'       | {identity} | -               | withheld_restricted
        PARTY.withheld_as = 'not-available' | {identity} | NUMBER 02 00 0b | withheld_restricted
        PARTY.withheld_as = 'restricted'    | {identity} | NUMBER 02 00 07 | withheld_restricted
        PARTY.withheld_as = 'omitted'; boundary = 'national' | {identity} | - | withheld_restricted
        "
    ));
    Export.check(
        Party::Calling,
        &format!("- | {identity} | - | withheld_restricted"),
    );
    Export.check(
        Party::Connected,
        &format!("- | {identity} | 21 02 00 0b | withheld_restricted"),
    );
}

#[test]
fn a_restriction_anywhere_in_the_message_withholds_the_whole_identity() {
    Export.check_both(
        "
        PARTY.withheld_as = 'restricted' | NUMBER 07 03 13 02 97 64 00 00 c0 08 ADDITIONAL 03 14 61 23 69 00 10
          | NUMBER 02 00 07 | withheld_restricted
        PARTY.withheld_as = 'restricted' | NUMBER 07 03 1f 02 97 64 00 00 | NUMBER 02 00 07 | withheld_restricted
        PARTY.withheld_as = 'restricted' | NUMBER 07 03 13 02 97 64 00 00 NUMBER 07 03 17 02 97 64 10 32
          | NUMBER 02 00 07 | repeated withheld_restricted
        PARTY.withheld_as = 'restricted'
          | NUMBER 07 03 13 02 97 64 00 00 c0 14 ADDITIONAL 03 14 1111111111111111111111111111111111
          | NUMBER 02 00 07 | unreadable withheld_restricted
        ",
    );
}

#[test]
fn a_trusted_partner_gets_a_restricted_identity_still_marked() {
    Export.check_both(
        "
        PARTY.send = 'all' | NUMBER 07 03 15 02 97 64 10 32 c0 08 ADDITIONAL 03 14 61 23 69 00 10 03 04 SUBADDRESS 02 a0 01
          | NUMBER 08 04 15 44 02 97 64 10 32 c0 09 ADDITIONAL 04 14 44 61 23 69 00 10 03 04 SUBADDRESS 02 a0 01
          | restricted_sent country_code_added
        ",
    );
}

#[test]
fn an_agreement_may_let_no_identity_out() {
    Export.check_both(
        "
        PARTY.send = 'none'; PARTY.withheld_as = 'not-available'
          | NUMBER 07 03 13 02 97 64 00 00 c0 08 ADDITIONAL 03 10 61 23 69 00 10 03 04 SUBADDRESS 02 a0 01
          | NUMBER 02 00 0b | withheld_by_agreement
        PARTY.send = 'none'; PARTY.withheld_as = 'omitted' | NUMBER 07 03 13 02 97 64 00 00
          | - | withheld_by_agreement
        PARTY.send = 'none'; PARTY.withheld_as = 'restricted' | NUMBER 07 03 13 02 97 64 00 00
          | NUMBER 02 00 0b | withheld_by_agreement
        ",
    );
}

#[test]
fn without_a_complete_number_no_identity_leaves_and_none_is_invented() {
    Export.check_both(
        "
        PARTY.withheld_as = 'omitted'       | NUMBER 04 03 93 02 97          | -               | withheld_incomplete
        PARTY.withheld_as = 'not-available' | NUMBER 07 03 1b 02 97 64 10 32 | NUMBER 02 00 0b | withheld_incomplete
        PARTY.withheld_as = 'not-available' | c0 08 ADDITIONAL 03 10 61 23 69 00 10 | - | withheld_incomplete
        PARTY.withheld_as = 'not-available' | 03 04 SUBADDRESS 02 a0 01      | -               | withheld_incomplete
        PARTY.withheld_as = 'not-available' | NUMBER 01 03                   | -               | unreadable
        PARTY.withheld_as = 'not-available' | -                              | -               | -
        ",
    );
}

#[test]
fn at_a_national_boundary_an_indicator_without_digits_stays() {
    Export.check_both(
        "
        boundary = 'national'; PARTY.withheld_as = 'omitted' | NUMBER 02 03 17 | NUMBER 02 03 17 | withheld_restricted
        boundary = 'national'; PARTY.withheld_as = 'omitted' | NUMBER 02 00 0b | NUMBER 02 00 0b | withheld_incomplete
        PARTY.withheld_as = 'omitted' | NUMBER 02 03 17 | - | withheld_restricted
        ",
    );
}

#[test]
fn a_failed_additional_number_stays_in_the_country() {
    Export.check_both(
        "
        - | NUMBER 07 03 13 02 97 64 00 00 c0 08 ADDITIONAL 03 12 61 23 69 00 10
          | NUMBER 08 04 13 44 02 97 64 00 00 | country_code_added additional_not_fit
        boundary = 'national' | NUMBER 07 03 13 02 97 64 00 00 c0 08 ADDITIONAL 03 12 61 23 69 00 10
          | NUMBER 07 03 13 02 97 64 00 00 c0 08 ADDITIONAL 03 12 61 23 69 00 10 | -
        ",
    );
}

#[test]
fn a_partner_that_carries_one_number_gets_the_network_number() {
    Export.check_both(
        "
        additional_numbers = false | NUMBER 07 03 13 02 97 64 00 00 c0 08 ADDITIONAL 03 10 61 23 69 00 10 39 02 c0 d0
          | NUMBER 08 04 13 44 02 97 64 00 00 | country_code_added additional_not_carried
        additional_numbers = false; PARTY.send = 'all' | NUMBER 07 03 13 02 97 64 00 00 c0 08 ADDITIONAL 03 14 61 23 69 00 10
          | NUMBER 08 04 17 44 02 97 64 00 00 | restricted_sent country_code_added additional_not_carried
        ",
    );
}

#[test]
fn a_compatibility_entry_goes_with_the_last_parameter_that_it_is_for() {
    Export.check_both(
        "
        PARTY.withheld_as = 'omitted' | c0 05 ADDITIONAL 03 14 21 43 3d 01 0f 39 05 c0 50 81 3d 90
          | 3d 01 0f 39 02 3d 90 | withheld_restricted
        PARTY.withheld_as = 'omitted' | c0 05 ADDITIONAL 03 14 21 43 c0 05 01 03 10 65 87 39 02 c0 d0
          | c0 05 01 03 10 65 87 39 02 c0 d0 | withheld_restricted
        ",
    );
}

#[test]
fn only_what_belongs_in_access_transport_crosses_a_boundary() {
    let table = r#"
        boundary = 'national' | 03 11 1e 02 81 88 6c 0b a1 "2079460123" | 03 04 1e 02 81 88 | transport_filtered
        boundary = 'national' | 03 0d 4c 0b a1 "2079460123"             | -                 | transport_filtered
        boundary = 'national' | 03 09 7d 02 91 81 96 7d 02 91 84        | 03 04 7d 02 91 81 | transport_filtered
        boundary = 'national' | 03 08 71 02 a0 07 7c 09 88 90           | 03 04 71 02 a0 07 | transport_filtered
        boundary = 'national' | NUMBER 04 03 13 21 43 03 08 SUBADDRESS 02 a0 01 SUBADDRESS 02 a0 02
          | NUMBER 04 03 13 21 43 03 04 SUBADDRESS 02 a0 01 | repeated
        "#;
    Export.check_both(table);
    Import.check_both(table);
}

#[test]
fn the_request_is_cleared_towards_a_partner_without_colp() {
    for (keys, indicators, rule) in [
        ("colp = false", "02", Some("request_cleared")),
        ("colp = true", "82", None),
    ] {
        let mut rig = relay(keys);
        let iam = Export.relayed(&mut rig, &format!("{IAM_ABROAD} 08 01 82 00"));
        assert_eq!(
            iam,
            octets(&format!("65 00 {IAM_ABROAD} 08 01 {indicators} 00"))
        );
        assert_eq!(fired(&mut rig), rule.into_iter().collect());
    }
}

#[test]
fn a_call_that_leaves_the_country_is_marked_so_and_gets_an_international_called_number() {
    for called in [
        "02 0b 09 82 10 00 21 20 55 05 91 09",
        "02 0a 08 84 10 21 20 55 05 91 09",
    ] {
        let iam = Export.relayed(
            &mut relay(""),
            &format!("01 00 20 01 0a 00 {called} a0 01 aa 00"),
        );
        assert_eq!(iam, octets(&format!("65 00 {IAM_ABROAD} a0 01 aa 00")));
    }
}

#[test]
fn an_access_on_a_trunk_with_an_agreement_is_screened_and_then_exported() {
    Screen.check_both(
        r#"
        agreement.boundary = 'national'; agreement.PARTY.withheld_as = 'restricted'
          | ELEMENT 05 01 a0 "123" SUBADDRESS 02 a0 01 | NUMBER 02 00 07 | completed restricted_on_request withheld_restricted
        "#,
    );
}

#[test]
fn between_trunks_without_an_agreement_identity_passes_untouched() {
    let config = RELAY.replace("agreement = \"overseas\"", "");
    let config = config.replace("network_indicator = \"international\"", "");
    let answer =
        "09 01 21 07 03 17 02 97 64 00 00 c0 08 05 03 14 61 23 69 00 10 03 04 4d 02 a0 01 00";
    let relayed = Export.relayed(&mut Rig::in_service(&config), answer);
    assert_eq!(relayed, octets(&format!("65 00 {answer}")));
}

#[test]
fn at_a_national_boundary_a_restricted_identity_leaves_its_indicator() {
    let (national, number) = ("boundary = 'national'", "NUMBER 07 03 17 02 97 64 10 32");
    Export.check_both(&format!(
        "
        {national} | {number} | NUMBER 02 00 07 | withheld_restricted
        {national}; PARTY.send = 'none' | {number} | NUMBER 02 00 07 | withheld_by_agreement
        {national}; PARTY.withheld_as = 'omitted'       | {number} | -               | withheld_restricted
        {national}; PARTY.withheld_as = 'not-available' | {number} | NUMBER 02 00 0b | withheld_restricted
        {national}; PARTY.withheld_as = 'restricted' | NUMBER 07 03 1f 02 97 64 10 32 | NUMBER 02 00 0b | withheld_restricted
        {national} | NUMBER 07 03 1f 02 97 64 10 32 | NUMBER 02 00 0b | withheld_restricted
        "
    ));
}

#[test]
fn a_trusted_partner_gets_a_bare_restriction_and_at_home_an_incomplete_number() {
    Export.check_both(
        "
        PARTY.send = 'all' | NUMBER 02 00 07 | NUMBER 02 00 07 | withheld_incomplete
        PARTY.send = 'all'; boundary = 'national' | NUMBER 04 03 93 02 97 | NUMBER 04 03 93 02 97 | -
        ",
    );
}

#[test]
fn the_spare_plan_is_taken_as_e164() {
    Export.check_both(
        "
        PARTY.withheld_as = 'omitted' | NUMBER 06 01 03 97 64 00 24 | - | withheld_not_international
        - | NUMBER 08 82 03 20 70 49 06 21 03 | NUMBER 08 04 03 44 02 97 64 10 32 | country_code_added
        ",
    );
    Deliver.check_both(
        r#"
        agreement.boundary = 'international'; agreement.add_prefix = true
          | NUMBER 04 04 03 21 43 c0 05 ADDITIONAL 04 00 21 65 | ELEMENT 08 01 80 "001256" | prefix_added additional_presented
        "#,
    );
}

#[test]
fn an_access_at_an_international_boundary_sends_its_number_in_full() {
    let mut rig = access("agreement.boundary = 'international'");
    let sent = Screen.apply(&mut rig, Party::Calling, r#"6c 04 81 "123""#);
    assert_eq!(sent, octets("0a 08 04 11 44 02 97 64 10 32"));
}
