//! lineid as the end that answers ASP Up, and keeps the state of the server (RFC 4666 4.3.2).

use super::*;
use crate::switch::sigtran::Notice;

fn gateway(keys: &str) -> Rig {
    let mut rig = Rig::new(&with(TRANSIT, "link.stp", keys));
    rig.bring_up("partner");
    rig
}

/// A new ASP, with what it was told so far dropped.
fn join(rig: &mut Rig, mode: Option<&str>) -> AssociationId {
    let asp = rig.connect("stp", 17);
    rig.say("stp", UP, "");
    if let Some(mode) = mode {
        rig.say("stp", ACTIVE, mode);
    }
    rig.sent.clear();
    asp
}

#[test]
fn aspsm_v_003_asptm_v_003_asptm_v_005_asptm_v_008_aspsm_v_005_up_and_down_again() {
    for role in [SG, "role = \"ipsp\"\ninitiate = false"] {
        let mut rig = gateway(&format!("{role}\nrouting_context = 7"));
        rig.connect("stp", 17);
        let asked = format!("{LOADSHARE} {CONTEXT_7}");
        for (request, answer, parameters, status) in [
            (UP, UP_ACK, "", AS_INACTIVE),
            (ACTIVE, ACTIVE_ACK, &asked, AS_ACTIVE),
            (INACTIVE, INACTIVE_ACK, CONTEXT_7, AS_PENDING),
        ] {
            rig.expect_nothing();
            rig.say("stp", request, parameters);
            rig.hear("stp", answer, parameters);
            rig.hear("stp", NOTIFY, &format!("{status} {CONTEXT_7}"));
            // A repetition is acknowledged, and changes nothing.
            rig.say("stp", request, parameters);
            rig.hear("stp", answer, parameters);
        }
        rig.wait(2.0);
        rig.hear("stp", NOTIFY, &format!("{AS_INACTIVE} {CONTEXT_7}"));
        rig.say("stp", DOWN, "");
        rig.hear("stp", DOWN_ACK, "");
        rig.finish();
    }
}

#[test]
fn asp_down_is_acknowledged_in_any_state() {
    let mut rig = gateway(SG);
    join(&mut rig, Some(""));
    for _ in 0..2 {
        rig.say("stp", DOWN, "");
        rig.hear("stp", DOWN_ACK, "");
        assert_eq!(rig.state("stp"), AspState::Down);
    }
    rig.finish();
}

#[test]
fn asp_up_from_an_active_asp_makes_it_inactive() {
    let mut rig = gateway(SG);
    join(&mut rig, Some(""));
    rig.say("stp", UP, "");
    rig.hear("stp", UP_ACK, "");
    rig.hear_error("stp", 6);
    rig.hear("stp", NOTIFY, AS_PENDING);
}

#[test]
fn aspsm_v_009_a_blocked_link_puts_its_asps_down_and_keeps_them_there() {
    let mut rig = gateway(SG);
    join(&mut rig, Some(""));
    let link = rig.link("stp");
    rig.act(|engine, now, actions| engine.block_link(link, true, now, actions));
    rig.hear("stp", DOWN_ACK, "");
    rig.say("stp", UP, "");
    rig.hear_error("stp", 0x0d);
    rig.refuses_call("far", 1, 38);
    rig.finish();
}

#[test]
fn asptm_i_003_asptm_i_004_asptm_i_005_a_wrong_mode_or_context() {
    let mut rig = gateway(&format!(
        "{SG}\nrouting_context = 7\ntraffic_mode = \"override\""
    ));
    join(&mut rig, None);
    for (asked, code) in [
        (LOADSHARE, 5),
        ("000b 0008 00000003", 5),
        ("000b 0008 00000004", 5),
        ("0006 0008 00000008", 0x19),
        ("0006 000c 00000007 00000008", 0x19),
    ] {
        rig.say("stp", ACTIVE, asked);
        rig.hear_error("stp", code);
        assert_eq!(rig.state("stp"), AspState::Inactive);
    }
    rig.finish();
}

#[test]
fn the_first_asp_sets_a_mode_that_is_not_configured() {
    let mut rig = gateway(SG);
    join(&mut rig, Some(OVERRIDE));
    join(&mut rig, None);
    rig.say("stp", ACTIVE, LOADSHARE);
    rig.hear_error("stp", 5);
}

#[test]
fn rkm_v_004_registration_is_an_unsupported_class() {
    let mut rig = gateway(SG);
    join(&mut rig, None);
    let key = "0207 0014 020a 0008 00000001 020b 0008 00000064";
    rig.say("stp", "09 01", key);
    let diagnostic = parameter("0007", &message("09 01", key));
    rig.hear("stp", ERROR, &format!("000c 0008 00000003 {diagnostic}"));
    rig.finish();
}

#[test]
fn only_an_active_asp_may_send_data() {
    let mut rig = gateway(&format!("{SG}\nrouting_context = 7"));
    let data = format!("{CONTEXT_7} {}", from_core(&iam(1)));
    let active = join(&mut rig, Some(""));
    let inactive = join(&mut rig, None);
    let down = rig.connect("stp", 17);
    for asp in [inactive, down] {
        rig.say_as(asp, "stp", DATA, &data);
        let error = format!("000c 0008 00000006 {CONTEXT_7} 0007 000c 01 00 01 01 00000034");
        assert_eq!(rig.hear("stp", ERROR, &error).association, asp);
    }
    rig.say_as(down, "stp", ACTIVE, "");
    rig.hear_error("stp", 6);
    rig.expect_nothing();
    rig.say_as(active, "stp", DATA, &data);
    rig.expect_isup("far", &iam(1));
}

#[test]
fn one_partner_cannot_speak_as_another() {
    let mut rig = Rig::in_service(TRANSIT);
    for (origin, destination, service) in [
        (100, 300, NATIONAL_ISUP),
        (100, 400, NATIONAL_ISUP),
        (200, 300, NATIONAL_ISUP),
        (200, 400, "05 00 00"),
    ] {
        let data = protocol_data(origin, destination, &format!("{service} 01 {}", iam(1)));
        rig.say("partner", DATA, &data);
        assert_eq!(rig.discards(), ["unknown_relation"]);
    }
    rig.say("partner", DUNA, &affected(100));
    rig.relays("far", "core", &iam(1));
    rig.finish();
}

#[test]
fn in_override_the_newest_asp_has_all_the_traffic() {
    let mut rig = gateway(SG);
    let first = join(&mut rig, Some(OVERRIDE));
    rig.relays("far", "core", &iam(1));
    let second = rig.connect("stp", 17);
    rig.say("stp", UP, "");
    rig.hear("stp", UP_ACK, "");
    assert_eq!(rig.hear("stp", NOTIFY, AS_ACTIVE).association, second);
    rig.say("stp", ACTIVE, OVERRIDE);
    rig.hear("stp", ACTIVE_ACK, OVERRIDE);
    assert_eq!(
        rig.hear("stp", NOTIFY, ALTERNATE_ASP_ACTIVE).association,
        first
    );
    for cic in 1..=16 {
        assert_eq!(rig.relays("far", "core", &rlc(cic)).association, second);
    }
    rig.finish();
}

#[test]
fn in_load_share_a_circuit_moves_to_a_new_asp_only_after_a_pause() {
    let mut rig = gateway(SG);
    let first = join(&mut rig, Some(LOADSHARE));
    let share_of_first = |rig: &mut Rig| {
        let sent = (1..=16).map(|cic| rig.relays("far", "core", &rlc(cic)));
        sent.filter(|sent| sent.association == first).count()
    };
    assert_eq!(share_of_first(&mut rig), 16);
    join(&mut rig, Some(LOADSHARE));
    assert_eq!(share_of_first(&mut rig), 16);
    rig.wait(1.0);
    assert_eq!(share_of_first(&mut rig), 8);
    rig.cut("stp");
    rig.hear("stp", NOTIFY, ASP_FAILURE);
    assert_eq!(share_of_first(&mut rig), 16);
    rig.finish();
}

#[test]
fn traffic_is_held_in_order_for_an_asp_that_takes_over_within_t_r() {
    let mut rig = gateway(SG);
    let spare = join(&mut rig, None);
    join(&mut rig, Some(""));
    rig.cut("stp");
    rig.hear("stp", NOTIFY, ASP_FAILURE);
    rig.hear("stp", NOTIFY, AS_PENDING);
    let held = [release(1, 16), iam(2), release(2, 16)];
    held.iter().for_each(|isup| rig.isup("far", isup));
    rig.wait(1.9);
    rig.expect_nothing();
    rig.say_as(spare, "stp", ACTIVE, "");
    rig.hear("stp", ACTIVE_ACK, "");
    rig.hear("stp", NOTIFY, AS_ACTIVE);
    for isup in &held {
        assert_eq!(rig.expect_isup("core", isup).association, spare);
    }
    rig.finish();
}

#[test]
fn what_is_held_is_bounded_and_is_counted_and_dropped_when_t_r_runs_out() {
    let mut rig = gateway(SG);
    join(&mut rig, Some(""));
    rig.cut("stp");
    rig.refuses_call("far", 2, 38);
    for _ in 0..8192 + 3 {
        rig.isup("far", "01 00 12");
    }
    assert_eq!(rig.discards(), ["no_route"; 3]);
    rig.wait(2.0);
    let lost = rig
        .notices
        .iter()
        .filter(|(_, notice)| *notice == Notice::HeldMessageLost);
    assert_eq!(lost.count(), 8192);
    rig.bring_up("stp");
    rig.finish();
}

#[test]
fn a_reload_that_changes_the_role_leaves_no_server_pending() {
    let mut rig = gateway(SG);
    join(&mut rig, Some(""));
    rig.reload(TRANSIT);
    rig.wait(10.0);
    rig.isup("far", &rlc(1));
    assert_eq!(rig.discards(), ["no_route"]);
}

fn identifier(asp: u32) -> String {
    format!("0011 0008 {asp:08x}")
}

fn join_as(rig: &mut Rig, asp: u32, mode: Option<&str>) -> AssociationId {
    let association = rig.connect("stp", 17);
    rig.say("stp", UP, &identifier(asp));
    if let Some(mode) = mode {
        rig.say("stp", ACTIVE, mode);
    }
    rig.sent.clear();
    association
}

/// RFC 4666 3.8.2.
#[test]
fn the_asp_that_is_overridden_is_told_by_whom() {
    let mut rig = gateway(&format!("{SG}\nrouting_context = 7"));
    let first = join_as(&mut rig, 11, Some(OVERRIDE));
    join_as(&mut rig, 12, None);
    rig.say("stp", ACTIVE, OVERRIDE);
    rig.hear("stp", ACTIVE_ACK, OVERRIDE);
    let notify = format!("{ALTERNATE_ASP_ACTIVE} {} {CONTEXT_7}", identifier(12));
    assert_eq!(rig.hear("stp", NOTIFY, &notify).association, first);
    rig.finish();
}

/// RFC 4666 3.8.2, 4.3.4.5.
#[test]
fn the_other_asps_are_told_which_one_has_failed() {
    for (mode_of_other, statuses) in [
        (Some(LOADSHARE), &[ASP_FAILURE][..]),
        (None, &[ASP_FAILURE, AS_PENDING]),
    ] {
        let mut rig = gateway(SG);
        let other = join_as(&mut rig, 11, mode_of_other);
        join_as(&mut rig, 12, Some(LOADSHARE));
        rig.cut("stp");
        for status in statuses {
            let notify = rig.hear("stp", NOTIFY, &format!("{status} {}", identifier(12)));
            assert_eq!(notify.association, other);
        }
        rig.expect_nothing();
    }
}

#[test]
fn an_asp_that_went_down_in_order_has_not_failed() {
    let mut rig = gateway(SG);
    join_as(&mut rig, 11, Some(LOADSHARE));
    join_as(&mut rig, 12, Some(LOADSHARE));
    rig.say("stp", DOWN, "");
    rig.hear("stp", DOWN_ACK, "");
    rig.cut("stp");
    rig.finish();
}

#[test]
fn an_asp_that_comes_up_again_replaces_its_old_association() {
    let mut rig = gateway(SG);
    let dead = join_as(&mut rig, 11, Some(LOADSHARE));
    let other = join_as(&mut rig, 12, Some(LOADSHARE));
    let new = join_as(&mut rig, 11, Some(LOADSHARE));
    assert_eq!(rig.closed, [dead]);
    let mut used: Vec<_> = (1..=16)
        .map(|cic| rig.relays("far", "core", &rlc(cic)).association)
        .collect();
    used.sort_unstable();
    assert_eq!(used, [[other; 8], [new; 8]].concat());
    rig.finish();
}
