//! What a message costs, by what it allocates, since that can be counted exactly.

use std::fmt::Write;

use super::*;
use crate::switch::{Actions, Way};
use crate::wire::isup::MessageType as M;

/// The allocations of the third round of these messages, and the ISUP that it sent. The first two
/// let buffers grow. A second passes before each.
fn allocations(rig: &mut Rig, messages: &[(&str, String)]) -> (u64, Vec<M>) {
    let (mut actions, mut count) = (Actions::default(), 0);
    for _ in 0..3 {
        rig.wait(1.0);
        actions.clear();
        count = 0;
        for (link, text) in messages {
            let (link, octets) = (rig.link(link), octets(text));
            let (from, event) = (
                rig.associations[&link],
                Event::Message(Some(Stream(1)), &octets),
            );
            let work = || rig.engine.handle(link, from, event, rig.now, &mut actions);
            count += allocation_counter::measure(work).count_total;
        }
    }
    let sent =
        (actions.isup.iter()).filter_map(|&(_, way, kind)| (way == Way::Sent).then_some(kind));
    (count, sent.collect())
}

/// That many partners, each on a link of its own and joined to `core`.
fn hub(partners: u16) -> Rig {
    let mut config = with(TRANSIT, "link.stp", SG);
    for index in 0..partners {
        let (port, point_code, cic) = (3000 + index, 1000 + index, 100 + index);
        write!(
            config,
            r#"
            [link.p{index}]
            protocol = "m3ua"
            connect = ["127.0.0.1:{port}"]
            withdraw = true
            [trunk.p{index}]
            links = ["p{index}"]
            local_point_code = 400
            remote_point_code = {point_code}
            [relay.p{index}]
            between = ["core", "p{index}"]
            cics = "{cic}"
            "#
        )
        .unwrap();
    }
    Rig::in_service(&config)
}

#[test]
fn relaying_and_refusing_allocate_nothing() {
    let config = with(&with_second_link(TRANSIT), "trunk.far", "max_call_rate = 1");
    let mut rig = Rig::in_service(&config);
    let messages = [iam(1), release(1, 16), iam(2), rlc(2), on(1, "17 01 01 1e")];
    let messages = messages.map(|isup| ("stp", message(DATA, &from_core(&isup))));
    let sent = vec![M::IAM, M::REL, M::REL, M::GRS];
    assert_eq!(allocations(&mut rig, &messages), (0, sent));
    let back = protocol_data(200, 400, "05 02 00 01 01 00 10 00");
    let back = [("partner", message(DATA, &back))];
    assert_eq!(allocations(&mut rig, &back), (0, vec![M::RLC]));
}

#[test]
fn crossing_an_agreement_allocates_nothing() {
    let mut rig = Rig::in_service(crate::testkit::scenarios::RELAY);
    let call =
        "01 00 01 00 20 01 0a 00 02 09 07 03 10 02 97 64 90 99 0a 07 03 13 02 97 64 10 32 00";
    let call = [("stp", message(DATA, &from_core(call)))];
    assert_eq!(allocations(&mut rig, &call), (0, vec![M::IAM]));
}

#[test]
fn news_of_one_link_allocates_the_same_however_many_others_there_are() {
    let news = [
        (DUNA, affected(200)),
        (DAVA, affected(200)),
        (SCON, congestion(200, 1)),
        (SCON, congestion(200, 0)),
        (NOTIFY, AS_ACTIVE.into()),
    ];
    let news = news.map(|(kind, parameters)| ("partner", message(kind, &parameters)));
    let [few, many] = [2, 200].map(|partners| allocations(&mut hub(partners), &news));
    assert_eq!(few, many);
}

#[test]
fn repeated_masks_bring_one_answer() {
    let mut rig = Rig::in_service(&with(TRANSIT, "link.stp", SG));
    rig.say("stp", DAUD, &parameter("0012", &"18000000".repeat(4000)));
    rig.hear("stp", DAVA, &affected(300));
    rig.finish();
}
