//! The socket under the built-in stack.

use std::cell::RefCell;
use std::io;
use std::net::{SocketAddr, UdpSocket};

use socket2::{Domain, Protocol, Socket, Type};
use tokio::io::Interest;
use tokio::io::unix::{AsyncFd, AsyncFdReadyGuard};

use crate::transport::sys::{self, Inbox};

/// Room for bursts from several peers at once. The kernel caps it at `net.core.rmem_max`.
const RECEIVE_BUFFER: usize = 4 * 1024 * 1024;

/// Where a peer's packets go: its IP address and, under UDP, its UDP port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Route(pub SocketAddr);

pub struct Carrier {
    /// A raw socket takes the same calls as a UDP one.
    socket: AsyncFd<UdpSocket>,
    local: SocketAddr,
    /// Raw IP has no ports, so the UDP port of the same number is held in its place. That
    /// finds a free port, and keeps two endpoints from aborting each other's associations.
    raw_port_claim: Option<Socket>,
    /// Until the next [`Carrier::flush`].
    waiting: RefCell<Vec<(Route, Vec<u8>)>>,
}

impl Carrier {
    pub fn udp(mut local: SocketAddr, udp_port: Option<u16>) -> io::Result<Self> {
        let mut outer = local;
        outer.set_port(udp_port.unwrap_or(local.port()));
        let socket = bind_udp(outer)?;
        if local.port() == 0 {
            local.set_port(bound_port(&socket)?);
        }
        Self::new(socket, local, None)
    }

    pub fn raw_ip(mut local: SocketAddr) -> io::Result<Self> {
        let domain = Domain::for_address(local);
        let socket = Socket::new(domain, Type::RAW.nonblocking(), Some(Protocol::SCTP))?;
        let claim = bind_udp(local)?;
        socket.bind(&without_port(local).into())?;
        local.set_port(bound_port(&claim)?);
        Self::new(socket, local, Some(claim))
    }

    fn new(socket: Socket, local: SocketAddr, raw_port_claim: Option<Socket>) -> io::Result<Self> {
        socket.set_recv_buffer_size(RECEIVE_BUFFER)?;
        Ok(Self {
            socket: sys::register_datagrams(socket.into())?,
            local,
            raw_port_claim,
            waiting: RefCell::default(),
        })
    }

    fn is_raw(&self) -> bool {
        self.raw_port_claim.is_some()
    }

    /// Our address and SCTP port.
    pub fn local(&self) -> SocketAddr {
        self.local
    }

    /// Has the kernel pass only this peer's packets, and report ICMP errors about it.
    pub fn connect(&self, mut remote: SocketAddr, udp_port: Option<u16>) -> io::Result<Route> {
        remote.set_port(udp_port.unwrap_or(remote.port()));
        let route = if self.is_raw() {
            without_port(remote)
        } else {
            remote
        };
        let socket = self.socket.get_ref();
        socket.connect(route)?;
        // Dialling a closed port of this host can draw that very port as the source.
        if socket.local_addr()?.ip() == remote.ip() && self.outer_port()? == remote.port() {
            return Err(io::ErrorKind::ConnectionRefused.into());
        }
        Ok(Route(route))
    }

    fn outer_port(&self) -> io::Result<u16> {
        if self.is_raw() {
            return Ok(self.local.port());
        }
        Ok(self.socket.get_ref().local_addr()?.port())
    }

    pub fn send(&self, packet: Vec<u8>, to: Route) {
        self.waiting.borrow_mut().push((to, packet));
    }

    /// A packet that cannot be sent is a lost packet, which SCTP sends again.
    pub fn flush(&self) {
        let (mut waiting, mut done) = (self.waiting.borrow_mut(), 0);
        while done < waiting.len() {
            let packets = waiting[done..].iter().map(|(Route(to), it)| (*to, &it[..]));
            done += sys::send_datagrams(&self.socket, packets).map_or(1, |sent| sent.max(1));
        }
        waiting.clear();
    }

    pub async fn readable(&self) -> io::Result<AsyncFdReadyGuard<'_, UdpSocket>> {
        self.socket
            .ready(Interest::READABLE | Interest::ERROR)
            .await
    }

    pub fn receive(&self, inbox: &mut Inbox) -> io::Result<()> {
        inbox.fill(&self.socket)
    }

    /// The next datagram that has been received, from its SCTP common header on.
    pub fn take<'a>(&self, inbox: &'a mut Inbox) -> Option<(&'a [u8], Route)> {
        let (datagram, from) = inbox.take().and_then(|it| Some((it.octets, it.from?)))?;
        // raw(7): an IPv4 packet comes with its header, and an IPv6 packet without.
        let ip_header = match datagram.first() {
            Some(first) if self.is_raw() && from.is_ipv4() => usize::from(first & 0x0f) * 4,
            _ => 0,
        };
        Some((datagram.get(ip_header..).unwrap_or_default(), Route(from)))
    }
}

impl Drop for Carrier {
    fn drop(&mut self) {
        self.flush();
    }
}

fn bind_udp(address: SocketAddr) -> io::Result<Socket> {
    let domain = Domain::for_address(address);
    let socket = Socket::new(domain, Type::DGRAM.nonblocking(), None)?;
    if address.is_ipv6() {
        socket.set_only_v6(true)?;
    }
    socket.bind(&address.into())?;
    Ok(socket)
}

fn bound_port(socket: &Socket) -> io::Result<u16> {
    let address = socket.local_addr()?.as_socket();
    Ok(address.ok_or(io::ErrorKind::InvalidData)?.port())
}

fn without_port(mut address: SocketAddr) -> SocketAddr {
    address.set_port(0);
    address
}
