//! Messages for a range of circuits, through relays (Q.763 3.43, Q.764 2.8, 2.9.3).

use super::*;

/// On `core`, CICs 1 to 4 are 101 to 104 of `far`, 5 is the last CIC of `other`, and 6 and 7 are a
/// basic access.
fn mixed() -> Rig {
    let relays = TRANSIT.replace(r#""1-63""#, "\"1-4\"\nfirst_cic = 101");
    let more = r#"
        [link.gateway]
        protocol = "iua"
        connect = ["127.0.0.1:9900"]
        [trunk.other]
        links = ["partner"]
        local_point_code = 400
        remote_point_code = 201
        [relay.other]
        between = ["core", "other"]
        cics = "5"
        first_cic = 4095
        [access.acme]
        link = "gateway"
        interface = 1
        line = "bri"
        trunk = "core"
        first_cic = 6
        default_number = "2079460000"
    "#;
    Rig::in_service(&(relays + more))
}

#[test]
fn a_range_within_one_relay_passes_whole_even_across_the_signalling_slot() {
    let config = TRANSIT.replace(r#""1-63""#, "\"1-15, 17-31\"\nfirst_cic = 101");
    let mut rig = Rig::in_service(&config);
    for (request, answer) in [
        ("17 01 01 1e", "29 01 05 1e 02 00 00 40"),
        ("18 00 01 05 1e ff 7f ff 7f", "1a 00 01 05 1e ff 7f ff 7f"),
        ("19 01 01 02 03 05", "1b 01 01 02 03 05"),
        ("2a 01 01 01", "2b 02 03 01 01 02 0c 04"),
    ] {
        rig.isup("core", &on(1, request));
        rig.expect_isup("far", &on(101, request));
        rig.isup("far", &on(101, answer));
        rig.expect_isup("core", &on(1, answer));
    }
    rig.finish();
}

#[test]
fn a_reset_is_split_and_acknowledged_once_with_everyones_blocking() {
    let mut rig = mixed();
    rig.isup("core", "01 00 17 01 01 07");
    rig.expect_isup("far", "65 00 17 01 01 03");
    rig.expect_isup("other", "ff 0f 12");
    rig.isup("other", "ff 0f 13");
    rig.expect_isup("core", "05 00 13");
    rig.isup("other", "ff 0f 10 00");
    rig.expect_nothing();
    rig.isup("far", "65 00 29 01 02 03 02");
    rig.expect_isup("core", "01 00 29 01 02 07 12");
    rig.finish();
}

#[test]
fn blocking_is_split_by_its_status_bits_and_only_what_was_done_is_acknowledged() {
    let mut rig = mixed();
    for (request, answer) in [("18", "1a"), ("19", "1b")] {
        // CICs 2, 3, 5, 6 and the unequipped 8.
        rig.isup("core", &format!("01 00 {request} 00 01 02 07 b6"));
        rig.expect_isup("far", &format!("66 00 {request} 00 01 02 01 03"));
        rig.expect_isup("other", &format!("fe 0f {request} 00 01 02 01 02"));
        rig.isup("far", &format!("66 00 {answer} 00 01 02 01 01"));
        rig.isup("other", &format!("fe 0f {answer} 00 01 02 01 02"));
        rig.expect_isup("core", &format!("01 00 {answer} 00 01 02 07 32"));
    }
    rig.finish();
}

#[test]
fn a_query_gathers_the_state_of_each_circuit() {
    let mut rig = mixed();
    rig.isup("core", "03 00 2a 01 01 05");
    rig.expect_isup("far", "67 00 2a 01 01 01");
    rig.expect_isup("other", "ff 0f 2a 01 01 00");
    rig.isup("other", "ff 0f 2b 02 03 01 00 01 08");
    rig.isup("far", "67 00 2b 02 03 01 01 02 04 0d");
    rig.expect_isup("core", "03 00 2b 02 03 01 05 06 04 0d 08 0c 0c 03");
    rig.finish();
}

#[test]
fn a_range_that_runs_past_a_relay_touches_no_circuit_of_another() {
    let mut rig = mixed();
    rig.isup("far", "65 00 17 01 01 07");
    rig.expect_isup("core", "01 00 17 01 01 03");
    rig.isup("core", "01 00 29 01 02 03 08");
    rig.expect_isup("far", "65 00 29 01 02 07 08");
    rig.finish();
}

#[test]
fn a_part_that_is_not_answered_leaves_the_request_to_be_repeated() {
    let mut rig = mixed();
    for is_answered in [false, true] {
        rig.wait(15.0);
        rig.expect_nothing();
        rig.isup("core", "03 00 17 01 01 02");
        rig.expect_isup("far", "67 00 17 01 01 01");
        rig.expect_isup("other", "ff 0f 12");
        rig.isup("far", "67 00 29 01 02 01 00");
        if is_answered {
            rig.isup("other", "ff 0f 10 00");
        }
    }
    rig.expect_isup("core", "03 00 29 01 02 02 00");
    rig.finish();
}

#[test]
fn one_exchange_cannot_push_out_the_request_of_another() {
    let mut rig = mixed();
    rig.isup("core", "04 00 17 01 01 01");
    for range in 8..=255_u8 {
        for supervision in ["18 00", "18 01", "19 00", "19 01"] {
            let status = format!("{range:02x} 01 {}", "00".repeat(usize::from(range / 8)));
            rig.isup(
                "far",
                &format!("65 00 {supervision} 01 {:02x} {status}", range / 8 + 2),
            );
        }
    }
    rig.sent.clear();
    rig.isup("far", "68 00 10 00");
    rig.isup("other", "ff 0f 10 00");
    rig.expect_isup("core", "04 00 29 01 02 01 00");
}

#[test]
fn a_group_message_that_means_nothing_is_counted() {
    let mut rig = mixed();
    for (isup, reason) in [
        ("06 00 17 01 01 00", "malformed"),
        ("06 00 17 01 01 20", "malformed"),
        ("10 00 17 01 01 03", "unequipped_circuit"),
        ("01 00 29 01 02 04 00", "stray_acknowledgement"),
        ("01 00 18 02 01 02 04 1f", "unknown_supervision"),
    ] {
        rig.isup("core", isup);
        assert_eq!(rig.discards(), [reason]);
    }
    rig.finish();
}
