//! The `routed_call` record.

use serde_json::json;

use super::{ALLOWED, RESTRICTED, Site};
use crate::calls::{CALLER, CALLER_CODED};
use crate::records::{MASKED, digits, records, steps};

#[test]
fn a_call_to_an_exchange_names_both_legs_and_its_route() {
    let site = Site::start();
    site.call_out(1);
    site.hang_up(1);
    let call = &records(&site.daemon, 1)[0];
    let expected = json!({
        "type": "routed_call",
        "from": {"access": "office", "channel": 2, "circuits": null, "trunk": null, "cic": null},
        "to": {"access": null, "channel": null, "circuits": "east", "trunk": "home", "cic": 1},
        "route": "rest",
        "attempts": 1,
        "outcome": "answered",
        "cause": 16,
        "called": "01632960001",
    });
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(call[field], *value, "{field}");
    }
    assert!(call["answered"].is_string());
    assert_eq!(digits(&call["decisions"][0]), [CALLER, CALLER]);
}

#[test]
fn a_call_between_two_users_screens_and_delivers_each_party() {
    let with_colp = super::CONFIG.replace("interface = 1,", "interface = 1, colp = true,");
    let site = Site::with(&with_colp);
    site.call_the_shop(ALLOWED);
    let call = &records(&site.daemon, 1)[0];
    assert_eq!(
        [&call["to"]["access"], &call["route"]],
        [&json!("shop"), &json!(null)]
    );
    assert_eq!(steps(call), ["screen", "deliver", "screen", "deliver"]);
    let decisions = call["decisions"].as_array().unwrap();
    let parties: Vec<_> = decisions.iter().map(|it| &it["party"]).collect();
    assert_eq!(parties, ["calling", "calling", "connected", "connected"]);
}

#[test]
fn a_restricted_caller_shows_nowhere() {
    let site = Site::with(&format!("{}log.level = 'trace'", super::CONFIG));
    site.call_the_shop(RESTRICTED);
    let call = &records(&site.daemon, 1)[0];
    assert_eq!(digits(&call["decisions"][0]), [MASKED, MASKED]);

    // In transit, from CIC 62 to 01632 960001.
    (site.home).send(&format!(
        "3e00 01 00 2001 0a 00 02 09 07 0310 6123690010 0a 07 03 17 {CALLER_CODED} 00"
    ));
    site.home.expect("0100 01");
    site.home.send("0100 0c 02 00 02 8091");
    let call = &records(&site.daemon, 2)[1];
    assert_eq!(
        [&call["from"]["cic"], &call["to"]["cic"], &call["cause"]],
        [62, 1, 17]
    );

    let files = ["records.jsonl", "log"].map(|it| site.daemon.read(it));
    let pages = ["/metrics", "/status.json"].map(|it| site.daemon.get(it));
    for text in files.iter().chain(&pages) {
        assert!(!text.contains(CALLER), "{text}");
    }
}
