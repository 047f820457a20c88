//! Causes and their locations (Q.850), and clearing from both sides at once.

use super::*;

#[test]
fn a_cause_that_only_isup_has_becomes_the_default_of_its_class() {
    for (sent, told) in [(4, 31), (5, 31), (103, 111), (110, 111), (35, 47), (46, 46)] {
        Ladder::e1()
            .call_out()
            .exchange_releases(At::Transit, sent)
            .user_is_cleared(At::Transit, told)
            .finish();
    }
}

#[test]
fn a_cause_that_only_dss1_has_becomes_the_default_of_its_class() {
    for (sent, told) in [(6, 31), (30, 31), (49, 63), (66, 79), (81, 95), (100, 111)] {
        Ladder::e1()
            .call_in()
            .user_sends(release_complete(At::LocalPrivate, sent))
            .exchange_is_released(At::LocalPrivate, told)
            .finish();
    }
}

#[test]
fn what_is_local_to_the_far_party_is_remote_to_the_user() {
    for (sent, told) in [
        (At::LocalPrivate, At::RemotePrivate),
        (At::Local, At::Remote),
    ] {
        Ladder::e1()
            .call_in_answered()
            .exchange_releases(sent, 16)
            .user_is_cleared(told, 16)
            .finish();
    }
}

#[test]
fn a_diagnostic_stays_behind_since_it_can_hold_a_number() {
    Ladder::e1()
        .call_out()
        .exchange_sends(r#"0c 02 00 0f 84 96 70 0b a1 "1632960002""#)
        .exchange_gets(RLC)
        .user_is_cleared(At::Remote, 22)
        .finish();
}

#[test]
fn a_rel_whose_cause_cannot_be_read_still_clears() {
    Ladder::e1()
        .call_out_answered()
        .exchange_sends("0c 02 00 01 80")
        .exchange_gets(RLC)
        .user_gets("45 08 02 8a 9f")
        .user_sends(RELEASE_COMPLETE)
        .finish();
}

#[test]
fn a_refusal_may_cross_the_callers_release() {
    Ladder::e1()
        .call_in()
        .exchange_releases(At::User, 16)
        .user_gets(disconnect(At::User, 16))
        .user_sends(release_complete(At::User, 17))
        .finish();
}
