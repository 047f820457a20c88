//! `lineid status`: the state of a running daemon.

use std::io::{self, Write};
use std::time::Duration;

use super::Failure;
use super::client::{Address, unexpected_reply};
use super::print::listed;
use crate::daemon::observe::status::{Access, Link, Relay, Status, Trunk};
use crate::daemon::protocol::{Reply, Request};

/// Show the links, trunks, relays and accesses of a running gateway
#[derive(clap::Args)]
#[command(after_help = "\
Exits 0 whenever the gateway answers, whatever its state.

Example:
  lineid status --config lineid.toml --json | jq '.links[] | select(.state != \"active\")'")]
pub struct Args {
    #[command(flatten)]
    address: Address,
    /// Print one JSON object, which also gives the state of each channel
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

fn access(access: &Access) -> [String; 5] {
    let states = access.channels.iter().filter(|(_, them)| !them.is_empty());
    [
        access.name.clone(),
        access.line.clone(),
        access.trunk.clone(),
        if access.data_link_up { "up" } else { "down" }.into(),
        list_or_dash(states.map(|(state, them)| format!("{} {}", them.len(), spaced(state)))),
    ]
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
