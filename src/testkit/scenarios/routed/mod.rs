//! Routed calls, with a media gateway that is written here from RFC 3435 and shares no code with lineid.

mod basic;
mod circuits;
mod deflection;
mod destinations;
mod gateway;
mod identity;
mod outages;
mod overflow;
mod recovery;
mod reload;
mod tones;
mod transactions;
mod transit;

use crate::testkit::Rig;
use crate::testkit::rig::Queue;

/// `ann` has an E1 and `bob` a basic rate line. We control the even CICs of `core`, and the odd of `far`.
const ROUTED: &str = r#"
[network]
country_code = "44"

[link]
stp = { protocol = "m3ua", connect = "127.0.0.1:2905" }
partner = { protocol = "m3ua", connect = "127.0.0.1:2906" }
gateway = { protocol = "iua", connect = "127.0.0.1:9900" }

[trunk.core]
links = "stp"
local_point_code = 300
remote_point_code = 100

[trunk.far]
links = "partner"
local_point_code = 300
remote_point_code = 400

[media.mgw]
address = "127.0.0.1:2427"

[circuits.east]
trunk = "core"
cics = "1-4"
media = "mgw"
endpoint = "east/{n}@mgw"

[circuits.west]
trunk = "far"
cics = "33-34"
media = "mgw"
endpoint = "west/{n}@mgw"

[access.ann]
link = "gateway"
interface = 1
media = "mgw"
endpoint = "ann/{n}@mgw"
area_code = "20"
default_number = "2079460100"
numbers = ["20794601xx"]

[access.bob]
link = "gateway"
interface = 2
line = "bri"
media = "mgw"
endpoint = "bob/{n}@mgw"
default_number = "2079460200"

[route.north]
called = ["0113"]
to = ["west"]

[route.rest]
to = ["east", "west"]
"#;

const SPEECH: &str = "04 03 80 90 a3";
/// National numbers as ISUP codes them, with ST.
const TO_BOB: &str = "08 83 10 02 97 64 20 00 0f";
const TO_NORTH: &str = "08 83 10 11 43 69 00 10 0f";

/// With no optional parameter but these, which are given without the closing zero.
fn iam(cic: u8, called: &str, optional: &str) -> String {
    let pointer = match optional {
        "" => 0,
        _ => crate::wire::octets(called).len() + 1,
    };
    let end = if optional.is_empty() { "" } else { "00" };
    format!("{cic:02x} 00 01 00 20 01 0a 00 02 {pointer:02x} {called} {optional} {end}")
}

fn routed() -> Rig {
    Rig::in_service(ROUTED)
}

fn routed_with(section: &str, keys: &str) -> Rig {
    Rig::in_service(&with(section, keys))
}

/// The configuration with more keys in a section, which is added if it is not there.
fn with(section: &str, keys: &str) -> String {
    let heading = format!("[{section}]\n");
    match ROUTED.contains(&heading) {
        true => ROUTED.replace(&heading, &format!("{heading}{keys}\n")),
        false => format!("{ROUTED}{heading}{keys}\n"),
    }
}

/// A command that the call agent has sent.
struct Command(String);

impl Command {
    fn word(&self, place: usize) -> &str {
        self.0.split_whitespace().nth(place).unwrap()
    }

    fn endpoint(&self) -> &str {
        self.word(2).trim_end_matches("@mgw")
    }

    fn line(&self, start: &str) -> Option<&str> {
        self.0
            .lines()
            .find_map(|it| it.strip_prefix(start))
            .map(str::trim)
    }

    /// The verb, the endpoint, any mode or signal, and behind `>` whose description it carries.
    fn summary(&self) -> String {
        let far = self.line("s=").map(|it| format!(">{it}"));
        let signal = self
            .line("S:")
            .map(|it| if it.is_empty() { "stop" } else { it });
        let parts = [
            Some(self.word(0)),
            Some(self.endpoint()),
            self.line("M:"),
            signal,
            far.as_deref(),
        ];
        Vec::from_iter(parts.into_iter().flatten()).join(" ")
    }

    fn success(&self) -> String {
        let (id, endpoint) = (self.word(1), self.endpoint());
        match self.word(0) {
            "CRCX" => format!(
                "200 {id} OK\r\nI: A{id}\r\n\r\nv=0\r\ns={endpoint}\r\nm=audio 4000 RTP/AVP 8\r\n"
            ),
            "DLCX" => format!("250 {id} OK\r\n"),
            "AUEP" => format!("200 {id} OK\r\nI:\r\n"),
            _ => format!("200 {id} OK\r\n"),
        }
    }
}

/// The media gateway, and the steps that many scenarios share.
trait Routed {
    fn gateway_sends(&mut self, text: &str);
    fn gateway_gets(&mut self, summary: &str) -> Command;
    /// Carries out every command, until no more come.
    fn gateway_obliges(&mut self) -> Vec<String>;
    fn gateway_does(&mut self, summaries: &[&str]);
    /// En bloc, on the channel and with the call reference of this number.
    fn ann_dials(&mut self, channel: u8, digits: &str);
    /// As far as the IAM on this circuit.
    fn ann_calls_out(&mut self, channel: u8, digits: &str, trunk: &str, cic: u8);
    /// From channel 1 by CIC 2 of `core`, and answered.
    fn ann_talks(&mut self);
    fn ann_is_disconnected(&mut self, channel: u8, elements: &str);
    fn exchange_is_released(&mut self, trunk: &str, cic: u8, cause: u8);
    /// The exchange clears a call of `ann`.
    fn exchange_clears(&mut self, trunk: &str, cic: u8, channel: u8);
    /// The circuits are blocked and unblocked, and every request is acknowledged.
    fn all_is_acknowledged(&mut self);
}

impl Routed for Rig {
    fn gateway_sends(&mut self, text: &str) {
        let (id, _) = self.config().media.find("mgw").unwrap();
        self.hand_to_agent(id, text.as_bytes());
    }

    #[track_caller]
    fn gateway_gets(&mut self, summary: &str) -> Command {
        let (_, octets) = self.datagrams.pop_front().expect(summary);
        let command = Command(String::from_utf8(octets).unwrap());
        assert_eq!(command.summary(), summary, "{}", command.0);
        command
    }

    fn gateway_obliges(&mut self) -> Vec<String> {
        let mut summaries = Vec::new();
        while let Some((_, octets)) = self.datagrams.pop_front() {
            let command = Command(String::from_utf8(octets).unwrap());
            self.gateway_sends(&command.success());
            summaries.push(command.summary());
        }
        summaries
    }

    #[track_caller]
    fn gateway_does(&mut self, summaries: &[&str]) {
        assert_eq!(self.gateway_obliges(), summaries);
    }

    fn ann_dials(&mut self, channel: u8, digits: &str) {
        let (named, length) = (0x80 | channel, digits.len() + 1);
        self.dss1("ann", &format!(r#"08 02 00 {channel:02x} 05 {SPEECH} 18 03 a9 83 {named:02x} 70 {length:02x} 81 "{digits}" a1"#));
    }

    #[track_caller]
    fn ann_calls_out(&mut self, channel: u8, digits: &str, trunk: &str, cic: u8) {
        self.ann_dials(channel, digits);
        self.expect_dss1("ann", &format!("08 02 80 {channel:02x} 02 .."));
        self.gateway_obliges();
        self.expect_isup(trunk, &format!("{cic:02x} 00 01 .."));
    }

    #[track_caller]
    fn ann_talks(&mut self) {
        self.ann_calls_out(1, "01632960001", "core", 2);
        self.isup("core", "02 00 07 16 14 00");
        self.expect_dss1("ann", "08 02 80 01 07 ..");
        self.dss1("ann", "08 02 00 01 0f");
        self.gateway_does(&["MDCX ann/1 sendrecv >east/2"]);
    }

    #[track_caller]
    fn ann_is_disconnected(&mut self, channel: u8, elements: &str) {
        self.expect_dss1("ann", &format!("08 02 80 {channel:02x} 45 {elements}"));
        self.dss1("ann", &format!("08 02 00 {channel:02x} 4d"));
        self.expect_dss1("ann", &format!("08 02 80 {channel:02x} 5a"));
    }

    #[track_caller]
    fn exchange_is_released(&mut self, trunk: &str, cic: u8, cause: u8) {
        self.expect_isup(
            trunk,
            &format!("{cic:02x} 00 0c 02 00 02 ?? {:02x}", 0x80 | cause),
        );
        self.isup(trunk, &format!("{cic:02x} 00 10 00"));
    }

    #[track_caller]
    fn exchange_clears(&mut self, trunk: &str, cic: u8, channel: u8) {
        self.isup(trunk, &format!("{cic:02x} 00 0c 02 00 02 80 90"));
        self.expect_isup(trunk, &format!("{cic:02x} 00 10 00"));
        self.ann_is_disconnected(channel, "08 02 80 90");
        self.gateway_obliges();
    }

    fn all_is_acknowledged(&mut self) {
        self.gateway_obliges();
        self.acknowledge_all();
    }
}
