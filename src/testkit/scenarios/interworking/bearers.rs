//! Bearers, what travels in access transport, and the exchange's services that lineid lacks.

use super::*;

#[test]
fn without_service_information_the_medium_gives_the_bearer() {
    for (medium, service, bearer) in [
        ("02", "", "02 88 90"),
        ("03", "", "03 90 90 a3"),
        // 64 kbit/s preferred: the call falls back.
        (
            "06",
            "1d 03 80 90 a3 30 03 91 90 a5 3e 01 00",
            "03 80 90 a3",
        ),
    ] {
        Ladder::e1()
            .exchange_sends(iam(
                &format!("00 20 01 0a {medium}"),
                TO_USER,
                &format!("{FAR_CALLER} {service}"),
            ))
            .user_is_offered(format!(
                "05 04 {bearer} {CHANNEL} {FAR_CALLING_NUMBER} {USER_CALLED}"
            ))
            .exchange_clears()
            .finish();
    }
}

#[test]
fn any_other_bearer_is_refused_in_each_direction() {
    let mut ladder = Ladder::e1();
    // Video, restricted digital, 384 kbit/s, multirate, packet mode and a national coding.
    for bearer in [
        "02 98 90",
        "02 89 90",
        "02 88 93",
        "03 88 98 82",
        "02 88 c0",
        "02 c0 90",
    ] {
        ladder = ladder
            .user_sends(format!("05 04 {bearer} {FAR_PARTY_CALLED}"))
            .user_gets(release_complete(At::Local, 65));
    }
    for (medium, service) in [("07", ""), ("08", "1d 02 88 93"), ("02", "1d 02 98 90")] {
        ladder = ladder
            .exchange_sends(iam(&format!("00 20 01 0a {medium}"), TO_USER, service))
            .exchange_is_released(At::Remote, 65);
    }
    ladder.finish();
}

const SUBADDRESS: &str = "71 03 80 50 31";
const LAYERS: &str = "7c 02 80 90 7d 02 91 81";

#[test]
fn compatibility_subaddress_and_progress_travel_from_the_user() {
    Ladder::e1()
        .user_sends(format!(
            r#"05 {SPEECH_BEARER} {CHANNEL} 1c 01 91 1e 02 81 83 34 01 01 70 0b a1 "1632960001" {SUBADDRESS} {LAYERS} a1"#
        ))
        .exchange_gets(iam(SPEECH, TO_FAR_PARTY, &format!("{OUR_CALLER} 1d 03 80 90 a3 03 11 1e 02 81 83 {SUBADDRESS} {LAYERS}")))
        .user_is_told_channel()
        .exchange_sends(format!("07 16 14 01 03 08 {LAYERS} 00"))
        .user_gets(format!("{CONNECT_UNIDENTIFIED} {LAYERS}"))
        .user_clears()
        .finish();
}

#[test]
fn compatibility_subaddress_and_progress_travel_to_the_user() {
    Ladder::e1()
        .exchange_sends(iam_in(&format!(r#"03 14 1e 02 81 83 28 01 "A" {SUBADDRESS} {LAYERS}"#)))
        .user_is_offered(format!(
            r#"05 {SPEECH_BEARER} {CHANNEL} 1e 02 81 83 {FAR_CALLING_NUMBER} 70 0b a1 "2079460999" {SUBADDRESS} {LAYERS} a1"#
        ))
        .user_sends(format!("{CONNECT} {LAYERS}"))
        .user_gets(CONNECT_ACKNOWLEDGE)
        .exchange_gets(format!("07 16 14 01 03 08 {LAYERS} 00"))
        .exchange_clears()
        .finish();
}

#[test]
fn a_service_that_we_lack_stops_a_call_only_if_the_caller_insists_on_it() {
    let mut ladder = Ladder::e1();
    // A closed user group with outgoing access; user-to-user services that are not essential.
    for request in ["08 01 02 1a 04 00 44 00 01", "2a 01 54"] {
        ladder = ladder
            .exchange_sends(iam_in(request))
            .user_is_offered_the_call()
            .exchange_clears();
    }
    for (request, cause) in [
        ("08 01 03 1a 04 00 44 00 01", 87),
        ("2a 01 06", 69),
        ("2a 01 60", 69),
    ] {
        ladder = ladder
            .exchange_sends(iam_in(request))
            .exchange_is_released(At::Remote, cause);
    }
    ladder.finish();
}

#[test]
fn the_messages_of_services_that_we_lack_leave_the_call_up() {
    Ladder::e1()
        .call_out()
        // FAC and NRM need no answer.
        .exchange_sends("33 00")
        .exchange_sends("32 00")
        .far_party_answers()
        // FAR gets FRJ; USR needs no answer.
        .exchange_sends("1f 02 00")
        .exchange_gets("21 02 02 00 02 82 c5")
        .exchange_sends("2d 02 00 02 00 00")
        .state_is(10)
        .user_clears()
        .finish();
}
