//! The tags of our latest INIT ACKs.
//!
//! dcsctp does not sign its cookie, and checks no tag on a packet that starts with a COOKIE ECHO.
//! So this is what shows that one comes from an address that can receive (RFC 9260 5.1.5).

use std::cell::RefCell;
use std::collections::VecDeque;
use std::net::SocketAddr;

use super::packet::{ChunkType, Packet, VerificationTag};

const MAX_INVITATIONS: usize = 256;

#[derive(Default)]
pub struct Invitations(RefCell<VecDeque<(SocketAddr, VerificationTag)>>);

impl Invitations {
    /// For a packet on its way out. Says whether it is an INIT ACK.
    pub fn note(&self, to: SocketAddr, octets: &[u8]) -> bool {
        let answer = Packet::parse(octets).filter(|it| it.first_chunk == ChunkType::INIT_ACK);
        let Some(tag) = answer.and_then(|answer| answer.initiate_tag()) else {
            return false;
        };
        let mut sent = self.0.borrow_mut();
        sent.truncate(MAX_INVITATIONS - 1);
        sent.push_front((to, tag));
        true
    }

    pub fn take(&self, from: SocketAddr, tag: VerificationTag) -> bool {
        let mut sent = self.0.borrow_mut();
        let index = sent.iter().position(|&sent| sent == (from, tag));
        index.and_then(|index| sent.remove(index)).is_some()
    }
}
