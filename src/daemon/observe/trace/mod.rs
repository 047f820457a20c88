//! Copies the messages of a link, trunk, access, circuit group or media gateway to whoever traces it.

mod mgcp;
mod signalling;
mod subject;

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use tokio::sync::mpsc::error::TrySendError;
use tokio::sync::mpsc::{self};

pub use mgcp::Datagram;
pub use signalling::Passing;
pub use subject::Subject;

use crate::config::endpoint::Mode;
use crate::switch::{IndexedConfig, Way};
use crate::wire::sctp::Stream;
use mgcp::EndpointFilter;

const MAX_TRACES: usize = 4;
/// Beyond these, messages are left out of a trace, and counted.
const MAX_WAITING_MESSAGES: usize = 4096;

#[derive(Default)]
pub struct Traces(Vec<Trace>);

struct Trace {
    subject: Subject,
    /// For an access or a circuit group.
    endpoints: Option<EndpointFilter>,
    queue: mpsc::Sender<Traced>,
    missed: Arc<AtomicU64>,
}

/// The reader's end of a trace.
pub struct Tap {
    pub messages: mpsc::Receiver<Traced>,
    pub missed: Arc<AtomicU64>,
}

impl Traces {
    /// An error says why there is no room for another.
    pub fn start(&mut self, subject: Subject, indexed: &Arc<IndexedConfig>) -> Result<Tap, String> {
        self.follow(indexed);
        if self.count() >= MAX_TRACES {
            return Err(format!(
                "{MAX_TRACES} traces are running already; end one of them"
            ));
        }
        let (queue, messages) = mpsc::channel(MAX_WAITING_MESSAGES);
        let missed = Arc::default();
        self.0.push(Trace {
            subject,
            endpoints: match subject {
                Subject::Port(port) => Some(EndpointFilter::new(port, indexed)),
                _ => None,
            },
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
    pub fn follow(&mut self, indexed: &Arc<IndexedConfig>) {
        (self.0).retain(|trace| trace.subject.is_in(&indexed.config) && !trace.queue.is_closed());
        for filter in self.0.iter_mut().flat_map(|trace| &mut trace.endpoints) {
            filter.follow(indexed);
        }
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
        let (from, to) = ends(message.way, local, peer);
        for trace in &self.0 {
            if message.concerns(trace.subject, link.protocol, &indexed.config) {
                trace.add(|| Traced {
                    at: SystemTime::now(),
                    from,
                    to,
                    chunk: Some(Chunk {
                        payload_protocol: link.protocol.payload().0,
                        stream: message.stream.unwrap_or(Stream::MANAGEMENT).0,
                    }),
                    octets: message.octets.to_vec(),
                });
            }
        }
    }

    #[cold]
    pub fn copy_datagram(&mut self, datagram: Datagram<'_>) {
        let (from, to) = ends(datagram.way, datagram.local, datagram.peer);
        for trace in &mut self.0 {
            if trace.subject == Subject::Media(datagram.media)
                || (trace.endpoints.as_mut()).is_some_and(|it| it.takes(datagram))
            {
                trace.add(|| Traced {
                    at: SystemTime::now(),
                    from,
                    to,
                    chunk: None,
                    octets: datagram.octets.to_vec(),
                });
            }
        }
    }
}

impl Trace {
    fn add(&self, traced: impl FnOnce() -> Traced) {
        match self.queue.try_reserve() {
            Ok(room) => room.send(traced()),
            Err(TrySendError::Full(())) => _ = self.missed.fetch_add(1, Ordering::Relaxed),
            Err(TrySendError::Closed(())) => {}
        }
    }
}

/// The sender and the receiver.
fn ends(way: Way, local: SocketAddr, peer: SocketAddr) -> (SocketAddr, SocketAddr) {
    match way {
        Way::Received => (peer, local),
        Way::Sent => (local, peer),
    }
}

#[derive(Serialize, Deserialize)]
pub struct Traced {
    pub at: SystemTime,
    pub from: SocketAddr,
    pub to: SocketAddr,
    /// `None` for a UDP datagram.
    #[serde(flatten)]
    pub chunk: Option<Chunk>,
    #[serde(with = "hex")]
    pub octets: Vec<u8>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Chunk {
    pub payload_protocol: u32,
    pub stream: u16,
}
