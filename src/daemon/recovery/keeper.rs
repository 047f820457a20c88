//! The part of recovery on the engine's thread. It never waits.

use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant, SystemTime};

use rustc_hash::FxHashSet;

use super::batch::{Batch, Change};
use super::format::{Kept, Restored};
use super::load::News;
use super::progress::Counters;
use crate::config::{Port, SpanId};
use crate::daemon::observe::records::Recorder;
use crate::switch::timer::Time;
use crate::switch::{
    Actions, AnsweredCall, Bearer, CallId, Ending, Engine, IndexedConfig, Outcome, PortNotice,
    RecoveryNotice, Report,
};

/// How long changes gather. It leaves most of the 100 ms after an answer to the store.
const INTERVAL: Duration = Duration::from_millis(10);

/// For a store that gives neither calls nor an error, as a disk that hangs.
const PATIENCE: Duration = Duration::from_secs(5);

pub struct Keeper {
    batches: mpsc::SyncSender<Batch>,
    news: tokio::sync::mpsc::Receiver<News>,
    counters: Arc<Counters>,
    /// With the time at which it is to be handed on.
    batch: Option<(Batch, Time)>,
    batches_sent: u64,
    /// The spans that wait for their calls, and when to look next whether the store has stalled.
    waiting: FxHashSet<SpanId>,
    review: Time,
}

impl Keeper {
    pub(super) fn new(
        batches: mpsc::SyncSender<Batch>,
        news: tokio::sync::mpsc::Receiver<News>,
        counters: Arc<Counters>,
    ) -> Self {
        let (batch, batches_sent, waiting, review) = Default::default();
        Self {
            batches,
            news,
            counters,
            batch,
            batches_sent,
            waiting,
            review,
        }
    }

    fn batch(&mut self, indexed: &Arc<IndexedConfig>, now: Time) -> &mut Batch {
        let (batch, _) = self.batch.get_or_insert_with(|| {
            let (changes, spans, blocking) = Default::default();
            let (indexed, began) = (Arc::clone(indexed), Instant::now());
            (
                Batch {
                    indexed,
                    began,
                    changes,
                    spans,
                    blocking,
                },
                now + INTERVAL,
            )
        });
        if !Arc::ptr_eq(&batch.indexed, indexed) {
            batch.indexed = Arc::clone(indexed);
        }
        batch
    }

    /// The recorder has seen these reports already.
    pub fn observe(
        &mut self,
        reports: &[Report],
        engine: &Engine,
        recorder: Option<&Recorder>,
        now: Time,
    ) {
        let indexed = engine.indexed();
        for report in reports {
            match *report {
                Report::Port(_, PortNotice::Answered(id)) => {
                    _ = self.keep(id, engine, recorder, now)
                }
                Report::Port(
                    port,
                    PortNotice::Ended(Ending {
                        outcome: Outcome::Answered,
                        bearer: Some(bearer),
                        ..
                    }),
                ) => {
                    self.batch(indexed, now)
                        .changes
                        .insert((port, bearer), Change::Remove);
                }
                Report::Port(port, PortNotice::HandedOver(_, bearer)) => {
                    self.leave((port, bearer), indexed, now)
                }
                Report::Recovery(span, RecoveryNotice::Resumed) => _ = self.waiting.remove(&span),
                Report::Recovery(span, notice) => {
                    match notice {
                        RecoveryNotice::Awaits => {
                            self.waiting.insert(span);
                            self.review = now + PATIENCE;
                        }
                        _ => _ = self.waiting.remove(&span),
                    }
                    self.batch(indexed, now).spans.push((span, notice));
                }
                _ => {}
            }
        }
    }

    /// The engine may have gone on since the answer, and then later reports put this right.
    fn keep(
        &mut self,
        id: CallId,
        engine: &Engine,
        recorder: Option<&Recorder>,
        now: Time,
    ) -> Option<()> {
        let (call, indexed) = (engine.answered_call(id, now)?, engine.indexed());
        let record = recorder.and_then(|it| it.so_far(id, &call, indexed).map(Box::new));
        let kept = Box::new(Kept {
            call,
            answered: SystemTime::now(),
            record,
        });
        self.batch(indexed, now)
            .changes
            .insert(place_of(&call), Change::Keep(kept));
        Some(())
    }

    fn leave(&mut self, place: (Port, Bearer), indexed: &Arc<IndexedConfig>, now: Time) {
        let changes = &mut self.batch(indexed, now).changes;
        let change = match changes.remove(&place) {
            Some(Change::Keep(kept)) => Change::Leave(Some(kept)),
            // The store has an earlier call there, and this one was never seen as answered.
            Some(Change::Remove) => Change::Remove,
            _ => Change::Leave(None),
        };
        changes.insert(place, change);
    }

    pub fn share_blocking(&mut self, blocking: Vec<u8>, engine: &Engine, now: Time) {
        self.batch(engine.indexed(), now).blocking = Some(blocking);
    }

    pub async fn news(&mut self) -> Option<News> {
        self.news.recv().await
    }

    pub fn take_news(
        &mut self,
        news: News,
        engine: &mut Engine,
        mut recorder: Option<&mut Recorder>,
        now: Time,
        actions: &mut Actions,
    ) {
        match news {
            News::Calls(calls) => {
                for (value, Restored { call, history }) in calls {
                    let Some(id) = engine.restore(&call, now, actions) else {
                        // A call that has been answered there since comes before it.
                        self.batch(engine.indexed(), now)
                            .changes
                            .entry(place_of(&call))
                            .or_insert(Change::SetAside(value));
                        continue;
                    };
                    self.counters.restored.add(1);
                    if let Some(recorder) = &mut recorder {
                        recorder.adopt(id, history);
                    }
                }
            }
            News::Complete(spans) => engine.resume(&spans, now, actions),
            News::Superseded(spans) => engine.hand_over(&spans, now, actions),
        }
    }

    pub fn next_wake(&self) -> Option<Time> {
        let review = (!self.waiting.is_empty()).then_some(self.review);
        review
            .into_iter()
            .chain(self.batch.as_ref().map(|it| it.1))
            .min()
    }

    pub fn wake(&mut self, engine: &mut Engine, now: Time, actions: &mut Actions) {
        if let Some((batch, _)) = self.batch.take_if(|it| it.1 <= now) {
            match self.batches.try_send(batch) {
                Ok(()) => self.batches_sent += 1,
                Err(mpsc::TrySendError::Full(batch) | mpsc::TrySendError::Disconnected(batch)) => {
                    self.batch = Some((batch, now + INTERVAL))
                }
            }
        }
        if !self.waiting.is_empty() && self.review <= now {
            self.review = now + PATIENCE / 10;
            if self.counters.is_silent_for(PATIENCE) {
                tracing::error!(
                    "the store does not answer, so every circuit that waits for it is reset"
                );
                engine.resume(&Vec::from_iter(self.waiting.drain()), now, actions);
            }
        }
    }

    pub fn is_failing(&self) -> bool {
        self.counters.is_failing()
    }

    /// Whether the writer has dealt with every change so far.
    pub fn is_caught_up(&self) -> bool {
        self.batch.is_none() && self.counters.batches.get() == self.batches_sent
    }
}

fn place_of(call: &AnsweredCall) -> (Port, Bearer) {
    let leg = call.legs[0].id;
    (leg.span().port(), leg.bearer())
}
