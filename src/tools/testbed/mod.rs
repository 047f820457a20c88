//! Puts the simulated far ends on real sockets, for `demo` and `load`. It runs inside a `LocalSet`.

mod media;

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use tokio::sync::mpsc;
use tokio::time::{Instant, sleep_until};

use super::far_ends::{FarEnds, TICK, TestCircuitId};
use crate::config::endpoint::{Allow, Endpoint, Mode};
use crate::config::{LinkId, MediaId, Name, Table};
use crate::switch::timer::Time;
use crate::switch::{IndexedConfig, Way};
use crate::transport::{self, Association, DatagramSocket, Event, OpenError, Reason, Socket};
use crate::wire::sctp::Stream;
use media::MediaSockets;

const MAX_WAITING_EVENTS: usize = 64;
/// The last DLCX of a call may follow its last message, and may have to be repeated.
const LONGEST_DELETION: Duration = Duration::from_secs(5);

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot simulate the peer of link {:?}: {error}", &**name)]
    Link { name: Name, error: OpenError },
    #[error(
        "link {:?} did not become active: {reason}; is lineid running with this configuration?",
        &**name
    )]
    NotActive { name: Name, reason: String },
    #[error("cannot simulate media gateway {:?} at {address}: {error}", &**name)]
    Media {
        name: Name,
        address: SocketAddr,
        error: io::Error,
    },
    #[error(
        "media gateway {:?} has received no MGCP command; is lineid running with this configuration?",
        &**name
    )]
    NoCallAgent { name: Name },
    #[error("lineid has not put any circuit into service; `lineid status` gives the reason")]
    NoCircuit,
}

/// One message, as the gateway received or sent it.
pub struct Tapped {
    pub at: SystemTime,
    pub path: Path,
    pub way: Way,
    pub octets: Vec<u8>,
}

#[derive(Clone, Copy)]
pub enum Path {
    Link(LinkId, Stream),
    Mgcp,
}

pub struct Testbed {
    pub far_ends: FarEnds,
    /// Set it to have every message kept.
    pub tapped: Option<Vec<Tapped>>,
    associations: Table<LinkId, Association>,
    /// Why the latest association of each link ended, or never began.
    failures: Table<LinkId, Reason>,
    events: mpsc::Receiver<(LinkId, Event)>,
    media: MediaSockets,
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
            media: MediaSockets::new(),
            epoch: Instant::now(),
            next_tick: Time::ZERO,
        })
    }

    /// Puts each media gateway at its configured address.
    pub fn open_media(&mut self) -> Result<(), Error> {
        for (id, gateway) in self.far_ends.indexed().config.media.iter() {
            let socket = DatagramSocket::bind(gateway.address).map_err(|error| Error::Media {
                name: gateway.name.clone(),
                address: gateway.address,
                error,
            })?;
            self.media.add(id, socket, reachable(gateway.bind));
        }
        Ok(())
    }

    /// For a media gateway whose socket was needed before its configuration.
    pub fn adopt_media(&mut self, id: MediaId, socket: DatagramSocket, agent: SocketAddr) {
        self.media.add(id, socket, agent);
    }

    /// Waits until the media gateways have no connection, and gives the number that remain.
    pub async fn await_deletions(&mut self) -> usize {
        let deadline = self.now() + LONGEST_DELETION;
        while self.far_ends.media.connections() > 0 && self.now() < deadline {
            self.turn(Some(deadline)).await;
        }
        self.send();
        self.far_ends.media.connections()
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
                None => "its association is up, but the ASP Up or ASP Active procedure has not completed".into(),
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
                let media = &self.far_ends.indexed().config.media;
                return match self.far_ends.media.unheard().next() {
                    Some(id) if self.far_ends.circuit(*first).port.is_some() => {
                        let name = media.name(id).into();
                        Err(Error::NoCallAgent { name })
                    }
                    _ => has_any.then_some(()).ok_or(Error::NoCircuit),
                };
            }
        }
        Ok(())
    }

    /// Sends what the far ends have to say, and gives them what comes until then at the latest.
    pub async fn turn(&mut self, until: Option<Time>) {
        self.send();
        let until = until.map_or(self.next_tick, |until| until.min(self.next_tick));
        let deadline = self.epoch + until.since(Time::ZERO);
        tokio::select! {
            biased;
            (id, octets) = self.media.receive() => self.take_datagram(id, &octets),
            Some((link, event)) = self.events.recv() => self.take(link, event),
            () = sleep_until(deadline) => {}
        }
        while let Some((id, octets)) = self.media.try_receive().await {
            self.take_datagram(id, &octets);
        }
        while let Ok((link, event)) = self.events.try_recv() {
            self.take(link, event);
        }
        let now = self.now();
        if now >= self.next_tick {
            self.next_tick = now + TICK;
            self.far_ends.tick(now);
        }
    }

    fn take_datagram(&mut self, id: MediaId, octets: &[u8]) {
        tap(&mut self.tapped, Path::Mgcp, Way::Sent, octets);
        self.far_ends.media.receive(id, octets);
        if self.tapped.is_some() {
            self.send();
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
                    let path = Path::Link(link, stream.unwrap_or(Stream::MANAGEMENT));
                    tap(&mut self.tapped, path, Way::Sent, octets);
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
                tap(
                    &mut self.tapped,
                    Path::Link(link, stream),
                    Way::Received,
                    octets,
                );
            }
        });
        for (id, octets) in self.far_ends.media.outgoing() {
            if self.media.send(id, &octets) {
                tap(&mut self.tapped, Path::Mgcp, Way::Received, &octets);
            }
        }
    }
}

fn tap(tapped: &mut Option<Vec<Tapped>>, path: Path, way: Way, octets: &[u8]) {
    if let Some(tapped) = tapped {
        tapped.push(Tapped {
            at: SystemTime::now(),
            path,
            way,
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
pub fn block_on<T>(future: impl Future<Output = T>) -> io::Result<T> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    Ok(tokio::task::LocalSet::new().block_on(&runtime, future))
}
