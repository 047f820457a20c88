//! A RESTART names a channel, so it means nothing for a call whose user has not been told one.

use crate::switch::MaintenanceCommand;
use crate::testkit::Rig;
use crate::testkit::scenarios::ACCESS;
use crate::wire::q931::Channel;

/// The call is on channel 2, and waits a moment in case of a dual seizure.
fn with_a_call_that_may_move() -> Rig {
    let mut rig = Rig::in_service(ACCESS);
    rig.dss1(
        "acme",
        r#"08 02 00 07 05 04 03 80 90 a3 70 0c 81 "01632960001" a1"#,
    );
    rig.expect_isup("core", "02 00 01 ..");
    rig.expect_nothing();
    rig
}

#[test]
fn the_users_restart_of_one_channel_refuses_a_call_that_was_not_told_it() {
    let mut rig = with_a_call_that_may_move();
    rig.dss1("acme", "08 02 00 00 46 18 03 a9 83 82 79 01 80");
    rig.expect_dss1("acme", "08 02 80 07 5a 08 02 82 a9");
    rig.expect_dss1("acme", "08 02 80 00 4e 18 03 a9 83 82 79 01 80");
    rig.expect_isup("core", "02 00 0c 02 00 02 82 a9");
    rig.isup("core", "02 00 10 00");
    rig.finish();
}

#[test]
fn the_operators_reset_refuses_a_call_that_was_not_told_its_channel() {
    let mut rig = with_a_call_that_may_move();
    rig.command("acme", MaintenanceCommand::Reset(Channel(2).into()));
    rig.expect_dss1("acme", "08 02 80 07 5a 08 02 82 a9");
    rig.acknowledge_all();
    rig.finish();
}
