//! The engine's thread, and the one way to it from any other.

use std::sync::Arc;
use std::thread;
use std::time::Duration;

use tokio::sync::{mpsc, oneshot};
use tokio::task::LocalSet;

use super::{Driver, Job, Writers};
use crate::daemon::Error;
use crate::daemon::state::blocking::Blocking;
use crate::switch::IndexedConfig;

const MAX_WAITING_JOBS: usize = 64;
/// An engine that takes longer than this to answer is not carrying calls either.
const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Clone)]
pub struct Handle {
    jobs: mpsc::Sender<Job>,
}

impl Handle {
    pub async fn ask<R: Send + 'static>(
        &self,
        job: impl FnOnce(&mut Driver) -> R + Send + 'static,
    ) -> Result<R, Error> {
        let (reply, answer) = oneshot::channel();
        // Whoever asked may have stopped waiting.
        let job: Job = Box::new(|driver| drop(reply.send(job(driver))));
        self.jobs.send(job).await.map_err(|_| Error::Stopped)?;
        answer.await.map_err(|_| Error::Stopped)
    }

    /// Only for a job that changes nothing, since it may still run after the error.
    pub async fn ask_in_time<R: Send + 'static>(
        &self,
        job: fn(&mut Driver) -> R,
    ) -> Result<R, Error> {
        let answer = tokio::time::timeout(PATIENCE, self.ask(job)).await;
        answer.unwrap_or(Err(Error::Stalled))
    }

    /// Begins an orderly stop, or hurries one that has begun.
    pub async fn stop(&self) {
        // An engine that has stopped already needs no telling.
        let _ = self.ask(Driver::ask_to_stop).await;
    }

    pub async fn stopped(&self) {
        self.jobs.closed().await;
    }
}

pub struct Running {
    handle: Handle,
    thread: thread::JoinHandle<()>,
}

impl Running {
    /// Returns once every link's socket is open.
    pub fn start(indexed: Arc<IndexedConfig>) -> Result<Self, Error> {
        Self::resume(indexed, Arc::default(), Writers::default())
    }

    pub fn resume(
        indexed: Arc<IndexedConfig>,
        blocking: Arc<Blocking>,
        writers: Writers,
    ) -> Result<Self, Error> {
        let (jobs, job_queue) = mpsc::channel(MAX_WAITING_JOBS);
        let handle = Handle { jobs };
        let (report, opened) = std::sync::mpsc::sync_channel(1);
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()?;
        let thread = thread::Builder::new()
            .name("engine".into())
            .spawn(move || {
                LocalSet::new().block_on(&runtime, async {
                    match Driver::open(indexed, &blocking, writers, job_queue) {
                        Ok(driver) => {
                            let _ = report.send(Ok(()));
                            driver.run().await;
                        }
                        Err(error) => drop(report.send(Err(error))),
                    }
                });
            })?;
        opened.recv().map_err(|_| Error::Stopped)??;
        Ok(Self { handle, thread })
    }

    pub fn handle(&self) -> Handle {
        self.handle.clone()
    }

    /// An error if the thread ended in any other way than by a stop.
    pub fn join(self) -> Result<(), Error> {
        self.thread.join().map_err(|_| Error::Stopped)
    }
}
