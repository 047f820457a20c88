//! Whom a listener admits.

use std::net::IpAddr;

use ipnet::IpNet;

use super::Reason;

pub const MAX_ASSOCIATIONS: usize = 64;

pub struct Admission {
    allow: Vec<IpNet>,
}

impl Admission {
    pub fn new(allow: &[IpNet]) -> Self {
        Self {
            allow: allow.to_vec(),
        }
    }

    pub fn allows(&self, address: IpAddr) -> bool {
        let address = address.to_canonical();
        self.allow.iter().any(|network| network.contains(&address))
    }

    /// Every home of the peer must be allowed: SCTP takes packets from each of them, and sends
    /// traffic to any of them when the primary path fails (RFC 9260 6.4).
    pub fn admit(&self, homes: &[IpAddr], associations: usize) -> Result<(), Reason> {
        if let Some(stranger) = homes.iter().find(|&&home| !self.allows(home)) {
            return Err(Reason::NotAllowed(stranger.to_canonical()));
        }
        if associations >= MAX_ASSOCIATIONS {
            return Err(Reason::TooManyAssociations);
        }
        Ok(())
    }
}
