//! Data links at a signalling gateway (RFC 4233, RFC 5133).

use super::*;

const TEI_STATUS_REQUEST: &str = "00 02";
const TEI_STATUS_CONFIRM: &str = "00 03";
const TEI_STATUS_INDICATION: &str = "00 04";
const TEI_QUERY_REQUEST: &str = "00 08";
const DATA_REQUEST: &str = "05 01";
const DATA_INDICATION: &str = "05 02";
const UNIT_DATA_INDICATION: &str = "05 04";
const ESTABLISH_REQUEST: &str = "05 05";
const ESTABLISH_CONFIRM: &str = "05 06";
const ESTABLISH_INDICATION: &str = "05 07";
const RELEASE_REQUEST: &str = "05 08";
const RELEASE_INDICATION: &str = "05 0a";

/// Interface 1 and SAPI 0, with TEI 0, 64 and 127.
const LINE: &str = "0001 0008 00000001 0005 0008 00 01 0000";
const TERMINAL: &str = "0001 0008 00000001 0005 0008 00 81 0000";
const EVERYONE: &str = "0001 0008 00000001 0005 0008 00 ff 0000";
const PHYSICAL_ALARM: &str = "000f 0008 00000001";

fn carrying(address: &str, q931: &str) -> String {
    format!("{address} {}", parameter("000e", q931))
}

fn multipoint() -> String {
    with(ACCESS, "access.acme", r#"line = "bri-multipoint""#)
}

/// Channel B1 in the coding of a basic access.
fn call_from_terminal(rig: &mut Rig) {
    rig.terminal(
        "acme",
        64,
        r#"08 01 01 05 04 03 80 90 a3 18 01 89 70 0c 81 "01632960001" a1"#,
    );
    rig.isup("core", "01 00 07 16 14 00");
    rig.wait(1.0);
    assert!(rig.engine.has_calls());
    rig.sent.clear();
}

#[test]
fn the_asp_asks_for_override_and_then_for_its_data_link_until_it_has_it() {
    let mut rig = Rig::new(ACCESS);
    rig.connect("gateway", 17);
    rig.hear("gateway", UP, "");
    rig.say("gateway", ESTABLISH_INDICATION, LINE);
    rig.hear_error("gateway", 6);
    rig.say("gateway", UP_ACK, "");
    rig.hear("gateway", ACTIVE, OVERRIDE);
    rig.say("gateway", ACTIVE_ACK, OVERRIDE);
    rig.hear("gateway", ESTABLISH_REQUEST, LINE);
    rig.say(
        "gateway",
        RELEASE_INDICATION,
        &format!("{LINE} {PHYSICAL_ALARM}"),
    );
    rig.expect_nothing();
    rig.wait(5.0);
    rig.hear("gateway", ESTABLISH_REQUEST, LINE);
    rig.say("gateway", ESTABLISH_CONFIRM, LINE);
    rig.expect_dss1("acme", "08 02 00 00 46 ..");
}

#[test]
fn an_indication_that_overtakes_the_acknowledgement_can_be_answered() {
    let mut rig = Rig::new(ACCESS);
    rig.connect("gateway", 17);
    rig.say("gateway", UP_ACK, "");
    rig.say("gateway", ESTABLISH_INDICATION, LINE);
    rig.expect_dss1("acme", "08 02 00 00 46 ..");
    assert_eq!(rig.discards(), [""; 0]);
}

#[test]
fn many_interfaces_share_a_link_by_integer_and_by_text() {
    let mut config = ACCESS.to_owned();
    for (name, interface, cic) in [
        ("two", "2", 33),
        ("one", r#""1""#, 65),
        ("span", r#""span1""#, 97),
    ] {
        config += &format!(
            "[access.{name}]\nlink = \"gateway\"\ninterface = {interface}\ntrunk = \"core\"
             first_cic = {cic}\ndefault_number = \"2079460000\"\n"
        );
    }
    let mut rig = Rig::in_service(&config);
    for (access, identifier, answered_as, cic) in [
        ("acme", "0001 0008 00000001", None, 1),
        ("two", "0001 0008 00000002", None, 33),
        ("one", r#"0003 0005 "1" 000000"#, None, 65),
        (
            "span",
            r#"0003 000c "span1" 000000"#,
            Some(r#"0003 0009 "span1" 000000"#),
            97,
        ),
    ] {
        let address = |identifier| format!("{identifier} 0005 0008 00 01 0000");
        rig.say(
            "gateway",
            DATA_INDICATION,
            &carrying(&address(identifier), SETUP),
        );
        rig.expect_isup("core", &on(cic, "01 .."));
        rig.wait(1.0);
        let proceeding = "08 02 80 01 02 18 03 a9 83 81";
        let sent = rig.expect_dss1(access, proceeding);
        let expected = carrying(&address(answered_as.unwrap_or(identifier)), proceeding);
        assert_eq!(sent.whole, octets(&message(DATA_REQUEST, &expected)));
        assert_ne!(sent.stream, Stream(0));
    }
}

#[test]
fn an_unknown_interface_is_named_in_the_error_without_its_payload() {
    let mut rig = Rig::in_service(ACCESS);
    let address = "0001 0008 00000009 0005 0008 00 01 0000";
    rig.say("gateway", DATA_INDICATION, &carrying(address, SETUP));
    let diagnostic = format!("0007 001c 01 00 05 02 0000003c {address}");
    rig.hear(
        "gateway",
        ERROR,
        &format!("000c 0008 00000002 {diagnostic}"),
    );
    assert_eq!(rig.discards(), ["unknown_interface"]);
    rig.finish();
}

#[test]
fn errors_keep_to_the_codes_that_iua_has() {
    let mut rig = Rig::in_service(ACCESS);
    for (kind, parameters, code) in [
        (DATA, "", 3),
        (DUNA, "", 3),
        ("05 0b", LINE, 4),
        ("00 05", LINE, 4),
        (ESTABLISH_REQUEST, LINE, 6),
        (DATA_INDICATION, LINE, 7),
        (ESTABLISH_CONFIRM, "0001 0008 00000001", 7),
    ] {
        rig.say("gateway", kind, parameters);
        rig.hear_error("gateway", code);
    }
    rig.finish();
}

#[test]
fn unit_data_and_other_access_points_are_counted_and_start_no_call() {
    let mut rig = Rig::in_service(ACCESS);
    rig.say("gateway", UNIT_DATA_INDICATION, &carrying(LINE, SETUP));
    let packet_mode = "0001 0008 00000001 0005 0008 40 01 0000";
    rig.say("gateway", DATA_INDICATION, &carrying(packet_mode, SETUP));
    rig.say(
        "gateway",
        RELEASE_INDICATION,
        &format!("{packet_mode} {PHYSICAL_ALARM}"),
    );
    assert_eq!(
        rig.discards(),
        ["unit_data", "other_service", "other_service"]
    );
    rig.finish();
}

#[test]
fn a_call_to_a_multipoint_line_goes_as_unit_data() {
    let mut rig = Rig::in_service(&multipoint());
    rig.isup("core", &iam(1));
    let sent = rig.expect_dss1("acme", "08 01 ?? 05 ..");
    let expected = carrying(EVERYONE, &hex::encode(&sent.octets));
    assert_eq!(sent.whole, octets(&message("05 03", &expected)));
}

#[test]
fn a_released_data_link_is_asked_for_again_and_an_answered_call_survives() {
    let mut rig = Rig::in_service(ACCESS);
    rig.answer_call();
    rig.say(
        "gateway",
        RELEASE_INDICATION,
        &format!("{LINE} {PHYSICAL_ALARM}"),
    );
    rig.hear("gateway", ESTABLISH_REQUEST, LINE);
    rig.say("gateway", ESTABLISH_CONFIRM, LINE);
    rig.expect_dss1("acme", "08 02 80 01 75");
    rig.dss1("acme", "08 02 00 01 7d 08 02 80 9e 14 01 0a");
    rig.acknowledge_all();
    rig.wait(60.0);
    rig.isup("core", "01 00 0c 02 00 02 80 90");
    rig.expect_dss1("acme", "08 02 80 01 45 08 02 80 90");
}

#[test]
fn a_line_that_stays_down_is_blocked_towards_the_exchange_until_it_returns() {
    let mut rig = Rig::in_service(ACCESS);
    rig.cut("gateway");
    rig.wait(10.0);
    rig.expect_isup("core", "01 00 18 ?? 01 03 0e ff 7f");
    rig.acknowledge_all();
    rig.sent.clear();
    rig.bring_up("gateway");
    rig.hear("gateway", ESTABLISH_REQUEST, LINE);
    rig.say("gateway", ESTABLISH_CONFIRM, LINE);
    rig.acknowledge_all();
    rig.finish();
}

#[test]
fn a_multipoint_line_is_asked_for_its_terminals_and_one_that_is_gone_loses_its_call() {
    let mut rig = Rig::in_service(&multipoint());
    call_from_terminal(&mut rig);
    rig.cut("gateway");
    rig.bring_up("gateway");
    rig.hear("gateway", TEI_QUERY_REQUEST, EVERYONE);
    rig.hear("gateway", TEI_STATUS_REQUEST, TERMINAL);
    rig.hear("gateway", ESTABLISH_REQUEST, TERMINAL);
    rig.acknowledge_all();
    rig.say(
        "gateway",
        TEI_STATUS_INDICATION,
        &format!("{TERMINAL} 0010 0008 00000000"),
    );
    rig.expect_nothing();
    rig.say(
        "gateway",
        TEI_STATUS_CONFIRM,
        &format!("{TERMINAL} 0010 0008 00000001"),
    );
    rig.expect_isup("core", "01 00 0c 02 00 02 ?? 9b");
}

#[test]
fn the_data_link_of_an_access_that_is_removed_is_released() {
    let mut rig = Rig::in_service(ACCESS);
    let (without, _) = ACCESS.split_once("[access.acme]").unwrap();
    rig.reload(without);
    rig.hear(
        "gateway",
        RELEASE_REQUEST,
        &format!("{LINE} 000f 0008 00000000"),
    );
}
