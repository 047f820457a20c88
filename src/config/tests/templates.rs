//! Keys that many accesses share.

use super::*;

/// Two accesses that name the template `pri`.
fn with_template(keys: &str) -> String {
    edited(&["access.acme: template = 'pri'"])
        + &access_text("second", 2, 200)
        + &format!("template = 'PRI'\n[template.pri]\n{keys}\n")
}

#[test]
fn an_access_has_the_keys_of_its_template_unless_it_has_its_own() {
    let templated = edited(&[
        "access.acme: template = 'pri'",
        "access.acme: link",
        "access.acme: clip = true",
        "template.pri: link = 'gateway'",
        "template.pri: clip = false",
        "template.pri: clir = 'permanent'",
    ]);
    let loaded = from_text(&templated, None).unwrap();
    assert_eq!(loaded.config, config(&["access.acme: clir = 'permanent'"]));
    assert_eq!(loaded.warnings, []);
}

#[test]
fn a_template_gives_services_and_the_terms_of_a_number() {
    let common = [
        "mcid: file = 'mcid.jsonl'",
        "access.acme: subscription.desk.numbers = '2079460000'",
    ];
    let with_keys_in = |section: &str, more: &[&str]| {
        let keys = [
            "mcid = true",
            "deflection = true",
            "subscription.desk.clir = 'permanent'",
        ];
        let keys = keys.map(|key| format!("{section}: {key}"));
        config(&[&common[..], &keys.each_ref().map(String::as_str), more].concat())
    };
    let templated = with_keys_in("template.pri", &["access.acme: template = 'pri'"]);
    assert_eq!(templated, with_keys_in("access.acme", &[]));
    let terms = acme(&templated).subscription.by_number[0].terms;
    assert!(terms.mcid && terms.deflection.is_some());
    assert!(terms.services.calling.restriction.applies(true));
}

#[test]
fn a_fault_in_a_template_is_reported_once_and_there() {
    for (keys, expected) in [
        (
            "clir = 'never'",
            "template.pri.clir (used by access.acme): ",
        ),
        ("clri = 'off'", "did you mean clir?"),
        (
            "numbers = ['?']",
            "template.pri.numbers (used by access.acme): entry 1",
        ),
        (
            "channels = '1-30'",
            "template.pri.channels (used by access.second): ",
        ),
        ("first_timeslot = 2", "is for a routed access"),
        ("first_cic = 'one'", "template.pri.first_cic: "),
        ("template = 'pri'", "one template cannot name another"),
    ] {
        let text = with_template(keys);
        let faults = faults(&text);
        assert_one(&faults, expected);
        assert_one(
            &faults,
            &format!("configuration:{}: ", text.lines().count()),
        );
    }
    let doubtful = from_text(&with_template("numbers = '20794608xx'"), None).unwrap();
    assert_one(&doubtful.warnings, "does not include the default number");
}

#[test]
fn an_unused_template_is_checked_and_claims_nothing() {
    let spare = |key| edited(&["template.spare: link = 'gateway'", key]);
    let loaded = from_text(&spare("template.spare: interface = 1"), None).unwrap();
    assert_one(&loaded.warnings, "template.spare: is not used");
    assert_one(
        &faults(&spare("template.spare: clri = 'off'")),
        "did you mean clir?",
    );
}

#[test]
fn an_unknown_template_is_the_only_fault_of_its_access() {
    let text = edited(&[
        "access.acme: template = 'prii'",
        "access.acme: link",
        "template.pri: link = 'gateway'",
    ]);
    assert_one(
        &faults(&text),
        r#"no template is named "prii"; did you mean "pri"?"#,
    );
}

#[test]
fn copies_of_a_template_cannot_fill_the_memory() {
    let accesses = (0..300).map(|it| format!("[access.a{it}]\ntemplate = 'pri'\n"));
    let keys = format!("endpoint = '{}'\n", "e".repeat(1 << 20));
    let text = with_template(&keys) + &String::from_iter(accesses);
    assert_one(&faults(&text), "need more than 256 MiB");
}
