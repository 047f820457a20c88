//! The built-in stack, with a middlebox that watches, loses and alters its packets.

use std::cell::{Cell, RefCell};
use std::net::SocketAddr;
use std::rc::Rc;
use std::time::Duration;

use tokio::net::UdpSocket;

use super::node::{LOOPBACK, Node, Pair, connecting, listening, loopback, message, run};
use crate::config::endpoint::{Endpoint, Transport};
use crate::transport::{Event, Reason};
use crate::wire::sctp::Stream;

super::common_scenarios!(Transport::SctpUdp);

const FIRST_CHUNK: usize = 12;
const DATA: u8 = 0;
const ABORT: u8 = 6;
const SHUTDOWN: u8 = 7;
const COOKIE_ECHO: u8 = 10;

/// May alter the packet; returns whether to pass it on.
type Filter = Box<dyn FnMut(&mut [u8]) -> bool>;

struct Middlebox {
    /// A client that goes through it, always from the same SCTP port.
    client: Endpoint,
    filter: Rc<RefCell<Filter>>,
}

impl Middlebox {
    async fn before(server: SocketAddr) -> Self {
        let socket = UdpSocket::bind((server.ip(), 0)).await.unwrap();
        let mut client = connecting(Transport::SctpUdp, &[server], &[loopback(1, 2905)]);
        client.sctp.udp_port = Some(0);
        client.sctp.peer_udp_port = Some(socket.local_addr().unwrap().port());
        let filter: Rc<RefCell<Filter>> = Rc::new(RefCell::new(Box::new(|_| true)));
        let current = filter.clone();
        tokio::task::spawn_local(async move {
            let (mut buffer, mut client) = ([0; 2048], server);
            while let Ok((length, from)) = socket.recv_from(&mut buffer).await {
                if from != server {
                    client = from;
                }
                let to = if from == server { client } else { server };
                if current.borrow_mut()(&mut buffer[..length]) {
                    socket.send_to(&buffer[..length], to).await.unwrap();
                }
            }
        });
        Self { client, filter }
    }

    async fn in_a_pair() -> (Self, Pair) {
        let server = Node::listen(Transport::SctpUdp, LOOPBACK);
        let middlebox = Self::before(server.address()).await;
        let pair = Pair::of(server, Node::open(&middlebox.client)).await;
        (middlebox, pair)
    }

    fn pass(&self, filter: impl FnMut(&mut [u8]) -> bool + 'static) {
        *self.filter.borrow_mut() = Box::new(filter);
    }

    /// Loses the ABORT that a closing socket sends, as if its process had been killed.
    fn hide_aborts(&self) {
        self.pass(|packet| packet[FIRST_CHUNK] != ABORT);
    }
}

fn reseal(packet: &mut [u8]) {
    packet[8..12].fill(0);
    let checksum = crc32c::crc32c(packet);
    packet[8..12].copy_from_slice(&checksum.to_le_bytes());
}

#[test]
fn streams_are_negotiated_down() {
    run(super::scenarios::streams_are_negotiated_down(
        Transport::SctpUdp,
    ));
}

#[test]
fn one_turn_of_messages_shares_a_packet_and_names_its_protocol() {
    run(async {
        let (middlebox, mut pair) = Middlebox::in_a_pair().await;
        let seen = Rc::new(RefCell::new(Vec::new()));
        let record = seen.clone();
        middlebox.pass(move |packet| {
            if packet[FIRST_CHUNK] == DATA {
                record.borrow_mut().push(packet.to_vec());
            }
            true
        });
        for serial in 0..10 {
            pair.to_server
                .send(Stream(5), &message(serial, 16))
                .unwrap();
        }
        pair.server.receive(10).await;
        let seen = seen.borrow();
        let chunks: Vec<_> = seen[0][FIRST_CHUNK..].chunks(32).collect();
        assert_eq!(chunks.len(), 10);
        for chunk in chunks {
            assert_eq!(chunk[1] & 0b111, 0b011, "ordered and unfragmented");
            assert_eq!(chunk[8..10], [0, 5]);
            assert_eq!(chunk[12..16], [0, 0, 0, 3]);
        }
    });
}

#[test]
fn traffic_does_not_overtake_the_management_before_it() {
    run(async {
        let mut pair = Pair::on(Transport::SctpUdp, LOOPBACK).await;
        let streams = [0, 0, 0, 1, 1, 0].map(Stream);
        for stream in streams {
            pair.to_server.send(stream, &message(0, 16)).unwrap();
        }
        let received = pair.server.receive(streams.len()).await;
        assert!(
            received
                .iter()
                .map(|(stream, _)| *stream)
                .eq(streams.map(Some))
        );
    });
}

#[test]
fn lost_and_damaged_packets_are_made_good() {
    run(async {
        let (middlebox, mut pair) = Middlebox::in_a_pair().await;
        let mut count = 0;
        middlebox.pass(move |packet| {
            count += 1;
            if count % 11 == 0 {
                packet[packet.len() - 1] ^= 1;
            }
            count % 7 != 0
        });
        let sent: Vec<_> = (0..200)
            .map(|n| (Some(Stream(1)), message(n, 500)))
            .collect();
        for (_, message) in &sent {
            pair.to_server.send(Stream(1), message).unwrap();
        }
        assert!(pair.server.receive(sent.len()).await == sent);
    });
}

#[test]
fn a_peer_that_restarts_is_a_new_association_with_nothing_stale() {
    run(async {
        let (middlebox, mut old) = Middlebox::in_a_pair().await;
        middlebox.hide_aborts();
        drop(old.client);
        for serial in 0..1000 {
            old.to_client
                .send(Stream(1), &message(serial, 100))
                .unwrap();
        }
        let client = Node::open(&middlebox.client);
        assert!(matches!(old.server.down().await, Reason::Restarted));
        let mut new = Pair::of(old.server, client).await;
        assert_ne!(new.to_client.id(), old.to_client.id());
        new.client.hears(&new.to_client).await;
        new.server.hears(&new.to_server).await;
    });
}

#[test]
fn a_listener_that_restarts_aborts_what_the_peer_still_holds() {
    run(async {
        let server = Node::listen(Transport::SctpUdp, loopback(13, 0));
        let address = server.address();
        let middlebox = Middlebox::before(address).await;
        let mut pair = Pair::of(server, Node::open(&middlebox.client)).await;
        let reflected_abort = [ABORT, 1];
        middlebox.pass(move |packet| {
            packet[FIRST_CHUNK] != ABORT || packet[FIRST_CHUNK..][..2] == reflected_abort
        });
        drop(pair.server);
        let _server = Node::listen(Transport::SctpUdp, address);
        pair.to_server.send(Stream(1), &message(0, 16)).unwrap();
        assert!(matches!(pair.client.down().await, Reason::Aborted));
    });
}

#[test]
fn heartbeats_find_a_silent_peer() {
    run(async {
        let server = Node::listen(Transport::SctpUdp, LOOPBACK);
        let mut middlebox = Middlebox::before(server.address()).await;
        middlebox.client.sctp.heartbeat = Duration::from_millis(10);
        middlebox.client.sctp.max_retransmissions = 1;
        let mut pair = Pair::of(server, Node::open(&middlebox.client)).await;
        middlebox.pass(|_| false);
        assert!(matches!(pair.client.down().await, Reason::NoAnswer));
    });
}

#[test]
fn a_refused_peer_is_told_so() {
    run(async {
        let server = Node::open(&listening(Transport::SctpUdp, &[LOOPBACK], &[]));
        let mut client = Node::connect(Transport::SctpUdp, server.address());
        assert!(matches!(
            client.next().await,
            Event::ConnectFailed(Reason::Rejected)
        ));
    });
}

#[test]
fn a_cookie_from_another_listener_opens_nothing() {
    run(async {
        let server = Node::listen(Transport::SctpUdp, loopback(14, 0));
        let address = server.address();
        let middlebox = Middlebox::before(address).await;
        let mut server = Some(server);
        let echoed = Rc::new(Cell::new(false));
        let seen = echoed.clone();
        middlebox.pass(move |packet| {
            if packet[FIRST_CHUNK] == COOKIE_ECHO && !seen.replace(true) {
                drop(server.take());
                server = Some(Node::listen(Transport::SctpUdp, address));
            }
            true
        });
        let mut client = Node::open(&middlebox.client);
        assert!(matches!(client.next().await, Event::ConnectFailed(_)));
        assert!(echoed.get());
    });
}

#[test]
fn a_chunk_behind_a_bad_cookie_and_a_wrong_tag_is_not_obeyed() {
    run(async {
        let (middlebox, mut pair) = Middlebox::in_a_pair().await;
        let mut is_first = true;
        middlebox.pass(move |packet| {
            if packet[FIRST_CHUNK] == DATA && std::mem::take(&mut is_first) {
                packet[4] ^= 1;
                packet[FIRST_CHUNK..][..4].copy_from_slice(&[COOKIE_ECHO, 0, 0, 24]);
                packet[FIRST_CHUNK + 24..][..4].copy_from_slice(&[SHUTDOWN, 0, 0, 8]);
                reseal(packet);
            }
            true
        });
        pair.to_server.send(Stream(1), &message(0, 16)).unwrap();
        pair.server.receive(1).await;
        pair.client.hears(&pair.to_client).await;
    });
}

#[test]
fn a_packet_from_another_home_of_a_peer_is_not_answered_with_an_abort() {
    run(async {
        let (middlebox, mut pair) = Middlebox::in_a_pair().await;
        let seen = Rc::new(RefCell::new(Vec::new()));
        let record = seen.clone();
        middlebox.pass(move |packet| {
            if packet[FIRST_CHUNK] == DATA {
                record.replace(packet.to_vec());
            }
            true
        });
        pair.server.hears(&pair.to_server).await;
        let own = seen.take();
        let mut stray = own.clone();
        stray[4] ^= 1;
        reseal(&mut stray);
        let other_home = UdpSocket::bind(loopback(2, 0)).await.unwrap();
        for packet in [&own, &stray] {
            other_home
                .send_to(packet, pair.server.address())
                .await
                .unwrap();
        }
        let mut first_answer = [0; 64];
        other_home.recv(&mut first_answer).await.unwrap();
        assert_eq!(first_answer[4..8], stray[4..8]);
    });
}

#[test]
fn malformed_packets_with_good_checksums_leave_the_listener_serving() {
    run(async {
        let mut server = Node::listen(Transport::SctpUdp, LOOPBACK);
        let mut random = fastrand::Rng::with_seed(9260);
        let sender = UdpSocket::bind(LOOPBACK).await.unwrap();
        for _ in 0..2000 {
            let mut packet = vec![0; 16 + 4 * random.usize(..12)];
            random.fill(&mut packet);
            let length = u16::try_from(packet.len() - FIRST_CHUNK).unwrap();
            packet[2..4].copy_from_slice(&server.address().port().to_be_bytes());
            packet[4..8].fill(random.u8(..2));
            packet[FIRST_CHUNK] = random.u8(..16);
            packet[14..16].copy_from_slice(&length.to_be_bytes());
            reseal(&mut packet);
            let cut = if random.bool() {
                packet.len()
            } else {
                random.usize(..packet.len())
            };
            sender
                .send_to(&packet[..cut], server.address())
                .await
                .unwrap();
        }
        let mut client = Node::connect(Transport::SctpUdp, server.address());
        let (to_server, _to_client) = (client.up().await, server.up().await);
        server.hears(&to_server).await;
    });
}
