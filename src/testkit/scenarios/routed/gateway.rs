//! A media gateway that restarts, deletes a connection or falls silent (RFC 3435 2.3.8, 2.3.12, 4.3).

use super::*;

/// Sends a command of the gateway, and gives the code of the response.
fn commands(rig: &mut Rig, id: u32, command: &str) -> String {
    let (verb, rest) = command.split_once(' ').unwrap();
    let (endpoint, lines) = rest.split_once(' ').unwrap_or((rest, ""));
    rig.gateway_sends(&format!("{verb} {id} {endpoint} MGCP 1.0\r\n{lines}\r\n"));
    let is_response = |(_, it): &(_, Vec<u8>)| it[0].is_ascii_digit();
    let place = rig.datagrams.iter().position(is_response).unwrap();
    let response = Command(String::from_utf8(rig.datagrams.remove(place).unwrap().1).unwrap());
    assert_eq!(response.word(1), id.to_string());
    response.word(0).into()
}

fn both_are_cleared(rig: &mut Rig) {
    rig.ann_is_disconnected(1, "08 02 82 a9");
    rig.exchange_is_released("core", 2, 41);
}

#[test]
fn a_restart_clears_both_legs_and_a_copy_of_it_does_nothing() {
    for method in ["RM: restart", ""] {
        let mut rig = routed();
        rig.ann_talks();
        assert_eq!(
            commands(&mut rig, 7, &format!("RSIP east/*@mgw {method}")),
            "200"
        );
        both_are_cleared(&mut rig);
        rig.all_is_acknowledged();
        rig.ann_talks();
        assert_eq!(
            commands(&mut rig, 7, &format!("RSIP east/*@mgw {method}")),
            "200"
        );
        rig.expect_nothing();
    }
}

#[test]
fn a_forced_restart_blocks_the_circuits_until_their_delay_has_passed() {
    let mut rig = routed();
    rig.ann_talks();
    commands(&mut rig, 1, "RSIP east/2@MGW RM: forced");
    both_are_cleared(&mut rig);
    rig.expect_isup("core", "02 00 13");
    rig.isup("core", "02 00 15");
    rig.gateway_does(&["DLCX ann/1"]);
    commands(&mut rig, 2, "RSIP east/2@mgw RM: restart\r\nRD: 30");
    rig.wait(29.0);
    rig.expect_nothing();
    rig.wait(1.0);
    rig.gateway_does(&["AUEP east/2"]);
    rig.expect_isup("core", "02 00 14");
    rig.isup("core", "02 00 16");
    rig.finish();
}

#[test]
fn a_graceful_restart_keeps_its_calls_and_takes_no_new_ones_until_it_is_cancelled() {
    let mut rig = routed();
    rig.ann_talks();
    commands(&mut rig, 1, "RSIP east/*@mgw RM: graceful");
    rig.expect_isup("core", "01 00 18 00 01 02 03 0f");
    rig.isup("core", "01 00 1a 00 01 02 03 0f");
    rig.ann_calls_out(2, "01632960001", "far", 33);
    commands(&mut rig, 2, "RSIP east/*@mgw RM: cancel-graceful");
    rig.wait(0.5);
    rig.expect_isup("core", "01 00 19 00 01 02 03 0f");
    rig.expect_nothing();
}

#[test]
fn after_a_disconnection_a_call_stands_only_if_its_connection_does() {
    let mut rig = routed();
    rig.ann_dials(1, "01632960001");
    let first = rig.gateway_gets("CRCX ann/1 recvonly");
    rig.gateway_sends(&first.success());
    rig.gateway_obliges();
    rig.isup("core", "02 00 07 16 14 00");
    rig.gateway_obliges();
    rig.sent.clear();
    for (id, list) in [(1, format!("FF, a{}", first.word(1))), (2, String::new())] {
        rig.expect_nothing();
        commands(&mut rig, id, "RSIP ann/1@mgw RM: disconnected");
        let audit = rig.gateway_gets("AUEP ann/1");
        rig.gateway_sends(&format!("200 {} OK\r\nI: {list}\r\n", audit.word(1)));
    }
    both_are_cleared(&mut rig);
    rig.gateway_obliges();
    rig.finish();
}

#[test]
fn a_connection_that_the_gateway_deletes_ends_its_call() {
    let mut rig = routed();
    rig.ann_talks();
    assert_eq!(
        commands(&mut rig, 1, "DLCX east/2@mgw I: FFFF\r\nE: 900"),
        "200"
    );
    rig.expect_nothing();
    assert_eq!(commands(&mut rig, 2, "DLCX east/2@mgw E: 900"), "200");
    both_are_cleared(&mut rig);
    rig.gateway_does(&["DLCX ann/1"]);
    rig.finish();
}

#[test]
fn an_endpoint_stays_out_of_use_while_a_listed_connection_cannot_be_deleted() {
    for (listed, is_blocked) in [("I: 1A\r\n", true), ("", false)] {
        let mut rig = routed();
        commands(&mut rig, 1, "RSIP east/2@mgw");
        let audit = rig.gateway_gets("AUEP east/2");
        rig.gateway_sends(&format!("200 {} OK\r\n{listed}", audit.word(1)));
        let deletion = rig.gateway_gets("DLCX east/2");
        rig.gateway_sends(&format!("510 {} No\r\n", deletion.word(1)));
        if is_blocked {
            rig.expect_isup("core", "02 00 13");
        }
        rig.expect_nothing();
    }
}

#[test]
fn what_the_call_agent_does_not_know_gets_its_error() {
    let mut rig = routed();
    assert_eq!(commands(&mut rig, 1, "RSIP other/1@mgw RM: restart"), "500");
    assert_eq!(commands(&mut rig, 2, "RSIP east/1@mgw RM: sideways"), "536");
    assert_eq!(commands(&mut rig, 3, "CRCX east/1@mgw"), "504");
    rig.finish();
}

#[test]
fn a_silent_gateway_loses_its_calls_and_its_circuits_until_it_is_back() {
    let mut rig = Rig::in_service(&ROUTED.replace("protocol = ", "heartbeat = 0, protocol = "));
    rig.ann_talks();
    rig.answers_heartbeats = false;
    rig.wait(26.0);
    both_are_cleared(&mut rig);
    rig.expect_isup("core", "01 00 18 00 01 02 03 0f");
    rig.isup("core", "01 00 1a 00 01 02 03 0f");
    rig.expect_isup("far", "21 00 18 00 01 02 01 03");
    rig.isup("far", "21 00 1a 00 01 02 01 03");
    rig.ann_dials(1, "999");
    rig.expect_dss1("ann", "08 02 80 01 5a ..");

    rig.datagrams.clear();
    rig.answers_heartbeats = true;
    rig.wait(5.0);
    // It has kept the connection all the while.
    let mut deleted = Vec::new();
    while let Some((_, octets)) = rig.datagrams.pop_front() {
        let command = Command(String::from_utf8(octets).unwrap());
        let mut response = command.success();
        match &*command.summary() {
            "AUEP east/2" => response = response.replace("I:", "I: A1"),
            other if other.starts_with("DLCX") => deleted.push(other.to_owned()),
            _ => {}
        }
        rig.gateway_sends(&response);
    }
    deleted.dedup();
    assert_eq!(deleted, ["DLCX east/2"]);
    rig.acknowledge_all();
    rig.finish();
}

#[test]
fn a_call_overflows_from_a_gateway_that_does_not_answer() {
    let config = ROUTED.replace(
        "media = \"mgw\"\nendpoint = \"east",
        "media = \"dead\"\nendpoint = \"east",
    );
    let mut rig = Rig::in_service(&format!("{config}[media.dead]\naddress = '127.0.0.2:2427'"));
    rig.ann_dials(1, "999");
    let first = rig.gateway_gets("CRCX ann/1 recvonly");
    rig.gateway_sends(&first.success());
    rig.wait(4.0);
    let (dead, _) = rig.config().media.find("dead").unwrap();
    rig.datagrams.retain(|(id, _)| *id != dead);
    rig.gateway_obliges();
    rig.expect_isup("far", "21 00 01 ..");
}

#[test]
fn an_instance_that_stands_by_leaves_the_endpoints_alone() {
    let config = ROUTED.replace(r#"protocol = "#, "standby = true, protocol = ");
    let mut rig = Rig::new(&config);
    let (id, _) = rig.config().media.find("mgw").unwrap();
    rig.act(|engine, now, actions| engine.open_media(id, 1, now, actions));
    rig.wait(60.0);
    rig.gateway_does(&[]);
    let mut rig = Rig::new(ROUTED);
    rig.act(|engine, now, actions| engine.open_media(id, 1, now, actions));
    assert_eq!(rig.gateway_obliges().len(), 30 + 2 + 4 + 2);
}
