//! The media gateway of the `engine` target. A fuzzer would not guess the identifier of a
//! transaction, so this puts it into each response.

use super::mgcp::one_message;
use crate::tools::harness::Harness;
use crate::wire::mgcp::{Head, TransactionId, Verb};

/// Far more than any one event can call for.
const MAX_COMMANDS: usize = 10_000;

pub fn act(harness: &mut Harness, how: u8, octets: &[u8]) -> Option<()> {
    let (id, _) = harness.config().media.iter().next()?;
    match (how & 3, octets) {
        (0, _) => harness.hand_to_agent(id, octets),
        (1, _) => {
            for _ in 0..MAX_COMMANDS {
                harness.datagrams.front()?;
                if let Some(response) = pick(harness, 0).map(success) {
                    harness.hand_to_agent(id, response.as_bytes());
                }
            }
            assert!(harness.datagrams.is_empty(), "the commands have no end");
        }
        (2, [which, ..]) => {
            let response = success(pick(harness, *which)?);
            harness.hand_to_agent(id, response.as_bytes());
        }
        (3, [which, high, low, lines @ ..]) => {
            let (_, transaction) = pick(harness, *which)?;
            let first = format!("{}{:02} {transaction}\r\n", high % 10, low % 100);
            harness.hand_to_agent(id, &[first.as_bytes(), lines].concat());
        }
        _ => harness.answers_heartbeats ^= true,
    }
    Some(())
}

pub fn check_sent(harness: &Harness) {
    for (_, datagram) in &harness.datagrams {
        command_in(datagram);
    }
}

/// One of the commands that were sent. With the high bit set it stays, to be answered again.
fn pick(harness: &mut Harness, which: u8) -> Option<(Verb, TransactionId)> {
    let place = usize::from(which & 0x7f).checked_rem(harness.datagrams.len())?;
    let command = command_in(&harness.datagrams.get(place)?.1);
    if which & 0x80 == 0 {
        harness.datagrams.remove(place);
    }
    command
}

/// `None` for a response.
fn command_in(datagram: &[u8]) -> Option<(Verb, TransactionId)> {
    let message = one_message(datagram);
    assert!(message.is_some(), "sent {}", datagram.escape_ascii());
    message.and_then(|it| match it.head {
        Head::Command(verb, _) => Some((verb, it.transaction)),
        Head::Response(_) => None,
    })
}

fn success((verb, id): (Verb, TransactionId)) -> String {
    match verb {
        Verb::Crcx => format!("200 {id} OK\r\nI: {id}\r\n\r\nv=0\r\nm=audio 4000 RTP/AVP 8\r\n"),
        Verb::Dlcx => format!("250 {id} OK\r\n"),
        Verb::Auep => format!("200 {id} OK\r\nI:\r\n"),
        _ => format!("200 {id} OK\r\n"),
    }
}
