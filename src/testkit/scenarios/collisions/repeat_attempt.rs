//! One group message ends several calls at once, and one of them is tried again (Q.764 2.8.1).

use crate::testkit::Rig;
use crate::testkit::scenarios::ACCESS;

#[test]
fn a_repeat_attempt_avoids_a_circuit_whose_call_the_same_reset_is_ending() {
    let mut rig = Rig::in_service(ACCESS);
    // This number is incomplete, so the call has circuit 4 but not yet the channel.
    rig.isup("core", "04 00 01 00 20 01 0a 00 02 00 04 03 10 02 97");
    rig.dss1(
        "acme",
        r#"08 02 00 07 05 04 03 80 90 a3 70 0c 81 "01632960001" a1"#,
    );
    rig.expect_isup("core", "02 00 01 ..");
    rig.isup("core", "02 00 17 01 01 02");
    rig.expect_isup("core", "02 00 29 01 02 02 00");
    rig.expect_isup("core", "06 00 01 ..");
    rig.isup("core", "06 00 06 16 14 00");
    rig.expect_dss1("acme", "08 02 80 07 02 18 03 a9 83 86");
    rig.expect_dss1("acme", "08 02 80 07 01");
    rig.dss1("acme", "08 02 00 07 5a 08 02 80 90");
    rig.expect_isup("core", "06 00 0c 02 00 02 80 90");
    rig.isup("core", "06 00 10 00");
    rig.finish();
}
