//! Q.731.5 6.4.2.3.1; Q.951 3.7.1 and 5.7.1; clause 11 of both ETSI texts.

use super::bench::Function::{Deliver, Import};
use super::bench::{IAM_HOME, access, fired, relay};
use crate::identity::Party;
use crate::switch::Report;
use crate::wire::octets;

#[test]
fn our_own_country_code_is_removed_and_no_other() {
    Import.check(
        Party::Connected,
        "
        - | 21 08 04 15 44 02 97 64 10 32 | 21 07 03 15 02 97 64 10 32    | country_code_removed
        - | 21 08 84 13 21 20 55 05 01 00 | 21 08 84 13 21 20 55 05 01 00 | -
        - | 21 08 84 13 21 20 55 05 01 00 c0 09 05 04 10 44 61 23 69 00 10
          | 21 08 84 13 21 20 55 05 01 00 c0 08 05 03 10 61 23 69 00 10 | country_code_removed
        - | 21 08 84 13 21 20 55 05 01 00 c0 05 05 04 50 44 21 | 21 08 84 13 21 20 55 05 01 00 c0 05 05 04 50 44 21 | -
        ",
    );
    Import.check(
        Party::Calling,
        "- | 0a 08 04 15 44 02 97 64 10 32 | 0a 07 03 15 02 97 64 10 32 | home_accepted country_code_removed",
    );
}

#[test]
fn an_arriving_number_gets_a_prefix_as_an_option() {
    Import.check_both(
        "
        add_prefix = true | NUMBER 08 84 13 21 20 55 05 01 00 | NUMBER 09 82 13 00 21 20 55 05 01 00 | prefix_added
        add_prefix = true | NUMBER 02 00 07                   | NUMBER 02 00 07                      | -
        ",
    );
    Import.check(
        Party::Connected,
        "add_prefix = true | 21 08 04 13 44 02 97 64 10 32 c0 09 05 84 10 21 20 55 05 01 00
           | 21 08 82 13 20 70 49 06 21 03 c0 0a 05 82 10 00 21 20 55 05 01 00 | country_code_removed prefix_added",
    );
}

#[test]
fn an_unmarked_number_is_taken_as_the_agreement_says() {
    let unmarked = "NUMBER 07 03 11 61 23 69 00 10 03 04 SUBADDRESS 02 a0 01";
    let terms = "agreement.boundary = 'national'; agreement.unmarked";
    Deliver.check_both(&format!(
        r#"
        {terms} = 'not-available' | {unmarked} | ELEMENT 02 00 c3 | unmarked_not_available not_available
        {terms} = 'restricted'    | {unmarked} | ELEMENT 02 00 a3 | unmarked_restricted hidden
        {terms} = 'allowed'       | {unmarked} | ELEMENT 0c 21 81 "1632960001" SUBADDRESS 02 a0 01 | presented
        {terms} = 'network-provided' | {unmarked}
          | ELEMENT 0c 21 83 "1632960001" SUBADDRESS 02 a0 01 | unmarked_network_provided presented
        {terms} = 'network-provided' | NUMBER 04 03 11 21 43 c0 05 ADDITIONAL 03 10 65 87
          | ELEMENT 06 21 80 "5678" | unmarked_network_provided additional_presented
        {terms} = 'network-provided' | NUMBER 07 03 12 61 23 69 00 10
          | ELEMENT 02 00 c3 | unmarked_network_provided not_available
        "#
    ));
    Import.check_both(
        "boundary = 'national'; unmarked = 'restricted' | NUMBER 04 03 13 21 43 c0 05 ADDITIONAL 03 10 65 87
           | NUMBER 04 03 17 21 43 c0 05 ADDITIONAL 03 14 65 87 | unmarked_restricted",
    );
}

#[test]
fn an_unmarked_number_that_may_not_be_shown_is_kept_from_the_records_too() {
    let (foreign, home) = ("84 13 21 20 55 05 01 00", "04 13 44 02 97 64 10 32");
    for (unmarked, number, is_secret) in [
        ("allowed", foreign, false),
        ("allowed", home, false),
        ("restricted", foreign, true),
        ("restricted", home, true),
        ("not-available", foreign, true),
        ("not-available", home, true),
    ] {
        let mut rig = relay(&format!(
            "unmarked = '{unmarked}'; home_callers.action = 'withhold'"
        ));
        Import.apply(&mut rig, Party::Calling, &format!("0a 08 {number}"));
        let secrecy = rig.reports.iter().filter_map(|report| match report {
            Report::Decided(decided) => Some(decided.may_be_restricted()),
            _ => None,
        });
        assert_eq!(secrecy.collect::<Vec<_>>(), [is_secret], "{unmarked}");
    }
}

#[test]
fn a_restriction_is_heeded_from_whatever_network_it_comes() {
    for unmarked in ["allowed", "network-provided", "restricted", "not-available"] {
        Deliver.check_both(&format!(
            "agreement.boundary = 'national'; agreement.unmarked = '{unmarked}'
               | NUMBER 07 03 17 61 23 69 00 10 03 04 SUBADDRESS 02 a0 01 | ELEMENT 02 00 a3 | hidden"
        ));
    }
}

#[test]
fn a_home_number_from_abroad_is_withheld_in_any_disguise() {
    let withhold = "home_callers.action = 'withhold'";
    Import.check(
        Party::Calling,
        &format!(
            "
            {withhold} | 0a 08 04 13 44 02 97 64 10 32 03 04 6d 02 a0 01 | 0a 02 00 0b | home_withheld
            {withhold} | 0a 07 03 13 02 97 64 10 32       | 0a 02 00 0b | home_withheld
            {withhold} | 0a 06 01 13 97 64 10 32          | 0a 02 00 0b | home_withheld
            {withhold} | 0a 08 82 13 20 70 49 06 21 03    | 0a 02 00 0b | home_withheld
            {withhold} | 0a 08 84 13 20 70 49 06 21 03    | 0a 02 00 0b | home_withheld
            {withhold} | 0a 09 04 13 00 44 02 97 64 10 32 | 0a 02 00 0b | home_withheld
            {withhold} | 0a 08 04 03 44 02 97 64 10 32    | 0a 02 00 0b | home_withheld
            {withhold} | 0a 08 84 13 21 20 55 05 01 00 0a 07 03 13 02 97 64 10 32 | 0a 02 00 0b | repeated home_withheld
            {withhold} | 0a 02 00 07 | 0a 02 00 07 | -
            "
        ),
    );
    Import.check(
        Party::Connected,
        &format!("{withhold} | 21 08 04 13 44 02 97 64 10 32 | 21 07 03 13 02 97 64 10 32 | country_code_removed"),
    );
}

#[test]
fn a_home_number_from_abroad_may_be_exempt() {
    let mobiles = "home_callers.action = 'withhold'; home_callers.exempt_calling = '07700 900'";
    let helpline = "home_callers.action = 'release'; home_callers.exempt_called = '020 7946 09'";
    Import.check(
        Party::Calling,
        &format!(
            "
            {mobiles}  | 0a 08 04 13 44 77 00 09 10 32 | 0a 07 03 13 77 00 09 10 32 | home_exempt country_code_removed
            {mobiles}  | 0a 08 04 13 44 77 00 09 10 32 c0 09 06 04 10 44 02 97 64 10 32 | 0a 02 00 0b | home_withheld
            {helpline} | 0a 08 04 13 44 02 97 64 10 32 | 0a 07 03 13 02 97 64 10 32 | home_exempt country_code_removed
            "
        ),
    );
}

#[test]
fn a_call_that_claims_a_home_number_is_refused_and_leaves_no_circuit_stuck() {
    let claim = format!("{IAM_HOME} 0a 08 04 13 44 61 23 69 00 10 00");
    let on_relay = (relay("home_callers.action = 'release'"), "abroad", "65 00");
    let terms = "agreement.boundary = 'international'; agreement.home_callers.action = 'release'";
    for (mut rig, trunk, cic) in [on_relay, (access(terms), "core", "01 00")] {
        rig.isup(trunk, &format!("{cic} {claim}"));
        rig.expect_isup(trunk, &format!("{cic} 0c 02 00 02 ?? 95"));
        assert_eq!(fired(&mut rig), ["home_released"].into());
        rig.isup(trunk, &format!("{cic} 10 00"));
        rig.finish();
    }
}

#[test]
fn a_call_from_abroad_is_marked_so_and_gets_a_national_called_number() {
    let mut rig = relay("add_prefix = true");
    let iam = "01 00 20 01 0a 00 02 0a 08 04 10 44 02 97 64 90 99 a0 01 aa 00";
    assert_eq!(
        Import.relayed(&mut rig, iam),
        octets(&format!("01 00 {IAM_HOME} a0 01 aa 00"))
    );
    assert_eq!(fired(&mut rig), ["called_converted"].into());
}

#[test]
fn a_connected_number_that_nobody_asked_for_is_no_error() {
    let mut rig = access("colp = false");
    let answer = Deliver.apply(&mut rig, Party::Connected, "21 07 03 13 61 23 69 00 10");
    assert!(answer.is_empty());
    rig.dss1("acme", "08 02 00 01 0f");
    rig.wait(600.0);
    rig.expect_nothing();
}

#[test]
fn a_connected_number_from_abroad_needs_a_country_code() {
    let abroad = "21 08 84 13 21 20 55 05 01 00";
    Import.check(
        Party::Connected,
        &format!(
            "
            - | 21 07 03 13 02 52 55 10 00 | 21 02 00 0b | withheld_no_country
            - | 21 07 03 17 02 52 55 10 00 | 21 02 00 07 | withheld_no_country
            - | 21 06 81 03 55 05 01 00    | 21 02 00 0b | withheld_no_country
            - | {abroad} c0 08 05 03 10 02 52 55 10 10 | {abroad} | withheld_no_country
            - | 0c 07 03 10 02 52 55 10 00 | - | other_withheld
            "
        ),
    );
}

#[test]
fn the_national_numbers_of_a_partner_get_its_country_code() {
    let keys = "home_callers.action = 'release'; partner_country_code";
    Import.check_both(&format!(
        "
        {keys} = '1'  | NUMBER 07 03 13 02 52 55 10 00    | NUMBER 08 84 13 21 20 55 05 01 00 | partner_code_added
        {keys} = '33' | NUMBER 07 02 13 10 99 00 21 43    | NUMBER 08 84 13 33 91 09 10 32 04 | partner_code_added
        {keys} = '39' | NUMBER 07 03 17 20 55 05 01 00    | NUMBER 08 04 17 93 20 55 05 01 00 | partner_code_added
        {keys} = '33' | NUMBER 08 84 13 21 20 55 05 01 00 | NUMBER 08 84 13 21 20 55 05 01 00 | -
        "
    ));
}
