//! Messages that go no further, and the values that they came with.

use serde_json::{Value, json};

use super::{HOME, config, listening};
use crate::calls::{CALLER_CODED, Network};
use crate::peer::Peer;
use crate::process::Daemon;
use crate::{CONFIG, assert_says, eventually};

/// DATA with a UPT on CIC 1. `label` has the origin, the destination, the user part and the network.
fn send_data(peer: &Peer, before: &str, label: &str) {
    peer.send_raw(
        [1, 1],
        &format!("{before} 0210 0014 {label} 0000 0100 34 00"),
    );
}

#[track_caller]
fn await_discard(daemon: &Daemon, [list, name]: [&str; 2], detail: &str) -> Value {
    let newest = || Some(daemon.item(list, name)["discards"][0].clone());
    eventually(detail, || newest().filter(|it| it["detail"] == detail))
}

#[test]
fn a_wrong_label_is_shown_beside_ours_in_the_style_of_the_file() {
    let codes = "local_point_code = 300, remote_point_code = '0-12-4'";
    let daemon = Daemon::start(&config("listen = '127.0.0.1:0', heartbeat = 'off'", codes));
    let peer = Peer::connect(daemon.address_of("stp"), HOME);
    daemon.await_no_problem("link stp");
    for (label, detail) in [
        (
            "00000065 0000012c 0502",
            "origin 0-12-5, but trunk core expects 0-12-4",
        ),
        (
            "00000064 0000012d 0502",
            "destination 301, but trunk core expects 300",
        ),
        (
            "00000064 0000012c 0500",
            "network indicator international, but trunk core expects national",
        ),
        (
            "0000012c 00000064 0502",
            "origin 0-37-4 and destination 100, but trunk core expects 0-12-4 and 300; the two point codes are swapped",
        ),
    ] {
        send_data(&peer, "", label);
        let discard = await_discard(&daemon, ["links", "stp"], detail);
        assert_eq!(discard["reason"], "unknown_relation");
        assert_says(&daemon.exits(0, "status"), detail);
    }
}

#[test]
fn a_link_that_refuses_all_data_is_not_simply_ready() {
    let daemon = Daemon::start(CONFIG);
    let network = Network::join(&daemon);
    assert_eq!(daemon.status()["problems"], json!([]));
    for _ in 0..3 {
        send_data(&network.abroad, "", "0000012d 00000064 0502");
    }
    let reason = "all traffic is refused (3 in a row): origin 301, but trunk abroad expects 300";
    daemon.await_problem(
        "link partner",
        "traffic_refused",
        reason,
        "remote_point_code",
    );
    let (text, link) = (daemon.exits(0, "status"), daemon.item("links", "partner"));
    assert_says(&text, ": ready, 1 problem, up");
    assert_says(&text, "active, refusing all traffic");
    let fields = [
        &link["state"],
        &link["refuses_traffic"],
        &link["discards"][0]["count"],
    ];
    assert_eq!(json!(fields), json!(["active", true, 3]));

    network.abroad.send("6500 10 00");
    daemon.await_no_problem("link partner");
    assert_eq!(daemon.status()["discarded"], 3);
}

#[test]
fn a_reload_that_mends_the_trunk_ends_the_problem() {
    let daemon = listening("heartbeat = 'off'");
    let peer = Peer::connect(daemon.address_of("stp"), HOME);
    daemon.await_no_problem("link stp");
    send_data(&peer, "", "00000065 0000012c 0502");
    daemon.await_problem(
        "link stp",
        "traffic_refused",
        "origin 101, but trunk core expects 100",
        "agree",
    );
    daemon.reload(&daemon.read("lineid.toml").replace("= 100", "= 101"));
    daemon.await_no_problem("link stp");
}

#[test]
fn a_wrong_context_or_appearance_is_shown_and_only_the_last_few_are_kept() {
    let daemon = listening("routing_context = 5, network_appearance = 8, heartbeat = 'off'");
    let peer = Peer::connect(daemon.address_of("stp"), HOME);
    daemon.await_no_problem("link stp");
    for context in 10..20 {
        send_data(
            &peer,
            &format!("0006 0008 {context:08x}"),
            "00000064 0000012c 0502",
        );
    }
    let reason =
        "(10 in a row): DATA with routing context 19, but link stp expects 5 for trunk core";
    daemon.await_problem("link stp", "traffic_refused", reason, "routing_context");
    send_data(&peer, "0200 0008 00000009", "00000064 0000012c 0502");
    await_discard(
        &daemon,
        ["links", "stp"],
        "DATA with network appearance 9, but link stp expects 8",
    );
    assert_eq!(
        daemon.item("links", "stp")["discards"]
            .as_array()
            .unwrap()
            .len(),
        5
    );
}

#[test]
fn a_wrong_cic_or_interface_is_shown_and_no_number_is() {
    let daemon = Daemon::start(CONFIG);
    let network = Network::join(&daemon);
    network.home.send(&format!(
        "c800 01 00 2001 0a 00 02 0a 08 8410 212055050100 0a 07 0317 {CALLER_CODED} 00"
    ));
    await_discard(
        &daemon,
        ["trunks", "home"],
        "CIC 200, which belongs to no access, circuit group or relay",
    );
    let rest = "0005 0008 00010000 000e 0008 08010175";
    network
        .user
        .send_raw([5, 2], &format!("0001 0008 00000009 {rest}"));
    await_discard(
        &daemon,
        ["links", "gateway"],
        "Data Indication with interface 9, but link gateway expects 1",
    );
    network
        .user
        .send_raw([5, 2], &format!("0003 000e '2079460123' 0000 {rest}"));
    await_discard(
        &daemon,
        ["links", "gateway"],
        "Data Indication was answered with Error \"invalid interface\"",
    );
    let status = daemon.get("/status.json");
    assert!(
        !status.contains("2079460123") && !status.contains("2025550100"),
        "{status}"
    );
}
