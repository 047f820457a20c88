//! A line of JSON for each call of an access, and for each identity decision of a relay.
//!
//! The engine's thread puts the facts together, and a thread of their own words and writes them.

mod format;
mod recorder;
mod sink;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;
use std::{io, thread};

use tokio::sync::{mpsc, oneshot};
use tokio::time::timeout;

pub(super) use format::{Number, time};
pub use format::{kept_decisions, masked};
pub use recorder::{History, Record, Recorder, Subject};

use crate::config::Config;
use crate::daemon::{Error, off_thread};
use sink::Sink;

/// Beyond these, records are lost, and counted.
const MAX_WAITING: usize = 32 * 1024;
const MAX_IN_A_WRITE: usize = 256;
/// For the disk to open a file, or to make room in the queue.
const PATIENCE: Duration = Duration::from_secs(5);

enum Job {
    Write(Box<Record>),
    Switch(Option<Sink>),
    Flush(oneshot::Sender<()>),
}

#[derive(Default)]
struct Counters {
    written: AtomicU64,
    lost: AtomicU64,
    is_failing: AtomicBool,
}

#[derive(Clone, Copy, Default)]
pub struct Progress {
    pub written: u64,
    pub lost: u64,
    pub is_failing: bool,
}

#[derive(Clone)]
pub struct Records {
    queue: mpsc::Sender<Job>,
    counters: Arc<Counters>,
}

impl Records {
    pub fn start() -> io::Result<Self> {
        let (queue, jobs) = mpsc::channel(MAX_WAITING);
        let counters = Arc::<Counters>::default();
        let shared = Arc::clone(&counters);
        let builder = thread::Builder::new().name("records".into());
        builder.spawn(move || work(jobs, &shared))?;
        Ok(Self { queue, counters })
    }

    pub async fn open(config: &Config) -> Result<Option<Sink>, Error> {
        let Some(settings) = config.records.clone() else {
            return Ok(None);
        };
        let path = settings.file.clone();
        let opened = timeout(PATIENCE, off_thread(move || Sink::open(&settings))).await;
        let opened = opened.unwrap_or(Ok(Err(io::ErrorKind::TimedOut.into())))?;
        opened
            .map(Some)
            .map_err(|error| Error::Records { path, error })
    }

    /// What is waiting still goes to the file that it was meant for.
    pub async fn switch_to(&self, sink: Option<Sink>) -> Option<Recorder> {
        let recorder = sink.is_some().then(|| Recorder::new(self.clone()));
        if self
            .queue
            .send_timeout(Job::Switch(sink), PATIENCE)
            .await
            .is_err()
        {
            tracing::error!(
                "the new records file is not in use, because writing to the old file is blocked; reload again"
            );
        }
        recorder
    }

    pub async fn reopen(&self, config: &Config) -> Result<(), Error> {
        self.switch_to(Self::open(config).await?).await;
        Ok(())
    }

    pub async fn flush(&self) {
        let (job, done) = oneshot::channel();
        // If the thread has gone, there is nothing to wait for.
        let _ = self.queue.send(Job::Flush(job)).await;
        let _ = done.await;
    }

    pub fn progress(&self) -> Progress {
        Progress {
            written: self.counters.written.load(Ordering::Relaxed),
            lost: self.counters.lost.load(Ordering::Relaxed),
            is_failing: self.counters.is_failing.load(Ordering::Relaxed),
        }
    }

    fn submit(&self, record: Record) {
        match self.queue.try_reserve() {
            Ok(room) => room.send(Job::Write(Box::new(record))),
            Err(_) => {
                _ = self
                    .counters
                    .lost
                    .fetch_add(record.lines(), Ordering::Relaxed)
            }
        }
    }
}

fn work(mut queue: mpsc::Receiver<Job>, counters: &Counters) {
    let (mut sink, mut jobs) = (None::<Sink>, Vec::new());
    let flush = |sink: &mut Option<Sink>| sink.iter_mut().for_each(|sink| sink.flush(counters));
    while queue.blocking_recv_many(&mut jobs, MAX_IN_A_WRITE) > 0 {
        for job in jobs.drain(..) {
            match job {
                Job::Write(record) => sink.iter_mut().for_each(|sink| sink.add(&record)),
                Job::Switch(next) => {
                    flush(&mut sink);
                    counters.is_failing.store(false, Ordering::Relaxed);
                    sink = next;
                }
                Job::Flush(done) => {
                    flush(&mut sink);
                    let _ = done.send(());
                }
            }
        }
        flush(&mut sink);
    }
}
