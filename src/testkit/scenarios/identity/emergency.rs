//! What an agreement lets out for an emergency call, and for nothing less.

use super::bench::Function::Export;
use super::bench::{access, fired, identity_parameters, relay};
use crate::testkit::scenarios::messages::isup::bcd;
use crate::wire::octets;

const NATIONAL: &str = "boundary = 'national'";
const CALLER: &str = "0a 08 04 17 44 02 97 64 10 32 3f 08 04 17 44 02 97 64 00 00 73 01 46";

pub fn iam(nature: u8, called: &str, parameters: &str) -> String {
    let called = bcd(nature, 0x10, called);
    let length = octets(&called).len();
    format!(
        "01 00 21 01 0a 00 02 {:02x} {length:02x} {called} {parameters} 00",
        length + 2
    )
}

#[test]
fn only_an_emergency_call_earns_the_partner_a_restricted_identity() {
    let prefixes = "emergency_prefixes = ['19990', '016329']";
    for (keys, nature, called, is_earned) in [
        (NATIONAL, 2, "999F", true),
        (NATIONAL, 3, "112", true),
        (NATIONAL, 4, "44999F", true),
        (
            &format!("{NATIONAL}; calling.send = 'none'"),
            1,
            "999F",
            true,
        ),
        (&format!("{NATIONAL}; {prefixes}"), 3, "1999042F", true),
        (&format!("{NATIONAL}; {prefixes}"), 3, "1632960999F", true),
        (prefixes, 4, "1999042F", true),
        (&format!("{NATIONAL}; {prefixes}"), 4, "1999042F", false),
        (&format!("{NATIONAL}; {prefixes}"), 3, "1999", false),
        (NATIONAL, 3, "9991F", false),
        (NATIONAL, 3, "99", false),
        (NATIONAL, 4, "911F", false),
        ("", 2, "999F", false),
        ("", 4, "112F", false),
    ] {
        let mut rig = relay(keys);
        let sent = identity_parameters(&Export.relayed(&mut rig, &iam(nature, called, CALLER)));
        let expected = match (is_earned, keys.contains(NATIONAL)) {
            (true, _) => CALLER,
            (false, true) => "0a 02 00 07",
            (false, false) => "",
        };
        assert_eq!(sent, octets(expected), "{keys} | {called}");
        assert_eq!(fired(&mut rig).contains("emergency_sent"), is_earned);
    }
}

#[test]
fn so_do_its_segment_and_a_later_inf_but_not_the_next_call() {
    let first = iam(2, "999F", "08 01 04 0a 07 03 17 02 97 64 10 32");
    let segment = "38 01 c0 08 06 03 14 61 23 69 00 10 00";
    let (inf, release) = (
        "04 03 00 01 0a 07 03 17 02 97 64 10 32 00",
        "0c 02 00 02 80 90",
    );
    let (call, next) = (
        format!("{first}, {segment}, {inf}"),
        iam(3, "1632960001F", "3d 01 0f"),
    );
    let withheld = "04 03 00 01 0a 02 00 07 00";
    for end in [release, &next] {
        Export.check_messages(&format!(
            "{NATIONAL} | {call}, {end}, {inf} | {call}, {end}, {withheld} | emergency_sent withheld_restricted"
        ));
    }
}

#[test]
fn the_same_holds_for_a_user_who_withholds_and_dials_it() {
    let mut rig = access("agreement.boundary = 'national'");
    rig.dss1(
        "acme",
        r#"08 02 00 01 05 04 03 80 90 a3 6c 05 01 a0 "123" 70 04 81 "999""#,
    );
    let iam = rig.expect_isup("core", "02 00 01 ..").octets;
    assert_eq!(
        identity_parameters(&iam),
        octets("0a 07 03 15 02 97 64 10 32")
    );
}

#[test]
fn an_emergency_number_in_overlap_earns_the_inf_and_a_longer_one_does_not() {
    let (inf, withheld) = (
        "04 03 00 01 0a 07 03 17 02 97 64 10 32 00",
        "04 03 00 01 0a 02 00 07 00",
    );
    let first = iam(2, "9", "3d 01 0f");
    Export.check_messages(&format!(
        "
        {NATIONAL} | {first}, 02 02 00 02 00 99, {inf} | {first}, 02 02 00 02 00 99, {inf} | emergency_sent
        {NATIONAL} | {first}, 02 02 00 03 80 99 01, {inf} | {first}, 02 02 00 03 80 99 01, {withheld} | withheld_restricted
        "
    ));
}

#[test]
fn the_start_of_a_number_in_nuremberg_earns_nothing() {
    for (nature, called, is_earned) in [(3, "911", false), (2, "911", true), (3, "112", true)] {
        let mut rig = relay("network.country_code = '49'; boundary = 'national'");
        Export.relayed(&mut rig, &iam(nature, called, CALLER));
        assert_eq!(
            fired(&mut rig).contains("emergency_sent"),
            is_earned,
            "{called}"
        );
    }
}

#[test]
fn an_emergency_number_is_known_behind_a_prefix_that_starts_national_numbers() {
    let mut rig = access("network.withhold_prefixes = ['141']");
    rig.dss1(
        "acme",
        r#"08 02 00 01 05 04 03 80 90 a3 70 07 a1 "141999" a1"#,
    );
    rig.expect_isup("core", "02 00 01 00 20 01 0a 00 02 06 04 03 90 99 f9 ..");
}
