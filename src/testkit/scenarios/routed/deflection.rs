//! A called user has the call placed elsewhere.

use super::*;
use crate::testkit::scenarios::services::{error, invoke, public, tlv};

const RESULT: &str = "62 1c 06 91 a2 03 02 01 01";
const SECRET_CALLER: &str = "0a 07 03 17 61 23 69 00 10";
const BY_BOB: &str = "07 03 10 02 97 64 20 00";

fn deflect(address: &str, may_be_shown: &str) -> String {
    format!(
        "62 {}",
        invoke(
            1,
            13,
            &tlv("30", &format!("{} {may_be_shown}", tlv("30", address)))
        )
    )
}

/// A call from `core` rings at `bob`.
fn ringing(config: &str, parameters: &str) -> Rig {
    let mut rig = Rig::in_service(config);
    rig.isup("core", &iam(1, TO_BOB, parameters));
    rig.gateway_obliges();
    rig.expect_dss1("bob", "08 01 01 05 ..");
    rig.dss1("bob", "08 01 81 01");
    rig.expect_isup("core", "01 00 06 16 14 00");
    rig.gateway_obliges();
    rig
}

fn bob_is_done(rig: &mut Rig) {
    rig.expect_dss1("bob", &format!("08 01 01 {RESULT}"));
    rig.expect_dss1("bob", "08 01 01 45 08 02 82 9f");
    rig.dss1("bob", "08 01 81 4d");
    rig.expect_dss1("bob", "08 01 01 5a");
}

#[test]
fn a_deflected_call_keeps_its_callers_identity_and_connection() {
    let mut rig = ringing(
        &with("access.bob", "deflection = 'with-number'"),
        SECRET_CALLER,
    );
    rig.dss1(
        "bob",
        &format!("08 01 81 {}", deflect(&public("1134960001"), "01 01 ff")),
    );
    bob_is_done(&mut rig);
    rig.expect_isup(
        "core",
        "01 00 2c 02 01 2c 01 fb 36 01 22 0c 07 03 10 11 43 69 00 10 00",
    );
    rig.gateway_does(&[
        "DLCX bob/1",
        "RQNT east/1 stop",
        "CRCX west/1 sendrecv >east/1",
        "MDCX east/1 sendrecv >west/1",
    ]);
    let called = TO_NORTH.replacen("10", "90", 1);
    let parameters =
        format!("{SECRET_CALLER} 0b {BY_BOB} 28 {BY_BOB} 13 02 03 41 3d 01 0f 39 02 3d c0");
    rig.expect_isup("far", &iam(33, &called, &parameters));
    rig.isup("far", "21 00 07 16 14 01 40 01 00 00");
    rig.expect_isup(
        "core",
        "01 00 09 01 11 02 16 14 40 01 00 0c 07 03 10 11 43 69 00 10 00",
    );
    rig.isup("core", "01 00 0c 02 00 02 80 90");
    rig.expect_isup("core", "01 00 10 00");
    rig.exchange_is_released("far", 33, 16);
    rig.gateway_obliges();
    rig.finish();
}

#[test]
fn a_deflection_can_hide_both_the_user_who_made_it_and_its_destination() {
    let config = with("access.bob", "deflection = true")
        .replace("[access.ann]", "[access.ann]\ndiversion_as = 'elements'");
    let mut rig = ringing(&config, &format!("08 01 80 {SECRET_CALLER}"));
    rig.dss1(
        "bob",
        &format!("08 01 81 {}", deflect(r#"80 0b "02079460123""#, "01 01 00")),
    );
    bob_is_done(&mut rig);
    rig.expect_isup("core", "01 00 2c 02 01 2c 01 fb 36 01 23 00");
    rig.gateway_obliges();
    let elements = r#"6c 02 00 a3 70 0b a1 "2079460123" 74 03 00 20 8a a1"#;
    rig.expect_dss1(
        "ann",
        &format!("08 02 00 01 05 {SPEECH} 18 03 a9 83 81 {elements}"),
    );
    rig.dss1("ann", "08 02 80 01 07");
    rig.expect_isup("core", "01 00 09 01 21 07 03 13 02 97 64 10 00 40 01 01 00");
}

#[test]
fn the_answer_to_a_deflected_call_repeats_an_earlier_restriction_of_its_destination() {
    let mut rig = ringing(&with("access.bob", "deflection = 'with-number'"), "");
    rig.dss1(
        "bob",
        &format!("08 01 81 {}", deflect(&public("1134960001"), "")),
    );
    rig.gateway_obliges();
    rig.isup("far", "21 00 06 16 14 01 40 01 01 00");
    rig.sent.clear();
    let connected = "21 07 03 13 11 43 69 00 10";
    rig.isup("far", &format!("21 00 09 01 {connected} 00"));
    rig.expect_isup("core", &format!("01 00 09 01 {connected} 40 01 01 00"));
}

#[test]
fn a_pbx_reroutes_a_users_call_with_its_own_reason_and_a_screened_number() {
    let mut rig = routed_with("access.ann", "deflection = true");
    rig.dss1(
        "bob",
        &format!(r#"08 01 01 05 {SPEECH} 70 0c 81 "02079460123" a1"#),
    );
    rig.expect_dss1("bob", "08 01 81 02 ..");
    rig.gateway_obliges();
    rig.expect_dss1("ann", "08 02 00 01 05 ..");
    let (to, by) = (
        tlv("30", &public("1134960001")),
        tlv("a1", &tlv("a0", &public("1632960999"))),
    );
    let argument = format!("0a 01 02 {to} 02 01 02 40 05 {SPEECH} {by} a2 03 0a 01 02");
    rig.dss1(
        "ann",
        &format!("08 02 80 01 62 {}", invoke(1, 14, &tlv("30", &argument))),
    );
    rig.expect_dss1("ann", &format!("08 02 00 01 {RESULT}"));
    rig.expect_dss1("bob", "08 01 81 6e 27 01 fb");
    rig.gateway_obliges();
    let (caller, default) = (
        "0a 07 03 13 02 97 64 20 00 1d 03 80 90 a3",
        "07 03 10 02 97 64 10 00",
    );
    let parameters = format!("08 01 80 {caller} 0b {default} 28 {default} 13 02 03 12");
    rig.expect_isup(
        "far",
        &iam(33, &TO_NORTH.replacen("10", "90", 1), &parameters),
    );
    rig.isup("far", "21 00 07 16 14 01 40 01 00 00");
    rig.expect_dss1("bob", r#"08 01 81 6e 27 01 fb 76 0c 21 80 "1134960001""#);
    rig.expect_dss1("bob", "08 01 81 07 ..");
}

#[test]
fn a_terminal_of_a_multipoint_line_deflects_for_all() {
    let config = with("access.bob", "deflection = true").replace(r#""bri""#, r#""bri-multipoint""#);
    let mut rig = Rig::in_service(&config);
    rig.isup("core", &iam(1, TO_BOB, ""));
    rig.gateway_obliges();
    rig.expect_dss1("bob", "08 01 01 05 ..");
    rig.terminal("bob", 64, "08 01 81 01");
    rig.terminal("bob", 65, "08 01 81 01");
    rig.terminal(
        "bob",
        65,
        &format!("08 01 81 {}", deflect(&public("1134960001"), "")),
    );
    assert_eq!(
        rig.expect_dss1("bob", &format!("08 01 01 {RESULT}"))
            .tei
            .unwrap()
            .0,
        65
    );
    for _ in 0..2 {
        rig.expect_dss1("bob", "08 01 01 4d 08 02 82 9f");
    }
    rig.gateway_obliges();
    rig.expect_isup("far", "21 00 01 ..");
}

#[test]
fn a_request_that_cannot_be_served_gets_its_error_and_the_call_rings_on() {
    let subscribed = with("access.bob", "deflection = true");
    let barred = subscribed
        .replace("[route.north]", "[route.north]\nfrom = ['east']")
        .replace("[route.rest]", "[route.rest]\nfrom = ['east']");
    for (config, parameters, address, code) in [
        (ROUTED, "", public("1134960001"), 0),
        (&barred, "", public("1134960001"), 12),
        (&subscribed, "", r#"80 03 "*21""#.into(), 12),
        (&subscribed, "", r#"80 03 "999""#.into(), 14),
        (&subscribed, "", r#"80 0b "02079460200""#.into(), 15),
        (&subscribed, "13 02 03 35", public("1134960001"), 24),
    ] {
        let mut rig = ringing(config, parameters);
        let request = format!("08 01 81 {}", deflect(&address, ""));
        rig.dss1("bob", &request);
        rig.expect_dss1("bob", &format!("08 01 01 62 {}", error(1, code)));
        rig.expect_nothing();
        rig.dss1("bob", "08 01 81 07");
        rig.expect_dss1("bob", "08 01 01 0f");
        rig.dss1("bob", &request);
        rig.expect_dss1(
            "bob",
            &format!("08 01 01 62 {}", error(1, if code == 0 { 0 } else { 23 })),
        );
    }
}

#[test]
fn two_users_who_deflect_to_each_other_stop_at_the_fifth_diversion() {
    let config = with("access.bob", "deflection = true")
        .replace("[access.ann]", "[access.ann]\ndeflection = true");
    let mut rig = ringing(&config, "");
    let turns = [
        ("bob", "08 01 8", "2079460123"),
        ("ann", "08 02 80 0", "2079460200"),
    ];
    for (turn, (access, header, to)) in turns.into_iter().cycle().enumerate().take(6) {
        rig.sent.clear();
        let header = format!("{header}{}", turn / 2 + 1);
        rig.dss1(access, &format!("{header} {}", deflect(&public(to), "")));
        let reply = rig.take(&Queue::Access(access.into())).unwrap().octets;
        let expected = if turn < 5 {
            RESULT.into()
        } else {
            error(1, 24)
        };
        assert!(reply.ends_with(&crate::wire::octets(&expected)), "{turn}");
        rig.dss1(access, &format!("{header} 5a"));
        rig.gateway_obliges();
    }
}

/// Bob deflects the call to Ann, whose SETUP must have these elements between its channel and its end.
#[track_caller]
fn bob_deflects_to_ann(rig: &mut Rig, dialled: &str, elements: &str) {
    let address = tlv("80", &format!("\"{dialled}\""));
    rig.dss1("bob", &format!("08 01 81 {}", deflect(&address, "")));
    bob_is_done(rig);
    rig.gateway_obliges();
    rig.expect_dss1(
        "ann",
        &format!("08 02 00 01 05 {SPEECH} 18 03 a9 83 81 {elements} a1"),
    );
}

fn bob_deflects_and_ann_has(keys: &str) -> String {
    with("access.bob", "deflection = true")
        .replace("[access.ann]", &format!("[access.ann]\n{keys}"))
}

#[test]
fn an_earlier_restriction_outlasts_the_redirecting_number_that_carried_it() {
    let config = bob_deflects_and_ann_has("diversion_as = 'facility'");
    let (caller, secret) = ("0a 07 03 13 61 23 69 00 10", "0b 07 03 14 11 43 69 10 32");
    for (redirecting, counter) in [(secret, 1), ("0b 02 00 04", 1), (secret, 2)] {
        let earlier = format!("{redirecting} 28 07 03 10 11 43 69 10 32 13 02 03 3{counter}");
        let mut rig = ringing(&config, &format!(r#"{caller} {earlier} 73 03 "Joe""#));
        let by = tlv("a1", &tlv("a0", &public("2079460200")));
        let argument = format!("02 01 0{} 0a 01 04 {by} a2 02 81 00", counter + 1);
        let leg_2 = invoke(15, 15, &tlv("30", &argument));
        let elements = format!(r#"{leg_2} 6c 0c 21 83 "1632960001" 70 0b a1 "2079460123""#);
        bob_deflects_to_ann(&mut rig, "02079460123", &elements);
    }
}

#[test]
fn a_withhold_prefix_in_the_new_address_hides_the_user_who_deflects() {
    let config = bob_deflects_and_ann_has("diversion_as = 'elements'")
        .replace("[network]", "[network]\nwithhold_prefixes = ['141']");
    let elements = r#"6c 02 00 a3 70 0b a1 "2079460123" 74 03 00 20 8a"#;
    bob_deflects_to_ann(
        &mut ringing(&config, SECRET_CALLER),
        "14102079460123",
        elements,
    );
}

#[test]
fn an_emergency_call_is_still_one_after_its_deflection() {
    let config = bob_deflects_and_ann_has("diversion_as = 'elements'\ncalled_digits = 3");
    let mut rig = Rig::in_service(&format!(
        "{config}[route.help]\ncalled = ['999']\nto = ['bob']"
    ));
    // Any other call that is confined to a closed user group is refused.
    rig.isup(
        "core",
        &iam(1, "04 02 10 99 f9", &format!("08 01 03 {SECRET_CALLER}")),
    );
    rig.gateway_obliges();
    rig.expect_dss1("bob", "08 01 01 05 ..");
    let elements = r#"6c 02 00 a3 70 04 81 "123" 74 0d 21 00 8a "2079460200""#;
    bob_deflects_to_ann(&mut rig, "02079460123", elements);
}
