//! The reset and the failure of a data link, and the status enquiry (Q.931 5.8.8 to 5.8.10).

use super::*;

impl Ladder {
    /// Once the link is back, channel 1 stays blocked until the user has restarted it.
    #[track_caller]
    fn data_link_returns_to_a_lost_call(self) -> Self {
        self.gateway_sends(Kind::ESTABLISH_CONFIRM)
            .circuit(2)
            .exchange_acknowledges_ubl()
            .circuit(1)
            .channel_is_restarted()
            .exchange_acknowledges_ubl()
    }
}

#[test]
fn a_dead_line_is_blocked_refuses_calls_and_is_asked_for_until_it_returns() {
    basic_rate()
        .data_link_fails()
        .gateway_sends(Kind::RELEASE_INDICATION)
        .line_is_blocked()
        .circuit_is(CircuitUse::LineDown)
        .exchange_sends(iam_in(""))
        .exchange_gets(BLO)
        .exchange_gets(rel(At::Remote, 27))
        .exchange_sends(BLA)
        .exchange_sends(RLC)
        .gateway_sends(Kind::RELEASE_INDICATION)
        .after(5)
        .gateway_is_asked_to_establish()
        .gateway_sends(Kind::ESTABLISH_CONFIRM)
        .line_is_unblocked()
        .exchange_can_call()
        .finish();
}

#[test]
fn a_call_waits_for_a_basic_rate_data_link_that_was_released_while_idle() {
    basic_rate()
        .data_link_fails()
        .exchange_sends(iam_in(""))
        .after(0.3)
        .gateway_sends(Kind::ESTABLISH_CONFIRM)
        .user_is_offered_the_call()
        .exchange_clears()
        .finish();
}

#[test]
fn a_basic_rate_line_is_blocked_when_its_data_link_does_not_return() {
    basic_rate()
        .data_link_fails()
        .exchange_sends(iam_in(""))
        .after(5)
        .gateway_is_asked_to_establish()
        .exchange_gets(rel(At::Remote, 27))
        .line_is_blocked()
        .exchange_sends(RLC)
        .gateway_sends(Kind::ESTABLISH_CONFIRM)
        .line_is_unblocked()
        .finish();
}

#[test]
fn an_e1_is_blocked_on_each_side_of_its_signalling_slot() {
    let each_half = |ladder: Ladder, request: &str, reply: &str| {
        ladder
            .circuit(1)
            .exchange_gets(format!("{request} 00 01 03 0e ff 7f"))
            .circuit(17)
            .exchange_gets(format!("{request} 00 01 03 0e ff 7f"))
            .exchange_sends(format!("{reply} 00 01 03 0e ff 7f"))
            .circuit(1)
            .exchange_sends(format!("{reply} 00 01 03 0e ff 7f"))
    };
    let down = each_half(Ladder::e1().data_link_fails(), "18", "1a");
    each_half(down.gateway_sends(Kind::ESTABLISH_CONFIRM), "19", "1b").finish();
}

#[test]
fn a_call_that_is_not_active_is_lost_at_once() {
    basic_rate()
        .call_in_ringing()
        .data_link_fails()
        .exchange_gets(rel(At::Remote, 27))
        .line_is_blocked()
        .exchange_sends(RLC)
        .data_link_returns_to_a_lost_call()
        .finish();
}

#[test]
fn an_active_call_outlives_an_outage_shorter_than_t309() {
    basic_rate()
        .call_out_answered()
        .data_link_fails()
        .line_is_blocked()
        .after(4)
        .gateway_sends(Kind::ESTABLISH_CONFIRM)
        .user_gets(STATUS_ENQUIRY)
        .user_sends(status(At::User, 30, 10))
        .line_is_unblocked()
        .after(600)
        .user_clears()
        .finish();
}

#[test]
fn t309_clears_an_active_call_and_a_second_failure_does_not_restart_it() {
    basic_rate()
        .call_out_answered()
        .data_link_fails()
        .line_is_blocked()
        .after(5)
        .gateway_is_asked_to_establish()
        .gateway_sends(Kind::RELEASE_INDICATION)
        .after(1)
        .exchange_is_released(At::Local, 27)
        .data_link_returns_to_a_lost_call()
        .finish();
}

#[test]
fn a_call_that_the_far_party_clears_during_an_outage_is_restarted_afterwards() {
    basic_rate()
        .call_out_answered()
        .data_link_fails()
        .line_is_blocked()
        .exchange_releases(At::User, 16)
        .data_link_returns_to_a_lost_call()
        .finish();
}

#[test]
fn a_reset_clears_a_call_that_is_still_being_dialled() {
    Ladder::e1()
        .user_lifts_handset()
        .gateway_sends(Kind::ESTABLISH_INDICATION)
        .user_is_cleared(At::Local, 41)
        .finish();
}

fn enquiring() -> Ladder {
    Ladder::e1()
        .call_in_answered()
        .gateway_sends(Kind::ESTABLISH_INDICATION)
        .user_gets(STATUS_ENQUIRY)
}

#[test]
fn t322_repeats_the_enquiry_once_and_then_clears() {
    enquiring()
        // With another cause than 30, a state that lags may have crossed the enquiry.
        .user_sends(status(At::User, 31, 7))
        .after(4)
        .user_gets(STATUS_ENQUIRY)
        .after(4)
        .user_is_cleared(At::Local, 41)
        .exchange_is_released(At::Remote, 41)
        .finish();
}

/// 5.8.10: a user without the procedure answers with cause 97 or 98.
#[test]
fn an_answer_with_another_cause_keeps_an_active_call() {
    for cause in ["e1", "e2"] {
        basic_rate()
            .call_out_answered()
            .data_link_fails()
            .line_is_blocked()
            .gateway_sends(Kind::ESTABLISH_CONFIRM)
            .user_gets(STATUS_ENQUIRY)
            .user_sends(format!("7d 08 03 81 {cause} 75 14 01 0a"))
            .line_is_unblocked()
            .after(600)
            .user_clears()
            .finish();
    }
}

#[test]
fn a_connect_acknowledge_that_a_reset_lost_is_sent_again() {
    enquiring()
        .user_sends(status(At::User, 30, 8))
        .user_gets(CONNECT_ACKNOWLEDGE)
        .after(600)
        .user_clears()
        .finish();
}

#[test]
fn an_answer_that_shows_another_state_clears_the_call() {
    enquiring()
        .user_sends(status(At::User, 30, 7))
        .user_is_cleared(At::Local, 101)
        .exchange_is_released(At::Remote, 111)
        .finish();
}
