//! A far end that acknowledges management and supervision by itself, and leaves calls to the test.
//! Its octets are written from RFC 4666, RFC 4233, Q.763 and Q.931.

use std::io::{Read, Write};
use std::net::{Shutdown, SocketAddr, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::thread;

use crate::{PATIENCE, octets};

/// The class and the type of a message.
pub type Kind = [u8; 2];

pub const ASP_DOWN: Kind = [3, 2];
pub const ASP_ACTIVE: Kind = [4, 1];
pub const ASP_INACTIVE: Kind = [4, 2];
const M3UA_DATA: Kind = [1, 1];
const IUA_DATA_REQUEST: Kind = [5, 1];
const IUA_DATA_INDICATION: Kind = [5, 2];
const ESTABLISH_REQUEST: Kind = [5, 5];
/// Interface 1, SAPI 0, TEI 0.
const IUA_HEADER: &str = "0001 0008 00000001 0005 0008 00010000";

#[derive(Clone, Copy)]
pub enum Side {
    /// Its own point code, and lineid's.
    Exchange(u32, u32),
    User,
}

#[derive(Clone)]
pub struct Sender {
    side: Side,
    stream: Arc<Mutex<TcpStream>>,
}

pub struct Peer {
    pub sender: Sender,
    /// For ISUP and DSS1 the message itself, and otherwise the parameters.
    heard: mpsc::Receiver<(Kind, Vec<u8>)>,
    is_deaf: Arc<AtomicBool>,
    history: Arc<Mutex<Vec<Vec<u8>>>>,
}

impl Peer {
    pub fn connect(address: SocketAddr, side: Side) -> Self {
        Self::ignoring(address, side, |_, _| false)
    }

    /// One that does not acknowledge these messages.
    pub fn ignoring(address: SocketAddr, side: Side, is_ignored: fn(Kind, &[u8]) -> bool) -> Self {
        let mut stream = TcpStream::connect(address).unwrap();
        stream.set_nodelay(true).unwrap();
        let sender = Sender {
            side,
            stream: Arc::new(stream.try_clone().unwrap().into()),
        };
        let ((tell, heard), is_deaf) = (mpsc::channel(), Arc::<AtomicBool>::default());
        let (replier, has_gone_deaf) = (sender.clone(), Arc::clone(&is_deaf));
        let history = Arc::<Mutex<Vec<_>>>::default();
        let noted = Arc::clone(&history);
        thread::spawn(move || {
            while let Some((kind, body)) = read(&mut stream) {
                if has_gone_deaf.load(Ordering::Relaxed) {
                    return;
                }
                if matches!(kind, M3UA_DATA | IUA_DATA_REQUEST) {
                    noted.lock().unwrap().push(body.clone());
                }
                if !is_ignored(kind, &body) {
                    replier.acknowledge(kind, &body);
                }
                let _ = tell.send((kind, body));
            }
            let _ = stream.shutdown(Shutdown::Both);
        });
        Self {
            sender,
            heard,
            is_deaf,
            history,
        }
    }

    /// Every ISUP or DSS1 message so far, read or not.
    pub fn history(&self) -> Vec<Vec<u8>> {
        self.history.lock().unwrap().clone()
    }

    pub fn send(&self, notation: &str) {
        self.sender.send(&octets(notation));
    }

    /// Any M3UA or IUA message, by its parameters.
    pub fn send_raw(&self, kind: Kind, notation: &str) {
        self.sender.write(kind, &octets(notation));
    }

    pub fn close(&self) {
        self.sender
            .stream
            .lock()
            .unwrap()
            .shutdown(Shutdown::Both)
            .unwrap();
    }

    /// Passes over whatever else comes, until an ISUP or DSS1 message that starts so.
    #[track_caller]
    pub fn expect(&self, start: &str) -> Vec<u8> {
        let wanted = octets(start);
        self.find(start, |kind, body| {
            matches!(kind, M3UA_DATA | IUA_DATA_REQUEST) && body.starts_with(&wanted)
        })
    }

    #[track_caller]
    pub fn expect_kind(&self, wanted: Kind) {
        self.find(&format!("{wanted:?}"), |kind, _| kind == wanted);
    }

    /// The kinds of all that is unread, once lineid has closed the connection.
    pub fn rest(&self) -> Vec<Kind> {
        let next = || match self.heard.recv_timeout(PATIENCE) {
            Ok((kind, _)) => Some(kind),
            Err(mpsc::RecvTimeoutError::Disconnected) => None,
            Err(mpsc::RecvTimeoutError::Timeout) => panic!("the connection stays open"),
        };
        std::iter::from_fn(next).collect()
    }

    pub fn stop_reading(&self) {
        self.is_deaf.store(true, Ordering::Relaxed);
    }

    #[track_caller]
    fn find(&self, what: &str, is_wanted: impl Fn(Kind, &[u8]) -> bool) -> Vec<u8> {
        let mut others = Vec::new();
        while let Ok((kind, body)) = self.heard.recv_timeout(PATIENCE) {
            if is_wanted(kind, &body) {
                return body;
            }
            others.push(format!("{kind:?} {}", hex::encode(body)));
        }
        panic!("{what} did not come, only {others:#?}");
    }
}

impl Sender {
    pub fn send(&self, payload: &[u8]) {
        match self.side {
            Side::Exchange(own, lineid) => {
                let label = [own.to_be_bytes(), lineid.to_be_bytes(), [5, 2, 0, 0]].concat();
                self.write(M3UA_DATA, &parameter(0x0210, &[&label, payload].concat()));
            }
            Side::User => {
                let body = [octets(IUA_HEADER), parameter(0x000e, payload)].concat();
                self.write(IUA_DATA_INDICATION, &body);
            }
        }
    }

    fn write(&self, [class, kind]: Kind, body: &[u8]) {
        let length = u32::try_from(8 + body.len()).unwrap().to_be_bytes();
        let message = [&[1, 0, class, kind], &length, body].concat();
        // A connection that lineid has closed shows in what is not heard.
        let _ = self.stream.lock().unwrap().write_all(&message);
    }

    fn acknowledge(&self, kind: Kind, body: &[u8]) {
        match (kind, body) {
            ([3, request @ (1 | 2)], _) => self.write([3, request + 3], &[]),
            ([4, request @ (1 | 2)], _) => self.write([4, request + 2], &[]),
            (ESTABLISH_REQUEST, _) => self.write([5, 6], body),
            (IUA_DATA_REQUEST, [8, 2, 0, 0, 0x46, rest @ ..]) => {
                self.send(&[&[8, 2, 0x80, 0, 0x4e], rest].concat());
            }
            (M3UA_DATA, &[low, high, request, ref rest @ ..]) => {
                let reply = match (request, rest) {
                    // RSC, then BLO and UBL, CGB and CGU, and GRS.
                    (0x12, _) => vec![0x10, 0],
                    (0x13 | 0x14 | 0x18 | 0x19, _) => [&[request + 2], rest].concat(),
                    (0x17, &[_, _, range]) => {
                        let status = vec![0; usize::from(range / 8 + 1)];
                        [vec![0x29, 1, range / 8 + 2, range], status].concat()
                    }
                    _ => return,
                };
                self.send(&[vec![low, high], reply].concat());
            }
            _ => {}
        }
    }
}

fn parameter(tag: u16, value: &[u8]) -> Vec<u8> {
    let length = u16::try_from(4 + value.len()).unwrap();
    let mut parameter = [&tag.to_be_bytes(), &length.to_be_bytes(), value].concat();
    parameter.resize(parameter.len().next_multiple_of(4), 0);
    parameter
}

fn read(stream: &mut TcpStream) -> Option<(Kind, Vec<u8>)> {
    let mut header = [0; 8];
    stream.read_exact(&mut header).ok()?;
    let [_, _, class, kind, length @ ..] = header;
    let mut body = vec![0; u32::from_be_bytes(length) as usize - 8];
    stream.read_exact(&mut body).ok()?;
    let value = |at: usize| {
        let length = u16::from_be_bytes([body[at + 2], body[at + 3]]);
        &body[at + 4..at + usize::from(length)]
    };
    let payload = match [class, kind] {
        M3UA_DATA => &value(0)[12..],
        IUA_DATA_REQUEST => value(16),
        _ => &body,
    };
    Some(([class, kind], payload.to_vec()))
}
