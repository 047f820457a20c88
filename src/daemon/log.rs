//! Where the log goes: to stderr, by way of a thread of its own, so that a slow reader stalls no call.

use std::io::{self, IsTerminal};

use tracing_appender::non_blocking::{NonBlockingBuilder, WorkerGuard};

use crate::config::{Log, LogFormat};

/// Beyond these, lines are dropped.
const MAX_WAITING_LINES: usize = 8192;

/// Dropping the guard writes the lines that are still waiting.
pub fn start(log: Log) -> WorkerGuard {
    let builder = NonBlockingBuilder::default().buffered_lines_limit(MAX_WAITING_LINES);
    let (writer, guard) = builder.thread_name("log").finish(io::stderr());
    let is_coloured = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let format = tracing_subscriber::fmt()
        .with_max_level(log.level)
        .with_target(false)
        .with_writer(writer);
    // A program that embeds lineid may have a subscriber already, and keeps it.
    let _ = match log.format {
        LogFormat::Text => format.with_ansi(is_coloured).try_init(),
        LogFormat::Json => format.json().flatten_event(true).try_init(),
    };
    guard
}
