//! The `routed_call` record.

use serde_json::json;

use super::{ALLOWED, RESTRICTED, Site};
use crate::calls::{CALLER, CALLER_CODED};
use crate::records::{MASKED, digits, records, steps};
use crate::search::found;

#[test]
fn a_call_to_an_exchange_names_both_legs_and_its_route() {
    let site = Site::start();
    site.call_out(1);
    let up = found(&site.daemon, "--trunk home --cic 1").remove(0);
    site.hang_up(1);
    let call = &records(&site.daemon, 1)[0];
    let ended = &found(&site.daemon, "--access office")[0];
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
    for field in ["type", "from", "to", "route", "called"] {
        assert_eq!([&up[field], &ended[field]], [&expected[field]; 2]);
    }
    assert!(call["answered"].is_string());
    assert_eq!(call.get("deflections"), None);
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

#[test]
fn a_deflected_call_is_one_record_that_names_who_deflected_it() {
    let config = super::CONFIG.replace(
        "\"annex\", interface",
        "\"annex\", deflection = true, interface",
    );
    let site = Site::with(&config);
    site.dial(ALLOWED, "02079460200");
    site.shop.expect("08 02 0001 05");
    site.shop.send("08 02 8001 01");
    // CallDeflection, and its result.
    (site.shop).send("08 02 8001 62 1c 1a 91 a1 17 020101 02010d 30 0f 30 0d 80 0b '01632960001'");
    site.shop.expect("08 02 0001 62 1c 06 91 a2 03 020101");
    site.shop.expect("08 02 0001 45");
    site.shop.send("08 02 8001 4d");
    site.home.expect("0100 01");
    site.home.send("0100 07 1614 00");
    site.office.expect("08 02 8007 07");
    site.hang_up(1);

    let call = &records(&site.daemon, 1)[0];
    assert_eq!(
        call["deflections"],
        json!([{"access": "shop", "to": "1632960001"}])
    );
    assert_eq!(
        json!([
            call["called"],
            call["to"]["circuits"],
            call["route"],
            call["attempts"]
        ]),
        json!(["02079460200", "east", "rest", 2])
    );
    site.daemon
        .await_metric(r#"lineid_deflections_total{access="shop"}"#, 1);
}
