//! The checks of routed calls can fail. Each test does something behind lineid's back.

use std::time::Duration;

use crate::testkit::simulation::ladder::Ladder;
use crate::testkit::simulation::plan::{FaultProfile, Plan};
use crate::testkit::simulation::rng::Rng;
use crate::testkit::simulation::scene::Behaviour;
use crate::testkit::simulation::world::World;
use crate::testkit::simulation::{QUICK_SEEDS, first_failure, untouched};

/// What the checks say once the first endpoint has had this command, during a call or while idle.
fn failure_after(verb: &str, lines: &str, has_call: bool) -> String {
    let mut worlds = QUICK_SEEDS.map(|seed| World::new(seed, untouched, Ladder(None)));
    let is_fit =
        |it: &World| it.plan.has_routed_calls() && it.plan.fault_profile == FaultProfile::Calm;
    let mut world = worlds.find(is_fit).unwrap();
    world.scene.behaviour = Behaviour::Obliging;
    assert!(world.wait(Duration::from_secs(5)).is_ok());
    let (end, block) = (world.plan.ports[0].ends[0], world.plan.ports[1].block);
    if has_call {
        world.call_to(block, end);
        assert!(world.wait(Duration::from_secs(5)).is_ok());
    }
    let command = format!("{verb} 1 {} MGCP 1.0\r\n{lines}", world.plan.endpoint(end));
    let outcome = world.send_to_media_gateway(command.as_bytes());
    let failure = outcome.and_then(|()| world.quiescence()).err();
    failure.expect("no check failed").what
}

#[test]
fn the_checks_catch_a_connection_that_is_left() {
    let what = failure_after("CRCX", "C: 1\r\nL: a:PCMA\r\nM: recvonly\r\n", false);
    assert!(what.starts_with("a connection is left"), "{what}");
}

#[test]
fn the_checks_catch_a_tone_that_is_left() {
    let what = failure_after("RQNT", "X: 1\r\nS: G/rt\r\n", false);
    assert!(what.starts_with("a tone is left"), "{what}");
}

#[test]
fn the_checks_catch_a_call_that_cannot_be_heard() {
    let what = failure_after("DLCX", "", true);
    assert!(what.starts_with("a call cannot be heard"), "{what}");
}

#[test]
fn the_checks_catch_a_command_that_is_not_well_formed() {
    let what = failure_after("DLCX", "I: 1\r\n", false);
    assert!(what.ends_with("C is missing"), "{what}");
}

#[test]
fn the_checks_catch_a_restricted_number_that_reaches_a_routed_user() {
    let what =
        first_failure(|text| text.replace("override = false\nmedia", "override = true\nmedia"));
    assert!(what.starts_with("leaked"), "{what}");
}

#[test]
fn the_quick_seeds_have_routed_calls_and_none_under_each_fault_profile() {
    let plans = Vec::from_iter(QUICK_SEEDS.map(|seed| Plan::new(seed, &mut Rng::new(seed))));
    for profile in [
        FaultProfile::Calm,
        FaultProfile::Lossy,
        FaultProfile::Hostile,
    ] {
        for is_routed in [true, false] {
            let is_such =
                |it: &&Plan| (it.fault_profile, it.has_routed_calls()) == (profile, is_routed);
            assert!(plans.iter().filter(is_such).count() >= 2, "{profile:?}");
        }
    }
}
