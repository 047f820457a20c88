//! Answered calls that a new engine takes over from the store.

use std::time::Duration;

use super::ACCESS;
use crate::switch::{AnsweredCall, Clearing, Outcome, PortNotice, RecoveryNotice, Report};
use crate::testkit::Rig;
use crate::testkit::rig::Queue;
use crate::wire::ua::Kind;

/// The answered calls that the engine has.
pub fn kept(rig: &Rig) -> Vec<AnsweredCall> {
    let answered = rig.reports.iter().filter_map(|report| match report {
        Report::Port(_, PortNotice::Answered(id)) => rig.engine.answered_call(*id, rig.now),
        _ => None,
    });
    answered.collect()
}

/// Gives these calls to the spans that have asked for theirs, and says which were taken.
pub fn load(rig: &mut Rig, calls: &[AnsweredCall]) -> Vec<bool> {
    let spans = rig.reports.iter().filter_map(|report| match report {
        Report::Recovery(span, RecoveryNotice::Awaits) => Some(*span),
        _ => None,
    });
    let spans = Vec::from_iter(spans);
    let taken = calls
        .iter()
        .map(|call| rig.act(|engine, now, actions| engine.restore(call, now, actions).is_some()));
    let taken = taken.collect();
    rig.act(|engine, now, actions| engine.resume(&spans, now, actions));
    taken
}

pub fn recovering(config: &str) -> Rig {
    let mut rig = Rig::new(config);
    rig.act(crate::switch::Engine::recover);
    rig
}

/// Three channels: the user has called out on 2 with reference 7, and is still dialling on 3.
fn config() -> String {
    format!("{ACCESS}channels = '1-3'\n")
}

fn talk(rig: &mut Rig) {
    rig.dss1(
        "acme",
        r#"08 02 00 07 05 04 03 80 90 a3 18 03 a9 83 82 70 04 81 "999" a1"#,
    );
    rig.isup("core", "02 00 07 16 14 00");
    rig.dss1("acme", "08 02 00 08 05 04 03 80 90 a3 18 03 a9 83 83");
    rig.sent.clear();
}

fn stored() -> Vec<AnsweredCall> {
    let mut rig = Rig::in_service(&config());
    talk(&mut rig);
    rig.wait(5.0);
    kept(&rig)
}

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
fn only_the_answered_call_is_kept_with_its_age_and_its_urgency() {
    let [call] = stored()[..] else { panic!() };
    assert_eq!(
        (call.age, call.is_emergency, call.called.reveal()),
        (Duration::from_secs(5), true, "999")
    );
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
    rig.finish();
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

#[test]
fn a_span_says_nothing_until_it_has_its_calls_and_takes_none_after_that() {
    let mut rig = recovering(&config());
    rig.bring_up("stp");
    rig.bring_up("gateway");
    rig.isup("core", "02 00 0c 02 00 02 80 90");
    rig.dss1("acme", "08 02 00 07 75");
    rig.wait(3.0);
    rig.expect_nothing();
    let call = stored()[0];
    assert_eq!(load(&mut rig, &[call, call]), [true, false]);
    assert_eq!(load(&mut Rig::in_service(&config()), &[call]), [false]);
}

#[test]
fn a_stop_clears_the_call_in_set_up_and_leaves_the_answered_one() {
    let mut rig = recovering(&config());
    load(&mut rig, &[]);
    rig.bring_up("stp");
    rig.bring_up("gateway");
    rig.acknowledge_all();
    talk(&mut rig);
    rig.engine.drain(true);
    rig.act(|engine, now, actions| engine.clear_calls(Clearing::All, now, actions));
    rig.expect_dss1("acme", "08 02 80 08 45 08 02 82 a9");
    rig.dss1("acme", "08 02 00 08 5a");
    rig.expect_nothing();
    assert!(!rig.engine.has_calls() && !rig.engine.has_emergency_calls());
    rig.reports.clear();
    rig.act(crate::switch::Engine::leave);
    rig.cut("gateway");
    rig.wait(60.0);
    let notices = rig.reports.iter().filter_map(|report| match report {
        Report::Port(_, it @ (PortNotice::HandedOver(..) | PortNotice::Ended(_))) => Some(it),
        _ => None,
    });
    assert!(matches!(
        Vec::from_iter(notices)[..],
        [PortNotice::HandedOver(..)]
    ));
    assert!(!rig.sent.contains_key(&Queue::Trunk("core".into())));
}
