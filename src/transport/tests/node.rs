//! One end of a link, as its owner sees it.

use std::collections::HashSet;
use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use tokio::sync::mpsc;
use tokio::task::LocalSet;

use crate::config::endpoint::{Allow, Endpoint, Mode, SctpSettings, Transport};
use crate::transport::{Association, Event, OpenError, Reason, Socket, open};
use crate::wire::sctp::{AssociationId, PayloadProtocol, Stream};

/// Only there to turn a hang into a failure.
const TIME_LIMIT: Duration = Duration::from_secs(90);
pub const LOOPBACK: SocketAddr = loopback(1, 0);

pub const fn loopback(host: u8, port: u16) -> SocketAddr {
    SocketAddr::new(std::net::IpAddr::V4(Ipv4Addr::new(127, 0, 0, host)), port)
}

pub fn run(scenario: impl Future<Output = ()>) {
    let mut builder = tokio::runtime::Builder::new_current_thread();
    let runtime = builder.enable_all().build().unwrap();
    let limited = async { tokio::time::timeout(TIME_LIMIT, scenario).await };
    LocalSet::new().block_on(&runtime, limited).unwrap();
}

/// A well-framed message that can be told from every other.
pub fn message(serial: u32, length: usize) -> Vec<u8> {
    let header = [[1, 0, 1, 1], u32::try_from(length).unwrap().to_be_bytes()];
    let body = serial.to_be_bytes().into_iter().cycle();
    header
        .concat()
        .into_iter()
        .chain(body)
        .take(length)
        .collect()
}

pub fn listening(transport: Transport, local: &[SocketAddr], allow: &[&str]) -> Endpoint {
    Endpoint {
        transport,
        mode: Mode::Listen {
            local: local.to_vec(),
            allow: Allow::EveryAddress(allow.iter().map(|net| net.parse().unwrap()).collect()),
        },
        sctp: SctpSettings::default(),
    }
}

pub fn connecting(transport: Transport, remote: &[SocketAddr], local: &[SocketAddr]) -> Endpoint {
    Endpoint {
        transport,
        mode: Mode::Connect {
            remote: remote.to_vec(),
            local: local.to_vec(),
        },
        sctp: SctpSettings::default(),
    }
}

pub struct Node {
    pub socket: Option<Socket>,
    events: mpsc::Receiver<((), Event)>,
    associations: HashSet<AssociationId>,
}

impl Node {
    pub fn try_open(endpoint: &Endpoint) -> Result<Self, OpenError> {
        let (sender, events) = mpsc::channel(4);
        let socket = Some(open(endpoint, PayloadProtocol::M3UA, (), sender)?);
        Ok(Self {
            socket,
            events,
            associations: HashSet::new(),
        })
    }

    pub fn open(endpoint: &Endpoint) -> Self {
        Self::try_open(endpoint).unwrap()
    }

    pub fn listen(transport: Transport, address: SocketAddr) -> Self {
        Self::open(&listening(
            transport,
            &[address],
            &["127.0.0.0/8", "::1/128"],
        ))
    }

    pub fn connect(transport: Transport, address: SocketAddr) -> Self {
        Self::open(&connecting(transport, &[address], &[]))
    }

    pub fn address(&self) -> SocketAddr {
        self.socket.as_ref().unwrap().local_address().unwrap()
    }

    pub async fn next(&mut self) -> Event {
        let ((), event) = self.events.recv().await.unwrap();
        match &event {
            Event::Up(association) => assert!(self.associations.insert(association.id())),
            Event::Down { association, .. } => assert!(self.associations.remove(association)),
            Event::Refused { peer, .. } => assert!(peer.ip().is_loopback()),
            Event::Received { .. } | Event::ConnectFailed(_) => {}
        }
        event
    }

    pub async fn up(&mut self) -> Association {
        loop {
            match self.next().await {
                Event::Up(association) => return association,
                Event::ConnectFailed(_) => {}
                other => panic!("expected Up, got {other:?}"),
            }
        }
    }

    pub async fn down(&mut self) -> Reason {
        match self.next().await {
            Event::Down { reason, .. } => reason,
            other => panic!("expected Down, got {other:?}"),
        }
    }

    pub async fn refused(&mut self) -> Reason {
        match self.next().await {
            Event::Refused { reason, .. } => reason,
            other => panic!("expected Refused, got {other:?}"),
        }
    }

    pub async fn receive(&mut self, count: usize) -> Vec<(Option<Stream>, Vec<u8>)> {
        let mut received = Vec::new();
        while received.len() < count {
            match self.next().await {
                Event::Received {
                    association,
                    messages,
                } => {
                    assert!(self.associations.contains(&association));
                    received.extend(messages.iter().map(|(on, octets)| (on, octets.to_vec())));
                }
                other => panic!("expected a message, got {other:?}"),
            }
        }
        assert_eq!(received.len(), count);
        received
    }

    /// Asserts that the next thing to happen here is the arrival of what `sender` sends now.
    pub async fn hears(&mut self, sender: &Association) {
        let probe = message(0xfeed, 24);
        sender.send(Stream(1), &probe).unwrap();
        assert_eq!(self.receive(1).await[0].1, probe);
    }
}

pub struct Pair {
    pub server: Node,
    pub client: Node,
    pub to_client: Association,
    pub to_server: Association,
}

impl Pair {
    pub async fn on(transport: Transport, address: SocketAddr) -> Self {
        let server = Node::listen(transport, address);
        let client = Node::connect(transport, server.address());
        Self::of(server, client).await
    }

    pub async fn of(mut server: Node, mut client: Node) -> Self {
        Self {
            to_server: client.up().await,
            to_client: server.up().await,
            server,
            client,
        }
    }
}
