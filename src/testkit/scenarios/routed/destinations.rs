//! Where a called number leads.

use super::*;

const CONGESTION_TONE: &str = "1e 02 82 88";

/// The trunk that a call from `ann` leaves by.
fn trunk_for(config: &str, digits: &str) -> &'static str {
    let mut rig = Rig::in_service(config);
    rig.ann_dials(1, digits);
    rig.gateway_obliges();
    let has_iam = |trunk: &&str| rig.take(&Queue::Trunk((*trunk).into())).is_some();
    ["core", "far"].into_iter().find(has_iam).unwrap_or("none")
}

#[test]
fn the_longest_prefix_wins_in_whatever_form_the_number_is_dialled() {
    let config = format!(
        "{ROUTED}[route.leeds]\ncalled = ['+44113496', '+1']\nto = ['west']\n[route.inner]\ncalled = ['01134960', '+1202']\nto = ['east']"
    );
    for (digits, trunk) in [
        ("01134970000", "far"),
        ("01134961000", "far"),
        ("01134960000", "core"),
        ("00441134960000", "core"),
        ("00441134970000", "far"),
        ("0012125550100", "far"),
        ("0012025550100", "core"),
        ("0033199000000", "core"),
        ("79460999", "core"),
    ] {
        assert_eq!(trunk_for(&config, digits), trunk, "{digits}");
    }
}

#[test]
fn a_route_that_names_the_origin_wins_and_one_that_names_another_is_passed_over() {
    let own = format!("{ROUTED}[route.own]\ncalled = ['0113']\nfrom = ['ann']\nto = ['east']");
    assert_eq!(trunk_for(&own, "01134960000"), "core");
    assert_eq!(
        trunk_for(&with("route.north", "from = ['bob']"), "01134960000"),
        "core"
    );
}

#[test]
fn a_number_with_no_route_gets_cause_1_and_one_that_is_barred_cause_3() {
    let config = with("route.north", "from = ['bob']");
    let (config, _) = config.split_once("[route.rest]").unwrap();
    let mut rig = Rig::in_service(config);
    for (digits, cause) in [("01632960001", "81"), ("01134960000", "83")] {
        rig.ann_dials(1, digits);
        rig.expect_dss1("ann", &format!("08 02 80 01 5a 08 02 82 {cause}"));
        rig.gateway_obliges();
    }
    rig.isup("core", &iam(1, TO_NORTH, ""));
    rig.exchange_is_released("core", 1, 3);
    rig.finish();
}

#[test]
fn an_emergency_number_has_its_own_route_which_no_longer_number_takes() {
    let config = format!("{ROUTED}[route.help]\ncalled = ['999', '112']\nto = ['west']");
    assert_eq!(trunk_for(&config, "99912345"), "core");
    let mut rig = Rig::in_service(&config);
    // As a subscriber number, in overlap, and with no Sending complete.
    rig.dss1(
        "ann",
        &format!(r#"08 02 00 01 05 {SPEECH} 18 03 a9 83 81 70 03 c1 "99""#),
    );
    rig.expect_dss1("ann", "08 02 80 01 0d 18 03 a9 83 81");
    rig.expect_nothing();
    rig.dss1("ann", r#"08 02 00 01 7b 70 02 c1 "9""#);
    rig.gateway_obliges();
    rig.expect_isup("far", "21 00 01 00 20 01 0a 00 02 06 04 ?? 90 99 09 ..");
}

#[test]
fn in_overlap_the_call_leaves_when_the_digits_decide_and_the_rest_follow() {
    let mut rig = routed();
    rig.dss1(
        "ann",
        &format!(r#"08 02 00 01 05 {SPEECH} 18 03 a9 83 81 70 04 81 "011""#),
    );
    rig.expect_dss1("ann", "08 02 80 01 0d 18 03 a9 83 81");
    rig.expect_nothing();
    rig.dss1("ann", r#"08 02 00 01 7b 70 02 81 "3""#);
    // This digit comes while the bearers are being connected.
    rig.dss1("ann", r#"08 02 00 01 7b 70 02 81 "4""#);
    rig.gateway_obliges();
    rig.expect_isup("far", "21 00 01 00 20 01 0a 00 02 06 04 03 90 11 43 ..");
    rig.dss1("ann", r#"08 02 00 01 7b 70 07 81 "960001" a1"#);
    rig.expect_isup("far", "21 00 02 02 00 05 80 69 00 10 0f");
    rig.expect_dss1("ann", "08 02 80 01 02");
    rig.exchange_clears("far", 33, 1);
    rig.finish();
}

#[test]
fn digits_in_sam_decide_the_route_and_are_passed_on() {
    let mut rig = routed();
    rig.isup("core", &iam(1, "03 03 10 11", ""));
    rig.expect_nothing();
    rig.isup("core", "01 00 02 02 00 02 00 43");
    rig.gateway_obliges();
    rig.expect_isup("far", "21 00 01 00 20 01 0a 00 02 06 04 03 10 11 43 ..");
    rig.isup("core", "01 00 02 02 00 02 00 69");
    rig.expect_isup("far", "21 00 02 02 00 02 00 69");
    rig.expect_nothing();
}

#[test]
fn an_access_waits_for_the_whole_of_its_number() {
    let mut rig = routed();
    rig.isup("core", &iam(1, "06 03 10 02 97 64 20", ""));
    rig.expect_nothing();
    rig.isup("core", "01 00 02 02 00 02 00 00");
    rig.gateway_obliges();
    rig.expect_dss1(
        "bob",
        &format!(r#"08 01 01 05 {SPEECH} 18 01 89 6c 02 00 c3 70 0b a1 "2079460200" a1"#),
    );
}

#[test]
fn accesses_that_share_a_number_are_a_hunt_group() {
    let twin = "[access.twin]\nlink = 'gateway'\ninterface = 3\nline = 'bri'\nmedia = 'mgw'\nendpoint = 'twin/{n}@mgw'\ndefault_number = '2079460200'";
    let mut rig = Rig::in_service(&format!("{ROUTED}{twin}"));
    for (channel, access, named) in [(1, "bob", 0x89), (2, "bob", 0x8a), (3, "twin", 0x89)] {
        rig.ann_dials(channel, "79460200");
        rig.expect_dss1("ann", "08 02 80 ?? 02 ..");
        rig.gateway_obliges();
        rig.expect_dss1(
            access,
            &format!("08 01 ?? 05 {SPEECH} 18 01 {named:02x} .."),
        );
    }
    // A member that says it is busy passes the call to the next.
    rig.dss1("bob", "08 01 81 5a 08 02 80 91");
    rig.gateway_obliges();
    rig.expect_dss1("twin", &format!("08 01 02 05 {SPEECH} 18 01 8a .."));
    rig.dss1("twin", "08 01 82 5a 08 02 80 91");
    rig.ann_is_disconnected(1, &format!("08 02 80 91 {CONGESTION_TONE}"));
}

#[test]
fn another_countrys_prefixes_are_read_in_routes_and_in_dialling() {
    let config = ROUTED
        .replace(r#""44""#, r#""1""#)
        .replace(r#""20""#, r#""202""#)
        .replace("20794601", "20255501")
        .replace("2079460200", "2125550100")
        .replace(r#"["0113"]"#, r#"["1312", "01144", "911"]"#);
    for (digits, trunk) in [
        ("13125550100", "far"),
        ("011442079460000", "far"),
        ("911", "far"),
        ("14155550100", "core"),
        ("01133199000000", "core"),
    ] {
        assert_eq!(trunk_for(&config, digits), trunk, "{digits}");
    }
    let mut rig = Rig::in_service(&config);
    rig.isup("core", &iam(1, "08 83 10 12 52 55 10 00 0f", ""));
    assert_eq!(
        rig.gateway_gets("CRCX east/1 recvonly").line("L:"),
        Some("p:20, a:PCMU")
    );
}
