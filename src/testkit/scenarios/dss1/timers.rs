//! The timers of Q.931 table 9-1. T309, T312, T316 and T322 are with their procedures.

use super::*;

#[test]
fn t301_clears_a_call_that_rings_unanswered() {
    Ladder::e1()
        .call_in_ringing()
        .after(180)
        .exchange_is_released(At::Remote, 19)
        .user_is_cleared(At::Local, 102)
        .finish();
}

#[test]
fn t302_clears_a_call_with_no_digits() {
    Ladder::e1()
        .user_lifts_handset()
        .after(15)
        .user_is_cleared(At::Local, 28)
        .finish();
}

#[test]
fn t302_restarts_with_each_digit_as_t7_does_and_then_ends_the_number() {
    Ladder::e1()
        .user_lifts_handset()
        .after(14)
        .user_sends(r#"7b 70 05 a1 "1632""#)
        .exchange_gets(iam_out("03 90 61 23"))
        .after(14)
        .user_sends(r#"7b 70 07 a1 "960001""#)
        .exchange_gets(sam("00 69 00 10"))
        .after(15)
        .exchange_gets(sam("80 0f"))
        .user_gets(CALL_PROCEEDING)
        .after(25)
        .exchange_is_released(At::Local, 102)
        .user_is_cleared(At::Local, 102)
        .finish();
}

#[test]
fn t303_repeats_setup_once() {
    Ladder::e1()
        .call_in()
        .after(4)
        .user_gets(setup_in("18 03 a9 83 81", USER_CALLED))
        .after(4)
        .exchange_is_released(At::Remote, 18)
        .user_is_cleared(At::Local, 102)
        .finish();
}

#[test]
fn t304_restarts_with_each_digit_and_then_clears() {
    Ladder::with("check_called = false\n[timers]\nt304 = 16")
        .call_in_overlapping()
        .after(15)
        .exchange_sends(sam("80 04"))
        .user_gets(r#"7b 70 02 a1 "4""#)
        .after(16)
        .exchange_is_released(At::Remote, 28)
        .user_is_cleared(At::Local, 102)
        .finish();
}

#[test]
fn t305_sends_release_with_the_cause_of_the_disconnect() {
    Ladder::e1()
        .call_out()
        .exchange_releases(At::User, 17)
        .user_gets(disconnect(At::User, 17))
        .after(30)
        .user_gets(release(At::User, 17))
        .user_sends(RELEASE_COMPLETE)
        .finish();
}

#[test]
fn t308_repeats_release_once_and_then_frees_the_reference_and_restarts_the_channel() {
    Ladder::e1()
        .call_out_answered()
        .user_hangs_up_and_ignores_release()
        .user_gets_restart()
        .state_is(0)
        .exchange_acknowledges_blo()
        .user_acknowledges_restart()
        .exchange_acknowledges_ubl()
        .finish();
}

#[test]
fn t310_clears_a_call_that_only_proceeds() {
    Ladder::e1()
        .call_in()
        .user_sends(CALL_PROCEEDING)
        .after(17)
        .exchange_gets(ACM_NO_INDICATION)
        .after(13)
        .exchange_is_released(At::Remote, 18)
        .user_is_cleared(At::Local, 102)
        .finish();
}

#[test]
fn t310_gives_way_to_t301_when_the_call_leaves_the_isdn() {
    Ladder::e1()
        .call_in()
        .user_sends(CALL_PROCEEDING)
        .user_sends("03 1e 02 81 81")
        .exchange_gets("06 12 14 01 03 04 1e 02 81 81 00")
        .after(180)
        .exchange_is_released(At::Remote, 19)
        .user_is_cleared(At::Local, 102)
        .finish();
}

#[test]
fn t_seizure_holds_call_proceeding_back() {
    Ladder::e1()
        .movable_call_out()
        .after(0.25)
        .user_is_told_channel()
        .user_clears()
        .finish();
}
