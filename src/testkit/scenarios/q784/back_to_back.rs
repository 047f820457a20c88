//! Two engines, each the other's exchange, so that both ends of a crossing are lineid.

use super::*;
use crate::testkit::Rig;
use crate::testkit::rig::Queue;
use crate::testkit::scenarios::ACCESS;

/// The far party's exchange: the lower point code, which controls the odd circuits.
fn far_config() -> String {
    ACCESS
        .replace("local_point_code = 300", "local_point_code = 100")
        .replace("remote_point_code = 100", "remote_point_code = 300")
        .replace("2079460000", "1632960001")
        .replace("2079460xxx", "1632960xxx")
}

/// Carries ISUP both ways, a flight at a time so that messages cross, until both are silent.
fn carry([ours, theirs]: [&mut Rig; 2]) {
    let trunk = Queue::Trunk("core".into());
    for _ in 0..10 {
        let outward = ours.sent.remove(&trunk).unwrap_or_default();
        let inward = theirs.sent.remove(&trunk).unwrap_or_default();
        if outward.is_empty() && inward.is_empty() {
            return;
        }
        for sent in outward {
            theirs.isup_octets("core", &sent.octets);
        }
        for sent in inward {
            ours.isup_octets("core", &sent.octets);
        }
    }
    panic!("the two never fall silent");
}

#[test]
fn resets_that_cross_at_start_up_bring_both_ends_into_service() {
    let [mut ours, mut theirs] = [ACCESS, &far_config()].map(|config| {
        let mut rig = Rig::new(config);
        rig.bring_up("gateway");
        rig.acknowledge_all();
        rig.bring_up("stp");
        rig
    });
    carry([&mut ours, &mut theirs]);
    ours.finish();
    theirs.finish();
}

#[test]
fn both_calls_of_a_dual_seizure_are_answered_and_their_rels_cross() {
    // The contested circuit, and where our call and theirs end up.
    for (contested, our_circuit, their_circuit) in [(1, 2, 1), (2, 2, 1), (31, 2, 31)] {
        let [mut ours, mut theirs] = [ACCESS, &far_config()]
            .map(|config| Ladder::on(Rig::in_service(config)).circuit(contested));
        let channel = ours.preferred_channel();
        ours = ours.user_sends(setup_out(&channel));
        theirs = theirs.user_sends(format!("05 {SPEECH_BEARER} {channel} {USER_CALLED}"));
        carry([&mut ours.rig, &mut theirs.rig]);

        let answer = |ladder: Ladder, circuit| {
            let ladder = ladder.circuit(circuit);
            let setup = format!("05 {SPEECH_BEARER} {} ..", ladder.channel());
            ladder
                .user_is_offered(setup)
                .user_sends(CONNECT)
                .user_gets(CONNECT_ACKNOWLEDGE)
        };
        (ours, theirs) = (answer(ours, their_circuit), answer(theirs, our_circuit));
        carry([&mut ours.rig, &mut theirs.rig]);

        let hang_up = |ladder: Ladder, circuit, connected| {
            ladder
                .circuit(circuit)
                .call(Reference::User(1))
                .user_is_told_channel()
                .user_gets(format!(r#"07 4c 0c 21 83 "{connected}""#))
                .user_hangs_up()
                .call(Reference::Network(1))
                .user_hangs_up()
        };
        ours = hang_up(ours, our_circuit, "1632960001");
        theirs = hang_up(theirs, their_circuit, "2079460000");
        carry([&mut ours.rig, &mut theirs.rig]);
        ours.finish();
        theirs.finish();
    }
}

#[test]
fn blocking_and_a_reset_that_cross_leave_both_ends_in_step() {
    let mut ours = Ladder::e1().operator_blocks(1..=4);
    let mut theirs = Ladder::on(Rig::in_service(&far_config())).group_is_reset();
    carry([&mut ours.rig, &mut theirs.rig]);
    theirs = theirs.circuit(4).circuit_is(CircuitUse::RemotelyBlocked);
    ours = ours.operator_unblocks(1..=4);
    carry([&mut ours.rig, &mut theirs.rig]);
    ours.finish();
    theirs.finish();
}
