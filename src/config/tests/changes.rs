//! The list of what one configuration changes of another.

use std::fs;

use super::*;
use crate::config::changes;
use crate::config::load::load_with;

fn listed(old: &[&str], new: &[&str]) -> Vec<String> {
    let old = from_text(&edited(old), None).unwrap();
    let new = from_text(&edited(new), Some(&old.config)).unwrap();
    changes(&old, &new)
        .iter()
        .map(|it| it.to_string())
        .collect()
}

#[test]
fn each_key_is_listed_with_both_values() {
    let new = [
        "access.acme: clir = 'permanent'",
        "link.stp: connect = ['192.0.2.11:2905']",
        "link.stp: sctp.streams = 4",
        "relay.out: cics = '1001-1031'",
        "trunk.core: local_point_code = '0-37-4'",
        "trunk.core: remote_point_code = 0x65",
    ];
    let expected = [
        r#"access.acme.clir: not set -> "permanent""#,
        r#"link.stp.connect: "192.0.2.10:2905" -> "192.0.2.11:2905""#,
        r#"link.stp.sctp.streams: not set -> "4""#,
        r#"relay.out.cics: "1-31" -> "1001-1031""#,
        r#"trunk.core.remote_point_code: "100" -> "0x65""#,
    ];
    assert_eq!(listed(&[], &new), expected);
}

#[test]
fn sections_are_added_and_removed() {
    let (old, new) = (
        ["agreement.spare: boundary = 'national'"],
        ["timers: T7 = 20"],
    );
    let expected = [
        "agreement.spare: removed",
        "timers: added",
        r#"timers.t7: not set -> "20""#,
    ];
    assert_eq!(listed(&old, &new), expected);
}

#[test]
fn another_way_to_write_the_same_is_no_change() {
    let new = [
        "access.acme: default_number = '+44 20 7946 0000'",
        "access.acme: clip = true",
        "link.stp: heartbeat = '5000ms'",
        "trunk.core: local_point_code = '0x12c'",
    ];
    assert_eq!(listed(&[], &new), [""; 0]);
}

#[test]
fn a_template_changes_its_accesses() {
    let with = |key| ["access.acme: template = 'pri'", key];
    let found = listed(
        &with("template.pri: clip = true"),
        &with("template.pri: clip = false"),
    );
    assert_eq!(found, [r#"access.acme.clip: "true" -> "false""#]);
}

#[test]
fn no_number_is_shown() {
    for (edit, key) in [
        (
            "access.acme: default_number = '2079460001'",
            "access.acme.default_number",
        ),
        (
            "access.acme: numbers = ['20794600xx']",
            "access.acme.numbers",
        ),
        ("access.acme: area_code = '20'", "access.acme.area_code"),
        (
            "access.acme: interface = '020 7946 0000'",
            "access.acme.interface",
        ),
        (
            "agreement.overseas: home_callers.exempt_calling = '7'",
            "agreement.overseas.home_callers.exempt_calling",
        ),
    ] {
        let hidden = [format!("{key}: changed (the values are not shown)")];
        assert_eq!(listed(&[], &[edit]), hidden);
        assert_eq!(listed(&[edit], &[]), hidden);
    }
    let settings = from_text(BASE, None).unwrap().settings;
    assert!(!format!("{settings:?}").contains("7946"));
}

#[test]
fn a_file_that_has_changed_is_named() {
    let directory = tempfile::tempdir().unwrap();
    let write = |name, text: &str| fs::write(directory.path().join(name), text).unwrap();
    let rows = "name,link,interface,trunk,first_cic,default_number\nbank,gateway,2,core,201,";
    let edits = [
        "agreement.overseas: do_not_originate.file = 'dno.csv'",
        "provisioning: accesses = 'lines.csv'",
    ];
    write("a.toml", &edited(&edits));
    let load = |number: &str, previous| {
        write("dno.csv", number);
        write("lines.csv", &format!("{rows}{number}"));
        load_with(directory.path(), [], previous).unwrap()
    };
    let old = load("02079460100", None);
    assert_eq!(changes(&old, &load("02079460100", Some(&old.config))), []);
    let found = changes(&old, &load("02079460200", Some(&old.config)));
    let expected = [
        "access.bank.default_number: changed (the values are not shown)",
        r#"agreement.overseas.do_not_originate.file: the contents of "dno.csv" changed"#,
        r#"provisioning.accesses: the contents of "lines.csv" changed"#,
    ];
    assert_eq!(
        Vec::from_iter(found.iter().map(|it| it.to_string())),
        expected
    );
}
