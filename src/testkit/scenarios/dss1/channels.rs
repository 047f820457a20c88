//! The choice of B-channel on each kind of line (Q.931 5.1.2, 5.2.3).

use super::*;

#[test]
fn every_channel_of_every_line_carries_a_call_each_way() {
    for (line, last) in [("e1", 31), ("t1", 23), ("bri", 2), ("bri-multipoint", 2)] {
        let tei = if line == "bri-multipoint" { 64 } else { 0 };
        let mut ladder = Ladder::with(&format!("line = '{line}'")).terminal(tei);
        for circuit in (1..=last).filter(|circuit| (line, *circuit) != ("e1", 16)) {
            ladder = ladder.circuit(circuit).user_can_call().call_in();
            let channel = ladder.channel();
            ladder = ladder
                .user_sends(format!("{ALERTING} {channel}"))
                .exchange_gets(ACM)
                .user_answers()
                .exchange_clears();
        }
        ladder.finish();
    }
}

#[test]
fn any_channel_is_answered_with_one_that_we_control_named_exclusively() {
    for (line, any, named) in [
        ("e1", "18 01 a3", "18 03 a9 83 82"),
        ("t1", "", "18 03 a9 83 82"),
        ("bri", "18 01 83", "18 01 8a"),
    ] {
        Ladder::with(&format!("line = '{line}'"))
            .circuit(2)
            .user_sends(format!(r#"05 {SPEECH_BEARER} {any} 70 03 81 "20""#))
            .user_gets(format!("{SETUP_ACKNOWLEDGE} {named}"))
            .exchange_gets(iam_out("02 90 02"))
            .user_clears()
            .finish();
    }
}

#[test]
fn a_busy_channel_is_refused_if_exclusive_and_replaced_if_preferred() {
    basic_rate()
        .call_in_answered()
        .user_cannot_call()
        .user_sends(setup_out("18 01 81"))
        .circuit(2)
        .exchange_gets(iam_out(TO_FAR_PARTY))
        .after(0.25)
        .user_is_told_channel()
        .call(Reference::User(2))
        .user_sends(setup_out("18 01 81"))
        .user_gets(release_complete(At::Local, 34))
        .call(Reference::User(1))
        .user_clears()
        .circuit(1)
        .call(Reference::Network(1))
        .user_clears()
        .finish();
}

#[test]
fn a_channel_that_the_line_does_not_have_is_refused() {
    for (line, channel) in [
        ("e1", "18 03 a9 83 90"),
        ("e1", "18 03 a9 83 80"),
        ("t1", "18 03 a9 83 98"),
        ("bri", "18 01 8c"),
    ] {
        Ladder::with(&format!("line = '{line}'"))
            .user_sends(setup_out(channel))
            .user_gets(release_complete(At::Local, 82))
            .finish();
    }
}

#[test]
fn a_called_user_who_names_another_channel_is_released() {
    Ladder::e1()
        .call_in()
        .user_sends("02 18 03 a9 83 82")
        .user_gets(release(At::Local, 6))
        .user_sends(RELEASE_COMPLETE)
        .exchange_is_released(At::Remote, 44)
        .finish();
}

#[test]
fn the_networks_references_wrap_round_and_pass_over_one_in_use() {
    let mut ladder = basic_rate().call_in_answered().circuit(2);
    for value in (2..=127).chain([2]) {
        ladder = ladder
            .exchange_sends(iam_in(""))
            .call(Reference::Network(value))
            .user_gets(setup_in("18 01 8a", USER_CALLED))
            .exchange_clears();
    }
    ladder
        .circuit(1)
        .call(Reference::Network(1))
        .exchange_clears()
        .finish();
}
