//! What a gateway tells us of a destination, and calls with no route (RFC 4666 4.5).

use super::*;

const ISUP_INACCESSIBLE: &str = "0012 0008 00000064 0204 0008 0002 0005";

#[test]
fn ssnm_001_to_006_duna_drst_and_scon_lead_to_daud_with_and_without_a_mask() {
    for (kind, seconds) in [(DUNA, 30.0), (DRST, 30.0), (SCON, 5.0)] {
        for point_codes in ["0012 0008 00000064", "0012 000c 00000001 03000060"] {
            let mut rig = Rig::in_service(TRANSIT);
            rig.say("stp", kind, point_codes);
            rig.wait(seconds - 0.5);
            rig.expect_nothing();
            rig.wait(0.5);
            rig.hear("stp", DAUD, &affected(100));
            rig.say("stp", DAVA, point_codes);
            rig.finish();
        }
    }
}

#[test]
fn ssnm_008_dupu_with_a_mask_is_an_error() {
    let mut rig = Rig::in_service(ACCESS);
    rig.say("stp", DUPU, "0012 0008 01000064 0204 0008 0002 0005");
    rig.hear_error("stp", 0x11);
    rig.finish();
}

#[test]
fn news_of_another_destination_changes_nothing() {
    let mut rig = Rig::in_service(TRANSIT);
    rig.say("stp", DUNA, "0012 000c 00000065 02000060");
    rig.relays("far", "core", &iam(1));
    rig.say("stp", DUNA, "");
    rig.hear_error("stp", 0x16);
    rig.finish();
}

#[test]
fn an_unavailable_destination_gets_nothing_and_is_audited_until_it_returns() {
    let mut rig = Rig::in_service(TRANSIT);
    rig.say("stp", DUNA, &affected(100));
    rig.refuses_call("far", 1, 38);
    rig.isup("far", &release(2, 16));
    assert_eq!(rig.discards(), ["no_route"]);
    for _ in 0..3 {
        rig.wait(30.0);
        rig.hear("stp", DAUD, &affected(100));
        rig.say("stp", DUNA, &affected(100));
    }
    rig.say("stp", DRST, &affected(100));
    rig.relays("far", "core", &iam(1));
    rig.say("stp", DAVA, &affected(100));
    rig.finish();
}

#[test]
fn duna_before_the_acknowledgement_holds_but_does_not_outlast_its_association() {
    let mut rig = Rig::new(TRANSIT);
    rig.bring_up("partner");
    rig.connect("stp", 17);
    rig.say("stp", UP_ACK, "");
    rig.say("stp", DUNA, &affected(100));
    rig.say("stp", ACTIVE_ACK, "");
    rig.refuses_call("far", 1, 38);
    rig.cut("stp");
    rig.bring_up("stp");
    rig.relays("far", "core", &iam(1));
    rig.finish();
}

#[test]
fn trunks_on_one_link_have_a_state_each() {
    let mut rig = Rig::in_service(&TRANSIT.replace(r#"["partner"]"#, r#"["stp"]"#));
    rig.relays("core", "far", &iam(1));
    rig.say("stp", DUNA, &affected(200));
    rig.refuses_call("core", 2, 38);
    rig.relays("far", "core", &release(1, 17));
}

#[test]
fn calls_offered_with_the_link_down_are_refused_at_once_and_nothing_stale_follows() {
    let mut rig = Rig::in_service(TRANSIT);
    rig.cut("partner");
    for cic in 1..=20 {
        rig.refuses_call("core", cic, 38);
    }
    rig.isup("core", &release(30, 16));
    rig.bring_up("partner");
    rig.expect_nothing();
    // The exchange repeats its REL on T1, which now gets through.
    rig.relays("core", "far", &release(30, 16));
    rig.finish();
}

#[test]
fn an_answered_call_outlasts_its_route_and_its_clearing_is_made_good() {
    let mut rig = Rig::in_service(ACCESS);
    rig.answer_call();
    rig.cut("stp");
    rig.wait(120.0);
    rig.expect_nothing();
    rig.dss1(
        "acme",
        &SETUP
            .replace("00 01 05", "00 02 05")
            .replace("83 81", "83 82"),
    );
    rig.expect_dss1("acme", "08 02 80 02 5a 08 02 82 a6");
    rig.dss1("acme", "08 02 00 01 45 08 02 80 90");
    rig.expect_dss1("acme", "08 02 80 01 4d");
    rig.dss1("acme", "08 02 00 01 5a");
    rig.bring_up("stp");
    rig.expect_isup("core", "01 00 0c 02 00 02 80 90");
    rig.isup("core", &rlc(1));
    rig.finish();
}

#[test]
fn after_dupu_an_access_tests_the_user_part_until_it_answers() {
    let mut rig = Rig::in_service(ACCESS);
    rig.say("stp", DUPU, "0012 0008 00000064 0204 0008 0001 0003");
    rig.expect_nothing();
    rig.say("stp", DUPU, ISUP_INACCESSIBLE);
    rig.expect_isup("core", "01 00 34 00");
    rig.say("stp", DUPU, ISUP_INACCESSIBLE);
    rig.dss1("acme", SETUP);
    rig.expect_dss1("acme", "08 02 80 01 5a 08 02 82 a6");
    rig.wait(300.0);
    rig.expect_isup("core", "01 00 34 00");
    // A route that returns is reason to ask before T4 runs out.
    rig.cut("stp");
    rig.bring_up("stp");
    rig.expect_isup("core", "01 00 34 00");
    rig.isup("core", "01 00 35 00");
    rig.answer_call();
    rig.wait(600.0);
    rig.expect_nothing();
}

#[test]
fn a_flapping_route_does_not_put_off_the_resets() {
    let mut rig = Rig::new(ACCESS);
    rig.bring_up("stp");
    for _ in 0..500 {
        rig.say("stp", DUNA, &affected(100));
        rig.sent.clear();
        rig.say("stp", DAVA, &affected(100));
    }
    rig.expect_isup("core", "01 00 17 01 01 0e");
}
