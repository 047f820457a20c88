//! 6.2 and 6.3: the repeat attempt, and dual seizure. We control the even circuits.

use super::*;

impl Ladder {
    /// The call that was moved is sent again, and only then is the user told a channel.
    #[track_caller]
    pub(super) fn completes_on(self, circuit: u8) -> Self {
        self.circuit(circuit)
            .exchange_gets(iam_out(TO_FAR_PARTY))
            .exchange_sends(ACM)
            .user_is_told_channel()
            .user_gets(ALERTING)
            .far_party_answers()
            .user_clears()
    }
}

#[test]
fn case_6_2_1_a_lost_dual_seizure_is_repeated_without_rel() {
    Ladder::e1()
        .movable_call_out()
        .exchange_sends(iam_in(""))
        .user_is_offered_the_call()
        .call(Reference::User(1))
        .completes_on(2)
        .circuit(1)
        .call(Reference::Network(1))
        .user_sends(ALERTING)
        .exchange_gets(ACM)
        .user_answers()
        .exchange_clears()
        .finish();
}

#[test]
fn case_6_2_2_blocking_before_any_backward_message() {
    for [block, blocked, unblock, unblocked] in [
        [BLO, BLA, UBL, UBA],
        ["18 00 01 02 01 01", "1a 00 01 02 01 01", UBL, UBA],
    ] {
        Ladder::e1()
            .movable_call_out()
            .exchange_sends(block)
            .exchange_gets(blocked)
            .exchange_gets(rel(At::Local, 31))
            .completes_on(2)
            .circuit(1)
            .exchange_sends(RLC)
            .exchange_sends(unblock)
            .exchange_gets(unblocked)
            .finish();
    }
}

#[test]
fn case_6_2_3_reset_before_any_backward_message() {
    for [reset, done] in [[RSC, RLC], [GRS, GRA]] {
        Ladder::e1()
            .movable_call_out()
            .exchange_sends(reset)
            .exchange_gets(done)
            .completes_on(2)
            .finish();
    }
}

#[test]
fn case_6_2_5_an_unexpected_message_before_any_backward_message() {
    Ladder::e1()
        .movable_call_out()
        .exchange_sends(RES_USER)
        .circuit(2)
        .exchange_gets(iam_out(TO_FAR_PARTY))
        .circuit(1)
        .exchange_gets(RSC)
        .exchange_sends(RLC)
        .circuit(2)
        .after(0.25)
        .user_is_told_channel()
        .user_clears()
        .finish();
}

#[test]
fn case_6_3_1_the_controlling_end_keeps_its_call() {
    Ladder::e1()
        .circuit(2)
        .call_out()
        .exchange_sends(iam_in(""))
        .nothing_happens()
        .exchange_sends(ACM)
        .user_gets(ALERTING)
        .far_party_answers()
        .user_clears()
        .finish();
}

#[test]
fn a_user_who_knows_its_channel_loses_the_call_with_the_circuit() {
    for call in [Ladder::call_out, Ladder::user_lifts_handset] {
        call(Ladder::e1())
            .exchange_sends(iam_in(""))
            .user_gets(disconnect(At::Local, 44))
            .user_gets(release(At::Local, 44))
            .user_sends(RELEASE)
            .user_is_offered_the_call()
            .exchange_clears()
            .finish();
    }
}

#[test]
fn a_repeat_attempt_with_no_other_circuit_is_refused() {
    Ladder::with("line = 'bri'")
        .circuit(2)
        .exchange_blocks()
        .circuit(1)
        .movable_call_out()
        .exchange_sends(iam_in(""))
        .user_gets(release_complete(At::Local, 34))
        .user_is_offered_the_call()
        .exchange_clears()
        .circuit(2)
        .exchange_unblocks()
        .finish();
}

#[test]
fn no_iam_goes_on_a_circuit_that_was_blocked_while_the_user_dialled() {
    Ladder::e1()
        .user_lifts_handset()
        .exchange_blocks()
        .user_sends(format!("7b {FAR_PARTY_CALLED}"))
        .user_is_cleared(At::Local, 44)
        .exchange_unblocks()
        .finish();
}
