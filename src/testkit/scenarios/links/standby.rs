//! Two instances with the same accesses, behind gateways that let one ASP be active.

use std::collections::BTreeMap;

use super::*;

const STANDBY: &str = "standby = true\ntraffic_mode = \"override\"";

fn replica() -> String {
    let config = with(ACCESS, "link.stp", &format!("{STANDBY}\nwithdraw = true"));
    with(&config, "link.gateway", STANDBY)
}

/// The gateways keep each link's server as RFC 4666 4.3.4 has it for override.
struct Pair {
    rigs: [Rig; 2],
    links: &'static [&'static str],
    active: BTreeMap<&'static str, usize>,
}

impl Pair {
    /// The first instance has the traffic.
    fn new(config: &str, links: &'static [&'static str]) -> Self {
        let mut pair = Self::unconnected(config, links);
        pair.start(0);
        pair.rigs[0].acknowledge_all();
        pair.start(1);
        pair
    }

    fn unconnected(config: &str, links: &'static [&'static str]) -> Self {
        Self {
            rigs: [Rig::new(config), Rig::new(config)],
            links,
            active: BTreeMap::new(),
        }
    }

    fn start(&mut self, instance: usize) {
        for link in self.links {
            self.rigs[instance].connect(link, 17);
        }
        self.run(5);
    }

    fn cut(&mut self, instance: usize, link: &'static str) {
        self.rigs[instance].cut(link);
        self.vacate(instance, link);
    }

    fn vacate(&mut self, instance: usize, link: &'static str) {
        if self.active.get(link) == Some(&instance) {
            self.active.remove(link);
            self.notify(link, AS_PENDING);
        }
    }

    fn notify(&mut self, link: &str, status: &str) {
        for rig in &mut self.rigs {
            if rig.state(link) != AspState::Down {
                rig.say(link, NOTIFY, status);
            }
        }
    }

    fn run(&mut self, seconds: u32) {
        for _ in 0..seconds * 4 {
            for link in self.links {
                self.serve(0, link);
                self.serve(1, link);
            }
            self.rigs.iter_mut().for_each(|rig| rig.wait(0.25));
        }
    }

    fn serve(&mut self, instance: usize, link: &'static str) {
        let queue = Queue::Link(link.into());
        for sent in self.rigs[instance].sent.remove(&queue).unwrap_or_default() {
            let rig = &mut self.rigs[instance];
            match sent.octets[2..4] {
                [3, 1] => {
                    rig.say(link, UP_ACK, "");
                    let is_taken = self.active.contains_key(link);
                    rig.say(link, NOTIFY, if is_taken { AS_ACTIVE } else { AS_INACTIVE });
                }
                [4, 1] => {
                    rig.say(link, ACTIVE_ACK, "");
                    match self.active.insert(link, instance) {
                        None => self.notify(link, AS_ACTIVE),
                        Some(same) if same == instance => {}
                        Some(other) => self.rigs[other].say(link, NOTIFY, ALTERNATE_ASP_ACTIVE),
                    }
                }
                [4, 2] => {
                    rig.say(link, INACTIVE_ACK, "");
                    self.vacate(instance, link);
                }
                [5, 5] => rig.qptm("acme", 0, crate::wire::ua::Kind::ESTABLISH_CONFIRM, None),
                _ => {}
            }
        }
    }

    /// It has every link for good, starts by resetting both sides, and then takes a call.
    #[track_caller]
    fn expect_takeover_by(&mut self, instance: usize) {
        self.run(5);
        for _ in 0..5 {
            let holders: Vec<_> = self
                .links
                .iter()
                .map(|link| self.active.get(link))
                .collect();
            assert_eq!(holders, vec![Some(&instance); self.links.len()]);
            self.run(1);
        }
        let rig = &mut self.rigs[instance];
        let first = |queue| rig.sent[&queue][0].octets.clone();
        assert_eq!(
            first(Queue::Trunk("core".into())),
            octets("01 00 17 01 01 0e")
        );
        assert_eq!(
            first(Queue::Access("acme".into()))[..5],
            octets("08 02 00 00 46")
        );
        rig.acknowledge_all();
        rig.answer_call();
        assert!(!self.rigs[1 - instance].engine.has_calls());
    }
}

#[test]
fn the_standby_leaves_the_calls_alone_and_takes_over_when_the_other_dies() {
    let mut pair = Pair::new(&replica(), &["stp", "gateway"]);
    pair.rigs[0].answer_call();
    pair.run(60);
    pair.rigs.iter().for_each(Rig::expect_nothing);
    assert!(pair.rigs[1].engine.snapshot().can_serve());

    for (dead, alive) in [(0, 1), (1, 0)] {
        pair.cut(dead, "stp");
        pair.cut(dead, "gateway");
        pair.rigs[dead] = Rig::new(&replica());
        pair.expect_takeover_by(alive);
        pair.start(dead);
        pair.rigs.iter().for_each(Rig::expect_nothing);
        assert!(pair.rigs[alive].engine.has_calls());
    }
}

#[test]
fn an_instance_that_loses_either_link_gives_up_the_other() {
    for lost in ["stp", "gateway"] {
        let mut pair = Pair::new(&replica(), &["stp", "gateway"]);
        pair.rigs[0].answer_call();
        pair.cut(0, lost);
        pair.expect_takeover_by(1);
        pair.rigs[0].connect(lost, 17);
        pair.run(10);
        assert!(pair.active.values().all(|holder| *holder == 1));
    }
}

#[test]
fn two_that_start_together_settle_on_one() {
    for links in [&["stp", "gateway"], &["gateway", "stp"]] {
        let mut pair = Pair::unconnected(&replica(), links);
        pair.rigs[0].connect(links[0], 17);
        pair.rigs[1].connect(links[1], 17);
        pair.run(1);
        pair.rigs[0].connect(links[1], 17);
        pair.rigs[1].connect(links[0], 17);
        pair.run(5);
        let winner = pair.active["stp"];
        for _ in 0..10 {
            assert!(pair.active.values().eq(&[winner; 2]));
            pair.run(1);
        }
    }
}

#[test]
fn with_two_stps_the_first_link_decides() {
    let config = with(&with_second_link(&replica()), "link.second", STANDBY);
    let mut pair = Pair::new(&config, &["stp", "second", "gateway"]);
    pair.rigs[0].answer_call();
    pair.cut(0, "second");
    pair.run(10);
    assert_eq!(pair.active, [("stp", 0), ("gateway", 0)].into());
    pair.rigs[0].connect("second", 17);
    pair.run(2);
    assert!(pair.rigs[0].engine.has_calls());

    pair.cut(0, "stp");
    pair.expect_takeover_by(1);
}

#[test]
fn a_standby_that_reconnects_before_anyone_took_over_keeps_its_calls() {
    let mut rig = Rig::new(&replica());
    let reconnect = |rig: &mut Rig, link| {
        rig.connect(link, 17);
        rig.say(link, UP_ACK, "");
        rig.say(link, NOTIFY, AS_PENDING);
        rig.acknowledge_all();
    };
    reconnect(&mut rig, "gateway");
    reconnect(&mut rig, "stp");
    rig.answer_call();
    rig.cut("stp");
    reconnect(&mut rig, "stp");
    assert!(rig.engine.has_calls());
}

#[test]
fn a_standby_that_is_told_nothing_takes_the_server_to_be_active() {
    let mut rig = Rig::new(&with(TRANSIT, "link.stp", STANDBY));
    rig.connect("stp", 17);
    rig.hear("stp", UP, "");
    rig.say("stp", UP_ACK, "");
    rig.wait(60.0);
    rig.expect_nothing();
    assert!(
        rig.engine
            .snapshot()
            .links
            .get(rig.link("stp"))
            .unwrap()
            .stands_by
    );
    rig.say("stp", NOTIFY, AS_PENDING);
    rig.hear("stp", ACTIVE, OVERRIDE);
}
