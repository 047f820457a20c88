//! What the commands of the call agent do to an endpoint (RFC 3435 2.3), and their return codes (2.4).

use super::text::Command;
use super::{Connection, MediaGateway};
use crate::testkit::simulation::scene::{Scene, Subject};

const OK: u16 = 200;
const DELETED: u16 = 250;
const NOT_READY: u16 = 501;
const WRONG_CONNECTION: u16 = 515;
const WRONG_CALL: u16 = 516;
const NO_FAR_END: u16 = 527;

impl MediaGateway {
    /// Gives the return code, and the lines that follow it.
    pub(super) fn execute(&mut self, command: &Command<'_>, scene: &mut Scene) -> (u16, String) {
        if let Some(code) = self.refusal(command, scene) {
            return (code, String::new());
        }
        let endpoint = self.endpoints.get_mut(command.endpoint).unwrap();
        let (call, id) = (command.get("C"), command.get("I"));
        let is_named = |it: &Connection| {
            call.is_none_or(|call| call.eq_ignore_ascii_case(&it.call))
                && id.is_none_or(|id| id.eq_ignore_ascii_case(&it.id))
        };
        let code = match (command.verb, endpoint.connections.iter().position(is_named)) {
            ("CRCX", _) => return (OK, self.create(command, scene)),
            ("AUEP", _) if command.get("F").is_some() => {
                let ids = Vec::from_iter(endpoint.connections.iter().map(|it| &*it.id));
                return (OK, format!("I: {}\r\n", ids.join(", ")));
            }
            ("AUEP", _) => OK,
            ("RQNT", _) => {
                endpoint.tone = (command.get("S").filter(|it| !it.is_empty())).map(String::from);
                OK
            }
            ("MDCX", Some(index)) => endpoint.connections[index].modify(command),
            (_, Some(_)) => {
                endpoint.connections.retain(|it| !is_named(it));
                DELETED
            }
            (_, None) if id.is_some() => WRONG_CONNECTION,
            (_, None) if call.is_some() => WRONG_CALL,
            (_, None) => OK,
        };
        if code >= 400 {
            let what = format!("{} {} got {code}", command.verb, command.endpoint);
            scene.complain(Subject::Routed, what);
        }
        (code, String::new())
    }

    fn create(&mut self, command: &Command<'_>, scene: &mut Scene) -> String {
        self.connections_made += 1;
        let (number, codec) = (self.connections_made, command.codec().unwrap());
        let (id, port) = (format!("{number:X}"), 4000 + number % 30_000 * 2);
        let local = format!(
            "v=0\r\no=- {number} 1 IN IP4 192.0.2.20\r\ns=-\r\nc=IN IP4 192.0.2.20\r\nt=0 0\r\n\
             m=audio {port} RTP/AVP 96\r\na=rtpmap:96 {codec}/8000\r\n"
        );
        let lines = format!("I: {id}\r\n\r\n{local}");
        let endpoint = self.endpoints.get_mut(command.endpoint).unwrap();
        if !endpoint.connections.is_empty() {
            let what = format!("{} got a second connection", command.endpoint);
            scene.complain(Subject::Routed, what);
        }
        endpoint.connections.push(Connection {
            id,
            call: command.get("C").unwrap().into(),
            mode: command.get("M").unwrap().into(),
            codec: codec.into(),
            local,
            remote: command.description.map(String::from),
        });
        lines
    }

    /// Only a command that asks for something new is refused for a lasting reason.
    fn refusal(&self, command: &Command<'_>, scene: &mut Scene) -> Option<u16> {
        if self.endpoints[command.endpoint].is_out_of_service {
            return Some(NOT_READY);
        }
        let is_refusing = self.refuses_until.is_some_and(|until| scene.now < until);
        let codes: &[u16] = match (command.verb, command.get("S")) {
            _ if !is_refusing || !scene.rng.one_in(3) => return None,
            ("CRCX" | "MDCX", _) => &[400, 403, 404, 409, 502, 510, 517, 534],
            ("RQNT", Some("") | None) => return None,
            ("RQNT", _) => &[400, 513, 518],
            _ => &[400, 405, 409, 520],
        };
        Some(scene.rng.pick(codes))
    }
}

impl Connection {
    fn modify(&mut self, command: &Command<'_>) -> u16 {
        let remote = (command.description.map(String::from)).or(self.remote.clone());
        let mode = command.get("M").unwrap_or(&self.mode).to_owned();
        if remote.is_none() && mode.starts_with("send") {
            return NO_FAR_END;
        }
        (self.mode, self.remote) = (mode, remote);
        OK
    }
}
