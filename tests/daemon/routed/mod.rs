//! Routed calls: two PBXs, an exchange and a media gateway.

mod media;
mod metrics;
mod orders;
mod records;
mod recovery;
mod reload;
mod status;
mod trace;

use serde_json::Value;

use crate::calls::CALLER;
use crate::eventually;
use crate::media_gateway::MediaGateway;
use crate::peer::{Peer, Side};
use crate::process::Daemon;

/// The CICs of `west` lie in two spans.
const CONFIG: &str = r#"
network.country_code = "44"
http.listen = "127.0.0.1:0"
control.socket = "lineid.sock"
records.file = "records.jsonl"
link.stp = { protocol = "m3ua", transport = "tcp", listen = "127.0.0.1:0", heartbeat = "off" }
link.gateway = { protocol = "iua", transport = "tcp", listen = "127.0.0.1:0", heartbeat = "off" }
link.annex = { protocol = "iua", transport = "tcp", listen = "127.0.0.1:0", heartbeat = "off" }
trunk.home = { links = "stp", local_point_code = 300, remote_point_code = 100 }
media.mgw = { address = "MGW", bind = "127.0.0.1:0" }
circuits.east = { trunk = "home", cics = "1-4", media = "mgw", endpoint = "east/{n}@mgw", hunt = "ascending" }
circuits.west = { trunk = "home", cics = "62-65", media = "mgw", endpoint = "west/{n}@mgw", hunt = "ascending" }
access.office = { link = "gateway", interface = 1, media = "mgw", endpoint = "office/{n}@mgw", default_number = "020 7946 0100", numbers = "020 7946 01xx" }
access.shop = { link = "annex", interface = 1, media = "mgw", endpoint = "shop/{n}@mgw", default_number = "020 7946 0200", numbers = "020 7946 02xx" }
route.rest = { to = ["east", "west"] }
"#;

/// Octet 3a of a calling party number.
const ALLOWED: &str = "80";
const RESTRICTED: &str = "a0";
/// The connections of [`Site::call_out`] on CIC 1.
const CALL_OUT: [&str; 2] = ["east/1@mgw", "office/2@mgw"];

struct Site {
    daemon: Daemon,
    config: String,
    mgw: MediaGateway,
    home: Peer,
    office: Peer,
    shop: Peer,
}

impl Site {
    fn start() -> Self {
        Self::with(CONFIG)
    }

    fn with(config: &str) -> Self {
        let mgw = MediaGateway::start();
        let config = config.replace("MGW", &mgw.address().to_string());
        Self::join(Daemon::start(&config), config, mgw)
    }

    fn join(daemon: Daemon, config: String, mgw: MediaGateway) -> Self {
        let site = Self {
            home: Peer::connect(daemon.address_of("stp"), Side::Exchange(100, 300)),
            office: Peer::connect(daemon.address_of("gateway"), Side::User),
            shop: Peer::connect(daemon.address_of("annex"), Side::User),
            daemon,
            config,
            mgw,
        };
        site.await_service();
        site
    }

    fn after_a_crash(mut self) -> Self {
        self.daemon.kill();
        self.daemon.run();
        Self::join(self.daemon, self.config, self.mgw)
    }

    #[track_caller]
    fn await_service(&self) {
        let is_up = |by_state: &Value| {
            let is_none = |state| by_state[state].as_array().is_none_or(Vec::is_empty);
            ["line_down", "media_down", "resetting"]
                .into_iter()
                .all(is_none)
        };
        eventually("everything to be in service", || {
            let status = self.daemon.status();
            let all = |list: &str| status[list].as_array().unwrap().iter();
            let mut accesses =
                all("accesses").filter(|it| it["name"] == "office" || it["name"] == "shop");
            let is_ready = accesses.all(|it| is_up(&it["channels"]))
                && all("circuits").all(|it| is_up(&it["cics"]))
                && all("media").all(|it| it["open_commands"] == 0);
            is_ready.then_some(())
        });
    }

    /// The office's SETUP on channel 2.
    fn dial(&self, presentation: &str, called: &str) {
        let length = called.len() + 1;
        self.office.send(&format!(
            "08 02 0007 05 04 03 8090a3 18 03 a98382 6c 0c 21 {presentation} '{CALLER}' \
             70 {length:02x} 81 '{called}' a1"
        ));
    }

    /// From the office to the exchange, where it must come on this CIC.
    #[track_caller]
    fn call_out(&self, cic: u8) {
        self.dial(ALLOWED, "01632960001");
        self.home.expect(&format!("{cic:02x}00 01"));
        self.home.send(&format!("{cic:02x}00 06 1614 00"));
        self.home.send(&format!("{cic:02x}00 09 00"));
        self.office.expect("08 02 8007 07");
        self.office.send("08 02 0007 0f");
    }

    #[track_caller]
    fn hang_up(&self, cic: u8) {
        self.office_clears();
        self.home.expect(&format!("{cic:02x}00 0c 02 00 02 80 90"));
        self.home.send(&format!("{cic:02x}00 10 00"));
        self.mgw.await_connections(&[]);
    }

    #[track_caller]
    fn office_clears(&self) {
        self.office.send("08 02 0007 45 08 02 8090");
        self.office.expect("08 02 8007 4d");
        self.office.send("08 02 0007 5a");
    }

    /// A whole call from the office to the shop.
    #[track_caller]
    fn call_the_shop(&self, presentation: &str) {
        self.dial(presentation, "02079460200");
        self.shop.expect("08 02 0001 05");
        self.shop.send("08 02 8001 07");
        self.office.expect("08 02 8007 07");
        self.office.send("08 02 0007 0f");
        self.office_clears();
        self.shop.expect("08 02 0001 45");
        self.shop.send("08 02 8001 4d");
        self.mgw.await_connections(&[]);
    }

    fn cics(&self, group: &str, state: &str) -> Value {
        self.daemon.item("circuits", group)["cics"][state].clone()
    }
}
