//! A replica that steps out of the server while it can reach nothing.

use super::*;
use crate::wire::ua::Message;

const WITHDRAW: &str = "withdraw = true";
const LINKS: [&str; 2] = ["stp", "partner"];

fn both_withdraw() -> String {
    TRANSIT.replace("protocol", "withdraw = true\nprotocol")
}

/// Acknowledges the oldest message on a link. False if there is none.
fn acknowledge(rig: &mut Rig, link: &str) -> bool {
    let Some(sent) = rig.take(&Queue::Link(link.into())) else {
        return false;
    };
    if let Some(kind) = Message::parse(&sent.octets).unwrap().kind.acknowledgement() {
        rig.say(link, &format!("{:04x}", kind.0), "");
    }
    true
}

#[track_caller]
fn settle(rig: &mut Rig) -> [AspState; 2] {
    let comes_to_rest = (0..30).any(|_| LINKS.map(|link| acknowledge(rig, link)) == [false; 2]);
    assert!(comes_to_rest, "the links chase each other");
    LINKS.map(|link| rig.state(link))
}

#[test]
fn a_link_is_active_only_while_the_other_side_can_be_reached() {
    let mut rig = Rig::new(&with(TRANSIT, "link.stp", WITHDRAW));
    rig.connect("stp", 17);
    rig.hear("stp", UP, "");
    rig.say("stp", UP_ACK, "");
    rig.wait(60.0);
    rig.expect_nothing();
    rig.bring_up("partner");
    assert_eq!(settle(&mut rig), [AspState::Active; 2]);

    rig.say("partner", DUNA, &affected(200));
    rig.hear("stp", INACTIVE, "");
    rig.say("stp", INACTIVE_ACK, "");
    rig.say("stp", NOTIFY, AS_PENDING);
    rig.expect_nothing();
    rig.say("partner", DAVA, &affected(200));
    assert_eq!(settle(&mut rig), [AspState::Active; 2]);
    rig.relays("core", "far", &iam(1));
    rig.finish();
}

#[test]
fn a_link_that_has_both_sides_of_a_relay_stays() {
    let config = with(TRANSIT, "link.stp", WITHDRAW).replace(r#"["partner"]"#, r#"["stp"]"#);
    let mut rig = Rig::in_service(&config);
    rig.say("stp", DUNA, &affected(200));
    rig.refuses_call("core", 1, 38);
    rig.expect_nothing();
}

#[test]
fn a_link_stays_up_but_inactive_while_the_other_is_refused() {
    let mut rig = Rig::new(&both_withdraw());
    for link in LINKS {
        rig.connect(link, 17);
        rig.say(link, UP_ACK, "");
    }
    for _ in 0..5 {
        while acknowledge(&mut rig, "stp") {}
        rig.wait(2.0);
    }
    assert_eq!(LINKS.map(|link| rig.state(link)), [AspState::Inactive; 2]);
    assert_eq!(settle(&mut rig), [AspState::Active; 2]);
}

/// Whatever fails, and in whichever order it is repaired and acknowledged.
#[test]
fn two_links_never_wait_for_each_other() {
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut rig = Rig::new(&both_withdraw());
        for link in LINKS {
            rig.connect(link, 17);
        }
        for _ in 0..random.usize(0..25) {
            let side = random.usize(0..2);
            let (link, far_end) = (LINKS[side], affected([100, 200][side]));
            match random.u8(0..10) {
                0 => {
                    rig.cut(link);
                    rig.sent.remove(&Queue::Link(link.into()));
                    rig.connect(link, 17);
                }
                1 => rig.say(link, DUNA, &far_end),
                2 => rig.say(link, DAVA, &far_end),
                3 => rig.wait(2.0),
                _ => drop(acknowledge(&mut rig, link)),
            }
        }
        // A gateway tells only an active ASP of a destination.
        for _ in 0..3 {
            for (side, state) in settle(&mut rig).into_iter().enumerate() {
                if state == AspState::Active {
                    rig.say(LINKS[side], DAVA, &affected([100, 200][side]));
                }
            }
            settle(&mut rig);
            rig.wait(2.0);
        }
        assert_eq!(settle(&mut rig), [AspState::Active; 2], "seed {seed}");
        rig.relays("core", "far", &iam(1));
    }
}

#[test]
fn an_unanswered_asp_active_is_taken_back_when_the_other_side_is_lost() {
    let mut rig = Rig::new(&with(TRANSIT, "link.stp", WITHDRAW));
    rig.bring_up("partner");
    rig.connect("stp", 17);
    rig.hear("stp", UP, "");
    rig.say("stp", UP_ACK, "");
    rig.hear("stp", ACTIVE, "");
    rig.cut("partner");
    rig.hear("stp", INACTIVE, "");
    rig.wait(2.0);
    rig.hear("stp", INACTIVE, "");
    rig.say("stp", INACTIVE_ACK, "");
    rig.finish();
}

#[test]
fn an_ipsp_that_has_withdrawn_refuses_to_be_made_active() {
    let keys = format!("{WITHDRAW}\nrole = \"ipsp\"");
    let mut rig = Rig::new(&with(TRANSIT, "link.stp", &keys));
    rig.bring_up("stp");
    rig.say("stp", ACTIVE, "");
    rig.hear_error("stp", 0x0d);
    rig.finish();
}
