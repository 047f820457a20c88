//! The running process. One thread owns the engine and the sockets of the links, and does nothing
//! that can block; everything else runs on another, and reaches it through a [`Handle`].

mod blocking;
mod connections;
mod control;
mod gateway;
mod handle;
mod http;
mod links;
mod log;
mod metrics;
mod narrate;
mod orders;
pub mod status;
mod stop;
mod survey;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tokio::signal::unix::{SignalKind, signal};

use tokio::sync::{Mutex, Semaphore, watch};

pub use control::protocol;
pub use gateway::Gateway;
pub use handle::{Handle, Running};

use blocking::{Blocking, StateFile};
use status::Status;

use crate::config::{Config, Name};
use crate::engine::Layout;
use crate::transport::OpenError;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("link {:?}: {error}", &**name)]
    Link { name: Name, error: OpenError },
    #[error("cannot serve HTTP on {address}: {error}")]
    Http {
        address: std::net::SocketAddr,
        error: io::Error,
    },
    #[error("cannot open the control socket {}: {error}", path.display())]
    Control { path: PathBuf, error: io::Error },
    #[error("cannot register a metric: {0}")]
    Metrics(#[from] prometheus::Error),
    #[error("the system refused a thread, timer or signal handler: {0}")]
    System(#[from] io::Error),
    #[error("the engine has stopped")]
    Stopped,
}

const MAX_REQUESTS: usize = 32;

struct Daemon {
    handle: Handle,
    /// Held for the whole of an order or a reload, so that they happen one at a time.
    settings: Mutex<Settings>,
    condition: watch::Sender<Condition>,
    requests: Semaphore,
}

struct Settings {
    layout: Arc<Layout>,
    blocking: Blocking,
    state_file: Option<Arc<std::sync::Mutex<StateFile>>>,
}

#[derive(Clone, Default)]
struct Condition {
    state_file: Option<String>,
}

impl Condition {
    fn warnings(&self) -> Vec<String> {
        self.state_file.iter().cloned().collect()
    }
}

impl Daemon {
    async fn status(&self) -> Result<Status, Error> {
        let survey = self.handle.ask(Gateway::survey).await?;
        let condition = self.condition.borrow().clone();
        off_thread(move || Status::new(&survey, &condition)).await
    }
}

/// For work that is long, or waits for a disk.
async fn off_thread<R: Send + 'static>(
    work: impl FnOnce() -> R + Send + 'static,
) -> Result<R, Error> {
    let outcome = tokio::task::spawn_blocking(work).await;
    outcome.map_err(|error| Error::System(error.into()))
}

/// The same path with one more extension.
fn beside(path: &Path, extension: &str) -> PathBuf {
    let mut path = path.as_os_str().to_owned();
    path.push(format!(".{extension}"));
    path.into()
}

/// Runs until SIGTERM or SIGINT. A second one cuts short the wait for calls to end.
pub fn run(config: Config, warnings: &[crate::config::Fault]) -> Result<(), Error> {
    let _flush_on_exit = log::start(config.log);
    for warning in warnings {
        tracing::warn!("{warning}");
    }
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    runtime.block_on(async {
        let mut terminate = signal(SignalKind::terminate())?;
        let mut interrupt = signal(SignalKind::interrupt())?;
        let listener = http::bind(config.http).await?;
        let (mut control, mut _claim, mut state_file) = (None, None, None);
        let (mut blocking, mut condition) = (Blocking::default(), Condition::default());
        if let Some(settings) = &config.control {
            let bound = control::bind(&settings.socket).map_err(|error| Error::Control {
                path: settings.socket.clone(),
                error,
            })?;
            (control, _claim) = (Some(bound.0), Some(bound.1));
            let (file, read) = StateFile::open(&settings.state_file);
            state_file = Some(Arc::new(file.into()));
            match read {
                Ok(read) => blocking = read,
                Err(error) => {
                    tracing::error!("{error}");
                    condition.state_file = Some(error.to_string());
                }
            }
        }
        let layout = Arc::new(Layout::new(config));
        let running = Running::resume(Arc::clone(&layout), blocking.clone())?;
        let handle = running.handle();
        let daemon = Arc::new(Daemon {
            handle: handle.clone(),
            settings: Mutex::new(Settings {
                layout,
                blocking,
                state_file,
            }),
            condition: watch::Sender::new(condition),
            requests: Semaphore::new(MAX_REQUESTS),
        });
        if let Some(listener) = control {
            tokio::spawn(control::serve(listener, daemon));
        }
        if let Some(listener) = listener {
            tokio::spawn(http::serve(listener, handle.clone()));
        }
        tracing::info!(version = env!("CARGO_PKG_VERSION"), "started");
        loop {
            tokio::select! {
                _ = terminate.recv() => handle.stop().await,
                _ = interrupt.recv() => handle.stop().await,
                () = handle.stopped() => break,
            }
        }
        running.join()?;
        tracing::info!("stopped");
        Ok(())
    })
}
