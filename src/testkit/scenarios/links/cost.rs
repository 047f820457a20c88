//! What a message costs, by what it allocates, since that can be counted exactly.

use std::fmt::Write;

use super::*;
use crate::switch::Actions;

/// The allocations of the third round of these messages. The first two let buffers grow.
fn allocations(rig: &mut Rig, messages: &[(&str, String)]) -> u64 {
    let messages: Vec<_> = messages
        .iter()
        .map(|(link, text)| (rig.link(link), octets(text)))
        .collect();
    let mut actions = Actions::default();
    let mut round = || {
        for (link, octets) in &messages {
            actions.clear();
            let event = Event::Message(Some(Stream(1)), octets);
            rig.engine
                .handle(*link, rig.associations[link], event, rig.now, &mut actions);
            assert!(!actions.is_empty());
        }
    };
    round();
    round();
    allocation_counter::measure(round).count_total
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
    let config = with(&with_second_link(TRANSIT), "trunk.far", "max_call_rate = 2");
    let mut rig = Rig::in_service(&config);
    let messages = [iam(1), release(1, 16), iam(2), rlc(2), on(1, "17 01 01 1e")];
    let messages = messages.map(|isup| ("stp", message(DATA, &from_core(&isup))));
    assert_eq!(allocations(&mut rig, &messages), 0);
    let back = protocol_data(200, 400, "05 02 00 01 01 00 10 00");
    assert_eq!(
        allocations(&mut rig, &[("partner", message(DATA, &back))]),
        0
    );
}

#[test]
fn crossing_an_agreement_allocates_nothing() {
    let mut rig = Rig::in_service(crate::testkit::scenarios::RELAY);
    let call =
        "01 00 01 00 20 01 0a 00 02 09 07 03 10 02 97 64 90 99 0a 07 03 13 02 97 64 10 32 00";
    assert_eq!(
        allocations(&mut rig, &[("stp", message(DATA, &from_core(call)))]),
        0
    );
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
