//! `lineid status`: the state of a running daemon.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::time::Duration;

use super::Failure;
use super::client::{Address, unexpected_reply};
use super::print::listed;
use crate::daemon::observe::status::{
    Access, CircuitGroup, Link, MediaGateway, Relay, Route, Status, Trunk,
};
use crate::daemon::protocol::{Reply, Request};

/// Show the links, trunks, relays, media gateways, circuit groups, routes and accesses of a running gateway
#[derive(clap::Args)]
#[command(after_help = "\
Exits 0 whenever the gateway answers, whatever its state.

Example:
  lineid status --config lineid.toml --json | jq '.links[] | select(.state != \"active\")'")]
pub struct Args {
    #[command(flatten)]
    address: Address,
    /// Print one JSON object, which also gives the state of each channel and circuit
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<(), Failure> {
    let Reply::Status(status) = args.address.send(&Request::Status)?.reply()? else {
        return Err(unexpected_reply());
    };
    if args.json {
        serde_json::to_writer(&mut *out, &status).map_err(io::Error::from)?;
        return Ok(writeln!(out)?);
    }
    Ok(write_tables(&status, out)?)
}

fn write_tables(status: &Status, out: &mut impl Write) -> io::Result<()> {
    let uptime = Duration::try_from_secs_f64(status.uptime_seconds.floor()).unwrap_or_default();
    let (state, uptime) = (spaced(&status.state), humantime::format_duration(uptime));
    writeln!(out, "lineid {}: {state}, up {uptime}", status.version)?;
    for warning in &status.warnings {
        writeln!(out, "warning: {warning}")?;
    }
    let headings = ["LINK", "PROTOCOL", "ROLE", "STATE", "PEERS"];
    table(out, headings, status.links.iter().map(link))?;
    let headings = ["TRUNK", "ROUTE", "AGREEMENT", "LINKS"];
    table(out, headings, status.trunks.iter().map(trunk))?;
    let headings = ["RELAY", "STATE", "CIRCUITS", "BETWEEN"];
    table(out, headings, status.relays.iter().map(relay))?;
    let headings = [
        "MEDIA",
        "STATE",
        "ADDRESS",
        "BOUND",
        "CONNECTIONS",
        "ENDPOINTS",
    ];
    table(out, headings, status.media.iter().map(media_gateway))?;
    let headings = ["CIRCUITS", "TRUNK", "MEDIA", "CICS"];
    table(out, headings, status.circuits.iter().map(circuit_group))?;
    let headings = [
        "ROUTE",
        "FROM",
        "TO",
        "ANSWERED",
        "UNANSWERED",
        "REFUSED",
        "OVERFLOWS",
    ];
    table(out, headings, status.routes.iter().map(route))?;
    let headings = ["ACCESS", "LINE", "TRUNK", "DATA LINK", "CHANNELS"];
    table(out, headings, status.accesses.iter().map(access))
}

fn link(link: &Link) -> [String; 5] {
    let others = link.routing_contexts.iter();
    let others = others.filter(|context| context.state != link.state);
    let others = listed(others.map(|context| context.routing_context));
    let flags = [
        (
            !others.is_empty(),
            &*format!("inactive in context {others}"),
        ),
        (link.blocked, "blocked"),
        (link.standby, "standby"),
        (link.withdrawn, "withdrawn"),
    ];
    let peers = link.associations.iter().map(|it| it.peer);
    [
        link.name.clone(),
        link.protocol.clone(),
        link.role.clone(),
        with_flags(&link.state, &flags),
        list_or_dash(peers),
    ]
}

fn trunk(trunk: &Trunk) -> [String; 4] {
    let flags = [
        (trunk.congested, "congested"),
        (!trunk.user_part_available, "no user part"),
    ];
    [
        trunk.name.clone(),
        with_flags(&trunk.route, &flags),
        list_or_dash(&trunk.agreement),
        list_or_dash(&trunk.links),
    ]
}

fn relay(relay: &Relay) -> [String; 4] {
    let state = match relay.available {
        true => "available",
        false => "unavailable",
    };
    [
        relay.name.clone(),
        state.into(),
        relay.circuits.to_string(),
        list_or_dash(&relay.between),
    ]
}

fn media_gateway(gateway: &MediaGateway) -> [String; 6] {
    let faulty = gateway.endpoints_out_of_service;
    let flags = [(faulty > 0, &*format!("{faulty} out of service"))];
    [
        gateway.name.clone(),
        if gateway.up { "up" } else { "silent" }.into(),
        gateway.address.to_string(),
        list_or_dash(gateway.bound),
        gateway.connections.to_string(),
        with_flags(&gateway.endpoints.to_string(), &flags),
    ]
}

fn circuit_group(group: &CircuitGroup) -> [String; 4] {
    [
        group.name.clone(),
        group.trunk.clone(),
        group.media.clone(),
        counts(&group.cics),
    ]
}

fn route(route: &Route) -> [String; 7] {
    [
        route.name.clone(),
        match route.from.is_empty() {
            true => "any".into(),
            false => listed(&route.from),
        },
        listed(&route.to),
        route.calls.answered.to_string(),
        route.calls.unanswered.to_string(),
        route.calls.refused.to_string(),
        route.calls.overflows.to_string(),
    ]
}

fn access(access: &Access) -> [String; 5] {
    let routed = access.media.iter().map(|it| format!("routed, media {it}"));
    [
        access.name.clone(),
        access.line.clone(),
        list_or_dash(access.trunk.iter().cloned().chain(routed)),
        if access.data_link_up { "up" } else { "down" }.into(),
        counts(&access.channels),
    ]
}

fn counts(by_state: &BTreeMap<String, Vec<u16>>) -> String {
    let states = by_state.iter().filter(|(_, them)| !them.is_empty());
    list_or_dash(states.map(|(state, them)| format!("{} {}", them.len(), spaced(state))))
}

fn spaced(word: &str) -> String {
    word.replace('_', " ")
}

fn with_flags(state: &str, flags: &[(bool, &str)]) -> String {
    let flags = flags
        .iter()
        .filter_map(|(holds, flag)| holds.then_some(*flag));
    listed([state].into_iter().chain(flags))
}

fn list_or_dash(items: impl IntoIterator<Item = impl ToString>) -> String {
    let list = listed(items);
    if list.is_empty() { "-".into() } else { list }
}

/// Writes nothing if there are no rows.
fn table<const N: usize>(
    out: &mut impl Write,
    headings: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> io::Result<()> {
    let rows: Vec<_> = [headings.map(String::from)]
        .into_iter()
        .chain(rows)
        .collect();
    if rows.len() == 1 {
        return Ok(());
    }
    let widths: [usize; N] = std::array::from_fn(|column| {
        let widths = rows.iter().map(|row| row[column].chars().count());
        widths.max().unwrap_or(0)
    });
    writeln!(out)?;
    for row in &rows {
        let cells = row.iter().zip(widths);
        let line: String = cells
            .map(|(cell, width)| format!("{cell:width$}  "))
            .collect();
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}
