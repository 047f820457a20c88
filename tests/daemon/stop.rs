//! Stopping, and what the service manager is told.

use std::os::unix::net::UnixDatagram;

use rustix::process::Signal;

use crate::calls::{ALLOWED, Network};
use crate::peer::{ASP_DOWN, ASP_INACTIVE};
use crate::process::Daemon;
use crate::{CONFIG, PATIENCE, assert_says, config_without, eventually};

/// A daemon that has been told to stop during a call.
fn draining(drain: &str) -> (Daemon, Network) {
    let daemon = Daemon::start(&format!("{CONFIG}stop.drain = '{drain}'"));
    let network = Network::join(&daemon);
    network.call_out("80");
    daemon.signal(Signal::TERM);
    daemon.await_log("stopping");
    (daemon, network)
}

#[test]
fn a_call_drains_and_then_the_peers_are_told() {
    let (mut daemon, network) = draining("1h");
    assert_says(&daemon.get("/readyz"), "stopping");
    assert_says(&daemon.exits(1, "ctl reload"), "the daemon is stopping");
    network
        .home
        .send("0300 01 00 2001 0a 00 02 00 07 0310 0297649099");
    let temporary_failure = 0x80 | 41;
    assert_eq!(network.home.expect("0300 0c")[7], temporary_failure);
    network.home.send("0300 10 00");
    assert!(network.relay_call(ALLOWED));

    network.hang_up();
    for peer in [&network.home, &network.abroad, &network.user] {
        assert!(peer.rest().ends_with(&[ASP_INACTIVE, ASP_DOWN]));
    }
    assert_eq!(daemon.exit_status(), Some(0));
    assert_says(
        &daemon.read("records.jsonl"),
        r#""outcome":"answered","cause":16"#,
    );
}

#[test]
fn a_call_that_outlasts_the_drain_or_a_second_signal_is_cleared() {
    for (drain, second_signal) in [("50ms", None), ("1h", Some(Signal::INT))] {
        let (mut daemon, Network { home, user, .. }) = draining(drain);
        second_signal.into_iter().for_each(|it| daemon.signal(it));
        home.expect("0200 0c");
        home.send("0200 10 00");
        user.expect("08 02 8007 45");
        user.send("08 02 0007 4d");
        assert_eq!(daemon.exit_status(), Some(0));
    }
}

#[test]
fn an_emergency_call_goes_during_the_drain_and_the_stop_waits_for_it() {
    let mut daemon = Daemon::prepare(&format!("{CONFIG}stop.drain = '2s'"));
    let manager = UnixDatagram::bind(daemon.path("notify")).unwrap();
    manager.set_read_timeout(Some(PATIENCE)).unwrap();
    let mut command = daemon.command("run");
    command.env("NOTIFY_SOCKET", daemon.path("notify"));
    daemon.run_as(command);
    let network = Network::join(&daemon);
    let Network { home, user, .. } = &network;
    network.call_out("80");
    daemon.signal(Signal::TERM);
    daemon.await_log("stopping");

    user.send("08 02 0008 05 04 03 8090a3 18 03 a98384 70 04 81 '999' a1");
    home.expect("0400 01");
    home.send("0400 07 1614 00");
    user.expect("08 02 8008 07");
    home.expect("0200 0c");
    home.send("0200 10 00");
    user.expect("08 02 8007 45");
    user.send("08 02 0007 4d");

    // One comes every second, so these outlast every fixed step of a stop.
    let mut extensions = 0;
    while extensions < 6 {
        let mut message = [0; 100];
        let length = manager.recv(&mut message).unwrap();
        extensions += usize::from(message[..length].starts_with(b"EXTEND_TIMEOUT_USEC="));
    }
    let counted =
        r#"lineid_emergency_calls_total{access="office",outcome="passed",relay="",trunk="home"} 1"#;
    assert_says(&daemon.get("/metrics"), counted);
    user.send("08 02 0008 45 08 02 8090");
    assert_eq!(home.expect("0400 0c")[7], 0x80 | 16);
    home.send("0400 10 00");
    user.expect("08 02 8008 4d");
    user.send("08 02 0008 5a");
    assert_eq!(daemon.exit_status(), Some(0));
}

#[test]
fn peers_that_answer_nothing_cannot_hold_up_a_stop() {
    let (mut daemon, network) = draining("1h");
    for peer in [&network.home, &network.abroad, &network.user] {
        peer.stop_reading();
    }
    daemon.stop();
}

#[test]
fn a_log_that_nobody_reads_holds_up_neither_calls_nor_a_stop() {
    let mut daemon = Daemon::prepare(&(config_without(&["records"]) + "log.level = 'trace'"));
    let (_never_read, pipe) = std::io::pipe().unwrap();
    let mut command = daemon.command("run");
    command.stdout(pipe.try_clone().unwrap()).stderr(pipe);
    daemon.spawn(command);
    eventually("the start", || {
        let status = daemon.command("status").output().unwrap().status;
        status.success().then_some(())
    });
    let network = Network::join(&daemon);
    (0..2500).for_each(|_| assert!(network.relay_call(ALLOWED)));
    daemon.stop();
}

#[test]
fn the_service_manager_hears_of_each_stage() {
    let mut daemon = Daemon::prepare(CONFIG);
    let manager = UnixDatagram::bind(daemon.path("notify")).unwrap();
    manager.set_read_timeout(Some(PATIENCE)).unwrap();
    let mut command = daemon.command("run");
    command.env("NOTIFY_SOCKET", daemon.path("notify"));
    command
        .env("WATCHDOG_USEC", "1500000")
        .env_remove("WATCHDOG_PID");
    daemon.run_as(command);
    let mut messages = std::iter::repeat_with(|| {
        let mut message = [0; 100];
        let length = manager.recv(&mut message).unwrap();
        String::from_utf8_lossy(&message[..length]).into_owned()
    });
    let first: Vec<_> = messages.by_ref().take(3).collect();
    assert_eq!(first, ["READY=1", "WATCHDOG=1", "WATCHDOG=1"]);

    let mut next = || messages.find(|it| it != "WATCHDOG=1").unwrap();
    daemon.configure("[");
    daemon.signal(Signal::HUP);
    assert_says(&next(), "RELOADING=1\nMONOTONIC_USEC=");
    assert_eq!(next(), "READY=1");
    daemon.stop();
    assert_eq!(next(), "STOPPING=1");
}
