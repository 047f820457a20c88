//! One call of each kind from start to end, octet for octet.

use super::{ACCESS, RELAY};
use crate::testkit::Rig;

#[test]
fn a_call_from_the_user_is_screened_answered_and_cleared() {
    let mut rig = Rig::in_service(ACCESS);
    rig.dss1("acme", r#"08 02 00 07 05 04 03 80 90 a3 18 03 a9 83 82 6c 05 01 80 "123" 70 0c 81 "01632960001" a1"#);
    rig.expect_isup(
        "core",
        "02 00 01 00 20 01 0a 00 02 0a 08 83 90 61 23 69 00 10 0f
         08 01 80 0a 07 03 11 02 97 64 10 32 1d 03 80 90 a3 00",
    );
    rig.expect_dss1("acme", "08 02 80 07 02 18 03 a9 83 82");
    rig.isup("core", "02 00 06 16 14 00");
    rig.expect_dss1("acme", "08 02 80 07 01");
    rig.isup("core", "02 00 09 01 21 07 03 13 61 23 69 00 20 00");
    rig.expect_dss1("acme", r#"08 02 80 07 07 4c 0c 21 83 "1632960002""#);
    rig.dss1("acme", "08 02 00 07 0f");
    rig.dss1("acme", "08 02 00 07 45 08 02 80 90");
    rig.expect_dss1("acme", "08 02 80 07 4d");
    rig.expect_isup("core", "02 00 0c 02 00 02 80 90");
    rig.dss1("acme", "08 02 00 07 5a");
    rig.isup("core", "02 00 10 00");
    rig.finish();
}

#[test]
fn a_call_to_the_user_hides_a_restricted_caller_and_returns_the_connected_number() {
    let mut rig = Rig::in_service(ACCESS);
    rig.isup("core", "01 00 01 00 20 01 0a 00 02 09 07 03 10 02 97 64 90 99 08 01 80 0a 07 03 17 61 23 69 00 10 00");
    rig.expect_dss1(
        "acme",
        r#"08 02 00 01 05 04 03 80 90 a3 18 03 a9 83 81 6c 02 00 a3 70 0b a1 "2079460999" a1"#,
    );
    rig.dss1("acme", "08 02 80 01 02");
    rig.dss1("acme", "08 02 80 01 01");
    rig.expect_isup("core", "01 00 06 16 14 00");
    rig.dss1("acme", r#"08 02 80 01 07 4c 0c 21 80 "2079460123""#);
    rig.expect_dss1("acme", "08 02 00 01 0f");
    rig.expect_isup("core", "01 00 09 01 21 07 03 11 02 97 64 10 32 00");
    rig.isup("core", "01 00 0c 02 00 02 80 90");
    rig.expect_isup("core", "01 00 10 00");
    rig.expect_dss1("acme", "08 02 00 01 45 08 02 80 90");
    rig.dss1("acme", "08 02 80 01 4d");
    rig.expect_dss1("acme", "08 02 00 01 5a");
    rig.finish();
}

#[test]
fn a_relayed_call_changes_its_circuit_and_the_form_of_its_numbers() {
    let mut rig = Rig::in_service(RELAY);
    rig.isup("core", "01 00 01 00 20 01 0a 00 02 0a 08 84 10 21 20 55 05 01 00 0a 07 03 13 02 97 64 10 32 a0 01 aa 00");
    rig.expect_isup("abroad", "65 00 01 00 21 01 0a 00 02 0a 08 84 10 21 20 55 05 01 00 0a 08 04 13 44 02 97 64 10 32 a0 01 aa 00");
    rig.isup("abroad", "65 00 09 01 21 08 04 13 44 61 23 69 00 10 00");
    rig.expect_isup("core", "01 00 09 01 21 07 03 13 61 23 69 00 10 00");
    rig.isup("core", "01 00 0c 02 00 02 80 90");
    rig.expect_isup("abroad", "65 00 0c 02 00 02 80 90");
    rig.isup("abroad", "65 00 10 00");
    rig.expect_isup("core", "01 00 10 00");
    rig.finish();
}
