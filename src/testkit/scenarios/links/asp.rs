//! lineid as the end that sends ASP Up (RFC 4666 4.3.4).

use super::*;

fn connected(keys: &str) -> Rig {
    let mut rig = Rig::new(&with(TRANSIT, "link.stp", keys));
    rig.bring_up("partner");
    rig.connect("stp", 17);
    rig
}

/// It has sent ASP Active, and has no answer yet.
fn asking() -> Rig {
    let mut rig = connected("");
    rig.hear("stp", UP, "");
    rig.say("stp", UP_ACK, "");
    rig.hear("stp", ACTIVE, "");
    rig
}

fn block(rig: &mut Rig, is_blocked: bool) {
    let link = rig.link("stp");
    rig.act(|engine, now, actions| engine.block_link(link, is_blocked, now, actions));
}

#[test]
fn aspsm_v_002_asptm_v_001_asptm_v_002_up_then_active_with_no_wait_for_a_notify() {
    let mut rig = asking();
    rig.say("stp", ACTIVE_ACK, "");
    rig.hear("stp", DAUD, &affected(100));
    assert_eq!(rig.state("stp"), AspState::Active);
    rig.finish();
}

#[test]
fn asptm_v_005_aspsm_v_005_a_blocked_link_goes_inactive_then_down() {
    let mut rig = Rig::in_service(&with(TRANSIT, "link.stp", "routing_context = 7"));
    block(&mut rig, true);
    rig.hear("stp", INACTIVE, CONTEXT_7);
    rig.say("stp", INACTIVE_ACK, CONTEXT_7);
    rig.hear("stp", DOWN, "");
    rig.say("stp", DOWN_ACK, "");
    rig.wait(60.0);
    rig.expect_nothing();
    block(&mut rig, false);
    rig.hear("stp", UP, "");
}

#[test]
fn aspsm_i_001_aspsm_i_002_asptm_i_001_asptm_i_002_mtr_i_001_a_wrong_version() {
    let mut rig = Rig::in_service(TRANSIT);
    for kind in [UP_ACK, DOWN_ACK, ACTIVE_ACK, INACTIVE_ACK, DATA] {
        let header = format!("02 00 {kind} 00000008");
        rig.manage("stp", &header);
        rig.hear(
            "stp",
            ERROR,
            &format!("000c 0008 00000001 0007 000c {header}"),
        );
        assert_eq!(rig.state("stp"), AspState::Active);
    }
    rig.finish();
}

#[test]
fn aspsm_i_003_asptm_i_003_mtr_i_003_a_reserved_type() {
    let mut rig = Rig::in_service(TRANSIT);
    for kind in [
        "00 02", "01 00", "01 02", "02 07", "03 00", "03 07", "04 05",
    ] {
        rig.say("stp", kind, "");
        rig.hear_error("stp", 4);
    }
    rig.finish();
}

/// Without dynamic registration, its whole class is unsupported (4.4.1).
#[test]
fn mtr_i_002_rkm_i_001_a_reserved_class_and_a_reserved_type_of_registration() {
    let mut rig = Rig::in_service(TRANSIT);
    for kind in ["05 02", "09 05", "0a 01", "ff ff"] {
        rig.say("stp", kind, "");
        rig.hear_error("stp", 3);
    }
    rig.finish();
}

#[test]
fn the_diagnostic_has_the_first_40_octets_but_no_payload() {
    let mut rig = Rig::in_service(TRANSIT);
    rig.say("stp", "03 07", &parameter("0004", &"61".repeat(60)));
    let start = format!("01 00 03 07 00000048 0004 0040 {}", "61".repeat(28));
    rig.hear(
        "stp",
        ERROR,
        &format!("000c 0008 00000004 0007 002c {start}"),
    );

    rig.say(
        "stp",
        "01 02",
        &format!("{CONTEXT_7} {}", from_core(&iam(1))),
    );
    let start = format!("01 00 01 02 00000034 {CONTEXT_7}");
    rig.hear(
        "stp",
        ERROR,
        &format!("000c 0008 00000004 0007 0014 {start}"),
    );
}

#[test]
fn an_error_is_never_answered() {
    let mut rig = Rig::in_service(TRANSIT);
    rig.say("stp", ERROR, "000c 0008 00000006");
    rig.say("stp", ERROR, "");
    rig.manage("stp", "02 00 00 00 00000008");
    rig.manage("stp", "01 00 00 00 0000000c 000c 0008");
    rig.finish();
}

#[test]
fn aspsm_o_001_aspsm_o_002_a_wrong_answer_to_asp_up_only_brings_it_again() {
    let mut rig = connected("");
    rig.hear("stp", UP, "");
    rig.say("stp", DOWN_ACK, "");
    for wrong in [ACTIVE_ACK, INACTIVE_ACK] {
        rig.say("stp", wrong, "");
        rig.hear_error("stp", 6);
    }
    rig.refuses_call("far", 1, 38);
    rig.expect_nothing();
    rig.wait(2.0);
    rig.hear("stp", UP, "");
}

#[test]
fn asptm_o_001_a_wrong_answer_to_asp_active_lets_no_data_go() {
    for wrong in [UP_ACK, INACTIVE_ACK] {
        let mut rig = asking();
        rig.say("stp", wrong, "");
        rig.refuses_call("far", 1, 38);
        rig.expect_nothing();
        rig.wait(2.0);
        rig.hear("stp", ACTIVE, "");
    }
}

#[test]
fn each_request_is_repeated_on_t_ack_and_no_heartbeat_goes_before_the_first_answer() {
    let mut rig = connected("");
    rig.cut("partner");
    rig.answers_heartbeats = false;
    for _ in 0..20 {
        rig.hear("stp", UP, "");
        rig.wait(1.5);
        rig.expect_nothing();
        rig.wait(0.5);
    }
    rig.hear("stp", UP, "");
    rig.say("stp", UP_ACK, "");
    rig.say("stp", UP_ACK, "");
    rig.hear("stp", ACTIVE, "");
    rig.wait(2.0);
    rig.hear("stp", ACTIVE, "");
    rig.expect_nothing();
    assert!(rig.closed.is_empty());
}

#[test]
fn an_asp_that_is_put_back_returns_after_t_ack() {
    for (unasked, request) in [
        (INACTIVE_ACK, ACTIVE),
        (UP_ACK, ACTIVE),
        (DOWN_ACK, UP),
        (DOWN, UP),
    ] {
        let mut rig = Rig::in_service(TRANSIT);
        rig.say("stp", unasked, "");
        match unasked {
            UP_ACK => rig.hear_error("stp", 6),
            DOWN => drop(rig.hear("stp", DOWN_ACK, "")),
            _ => {}
        }
        rig.refuses_call("far", 1, 38);
        rig.expect_nothing();
        rig.wait(2.0);
        rig.hear("stp", request, "");
    }
}

#[test]
fn the_configured_identifier_mode_and_context_are_sent() {
    for (name, mode) in [("loadshare", LOADSHARE), ("override", OVERRIDE)] {
        let keys = format!("asp_identifier = 9\nrouting_context = 7\ntraffic_mode = \"{name}\"");
        let mut rig = connected(&keys);
        rig.hear("stp", UP, "0011 0008 00000009");
        rig.say("stp", UP_ACK, "");
        rig.hear("stp", ACTIVE, &format!("{mode} {CONTEXT_7}"));
    }
}

#[test]
fn asptm_v_007_asptm_v_008_a_heartbeat_comes_back_unchanged() {
    let mut rig = Rig::in_service(TRANSIT);
    for length in [5000, 600, 1] {
        let data = parameter("0009", &"a5".repeat(length));
        rig.say("stp", BEAT, &data);
        rig.hear("stp", BEAT_ACK, &data);
    }
    rig.finish();
}

#[test]
fn a_peer_is_cut_off_after_two_unanswered_heartbeats() {
    let mut rig = Rig::new(TRANSIT);
    rig.answers_heartbeats = false;
    rig.bring_up("stp");
    for round in 0..4 {
        rig.wait(5.0);
        rig.hear("stp", BEAT, "");
        if round == 1 {
            rig.say("stp", BEAT_ACK, "");
        }
    }
    assert!(rig.closed.is_empty());
    rig.wait(5.0);
    assert_eq!(rig.closed, [rig.association(rig.link("stp")).unwrap()]);
    assert_eq!(rig.state("stp"), AspState::Down);
    rig.finish();
}

#[test]
fn heartbeats_can_be_turned_off() {
    let mut rig = Rig::new(&with(TRANSIT, "link.stp", r#"heartbeat = "off""#));
    rig.answers_heartbeats = false;
    rig.bring_up("stp");
    rig.finish();
}

#[test]
fn mtr_v_001_mtr_v_002_data_has_its_payload_and_just_the_configured_context() {
    for (keys, context) in [
        ("", ""),
        ("routing_context = 0", "0006 0008 00000000"),
        (
            "routing_context = 7\nnetwork_appearance = 3",
            "0200 0008 00000003 0006 0008 00000007",
        ),
    ] {
        let mut rig = Rig::in_service(&with(TRANSIT, "link.stp", keys));
        let sent = rig.relays("far", "core", &rlc(5));
        let data = "0210 0014 0000012c 00000064 05 02 00 05 05 00 10 00";
        assert_eq!(
            sent.whole,
            octets(&message(DATA, &format!("{context} {data}")))
        );
    }
}

#[test]
fn mtr_v_003_each_sls_keeps_to_one_of_the_negotiated_streams() {
    for count in [2, 5, 17] {
        let mut rig = Rig::new(TRANSIT);
        rig.bring_up("partner");
        rig.connect("stp", count);
        rig.say("stp", UP_ACK, "");
        rig.say("stp", ACTIVE_ACK, "");
        let mut streams: Vec<_> = (1..=32)
            .map(|cic| rig.relays("far", "core", &iam(cic)).stream.0)
            .collect();
        assert_eq!(streams[..16], streams[16..]);
        streams.sort_unstable();
        streams.dedup();
        assert_eq!(streams, Vec::from_iter(1..count));
    }
}

#[test]
fn data_needs_no_context_but_may_not_have_another() {
    let keys = "routing_context = 7\nnetwork_appearance = 3";
    let mut rig = Rig::in_service(&with(TRANSIT, "link.stp", keys));
    let data = from_core(&rlc(1));
    for context in ["", CONTEXT_7, "0200 0008 00000003"] {
        rig.say("stp", DATA, &format!("{context} {data}"));
        rig.expect_isup("far", &rlc(1));
    }
    for (context, code) in [("0006 0008 00000008", 0x19), ("0200 0008 00000004", 0x15)] {
        rig.say("stp", DATA, &format!("{context} {data}"));
        let diagnostic = "0007 000c 01 00 01 01 00000024";
        rig.hear(
            "stp",
            ERROR,
            &format!("000c 0008 {code:08x} {context} {diagnostic}"),
        );
    }
    rig.finish();
}

#[test]
fn data_on_stream_0_or_without_a_whole_label_is_refused() {
    let mut rig = Rig::in_service(TRANSIT);
    rig.manage("stp", &message(DATA, &from_core(&iam(1))));
    rig.hear_error("stp", 9);
    rig.say("stp", DATA, "");
    rig.hear_error("stp", 0x16);
    rig.say("stp", DATA, "0210 0008 00000064");
    rig.hear_error("stp", 0x12);
    rig.finish();
}

#[test]
fn data_that_overtakes_the_acknowledgement_can_be_answered() {
    let mut rig = asking();
    rig.cut("partner");
    rig.refuses_call("core", 1, 38);
    rig.hear("stp", DAUD, &affected(100));
    rig.say("stp", ACTIVE_ACK, "");
    rig.finish();
}

#[test]
fn an_ipsp_asks_without_auditing_and_also_answers_a_peer_that_asks() {
    let mut rig = connected(r#"role = "ipsp""#);
    for (request, answer) in [(UP, UP_ACK), (ACTIVE, ACTIVE_ACK)] {
        rig.hear("stp", request, "");
        rig.say("stp", request, "");
        rig.hear("stp", answer, "");
        rig.say("stp", answer, "");
    }
    rig.relays("core", "far", &iam(1));
    rig.relays("far", "core", &release(1, 17));
    rig.finish();
}

/// RFC 4666 5.6.2: in a double exchange each end has to ask.
#[test]
fn an_ipsp_repeats_its_own_requests_although_the_peer_has_made_the_same() {
    let mut rig = connected(r#"role = "ipsp""#);
    rig.hear("stp", UP, "");
    for (request, answer) in [(UP, UP_ACK), (ACTIVE, ACTIVE_ACK)] {
        rig.say("stp", request, "");
        rig.hear("stp", answer, "");
    }
    rig.wait(2.0);
    rig.hear("stp", UP, "");
    rig.say("stp", UP_ACK, "");
    rig.hear("stp", ACTIVE, "");
    rig.relays("core", "far", &iam(1));
    rig.say("stp", ACTIVE_ACK, "");
    rig.finish();
}

#[test]
fn an_ipsp_refuses_a_traffic_mode_that_is_not_its_own() {
    let keys = "role = \"ipsp\"\ntraffic_mode = \"override\"";
    let mut rig = Rig::in_service(&with(TRANSIT, "link.stp", keys));
    for mode in [LOADSHARE, "000b 0008 00000009"] {
        rig.say("stp", ACTIVE, mode);
        rig.hear_error("stp", 5);
    }
    rig.finish();
}

#[test]
fn an_asp_takes_no_request_that_is_for_a_gateway() {
    let mut rig = Rig::in_service(TRANSIT);
    for kind in [UP, ACTIVE, INACTIVE, DAUD] {
        rig.say("stp", kind, &affected(300));
        rig.hear_error("stp", 6);
    }
    rig.finish();
}

/// RFC 4666 4.3.4.3.1, 4.3.4.4.1.
#[test]
fn an_ipsp_follows_a_peer_that_goes_away_and_asks_to_come_back() {
    for (away, back) in [
        ((INACTIVE, INACTIVE_ACK), &[(ACTIVE, ACTIVE_ACK)][..]),
        ((DOWN, DOWN_ACK), &[(UP, UP_ACK), (ACTIVE, ACTIVE_ACK)]),
    ] {
        let mut rig = Rig::in_service(&with(TRANSIT, "link.stp", r#"role = "ipsp""#));
        rig.say("stp", away.0, "");
        rig.hear("stp", away.1, "");
        rig.refuses_call("far", 1, 38);
        for (request, answer) in back {
            rig.sent.clear();
            rig.say("stp", request, "");
            rig.hear("stp", answer, "");
        }
        rig.relays("core", "far", &iam(1));
        rig.relays("far", "core", &release(1, 17));
        rig.say("stp", ACTIVE_ACK, "");
        rig.finish();
    }
}

#[test]
fn blocking_takes_back_an_unanswered_asp_active_at_once() {
    for is_answered_late in [false, true] {
        let mut rig = asking();
        block(&mut rig, true);
        rig.hear("stp", INACTIVE, "");
        if is_answered_late {
            rig.say("stp", ACTIVE_ACK, "");
            rig.say("stp", INACTIVE_ACK, "");
        } else {
            rig.wait(2.0);
        }
        rig.hear("stp", DOWN, "");
        rig.say("stp", DOWN_ACK, "");
        rig.finish();
    }
}

#[test]
fn blocking_takes_back_an_unanswered_asp_up_at_once() {
    let mut rig = connected("");
    rig.hear("stp", UP, "");
    block(&mut rig, true);
    rig.hear("stp", DOWN, "");
    rig.say("stp", UP_ACK, "");
    rig.say("stp", DOWN_ACK, "");
    rig.finish();
}

/// RFC 4666 1.4.7.
#[test]
fn data_on_stream_0_is_excused_only_from_a_peer_that_has_no_other() {
    for (inbound, outbound, is_excused) in [(1, 17, true), (17, 1, false)] {
        let mut rig = Rig::new(TRANSIT);
        rig.bring_up("partner");
        let [inbound, outbound] = [inbound, outbound].map(StreamCount);
        rig.associate(rig.link("stp"), Streams { inbound, outbound });
        rig.say("stp", UP_ACK, "");
        rig.say("stp", ACTIVE_ACK, "");
        rig.sent.clear();
        rig.manage("stp", &message(DATA, &from_core(&iam(1))));
        match is_excused {
            true => drop(rig.expect_isup("far", &iam(1))),
            false => rig.hear_error("stp", 9),
        }
        rig.finish();
    }
}

#[test]
fn a_defect_while_a_link_is_woken_does_not_stop_its_timers() {
    let mut rig = asking();
    rig.cut("partner");
    // The one waking that is due has to repeat ASP Active.
    rig.now = rig.now + std::time::Duration::from_secs(60);
    rig.act(|engine, now, actions| {
        actions.outbox.is_broken = true;
        engine.wake(now, actions);
    });
    assert!(rig.reports.contains(&Report::InternalFault));
    rig.expect_nothing();
    rig.wait(1.0);
    rig.hear("stp", ACTIVE, "");
    rig.wait(2.0);
    rig.hear("stp", ACTIVE, "");
}
