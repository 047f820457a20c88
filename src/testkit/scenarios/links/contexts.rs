//! Several application servers on one association (RFC 4666 1.4.2, 4.3.4).

use super::*;

const CONTEXT_8: &str = "0006 0008 00000008";
const BOTH: &str = "0006 000c 00000007 00000008";

/// Both trunks are on the link `stp`: `core` has the link's context 7, and `far` its own, 8.
fn shared(keys: &str) -> String {
    let config = TRANSIT.replace(r#"["partner"]"#, "[\"stp\"]\nrouting_context = 8");
    with(&config, "link.stp", &format!("routing_context = 7\n{keys}"))
}

fn from_far(isup: &str) -> String {
    protocol_data(200, 400, &format!("{NATIONAL_ISUP} 01 {isup}"))
}

#[track_caller]
fn expect_context(sent: &Sent, context: &str) {
    assert_eq!(sent.whole[8..16], octets(context));
}

fn asking() -> Rig {
    let mut rig = Rig::new(&shared(""));
    rig.connect("stp", 17);
    rig.hear("stp", UP, "");
    rig.say("stp", UP_ACK, "");
    rig.hear("stp", ACTIVE, BOTH);
    rig
}

#[test]
fn an_asp_activates_and_audits_every_context_and_sends_each_trunk_with_its_own() {
    let mut rig = asking();
    rig.say("stp", ACTIVE_ACK, BOTH);
    rig.hear("stp", DAUD, &format!("{CONTEXT_7} {}", affected(100)));
    rig.hear("stp", DAUD, &format!("{CONTEXT_8} {}", affected(200)));
    rig.say("stp", DATA, &format!("{CONTEXT_7} {}", from_core(&iam(1))));
    expect_context(&rig.expect_isup("far", &iam(1)), CONTEXT_8);
    expect_context(&rig.relays("far", "core", &release(1, 17)), CONTEXT_7);
    rig.finish();
}

#[test]
fn a_context_that_is_refused_does_not_keep_the_other_down() {
    let mut rig = asking();
    rig.say("stp", ERROR, &format!("000c 0008 00000019 {CONTEXT_8}"));
    rig.wait(2.0);
    rig.hear("stp", ACTIVE, CONTEXT_7);
    rig.hear("stp", ACTIVE, CONTEXT_8);
    rig.say("stp", ACTIVE_ACK, CONTEXT_7);
    rig.hear("stp", DAUD, &format!("{CONTEXT_7} {}", affected(100)));
    rig.refuses_call("core", 1, 38);
    rig.wait(2.0);
    rig.hear("stp", ACTIVE, CONTEXT_8);
    rig.expect_nothing();
    rig.say("stp", ACTIVE_ACK, CONTEXT_8);
    rig.relays("core", "far", &iam(1));
}

#[test]
fn a_context_that_is_refused_is_never_named_beside_one_that_works() {
    let mut rig = asking();
    rig.say("stp", ACTIVE_ACK, CONTEXT_7);
    rig.wait(2.0);
    rig.sent.clear();
    let link = rig.link("stp");
    rig.act(|engine, now, actions| engine.block_link(link, true, now, actions));
    rig.hear("stp", INACTIVE, CONTEXT_7);
    rig.hear("stp", INACTIVE, CONTEXT_8);
}

#[test]
fn a_destination_that_a_reload_adds_to_an_active_context_is_audited() {
    let mut rig = Rig::in_service(&shared(""));
    rig.reload(&shared("").replace("= 8", "= 7"));
    rig.hear("stp", INACTIVE, CONTEXT_8);
    rig.hear("stp", DAUD, &format!("{CONTEXT_7} {}", affected(200)));
}

#[test]
fn news_for_one_context_leaves_the_other_alone() {
    for (kind, news) in [
        (NOTIFY, format!("{ALTERNATE_ASP_ACTIVE} {CONTEXT_8}")),
        (INACTIVE_ACK, CONTEXT_8.into()),
        (DUNA, format!("{CONTEXT_8} 0012 0008 0e000000")),
    ] {
        let mut rig = Rig::in_service(&shared(""));
        rig.say("stp", kind, &news);
        rig.refuses_call("core", 1, 38);
        rig.expect_nothing();
    }
}

#[test]
fn data_must_come_in_the_context_of_its_trunk() {
    for role in ["", SG] {
        let mut rig = Rig::in_service(&shared(role));
        rig.say("stp", DATA, &format!("{CONTEXT_7} {}", from_far(&iam(1))));
        rig.hear_error("stp", 0x19);
        rig.finish();
    }
}

#[test]
fn a_gateway_keeps_a_state_for_each_context() {
    let mut rig = Rig::new(&shared(SG));
    let [core, far] = [CONTEXT_7, CONTEXT_8].map(|context| {
        let asp = rig.connect("stp", 17);
        rig.say("stp", UP, "");
        rig.say("stp", ACTIVE, &format!("{OVERRIDE} {context}"));
        asp
    });
    rig.sent.clear();
    rig.say_as(core, "stp", DATA, &from_core(&iam(1)));
    let sent = rig.expect_isup("far", &iam(1));
    assert_eq!(sent.association, far);
    expect_context(&sent, CONTEXT_8);
    rig.say_as(core, "stp", DATA, &from_far(&rlc(1)));
    rig.hear_error("stp", 6);

    rig.say_as(far, "stp", INACTIVE, CONTEXT_8);
    rig.hear("stp", INACTIVE_ACK, CONTEXT_8);
    for status in [AS_PENDING, AS_INACTIVE] {
        for _ in [core, far] {
            rig.hear("stp", NOTIFY, &format!("{status} {CONTEXT_8}"));
        }
        rig.wait(2.0);
    }
    let duna = rig.hear("stp", DUNA, &format!("{CONTEXT_7} {}", affected(300)));
    assert_eq!(duna.association, core);
    rig.finish();
}

#[test]
fn a_point_code_that_two_contexts_share_has_a_state_in_each() {
    let mut rig = Rig::in_service(&shared(SG).replace("= 400", "= 300"));
    rig.say("stp", INACTIVE, CONTEXT_8);
    rig.sent.clear();
    rig.wait(2.0);
    rig.hear("stp", NOTIFY, &format!("{AS_INACTIVE} {CONTEXT_8}"));
    rig.hear("stp", DUNA, &format!("{CONTEXT_7} {}", affected(300)));
    rig.finish();
}

#[test]
fn a_reload_changes_a_context_without_closing_the_association() {
    let mut rig = Rig::in_service(&shared(""));
    let context_9 = "0006 0008 00000009";
    rig.reload(&shared("").replace("= 8", "= 9"));
    rig.hear("stp", INACTIVE, CONTEXT_8);
    rig.hear("stp", ACTIVE, CONTEXT_7);
    rig.hear("stp", ACTIVE, context_9);
    rig.refuses_call("core", 1, 38);
    rig.say("stp", INACTIVE_ACK, CONTEXT_8);
    rig.say("stp", ACTIVE_ACK, "");
    rig.hear("stp", DAUD, &format!("{context_9} {}", affected(200)));
    expect_context(&rig.relays("core", "far", &iam(1)), context_9);
    assert!(rig.closed.is_empty());
    rig.finish();
}
