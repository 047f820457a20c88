//! A routed call that a new engine takes over from the store, with its connections.

use super::*;
use crate::config::SpanId;
use crate::switch::{CircuitUse, PortNotice, Report};
use crate::testkit::scenarios::recovery::{kept, load, recovering};

/// `respond` may give another response than success. Gives the commands about the call's endpoints.
fn restored(respond: impl Fn(&Command) -> Option<String>) -> (Rig, Vec<String>) {
    let mut before = routed();
    before.ann_talks();
    let (mut rig, mut commands) = (recovering(ROUTED), Vec::new());
    let (id, _) = rig.config().media.find("mgw").unwrap();
    rig.act(|engine, now, actions| engine.open_media(id, 1, now, actions));
    rig.expect_nothing();
    assert_eq!(load(&mut rig, &kept(&before)), [true]);
    while let Some((_, octets)) = rig.datagrams.pop_front() {
        let command = Command(String::from_utf8(octets).unwrap());
        let is_kept = ["ann/1", "east/2"].contains(&command.endpoint());
        let unlisted =
            (command.word(0) == "AUEP").then(|| format!("200 {} OK\r\n", command.word(1)));
        let response = is_kept.then(|| respond(&command).or(unlisted)).flatten();
        rig.gateway_sends(&response.unwrap_or(command.success()));
        commands.extend(is_kept.then(|| command.summary()));
    }
    commands.sort();
    (rig, commands)
}

#[test]
fn the_connections_are_confirmed_and_stay_until_the_call_ends() {
    let insists =
        |it: &Command| (it.word(0) == "MDCX").then(|| format!("527 {} No\r\n", it.word(1)));
    for (mut rig, commands) in [restored(|_| None), restored(insists)] {
        assert_eq!(
            commands,
            [
                "AUEP ann/1",
                "AUEP east/2",
                "MDCX ann/1 sendrecv",
                "MDCX east/2 sendrecv"
            ]
        );
        for link in ["stp", "partner", "gateway"] {
            rig.bring_up(link);
        }
        rig.acknowledge_all();
        rig.isup("core", "02 00 0c 02 00 02 80 90");
        rig.expect_isup("core", "02 00 10 00");
        rig.ann_is_disconnected(1, "08 02 80 90");
        rig.gateway_does(&["DLCX ann/1", "DLCX east/2"]);
        // The exchange has not answered the query.
        rig.expect_isup("core", "02 00 19 01 01 02 01 01");
        rig.isup("core", "02 00 1b 01 01 02 01 01");
        rig.finish();
    }
}

#[test]
fn a_call_that_has_lost_a_connection_is_cleared_and_its_other_is_deleted() {
    for (verb, response) in [("AUEP", "200 ID OK\r\nI:\r\n"), ("MDCX", "515 ID No\r\n")] {
        let is_lost = |it: &Command| (it.word(0), it.endpoint()) == (verb, "east/2");
        let (rig, commands) =
            restored(|it| is_lost(it).then(|| response.replace("ID", it.word(1))));
        assert!(commands.contains(&"DLCX ann/1".into()), "{commands:?}");
        let is_end = |it: &_| matches!(it, Report::Port(_, PortNotice::Ended(_)));
        assert!(rig.reports.iter().any(is_end));
    }
}

#[test]
fn a_call_within_one_access_is_handed_over_and_so_are_those_after_it() {
    let mut rig = recovering(ROUTED);
    rig.open_media();
    load(&mut rig, &[]);
    for link in ["stp", "partner", "gateway"] {
        rig.bring_up(link);
    }
    rig.acknowledge_all();
    rig.ann_dials(1, "02079460101");
    rig.gateway_obliges();
    rig.expect_dss1("ann", "08 02 80 01 02 ..");
    let setup = rig.expect_dss1("ann", "08 02 00 01 05 ..");
    let offered = setup
        .octets
        .windows(5)
        .find(|it| it[..4] == [0x18, 3, 0xa9, 0x83]);
    let next = if offered.unwrap()[4] == 0x82 { 3 } else { 2 };
    rig.dss1("ann", "08 02 80 01 07");
    rig.gateway_obliges();
    rig.sent.clear();
    rig.ann_calls_out(next, "01632960001", "core", 2);
    rig.isup("core", "02 00 07 16 14 00");
    rig.gateway_obliges();
    assert_eq!(kept(&rig).len(), 2);
    rig.sent.clear();
    let span = SpanId::Access(rig.access("ann"));
    rig.act(|engine, now, actions| engine.hand_over(&[span], now, actions));
    let is_handed_over = |it: &&Report| matches!(it, Report::Port(_, PortNotice::HandedOver(..)));
    assert_eq!(rig.reports.iter().filter(is_handed_over).count(), 2);
    let uses = rig.engine.snapshot().spans.get(span).unwrap().uses;
    let mut uses = CircuitUse::ALL.into_iter().zip(uses);
    assert!(uses.all(|(kind, all)| kind != CircuitUse::Busy || all.is_empty()));
    rig.expect_nothing();
}
