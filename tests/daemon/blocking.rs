//! An operator's commands, and the state file.

use std::fs;

use serde_json::{Value, json};

use crate::calls::Network;
use crate::peer::{ASP_ACTIVE, ASP_DOWN};
use crate::process::Daemon;
use crate::{CONFIG, assert_says, config_without};

fn blocked(daemon: &Daemon) -> Value {
    daemon.item("accesses", "office")["blocked"].clone()
}

#[test]
fn each_order_reaches_the_far_ends() {
    let daemon = Daemon::start(CONFIG);
    let network = Network::join(&daemon);
    let Network { home, user, .. } = &network;
    network.call_out("80");
    daemon.ctl("block access office --channels 2");
    home.expect("0200 13");
    network.hang_up();
    daemon.ctl("unblock access office");
    home.expect("0200 14");
    daemon.ctl("block access office --channels 17-20 --hardware");
    home.expect("1100 18 01 01 02 03 0f");
    daemon.ctl("reset access office --channels 5");
    home.expect("0500 12");
    user.expect("08 02 0000 46 18 03 a98385");
    daemon.ctl("query access office --channels 8-10");
    home.expect("0800 2a 01 01 02");
    daemon.await_log("operator command: access \"office\": channels 8-10 being queried uid=");

    daemon.ctl("block link partner");
    network.abroad.expect_kind(ASP_DOWN);
    daemon.ctl("unblock link partner");
    network.abroad.expect_kind(ASP_ACTIVE);
}

#[test]
fn blocking_outlasts_a_crash() {
    let mut daemon = Daemon::start(CONFIG);
    daemon.ctl("block access office --channels 3-4");
    daemon.ctl("block access office --channels 9 --hardware");
    daemon.ctl("unblock access office --channels 3");
    daemon.ctl("block link partner");
    daemon.kill();
    daemon.run();
    assert_eq!(
        blocked(&daemon),
        json!({"maintenance": [4], "hardware": [9]})
    );
    assert_eq!(daemon.item("links", "partner")["blocked"], true);
    daemon.ctl("unblock link partner");
    let hardware_blocking = "0900 18 01";
    Network::join(&daemon).home.expect(hardware_blocking);
}

#[test]
fn blocking_waits_for_a_name_that_is_gone() {
    let smaller = config_without(&["access", "link.gateway"]);
    let mut daemon = Daemon::start(CONFIG);
    daemon.ctl("block access office --channels 4");
    daemon.ctl("block link gateway");
    daemon.stop();
    daemon.configure(&smaller);
    daemon.run();
    daemon.await_log("access \"office\" is not configured");
    daemon.ctl("block link stp");
    daemon.reload(CONFIG);
    assert_eq!(blocked(&daemon)["maintenance"], json!([4]));
    assert_eq!(daemon.item("links", "gateway")["blocked"], true);

    daemon.reload(&smaller);
    assert_says(
        &daemon.ctl("unblock access office"),
        "stored blocking is removed",
    );
    assert_says(
        &daemon.ctl("unblock link gateway"),
        "stored blocking is removed",
    );
    let expected = r#"{"version":1,"links":["stp"],"accesses":{}}"#;
    assert_eq!(daemon.read("lineid.state").trim(), expected);
}

#[test]
fn a_state_file_that_cannot_be_read_is_reported_and_kept() {
    let files = [
        (r#"{"version":1,"links":["st"#, "damaged at line 1"),
        ("", "damaged at line 1"),
        (r#"{"version":3,"links":7}"#, "format version 3"),
    ];
    for (text, reason) in files {
        let mut daemon = Daemon::prepare(CONFIG);
        fs::write(daemon.path("lineid.state"), text).unwrap();
        daemon.run();
        daemon.await_log(reason);
        assert_says(&daemon.exits(0, "status"), "warning: the state file");
        let unsaved = daemon.exits(1, "ctl block access office --channels 4");
        assert_says(&unsaved, "only until the next start");
        assert_eq!(blocked(&daemon)["maintenance"], json!([4]));
        assert_eq!(daemon.read("lineid.state"), text);
        assert_eq!(daemon.metric("lineid_blocking_saved"), Some(0.0));

        let mended = r#"{"version":1,"links":["partner"],"accesses":{}}"#;
        fs::write(daemon.path("lineid.state"), mended).unwrap();
        daemon.exits(1, "ctl block link stp");
        assert_eq!(daemon.read("lineid.state"), mended);

        fs::remove_file(daemon.path("lineid.state")).unwrap();
        daemon.ctl("block link stp");
        assert_says(&daemon.read("lineid.state"), r#""maintenance":[4]"#);
        assert_eq!(daemon.metric("lineid_blocking_saved"), Some(1.0));
    }
}
