//! Gzipped captures, whole and damaged.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};

use super::captures::{RESTRICTED_IAM, every_format};
use super::*;

fn packed(octets: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(octets).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_format_is_read_gzipped_whatever_its_name_and_in_several_members() {
    for (name, plain) in every_format() {
        let (start, end) = plain.split_at(plain.len() / 2);
        let expected = Bench::new(RELAY, &plain).report("");
        for file in [packed(&plain), [packed(start), packed(end)].concat()] {
            assert_eq!(Bench::new(RELAY, &file).report(""), expected, "{name}");
        }
    }
}

#[test]
fn damage_is_named_and_every_frame_before_it_is_read() {
    let calls = |count| capture_of(&vec![(FROM_HOME, NATIONAL, RESTRICTED_IAM); count]);
    let plain = calls(1000);
    // A flush ends a block, so all before it can be unpacked (RFC 1951 3.2.3).
    let cut_at = |length| {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
        encoder.write_all(&plain[..length]).unwrap();
        encoder.flush().unwrap();
        encoder.get_ref().clone()
    };
    let (whole, most) = (packed(&plain), calls(700).len());
    let mut wrong_sum = whole.clone();
    wrong_sum[whole.len() - 8] ^= 1;
    for (file, frames, problem) in [
        (cut_at(most), 700, "is cut short"),
        (cut_at(most + 20), 700, "is cut short"),
        (whole[..whole.len() - 3].to_vec(), 1000, "is cut short"),
        (
            [packed(&plain[..most]), vec![0xff; 20]].concat(),
            700,
            "is damaged",
        ),
        (wrong_sum, 1000, "is damaged"),
    ] {
        let output = Bench::new(RELAY, &file).run("in.pcap --json");
        assert_eq!(output.status.code(), Some(1));
        let expected = format!("cannot be read past frame {frames}: its gzip data {problem}");
        assert_says(&String::from_utf8_lossy(&output.stderr), &expected);
        let report: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(report["messages"]["changed"], frames);
    }
}
