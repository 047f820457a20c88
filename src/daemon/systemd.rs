//! The messages of sd_notify(3). They are sent without waiting, so that nothing can hold up a stop.

use std::env;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use rustix::time::{ClockId, clock_gettime};

use super::driver::Handle;

/// Does nothing unless a service manager has asked to be notified.
pub struct Manager {
    socket: Option<(UnixDatagram, SocketAddr)>,
    watchdog: Option<Duration>,
    is_stopping: AtomicBool,
}

impl Manager {
    pub fn from_environment() -> Self {
        let socket = env::var_os("NOTIFY_SOCKET").and_then(|path| {
            open(path.as_bytes())
                .inspect_err(|error| tracing::warn!(%error, "cannot use NOTIFY_SOCKET"))
                .ok()
        });
        let number = |name| env::var(name).ok()?.parse::<u64>().ok();
        let is_for_us =
            number("WATCHDOG_PID").is_none_or(|pid| pid == u64::from(std::process::id()));
        let watchdog = number("WATCHDOG_USEC").filter(|micros| *micros > 0 && is_for_us);
        Self {
            watchdog: socket.as_ref().and(watchdog).map(Duration::from_micros),
            socket,
            is_stopping: AtomicBool::new(false),
        }
    }

    pub fn ready(&self) {
        self.announce("READY=1");
    }

    pub fn reloading(&self) {
        let now = clock_gettime(ClockId::Monotonic);
        let micros = now.tv_sec * 1_000_000 + now.tv_nsec / 1000;
        self.announce(&format!("RELOADING=1\nMONOTONIC_USEC={micros}"));
    }

    pub fn stopping(&self) {
        self.announce("STOPPING=1");
        self.is_stopping.store(true, Ordering::Relaxed);
    }

    /// Asks for this much more time before the stop is ended by force.
    pub fn extend_stop(&self, by: Duration) {
        self.send(&format!("EXTEND_TIMEOUT_USEC={}", by.as_micros()));
    }

    /// Never ends. An engine that hangs lets the watchdog starve.
    pub async fn feed_watchdog(&self, handle: &Handle) {
        if let Some(limit) = self.watchdog {
            while handle.ask(|_| ()).await.is_ok() {
                self.send("WATCHDOG=1");
                tokio::time::sleep(limit / 3).await;
            }
        }
        std::future::pending().await
    }

    /// A reload that overlaps a stop must not make the service look ready again.
    fn announce(&self, state: &str) {
        if !self.is_stopping.load(Ordering::Relaxed) {
            self.send(state);
        }
    }

    fn send(&self, message: &str) {
        if let Some((socket, address)) = &self.socket
            && let Err(error) = socket.send_to_addr(message.as_bytes(), address)
        {
            tracing::warn!(%error, "cannot notify the service manager");
        }
    }
}

fn open(path: &[u8]) -> std::io::Result<(UnixDatagram, SocketAddr)> {
    let address = match path.strip_prefix(b"@") {
        Some(name) => SocketAddr::from_abstract_name(name)?,
        None => SocketAddr::from_pathname(std::ffi::OsStr::from_bytes(path))?,
    };
    let socket = UnixDatagram::unbound()?;
    socket.set_nonblocking(true)?;
    Ok((socket, address))
}

#[cfg(test)]
mod tests {
    use std::sync::{Arc, mpsc};

    use super::*;
    use crate::config;
    use crate::daemon::driver::Running;
    use crate::switch::IndexedConfig;

    #[tokio::test]
    async fn the_watchdog_starves_while_the_engine_hangs() {
        let address = format!("@lineid-test-{}", std::process::id());
        let (socket, address) = open(address.as_bytes()).unwrap();
        let listener = UnixDatagram::bind_addr(&address).unwrap();
        listener.set_nonblocking(true).unwrap();
        let listener = tokio::net::UnixDatagram::from_std(listener).unwrap();
        let manager = Manager {
            socket: Some((socket, address)),
            watchdog: Some(Duration::from_millis(3)),
            is_stopping: AtomicBool::new(false),
        };
        let loaded = config::from_text("network.country_code = 44", None).unwrap();
        let running = Running::start(Arc::new(IndexedConfig::new(loaded.config))).unwrap();
        let handle = running.handle();

        let (release, released) = mpsc::channel::<()>();
        let (hang, mut message) = (handle.ask(move |_| released.recv()), [0; 16]);
        tokio::select! {
            biased;
            _ = hang => panic!("the engine did not hang"),
            () = manager.feed_watchdog(&handle) => panic!("the feeding ended"),
            _ = listener.recv(&mut message) => panic!("the watchdog was fed"),
            () = tokio::time::sleep(Duration::from_millis(50)) => drop(release),
        }
        tokio::select! {
            () = manager.feed_watchdog(&handle) => {}
            _ = listener.recv(&mut message) => {}
        }
        assert!(message.starts_with(b"WATCHDOG=1"));
        handle.stop().await;
        running.join().unwrap();
    }
}
