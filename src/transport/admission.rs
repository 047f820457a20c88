//! Whom a listener admits.

use std::io;
use std::net::IpAddr;

use super::Reason;
use super::error::MAX_ASSOCIATIONS;
use crate::config::endpoint::Allow;

pub struct Admission {
    allow: Allow,
}

impl Admission {
    pub fn new(allow: &Allow) -> Self {
        Self {
            allow: allow.clone(),
        }
    }

    pub fn allows(&self, address: IpAddr) -> bool {
        let (address, networks) = (address.to_canonical(), self.allow.networks());
        networks.iter().any(|network| network.contains(&address))
    }

    /// `listed` gives the addresses of a multi-homed peer.
    pub fn admit(
        &self,
        source: IpAddr,
        listed: impl FnOnce() -> io::Result<Vec<IpAddr>>,
        associations: usize,
    ) -> Result<(), Reason> {
        let listed = match self.allow {
            Allow::EveryAddress(_) => listed()?,
            Allow::Source(_) => Vec::new(),
        };
        let addresses = listed.iter().chain([&source]).map(IpAddr::to_canonical);
        let mut missing: Vec<_> = addresses.filter(|it| !self.allows(*it)).collect();
        missing.sort_unstable();
        missing.dedup();
        if !missing.is_empty() {
            return Err(Reason::NotAllowed(missing));
        }
        if associations >= MAX_ASSOCIATIONS {
            return Err(Reason::TooManyAssociations);
        }
        Ok(())
    }
}
