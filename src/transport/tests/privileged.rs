//! Transport `sctp`, which needs kernel SCTP or `CAP_NET_RAW`. `LINEID_EXPECT_STACK` says which
//! of them is under test: `kernel` or `raw`.

use std::io::Read;

use socket2::{Domain, Protocol, Socket, Type};

use super::node::{LOOPBACK, Node, Pair, connecting, listening, loopback, message, run};
use crate::config::endpoint::Transport;
use crate::transport::{OpenError, Reason, Stack};
use crate::wire::sctp::Stream;

super::common_scenarios!(
    sctp(),
    #[ignore = "needs kernel SCTP or CAP_NET_RAW"]
);

fn expected_stack() -> Stack {
    match std::env::var("LINEID_EXPECT_STACK").as_deref() {
        Ok("kernel") => Stack::Kernel,
        Ok("raw") => Stack::RawIp,
        _ => panic!("set LINEID_EXPECT_STACK to kernel or raw"),
    }
}

fn sctp() -> Transport {
    run(async {
        let node = Node::listen(Transport::Sctp, LOOPBACK);
        assert_eq!(node.socket.unwrap().stack(), expected_stack());
    });
    Transport::Sctp
}

#[test]
#[ignore = "needs kernel SCTP or CAP_NET_RAW"]
fn streams_are_negotiated_down() {
    run(super::scenarios::streams_are_negotiated_down(sctp()));
}

#[test]
#[ignore = "needs kernel SCTP or CAP_NET_RAW"]
fn only_the_kernel_has_several_addresses_and_each_must_be_allowed() {
    let sctp = sctp();
    run(async {
        let allow = ["127.0.0.3/32", "127.0.0.4/32"];
        let opened = Node::try_open(&listening(sctp, &[LOOPBACK, loopback(2, 0)], &allow));
        if expected_stack() == Stack::RawIp {
            return assert!(matches!(opened, Err(OpenError::SeveralAddresses(_))));
        }
        let server = opened.unwrap();
        let remote = [2, 1].map(|host| loopback(host, server.address().port()));
        let from = |hosts: [u8; 2]| {
            Node::open(&connecting(
                sctp,
                &remote,
                &hosts.map(|host| loopback(host, 0)),
            ))
        };
        let mut pair = Pair::of(server, from([3, 4])).await;
        pair.server.hears(&pair.to_server).await;
        let _half_known = from([3, 5]);
        let reason = pair.server.refused().await;
        assert!(matches!(reason, Reason::NotAllowed(missing) if missing == [loopback(5, 0).ip()]));
    });
}

#[test]
#[ignore = "needs CAP_NET_RAW"]
fn messages_name_their_protocol_and_the_built_in_stack_bundles_them() {
    const DATA_CHUNK: usize = 32;
    let sctp = sctp();
    run(async {
        let address = loopback(21, 0);
        let mut pair = Pair::on(sctp, address).await;
        let raw = Type::RAW.nonblocking();
        let mut watcher = Socket::new(Domain::IPV4, raw, Some(Protocol::SCTP)).unwrap();
        watcher.bind(&address.into()).unwrap();
        for serial in 0..10 {
            pair.to_server
                .send(Stream(5), &message(serial, 16))
                .unwrap();
        }
        pair.server.receive(10).await;

        let mut packet = [0; 2048];
        let chunks = loop {
            let length = watcher.read(&mut packet).unwrap();
            if let chunks @ [0, ..] = &packet[20 + 12..length] {
                break chunks;
            }
        };
        let bundled = if expected_stack() == Stack::RawIp {
            10
        } else {
            1
        };
        assert_eq!(chunks.len(), bundled * DATA_CHUNK);
        for chunk in chunks.chunks(DATA_CHUNK) {
            assert_eq!(chunk[1] & 0b111, 0b011, "ordered and unfragmented");
            assert_eq!(chunk[8..10], [0, 5]);
            assert_eq!(chunk[12..16], [0, 0, 0, 3]);
        }
    });
}
