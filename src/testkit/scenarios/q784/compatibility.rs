//! 1.6 and 1.7: what is not recognised (Q.764 2.9.5.3), at a type A exchange that can pass nothing on.
//!
//! The instruction octets are those of Q.763 3.33 and 3.41.

use super::*;

const MESSAGE: u8 = 0xee;
const PARAMETER: u8 = 0xf4;

fn unknown_message(instruction: u8) -> String {
    format!("{MESSAGE:02x} 01 38 01 {instruction:02x} 00")
}

fn unknown_parameter(instruction: u8) -> String {
    format!("{PARAMETER:02x} 01 aa 39 02 {PARAMETER:02x} {instruction:02x}")
}

fn message_releases(instruction: u8) {
    Ladder::e1()
        .call_out_ringing()
        .exchange_sends(unknown_message(instruction))
        .exchange_gets(rel_about(At::Local, 97, MESSAGE))
        .exchange_sends(RLC)
        .user_is_cleared(At::Local, 97)
        .finish();
}

/// Without notification, and then with it.
fn message_is_discarded(instruction: u8) {
    Ladder::e1()
        .call_out_ringing()
        .exchange_sends(unknown_message(instruction))
        .exchange_sends(unknown_message(instruction | 0x04))
        .exchange_gets(cfn(97, MESSAGE))
        .far_party_answers()
        .user_clears()
        .finish();
}

fn parameter_releases(instruction: u8) {
    Ladder::e1()
        .exchange_sends(iam_in(&unknown_parameter(instruction)))
        .exchange_gets(rel_about(At::Remote, 99, PARAMETER))
        .exchange_sends(RLC)
        .call_out()
        .exchange_sends(format!("06 16 14 01 {} 00", unknown_parameter(instruction)))
        .exchange_gets(rel_about(At::Local, 99, PARAMETER))
        .exchange_sends(RLC)
        .user_is_cleared(At::Local, 99)
        .finish();
}

fn parameter_discards_its_message(instruction: u8) {
    Ladder::e1()
        .exchange_sends(iam_in(&unknown_parameter(instruction)))
        .exchange_sends(iam_in(&unknown_parameter(instruction | 0x04)))
        .exchange_gets(cfn(110, PARAMETER))
        .finish();
}

fn parameter_is_discarded(instruction: u8) {
    Ladder::e1()
        .exchange_sends(iam_in(&unknown_parameter(instruction)))
        .user_is_offered_the_call()
        .exchange_clears()
        .exchange_sends(iam_in(&unknown_parameter(instruction | 0x04)))
        .exchange_gets(cfn(99, PARAMETER))
        .user_is_offered_the_call()
        .exchange_clears()
        .finish();
}

#[test]
fn case_1_6_1_an_unknown_message_in_each_direction() {
    for call in [Ladder::call_in_ringing, Ladder::call_out_ringing] {
        call(Ladder::e1())
            .exchange_sends(format!("{MESSAGE:02x} 00"))
            .exchange_gets(cfn(97, MESSAGE))
            .exchange_clears()
            .finish();
    }
}

#[test]
fn case_1_6_2_an_unknown_parameter_in_each_direction() {
    Ladder::e1()
        .exchange_sends(iam_in("f4 01 aa"))
        .exchange_gets(cfn(99, PARAMETER))
        .user_is_offered_the_call()
        .exchange_clears()
        .call_out()
        .exchange_sends("06 16 14 01 f4 01 aa 00")
        .exchange_gets(cfn(99, PARAMETER))
        .user_gets(ALERTING)
        .user_clears()
        .finish();
}

#[test]
fn case_1_6_3_an_unknown_parameter_value_in_each_direction() {
    Ladder::e1()
        // A spare category counts as ordinary, but a spare medium cannot be carried.
        .exchange_sends(iam("00 20 01 70 00", TO_USER, FAR_CALLER))
        .user_is_offered_the_call()
        .exchange_clears()
        .exchange_sends(iam("00 20 01 0a 70", TO_USER, FAR_CALLER))
        .exchange_is_released(At::Remote, 65)
        .call_out()
        // A spare called party's status counts as no indication.
        .exchange_sends("06 1e 14 00")
        .far_party_answers()
        .user_clears()
        .finish();
}

#[test]
fn case_1_7_1_1_message_release_call() {
    message_releases(0x9b);
}

#[test]
fn case_1_7_1_2_message_discard() {
    message_is_discarded(0x89);
}

#[test]
fn case_1_7_1_4_message_pass_on_not_possible_release_call() {
    message_releases(0x81);
}

#[test]
fn case_1_7_1_5_message_pass_on_not_possible_discard() {
    message_is_discarded(0x91);
}

#[test]
fn case_1_7_1_6_message_transit_interpretation_does_not_bind_an_end_node() {
    message_releases(0x82);
}

#[test]
fn case_1_7_1_7_message_without_instructions() {
    Ladder::e1()
        .exchange_sends(format!("{MESSAGE:02x} 01 2c 01 80 00"))
        .exchange_gets(cfn(97, MESSAGE))
        .finish();
}

#[test]
fn case_1_7_2_1_parameter_release_call() {
    parameter_releases(0xdb);
}

#[test]
fn case_1_7_2_2_parameter_discard_message() {
    parameter_discards_its_message(0x99);
}

#[test]
fn case_1_7_2_3_parameter_discard_parameter() {
    parameter_is_discarded(0x91);
}

#[test]
fn case_1_7_2_5_parameter_pass_on_not_possible_release_call() {
    parameter_releases(0x81);
    parameter_releases(0xe1);
}

#[test]
fn case_1_7_2_6_parameter_pass_on_not_possible_discard_message() {
    parameter_discards_its_message(0xa1);
}

#[test]
fn case_1_7_2_7_parameter_pass_on_not_possible_discard_parameter() {
    parameter_is_discarded(0xc1);
}

#[test]
fn case_1_7_2_8_parameter_transit_interpretation_does_not_bind_an_end_node() {
    parameter_releases(0x82);
}

#[test]
fn case_1_7_2_9_parameter_without_instructions_of_its_own() {
    Ladder::e1()
        .exchange_sends(iam_in("f4 01 aa 39 02 f5 82"))
        .exchange_gets(cfn(99, PARAMETER))
        .user_is_offered_the_call()
        .exchange_clears()
        .finish();
}

#[test]
fn case_1_7_2_10_parameter_without_instructions_in_rel() {
    Ladder::e1()
        .call_in_answered()
        .exchange_sends("0c 02 04 02 80 90 f4 01 aa 00")
        .exchange_gets("10 01 12 03 82 e3 f4 00")
        .user_is_cleared(At::User, 16)
        .finish();
}

#[test]
fn the_gravest_of_several_instructions_is_followed() {
    Ladder::e1()
        .exchange_sends(iam_in("f5 00 f4 00 f6 00 39 06 f5 94 f4 82 f6 8c"))
        .exchange_gets(rel_about(At::Remote, 99, PARAMETER))
        .exchange_sends(RLC)
        .finish();
}

#[test]
fn neither_cfn_nor_rlc_is_answered_with_cfn() {
    Ladder::e1()
        .call_out_answered()
        .exchange_sends("2f 02 04 02 83 e1 f4 01 aa 00")
        .user_hangs_up()
        .exchange_gets(rel(At::User, 16))
        .exchange_sends("10 01 f4 01 aa 00")
        .finish();
}

#[test]
fn in_a_dual_seizure_an_instruction_to_release_ends_only_the_call_that_it_came_with() {
    let iam = iam_in(&unknown_parameter(0x82));
    Ladder::e1()
        .circuit(2)
        .call_out()
        .exchange_sends(&iam)
        .far_party_answers()
        .user_clears()
        .circuit(1)
        .movable_call_out()
        .exchange_sends(&iam)
        .exchange_gets(rel_about(At::Remote, 99, PARAMETER))
        .completes_on(2)
        .circuit(1)
        .exchange_sends(RLC)
        .finish();
}
