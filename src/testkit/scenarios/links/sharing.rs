//! A trunk with several links.

use super::*;

/// The link that each of the 16 values of the SLS takes.
fn ways(rig: &mut Rig) -> String {
    let way = |cic| {
        let link = rig.relays("far", "core", &rlc(cic)).link;
        if link == rig.link("stp") { '1' } else { '2' }
    };
    (16..32).map(way).collect()
}

const SHARED: &str = "1212121212121212";
const FIRST: &str = "1111111111111111";
const SECOND: &str = "2222222222222222";

#[test]
fn load_is_shared_by_sls_and_moves_over_at_once_when_a_link_fails() {
    let mut rig = Rig::in_service(&with_second_link(TRANSIT));
    assert_eq!(ways(&mut rig), SHARED);
    rig.cut("stp");
    assert_eq!(ways(&mut rig), SECOND);
    rig.relays("far", "core", &iam(2));
    rig.cut("second");
    rig.refuses_call("far", 4, 38);
    rig.finish();
}

#[test]
fn a_circuit_changes_back_only_after_a_pause_so_that_nothing_overtakes() {
    let mut rig = Rig::in_service(&with_second_link(TRANSIT));
    rig.say("second", DUNA, &affected(100));
    assert_eq!(ways(&mut rig), FIRST);
    rig.say("second", DAVA, &affected(100));
    assert_eq!(rig.relays("far", "core", &iam(1)).link, rig.link("second"));
    for _ in 0..3 {
        rig.wait(0.9);
        assert_eq!(ways(&mut rig), FIRST);
    }
    rig.wait(1.0);
    assert_eq!(ways(&mut rig), SHARED);
    rig.finish();
}

#[test]
fn a_restricted_route_is_used_only_when_there_is_no_better() {
    let mut rig = Rig::in_service(&with_second_link(TRANSIT));
    assert_eq!(ways(&mut rig), SHARED);
    rig.say("stp", DRST, &affected(100));
    assert_eq!(ways(&mut rig), SHARED);
    rig.wait(1.0);
    assert_eq!(ways(&mut rig), SECOND);
    rig.cut("second");
    assert_eq!(ways(&mut rig), FIRST);
}

#[test]
fn messages_are_taken_from_either_link() {
    let mut rig = Rig::in_service(&with_second_link(TRANSIT));
    for link in ["stp", "second"] {
        rig.say(link, DATA, &from_core(&iam(1)));
        rig.expect_isup("far", &iam(1));
    }
    rig.finish();
}

#[test]
fn what_one_link_holds_goes_first_when_another_returns() {
    let config = with(&with_second_link(TRANSIT), "link.stp", SG);
    let mut rig = Rig::in_service(&config);
    rig.cut("second");
    rig.cut("stp");
    rig.isup("far", &release(2, 16));
    rig.bring_up("second");
    rig.expect_isup("core", &release(2, 16));
    rig.relays("far", "core", &iam(2));
    rig.bring_up("stp");
    rig.finish();
}
