//! A bounded set of client connections, in which the newest always finds a place.

use std::collections::VecDeque;
use std::io;
use std::time::Duration;

use tokio::task::JoinHandle;

/// Out of descriptors, `accept` fails for as long as the client waits; retrying at once would spin.
const PAUSE_AFTER_ERROR: Duration = Duration::from_millis(500);

pub struct Connections {
    tasks: VecDeque<JoinHandle<()>>,
    most: usize,
}

impl Connections {
    pub fn new(most: usize) -> Self {
        Self {
            tasks: VecDeque::new(),
            most,
        }
    }

    pub async fn accept<T, F: Future<Output = io::Result<T>>>(attempt: impl Fn() -> F) -> T {
        loop {
            match attempt().await {
                Ok(accepted) => return accepted,
                Err(error) => tracing::warn!(%error, "cannot accept a client"),
            }
            tokio::time::sleep(PAUSE_AFTER_ERROR).await;
        }
    }

    /// The oldest makes room, so that idle clients cannot keep others out.
    pub async fn start(&mut self, work: impl Future<Output = ()> + Send + 'static) {
        self.tasks.retain(|task| !task.is_finished());
        if self.tasks.len() >= self.most
            && let Some(oldest) = self.tasks.pop_front()
        {
            oldest.abort();
        }
        self.tasks.push_back(tokio::spawn(work));
        // It gets its turn before a burst of others can push it out.
        tokio::task::yield_now().await;
    }
}
