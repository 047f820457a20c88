//! Known deviations of real PBXs and exchanges: the call completes wherever the meaning is clear.

use super::*;
use crate::identity::Party;
use crate::testkit::scenarios::identity::bench::Function::{Deliver, Export, Screen};

#[test]
fn a_new_call_on_the_same_channel_waits_for_the_rlc_of_the_last() {
    for has_completed_release in [true, false] {
        let mut ladder = Ladder::e1()
            .call_out_answered()
            .user_sends(disconnect(At::User, 16))
            .user_gets(RELEASE)
            .exchange_gets(rel(At::User, 16));
        if has_completed_release {
            ladder = ladder.user_sends(RELEASE_COMPLETE);
        }
        ladder
            .call(Reference::User(2))
            .user_sends(setup_out(CHANNEL))
            .after(0.2)
            .exchange_sends(RLC)
            .exchange_gets(iam_out(TO_FAR_PARTY))
            .then(|rig| rig.wait(0.25))
            .user_is_told_channel()
            .user_clears()
            .finish();
    }
}

#[test]
fn a_setup_may_name_its_own_interface_and_end_in_spare_octets() {
    for setup in [setup_out("18 04 e9 80 83 81"), setup_out(CHANNEL) + " 00"] {
        Ladder::e1()
            .user_sends(setup)
            .exchange_gets(iam_out(TO_FAR_PARTY))
            .user_is_told_channel()
            .user_clears()
            .finish();
    }
}

#[test]
fn element_0c_is_taken_for_the_connected_number() {
    Screen.check(
        Party::Connected,
        r#"
        - | 0c 0c 21 80 "2079460123" | 21 07 03 11 02 97 64 10 32 | verified
        - | 0c 0c 21 a0 "2079460123" | 21 07 03 15 02 97 64 10 32 | verified restricted_on_request
        "#,
    );
}

#[test]
fn st_at_the_end_of_a_number_is_no_digit() {
    Deliver.check_both(
        r#"- | NUMBER 08 83 13 61 23 69 00 10 0f | ELEMENT 0c 21 83 "1632960001" | presented"#,
    );
    Export.check_both(
        "- | NUMBER 08 83 13 61 23 69 00 10 0f | NUMBER 08 04 13 44 61 23 69 00 10 | country_code_added",
    );
    Export.check(
        Party::Calling,
        "- | 0b 08 83 10 61 23 69 00 10 0f | 0b 08 04 10 44 61 23 69 00 10 | other_converted",
    );
}

#[test]
fn the_cause_in_a_users_progress_reaches_the_exchange() {
    let progress = "03 08 02 81 91 1e 02 81 88";
    let parameters = "29 01 01 12 02 81 91 03 04 1e 02 81 88 00";
    Ladder::e1()
        .call_in()
        .user_sends(CALL_PROCEEDING)
        .user_sends(progress)
        .exchange_gets(format!("06 12 14 01 {parameters}"))
        .user_sends(progress)
        .exchange_gets(format!("2c 02 01 {parameters}"))
        .exchange_clears()
        .finish();
}

#[test]
fn a_fractional_line_uses_only_its_channels() {
    line("channels = '3-4'")
        .user_dials()
        .user_gets(release_complete(At::Local, 82))
        .exchange_sends(iam_in(""))
        .nothing_happens()
        .user_sends(setup_out(""))
        .circuit(4)
        .exchange_gets(iam_out(TO_FAR_PARTY))
        .after(0.25)
        .user_is_told_channel()
        .user_clears()
        .circuit(3)
        .exchange_can_call()
        .finish();
}
