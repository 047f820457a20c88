//! The media gateways. They keep connections as RFC 3435 2.3 says, and carry no audio.

use std::collections::BTreeSet;
use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::End;
use crate::config::{Config, MediaId, Table};
use crate::wire::mgcp::{self, Head, Message, ReturnCode, TransactionId, Verb, Writer};

/// How the origin line of a description starts (RFC 4566 5.2). The endpoint's place follows.
const ORIGIN: &str = "o=- ";

/// It goes by the transaction that made it, so a repeated CRCX makes no second one.
struct Connection {
    id: TransactionId,
    call: Vec<u8>,
    is_two_way: bool,
    /// The place of the endpoint whose description it was last given.
    remote: Option<usize>,
}

struct Endpoint {
    end: End,
    connections: Vec<Connection>,
    plays_tone: bool,
}

#[derive(Default)]
struct Gateway {
    /// The place of each endpoint, by its name.
    places: FxHashMap<String, usize>,
    /// An RSIP for each domain, until the call agent has answered it.
    restarts: Vec<(TransactionId, String)>,
}

#[derive(Default)]
pub struct MediaGateways {
    gateways: Table<MediaId, Gateway>,
    endpoints: Vec<Endpoint>,
    places: FxHashMap<End, usize>,
    outgoing: Vec<(MediaId, Vec<u8>)>,
}

impl MediaGateways {
    pub fn new(config: &Config) -> Self {
        let mut media = Self::default();
        let mut domains = BTreeSet::new();
        for (port, end) in End::all_routed(config) {
            let Some(endpoints) = config.endpoints(port) else {
                continue;
            };
            let name = match end {
                End::Pbx(_, channel) => endpoints.name(channel.0).to_string(),
                End::Exchange(circuit) => endpoints.name(circuit.cic.value()).to_string(),
            };
            let gateway = (media.gateways).get_or_insert_with(endpoints.media, Gateway::default);
            let domain = name.split_once('@').map_or("", |(_, domain)| domain);
            if domains.insert((endpoints.media, domain.to_owned())) {
                // 3.5.1: the call agent would take an identifier of an earlier run for a repeat.
                let id = TransactionId(fastrand::u32(1..=TransactionId::LAST.0));
                let text = format!("RSIP {id} *@{domain} MGCP 1.0\r\nRM: restart\r\n");
                gateway.restarts.push((id, text));
            }
            gateway.places.insert(name, media.endpoints.len());
            media.places.insert(end, media.endpoints.len());
            media.endpoints.push(Endpoint {
                end,
                connections: Vec::new(),
                plays_tone: false,
            });
        }
        media
    }

    /// Tells the call agent that the gateways have started (4.4.6), unless it has answered that.
    pub fn announce(&mut self) {
        for (id, gateway) in self.gateways.iter() {
            let restarts = gateway.restarts.iter();
            (self.outgoing).extend(restarts.map(|(_, text)| (id, text.clone().into_bytes())));
        }
    }

    /// Those whose start the call agent has not acknowledged.
    pub fn unheard(&self) -> impl Iterator<Item = MediaId> {
        (self.gateways.iter()).filter_map(|(id, it)| (!it.restarts.is_empty()).then_some(id))
    }

    pub fn outgoing(&mut self) -> impl Iterator<Item = (MediaId, Vec<u8>)> {
        self.outgoing.drain(..)
    }

    pub fn connections(&self) -> usize {
        self.endpoints.iter().map(|it| it.connections.len()).sum()
    }

    /// The bearer that this one's newest connection leads to.
    pub fn connected_to(&self, end: End) -> Option<End> {
        let newest = self.endpoint(end)?.connections.last()?;
        Some(self.endpoints.get(newest.remote?)?.end)
    }

    /// Whether this bearer and another could each hear the other, and no tone.
    pub fn is_through(&self, end: End) -> bool {
        let is_open = |end| {
            self.endpoint(end).is_some_and(|it| {
                !it.plays_tone && it.connections.last().is_some_and(|it| it.is_two_way)
            })
        };
        (self.connected_to(end))
            .is_some_and(|far| self.connected_to(far) == Some(end) && is_open(end) && is_open(far))
    }

    fn endpoint(&self, end: End) -> Option<&Endpoint> {
        self.endpoints.get(*self.places.get(&end)?)
    }

    pub fn receive(&mut self, id: MediaId, datagram: &[u8]) {
        let Some(gateway) = self.gateways.get_mut(id) else {
            return;
        };
        for message in mgcp::messages(datagram).filter_map(|it| Message::parse(it).ok()) {
            match message.head {
                Head::Response(code) if code.is_success() => {
                    (gateway.restarts).retain(|(id, _)| *id != message.transaction)
                }
                Head::Response(_) => {}
                Head::Command(verb, name) => {
                    let (code, rest) = match gateway.places.get(name) {
                        Some(&place) => self.endpoints[place].execute(place, verb, &message),
                        None => (ReturnCode::UNKNOWN_ENDPOINT, String::new()),
                    };
                    let mut response = Vec::new();
                    Writer::response(&mut response, code, message.transaction);
                    response.extend_from_slice(rest.as_bytes());
                    self.outgoing.push((id, response));
                }
            }
        }
    }
}

impl Endpoint {
    /// Gives the return code, and the lines that follow it.
    fn execute(&mut self, place: usize, verb: Verb, command: &Message<'_>) -> (ReturnCode, String) {
        let (call, named) = (command.parameter("C"), command.value("I"));
        let is_meant = |it: &Connection| {
            call.is_none_or(|call| call == it.call) && named.is_none_or(|id| id == Some(it.id.0))
        };
        let mut rest = String::new();
        let code = match (verb, call) {
            (Verb::Crcx, Some(call)) => {
                let id = command.transaction;
                if self.connections.iter().all(|it| it.id != id) {
                    let mut connection = Connection {
                        id,
                        call: call.to_vec(),
                        is_two_way: false,
                        remote: None,
                    };
                    connection.modify(command);
                    self.connections.push(connection);
                }
                rest = format!("I: {id}\r\n\r\n{}", description(place));
                ReturnCode::OK
            }
            (Verb::Mdcx, Some(_)) => match self.connections.iter_mut().find(|it| is_meant(it)) {
                Some(connection) => {
                    connection.modify(command);
                    ReturnCode::OK
                }
                None => ReturnCode::WRONG_CONNECTION,
            },
            (Verb::Crcx | Verb::Mdcx, None) => ReturnCode::PROTOCOL_ERROR,
            (Verb::Dlcx, _) if named.is_some() && !self.connections.iter().any(is_meant) => {
                ReturnCode::WRONG_CONNECTION
            }
            (Verb::Dlcx, _) => {
                self.connections.retain(|it| !is_meant(it));
                ReturnCode::DELETED
            }
            (Verb::Auep, _) if command.parameter("F").is_some() => {
                let ids = Vec::from_iter(self.connections.iter().map(|it| it.id.to_string()));
                // Writing to a string cannot fail.
                let _ = write!(rest, "I: {}\r\n", ids.join(", "));
                ReturnCode::OK
            }
            (Verb::Auep, _) => ReturnCode::OK,
            (Verb::Rqnt, _) => {
                self.plays_tone = command.parameter("S").is_some_and(|it| !it.is_empty());
                ReturnCode::OK
            }
            _ => ReturnCode::UNKNOWN_COMMAND,
        };
        (code, rest)
    }
}

impl Connection {
    fn modify(&mut self, command: &Message<'_>) {
        if let Some(mode) = command.parameter("M") {
            self.is_two_way = mode == mgcp::Mode::SendReceive.into_str().as_bytes();
        }
        self.remote = place_in(command.body).or(self.remote);
    }
}

/// Port 9 is that of the discard service: nothing is ever sent to it.
fn description(place: usize) -> String {
    format!(
        "v=0\r\n{ORIGIN}{place} 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio 9 RTP/AVP 8 0\r\n"
    )
}

fn place_in(description: &[u8]) -> Option<usize> {
    let mut lines = str::from_utf8(description).ok()?.lines();
    let origin = lines.find_map(|line| line.strip_prefix(ORIGIN))?;
    origin.split(' ').next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    const ROUTED: &str = include_str!("../../../config/routed.toml");

    fn ask(media: &mut MediaGateways, command: &str) -> String {
        let (id, _) = media.gateways.iter().next().unwrap();
        media.receive(id, command.as_bytes());
        String::from_utf8(media.outgoing().next().unwrap().1).unwrap()
    }

    #[test]
    fn connections_are_made_once_joined_listed_and_deleted() {
        let config = crate::config::from_text(ROUTED, None).unwrap().config;
        let media = &mut MediaGateways::new(&config);
        let (library, _) = config.accesses.find("library").unwrap();
        let caller = End::Pbx(library, crate::wire::q931::Channel(1));
        let (one, other) = ("ds/e1-2/1@basement MGCP 1.0", "ds/e1-3/1@basement MGCP 1.0");
        let body = |response: String| response.split_once("\r\n\r\n").unwrap().1.to_owned();

        let create = format!("CRCX 1 {one}\nC: A\nM: recvonly\n");
        let first = ask(media, &create);
        assert_eq!(
            (ask(media, &create), media.connections()),
            (first.clone(), 1)
        );
        let second = ask(
            media,
            &format!("CRCX 2 {other}\nC: A\nM: sendrecv\n\n{}", body(first)),
        );
        assert!(!media.is_through(caller));
        ask(
            media,
            &format!("MDCX 3 {one}\nC: A\nI: 1\nM: sendrecv\n\n{}", body(second)),
        );
        assert!(media.is_through(caller));

        for (command, response, left) in [
            (format!("AUEP 4 {one}\nF: I\n"), "200 4 OK\r\nI: 1\r\n", 2),
            (format!("RQNT 5 {one}\nX: 5\nS: G/rt\n"), "200 5 OK\r\n", 2),
            (format!("DLCX 6 {one}\nC: A\nI: 2\n"), "515 6\r\n", 2),
            (format!("DLCX 7 {one}\nC: A\nI: 1\n"), "250 7 OK\r\n", 1),
            (format!("MDCX 8 {one}\nC: A\nI: 1\n"), "515 8\r\n", 1),
            ("AUEP 9 ds/e1-9/1@basement MGCP 1.0".into(), "500 9\r\n", 1),
            (format!("DLCX 10 {other}\n"), "250 10 OK\r\n", 0),
        ] {
            assert_eq!(
                (&*ask(media, &command), media.connections()),
                (response, left)
            );
        }
    }
}
