//! Answered calls and causes for each partner, and their history.

use serde_json::{Value, json};

use crate::calls::{ALLOWED, Network};
use crate::process::Daemon;
use crate::{CONFIG, eventually};

#[test]
fn a_relay_counts_answers_and_causes_for_each_trunk() {
    let daemon = Daemon::start(CONFIG);
    let network = Network::join(&daemon);
    let Network { home, abroad, .. } = &network;
    // Q.850: 0x91 is user busy, and 0x90 normal clearing.
    for _ in 0..2 {
        network.relay_call(ALLOWED);
        abroad.send("6500 0c 02 00 02 80 91");
        home.expect("6500 0c");
    }
    network.relay_call(ALLOWED);
    abroad.send("6500 09 00");
    home.expect("6500 09");
    home.send("6500 0c 02 00 02 80 90");
    abroad.expect("6500 0c");
    network.call_out("80");
    network.hang_up();

    let labels =
        |direction, trunk| format!(r#"direction="{direction}",relay="transit",trunk="{trunk}""#);
    for (cause, direction, trunk, count) in [
        (17, "received", "abroad", 2),
        (17, "sent", "home", 2),
        (16, "received", "home", 1),
        (16, "sent", "abroad", 1),
    ] {
        let labels = labels(direction, trunk);
        daemon.await_metric(
            &format!(r#"lineid_relay_releases_total{{cause="{cause}",{labels}}}"#),
            count,
        );
    }
    for (direction, trunk) in [("incoming", "home"), ("outgoing", "abroad")] {
        for (outcome, count) in [("passed", 3), ("answered", 1)] {
            let labels = labels(direction, trunk)
                .replace("relay=", &format!(r#"outcome="{outcome}",relay="#));
            daemon.await_metric(
                &format!("lineid_relay_trunk_calls_total{{{labels}}}"),
                count,
            );
        }
    }

    let cause = |cause, meaning, count| json!({"cause": cause, "meaning": meaning, "count": count});
    let relayed = json!({"attempts": 3, "answered": 1, "causes": [cause(17, "user busy", 2), cause(16, "normal clearing", 1)]});
    assert_eq!(daemon.item("relays", "transit")["calls"]["total"], relayed);
    assert_eq!(daemon.item("trunks", "abroad")["calls"]["recent"], relayed);
    let all = json!({"attempts": 4, "answered": 2, "causes": [cause(16, "normal clearing", 2), cause(17, "user busy", 2)]});
    eventually("the user's call to end", || {
        (daemon.status()["calls"]["total"] == all).then_some(())
    });
    assert_eq!(daemon.item("trunks", "home")["calls"]["total"], all);
    // ASP Up Ack, ASP Active Ack, two RELs and the ANM.
    assert_eq!(daemon.item("links", "partner")["messages"]["received"], 5);
}

#[test]
fn the_history_is_kept_by_the_daemon() {
    let daemon = Daemon::start(CONFIG);
    let network = Network::join(&daemon);
    network.call_out("80");
    let points = eventually("a sample with the call", || {
        let response = daemon.get("/history.json");
        let mut points: Vec<Value> =
            serde_json::from_str(response.split_once("\r\n\r\n")?.1).unwrap();
        // The last is made for this request.
        points.pop();
        (points.last()?["calls_answered"] == 1).then_some(points)
    });
    assert_eq!(points[0]["call_attempts"], 0);
    assert_eq!(points.last().unwrap()["call_attempts"], 1);
}
