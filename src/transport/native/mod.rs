//! The kernel's own stacks, SCTP and TCP, which give each association a socket.

mod carry;
mod dial;
mod listen;
mod sctp;
mod tcp;

use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use socket2::{Domain, Protocol, Type};
use tokio::io::unix::AsyncFd;

pub use self::sctp::{Sctp, kernel_has_sctp};
pub use self::tcp::Tcp;
use super::admission::Admission;
use super::event::Reporter;
use super::task::Task;
use super::{Batch, OpenError, Reason, Socket, Stack};
use crate::config::endpoint::{Endpoint, Mode, SctpSettings};
use crate::wire::sctp::{PayloadProtocol, Streams};

/// What differs between SCTP and TCP. No method blocks.
pub trait Connection: Sized + 'static {
    const PROTOCOL: Protocol;

    /// Sets up and binds a new socket, which will listen or connect.
    fn prepare(socket: &socket2::Socket, plan: &Plan) -> io::Result<()>;

    fn start_connecting(socket: &socket2::Socket, remote: &[SocketAddr]) -> io::Result<()>;

    fn established(socket: socket2::Socket, plan: &Plan) -> io::Result<Self>;

    fn socket(&self) -> &AsyncFd<socket2::Socket>;

    /// The peer's addresses besides the primary one, which may be among them.
    fn other_addresses(&self) -> io::Result<Vec<SocketAddr>>;

    fn streams(&self) -> io::Result<Streams>;

    /// Reads once, adds whole messages to `batch`, and says if the association has ended.
    fn read(&self, batch: &mut Batch) -> io::Result<Option<Reason>>;

    /// Writes once, from this offset into the batch, and says how many octets went.
    fn write(&self, batch: &Batch, offset: usize) -> io::Result<usize>;
}

/// All that is needed to make another socket for one endpoint.
pub struct Plan {
    local: Vec<SocketAddr>,
    remote: Vec<SocketAddr>,
    settings: SctpSettings,
    protocol: PayloadProtocol,
}

impl Plan {
    fn socket<C: Connection>(&self) -> io::Result<socket2::Socket> {
        let addresses = || self.local.iter().chain(&self.remote);
        let ipv6 = addresses().any(SocketAddr::is_ipv6);
        let domain = if ipv6 { Domain::IPV6 } else { Domain::IPV4 };
        let socket = socket2::Socket::new(domain, Type::STREAM.nonblocking(), Some(C::PROTOCOL))?;
        if ipv6 {
            socket.set_only_v6(addresses().all(SocketAddr::is_ipv6))?;
        }
        // A fixed port must be usable while its last association is still closing. With port 0
        // the option would let the kernel hand out a port that is taken.
        socket.set_reuse_address(self.local.iter().any(|local| local.port() != 0))?;
        C::prepare(&socket, self)?;
        Ok(socket)
    }

    /// How long SCTP, with these settings, goes on retransmitting to a silent peer.
    fn patience(&self) -> Duration {
        self.settings.rto_max * (u32::from(self.settings.max_retransmissions) + 1)
    }
}

pub fn open<C: Connection, T: Copy + 'static>(
    stack: Stack,
    endpoint: &Endpoint,
    protocol: PayloadProtocol,
    reporter: Reporter<T>,
) -> Result<Socket, OpenError> {
    let (local, remote) = match &endpoint.mode {
        Mode::Connect { remote, local } => (local.clone(), remote.clone()),
        Mode::Listen { local, .. } => (local.clone(), Vec::new()),
    };
    let any = SocketAddr::from((Ipv4Addr::UNSPECIFIED, 0));
    let address = local.first().copied().unwrap_or(any);
    let failed = |error| OpenError::Bind {
        stack,
        address,
        error,
    };
    let plan = Plan {
        local,
        remote,
        settings: endpoint.sctp.clone(),
        protocol,
    };
    let socket = plan.socket::<C>().map_err(failed)?;
    let (listening_on, task) = match &endpoint.mode {
        Mode::Connect { .. } => {
            let work = dial::run::<C, T>(socket, plan, reporter.clone());
            (None, Task::spawn(reporter, work))
        }
        Mode::Listen { allow, .. } => {
            let (listener, port) = listen::start(socket).map_err(failed)?;
            let work = listen::run::<C, T>(listener, plan, Admission::new(allow), reporter.clone());
            let mut bound = address;
            bound.set_port(port);
            (Some(bound), Task::spawn(reporter, work))
        }
    };
    Ok(Socket {
        stack,
        listening_on,
        _task: task,
    })
}

/// An IPv6 socket with IPv4 addresses too reports those as mapped addresses.
fn ip_address(address: &socket2::SockAddr) -> io::Result<SocketAddr> {
    let mut address = address.as_socket().ok_or(io::ErrorKind::InvalidData)?;
    address.set_ip(address.ip().to_canonical());
    Ok(address)
}

/// Makes the coming close an abort, which discards what the kernel still holds.
fn abort_on_close(socket: &socket2::Socket) {
    // If this fails the close is graceful, which does no harm.
    let _ = socket.set_linger(Some(Duration::ZERO));
}
