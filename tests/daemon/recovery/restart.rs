//! A wired call across a crash and a stop.

use std::time::SystemTime;

use serde_json::json;

use super::*;
use crate::assert_says;
use crate::calls::CALLER;
use crate::records::{MASKED, digits, records};

#[test]
fn a_call_outlives_a_crash_and_a_stop_and_gives_one_record_whichever_end_clears() {
    for (signal, is_cleared_by_user) in [
        (Signal::KILL, true),
        (Signal::KILL, false),
        (Signal::TERM, true),
        (Signal::TERM, false),
    ] {
        let mut daemon = Daemon::start(&format!("{}stop.drain = '1h'", config()));
        let before = Network::join(&daemon);
        let dialled = SystemTime::now();
        before.call_out("a0");
        daemon.await_metric(KEPT, 1);
        let (kept, heard) = (SystemTime::now(), before.home.history());
        end(&mut daemon, signal);
        before.home.rest();
        assert_eq!(before.home.history(), heard);

        let network = start_again(&mut daemon);
        confirm(&daemon, &network);
        assert!([1, 3, 31].iter().all(|it| was_cleared(&network.home, *it)));
        let restarted = restarted(&network.user);
        assert_eq!(restarted.len(), 29);
        assert!(!restarted.contains(&None) && !restarted.contains(&Some(2)));
        assert_eq!(
            daemon.item("accesses", "office")["channels"]["busy"],
            json!([2])
        );
        match is_cleared_by_user {
            true => network.hang_up(),
            false => release(&network, 2, 0x8007),
        }
        daemon.await_metric(KEPT, 0);
        daemon.stop();

        let call = records(&daemon, 1).remove(0);
        let time = |field: &str| humantime::parse_rfc3339(call[field].as_str().unwrap()).unwrap();
        let to_the_millisecond = dialled - std::time::Duration::from_millis(1);
        let times = [
            to_the_millisecond,
            time("began"),
            time("answered"),
            kept,
            time("ended"),
        ];
        assert!(times.is_sorted(), "{times:?}");
        assert_eq!(
            json!([
                call["outcome"],
                call["cause"],
                call["called"],
                call["direction"]
            ]),
            json!(["answered", 16, "01632960001", "outgoing"])
        );
        assert_eq!(digits(&call["decisions"][0]), [MASKED; 2]);
        assert!(!daemon.read("records.jsonl").contains(CALLER));
    }
}

#[test]
fn a_call_to_the_user_outlives_several_restarts_and_is_gone_once_it_has_ended() {
    let mut daemon = Daemon::start(&config());
    let mut network = Network::join(&daemon);
    let reference = call_in(&network, 5);
    for signal in [Signal::KILL, Signal::TERM, Signal::KILL] {
        daemon.await_metric(KEPT, 1);
        end(&mut daemon, signal);
        network = start_again(&mut daemon);
        audit(
            &daemon,
            [&network.home, &network.user],
            &[(5, OUTGOING_BUSY)],
            ACTIVE,
        );
        assert!(!was_cleared(&network.home, 5));
    }
    let next = call_in(&network, 6);
    assert_ne!(next, reference);
    release(&network, 6, next.into());
    release(&network, 5, reference.into());
    daemon.stop();
    assert_eq!(records(&daemon, 2)[1]["direction"], "incoming");

    let network = start_again(&mut daemon);
    assert_eq!(daemon.metric(RESTORED), Some(0.0));
    assert!(was_cleared(&network.home, 5));
}

#[test]
fn a_call_that_one_side_has_ended_meanwhile_is_cleared_on_the_other() {
    for (circuit, call_state) in [(IDLE, ACTIVE), (INCOMING_BUSY, NULL)] {
        let (mut daemon, _) = talking(&config());
        daemon.kill();
        let Network { home, user, .. } = start_again(&mut daemon);
        audit(&daemon, [&home, &user], &[(2, circuit)], call_state);
        match circuit {
            IDLE => user.expect("08 02 8007 45"),
            _ => home.expect("0200 0c"),
        };
        daemon.await_metric(KEPT, 0);
        assert_eq!(records(&daemon, 1)[0]["outcome"], "answered");
    }
}

#[test]
fn a_call_that_is_not_yet_answered_is_reset() {
    let mut daemon = Daemon::start(&config());
    let network = Network::join(&daemon);
    network.dial("80");
    network.home.expect("0200 01");
    call_in(&network, 5);
    daemon.await_metric(KEPT, 1);
    daemon.kill();
    let network = start_again(&mut daemon);
    assert!(was_cleared(&network.home, 2) && !was_cleared(&network.home, 5));
    assert!(restarted(&network.user).contains(&Some(2)));
}

#[test]
fn a_drain_waits_for_the_call_and_leaves_none_in_the_store() {
    let (mut daemon, network) = talking(&format!("{}stop.drain = '1h'", config()));
    assert_says(&daemon.ctl("drain"), "draining");
    assert_eq!(daemon.status()["state"], "stopping");
    network
        .home
        .send("0300 01 00 2001 0a 00 02 00 07 0310 0297649099");
    network.home.expect("0300 0c");
    network.home.send("0300 10 00");
    network.hang_up();
    assert_eq!(daemon.exit_status(), Some(0));
    assert_eq!(records(&daemon, 2)[1]["cause"], 16);
    start_again(&mut daemon);
    assert_eq!(daemon.metric(RESTORED), Some(0.0));
}

#[test]
fn a_call_that_outlasts_a_drain_is_cleared_and_not_kept() {
    let (mut daemon, Network { home, user, .. }) =
        talking(&format!("{}stop.drain = '50ms'", config()));
    daemon.ctl("drain");
    home.expect("0200 0c");
    home.send("0200 10 00");
    user.expect("08 02 8007 45");
    user.send("08 02 0007 4d");
    assert_eq!(daemon.exit_status(), Some(0));
    start_again(&mut daemon);
    assert_eq!(daemon.metric(RESTORED), Some(0.0));
}

#[test]
fn the_call_of_an_access_that_a_reload_has_brought_is_kept() {
    let mut daemon = Daemon::start(&(crate::config_without(&["access"]) + RECOVERY));
    daemon.reload(&config());
    Network::join(&daemon).call_out("80");
    daemon.await_metric(KEPT, 1);
    assert!(!daemon.read("log").contains("store_failed"));
    daemon.kill();
    let network = start_again(&mut daemon);
    confirm(&daemon, &network);
}

#[test]
fn a_call_on_a_blocked_channel_goes_on_and_the_channel_stays_blocked() {
    let (mut daemon, _before) = talking(&config());
    daemon.ctl("block access office --channels 2");
    daemon.kill();
    let network = start_again(&mut daemon);
    confirm(&daemon, &network);
    network.hang_up();
    eventually("the channel to show as blocked", || {
        (daemon.item("accesses", "office")["channels"]["blocked"] == json!([2])).then_some(())
    });
}
