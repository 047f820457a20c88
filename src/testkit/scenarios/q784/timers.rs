//! 5.2: timers. T8 is with the continuity check.

use super::*;

/// Durations that no other timer has, so that only these two can be the ones that run.
fn with_timers(short: &str, long: &str) -> Ladder {
    Ladder::with(&format!("[timers]\n{short} = 40\n{long} = 310"))
}

impl Ladder {
    /// The message and its repeats, up to the expiry of the long timer.
    #[track_caller]
    fn exchange_ignores(mut self, message: &str) -> Self {
        self = self.exchange_gets(message);
        for _ in 0..7 {
            self = self.after(40).exchange_gets(message);
        }
        self.after(30)
    }

    /// After the alarm, only the long timer repeats the message.
    #[track_caller]
    fn exchange_is_slow(self, message: &str, alarm: Alarm, acknowledgement: &str) -> Self {
        self.exchange_ignores(message)
            .alarm(alarm)
            .exchange_gets(message)
            .after(310)
            .exchange_gets(message)
            .exchange_sends(acknowledgement)
    }
}

#[test]
fn case_5_2_1_t7() {
    Ladder::e1()
        .call_out()
        .after(25)
        .exchange_is_released(At::Local, 102)
        .user_is_cleared(At::Local, 102)
        .finish();
}

#[test]
fn case_5_2_2_t9() {
    Ladder::e1()
        .call_out_ringing()
        .after(60)
        .exchange_sends("2c 02 00")
        .after(60)
        .exchange_is_released(At::Local, 19)
        .user_is_cleared(At::Local, 19)
        .finish();
}

#[test]
fn case_5_2_3_t1_and_t5() {
    with_timers("t1", "t5")
        .call_out_answered()
        .user_hangs_up()
        .exchange_ignores(&rel(At::User, 16))
        .alarm(Alarm::ReleaseUnanswered)
        .exchange_gets(RSC)
        .user_cannot_call()
        // T17 alone.
        .after(300)
        .exchange_gets(RSC)
        .exchange_sends(RLC)
        .finish();
}

#[test]
fn case_5_2_4_t6() {
    Ladder::e1()
        .call_out_answered()
        .exchange_sends(SUS_NETWORK)
        .after(60)
        .exchange_is_released(At::Local, 102)
        .user_is_cleared(At::Local, 102)
        .finish();
}

#[test]
fn case_5_2_6_t12_and_t13() {
    with_timers("t12", "t13")
        .operator_blocks(1..=1)
        .exchange_is_slow(BLO, Alarm::BlockingUnanswered, BLA)
        .we_unblock()
        .finish();
}

#[test]
fn case_5_2_7_t14_and_t15() {
    with_timers("t14", "t15")
        .we_block()
        .operator_unblocks(1..=1)
        .exchange_is_slow(UBL, Alarm::BlockingUnanswered, UBA)
        .finish();
}

#[test]
fn case_5_2_8_t16_and_t17() {
    with_timers("t16", "t17")
        .operator_resets(1..=1)
        .channel_is_restarted()
        .exchange_is_slow(RSC, Alarm::ResetUnanswered, RLC)
        .finish();
}

#[test]
fn case_5_2_9_t18_and_t19() {
    with_timers("t18", "t19")
        .operator_blocks(1..=4)
        .exchange_is_slow(CGB, Alarm::BlockingUnanswered, CGBA)
        .operator_unblocks(1..=4)
        .exchange_gets(CGU)
        .exchange_sends(CGUA)
        .finish();
}

#[test]
fn case_5_2_10_t20_and_t21() {
    with_timers("t20", "t21")
        .operator_blocks(1..=4)
        .exchange_gets(CGB)
        .exchange_sends(CGBA)
        .operator_unblocks(1..=4)
        .exchange_is_slow(CGU, Alarm::BlockingUnanswered, CGUA)
        .finish();
}

#[test]
fn case_5_2_11_t22_and_t23() {
    with_timers("t22", "t23")
        .group_is_reset()
        .exchange_is_slow(GRS, Alarm::ResetUnanswered, GRA)
        .finish();
}

#[test]
fn t11_sends_acm_for_a_slow_user() {
    Ladder::with("[timers]\nt310 = 30")
        .call_in()
        .user_sends(CALL_PROCEEDING)
        .after(17)
        .exchange_gets(ACM_NO_INDICATION)
        .user_sends(ALERTING)
        .exchange_gets(CPG_ALERTING)
        .user_answers()
        .exchange_clears()
        .finish();
}
