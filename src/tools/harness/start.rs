//! Far ends that do just enough to bring links and circuits into service.

use super::{Harness, Queue, Sent};
use crate::config::{Config, LinkId};
use crate::tools::envelope::{bare, data, qptm};
use crate::wire::isup::MessageType as M;
use crate::wire::iua::Address;
use crate::wire::m3ua::{Label, ProtocolData};
use crate::wire::mgcp::{self, Head, Verb};
use crate::wire::sctp::{Stream, StreamCount, Streams};
use crate::wire::ua::{Kind, Message, Tag};
use crate::wire::{isup, q931};

/// Pacing spreads the resets of a full trunk over some 20 seconds, and each takes a few rounds.
const MAX_ROUNDS: usize = 1000;

impl Harness {
    /// Every link active, every circuit reset and idle, and nothing sent or reported so far.
    pub fn serving(config: Config) -> Self {
        let links: Vec<_> = config.links.iter().map(|(id, _)| id).collect();
        let mut harness = Self::unconnected(config);
        harness.open_media();
        for link in links {
            harness.activate(link);
        }
        harness.acknowledge_all();
        harness.reports.clear();
        harness.notices.clear();
        harness
    }

    /// Every media gateway answers, and has no connection.
    pub fn open_media(&mut self) {
        for id in Vec::from_iter(self.config().media.iter().map(|(id, _)| id)) {
            self.act(|engine, now, actions| engine.open_media(id, 1000, now, actions));
        }
        self.acknowledge_audits();
    }

    /// Says of each endpoint that is asked about that it has no connection, and drops all else.
    fn acknowledge_audits(&mut self) {
        while let Some((id, octets)) = self.datagrams.pop_front() {
            if let Ok(mgcp::Message {
                head: Head::Command(Verb::Auep, _),
                transaction,
                ..
            }) = mgcp::Message::parse(&octets)
            {
                self.hand_to_agent(id, format!("200 {transaction} OK\r\nI:\r\n").as_bytes());
            }
        }
    }

    /// Connects, and takes the ASP to active. Whatever else that brings is left to be read.
    pub fn activate(&mut self, id: LinkId) {
        let Some(link) = self.config().links.get(id) else {
            return;
        };
        let queue = Queue::Link(link.name.to_string());
        let opening: &[Kind] = match link.role.initiates() {
            true => &[Kind::ASP_UP_ACK],
            false => &[Kind::ASP_UP, Kind::ASP_ACTIVE],
        };
        self.associate(id, Streams::each_way(StreamCount(17)));
        for kind in opening {
            self.hand_to_link(id, Stream::MANAGEMENT, &bare(*kind));
        }
        let is = |kind, sent: &Sent| Message::parse(&sent.whole).is_ok_and(|it| it.kind == kind);
        for sent in self.sent.remove(&queue).unwrap_or_default() {
            if is(Kind::ASP_ACTIVE, &sent) {
                self.reply(&sent, &bare(Kind::ASP_ACTIVE_ACK));
            }
        }
        let left = self.sent.entry(queue).or_default();
        left.retain(|sent| !is(Kind::DAUD, sent));
    }

    /// Acknowledges each request of start-up and supervision, and drops all else, until a second
    /// passes in silence.
    pub fn acknowledge_all(&mut self) {
        for _ in 0..MAX_ROUNDS {
            for sent in std::mem::take(&mut self.sent).values().flatten() {
                if let Some(acknowledgement) = acknowledgement(sent) {
                    self.reply(sent, &acknowledgement);
                }
            }
            self.acknowledge_audits();
            if self.sent.is_empty() {
                self.wait(1.0);
            }
            if self.sent.is_empty() {
                return;
            }
        }
    }
}

fn acknowledgement(sent: &Sent) -> Option<Vec<u8>> {
    let request = Message::parse(&sent.whole).ok()?;
    let address = || Address::of(&request).ok();
    match request.kind {
        Kind::ASP_ACTIVE => request.kind.acknowledgement().map(bare),
        Kind::ESTABLISH_REQUEST => Some(qptm(address()?, Kind::ESTABLISH_CONFIRM, None)),
        Kind::DATA => {
            let ProtocolData { label, payload } = ProtocolData::of(&request).ok()?;
            let back = Label {
                origin: label.destination,
                destination: label.origin,
                ..label
            };
            Some(data(back, &acknowledge_supervision(payload)?))
        }
        Kind::DATA_REQUEST => {
            let reply = acknowledge_restart(&sent.octets)?;
            let parameter = (Tag::IUA_PROTOCOL_DATA, &reply[..]);
            let address = Address::of_call_control(address()?.interface, sent.tei?);
            Some(qptm(address, Kind::DATA_INDICATION, Some(parameter)))
        }
        _ => None,
    }
}

fn acknowledge_supervision(octets: &[u8]) -> Option<Vec<u8>> {
    let request = isup::Message::parse(octets).ok()?;
    let kind = (request.kind.acknowledgement()).filter(|it| !matches!(*it, M::CQR | M::UPA))?;
    let range = isup::RangeAndStatus::of(&request).map(|range| range.encode(kind));
    let mut message = isup::Message::new(request.cic, kind).with_fixed(request.fixed);
    if let Ok(range) = &range {
        message = message.with_variable(range);
    }
    let mut reply = Vec::new();
    message.encode(&mut reply).ok()?;
    Some(reply)
}

fn acknowledge_restart(octets: &[u8]) -> Option<Vec<u8>> {
    let request = q931::Message::parse(octets).ok()?;
    (request.kind == q931::MessageType::RESTART).then(|| {
        let mut reply = Vec::new();
        let kind = q931::MessageType::RESTART_ACKNOWLEDGE;
        q931::Message::new(request.reference.reversed(), kind, request.elements).encode(&mut reply);
        reply
    })
}
