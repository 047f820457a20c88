//! `lineid status`: the state of a running daemon.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::time::Duration;

use super::Failure;
use super::client::{Address, unexpected_reply};
use super::print::{counted, listed};
use crate::daemon::observe::status::{
    Access, Alarm, Calls, CircuitGroup, Discarded, Link, MediaGateway, Problem, Relay, Route,
    Status, Trunk,
};
use crate::daemon::protocol::{Reply, Request};

/// Of those that share a problem. The JSON has them all.
const MAX_NAMES: usize = 5;

/// Show the state of the running daemon, starting with what is out of service and why
#[derive(clap::Args)]
#[command(after_help = "\
Exits 0 whenever the daemon answers, whatever its state.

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
    let faults = status.problems.iter().filter(|it| !it.deliberate).count();
    let flags = [(faults > 0, &*counted(faults as u64, "problem"))];
    let (state, uptime) = (
        with_flags(&spaced(&status.state), &flags),
        duration(status.uptime_seconds),
    );
    writeln!(out, "lineid {}: {state}, up {uptime}", status.version)?;
    for warning in &status.warnings {
        writeln!(out, "warning: {warning}")?;
    }
    for it in &status.problems {
        write_problem(it, out)?;
    }
    let headings = ["LINK", "PROTOCOL", "ROLE", "STATE", "PEERS"];
    table(out, headings, status.links.iter().map(link))?;
    let headings = [
        "TRUNK",
        "ROUTE",
        "AGREEMENT",
        "LINKS",
        "LOCAL",
        "REMOTE",
        "CALLS",
    ];
    table(out, headings, status.trunks.iter().map(trunk))?;
    let headings = ["RELAY", "STATE", "CIRCUITS", "BETWEEN", "CALLS"];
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
    table(out, headings, status.accesses.iter().map(access))?;
    let of_links = (status.links.iter()).map(|it| ("link", &it.name, &it.discards));
    let of_trunks = (status.trunks.iter()).map(|it| ("trunk", &it.name, &it.discards));
    let discards = of_links.chain(of_trunks).flat_map(|(kind, name, all)| {
        all.iter()
            .map(move |it| discard(format!("{kind} {name}"), it))
    });
    table(out, ["DISCARDED AT", "LAST", "TIMES", "WHY"], discards)?;
    table(
        out,
        ["ALARM AT", "LAST", "TIMES", "WHAT"],
        status.alarms.iter().map(alarm),
    )
}

fn write_problem(problem: &Problem, out: &mut impl Write) -> io::Result<()> {
    let mut names = listed(problem.names.iter().take(MAX_NAMES));
    if problem.names.len() > MAX_NAMES {
        names += &format!(" and {} more", problem.names.len() - MAX_NAMES);
    }
    writeln!(out, "\n{} {names}: {}", problem.kind, problem.reason)?;
    writeln!(
        out,
        "  since {} ({})",
        problem.since,
        duration(problem.seconds)
    )?;
    writeln!(out, "  try: {}", problem.advice)?;
    writeln!(out, "  runbook: {}", problem.code)
}

fn discard(place: String, it: &Discarded) -> [String; 4] {
    [
        place,
        it.time.clone(),
        it.count.to_string(),
        it.detail.clone(),
    ]
}

fn alarm(it: &Alarm) -> [String; 4] {
    [
        it.place.clone(),
        it.time.clone(),
        it.count.to_string(),
        spaced(&it.alarm),
    ]
}

fn calls(calls: &Calls) -> String {
    match calls.total.attempts {
        0 => "-".into(),
        attempts => format!("{} of {attempts} answered", calls.total.answered),
    }
}

fn duration(seconds: f64) -> humantime::FormattedDuration {
    humantime::format_duration(Duration::try_from_secs_f64(seconds.floor()).unwrap_or_default())
}

fn link(link: &Link) -> [String; 5] {
    let others = link.routing_contexts.iter();
    let others = others.filter(|context| context.state != link.state);
    let others = listed(others.map(|context| context.routing_context));
    let flags = [
        (
            !others.is_empty(),
            &*format!("inactive in routing context {others}"),
        ),
        (link.refuses_traffic, "refusing all traffic"),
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

fn trunk(trunk: &Trunk) -> [String; 7] {
    let flags = [
        (trunk.congested, "congested"),
        (!trunk.user_part_available, "ISUP unavailable"),
    ];
    [
        trunk.name.clone(),
        with_flags(&trunk.route, &flags),
        list_or_dash(&trunk.agreement),
        list_or_dash(&trunk.links),
        trunk.local_point_code.clone(),
        trunk.remote_point_code.clone(),
        calls(&trunk.calls),
    ]
}

fn relay(relay: &Relay) -> [String; 5] {
    let state = match relay.available {
        true => "available",
        false => "unavailable",
    };
    [
        relay.name.clone(),
        state.into(),
        relay.circuits.to_string(),
        list_or_dash(&relay.between),
        calls(&relay.calls),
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
pub(super) fn table<const N: usize>(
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
