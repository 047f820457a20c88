//! IP addresses and networks, and who listens where.

use std::net::{IpAddr, SocketAddr};

use ipnet::IpNet;
use rustc_hash::FxHashMap;

use super::section::{Parsed, Section};
use crate::config::endpoint::Transport;
use crate::config::fault::Objection;
use crate::config::spelling::quoted;

const M3UA_PORT: u16 = 2905;

/// Of a link.
pub fn local(text: &str) -> Parsed<SocketAddr> {
    local_like(M3UA_PORT, text)
}

/// Of a link.
pub fn remote(text: &str) -> Parsed<SocketAddr> {
    remote_like(M3UA_PORT, text)
}

/// Port 0 leaves the choice to the system. `usual` is the port that a hint suggests.
pub fn local_like(usual: u16, text: &str) -> Parsed<SocketAddr> {
    text.trim().parse().map_err(|_| {
        let problem = match text.trim().trim_matches(['[', ']']).parse::<IpAddr>() {
            Ok(_) => "has no port",
            Err(_) => "is not an IP address and port (host names are not looked up)",
        };
        Objection::new(
            format!("{} {problem}", quoted(text)),
            format!(r#"write it as "192.0.2.1:{usual}" or "[2001:db8::1]:{usual}""#),
        )
    })
}

pub fn remote_like(usual: u16, text: &str) -> Parsed<SocketAddr> {
    let address = local_like(usual, text)?;
    if address.port() == 0 || address.ip().is_unspecified() {
        return Err(Objection::new(
            format!("{address} cannot be connected to"),
            "give the peer's own address and port",
        ));
    }
    Ok(address)
}

pub fn network(text: &str) -> Parsed<IpNet> {
    let text = text.trim();
    let network = text.parse::<IpNet>().map(|network| network.trunc());
    network
        .or_else(|_| text.parse::<IpAddr>().map(IpNet::from))
        .map_err(|_| {
            Objection::new(
                format!("{} is not an address or a network", quoted(text)),
                r#"write it with no port, as "203.0.113.9" or "203.0.113.8/30""#,
            )
        })
}

#[derive(Default)]
pub struct Listeners(FxHashMap<u16, Vec<Listener>>);

struct Listener {
    transport: Transport,
    ip: IpAddr,
    owner: String,
}

impl Listeners {
    /// Takes the addresses for a section, and faults its `listen` key if another has one of them.
    pub fn claim(
        &mut self,
        section: &Section<'_>,
        transport: Transport,
        addresses: impl IntoIterator<Item = SocketAddr>,
    ) {
        let owner = section.label();
        for address in addresses.into_iter().filter(|address| address.port() != 0) {
            let (ip, on_port) = (address.ip(), self.0.entry(address.port()).or_default());
            let clashes = |other: &&Listener| {
                let is_wild = other.ip.is_unspecified() || ip.is_unspecified();
                other.transport == transport
                    && (other.ip == ip || (is_wild && other.ip.is_ipv4() == ip.is_ipv4()))
            };
            if let Some(other) = on_port.iter().find(clashes) {
                let problem = format!("{} already listens on {address}", other.owner);
                section.fault("listen", problem, "give each its own address or port");
                return;
            }
            on_port.push(Listener {
                transport,
                ip,
                owner: owner.clone(),
            });
        }
    }
}
