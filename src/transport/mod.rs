//! Moves whole messages: kernel SCTP, built-in SCTP and TCP.
//!
//! Everything here runs on one thread, inside a tokio `LocalSet`. Each [`Event::Up`] is followed
//! by exactly one [`Event::Down`], whichever side ends the association.

mod admission;
mod association;
mod backoff;
mod batch;
mod builtin;
mod check;
mod datagram;
mod error;
mod event;
mod native;
mod sys;
mod task;
#[cfg(test)]
mod tests;

use std::net::SocketAddr;

use tokio::sync::mpsc;

pub use self::association::{Association, QueueFull};
pub use self::batch::Batch;
pub use self::datagram::{DatagramSocket, Datagrams};
pub use self::error::{OpenError, Reason};
pub use self::event::Event;
use self::event::Reporter;
use self::task::Task;
use crate::config::endpoint::{Endpoint, Transport};
use crate::wire::sctp::PayloadProtocol;

/// Binds at once, then listens, or connects again and again, until the [`Socket`] is dropped.
pub fn open<T: Copy + 'static>(
    endpoint: &Endpoint,
    protocol: PayloadProtocol,
    tag: T,
    events: mpsc::Sender<(T, Event)>,
) -> Result<Socket, OpenError> {
    let stack = Stack::serving(endpoint.transport);
    check::honours(stack, endpoint)?;
    let reporter = Reporter::new(tag, events);
    let open = match stack {
        Stack::Kernel => native::open::<native::Sctp, T>,
        Stack::Tcp => native::open::<native::Tcp, T>,
        Stack::RawIp | Stack::Udp => builtin::open::<T>,
    };
    open(stack, endpoint, protocol, reporter)
}

/// An open endpoint. Dropping it frees the port at once and closes its associations.
///
/// The built-in stack cannot outlive its port, so it sends what fits in one burst and aborts.
/// To lose nothing, drop each [`Association`] first and wait for its [`Event::Down`].
pub struct Socket {
    stack: Stack,
    listening_on: Option<SocketAddr>,
    _task: Task,
}

impl Socket {
    pub fn stack(&self) -> Stack {
        self.stack
    }

    /// The first address of a listener, with its real port. A connecting socket has none.
    pub fn local_address(&self) -> Option<SocketAddr> {
        self.listening_on
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, derive_more::Display)]
pub enum Stack {
    #[display("kernel SCTP")]
    Kernel,
    #[display("built-in SCTP over raw IP")]
    RawIp,
    #[display("built-in SCTP over UDP")]
    Udp,
    #[display("TCP")]
    Tcp,
}

impl Stack {
    fn serving(transport: Transport) -> Self {
        match transport {
            Transport::Sctp if native::kernel_has_sctp() => Self::Kernel,
            Transport::Sctp => Self::RawIp,
            Transport::SctpUdp => Self::Udp,
            Transport::Tcp => Self::Tcp,
        }
    }
}
