//! The answer to a split request waits for its slowest part, while newer messages pass it.

use crate::testkit::Rig;
use crate::testkit::scenarios::RELAY;

/// CICs 30 and 31 of `core` lead to 130 and 131 of `abroad`, and 32 and 33 to 201 and 202.
fn with_two_relays() -> Rig {
    let second = "[relay.second]\nbetween = ['core', 'abroad']\ncics = '32-33'\nfirst_cic = 201";
    Rig::in_service(&format!("{RELAY}{second}"))
}

#[test]
fn a_merged_gra_does_not_undo_the_blocking_messages_that_passed_it() {
    let mut rig = with_two_relays();
    rig.isup("core", "1e 00 17 01 01 03");
    rig.expect_isup("abroad", "82 00 17 01 01 01");
    rig.expect_isup("abroad", "c9 00 17 01 01 01");
    rig.isup("abroad", "82 00 29 01 02 01 01");
    rig.isup("abroad", "82 00 14");
    rig.expect_isup("core", "1e 00 14");
    rig.isup("abroad", "82 00 18 00 01 02 01 02");
    rig.expect_isup("core", "1e 00 18 00 01 02 01 02");
    rig.isup("abroad", "c9 00 29 01 02 01 00");
    rig.expect_isup("core", "1e 00 29 01 02 03 02");
    rig.finish();
}

#[test]
fn a_merged_cqr_calls_a_circuit_transient_if_a_message_about_it_has_passed() {
    let mut rig = with_two_relays();
    rig.isup("core", "1e 00 2a 01 01 03");
    rig.expect_isup("abroad", "82 00 2a 01 01 01");
    rig.expect_isup("abroad", "c9 00 2a 01 01 01");
    rig.isup("abroad", "82 00 2b 02 03 01 01 02 0c 0c");
    rig.isup("abroad", "82 00 13");
    rig.expect_isup("core", "1e 00 13");
    rig.isup("abroad", "c9 00 2b 02 03 01 01 02 0c 0c");
    rig.expect_isup("core", "1e 00 2b 02 03 01 03 04 00 0c 0c 0c");
    rig.finish();
}

#[test]
fn a_merged_acknowledgement_leaves_out_what_the_exchange_has_revoked_since() {
    // Each is about CIC 31, whose part has answered, and then about 33, whose part has not.
    for (request, answer, later, status) in [
        ("18", "1a", "14", "05"),
        ("18", "1a", "12", "0f"),
        ("18", "1a", "13", "0f"),
        ("19", "1b", "13", "05"),
        ("19", "1b", "14", "0f"),
    ] {
        let mut rig = with_two_relays();
        rig.isup("core", &format!("1e 00 {request} 00 01 02 03 0f"));
        rig.isup("abroad", &format!("82 00 {answer} 00 01 02 01 03"));
        rig.isup("core", &format!("1f 00 {later}"));
        rig.isup("core", &format!("21 00 {later}"));
        rig.isup("abroad", &format!("c9 00 {answer} 00 01 02 01 03"));
        rig.expect_isup("core", &format!("1e 00 {answer} 00 01 02 03 {status}"));
    }
}

#[test]
fn a_group_message_revokes_only_the_marked_circuits_and_its_own_kind_of_blocking() {
    for (kind, status) in [("01", "0d"), ("00", "0f")] {
        let mut rig = with_two_relays();
        rig.isup("core", "1e 00 19 01 01 02 03 0f");
        rig.isup("abroad", "82 00 1b 01 01 02 01 03");
        rig.isup("core", &format!("1e 00 18 {kind} 01 02 01 02"));
        rig.isup("abroad", "c9 00 1b 01 01 02 01 03");
        rig.expect_isup("core", &format!("1e 00 1b 01 01 02 03 {status}"));
    }
}
