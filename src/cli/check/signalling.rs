//! A line for each link, trunk and relay.

use std::ops::RangeInclusive;

use super::Item;
use crate::cli::print::listed;
use crate::config::endpoint::{Mode, Transport};
use crate::config::{Config, Link, Protocol, Relay, Role, Trunk};
use crate::wire::isup::Cic;
use crate::wire::m3ua::RoutingContext;

pub fn link(link: &Link) -> Item<'_> {
    let protocol = match link.protocol {
        Protocol::M3ua => "M3UA",
        Protocol::Iua => "IUA",
    };
    let role = match link.role {
        Role::Asp if link.standby => "standby ASP",
        Role::Asp => "ASP",
        Role::Sg => "SG",
        Role::Ipsp { .. } => "IPSP",
    };
    let transport = match link.endpoint.transport {
        Transport::Sctp => "SCTP",
        Transport::SctpUdp => "SCTP in UDP",
        Transport::Tcp => "TCP",
    };
    let mode = match &link.endpoint.mode {
        Mode::Connect { remote, .. } => format!("connects to {}", listed(remote)),
        Mode::Listen { local, allow } => {
            format!(
                "listens on {} for {}",
                listed(local),
                listed(allow.networks())
            )
        }
    };
    let context = routing_context(link.routing_context);
    let headline = format!("{protocol} {role} over {transport}; {mode}{context}");
    line("link", &link.name, headline)
}

pub fn trunk<'a>(trunk: &'a Trunk, config: &Config) -> Item<'a> {
    let relation = trunk.relation;
    let network = relation.network.to_string().to_lowercase();
    let (local, remote) = (
        relation.local.in_both_forms(),
        relation.remote.in_both_forms(),
    );
    let links = listed(trunk.links.iter().map(|link| config.links.name(*link)));
    let agreement = match trunk.agreement {
        Some(agreement) => format!("agreement {}", config.agreements.name(agreement)),
        None => "no agreement, so even restricted numbers pass".to_owned(),
    };
    let context = routing_context(trunk.routing_context);
    let headline =
        format!("{network}, from {local} to {remote} over {links}{context}; {agreement}");
    line("trunk", &trunk.name, headline)
}

pub fn relay<'a>(relay: &'a Relay, config: &Config) -> Item<'a> {
    let [first, second] = relay.between.map(|trunk| config.trunks.name(trunk));
    let [here, there] =
        [0, relay.offset].map(|offset| listed(relay.cics.iter().map(|run| moved(run, offset))));
    let headline = format!("CICs {here} of {first} are relayed to CICs {there} of {second}");
    line("relay", &relay.name, headline)
}

fn routing_context(context: Option<RoutingContext>) -> String {
    let words = |RoutingContext(context)| format!("; routing context {context}");
    context.map(words).unwrap_or_default()
}

fn line<'a>(kind: &'static str, name: &'a str, headline: String) -> Item<'a> {
    Item {
        kind,
        name,
        headline,
        details: Vec::new(),
    }
}

pub fn moved(run: &RangeInclusive<Cic>, offset: i32) -> String {
    match [run.start(), run.end()].map(|cic| i32::from(cic.value()) + offset) {
        [first, last] if first == last => first.to_string(),
        [first, last] => format!("{first}-{last}"),
    }
}
