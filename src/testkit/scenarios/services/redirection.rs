//! Who has diverted a call.

use super::*;

fn leg_2(id: u8, counter_and_reason: &str, redirecting: &str, original: &str) -> String {
    let original = if original.is_empty() {
        String::new()
    } else {
        tlv("a2", original)
    };
    invoke(
        id,
        15,
        &tlv(
            "30",
            &format!("{counter_and_reason} {} {original}", tlv("a1", redirecting)),
        ),
    )
}

const ONCE_UNCONDITIONALLY: &str = "02 01 01 0a 01 01";

fn allowed(digits: &str) -> String {
    tlv("a0", &public(digits))
}

fn diverted_out(keys: &str, elements: &str, parameters: &str) -> Rig {
    let mut rig = access(keys);
    rig.call_out(
        elements,
        &format!("08 01 80 {DEFAULT_CALLER} {parameters} {BEARER}"),
    );
    rig
}

fn once_by(indicators: &str, last_digits: &str, information: &str) -> String {
    let number = format!("07 03 {indicators} 02 97 64 {last_digits}");
    format!("0b {number} 28 {number} 13 02 {information}")
}

#[test]
fn a_users_diversion_is_read_in_either_form() {
    let sent = once_by("10", "00 10", "03 31");
    diverted_out("", r#"74 0d 21 00 8f "2079460001""#, &sent);
    diverted_out("", r#"74 06 01 00 8f "001""#, &sent);
    diverted_out(
        "",
        &leg_2(1, ONCE_UNCONDITIONALLY, &allowed("2079460001"), ""),
        &sent,
    );
    for (code, reason) in [
        ("81", "1"),
        ("82", "2"),
        ("83", "5"),
        ("8a", "5"),
        ("89", "0"),
    ] {
        let element = format!(r#"74 0d 21 00 {code} "2079460001""#);
        diverted_out(
            "",
            &element,
            &once_by("10", "00 10", &format!("03 {reason}1")),
        );
    }
}

#[test]
fn a_false_or_missing_diverting_number_becomes_the_default() {
    for (given, indicators, information) in [
        (allowed("1134960123"), "10", "03 31"),
        ("82 00".into(), "10", "03 31"),
        ("81 00".into(), "14", "04 31"),
        (tlv("a3", &public("1134960123")), "14", "04 31"),
    ] {
        let element = leg_2(1, ONCE_UNCONDITIONALLY, &given, &allowed("1134960123"));
        diverted_out("", &element, &once_by(indicators, "00 00", information));
    }
    let foreign = "07 03 10 11 43 69 10 32";
    let element = r#"74 0d 21 00 8f "1134960123""#;
    diverted_out(
        "special_arrangement = true",
        element,
        &format!("0b {foreign} 28 {foreign} 13 02 03 31"),
    );
}

#[test]
fn a_diverting_number_is_restricted_by_its_subscription_or_by_either_form() {
    let restricted = once_by("14", "00 24", "04 31");
    let invoked = leg_2(1, ONCE_UNCONDITIONALLY, &allowed("2079460042"), "");
    let director =
        "[access.acme.subscription.director]\nnumbers = ['2079460042']\nclir = 'permanent'";
    diverted_out(director, &invoked, &restricted);
    diverted_out("", &format!("{invoked} 74 03 00 20 8f"), &restricted);
}

#[test]
fn a_second_diversion_keeps_the_original_number_and_its_own_restriction() {
    let original = tlv("a3", &public("1134960123"));
    let element = leg_2(1, "02 01 02 0a 01 03", &allowed("2079460001"), &original);
    diverted_out(
        "",
        &element,
        "0b 07 03 10 02 97 64 00 10 28 07 03 14 11 43 69 10 32 13 02 03 22",
    );
}

#[test]
fn a_user_who_sent_leg_2_gets_leg_3_at_the_answer() {
    for (answer, may_be_shown) in [
        ("01 40 01 00 00", "ff"),
        ("01 40 01 01 00", "00"),
        ("00", "00"),
    ] {
        let element = leg_2(1, ONCE_UNCONDITIONALLY, &allowed("2079460001"), "");
        let mut rig = diverted_out("", &element, &once_by("10", "00 10", "03 31"));
        rig.exchange_says(&format!("07 16 14 {answer}"));
        rig.caller_gets(&format!(
            "07 {} ..",
            invoke(19, 19, &format!("01 01 {may_be_shown}"))
        ));
    }
}

const BY_B: &str = "0b 07 03 10 11 43 69 10 32";
const BY_SECRET_B: &str = "0b 07 03 14 11 43 69 10 32";

#[test]
fn the_called_user_is_told_in_the_forms_that_the_access_takes() {
    let invoked = leg_2(15, ONCE_UNCONDITIONALLY, &allowed("1134960123"), "");
    let element = r#"74 0d 21 00 8f "1134960123""#;
    for (keys, invoked, element) in [
        ("", &*invoked, element),
        ("diversion_as = 'elements'", "", element),
        ("diversion_as = 'facility'", &invoked, ""),
    ] {
        let shown = format!("{invoked} {CALLER_SHOWN} {CALLED} {element}");
        access(keys).call_in(&format!("{CALLER} {BY_B} 13 02 03 31"), &shown);
    }
}

#[test]
fn a_hidden_number_still_tells_of_the_diversion_and_override_shows_it() {
    let overridden = (
        tlv("a3", &public("1134960123")),
        r#"74 0d 21 20 8f "1134960123""#,
    );
    let hidden = ("81 00".to_owned(), "74 03 00 20 8f");
    for (keys, parameters, (number, element)) in [
        ("", format!("{BY_SECRET_B} 13 02 03 31"), hidden.clone()),
        ("", format!("{BY_B} 13 02 04 31"), hidden.clone()),
        (
            "",
            format!("{BY_B} {BY_SECRET_B} 13 02 03 31"),
            hidden.clone(),
        ),
        (
            "override = 'connected'",
            format!("{BY_SECRET_B} 13 02 03 31"),
            hidden,
        ),
        ("override = true", format!("{BY_B} 13 02 04 31"), overridden),
        ("", "13 02 03 31".into(), ("82 00".into(), "74 03 00 40 8f")),
    ] {
        let invoked = leg_2(15, ONCE_UNCONDITIONALLY, &number, "");
        access(keys).call_in(
            &format!("{CALLER} {parameters}"),
            &format!("{invoked} {CALLER_SHOWN} {CALLED} {element}"),
        );
    }
}

#[test]
fn each_number_of_two_diversions_obeys_its_own_indicator() {
    let parameters = format!("{CALLER} {BY_B} 28 07 03 14 02 97 64 90 99 13 02 33 22");
    let invoked = leg_2(15, "02 01 02 0a 01 03", &allowed("1134960123"), "81 00");
    access("").call_in(
        &parameters,
        &format!(r#"{invoked} {CALLER_SHOWN} {CALLED} 74 0d 21 00 82 "1134960123""#),
    );
}

#[test]
fn a_restricted_caller_is_not_given_away_as_the_one_who_diverted() {
    let parameters = format!("{SECRET_CALLER} 0b 07 03 10 61 23 69 00 10 13 02 03 11");
    access("diversion_as = 'elements'").call_in(
        &parameters,
        &format!("{CALLER_HIDDEN} {CALLED} 74 03 00 20 81"),
    );
}

#[test]
fn a_number_of_the_access_keeps_its_restriction_in_a_form_that_screening_refuses() {
    let director =
        "[access.acme.subscription.director]\nnumbers = ['2079460042']\nclir = 'permanent'";
    let config = ACCESS.replace("[network]", "[network]\naccept_prefixed = false");
    let prefixed = tlv("a0", r#"80 0b "02079460042""#);
    let element = leg_2(1, "02 01 02 0a 01 03", &allowed("2079460001"), &prefixed);
    let numbers = "0b 07 03 10 02 97 64 00 10 28 07 03 14 02 97 64 00 24";
    Rig::in_service(&format!("{config}{director}")).call_out(
        &element,
        &format!("08 01 80 {DEFAULT_CALLER} {numbers} 13 02 03 22 {BEARER}"),
    );
}

#[test]
fn a_restriction_of_one_diverting_number_holds_for_its_copy() {
    let (shown, secret) = (allowed("2079460001"), tlv("a3", &public("2079460001")));
    let twice = "02 01 02 0a 01 01";
    for (counted, redirecting, original, information) in [
        (ONCE_UNCONDITIONALLY, &shown, &*secret, "04 31"),
        (ONCE_UNCONDITIONALLY, &shown, "81 00", "04 31"),
        (twice, &shown, &secret, "04 32"),
        (twice, &secret, &shown, "04 32"),
    ] {
        let element = leg_2(1, counted, redirecting, original);
        diverted_out("", &element, &once_by("14", "00 10", information));
    }
}

#[test]
fn the_default_number_of_a_restricted_caller_does_not_leave_as_the_one_who_diverted() {
    let (caller, by) = (
        DEFAULT_CALLER.replace("03 13", "03 17"),
        once_by("14", "00 00", "04 31"),
    );
    access("").call_out(
        "6c 02 00 a0 74 03 00 00 8f",
        &format!("08 01 80 {caller} {by} {BEARER}"),
    );
}

#[test]
fn leg_3_does_not_allow_a_number_that_the_answer_restricts() {
    let element = leg_2(1, ONCE_UNCONDITIONALLY, &allowed("2079460001"), "");
    let mut rig = diverted_out("", &element, &once_by("10", "00 10", "03 31"));
    rig.exchange_says("07 16 14 01 40 01 00 21 07 03 17 61 23 69 00 10 00");
    rig.caller_gets(&format!("07 {} 4c 02 00 a3", invoke(19, 19, "01 01 00")));
}

#[test]
fn no_service_in_its_set_up_keeps_an_emergency_call_from_leaving() {
    let filled = |tag, first: &str, count| tlv(tag, &format!("{first} {}", "41 ".repeat(count)));
    let diversion = leg_2(1, "02 01 09 0a 01 03", "82 00", &allowed("1134960123"));
    let subaddresses = format!("{} {}", filled("6d", "80", 20), filled("71", "80", 20));
    for elements in [
        format!("{diversion} {} {subaddresses}", filled("28", "", 80)),
        format!("{diversion} {subaddresses} {}", filled("7e", "04", 128)),
        format!(
            "74 03 00 00 8f {} {}",
            filled("28", "", 80),
            filled("7e", "04", 128)
        ),
        format!("{} 1c 03 91 a1 7f 74 00 7e 00", invoke(1, 13, "")),
    ] {
        let mut rig = access("special_arrangement = true");
        rig.caller_says(&format!(
            r#"05 04 03 80 90 a3 18 03 a9 83 82 70 04 81 "999" {elements} a1"#
        ));
        rig.exchange_gets("01 ..");
    }
}
