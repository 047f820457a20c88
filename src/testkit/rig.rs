//! The [`Harness`] as tests use it: by name, with messages as text, and with expectations.
//!
//! Messages are written as for [`octets`]. In one that is expected, `??` stands for any octet, and
//! `..` at the end for any rest.

use crate::switch::{self, CircuitUse, Event, MaintenanceCommand, Report};
use proptest::test_runner::{Config as ProptestConfig, RngSeed};

use crate::config::{self, AccessId, Config, LinkId};
use crate::tools::harness::Harness;
pub use crate::tools::harness::{Queue, Sent};
use crate::wire::iua::Tei;
use crate::wire::octets;
use crate::wire::sctp::{AssociationId, Stream, StreamCount, Streams};
use crate::wire::ua::{Kind, Tag};

pub type Rig = Harness;

fn read(config: &str) -> Config {
    let loaded = config::from_text(config, None);
    loaded.unwrap_or_else(|faults| panic!("{faults}")).config
}

impl Rig {
    /// With no association yet.
    pub fn new(config: &str) -> Self {
        Self::unconnected(read(config))
    }

    /// Every link active, every circuit reset and idle, and nothing sent or reported so far.
    pub fn in_service(config: &str) -> Self {
        Self::serving(read(config))
    }

    /// Connects, and takes the ASP to active. Whatever else that brings is left to be read.
    pub fn bring_up(&mut self, link: &str) {
        self.activate(self.link(link));
    }

    pub fn link(&self, name: &str) -> LinkId {
        self.config().links.find(name).expect("no such link").0
    }

    pub fn access(&self, name: &str) -> AccessId {
        self.config().accesses.find(name).expect("no such access").0
    }

    /// A new association, which from now on is the one that messages on this link come by.
    pub fn connect(&mut self, link: &str, streams: u16) -> AssociationId {
        self.associate(self.link(link), Streams::each_way(StreamCount(streams)))
    }

    pub fn association(&self, link: LinkId) -> Option<AssociationId> {
        self.associations.get(&link).copied()
    }

    pub fn cut(&mut self, link: &str) {
        let link = self.link(link);
        let association = self
            .associations
            .remove(&link)
            .expect("the link has no association");
        self.event(link, association, Event::Down);
    }

    /// A whole M3UA or IUA message, on the management stream.
    pub fn manage(&mut self, link: &str, message: &str) {
        self.receive(self.link(link), Stream::MANAGEMENT, &octets(message));
    }

    /// Whether the queue towards the link's peer is long.
    pub fn set_backlog(&mut self, link: &str, is_long: bool) {
        let link = self.link(link);
        let association = self.association(link).unwrap();
        self.event(link, association, Event::Backlog(is_long));
    }

    pub fn receive(&mut self, link: LinkId, stream: Stream, message: &[u8]) {
        assert!(self.hand_to_link(link, stream, message), "the link is down");
    }

    /// ISUP from the far end of a trunk, by the first of its links that has an association.
    pub fn isup(&mut self, trunk: &str, message: &str) {
        self.isup_octets(trunk, &octets(message));
    }

    pub fn isup_octets(&mut self, trunk: &str, payload: &[u8]) {
        let (trunk, _) = self.config().trunks.find(trunk).expect("no such trunk");
        assert!(
            self.hand_to_trunk(trunk, payload),
            "the trunk has no link up"
        );
    }

    /// Q.931 from the user of a point-to-point line.
    pub fn dss1(&mut self, access: &str, message: &str) {
        self.terminal(access, Tei::POINT_TO_POINT.0, message);
    }

    pub fn terminal(&mut self, access: &str, tei: u8, message: &str) {
        self.qptm(
            access,
            tei,
            Kind::DATA_INDICATION,
            Some((Tag::IUA_PROTOCOL_DATA, &octets(message))),
        );
    }

    /// An IUA message about one data link of an access.
    pub fn qptm(&mut self, access: &str, tei: u8, kind: Kind, parameter: Option<(Tag, &[u8])>) {
        let is_up = self.hand_to_access(self.access(access), Tei(tei), kind, parameter);
        assert!(is_up, "the link is down");
    }

    pub fn command(&mut self, access: &str, command: MaintenanceCommand) {
        let span = config::SpanId::Access(self.access(access));
        self.act(|engine, now, actions| engine.command(span, command.renumbered(), now, actions));
    }

    /// A refused reload changes nothing.
    pub fn try_reload(&mut self, config: &str) -> Result<(), switch::Busy> {
        let next = config::from_text(config, Some(self.config())).unwrap();
        self.engine
            .check_reload(&switch::IndexedConfig::new(next.config))?;
        self.reload(config);
        Ok(())
    }

    /// Whatever that does to calls.
    pub fn reload(&mut self, config: &str) {
        let next = config::from_text(config, Some(self.config())).unwrap();
        let next = std::sync::Arc::new(switch::IndexedConfig::new(next.config));
        self.act(|engine, now, actions| engine.reload(next, now, actions));
    }

    pub fn take(&mut self, queue: &Queue) -> Option<Sent> {
        self.sent.get_mut(queue)?.pop_front()
    }

    #[track_caller]
    pub fn expect_isup(&mut self, trunk: &str, pattern: &str) -> Sent {
        self.expect(&Queue::Trunk(trunk.into()), pattern)
    }

    #[track_caller]
    pub fn expect_dss1(&mut self, access: &str, pattern: &str) -> Sent {
        self.expect(&Queue::Access(access.into()), pattern)
    }

    #[track_caller]
    pub fn expect_management(&mut self, link: &str, pattern: &str) -> Sent {
        self.expect(&Queue::Link(link.into()), pattern)
    }

    #[track_caller]
    fn expect(&mut self, queue: &Queue, pattern: &str) -> Sent {
        let Some(sent) = self.take(queue) else {
            panic!(
                "expected on {queue:?}: {pattern}\nbut only this was sent:\n{}",
                self.unread()
            );
        };
        assert!(
            matches(pattern, &sent.octets),
            "on {queue:?}\nexpected {pattern}\n     got {}",
            spaced(&sent.octets)
        );
        sent
    }

    #[track_caller]
    pub fn expect_nothing(&self) {
        let unread = self.unread();
        assert!(unread.is_empty(), "not expected:\n{unread}");
    }

    fn unread(&self) -> String {
        let all = self
            .sent
            .iter()
            .flat_map(|(queue, sent)| sent.iter().map(move |sent| (queue, sent)));
        let datagrams = self
            .datagrams
            .iter()
            .map(|(_, it)| String::from_utf8_lossy(it).into_owned());
        all.map(|(queue, sent)| format!("{queue:?}: {}\n", spaced(&sent.octets)))
            .chain(datagrams)
            .collect()
    }

    /// Ends a scenario: every circuit is idle, nothing is held, and in an hour no timer sends anything.
    #[track_caller]
    pub fn finish(mut self) {
        self.expect_nothing();
        self.wait(3600.0);
        self.expect_nothing();
        let snapshot = self.engine.snapshot();
        for (id, access) in snapshot.spans.iter() {
            let name = self.config().name_of(id.port());
            assert!(access.is_at_rest, "{name} still holds something");
            for (state, channels) in CircuitUse::ALL.into_iter().zip(access.uses) {
                assert!(
                    state == CircuitUse::Idle || channels.is_empty(),
                    "{name} has {state:?} {channels:?}"
                );
            }
        }
        let is_defect = |report: &Report| {
            matches!(
                report,
                Report::InternalFault
                    | Report::Port(
                        _,
                        switch::PortNotice::Alarm(switch::Alarm::InternalFault, _)
                    )
            )
        };
        assert!(
            !self.reports.iter().any(is_defect),
            "the engine caught a panic"
        );
    }
}

fn matches(pattern: &str, mut actual: &[u8]) -> bool {
    let (pattern, is_open) = pattern
        .trim_end()
        .strip_suffix("..")
        .map_or((pattern, false), |start| (start, true));
    for (index, part) in pattern.split("??").enumerate() {
        let rest = actual
            .get(usize::from(index > 0)..)
            .and_then(|rest| rest.strip_prefix(&octets(part)[..]));
        let Some(rest) = rest else {
            return false;
        };
        actual = rest;
    }
    is_open || actual.is_empty()
}

pub fn spaced(octets: &[u8]) -> String {
    octets
        .iter()
        .map(|octet| format!("{octet:02x}"))
        .collect::<Vec<_>>()
        .join(" ")
}

/// The same cases on every run, unless `PROPTEST_RNG_SEED` asks for others.
pub fn seeded(cases: u32) -> ProptestConfig {
    let mut config = ProptestConfig {
        cases,
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(731);
    }
    config
}
