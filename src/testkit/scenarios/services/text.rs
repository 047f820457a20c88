//! User-to-user information and display text.

use super::*;

const HI: &str = r#"03 04 "Hi""#;

#[test]
fn user_to_user_information_passes_in_the_set_up_and_the_clearing_of_a_call_out() {
    let mut rig = access("");
    rig.call_out(
        &format!("7e {HI}"),
        &format!("08 01 80 {DEFAULT_CALLER} {BEARER} 20 {HI}"),
    );
    rig.exchange_says(&format!("06 16 14 01 20 {HI} 00"));
    rig.caller_gets(&format!("01 7e {HI}"));
    rig.exchange_says(&format!("09 01 20 {HI} 00"));
    rig.caller_gets(&format!("07 4c 02 00 c3 7e {HI}"));
    rig.caller_says(&format!("45 08 02 80 90 7e {HI}"));
    rig.caller_gets("4d");
    rig.exchange_gets(&format!("0c 02 04 02 80 90 20 {HI} 00"));
    rig.caller_says("5a");
    rig.exchange_says("10 00");
    rig.finish();
}

#[test]
fn user_to_user_information_passes_in_the_set_up_and_the_clearing_of_a_call_in() {
    let offered = || {
        let mut rig = access("");
        rig.call_in(
            &format!("{SECRET_CALLER} 20 {HI}"),
            &format!("{CALLER_HIDDEN} {CALLED} 7e {HI}"),
        );
        rig
    };
    let mut rig = offered();
    rig.callee_says(&format!("01 7e {HI}"));
    rig.exchange_gets(&format!("06 16 14 01 20 {HI} 00"));
    rig.callee_says(&format!("07 7e {HI}"));
    rig.callee_gets("0f");
    rig.exchange_gets(&format!("09 01 20 {HI} 00"));
    rig.exchange_says(&format!("0c 02 04 02 80 90 20 {HI} 00"));
    rig.callee_gets(&format!("45 08 02 80 90 7e {HI}"));

    let mut rig = offered();
    rig.callee_says(&format!("5a 08 02 80 91 7e {HI}"));
    rig.exchange_gets(&format!("0c 02 04 02 80 91 20 {HI} 00"));
}

#[test]
fn without_a_request_in_the_set_up_none_passes() {
    let mut rig = answered_call_in("", CALLER, CALLER_SHOWN);
    rig.callee_says(&format!("45 08 02 80 90 7e {HI}"));
    rig.exchange_gets("0c 02 00 02 80 90");
}

#[test]
fn the_caller_hears_when_its_information_is_discarded() {
    let longest = format!("04 {}", "41 ".repeat(128));
    let plain = format!("08 01 80 {DEFAULT_CALLER} {BEARER}");
    for (contents, sent, acm) in [
        (&longest, tlv("20", &longest), "01 2a 01 81 00"),
        (&format!("{longest} 41"), String::new(), "00"),
    ] {
        let mut rig = access("");
        rig.call_out(&tlv("7e", contents), &format!("{plain} {sent}"));
        rig.exchange_says(&format!("06 16 14 {acm}"));
        rig.caller_gets("01");
        rig.caller_gets("7d 08 03 82 ab 7e 14 01 04");
    }
    let mut rig = access("");
    rig.call_in(
        &format!("{CALLER} {}", tlv("20", &format!("{longest} 41"))),
        &format!("{CALLER_SHOWN} {CALLED}"),
    );
    rig.callee_says("01");
    rig.exchange_gets("06 16 14 01 2a 01 81 00");
}

const SALES: &str = r#"05 "Sales""#;

#[test]
fn display_text_is_delivered_only_where_no_number_is_hidden() {
    let (text, shown) = (
        format!("73 {SALES}"),
        format!("28 {SALES} {CALLER_SHOWN} {CALLED}"),
    );
    let overridden = format!(r#"28 {SALES} 6c 0c 21 a3 "1632960001" {CALLED}"#);
    let secret_diverter = "0b 07 03 14 11 43 69 10 32";
    for (keys, parameters, elements) in [
        ("", format!("{CALLER} {text}"), shown.clone()),
        ("", format!("{CALLER} 73 07 28 {SALES}"), shown.clone()),
        ("", format!(r#"{CALLER} 73 07 b1 "Sales" 0a"#), shown),
        (
            "",
            format!("{SECRET_CALLER} {text}"),
            format!("{CALLER_HIDDEN} {CALLED}"),
        ),
        ("", text.clone(), format!("6c 02 00 c3 {CALLED}")),
        ("clip = false", format!("{CALLER} {text}"), CALLED.into()),
        (
            "override = true",
            format!("{SECRET_CALLER} {text}"),
            overridden,
        ),
        (
            "diversion_as = 'elements'",
            format!("{CALLER} {secret_diverter} {text}"),
            format!("{CALLER_SHOWN} {CALLED} 74 03 00 20 80"),
        ),
    ] {
        access(keys).call_in(&parameters, &elements);
    }
    for (indicators, connect) in [
        ("13", format!("28 {SALES} 4c 0c ..")),
        ("17", "4c 02 00 a3".into()),
    ] {
        let mut rig = plain_call_out("");
        rig.exchange_says(&format!(
            "07 16 14 01 21 07 03 {indicators} 11 43 69 10 32 {text} 00"
        ));
        rig.caller_gets(&format!("07 {connect}"));
    }
}

#[test]
fn a_users_display_text_leaves_only_with_a_number_that_may_be_shown() {
    access("").call_out(
        &format!("28 {SALES}"),
        &format!("08 01 80 {DEFAULT_CALLER} {BEARER} 73 {SALES}"),
    );
    let restricted = DEFAULT_CALLER.replace("03 13", "03 17");
    access("clir = 'permanent'").call_out(
        &format!("28 {SALES}"),
        &format!("08 01 80 {restricted} {BEARER}"),
    );
    for (keys, sent) in [
        ("", format!("13 02 97 64 00 00 73 {SALES}")),
        ("colr = 'permanent'", "17 02 97 64 00 00".into()),
    ] {
        let mut rig = access(keys);
        rig.call_in(
            &format!("08 01 80 {CALLER}"),
            &format!("{CALLER_SHOWN} {CALLED}"),
        );
        rig.callee_says(&format!("01 28 {SALES}"));
        rig.exchange_gets("06 16 14 00");
        rig.callee_says(&format!("07 28 {SALES}"));
        rig.exchange_gets(&format!("09 01 21 07 03 {sent} 00"));
    }
}
