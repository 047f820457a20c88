//! `lineid demo`: the real daemon, simulated far ends, and calls that show the rules.

mod ladder;
mod media;

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::mpsc;

use super::Failure;
use crate::config::endpoint::Mode;
use crate::config::{self, Config, Id, LinkId, Protocol, Table};
use crate::daemon::driver::{Handle, Running};
use crate::switch::{Decided, IndexedConfig, Way};
use crate::tools::capture::{self, Frame};
use crate::tools::demo::{CASES, Case, Route};
use crate::tools::far_ends::{FarEndEvent, Finished};
use crate::tools::testbed::{self, Tapped, Testbed};
use crate::transport::DatagramSocket;
use ladder::Ladder;

const PATIENCE: Duration = Duration::from_secs(30);
/// On loopback, a link that is not active by then will not become so.
const LINK_PATIENCE: Duration = Duration::from_secs(8);
const MAX_DECISIONS: usize = 64;
/// Only in the capture. Wireshark knows MGCP by this port.
const MEDIA_GATEWAY: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::new(127, 0, 2, 1)), 2427);

/// Place a few calls through the real daemon, and show what the rules do to them
#[derive(clap::Args)]
#[command(after_help = "\
Needs no configuration and no privileges, and uses only loopback. Exits 1 if a result is not the expected one.

Example:
  lineid demo --pcap demo.pcap
  wireshark -o iua.use_gsm_sapi_values:FALSE demo.pcap")]
pub struct Args {
    /// Write every message to this capture file
    #[arg(long, value_name = "FILE")]
    pcap: Option<PathBuf>,
    /// The transport of the links; "sctp" needs a kernel that has it, or CAP_NET_RAW
    #[arg(long, default_value = "sctp-udp", value_parser = ["sctp-udp", "sctp", "tcp"])]
    transport: String,
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<(), Failure> {
    testbed::block_on(run_on_loopback(args, out)).map_err(Failure::at_run_time)?
}

async fn run_on_loopback(args: &Args, out: &mut impl Write) -> Result<(), Failure> {
    // The configuration must name the media gateway's port, so the system chooses that first.
    let socket = DatagramSocket::bind((Ipv4Addr::LOCALHOST, 0).into());
    let socket = socket.map_err(Failure::at_run_time)?;
    let address = socket.local_address().map(|it| it.to_string());
    let text = include_str!("gateway.toml")
        .replace("sctp-udp", &args.transport)
        .replace("MEDIA_ADDRESS", &address.unwrap_or_default());
    let indexed = Arc::new(IndexedConfig::new(config::from_text(&text, None)?.config));
    let daemon = Running::start(Arc::clone(&indexed)).map_err(Failure::at_run_time)?;
    let mut demo = Demo {
        indexed,
        daemon: daemon.handle(),
        tapped: Vec::new(),
        addresses: Table::default(),
        call_agent: None,
    };
    let wrong = demo.run(&args.transport, socket, out).await?;
    daemon.join().map_err(Failure::at_run_time)?;
    if let Some(path) = &args.pcap {
        let failure = |error| Failure::Runtime(format!("cannot write {}: {error}", path.display()));
        demo.write_capture(path).map_err(failure)?;
    }
    match wrong {
        0 => Ok(writeln!(
            out,
            "All {} calls went as expected.",
            CASES.len()
        )?),
        _ => Err(Failure::Runtime(format!(
            "{wrong} of {} calls did not go as expected",
            CASES.len()
        ))),
    }
}

struct Demo {
    indexed: Arc<IndexedConfig>,
    daemon: Handle,
    tapped: Vec<Tapped>,
    /// Where the daemon listens.
    addresses: Table<LinkId, SocketAddr>,
    call_agent: Option<SocketAddr>,
}

impl Demo {
    /// Gives the number of calls that went wrong.
    async fn run(
        &mut self,
        transport: &str,
        media: DatagramSocket,
        out: &mut impl Write,
    ) -> Result<usize, Failure> {
        let (watcher, mut decisions) = mpsc::channel(MAX_DECISIONS);
        let links: Vec<_> = self.indexed.config.links.iter().map(|(id, _)| id).collect();
        let addresses = self.daemon.ask(move |driver| {
            driver.watch_decisions(watcher);
            links
                .into_iter()
                .filter_map(|id| Some((id, driver.address_of(id)?)))
                .collect()
        });
        self.addresses = addresses.await.map_err(Failure::at_run_time)?;
        let testbed = Testbed::open(Arc::clone(&self.indexed), |id, endpoint| {
            endpoint.mode = Mode::Connect {
                remote: self.addresses.get(id).copied().into_iter().collect(),
                local: Vec::new(),
            };
        });
        let mut testbed = testbed.map_err(Failure::at_run_time)?;
        let gateway = self.indexed.config.media.iter().next().map(|(id, _)| id);
        let agent = self
            .daemon
            .ask(move |driver| driver.media.local_address(gateway?));
        if let Some((id, agent)) = gateway.zip(agent.await.map_err(Failure::at_run_time)?) {
            testbed.adopt_media(id, media, agent);
            self.call_agent = Some(agent);
        }
        testbed.tapped = Some(Vec::new());
        let links = testbed.await_links(LINK_PATIENCE).await;
        links.map_err(Failure::at_run_time)?;
        let test_circuits: Vec<_> = testbed.far_ends.circuits().map(|(id, ..)| id).collect();
        testbed
            .come_into_service(&test_circuits, PATIENCE)
            .await
            .map_err(Failure::at_run_time)?;
        writeln!(
            out,
            "lineid runs as a local exchange and an international gateway in country 44, over {transport} on loopback."
        )?;
        writeln!(
            out,
            "Everything around it is simulated, and every number is fictional.\n"
        )?;

        let mut wrong = 0;
        for (number, case) in (1..).zip(CASES) {
            self.tapped
                .extend(testbed.tapped.replace(Vec::new()).into_iter().flatten());
            let finished = call(case, &self.indexed.config, &mut testbed).await?;
            let decided: Vec<Decided> = std::iter::from_fn(|| decisions.try_recv().ok()).collect();
            writeln!(out, "{number}. {}\n", case.title)?;
            let messages = testbed.tapped.as_deref().unwrap_or_default();
            Ladder {
                case,
                config: &self.indexed.config,
                decided: &decided,
            }
            .write(messages, out)?;
            wrong += usize::from(!ladder::write_verdict(case, &finished, messages, out)?);
        }

        self.daemon.stop().await;
        loop {
            tokio::select! {
                () = self.daemon.stopped() => break,
                () = testbed.turn(None) => {}
            }
        }
        self.tapped
            .extend(testbed.tapped.take().into_iter().flatten());
        Ok(wrong)
    }

    /// Each far end gets an address of its own, so that Wireshark's flow graph tells them apart.
    fn write_capture(&self, path: &Path) -> io::Result<()> {
        let mut writer = capture::Writer::new(BufWriter::new(File::create(path)?))?;
        for tapped in &self.tapped {
            let flow = |gateway, far_end| match tapped.way {
                Way::Sent => (gateway, far_end),
                Way::Received => (far_end, gateway),
            };
            let testbed::Path::Link(id, stream) = tapped.path else {
                if let Some(agent) = self.call_agent {
                    writer.write_mgcp(tapped.at, flow(agent, MEDIA_GATEWAY), &tapped.octets)?;
                }
                continue;
            };
            let (Some(link), Some(gateway)) =
                (self.indexed.config.links.get(id), self.addresses.get(id))
            else {
                continue;
            };
            let host = Ipv4Addr::new(127, 0, 1, u8::try_from(id.index() + 1).unwrap_or(u8::MAX));
            let far_end = SocketAddr::from((
                host,
                if link.protocol == Protocol::Iua {
                    9900
                } else {
                    2905
                },
            ));
            let (from, to) = flow(*gateway, far_end);
            let protocol = link.protocol.payload();
            writer.write(&Frame {
                at: tapped.at,
                from,
                to,
                protocol,
                stream,
                octets: &tapped.octets,
            })?;
        }
        writer.flush()
    }
}

async fn call(case: &Case, config: &Config, testbed: &mut Testbed) -> Result<Finished, Failure> {
    let broken = || Failure::Runtime(format!("cannot place the call {:?}", case.title));
    let test_circuit = case
        .test_circuit(config, &testbed.far_ends)
        .ok_or_else(broken)?;
    let script = case.script().ok_or_else(broken)?;
    let now = testbed.now();
    testbed.far_ends.place(test_circuit, script, now);
    let (near, is_routed) = (
        testbed.far_ends.circuit(test_circuit).near,
        matches!(case.route, Route::Between(..)),
    );
    let mut is_answered = false;
    while testbed.now() < now + PATIENCE {
        // Nobody hangs up before they have been heard.
        if is_answered && (!is_routed || testbed.far_ends.media.is_through(near)) {
            is_answered = false;
            let now = testbed.now();
            testbed.far_ends.hang_up(test_circuit, now);
        }
        match testbed.far_ends.next_event() {
            Some(FarEndEvent::Finished(_, finished)) => {
                return match testbed.await_deletions().await {
                    0 => Ok(finished),
                    _ => Err(Failure::Runtime(format!(
                        "the call {:?} left a connection behind",
                        case.title
                    ))),
                };
            }
            Some(FarEndEvent::Answered(_)) => is_answered = true,
            Some(FarEndEvent::Offered(_)) => {}
            None => testbed.turn(None).await,
        }
    }
    Err(broken())
}
