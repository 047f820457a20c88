//! The three far ends of [`crate::CONFIG`], and the calls that tests make through them.

use crate::peer::{Peer, Side};
use crate::process::Daemon;
use crate::{contains, eventually, octets};

/// The caller in every IAM here: as text, and as ISUP codes it.
pub const CALLER: &str = "2079460123";
pub const CALLER_CODED: &str = "02 97 64 10 32";
/// The second octet of a calling party number that the network provides.
pub const ALLOWED: &str = "13";
pub const RESTRICTED: &str = "17";

pub struct Network {
    pub home: Peer,
    pub abroad: Peer,
    pub user: Peer,
}

impl Network {
    pub fn join(daemon: &Daemon) -> Self {
        let network = Self {
            home: Peer::connect(daemon.address_of("stp"), Side::Exchange(100, 300)),
            abroad: Peer::connect(daemon.address_of("partner"), Side::Exchange(300, 100)),
            user: Peer::connect(daemon.address_of("gateway"), Side::User),
        };
        eventually("the circuits to be in service", || {
            let status = daemon.status();
            let channels = &status["accesses"][0]["channels"];
            let is_none = |state: &str| channels[state].as_array().unwrap().is_empty();
            let is_up = is_none("line_down") && is_none("resetting");
            (is_up && status["relays"][0]["available"] == true).then_some(())
        });
        network
    }

    /// SETUP on channel 2, to 01632 960001, with this octet 3a in the calling party number.
    pub fn dial(&self, presentation: &str) {
        self.user.send(&format!(
            "08 02 0007 05 04 03 8090a3 18 03 a98382 6c 0c 21 {presentation} '{CALLER}' \
             70 0c 81 '01632960001' a1"
        ));
    }

    #[track_caller]
    pub fn call_out(&self, presentation: &str) {
        self.dial(presentation);
        self.home.expect("0200 01");
        self.home.send("0200 06 1614 00");
        self.home.send("0200 09 00");
        self.user.expect("08 02 8007 07");
        self.user.send("08 02 0007 0f");
    }

    /// By the user, and with normal clearing as the cause that the exchange gets.
    #[track_caller]
    pub fn hang_up(&self) {
        self.user.send("08 02 0007 45 08 02 8090");
        self.user.expect("08 02 8007 4d");
        self.user.send("08 02 0007 5a");
        self.home.expect("0200 0c 02 00 02 80 90");
        self.home.send("0200 10 00");
    }

    /// The answer to a user part test shows that all that `home` sent before it has been handled.
    #[track_caller]
    pub fn settle(&self) {
        self.home.send("ff00 34 00");
        self.home.expect("ff00 35");
    }

    /// To +1 202 555 0100, on the first relayed circuit.
    pub fn offer_abroad(&self, indicators: &str) {
        self.home.send(&format!(
            "6500 01 00 2001 0a 00 02 0a 08 8410 212055050100 0a 07 03 {indicators} {CALLER_CODED} 00"
        ));
    }

    /// Says whether the partner got the caller's digits.
    #[track_caller]
    pub fn relay_call(&self, indicators: &str) -> bool {
        self.offer_abroad(indicators);
        contains(&self.abroad.expect("6500 01"), &octets(CALLER_CODED))
    }
}
