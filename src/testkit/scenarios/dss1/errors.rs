//! Faulty messages and STATUS (Q.931 5.8), and the services that lineid lacks.

use super::*;

#[test]
fn a_message_with_a_faulty_header_or_the_dummy_reference_is_ignored() {
    let mut ladder = Ladder::e1().call_out_answered();
    for message in [
        "09 02 00 01 5a",
        "08 02 00 01",
        "08 12 00 01 5a",
        "08 03 00 00 01 5a",
        "08 00 62",
    ] {
        ladder = ladder.then(|rig| rig.dss1("acme", message));
    }
    ladder.state_is(10).user_clears().finish();
}

#[test]
fn a_setup_with_a_faulty_mandatory_element_is_refused() {
    for (elements, cause) in [
        ("", "e0 04"),
        ("04 00", "e0 04"),
        ("04 01 80", "e4 04"),
        ("04 09 80 90", "e4 04"),
        // 5.8.7.1: an unknown element that must be understood.
        ("04 03 80 90 a3 0a 01 00", "e0 0a"),
    ] {
        Ladder::e1()
            .user_sends(format!("05 {elements}"))
            .user_gets(format!("5a 08 03 82 {cause}"))
            .finish();
    }
}

#[test]
fn unknown_misplaced_repeated_and_shifted_elements_do_not_stop_a_setup() {
    Ladder::e1()
        .user_sends(format!(
            r#"05 {FAR_PARTY_CALLED} 18 03 a9 83 81 {SPEECH_BEARER} 04 02 88 90 55 01 00 70 02 81 "9" 96 01 01 00"#
        ))
        .exchange_gets(iam_out(TO_FAR_PARTY))
        .user_is_told_channel()
        .user_clears()
        .finish();
}

#[test]
fn another_message_with_a_faulty_mandatory_element_gets_status_and_is_not_acted_on() {
    Ladder::e1()
        .call_in_ringing()
        .user_sends("03")
        .user_gets(status_about(96, 0x1e, 7))
        .user_sends("03 1e 01 81")
        .user_gets(status_about(100, 0x1e, 7))
        .user_sends("07 0a 01 00")
        .user_gets(status_about(96, 0x0a, 7))
        .user_answers()
        .user_clears()
        .finish();
}

#[test]
fn a_faulty_clearing_message_still_clears_and_the_reply_names_the_fault() {
    for (message, reply, cause) in [
        ("45", Some("4d 08 03 82 e0 08"), 31),
        ("45 08 01 80", Some("4d 08 03 82 e4 08"), 31),
        ("45 08 02 80 90 55 01 00", Some("4d 08 03 82 e3 55"), 16),
        ("4d", Some("5a 08 03 82 e0 08"), 31),
        ("4d 08 02 80 90 55 01 00", Some("5a 08 03 82 e3 55"), 16),
        ("5a", None, 111),
    ] {
        let ladder = Ladder::e1().call_out_answered().user_sends(message);
        reply
            .into_iter()
            .fold(ladder, Ladder::user_gets)
            .user_sends(RELEASE_COMPLETE)
            .exchange_is_released(At::User, cause)
            .finish();
    }
}

#[test]
fn status_in_the_null_state_is_told_that_there_is_no_call() {
    Ladder::e1()
        .user_sends(status(At::User, 30, 10))
        .user_gets(release_complete(At::Local, 101))
        .finish();
}

#[test]
fn status_clears_a_call_only_if_its_state_is_impossible() {
    Ladder::e1()
        .call_out_answered()
        .user_sends(status(At::User, 99, 10))
        .user_sends(status(At::User, 99, 4))
        .user_sends("7d 08 02 80 e3")
        .nothing_happens()
        .user_sends(status(At::User, 101, 7))
        .user_gets(disconnect(At::Local, 101))
        .user_sends(disconnect(At::User, 16))
        .user_gets(RELEASE)
        // 5.8.11 b).
        .user_sends(status(At::User, 101, 7))
        .user_sends(RELEASE_COMPLETE)
        // ISUP has no cause 101.
        .exchange_is_released(At::Local, 111)
        .finish();
}

#[test]
fn hold_and_call_rearrangement_are_refused_and_the_call_goes_on() {
    Ladder::e1()
        .call_out_answered()
        .user_sends("24")
        .user_gets("30 08 02 82 c5")
        .user_sends("31")
        .user_gets("37 08 02 82 c5")
        .user_sends("25")
        .user_gets("21 08 02 82 c5")
        .state_is(10)
        .user_clears()
        .user_sends("26")
        .user_gets("22 08 02 82 cf")
        .user_sends("64 1c 01 91")
        .user_gets(release_complete(At::Local, 69))
        .finish();
}
