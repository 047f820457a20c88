//! The running process. One thread owns the engine and the sockets of the links, and does nothing
//! that can block; everything else runs on others, and reaches it through a [`Handle`].

mod connections;
mod control;
pub mod driver;
mod http;
pub mod observe;
mod process;
mod recovery;
mod sampling;
mod state;
mod systemd;

use std::io;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tokio::sync::{Mutex, watch};

pub use control::protocol;
use driver::Handle;
pub use process::run;

use crate::config::{self, Faults, Name};
use crate::switch::IndexedConfig;
use crate::transport::OpenError;
use observe::health::Health;
use state::blocking::Blocking;
use state::file::StateFile;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Config(#[from] Faults),
    #[error("link {:?}: {error}", &**name)]
    Link { name: Name, error: OpenError },
    #[error("media gateway {:?}: cannot bind {address}: {error}; stop the process that uses the port, or give another `bind`", &**name)]
    Media {
        name: Name,
        address: SocketAddr,
        error: io::Error,
    },
    #[error("cannot serve HTTP on {address}: {error}")]
    Http {
        address: SocketAddr,
        error: io::Error,
    },
    #[error("cannot open the control socket {}: {error}", path.display())]
    Control { path: PathBuf, error: io::Error },
    #[error("cannot open the records file {}: {error}", path.display())]
    Records { path: PathBuf, error: io::Error },
    #[error("cannot open the register of malicious calls {}: {error}", path.display())]
    Register { path: PathBuf, error: io::Error },
    #[error("cannot generate the metrics: {0}")]
    Metrics(#[from] prometheus::Error),
    #[error("the system refused a thread, timer or signal handler: {0}")]
    System(#[from] io::Error),
    #[error("the engine does not answer")]
    Stalled,
    #[error("the engine has stopped")]
    Stopped,
}

/// What surrounds the engine in `lineid run`.
struct Daemon {
    handle: Handle,
    config_path: PathBuf,
    fixed: control::reload::Fixed,
    /// Held for the whole of a command or a reload, so that they happen one at a time.
    settings: Mutex<Settings>,
    health: watch::Sender<Health>,
    history: Arc<std::sync::Mutex<observe::status::History>>,
    state_file: Option<Arc<std::sync::Mutex<StateFile>>>,
    records: observe::records::Records,
    register: observe::register::Register,
    recovery: Option<Arc<recovery::Counters>>,
    log: observe::log::Log,
    systemd: systemd::Manager,
    /// A command has begun a stop.
    stopping: tokio::sync::Notify,
}

struct Settings {
    /// What a reload is compared with, key by key.
    keys: Arc<config::Settings>,
    indexed: Arc<IndexedConfig>,
    blocking: Arc<Blocking>,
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

/// So that a file which has just been made or renamed outlasts a loss of power.
fn sync_directory_of(path: &Path) -> io::Result<()> {
    let directory = path.parent().filter(|parent| *parent != Path::new(""));
    std::fs::File::open(directory.unwrap_or(Path::new(".")))?.sync_all()
}

impl Daemon {
    pub fn health(&self) -> Health {
        Health {
            records: self.records.progress(),
            register: self.register.progress(),
            recovery: self.recovery.as_ref().map(|it| it.progress()),
            lost_log_lines: self.log.lost_lines(),
            ..self.health.borrow().clone()
        }
    }
}
