//! For tests: all that the daemon would log and count of what a harness has seen.

use std::io::{Read, Seek};
use std::sync::Arc;
use std::time::{Duration, UNIX_EPOCH};

use tracing::{Dispatch, Level};

use crate::daemon::observe::event_log::EventLog;
use crate::daemon::observe::health::Health;
use crate::daemon::observe::metrics;
use crate::daemon::observe::snapshot::DaemonSnapshot;
use crate::daemon::observe::tally::Tally;
use crate::tools::harness::Harness;

pub struct CapturedOutput {
    /// At trace level.
    pub log: String,
    pub metrics: String,
}

pub fn of(harness: &Harness) -> CapturedOutput {
    let file = Arc::new(tempfile::tempfile().unwrap());
    let format = tracing_subscriber::fmt().with_max_level(Level::TRACE);
    let format = format.without_time().with_ansi(false);
    // With one subscriber alone, a line that another thread reaches first is switched off for all.
    let _second = Dispatch::new(tracing::subscriber::NoSubscriber::new());
    let _guard = tracing::subscriber::set_default(format.with_writer(Arc::clone(&file)).finish());

    let indexed = harness.engine.indexed();
    let (mut event_log, mut tally) = (EventLog::new(), Tally::new(indexed).unwrap());
    event_log.messages(&harness.counted, indexed);
    tally.messages(&harness.counted);
    for (link, notice) in &harness.notices {
        event_log.link(*link, notice, indexed);
        tally.link(*link, notice);
    }
    for report in &harness.reports {
        event_log.report(report, indexed);
        tally.report(report);
    }
    let snapshot = DaemonSnapshot {
        engine: harness.engine.snapshot(),
        uptime: Duration::ZERO,
        listening: Default::default(),
        queues: Default::default(),
        totals: tally.totals().clone(),
        waiting_batches: 0,
        traces: 0,
    };
    // The time of day could spell any digits.
    let health = Health {
        started: UNIX_EPOCH,
        ..Health::new(true)
    };
    let mut log = String::new();
    (&*file).rewind().unwrap();
    (&*file).read_to_string(&mut log).unwrap();
    CapturedOutput {
        log,
        metrics: metrics::render(&snapshot, &health).unwrap(),
    }
}
