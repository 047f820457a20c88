//! What release 0.1.0 offered is still offered, and what it stored still opens.
//!
//! `released/` has that release's example configurations, and two files that its binary made.
//! `RECORD_RELEASE=path/to/lineid cargo test --test daemon released` makes those two.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

use crate::calls::{ALLOWED, Network, RESTRICTED};
use crate::peer::{Peer, Side};
use crate::process::{Daemon, binary};
use crate::{CONFIG, eventually, load, octets};

const IAM: &str = "6500 01 00 2001 0a 00 02 0a 08 8410 212055050100 0a 07 0313 0297641032 00";

fn fixture(name: &str) -> PathBuf {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    tests.join("daemon/released").join(name)
}

fn is_recording() -> bool {
    std::env::var_os("RECORD_RELEASE").is_some()
}

/// A line for each command, flag, metric, label and JSON field.
#[derive(Default)]
struct Interface(BTreeSet<String>);

impl Interface {
    fn add_commands(&mut self, command: &str) {
        let mut asking = Command::new(binary());
        let help = asking
            .args(command.split_whitespace())
            .arg("--help")
            .output();
        let help = String::from_utf8(help.unwrap().stdout).unwrap();
        let listed = help.lines().skip_while(|it| *it != "Commands:").skip(1);
        let names = listed.map_while(|line| line.split_whitespace().next());
        for name in names.filter(|name| *name != "help") {
            self.add_commands(&format!("{command} {name}"));
        }
        let lines = help.lines().map(str::trim);
        let flags = lines.flat_map(|line| {
            line.split([' ', ','])
                .take_while(|it| it.is_empty() || it.starts_with('-'))
        });
        let flags = flags.filter(|flag| flag.len() > 1 && *flag != "-h");
        (self.0).extend(flags.map(|flag| format!("lineid{command} {flag}")));
    }

    fn add_metrics(&mut self, response: &str) {
        for line in response.lines() {
            if let Some(family) = line.strip_prefix("# TYPE ") {
                self.0.insert(family.into());
            } else if let Some((name, labels)) =
                line.split_once('{').filter(|_| !line.starts_with('#'))
            {
                let labels = labels.split("\",").filter_map(|it| it.split_once('='));
                (self.0).extend(labels.map(|(label, _)| format!("{name} {{{label}}}")));
            }
        }
    }

    fn add_json(&mut self, name: &str, text: &str) {
        let mut values = serde_json::Deserializer::from_str(text).into_iter();
        self.add_fields(name, &values.next().unwrap().unwrap());
    }

    fn add_fields(&mut self, path: &str, value: &Value) {
        let kind = match value {
            Value::Object(fields) => {
                let add = |(name, it): (&String, _)| self.add_fields(&format!("{path}.{name}"), it);
                return fields.iter().for_each(add);
            }
            Value::Array(items) => {
                (items.iter()).for_each(|it| self.add_fields(&format!("{path}[]"), it));
                " list"
            }
            Value::Null => "",
            Value::Bool(_) => " boolean",
            Value::Number(_) => " number",
            Value::String(_) => " text",
        };
        self.0.insert(format!("{path}{kind}"));
    }

    fn add_tools(&mut self) {
        let tools = Daemon::prepare(&(CONFIG.to_owned() + "agreement.idle.boundary = 'national'"));
        // A capture of MTP3, with an IAM that crosses, one that no trunk takes, and a damaged one.
        let frames = [
            ("2c011900", IAM),
            ("00000000", IAM),
            ("2c011900", "6500 01"),
        ];
        let frames = frames.map(|(label, isup)| {
            let frame = octets(&format!("85 {label} {isup}"));
            let length = u32::try_from(frame.len()).unwrap().to_le_bytes();
            [&[0; 8][..], &length, &length, &frame].concat()
        });
        let header = octets("d4c3b2a1 0200 0400 00000000 00000000 ffff0000 8d000000");
        fs::write(tools.path("in.pcap"), [header, frames.concat()].concat()).unwrap();
        for command in [
            "check",
            "replay in.pcap --output out.pcap",
            "explain --from home --to abroad --calling 02079460123 --connected +12025550100",
        ] {
            let name = command.split(' ').next().unwrap();
            self.add_json(name, &tools.exits(0, &format!("{command} --json")));
        }
        tools.configure("network.country_code = 'none'");
        self.add_json("check", &tools.exits(2, "check --json"));
    }

    fn add_daemon(&mut self) {
        let config = CONFIG.to_owned()
            + "timers.t28 = '1ms'
            link.idle = { protocol = 'm3ua', transport = 'tcp', listen = '127.0.0.1:0' }";
        let daemon = Daemon::start(&config);
        let network = Network::join(&daemon);
        network.call_out("80");
        network.hang_up();
        assert!(network.relay_call(ALLOWED) && !network.relay_call(RESTRICTED));
        // A format error, an RLC that nothing asked for, and a circuit that the far end lacks.
        for message in ["0100 01", "0300 09 00", "0400 2e"] {
            network.home.send(message);
        }
        network.settle();
        daemon.ctl("block access office --channels 8");
        daemon.ctl("query access office --channels 9-10");
        daemon.reload(&config);
        // IUA on a link that is for M3UA.
        Peer::connect(daemon.address_of("idle"), Side::User).send("08");
        let is_counted = |name| daemon.get("/metrics").contains(name);
        let counters = ["lineid_link_errors_total{", "lineid_timer_expiries_total{"];
        eventually("the counts", || {
            counters.into_iter().all(is_counted).then_some(())
        });
        self.add_metrics(&daemon.get("/metrics"));
        self.add_json("status", &daemon.exits(0, "status --json"));
        let records = eventually("the records", || {
            Some(daemon.read("records.jsonl")).filter(|it| it.matches('\n').count() == 3)
        });
        (records.lines()).for_each(|line| self.add_json("record", line));

        let loaded = load::start(CONFIG);
        self.add_json(
            "load",
            &loaded.exits(0, "load --json --in-flight 2 --duration 200ms"),
        );
    }
}

#[test]
fn every_command_flag_metric_and_json_field_is_still_there() {
    let mut interface = Interface::default();
    interface.add_commands("");
    interface.add_tools();
    interface.add_daemon();
    if is_recording() {
        let lines: String = interface.0.iter().flat_map(|line| [line, "\n"]).collect();
        fs::write(fixture("interface.txt"), lines).unwrap();
    }
    let released = fs::read_to_string(fixture("interface.txt")).unwrap();
    let lost: Vec<_> = (released.lines().filter(|it| !interface.0.contains(*it))).collect();
    assert_eq!(lost, [""; 0]);
}

#[test]
fn its_example_configurations_still_load() {
    for name in [
        "accesses",
        "international-relay",
        "laptop",
        "national-interconnect",
        "replicas",
    ] {
        let text = fs::read_to_string(fixture(&format!("{name}.toml"))).unwrap();
        Daemon::prepare(&text).exits(0, "check");
    }
}

#[test]
fn its_state_file_still_opens() {
    if is_recording() {
        let daemon = Daemon::start(CONFIG);
        daemon.ctl("block access office --channels 2-3");
        daemon.ctl("block access office --channels 17 --hardware");
        daemon.ctl("block link partner");
        fs::copy(daemon.path("lineid.state"), fixture("blocking.state")).unwrap();
    }
    let mut daemon = Daemon::prepare(CONFIG);
    fs::copy(fixture("blocking.state"), daemon.path("lineid.state")).unwrap();
    daemon.run();
    let blocked = json!({"maintenance": [2, 3], "hardware": [17]});
    assert_eq!(daemon.item("accesses", "office")["blocked"], blocked);
    assert_eq!(daemon.item("links", "partner")["blocked"], true);
}
