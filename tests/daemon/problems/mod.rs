//! What the status says of far ends that are absent, silent or set up otherwise than lineid.

mod circuits;
mod discards;
mod links;
mod traffic;

use std::time::{Duration, Instant, SystemTime};

use serde_json::{Value, json};

use crate::peer::{Peer, Side};
use crate::process::Daemon;
use crate::{PATIENCE, assert_says, eventually};

const ASP_UP_ACK: [u8; 2] = [3, 4];
const ASP_ACTIVE_ACK: [u8; 2] = [4, 3];
const HOME: Side = Side::Exchange(100, 300);

/// One link and one trunk, with these keys.
fn config(link: &str, trunk: &str) -> String {
    format!(
        r#"
        network.country_code = "44"
        http.listen = "127.0.0.1:0"
        control.socket = "lineid.sock"
        link.stp = {{ protocol = "m3ua", transport = "tcp", {link} }}
        trunk.core = {{ links = "stp", {trunk} }}
        "#
    )
}

fn listening(keys: &str) -> Daemon {
    let link = format!("listen = '127.0.0.1:0', {keys}");
    Daemon::start(&config(
        &link,
        "local_point_code = 300, remote_point_code = 100",
    ))
}

fn mute_peer(daemon: &Daemon) -> Peer {
    Peer::ignoring(daemon.address_of("stp"), HOME, |_, _| true)
}

impl Daemon {
    /// `subject` is as in `link stp`.
    fn problems_of(&self, subject: &str) -> Vec<Value> {
        let (kind, name) = subject.split_once(' ').unwrap();
        let mut all = self.status()["problems"].as_array().unwrap().clone();
        all.retain(|it| {
            it["kind"] == kind && it["names"].as_array().unwrap().contains(&json!(name))
        });
        all
    }

    /// Waits for a problem whose reason and advice have these phrases, in the JSON and in the text.
    #[track_caller]
    pub fn await_problem(&self, subject: &str, code: &str, reason: &str, advice: &str) -> Value {
        let began = Instant::now();
        let is_meant =
            |it: &&Value| it["code"] == code && it["reason"].as_str().unwrap().contains(reason);
        let problem = eventually(reason, || {
            let all = self.problems_of(subject);
            assert!(
                began.elapsed() < PATIENCE / 2,
                "no {code}, {reason:?} in {all:#?}"
            );
            all.iter().find(is_meant).cloned()
        });
        assert_says(problem["advice"].as_str().unwrap(), advice);
        assert_says(&self.exits(0, "status"), reason);
        problem
    }

    #[track_caller]
    pub fn await_no_problem(&self, subject: &str) {
        eventually("the end of the problem", || {
            self.problems_of(subject).is_empty().then_some(())
        });
    }
}

fn since(problem: &Value) -> SystemTime {
    humantime::parse_rfc3339(problem["since"].as_str().unwrap()).unwrap()
}

/// The status gives whole seconds, so this waits for the next to begin.
fn next_second() -> SystemTime {
    let whole = SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs();
    let next = SystemTime::UNIX_EPOCH + Duration::from_secs(whole + 1);
    eventually("the next second", || next.elapsed().ok());
    next
}
