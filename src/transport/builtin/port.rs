//! One SCTP port of the built-in stack: hands each packet to its peer, or turns it away.

use std::future::pending;
use std::net::SocketAddr;
use std::rc::Rc;
use std::time::Duration;
use std::{io, mem};

use dcsctp::api::{DcSctpSocket, SocketEvent};
use tokio::task::yield_now;
use tokio::time::{Instant, sleep_until};

use super::carrier::{Carrier, Route};
use super::invitations::Invitations;
use super::packet::{ChunkType, Packet};
use super::peer::{Peer, Shared};
use super::{Plan, machine};
use crate::transport::Reason;
use crate::transport::admission::Admission;
use crate::transport::event::{Backlog, Event};
use crate::transport::sys::Inbox;

const LARGEST_DATAGRAM: usize = 64 * 1024;
/// Reading stops here to give the engine and the other links their turn.
const PACKETS_PER_TURN: usize = 64;

pub struct Port {
    shared: Rc<Shared>,
    /// A connecting port admits nobody.
    admission: Option<Admission>,
    peers: Vec<Peer>,
    /// Lent out while its packets are handled.
    inbox: Option<Box<Inbox>>,
    more_waiting: bool,
    uptime: Duration,
}

impl Port {
    pub fn listening(carrier: Carrier, plan: Plan, admission: Admission, backlog: Backlog) -> Self {
        Self::new(carrier, plan, Some(admission), backlog)
    }

    pub fn connecting(
        carrier: Carrier,
        plan: Plan,
        remote: SocketAddr,
        backlog: Backlog,
    ) -> io::Result<Self> {
        let route = carrier.connect(remote, plan.settings.peer_udp_port)?;
        let mut port = Self::new(carrier, plan, None, backlog);
        port.peers
            .push(Peer::new(port.shared.clone(), remote, route));
        port.each_peer(Peer::connect);
        port.shared.carrier.flush();
        Ok(port)
    }

    fn new(carrier: Carrier, plan: Plan, admission: Option<Admission>, backlog: Backlog) -> Self {
        Self {
            shared: Rc::new(Shared {
                carrier,
                plan,
                backlog,
                writer: Rc::default(),
                invitations: Invitations::default(),
            }),
            admission,
            peers: Vec::new(),
            inbox: None,
            more_waiting: false,
            uptime: Duration::ZERO,
        }
    }

    pub fn has_peers(&self) -> bool {
        !self.peers.is_empty()
    }

    /// How long the association that ended last was up.
    pub fn uptime(&self) -> Duration {
        self.uptime
    }

    /// Waits for a packet, a message to send or a timer, and does all that is then due.
    pub async fn turn(&mut self) {
        if mem::take(&mut self.more_waiting) {
            yield_now().await;
        }
        let shared = self.shared.clone();
        let deadline = self.peers.iter().filter_map(Peer::deadline).min();
        let timer = async {
            match deadline {
                Some(deadline) => sleep_until(deadline).await,
                None => pending().await,
            }
        };
        let readable = tokio::select! {
            biased;
            readable = shared.carrier.readable() => readable.ok(),
            () = shared.writer.notified() => None,
            () = timer => None,
        };
        let now = Instant::now();
        self.each_peer(|peer| peer.advance(now));
        if let Some(mut readable) = readable {
            self.more_waiting = self.receive();
            if !self.more_waiting {
                readable.clear_ready();
            }
        }
        self.each_peer(|peer| peer.flush(now));
        shared.carrier.flush();
    }

    /// Returns whether it stopped before the socket was empty.
    fn receive(&mut self) -> bool {
        let new = || Box::new(Inbox::new(LARGEST_DATAGRAM));
        let (mut inbox, mut count) = (self.inbox.take().unwrap_or_else(new), 0);
        while count < PACKETS_PER_TURN {
            match self.shared.carrier.receive(&mut inbox) {
                Ok(()) => {}
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => break,
                Err(error) => self.unreachable(error),
            }
            count += usize::from(inbox.is_empty());
            while let Some((datagram, from)) = self.shared.carrier.take(&mut inbox) {
                self.sort(datagram, from);
                count += 1;
            }
        }
        self.inbox = Some(inbox);
        count >= PACKETS_PER_TURN
    }

    /// An ICMP error is easy to forge, so it ends an attempt but never an association.
    fn unreachable(&mut self, error: io::Error) {
        if let Some(index) = self.peers.iter().position(|peer| peer.up_since().is_none()) {
            self.end(index, error.into());
        }
    }

    fn sort(&mut self, datagram: &[u8], from: Route) {
        let port = self.shared.carrier.local().port();
        // A raw socket sees the packets of every SCTP port.
        let ours = |packet: &Packet| packet.destination_port == port && packet.is_intact();
        let Some(packet) = Packet::parse(datagram).filter(ours) else {
            return;
        };
        let mut address = from.0;
        address.set_port(packet.source_port);
        match self.peers.iter().position(|peer| peer.is_at(address)) {
            Some(index) => self.deliver(index, address, &packet, from),
            // From another home of a peer. dcsctp has one path, and an ABORT would end that too.
            None if self.peers.iter().any(|peer| peer.has_tag(packet.tag)) => {}
            None => self.meet(address, &packet, from),
        }
    }

    fn deliver(&mut self, index: usize, address: SocketAddr, packet: &Packet, from: Route) {
        // RFC 9260 8.5.1 D. dcsctp would go on to the chunks behind a cookie that it has refused.
        if packet.first_chunk == ChunkType::COOKIE_ECHO
            && !self.peers[index].has_tag(packet.tag)
            && !self.shared.invitations.take(address, packet.tag)
        {
            return;
        }
        if let Err(reason) = self.peers[index].input(packet, from) {
            self.end(index, reason);
        }
    }

    /// Deals with a packet that belongs to no association.
    fn meet(&mut self, address: SocketAddr, packet: &Packet, from: Route) {
        let Some(admission) = &self.admission else {
            return self.reject(packet, from);
        };
        // This stack has one path, so the other addresses that a peer lists are never used.
        let admitted = admission.admit(address.ip(), || Ok(Vec::new()), self.peers.len());
        let allowed = admission.allows(address.ip());
        let outcome = match packet.first_chunk {
            ChunkType::INIT => admitted.and_then(|()| self.invite(address, packet, from)),
            ChunkType::COOKIE_ECHO if self.shared.invitations.take(address, packet.tag) => {
                admitted.and_then(|()| self.accept(address, packet, from))
            }
            _ if allowed => return self.reject(packet, from),
            _ => return,
        };
        if let Err(reason) = outcome {
            self.reject(packet, from);
            self.shared.backlog.push(Event::Refused {
                peer: address,
                reason,
            });
        }
    }

    /// Answers an INIT from a machine that is then dropped (RFC 9260 5.1 B).
    fn invite(&mut self, address: SocketAddr, init: &Packet, from: Route) -> Result<(), Reason> {
        machine::reseed_tags()?;
        let mut machine = self.shared.machine_for(address);
        machine.run(|socket| socket.handle_input(init.octets))?;
        while let Some(event) = machine.run(DcSctpSocket::poll_event)? {
            if let SocketEvent::SendPacket(octets) = event
                && self.shared.invitations.note(address, &octets)
            {
                self.shared.carrier.send(octets, from);
            }
        }
        Ok(())
    }

    fn accept(&mut self, address: SocketAddr, echo: &Packet, from: Route) -> Result<(), Reason> {
        let mut peer = Peer::new(self.shared.clone(), address, from);
        let outcome = peer.input(echo, from);
        if peer.up_since().is_none() {
            return outcome.and(Err(Reason::ProtocolViolation));
        }
        match outcome {
            Ok(()) => self.peers.push(peer),
            Err(reason) => peer.end(reason),
        }
        Ok(())
    }

    fn reject(&self, packet: &Packet, from: Route) {
        if let Some(answer) = packet.rejection() {
            self.shared.carrier.send(answer, from);
        }
    }

    fn each_peer(&mut self, mut step: impl FnMut(&mut Peer) -> Result<(), Reason>) {
        for index in (0..self.peers.len()).rev() {
            if let Err(reason) = step(&mut self.peers[index]) {
                self.end(index, reason);
            }
        }
    }

    fn end(&mut self, index: usize, reason: Reason) {
        let peer = self.peers.swap_remove(index);
        self.uptime = peer
            .up_since()
            .map_or(Duration::ZERO, |since| since.elapsed());
        peer.end(reason);
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        let now = Instant::now();
        self.each_peer(|peer| peer.flush(now).and(Err(Reason::Closed)));
    }
}
