//! The restart procedure (Q.931 5.5).

use super::*;
use crate::testkit::Rig;
use crate::testkit::scenarios::ACCESS;

/// A basic rate line whose data link has just come up, and whose circuits are reset and blocked.
fn starting() -> Ladder {
    let mut rig = Rig::new(&format!("{ACCESS}line = 'bri'"));
    rig.bring_up("stp");
    rig.acknowledge_all();
    rig.connect("gateway", 2);
    rig.expect_management("gateway", "01 00 03 01 ..");
    rig.manage("gateway", "01 00 03 04 00000008");
    rig.expect_management("gateway", "01 00 04 01 ..");
    rig.manage("gateway", "01 00 04 03 00000008");
    Ladder::on(rig)
        .gateway_is_asked_to_establish()
        .gateway_sends(Kind::ESTABLISH_CONFIRM)
        .call(Reference::Network(0))
        .user_gets("46 79 01 86")
}

#[test]
fn a_line_is_restarted_before_its_circuits_are_unblocked() {
    starting()
        .after(119)
        .user_sends("4e 79 01 86")
        .line_is_unblocked()
        .user_can_call()
        .finish();
}

#[test]
fn restarts_that_cross_are_both_done_with() {
    starting()
        .call(Reference::User(0))
        .user_sends("46 79 01 87")
        .user_gets("4e 79 01 87")
        .line_is_unblocked()
        .call(Reference::Network(0))
        .user_sends("4e 79 01 86")
        .finish();
}

#[test]
fn the_global_reference_serves_nothing_else_and_status_gives_its_state() {
    starting()
        .user_sends(STATUS_ENQUIRY)
        .user_gets(status(At::Local, 81, 61))
        .user_sends("4e 79 01 86")
        .line_is_unblocked()
        .user_sends(disconnect(At::User, 16))
        .user_gets(status(At::Local, 81, 0))
        .finish();
}

#[test]
fn restart_received_ends_the_calls_that_it_names() {
    Ladder::e1()
        .call_out_answered()
        .circuit(2)
        .call_in_ringing()
        .call(Reference::User(0))
        .user_sends("46 18 03 a9 83 82 18 03 a9 83 83 79 01 80")
        .user_gets("4e 18 03 a9 83 82 18 03 a9 83 83 79 01 80")
        .exchange_is_released(At::Remote, 41)
        .nothing_happens()
        .user_sends("46 79 01 87")
        .user_gets("4e 79 01 87")
        .circuit(1)
        .exchange_is_released(At::Local, 41)
        .finish();
}

#[test]
fn a_faulty_restart_gets_status_and_ends_no_call() {
    let mut ladder = Ladder::e1().call_out_answered().call(Reference::User(0));
    for (restart, reply) in [
        ("46", status_about(96, 0x79, 0)),
        ("46 79 01 83", status_about(100, 0x79, 0)),
        ("46 79 01 80", status_about(96, 0x18, 0)),
        ("46 18 01 a3 79 01 80", status_about(100, 0x18, 0)),
        ("46 18 04 a9 83 01 90 79 01 80", status(At::Local, 82, 0)),
    ] {
        ladder = ladder.user_sends(restart).user_gets(reply);
    }
    ladder.call(Reference::User(1)).user_clears().finish();
}

/// Channel 1, up to the second expiry of T316.
fn restart_ignored_twice(meanwhile: fn(Ladder) -> Ladder) -> Ladder {
    let ladder = Ladder::e1()
        .operator_resets(1..=1)
        .exchange_gets(RSC)
        .exchange_sends(RLC)
        .exchange_acknowledges_blo()
        .user_gets_restart()
        .after(120)
        .user_gets_restart();
    meanwhile(ladder).alarm(Alarm::RestartUnanswered)
}

#[test]
fn t316_repeats_restart_with_one_alarm_until_the_operator_waives_it() {
    let mut ladder = restart_ignored_twice(|ladder| ladder.after(120)).user_gets_restart();
    for _ in 0..4 {
        ladder = ladder.after(120).user_gets_restart();
    }
    ladder
        .circuit_is(CircuitUse::Resetting)
        .exchange_sends(iam_in(""))
        .exchange_gets(BLO)
        .exchange_gets(rel(At::Remote, 27))
        .exchange_sends(BLA)
        .exchange_sends(RLC)
        .we_unblock()
        .exchange_can_call()
        .finish();
}

#[test]
fn a_channel_whose_restart_is_ignored_holds_up_no_other() {
    restart_ignored_twice(|ladder| {
        ladder
            .circuit(3)
            .call_out_answered()
            .user_hangs_up_and_ignores_release()
            .exchange_acknowledges_blo()
            .after(112)
    })
    .channel_is_restarted()
    .exchange_acknowledges_ubl()
    .circuit(1)
    .channel_is_restarted()
    .exchange_acknowledges_ubl()
    .finish();
}

#[test]
fn lifting_a_block_does_not_waive_a_restart() {
    starting()
        .operator_blocks(1..=2)
        .operator_unblocks(1..=2)
        .nothing_happens()
        .user_sends("4e 79 01 86")
        .line_is_unblocked()
        .finish();
}
