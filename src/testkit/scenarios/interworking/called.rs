//! The called number, en bloc and in overlap.

use super::*;
use crate::testkit::Rig;
use crate::testkit::scenarios::ACCESS;

#[test]
fn a_dialled_number_gets_the_nature_of_its_type_or_prefix() {
    for (dialled, called) in [
        (r#"0c 91 "12025550100""#, "04 90 21 20 55 05 01 f0"),
        (r#"0e 81 "0012025550100""#, "04 90 21 20 55 05 01 f0"),
        (r#"0c 81 "01632960001""#, TO_FAR_PARTY),
        (r#"09 c1 "79460999""#, "83 90 02 97 64 90 99 0f"),
        (r#"04 81 "112""#, "02 90 11 f2"),
    ] {
        Ladder::with("area_code = '20'")
            .user_sends(format!("05 {SPEECH_BEARER} {CHANNEL} 70 {dialled} a1"))
            .exchange_gets(iam_out(called))
            .user_is_told_channel()
            .user_clears()
            .finish();
    }
}

#[test]
fn the_iam_waits_until_the_digits_show_which_prefix_they_have() {
    Ladder::e1()
        .user_lifts_handset()
        .user_sends(r#"7b 70 02 81 "0""#)
        .user_sends(r#"7b 2c 01 "0""#)
        .nothing_happens()
        .user_sends(r#"7b 2c 01 "1""#)
        .exchange_gets(iam_out("84 90 01"))
        .user_sends(r#"7b 70 0b 81 "2025550100" a1"#)
        .exchange_gets(sam("80 02 52 55 10 00 0f"))
        .user_gets(CALL_PROCEEDING)
        .user_sends(r#"7b 2c 01 "1""#)
        .user_clears()
        .finish();
}

#[test]
fn a_number_that_is_empty_or_not_digits_is_refused() {
    for called in ["a1", r#"70 03 81 "1x" a1"#, "70 09 81 31"] {
        Ladder::e1()
            .user_sends(format!("05 {SPEECH_BEARER} {called}"))
            .user_gets(release_complete(At::Local, 28))
            .finish();
    }
    Ladder::e1()
        .user_lifts_handset()
        .user_sends(r#"7b 70 03 a1 "16""#)
        .exchange_gets(iam_out("03 90 61"))
        .user_sends(r#"7b 2c 01 "x""#)
        .user_is_cleared(At::Local, 28)
        .exchange_is_released(At::Local, 28)
        .finish();
}

#[test]
fn the_users_number_is_recognised_in_each_form() {
    for called in [
        "04 10 44 02 97 64 90 99",
        "82 10 20 70 49 06 99 09",
        "01 10 97 64 90 99",
    ] {
        Ladder::with("area_code = '20'")
            .exchange_sends(iam(SPEECH, called, FAR_CALLER))
            .user_is_offered_the_call()
            .exchange_clears()
            .finish();
    }
}

#[test]
fn a_number_that_is_not_the_users_or_ends_too_soon_is_refused() {
    for (called, cause) in [("03 10 61", 1), ("04 10 21", 1), ("83 10 02 97 0f", 28)] {
        Ladder::e1()
            .exchange_sends(iam(SPEECH, called, FAR_CALLER))
            .exchange_is_released(At::Remote, cause)
            .finish();
    }
}

#[test]
fn t35_restarts_with_each_sam_and_then_releases() {
    Ladder::e1()
        .exchange_sends(iam(SPEECH, "03 10 02", FAR_CALLER))
        .after(14)
        .exchange_sends(sam("00 97"))
        .after(15)
        .exchange_is_released(At::Remote, 28)
        .finish();
}

#[test]
fn t10_ends_the_wait_for_the_last_digits_of_any_number() {
    Ladder::with("check_called = false\ncalled_digits = 3")
        .exchange_sends(iam(SPEECH, "03 10 11 43 69", FAR_CALLER))
        .after(4)
        .exchange_sends(sam("00 10 32"))
        .after(5)
        .user_is_offered(setup_in(CHANNEL, r#"70 04 81 "123" a1"#))
        .exchange_clears()
        .finish();
}

#[test]
fn a_number_that_starts_a_longer_one_of_the_users_waits_for_t10() {
    let config = ACCESS.replace(r#""2079460xxx""#, r#""2079460999", "2079460999x""#);
    Ladder::on(Rig::in_service(&config))
        .exchange_sends(iam_in(""))
        .after(5)
        .user_is_offered_the_call()
        .exchange_clears()
        .finish();
}

#[test]
fn called_digits_delivers_the_end_of_the_users_number() {
    Ladder::with("called_digits = 4")
        .exchange_sends(iam_in(""))
        .user_is_offered(setup_in(CHANNEL, r#"70 05 81 "0999" a1"#))
        .exchange_clears()
        .finish();
}

#[test]
fn without_the_check_digits_pass_in_overlap_once_the_user_asks_for_them() {
    Ladder::with("check_called = false")
        .exchange_sends(iam(SPEECH, "83 10 11 03", FAR_CALLER))
        .user_is_offered(setup_in(CHANNEL, r#"70 04 a1 "113""#))
        .exchange_sends(sam("80 04"))
        .exchange_sends(sam("00 69"))
        .nothing_happens()
        .user_sends(SETUP_ACKNOWLEDGE)
        .user_gets(r#"7b 70 04 a1 "496""#)
        .exchange_sends(sam("80 10 32 0f"))
        .user_gets(r#"7b 70 05 a1 "0123" a1"#)
        .user_sends(ALERTING)
        .exchange_gets(ACM)
        .user_answers()
        .exchange_clears()
        .finish();
}

#[test]
fn a_multipoint_line_is_offered_any_number_en_bloc() {
    Ladder::with("line = 'bri-multipoint'\ncheck_called = false")
        .exchange_sends(iam(SPEECH, "03 10 11 43 69", FAR_CALLER))
        .nothing_happens()
        .exchange_sends(sam("80 10 32 0f"))
        .user_is_offered(setup_in("18 01 89", r#"70 0b a1 "1134960123" a1"#))
        .exchange_releases(At::User, 16)
        .finish();
}
