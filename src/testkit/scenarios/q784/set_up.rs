//! 2.1 to 2.3, 4 and 7: setting up a call, and the request for information.

use super::*;

#[test]
fn case_2_1_1_seizure_by_the_controlling_end() {
    Ladder::e1()
        .circuit(2)
        .user_can_call()
        .circuit(1)
        .exchange_can_call()
        .finish();
}

#[test]
fn case_2_1_2_seizure_by_the_end_that_does_not_control() {
    Ladder::e1()
        .circuit(1)
        .user_can_call()
        .circuit(2)
        .exchange_can_call()
        .finish();
}

#[test]
fn case_2_2_1_en_bloc() {
    Ladder::e1()
        .call_out_answered()
        .exchange_clears()
        .exchange_sends(iam(SPEECH, "83 10 02 97 64 90 99 0f", FAR_CALLER))
        .user_is_offered_the_call()
        .exchange_clears()
        .finish();
}

#[test]
fn case_2_2_2_overlap_with_sam() {
    Ladder::e1()
        .user_lifts_handset()
        .user_sends(r#"7b 70 05 a1 "1632""#)
        .exchange_gets(iam_out("03 90 61 23"))
        .user_sends(r#"7b 70 07 a1 "960001""#)
        .exchange_gets(sam("00 69 00 10"))
        .exchange_sends(ACM)
        .user_gets(CALL_PROCEEDING)
        .user_gets(ALERTING)
        .far_party_answers()
        .user_clears()
        .exchange_sends(iam(SPEECH, "03 10 02 97", FAR_CALLER))
        .exchange_sends(sam("80 64 00"))
        .nothing_happens()
        .exchange_sends(sam("80 99 09"))
        .user_is_offered_the_call()
        .exchange_clears()
        .finish();
}

#[test]
fn case_2_3_1_each_kind_of_acm() {
    for (indicators, told) in [
        ("16 14", Some(ALERTING)),
        ("16 04", Some("01 1e 02 82 82")),
        ("16 01", Some("01 1e 02 82 81")),
        ("12 14", None),
        ("12 04", Some("03 1e 02 82 82")),
        ("12 01", Some("03 1e 02 82 81")),
    ] {
        let ladder = Ladder::e1()
            .call_out()
            .exchange_sends(format!("06 {indicators} 00"));
        told.into_iter()
            .fold(ladder, Ladder::user_gets)
            .far_party_answers()
            .user_clears()
            .finish();
    }
}

#[test]
fn case_2_3_2_acm_cpg_and_anm() {
    Ladder::e1()
        .call_out()
        .exchange_sends(ACM_NO_INDICATION)
        .exchange_sends("2c 02 00")
        .nothing_happens()
        .exchange_sends("2c 03 00")
        .user_gets("03 1e 02 82 88")
        .exchange_sends("2c 01 00")
        .user_gets(ALERTING)
        .exchange_sends("2c 01 00")
        .far_party_answers()
        .user_clears()
        .finish();
}

#[test]
fn case_2_3_3_con_in_each_direction() {
    Ladder::e1()
        .call_out()
        .exchange_sends(CON)
        .user_gets(CONNECT_UNIDENTIFIED)
        .after(3600)
        .user_clears()
        .call_in()
        .user_sends(CONNECT)
        .user_gets(CONNECT_ACKNOWLEDGE)
        .exchange_gets(CON)
        .after(3600)
        .exchange_clears()
        .finish();
}

#[test]
fn case_2_3_4_a_call_that_has_come_by_satellite() {
    Ladder::e1()
        .exchange_sends(iam("11 20 01 0a 00", TO_USER, FAR_CALLER))
        .user_is_offered_the_call()
        .exchange_clears()
        .finish();
}

#[test]
fn case_4_1_the_cause_of_a_failed_set_up_reaches_the_caller() {
    let mut ladder = Ladder::e1();
    for cause in [1, 17, 34, 42] {
        ladder = ladder
            .call_out()
            .exchange_releases(At::Remote, cause)
            .user_is_cleared(At::Remote, cause)
            .call_out_ringing()
            .exchange_releases(At::Remote, cause)
            .user_is_cleared(At::Remote, cause)
            .call_in()
            .user_sends(release_complete(At::User, cause))
            .exchange_is_released(At::User, cause);
    }
    ladder.finish();
}

const DATA: &str = "00 20 01 0a 02";

/// The user calls on any channel, and the IAM goes on circuit 2.
fn call_with_bearer(ladder: Ladder, fixed: &str, bearer: &str) -> Ladder {
    ladder
        .circuit(2)
        .user_sends(format!("05 04 {bearer} {FAR_PARTY_CALLED}"))
        .exchange_gets(iam(
            fixed,
            TO_FAR_PARTY,
            &format!("{OUR_CALLER} 1d {bearer}"),
        ))
}

fn bearer_is_carried_each_way(fixed: &str, bearer: &str) {
    call_with_bearer(Ladder::e1(), fixed, bearer)
        .exchange_sends(ACM)
        .user_is_told_channel()
        .user_gets(ALERTING)
        .far_party_answers()
        .user_clears()
        .exchange_sends(iam(fixed, TO_USER, &format!("{FAR_CALLER} 1d {bearer}")))
        .user_is_offered(format!(
            "05 04 {bearer} 18 03 a9 83 82 {FAR_CALLING_NUMBER} {USER_CALLED}"
        ))
        .exchange_clears()
        .finish();
}

#[test]
fn case_7_1_1_a_64_kbit_call() {
    bearer_is_carried_each_way(DATA, "02 88 90");
    // V.110 at 9.6 kbit/s.
    bearer_is_carried_each_way(DATA, "04 88 90 21 88");
}

#[test]
fn case_7_1_2_a_64_kbit_call_that_fails() {
    for cause in [57, 58, 65] {
        call_with_bearer(Ladder::e1(), DATA, "02 88 90")
            .exchange_releases(At::Transit, cause)
            .user_gets(release_complete(At::Transit, cause))
            .finish();
    }
}

#[test]
fn case_7_1_3_a_64_kbit_call_keeps_its_bearer_after_a_dual_seizure() {
    let iam = iam(DATA, TO_FAR_PARTY, &format!("{OUR_CALLER} 1d 02 88 90"));
    Ladder::e1()
        .user_sends(format!("05 04 02 88 90 18 03 a1 83 81 {FAR_PARTY_CALLED}"))
        .exchange_gets(&iam)
        .exchange_sends(iam_in(""))
        .user_is_offered_the_call()
        .circuit(2)
        .exchange_gets(&iam)
        .circuit(1)
        .exchange_clears()
        .circuit(2)
        .call(Reference::User(1))
        .after(0.25)
        .user_is_told_channel()
        .user_clears()
        .finish();
}

#[test]
fn case_7_2_1_a_3_1_khz_call() {
    bearer_is_carried_each_way("00 20 01 0a 03", "03 90 90 a3");
}

const INR: &str = "03 01 00 00";

fn call_without_caller() -> Ladder {
    Ladder::with_trunk_key("request_calling_number = true")
        .exchange_sends(iam(SPEECH, TO_USER, ""))
        .exchange_gets(INR)
}

#[test]
fn inr_received_is_answered_with_what_it_asks_for() {
    Ladder::e1()
        .call_out()
        .exchange_sends(INR)
        .exchange_gets("04 03 00 01 0a 07 03 13 02 97 64 00 00 00")
        .exchange_sends("03 08 00 00")
        .exchange_gets("04 20 00 01 09 01 0a 00")
        .far_party_answers()
        .user_clears()
        .finish();
}

#[test]
fn inr_sent_holds_the_call_until_the_solicited_inf() {
    call_without_caller()
        .exchange_sends("04 80 00 00")
        .nothing_happens()
        .exchange_sends(format!("04 03 00 01 {FAR_CALLER} 00"))
        .user_is_offered_the_call()
        .exchange_clears()
        .finish();
}

#[test]
fn an_inf_without_the_number_is_not_asked_for_again() {
    call_without_caller()
        .exchange_sends("04 01 00 00")
        .user_is_offered(format!(
            "05 {SPEECH_BEARER} 18 03 a9 83 81 6c 02 00 c3 {USER_CALLED}"
        ))
        .exchange_clears()
        .finish();
}

#[test]
fn t33_releases_a_call_whose_inf_does_not_come() {
    call_without_caller()
        .after(12)
        .exchange_is_released(At::Remote, 102)
        .finish();
}
