//! The supervision of a circuit group (Q.764 2.8, 2.9.3), and its continuity check (2.1.8).

use super::*;

#[test]
fn a_blocked_circuit_is_not_taken_until_it_is_unblocked() {
    let mut rig = routed();
    rig.isup("core", "02 00 13");
    rig.expect_isup("core", "02 00 15");
    rig.isup("core", "03 00 18 00 01 02 01 03");
    rig.expect_isup("core", "03 00 1a 00 01 02 01 03");
    rig.ann_calls_out(1, "01632960001", "core", 1);
    rig.ann_calls_out(2, "01632960001", "far", 33);
    rig.isup("core", "02 00 14");
    rig.expect_isup("core", "02 00 16");
    rig.ann_calls_out(3, "01632960001", "core", 2);
}

#[test]
fn a_reset_or_a_hardware_blocking_clears_the_other_leg_and_both_connections() {
    for (request, reply) in [
        ("02 00 12", "02 00 10 00"),
        ("01 00 17 01 01 03", "01 00 29 01 02 03 00"),
        ("01 00 18 01 01 02 01 02", "01 00 1a 01 01 02 01 02"),
    ] {
        let mut rig = routed();
        rig.ann_talks();
        rig.isup("core", request);
        rig.expect_isup("core", reply);
        rig.ann_is_disconnected(1, "08 02 82 a9");
        rig.gateway_does(&["DLCX ann/1", "DLCX east/2"]);
        rig.expect_nothing();
    }
}

#[test]
fn a_query_is_told_which_circuits_are_busy() {
    let mut rig = routed();
    rig.ann_talks();
    rig.isup("core", "01 00 2a 01 01 04");
    // Q.763 3.14: idle, outgoing busy, idle, idle, unequipped.
    rig.expect_isup("core", "01 00 2b 02 03 01 04 05 0c 08 0c 0c 03");
}

#[test]
fn a_circuit_is_looped_while_the_exchange_checks_its_continuity() {
    let mut rig = routed();
    rig.isup(
        "core",
        &iam(1, TO_BOB, "").replacen("01 00 20", "01 04 20", 1),
    );
    rig.gateway_does(&["CRCX east/1 loopback"]);
    rig.expect_nothing();
    rig.isup("core", "01 00 05 01");
    rig.gateway_does(&[
        "DLCX east/1",
        "CRCX east/1 recvonly",
        "CRCX bob/1 sendrecv >east/1",
        "MDCX east/1 recvonly >bob/1",
    ]);
    rig.expect_dss1("bob", "08 01 01 05 ..");

    rig.isup("core", "03 00 11");
    rig.gateway_does(&["CRCX east/3 loopback"]);
    rig.isup("core", "03 00 0c 02 00 02 80 90");
    rig.expect_isup("core", "03 00 10 00");
    rig.gateway_does(&["DLCX east/3"]);
}

#[test]
fn a_gateway_that_cannot_loop_still_carries_the_call() {
    let mut rig = routed();
    rig.isup(
        "core",
        &iam(1, TO_BOB, "").replacen("01 00 20", "01 04 20", 1),
    );
    let id = rig.gateway_gets("CRCX east/1 loopback").word(1).to_owned();
    rig.gateway_sends(&format!("517 {id} Unsupported mode\r\n"));
    rig.isup("core", "01 00 05 01");
    rig.gateway_obliges();
    rig.expect_dss1("bob", "08 01 01 05 ..");
}
