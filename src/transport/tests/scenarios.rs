//! What holds for more than one stack.

use std::net::Ipv6Addr;

use super::node::{LOOPBACK, Node, Pair, connecting, listening, loopback, message};
use crate::config::endpoint::Transport;
use crate::transport::association::QUEUE_OCTETS;
use crate::transport::error::MAX_ASSOCIATIONS;
use crate::transport::{Association, Event, OpenError, QueueFull, Reason};
use crate::wire::sctp::{MAX_MESSAGE, Stream, StreamCount, Streams};

fn fill(association: &Association) -> usize {
    let message = message(0, MAX_MESSAGE);
    std::iter::from_fn(|| association.send(Stream(1), &message).ok()).count()
}

pub async fn messages_arrive_whole_and_in_order(transport: Transport) {
    let mut pair = Pair::on(transport, LOOPBACK).await;
    assert_eq!(pair.to_server.peer(), pair.server.address());
    let lengths = [12, 40, 41, 100, 1300, 4097, MAX_MESSAGE]
        .into_iter()
        .cycle();
    let sent: Vec<_> = (0..140_u16)
        .zip(lengths)
        .map(|(serial, length)| (Stream(serial % 3), message(serial.into(), length)))
        .collect();
    let directions = [
        (&pair.to_server, &mut pair.server),
        (&pair.to_client, &mut pair.client),
    ];
    for (sender, receiver) in directions {
        for (stream, message) in &sent {
            sender.send(*stream, message).unwrap();
        }
        let mut received = receiver.receive(sent.len()).await;
        let on_sctp = |stream| (transport != Transport::Tcp).then_some(stream);
        let mut expected: Vec<_> = sent.iter().map(|(s, m)| (on_sctp(*s), m.clone())).collect();
        for list in [&mut received, &mut expected] {
            list.sort_by_key(|(stream, _)| stream.map(|Stream(number)| number));
        }
        assert!(received == expected);
    }
}

pub async fn ipv6_carries_messages(transport: Transport) {
    let address = (Ipv6Addr::LOCALHOST, 0).into();
    if std::net::UdpSocket::bind(address).is_err() {
        let opened = Node::try_open(&listening(transport, &[address], &[]));
        return assert!(matches!(opened, Err(OpenError::Bind { .. })));
    }
    let mut pair = Pair::on(transport, address).await;
    assert_eq!(pair.to_client.peer().ip(), Ipv6Addr::LOCALHOST);
    pair.server.hears(&pair.to_server).await;
    pair.client.hears(&pair.to_client).await;
}

pub async fn an_over_long_message_ends_the_association(transport: Transport) {
    for length in [MAX_MESSAGE + 1, 4 * MAX_MESSAGE] {
        let mut pair = Pair::on(transport, LOOPBACK).await;
        pair.to_server.send(Stream(1), &message(0, length)).unwrap();
        let reason = pair.server.down().await;
        assert!(matches!(reason, Reason::TooLong | Reason::BadLength(_)));
        pair.client.down().await;
    }
}

pub async fn a_stranger_is_refused(transport: Transport) {
    let mut server = Node::open(&listening(transport, &[LOOPBACK], &["127.0.0.2/32"]));
    let from = |host| {
        Node::open(&connecting(
            transport,
            &[server.address()],
            &[loopback(host, 0)],
        ))
    };
    let (_stranger, _friend) = (from(3), from(2));
    let (mut refused, mut admitted) = (None, None);
    while refused.is_none() || admitted.is_none() {
        match server.next().await {
            Event::Refused {
                reason: reason @ Reason::NotAllowed(_),
                ..
            } => refused = Some(reason.to_string()),
            Event::Up(association) => assert!(admitted.replace(association).is_none()),
            other => panic!("{other:?}"),
        }
    }
    assert!(refused.unwrap().ends_with("add 127.0.0.3 to allow"));
    assert_eq!(admitted.unwrap().peer().ip(), loopback(2, 0).ip());
}

pub async fn a_listener_takes_64_associations(transport: Transport) {
    let mut server = Node::listen(transport, LOOPBACK);
    let mut admitted = Vec::new();
    for _ in 0..MAX_ASSOCIATIONS {
        let client = Node::connect(transport, server.address());
        admitted.push((server.up().await, client));
    }
    let _one_more = Node::connect(transport, server.address());
    assert!(matches!(
        server.refused().await,
        Reason::TooManyAssociations
    ));
    admitted.pop();
    while !matches!(server.next().await, Event::Up(_)) {}
}

pub async fn dropping_an_association_delivers_its_queue_and_reconnects(transport: Transport) {
    let mut pair = Pair::on(transport, LOOPBACK).await;
    let first = pair.to_server.id();
    for serial in 0..200 {
        pair.to_server
            .send(Stream(1), &message(serial, 400))
            .unwrap();
    }
    drop(pair.to_server);
    assert_eq!(pair.server.receive(200).await[199].1, message(199, 400));
    assert!(matches!(pair.server.down().await, Reason::ClosedByPeer));
    assert!(matches!(pair.client.down().await, Reason::Closed));
    assert_ne!(pair.client.up().await.id(), first);
}

pub async fn a_full_queue_refuses_and_recovers(transport: Transport) {
    let mut pair = Pair::on(transport, LOOPBACK).await;
    let accepted = fill(&pair.to_server);
    assert_eq!(pair.to_server.queued(), QUEUE_OCTETS);
    assert_eq!(
        pair.to_server.send(Stream(1), &message(0, 8)),
        Err(QueueFull)
    );
    pair.server.receive(accepted).await;
    assert_eq!(pair.to_server.queued(), 0);
    pair.server.hears(&pair.to_server).await;
}

pub async fn a_peer_that_stops_reading_harms_only_itself(transport: Transport) {
    let mut deaf = Pair::on(transport, LOOPBACK).await;
    let mut other = Node::connect(transport, deaf.server.address());
    let (_to_server, to_other) = (other.up().await, deaf.server.up().await);
    while fill(&deaf.to_client) > 0 {
        other.hears(&to_other).await;
    }
    other.hears(&to_other).await;
    drop(deaf.to_client);
    let reason = deaf.server.down().await;
    assert!(matches!(reason, Reason::Abandoned | Reason::NoAnswer));
    other.hears(&to_other).await;
}

pub async fn a_dropped_listener_frees_its_port_and_nothing_stale_follows(transport: Transport) {
    // An address of its own keeps the port from other tests while it is free.
    let mut old = Pair::on(transport, loopback(11, 0)).await;
    let address = old.server.address();
    old.to_client.send(Stream(0), &message(1, 16)).unwrap();
    old.server.socket = None;
    let server = Node::listen(transport, address);
    assert_eq!(old.client.receive(1).await[0].1, message(1, 16));
    old.client.down().await;
    assert!(matches!(old.server.down().await, Reason::Closed));

    old.to_server.send(Stream(1), &message(2, 16)).unwrap();
    let mut new = Pair::of(server, old.client).await;
    new.server.hears(&new.to_server).await;
}

pub async fn connecting_goes_on_until_a_listener_appears(transport: Transport) {
    let address = Node::listen(transport, loopback(12, 0)).address();
    let mut client = Node::connect(transport, address);
    for _ in 0..2 {
        assert!(matches!(client.next().await, Event::ConnectFailed(_)));
    }
    let mut pair = Pair::of(Node::listen(transport, address), client).await;
    pair.server.hears(&pair.to_server).await;
}

pub async fn a_port_in_use_is_an_error_at_once(transport: Transport) {
    let first = Node::listen(transport, LOOPBACK);
    let second = Node::try_open(&listening(transport, &[first.address()], &[]));
    assert!(second.err().unwrap().to_string().contains("choose another"));
}

pub async fn streams_are_negotiated_down(transport: Transport) {
    let server = Node::listen(transport, LOOPBACK);
    let mut narrow = connecting(transport, &[server.address()], &[]);
    narrow.sctp.streams = StreamCount(2);
    let mut pair = Pair::of(server, Node::open(&narrow)).await;
    assert_eq!(pair.to_client.streams(), Streams::each_way(StreamCount(2)));
    assert_eq!(pair.to_server.streams(), Streams::each_way(StreamCount(2)));
    pair.to_client.send(Stream(9), &message(0, 16)).unwrap();
    assert_eq!(pair.client.receive(1).await[0].0, Some(Stream(1)));
}
