//! An emergency number leaves as it was dialled, and nothing but a lack of circuits refuses it.

use super::*;
use crate::switch::{PortNotice, Report};
use crate::testkit::Rig;

fn congested(keys: &str) -> Ladder {
    line(keys).then(|rig| rig.set_backlog("stp", true))
}

fn draining(keys: &str) -> Ladder {
    line(keys).then(|rig| rig.act(|engine, _, _| engine.drain(false)))
}

fn past_its_rate(keys: &str) -> Ladder {
    line(&format!("max_call_rate = 1; {keys}")).user_can_call()
}

/// Each with the cause that an ordinary call gets.
fn hindered(keys: &str) -> [(Ladder, u8); 3] {
    [
        (congested(keys), 42),
        (past_its_rate(keys), 42),
        (draining(keys), 41),
    ]
}

fn outcomes(rig: &Rig) -> Vec<Result<(), u8>> {
    let outcome = |report: &Report| match report {
        Report::Port(_, PortNotice::Emergency(outcome)) => Some(outcome.map_err(|cause| cause.0)),
        _ => None,
    };
    rig.reports.iter().filter_map(outcome).collect()
}

#[test]
fn no_type_of_number_prefix_or_area_code_changes_it() {
    for (country, number) in [("44", "999"), ("61", "000"), ("370", "011"), ("33", "15")] {
        let keys = format!("network.country_code = '{country}'; area_code = '20'");
        for kind in Type::ALL {
            // No exchange would look for it abroad.
            let sent = Some(kind).filter(|kind| *kind != Type::International);
            let called = sent.unwrap_or(Type::Unknown).address(&format!("{number}F"));
            line(&keys).call_gives(&kind.element(number), &iam_out(&called));
            let withheld = kind.element(&format!("*31#{number}"));
            line(&keys).call_gives(&withheld, &restricted_iam_out(&called));
        }
    }
}

#[test]
fn it_goes_at_its_last_digit_also_behind_a_clir_prefix() {
    let called = Type::Unknown.address("000");
    for (keys, iam) in [
        ("000", iam_out(&called)),
        ("1831000", restricted_iam_out(&called)),
    ] {
        line("network.country_code = '61'; network.withhold_prefixes = ['1831']")
            .user_lifts_handset()
            .user_keys(keys)
            .exchange_gets(iam)
            .then(|rig| assert_eq!(outcomes(rig), [Ok(())]))
            .user_clears()
            .finish();
    }
}

#[test]
fn it_passes_congestion_a_rate_and_a_drain() {
    for (ladder, _) in hindered("") {
        let called = Type::Unknown.address("999F");
        ladder.call_gives(&Type::Unknown.element("999"), &iam_out(&called));
    }
    for (ladder, _) in hindered("") {
        ladder
            .user_lifts_handset()
            .user_keys("112")
            .exchange_gets(iam_out(&Type::Unknown.address("112")))
            .user_clears()
            .finish();
    }
}

#[test]
fn a_call_without_digits_is_judged_once_they_rule_out_an_emergency() {
    for (ladder, cause) in hindered("") {
        ladder
            .user_lifts_handset()
            .user_keys("990")
            .user_is_cleared(At::Local, cause)
            .finish();
    }
}

#[test]
fn a_call_to_the_user_is_judged_the_same_way() {
    let to = |signals| iam(SPEECH, &bcd(2, 0x10, signals), FAR_CALLER);
    for (ladder, _) in hindered("").into_iter().skip(1) {
        ladder
            .exchange_sends(to("99"))
            .exchange_sends(sam("80 09"))
            .user_is_offered(setup_in(CHANNEL, r#"70 04 81 "999" a1"#))
            .exchange_clears()
            .finish();
    }
    for (ladder, cause) in hindered("check_called = false").into_iter().skip(1) {
        ladder
            .exchange_sends(to("99"))
            .exchange_sends(sam("80 00"))
            .exchange_is_released(At::Remote, cause)
            .finish();
    }
}

#[test]
fn a_longer_number_has_priority_in_an_overload_and_nothing_else() {
    let dialled = Type::Subscriber.element("99912345");
    let called = Type::National.address("2099912345F");
    congested("area_code = '20'").call_gives(&dialled, &iam_out(&called));
    draining("")
        .user_sends(setup(&format!("{dialled} a1")))
        .user_gets(release_complete(At::Local, 41))
        .then(|rig| assert_eq!(outcomes(rig), []))
        .finish();
}

#[test]
fn other_urgent_calls_cannot_use_up_its_rate_but_it_can_by_itself() {
    let mut ladder = line("max_call_rate = 1; priority = true");
    for (number, is_passed) in [
        ("01632960001", [true, true, false]),
        ("999", [true, true, false]),
    ] {
        for is_passed in is_passed {
            ladder = ladder.user_sends(setup(&format!("{} a1", Type::Unknown.element(number))));
            ladder = match is_passed {
                true => (ladder.exchange_gets("01 ..").user_is_told_channel()).user_clears(),
                false => ladder.user_gets(release_complete(At::Local, 42)),
            };
        }
    }
    assert_eq!(outcomes(&ladder.rig), [Ok(()), Ok(()), Err(42)]);
    ladder.finish();
}

#[test]
fn a_bearer_that_is_missing_or_not_supported_does_not_refuse_it() {
    for bearer in ["", "04 02 98 90"] {
        Ladder::e1()
            .user_sends(format!(r#"05 {bearer} {CHANNEL} 70 04 81 "999" a1"#))
            .exchange_gets(iam_out(&Type::Unknown.address("999F")))
            .user_is_told_channel()
            .user_clears()
            .finish();
    }
}
