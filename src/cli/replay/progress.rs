//! Says on a terminal how far a long read has come.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::time::{Duration, Instant};

const QUIET_START: Duration = Duration::from_secs(1);
const INTERVAL: Duration = Duration::from_millis(250);

pub struct Progress {
    input: File,
    /// Zero for a pipe.
    size: u64,
    done: u64,
    /// `None` unless stderr is a terminal.
    due: Option<Instant>,
    shown_width: usize,
}

impl Progress {
    pub fn new(input: File) -> Self {
        let is_watched = io::stderr().is_terminal();
        Self {
            size: input.metadata().map_or(0, |metadata| metadata.len()),
            input,
            done: 0,
            due: is_watched.then(|| Instant::now() + QUIET_START),
            shown_width: 0,
        }
    }

    fn show(&mut self, line: &str) {
        let width = std::mem::replace(&mut self.shown_width, line.len());
        // The replay is still wanted when the terminal has gone.
        let _ = write!(io::stderr(), "\r{line:width$}\r");
    }
}

impl Read for Progress {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(buffer)?;
        self.done += len as u64;
        if self.due.is_some_and(|due| due <= Instant::now()) {
            self.due = Some(Instant::now() + INTERVAL);
            let megabytes = self.done / 1_000_000;
            self.show(&match (self.done * 100).checked_div(self.size) {
                Some(percent) => format!("Read {megabytes} MB ({}%)", percent.min(100)),
                None => format!("Read {megabytes} MB"),
            });
        }
        Ok(len)
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.shown_width > 0 {
            self.show("");
        }
    }
}
