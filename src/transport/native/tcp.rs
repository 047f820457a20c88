//! Messages over TCP, framed by the length in their common header (RFC 4666 3.1.4).

use std::cell::RefCell;
use std::io::{self, Read};
use std::net::SocketAddr;
use std::time::Duration;

use socket2::{Protocol, Socket, TcpKeepalive};
use tokio::io::unix::AsyncFd;

use super::{Connection, Plan};
use crate::transport::{Batch, Reason, sys};
use crate::wire::sctp::{MAX_MESSAGE, Streams};
use crate::wire::ua::{HEADER_LEN, VERSION, padding};

const BUFFER_OCTETS: usize = 4 * MAX_MESSAGE;
/// The kernel takes the user timeout as a signed count of milliseconds.
const LONGEST_USER_TIMEOUT: Duration = Duration::from_millis(i32::MAX as u64);

pub struct Tcp {
    socket: AsyncFd<Socket>,
    streams: Streams,
    framer: RefCell<Framer>,
}

impl Connection for Tcp {
    const PROTOCOL: Protocol = Protocol::TCP;

    fn prepare(socket: &Socket, plan: &Plan) -> io::Result<()> {
        // Keepalive counts in whole seconds.
        let heartbeat = plan.settings.heartbeat.max(Duration::from_secs(1));
        let keepalive = TcpKeepalive::new()
            .with_time(heartbeat)
            .with_interval(heartbeat);
        socket.set_tcp_keepalive(&keepalive)?;
        socket.set_tcp_user_timeout(Some(LONGEST_USER_TIMEOUT.min(heartbeat + plan.patience())))?;
        socket.set_tcp_nodelay(true)?;
        let local = plan.local.first();
        local.map_or(Ok(()), |&local| socket.bind(&local.into()))
    }

    fn start_connecting(socket: &Socket, remote: &[SocketAddr]) -> io::Result<()> {
        let &remote = remote.first().ok_or(io::ErrorKind::InvalidInput)?;
        socket.connect(&remote.into())
    }

    fn established(socket: Socket, plan: &Plan) -> io::Result<Self> {
        Ok(Self {
            socket: sys::register(socket)?,
            streams: Streams::each_way(plan.settings.streams),
            framer: RefCell::new(Framer::new()),
        })
    }

    fn socket(&self) -> &AsyncFd<Socket> {
        &self.socket
    }

    fn other_addresses(&self) -> io::Result<Vec<SocketAddr>> {
        Ok(Vec::new())
    }

    /// One ordered byte stream keeps the order of any number of streams.
    fn streams(&self) -> io::Result<Streams> {
        Ok(self.streams)
    }

    fn read(&self, batch: &mut Batch) -> io::Result<Option<Reason>> {
        self.framer.borrow_mut().read(self.socket.get_ref(), batch)
    }

    fn write(&self, batch: &Batch, offset: usize) -> io::Result<usize> {
        let socket = self.socket.get_ref();
        socket.send_with_flags(&batch.octets()[offset..], libc::MSG_NOSIGNAL)
    }
}

struct Framer {
    buffer: Box<[u8]>,
    filled: usize,
    /// What the length of the last message left out, which the peer may or may not send.
    padding: usize,
}

impl Framer {
    fn new() -> Self {
        Self {
            buffer: vec![0; BUFFER_OCTETS].into(),
            filled: 0,
            padding: 0,
        }
    }

    fn read(&mut self, mut source: impl Read, batch: &mut Batch) -> io::Result<Option<Reason>> {
        match source.read(&mut self.buffer[self.filled..])? {
            0 => return Ok(Some(Reason::ClosedByPeer)),
            octets => self.filled += octets,
        }
        batch.reserve(self.filled);
        let mut rest = &self.buffer[..self.filled];
        loop {
            // Padding is zero, so it cannot be taken for the version that starts the next message.
            while self.padding > 0
                && let [first, following @ ..] = rest
            {
                (self.padding, rest) = match *first {
                    VERSION => (0, rest),
                    _ => (self.padding - 1, following),
                };
            }
            let Some(&[_, _, _, _, length @ ..]) = rest.first_chunk::<HEADER_LEN>() else {
                break;
            };
            let length = u32::from_be_bytes(length);
            if !(HEADER_LEN..=MAX_MESSAGE).contains(&(length as usize)) {
                return Ok(Some(Reason::BadLength(length)));
            }
            let Some((message, following)) = rest.split_at_checked(length as usize) else {
                break;
            };
            batch.push(None, message);
            (self.padding, rest) = (padding(message.len()), following);
        }
        let framed = self.filled - rest.len();
        self.buffer.copy_within(framed..self.filled, 0);
        self.filled -= framed;
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ASP_UP: &[u8] = &[1, 0, 3, 1, 0, 0, 0, 8];
    const HEARTBEAT: &[u8] = &[1, 0, 3, 3, 0, 0, 0, 16, 0, 9, 0, 8, 1, 2, 3, 4];

    #[test]
    fn messages_are_found_wherever_the_reads_divide_them() {
        let messages = [ASP_UP, HEARTBEAT, ASP_UP];
        let octets = messages.concat();
        for size in 1..=octets.len() {
            let (mut framer, mut batch) = (Framer::new(), Batch::default());
            for piece in octets.chunks(size) {
                assert!(framer.read(piece, &mut batch).unwrap().is_none());
            }
            assert!(batch.iter().eq(messages.map(|message| (None, message))));
        }
    }

    /// RFC 4666 3.1.4, RFC 4233 3.1.4.
    #[test]
    fn a_length_may_leave_out_the_last_padding_whether_or_not_that_is_sent() {
        for (data, filler) in [(1, 0), (2, 0), (3, 0), (1, 0xff)] {
            let header = [1, 0, 3, 3, 0, 0, 0, 12 + data, 0, 9, 0, 4 + data];
            let short = [&header[..], &vec![1; data.into()]].concat();
            for sent in 0..=4 - usize::from(data) {
                let padded = [short.clone(), vec![filler; sent]].concat();
                let octets = [&padded, ASP_UP, &padded, &short].concat();
                for size in 1..=octets.len() {
                    let (mut framer, mut batch) = (Framer::new(), Batch::default());
                    for piece in octets.chunks(size) {
                        assert!(framer.read(piece, &mut batch).unwrap().is_none());
                    }
                    let messages = batch.iter().map(|(_, message)| message);
                    assert!(messages.eq([&short, ASP_UP, &short, &short]));
                }
            }
        }
    }

    #[test]
    fn an_impossible_length_ends_the_connection_after_the_messages_before_it() {
        for length in [0, 7, 16 * 1024 + 1, u32::MAX] {
            let octets = [ASP_UP, &[1, 0, 3, 1], &length.to_be_bytes()].concat();
            let mut batch = Batch::default();
            let end = Framer::new().read(&octets[..], &mut batch).unwrap();
            assert!(matches!(end, Some(Reason::BadLength(told)) if told == length));
            assert!(batch.iter().eq([(None, ASP_UP)]));
        }
    }
}
