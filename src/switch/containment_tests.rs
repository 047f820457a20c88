//! A broken invariant in one call releases that call only. The defect is a panic in place of one of
//! the reports that its legs make, and each of those has its turn.

use std::time::Duration;

use super::{Alarm, PortNotice, Report};
use crate::config::{RelativeCic, SpanId};
use crate::testkit::Rig;
use crate::testkit::scenarios::ACCESS;
use crate::wire::iua::Tei;
use crate::wire::{isup, octets, q931};

const VICTIM: RelativeCic = RelativeCic(1);

#[derive(Clone, Copy)]
enum Stimulus {
    Isup(&'static str),
    Dss1(&'static str),
    /// The next timer runs out after so many seconds.
    Wake(u64),
}
use Stimulus::{Dss1, Isup, Wake};

const SETUP: Stimulus =
    Dss1(r#"08 02 00 07 05 04 03 80 90 a3 18 03 a9 83 82 70 0c 81 "01632960001" a1"#);
const IAM: Stimulus = Isup("02 00 01 00 20 01 0a 00 02 00 07 03 10 02 97 64 90 99");

#[test]
fn a_defect_in_a_call_from_the_user_costs_that_call_only() {
    break_everywhere(&[
        SETUP,
        Isup("02 00 06 16 14 00"),
        Isup("02 00 09 00"),
        Dss1("08 02 00 07 45 08 02 80 90"),
        Isup("02 00 10 00"),
    ]);
}

#[test]
fn a_defect_in_a_call_to_the_user_costs_that_call_only() {
    break_everywhere(&[
        IAM,
        Dss1("08 02 80 01 01"),
        Dss1("08 02 80 01 07"),
        Isup("02 00 0c 02 00 02 80 90"),
        Dss1("08 02 80 01 4d"),
    ]);
}

#[test]
fn a_defect_at_the_expiry_of_a_timer_costs_that_call_only() {
    // T7, T1 and T305; then T303 twice.
    break_everywhere(&[SETUP, Wake(25), Wake(15), Wake(15)]);
    break_everywhere(&[IAM, Wake(4), Wake(4)]);
}

fn break_everywhere(script: &[Stimulus]) {
    let breaks = (0..).take_while(|reports| survives_a_break(script, *reports));
    assert!(breaks.count() > script.len());
}

/// False if the script ends before so many reports are made.
fn survives_a_break(script: &[Stimulus], mut reports_left: u32) -> bool {
    let mut rig = Rig::in_service(ACCESS);
    rig.dss1(
        "acme",
        r#"08 02 00 09 05 04 03 80 90 a3 18 03 a9 83 86 70 0c 81 "01632960002" a1"#,
    );
    rig.isup("core", "06 00 07 16 14 00");
    let is_fault = |report: &Report| {
        matches!(
            report,
            Report::Port(_, PortNotice::Alarm(Alarm::InternalFault, _))
        )
    };
    let has_broken = script.iter().any(|stimulus| {
        rig.sent.clear();
        stimulate(&mut rig, *stimulus, &mut reports_left);
        rig.reports.iter().any(is_fault)
    });
    if !has_broken {
        return false;
    }
    rig.reports.clear();
    // The far ends clear nothing. They only acknowledge a reset and a restart.
    rig.acknowledge_all();
    rig.dss1("acme", "08 02 00 09 45 08 02 80 90");
    rig.expect_dss1("acme", "08 02 80 09 4d");
    rig.expect_isup("core", "06 00 0c 02 00 02 80 90");
    rig.dss1("acme", "08 02 00 09 5a");
    rig.isup("core", "06 00 10 00");
    rig.finish();
    true
}

fn stimulate(rig: &mut Rig, stimulus: Stimulus, reports_left: &mut u32) {
    if let Wake(seconds) = stimulus {
        rig.now = rig.now + Duration::from_secs(seconds);
    }
    let id = rig.access("acme");
    let group = SpanId::Access(id);
    rig.act(|engine, now, actions| {
        engine.network.fault_after = Some(*reports_left);
        engine.run(now, actions, |output, owners| {
            owners
                .calls
                .stimulate(group, output, |control| match stimulus {
                    Isup(text) => {
                        let octets = octets(text);
                        control.receive_isup(
                            group,
                            VICTIM,
                            &isup::Message::parse(&octets).unwrap(),
                        );
                    }
                    Dss1(text) => {
                        let (octets, tei) = (octets(text), Tei::POINT_TO_POINT);
                        control.receive_dss1(id, tei, &q931::Message::parse(&octets).unwrap());
                    }
                    Wake(_) => drop((control.wake_group(group), control.wake_access(id))),
                })
        });
        *reports_left = engine.network.fault_after.take().unwrap_or_default();
    });
}
