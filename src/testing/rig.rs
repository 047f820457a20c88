//! The engine on a virtual clock, with octets in and octets out.
//!
//! Messages are written as for [`octets`]. In one that is expected, `??` stands for any octet, and
//! `..` at the end for any rest. What was sent is kept apart for each trunk, access and link.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use crate::call::{self, CircuitUse};
use crate::clock::Time;
use crate::config::{self, AccessId, Config, LinkId, Relation};
use crate::engine::{Actions, Engine, Event, Layout, Order, Report};
use crate::sigtran::{Notice, Output};
use crate::wire::iua::{Address, Sapi, Tei};
use crate::wire::m3ua::{Label, ProtocolData, Sls, UserPart};
use crate::wire::octets;
use crate::wire::sctp::{AssociationId, Stream, StreamCount};
use crate::wire::ua::{Kind, Message, Tag, Writer};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Queue {
    /// ISUP, by trunk.
    Trunk(String),
    /// Q.931, by access.
    Access(String),
    /// Any other message, whole, by link.
    Link(String),
}

#[derive(Clone, Debug)]
pub struct Sent {
    pub link: LinkId,
    pub association: AssociationId,
    pub stream: Stream,
    /// The whole M3UA or IUA message.
    pub whole: Vec<u8>,
    /// The ISUP or Q.931 message in it; otherwise the same as `whole`.
    pub octets: Vec<u8>,
    pub tei: Option<Tei>,
}

pub struct Rig {
    pub engine: Engine,
    pub now: Time,
    pub reports: Vec<Report>,
    pub notices: Vec<(LinkId, Notice)>,
    pub closed: Vec<AssociationId>,
    pub sent: BTreeMap<Queue, VecDeque<Sent>>,
    /// Heartbeats are acknowledged behind the scenes unless this is cleared.
    pub answers_heartbeats: bool,
    /// The newest of each link.
    associations: BTreeMap<LinkId, AssociationId>,
    next_association: u64,
}

impl Rig {
    /// With no association yet.
    pub fn new(config: &str) -> Self {
        let config = config::from_text(config, None)
            .unwrap_or_else(|faults| panic!("{faults}"))
            .config;
        let engine = Engine::new(
            Arc::new(Layout::new(config)),
            |_| Default::default(),
            Time::ZERO,
            &mut Actions::default(),
        );
        Self {
            engine,
            now: Time::ZERO,
            reports: Vec::new(),
            notices: Vec::new(),
            closed: Vec::new(),
            sent: BTreeMap::new(),
            answers_heartbeats: true,
            associations: BTreeMap::new(),
            next_association: 1,
        }
    }

    pub fn config(&self) -> &Config {
        &self.engine.layout().config
    }

    pub fn link(&self, name: &str) -> LinkId {
        self.config().links.find(name).expect("no such link").0
    }

    pub fn access(&self, name: &str) -> AccessId {
        self.config().accesses.find(name).expect("no such access").0
    }

    /// Lets the engine do something, and sorts what comes of it.
    pub fn act<R>(&mut self, work: impl FnOnce(&mut Engine, Time, &mut Actions) -> R) -> R {
        let mut actions = Actions {
            wants_decisions: true,
            ..Actions::default()
        };
        let result = work(&mut self.engine, self.now, &mut actions);
        let mut heartbeats = Vec::new();
        for output in actions.outbox.outputs() {
            match output {
                Output::Close(association) => self.closed.push(association),
                Output::Send {
                    link,
                    association,
                    stream,
                    octets,
                } => {
                    let message =
                        Message::parse(octets).expect("sent a message that does not parse");
                    if message.kind == Kind::HEARTBEAT && self.answers_heartbeats {
                        heartbeats.push((link, association));
                        continue;
                    }
                    let (queue, payload, tei) = self.sort(link, &message);
                    let sent = Sent {
                        link,
                        association,
                        stream,
                        whole: octets.to_vec(),
                        octets: payload.unwrap_or(octets).to_vec(),
                        tei,
                    };
                    self.sent.entry(queue).or_default().push_back(sent);
                }
            }
        }
        self.notices.extend(actions.outbox.notices());
        self.reports.append(&mut actions.reports);
        for (link, association) in heartbeats {
            self.event(
                link,
                association,
                Event::Message(Some(Stream::MANAGEMENT), &octets("01 00 03 06 00000008")),
            );
        }
        result
    }

    fn sort<'a>(
        &self,
        link: LinkId,
        message: &Message<'a>,
    ) -> (Queue, Option<&'a [u8]>, Option<Tei>) {
        let config = self.config();
        match message.kind {
            Kind::DATA => {
                let ProtocolData { label, payload } = ProtocolData::of(message).unwrap();
                let relation = Relation {
                    local: label.origin,
                    remote: label.destination,
                    network: label.network,
                };
                let trunk = config
                    .trunks
                    .values()
                    .find(|trunk| trunk.relation == relation && trunk.links.contains(&link));
                (
                    Queue::Trunk(trunk.expect("sent on no trunk").name.to_string()),
                    Some(payload),
                    None,
                )
            }
            Kind::DATA_REQUEST | Kind::UNIT_DATA_REQUEST => {
                let address = Address::of(message).unwrap();
                let access = self.engine.layout().access_for(link, address.interface);
                let name = access.map_or("", |access| config.accesses.name(access));
                (
                    Queue::Access(name.into()),
                    message.find(Tag::IUA_PROTOCOL_DATA),
                    Some(address.tei),
                )
            }
            _ => (Queue::Link(config.links.name(link).into()), None, None),
        }
    }

    pub fn event(&mut self, link: LinkId, association: AssociationId, event: Event<'_>) {
        self.act(|engine, now, actions| engine.handle(link, association, event, now, actions));
    }

    /// A new association, which from now on is the one that messages on this link come by.
    pub fn connect(&mut self, link: &str, streams: u16) -> AssociationId {
        let (link, association) = (self.link(link), AssociationId(self.next_association));
        self.next_association += 1;
        self.associations.insert(link, association);
        self.event(link, association, Event::Up(StreamCount(streams)));
        association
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

    pub fn receive(&mut self, link: LinkId, stream: Stream, message: &[u8]) {
        self.event(
            link,
            self.associations[&link],
            Event::Message(Some(stream), message),
        );
    }

    /// ISUP from the far end of a trunk, by the first of its links that has an association.
    pub fn isup(&mut self, trunk: &str, message: &str) {
        self.isup_octets(trunk, &octets(message));
    }

    pub fn isup_octets(&mut self, trunk: &str, payload: &[u8]) {
        let (_, trunk) = self.config().trunks.find(trunk).expect("no such trunk");
        let link = *trunk
            .links
            .iter()
            .find(|link| self.associations.contains_key(link))
            .expect("the trunk has no link up");
        let Relation {
            local,
            remote,
            network,
        } = trunk.relation;
        let sls = Sls(payload.first().map_or(0, |low| low & 0x0f));
        let label = Label {
            origin: remote,
            destination: local,
            user_part: UserPart::ISUP,
            network,
            priority: 0,
            sls,
        };
        let mut message = Vec::new();
        ProtocolData { label, payload }.write(&mut Writer::new(&mut message, Kind::DATA));
        self.receive(link, Stream(1), &message);
    }

    /// Q.931 from the user of a point-to-point line.
    pub fn dss1(&mut self, access: &str, message: &str) {
        self.terminal(access, Tei::POINT_TO_POINT.0, message);
    }

    pub fn terminal(&mut self, access: &str, tei: u8, message: &str) {
        self.backhaul(
            access,
            tei,
            Kind::DATA_INDICATION,
            Some((Tag::IUA_PROTOCOL_DATA, &octets(message))),
        );
    }

    /// An IUA message about one data link of an access.
    pub fn backhaul(&mut self, access: &str, tei: u8, kind: Kind, parameter: Option<(Tag, &[u8])>) {
        let (_, access) = self.config().accesses.find(access).expect("no such access");
        let mut message = Vec::new();
        let mut writer = Writer::new(&mut message, kind);
        Address {
            interface: access.interface.on_the_wire(),
            sapi: Sapi::CALL_CONTROL,
            tei: Tei(tei),
        }
        .write(&mut writer);
        if let Some((tag, value)) = parameter {
            writer.parameter(tag, value);
        }
        self.receive(access.link, Stream(1), &message);
    }

    pub fn order(&mut self, access: &str, order: Order) {
        let access = self.access(access);
        self.act(|engine, now, actions| engine.order(access, order, now, actions));
    }

    /// Lets this many seconds pass, with each timer running out at its own moment.
    pub fn wait(&mut self, seconds: f64) {
        let until = self.now + Duration::from_secs_f64(seconds);
        while let Some(next) = self.engine.next_wake().filter(|next| *next <= until) {
            self.now = self.now.max(next);
            self.act(Engine::wake);
        }
        self.now = until;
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
        all.map(|(queue, sent)| format!("{queue:?}: {}\n", spaced(&sent.octets)))
            .collect()
    }

    /// Ends a scenario: every circuit is idle, nothing is held, and in an hour no timer sends anything.
    #[track_caller]
    pub fn finish(mut self) {
        self.expect_nothing();
        self.wait(3600.0);
        self.expect_nothing();
        let snapshot = self.engine.snapshot();
        for (id, access) in snapshot.accesses.iter() {
            let name = self.config().accesses.name(id);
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
                    | Report::Access(_, call::Notice::Alarm(call::Alarm::InternalFault, _))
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
