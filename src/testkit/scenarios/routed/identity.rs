//! The identity rules on each routed path.

use super::*;

/// What `bob` is shown of `ann`, who withholds her number, and she of him, who withholds his.
fn shown(config: &str, calling: &str, connected: &str) {
    let mut rig = Rig::in_service(config);
    rig.dss1("ann", &format!(r#"08 02 00 01 05 {SPEECH} 18 03 a9 83 81 6c 0c 21 a0 "2079460123" 70 09 81 "79460200" a1"#));
    rig.expect_dss1("ann", "08 02 80 01 02 ..");
    rig.gateway_obliges();
    rig.expect_dss1(
        "bob",
        &format!(r#"08 01 01 05 {SPEECH} 18 01 89 6c {calling} 70 0b a1 "2079460200" a1"#),
    );
    rig.dss1("bob", "08 01 81 07 4c 02 00 a0");
    rig.expect_dss1("ann", &format!("08 02 80 01 07 4c {connected}"));
}

#[test]
fn clir_colr_and_the_override_category_hold_between_two_users() {
    shown(ROUTED, "02 00 a3", "02 00 a3");
    shown(
        &with("access.bob", "override = true"),
        r#"0c 21 a1 "2079460123""#,
        "02 00 a3",
    );
    shown(
        &with("access.ann", "override = true"),
        "02 00 a3",
        r#"0c 21 a3 "2079460200""#,
    );
}

#[test]
fn a_call_in_transit_crosses_the_agreement_of_its_trunk_both_ways() {
    let config = with(
        "trunk.far",
        "agreement = 'abroad'\nnetwork_indicator = 'international'",
    );
    let config = format!("{config}[agreement.abroad]\nboundary = 'international'");
    for (presentation, leaves) in [("17", ""), ("13", "0a 08 04 13 44 02 97 64 10 32")] {
        let mut rig = Rig::in_service(&config);
        rig.isup(
            "core",
            &iam(
                1,
                TO_NORTH,
                &format!("0a 07 03 {presentation} 02 97 64 10 32 3d 01 05"),
            ),
        );
        rig.gateway_obliges();
        rig.expect_isup(
            "far",
            &format!(
                "21 00 01 00 21 01 0a 00 02 0b 09 84 10 44 11 43 69 00 10 0f {leaves} 3d 01 04 00"
            ),
        );
        rig.isup("far", "21 00 07 16 14 01 21 08 04 13 44 11 43 69 00 10 00");
        rig.expect_isup("core", "01 00 07 16 14 01 21 07 03 13 11 43 69 00 10 00");
    }
}
