//! From circuit to circuit: the hop counter, and what is not understood (Q.764 2.9.5.3).

use super::*;

fn in_transit(optional: &str) -> Rig {
    let mut rig = routed();
    rig.isup("core", &iam(1, TO_NORTH, optional));
    rig.gateway_obliges();
    rig
}

#[test]
fn a_hop_counter_is_added_counted_down_and_ends_a_loop() {
    in_transit("").expect_isup(
        "far",
        &iam(33, TO_NORTH, "3d 01 0f 39 02 3d ??").replace("??", "c0"),
    );
    in_transit("3d 01 02").expect_isup("far", &iam(33, TO_NORTH, "3d 01 01"));
    let mut rig = in_transit("3d 01 01");
    rig.exchange_is_released("core", 1, 25);
    rig.finish();
}

#[test]
fn an_unknown_parameter_is_handled_as_its_instructions_say() {
    let unknown = |instruction| format!("e0 01 55 39 02 e0 {instruction} 3d 01 05");
    // Transit interpretation leaves even "release call" to the end node.
    for instruction in ["80", "82"] {
        let passed = unknown(instruction).replace("3d 01 05", "3d 01 04");
        in_transit(&unknown(instruction)).expect_isup("far", &iam(33, TO_NORTH, &passed));
    }
    let mut rig = in_transit(&unknown("95"));
    rig.expect_isup("core", "01 00 2f 02 00 03 ?? e3 e0");
    rig.expect_isup("far", &iam(33, TO_NORTH, "39 02 e0 95 3d 01 04"));
    let mut rig = in_transit(&unknown("83"));
    rig.expect_isup("core", "01 00 0c 02 00 03 ?? e3 e0");
    rig.isup("core", "01 00 10 00");
    rig.finish();
}

#[test]
fn messages_of_services_and_unknown_messages_pass_both_ways() {
    let mut rig = in_transit("");
    rig.expect_isup("far", "21 00 01 ..");
    for message in ["06 16 14 00", "09 00"] {
        rig.isup("far", &format!("21 00 {message}"));
        rig.expect_isup("core", &format!("01 00 {message}"));
    }
    // USR, a CPG that notifies of hold, and a message that nobody has defined.
    for message in [
        "2d 02 00 02 04 41",
        "2c 02 01 2c 01 f9 00",
        "e1 01 38 01 80 00",
    ] {
        rig.isup("far", &format!("21 00 {message}"));
        rig.expect_isup("core", &format!("01 00 {message}"));
        rig.isup("core", &format!("01 00 {message}"));
        rig.expect_isup("far", &format!("21 00 {message}"));
    }
    rig.expect_nothing();
}

#[test]
fn segments_are_joined_and_a_continuity_check_ends_here() {
    let mut rig = routed();
    let first = iam(1, TO_NORTH, "08 01 04 3d 01 05").replacen("01 00 20", "01 08 20", 1);
    rig.isup("core", &first);
    rig.isup("core", "01 00 38 01 20 02 04 41 00");
    rig.expect_nothing();
    rig.isup("core", "01 00 05 01");
    rig.gateway_obliges();
    rig.expect_isup("far", &iam(33, TO_NORTH, "08 01 00 20 02 04 41 3d 01 04"));
    rig.expect_nothing();
}
