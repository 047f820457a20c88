//! Tones (Q.931 5.4, RFC 3660), where the media gateway has them.

use super::*;

#[test]
fn dial_tone_plays_until_the_first_digit() {
    let mut rig = routed();
    rig.dss1("ann", &format!("08 02 00 01 05 {SPEECH} 18 03 a9 83 81"));
    rig.expect_dss1("ann", "08 02 80 01 0d 18 03 a9 83 81 1e 02 82 88");
    rig.gateway_does(&["RQNT ann/1 L/dl"]);
    rig.dss1("ann", r#"08 02 00 01 7b 70 02 81 "0""#);
    rig.gateway_does(&["RQNT ann/1 stop"]);
}

#[test]
fn a_caller_hears_why_the_call_failed_until_hanging_up() {
    for (cause, tone) in [("91", "T/bz"), ("81", "G/cg")] {
        let mut rig = routed();
        rig.ann_calls_out(1, "01134960001", "far", 33);
        rig.isup("far", &format!("21 00 0c 02 00 02 84 {cause}"));
        rig.expect_isup("far", "21 00 10 00");
        rig.gateway_does(&["DLCX ann/1", &format!("RQNT ann/1 {tone}"), "DLCX west/1"]);
        rig.ann_is_disconnected(1, &format!("08 02 84 {cause} 1e 02 82 88"));
        rig.gateway_does(&["RQNT ann/1 stop"]);
        rig.finish();
    }
}

#[test]
fn a_tone_that_is_refused_costs_no_call_and_is_not_asked_for_again() {
    let mut rig = routed();
    for (channel, alerting) in [(1, "1e 02 82 88"), (2, "")] {
        rig.ann_dials(channel, "79460200");
        rig.expect_dss1("ann", "08 02 80 ?? 02 ..");
        rig.gateway_obliges();
        rig.expect_dss1("bob", "08 01 ?? 05 ..");
        rig.dss1("bob", &format!("08 01 8{channel} 01"));
        rig.expect_dss1("ann", &format!("08 02 80 ?? 01 {alerting}"));
        if channel == 1 {
            let request = rig.gateway_gets("RQNT ann/1 G/rt");
            rig.gateway_sends(&format!("518 {} Unknown package\r\n", request.word(1)));
        }
        rig.expect_nothing();
    }
}
