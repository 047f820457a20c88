//! Copies the messages of a link, trunk or access to whoever traces it.

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use tokio::sync::mpsc::error::TrySendError;
use tokio::sync::mpsc::{self};

use crate::config::endpoint::Mode;
use crate::config::{Config, LinkId, Protocol, Relation, TrunkId};
use crate::switch::{IndexedConfig, Place, Way};
use crate::wire::isup::{self, Cic, RangeAndStatus};
use crate::wire::m3ua::{ProtocolData, UserPart};
use crate::wire::sctp::Stream;
use crate::wire::{iua, ua};

const MAX_TRACES: usize = 4;
/// Beyond these, messages are left out of a trace, and counted.
const MAX_WAITING_MESSAGES: usize = 4096;

#[derive(Default)]
pub struct Traces(Vec<Trace>);

struct Trace {
    place: Place,
    queue: mpsc::Sender<Traced>,
    missed: Arc<AtomicU64>,
}

/// The reader's end of a trace.
pub struct Tap {
    pub messages: mpsc::Receiver<Traced>,
    pub missed: Arc<AtomicU64>,
}

/// One message on its way in or out.
#[derive(Clone, Copy)]
pub struct Passing<'a> {
    pub link: LinkId,
    /// `None` once the association is closed.
    pub peer: Option<SocketAddr>,
    pub way: Way,
    pub stream: Option<Stream>,
    pub octets: &'a [u8],
}

impl Traces {
    /// An error says why there is no room for another.
    pub fn start(&mut self, place: Place, indexed: &IndexedConfig) -> Result<Tap, String> {
        self.follow(indexed);
        if self.count() >= MAX_TRACES {
            return Err(format!(
                "{MAX_TRACES} traces are running already; end one of them"
            ));
        }
        let (queue, messages) = mpsc::channel(MAX_WAITING_MESSAGES);
        let missed = Arc::default();
        self.0.push(Trace {
            place,
            queue,
            missed: Arc::clone(&missed),
        });
        Ok(Tap { messages, missed })
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Ends the traces that nobody reads, and those of anything that is no longer there.
    pub fn follow(&mut self, indexed: &IndexedConfig) {
        let exists = |place| match place {
            Place::Link(id) => indexed.config.links.get(id).is_some(),
            Place::Trunk(id) => indexed.config.trunks.get(id).is_some(),
            Place::Access(id) => indexed.config.accesses.get(id).is_some(),
        };
        self.0
            .retain(|trace| exists(trace.place) && !trace.queue.is_closed());
    }

    #[cold]
    pub fn copy(&self, message: Passing<'_>, indexed: &IndexedConfig) {
        let (Some(link), Some(peer)) = (indexed.config.links.get(message.link), message.peer)
        else {
            return;
        };
        let (Mode::Connect { local, .. } | Mode::Listen { local, .. }) = &link.endpoint.mode;
        let local = local.first().copied().unwrap_or(match peer {
            SocketAddr::V4(_) => ([0_u8; 4], 0).into(),
            SocketAddr::V6(_) => ([0_u8; 16], 0).into(),
        });
        let (from, to) = match message.way {
            Way::Received => (peer, local),
            Way::Sent => (local, peer),
        };
        for trace in &self.0 {
            if !message.concerns(trace.place, link.protocol, &indexed.config) {
                continue;
            }
            match trace.queue.try_reserve() {
                Ok(room) => room.send(Traced {
                    at: SystemTime::now(),
                    from,
                    to,
                    payload_protocol: link.protocol.payload().0,
                    stream: message.stream.unwrap_or(Stream::MANAGEMENT).0,
                    octets: message.octets.to_vec(),
                }),
                Err(TrySendError::Full(())) => _ = trace.missed.fetch_add(1, Ordering::Relaxed),
                Err(TrySendError::Closed(())) => {}
            }
        }
    }
}

impl Passing<'_> {
    fn concerns(&self, place: Place, protocol: Protocol, config: &Config) -> bool {
        let access = match place {
            Place::Link(id) => return id == self.link,
            Place::Trunk(id) => return self.data_of(id, config).is_some(),
            Place::Access(id) => config.accesses.get(id),
        };
        access.is_some_and(|access| match protocol {
            Protocol::Iua => {
                access.link == self.link && self.interface() == Some(access.interface.on_the_wire())
            }
            Protocol::M3ua => access.wiring().is_some_and(|wiring| {
                let data = self.data_of(wiring.trunk, config);
                data.is_some_and(|data| addresses(data, |cic| wiring.has_cic(cic)))
            }),
        })
    }

    fn interface(&self) -> Option<iua::Interface<'_>> {
        let message = ua::Message::parse(self.octets).ok()?;
        Some(iua::Address::of(&message).ok()?.interface)
    }

    fn data_of(&self, trunk: TrunkId, config: &Config) -> Option<ProtocolData<'_>> {
        let trunk = config.trunks.get(trunk);
        let trunk = trunk.filter(|trunk| trunk.links.contains(&self.link))?;
        let data = ProtocolData::of(&ua::Message::parse(self.octets).ok()?).ok()?;
        let relation = match self.way {
            Way::Received => Relation::of_received(data.label),
            Way::Sent => Relation::of_sent(data.label),
        };
        (relation == trunk.relation).then_some(data)
    }
}

/// Also for a message that is damaged behind its CIC, which is just what a trace is wanted for.
fn addresses(data: ProtocolData<'_>, is_wanted: impl Fn(Cic) -> bool) -> bool {
    let is_isup = data.label.user_part == UserPart::ISUP;
    let Some(first) = Cic::read_from(data.payload).filter(|_| is_isup) else {
        return false;
    };
    let group = isup::Message::parse(data.payload).ok();
    let group = group.filter(|message| message.kind.addresses_a_range());
    match group.and_then(|message| RangeAndStatus::of(&message).ok()) {
        Some(range) => range.circuits(first).any(|(_, cic)| is_wanted(cic)),
        None => is_wanted(first),
    }
}

#[derive(Serialize, Deserialize)]
pub struct Traced {
    pub at: SystemTime,
    pub from: SocketAddr,
    pub to: SocketAddr,
    pub payload_protocol: u32,
    pub stream: u16,
    #[serde(with = "hex")]
    pub octets: Vec<u8>,
}
