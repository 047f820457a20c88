//! Takes snapshots of the engine for the status, and for the history that it draws on.

use std::sync::{Arc, PoisonError};
use std::time::Duration;

use super::driver::Driver;
use super::observe::health::Health;
use super::observe::snapshot::DaemonSnapshot;
use super::observe::status::{History, Status};
use super::{Daemon, Error, off_thread};

const INTERVAL: Duration = Duration::from_secs(5);

impl Daemon {
    /// Has another thread work on a new snapshot.
    pub async fn look<R: Send + 'static>(
        &self,
        work: impl FnOnce(&DaemonSnapshot, &Health, &mut History) -> R + Send + 'static,
    ) -> Result<R, Error> {
        let snapshot = self.handle.ask_in_time(Driver::daemon_snapshot).await?;
        let (health, history) = (self.health(), Arc::clone(&self.history));
        off_thread(move || {
            let mut history = history.lock().unwrap_or_else(PoisonError::into_inner);
            work(&snapshot, &health, &mut history)
        })
        .await
    }

    pub async fn status(&self) -> Result<Status, Error> {
        self.look(Status::new).await
    }

    pub async fn keep_history(self: Arc<Self>) {
        loop {
            // An engine that does not answer leaves a gap, which the next sample spans.
            let _ = self
                .look(|snapshot, _, history| history.sample(snapshot))
                .await;
            tokio::time::sleep(INTERVAL).await;
        }
    }
}
