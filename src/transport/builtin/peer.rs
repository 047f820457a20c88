//! One peer of the built-in stack, from the handshake to the end of its association.

use std::mem;
use std::net::SocketAddr;
use std::rc::Rc;

use dcsctp::api::{
    DcSctpSocket, ErrorKind, Message, PpId, SendOptions, SocketEvent, SocketState, StreamId,
};
use tokio::sync::Notify;
use tokio::time::Instant;

use super::Plan;
use super::carrier::{Carrier, Route};
use super::invitations::Invitations;
use super::machine::{self, Machine};
use super::packet::{ChunkType, Packet, VerificationTag};
use crate::transport::association::{LINGER, Outbox};
use crate::transport::event::{Backlog, Event};
use crate::transport::{Association, Batch, Reason};
use crate::wire::sctp::{AssociationId, MAX_MESSAGE, Stream, StreamCount, Streams};

/// How much dcsctp is given at a time. The rest waits in the outbox, where it is counted.
const SLICE_OCTETS: usize = 32 * 1024;

/// What the peers of one port share.
pub struct Shared {
    pub carrier: Carrier,
    pub plan: Plan,
    pub backlog: Backlog,
    pub writer: Rc<Notify>,
    pub invitations: Invitations,
}

impl Shared {
    pub fn machine_for(&self, peer: SocketAddr) -> Machine {
        let port = self.carrier.local().port();
        Machine::new(&machine::options(&self.plan.settings, port, peer.port()))
    }
}

/// After any method returns an error, the peer is to be passed to [`Peer::end`].
pub struct Peer {
    shared: Rc<Shared>,
    /// The peer's IP address and SCTP port.
    address: SocketAddr,
    route: Route,
    machine: Machine,
    up: Option<Up>,
}

struct Up {
    id: AssociationId,
    since: Instant,
    received: Batch,
    outbox: Rc<Outbox>,
    sending: Batch,
    /// How far into `sending` the machine has been given messages.
    offset: usize,
    machine_has_unsent: bool,
    abort_at: Option<Instant>,
}

impl Peer {
    pub fn new(shared: Rc<Shared>, address: SocketAddr, route: Route) -> Self {
        Self {
            machine: shared.machine_for(address),
            shared,
            address,
            route,
            up: None,
        }
    }

    pub fn is_at(&self, address: SocketAddr) -> bool {
        (self.address.ip(), self.address.port()) == (address.ip(), address.port())
    }

    pub fn has_tag(&self, tag: VerificationTag) -> bool {
        self.machine.tag() == tag
    }

    pub fn up_since(&self) -> Option<Instant> {
        self.up.as_ref().map(|up| up.since)
    }

    pub fn deadline(&self) -> Option<Instant> {
        let abort_at = self.up.as_ref().and_then(|up| up.abort_at);
        self.machine.deadline().into_iter().chain(abort_at).min()
    }

    pub fn connect(&mut self) -> Result<(), Reason> {
        machine::reseed_tags()?;
        self.machine.run(DcSctpSocket::connect)?;
        self.settle(self.route)
    }

    pub fn advance(&mut self, now: Instant) -> Result<(), Reason> {
        self.machine.advance(now)?;
        self.settle(self.route)
    }

    pub fn input(&mut self, packet: &Packet, from: Route) -> Result<(), Reason> {
        match packet.first_chunk {
            ChunkType::INIT => machine::reseed_tags()?,
            // dcsctp ignores the ABORT that answers its INIT.
            ChunkType::ABORT if self.up.is_none() && packet.tag == self.machine.tag() => {
                return Err(Reason::Rejected);
            }
            _ => {}
        }
        self.machine
            .run(|socket| socket.handle_input(packet.octets))?;
        // RFC 6951 5.4: only a packet with the right tag may move the peer's UDP port.
        if packet.tag == self.machine.tag() {
            self.route = from;
        }
        match self.settle(from) {
            // dcsctp would send the old association's queue on the new one. Its cookie holds all
            // the state, so a fresh machine can take the same COOKIE ECHO.
            Err(Reason::Restarted) => {
                self.report_down(Reason::Restarted);
                self.machine = self.shared.machine_for(self.address);
                self.input(packet, from)
            }
            outcome => outcome,
        }
    }

    /// Reports what has arrived, sends what is queued, and closes when asked to.
    pub fn flush(&mut self, now: Instant) -> Result<(), Reason> {
        self.report_received();
        self.send_queued()?;
        let Some(up) = self.up.as_mut().filter(|up| up.outbox.is_closed()) else {
            return Ok(());
        };
        if now >= *up.abort_at.get_or_insert(now + LINGER) {
            return Err(Reason::Abandoned);
        }
        // dcsctp's shutdown waits for what is in flight, but not for what it has yet to send.
        if up.outbox.is_drained() && !up.machine_has_unsent {
            self.machine.run(DcSctpSocket::shutdown)?;
        }
        self.settle(self.route)
    }

    pub fn end(mut self, reason: Reason) {
        if !matches!(reason, Reason::StackFault) && self.machine.run(DcSctpSocket::close).is_ok() {
            while let Ok(Some(event)) = self.machine.run(DcSctpSocket::poll_event) {
                if let SocketEvent::SendPacket(abort) = event {
                    self.shared.carrier.send(abort, self.route);
                }
            }
        }
        if self.up.is_some() {
            self.report_down(reason);
        } else if !matches!(reason, Reason::Closed) {
            self.shared.backlog.push(Event::ConnectFailed(reason));
        }
    }

    fn send_queued(&mut self) -> Result<(), Reason> {
        while self.machine.view().state() == SocketState::Connected
            && let Some(up) = self.up.as_mut()
            && !up.machine_has_unsent
            && !up.outbox.is_drained()
        {
            let slice = up.next_slice(PpId(self.shared.plan.protocol.0));
            up.machine_has_unsent = true;
            let reliable = SendOptions::default();
            let sent = self
                .machine
                .run(|socket| socket.send_many(slice, &reliable))?;
            sent.map_err(|_| Reason::StackFault)?;
            self.settle(self.route)?;
        }
        Ok(())
    }

    /// Carries out all that the machine asks for after a step.
    fn settle(&mut self, to: Route) -> Result<(), Reason> {
        while let Some(event) = self.machine.run(DcSctpSocket::poll_event)? {
            match (event, &mut self.up) {
                (SocketEvent::SendPacket(packet), _) => {
                    self.shared.invitations.note(self.address, &packet);
                    self.shared.carrier.send(packet, to);
                }
                (SocketEvent::OnConnected(), None) => self.report_up(),
                (SocketEvent::OnConnected(), Some(_)) => return Err(Reason::Restarted),
                (SocketEvent::OnTotalBufferedAmountLow(), Some(up)) => {
                    up.machine_has_unsent = false;
                }
                (SocketEvent::OnClosed(), Some(up)) if up.outbox.is_closed() => {
                    return Err(Reason::Closed);
                }
                (SocketEvent::OnClosed(), _) => return Err(Reason::ClosedByPeer),
                (SocketEvent::OnAborted(kind, _), _) => return Err(abort_reason(kind)),
                _ => {}
            }
        }
        while let Some(up) = &mut self.up
            && let Some(message) = self.machine.run(DcSctpSocket::get_next_message)?
        {
            if message.payload.len() > MAX_MESSAGE {
                return Err(Reason::TooLong);
            }
            up.received
                .push(Some(Stream(message.stream_id.0)), &message.payload);
        }
        Ok(())
    }

    fn report_up(&mut self) {
        let metrics = self.machine.view().get_metrics();
        let streams = metrics.map_or(Streams::each_way(StreamCount(1)), |metrics| Streams {
            inbound: StreamCount(metrics.negotiated_maximum_incoming_streams),
            outbound: StreamCount(metrics.negotiated_maximum_outgoing_streams),
        });
        let outbox = Outbox::new(self.shared.writer.clone());
        let association = Association::new(self.address, streams, outbox.clone());
        self.up = Some(Up {
            id: association.id(),
            since: Instant::now(),
            received: Batch::default(),
            outbox,
            sending: Batch::default(),
            offset: 0,
            machine_has_unsent: false,
            abort_at: None,
        });
        self.shared.backlog.push(Event::Up(association));
    }

    fn report_received(&mut self) {
        if let Some(up) = self.up.as_mut().filter(|up| !up.received.is_empty()) {
            self.shared.backlog.push(Event::Received {
                association: up.id,
                messages: mem::replace(&mut up.received, Batch::spare()),
            });
        }
    }

    fn report_down(&mut self, reason: Reason) {
        self.report_received();
        if let Some(up) = self.up.take() {
            up.outbox.discard();
            self.shared.backlog.push(Event::Down {
                association: up.id,
                reason,
            });
        }
    }
}

impl Up {
    /// dcsctp serves its streams in turn, not in the order of sending. A slice never mixes
    /// management with traffic, so DATA cannot overtake the acknowledgement that permits it.
    fn next_slice(&mut self, protocol: PpId) -> Vec<Message> {
        if self.offset == self.sending.octets().len() {
            self.outbox.refill(&mut self.sending);
            self.offset = 0;
        }
        let mut slice = Vec::new();
        let mut octets = 0;
        let mut slice_is_management = None;
        for (stream, message) in self.sending.iter_from(self.offset) {
            let stream = stream.unwrap_or(Stream::MANAGEMENT);
            let is_management = stream == Stream::MANAGEMENT;
            if octets >= SLICE_OCTETS
                || is_management != *slice_is_management.get_or_insert(is_management)
            {
                break;
            }
            slice.push(Message::new(StreamId(stream.0), protocol, message.to_vec()));
            octets += message.len();
        }
        self.offset += octets;
        self.outbox.written(octets);
        slice
    }
}

fn abort_reason(kind: ErrorKind) -> Reason {
    match kind {
        ErrorKind::TooManyRetries => Reason::NoAnswer,
        ErrorKind::PeerReported => Reason::Aborted,
        _ => Reason::ProtocolViolation,
    }
}
