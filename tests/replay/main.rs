//! `lineid replay`, as a user runs it.
#![cfg(test)]

mod agreements;
mod captures;
mod comparison;
mod files;
mod formats;
mod gzip;

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

use captures::{RAW_IP, data_chunk, m3ua, octets, packet, pcap};

const RELAY: &str = include_str!("../../config/international-relay.toml");
/// The point codes of that file.
const EXCHANGE: u32 = 1100;
const OURS_AT_HOME: u32 = 1200;
const OURS_ABROAD: u32 = 2 << 11 | 70 << 3 | 1;
const CARRIER: u32 = 4 << 11 | 12 << 3 | 3;
const FROM_HOME: [u32; 2] = [EXCHANGE, OURS_AT_HOME];
const NATIONAL: u8 = 2;
const INTERNATIONAL: u8 = 0;

/// [`captures::RESTRICTED_IAM`] as an international call, with only the indicator of its caller.
const WITHHELD_IAM: &str = "0100 01 00 2101 0a 00 02 0a 08 8410 212055050100 0a 02 0007 00";
/// The restricted number as ISUP codes it.
const SECRET: &str = "0297641032";

/// A directory with `lineid.toml` and `in.pcap`.
struct Bench(TempDir);

impl Bench {
    fn new(config: &str, capture: &[u8]) -> Self {
        let bench = Self(TempDir::new().unwrap());
        fs::write(bench.path("lineid.toml"), config).unwrap();
        fs::write(bench.path("in.pcap"), capture).unwrap();
        bench
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lineid"));
        command.current_dir(self.0.path());
        command.args(["replay", "--config", "lineid.toml"]);
        command.args(arguments.split_whitespace());
        command
    }

    fn run(&self, arguments: &str) -> Output {
        self.command(arguments).output().unwrap()
    }

    #[track_caller]
    fn text(&self, arguments: &str) -> String {
        let output = self.run(&format!("in.pcap {arguments}"));
        assert_eq!(String::from_utf8_lossy(&output.stderr), "");
        assert!(output.status.success());
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    fn report(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.text(&format!("--json {arguments}"))).unwrap()
    }

    fn written(&self) -> Vec<u8> {
        fs::read(self.path("out.pcap")).unwrap()
    }
}

/// A frame for each message: its point codes, its network indicator and its octets.
fn capture_of(messages: &[([u32; 2], u8, &str)]) -> Vec<u8> {
    let frames = (0..).zip(messages).map(|(tsn, (ends, network, isup))| {
        packet(&data_chunk(3, tsn, 3, &m3ua(*ends, *network, isup)))
    });
    pcap(RAW_IP, &frames.collect::<Vec<_>>())
}

fn occurrences(file: &[u8], hex: &str) -> usize {
    let wanted = octets(hex);
    file.windows(wanted.len())
        .filter(|it| *it == wanted)
        .count()
}

/// One field of each row of a list in the report.
fn column<'a>(rows: &'a Value, field: &str) -> Vec<&'a str> {
    let rows = rows.as_array().unwrap().iter();
    rows.map(|row| row[field].as_str().unwrap()).collect()
}

#[track_caller]
fn assert_says(text: &str, phrase: &str) {
    assert!(text.contains(phrase), "{phrase:?} is not in:\n{text}");
}
