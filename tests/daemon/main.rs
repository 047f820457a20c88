//! `lineid run`, `status` and `ctl`: the real binary, with far ends on loopback TCP.
#![cfg(test)]

mod blocking;
mod calls;
mod control;
mod dry_run;
mod http;
mod limits;
mod load;
mod media_gateway;
mod overload;
mod peer;
mod problems;
mod process;
mod records;
mod recovery;
mod register;
mod released;
mod reload;
mod routed;
mod search;
mod stop;
mod trace;

use std::thread;
use std::time::{Duration, Instant};

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(30);

/// An E1 on CICs 1 to 31 of `home`, whose CICs 101 to 131 are relayed abroad.
const CONFIG: &str = r#"
network.country_code = "44"
http.listen = "127.0.0.1:0"
control.socket = "lineid.sock"
records.file = "records.jsonl"
link.stp = { protocol = "m3ua", transport = "tcp", listen = "127.0.0.1:0", heartbeat = "off" }
link.partner = { protocol = "m3ua", transport = "tcp", listen = "127.0.0.1:0", heartbeat = "off" }
link.gateway = { protocol = "iua", transport = "tcp", listen = "127.0.0.1:0", heartbeat = "off" }
trunk.home = { links = "stp", local_point_code = 300, remote_point_code = 100 }
trunk.abroad = { links = "partner", local_point_code = 100, remote_point_code = 300, agreement = "overseas" }
agreement.overseas = { boundary = "international" }
relay.transit = { between = ["home", "abroad"], cics = "101-131" }
access.office = { link = "gateway", interface = 1, trunk = "home", first_cic = 1, default_number = "020 7946 0000", numbers = "020 7946 0xxx" }
"#;

/// [`CONFIG`] less the lines that start with any of these.
fn config_without(starts: &[&str]) -> String {
    let is_kept = |line: &&str| !starts.iter().any(|start| line.starts_with(start));
    let lines = CONFIG.lines().filter(is_kept);
    lines.flat_map(|line| [line, "\n"]).collect()
}

#[track_caller]
fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(began.elapsed() < PATIENCE, "waited in vain for {what}");
        thread::sleep(Duration::from_millis(10));
    }
}

#[track_caller]
fn assert_says(text: &str, phrase: &str) {
    assert!(text.contains(phrase), "{phrase:?} is not in:\n{text}");
}

fn contains(octets: &[u8], part: &[u8]) -> bool {
    octets.windows(part.len()).any(|window| window == part)
}

/// Hex, with text between quotes.
fn octets(notation: &str) -> Vec<u8> {
    let parts = notation.split('\'').enumerate();
    parts
        .flat_map(|(place, part)| match place % 2 {
            0 => hex::decode(part.replace(' ', "")).unwrap(),
            _ => part.into(),
        })
        .collect()
}
