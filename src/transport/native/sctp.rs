//! The kernel's SCTP, on one-to-one sockets (RFC 6458 4).

use std::cell::{Cell, RefCell};
use std::io;
use std::net::SocketAddr;
use std::os::fd::IntoRawFd;

use sctp_rs::{AssocChangeState, ConnectedSocket, SubscribeEventAssocId};
use socket2::{Domain, Protocol, Socket, Type};
use tokio::io::unix::AsyncFd;

use super::{Connection, Plan};
use crate::transport::sys::{self, Content, Inbox};
use crate::transport::{Batch, Reason};
use crate::wire::sctp::{MAX_MESSAGE, PayloadProtocol, Stream, StreamCount, Streams};

/// A one-to-one socket ignores the association identifier.
const ONLY_ASSOCIATION: sctp_rs::AssociationId = 0;

/// Room for any ISUP or Q.931 message in its envelope.
const USUAL_MESSAGE: usize = 512;

/// Asking loads the module where it can be loaded. Other errors show when the socket is opened.
pub fn kernel_has_sctp() -> bool {
    let error = Socket::new(Domain::IPV4, Type::STREAM, Some(Protocol::SCTP)).err();
    !matches!(
        error.and_then(|error| error.raw_os_error()),
        Some(libc::EPROTONOSUPPORT | libc::ESOCKTNOSUPPORT)
    )
}

pub struct Sctp {
    /// A second descriptor for `control`'s socket, as sctp-rs does not lend out its own.
    ///
    /// It must be dropped first. sctp-rs closes its descriptor before it leaves epoll, which
    /// removes the registration only if no other descriptor keeps the socket open.
    socket: AsyncFd<Socket>,
    control: ConnectedSocket,
    protocol: PayloadProtocol,
    /// After a restart of the peer, it may hold the first messages of the new association.
    inbox: RefCell<Inbox>,
    /// The kernel may hand a message over in pieces (RFC 6458 3.1.4).
    partial: RefCell<Vec<u8>>,
    /// recvmmsg(2) reports an ABORT ahead of the messages that came before it, so it waits here.
    failure: Cell<Option<io::Error>>,
}

impl Connection for Sctp {
    const PROTOCOL: Protocol = Protocol::SCTP;

    fn prepare(socket: &Socket, plan: &Plan) -> io::Result<()> {
        sys::configure(socket, &plan.settings)?;
        let Some((&first, others)) = plan.local.split_first() else {
            return Ok(());
        };
        socket.bind(&first.into())?;
        if others.is_empty() {
            return Ok(());
        }
        sys::bind_more(socket, others)
    }

    fn start_connecting(socket: &Socket, remote: &[SocketAddr]) -> io::Result<()> {
        sys::connect(socket, remote)
    }

    fn established(socket: Socket, plan: &Plan) -> io::Result<Self> {
        let sctp = Self {
            socket: sys::register(socket.try_clone()?)?,
            control: ConnectedSocket::from_rawfd(socket.into_raw_fd())?,
            protocol: plan.protocol,
            inbox: RefCell::new(Inbox::new(USUAL_MESSAGE)),
            partial: RefCell::default(),
            failure: Cell::default(),
        };
        let events = [sctp_rs::Event::Association];
        let control = &sctp.control;
        control.sctp_subscribe_events(&events, SubscribeEventAssocId::Future)?;
        control.sctp_request_rcvinfo(true)?;
        Ok(sctp)
    }

    fn socket(&self) -> &AsyncFd<Socket> {
        &self.socket
    }

    fn other_addresses(&self) -> io::Result<Vec<SocketAddr>> {
        let addresses = self.control.sctp_getpaddrs(ONLY_ASSOCIATION);
        addresses.map_err(explain)
    }

    fn streams(&self) -> io::Result<Streams> {
        let status = self.control.sctp_get_status(ONLY_ASSOCIATION);
        let status = status.map_err(explain)?;
        Ok(Streams {
            inbound: StreamCount(status.instreams),
            outbound: StreamCount(status.outstreams),
        })
    }

    fn read(&self, batch: &mut Batch) -> io::Result<Option<Reason>> {
        match (self.read_pieces(batch), self.failure.take()) {
            (Ok(None), failure) => self.failure.set(failure),
            (_, Some(failure)) => return Err(failure),
            (Err(error), None) if error.kind() != io::ErrorKind::WouldBlock => {
                self.failure.set(Some(error));
            }
            (outcome, None) => return outcome,
        }
        Ok(None)
    }

    fn write(&self, batch: &Batch, offset: usize) -> io::Result<usize> {
        let messages = batch.iter_from(offset);
        let messages =
            messages.map(|(stream, message)| (stream.unwrap_or(Stream::MANAGEMENT), message));
        sys::send_messages(self.socket.get_ref(), self.protocol, messages)
    }
}

impl Sctp {
    fn read_pieces(&self, batch: &mut Batch) -> io::Result<Option<Reason>> {
        let (inbox, partial) = (
            &mut *self.inbox.borrow_mut(),
            &mut *self.partial.borrow_mut(),
        );
        if inbox.is_empty() {
            inbox.fill(self.socket.get_ref())?;
        }
        while let Some(piece) = inbox.take() {
            match piece.content {
                Content::Notification => {
                    if let Some(change) = association_change(piece.octets) {
                        partial.clear();
                        return Ok(Some(self.reason_for(change)));
                    }
                }
                _ if piece.octets.is_empty() => return Ok(Some(Reason::ClosedByPeer)),
                _ if partial.len() + piece.octets.len() > MAX_MESSAGE => {
                    return Ok(Some(Reason::TooLong));
                }
                Content::Unfinished => partial.extend_from_slice(piece.octets),
                Content::Finished(stream) if partial.is_empty() => {
                    batch.push(Some(stream), piece.octets)
                }
                Content::Finished(stream) => {
                    partial.extend_from_slice(piece.octets);
                    batch.push(Some(stream), partial);
                    partial.clear();
                }
            }
        }
        Ok(None)
    }

    fn reason_for(&self, change: AssocChangeState) -> Reason {
        match change {
            AssocChangeState::Restart => Reason::Restarted,
            AssocChangeState::ShutdownComplete => Reason::ClosedByPeer,
            _ => match self.socket.get_ref().take_error() {
                Ok(Some(error)) => error.into(),
                _ => Reason::Aborted,
            },
        }
    }
}

/// The change that a notification reports, if it ends the association (RFC 6458 6.1.1).
fn association_change(notification: &[u8]) -> Option<AssocChangeState> {
    let &[t0, t1, _, _, _, _, _, _, s0, s1] = notification.first_chunk()?;
    if u16::from_ne_bytes([t0, t1]) != sctp_rs::Event::Association as u16 {
        return None;
    }
    let state = u16::from_ne_bytes([s0, s1]);
    let endings = [
        AssocChangeState::CommLost,
        AssocChangeState::Restart,
        AssocChangeState::ShutdownComplete,
    ];
    endings.into_iter().find(|end| end.clone() as u16 == state)
}

/// Puts into words what these errors mean when an association is queried.
fn explain(error: io::Error) -> io::Error {
    match error.raw_os_error() {
        Some(libc::EINVAL) => io::ErrorKind::ConnectionReset.into(),
        Some(libc::ENOMEM) => io::Error::other("the peer has more addresses than can be checked"),
        _ => error,
    }
}
