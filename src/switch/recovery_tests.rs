//! A broken invariant in one call releases that call only. The defect is a panic in place of one of
//! the things that the access does, and each of those has its turn.

use std::panic;
use std::time::Duration;

use super::Report;
use super::call::{self, Alarm, Attempt, Context, Notice, Ports};
use super::sigtran::Request;
use super::timer::Time;
use crate::identity::{Decision, Party};
use crate::testkit::Rig;
use crate::testkit::scenarios::ACCESS;
use crate::wire::cause::CauseValue;
use crate::wire::iua::Tei;
use crate::wire::q931::{self, Channel};
use crate::wire::{isup, octets};

const VICTIM: Channel = Channel(2);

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
    let breaks = (0..).take_while(|deeds| survives_a_break(script, *deeds));
    assert!(breaks.count() > script.len());
}

/// False if the script ends before the access has done so many things.
fn survives_a_break(script: &[Stimulus], mut deeds_left: u32) -> bool {
    let mut rig = Rig::in_service(ACCESS);
    rig.dss1(
        "acme",
        r#"08 02 00 09 05 04 03 80 90 a3 18 03 a9 83 86 70 0c 81 "01632960002" a1"#,
    );
    rig.isup("core", "06 00 07 16 14 00");
    let is_fault = |report: &Report| {
        matches!(
            report,
            Report::Access(_, Notice::Alarm(Alarm::InternalFault, _))
        )
    };
    let has_broken = script.iter().any(|stimulus| {
        rig.sent.clear();
        stimulate(&mut rig, *stimulus, &mut deeds_left);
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

fn stimulate(rig: &mut Rig, stimulus: Stimulus, deeds_left: &mut u32) {
    if let Wake(seconds) = stimulus {
        rig.now = rig.now + Duration::from_secs(seconds);
    }
    let id = rig.access("acme");
    let work = |access: &mut call::Access, cx: &mut Context<'_>| {
        let ports = &mut Fused {
            ports: cx.ports,
            deeds_left,
        };
        let cx = &mut Context { ports, ..*cx };
        match stimulus {
            Isup(text) => {
                access.receive_isup(VICTIM, &isup::Message::parse(&octets(text)).unwrap(), cx)
            }
            Dss1(text) => access.receive_dss1(
                Tei::POINT_TO_POINT,
                &q931::Message::parse(&octets(text)).unwrap(),
                cx,
            ),
            Wake(_) => access.wake(cx),
        }
        access.settle(cx);
    };
    rig.act(|engine, now, actions| {
        engine.run(now, actions, |output, owners| {
            owners.stimulate(id, output, work)
        })
    });
}

struct Fused<'a> {
    ports: &'a mut dyn Ports,
    deeds_left: &'a mut u32,
}

impl Fused<'_> {
    fn ports(&mut self) -> &mut dyn Ports {
        match self.deeds_left.checked_sub(1) {
            Some(left) => *self.deeds_left = left,
            // Unlike `panic!`, this prints nothing.
            None => panic::resume_unwind(Box::new("a broken invariant")),
        }
        self.ports
    }
}

impl Ports for Fused<'_> {
    fn send_isup(&mut self, message: &isup::Message<'_>) {
        self.ports().send_isup(message);
    }

    fn send_dss1(&mut self, tei: Tei, message: &q931::Message<'_>) {
        self.ports().send_dss1(tei, message);
    }

    fn request(&mut self, tei: Tei, request: Request<'_>) {
        self.ports().request(tei, request);
    }

    fn admit(&mut self, attempt: Attempt) -> Result<(), CauseValue> {
        self.ports().admit(attempt)
    }

    fn book_supervision(&mut self) -> Time {
        self.ports().book_supervision()
    }

    fn decided(&mut self, channel: Channel, party: Party, decision: &Decision) {
        self.ports().decided(channel, party, decision);
    }

    fn notice(&mut self, notice: Notice) {
        self.ports().notice(notice);
    }
}
