//! More traffic than the buffers of a stack hold. Nothing is sent after a burst, and the SCTP
//! heartbeat is off, so a message that waits for something to push it out makes the test hang.

use std::time::Duration;

use tokio::task::yield_now;
use tokio::time::sleep;

use super::node::{LOOPBACK, Node, Pair, connecting, listening, message};
use crate::config::endpoint::{Endpoint, Transport};
use crate::transport::{Association, Event};
use crate::wire::sctp::Stream;

/// DATA with a short IAM, and with the longest ISUP message.
const LENGTHS: [usize; 2] = [52, 304];
const STREAMS: u32 = 4;

#[derive(Clone, Copy)]
enum Reader {
    Prompt,
    Slow,
    /// It stops once, for longer than the longest retransmission timeout.
    Pausing,
}

pub async fn a_burst_arrives_whole_and_in_order(transport: Transport) {
    both_ways(transport, Reader::Prompt).await;
}

pub async fn a_slow_reader_gets_all_of_a_burst(transport: Transport) {
    both_ways(transport, Reader::Slow).await;
}

pub async fn a_reader_that_stops_gets_the_rest_when_it_resumes(transport: Transport) {
    both_ways(transport, Reader::Pausing).await;
}

async fn both_ways(transport: Transport, reader: Reader) {
    let open = |mut endpoint: Endpoint| {
        endpoint.sctp.heartbeat = Duration::from_secs(3600);
        Node::open(&endpoint)
    };
    let server = open(listening(transport, &[LOOPBACK], &["127.0.0.0/8"]));
    let client = open(connecting(transport, &[server.address()], &[]));
    let mut pair = Pair::of(server, client).await;
    let octets = 10 * send_buffer(transport);
    burst(octets, &pair.to_server, &mut pair.server, reader).await;
    burst(octets, &pair.to_client, &mut pair.client, reader).await;
    pair.server.hears(&pair.to_server).await;
}

/// The most that Linux gives a socket by default. The built-in stack holds less than the kernel's.
fn send_buffer(transport: Transport) -> usize {
    match transport {
        Transport::Tcp => 4 * 1024 * 1024,
        Transport::Sctp | Transport::SctpUdp => 208 * 1024,
    }
}

async fn burst(octets: usize, sender: &Association, receiver: &mut Node, reader: Reader) {
    let count = u32::try_from(octets * LENGTHS.len() / LENGTHS.iter().sum::<usize>()).unwrap();
    let models = LENGTHS.map(|length| message(0, length));
    let nth = |serial: u32| {
        let mut message = models[serial as usize % models.len()].clone();
        message[8..12].copy_from_slice(&serial.to_be_bytes());
        message
    };
    let stream = |serial: u32| Stream(u16::try_from(1 + serial % STREAMS).unwrap());

    let mut expected: Vec<_> = (0..STREAMS).collect();
    let (mut sent, mut received, mut has_paused) = (0, 0, false);
    while received < count {
        // On TCP the burst is longer than our own queue too.
        while sent < count && sender.send(stream(sent), &nth(sent)).is_ok() {
            sent += 1;
        }
        let messages = match receiver.next().await {
            Event::Received { messages, .. } => messages,
            other => panic!("{other:?} after {received} of {count} messages"),
        };
        for (_, octets) in messages.iter() {
            let serial = u32::from_be_bytes(octets[8..12].try_into().unwrap());
            let next = &mut expected[(serial % STREAMS) as usize];
            assert_eq!(octets, nth(*next));
            *next += STREAMS;
            received += 1;
        }
        match reader {
            Reader::Slow => sleep(Duration::from_millis(2)).await,
            Reader::Pausing if !has_paused && received > count / 10 => {
                has_paused = true;
                sleep(Duration::from_millis(1500)).await;
            }
            _ => yield_now().await,
        }
    }
    assert_eq!(sender.queued(), 0);
}
