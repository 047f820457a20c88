//! Messages for one circuit, through a relay.

use super::*;
use crate::testkit::scenarios::RELAY;

fn shifted(first_cic: u16) -> String {
    with(
        TRANSIT,
        "relay.transit",
        &format!("first_cic = {first_cic}"),
    )
}

#[test]
fn all_but_the_circuit_passes_octet_for_octet_with_and_without_an_agreement() {
    for (config, far) in [(shifted(101), "far"), (RELAY.to_owned(), "abroad")] {
        let mut rig = Rig::in_service(&config);
        for rest in [
            "02 02 00 02 80 01",                   // SAM
            "05 01",                               // COT
            "06 16 14 01 29 01 01 a0 02 aa bb 00", // ACM with an unknown parameter
            "2c 01 01 00",                         // CPG with an empty optional part
            "0c 02 00 02 80 90",                   // REL
            "0d 01 00",                            // SUS
            "12",                                  // RSC
            "13",                                  // BLO
            "2f 02 00 03 80 e1 fe",                // CFN
            "e0 01 38 01 80 00",                   // of an unknown type, with instructions
        ] {
            rig.isup("core", &on(1, rest));
            rig.expect_isup(far, &on(101, rest));
            rig.isup(far, &on(131, rest));
            rig.expect_isup("core", &on(31, rest));
        }
        rig.finish();
    }
}

#[test]
fn without_an_agreement_even_octets_outside_any_parameter_pass() {
    let mut rig = Rig::in_service(TRANSIT);
    rig.relays("core", "far", "01 00 0c 03 00 ee 02 80 90 ee");
}

#[test]
fn the_spare_bits_beside_the_circuit_are_kept() {
    let mut rig = Rig::in_service(&shifted(257));
    rig.isup("core", "01 f0 12");
    rig.expect_isup("far", "01 f1 12");
}

#[test]
fn the_label_is_that_of_the_other_trunk() {
    let passing = |config: &str, trunk, payload| {
        let mut rig = Rig::in_service(config);
        rig.say(
            "stp",
            DATA,
            &protocol_data(100, 300, "05 02 01 09 01 00 10 00"),
        );
        rig.expect_isup(trunk, payload).whole[12..24].to_vec()
    };
    assert_eq!(
        passing(TRANSIT, "far", "01 00 10 00"),
        octets("00000190 000000c8 05 02 01 09")
    );
    // The SLS follows the circuit (Q.704 2.2.4), and a priority stays within its network.
    assert_eq!(
        passing(&shifted(3), "far", "03 00 10 00"),
        octets("00000190 000000c8 05 02 01 03")
    );
    assert_eq!(
        passing(RELAY, "abroad", "65 00 10 00"),
        octets("000003e8 000007d0 05 00 00 05")
    );
}

#[test]
fn a_new_instance_clears_a_call_that_it_never_saw() {
    let mut rig = Rig::in_service(TRANSIT);
    rig.relays("far", "core", &release(9, 16));
    rig.relays("core", "far", &rlc(9));
    rig.finish();
}

#[test]
fn the_other_exchange_hears_nothing_of_a_refused_call() {
    let mut rig = Rig::in_service(TRANSIT);
    rig.say("partner", SCON, &affected(200));
    rig.isup("core", &iam(1));
    rig.expect_isup("core", &release(1, 42));
    rig.isup("core", "01 00 02 02 00 02 80 01");
    rig.isup("core", "01 00 05 01");
    assert_eq!(rig.discards(), ["refused_call"; 2]);
    rig.isup("core", &rlc(1));
    rig.expect_nothing();
    rig.relays("core", "far", &rlc(1));
}

#[test]
fn a_refusal_that_is_never_acknowledged_costs_the_next_call_nothing() {
    let mut rig = Rig::in_service(TRANSIT);
    rig.cut("partner");
    rig.isup("core", &iam(1));
    rig.expect_isup("core", &release(1, 38));
    rig.bring_up("partner");
    rig.relays("far", "core", &iam(1));
    rig.relays("far", "core", &release(1, 16));
    rig.relays("core", "far", &rlc(1));
    rig.finish();
}

#[test]
fn a_call_that_the_agreement_refuses_is_released_from_the_international_network() {
    let mut rig = Rig::in_service(&format!("{RELAY}home_callers.action = \"release\""));
    rig.isup(
        "abroad",
        "65 00 01 00 20 01 0a 00 02 09 07 03 10 02 97 64 90 99 0a 08 04 13 44 02 97 64 10 32 00",
    );
    rig.expect_isup("abroad", "65 00 0c 02 00 02 87 95");
    rig.isup("abroad", &rlc(101));
    rig.finish();
}

#[test]
fn what_cannot_pass_is_counted_and_harms_nothing_else() {
    let terms = "[agreement.open]\nboundary = 'national'\n";
    let mut rig = Rig::in_service(&(with(TRANSIT, "trunk.far", "agreement = 'open'") + terms));
    let overlong = format!("01 00 2c 01 01 f4 c8 {0} f5 c8 {0} 00", "aa".repeat(200));
    for (isup, reason) in [
        ("01 00", "malformed"),
        ("01 00 0c 02 00 09 80", "malformed"),
        ("40 00 12", "unequipped_circuit"),
        (&overlong, "oversize"),
    ] {
        rig.isup("core", isup);
        assert_eq!(rig.discards(), [reason]);
        rig.relays("core", "far", &iam(1));
    }
    rig.finish();
}

#[test]
fn without_an_agreement_every_message_with_a_cic_passes() {
    let mut rig = Rig::in_service(TRANSIT);
    let overlong = format!("01 00 2c 01 01 f4 c8 {0} f5 c8 {0} 00", "aa".repeat(200));
    for isup in [
        "01 00",
        "01 00 0c 02 00 09 80",
        &overlong,
        // Ranges and a type of supervision that Q.763 3.43 and 3.13 reserve.
        "01 00 17 01 01 00",
        "01 00 17 01 01 20",
        "01 00 18 02 01 02 04 1f",
    ] {
        rig.relays("core", "far", isup);
        rig.relays("far", "core", isup);
    }
    assert_eq!(rig.discards(), [""; 0]);
    rig.isup("core", "01");
    assert_eq!(rig.discards(), ["malformed"]);
    rig.finish();
}

#[test]
fn an_unequipped_circuit_gets_ucic_only_where_the_trunk_says_so() {
    let mut rig = Rig::in_service(&with(TRANSIT, "trunk.core", "send_ucic = true"));
    rig.isup("core", &iam(64));
    rig.expect_isup("core", "40 00 2e");
    rig.isup("core", "40 00 2e");
    rig.isup("far", &iam(64));
    rig.isup("far", "40 00 34 00");
    rig.expect_isup("far", "40 00 35 00");
    rig.finish();
}
