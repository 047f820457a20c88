//! Circuit groups, routes, media gateways and routed accesses in `lineid status`.

use serde_json::{Value, json};

use super::Site;
use crate::process::Daemon;
use crate::{CONFIG, assert_says};

#[test]
fn the_status_follows_a_call() {
    let site = Site::start();
    let daemon = &site.daemon;
    site.call_out(1);
    site.await_service();
    daemon.ctl("block circuits east --cics 4");
    let east = json!({
        "name": "east", "trunk": "home", "media": "mgw", "endpoint": "east/1@mgw", "hunt": "ascending",
        "cics": {"busy": [1], "blocked": [4], "media_down": [], "resetting": [], "remotely_blocked": [], "idle": [2, 3]},
        "blocked": {"maintenance": [4], "hardware": []},
    });
    assert_eq!(daemon.item("circuits", "east"), east);
    assert_eq!(site.cics("west", "idle"), json!([62, 63, 64, 65]));

    let (mgw, bound) = (
        daemon.item("media", "mgw"),
        site.mgw.state().call_agent.unwrap(),
    );
    let fields = [
        "address",
        "bound",
        "up",
        "connections",
        "endpoints",
        "endpoints_out_of_service",
    ];
    let expected = json!([site.mgw.address(), bound, true, 2, 68, 0]);
    assert_eq!(json!(fields.map(|it| &mgw[it])), expected);

    let office = daemon.item("accesses", "office");
    let fields = ["trunk", "first_cic", "media", "endpoint"];
    assert_eq!(
        json!(fields.map(|it| &office[it])),
        json!([null, null, "mgw", "office/1@mgw"])
    );
    assert_eq!(office["channels"]["busy"], json!([2]));

    site.hang_up(1);
    let calls = json!({"answered": 1, "unanswered": 0, "refused": 0, "overflows": 0});
    let rest = json!({"name": "rest", "to": ["east", "west"], "from": [], "calls": calls});
    assert_eq!(daemon.item("routes", "rest"), rest);
    let text = daemon.exits(0, "status");
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_says(&text, &format!("mgw up {} {bound}", site.mgw.address()));
    assert_says(&text, "west home mgw 4 idle");
    assert_says(&text, "rest any east, west 1 0 0 0");
    assert_says(&text, "shop e1 routed, media mgw up 30 idle");
}

#[test]
fn a_wired_access_has_none_of_the_fields_of_a_routed_one() {
    let office = Daemon::start(CONFIG).item("accesses", "office");
    let keys = |it: &Value| {
        let mut keys: Vec<_> = it.as_object().unwrap().keys().cloned().collect();
        keys.sort();
        keys.join(" ")
    };
    assert_eq!(
        keys(&office),
        "blocked channels data_link_up first_cic line link name trunk"
    );
    assert_eq!(
        keys(&office["channels"]),
        "blocked busy idle line_down remotely_blocked resetting"
    );
}
