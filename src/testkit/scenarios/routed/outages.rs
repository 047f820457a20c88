//! What a data link or a media gateway leaves open when it goes away and comes back.

use super::*;
use crate::wire::ua::Kind;

/// The gateway misses every repeat of a command, and then answers the next keep-alive.
fn after_silence(rig: &mut Rig) -> Vec<String> {
    rig.answers_heartbeats = false;
    rig.wait(20.0);
    rig.datagrams.clear();
    rig.answers_heartbeats = true;
    rig.wait(6.0);
    rig.gateway_obliges()
}

fn without_link_heartbeats() -> Rig {
    Rig::in_service(&ROUTED.replace("protocol = ", "heartbeat = 0, protocol = "))
}

fn restart(rig: &mut Rig, method: &str) {
    rig.gateway_sends(&format!("RSIP 1 ann/1@mgw MGCP 1.0\r\n{method}\r\n"));
    let (_, response) = rig.datagrams.pop_front().unwrap();
    assert!(response.starts_with(b"200 1"));
}

/// `ann` has lifted the receiver, and this asks for her dial tone.
fn dial_tone(rig: &mut Rig) -> Command {
    rig.dss1("ann", &format!("08 02 00 01 05 {SPEECH} 18 03 a9 83 81"));
    rig.gateway_gets("RQNT ann/1 L/dl")
}

#[test]
fn a_call_waits_for_a_basic_rate_data_link_that_is_on_its_way_back() {
    let mut rig = routed();
    rig.qptm("bob", 0, Kind::RELEASE_INDICATION, None);
    rig.sent.clear();
    rig.isup("core", &iam(1, TO_BOB, ""));
    rig.gateway_obliges();
    rig.expect_nothing();
    rig.qptm("bob", 0, Kind::ESTABLISH_CONFIRM, None);
    rig.gateway_obliges();
    rig.expect_dss1("bob", "08 01 01 05 ..");
}

#[test]
fn a_tone_that_may_have_outlasted_a_silence_is_stopped() {
    let mut rig = without_link_heartbeats();
    dial_tone(&mut rig);
    let mut requests = after_silence(&mut rig);
    requests.retain(|it| it.starts_with("RQNT"));
    requests.dedup();
    assert_eq!(requests, ["RQNT ann/1 stop"]);
}

#[test]
fn a_tone_whose_request_crosses_a_restart_is_stopped() {
    let mut rig = routed();
    let request = dial_tone(&mut rig);
    restart(&mut rig, "RM: restart\r\nRD: 2");
    rig.gateway_sends(&request.success());
    rig.wait(2.0);
    let commands = rig.gateway_obliges();
    assert!(commands.contains(&"RQNT ann/1 stop".into()), "{commands:?}");
}

#[test]
fn the_connection_of_an_abandoned_crcx_is_deleted_even_after_the_audit() {
    let mut rig = without_link_heartbeats();
    // The repeats of a keep-alive run out before those of the CRCX.
    rig.answers_heartbeats = false;
    rig.wait(12.0);
    rig.datagrams.clear();
    rig.ann_dials(1, "01632960001");
    let late = rig.gateway_gets("CRCX ann/1 recvonly");
    assert!(after_silence(&mut rig).contains(&"AUEP ann/1".into()));
    rig.gateway_sends(&late.success());
    rig.gateway_does(&["DLCX ann/1"]);
}

#[test]
fn an_endpoint_that_refused_a_command_during_its_restart_delay_is_audited_afterwards() {
    let mut rig = routed();
    rig.ann_calls_out(1, "01632960001", "core", 2);
    rig.isup("core", "02 00 07 16 14 00");
    let open = rig.gateway_gets("MDCX ann/1 sendrecv >east/2");
    restart(&mut rig, "RM: restart\r\nRD: 2");
    rig.gateway_sends(&format!("515 {} No such connection\r\n", open.word(1)));
    rig.gateway_does(&["DLCX east/2"]);
    rig.wait(2.0);
    rig.gateway_gets("AUEP ann/1");
}
