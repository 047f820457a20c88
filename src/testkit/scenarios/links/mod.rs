//! Links, routes and relays. A test named like `aspsm_v_002` is that case of ETSI TS 102 381.

mod asp;
mod contexts;
mod cost;
mod destinations;
mod gateway;
mod groups;
mod interfaces;
mod iua;
mod overload;
mod relay;
mod sharing;
mod ssnm;
mod standby;
mod withdraw;

use super::ACCESS;
use crate::switch::sigtran::AspState;
use crate::switch::{Event, Report};
use crate::testkit::Rig;
use crate::testkit::rig::{Queue, Sent};
use crate::wire::octets;
use crate::wire::sctp::{AssociationId, Stream, StreamCount, Streams};

/// Joins the exchange 100, to which we are 300, and the exchange 200, to which we are 400.
const TRANSIT: &str = r#"
[network]
country_code = "44"

[link.stp]
protocol = "m3ua"
connect = ["127.0.0.1:2905"]

[link.partner]
protocol = "m3ua"
connect = ["127.0.0.1:2906"]

[trunk.core]
links = ["stp"]
local_point_code = 300
remote_point_code = 100

[trunk.far]
links = ["partner"]
local_point_code = 400
remote_point_code = 200

[relay.transit]
between = ["core", "far"]
cics = "1-63"
"#;

const SG: &str = r#"role = "sg""#;

// RFC 4666 3.1.2: the class and the type.
const ERROR: &str = "00 00";
const NOTIFY: &str = "00 01";
const DATA: &str = "01 01";
const DUNA: &str = "02 01";
const DAVA: &str = "02 02";
const DAUD: &str = "02 03";
const SCON: &str = "02 04";
const DUPU: &str = "02 05";
const DRST: &str = "02 06";
const UP: &str = "03 01";
const DOWN: &str = "03 02";
const BEAT: &str = "03 03";
const UP_ACK: &str = "03 04";
const DOWN_ACK: &str = "03 05";
const BEAT_ACK: &str = "03 06";
const ACTIVE: &str = "04 01";
const INACTIVE: &str = "04 02";
const ACTIVE_ACK: &str = "04 03";
const INACTIVE_ACK: &str = "04 04";

// 3.8.2.
const AS_INACTIVE: &str = "000d 0008 0001 0002";
const AS_ACTIVE: &str = "000d 0008 0001 0003";
const AS_PENDING: &str = "000d 0008 0001 0004";
const ALTERNATE_ASP_ACTIVE: &str = "000d 0008 0002 0002";
const ASP_FAILURE: &str = "000d 0008 0002 0003";

const OVERRIDE: &str = "000b 0008 00000001";
const LOADSHARE: &str = "000b 0008 00000002";
const CONTEXT_7: &str = "0006 0008 00000007";

/// The service indicator of ISUP, the national network and priority 0.
const NATIONAL_ISUP: &str = "05 02 00";

/// A call from the user on channel 1, with call reference 1.
const SETUP: &str = r#"08 02 00 01 05 04 03 80 90 a3 18 03 a9 83 81 70 0c 81 "01632960001" a1"#;

fn with(config: &str, section: &str, keys: &str) -> String {
    let heading = format!("[{section}]\n");
    assert!(config.contains(&heading));
    config.replace(&heading, &format!("{heading}{keys}\n"))
}

/// Gives the trunk `core` the link `second` after `stp`.
fn with_second_link(config: &str) -> String {
    config.replace(r#"["stp"]"#, r#"["stp", "second"]"#)
        + "[link.second]\nprotocol = \"m3ua\"\nconnect = [\"127.0.0.1:2907\"]\n"
}

fn message(kind: &str, parameters: &str) -> String {
    format!(
        "01 00 {kind} {:08x} {parameters}",
        8 + octets(parameters).len()
    )
}

fn parameter(tag: &str, value: &str) -> String {
    let length = 4 + octets(value).len();
    let padding = "00".repeat(length.next_multiple_of(4) - length);
    format!("{tag} {length:04x} {value} {padding}")
}

fn affected(point_code: u32) -> String {
    format!("0012 0008 {point_code:08x}")
}

fn congestion(point_code: u32, level: u8) -> String {
    format!("{} 0205 0008 {level:08x}", affected(point_code))
}

/// `rest` starts at the service indicator.
fn protocol_data(origin: u32, destination: u32, rest: &str) -> String {
    parameter("0210", &format!("{origin:08x} {destination:08x} {rest}"))
}

fn from_core(isup: &str) -> String {
    let sls = octets(isup)[0] & 15;
    protocol_data(100, 300, &format!("{NATIONAL_ISUP} {sls:02x} {isup}"))
}

fn on(cic: u16, rest: &str) -> String {
    format!("{:04x} {rest}", cic.swap_bytes())
}

fn iam(cic: u16) -> String {
    on(cic, "01 00 20 01 0a 00 02 00 07 03 10 02 97 64 90 99")
}

/// With the location "transit network".
fn release(cic: u16, cause: u8) -> String {
    on(cic, &format!("0c 02 00 02 83 {:02x}", 0x80 | cause))
}

fn rlc(cic: u16) -> String {
    on(cic, "10 00")
}

/// The other end of a link.
trait Peer {
    fn say(&mut self, link: &str, kind: &str, parameters: &str);
    fn say_as(&mut self, association: AssociationId, link: &str, kind: &str, parameters: &str);
    fn hear(&mut self, link: &str, kind: &str, parameters: &str) -> Sent;
    fn hear_error(&mut self, link: &str, code: u8);
    fn state(&self, link: &str) -> AspState;
    /// Those since this was last asked.
    fn discards(&mut self) -> Vec<&'static str>;
    fn relays(&mut self, from: &str, to: &str, isup: &str) -> Sent;
    fn refuses_call(&mut self, trunk: &str, cic: u16, cause: u8);
    /// A call from the user of `acme`, up to the answer.
    fn answer_call(&mut self);
}

impl Peer for Rig {
    fn say(&mut self, link: &str, kind: &str, parameters: &str) {
        let association = self.association(self.link(link)).unwrap();
        self.say_as(association, link, kind, parameters);
    }

    fn say_as(&mut self, association: AssociationId, link: &str, kind: &str, parameters: &str) {
        let stream = Stream((kind.starts_with("01") || kind.starts_with("05")).into());
        let octets = octets(&message(kind, parameters));
        self.event(
            self.link(link),
            association,
            Event::Message(Some(stream), &octets),
        );
    }

    #[track_caller]
    fn hear(&mut self, link: &str, kind: &str, parameters: &str) -> Sent {
        let sent = self.expect_management(link, &message(kind, parameters));
        assert_eq!(sent.stream == Stream(0), !kind.starts_with("05"));
        sent
    }

    #[track_caller]
    fn hear_error(&mut self, link: &str, code: u8) {
        self.expect_management(
            link,
            &format!("01 00 {ERROR} 000000?? 000c 0008 {code:08x} .."),
        );
    }

    fn state(&self, link: &str) -> AspState {
        self.engine
            .snapshot()
            .links
            .get(self.link(link))
            .unwrap()
            .state
    }

    fn discards(&mut self) -> Vec<&'static str> {
        let reason = |report: &Report| match report {
            Report::Discarded(_, reason) => Some(reason.into_str()),
            _ => None,
        };
        let taken = self
            .reports
            .extract_if(.., |report| reason(report).is_some());
        taken.filter_map(|report| reason(&report)).collect()
    }

    #[track_caller]
    fn relays(&mut self, from: &str, to: &str, isup: &str) -> Sent {
        self.isup(from, isup);
        self.expect_isup(to, isup)
    }

    #[track_caller]
    fn refuses_call(&mut self, trunk: &str, cic: u16, cause: u8) {
        self.isup(trunk, &iam(cic));
        self.expect_isup(trunk, &release(cic, cause));
        self.isup(trunk, &rlc(cic));
    }

    #[track_caller]
    fn answer_call(&mut self) {
        self.dss1("acme", SETUP);
        self.expect_isup("core", "01 00 01 ..");
        self.isup("core", "01 00 06 16 14 00");
        self.isup("core", "01 00 09 00");
        for kind in ["02", "01", "07"] {
            self.expect_dss1("acme", &format!("08 02 80 01 {kind} .."));
        }
        self.dss1("acme", "08 02 00 01 0f");
    }
}
