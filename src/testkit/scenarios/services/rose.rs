//! Components that are unknown or damaged (Q.932 6.3.1.4).

use super::*;

const UNKNOWN: &str = "1c 09 91 a1 06 02 01 07 02 01 63";
const REJECTED: &str = "1c 09 91 a4 06 02 01 07 81 01 01";

#[test]
fn each_kind_of_fault_gets_its_reject_and_the_call_goes_on() {
    let mut rig = answered_call_in("", CALLER, CALLER_SHOWN);
    let nested = format!("a1 80 {}", "30 80 ".repeat(100));
    for (component, reject) in [
        ("a1 06 02 01 07 02 01 63", "02 01 07 81 01 01"),
        ("a1 80 02 02 ff 00 02 01 63 00 00", "02 02 ff 00 81 01 01"),
        (
            "a1 81 0a 02 02 00 80 06 04 04 00 82 67",
            "02 02 00 80 81 01 01",
        ),
        ("a1 09 02 01 07 02 01 13 02 01 01", "02 01 07 81 01 02"),
        ("a1 06 02 01 07 02 01 0f", "02 01 07 81 01 02"),
        ("a1 03 02 01 07", "02 01 07 80 01 01"),
        ("a1 05 02 01 07 02 09", "02 01 07 80 01 02"),
        ("a1 02 05 00", "05 00 80 01 01"),
        ("a1 09 02 01 07", "05 00 80 01 02"),
        (&nested, "05 00 80 01 02"),
        ("a7 03 02 01 07", "05 00 80 01 00"),
        ("a2 03 02 01 07", "02 01 07 82 01 00"),
        ("a3 06 02 01 07 02 01 00", "02 01 07 83 01 00"),
    ] {
        rig.callee_says(&format!("62 {}", tlv("1c", &format!("91 {component}"))));
        rig.callee_gets(&format!("62 {}", facility("a4", reject)));
    }
    rig.callee_says("75");
    rig.callee_gets("7d 08 02 82 9e 14 01 0a");
}

#[test]
fn a_reject_and_another_profile_get_no_reply() {
    let mut rig = answered_call_in("", CALLER, CALLER_SHOWN);
    for element in [
        REJECTED,
        "1c 04 91 a4 09 02",
        "1c 09 9f a1 06 02 01 07 02 01 63",
        "1c 00",
    ] {
        rig.callee_says(&format!("62 {element}"));
    }
    rig.expect_nothing();
}

#[test]
fn the_reject_comes_wherever_the_component_did() {
    let mut rig = access("");
    rig.caller_says(&format!(
        r#"05 04 03 80 90 a3 18 03 a9 83 82 {UNKNOWN} 70 04 81 "999" a1"#
    ));
    rig.exchange_gets("01 ..");
    rig.caller_gets(&format!("02 18 03 a9 83 82 {REJECTED}"));
    rig.caller_says(&format!("45 08 02 80 90 {UNKNOWN}"));
    rig.caller_gets(&format!("62 {REJECTED}"));
    rig.caller_gets("4d");
    rig.dss1("acme", &format!("08 00 62 {UNKNOWN}"));
    rig.expect_dss1("acme", &format!("08 00 62 {REJECTED}"));
    rig.dss1("acme", &format!("08 02 00 09 64 {UNKNOWN}"));
    rig.expect_dss1("acme", &format!("08 02 80 09 5a 08 02 82 c5 {REJECTED}"));
}

#[test]
fn a_wired_access_cannot_deflect() {
    let request = invoke(1, 13, &tlv("30", &tlv("30", &public("1134960123"))));
    for (keys, code) in [("", 0), ("deflection = true", 3)] {
        let mut rig = access(keys);
        rig.call_in(CALLER, &format!("{CALLER_SHOWN} {CALLED}"));
        rig.callee_says("02");
        rig.callee_says(&format!("62 {request}"));
        rig.callee_gets(&format!("62 {}", error(1, code)));
        rig.expect_nothing();
    }
}
