//! The register of malicious calls: a line of JSON for each, with its numbers unmasked.
//!
//! A thread of its own syncs each line to the disk, and keeps it until that has worked.

use std::fs::{File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread;
use std::time::{Duration, SystemTime};

use serde::Serialize;

use super::records::{Number, time};
use crate::config::Config;
use crate::daemon::{Error, off_thread, sync_directory_of};
use crate::switch::MaliciousCall;
use crate::switch::timer::Time;

const VERSION: u32 = 1;
/// Far more than users ask for while a disk is being repaired.
const MAX_WAITING: u64 = 65_536;
const RETRY: Duration = Duration::from_secs(1);

#[derive(Serialize)]
struct Line<'a> {
    version: u32,
    requested: String,
    offered: String,
    access: &'a str,
    channel: u8,
    called: Number,
    calling: Option<Number>,
    additional_calling: Option<Number>,
    calling_subaddress: Option<String>,
    redirecting: Option<Number>,
    original_called: Option<Number>,
}

#[derive(Default)]
struct Counters {
    asked: AtomicU64,
    written: AtomicU64,
    lost: AtomicU64,
    is_failing: AtomicBool,
}

#[derive(Clone)]
pub struct Register {
    /// The counters bound it, since a bounded channel would take all its memory at the start.
    queue: mpsc::Sender<Vec<u8>>,
    counters: Arc<Counters>,
    /// The last that a configuration has named. The engine's thread never locks it.
    path: Arc<Mutex<PathBuf>>,
}

impl Register {
    pub fn start(config: &Config) -> io::Result<Self> {
        let (queue, lines) = mpsc::channel::<Vec<u8>>();
        let path = Arc::new(Mutex::new(config.mcid.clone().unwrap_or_default()));
        let counters = Arc::<Counters>::default();
        let shared = (Arc::clone(&path), Arc::clone(&counters));
        let work = move || {
            lines
                .iter()
                .for_each(|line| insist(&shared.0, &line, &shared.1))
        };
        thread::Builder::new().name("register".into()).spawn(work)?;
        Ok(Self {
            queue,
            counters,
            path,
        })
    }

    /// Lines that are waiting go to the new file too, since the old one may never work again.
    pub fn switch_to(&self, config: &Config) {
        if let Some(path) = &config.mcid {
            (self.path.lock().unwrap_or_else(PoisonError::into_inner)).clone_from(path);
        }
    }

    /// So that a wrong path shows at the start or at a reload, and not at the first request.
    pub async fn check(config: &Config) -> Result<(), Error> {
        let Some(path) = config.mcid.clone() else {
            return Ok(());
        };
        off_thread(move || {
            open(&path)
                .map(drop)
                .map_err(|error| Error::Register { path, error })
        })
        .await?
    }

    pub fn add(&self, call: &MaliciousCall, now: Time, config: &Config) {
        let (requested, unmasked) = (SystemTime::now(), |it: &_| Number::new(it, false));
        let (caller, redirection) = (&call.caller, call.redirection.as_ref());
        let line = Line {
            version: VERSION,
            requested: time(requested),
            offered: time(requested - now.since(call.offered)),
            access: config.accesses.name(call.access),
            channel: call.channel.0,
            called: unmasked(&call.called),
            calling: caller.network.as_ref().map(unmasked),
            additional_calling: caller.additional.as_ref().map(unmasked),
            calling_subaddress: caller
                .subaddress
                .as_ref()
                .map(|it| hex::encode(it.contents())),
            redirecting: redirection
                .and_then(|it| it.redirecting.as_ref())
                .map(unmasked),
            original_called: redirection
                .and_then(|it| it.original.as_ref())
                .map(unmasked),
        };
        let mut text = serde_json::to_vec(&line).unwrap_or_default();
        text.push(b'\n');
        let done = self.progress();
        let earlier = self.counters.asked.fetch_add(1, Ordering::Relaxed);
        if earlier >= done.written + done.lost + MAX_WAITING || self.queue.send(text).is_err() {
            self.counters.lost.fetch_add(1, Ordering::Relaxed);
        }
    }

    pub fn progress(&self) -> super::records::Progress {
        super::records::Progress {
            written: self.counters.written.load(Ordering::Relaxed),
            lost: self.counters.lost.load(Ordering::Relaxed),
            is_failing: self.counters.is_failing.load(Ordering::Relaxed),
        }
    }

    /// Ends when no line is waiting.
    pub async fn flush(&self) {
        let done =
            || [&self.counters.written, &self.counters.lost].map(|it| it.load(Ordering::Relaxed));
        while done().iter().sum::<u64>() < self.counters.asked.load(Ordering::Relaxed) {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    }
}

fn insist(path: &Mutex<PathBuf>, line: &[u8], counters: &Counters) {
    let latest = || path.lock().unwrap_or_else(PoisonError::into_inner).clone();
    while let Err(error) = append(&latest(), line) {
        if !counters.is_failing.swap(true, Ordering::Relaxed) {
            tracing::error!(%error, "cannot write the register of malicious calls, and will keep trying");
        }
        thread::sleep(RETRY);
    }
    counters.is_failing.store(false, Ordering::Relaxed);
    counters.written.fetch_add(1, Ordering::Relaxed);
}

/// The file is opened for each line, so it can be moved away at any time.
fn append(path: &Path, line: &[u8]) -> io::Result<()> {
    let mut file = open(path)?;
    let length = file.metadata()?.len();
    let outcome = file.write_all(line).and_then(|()| file.sync_all());
    // A part of the line would spoil the next attempt.
    (outcome.and_then(|()| sync_directory_of(path))).inspect_err(|_| _ = file.set_len(length))
}

/// An operator may give a group access to it, but nobody else has any.
fn open(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    options
        .append(true)
        .create(true)
        .mode(0o600)
        .custom_flags(libc::O_NONBLOCK);
    let file = options.open(path)?;
    let metadata = file.metadata()?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    } else if metadata.mode() & 0o007 != 0 {
        file.set_permissions(Permissions::from_mode(0o600))?;
    }
    Ok(file)
}
