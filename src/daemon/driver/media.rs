//! The sockets towards the media gateways. Those with the same `bind` share one.

use std::future::poll_fn;
use std::io;
use std::net::SocketAddr;
use std::task::Poll;

use rustc_hash::FxHashMap;

use crate::config::{Config, MediaId, Table};
use crate::daemon::Error;
use crate::daemon::observe::trace::{Datagram, Traces};
use crate::switch::Way;
use crate::transport::{DatagramSocket, Datagrams};

/// With the `bind` that it was opened for.
pub type Bound = (SocketAddr, DatagramSocket);

#[derive(Default)]
pub struct MediaSockets {
    sockets: Vec<Bound>,
    /// For each gateway, the place of its socket and its own address.
    paths: Table<MediaId, (usize, SocketAddr)>,
    gateways: FxHashMap<(usize, SocketAddr), MediaId>,
    /// Lent out while its datagrams are handled.
    inbox: Option<Datagrams>,
    /// The socket that was read last, so that each has its turn.
    last_read: usize,
}

impl MediaSockets {
    /// Opens the sockets that this configuration lacks, and changes nothing yet.
    pub fn prepare(&self, next: &Config) -> Result<Vec<Bound>, Error> {
        let mut opened = Vec::<Bound>::new();
        for gateway in next.media.values() {
            let address = gateway.bind;
            if !self
                .sockets
                .iter()
                .chain(&opened)
                .any(|(bind, _)| *bind == address)
            {
                let name = gateway.name.clone();
                let socket = DatagramSocket::bind(address);
                opened.push((
                    address,
                    socket.map_err(|error| Error::Media {
                        name,
                        address,
                        error,
                    })?,
                ));
            }
        }
        Ok(opened)
    }

    pub fn adopt(&mut self, opened: Vec<Bound>, next: &Config) {
        (self.sockets).retain(|(bind, _)| next.media.values().any(|it| it.bind == *bind));
        self.sockets.extend(opened);
        let paths = next.media.iter().filter_map(|(id, gateway)| {
            let place = self
                .sockets
                .iter()
                .position(|(bind, _)| *bind == gateway.bind)?;
            Some((id, (place, gateway.address)))
        });
        self.paths = paths.collect();
        self.gateways = self.paths.iter().map(|(id, path)| (*path, id)).collect();
    }

    /// With its real port.
    pub fn local_address(&self, id: MediaId) -> Option<SocketAddr> {
        let &(place, _) = self.paths.get(id)?;
        self.sockets[place].1.local_address()
    }

    pub fn trace(&self, media: MediaId, way: Way, octets: &[u8], traces: &mut Traces) {
        if !traces.is_empty()
            && let Some(&(_, peer)) = self.paths.get(media)
            && let Some(local) = self.local_address(media)
        {
            traces.copy_datagram(Datagram {
                media,
                local,
                peer,
                way,
                octets,
            });
        }
    }

    /// Sends each run of datagrams for one socket together.
    pub fn send<'a>(
        &self,
        mut datagrams: impl Iterator<Item = (MediaId, &'a [u8])> + Clone,
        mut unsent: impl FnMut(MediaId, io::Error),
    ) {
        while let Some((first, _)) = datagrams.clone().next() {
            let outcome = match self.paths.get(first) {
                None => Err(io::ErrorKind::NotConnected.into()),
                Some(&(place, _)) => {
                    let run = datagrams.clone().map_while(|(id, octets)| {
                        let &(_, address) = self.paths.get(id).filter(|it| it.0 == place)?;
                        Some((address, octets))
                    });
                    self.sockets[place].1.send_many(run)
                }
            };
            let sent = outcome.unwrap_or_else(|error| {
                unsent(first, error);
                1
            });
            datagrams.nth(sent.saturating_sub(1));
        }
    }

    /// What one socket holds. [`Self::reuse`] takes it back.
    pub async fn receive(&mut self) -> Datagrams {
        poll_fn(|context| {
            for _ in 0..self.sockets.len() {
                self.last_read = (self.last_read + 1) % self.sockets.len();
                let (_, socket) = &self.sockets[self.last_read];
                match socket.poll_receive(context, self.inbox.get_or_insert_default()) {
                    Poll::Ready(Ok(())) => {
                        return Poll::Ready(self.inbox.take().unwrap_or_default());
                    }
                    // An error is about one datagram, and the socket may hold more.
                    Poll::Ready(Err(_)) => context.waker().wake_by_ref(),
                    Poll::Pending => {}
                }
            }
            Poll::Pending
        })
        .await
    }

    pub fn reuse(&mut self, inbox: Datagrams) {
        self.inbox = Some(inbox);
    }

    /// Who sent a datagram that has just been received. `None` for any but a configured address.
    pub fn gateway_at(&self, sender: SocketAddr) -> Option<MediaId> {
        self.gateways.get(&(self.last_read, sender)).copied()
    }
}
