//! Where the log goes: to stderr, by way of a thread of its own, so that a slow reader stalls no call.

use std::io::{self, IsTerminal};
use std::panic;
use std::sync::atomic::{AtomicU64, Ordering};

use tracing::Level;
use tracing_appender::non_blocking::{ErrorCounter, NonBlockingBuilder, WorkerGuard};
use tracing_subscriber::filter::LevelFilter;
use tracing_subscriber::prelude::*;
use tracing_subscriber::{Registry, fmt, reload};

use crate::config::{self, LogFormat};

/// Beyond these, lines are dropped.
const MAX_WAITING_LINES: usize = 8192;
const MAX_LOGGED_PANICS: u64 = 100;

pub struct Log {
    level: reload::Handle<LevelFilter, Registry>,
    lost: ErrorCounter,
}

impl Log {
    pub fn set_level(&self, level: Level) {
        // It fails only where the subscriber is not ours.
        let _ = self.level.reload(level);
    }

    pub fn lost_lines(&self) -> u64 {
        self.lost.dropped_lines() as u64
    }
}

/// Dropping the guard writes the lines that are still waiting.
pub fn start(config: config::Log) -> (Log, WorkerGuard) {
    let builder = NonBlockingBuilder::default().buffered_lines_limit(MAX_WAITING_LINES);
    let (writer, guard) = builder.thread_name("log").finish(io::stderr());
    let lost = writer.error_counter();
    let is_coloured = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let lines = fmt::layer().with_target(false).with_writer(writer);
    let lines = match config.format {
        LogFormat::Text => lines.with_ansi(is_coloured).boxed(),
        LogFormat::Json => lines.json().flatten_event(true).boxed(),
    };
    let (filter, level) = reload::Layer::new(LevelFilter::from_level(config.level));
    // A program that embeds lineid may have a subscriber already, and keeps it.
    let _ = Registry::default().with(filter).with(lines).try_init();
    log_panics();
    (Log { level, lost }, guard)
}

/// The standard hook would block the engine on stderr, and print a message that may quote a number.
fn log_panics() {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    panic::set_hook(Box::new(|panic| {
        if COUNT.fetch_add(1, Ordering::Relaxed) < MAX_LOGGED_PANICS {
            let at = panic.location().map(tracing::field::display);
            tracing::error!(at, "a defect in lineid; please report it");
        }
    }));
}
