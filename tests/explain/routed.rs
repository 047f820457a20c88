//! Calls that take a route.

use super::*;

/// Where the call went, what routed it, and the cause if it never left.
#[track_caller]
fn routing(config: &str, arguments: &str, more: &[&str]) -> Value {
    let report = report(config, arguments, more);
    let routing = &report["routing"];
    json!([
        report["to"]["name"],
        routing["by"],
        routing["route"],
        routing["cause"]
    ])
}

#[test]
fn a_routed_call_shows_its_route_or_why_it_has_none() {
    let (only_emergency, _) = ROUTED.split_once("[route.out]").unwrap();
    let transit = format!("{ROUTED}[route.leeds]\ncalled = '0113'\nto = 'south'");
    let out = json!(["north", "route", "out", null]);
    let own = json!(["theatre", "own_number", null, null]);
    for (config, arguments, expected) in [
        (ROUTED, "--from library --called 01632960001", &out),
        (ROUTED, "--from library", &out),
        (ROUTED, "--from library --to north", &out),
        (ROUTED, "--from library --called 02079460234", &own),
        (ROUTED, "--from library --called subscriber:79460234", &own),
        (ROUTED, "--from south --to theatre", &own),
        (
            ROUTED,
            "--from library --called 999",
            &json!(["south", "route", "emergency", null]),
        ),
        (
            &transit,
            "--from north --called 01134960001",
            &json!(["south", "route", "leeds", null]),
        ),
        (
            ROUTED,
            "--from north --called 01632960001",
            &json!([null, "none", null, 3]),
        ),
        (
            only_emergency,
            "--from library --called 01632960001 --connected 123",
            &json!([null, "none", null, 1]),
        ),
    ] {
        assert_eq!(&routing(config, arguments, &[]), expected, "{arguments}");
    }
    for (arguments, expected) in [
        (
            "--from library",
            "A call from access library to circuits north.\nIt takes route out, which tries north, south.\n",
        ),
        (
            "--from north",
            "to access library.\nThe called number belongs to that access, so the call needs no route.\n",
        ),
        (
            "--from north --called 01632960001",
            "reaches no destination.\nA route matches the called number, but its `from` does not allow this call: cause 3.\n",
        ),
    ] {
        let text = stdout(run(ROUTED, arguments, &[], ""));
        assert!(text.contains(expected), "{text}");
    }
    assert!(!stdout(run(ACCESSES, "--json --from refuge", &[], "")).contains("routing"));
}

#[test]
fn a_restricted_number_is_hidden_between_two_routed_accesses() {
    let call =
        "--from library --called 02079460234 --calling 123 --calling-restricted --connected 234";
    let [setup, answer] = &steps(ROUTED, call, &[])[..] else {
        panic!("not two steps");
    };
    let sent_to = |step, name| {
        let sent = each(step, "sent").find(|it| it["end"]["name"] == name);
        sent.unwrap()["contents"].to_string()
    };
    let offered = sent_to(setup, "theatre");
    assert!(
        offered.contains("restricted") && !offered.contains("0123"),
        "{offered}"
    );
    assert!(sent_to(answer, "library").contains("2079460234"));
}

#[test]
fn pasted_messages_follow_a_routed_call_to_the_end_that_the_engine_chose() {
    // The IAM has 020 7946 on a CIC of `south`, and the SAM has 0234.
    let iam = "21 00 01 00 20 01 0a 00 02 00 05 03 10 02 97 64";
    let messages = [
        "--hex",
        iam,
        "--hex",
        "21 00 02 02 00 03 00 20 43",
        "--hex",
        "08 02 80 01 01",
    ];
    let own = json!(["theatre", "own_number", null, null]);
    assert_eq!(routing(ROUTED, "--from transit", &messages), own);
    let outline = outline(&steps(ROUTED, "--from transit", &messages));
    assert!(
        outline[0].is_empty() && outline[1].contains("SETUP") && outline[2].contains("ACM"),
        "{outline:?}"
    );
}

#[test]
fn a_routed_call_that_cannot_be_made_says_what_to_give() {
    for (arguments, expected) in [
        (
            "--from transit",
            "one of the trunk's circuit groups in --from: north, south",
        ),
        ("--from north --to south", "give --called in place of --to"),
        (
            "--from nobody",
            "no access, trunk or circuit group is named",
        ),
    ] {
        let output = run(ROUTED, arguments, &[], "");
        let error = String::from_utf8(output.stderr).unwrap();
        assert!(
            output.status.code() == Some(2) && error.contains(expected),
            "{error}"
        );
    }
}
