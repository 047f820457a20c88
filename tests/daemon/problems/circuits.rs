//! Circuits, channels and data links that wait for their far ends.

use serde_json::json;

use super::HOME;
use crate::calls::Network;
use crate::peer::{Peer, Side};
use crate::process::Daemon;
use crate::{CONFIG, assert_says, eventually};

const OFFICE: &str = "access office";

#[test]
fn accesses_that_lack_the_same_link_make_one_problem() {
    let shop = "access.shop = { link = 'gateway', interface = 2, trunk = 'home', first_cic = 41, default_number = '020 7946 1000' }";
    let daemon = Daemon::start(&format!("{CONFIG}{shop}"));
    let problem = daemon.await_problem(
        OFFICE,
        "no_active_link",
        "link gateway is not active",
        "see link gateway",
    );
    assert_eq!(problem["names"], json!(["office", "shop"]));
    for subject in [OFFICE, "relay transit"] {
        daemon.await_problem(
            subject,
            "trunk_unavailable",
            "trunk home is unavailable",
            "see trunk home",
        );
    }
}

#[test]
fn a_data_link_awaits_its_confirmation_and_then_the_channels_their_restart() {
    let daemon = Daemon::start(CONFIG);
    let gateway = Peer::ignoring(daemon.address_of("gateway"), Side::User, |[class, _], _| {
        class == 5
    });
    daemon.await_problem(
        OFFICE,
        "data_link_down",
        "has not confirmed the Establish Request",
        "`interface`",
    );
    gateway.send_raw([0, 0], "000c 0008 00000002");
    daemon.await_problem(
        OFFICE,
        "data_link_down",
        "the peer sends Error \"invalid interface\"",
        "`interface`",
    );
    gateway.send_raw([5, 6], "0001 0008 00000001 0005 0008 00010000");
    daemon.await_problem(
        OFFICE,
        "restart_unanswered",
        "RESTART is unanswered for all channels",
        "restart_at_start",
    );
}

#[test]
fn an_unanswered_reset_is_named_at_once_and_its_alarm_later() {
    let daemon = Daemon::start(&format!(
        "{CONFIG}timers = {{ t22 = '100ms', t23 = '300ms' }}"
    ));
    let _gateway = Peer::connect(daemon.address_of("gateway"), Side::User);
    let _exchange = Peer::ignoring(daemon.address_of("stp"), HOME, |kind, _| kind == [1, 1]);
    daemon.await_problem(
        OFFICE,
        "reset_unanswered",
        "GRS is unanswered for all channels",
        "first_cic",
    );
    let alarm = eventually("the alarm", || daemon.status()["alarms"].get(0).cloned());
    assert_eq!(alarm["alarm"], "reset_unanswered");
    assert_says(alarm["place"].as_str().unwrap(), OFFICE);
    assert_says(&daemon.exits(0, "status"), "reset unanswered");
}

#[test]
fn blocking_is_told_apart_by_who_asked_for_it() {
    let daemon = Daemon::start(CONFIG);
    let network = Network::join(&daemon);
    for cic in ["0200", "0300", "0500"] {
        network.home.send(&format!("{cic} 13"));
    }
    daemon.await_problem(
        OFFICE,
        "remotely_blocked",
        "the exchange has blocked channels 2-3, 5",
        "exchange to unblock them",
    );
    daemon.ctl("block access office --channels 7");
    let ours = daemon.await_problem(
        OFFICE,
        "blocked",
        "an operator has blocked channel 7",
        "ctl unblock",
    );
    assert_eq!(ours["deliberate"], true);
}

#[test]
fn an_unanswered_blocking_and_a_ucic_are_named() {
    let daemon = Daemon::start(CONFIG);
    let _gateway = Peer::connect(daemon.address_of("gateway"), Side::User);
    let exchange = Peer::ignoring(daemon.address_of("stp"), HOME, |_, isup| {
        isup == [7, 0, 0x13]
    });
    daemon.await_no_problem(OFFICE);
    daemon.ctl("block access office --channels 7");
    daemon.await_problem(
        OFFICE,
        "supervision_unanswered",
        "BLO is unanswered for channel 7",
        "CICs",
    );
    exchange.send("0700 2e");
    daemon.await_problem(
        OFFICE,
        "unequipped_at_far_end",
        "answered UCIC for channel 7",
        "first_cic",
    );
}

#[test]
fn an_access_that_waits_for_its_stored_calls_does_not_blame_its_line() {
    let config = CONFIG.replacen("heartbeat", "standby = true, heartbeat", 1);
    let daemon = Daemon::start(&(config + "recovery.store = 'calls'"));
    let _gateway = Peer::connect(daemon.address_of("gateway"), Side::User);
    daemon.await_no_problem("link gateway");
    daemon.await_problem(
        OFFICE,
        "awaiting_recovery",
        "have not been read from the store yet",
        "[recovery]",
    );
    let codes = Vec::from_iter(
        daemon
            .problems_of(OFFICE)
            .iter()
            .map(|it| it["code"].clone()),
    );
    assert_eq!(codes, ["trunk_unavailable", "awaiting_recovery"]);
}
