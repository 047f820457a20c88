//! The ways in which people write one value.

use super::*;

#[test]
fn every_form_gives_what_the_clean_one_gives() {
    let families: &[(&str, &[&str])] = &[
        (
            "network: country_code",
            &["'44'", "44", "'+44'", "'0044'", "' 44 '"],
        ),
        (
            "access.acme: default_number",
            &[
                "'2079460000'",
                "2079460000",
                "'+44 20 7946 0000'",
                "'020 7946 0000'",
                "'(020) 7946-0000'",
                "'0044 20 7946 0000'",
                "'+44 (0)20 7946 0000'",
                "'+44\u{a0}20.7946.0000'",
            ],
        ),
        (
            "access.acme: numbers",
            &[
                "['20794600xx']",
                "'020 7946 00XX'",
                "'020-7946-00xx'",
                "['2079460000-2079460099']",
                "['+44 20 7946 0000 - +44 20 7946 0099']",
                "['020-7946-0000-020-7946-0099']",
                "['020 7946 0000\u{2013}020 7946 0099']",
                "['02079460000..2079460098', '020-7946-0099']",
            ],
        ),
        (
            "trunk.core: local_point_code",
            &["300", "'300'", "'0-37-4'", "'0.037.4'"],
        ),
        (
            "trunk.core: local_point_code",
            &["16383", "'7-255-7'", "0x3fff"],
        ),
        ("trunk.core: links", &["['stp']", "'stp'", "'STP'"]),
        (
            "access.acme: clir",
            &["'default-restricted'", "'Default_Restricted'"],
        ),
        ("access.acme: clip", &["false", "'FALSE'", "'No'", "0"]),
        (
            "timers: t9",
            &["'2m'", "120", "120.0", "'120'", "'2M'", "'1min 60 s'"],
        ),
        ("link.stp: heartbeat", &["'off'", "'0s'", "0", "false"]),
        (
            "relay.out: cics",
            &["'1-15, 17'", "['17', '1 - 15']", "'1..15,17,'"],
        ),
    ];
    for (key, forms) in families {
        let read = |form| config(&[&format!("{key} = {form}")]);
        for form in &forms[1..] {
            assert!(read(form) == read(&forms[0]), "{key} = {form}");
        }
    }
    assert_eq!(config(&["timers: T7 = 21"]), config(&["timers: t7 = 21"]));
}

#[test]
fn prefixes_are_those_of_the_network() {
    let cases = [
        ("39", "", "00", "06 5555 0100", "0655550100"),
        ("39", "", "00", "+39 06 5555 0100", "0655550100"),
        ("1", "1", "011", "1-202-555-0100", "2025550100"),
        ("7", "8", "810", "+7 812 555 0100", "8125550100"),
    ];
    for (country, national, international, written, expected) in cases {
        let config = config(&[
            &format!("network: country_code = '{country}'"),
            &format!("network: national_prefix = '{national}'"),
            &format!("network: international_prefix = '{international}'"),
            &format!("access.acme: default_number = '{written}'"),
        ]);
        assert_eq!(acme(&config).subscription.default_number.reveal(), expected);
    }
    let either = edited(&[
        "network: national_prefix = '8'",
        "access.acme: default_number = '8081570123'",
    ]);
    assert_one(&faults(&either), "could be the national prefix");
}

#[test]
fn a_wrong_number_is_found_by_position_and_never_shown() {
    for (entry, problem) in [
        ("2079460700-49", "could indicate a range"),
        ("946000-946099", "could indicate a range"),
        ("2079460749-2079460700", "runs backwards"),
        ("2079460700..946", "differ in length"),
        ("20794x0700", "an x that is not at the end"),
        ("2079460700, 2079460701", "not allowed in a number"),
        ("+33 1 99 00 946 0", "not a number of country 44"),
        ("+44 020 7946 0700", "still starts with the national prefix"),
        ("20794607001234", "longer than the 15 digits"),
        ("", "has no digits"),
    ] {
        let edit = format!("access.acme: numbers = ['2079460000', '{entry}']");
        let faults = faults(&edited(&[&edit]));
        assert_one(&faults, "access.acme.numbers: entry 2: ");
        assert_one(&faults, problem);
        assert!(!faults[0].to_string().contains("946"));
    }
    let unclosed = faults(&edited(&["access.acme: numbers = 020 7946 0700"]));
    assert_one(&unclosed, "configuration:33: ");
    assert!(!unclosed[0].to_string().contains("946"));
}

#[test]
fn a_name_is_any_text_and_keeps_its_case() {
    let text = BASE.replace("access.acme", r#"access."Müller & Co. <b>""#);
    let config = from_text(&text, None).unwrap().config;
    assert!(config.accesses.find("Müller & Co. <b>").is_some());
    let faults = faults(&(text + "clir = 'no'"));
    assert_eq!(faults[0].key, r#"access."Müller & Co. <b>".clir"#);
}
