//! The thread that makes the store agree with the engine, whatever the store has missed.

use std::io;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};
use tokio::sync::watch;

use super::batch::{Batch, Change};
use super::format::{self, Unusable};
use super::load::{self, News};
use super::progress::Counters;
use super::store::{Key, PortName, Store, Value};
use crate::config::{Port, SpanId};
use crate::switch::{Bearer, IndexedConfig, RecoveryNotice};

/// How often the store is asked for the operator's blocking, and tried again after a failure.
const CHECK_INTERVAL: Duration = Duration::from_millis(500);
/// From the answer of a call.
const IN_TIME: Duration = Duration::from_millis(100);
const MAX_IN_A_WRITE: usize = 1000;
/// The engine takes this many between two batches of messages.
const MAX_RESTORED_AT_ONCE: usize = 1000;

pub struct Writer {
    store: Box<dyn Store>,
    counters: Arc<Counters>,
    news: tokio::sync::mpsc::Sender<News>,
    /// The calls that the engine has.
    calls: FxHashMap<(Port, Bearer), (Key, Value)>,
    unwritten: FxHashMap<Key, Option<Value>>,
    unusable: Vec<(Unusable, Key, Value)>,
    /// The ports whose traffic is ours, and those among them whose calls could not be read.
    ports: FxHashSet<PortName>,
    unread: FxHashSet<PortName>,
    shared_blocking: watch::Sender<Vec<u8>>,
    blocking: Vec<u8>,
    is_blocking_new: bool,
}

impl Writer {
    pub fn new(
        store: Box<dyn Store>,
        counters: Arc<Counters>,
        news: tokio::sync::mpsc::Sender<News>,
        shared_blocking: watch::Sender<Vec<u8>>,
    ) -> Self {
        let (calls, unwritten, unusable, ports, unread) = Default::default();
        let blocking = shared_blocking.borrow().clone();
        Self {
            store,
            counters,
            news,
            calls,
            unwritten,
            unusable,
            ports,
            unread,
            shared_blocking,
            blocking,
            is_blocking_new: false,
        }
    }

    /// Until the keeper is dropped.
    pub fn run(mut self, batches: &mpsc::Receiver<Batch>) {
        let mut next_check = Instant::now();
        loop {
            self.counters.step();
            match batches.recv_timeout(next_check.saturating_duration_since(Instant::now())) {
                Ok(batch) => {
                    self.take(batch);
                    self.counters.batches.add(1);
                }
                Err(mpsc::RecvTimeoutError::Disconnected) => return,
                Err(mpsc::RecvTimeoutError::Timeout) => {}
            }
            if Instant::now() >= next_check {
                self.attempt(Self::check);
                next_check = Instant::now() + CHECK_INTERVAL;
            }
        }
    }

    fn has_error(&self) -> bool {
        self.counters.has_error.load(Relaxed)
    }

    fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> io::Result<T>) -> Option<T> {
        self.counters.step();
        let outcome = work(self).inspect_err(|error| {
            if !self.counters.has_error.swap(true, Relaxed) {
                self.counters.failures.add(1);
                tracing::error!(alarm = "store_failed", %error, "cannot use the store; calls continue, but a restart would lose the calls that are not stored");
            }
        });
        outcome.ok()
    }

    fn take(&mut self, batch: Batch) {
        let count = batch.changes.len();
        for (place, change) in batch.changes {
            self.apply(place, change, &batch.indexed);
        }
        // After a failure the next check catches up, and until then only `calls` counts.
        match self.has_error() || self.attempt(Self::write).is_none() {
            true => self.counters.failed.add(count),
            false if batch.began.elapsed() > IN_TIME => self.counters.late.add(count),
            false => self.counters.written.add(count),
        }
        self.unwritten.clear();
        if let Some(blocking) = batch.blocking {
            (self.blocking, self.is_blocking_new) = (blocking, true);
            self.attempt(Self::check);
        }
        for run in batch.spans.chunk_by(|one, other| one.1 == other.1) {
            let spans = Vec::from_iter(run.iter().map(|it| it.0));
            let ports = Vec::from_iter(
                spans
                    .iter()
                    .map(|it| PortName::new(it.port(), &batch.indexed.config)),
            );
            match run[0].1 {
                RecoveryNotice::Awaits => self.load(spans, ports, &batch.indexed),
                RecoveryNotice::Regained => self.verify(spans, &ports),
                RecoveryNotice::Left => self.leave(&ports),
                RecoveryNotice::Resumed => {}
            }
        }
    }

    fn leave(&mut self, ports: &[PortName]) {
        for port in ports {
            self.ports.remove(port);
            self.unread.remove(port);
        }
        if self.ports.is_empty() {
            self.store.release();
        }
    }

    fn apply(&mut self, place: (Port, Bearer), change: Change, indexed: &IndexedConfig) {
        let old = self.calls.remove(&place);
        let (kept, is_ours) = match (change, old) {
            (Change::Keep(kept), _) => (kept, true),
            (Change::Leave(Some(kept)), _) => (kept, false),
            (Change::Remove, Some((key, _))) => return drop(self.unwritten.insert(key, None)),
            (Change::SetAside(refused), Some(newer)) if refused != newer.1 => {
                return drop(self.calls.insert(place, newer));
            }
            (Change::SetAside(_), Some((key, value))) => {
                return self.unusable.push((Unusable::Refused, key, value));
            }
            _ => return,
        };
        if let Some(value) = format::write(&kept, indexed) {
            let key = format::key(&kept.call, &indexed.config);
            self.unwritten
                .insert(key.clone(), Some(Value::clone(&value)));
            if is_ours {
                // A reload may have brought the port, with no calls to be read.
                self.ports.insert(key.port());
                self.calls.insert(place, (key, value));
            }
        }
    }

    fn write(&mut self) -> io::Result<()> {
        self.set_aside()?;
        let changes = Vec::from_iter(self.unwritten.drain());
        for some in changes.chunks(MAX_IN_A_WRITE) {
            self.counters
                .fenced
                .add(self.store.write(some, &self.counters)?);
            self.counters.step();
        }
        self.counters.kept.set(self.calls.len());
        Ok(())
    }

    /// Comes before any write that could replace them.
    fn set_aside(&mut self) -> io::Result<()> {
        if self.unusable.is_empty() {
            return Ok(());
        }
        self.unusable.sort_by_key(|it| it.0);
        let entries = Vec::from_iter(
            self.unusable
                .iter()
                .map(|(_, key, value)| (key.clone(), Value::clone(value))),
        );
        let aside = self.store.set_aside(&entries)?;
        for alike in std::mem::take(&mut self.unusable).chunk_by(|one, other| one.0 == other.0) {
            let (calls, reason) = (alike.len(), alike[0].0);
            tracing::error!(calls, %reason, aside, "stored calls cannot be used, and their circuits are reset");
        }
        self.counters.set_aside.add(entries.len());
        let ours = FxHashSet::from_iter(self.calls.values().map(|it| &it.0));
        for (key, _) in entries.into_iter().filter(|it| !ours.contains(&it.0)) {
            self.unwritten.entry(key).or_default();
        }
        Ok(())
    }

    fn check(&mut self) -> io::Result<()> {
        if self.has_error() {
            self.store.repair(&self.counters)?;
        }
        let stored = self
            .store
            .share_blocking(&self.blocking, self.is_blocking_new)?;
        self.is_blocking_new = false;
        if let Some(stored) = stored.filter(|it| *it != self.blocking) {
            self.blocking.clone_from(&stored);
            self.shared_blocking.send_replace(stored);
        }
        if self.has_error() {
            self.catch_up()?;
            self.counters.has_error.store(false, Relaxed);
            tracing::info!("the store works again, and holds every answered call");
        }
        Ok(())
    }

    /// The store may have missed changes, or have come back with older contents or with none.
    fn catch_up(&mut self) -> io::Result<()> {
        if self.ports.is_empty() {
            return Ok(());
        }
        let stored = FxHashMap::from_iter(self.store.read(&self.counters)?);
        let ours = FxHashMap::from_iter(self.calls.values().map(|(key, value)| (key, value)));
        for (key, value) in &stored {
            match key.port() {
                port if self.unread.contains(&port) => {
                    self.unusable
                        .push((Unusable::Refused, key.clone(), Value::clone(value)))
                }
                port if self.ports.contains(&port) && !ours.contains_key(key) => {
                    drop(self.unwritten.insert(key.clone(), None))
                }
                _ => {}
            }
        }
        self.unread.clear();
        let missing = ours
            .into_iter()
            .filter(|(key, value)| stored.get(*key) != Some(value));
        self.unwritten
            .extend(missing.map(|(key, value)| (key.clone(), Some(Value::clone(value)))));
        self.write()
    }

    /// The spans go on whatever comes of it.
    fn load(&mut self, spans: Vec<SpanId>, ports: Vec<PortName>, indexed: &IndexedConfig) {
        self.ports.extend(ports.iter().cloned());
        let calls = self.attempt(|this| this.read_calls(&spans, &ports, indexed));
        if calls.is_none() {
            self.unread.extend(ports);
        }
        let mut calls = calls.unwrap_or_default().into_iter().peekable();
        while calls.peek().is_some() {
            self.tell(News::Calls(
                calls.by_ref().take(MAX_RESTORED_AT_ONCE).collect(),
            ));
        }
        self.tell(News::Complete(spans));
        if !self.has_error() {
            self.attempt(Self::write);
        }
    }

    fn read_calls(
        &mut self,
        spans: &[SpanId],
        ports: &[PortName],
        indexed: &IndexedConfig,
    ) -> io::Result<Vec<(Value, format::Restored)>> {
        // The claim comes first, so that the last instance cannot change what we have read.
        let claimed = self.store.claim(ports);
        let mut entries = self.store.read(&self.counters)?;
        claimed.or_else(|_| self.store.claim(ports))?;
        let ours = FxHashSet::from_iter(self.calls.values().map(|it| &it.0));
        entries.retain(|(key, _)| !ours.contains(key));
        let selection = load::select(entries, spans, indexed, &self.counters);
        let further = FxHashSet::from_iter(selection.calls.iter().map(|it| it.0.port()));
        let further = Vec::from_iter(further.into_iter().filter(|it| !self.ports.contains(it)));
        if !further.is_empty() {
            self.store.claim(&further)?;
        }
        self.unusable.extend(selection.unusable);
        let restored = selection.calls.into_iter().map(|(key, value, restored)| {
            let leg = restored.call.legs[0].id;
            self.calls.insert(
                (leg.span().port(), leg.bearer()),
                (key, Value::clone(&value)),
            );
            (value, restored)
        });
        Ok(restored.collect())
    }

    fn verify(&mut self, spans: Vec<SpanId>, ports: &[PortName]) {
        let Some(answers) = self.attempt(|this| this.store.is_superseded(ports)) else {
            // The traffic is ours, so a claim that another has made meanwhile must not shut us out.
            return drop(self.store.claim(ports));
        };
        let superseded = spans.into_iter().zip(answers);
        let superseded = Vec::from_iter(superseded.filter_map(|(span, is)| is.then_some(span)));
        if !superseded.is_empty() {
            self.tell(News::Superseded(superseded));
        }
    }

    fn tell(&self, news: News) {
        // An engine that has stopped needs no news.
        let _ = self.news.blocking_send(news);
        self.counters.step();
    }
}
