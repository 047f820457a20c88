//! Q.764 2.8.2.2 ends calls with no REL, so the CGB is all that tells the exchange.

use crate::switch::{Blocks, MaintenanceCommand};
use crate::testkit::Rig;
use crate::testkit::scenarios::ACCESS;
use crate::wire::q931::Channel;

fn with_a_call_ended_by_blocking() -> Rig {
    let mut rig = Rig::in_service(ACCESS);
    rig.dss1(
        "acme",
        r#"08 02 00 07 05 04 03 80 90 a3 18 03 a9 83 82 70 0c 81 "01632960001" a1"#,
    );
    rig.isup("core", "02 00 07 16 14 00");
    rig.sent.clear();
    let hardware = Channel(2).into();
    rig.command(
        "acme",
        MaintenanceCommand::Block(Blocks::for_hardware(hardware)),
    );
    rig.expect_isup("core", "02 00 18 01 01 02 01 01");
    rig.expect_dss1("acme", "08 02 80 07 45 ..");
    rig.dss1("acme", "08 02 00 07 4d");
    rig.expect_dss1("acme", "08 02 80 07 5a");
    rig
}

#[test]
fn blocking_that_is_lifted_before_its_acknowledgement_resets_the_circuit() {
    let mut rig = with_a_call_ended_by_blocking();
    rig.command("acme", MaintenanceCommand::Unblock(Channel(2).into()));
    rig.wait(1.0);
    rig.expect_isup("core", "02 00 12");
    rig.isup("core", "02 00 10 00");
    rig.acknowledge_all();
    rig.finish();
}

#[test]
fn blocking_that_was_acknowledged_is_only_lifted() {
    let mut rig = with_a_call_ended_by_blocking();
    rig.isup("core", "02 00 1a 01 01 02 01 01");
    rig.command("acme", MaintenanceCommand::Unblock(Channel(2).into()));
    rig.wait(1.0);
    rig.expect_isup("core", "02 00 19 01 01 02 01 01");
    rig.isup("core", "02 00 1b 01 01 02 01 01");
    rig.finish();
}
