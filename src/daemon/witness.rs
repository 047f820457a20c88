//! For tests: all that the daemon would log and count of what a harness has seen.

use std::io::{Read, Seek};
use std::sync::Arc;
use std::time::{Duration, UNIX_EPOCH};

use tracing::{Dispatch, Level};

use super::condition::Condition;
use super::metrics::{self, Tally};
use super::narrate::Narrator;
use super::survey::Survey;
use crate::sim::harness::Harness;

pub struct Told {
    /// At trace level.
    pub log: String,
    pub metrics: String,
}

pub fn of(harness: &Harness) -> Told {
    let file = Arc::new(tempfile::tempfile().unwrap());
    let format = tracing_subscriber::fmt().with_max_level(Level::TRACE);
    let format = format.without_time().with_ansi(false);
    // With one subscriber alone, a line that another thread reaches first is switched off for all.
    let _second = Dispatch::new(tracing::subscriber::NoSubscriber::new());
    let _guard = tracing::subscriber::set_default(format.with_writer(Arc::clone(&file)).finish());

    let (layout, now) = (harness.engine.layout(), || harness.now);
    let (mut narrator, mut tally) = (Narrator::default(), Tally::new(layout).unwrap());
    for (link, notice) in &harness.notices {
        narrator.link(*link, notice, layout, now);
        tally.link(*link, notice);
    }
    for report in &harness.reports {
        narrator.report(report, layout, now);
        tally.report(report);
    }
    let survey = Survey {
        engine: harness.engine.snapshot(),
        uptime: Duration::ZERO,
        listening: Default::default(),
        queues: Default::default(),
        totals: tally.totals().clone(),
        waiting_batches: 0,
        traces: 0,
    };
    // The time of day could spell any digits.
    let condition = Condition {
        started: UNIX_EPOCH,
        ..Condition::new(true)
    };
    let mut log = String::new();
    (&*file).rewind().unwrap();
    (&*file).read_to_string(&mut log).unwrap();
    Told {
        log,
        metrics: metrics::render(&survey, &condition).unwrap(),
    }
}
