//! `lineid load`, and a crash of the daemon under it.

use std::net::UdpSocket;
use std::process::{Child, Stdio};

use serde_json::Value;

use crate::process::Daemon;
use crate::{CONFIG, assert_says, eventually};

const RELAY_ANSWERED: &str =
    r#"lineid_isup_messages_total{direction="sent",trunk="home",type="ANM"}"#;

/// Writes the ports that the system chose into the file, for the load and for the next start.
pub fn start(config: &str) -> Daemon {
    let daemon = Daemon::start(config);
    let pinned = config.lines().map(|line| match line.strip_prefix("link.") {
        Some(rest) => {
            let address = daemon.address_of(rest.split(' ').next().unwrap());
            line.replace("127.0.0.1:0", &address.to_string()) + "\n"
        }
        None => format!("{line}\n"),
    });
    daemon.configure(&pinned.collect::<String>());
    daemon
}

/// [`CONFIG`] with two routed accesses, and a circuit group on each trunk that is hunted in this order.
fn routed(hunt: &str) -> String {
    let sockets = [(); 2].map(|()| UdpSocket::bind("127.0.0.1:0").unwrap());
    let [address, bind] = sockets.map(|it| it.local_addr().unwrap());
    format!(
        r#"{CONFIG}
media.mgw = {{ address = "{address}", bind = "{bind}" }}
circuits.east = {{ trunk = "home", cics = "201-230", media = "mgw", endpoint = "east/{{n}}@mgw", hunt = "{hunt}" }}
circuits.west = {{ trunk = "abroad", cics = "201-230", media = "mgw", endpoint = "west/{{n}}@mgw", hunt = "{hunt}" }}
access.ann = {{ link = "gateway", interface = 2, media = "mgw", endpoint = "ann/{{n}}@mgw", default_number = "0113 496 0100" }}
access.bob = {{ link = "gateway", interface = 3, media = "mgw", endpoint = "bob/{{n}}@mgw", default_number = "0113 496 0200" }}
access.cat = {{ link = "gateway", interface = 4, line = "bri-multipoint", media = "mgw", endpoint = "cat/{{n}}@mgw", default_number = "0113 496 0300" }}
route.abroad = {{ called = "+1", to = "west" }}
route.rest = {{ to = "east" }}
"#
    )
}

fn begin(daemon: &Daemon, arguments: &str) -> Child {
    let mut command = daemon.command(&format!("load --json {arguments}"));
    command.stdout(Stdio::piped()).spawn().unwrap()
}

fn finish(load: Child) -> (Option<i32>, Value) {
    let output = load.wait_with_output().unwrap();
    (
        output.status.code(),
        serde_json::from_slice(&output.stdout).unwrap(),
    )
}

/// Ctrl-C, which has it clear its calls and report.
fn interrupt(load: &Child) {
    use rustix::process::{Pid, Signal, kill_process};
    kill_process(Pid::from_child(load), Signal::INT).unwrap();
}

fn channels(daemon: &Daemon, state: &str) -> usize {
    daemon.item("accesses", "office")["channels"][state]
        .as_array()
        .unwrap()
        .len()
}

#[test]
fn each_kind_of_call_completes_and_a_load_can_follow_another() {
    let daemon = start(CONFIG);
    for calls in ["to-user", "from-user", "relay", "all"] {
        let (status, report) = finish(begin(
            &daemon,
            &format!("--calls {calls} --in-flight 8 --duration 300ms"),
        ));
        assert_eq!(status, Some(0), "{report}");
        assert!(report["completed"].as_u64().unwrap() >= 8, "{report}");
        assert_eq!(report["completed"], report["placed"]);
        assert_eq!(report["completed"], report["caller_shown"]);
        assert_eq!(report["completed"], report["connected_shown"], "{calls}");
    }
}

#[test]
fn routed_calls_complete_in_each_hunting_order_and_leave_no_connection() {
    for hunt in ["controlled", "ascending", "descending", "least-recent"] {
        let daemon = start(&routed(hunt));
        for calls in ["routed", "all"] {
            let (status, report) =
                finish(begin(&daemon, &format!("--calls {calls} --duration 300ms")));
            assert_eq!(status, Some(0), "{hunt}, {calls}: {report}");
            assert!(report["completed"].as_u64().unwrap() >= 30, "{report}");
            assert_eq!(report["completed"], report["caller_shown"], "{report}");
            assert_eq!(report["completed"], report["connected_shown"], "{report}");
            assert_eq!(report["connections_left"], 0);
        }
    }
}

#[test]
fn restricted_callers_are_among_every_kind_of_call() {
    let daemon = start(&routed("controlled"));
    let load = |arguments: &str| {
        let (status, report) = finish(begin(&daemon, &format!("--duration 300ms {arguments}")));
        assert_eq!(status, Some(0), "{report}");
        report
    };
    // A user and a partner abroad get no digits. An exchange at home gets them with the mark.
    for (calls, fate) in [
        ("to-user", "hidden"),
        ("from-user", "marked"),
        ("relay", "hidden"),
    ] {
        let report = load(&format!("--calls {calls} --restricted 100"));
        assert!(report["completed"].as_u64() > Some(0));
        assert_eq!(report["restricted"][fate], report["completed"], "{report}");
        assert_eq!(report["caller_shown"], 0);
    }
    let report = load("--calls routed --restricted 50%");
    let counts = [
        &report["restricted"]["hidden"],
        &report["restricted"]["marked"],
        &report["caller_shown"],
    ];
    let counts = counts.map(|it| it.as_u64().unwrap());
    assert!(!counts.contains(&0), "{report}");
    assert_eq!(report["completed"], counts.iter().sum::<u64>());
    assert_says(
        &daemon.exits(2, "load --restricted 0.5"),
        "a whole percentage",
    );
}

#[test]
fn a_request_for_restriction_without_the_service_is_counted_and_fails_no_call() {
    let daemon = start(&CONFIG.replace("default_number", "clir = 'off', default_number"));
    let arguments = "--calls from-user --restricted 100 --duration 300ms";
    let (status, report) = finish(begin(&daemon, arguments));
    assert_eq!(status, Some(0), "{report}");
    assert!(report["completed"].as_u64() > Some(0));
    assert_eq!(report["restricted"]["not_subscribed"], report["completed"]);
}

#[test]
fn routed_calls_come_back_after_a_crash() {
    let mut daemon = start(&routed("controlled"));
    let load = begin(&daemon, "--calls routed --hold 2m --duration 2m");
    let all_are_busy = |daemon: &Daemon| {
        eventually("30 calls", || {
            let channels = &daemon.item("accesses", "ann")["channels"];
            (channels["busy"].as_array()?.len() == 30).then_some(())
        })
    };
    all_are_busy(&daemon);
    daemon.kill();
    daemon.run();
    all_are_busy(&daemon);
    interrupt(&load);
    let (status, report) = finish(load);
    assert_eq!(status, Some(1));
    assert!(report["completed"].as_u64().unwrap() >= 30, "{report}");
    assert_eq!(report["connections_left"], 0, "{report}");
}

#[test]
fn refused_calls_are_counted_by_their_cause_and_fail_the_load() {
    let daemon = start(&CONFIG.replace(
        "remote_point_code = 100",
        "remote_point_code = 100, max_call_rate = 1",
    ));
    let (status, report) = finish(begin(&daemon, "--in-flight 8 --duration 300ms"));
    assert_eq!(status, Some(1));
    assert!(report["failed"].as_u64().unwrap() > 0);
    assert_eq!(
        report["failures"]["cleared with cause 42"], report["failed"],
        "{report}"
    );
}

#[test]
fn the_calls_of_a_relay_outlast_a_crash() {
    let mut daemon = start(CONFIG);
    let load = begin(&daemon, "--calls relay --hold 2m --duration 2m");
    daemon.await_metric(RELAY_ANSWERED, 31);
    daemon.kill();
    daemon.run();
    let both_ends_are_back =
        r#"lineid_isup_messages_total{direction="sent",trunk="home",type="CQR"}"#;
    eventually("the relay", || daemon.metric(both_ends_are_back));
    interrupt(&load);
    let (status, report) = finish(load);
    assert_eq!(
        (status, &report["completed"]),
        (Some(0), &31.into()),
        "{report}"
    );
}

#[test]
fn the_circuits_of_an_access_come_back_in_step_after_a_crash() {
    let mut daemon = start(CONFIG);
    let load = begin(&daemon, "--calls from-user --hold 2m --duration 2m");
    let all_are_busy = |daemon: &Daemon| {
        eventually("30 calls", || {
            (channels(daemon, "busy") == 30).then_some(())
        })
    };
    all_are_busy(&daemon);
    daemon.kill();
    daemon.run();
    all_are_busy(&daemon);
    interrupt(&load);
    let (_, report) = finish(load);
    assert_eq!(report["failures"]["reset by the gateway"], 30, "{report}");
    assert_eq!(
        (&report["completed"], &report["failed"]),
        (&30.into(), &30.into())
    );
    eventually("no call", || (channels(&daemon, "busy") == 0).then_some(()));
}

#[test]
fn a_link_that_cannot_come_up_is_named_with_the_reason() {
    let mut daemon = start(&CONFIG.replace("link.stp = {", "link.stp = { role = 'sg',"));
    daemon.ctl("block link stp");
    let said = daemon.exits(1, "load --wait 2s");
    assert_says(&said, r#"link "stp" did not become active"#);
    assert_says(&said, "the peer reports MANAGEMENT BLOCKING");
    daemon.stop();
    assert_says(&daemon.exits(1, "load --wait 1s"), "refused the connection");
}
