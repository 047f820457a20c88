//! 1.3, 2.3.5 and 2.3.6: blocking.

use super::*;

#[test]
fn case_1_3_1_1_cgb_and_cgu_received() {
    for [block, blocked, unblock, unblocked] in [
        [CGB, CGBA, CGU, CGUA],
        [HARDWARE_CGB, HARDWARE_CGBA, HARDWARE_CGU, HARDWARE_CGUA],
    ] {
        Ladder::e1()
            .exchange_sends(block)
            .exchange_gets(blocked)
            .circuit(4)
            .user_cannot_call()
            .circuit(5)
            .user_can_call()
            .circuit(1)
            .exchange_sends(unblock)
            .exchange_gets(unblocked)
            .user_can_call()
            // A range of 0, and 33 circuits marked.
            .exchange_sends(format!("{} 01 02 00 01", &block[..5]))
            .exchange_sends(format!("{} 01 06 20 ff ff ff ff 01", &block[..5]))
            .finish();
    }
}

#[test]
fn case_1_3_1_2_cgb_and_cgu_sent() {
    Ladder::e1()
        .operator_blocks(1..=4)
        .exchange_gets(CGB)
        .exchange_sends(CGBA)
        .operator_unblocks(1..=4)
        .exchange_gets(CGU)
        .exchange_sends(CGUA)
        .operator_blocks_for_failure(1..=4)
        .exchange_gets(HARDWARE_CGB)
        .exchange_sends(HARDWARE_CGBA)
        .operator_unblocks(1..=4)
        .exchange_gets(HARDWARE_CGU)
        .exchange_sends(HARDWARE_CGUA)
        .exchange_can_call()
        .finish();
}

#[test]
fn only_the_marked_and_equipped_circuits_of_a_cgb_are_blocked_and_acknowledged() {
    Ladder::e1()
        .circuit(14)
        .exchange_sends("18 00 01 02 03 0d")
        .exchange_gets("1a 00 01 02 03 09")
        .user_cannot_call()
        .exchange_unblocks()
        .circuit(15)
        .user_can_call()
        .circuit(17)
        .user_cannot_call()
        .exchange_unblocks()
        .finish();
}

#[test]
fn the_circuits_that_a_cgba_leaves_out_are_asked_for_again() {
    Ladder::e1()
        .operator_blocks(1..=4)
        .exchange_gets(CGB)
        .exchange_sends("1a 00 01 02 03 03")
        .after(15)
        .exchange_gets("18 00 01 02 03 0c")
        .exchange_sends("1a 00 01 02 03 0c")
        .operator_unblocks(1..=4)
        .exchange_gets(CGU)
        .exchange_sends(CGUA)
        .finish();
}

#[test]
fn hardware_blocking_received_ends_calls_without_rel_and_is_lifted_only_by_its_own_kind() {
    Ladder::e1()
        .call_out_answered()
        .exchange_sends(HARDWARE_CGB)
        .exchange_gets(HARDWARE_CGBA)
        .user_is_cleared(At::Local, 41)
        .exchange_unblocks()
        .exchange_sends(CGU)
        .exchange_gets(CGUA)
        .user_cannot_call()
        .exchange_sends(HARDWARE_CGU)
        .exchange_gets(HARDWARE_CGUA)
        .finish();
}

#[test]
fn hardware_blocking_of_one_circuit_is_sent_in_a_range_of_two_and_ends_its_call() {
    Ladder::e1()
        .circuit(31)
        .call_in_answered()
        .operator_blocks_for_failure(31..=31)
        .user_is_cleared(At::Local, 41)
        .circuit(30)
        .exchange_gets("18 01 01 02 01 02")
        .exchange_sends("1a 01 01 02 01 02")
        .operator_unblocks(31..=31)
        .exchange_gets("19 01 01 02 01 02")
        .exchange_sends("1b 01 01 02 01 02")
        .finish();
}

#[test]
fn case_1_3_2_1_blo_received() {
    Ladder::e1()
        .exchange_blocks()
        .circuit_is(CircuitUse::RemotelyBlocked)
        .user_cannot_call()
        .exchange_unblocks()
        .user_can_call()
        .exchange_can_call()
        .finish();
}

#[test]
fn case_1_3_2_2_blo_sent() {
    Ladder::e1()
        .we_block()
        .user_cannot_call()
        .we_unblock()
        .user_can_call()
        .exchange_can_call()
        .finish();
}

#[test]
fn case_1_3_2_3_blocking_from_both_ends_is_lifted_at_one() {
    Ladder::e1()
        .we_block()
        .exchange_blocks()
        .we_unblock()
        .user_cannot_call()
        .exchange_unblocks()
        .user_can_call()
        .finish();
}

#[test]
fn case_1_3_2_4_an_iam_lifts_remote_blocking() {
    Ladder::e1()
        .exchange_blocks()
        .exchange_can_call()
        .user_can_call()
        .finish();
}

#[test]
fn case_1_3_2_5_ubl_lifts_a_maintenance_cgb() {
    Ladder::e1()
        .exchange_sends(CGB)
        .exchange_gets(CGBA)
        .exchange_unblocks()
        .user_can_call()
        .circuit(2)
        .user_cannot_call()
        .circuit(1)
        .exchange_sends(CGU)
        .exchange_gets(CGUA)
        .finish();
}

#[test]
fn a_test_call_passes_the_blocking_of_both_ends_and_lifts_neither() {
    Ladder::e1()
        .we_block()
        .exchange_blocks()
        .exchange_sends(iam("00 20 01 0d 00", TO_USER, FAR_CALLER))
        .user_is_offered_the_call()
        .exchange_clears()
        .we_unblock()
        .user_cannot_call()
        .exchange_unblocks()
        .finish();
}

#[test]
fn an_iam_on_a_circuit_that_we_have_blocked_is_dropped_and_blo_repeated() {
    Ladder::e1()
        .we_block()
        .exchange_sends(iam_in(""))
        .exchange_acknowledges_blo()
        .exchange_releases(At::Transit, 31)
        .we_unblock()
        .finish();
}

#[test]
fn an_unblocking_that_crosses_the_bla_is_not_undone_by_it() {
    Ladder::e1()
        .operator_blocks(1..=1)
        .exchange_gets(BLO)
        .operator_unblocks(1..=1)
        .exchange_gets(UBL)
        .exchange_sends(BLA)
        .exchange_sends(UBA)
        .finish();
}

#[test]
fn case_2_3_5_blocking_sent_during_a_call() {
    Ladder::e1()
        .call_out_answered()
        .we_block()
        .state_is(10)
        .user_clears()
        .circuit_is(CircuitUse::Blocked)
        .we_unblock()
        .exchange_can_call()
        .finish();
}

#[test]
fn case_2_3_6_blocking_received_during_a_call() {
    Ladder::e1()
        .call_out_answered()
        .exchange_blocks()
        .state_is(10)
        .user_clears()
        .user_cannot_call()
        .exchange_unblocks()
        .user_can_call()
        .finish();
}
