//! What `lineid calls` asks for: where the daemon's files are, and the calls that are up.

use std::path::{self, Path};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use tokio::net::UnixStream;
use tokio::time::timeout;

use super::protocol::{CallUp, Done, Home, Refusal, Reply, Setup};
use super::{PATIENCE, send};
use crate::daemon::driver::Driver;
use crate::daemon::observe::records::{self, Record, Subject};
use crate::daemon::{Daemon, Error, off_thread};
use crate::switch::Page;

struct Copied {
    record: Record,
    age: Duration,
    has_decisions: bool,
}

impl Daemon {
    pub async fn setup(&self) -> Setup {
        let config = &self.settings.lock().await.indexed.config;
        Setup {
            config: absolute(&self.config_path),
            records: config.records.as_ref().map(|it| absolute(&it.file)),
            home: Home::of(config),
        }
    }

    /// The next page is copied only when the client has taken the last, so few are ever in memory.
    pub async fn list_calls(&self, client: &mut UnixStream) -> Result<Done, Refusal> {
        let mut page = Page::default();
        loop {
            let asked = self.handle.ask(move |driver| driver.copy_calls(page));
            let answer = timeout(PATIENCE, asked).await;
            let Some(copied) = answer.unwrap_or(Err(Error::Stalled))? else {
                return Ok("those are all the calls".to_owned().into());
            };
            let calls = off_thread(move || copied.iter().filter_map(Copied::worded).collect());
            let sent = timeout(PATIENCE, send(client, Reply::Calls(calls.await?))).await;
            if !matches!(sent, Ok(Ok(()))) {
                return Err(Refusal::Failed("the calls were not read in time".into()));
            }
            page = page.next();
        }
    }
}

impl Driver {
    fn copy_calls(&self, page: Page) -> Option<Vec<Copied>> {
        let (calls, at) = (self.engine.calls_on(page, self.now())?, SystemTime::now());
        let copies = calls.map(|call| {
            let known = self.recorder().and_then(|it| it.known_of(call.id));
            let has_decisions = known.is_some();
            let (history, decisions) = known.unwrap_or_default();
            let record = Record {
                at,
                indexed: Arc::clone(self.engine.indexed()),
                subject: Subject::Call(call.port, history, call.so_far),
                decisions,
            };
            Copied {
                record,
                age: call.age,
                has_decisions,
            }
        });
        Some(copies.collect())
    }
}

impl Copied {
    fn worded(&self) -> Option<CallUp> {
        Some(CallUp {
            record: records::masked(&self.record)?,
            age: self.age,
            has_decisions: self.has_decisions,
        })
    }
}

/// For a client, whose working directory is another.
pub fn absolute(path: &Path) -> String {
    let absolute = path::absolute(path);
    absolute.as_deref().unwrap_or(path).display().to_string()
}
