//! 3 and 5.1: release, suspend and resume.

use super::*;

const NOTIFY_SUSPENDED: &str = "6e 27 01 80";
const NOTIFY_RESUMED: &str = "6e 27 01 81";

#[test]
fn case_3_1_the_caller_clears_before_any_backward_message() {
    Ladder::e1()
        .call_out()
        .user_clears()
        .call_in()
        .exchange_clears()
        .finish();
}

#[test]
fn case_3_2_the_caller_clears_before_answer() {
    Ladder::e1()
        .call_out_ringing()
        .user_clears()
        .call_in_ringing()
        .exchange_clears()
        .finish();
}

#[test]
fn case_3_3_the_caller_clears_after_answer() {
    Ladder::e1()
        .call_out_answered()
        .user_clears()
        .call_in_answered()
        .exchange_clears()
        .finish();
}

#[test]
fn case_3_4_the_called_party_clears_after_answer() {
    Ladder::e1()
        .call_out_answered()
        .exchange_clears()
        .call_in_answered()
        .user_clears()
        .finish();
}

#[test]
fn case_3_5_suspend_by_the_network() {
    Ladder::e1()
        .call_out_answered()
        .exchange_sends(SUS_NETWORK)
        .after(59)
        .exchange_sends(RES_NETWORK)
        .after(600)
        .user_clears()
        .finish();
}

/// By the user, and then by the far party.
fn suspend_and_resume(ladder: Ladder) {
    ladder
        .user_sends(NOTIFY_SUSPENDED)
        .exchange_gets(SUS_USER)
        .user_sends(NOTIFY_RESUMED)
        .exchange_gets(RES_USER)
        .exchange_sends(SUS_USER)
        .user_gets(NOTIFY_SUSPENDED)
        .exchange_sends(RES_USER)
        .user_gets(NOTIFY_RESUMED)
        .after(600)
        .user_clears()
        .finish();
}

#[test]
fn case_3_6_suspend_and_resume_on_an_outgoing_call() {
    suspend_and_resume(Ladder::e1().call_out_answered());
}

#[test]
fn case_3_7_suspend_and_resume_on_an_incoming_call() {
    suspend_and_resume(Ladder::e1().call_in_answered());
}

#[test]
fn t2_releases_a_call_that_its_user_does_not_resume() {
    Ladder::e1()
        .call_out_answered()
        .exchange_sends(SUS_USER)
        .user_gets(NOTIFY_SUSPENDED)
        .exchange_sends(RES_NETWORK)
        .after(180)
        .exchange_is_released(At::Local, 102)
        .user_is_cleared(At::Local, 102)
        .finish();
}

#[test]
fn case_3_8_two_rels_cross() {
    Ladder::e1()
        .call_out_answered()
        .user_hangs_up()
        .exchange_gets(rel(At::User, 16))
        .exchange_releases(At::User, 16)
        .user_dials()
        .then(|rig| rig.wait(2.0))
        .user_is_told_channel()
        .user_is_cleared(At::Local, 44)
        .exchange_sends(RLC)
        .user_can_call()
        .finish();
}

#[test]
fn backward_messages_and_rsc_that_cross_our_rel() {
    Ladder::e1()
        .call_out()
        .user_hangs_up()
        .exchange_gets(rel(At::User, 16))
        .exchange_sends(ACM)
        .exchange_sends(ANM)
        .exchange_sends(RSC)
        .exchange_gets(RLC)
        .finish();
}

#[test]
fn case_5_1_a_circuit_whose_channel_does_not_become_idle_is_blocked() {
    Ladder::e1()
        .call_in_answered()
        .exchange_releases(At::User, 16)
        .user_gets(disconnect(At::User, 16))
        .after(30)
        .user_gets(release(At::User, 16))
        .after(4)
        .user_gets(release(At::User, 16))
        .after(4)
        .exchange_acknowledges_blo()
        .channel_is_restarted()
        .exchange_acknowledges_ubl()
        .finish();
}

#[test]
fn a_new_call_waits_while_the_user_clears_the_last_one_from_its_channel() {
    Ladder::e1()
        .call_in_answered()
        .exchange_releases(At::User, 16)
        .user_gets(disconnect(At::User, 16))
        .exchange_sends(iam_in(""))
        .user_gets(release(At::User, 16))
        .user_sends(RELEASE_COMPLETE)
        .user_is_offered_the_call()
        .exchange_clears()
        .finish();
}
