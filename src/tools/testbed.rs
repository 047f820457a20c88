//! Puts the simulated far ends on real sockets, for `demo` and `load`. It runs inside a `LocalSet`.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use tokio::sync::mpsc;
use tokio::time::{Instant, timeout_at};

use super::far_ends::{FarEnds, TICK, TestCircuitId};
use crate::config::endpoint::{Allow, Endpoint, Mode};
use crate::config::{LinkId, Name, Table};
use crate::switch::timer::Time;
use crate::switch::{IndexedConfig, Way};
use crate::transport::{self, Association, Event, OpenError, Reason, Socket};
use crate::wire::sctp::Stream;

const MAX_WAITING_EVENTS: usize = 64;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot be the far end of link {:?}: {error}", &**name)]
    Link { name: Name, error: OpenError },
    #[error(
        "link {:?} did not become active: {reason}; is the gateway running with this configuration?",
        &**name
    )]
    NotActive { name: Name, reason: String },
    #[error("the gateway has put no circuit in service")]
    NoCircuit,
}

/// One message, as the gateway received or sent it.
pub struct Tapped {
    pub at: SystemTime,
    pub link: LinkId,
    pub way: Way,
    pub stream: Stream,
    pub octets: Vec<u8>,
}

pub struct Testbed {
    pub far_ends: FarEnds,
    /// Set it to have every message kept.
    pub tapped: Option<Vec<Tapped>>,
    associations: Table<LinkId, Association>,
    /// Why the latest association of each link ended, or never began.
    failures: Table<LinkId, Reason>,
    events: mpsc::Receiver<(LinkId, Event)>,
    epoch: Instant,
    next_tick: Time,
    _sockets: Vec<Socket>,
}

impl Testbed {
    /// `adjust` may change the endpoint of each far end, which starts as the mirror of its link's.
    pub fn open(
        indexed: Arc<IndexedConfig>,
        mut adjust: impl FnMut(LinkId, &mut Endpoint),
    ) -> Result<Self, Error> {
        let (sender, events) = mpsc::channel(MAX_WAITING_EVENTS);
        let sockets = indexed.config.links.iter().map(|(id, link)| {
            let mut endpoint = mirror(&link.endpoint);
            adjust(id, &mut endpoint);
            let socket = transport::open(&endpoint, link.protocol.payload(), id, sender.clone());
            socket.map_err(|error| Error::Link {
                name: link.name.clone(),
                error,
            })
        });
        Ok(Self {
            _sockets: sockets.collect::<Result<_, _>>()?,
            far_ends: FarEnds::new(indexed),
            tapped: None,
            associations: Table::default(),
            failures: Table::default(),
            events,
            epoch: Instant::now(),
            next_tick: Time::ZERO,
        })
    }

    pub fn now(&self) -> Time {
        Time::ZERO + self.epoch.elapsed()
    }

    pub async fn await_links(&mut self, patience: Duration) -> Result<(), Error> {
        let deadline = self.now() + patience;
        loop {
            let missing = self.far_ends.missing_links().next();
            match missing {
                None => return Ok(()),
                Some(link) if self.now() >= deadline => return Err(self.why_not_active(link)),
                Some(_) => self.turn(Some(deadline)).await,
            }
        }
    }

    fn why_not_active(&self, link: LinkId) -> Error {
        let reason = match (self.associations.get(link), self.failures.get(link)) {
            (Some(_), _) => match self.far_ends.last_error(link) {
                Some(code) => format!("its association is up, but the peer reports {code}"),
                None => "its association is up, but ASP Up or ASP Active has not passed".into(),
            },
            (None, Some(failure)) => failure.to_string(),
            (None, None) => "no association was set up".into(),
        };
        let name = self.far_ends.indexed().config.links.name(link).into();
        Error::NotActive { name, reason }
    }

    /// Waits until these circuits are in service or, after `patience`, at least one of them is.
    pub async fn come_into_service(
        &mut self,
        test_circuits: &[TestCircuitId],
        patience: Duration,
    ) -> Result<(), Error> {
        let deadline = self.now() + patience;
        let mut waiting = test_circuits;
        while let [first, rest @ ..] = waiting {
            if self.far_ends.is_free(*first) {
                waiting = rest;
            } else if self.now() < deadline {
                self.turn(Some(deadline)).await;
            } else if let Some(link) = self.far_ends.missing_links().next() {
                return Err(self.why_not_active(link));
            } else {
                let has_any = test_circuits
                    .iter()
                    .any(|test_circuit| self.far_ends.is_free(*test_circuit));
                return has_any.then_some(()).ok_or(Error::NoCircuit);
            }
        }
        Ok(())
    }

    /// Sends what the far ends have to say, and gives them what comes until then at the latest.
    pub async fn turn(&mut self, until: Option<Time>) {
        self.send();
        let until = until.map_or(self.next_tick, |until| until.min(self.next_tick));
        let deadline = self.epoch + until.since(Time::ZERO);
        let mut next = timeout_at(deadline, self.events.recv())
            .await
            .ok()
            .flatten();
        while let Some((link, event)) = next {
            self.take(link, event);
            next = self.events.try_recv().ok();
        }
        let now = self.now();
        if now >= self.next_tick {
            self.next_tick = now + TICK;
            self.far_ends.tick(now);
        }
    }

    fn take(&mut self, link: LinkId, event: Event) {
        let current = self.associations.get(link).map(Association::id);
        match event {
            Event::Up(association) => {
                let streams = association.streams().outbound;
                self.far_ends.up(link, streams, self.now());
                self.associations.insert(link, association);
            }
            Event::Received {
                association,
                messages,
            } if current == Some(association) => {
                for (stream, octets) in messages.iter() {
                    tap(
                        &mut self.tapped,
                        link,
                        Way::Sent,
                        stream.unwrap_or(Stream::MANAGEMENT),
                        octets,
                    );
                    self.far_ends.receive(link, octets);
                    // A tap shows each answer right after what it answers.
                    if self.tapped.is_some() {
                        self.send();
                    }
                }
            }
            Event::ConnectFailed(reason) | Event::Refused { reason, .. } => {
                self.failures.insert(link, reason);
            }
            Event::Down {
                association,
                reason,
            } if current == Some(association) => {
                self.failures.insert(link, reason);
                self.associations.remove(link);
                self.far_ends.down(link);
            }
            _ => {}
        }
    }

    fn send(&mut self) {
        self.far_ends.outgoing().drain(|link, stream, octets| {
            // A message that cannot be sent is lost, and its call counts as timed out.
            if self
                .associations
                .get(link)
                .is_some_and(|association| association.send(stream, octets).is_ok())
            {
                tap(&mut self.tapped, link, Way::Received, stream, octets);
            }
        });
    }
}

fn tap(tapped: &mut Option<Vec<Tapped>>, link: LinkId, way: Way, stream: Stream, octets: &[u8]) {
    if let Some(tapped) = tapped {
        tapped.push(Tapped {
            at: SystemTime::now(),
            link,
            way,
            stream,
            octets: octets.to_vec(),
        });
    }
}

/// Listens where the link connects to, and connects to where it listens.
fn mirror(endpoint: &Endpoint) -> Endpoint {
    let mut sctp = endpoint.sctp.clone();
    (sctp.udp_port, sctp.peer_udp_port) = (sctp.peer_udp_port, sctp.udp_port);
    let mode = match &endpoint.mode {
        Mode::Connect { remote, local } => {
            sctp.peer_udp_port = None;
            // Without `bind`, the gateway's address is known only if it is on this host.
            let sources = if local.iter().any(|address| !address.ip().is_unspecified()) {
                local
            } else {
                remote
            };
            let loopback = [
                IpAddr::from(Ipv4Addr::LOCALHOST),
                Ipv6Addr::LOCALHOST.into(),
            ];
            let allow = sources
                .iter()
                .map(SocketAddr::ip)
                .chain(loopback)
                .map(Into::into)
                .collect();
            Mode::Listen {
                local: remote.clone(),
                allow: Allow::Source(allow),
            }
        }
        Mode::Listen { local, .. } => Mode::Connect {
            remote: local.iter().copied().map(reachable).collect(),
            local: Vec::new(),
        },
    };
    Endpoint {
        transport: endpoint.transport,
        mode,
        sctp,
    }
}

fn reachable(mut address: SocketAddr) -> SocketAddr {
    match address.ip() {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => address.set_ip(Ipv4Addr::LOCALHOST.into()),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => address.set_ip(Ipv6Addr::LOCALHOST.into()),
        _ => {}
    }
    address
}

/// Runs a future that uses a [`Testbed`] to its end, on this thread.
pub fn block_on<T>(future: impl Future<Output = T>) -> std::io::Result<T> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    Ok(tokio::task::LocalSet::new().block_on(&runtime, future))
}
