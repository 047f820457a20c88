//! The demo and the load generator, run as a user would.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Output, Stdio};

fn lineid(arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_lineid"))
        .args(arguments)
        .output()
        .unwrap()
}

#[test]
fn the_demo_carries_its_calls_over_each_unprivileged_transport() {
    for transport in ["sctp-udp", "tcp"] {
        let output = lineid(&["demo", "--transport", transport]);
        let text = String::from_utf8(output.stdout).unwrap();
        assert!(
            output.status.success(),
            "{text}{}",
            String::from_utf8_lossy(&output.stderr)
        );
        assert_eq!(text.matches("   as expected: ").count(), 7);
        assert!(
            text.contains("calling: +441632960001, network provided; +448081570123, not screened")
        );
        assert!(text.contains("rule withheld_restricted: "));
    }
}

#[test]
fn a_capture_that_cannot_be_written_fails_the_demo() {
    let output = lineid(&["demo", "--pcap", "/nonexistent/demo.pcap"]);
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("/nonexistent/demo.pcap"));
}

/// A daemon that listens on ports of the system's choice, and its configuration with those ports.
struct Gateway {
    process: Child,
    directory: tempfile::TempDir,
}

impl Gateway {
    fn start(change: impl Fn(&str) -> String) -> Self {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("lineid.toml");
        let mut config =
            change(&include_str!("../src/cli/demo/gateway.toml").replace("sctp-udp", "tcp"));
        std::fs::write(&path, &config).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_lineid"));
        let mut process = command
            .arg("run")
            .arg("--config")
            .arg(&path)
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(process.stderr.take().unwrap())
            .lines()
            .map_while(Result::ok);
        for line in lines
            .by_ref()
            .filter(|line| line.contains("listening="))
            .take(3)
        {
            let field = |name| {
                line.split(name)
                    .nth(1)
                    .unwrap()
                    .split(['"', ' '])
                    .next()
                    .unwrap()
            };
            let section = config
                .find(&format!("[link.{}]", field("link=\"")))
                .unwrap();
            let rest = config
                .split_off(section)
                .replacen("127.0.0.1:0", field("listening="), 1);
            config += &rest;
        }
        std::thread::spawn(|| lines.count());
        std::fs::write(&path, config).unwrap();
        Self { process, directory }
    }

    fn load(&self, arguments: &str) -> (Option<i32>, serde_json::Value) {
        let path = self.directory.path().join("lineid.toml");
        let fixed = ["load", "--json", "--config", path.to_str().unwrap()];
        let output = lineid(
            &fixed
                .into_iter()
                .chain(arguments.split(' '))
                .collect::<Vec<_>>(),
        );
        let report = serde_json::from_slice(&output.stdout);
        (
            output.status.code(),
            report.unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr))),
        )
    }
}

impl Drop for Gateway {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

#[test]
fn a_load_completes_each_kind_of_call_and_can_be_run_again() {
    let gateway = Gateway::start(str::to_owned);
    for calls in ["to-user", "from-user", "relay", "all"] {
        let (status, report) =
            gateway.load(&format!("--calls {calls} --in-flight 8 --duration 300ms"));
        assert_eq!(status, Some(0), "{report}");
        assert!(report["completed"].as_u64().unwrap() >= 8, "{report}");
        assert_eq!(report["completed"], report["placed"]);
        assert_eq!(report["completed"], report["caller_shown"]);
    }
}

#[test]
fn a_load_counts_refused_calls_by_their_cause_and_fails() {
    let limit = |config: &str| config.replace("[trunk.home]", "[trunk.home]\nmax_call_rate = 1");
    let (status, report) = Gateway::start(limit).load("--in-flight 8 --duration 300ms");
    assert_eq!(status, Some(1));
    assert!(report["failed"].as_u64().unwrap() > 0);
    assert_eq!(
        report["failures"]["cleared with cause 42"], report["failed"],
        "{report}"
    );
}
