//! What we, as a gateway, tell an ASP of the destinations behind us (RFC 4666 4.5.1, 4.5.3).

use super::*;

fn gateway() -> Rig {
    Rig::in_service(&with(TRANSIT, "link.stp", SG))
}

#[test]
fn each_change_on_one_side_is_told_to_the_other_under_our_point_code() {
    let mut rig = gateway();
    for kind in [DUNA, DRST, DAVA] {
        rig.say("partner", kind, &affected(200));
        rig.say("partner", kind, &affected(200));
        rig.hear("stp", kind, &affected(300));
    }
    for level in [1, 0] {
        rig.say("partner", SCON, &congestion(200, level));
        rig.hear("stp", SCON, &congestion(300, level));
    }
    rig.cut("partner");
    rig.hear("stp", DUNA, &affected(300));
    rig.bring_up("partner");
    rig.hear("stp", DAVA, &affected(300));
    rig.finish();
}

#[test]
fn an_asp_that_becomes_active_is_told_of_trouble_with_the_context() {
    let keys = format!("{SG}\nrouting_context = 7\nnetwork_appearance = 3");
    let mut rig = Rig::new(&with(TRANSIT, "link.stp", &keys));
    rig.connect("stp", 17);
    rig.say("stp", UP, "");
    rig.sent.clear();
    rig.say("stp", ACTIVE, "");
    rig.hear("stp", ACTIVE_ACK, "");
    rig.hear("stp", NOTIFY, &format!("{AS_ACTIVE} {CONTEXT_7}"));
    rig.hear(
        "stp",
        DUNA,
        &format!("0200 0008 00000003 {CONTEXT_7} {}", affected(300)),
    );
    rig.finish();
}

#[test]
fn an_exchange_that_is_gone_is_unavailable_after_t_r() {
    let mut rig = Rig::in_service(&with(&with(TRANSIT, "link.stp", SG), "link.partner", SG));
    rig.cut("partner");
    rig.wait(1.5);
    rig.expect_nothing();
    rig.wait(0.5);
    rig.hear("stp", DUNA, &affected(300));
    rig.bring_up("partner");
    rig.hear("stp", DAVA, &affected(300));
    rig.finish();
}

#[test]
fn daud_is_answered_for_each_point_code_once() {
    let mut rig = gateway();
    rig.say("stp", DAUD, "0012 0014 0000012c 00000190 04000120 0000012c");
    rig.hear("stp", DAVA, &affected(300));
    rig.hear("stp", DUNA, &affected(400));

    rig.say("partner", DRST, &affected(200));
    rig.say("partner", SCON, &affected(200));
    rig.sent.clear();
    rig.say("stp", DAUD, &affected(300));
    rig.hear("stp", SCON, &congestion(300, 1));
    rig.hear("stp", DRST, &affected(300));
    rig.expect_nothing();
}

#[test]
fn traffic_for_a_destination_in_trouble_brings_the_news_again_but_not_each_time() {
    let mut rig = gateway();
    rig.set_backlog("partner", true);
    rig.hear("stp", SCON, &congestion(300, 1));
    for _ in 0..10 {
        rig.relays("core", "far", &rlc(1));
    }
    rig.hear("stp", SCON, &congestion(300, 1));
    rig.cut("partner");
    rig.hear("stp", DUNA, &affected(300));
    rig.wait(0.1);
    rig.refuses_call("core", 1, 38);
    rig.hear("stp", DUNA, &affected(300));
    rig.wait(0.1);
    rig.say(
        "stp",
        DATA,
        &protocol_data(100, 999, "05 02 00 01 01 00 12"),
    );
    rig.hear("stp", DUNA, &affected(999));
    rig.finish();
}

#[test]
fn an_asp_may_report_its_own_congestion_and_nothing_else() {
    let mut rig = gateway();
    for kind in [DUNA, DAVA, DRST, DUPU] {
        rig.say("stp", kind, &affected(100));
        rig.hear_error("stp", 6);
    }
    rig.say("stp", SCON, &affected(100));
    rig.refuses_call("far", 1, 42);
    rig.wait(5.0);
    rig.relays("far", "core", &iam(1));
    rig.finish();
}

#[test]
fn another_user_part_is_counted_and_refused_to_its_sender_alone() {
    let mut rig = gateway();
    let sender = rig.association(rig.link("stp")).unwrap();
    rig.bring_up("stp");
    rig.say_as(
        sender,
        "stp",
        DATA,
        &protocol_data(100, 300, "03 02 00 01 09 00"),
    );
    let refusal = rig.hear("stp", DUPU, "0012 0008 0000012c 0204 0008 0001 0003");
    assert_eq!(refusal.association, sender);
    // An ASP has no message to refuse it with.
    rig.say(
        "partner",
        DATA,
        &protocol_data(200, 400, "03 02 00 01 09 00"),
    );
    assert_eq!(rig.discards(), ["other_user_part"; 2]);
    rig.finish();
}

#[test]
fn dupu_is_passed_on_and_the_exchanges_test_through_the_relay() {
    let mut rig = gateway();
    for _ in 0..3 {
        rig.say("partner", DUPU, "0012 0008 000000c8 0204 0008 0002 0005");
    }
    rig.hear("stp", DUPU, "0012 0008 0000012c 0204 0008 0002 0005");
    rig.relays("core", "far", "01 00 34 00");
    rig.relays("far", "core", "01 00 35 00");
    rig.finish();
}

#[test]
fn a_point_code_that_stands_for_two_partners_outlasts_one() {
    let other = r#"
        [trunk.other]
        links = ["partner"]
        local_point_code = 400
        remote_point_code = 201
        [relay.other]
        between = ["core", "other"]
        cics = "101-131"
    "#;
    let mut rig = Rig::in_service(&(with(TRANSIT, "link.stp", SG) + other));
    rig.say("partner", DUPU, "0012 0008 000000c8 0204 0008 0002 0005");
    rig.say("partner", DUNA, &affected(200));
    rig.refuses_call("core", 1, 38);
    rig.relays("core", "other", &iam(101));
    rig.expect_nothing();
    rig.say("partner", DUNA, &affected(201));
    rig.hear("stp", DUNA, &affected(300));
}

/// RFC 4666 3.4.4.
#[test]
fn congestion_is_passed_on_with_its_level_in_a_national_network() {
    let mut rig = gateway();
    for level in [2, 3, 1, 0] {
        rig.say("partner", SCON, &congestion(200, level));
        rig.hear("stp", SCON, &congestion(300, level));
    }
    rig.finish();
}

#[test]
fn congestion_has_no_level_and_no_announced_end_in_the_international_network() {
    let keys = "network_indicator = \"international\"\nagreement = \"overseas\"";
    let config = with(&with(TRANSIT, "link.stp", SG), "trunk.core", keys);
    let mut rig = Rig::in_service(&(config + "[agreement.overseas]\nboundary = \"international\""));
    rig.say("partner", SCON, &congestion(200, 2));
    rig.hear("stp", SCON, &affected(300));
    rig.say("partner", SCON, &congestion(200, 3));
    rig.say("stp", DAUD, &affected(300));
    rig.hear("stp", SCON, &affected(300));
    rig.hear("stp", DAVA, &affected(300));
    rig.say("partner", SCON, &congestion(200, 0));
    rig.finish();
}

/// RFC 4666 4.5.3.
#[test]
fn congestion_that_each_audit_confirms_has_no_end_until_one_does_not() {
    for last_answer in [Some(DAVA), None] {
        let mut rig = gateway();
        rig.say("partner", SCON, &affected(200));
        rig.hear("stp", SCON, &congestion(300, 1));
        for answers in [[SCON, DAVA], [DAVA, SCON], [SCON, DAVA]] {
            rig.wait(5.0);
            rig.hear("partner", DAUD, &affected(200));
            for kind in answers {
                rig.wait(0.1);
                rig.say("partner", kind, &affected(200));
            }
            rig.expect_nothing();
        }
        rig.wait(5.0);
        rig.hear("partner", DAUD, &affected(200));
        rig.expect_nothing();
        match last_answer {
            Some(kind) => rig.say("partner", kind, &affected(200)),
            None => rig.wait(1.8),
        }
        rig.wait(0.2);
        rig.hear("stp", SCON, &congestion(300, 0));
        rig.finish();
    }
}
