//! Each fault and warning says where it is, and a syntax error says what was done wrong.

use super::*;

/// The line of `text` that has `part`.
fn line_of(text: &str, part: &str) -> usize {
    text.lines().position(|it| it.contains(part)).unwrap() + 1
}

#[test]
fn a_fault_has_the_line_of_its_key_its_entry_or_its_section() {
    for (edit, part) in [
        ("access.acme: clri = 'off'", "clri"),
        ("access.acme: clir = 'never'", "never"),
        ("access.acme: default_number", "[access.acme]"),
        ("access.acme: numbers = [\n'2079460000',\n'?',\n]", "'?'"),
        ("link.stp: sctp.streams = 1", "streams"),
        ("link.stp.sctp: streams = 1", "streams"),
        ("timer: t7 = 25", "[timer]"),
        ("trunk.core: routing_context = 99999999999999999999", "9999"),
    ] {
        let text = edited(&[edit]);
        let place = format!("configuration:{}: ", line_of(&text, part));
        assert_one(&faults(&text), &place);
        assert_one(&faults(&text.replace('\n', "\r\n")), &place);
    }
}

#[test]
fn a_warning_has_its_line_in_words_and_in_json() {
    let text = edited(&["timers: t7 = '5s'"]);
    let (warnings, line) = (
        from_text(&text, None).unwrap().warnings,
        line_of(&text, "t7"),
    );
    assert_one(&warnings, &format!("configuration:{line}: timers.t7: "));
    let json = serde_json::to_value(&warnings[0]).unwrap();
    assert_eq!(json["file"], "configuration");
    assert_eq!(json["line"], line);
}

#[test]
fn a_syntax_error_names_the_slip() {
    for (line, expected) in [
        (
            "local_point_code = 4-12-3",
            r#"write local_point_code = "4-12-3""#,
        ),
        (
            "local_point_code = 4.12.3 # ours",
            r#"write local_point_code = "4.12.3""#,
        ),
        ("heartbeat = 5s", "the value of heartbeat needs quotes"),
        (
            "connect = 192.0.2.1:2905",
            "the value of connect needs quotes",
        ),
        ("cics = 1-31", "the value of cics needs quotes"),
        ("links = [stp]", r#"write links = ["...", "..."]"#),
        ("area_code = 020", "the value of area_code needs quotes"),
        ("clir = “off”", "curly quotes"),
        ("clir: off", "not a colon"),
        ("; a remark", "start a comment with #"),
        ("<<<<<<< HEAD", "merge conflict"),
        ("```toml", "is a Markdown code fence"),
        ("~~~", "is a Markdown code fence"),
        ("interface = 2", "give each key and each name once"),
    ] {
        let text = format!("{BASE}{line}\n");
        let faults = faults(&text);
        assert_one(&faults, expected);
        assert_one(
            &faults,
            &format!("configuration:{}: ", text.lines().count()),
        );
    }
    let pasted = format!("Here is the file:\n\n```toml{BASE}```\n");
    assert_one(
        &faults(&pasted),
        "configuration:3: is a Markdown code fence",
    );
}
