//! Prefixes, the `#` key, and numbering plans other than the British one.

use super::*;

#[test]
fn a_clir_prefix_restricts_the_call_and_is_not_sent() {
    let far = Type::Unknown.element("01632960001");
    for elements in [
        format!("{} {far}", keypad("*31#")),
        keypad("*31#01632960001"),
        Type::Unknown.element("*31#01632960001"),
        Type::National.element("*31#1632960001"),
        Type::Unknown.element("14101632960001"),
    ] {
        line("network.withhold_prefixes = ['*31#', '141']")
            .call_gives(&elements, &restricted_iam_out(TO_FAR_PARTY));
    }
    Ladder::e1()
        .user_lifts_handset()
        .user_keys("*31#01")
        .exchange_gets(restricted_iam_out(&Type::National.address("1")))
        .user_clears()
        .finish();
}

#[test]
fn a_clir_prefix_works_by_the_mode_of_the_subscription() {
    for (mode, prefix, is_restricted) in [
        ("default-restricted", "1470", false),
        ("default-restricted", "", true),
        ("permanent", "1470", true),
        ("off", "*31#", false),
        ("default-allowed", "1470*31#", true),
    ] {
        let iam = match is_restricted {
            true => restricted_iam_out(TO_FAR_PARTY),
            false => iam_out(TO_FAR_PARTY),
        };
        line(&format!(
            "network.present_prefixes = '1470'; clir = '{mode}'"
        ))
        .call_gives(&keypad(&format!("{prefix}01632960001")), &iam);
    }
}

#[test]
fn a_prefix_is_understood_under_every_type_unless_a_real_number_starts_like_it() {
    use Type::*;
    for (country, kind, dialled, sent, digits) in [
        ("44", National, "01134960123", National, "1134960123"),
        ("44", Subscriber, "01134960123", National, "1134960123"),
        (
            "44",
            National,
            "0012025550100",
            International,
            "12025550100",
        ),
        (
            "44",
            International,
            "0012025550100",
            International,
            "12025550100",
        ),
        (
            "1",
            Unknown,
            "011442079460123",
            International,
            "442079460123",
        ),
        ("1", National, "12025550100", National, "2025550100"),
        ("7", Unknown, "88125550100", National, "8125550100"),
        ("7", National, "8125550100", National, "8125550100"),
        (
            "7",
            International,
            "81312345678",
            International,
            "81312345678",
        ),
        ("39", National, "0655501234", National, "0655501234"),
    ] {
        line(&format!("network.country_code = '{country}'")).call_gives(
            &kind.element(dialled),
            &iam_out(&sent.address(&format!("{digits}F"))),
        );
    }
}

#[test]
fn the_hash_key_ends_dialling_but_is_part_of_a_service_code() {
    Ladder::e1()
        .user_lifts_handset()
        .user_sends(format!("7b {}", keypad("01134960123")))
        .exchange_gets(iam_out(&Type::National.address("1134960123")))
        .user_keys("#")
        .exchange_gets(sam("80 0f"))
        .user_gets(CALL_PROCEEDING)
        .user_clears()
        .finish();
    for (keys, signals) in [("*21*0123#", "B21B0123CF"), ("#21#", "C21CF")] {
        Ladder::e1().call_gives(&keypad(keys), &iam_out(&Type::Unknown.address(signals)));
    }
}

fn calling(digits: &str) -> String {
    format!(r#"6c {:02x} 81 "{digits}""#, digits.len() + 1)
}

fn iam_from(screening: u8, calling: &str, called: &str) -> String {
    let calling = bcd(3, 0x10 | screening, calling);
    let parameters = format!("08 01 80 0a {:02x} {calling}", calling.len() / 2);
    iam(SPEECH, called, &format!("{parameters} 1d 03 80 90 a3"))
}

#[test]
fn an_italian_number_keeps_its_zero() {
    let keys = "network.country_code = '39'; default_number = '+39 02 5550 1000'; \
                numbers = ['+39 02 5550 10xx']";
    let called = Type::National.address("0655501234F");
    line(keys).call_gives(
        &Type::Unknown.element("0655501234"),
        &iam_from(3, "0255501000", &called),
    );
}

const BERLIN: &str =
    "network.country_code = '49'; default_number = '30231250'; numbers = ['3023125*']";

#[test]
fn a_base_number_has_extensions_of_any_length() {
    for (given, verified) in [("4711", "30231254711"), ("03023125123456", "3023125123456")] {
        let elements = format!(
            "{} {}",
            calling(given),
            Type::National.element("1632960001")
        );
        line(BERLIN).call_gives(&elements, &iam_from(1, verified, TO_FAR_PARTY));
    }
    for (signals, wait) in [("302312512F", None), ("302312512", Some(5))] {
        let sent = line(BERLIN).exchange_sends(iam(SPEECH, &bcd(3, 0x10, signals), FAR_CALLER));
        (wait.into_iter().fold(sent, Ladder::after))
            .user_is_offered(setup_in(CHANNEL, r#"70 0a a1 "302312512" a1"#))
            .exchange_clears()
            .finish();
    }
}

#[test]
fn a_number_that_still_has_its_prefix_is_delivered_with_one() {
    for calling in [bcd(3, 0x13, "01632960001"), bcd(3, 0x13, "1632960001")] {
        let calling = format!("0a {:02x} {calling}", calling.len() / 2);
        let shown = r#"6c 0d 01 83 "01632960001""#;
        line("network.deliver_with_prefix = true")
            .exchange_sends(iam(SPEECH, TO_USER, &calling))
            .user_is_offered(format!(
                "05 {SPEECH_BEARER} {CHANNEL} {shown} {USER_CALLED}"
            ))
            .exchange_clears()
            .finish();
    }
}
