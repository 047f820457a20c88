//! 1.5 and 8.2: unexpected messages (Q.764 2.9.5.1), and an exchange that cannot be reached.

use super::*;
use crate::testkit::Rig;

#[test]
fn case_1_5_1_unexpected_messages_on_an_idle_circuit() {
    let mut ladder = Ladder::e1()
        .exchange_releases(At::User, 16)
        .exchange_sends(RLC);
    for message in [
        ACM,
        CPG_ALERTING,
        CON,
        ANM,
        SUS_USER,
        COT_PASSED,
        &sam("80 01"),
    ] {
        ladder = ladder
            .exchange_sends(message)
            .exchange_gets(RSC)
            .exchange_sends(RLC);
    }
    ladder.finish();
}

#[test]
fn an_acknowledgement_that_we_did_not_ask_for_is_put_right() {
    Ladder::e1()
        .exchange_sends(UBA)
        .exchange_sends(GRA)
        .exchange_sends(BLA)
        .exchange_acknowledges_ubl()
        .exchange_sends(CGBA)
        .exchange_gets(CGU)
        .exchange_sends(CGUA)
        .we_block()
        .exchange_sends(BLA)
        .exchange_sends(UBA)
        .exchange_acknowledges_blo()
        .we_unblock()
        .finish();
}

#[test]
fn case_1_5_2_unexpected_messages_during_set_up() {
    Ladder::e1()
        .call_out_ringing()
        .exchange_sends(iam_in(""))
        .exchange_sends(RES_USER)
        .far_party_answers()
        .user_clears()
        .call_in()
        .exchange_sends(ANM)
        .exchange_gets(RSC)
        .exchange_sends(RLC)
        .user_is_cleared(At::Local, 41)
        .finish();
}

#[test]
fn case_1_5_3_unexpected_messages_during_a_call() {
    Ladder::e1()
        .call_out_answered()
        .exchange_sends(ACM)
        .exchange_sends(ANM)
        .exchange_sends(iam_in(""))
        .state_is(10)
        .exchange_sends(RLC)
        .exchange_is_released(At::Local, 111)
        .user_is_cleared(At::Local, 111)
        .finish();
}

#[test]
fn a_message_with_a_format_error_is_dropped() {
    Ladder::e1()
        .call_in_answered()
        .exchange_sends("0c 09 00 02 80 90")
        .state_is(10)
        .exchange_clears()
        .finish();
}

const UPT: &str = "34 00";
const UPA: &str = "35 00";

/// DUPU: ISUP at point code 100 is inaccessible (RFC 4666 3.4.5).
fn lose_user_part(rig: &mut Rig) {
    rig.manage(
        "stp",
        "01 00 02 05 00000018 0012 0008 00000064 0204 0008 0002 0005",
    );
}

#[test]
fn case_8_2_1_upt_received() {
    Ladder::e1().exchange_sends(UPT).exchange_gets(UPA).finish();
}

#[test]
fn case_8_2_2_upt_sent() {
    Ladder::e1()
        .then(lose_user_part)
        .exchange_gets(UPT)
        .user_dials()
        .user_gets(release_complete(At::Local, 38))
        .exchange_sends(UPA)
        .user_can_call()
        .finish();
}

#[test]
fn case_8_2_3_t4_repeats_upt() {
    Ladder::e1()
        .then(lose_user_part)
        .exchange_gets(UPT)
        .after(300)
        .exchange_gets(UPT)
        .exchange_sends(UPA)
        .finish();
}

#[test]
fn a_user_who_is_dialling_when_the_exchange_goes_is_refused_at_the_next_digit() {
    Ladder::e1()
        .user_lifts_handset()
        .then(lose_user_part)
        .exchange_gets(UPT)
        .user_sends(format!("7b {FAR_PARTY_CALLED}"))
        .user_is_cleared(At::Local, 38)
        .exchange_sends(UPA)
        .finish();
}

#[test]
fn an_answered_call_outlives_the_loss_of_the_exchange_and_is_queried_on_its_return() {
    Ladder::with("line = 'bri'")
        .call_out_answered()
        .then(lose_user_part)
        .exchange_gets(UPT)
        .after(60)
        .exchange_sends(UPA)
        .exchange_gets("2a 01 01 01")
        .exchange_sends("2b 02 03 01 01 02 04 0c")
        .user_clears()
        .finish();
}
