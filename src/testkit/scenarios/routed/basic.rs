//! One call of each kind, with its connections (RFC 3435 2.1.3).

use super::*;

#[test]
fn a_call_between_two_users_is_screened_connected_and_cleared() {
    let mut rig = routed();
    rig.dss1(
        "ann",
        &format!(
            r#"08 02 00 01 05 {SPEECH} 18 03 a9 83 81 6c 05 01 80 "123" 70 0c 81 "02079460200" a1"#
        ),
    );
    rig.expect_dss1("ann", "08 02 80 01 02 18 03 a9 83 81");
    let first = rig.gateway_gets("CRCX ann/1 recvonly");
    let call = first.line("C:").unwrap();
    let id = first.word(1);
    assert_eq!(
        first.0,
        format!("CRCX {id} ann/1@mgw MGCP 1.0\r\nC: {call}\r\nL: p:20, a:PCMA\r\nM: recvonly\r\n")
    );
    rig.gateway_sends(&first.success());
    let second = rig.gateway_gets("CRCX bob/1 sendrecv >ann/1");
    assert_eq!(second.line("C:"), Some(call));
    assert!(
        second
            .0
            .ends_with("\r\n\r\nv=0\r\ns=ann/1\r\nm=audio 4000 RTP/AVP 8\r\n")
    );
    rig.expect_nothing();
    rig.gateway_sends(&second.success());
    rig.gateway_does(&["MDCX ann/1 recvonly >bob/1"]);
    rig.expect_dss1(
        "bob",
        &format!(
            r#"08 01 01 05 {SPEECH} 18 01 89 6c 0c 21 81 "2079460123" 70 0b a1 "2079460200" a1"#
        ),
    );
    rig.dss1("bob", "08 01 81 01");
    rig.expect_dss1("ann", "08 02 80 01 01 1e 02 82 88");
    rig.gateway_does(&["RQNT ann/1 G/rt"]);
    rig.dss1("bob", "08 01 81 07");
    rig.expect_dss1("bob", "08 01 01 0f");
    rig.expect_dss1("ann", r#"08 02 80 01 07 4c 0c 21 83 "2079460200""#);
    rig.gateway_does(&["RQNT ann/1 stop", "MDCX ann/1 sendrecv >bob/1"]);
    rig.dss1("ann", "08 02 00 01 0f");
    rig.dss1("bob", "08 01 81 45 08 02 80 90");
    rig.expect_dss1("bob", "08 01 01 4d");
    rig.dss1("bob", "08 01 81 5a");
    rig.ann_is_disconnected(1, "08 02 80 90");
    let deletion = rig.gateway_gets("DLCX ann/1");
    assert_eq!(
        (deletion.line("C:"), deletion.line("I:")),
        (Some(call), Some(&*format!("A{id}")))
    );
    rig.gateway_sends(&deletion.success());
    rig.gateway_does(&["DLCX bob/1"]);
    rig.finish();
}

#[test]
fn a_call_from_a_user_leaves_by_a_circuit_that_we_control() {
    let mut rig = routed();
    rig.ann_dials(1, "01632960001");
    rig.expect_dss1("ann", "08 02 80 01 02 18 03 a9 83 81");
    rig.gateway_does(&[
        "CRCX ann/1 recvonly",
        "CRCX east/2 sendrecv >ann/1",
        "MDCX ann/1 recvonly >east/2",
    ]);
    rig.expect_isup("core", "02 00 01 00 20 01 0a 00 02 0a 08 83 90 61 23 69 00 10 0f 08 01 80 0a 07 03 13 02 97 64 10 00 1d 03 80 90 a3 00");
    rig.isup("core", "02 00 06 16 14 00");
    rig.expect_dss1("ann", "08 02 80 01 01");
    rig.gateway_does(&[]);
    rig.isup("core", "02 00 09 00");
    rig.expect_dss1("ann", "08 02 80 01 07 ..");
    rig.gateway_does(&["MDCX ann/1 sendrecv >east/2"]);
    rig.exchange_clears("core", 2, 1);
    rig.finish();
}

#[test]
fn a_call_from_a_circuit_reaches_the_user_who_has_its_number() {
    let mut rig = routed();
    rig.isup(
        "core",
        &format!("01 00 01 00 20 01 0a 00 02 0a {TO_BOB} 0a 07 03 17 61 23 69 00 10 00"),
    );
    rig.gateway_does(&[
        "CRCX east/1 recvonly",
        "CRCX bob/1 sendrecv >east/1",
        "MDCX east/1 recvonly >bob/1",
    ]);
    rig.expect_dss1(
        "bob",
        &format!(r#"08 01 01 05 {SPEECH} 18 01 89 6c 02 00 a3 70 0b a1 "2079460200" a1"#),
    );
    rig.dss1("bob", "08 01 81 01");
    rig.expect_isup("core", "01 00 06 16 14 00");
    rig.gateway_does(&["RQNT east/1 G/rt"]);
    rig.isup("core", "01 00 0c 02 00 02 80 90");
    rig.expect_isup("core", "01 00 10 00");
    rig.expect_dss1("bob", "08 01 01 45 08 02 80 90");
    rig.dss1("bob", "08 01 81 4d");
    rig.expect_dss1("bob", "08 01 01 5a");
    rig.gateway_does(&["DLCX east/1", "RQNT east/1 stop", "DLCX bob/1"]);
    rig.finish();
}

#[test]
fn a_call_in_transit_keeps_what_the_two_exchanges_say() {
    let mut rig = routed();
    rig.isup(
        "core",
        &format!("01 00 01 10 20 01 0f 03 02 0a {TO_NORTH} 0a 07 03 17 61 23 69 00 10 3d 01 07 00"),
    );
    rig.gateway_does(&[
        "CRCX east/1 recvonly",
        "CRCX west/1 sendrecv >east/1",
        "MDCX east/1 sendrecv >west/1",
    ]);
    rig.expect_isup(
        "far",
        &format!("21 00 01 10 20 01 0f 03 02 0a {TO_NORTH} 0a 07 03 17 61 23 69 00 10 3d 01 06 00"),
    );
    // No charge, and a payphone.
    for message in [
        "06 21 14 01 29 01 01 00",
        "2c 01 00",
        "09 01 21 07 03 13 11 43 69 00 10 00",
        "0d 01 00",
        "0e 01 00",
    ] {
        rig.isup("far", &format!("21 00 {message}"));
        rig.expect_isup("core", &format!("01 00 {message}"));
    }
    let release = "0c 02 05 03 81 90 aa 20 02 04 78 00";
    rig.isup("core", &format!("01 00 {release}"));
    rig.expect_isup("core", "01 00 10 00");
    rig.expect_isup("far", &format!("21 00 {release}"));
    rig.isup("far", "21 00 10 00");
    rig.gateway_does(&["DLCX east/1", "DLCX west/1"]);
    rig.finish();
}
