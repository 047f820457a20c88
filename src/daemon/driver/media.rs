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
use crate::transport::DatagramSocket;

const MAX_DATAGRAM: usize = 65_535;

/// With the `bind` that it was opened for.
pub type Bound = (SocketAddr, DatagramSocket);

#[derive(Default)]
pub struct MediaSockets {
    sockets: Vec<Bound>,
    /// For each gateway, the place of its socket and its own address.
    paths: Table<MediaId, (usize, SocketAddr)>,
    gateways: FxHashMap<(usize, SocketAddr), MediaId>,
    buffer: Vec<u8>,
    /// The socket that was read last, so that each has its turn.
    last_read: usize,
}

/// A datagram that is in the buffer.
#[derive(Clone, Copy)]
pub struct Arrival {
    /// `None` for any sender but a configured address.
    pub gateway: Option<MediaId>,
    pub from: SocketAddr,
    length: usize,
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
        self.buffer.resize(
            if self.sockets.is_empty() {
                0
            } else {
                MAX_DATAGRAM
            },
            0,
        );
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

    pub fn send(&self, id: MediaId, octets: &[u8]) -> io::Result<()> {
        let &(place, address) = self.paths.get(id).ok_or(io::ErrorKind::NotConnected)?;
        self.sockets[place].1.send(octets, address)
    }

    pub async fn receive(&mut self) -> Arrival {
        poll_fn(|context| {
            for _ in 0..self.sockets.len() {
                self.last_read = (self.last_read + 1) % self.sockets.len();
                match self.sockets[self.last_read]
                    .1
                    .poll_receive(context, &mut self.buffer)
                {
                    Poll::Ready(Ok((length, from))) => {
                        let gateway = self.gateways.get(&(self.last_read, from)).copied();
                        return Poll::Ready(Arrival {
                            gateway,
                            from,
                            length,
                        });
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

    pub fn octets(&self, arrival: Arrival) -> &[u8] {
        &self.buffer[..arrival.length]
    }
}
