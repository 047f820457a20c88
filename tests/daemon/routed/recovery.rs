//! A routed call across a crash and a stop.

use rustix::process::Signal;
use serde_json::json;

use super::{CALL_OUT, CONFIG, RESTRICTED, Site};
use crate::calls::CALLER;
use crate::media_gateway::MediaGateway;
use crate::process::Daemon;
use crate::records::{MASKED, digits, records};
use crate::recovery::{ACTIVE, INCOMING_BUSY, KEPT, RECOVERY, RESTORED, audit, end, was_cleared};

fn restarted(mut site: Site, signal: Signal) -> Site {
    site.daemon.await_metric(KEPT, 1);
    end(&mut site.daemon, signal);
    site.daemon.run();
    Site::join(site.daemon, site.config, site.mgw)
}

#[test]
fn a_call_keeps_its_connections_and_gives_one_record_whichever_end_clears() {
    for (signal, is_cleared_by_user) in [
        (Signal::KILL, true),
        (Signal::KILL, false),
        (Signal::TERM, true),
        (Signal::TERM, false),
    ] {
        let site = Site::with(&format!("{CONFIG}{RECOVERY}"));
        site.dial(RESTRICTED, "01632960001");
        site.home.expect("0100 01");
        site.home.send("0100 07 1614 00");
        site.office.expect("08 02 8007 07");
        site.daemon.await_metric(KEPT, 1);
        let kept = std::time::SystemTime::now();
        let site = restarted(site, signal);
        audit(
            &site.daemon,
            [&site.home, &site.office],
            &[(1, INCOMING_BUSY)],
            ACTIVE,
        );
        assert!(!was_cleared(&site.home, 1) && was_cleared(&site.home, 2));
        assert_eq!(site.mgw.connections(), CALL_OUT);
        assert!(!site.daemon.read("calls").contains(CALLER));
        if is_cleared_by_user {
            site.hang_up(1);
        } else {
            site.home.send("0100 0c 02 00 02 8090");
            site.office.expect("08 02 8007 45 08 02 8090");
            site.office.send("08 02 0007 4d");
            site.mgw.await_connections(&[]);
        }
        site.daemon.await_metric(KEPT, 0);
        let call = records(&site.daemon, 1).remove(0);
        assert_eq!(
            json!([
                call["route"],
                call["from"]["channel"],
                call["to"]["cic"],
                call["cause"]
            ]),
            json!(["rest", 2, 1, 16])
        );
        assert!(humantime::parse_rfc3339(call["answered"].as_str().unwrap()).unwrap() <= kept);
        assert_eq!(digits(&call["decisions"][0]), [MASKED; 2]);
    }
}

#[test]
fn a_call_in_transit_goes_on() {
    let site = Site::with(&format!("{CONFIG}{RECOVERY}"));
    site.home
        .send("4100 01 00 2001 0a 00 02 00 07 0310 6123690010");
    site.home.expect("0100 01");
    site.home.send("0100 07 1614 00");
    site.home.expect("4100 07");
    let site = restarted(site, Signal::TERM);
    audit(
        &site.daemon,
        [&site.home, &site.office],
        &[(1, INCOMING_BUSY), (65, 0x08)],
        ACTIVE,
    );
    assert!(!was_cleared(&site.home, 1) && !was_cleared(&site.home, 65));
    site.home.send("0100 0c 02 00 02 8090");
    site.home.expect("4100 0c 02 00 02 8090");
    site.mgw.await_connections(&[]);
    site.daemon.await_metric(KEPT, 0);
}

#[test]
fn a_call_of_format_1_is_read_and_is_cleared_where_the_gateway_has_lost_it() {
    let mgw = MediaGateway::start();
    let config = CONFIG.replace("MGW", &mgw.address().to_string()) + RECOVERY;
    let mut daemon = Daemon::prepare(&config);
    let fixture = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/daemon/recovery/format-1/routed"
    );
    std::fs::copy(fixture, daemon.path("calls")).unwrap();
    daemon.run();
    daemon.await_metric(RESTORED, 1);
    let call = records(&daemon, 1).remove(0);
    assert_eq!(
        json!([call["route"], call["answered"], call["cause"]]),
        json!(["rest", "2026-01-01T12:00:05.000Z", 41])
    );
    daemon.await_metric(KEPT, 0);
}
