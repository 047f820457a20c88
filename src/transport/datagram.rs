//! A UDP socket for MGCP, which does its own repeating.

use std::io;
use std::net::SocketAddr;
use std::task::{Context, Poll, ready};

use socket2::{Domain, SockRef, Socket, Type};
use tokio::io::Interest;
use tokio::net::UdpSocket;

use super::sys;

/// Room for the responses to a burst of calls. The system may grant less.
const RECEIVE_BUFFER: usize = 4 << 20;

const LONGEST: usize = 64 * 1024;

/// Those that have been received together.
pub struct Datagrams(Box<sys::Inbox>);

impl Default for Datagrams {
    fn default() -> Self {
        Self(Box::new(sys::Inbox::new(LONGEST)))
    }
}

impl Datagrams {
    /// With its sender.
    pub fn take(&mut self) -> Option<(&[u8], SocketAddr)> {
        self.0.take().and_then(|it| Some((it.octets, it.from?)))
    }
}

pub struct DatagramSocket(UdpSocket);

impl DatagramSocket {
    pub fn bind(address: SocketAddr) -> io::Result<Self> {
        let socket = Socket::new(Domain::for_address(address), Type::DGRAM, None)?;
        if address.is_ipv6() {
            socket.set_only_v6(true)?;
        }
        socket.set_nonblocking(true)?;
        socket.set_recv_buffer_size(RECEIVE_BUFFER)?;
        socket.bind(&address.into())?;
        UdpSocket::from_std(socket.into()).map(Self)
    }

    pub fn local_address(&self) -> Option<SocketAddr> {
        self.0.local_addr().ok()
    }

    /// Never waits. A datagram that finds no room is lost, as it could be on its way.
    pub fn send(&self, octets: &[u8], to: SocketAddr) -> io::Result<()> {
        SockRef::from(&self.0).send_to(octets, &to.into()).map(drop)
    }

    /// Sends from the first on, and says how many went. An error is about the first.
    pub fn send_many<'a>(
        &self,
        datagrams: impl Iterator<Item = (SocketAddr, &'a [u8])>,
    ) -> io::Result<usize> {
        sys::send_datagrams(&self.0, datagrams)
    }

    /// Replaces what the inbox holds.
    pub fn poll_receive(
        &self,
        context: &mut Context<'_>,
        inbox: &mut Datagrams,
    ) -> Poll<io::Result<()>> {
        loop {
            ready!(self.0.poll_recv_ready(context))?;
            match self.0.try_io(Interest::READABLE, || inbox.0.fill(&self.0)) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                outcome => return Poll::Ready(outcome),
            }
        }
    }
}
