//! The daemon and its media gateways: who is heard, silence, and a stop.

use std::net::UdpSocket;

use serde_json::json;

use super::{CALL_OUT, CONFIG, Site};
use crate::media_gateway::MediaGateway;

const RESTART: &str = "RSIP 7 *@mgw MGCP 1.0\r\nRM: forced\r\n";

#[test]
fn only_the_media_gateway_can_announce_its_restart() {
    let site = Site::start();
    let daemon = &site.daemon;
    site.call_out(1);
    let (stranger, call_agent) = (
        UdpSocket::bind("127.0.0.1:0").unwrap(),
        site.mgw.state().call_agent,
    );
    stranger
        .send_to(RESTART.as_bytes(), call_agent.unwrap())
        .unwrap();
    daemon.await_metric(
        r#"lineid_mgcp_discarded_total{media="",reason="stranger"}"#,
        1,
    );
    assert_eq!(site.cics("east", "busy"), json!([1]));
    assert_eq!(daemon.item("media", "mgw")["endpoints_out_of_service"], 0);
    stranger.set_nonblocking(true).unwrap();
    assert!(stranger.recv(&mut [0; 64]).is_err(), "it was answered");

    site.mgw.send(RESTART);
    site.mgw.await_response("200 7");
    site.home.expect("0100 0c");
    site.office.expect("08 02 8007 45");
    daemon.await_metric(
        r#"lineid_media_restarts_total{media="mgw",method="forced"}"#,
        1,
    );
    daemon.await_metric(
        r#"lineid_media_endpoints{media="mgw",state="out_of_service"}"#,
        68,
    );
    daemon.await_problem(
        "circuits east",
        "media_restart",
        "all CICs out of service (RSIP)",
        "reset media",
    );
}

#[test]
fn a_silent_media_gateway_takes_its_circuits_out_of_use_until_it_is_back() {
    let timers = "timers = { t_mgcp = '20ms', t_mgcp_max = '2s', t_mgcp_audit = '100ms' }";
    let site = Site::with(&format!("{CONFIG}{timers}"));
    let daemon = &site.daemon;
    site.mgw.state().is_silent = true;
    daemon.await_metric(r#"lineid_media_up{media="mgw"}"#, 0);
    assert_eq!(site.cics("east", "media_down"), json!([1, 2, 3, 4]));
    assert_eq!(daemon.status()["state"], "not_ready");
    for name in ["repeats", "unanswered"] {
        let series = format!(r#"lineid_mgcp_{name}_total{{command="AUEP",media="mgw"}}"#);
        assert!(daemon.metric(&series) >= Some(1.0), "{series}");
    }

    let reason = format!("{} does not answer MGCP", site.mgw.address());
    daemon.await_problem("media mgw", "media_silent", &reason, "`address`");
    daemon.await_problem(
        "access shop",
        "media_silent",
        "media gateway mgw does not answer",
        "see media mgw",
    );

    site.mgw.state().is_silent = false;
    site.await_service();
    daemon.await_no_problem("media mgw");
    site.call_out(1);
}

#[test]
fn endpoints_that_the_gateway_does_not_know_are_named_with_its_code() {
    let site = Site::start();
    site.mgw.state().unknown_endpoints = Some("wets/");
    site.daemon.reload(&site.config.replace("west/", "wets/"));
    let reason = "endpoints of all CICs: the last command was refused with 500";
    (site.daemon).await_problem("circuits west", "endpoint_fault", reason, "first_timeslot");
    site.daemon.await_no_problem("circuits east");
}

#[test]
fn two_media_gateways_share_one_socket() {
    let other = MediaGateway::start();
    let config = CONFIG.replace(r#""mgw", endpoint = "east"#, r#""other", endpoint = "east"#);
    let address = other.address();
    let site = Site::with(&format!(
        "{config}media.other = {{ address = '{address}', bind = '127.0.0.1:0' }}"
    ));
    let call_agent = site.mgw.state().call_agent;
    assert_eq!(other.state().call_agent, call_agent);
    site.call_out(1);
    assert_eq!(
        [other.connections(), site.mgw.connections()],
        CALL_OUT.map(|it| [it])
    );
    site.hang_up(1);
    other.await_connections(&[]);

    other.send(RESTART);
    other.await_response("200 7");
    let faulty = |name| site.daemon.item("media", name)["endpoints_out_of_service"].clone();
    assert_eq!(["other", "mgw"].map(faulty), [4, 0]);
}

#[test]
fn a_stop_deletes_the_connections() {
    let mut site = Site::with(&format!("{CONFIG}stop.drain = '1ms'"));
    site.call_out(1);
    assert_eq!(site.mgw.connections(), CALL_OUT);
    site.daemon.stop();
    site.home.expect("0100 0c");
    site.office.expect("08 02 8007 45");
    site.mgw.await_connections(&[]);
}
