//! Reloads while a routed call is up.

use serde_json::json;

use super::{CALL_OUT, Site};
use crate::assert_says;
use crate::records::records;

#[test]
fn a_new_route_holds_from_the_next_call() {
    let site = Site::start();
    site.call_out(1);
    let next = (site.config).replace(
        r#"rest = { to = ["east", "west"]"#,
        r#"other = { to = ["west"]"#,
    );
    assert_says(&site.daemon.reload(&next), "1 route added, 1 route removed");
    assert_eq!(site.mgw.connections(), CALL_OUT);
    site.hang_up(1);
    site.call_out(62);
    site.hang_up(62);
    assert_eq!(site.daemon.item("routes", "other")["calls"]["answered"], 1);
    let routes: Vec<_> = (records(&site.daemon, 2).iter())
        .map(|it| it["route"].clone())
        .collect();
    assert_eq!(routes, [json!(null), json!("other")]);
    assert!(!site.daemon.get("/metrics").contains("route=\"rest\""));
}

#[test]
fn a_reload_that_takes_a_busy_circuit_away_is_refused() {
    let site = Site::start();
    site.call_out(1);
    site.daemon.configure(
        &site
            .config
            .replace(r#""1-4""#, r#""2-4", first_timeslot = 2"#),
    );
    assert_says(
        &site.daemon.exits(1, "ctl reload"),
        "circuits \"east\" has calls in progress",
    );
    assert_eq!(site.mgw.connections(), CALL_OUT);
    site.hang_up(1);
    site.await_service();
    site.daemon.ctl("reload");
    assert_eq!(site.cics("east", "idle"), json!([2, 3, 4]));
}

#[test]
fn a_busy_circuit_group_can_grow() {
    let site = Site::start();
    site.call_out(1);
    let said = site
        .daemon
        .reload(&site.config.replace("1-4", "1-6, 32-33"));
    assert_says(&said, "1 circuit group changed");
    site.home.expect("0500 17");
    site.await_service();
    assert_eq!(site.cics("east", "idle"), json!([2, 3, 4, 5, 6, 32, 33]));
    assert_eq!(site.mgw.connections(), CALL_OUT);
    site.hang_up(1);
}
