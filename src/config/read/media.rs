//! `[media.NAME]`, and the keys by which an access or a circuit group names its endpoints.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::address;
use super::names::Names;
use super::scalar::{flag, within};
use super::section::{Checked, Section};
use crate::config::fault::Objection;
use crate::config::spelling::quoted;
use crate::config::{Endpoints, MediaGateway, MediaId, Name, Table};
use crate::wire::mgcp::{CALL_AGENT_PORT, EndpointPattern, PatternError};

/// RFC 3435 3.5.
const GATEWAY_PORT: u16 = 2427;
const MAX_FIRST_TIMESLOT: u16 = 50_000;
const EXAMPLE: &str = r#""ds/e1-0/{n}@mgw""#;

pub struct Gateways<'a> {
    pub names: Names<'a, MediaId>,
    /// By the name of each endpoint, in lower case.
    owners: FxHashMap<(MediaId, String), Rc<str>>,
    /// For each gateway, the first domain that was given, and where.
    first_domains: FxHashMap<MediaId, (String, Rc<str>)>,
    /// In lower case. Each is warned of once, however many accesses have it.
    domains: FxHashSet<(MediaId, String)>,
}

impl<'a> Gateways<'a> {
    pub fn read(names: Names<'a, MediaId>) -> (Self, Table<MediaId, MediaGateway>) {
        let mut earlier = Vec::<(MediaGateway, String)>::new();
        let gateways = names.read(|_, name, section| {
            let gateway = gateway(name, section)?;
            for (other, label) in &earlier {
                check_apart(section, &gateway, other, label)?;
            }
            earlier.push((gateway.clone(), section.label()));
            Ok(gateway)
        });
        let known = Self {
            names,
            owners: Default::default(),
            first_domains: Default::default(),
            domains: Default::default(),
        };
        (known, gateways)
    }

    /// `numbers` are those of the section's B-channels, or its CICs. `first` has `first_timeslot`.
    pub fn endpoints(
        &mut self,
        section: &Section<'_>,
        bearers: Checked<(u16, impl Iterator<Item = u16>)>,
    ) -> Checked<Endpoints> {
        let media = section.required("media", r#""mgw""#, |name| self.names.resolve(name));
        let pattern = section.required("endpoint", EXAMPLE, pattern);
        let first_timeslot = section.or("first_timeslot", 1, within(0..=MAX_FIRST_TIMESLOT));
        let (first, numbers) = bearers?;
        let endpoints = Endpoints {
            media: media??,
            pattern: pattern?,
            offset: i32::from(first_timeslot?) - i32::from(first),
        };
        let label = Rc::<str>::from(section.label());
        for name in numbers.map(|number| endpoints.name(number)) {
            let key = (endpoints.media, name.to_string().to_ascii_lowercase());
            if let Some(other) = self.owners.insert(key, Rc::clone(&label)) {
                let problem = format!("{name} already belongs to {other}");
                let hint = "give each B-channel and circuit an endpoint of its own, by the pattern or by first_timeslot";
                return Err(section.fault("endpoint", problem, hint));
            }
        }
        let name = endpoints.name(first).to_string();
        if let Some((_, domain)) = name.split_once('@') {
            self.doubt_domain(section, endpoints.media, domain, label);
        }
        Ok(endpoints)
    }

    fn doubt_domain(&mut self, section: &Section<'_>, id: MediaId, domain: &str, label: Rc<str>) {
        if !self.domains.insert((id, domain.to_ascii_lowercase())) {
            return;
        }
        // An IPv6 address has its colons within brackets (RFC 3435 2.1.2).
        if domain.rsplit(']').next().is_some_and(|it| it.contains(':')) {
            let problem = format!(
                "the domain {} has a port, which is not part of an endpoint name",
                quoted(domain)
            );
            return section.warn(
                "endpoint",
                problem,
                "remove it; the port belongs in the media gateway's `address`",
            );
        }
        let (first, owner) = self
            .first_domains
            .entry(id)
            .or_insert((domain.into(), label));
        if first != domain {
            let problem = format!(
                "has the domain {}, but {owner} has {} on the same media gateway",
                quoted(domain),
                quoted(first)
            );
            section.warn(
                "endpoint",
                problem,
                "a media gateway usually has one domain; correct the domain or the key `media`",
            );
        }
    }
}

fn gateway(name: Name, section: &Section<'_>) -> Checked<MediaGateway> {
    let address = section.required("address", r#""192.0.2.20:2427""#, |text| {
        address::remote_like(GATEWAY_PORT, text)
    });
    let bind = section.optional("bind", |text| address::local_like(CALL_AGENT_PORT, text));
    let tones = section.or("tones", true, flag);
    let address = address?;
    let any: IpAddr = match (address.is_ipv4(), address.ip().is_loopback()) {
        (true, true) => Ipv4Addr::LOCALHOST.into(),
        (true, false) => Ipv4Addr::UNSPECIFIED.into(),
        (false, true) => Ipv6Addr::LOCALHOST.into(),
        (false, false) => Ipv6Addr::UNSPECIFIED.into(),
    };
    let bind = bind?.unwrap_or(SocketAddr::new(any, CALL_AGENT_PORT));
    if bind.is_ipv4() != address.is_ipv4() {
        let problem = "has a different IP version from address";
        return Err(section.fault("bind", problem, "give two IPv4 or two IPv6 addresses"));
    }
    if bind.ip().is_loopback() && !address.ip().is_loopback() {
        let problem =
            "is a loopback address, from which no media gateway on another machine can be reached";
        section.warn(
            "bind",
            problem,
            "give an address that the media gateway can reach, or remove the key",
        );
    }
    Ok(MediaGateway {
        name,
        address,
        bind,
        tones: tones?,
    })
}

fn check_apart(
    section: &Section<'_>,
    own: &MediaGateway,
    other: &MediaGateway,
    label: &str,
) -> Checked<()> {
    if own.address == other.address {
        let hint = "describe each media gateway once, and name it wherever it is used";
        return Err(section.fault("address", format!("{label} has the same address"), hint));
    }
    let (one, other) = (own.bind, other.bind);
    let overlaps = one != other
        && one.port() == other.port()
        && one.port() != 0
        && one.is_ipv4() == other.is_ipv4()
        && (one.ip().is_unspecified() || other.ip().is_unspecified());
    match overlaps {
        true => Err(section.fault(
            "bind",
            format!("{label} binds {other}, which overlaps {one}"),
            "give both the same bind, or give them different ports",
        )),
        false => Ok(()),
    }
}

fn pattern(text: &str) -> Result<EndpointPattern, Objection> {
    text.trim().parse().map_err(|error: PatternError| {
        let hint =
            format!("write the media gateway's endpoint name for a timeslot, as in {EXAMPLE}");
        Objection::new(format!("{} {error}", quoted(text)), hint)
    })
}
