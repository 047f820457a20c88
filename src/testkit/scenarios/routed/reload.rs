//! A new configuration, while calls are up.

use super::*;

#[test]
fn routes_and_idle_circuits_change_without_touching_a_call() {
    let mut rig = routed();
    rig.ann_talks();
    let next = ROUTED.replace(r#"["east", "west"]"#, r#"["west"]"#);
    rig.try_reload(&next.replace("1-4", "1-2, 5")).unwrap();
    rig.gateway_does(&["AUEP east/5"]);
    rig.expect_isup("core", "05 00 12");
    rig.isup("core", "05 00 10 00");
    rig.ann_calls_out(2, "01632960001", "far", 33);
    rig.exchange_clears("far", 33, 2);
    rig.exchange_clears("core", 2, 1);
    rig.finish();
}

#[test]
fn a_reload_that_would_take_a_busy_bearer_away_is_refused() {
    let mut rig = routed();
    rig.ann_talks();
    for (old, new, busy) in [
        ("1-4", "1, 3-4", "east"),
        ("east/{n}", "other/{n}", "east"),
        ("ann/{n}", "other/{n}", "ann"),
    ] {
        let refusal = rig.try_reload(&ROUTED.replace(old, new)).unwrap_err();
        assert_eq!(
            Vec::from_iter(refusal.0.iter().map(|(_, name)| &**name)),
            [busy]
        );
    }
    rig.exchange_clears("core", 2, 1);
    rig.finish();
}

#[test]
fn inr_is_answered_from_the_iam_whatever_has_changed_since() {
    let mut rig = routed();
    rig.dss1(
        "ann",
        &format!(r#"08 02 00 01 05 {SPEECH} 18 03 a9 83 81 70 05 81 "0113""#),
    );
    rig.gateway_obliges();
    rig.expect_isup("far", "21 00 01 ..");
    rig.reload(&ROUTED.replace("2079460100", "2079460199"));
    rig.isup("far", "21 00 03 01 00 00");
    rig.expect_isup("far", "21 00 04 03 00 01 0a 07 03 13 02 97 64 10 00 00");
}
