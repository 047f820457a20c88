//! The Unix socket of `lineid status` and `lineid ctl`.

pub mod protocol;
mod socket;

use std::io;
use std::sync::Arc;
use std::time::Duration;

use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{UnixListener, UnixStream};
use tokio::time::timeout;

pub use socket::bind;

use super::connections::Connections;
use super::{Daemon, off_thread};
use protocol::{Refusal, Reply, Request};

const MAX_CONNECTIONS: usize = 32;
const MAX_REQUEST: u64 = 4096;
/// For a client to send its request, and to take each reply.
const PATIENCE: Duration = Duration::from_secs(5);

pub async fn serve(listener: UnixListener, daemon: Arc<Daemon>) {
    let mut connections = Connections::new(MAX_CONNECTIONS);
    loop {
        let (mut stream, _) = Connections::accept(|| listener.accept()).await;
        let daemon = Arc::clone(&daemon);
        connections
            .start(async move {
                let request = read_request(&mut stream).await;
                // From here on nothing may cancel it: a reload or an order must not stop halfway.
                tokio::spawn(answer(stream, request, daemon));
            })
            .await;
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

async fn answer(mut stream: UnixStream, request: Result<Request, Refusal>, daemon: Arc<Daemon>) {
    let place = daemon.requests.try_acquire();
    let outcome = match (request, &place) {
        (Ok(request), Ok(_)) => carry_out(request, &stream, &daemon).await,
        (Ok(_), Err(_)) => Err(Refusal::Failed(
            "too many requests are under way; try again".into(),
        )),
        (Err(refusal), _) => Err(refusal),
    };
    // A client that has gone needs no reply.
    let _ = timeout(
        PATIENCE,
        send(&mut stream, outcome.unwrap_or_else(Reply::Refused)),
    )
    .await;
}

async fn carry_out(
    request: Request,
    stream: &UnixStream,
    daemon: &Daemon,
) -> Result<Reply, Refusal> {
    let uid = stream.peer_cred().ok().map(|peer| peer.uid());
    let done = match request {
        Request::Status => return Ok(Reply::Status(Box::new(daemon.status().await?))),
        Request::Access {
            name,
            action,
            channels,
        } => daemon.order_access(&name, action, channels, uid).await?,
        Request::Link { name, blocked } => daemon.order_link(&name, blocked, uid).await?,
    };
    Ok(Reply::Done(done))
}

async fn send(stream: &mut UnixStream, reply: Reply) -> io::Result<()> {
    let line = off_thread(move || serde_json::to_vec(&reply)).await;
    let mut line = line.map_err(io::Error::other)??;
    line.push(b'\n');
    stream.write_all(&line).await
}
