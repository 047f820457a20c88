//! What only the kernel's SCTP can show.

use std::time::Duration;

use socket2::{Domain, Protocol, Socket, Type};

use super::node::{LOOPBACK, Node, message, run};
use crate::config::endpoint::Transport;
use crate::transport::Reason;

#[test]
#[ignore = "needs kernel SCTP"]
fn the_messages_before_an_abort_arrive() {
    run(async {
        let mut server = Node::listen(Transport::Sctp, LOOPBACK);
        let peer = Socket::new(Domain::IPV4, Type::STREAM, Some(Protocol::SCTP)).unwrap();
        peer.bind(&LOOPBACK.into()).unwrap();
        peer.connect(&server.address().into()).unwrap();
        let _association = server.up().await;

        // The listener runs on this thread, so it finds the message and the ABORT together.
        peer.send(&message(1, 16)).unwrap();
        peer.set_linger(Some(Duration::ZERO)).unwrap();
        drop(peer);

        assert_eq!(server.receive(1).await[0].1, message(1, 16));
        assert!(matches!(server.down().await, Reason::Aborted));
    });
}
