//! The served user is a number, not a line (Q.951 3.2.2, 4.2.2).

use super::*;

fn director(access_keys: &str, keys: &str) -> Rig {
    access(&format!(
        "{access_keys}\n[access.acme.subscription.director]\nnumbers = ['2079460042']\n{keys}"
    ))
}

#[test]
fn the_screened_number_chooses_clir_and_colp() {
    let keys = "clir = 'permanent'\ncolp = false";
    for (given, parameters) in [
        (r#"6c 05 01 80 "042""#, "0a 07 03 15 02 97 64 00 24"),
        (
            r#"6c 05 01 80 "043""#,
            "08 01 80 0a 07 03 11 02 97 64 00 34",
        ),
    ] {
        director("", keys).call_out(given, &format!("{parameters} {BEARER}"));
    }
}

#[test]
fn a_number_keeps_its_restriction_under_a_special_arrangement() {
    let mut rig = director("special_arrangement = true", "clir = 'permanent'");
    let both = "0a 07 03 17 02 97 64 00 00 c0 08 06 03 14 02 97 64 00 24 39 02 c0 ??";
    rig.call_out(
        r#"6c 0c 21 80 "2079460042""#,
        &format!("08 01 80 {both} {BEARER}"),
    );
}

#[test]
fn the_called_number_chooses_what_is_delivered() {
    let overridden = r#"6c 0c 21 a3 "1632960001""#;
    for (access_keys, keys, shown) in [
        ("", "override = true", overridden),
        ("", "override = 'calling'", overridden),
        ("", "override = 'connected'", CALLER_HIDDEN),
        ("override = true", "override = false", CALLER_HIDDEN),
        ("override = true", "", overridden),
        ("", "clip = false", ""),
    ] {
        director(access_keys, keys).call_in(SECRET_CALLER, &format!("{shown} {CALLED}"));
    }
}

#[test]
fn an_access_that_takes_any_number_waits_until_it_knows_whose_terms_apply() {
    let mut rig = director("override = true\ncheck_called = false", "override = false");
    rig.exchange_says(&format!(
        "01 00 20 01 0a 00 02 08 06 03 10 02 97 64 00 {SECRET_CALLER} 00"
    ));
    rig.expect_nothing();
    rig.exchange_says("02 02 00 02 00 24");
    rig.callee_gets(&format!(
        "05 04 03 80 90 a3 18 03 a9 83 82 {CALLER_HIDDEN} {CALLED} a1"
    ));
}

#[test]
fn the_connected_party_has_its_own_default_arrangement_and_restriction() {
    for (access_keys, given, sent) in [
        ("", r#"4c 05 01 80 "042""#, "21 07 03 15 02 97 64 00 24"),
        (
            "connected_default_number = '2079460007'",
            "",
            "21 07 03 13 02 97 64 00 70",
        ),
        (
            "special_arrangement = 'calling'",
            r#"4c 0c 21 80 "1134960123""#,
            "21 07 03 13 02 97 64 00 00 00",
        ),
        (
            "special_arrangement = 'connected'",
            r#"4c 0c 21 80 "1134960123""#,
            "21 07 03 13 02 97 64 00 00 c0 08 05 03 10 11 43 69 10 32",
        ),
    ] {
        let mut rig = director(access_keys, "colr = 'permanent'");
        rig.call_in(
            &format!("08 01 80 {CALLER}"),
            &format!("{CALLER_SHOWN} {CALLED}"),
        );
        rig.callee_says(&format!("07 {given}"));
        rig.exchange_gets(&format!("07 16 14 01 {sent} .."));
    }
}

#[test]
fn subscriptions_that_overlap_or_reach_beyond_the_access_are_refused() {
    let first =
        "[access.acme.subscription.one]\nnumbers = ['20794600xx']\n[access.acme.subscription.two]";
    for (keys, expected) in [
        (
            "numbers = ['2079460099-2079460100']",
            r#"is also in subscription "one""#,
        ),
        (
            "numbers = ['2079460999-2079461000']",
            "does not belong to the access",
        ),
        ("clir = 'permanent'", "numbers"),
        (
            "numbers = ['2079460100']\nmcid = true",
            "needs a file in which to register",
        ),
        (
            "numbers = ['2079460100']\noverride = 'called'",
            r#"is not true, false, "calling" or "connected""#,
        ),
    ] {
        let faults = crate::config::from_text(&format!("{ACCESS}{first}\n{keys}"), None).map(drop);
        let faults = faults.unwrap_err().to_string();
        assert!(
            faults.contains(expected) && !faults.contains("20794"),
            "{faults}"
        );
    }
}
