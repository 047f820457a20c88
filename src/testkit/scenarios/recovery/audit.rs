//! What the exchange and the user say of a restored call, and what follows from it.

use super::*;
use crate::switch::Outcome;
use crate::wire::ua::Kind;

/// Both links are up, and the exchange and the user have been asked about the call.
fn audited() -> Rig {
    let mut rig = recovering(&config());
    assert_eq!(load(&mut rig, &stored()), [true]);
    rig.bring_up("gateway");
    rig.sent.clear();
    rig.qptm("acme", 0, Kind::ESTABLISH_CONFIRM, None);
    rig.expect_dss1("acme", "08 02 80 07 75");
    for channel in ["81", "83"] {
        rig.expect_dss1(
            "acme",
            &format!("08 02 00 00 46 18 03 a9 83 {channel} 79 01 80"),
        );
        rig.dss1(
            "acme",
            &format!("08 02 80 00 4e 18 03 a9 83 {channel} 79 01 80"),
        );
    }
    rig.bring_up("stp");
    rig.wait(1.0);
    rig.sent.remove(&Queue::Link("stp".into()));
    for message in ["01 00 12", "03 00 12", "02 00 14", "02 00 2a 01 01 00"] {
        rig.expect_isup("core", message);
    }
    rig.isup("core", "01 00 10 00");
    rig.isup("core", "03 00 10 00");
    rig.expect_nothing();
    rig
}

const UNBLOCKED: &str = "02 00 16";
const ACTIVE: &str = "08 02 00 07 7d 08 02 80 9e 14 01 0a";

fn exchange_has(rig: &mut Rig, state: &str) {
    rig.isup("core", &format!("02 00 2b 02 03 01 00 01 {state}"));
}

fn user_is_cleared(rig: &mut Rig, cause: &str) {
    rig.expect_dss1("acme", &format!("08 02 80 07 45 08 02 {cause}"));
    rig.dss1("acme", "08 02 00 07 4d");
    rig.expect_dss1("acme", "08 02 80 07 5a");
}

fn exchange_is_released(rig: &mut Rig, cause: &str) {
    rig.expect_isup("core", &format!("02 00 0c 02 00 02 {cause}"));
    rig.isup("core", "02 00 10 00");
}

#[test]
fn a_call_that_both_sides_confirm_goes_on_and_clears_from_either_end() {
    for is_by_user in [true, false] {
        let mut rig = audited();
        rig.isup("core", UNBLOCKED);
        exchange_has(&mut rig, "04");
        rig.dss1("acme", ACTIVE);
        rig.wait(600.0);
        rig.expect_nothing();
        assert!(rig.engine.has_emergency_calls());
        if is_by_user {
            rig.dss1("acme", "08 02 00 07 4d 08 02 80 90");
            rig.expect_dss1("acme", "08 02 80 07 5a");
            exchange_is_released(&mut rig, "80 90");
        } else {
            rig.isup("core", "02 00 0c 02 00 02 80 90");
            rig.expect_isup("core", "02 00 10 00");
            user_is_cleared(&mut rig, "80 90");
        }
        let ended = |it: &&Report| matches!(it, Report::Port(_, PortNotice::Ended(it)) if it.outcome == Outcome::Answered);
        assert_eq!(rig.reports.iter().filter(ended).count(), 1);
        rig.finish();
    }
}

#[test]
fn a_call_that_one_side_has_ended_is_cleared_on_the_other() {
    let mut rig = audited();
    // Our unblocking is still unanswered when the reply comes.
    exchange_has(&mut rig, "0c");
    rig.isup("core", UNBLOCKED);
    exchange_is_released(&mut rig, "82 a9");
    user_is_cleared(&mut rig, "82 a9");
    rig.finish();

    let mut rig = audited();
    rig.isup("core", UNBLOCKED);
    exchange_has(&mut rig, "04");
    rig.dss1("acme", "08 02 00 07 7d 08 02 80 9e 14 01 00");
    exchange_is_released(&mut rig, "82 a9");
    channel_is_restarted(&mut rig);
    rig.finish();
}

/// The user may have a later call there, which the store has missed.
fn channel_is_restarted(rig: &mut Rig) {
    rig.expect_dss1("acme", "08 02 00 00 46 18 03 a9 83 82 79 01 80");
    rig.dss1("acme", "08 02 80 00 4e 18 03 a9 83 82 79 01 80");
    rig.acknowledge_all();
}

#[test]
fn the_channel_is_restarted_if_the_user_does_not_know_the_call_that_is_cleared() {
    let mut rig = audited();
    rig.isup("core", UNBLOCKED);
    exchange_has(&mut rig, "0c");
    exchange_is_released(&mut rig, "82 a9");
    rig.expect_dss1("acme", "08 02 80 07 45 08 02 82 a9");
    rig.dss1("acme", "08 02 00 07 5a 08 02 80 d1");
    channel_is_restarted(&mut rig);
    rig.finish();
}

#[test]
fn the_blocking_that_the_exchange_gave_before_the_restart_holds_after_the_call() {
    let mut rig = audited();
    // Our unblocking is still unanswered when the reply comes.
    exchange_has(&mut rig, "05");
    rig.isup("core", UNBLOCKED);
    rig.dss1("acme", ACTIVE);
    rig.isup("core", "02 00 0c 02 00 02 80 90");
    rig.expect_isup("core", "02 00 10 00");
    user_is_cleared(&mut rig, "80 90");
    rig.dss1(
        "acme",
        r#"08 02 00 09 05 04 03 80 90 a3 18 03 a9 83 82 70 0c 81 "01632960001" a1"#,
    );
    rig.expect_dss1("acme", "08 02 80 09 5a ..");
    rig.isup("core", "02 00 14");
    rig.expect_isup("core", "02 00 16");
    rig.finish();
}

#[test]
fn our_hardware_blocking_that_the_exchange_still_holds_is_lifted() {
    let mut rig = audited();
    exchange_has(&mut rig, "2c");
    rig.isup("core", UNBLOCKED);
    exchange_is_released(&mut rig, "82 a9");
    user_is_cleared(&mut rig, "82 a9");
    hardware_blocking_is_lifted(&mut rig);
    rig.finish();
}

fn hardware_blocking_is_lifted(rig: &mut Rig) {
    rig.wait(1.0);
    rig.expect_isup("core", "02 00 19 01 01 02 01 01");
    rig.isup("core", "02 00 1b 01 01 02 01 01");
}

#[test]
fn our_hardware_blocking_is_lifted_after_a_call_that_no_reply_has_confirmed() {
    let mut rig = audited();
    rig.isup("core", UNBLOCKED);
    rig.dss1("acme", ACTIVE);
    rig.wait(600.0);
    rig.expect_nothing();
    rig.dss1("acme", "08 02 00 07 4d 08 02 80 90");
    rig.expect_dss1("acme", "08 02 80 07 5a");
    exchange_is_released(&mut rig, "80 90");
    hardware_blocking_is_lifted(&mut rig);
    rig.finish();
}

#[test]
fn a_new_call_from_an_exchange_that_ignores_the_query_takes_the_place_of_the_kept_one() {
    let mut rig = audited();
    rig.isup("core", UNBLOCKED);
    rig.dss1("acme", ACTIVE);
    rig.wait(600.0);
    rig.isup(
        "core",
        "02 00 01 00 20 01 0a 00 02 00 07 03 10 02 97 64 00 24",
    );
    rig.expect_dss1("acme", "08 02 80 07 45 08 02 82 a9");
    rig.expect_dss1("acme", "08 02 80 07 4d ..");
    rig.dss1("acme", "08 02 00 07 5a");
    rig.expect_dss1("acme", "08 02 00 01 05 ..");
}

#[test]
fn a_silent_user_loses_the_call_and_a_silent_exchange_does_not() {
    let mut rig = audited();
    rig.isup("core", UNBLOCKED);
    rig.dss1("acme", ACTIVE);
    rig.wait(600.0);
    rig.expect_nothing();
    assert!(rig.engine.has_calls());

    let mut rig = audited();
    rig.isup("core", UNBLOCKED);
    exchange_has(&mut rig, "04");
    rig.wait(8.0);
    rig.expect_dss1("acme", "08 02 80 07 75");
    user_is_cleared(&mut rig, "82 a9");
    exchange_is_released(&mut rig, "82 a9");
    rig.finish();
}

#[test]
fn a_call_whose_data_link_does_not_return_is_cleared_after_t_confirm() {
    let mut rig = recovering(&config());
    load(&mut rig, &stored());
    rig.bring_up("stp");
    rig.wait(29.0);
    assert!(rig.engine.has_emergency_calls());
    rig.sent.clear();
    rig.wait(1.0);
    let is_release = |it: &crate::testkit::rig::Sent| it.octets.starts_with(&[2, 0, 0x0c]);
    assert!(
        rig.sent[&Queue::Trunk("core".into())]
            .iter()
            .any(is_release)
    );
}

#[test]
fn a_reply_that_decides_nothing_is_followed_by_one_more_query() {
    let mut rig = audited();
    rig.isup("core", UNBLOCKED);
    rig.dss1("acme", ACTIVE);
    exchange_has(&mut rig, "00");
    rig.wait(10.0);
    rig.expect_isup("core", "02 00 2a 01 01 00");
    exchange_has(&mut rig, "00");
    rig.wait(600.0);
    rig.expect_nothing();
}

#[test]
fn a_new_call_on_the_bearer_of_an_unconfirmed_one_takes_its_place() {
    for reference in ["07", "09"] {
        let mut rig = audited();
        rig.isup("core", UNBLOCKED);
        rig.dss1(
            "acme",
            &format!(r#"08 02 00 {reference} 05 04 03 80 90 a3 18 03 a9 83 82 70 04 81 "112" a1"#),
        );
        exchange_is_released(&mut rig, "82 a9");
        rig.expect_isup("core", "02 00 19 01 01 02 01 01");
        rig.expect_isup("core", "02 00 01 ..");
    }
    let mut rig = audited();
    rig.isup("core", UNBLOCKED);
    rig.isup(
        "core",
        "02 00 01 00 20 01 0a 00 02 00 07 03 10 02 97 64 00 24",
    );
    rig.expect_dss1("acme", "08 02 80 07 45 08 02 82 a9");
    rig.expect_dss1("acme", "08 02 80 07 4d ..");
    rig.dss1("acme", "08 02 00 07 5a");
    rig.expect_dss1("acme", "08 02 00 01 05 ..");
}
