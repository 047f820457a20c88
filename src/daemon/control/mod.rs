//! The Unix socket of `lineid status`, `lineid calls` and `lineid ctl`.

mod commands;
mod dry_run;
mod listing;
pub mod protocol;
pub mod reload;
mod selection;
mod shared_blocking;
mod socket;
mod streaming;
mod summary;

use std::io;
use std::sync::Arc;
use std::time::Duration;

use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{UnixListener, UnixStream};
use tokio::sync::Semaphore;
use tokio::time::timeout;

pub use socket::bind;

use super::connections::Connections;
use super::driver::Driver;
use super::{Daemon, off_thread};
use protocol::{Refusal, Reply, Request};

/// Those that have not sent their request yet.
const MAX_CONNECTIONS: usize = 32;
/// Those that are being answered.
const MAX_CLIENTS: u16 = 32;
const MAX_REQUEST: u64 = 4096;
/// For a client to send its request, and to take the reply.
const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Clone)]
pub struct Clients(Arc<Semaphore>);

impl Default for Clients {
    fn default() -> Self {
        Self(Arc::new(Semaphore::new(MAX_CLIENTS.into())))
    }
}

impl Clients {
    pub async fn gone(&self) {
        let _ = self.0.acquire_many(MAX_CLIENTS.into()).await;
    }
}

pub async fn serve(listener: UnixListener, daemon: Arc<Daemon>, clients: Clients) {
    let mut connections = Connections::new(MAX_CONNECTIONS);
    loop {
        let (mut stream, _) = Connections::accept(|| listener.accept()).await;
        let (daemon, Clients(clients)) = (Arc::clone(&daemon), clients.clone());
        let work = async move {
            let admitted = read_request(&mut stream).await.and_then(|request| {
                let crowded = |_| Refusal::Failed("too many requests at once; try again".into());
                Ok((request, clients.try_acquire_owned().map_err(crowded)?))
            });
            match admitted {
                // A task of its own, which no newcomer can cancel halfway through a command.
                Ok((request, place)) => drop(tokio::spawn(async move {
                    let outcome = carry_out(request, &mut stream, &daemon).await;
                    conclude(stream, outcome).await;
                    drop(place);
                })),
                Err(refusal) => conclude(stream, Err(refusal)).await,
            }
        };
        connections.start(work).await;
    }
}

async fn read_request(stream: &mut UnixStream) -> Result<Request, Refusal> {
    let mut line = Vec::new();
    let mut reader = BufReader::new(stream.take(MAX_REQUEST));
    match timeout(PATIENCE, reader.read_until(b'\n', &mut line)).await {
        Ok(Ok(_)) if line.ends_with(b"\n") => serde_json::from_slice(&line).map_err(|_| {
            Refusal::Invalid(format!(
                "the daemon, version {}, does not know this request; use the same version",
                env!("CARGO_PKG_VERSION")
            ))
        }),
        _ => Err(Refusal::Invalid(format!(
            "a request is one line of at most {MAX_REQUEST} bytes, sent within {PATIENCE:?}"
        ))),
    }
}

async fn carry_out(
    request: Request,
    stream: &mut UnixStream,
    daemon: &Daemon,
) -> Result<Reply, Refusal> {
    let uid = stream.peer_cred().ok().map(|peer| peer.uid());
    let done = match request {
        Request::Status => return Ok(Reply::Status(Box::new(daemon.status().await?))),
        Request::Reload => daemon.reload(uid).await,
        Request::DryRun => daemon.dry_run().await,
        Request::Reopen => daemon.reopen(uid).await,
        Request::Setup => return Ok(Reply::Setup(daemon.setup().await)),
        Request::Calls => daemon.list_calls(stream).await,
        Request::Drain => {
            tracing::info!(uid, "asked to drain and stop");
            daemon.handle.ask(Driver::ask_to_drain).await?;
            daemon.stopping.notify_one();
            Ok(
                "draining; lineid stops when its calls have ended, or when stop.drain has passed"
                    .to_owned()
                    .into(),
            )
        }
        Request::Access {
            name,
            action,
            channels,
        } => daemon.command_access(&name, action, channels, uid).await,
        Request::Circuits { name, action, cics } => {
            daemon.command_circuits(&name, action, cics, uid).await
        }
        Request::Media { name, action } => daemon.command_media(&name, action, uid).await,
        Request::Link { name, blocked } => daemon.command_link(&name, blocked, uid).await,
        Request::Trace {
            noun,
            name,
            duration,
        } => daemon.trace(noun, &name, duration, stream, uid).await,
    };
    done.map(Reply::Done)
}

async fn conclude(mut stream: UnixStream, outcome: Result<Reply, Refusal>) {
    let reply = outcome.unwrap_or_else(Reply::Refused);
    // A client that has gone needs no reply.
    let _ = timeout(PATIENCE, send(&mut stream, reply)).await;
}

async fn send(stream: &mut UnixStream, reply: Reply) -> io::Result<()> {
    let line = off_thread(move || serde_json::to_vec(&reply)).await;
    let mut line = line.map_err(io::Error::other)??;
    line.push(b'\n');
    stream.write_all(&line).await
}
