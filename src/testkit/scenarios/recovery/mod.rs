//! Answered calls that a new engine takes over from the store.

mod audit;

use std::time::Duration;

use super::ACCESS;
use crate::switch::{AnsweredCall, Clearing, PortNotice, RecoveryNotice, Report};
use crate::testkit::Rig;
use crate::testkit::rig::Queue;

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

#[test]
fn only_the_answered_call_is_kept_with_its_age_and_its_urgency() {
    let [call] = stored()[..] else { panic!() };
    assert_eq!(
        (call.age, call.is_emergency, call.called.reveal()),
        (Duration::from_secs(5), true, "999")
    );
}

#[test]
fn a_stop_waits_for_an_emergency_call_only_until_it_is_answered() {
    let mut rig = recovering(&config());
    load(&mut rig, &[]);
    rig.bring_up("stp");
    rig.bring_up("gateway");
    rig.acknowledge_all();
    rig.engine.drain(true);
    rig.dss1(
        "acme",
        r#"08 02 00 07 05 04 03 80 90 a3 18 03 a9 83 82 70 04 81 "999" a1"#,
    );
    rig.expect_isup("core", "02 00 01 ..");
    rig.act(|engine, now, actions| engine.clear_calls(Clearing::AllButEmergency, now, actions));
    assert!(rig.engine.has_emergency_calls());
    rig.isup("core", "02 00 07 16 14 00");
    assert!(!rig.engine.has_emergency_calls() && !rig.engine.has_calls());
    assert!(matches!(kept(&rig)[..], [call] if call.is_emergency));
}

#[test]
fn a_span_says_nothing_until_it_has_its_calls_and_takes_none_after_that() {
    let mut rig = recovering(&config());
    rig.bring_up("stp");
    rig.bring_up("gateway");
    rig.isup("core", "02 00 0c 02 00 02 80 90");
    // GRS, and CGB for a hardware failure.
    rig.isup("core", "01 00 17 01 01 02");
    rig.isup("core", "01 00 18 01 01 02 02 07");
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
