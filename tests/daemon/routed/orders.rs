//! An operator's commands for circuit groups and media gateways, and the state file.

use serde_json::json;

use super::Site;
use crate::assert_says;

#[test]
fn each_order_for_a_circuit_group_reaches_the_exchange() {
    let site = Site::start();
    let Site { daemon, home, .. } = &site;
    let said = daemon.ctl("block circuits west --cics 63-64");
    assert_says(
        &said,
        "circuits \"west\": CICs 63-64 blocked for maintenance",
    );
    home.expect("3f00 13");
    home.expect("4000 13");
    daemon.ctl("unblock circuits west --cics 64");
    home.expect("4000 14");
    daemon.ctl("block circuits east --cics 2-4 --hardware");
    home.expect("0200 18 01 01 02 02 07");
    daemon.ctl("query circuits west --cics 64-65");
    home.expect("4000 2a 01 01 01");

    site.call_out(1);
    daemon.ctl("reset circuits east --cics 1");
    home.expect("0100 12");
    site.office.expect("08 02 8007 45");
    site.mgw.await_connections(&[]);
}

#[test]
fn a_wrong_order_changes_nothing() {
    let site = Site::start();
    for (order, reason) in [
        (
            "block circuits east --cics 4-5",
            "has no CIC 5; it has CICs 1-4",
        ),
        ("block circuits east --cics 5000", "has no CIC 5000"),
        ("block circuits east --cics 3-1", "ascending ranges"),
        ("block circuits eats", "did you mean \"east\"?"),
        ("reset media nowhere", "there is no media gateway"),
        ("query access office", "is routed"),
    ] {
        assert_says(&site.daemon.exits(2, &format!("ctl {order}")), reason);
    }
    assert_eq!(site.cics("east", "idle"), json!([1, 2, 3, 4]));
}

#[test]
fn blocked_circuits_outlast_a_crash() {
    let site = Site::start();
    site.daemon.ctl("block circuits east --cics 1-2");
    site.daemon
        .ctl("block circuits west --cics 63-64 --hardware");
    let site = site.after_a_crash();
    let blocked = json!({"maintenance": [], "hardware": [63, 64]});
    assert_eq!(site.daemon.item("circuits", "west")["blocked"], blocked);
    site.call_out(3);
}

#[test]
fn the_state_file_has_version_2_only_while_circuits_are_blocked() {
    let Site { daemon, .. } = &Site::start();
    daemon.ctl("block access shop --channels 3");
    daemon.ctl("block circuits west --cics 65");
    let accesses = r#""links":[],"accesses":{"shop":{"maintenance":[3],"hardware":[]}}"#;
    let circuits = r#""circuits":{"west":{"maintenance":[65],"hardware":[]}}"#;
    assert_eq!(
        daemon.read("lineid.state"),
        format!("{{\"version\":2,{accesses},{circuits}}}\n")
    );
    daemon.ctl("unblock circuits west --cics 65");
    assert_eq!(
        daemon.read("lineid.state"),
        format!("{{\"version\":1,{accesses}}}\n")
    );
}

#[test]
fn blocking_waits_for_circuits_that_are_gone() {
    let site = Site::start();
    let daemon = &site.daemon;
    daemon.ctl("block circuits west --cics 63,65");
    daemon.reload(&site.config.replace("62-65", "62"));
    assert_eq!(
        daemon.item("circuits", "west")["blocked"]["maintenance"],
        json!([])
    );
    daemon.reload(&site.config);
    assert_eq!(site.cics("west", "blocked"), json!([63, 65]));

    daemon.reload(&site.config.replace("west", "north"));
    assert_says(
        &daemon.ctl("unblock circuits west"),
        "stored blocking is removed",
    );
    assert_says(&daemon.read("lineid.state"), r#""version":1"#);
}

#[test]
fn an_order_for_a_media_gateway_is_for_all_its_accesses_and_circuit_groups() {
    let site = Site::start();
    site.call_out(1);
    assert_says(&site.daemon.ctl("block media mgw"), "68 endpoints blocked");
    assert_eq!(site.cics("east", "busy"), json!([1]));
    site.daemon.ctl("reset media mgw");
    site.mgw.await_connections(&[]);

    let site = site.after_a_crash();
    assert_eq!(site.cics("west", "blocked"), json!([62, 63, 64, 65]));
    assert_eq!(
        site.daemon.item("accesses", "shop")["channels"]["idle"],
        json!([])
    );
    site.daemon.ctl("unblock media mgw");
    let nothing = r#"{"version":1,"links":[],"accesses":{}}"#;
    assert_eq!(site.daemon.read("lineid.state").trim(), nothing);
    site.await_service();
    assert_eq!(site.cics("west", "idle"), json!([62, 63, 64, 65]));
}
