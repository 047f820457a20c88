//! Hunting, repeat attempts (Q.764 2.8.1, 2.9.1) and overflow.

use super::*;

const NUMBER: &str = "01632960001";

#[test]
fn each_hunting_order_takes_the_circuits_in_its_own_turn() {
    // The first call ends before the second and the third begin.
    for (hunt, cics) in [
        ("controlled", [2, 2, 4, 1]),
        ("ascending", [1, 1, 2, 3]),
        ("descending", [4, 4, 3, 2]),
        ("least-recent", [1, 2, 3, 4]),
    ] {
        let mut rig = routed_with("circuits.east", &format!("hunt = '{hunt}'"));
        rig.ann_calls_out(1, NUMBER, "core", cics[0]);
        rig.exchange_clears("core", cics[0], 1);
        for (channel, cic) in (2..).zip(&cics[1..]) {
            rig.ann_calls_out(channel, NUMBER, "core", *cic);
        }
    }
}

#[test]
fn the_loser_of_a_dual_seizure_makes_a_repeat_attempt() {
    let mut rig = routed_with("circuits.east", "hunt = 'ascending'");
    rig.ann_calls_out(1, NUMBER, "core", 1);
    rig.isup("core", &iam(1, TO_BOB, ""));
    rig.gateway_obliges();
    rig.expect_isup("core", "02 00 01 ..");
    rig.expect_dss1("bob", "08 01 01 05 ..");
    // We control this one, so the IAM that crosses ours is disregarded.
    rig.isup("core", &iam(2, TO_BOB, ""));
    rig.expect_nothing();
}

#[test]
fn an_iam_takes_a_circuit_whose_own_iam_has_not_left_yet() {
    let mut rig = routed();
    rig.ann_dials(1, NUMBER);
    rig.expect_dss1("ann", "08 02 80 01 02 ..");
    rig.isup("core", &iam(2, TO_BOB, ""));
    rig.gateway_obliges();
    rig.expect_isup("core", "04 00 01 ..");
    rig.expect_dss1("bob", "08 01 01 05 ..");
    rig.expect_nothing();
}

#[test]
fn cause_34_overflows_and_the_last_cause_reaches_the_caller() {
    let mut rig = routed_with("media.mgw", "tones = false");
    rig.ann_calls_out(1, NUMBER, "core", 2);
    rig.isup("core", "02 00 0c 02 00 02 83 a2");
    rig.expect_isup("core", "02 00 10 00");
    rig.gateway_does(&[
        "DLCX east/2",
        "CRCX west/1 sendrecv >ann/1",
        "MDCX ann/1 recvonly >west/1",
    ]);
    rig.expect_isup("far", "21 00 01 ..");
    rig.isup("far", "21 00 0c 02 00 02 83 aa");
    rig.expect_isup("far", "21 00 10 00");
    rig.ann_is_disconnected(1, "08 02 83 aa");
    rig.gateway_obliges();
    rig.finish();
}

#[test]
fn a_call_does_not_overflow_for_another_cause_or_after_a_response() {
    for (before, cause) in [(None, "91"), (Some("02 00 06 12 14 00"), "a2")] {
        let mut rig = routed_with("media.mgw", "tones = false");
        rig.ann_calls_out(1, NUMBER, "core", 2);
        before.into_iter().for_each(|it| rig.isup("core", it));
        rig.isup("core", &format!("02 00 0c 02 00 02 83 {cause}"));
        rig.expect_isup("core", "02 00 10 00");
        rig.ann_is_disconnected(1, &format!("08 02 83 {cause}"));
        rig.gateway_obliges();
        rig.finish();
    }
}

#[test]
fn an_unreachable_or_a_full_choice_is_passed_over() {
    let mut rig = routed();
    for (channel, cic) in (1..).zip([2, 4, 1, 3]) {
        rig.ann_calls_out(channel, NUMBER, "core", cic);
    }
    rig.ann_calls_out(5, NUMBER, "far", 33);
    let mut rig = routed();
    rig.cut("stp");
    rig.ann_calls_out(1, "999", "far", 33);
}

#[test]
fn a_call_gives_up_after_four_bearers_and_an_emergency_call_after_sixteen() {
    for (digits, most) in [(NUMBER, 4), ("999", 16)] {
        let mut rig = routed();
        rig.ann_dials(1, digits);
        rig.gateway_obliges();
        let mut attempts = 0;
        while let Some(iam) = rig.take(&Queue::Trunk("core".into())) {
            attempts += 1;
            let cic = iam.octets[0];
            rig.isup("core", &format!("{cic:02x} 00 0c 02 00 02 83 ac"));
            rig.expect_isup("core", &format!("{cic:02x} 00 10 00"));
            rig.gateway_obliges();
        }
        assert_eq!(attempts, most);
        rig.expect_dss1("ann", "08 02 80 01 02 ..");
        rig.ann_is_disconnected(1, "08 02 82 a2 ..");
        rig.gateway_obliges();
        rig.finish();
    }
}
