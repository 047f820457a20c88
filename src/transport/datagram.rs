//! A UDP socket for MGCP, which does its own repeating.

use std::io;
use std::net::SocketAddr;
use std::task::{Context, Poll};

use socket2::{Domain, SockRef, Socket, Type};
use tokio::io::ReadBuf;
use tokio::net::UdpSocket;

/// Room for the responses to a burst of calls. The system may grant less.
const RECEIVE_BUFFER: usize = 4 << 20;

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

    /// Gives the length and the sender.
    pub fn poll_receive(
        &self,
        context: &mut Context<'_>,
        buffer: &mut [u8],
    ) -> Poll<io::Result<(usize, SocketAddr)>> {
        let mut buffer = ReadBuf::new(buffer);
        let from = self.0.poll_recv_from(context, &mut buffer);
        from.map_ok(|from| (buffer.filled().len(), from))
    }
}
