//! The engine on a virtual clock, with octets in and octets out, for `explain` and the tests.

mod start;

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use super::envelope::{self, Addressee, bare, data, qptm};
use crate::config::{AccessId, Config, LinkId, MediaId, TrunkId};
use crate::switch::sigtran::{Notice, Output};
use crate::switch::timer::Time;
use crate::switch::{Actions, Engine, Event, IndexedConfig, Report};
use crate::wire::iua::{Address, Tei};
use crate::wire::m3ua::Sls;
use crate::wire::mgcp::{self, Head, Verb};
use crate::wire::sctp::{AssociationId, Stream, Streams};
use crate::wire::ua::{Kind, Message, Tag};

const TRAFFIC: Stream = Stream(1);

/// What was sent is kept apart for each trunk, access and link.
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

pub struct Harness {
    pub engine: Engine,
    pub now: Time,
    pub reports: Vec<Report>,
    pub notices: Vec<(LinkId, Notice)>,
    /// Only its counts of ISUP and DSS1 messages are filled in.
    pub counted: Actions,
    pub closed: Vec<AssociationId>,
    pub sent: BTreeMap<Queue, VecDeque<Sent>>,
    /// MGCP, in the order in which it was sent.
    pub datagrams: VecDeque<(MediaId, Vec<u8>)>,
    /// Heartbeats, and the keep-alives of media gateways, are acknowledged behind the scenes unless this is cleared.
    pub answers_heartbeats: bool,
    /// The newest of each link.
    pub associations: BTreeMap<LinkId, AssociationId>,
    next_association: u64,
}

impl Harness {
    /// With no association yet.
    pub fn unconnected(config: Config) -> Self {
        let (indexed, actions) = (
            Arc::new(IndexedConfig::new(config)),
            &mut Actions::default(),
        );
        Self {
            engine: Engine::new(indexed, |_| Default::default(), Time::ZERO, actions),
            now: Time::ZERO,
            reports: Vec::new(),
            notices: Vec::new(),
            counted: Actions::default(),
            closed: Vec::new(),
            sent: BTreeMap::new(),
            datagrams: VecDeque::new(),
            answers_heartbeats: true,
            associations: BTreeMap::new(),
            next_association: 1,
        }
    }

    pub fn config(&self) -> &Config {
        &self.engine.indexed().config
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
                    let message = Message::parse(octets).ok();
                    let (indexed, config) = (self.engine.indexed(), self.config());
                    let inner = message.and_then(|it| envelope::open(indexed, link, &it));
                    let (addressee, payload) = inner.unzip();
                    let (queue, tei) = match addressee {
                        Some(Addressee::Exchange(id)) => {
                            (Queue::Trunk(config.trunks.name(id).into()), None)
                        }
                        Some(Addressee::User(id, tei)) => {
                            (Queue::Access(config.accesses.name(id).into()), Some(tei))
                        }
                        None => (Queue::Link(config.links.name(link).into()), None),
                    };
                    let sent = Sent {
                        link,
                        association,
                        stream,
                        whole: octets.to_vec(),
                        octets: payload.unwrap_or(octets).to_vec(),
                        tei,
                    };
                    match message.map(|message| message.kind) {
                        Some(Kind::HEARTBEAT) if self.answers_heartbeats => heartbeats.push(sent),
                        _ => self.sent.entry(queue).or_default().push_back(sent),
                    }
                }
            }
        }
        self.notices.extend(actions.outbox.notices());
        self.reports.append(&mut actions.reports);
        self.counted.isup.append(&mut actions.isup);
        self.counted.dss1.append(&mut actions.dss1);
        let mut keep_alives = Vec::new();
        for (id, octets) in actions.datagrams.iter() {
            match mgcp::Message::parse(octets) {
                Ok(it) if self.answers_heartbeats && is_keep_alive(&it) => {
                    keep_alives.push((id, it.transaction))
                }
                _ => self.datagrams.push_back((id, octets.to_vec())),
            }
        }
        for (id, transaction) in keep_alives {
            self.hand_to_agent(id, format!("200 {transaction} OK\r\n").as_bytes());
        }
        for heartbeat in heartbeats {
            self.reply(&heartbeat, &bare(Kind::HEARTBEAT_ACK));
        }
        result
    }

    pub fn event(&mut self, link: LinkId, association: AssociationId, event: Event<'_>) {
        self.act(|engine, now, actions| engine.handle(link, association, event, now, actions));
    }

    /// A new association, which from now on is the one that messages on this link come by.
    pub fn associate(&mut self, link: LinkId, streams: Streams) -> AssociationId {
        let association = AssociationId(self.next_association);
        self.next_association += 1;
        self.associations.insert(link, association);
        self.event(link, association, Event::Up(streams));
        association
    }

    /// False if the link has no association.
    pub fn hand_to_link(&mut self, link: LinkId, stream: Stream, message: &[u8]) -> bool {
        let association = self.associations.get(&link).copied();
        let event = Event::Message(Some(stream), message);
        association.is_some_and(|association| {
            self.event(link, association, event);
            true
        })
    }

    /// ISUP from the far end, by the first link that has an association. False if none has.
    pub fn hand_to_trunk(&mut self, trunk: TrunkId, payload: &[u8]) -> bool {
        let indexed = Arc::clone(self.engine.indexed());
        indexed.config.trunks.get(trunk).is_some_and(|trunk| {
            let sls = Sls(payload.first().map_or(0, |low| low & 0x0f));
            let message = data(trunk.relation.far_ends_label(sls), payload);
            let mut links = trunk.links.iter();
            links.any(|link| self.hand_to_link(*link, TRAFFIC, &message))
        })
    }

    /// An IUA message about one data link of an access. False if its link has no association.
    pub fn hand_to_access(
        &mut self,
        access: AccessId,
        tei: Tei,
        kind: Kind,
        parameter: Option<(Tag, &[u8])>,
    ) -> bool {
        let Some(access) = self.config().accesses.get(access) else {
            return false;
        };
        let address = Address::of_call_control(access.interface.on_the_wire(), tei);
        let message = qptm(address, kind, parameter);
        self.hand_to_link(access.link, TRAFFIC, &message)
    }

    /// A datagram from a media gateway.
    pub fn hand_to_agent(&mut self, id: MediaId, datagram: &[u8]) {
        self.act(|engine, now, actions| engine.handle_mgcp(id, datagram, now, actions));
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

    /// By the association and the stream that the request took.
    fn reply(&mut self, request: &Sent, message: &[u8]) {
        let event = Event::Message(Some(request.stream), message);
        self.event(request.link, request.association, event);
    }
}

fn is_keep_alive(message: &mgcp::Message<'_>) -> bool {
    matches!(message.head, Head::Command(Verb::Auep, _)) && message.parameter("F").is_none()
}
