//! The socket of each link, and the change from one configuration's sockets to another's.

use std::io;
use std::net::SocketAddr;

use tokio::sync::mpsc;

use crate::config::endpoint::{Endpoint, Mode, Transport};
use crate::config::{Config, Link, LinkId, Table};
use crate::daemon::Error;
use crate::transport::{self, Event, OpenError, Socket};

pub struct Sockets {
    events: mpsc::Sender<(LinkId, Event)>,
    open: Table<LinkId, Socket>,
}

type Named<'a> = (LinkId, &'a Link);

struct Prepared<'a> {
    retiring: Vec<Named<'a>>,
    opened: Vec<(Named<'a>, Socket)>,
    /// Each waits for the port of one that retires.
    heirs: Vec<Named<'a>>,
}

impl Sockets {
    pub fn open(config: &Config, events: mpsc::Sender<(LinkId, Event)>) -> Result<Self, Error> {
        let open = Table::default();
        let mut sockets = Self { events, open };
        for link in config.links.iter() {
            sockets.adopt(link, sockets.bind(link)?);
        }
        Ok(sockets)
    }

    pub fn address_of(&self, link: LinkId) -> Option<SocketAddr> {
        self.open.get(link)?.local_address()
    }

    /// Opens the new sockets before it closes any old one, so that a failure changes nothing. Only
    /// a port that passes from an old socket to a new one has to be closed first.
    pub fn change(&mut self, running: &Config, next: &Config) -> Result<(), Error> {
        let Prepared {
            retiring,
            mut opened,
            heirs,
        } = self.prepare(running, next)?;
        let is_in_the_way = |old: &&Named<'_>| heirs.iter().any(|heir| self.clash(**old, *heir));
        let in_the_way: Vec<_> = retiring.iter().filter(is_in_the_way).copied().collect();
        for (id, _) in &in_the_way {
            self.open.remove(*id);
        }
        let inherited = heirs.iter().map(|link| Ok((*link, self.bind(*link)?)));
        match inherited.collect::<Result<Vec<_>, Error>>() {
            Ok(inherited) => opened.extend(inherited),
            Err(error) => {
                drop(opened);
                self.restore(&in_the_way);
                return Err(error);
            }
        }
        for (id, _) in retiring {
            self.open.remove(id);
        }
        for (link, socket) in opened {
            self.adopt(link, socket);
        }
        Ok(())
    }

    /// Finds what would keep [`Sockets::change`] from starting, and closes what it opens.
    pub fn check_change(&self, running: &Config, next: &Config) -> Result<(), Error> {
        self.prepare(running, next).map(drop)
    }

    fn prepare<'a>(&self, running: &'a Config, next: &'a Config) -> Result<Prepared<'a>, Error> {
        let is_kept = |(id, _): &Named<'_>| {
            let [old, new] = [running, next].map(|config| {
                let link = config.links.get(*id)?;
                Some((link.protocol, &link.endpoint))
            });
            old == new && self.open.get(*id).is_some()
        };
        let retiring: Vec<_> = running.links.iter().filter(|it| !is_kept(it)).collect();
        let (mut opened, mut heirs) = (Vec::new(), Vec::new());
        for link in next.links.iter().filter(|it| !is_kept(it)) {
            match self.bind(link) {
                Ok(socket) => opened.push((link, socket)),
                Err(error)
                    if is_in_use(&error) && retiring.iter().any(|old| self.clash(*old, link)) =>
                {
                    self.rehearse(link)?;
                    heirs.push(link);
                }
                Err(error) => return Err(error),
            }
        }
        Ok(Prepared {
            retiring,
            opened,
            heirs,
        })
    }

    /// Whether the two cannot be open together. The built-in SCTP stack always holds a UDP port.
    fn clash(&self, (id, old): Named<'_>, (_, new): Named<'_>) -> bool {
        let (old, new) = (&old.endpoint, &new.endpoint);
        let overlap = |one: SocketAddr, other: SocketAddr| {
            let is_any = one.ip().is_unspecified() || other.ip().is_unspecified();
            one.port() == other.port() && (is_any || one.ip() == other.ip())
        };
        // The system may have chosen the port.
        let mut addresses = held(old).chain(self.address_of(id));
        (old.transport == Transport::Tcp) == (new.transport == Transport::Tcp)
            && addresses.any(|one| held(new).any(|other| overlap(one, other)))
    }

    /// Finds every fault that does not depend on the port.
    fn rehearse(&self, (id, link): Named<'_>) -> Result<(), Error> {
        let mut link = link.clone();
        let (Mode::Connect { local, .. } | Mode::Listen { local, .. }) = &mut link.endpoint.mode;
        local.iter_mut().for_each(|address| address.set_port(0));
        link.endpoint.sctp.udp_port = None;
        self.bind((id, &link)).map(drop)
    }

    fn restore(&mut self, links: &[Named<'_>]) {
        for &link in links {
            tracing::warn!(
                link = &*link.1.name,
                "the link was closed for a reload that then failed"
            );
            match self.bind(link) {
                Ok(socket) => self.adopt(link, socket),
                Err(error) => {
                    tracing::error!("{error}; the link remains closed until the next reload")
                }
            }
        }
    }

    /// The socket does nothing until this thread next waits.
    fn bind(&self, (id, link): Named<'_>) -> Result<Socket, Error> {
        let protocol = link.protocol.payload();
        transport::open(&link.endpoint, protocol, id, self.events.clone()).map_err(|error| {
            let name = link.name.clone();
            Error::Link { name, error }
        })
    }

    fn adopt(&mut self, (id, link): Named<'_>, socket: Socket) {
        let listening = socket.local_address().map(tracing::field::display);
        tracing::info!(link = &*link.name, listening, "using {}", socket.stack());
        self.open.insert(id, socket);
    }
}

fn is_in_use(error: &Error) -> bool {
    matches!(error, Error::Link { error: OpenError::Bind { error, .. }, .. }
        if error.kind() == io::ErrorKind::AddrInUse)
}

fn held(endpoint: &Endpoint) -> impl Iterator<Item = SocketAddr> {
    let (Mode::Connect { local, .. } | Mode::Listen { local, .. }) = &endpoint.mode;
    let any = SocketAddr::from(([0; 4], 0));
    let addresses = local.iter().copied().chain(local.is_empty().then_some(any));
    addresses
        .map(|it| SocketAddr::new(it.ip(), endpoint.sctp.udp_port.unwrap_or(it.port())))
        .filter(|address| address.port() != 0)
}
