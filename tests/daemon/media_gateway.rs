//! A media gateway that keeps a list of connections and carries no audio. It is written from RFC 3435.

use std::net::{SocketAddr, UdpSocket};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::Duration;

use crate::eventually;

const DESCRIPTION: &str = "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\n\
                           m=audio 4000 RTP/AVP 8\r\n";

pub struct MediaGateway {
    socket: UdpSocket,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
pub struct State {
    pub is_silent: bool,
    /// The code that each CRCX gets in place of a connection.
    pub refusal: Option<u16>,
    /// How the names start that it does not have.
    pub unknown_endpoints: Option<&'static str>,
    pub call_agent: Option<SocketAddr>,
    /// The endpoint of each, and the transaction that made it, which is its identifier too.
    connections: Vec<(String, String)>,
    /// The first line of each response to a command of ours.
    responses: Vec<String>,
}

impl MediaGateway {
    pub fn start() -> Self {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        let (reader, state) = (socket.try_clone().unwrap(), Arc::<Mutex<State>>::default());
        reader
            .set_read_timeout(Some(Duration::from_millis(200)))
            .unwrap();
        let shared = Arc::downgrade(&state);
        thread::spawn(move || {
            let mut buffer = [0; 2048];
            while let Some(state) = shared.upgrade() {
                let Ok((length, from)) = reader.recv_from(&mut buffer) else {
                    continue;
                };
                let mut state = state.lock().unwrap();
                state.call_agent = Some(from);
                if let Some(response) = state.answer(str::from_utf8(&buffer[..length]).unwrap()) {
                    reader.send_to(response.as_bytes(), from).unwrap();
                }
            }
        });
        Self { socket, state }
    }

    pub fn address(&self) -> SocketAddr {
        self.socket.local_addr().unwrap()
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    pub fn send(&self, text: &str) {
        let call_agent = self.state().call_agent.unwrap();
        self.socket.send_to(text.as_bytes(), call_agent).unwrap();
    }

    #[track_caller]
    pub fn await_response(&self, start: &str) {
        let has_come = || {
            self.state()
                .responses
                .iter()
                .any(|it| it.starts_with(start))
        };
        eventually(start, || has_come().then_some(()));
    }

    /// The endpoint of each connection, in order.
    pub fn connections(&self) -> Vec<String> {
        let mut all: Vec<_> = (self.state().connections.iter())
            .map(|it| it.0.clone())
            .collect();
        all.sort();
        all
    }

    #[track_caller]
    pub fn await_connections(&self, endpoints: &[&str]) {
        let what = format!("connections at {endpoints:?}");
        eventually(&what, || (self.connections() == endpoints).then_some(()));
    }
}

impl State {
    fn answer(&mut self, message: &str) -> Option<String> {
        let head = message.lines().next().filter(|_| !self.is_silent)?;
        let [verb, id, endpoint, "MGCP", "1.0"] = head.split(' ').collect::<Vec<_>>()[..] else {
            self.responses.push(head.into());
            return None;
        };
        let named = message.lines().find_map(|line| line.strip_prefix("I: "));
        Some(match (verb, self.refusal) {
            _ if self
                .unknown_endpoints
                .is_some_and(|it| endpoint.starts_with(it)) =>
            {
                format!("500 {id} Unknown\r\n")
            }
            ("CRCX", Some(code)) => format!("{code} {id} Refused\r\n"),
            ("CRCX", None) => {
                let connection = (endpoint.to_owned(), id.to_owned());
                if !self.connections.contains(&connection) {
                    self.connections.push(connection);
                }
                format!("200 {id} OK\r\nI: {id}\r\n\r\n{DESCRIPTION}")
            }
            ("DLCX", _) => {
                (self.connections)
                    .retain(|(at, it)| at != endpoint || named.is_some_and(|named| named != it));
                format!("250 {id} OK\r\n")
            }
            ("AUEP", _) => {
                let here = self.connections.iter().filter(|(at, _)| at == endpoint);
                let here: Vec<_> = here.map(|(_, it)| &**it).collect();
                format!("200 {id} OK\r\nI: {}\r\n", here.join(","))
            }
            _ => format!("200 {id} OK\r\n"),
        })
    }
}
