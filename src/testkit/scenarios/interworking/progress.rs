//! Progress indicators and in-band information.

use super::*;

#[test]
fn the_called_user_is_told_of_an_origin_outside_the_isdn() {
    for (forward, indicator) in [("08 00", "81"), ("00 01", "81"), ("20 00", "83")] {
        Ladder::e1()
            .exchange_sends(iam(&format!("00 {forward} 0a 00"), TO_USER, FAR_CALLER))
            .user_is_offered(setup_in(
                &format!("{CHANNEL} 1e 02 82 {indicator}"),
                USER_CALLED,
            ))
            .exchange_clears()
            .finish();
    }
}

#[test]
fn an_indicator_that_comes_only_in_access_transport_is_unpacked() {
    Ladder::e1()
        .call_out_ringing()
        .exchange_sends("2c 02 01 03 04 1e 02 81 88 00")
        .user_gets("03 1e 02 81 88")
        .user_clears()
        .finish();
}

#[test]
fn the_caller_is_told_when_the_call_leaves_the_isdn_and_when_it_returns() {
    Ladder::e1()
        .call_out()
        .exchange_sends("06 12 01 01 29 01 01 00")
        .user_gets("03 1e 02 82 88 1e 02 82 81")
        .exchange_sends("2c 01 01 11 02 16 01 00")
        .user_gets(ALERTING)
        .exchange_sends("09 01 11 02 16 14 00")
        .user_gets("07 1e 02 82 84 4c 02 00 c3")
        .user_clears()
        .finish();
}

#[test]
fn an_announcement_of_failure_is_progress_with_its_cause() {
    Ladder::e1()
        .call_out()
        .exchange_sends("06 12 14 01 12 02 84 91 29 01 01 00")
        .user_gets("03 08 02 84 91 1e 02 82 88")
        .user_clears()
        .finish();
}

#[test]
fn the_called_users_tones_are_announced_to_the_exchange() {
    Ladder::e1()
        .call_in()
        .user_sends("02 1e 02 81 88")
        .exchange_gets("06 12 14 01 29 01 01 03 04 1e 02 81 88 00")
        .user_sends("01 1e 02 81 88")
        .exchange_gets("2c 01 01 11 02 16 14 29 01 01 03 04 1e 02 81 88 00")
        .user_sends("07 1e 02 81 82")
        .user_gets(CONNECT_ACKNOWLEDGE)
        .exchange_gets("09 01 03 04 1e 02 81 82 00")
        .user_clears()
        .finish();
}
