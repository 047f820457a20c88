//! The running process. One thread owns the engine and the sockets of the links, and does nothing
//! that can block; everything else runs on another, and reaches it through a [`Handle`].

mod gateway;
mod handle;
mod http;
mod links;
mod log;
mod metrics;
mod narrate;
mod stop;

use std::io;
use std::sync::Arc;

use tokio::signal::unix::{SignalKind, signal};

pub use handle::{Handle, Running};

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
    #[error("cannot register a metric: {0}")]
    Metrics(#[from] prometheus::Error),
    #[error("the system refused a thread, timer or signal handler: {0}")]
    System(#[from] io::Error),
    #[error("the engine has stopped")]
    Stopped,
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
        let running = Running::start(Arc::new(Layout::new(config)))?;
        let handle = running.handle();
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
