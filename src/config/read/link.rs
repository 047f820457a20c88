//! `[link.NAME]`.

use std::time::Duration;

use super::address::Listeners;
use super::endpoint::endpoint;
use super::names::Names;
use super::scalar::{duration_or_off, flag, identifier, one_of, word, word_or_code};
use super::section::{Checked, Parsed, Section};
use super::unit;
use crate::config::fault::Objection;
use crate::config::spelling::quoted;
use crate::config::{AspIdentifier, Link, LinkId, Name, Protocol, Role, Table};
use crate::wire::m3ua::{NetworkAppearance, RoutingContext};
use crate::wire::ua::TrafficMode;

const TRAFFIC_MODES: &[(&str, TrafficMode)] = &[
    ("loadshare", TrafficMode::LOADSHARE),
    ("override", TrafficMode::OVERRIDE),
];
const HEARTBEAT: Duration = Duration::from_secs(5);

/// What others need to know of the links, even of those with a fault.
pub struct Links<'a> {
    pub names: Names<'a, LinkId>,
    protocols: Table<LinkId, Protocol>,
    without_context: Vec<LinkId>,
}

impl<'a> Links<'a> {
    pub fn read(
        names: Names<'a, LinkId>,
        listeners: &mut Listeners,
    ) -> (Self, Table<LinkId, Link>) {
        let (mut protocols, mut without_context) = (Table::default(), Vec::new());
        let table = names.read(|id, name, section| {
            let protocol = section.required("protocol", r#""m3ua" or "iua""#, word);
            if let Ok(protocol) = protocol {
                protocols.insert(id, protocol);
            }
            without_context.extend((!section.has("routing_context")).then_some(id));
            link(name, section, protocol, listeners)
        });
        let known = Self {
            names,
            protocols,
            without_context,
        };
        (known, table)
    }

    pub fn lacks_context(&self, id: LinkId) -> bool {
        self.without_context.contains(&id)
    }

    pub fn resolve(&self, name: &str, wanted: Protocol) -> Parsed<Checked<LinkId>> {
        let id = self.names.resolve(name)?;
        let protocol = id.ok().and_then(|id| self.protocols.get(id));
        let (is, hint) = match (protocol, wanted) {
            (Some(Protocol::Iua), Protocol::M3ua) => ("IUA", "a trunk needs an M3UA link"),
            (Some(Protocol::M3ua), Protocol::Iua) => ("M3UA", "an access needs an IUA link"),
            _ => return Ok(id),
        };
        let problem = format!("{} is an {is} link", quoted(name));
        Err(Objection::new(problem, hint))
    }
}

fn link(
    name: Name,
    section: &Section<'_>,
    protocol: Checked<Protocol>,
    listeners: &mut Listeners,
) -> Checked<Link> {
    let role = role(section, protocol);
    let endpoint = endpoint(section, listeners);
    let routing_context = section.optional("routing_context", identifier);
    let network_appearance = section.optional("network_appearance", identifier);
    let traffic_mode = section.optional("traffic_mode", word_or_code(TRAFFIC_MODES, |mode| mode.0));
    let asp_identifier = section.optional("asp_identifier", identifier);
    let heartbeat = section.or("heartbeat", Some(HEARTBEAT), duration_or_off);
    unit::doubt(section, "heartbeat", Some(HEARTBEAT));
    let [withdraw, standby] = ["withdraw", "standby"].map(|key| {
        let is_set = section.or(key, false, flag)?;
        if is_set && role.is_ok_and(|role| !role.initiates()) {
            let problem = "is for the end that sends ASP Active, and this end waits for it";
            return Err(section.fault(key, problem, "remove it"));
        }
        Ok(is_set)
    });
    if protocol == Ok(Protocol::Iua) {
        section.forbid("routing_context", "IUA has no routing context");
        section.forbid("network_appearance", "IUA has no network appearance");
        if withdraw == Ok(true) {
            section.forbid("withdraw", "is for M3UA links");
        }
    }
    if standby == Ok(true) && traffic_mode == Ok(Some(TrafficMode::LOADSHARE)) {
        let hint = r#"set traffic_mode = "override", or remove standby"#;
        section.fault("standby", "in load sharing every ASP is active", hint);
    }
    Ok(Link {
        name,
        protocol: protocol?,
        role: role?,
        endpoint: endpoint?,
        routing_context: routing_context?.map(RoutingContext),
        network_appearance: network_appearance?.map(NetworkAppearance),
        traffic_mode: traffic_mode?,
        asp_identifier: asp_identifier?.map(AspIdentifier),
        heartbeat: heartbeat?,
        withdraw: withdraw?,
        standby: standby?,
    })
}

fn role(section: &Section<'_>, protocol: Checked<Protocol>) -> Checked<Role> {
    let initiates = !section.has("listen");
    let roles = [
        ("asp", Role::Asp),
        ("sg", Role::Sg),
        ("ipsp", Role::Ipsp { initiates }),
    ];
    let role = section.or("role", Role::Asp, one_of(&roles));
    let initiates = section.or("initiate", initiates, flag);
    match role? {
        Role::Sg | Role::Ipsp { .. } if protocol == Ok(Protocol::Iua) => Err(section.fault(
            "role",
            "on an IUA link lineid is always the ASP",
            "remove it",
        )),
        Role::Ipsp { .. } => Ok(Role::Ipsp {
            initiates: initiates?,
        }),
        role => {
            section.forbid("initiate", r#"is for role = "ipsp""#);
            Ok(role)
        }
    }
}
