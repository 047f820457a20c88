//! IUA management messages that name only some of a link's interfaces (RFC 4233 3.3.2.5, 3.3.3.2).

use super::*;

const ACCESSES: [(&str, u16); 3] = [("acme", 1), ("two", 33), ("span", 65)];
const TWO: &str = "0001 0008 00000002";
const SPAN: &str = r#"0003 0009 "span1" 000000"#;

fn three_lines() -> String {
    let access = |name: &str, interface: &str, cic: u16| {
        format!(
            "[access.{name}]\nlink = \"gateway\"\ninterface = {interface}\ntrunk = \"core\"
             first_cic = {cic}\ndefault_number = \"2079460999\"\n"
        )
    };
    ACCESS.to_owned() + &access("two", "2", 33) + &access("span", r#""span1""#, 65)
}

/// Those that are offered a call from the exchange.
fn served(rig: &mut Rig) -> Vec<&'static str> {
    let is_served = |(access, cic): &(&str, u16)| {
        rig.sent.clear();
        rig.isup("core", &iam(*cic));
        rig.take(&Queue::Access((*access).into())).is_some()
    };
    let served = ACCESSES.into_iter().filter(is_served);
    served.map(|(access, _)| access).collect()
}

#[test]
fn only_the_interfaces_that_are_named_are_affected() {
    for (named, left) in [
        (TWO, &["acme", "span"][..]),
        (SPAN, &["acme", "two"]),
        ("0001 000c 00000009 00000001", &["two", "span"]),
        ("0008 000c 00000002 ffffffff", &["acme", "span"]),
        ("0008 000c 00000000 00000001 0001 0008 00000002", &["span"]),
        ("0001 0008 00000009", &["acme", "two", "span"]),
        ("", &[]),
    ] {
        for (kind, status) in [(NOTIFY, ALTERNATE_ASP_ACTIVE), (INACTIVE_ACK, "")] {
            let mut rig = Rig::in_service(&three_lines());
            rig.say("gateway", kind, &format!("{status} {named}"));
            assert_eq!(served(&mut rig), left, "{kind} {named}");
        }
    }
}

#[test]
fn an_interface_that_another_asp_gives_up_is_asked_for_by_name() {
    for named in [TWO, SPAN] {
        let mut rig = Rig::in_service(&three_lines());
        rig.say("gateway", NOTIFY, &format!("{ALTERNATE_ASP_ACTIVE} {TWO}"));
        rig.say("gateway", NOTIFY, &format!("{ALTERNATE_ASP_ACTIVE} {SPAN}"));
        rig.wait(60.0);
        rig.expect_nothing();
        rig.say("gateway", NOTIFY, &format!("{AS_PENDING} {named}"));
        rig.hear("gateway", ACTIVE, &format!("{OVERRIDE} {named}"));
        rig.say("gateway", ACTIVE_ACK, OVERRIDE);
        rig.acknowledge_all();
        let regained = if named == TWO { "two" } else { "span" };
        assert_eq!(served(&mut rig), ["acme", regained]);
    }
}

#[test]
fn an_acknowledgement_for_some_interfaces_leaves_the_others_to_be_asked_for() {
    let mut rig = Rig::new(&three_lines());
    rig.connect("gateway", 17);
    rig.hear("gateway", UP, "");
    rig.say("gateway", UP_ACK, "");
    rig.hear("gateway", ACTIVE, OVERRIDE);
    rig.say("gateway", ACTIVE_ACK, "0001 0008 00000001");
    rig.hear(
        "gateway",
        "05 05",
        "0001 0008 00000001 0005 0008 00 01 0000",
    );
    rig.expect_nothing();
    rig.wait(2.0);
    rig.hear("gateway", ACTIVE, &format!("{OVERRIDE} {TWO}"));
    rig.hear("gateway", ACTIVE, &format!("{OVERRIDE} {SPAN}"));
}

#[test]
fn a_gateway_that_names_its_interfaces_is_asked_by_name_for_ours_and_for_new_ones() {
    let one = "0001 0008 00000001";
    let mut rig = Rig::new(ACCESS);
    rig.connect("gateway", 17);
    rig.say("gateway", UP_ACK, "");
    rig.say("gateway", ACTIVE_ACK, "0001 0008 00000009");
    rig.sent.clear();
    rig.wait(2.0);
    rig.hear("gateway", ACTIVE, &format!("{OVERRIDE} {one}"));
    rig.say("gateway", ACTIVE_ACK, one);
    rig.sent.clear();
    rig.reload(&three_lines());
    rig.hear("gateway", ACTIVE, &format!("{OVERRIDE} {TWO}"));
    rig.hear("gateway", ACTIVE, &format!("{OVERRIDE} {SPAN}"));
}

#[test]
fn traffic_for_an_interface_that_another_asp_has_is_refused() {
    let mut rig = Rig::in_service(&three_lines());
    rig.say("gateway", NOTIFY, &format!("{ALTERNATE_ASP_ACTIVE} {TWO}"));
    rig.dss1("two", SETUP);
    rig.hear_error("gateway", 6);
    rig.answer_call();
}

#[test]
fn a_list_of_an_impossible_length_changes_nothing() {
    let mut rig = Rig::in_service(&three_lines());
    for named in ["0008 0008 00000002", "0001 0006 0002 0000"] {
        rig.say(
            "gateway",
            NOTIFY,
            &format!("{ALTERNATE_ASP_ACTIVE} {named}"),
        );
        rig.hear_error("gateway", 7);
    }
    assert_eq!(served(&mut rig), ["acme", "two", "span"]);
}

#[test]
fn an_interface_that_a_reload_adds_is_active_at_once() {
    let mut rig = Rig::in_service(ACCESS);
    rig.reload(&three_lines());
    rig.hear("gateway", "05 05", &format!("{TWO} 0005 0008 00 01 0000"));
}
