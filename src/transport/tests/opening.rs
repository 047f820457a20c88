use std::time::Duration;

use super::node::{LOOPBACK, Node, connecting, listening, loopback, run};
use crate::config::endpoint::{SctpSettings, Transport};
use crate::wire::sctp::StreamCount;

#[test]
fn what_a_stack_cannot_honour_is_an_error() {
    let (udp, tcp) = (Transport::SctpUdp, Transport::Tcp);
    let addresses = [LOOPBACK, loopback(2, 0)];
    let with = |transport, change: fn(&mut SctpSettings)| {
        let mut endpoint = listening(transport, &[LOOPBACK], &[]);
        change(&mut endpoint.sctp);
        endpoint
    };
    let cases = [
        (listening(udp, &[], &[]), "no address"),
        (listening(udp, &addresses, &[]), "takes one address"),
        (listening(tcp, &addresses, &[]), "takes one address"),
        (
            connecting(tcp, &[LOOPBACK], &["[::1]:0".parse().unwrap()]),
            "both IPv4",
        ),
        (with(tcp, |sctp| sctp.udp_port = Some(0)), "no UDP port"),
        (
            with(udp, |sctp| sctp.peer_udp_port = Some(9899)),
            "a listening link replies",
        ),
        (
            with(udp, |sctp| sctp.rto_min = sctp.rto_max * 2),
            "initial RTO",
        ),
        (
            with(udp, |sctp| sctp.heartbeat = Duration::ZERO),
            "from 1 ms",
        ),
        (
            with(udp, |sctp| sctp.streams = StreamCount(0)),
            "one stream",
        ),
        (with(udp, |sctp| sctp.max_retransmissions = 0), "at least 1"),
    ];
    run(async {
        for (endpoint, words) in cases {
            let error = Node::try_open(&endpoint).err().unwrap().to_string();
            assert!(error.contains(words), "{error}");
        }
    });
}
