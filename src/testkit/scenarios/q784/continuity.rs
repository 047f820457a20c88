//! 1.4 and 6.1: the continuity checks that the exchange makes. lineid makes none.

use super::*;

const CHECK_ON_THIS_CIRCUIT: &str = "04 20 01 0a 00";
const CHECK_ON_A_PREVIOUS_CIRCUIT: &str = "08 20 01 0a 00";

fn call_awaiting_cot(fixed: &str) -> Ladder {
    Ladder::e1().exchange_sends(iam(fixed, TO_USER, FAR_CALLER))
}

#[test]
fn case_1_4_1_ccr_received_and_the_check_passes() {
    Ladder::e1()
        .exchange_sends(CCR)
        .user_cannot_call()
        .exchange_releases(At::Transit, 31)
        .user_can_call()
        .finish();
}

#[test]
fn case_1_4_3_ccr_received_and_the_check_fails() {
    Ladder::e1()
        .exchange_sends(CCR)
        .exchange_sends(COT_FAILED)
        .alarm(Alarm::ContinuityFailed)
        .after(180)
        .user_cannot_call()
        .exchange_sends(CCR)
        .exchange_releases(At::Transit, 31)
        .finish();
}

#[test]
fn case_1_4_5_t27_resets_a_circuit_that_is_not_checked_again() {
    call_awaiting_cot(CHECK_ON_THIS_CIRCUIT)
        .exchange_sends(COT_FAILED)
        .alarm(Alarm::ContinuityFailed)
        .after(240)
        .exchange_gets(RSC)
        .exchange_sends(RLC)
        .finish();
}

#[test]
fn t36_resets_a_circuit_whose_check_is_never_ended() {
    Ladder::e1()
        .exchange_sends(CCR)
        .after(12)
        .exchange_gets(RSC)
        .exchange_sends(RLC)
        .finish();
}

#[test]
fn case_6_1_1_a_call_waits_for_the_check_on_its_circuit() {
    call_awaiting_cot(CHECK_ON_THIS_CIRCUIT)
        .after(2)
        .exchange_sends(COT_PASSED)
        .user_is_offered_the_call()
        .user_sends(ALERTING)
        .exchange_gets(ACM)
        .after(60)
        .user_answers()
        .exchange_clears()
        .finish();
}

#[test]
fn case_6_1_2_a_call_waits_for_the_check_on_a_previous_circuit() {
    call_awaiting_cot(CHECK_ON_A_PREVIOUS_CIRCUIT)
        .after(2)
        .exchange_sends(COT_PASSED)
        .user_is_offered_the_call()
        .exchange_clears()
        .finish();
}

#[test]
fn case_6_1_3_the_caller_clears_during_the_check() {
    call_awaiting_cot(CHECK_ON_THIS_CIRCUIT)
        .exchange_releases(At::User, 16)
        .finish();
}

#[test]
fn case_6_1_5_the_check_fails_and_the_user_never_hears_of_the_call() {
    call_awaiting_cot(CHECK_ON_THIS_CIRCUIT)
        .exchange_sends(COT_FAILED)
        .alarm(Alarm::ContinuityFailed)
        .after(10)
        .exchange_sends(CCR)
        .exchange_releases(At::Transit, 31)
        .exchange_can_call()
        .finish();
}

#[test]
fn case_5_2_5_t8_releases_a_call_whose_cot_does_not_come() {
    call_awaiting_cot(CHECK_ON_THIS_CIRCUIT)
        .after(12)
        .exchange_is_released(At::Remote, 102)
        .finish();
}

#[test]
fn digits_are_collected_while_the_cot_is_awaited() {
    Ladder::e1()
        .exchange_sends(iam(CHECK_ON_THIS_CIRCUIT, "03 10 02 97 64", FAR_CALLER))
        .exchange_sends(sam("00 90 99"))
        .nothing_happens()
        .exchange_sends(COT_PASSED)
        .user_is_offered_the_call()
        .exchange_clears()
        .finish();
}
