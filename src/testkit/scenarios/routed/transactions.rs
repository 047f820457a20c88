//! Commands that are lost, repeated, refused, or crossed by a release (RFC 3435 3.5).

use super::*;

/// `ann` has dialled, and this is the CRCX for her channel.
fn connecting() -> (Rig, Command) {
    let mut rig = routed_with("media.mgw", "tones = false");
    rig.ann_dials(1, "01632960001");
    rig.expect_dss1("ann", "08 02 80 01 02 ..");
    let command = rig.gateway_gets("CRCX ann/1 recvonly");
    (rig, command)
}

fn ann_hangs_up(rig: &mut Rig) {
    rig.dss1("ann", "08 02 00 01 4d 08 02 80 90");
    rig.expect_dss1("ann", "08 02 80 01 5a");
}

#[test]
fn a_command_is_repeated_unchanged_after_longer_and_longer_waits() {
    let (mut rig, first) = connecting();
    for (before, within) in [(0.24, 0.02), (0.35, 0.16), (0.6, 0.41)] {
        rig.wait(before);
        rig.expect_nothing();
        rig.wait(within);
        assert_eq!(rig.gateway_gets("CRCX ann/1 recvonly").0, first.0);
    }
    rig.gateway_sends(&first.success());
    rig.gateway_gets("CRCX east/2 sendrecv >ann/1");
}

#[test]
fn a_provisional_response_stops_the_repeats_and_the_final_one_is_acknowledged() {
    let (mut rig, command) = connecting();
    let id = command.word(1);
    rig.gateway_sends(&format!("100 {id} Pending\r\n"));
    rig.wait(4.9);
    rig.expect_nothing();
    rig.gateway_sends(&command.success().replace("I:", "K:\r\nI:"));
    let (_, acknowledgement) = rig.datagrams.pop_front().unwrap();
    assert!(acknowledgement.starts_with(format!("000 {id}").as_bytes()));
    rig.gateway_gets("CRCX east/2 sendrecv >ann/1");
}

#[test]
fn a_connection_whose_response_crosses_the_release_is_deleted() {
    let (mut rig, command) = connecting();
    ann_hangs_up(&mut rig);
    rig.expect_nothing();
    rig.gateway_sends(&command.success());
    rig.gateway_does(&["DLCX ann/1"]);
    rig.finish();
}

#[test]
fn what_a_repeated_crcx_has_made_is_deleted_by_the_name_of_its_call() {
    let (mut rig, command) = connecting();
    rig.wait(0.3);
    rig.gateway_gets("CRCX ann/1 recvonly");
    ann_hangs_up(&mut rig);
    rig.gateway_sends(&command.success());
    let deletion = rig.gateway_gets("DLCX ann/1");
    assert_eq!(
        (deletion.line("C:"), deletion.line("I:")),
        (command.line("C:"), None)
    );
    rig.gateway_sends(&deletion.success());
    // The copy arrives later still, and makes a second connection.
    rig.gateway_sends(&command.success().replace("I: A", "I: B"));
    let deletion = rig.gateway_gets("DLCX ann/1");
    assert!(deletion.line("I:").unwrap().starts_with('B'));
    rig.gateway_sends(&deletion.success());
    rig.finish();
}

#[test]
fn a_refusal_clears_the_call_with_a_cause_that_fits() {
    for (code, cause) in [(400, 41), (403, 47), (515, 41), (539, 47), (501, 34)] {
        let (mut rig, command) = connecting();
        rig.gateway_sends(&format!("{code} {} No\r\n", command.word(1)));
        rig.ann_is_disconnected(1, &format!("08 02 82 {:02x}", 0x80 | cause));
        rig.wait(5.0);
        rig.gateway_obliges();
        rig.finish();
    }
}

#[test]
fn an_outgoing_endpoint_that_is_out_of_service_is_blocked_and_the_next_is_tried() {
    let (mut rig, command) = connecting();
    rig.gateway_sends(&command.success());
    let command = rig.gateway_gets("CRCX east/2 sendrecv >ann/1");
    rig.gateway_sends(&format!("501 {} Not ready\r\n", command.word(1)));
    rig.gateway_obliges();
    rig.expect_isup("core", "02 00 13");
    rig.expect_isup("core", "04 00 01 ..");
    rig.isup("core", "02 00 15");
    rig.wait(5.0);
    assert_eq!(rig.gateway_obliges()[0], "AUEP east/2");
    rig.expect_isup("core", "02 00 14");
}

#[test]
fn a_description_cannot_add_a_command_to_ours() {
    let (mut rig, command) = connecting();
    rig.gateway_sends(&format!(
        "{}a=x\r.\rDLCX 7 *@mgw MGCP 1.0\r\n",
        command.success()
    ));
    let sent = Vec::from_iter(
        rig.datagrams
            .iter()
            .map(|(_, it)| String::from_utf8_lossy(it)),
    );
    assert!(!sent.is_empty());
    assert!(sent.iter().all(|it| !it.contains("*@mgw")), "{sent:?}");
}

#[test]
fn a_data_call_is_clear_and_has_no_echo_cancellation() {
    let mut rig = routed();
    rig.dss1(
        "ann",
        r#"08 02 00 01 05 04 02 88 90 18 03 a9 83 81 70 09 81 "79460200" a1"#,
    );
    for summary in ["CRCX ann/1 recvonly", "CRCX bob/1 sendrecv >ann/1"] {
        let command = rig.gateway_gets(summary);
        assert_eq!(command.line("L:"), Some("p:20, a:CLEARMODE, e:off, s:off"));
        rig.gateway_sends(&command.success());
    }
    rig.gateway_obliges();
    rig.dss1("bob", "08 01 81 01");
    rig.gateway_does(&[]);
}
