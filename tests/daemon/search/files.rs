//! Rotated, gzipped and damaged records, with no daemon.

use std::fs;
use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::json;

use super::{decision, found, record};
use crate::calls::CALLER;
use crate::process::Daemon;
use crate::{CONFIG, assert_says};

fn line(day: u8) -> Vec<u8> {
    format!(
        "{}\n",
        record(day, &[&decision("calling", CALLER, "allowed")])
    )
    .into()
}

fn gzipped(octets: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(octets).unwrap();
    encoder.finish().unwrap()
}

fn days(daemon: &Daemon, search: &str) -> Vec<u64> {
    let calls = found(daemon, search).into_iter();
    calls
        .map(|it| it["from"]["cic"].as_u64().unwrap())
        .collect()
}

#[test]
fn rotated_files_are_searched_from_the_oldest() {
    let daemon = Daemon::prepare(CONFIG);
    let write = |name, octets: Vec<u8>| fs::write(daemon.path(name), octets).unwrap();
    write(
        "records.jsonl.10.gz",
        [1, 2].map(|it| gzipped(&line(it))).concat(),
    );
    write("records.jsonl.2.gz", gzipped(&line(3)));
    write("records.jsonl.1", line(4));
    write("records.jsonl", line(5));
    write("other.jsonl", line(6));
    assert_eq!(days(&daemon, "--number 02079460123"), [1, 2, 3, 4, 5]);
    assert_eq!(
        days(&daemon, "--since 2024-03-02 --until 2024-03-04"),
        [2, 3, 4]
    );
    let during = "--since 2024-03-03T11:02+01:00 --until 2024-03-03T10:02";
    assert_eq!(days(&daemon, during), [3]);
    assert_eq!(
        days(&daemon, "--records other.jsonl records.jsonl.2.gz"),
        [6, 3]
    );
}

#[test]
fn damage_is_reported_without_its_text_and_passed_over() {
    let daemon = Daemon::prepare(CONFIG);
    let changed = |field: &str, value| {
        let mut record = record(9, &[]);
        record[field] = value;
        format!("{record}\n").into_bytes()
    };
    let lines = [
        line(1),
        [&line(9)[..100], b"\n"].concat(),
        changed("cause", json!("1134960777")),
        changed("version", json!(2)),
        changed("ended", json!("yesterday")),
        b"\xff\x00\n".into(),
        [vec![b'['; 3 << 20], b"\n".into()].concat(),
        b"\r\n".into(),
        line(2),
    ];
    fs::write(daemon.path("records.jsonl"), lines.concat()).unwrap();
    assert_eq!(days(&daemon, "--access office"), [1, 2]);
    let text = daemon.exits(0, "calls --access office");
    for number in 1..=9 {
        let is_named = text.contains(&format!("records.jsonl: line {number} is damaged"));
        assert_eq!(is_named, (2..=7).contains(&number), "{number}: {text}");
    }
    assert!(!text.contains("1134960777"));

    let whole = gzipped(&line(3));
    fs::write(daemon.path("records.jsonl.1.gz"), &whole[..whole.len() - 4]).unwrap();
    fs::create_dir(daemon.path("records.jsonl.2")).unwrap();
    let text = daemon.exits(1, "calls --access office");
    assert_says(&text, "records.jsonl.1.gz: cannot be read beyond line");
    assert_says(&text, "records.jsonl.2: it is not a regular file");
    assert_says(&text, "CIC 2 to access office");
}

#[test]
fn no_text_of_a_record_can_steer_a_terminal() {
    let daemon = Daemon::prepare(CONFIG);
    let mut decision = decision("calling", CALLER, "allowed");
    decision["rules"] = json!(["home"]);
    decision["agreement"] = json!("home");
    let mut text = record(1, &[&decision]).to_string();
    for word in "home office unanswered 2079460999 2079460123 deliver national passed".split(' ') {
        text = text.replace(word, r"\u001b[2J\u009b\u202e\r");
    }
    fs::write(daemon.path("records.jsonl"), text).unwrap();
    for command in ["calls --cic 1", "calls --cic 1 --json"] {
        let text = daemon.exits(0, command);
        assert_says(&text, "u{1b}[2J");
        assert!(
            text.bytes().all(|it| matches!(it, b'\n' | b' '..=b'~')),
            "{text:?}"
        );
    }
}
