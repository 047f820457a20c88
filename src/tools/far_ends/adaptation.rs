//! The other end of each link, in whichever role the gateway leaves it.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use crate::config::{AccessId, Line, LinkId, Table, TrunkId};
use crate::switch::IndexedConfig;
use crate::switch::sigtran::AspState;
use crate::switch::timer::Time;
use crate::tools::envelope::{self, Addressee};
use crate::wire::iua::{Address, Tei};
use crate::wire::m3ua::ProtocolData;
use crate::wire::sctp::{Stream, StreamCount};
use crate::wire::ua::{ErrorCode, Kind, Message, Tag, Writer};
use crate::wire::{isup, q931};

const REPEAT: Duration = Duration::from_secs(1);
/// The first that Q.921 assigns automatically.
const TERMINAL: Tei = Tei(64);

#[derive(Default)]
pub struct Outgoing {
    octets: Vec<u8>,
    messages: Vec<(LinkId, Stream, Range<usize>)>,
}

impl Outgoing {
    pub fn drain(&mut self, mut send: impl FnMut(LinkId, Stream, &[u8])) {
        for (link, stream, range) in self.messages.drain(..) {
            send(link, stream, &self.octets[range]);
        }
        self.octets.clear();
    }

    fn push(
        &mut self,
        link: LinkId,
        stream: Stream,
        kind: Kind,
        parameters: impl FnOnce(&mut Writer<'_>),
    ) {
        let start = self.octets.len();
        parameters(&mut Writer::new(&mut self.octets, kind));
        self.messages.push((link, stream, start..self.octets.len()));
    }
}

struct Peer {
    streams: StreamCount,
    state: AspState,
    next_request: Time,
    last_error: Option<ErrorCode>,
}

pub struct Adaptation {
    indexed: Arc<IndexedConfig>,
    peers: Table<LinkId, Peer>,
    payload: Vec<u8>,
    pub outgoing: Outgoing,
}

impl Adaptation {
    pub fn new(indexed: Arc<IndexedConfig>) -> Self {
        Self {
            indexed,
            peers: Table::default(),
            payload: Vec::new(),
            outgoing: Outgoing::default(),
        }
    }

    pub fn up(&mut self, link: LinkId, streams: StreamCount, now: Time) {
        let peer = Peer {
            streams,
            state: AspState::Down,
            next_request: now + REPEAT,
            last_error: None,
        };
        self.peers.insert(link, peer);
        self.request(link);
    }

    pub fn down(&mut self, link: LinkId) {
        self.peers.remove(link);
    }

    pub fn last_error(&self, link: LinkId) -> Option<ErrorCode> {
        self.peers.get(link)?.last_error
    }

    fn active(&self, link: LinkId) -> Option<&Peer> {
        self.peers
            .get(link)
            .filter(|peer| peer.state == AspState::Active)
    }

    pub fn missing(&self) -> impl Iterator<Item = LinkId> {
        let links = self.indexed.config.links.iter().map(|(id, _)| id);
        links.filter(|id| self.active(*id).is_none())
    }

    pub fn repeat_requests(&mut self, now: Time) {
        for link in self.missing().collect::<Vec<_>>() {
            if let Some(peer) = (self.peers.get_mut(link)).filter(|it| it.next_request <= now) {
                peer.next_request = now + REPEAT;
                self.request(link);
            }
        }
    }

    fn request(&mut self, id: LinkId) {
        let link = (self.indexed.config.links.get(id)).filter(|link| !link.role.initiates());
        match link.zip(self.peers.get(id).map(|peer| peer.state)) {
            Some((_, AspState::Down)) => {
                self.outgoing
                    .push(id, Stream::MANAGEMENT, Kind::ASP_UP, |_| {})
            }
            Some((link, AspState::Inactive)) => {
                let trunks = self.indexed.config.trunks.values();
                let trunks = trunks.filter(|trunk| trunk.links.contains(&id));
                let contexts = trunks.filter_map(|trunk| trunk.routing_context_on(link));
                let contexts: BTreeSet<_> = contexts.map(|context| context.0).collect();
                self.outgoing
                    .push(id, Stream::MANAGEMENT, Kind::ASP_ACTIVE, |writer| {
                        writer.words(Tag::ROUTING_CONTEXT, contexts);
                    })
            }
            _ => {}
        }
    }

    pub fn receive<'a>(&mut self, link: LinkId, octets: &'a [u8]) -> Option<(Addressee, &'a [u8])> {
        let message = Message::parse(octets).ok()?;
        let (reply, state) = match message.kind {
            Kind::DATA | Kind::DATA_REQUEST | Kind::UNIT_DATA_REQUEST => {
                return envelope::open(&self.indexed, link, &message);
            }
            Kind::ASP_UP | Kind::ASP_UP_ACK | Kind::ASP_INACTIVE | Kind::ASP_INACTIVE_ACK => {
                (None, Some(AspState::Inactive))
            }
            Kind::ASP_ACTIVE | Kind::ASP_ACTIVE_ACK => (None, Some(AspState::Active)),
            Kind::ASP_DOWN | Kind::ASP_DOWN_ACK => (None, Some(AspState::Down)),
            Kind::ERROR => {
                let code = message.word(Tag::ERROR_CODE).ok()?;
                self.peers.get_mut(link)?.last_error = code.map(ErrorCode);
                return None;
            }
            Kind::DAUD => (Some(Kind::DAVA), None),
            Kind::ESTABLISH_REQUEST => (Some(Kind::ESTABLISH_CONFIRM), None),
            _ => (None, None),
        };
        let peer = self.peers.get_mut(link)?;
        peer.state = state.unwrap_or(peer.state);
        if let Some(reply) = reply.or(message.kind.acknowledgement()) {
            let stream = match reply {
                Kind::ESTABLISH_CONFIRM => peer
                    .streams
                    .traffic_stream(Address::of(&message).ok()?.interface.stream_key()),
                _ => Stream::MANAGEMENT,
            };
            self.outgoing.push(link, stream, reply, |writer| {
                for (tag, value) in message.parameters() {
                    writer.parameter(tag, value);
                }
            });
        } else if message.kind == Kind::ASP_UP_ACK {
            self.request(link);
        }
        None
    }

    /// Lost if the trunk has no active link, as it would be in a network.
    pub fn send_isup(&mut self, trunk: TrunkId, message: &isup::Message<'_>) -> Option<()> {
        let (config, sls) = (&self.indexed.config, message.cic.sls());
        let trunk = config.trunks.get(trunk)?;
        let in_turn = (trunk.links.iter().cycle()).skip(usize::from(sls.0) % trunk.links.len());
        let mut in_turn = in_turn.take(trunk.links.len());
        let (link, peer) = in_turn.find_map(|link| Some((*link, self.active(*link)?)))?;
        let stream = peer.streams.traffic_stream(sls.0.into());
        let label = trunk.relation.far_ends_label(sls);
        let context = trunk.routing_context_on(config.links.get(link)?);
        self.payload.clear();
        message.encode(&mut self.payload).ok()?;
        self.outgoing.push(link, stream, Kind::DATA, |writer| {
            writer.word(Tag::ROUTING_CONTEXT, context.map(|context| context.0));
            let payload = &self.payload;
            ProtocolData { label, payload }.write(writer);
        });
        Some(())
    }

    pub fn send_dss1(&mut self, access: AccessId, message: &q931::Message<'_>) -> Option<()> {
        let access = self.indexed.config.accesses.get(access)?;
        let interface = access.interface.on_the_wire();
        let stream = (self.active(access.link)?.streams).traffic_stream(interface.stream_key());
        let tei = match access.line {
            Line::BriMultipoint => TERMINAL,
            _ => Tei::POINT_TO_POINT,
        };
        self.payload.clear();
        message.encode(&mut self.payload);
        self.outgoing
            .push(access.link, stream, Kind::DATA_INDICATION, |writer| {
                Address::of_call_control(interface, tei).write(writer);
                writer.parameter(Tag::IUA_PROTOCOL_DATA, &self.payload);
            });
        Some(())
    }
}
