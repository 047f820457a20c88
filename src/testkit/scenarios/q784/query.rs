//! Circuit group query (Q.764 2.8.3), which the list leaves out. The states are those of Q.763 3.14.

use super::*;

const CQM: &str = "2a 01 01 01";

fn cqr(states: &str) -> String {
    format!("2b 02 03 01 01 02 {states}")
}

#[test]
fn cqm_received_gets_the_state_of_each_circuit() {
    Ladder::e1()
        .circuit(11)
        .call_out_answered()
        .circuit(12)
        .call_out()
        .circuit(13)
        .we_block()
        .circuit(14)
        .exchange_blocks()
        .circuit(15)
        .call_in()
        .circuit(10)
        .exchange_sends("2a 01 01 06")
        // Idle, outgoing, transient, locally blocked, remotely blocked, incoming, unequipped.
        .exchange_gets("2b 02 03 01 06 07 0c 08 00 0d 0e 04 03")
        .circuit(15)
        .exchange_clears()
        .circuit(14)
        .exchange_unblocks()
        .circuit(13)
        .we_unblock()
        .circuit(12)
        .call(Reference::User(12))
        .user_clears()
        .circuit(11)
        .call(Reference::User(11))
        .user_clears()
        .finish();
}

#[test]
fn a_call_that_the_exchange_does_not_have_is_released() {
    Ladder::e1()
        .call_out_answered()
        .operator_queries(1..=2)
        .exchange_gets(CQM)
        .exchange_sends(cqr("0c 0c"))
        .alarm(Alarm::CircuitOutOfStep)
        .exchange_is_released(At::Local, 41)
        .user_is_cleared(At::Local, 41)
        .finish();
}

#[test]
fn a_call_that_only_the_exchange_has_is_reset() {
    Ladder::e1()
        .operator_queries(1..=2)
        .exchange_gets(CQM)
        .exchange_sends(cqr("08 0c"))
        .alarm(Alarm::CircuitOutOfStep)
        .exchange_gets(RSC)
        .exchange_sends(RLC)
        .finish();
}

#[test]
fn blocking_is_brought_into_step_in_both_directions() {
    Ladder::e1()
        .operator_queries(1..=2)
        .exchange_gets(CQM)
        .exchange_sends(cqr("0e 0d"))
        .exchange_acknowledges_ubl()
        .circuit(2)
        .user_cannot_call()
        .exchange_unblocks()
        .finish();
}

#[test]
fn a_reply_is_not_believed_of_a_call_that_began_after_the_query() {
    Ladder::e1()
        .operator_queries(1..=2)
        .exchange_gets(CQM)
        .call_in_answered()
        .exchange_sends(cqr("0c 0c"))
        .exchange_clears()
        .finish();
}

#[test]
fn t28_gives_up_a_query() {
    Ladder::e1()
        .operator_queries(1..=2)
        .exchange_gets(CQM)
        .after(10)
        .alarm(Alarm::QueryUnanswered)
        .finish();
}
