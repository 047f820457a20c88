//! The sockets of the simulated media gateways.

use std::future::poll_fn;
use std::net::SocketAddr;
use std::task::{Context, Poll};

use crate::config::{MediaId, Table};
use crate::transport::{DatagramSocket, Datagrams};

pub struct MediaSockets {
    sockets: Table<MediaId, DatagramSocket>,
    /// Where each gateway's latest command came from, or else where its call agent is said to be.
    agents: Table<MediaId, SocketAddr>,
    inbox: Datagrams,
    /// Whose datagrams the inbox holds.
    receiver: Option<MediaId>,
}

impl MediaSockets {
    pub fn new() -> Self {
        Self {
            sockets: Table::default(),
            agents: Table::default(),
            inbox: Datagrams::default(),
            receiver: None,
        }
    }

    pub fn add(&mut self, id: MediaId, socket: DatagramSocket, agent: SocketAddr) {
        self.sockets.insert(id, socket);
        if agent.port() != 0 {
            self.agents.insert(id, agent);
        }
    }

    /// False if the datagram is lost.
    pub fn send(&self, id: MediaId, octets: &[u8]) -> bool {
        let path = self.sockets.get(id).zip(self.agents.get(id));
        path.is_some_and(|(socket, agent)| socket.send(octets, *agent).is_ok())
    }

    pub async fn receive(&mut self) -> (MediaId, Vec<u8>) {
        poll_fn(|context| self.poll_receive(context)).await
    }

    /// One that has come already.
    pub async fn try_receive(&mut self) -> Option<(MediaId, Vec<u8>)> {
        poll_fn(|context| match self.poll_receive(context) {
            Poll::Ready(datagram) => Poll::Ready(Some(datagram)),
            Poll::Pending => Poll::Ready(None),
        })
        .await
    }

    fn poll_receive(&mut self, context: &mut Context<'_>) -> Poll<(MediaId, Vec<u8>)> {
        loop {
            if let Some((id, (octets, from))) = self.receiver.zip(self.inbox.take()) {
                self.agents.insert(id, from);
                return Poll::Ready((id, octets.to_vec()));
            }
            // An error is about one datagram, and the socket may hold more.
            let mut sockets = self.sockets.iter();
            let ready =
                sockets.find(|(_, it)| it.poll_receive(context, &mut self.inbox).is_ready());
            match ready {
                Some((id, _)) => self.receiver = Some(id),
                None => return Poll::Pending,
            }
        }
    }
}
