//! The metrics, the probes and the status page. Nothing here changes anything.

use std::convert::Infallible;
use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use http_body_util::Full;
use hyper::header::{self, HeaderValue};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Mutex;

use super::connections::Connections;
use super::driver::Driver;
use super::observe::health::Health;
use super::observe::metrics;
use super::observe::snapshot::DaemonSnapshot;
use super::observe::status::{History, Status};
use super::{Daemon, Error};

const MAX_CONNECTIONS: usize = 64;
const MAX_HEADER: usize = 16 * 1024;
const HEADER_TIME: Duration = Duration::from_secs(5);
/// A connection carries one request.
const CONNECTION_TIME: Duration = Duration::from_secs(30);

const TEXT: &str = "text/plain; charset=utf-8";
const JSON: &str = "application/json";
const PAGE_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
    connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'";

type Response = hyper::Response<Full<Bytes>>;

struct Server {
    daemon: Arc<Daemon>,
    /// One long answer is made at a time, so that a crowd of clients takes one core at most.
    turn: Arc<Mutex<()>>,
}

pub async fn bind(address: Option<SocketAddr>) -> Result<Option<TcpListener>, Error> {
    let Some(address) = address else {
        return Ok(None);
    };
    let listener = TcpListener::bind(address)
        .await
        .map_err(|error| Error::Http { address, error })?;
    tracing::info!(listening = %listener.local_addr()?, "serving HTTP");
    Ok(Some(listener))
}

pub async fn serve(listener: TcpListener, daemon: Arc<Daemon>) {
    let turn = Arc::default();
    let server = Arc::new(Server { daemon, turn });
    let mut connections = Connections::new(MAX_CONNECTIONS);
    loop {
        let (stream, _) = Connections::accept(|| listener.accept()).await;
        connections
            .start(Arc::clone(&server).converse(stream))
            .await;
    }
}

impl Server {
    async fn converse(self: Arc<Self>, stream: TcpStream) {
        let server = &self;
        let service = service_fn(|request| async move {
            let answer = server.answer(request.method(), request.uri().path()).await;
            Ok::<_, Infallible>(answer.unwrap_or_else(|error| unavailable(&error.to_string())))
        });
        let connection = http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(HEADER_TIME)
            .max_buf_size(MAX_HEADER)
            .keep_alive(false)
            .half_close(true)
            .serve_connection(TokioIo::new(stream), service);
        // What goes wrong on a connection is the client's affair, and must not fill the log.
        let _ = tokio::time::timeout(CONNECTION_TIME, connection).await;
    }

    async fn answer(&self, method: &Method, path: &str) -> Result<Response, Error> {
        if method != Method::GET && method != Method::HEAD {
            let mut refusal = respond(StatusCode::METHOD_NOT_ALLOWED, TEXT, "read-only\n");
            let allowed = HeaderValue::from_static("GET, HEAD");
            refusal.headers_mut().insert(header::ALLOW, allowed);
            return Ok(refusal);
        }
        let handle = &self.daemon.handle;
        let (kind, body): (_, Bytes) = match path {
            "/" => ("text/html; charset=utf-8", include_str!("page.html").into()),
            "/page.css" => ("text/css", include_str!("page.css").into()),
            "/page.js" => ("text/javascript", include_str!("page.js").into()),
            "/graph.js" => ("text/javascript", include_str!("graph.js").into()),
            "/circuits.js" => ("text/javascript", include_str!("circuits.js").into()),
            "/elements.js" => ("text/javascript", include_str!("elements.js").into()),
            "/status.json" => (JSON, self.put_into_words(status).await??.into()),
            "/history.json" => (JSON, self.put_into_words(history).await??.into()),
            "/metrics" => (
                prometheus::TEXT_FORMAT,
                self.put_into_words(|snapshot, health, _| metrics::render(snapshot, health))
                    .await??
                    .into(),
            ),
            "/healthz" => (TEXT, handle.ask_in_time(|_| "ok\n").await?.into()),
            "/readyz" => match handle.ask_in_time(Driver::snapshot).await? {
                state if state.is_stopping => return Ok(unavailable("stopping")),
                state if state.can_serve() => (TEXT, "ready\n".into()),
                _ => {
                    return Ok(unavailable(
                        "no relay or access has the links that it needs",
                    ));
                }
            },
            _ => return Ok(respond(StatusCode::NOT_FOUND, TEXT, "not found\n")),
        };
        Ok(respond(StatusCode::OK, kind, body))
    }

    async fn put_into_words<R: Send + 'static>(
        &self,
        words: fn(&DaemonSnapshot, &Health, &mut History) -> R,
    ) -> Result<R, Error> {
        let turn = Arc::clone(&self.turn).lock_owned().await;
        // The turn goes with the work, which outlasts a connection that is closed.
        self.daemon
            .look(move |snapshot, health, history| (words(snapshot, health, history), turn).0)
            .await
    }
}

fn status(
    snapshot: &DaemonSnapshot,
    health: &Health,
    history: &mut History,
) -> io::Result<Vec<u8>> {
    Ok(serde_json::to_vec(&Status::new(snapshot, health, history))?)
}

fn history(snapshot: &DaemonSnapshot, _: &Health, history: &mut History) -> io::Result<Vec<u8>> {
    Ok(serde_json::to_vec(&history.points(snapshot))?)
}

fn unavailable(reason: &str) -> Response {
    respond(StatusCode::SERVICE_UNAVAILABLE, TEXT, format!("{reason}\n"))
}

fn respond(status: StatusCode, kind: &'static str, body: impl Into<Bytes>) -> Response {
    let mut response = Response::new(Full::new(body.into()));
    *response.status_mut() = status;
    let headers = [
        (header::CONTENT_TYPE, kind),
        (header::CACHE_CONTROL, "no-store"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CONTENT_SECURITY_POLICY, PAGE_POLICY),
    ];
    let headers = headers.map(|(name, value)| (name, HeaderValue::from_static(value)));
    response.headers_mut().extend(headers);
    response
}
