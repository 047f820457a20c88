//! A call that is offered to several terminals (Q.931 5.2.5, 5.2.9, 5.3.2; Q.951 5.5.2.3.1.2).

use super::*;
use crate::wire::ua::Tag;

const FIRST: u8 = 64;
const SECOND: u8 = 65;
const THIRD: u8 = 66;

fn multipoint() -> Ladder {
    Ladder::with("line = 'bri-multipoint'").terminal(FIRST)
}

fn two_ringing() -> Ladder {
    multipoint()
        .call_in_ringing()
        .terminal(SECOND)
        .user_sends(ALERTING)
}

impl Ladder {
    #[track_caller]
    fn terminal_is_released(self, location: At, cause: u8) -> Self {
        self.user_gets(release(location, cause))
            .user_sends(RELEASE_COMPLETE)
    }
}

#[test]
fn only_the_first_connect_wins_the_call_and_gives_the_connected_number() {
    multipoint()
        .exchange_sends(iam_in("08 01 80"))
        .user_is_offered_the_call()
        .user_sends(ALERTING)
        .exchange_gets(ACM)
        .terminal(SECOND)
        .user_sends(r#"07 4c 0c 21 80 "2079460222""#)
        .user_gets(CONNECT_ACKNOWLEDGE)
        .exchange_gets("09 01 21 07 03 11 02 97 64 20 22 00")
        .terminal(FIRST)
        .user_gets(release(At::Local, 26))
        .user_sends(r#"07 4c 0c 21 80 "2079460111""#)
        .user_gets(status_about(101, 0x07, 19))
        .user_sends(RELEASE_COMPLETE)
        .terminal(THIRD)
        .user_sends(r#"07 4c 0c 21 80 "2079460333""#)
        .terminal_is_released(At::Local, 26)
        .terminal(SECOND)
        .exchange_clears()
        .finish();
}

#[test]
fn t312_keeps_the_reference_for_late_responses_after_t303_has_given_up() {
    multipoint()
        .call_in()
        .after(4)
        .user_gets_setup(setup_in("18 01 89", USER_CALLED))
        .after(4)
        .exchange_is_released(At::Remote, 18)
        .after(1.5)
        .user_sends(ALERTING)
        .terminal_is_released(At::Local, 102)
        .after(0.5)
        .terminal(SECOND)
        .user_sends(ALERTING)
        .user_gets(release_complete(At::Local, 81))
        .finish();
}

#[test]
fn the_caller_gets_the_weightiest_refusal_when_t303_runs_out() {
    for (causes, chosen) in [([88, 17, 21], 17), ([21, 88, 88], 21), ([88, 88, 88], 88)] {
        let mut ladder = multipoint().call_in();
        for (tei, cause) in (FIRST..).zip(causes) {
            ladder = ladder
                .terminal(tei)
                .user_sends(release_complete(At::User, cause));
        }
        ladder
            .after(4)
            .exchange_is_released(At::User, chosen)
            .finish();
    }
}

#[test]
fn one_terminals_refusal_leaves_the_call_to_the_others() {
    two_ringing()
        .terminal(THIRD)
        .user_sends(release_complete(At::User, 17))
        .terminal(FIRST)
        .user_hangs_up()
        .after(60)
        .terminal(SECOND)
        .user_answers()
        .user_clears()
        .finish();
}

#[test]
fn a_call_that_every_terminal_has_left_is_released_but_not_before_t312() {
    two_ringing()
        .user_hangs_up()
        .terminal(FIRST)
        .user_hangs_up()
        .after(6)
        .exchange_is_released(At::User, 16)
        .finish();
}

#[test]
fn a_caller_who_gives_up_releases_every_terminal_and_t308_runs_for_each() {
    two_ringing()
        .exchange_releases(At::User, 16)
        .terminal(FIRST)
        .user_gets(release(At::User, 16))
        .terminal(SECOND)
        .terminal_is_released(At::User, 16)
        .after(4)
        .terminal(FIRST)
        .user_gets(release(At::User, 16))
        .finish();
}

#[test]
fn t301_and_t310_release_the_terminals_that_have_responded() {
    multipoint()
        .call_in_ringing()
        .after(180)
        .terminal_is_released(At::Local, 102)
        .exchange_is_released(At::Remote, 19)
        .call_in()
        .user_sends(CALL_PROCEEDING)
        .after(17)
        .exchange_gets(ACM_NO_INDICATION)
        .after(13)
        .terminal_is_released(At::Local, 102)
        .exchange_is_released(At::Remote, 18)
        .finish();
}

#[test]
fn a_terminal_that_wants_the_other_channel_is_released_alone() {
    multipoint()
        .call_in_ringing()
        .terminal(SECOND)
        .user_sends("07 18 01 8a")
        .terminal_is_released(At::Local, 6)
        .terminal(FIRST)
        .user_answers()
        .user_clears()
        .finish();
}

#[test]
fn two_terminals_may_use_one_reference_and_a_restart_ends_only_its_senders_call() {
    multipoint()
        .call_out_answered()
        .terminal(SECOND)
        .circuit(2)
        .user_sends(setup_out("18 01 8a"))
        .exchange_gets(iam_out(TO_FAR_PARTY))
        .user_is_told_channel()
        .call(Reference::User(0))
        .user_sends("46 79 01 87")
        .user_gets("4e 79 01 87")
        .exchange_is_released(At::Local, 41)
        .terminal(FIRST)
        .circuit(1)
        .call(Reference::User(1))
        .user_clears()
        .finish();
}

#[test]
fn a_terminal_that_goes_loses_its_call_and_blocks_nothing() {
    let unassigned = Some((Tag::TEI_STATUS, &[0, 0, 0, 1][..]));
    multipoint()
        .call_out_answered()
        .data_link_fails()
        .after(6)
        .exchange_is_released(At::Local, 27)
        .terminal(SECOND)
        .call_out_answered()
        .then(|rig| rig.qptm("acme", SECOND, Kind::TEI_STATUS_INDICATION, unassigned))
        .exchange_is_released(At::Local, 27)
        .finish();
}

#[test]
fn a_multipoint_line_is_blocked_while_its_gateway_is_gone_and_an_active_call_is_checked_afterwards()
{
    multipoint()
        .call_out_answered()
        .then(|rig| {
            rig.cut("gateway");
            rig.wait(3.0);
        })
        .line_is_blocked()
        .then(|rig| {
            rig.bring_up("gateway");
            // TEI Query Request, and TEI Status Request for the terminal that has the call.
            rig.expect_management("gateway", "01 00 00 08 ..");
            rig.expect_management("gateway", "01 00 00 02 ..");
        })
        .gateway_is_asked_to_establish()
        .line_is_unblocked()
        .gateway_sends(Kind::ESTABLISH_CONFIRM)
        .user_gets(STATUS_ENQUIRY)
        .user_sends(status(At::User, 30, 10))
        .after(600)
        .user_clears()
        .finish();
}
