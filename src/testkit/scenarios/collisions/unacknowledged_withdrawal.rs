//! A link that is unblocked while its ASP Inactive or ASP Down is unanswered cannot know its state.

use crate::testkit::Rig;
use crate::testkit::scenarios::RELAY;

fn block(rig: &mut Rig, is_blocked: bool) {
    let link = rig.link("stp");
    rig.act(|engine, now, actions| engine.block_link(link, is_blocked, now, actions));
}

#[test]
fn after_an_unanswered_asp_inactive_it_asks_to_be_active() {
    let mut rig = Rig::in_service(RELAY);
    block(&mut rig, true);
    rig.expect_management("stp", "01 00 04 02 ..");
    block(&mut rig, false);
    rig.wait(2.0);
    rig.expect_management("stp", "01 00 04 01 ..");
    rig.manage("stp", "01 00 04 03 00000008");
    rig.finish();
}

#[test]
fn after_an_unanswered_asp_down_it_goes_down_before_it_comes_up() {
    let mut rig = Rig::in_service(RELAY);
    block(&mut rig, true);
    rig.expect_management("stp", "01 00 04 02 ..");
    rig.manage("stp", "01 00 04 04 00000008");
    rig.expect_management("stp", "01 00 03 02 ..");
    block(&mut rig, false);
    rig.wait(2.0);
    rig.expect_management("stp", "01 00 03 02 ..");
    rig.manage("stp", "01 00 03 05 00000008");
    rig.expect_management("stp", "01 00 03 01 ..");
}
