//! Diversion, display text, terms for each number, and remote operations.

use super::*;

fn with_director() -> String {
    let keys = "numbers = '020 7946 0150'\nclir = 'permanent'\noverride = true";
    format!("{ACCESSES}\n[access.head-office.subscription.director]\n{keys}")
}

#[track_caller]
fn assert_shows(message: &Value, line: &str) {
    assert!(
        each(message, "contents").any(|it| it == line),
        "no {line:?} in {message:#}"
    );
}

#[test]
fn a_diverting_user_is_screened_in_each_coding() {
    let call = "--from refuge --redirecting 01632960001 --original-called 01632960002 --diversion-reason no-reply";
    for coding in ["elements", "facility", "both"] {
        for (counter, octets) in [("", "13 02 03 22"), ("--diversions 4", "13 02 03 24")] {
            let config = format!("{ACCESSES}diversion_as = '{coding}'");
            let steps = steps(&config, &format!("{call} {counter}"), &[]);
            assert!(outline(&steps)[0].contains("redirecting_replaced"));
            // Q.763 3.44 with the restricted default number, 3.39 and 3.45.
            assert_sends(
                &steps[0],
                "0b 07 03 14 11 43 69 00 01 28 07 03 10 61 23 69 00 20",
            );
            assert_sends(&steps[0], octets);
        }
    }
}

#[test]
fn a_diverted_call_from_a_trunk_shows_each_number_as_it_comes_and_leaves() {
    let call = "--from exchange --to head-office --redirecting 01632960001 --redirecting-restricted \
                --original-called 01632960002 --diversion-reason busy";
    let step = &steps(ACCESSES, call, &[])[0];
    for line in [
        "redirecting number: 1632960001, national, restricted",
        "original called number: 1632960002, national, allowed",
        "redirection information: reason busy, counter 2",
    ] {
        assert_shows(&step["received"], line);
    }
    assert_shows(
        &step["sent"][0],
        "redirecting number: no digits, restricted; reason busy",
    );
    let offered = step["sent"][0]["contents"].to_string();
    assert!(offered.contains("original called 1632960002") && !offered.contains("960001"));
}

#[test]
fn the_rule_for_a_diverted_to_number_is_shown_once_with_the_callers_terms() {
    for (more, rule, shown, subscription) in [
        (
            "",
            "presented",
            "1632960003, national, allowed",
            json!(null),
        ),
        (
            "--diverted-to-restricted",
            "hidden",
            "no digits, restricted",
            json!(null),
        ),
        (
            "--diverted-to-restricted --calling 0150",
            "overridden",
            "1632960003, national, restricted",
            json!("director"),
        ),
    ] {
        for to in ["exchange", "refuge"] {
            let call = format!("--from head-office --to {to} --diverted-to 01632960003 {more}");
            let steps = steps(&with_director(), &call, &[]);
            let expected = format!("diversion_{rule}, CALL PROCEEDING, NOTIFY, ALERTING");
            assert_eq!(outline(&steps).last(), Some(&expected), "{call}");
            let last = steps.last().unwrap();
            assert_shows(&last["sent"][1], &format!("redirection number: {shown}"));
            assert_eq!(last["decisions"][0]["subscription"], subscription);
        }
    }
}

#[test]
fn each_decision_names_the_subscription_that_its_number_chose() {
    for (call, expected) in [
        (
            "--from head-office --calling 0150 --connected 01632960001",
            json!(["director", "director"]),
        ),
        (
            "--from head-office --calling 0151 --connected 01632960001",
            json!([null, null]),
        ),
        (
            "--from exchange --called 02079460150 --connected 0151",
            json!(["director", null]),
        ),
        (
            "--from exchange --called 02079460151 --connected 0150",
            json!([null, "director"]),
        ),
    ] {
        let steps = steps(&with_director(), call, &[]);
        let decisions = steps.iter().flat_map(|it| each(it, "decisions"));
        let chosen = Value::from_iter(decisions.map(|it| it["subscription"].clone()));
        assert_eq!(chosen, expected, "{call}");
    }
    let text = stdout(run(
        &with_director(),
        "--from head-office --calling 0150",
        &[],
        "",
    ));
    assert!(
        text.contains("Subscription director of head-office, calling party"),
        "{text}"
    );
}

#[test]
fn display_text_passes_with_a_number_that_is_shown() {
    let call = "--from head-office --to refuge --calling-display Ann --connected-display Bob";
    let steps = steps(ACCESSES, call, &[]);
    assert_sends(&steps[1], "28 03 41 6e 6e");
    assert_shows(&steps[0]["sent"][0], "display information: \"Ann\"");
    assert_shows(&steps[2]["received"], "display: \"Bob\"");
    assert!(outline(&steps)[2].contains("display_dropped"));

    let escape = SETUP.replace("6c 05", "28 02 1b 41 6c 05");
    let text = stdout(run(ACCESSES, "--from head-office --hex", &[&escape], ""));
    assert!(text.contains(r#"display: "\x1bA""#), "{text}");
}

#[test]
fn the_components_of_a_pasted_message_and_the_replies_are_named() {
    let to = "a1 0f 0a 01 02 12 0a 31 36 33 32 39 36 30 30 30 33";
    let deflection = format!("a1 1e 02 01 01 02 01 0d 30 16 30 11 {to} 01 01 00");
    for (component, words, reply) in [
        (
            "a1 06 02 01 07 02 01 03",
            "invoke 7, MCIDRequest",
            Some("error for invoke 7: 0, not subscribed"),
        ),
        (
            "a1 06 02 01 08 02 01 63",
            "invoke 8, operation 99, unrecognised operation",
            Some("reject of invoke 8: unrecognised operation"),
        ),
        (
            &deflection,
            "invoke 1, CallDeflection: to 1632960003, national, allowed; own number restricted",
            Some("error for invoke 1: 0, not subscribed"),
        ),
        (
            "a2 03 02 01 05",
            "result of invoke 5",
            Some("reject of invoke 5: unexpected result"),
        ),
        (
            "a1 09 02",
            "badly structured component",
            Some("reject: badly structured component"),
        ),
        (
            "a4 06 02 01 0f 81 01 02",
            "reject of invoke 15: mistyped argument",
            None,
        ),
    ] {
        let length = component.split(' ').count() + 1;
        let facility = format!("08 02 80 01 62 1c {length:02x} 91 {component}");
        for from in ["exchange", "refuge"] {
            let call = format!("--from {from} --to head-office --hex 0802800101 --hex");
            let steps = steps(ACCESSES, &call, &[&facility]);
            let last = steps.last().unwrap();
            assert_eq!(last["received"]["end"]["name"], "head-office");
            assert_shows(&last["received"], &format!("facility: {words}"));
            match reply {
                Some(reply) => assert_shows(&last["sent"][0], &format!("facility: {reply}")),
                None => assert_eq!(last["sent"], json!([])),
            }
        }
    }
}
