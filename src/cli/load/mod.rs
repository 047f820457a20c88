//! `lineid load`: drives calls at a running gateway, and reports their rate and latency.

mod report;

use std::io::{self, IsTerminal, Write};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::num::NonZeroU32;
use std::path::PathBuf;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use super::Failure;
use crate::config;
use crate::config::endpoint::Mode;
use crate::switch::IndexedConfig;
use crate::tools::load::{Load, Pace, Percent, Plan, Traffic};
use crate::tools::testbed::{self, Testbed};
use report::Report;

const PROGRESS_INTERVAL: Duration = Duration::from_millis(500);

/// Send test calls through a running daemon, and report their rate and latency
#[derive(clap::Args)]
#[command(after_help = "\
The command reads the daemon's own configuration, and simulates the peer of each link. It listens where
a link connects, and connects where a link listens. It also simulates each media gateway, at its address.
It resets accesses, circuit groups and endpoints when it starts, so never use it with a daemon that
carries real calls. Exits 1 if any call fails, or if a connection is left on a media gateway.

Example, in two terminals:
  lineid run --config config/laptop.toml
  lineid load --config config/laptop.toml --rate 1000")]
pub struct Args {
    /// The daemon's configuration
    #[arg(short, long, value_name = "PATH")]
    config: PathBuf,
    /// Which calls to place
    #[arg(long, value_enum, default_value_t = Calls::All)]
    calls: Calls,
    /// The share of the calls, of every kind, whose caller restricts its number
    #[arg(long, value_name = "PERCENT", default_value = "0")]
    restricted: Percent,
    /// Open loop: place this many calls a second, even if the daemon falls behind
    #[arg(long, value_name = "CALLS")]
    rate: Option<NonZeroU32>,
    /// Closed loop: keep this many calls in set-up or clearing
    #[arg(
        long,
        value_name = "CALLS",
        default_value = "240",
        conflicts_with = "rate"
    )]
    in_flight: NonZeroU32,
    /// For how long to place calls
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = humantime::parse_duration)]
    duration: Duration,
    /// How long each call is held after answer
    #[arg(long, value_name = "TIME", default_value = "0s", value_parser = humantime::parse_duration)]
    hold: Duration,
    /// How long to wait for the links and circuits to come into service
    #[arg(long, value_name = "TIME", default_value = "30s", value_parser = humantime::parse_duration)]
    wait: Duration,
    /// The source port of the first link; each further link uses the next port. Use it if the peer identifies an ASP by its port
    #[arg(long, value_name = "PORT")]
    source_port: Option<u16>,
    /// Print the results as one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Calls {
    /// Every kind that the configuration allows
    All,
    /// From the exchange to the users of wired accesses
    ToUser,
    /// From the users of wired accesses to the exchange
    FromUser,
    /// Through relays, from the first trunk to the second
    Relay,
    /// Between routed accesses and circuit groups, wherever their numbers and the routes allow
    Routed,
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<(), Failure> {
    let indexed = Arc::new(IndexedConfig::new(config::load(&args.config, None)?.config));
    let report = testbed::block_on(drive(args, indexed)).map_err(Failure::at_run_time)??;
    match args.json {
        true => writeln!(
            out,
            "{}",
            serde_json::to_string(&report).map_err(Failure::at_run_time)?
        )?,
        false => report.write(out)?,
    }
    report.verdict().map_err(Failure::Runtime)
}

async fn drive(args: &Args, indexed: Arc<IndexedConfig>) -> Result<Report, Failure> {
    let mut ports = args
        .source_port
        .into_iter()
        .flat_map(|first| first..=u16::MAX);
    let testbed =
        Testbed::open(indexed, |_, endpoint| {
            if let Mode::Connect { remote, local } = &mut endpoint.mode {
                local.extend(ports.next().map(
                    |port| match remote.iter().all(SocketAddr::is_ipv4) {
                        true => SocketAddr::from((Ipv4Addr::UNSPECIFIED, port)),
                        false => SocketAddr::from((Ipv6Addr::UNSPECIFIED, port)),
                    },
                ));
            }
        });
    let mut testbed = testbed.map_err(Failure::at_run_time)?;
    let plan = args.plan();
    let test_circuits = Load::test_circuits(plan.traffic, &testbed.far_ends);
    if test_circuits.is_empty() {
        return Err(Failure::Usage(
            "the configuration has no relay, access or route for such calls".into(),
        ));
    }
    if matches!(plan.traffic, Traffic::All | Traffic::Routed) {
        testbed.open_media().map_err(Failure::at_run_time)?;
    }
    testbed
        .come_into_service(&test_circuits, args.wait)
        .await
        .map_err(Failure::at_run_time)?;

    let began = testbed.now();
    let mut load = Load::new(plan, &testbed.far_ends, began).map_err(Failure::at_run_time)?;
    let shows_progress = io::stderr().is_terminal();
    let mut next_progress = began;
    let mut interrupt = pin!(tokio::signal::ctrl_c());
    let mut is_interrupted = false;
    let mut give_up = None;
    loop {
        let now = testbed.now();
        let wake = load.advance(&mut testbed.far_ends, now);
        // A gateway that is gone never clears the last calls.
        if load.is_over(now) || give_up.is_some_and(|at| now >= at) {
            break;
        }
        if now.since(began) >= load.duration() {
            give_up.get_or_insert(now + Load::LONGEST_CLEARING);
        }
        if shows_progress && now >= next_progress {
            next_progress = now + PROGRESS_INTERVAL;
            let _ = write!(
                io::stderr(),
                "\r{}\x1b[K",
                report::progress(&load.results, now.since(began))
            );
        }
        tokio::select! {
            () = testbed.turn(wake) => {}
            _ = &mut interrupt, if !is_interrupted => {
                is_interrupted = true;
                load.cut_short(now);
            }
        }
    }
    if shows_progress {
        let _ = write!(io::stderr(), "\r\x1b[K");
    }
    let connections_left = testbed.await_deletions().await;
    Ok(Report::new(
        &load.results,
        load.duration(),
        connections_left,
    ))
}

impl Args {
    fn plan(&self) -> Plan {
        const LONGEST: Duration = Duration::from_secs(365 * 24 * 60 * 60);
        Plan {
            traffic: match self.calls {
                Calls::All => Traffic::All,
                Calls::ToUser => Traffic::ToUser,
                Calls::FromUser => Traffic::FromUser,
                Calls::Relay => Traffic::Relay,
                Calls::Routed => Traffic::Routed,
            },
            pace: self.rate.map_or(Pace::InFlight(self.in_flight), Pace::Rate),
            hold: self.hold,
            restricted: self.restricted,
            duration: self.duration.min(LONGEST),
        }
    }
}
