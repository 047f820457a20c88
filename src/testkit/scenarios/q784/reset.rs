//! 1.1, 1.2 and 5.3: unequipped circuits and reset; and the reset at start-up.

use super::*;
use crate::switch::{Discard, Report};
use crate::testkit::Rig;
use crate::testkit::rig::Queue;
use crate::testkit::scenarios::ACCESS;

#[test]
fn case_1_1_a_message_for_an_unequipped_circuit_is_dropped_and_reported() {
    Ladder::e1()
        .circuit(16)
        .exchange_sends(iam_in(""))
        .reported(|report| matches!(report, Report::Discarded(_, Discard::UnequippedCircuit(_))))
        .finish();
}

#[test]
fn ucic_is_sent_where_the_trunk_asks_but_never_in_answer_to_ucic() {
    Ladder::with_trunk_key("send_ucic = true")
        .circuit(16)
        .exchange_sends(iam_in(""))
        .exchange_gets(UCIC)
        .exchange_sends(UCIC)
        .finish();
}

#[test]
fn ucic_received_moves_the_call_and_takes_the_circuit_out_of_use_until_it_is_reset() {
    Ladder::e1()
        .movable_call_out()
        .exchange_sends(UCIC)
        .alarm(Alarm::UnequippedAtFarEnd)
        .completes_on(2)
        .circuit(1)
        .user_cannot_call()
        .operator_resets(1..=1)
        .channel_is_restarted()
        .exchange_gets(RSC)
        .exchange_sends(RLC)
        .user_can_call()
        .finish();
}

#[test]
fn case_1_2_1_rsc_received_on_an_idle_circuit() {
    Ladder::e1().exchange_sends(RSC).exchange_gets(RLC).finish();
}

#[test]
fn case_1_2_2_rsc_sent_on_an_idle_circuit() {
    Ladder::e1()
        .operator_resets(1..=1)
        .exchange_gets(RSC)
        .channel_is_restarted()
        .user_cannot_call()
        .exchange_sends(RLC)
        .user_can_call()
        .finish();
}

#[test]
fn case_1_2_3_rsc_received_on_a_locally_blocked_circuit() {
    Ladder::e1()
        .we_block()
        .exchange_sends(RSC)
        .exchange_gets(BLO)
        .exchange_gets(RLC)
        .exchange_sends(BLA)
        .circuit_is(CircuitUse::Blocked)
        .we_unblock()
        .finish();
}

#[test]
fn blocking_goes_before_the_rlc_even_when_the_trunk_has_had_its_burst_of_supervision() {
    let mut ladder = Ladder::e1().we_block();
    for _ in 0..40 {
        ladder = ladder
            .exchange_sends(RSC)
            .exchange_gets(BLO)
            .exchange_gets(RLC)
            .exchange_sends(BLA);
    }
    ladder.after(1).we_unblock().finish();
}

#[test]
fn case_1_2_4_rsc_received_on_a_remotely_blocked_circuit() {
    Ladder::e1()
        .exchange_blocks()
        .exchange_sends(RSC)
        .exchange_gets(RLC)
        .user_can_call()
        .finish();
}

#[test]
fn case_1_2_5_grs_received() {
    Ladder::e1()
        .exchange_sends(GRS)
        .exchange_gets(GRA)
        .exchange_sends("17 01 01 1f")
        .exchange_gets("29 01 05 1f 00 00 00 00")
        .exchange_sends("17 01 01 00")
        .exchange_sends("17 01 01 20")
        .finish();
}

#[test]
fn case_1_2_6_grs_sent() {
    Ladder::e1()
        .group_is_reset()
        .exchange_gets(GRS)
        // 2.9.3.3: a GRA for another range acknowledges nothing.
        .exchange_sends("29 01 02 02 00")
        .user_cannot_call()
        .exchange_sends(GRA)
        .user_can_call()
        .finish();
}

#[test]
fn case_1_2_7_grs_received_on_remotely_blocked_circuits() {
    Ladder::e1()
        .exchange_blocks()
        .exchange_sends(HARDWARE_CGB)
        .exchange_gets(HARDWARE_CGBA)
        .exchange_sends(GRS)
        .exchange_gets(GRA)
        .user_can_call()
        .finish();
}

#[test]
fn our_gra_marks_maintenance_blocking_and_hardware_blocking_is_said_again() {
    Ladder::e1()
        .circuit(3)
        .we_block()
        .circuit(1)
        .operator_blocks_for_failure(1..=2)
        .exchange_gets("18 01 01 02 01 03")
        .exchange_sends("1a 01 01 02 01 03")
        .exchange_sends(GRS)
        .exchange_gets("29 01 02 03 04")
        .exchange_gets("18 01 01 02 01 03")
        .exchange_sends("1a 01 01 02 01 03")
        .operator_unblocks(1..=2)
        .exchange_gets("19 01 01 02 01 03")
        .exchange_sends("1b 01 01 02 01 03")
        .circuit(3)
        .we_unblock()
        .finish();
}

#[test]
fn the_circuits_that_a_gra_marks_are_remotely_blocked() {
    Ladder::e1()
        .group_is_reset()
        .exchange_gets(GRS)
        .exchange_sends("29 01 02 03 02")
        .user_can_call()
        .circuit(2)
        .user_cannot_call()
        .exchange_unblocks()
        .finish();
}

#[test]
fn our_blocking_is_said_again_after_our_own_reset() {
    Ladder::e1()
        .we_block()
        .operator_resets(1..=1)
        .channel_is_restarted()
        .exchange_gets(RSC)
        .exchange_sends(RLC)
        .exchange_acknowledges_blo()
        .we_unblock()
        .finish();
}

#[test]
fn what_crosses_our_reset_is_acknowledged_or_dropped_and_does_not_end_it() {
    Ladder::e1()
        .operator_resets(1..=1)
        .channel_is_restarted()
        .exchange_gets(RSC)
        .exchange_sends(iam_in(""))
        .exchange_sends(iam_in("f4 01 aa 39 02 f4 82"))
        .exchange_releases(At::User, 16)
        .exchange_sends(RSC)
        .exchange_gets(RLC)
        .circuit_is(CircuitUse::Resetting)
        .exchange_sends(RLC)
        .finish();
}

#[test]
fn case_5_3_1_rsc_ends_an_outgoing_call() {
    Ladder::e1()
        .call_out_answered()
        .exchange_sends(RSC)
        .exchange_gets(RLC)
        .user_is_cleared(At::Local, 41)
        .finish();
}

#[test]
fn case_5_3_2_rsc_ends_an_incoming_call() {
    Ladder::e1()
        .call_in_answered()
        .exchange_sends(RSC)
        .exchange_gets(RLC)
        .user_is_cleared(At::Local, 41)
        .finish();
}

#[test]
fn grs_ends_the_calls_in_its_range_and_no_other() {
    Ladder::e1()
        .circuit(5)
        .call_out_answered()
        .circuit(4)
        .call_in_answered()
        .circuit(1)
        .exchange_sends(GRS)
        .exchange_gets(GRA)
        .user_is_cleared(At::Local, 41)
        .circuit(5)
        .call(Reference::User(5))
        .user_clears()
        .finish();
}

#[test]
fn four_thousand_circuits_are_reset_at_start_up_at_a_hundred_messages_a_second() {
    const LINES: u16 = 128;
    let mut config = ACCESS.to_owned();
    for line in 1..LINES {
        config += &format!(
            "[access.line{line}]\nlink = 'gateway'\ntrunk = 'core'\ndefault_number = '2079460000'
             interface = {}\nfirst_cic = {}\n",
            line + 1,
            32 * line + 1
        );
    }
    let mut rig = Rig::new(&config);
    rig.bring_up("gateway");
    rig.acknowledge_all();
    rig.bring_up("stp");
    let (trunk, mut firsts) = (Queue::Trunk("core".into()), Vec::new());
    for tenths in 0..30 {
        while let Some(sent) = rig.take(&trunk) {
            let (cic, rest) = sent.octets.split_first_chunk().unwrap();
            assert_eq!(rest, [0x17, 0x01, 0x01, 0x0e], "a GRS for 15 circuits");
            firsts.push(u16::from_le_bytes(*cic));
            rig.isup("core", &format!("{} 29 01 03 0e 00 00", hex::encode(cic)));
        }
        assert!(firsts.len() <= 16 + 10 * tenths, "{}", firsts.len());
        rig.wait(0.1);
    }
    firsts.sort_unstable();
    assert!(
        firsts
            .into_iter()
            .eq((0..2 * LINES).map(|run| 16 * run + 1))
    );
    rig.finish();
}
