//! 6.5: simple segmentation (Q.764 2.1.12). lineid reassembles, and has nothing long enough to segment.

use super::*;

/// It carries a high layer compatibility of telephony in access transport.
const SGM: &str = "38 01 03 04 7d 02 91 81 00";
const HIGH_LAYER: &str = "7d 02 91 81";

fn segmented_call_in() -> Ladder {
    Ladder::e1()
        .exchange_sends(iam_in("08 01 04"))
        .nothing_happens()
}

fn segmented_answer() -> Ladder {
    Ladder::e1()
        .call_out_ringing()
        .exchange_sends("09 01 29 01 04 00")
        .nothing_happens()
}

#[test]
fn case_6_5_2_a_segment_completes_its_message_in_each_direction() {
    let called = format!(r#"70 0b a1 "2079460999" {HIGH_LAYER} a1"#);
    segmented_call_in()
        .exchange_sends(SGM)
        .user_is_offered(setup_in("18 03 a9 83 81", &called))
        .exchange_clears()
        .finish();
    segmented_answer()
        .exchange_sends(SGM)
        .user_gets(format!("{CONNECT_UNIDENTIFIED} {HIGH_LAYER}"))
        .user_clears()
        .finish();
}

#[test]
fn case_6_5_3_a_segment_after_t34_is_dropped() {
    segmented_call_in()
        .after(3)
        .user_is_offered_the_call()
        .exchange_sends(SGM)
        .exchange_clears()
        .finish();
    segmented_answer()
        .after(3)
        .user_gets(CONNECT_UNIDENTIFIED)
        .exchange_sends(SGM)
        .user_clears()
        .finish();
}

#[test]
fn case_6_5_4_a_forward_segment_that_was_not_announced() {
    Ladder::e1()
        .call_in()
        .exchange_sends(SGM)
        .state_is(6)
        .exchange_clears()
        .finish();
}

#[test]
fn case_6_5_5_a_backward_segment_that_was_not_announced() {
    Ladder::e1()
        .call_out_ringing()
        .exchange_sends(SGM)
        .far_party_answers()
        .user_clears()
        .finish();
}

#[test]
fn another_message_of_the_call_ends_the_wait_for_a_segment() {
    Ladder::e1()
        .call_out()
        .exchange_sends("06 16 14 01 29 01 04 00")
        .exchange_sends(ANM)
        .user_gets(ALERTING)
        .user_gets(CONNECT_UNIDENTIFIED)
        .user_clears()
        .finish();
}

#[test]
fn blocking_between_the_segments_of_an_acm_leaves_the_call_up() {
    Ladder::e1()
        .call_out()
        .exchange_sends("06 16 14 01 29 01 04 00")
        .exchange_blocks()
        .nothing_happens()
        .exchange_sends(SGM)
        .user_gets(ALERTING)
        .user_clears()
        .exchange_unblocks()
        .finish();
}
