//! The file of the records, which only ever gains whole lines.

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use rustix::fs::OFlags;

use super::recorder::Record;
use super::{Counters, format};
use crate::config;

const COMPLAINT_INTERVAL: Duration = Duration::from_secs(60);

pub struct Sink {
    file: File,
    restricted_digits: bool,
    lines: Vec<u8>,
    /// The file ends in part of a line, which could not be taken back.
    is_torn: bool,
    complained: Option<Instant>,
}

impl Sink {
    pub fn open(config: &config::Records) -> io::Result<Self> {
        let mut options = File::options();
        // A pipe that nobody reads is an error, and no reason to wait.
        options
            .append(true)
            .create(true)
            .mode(0o640)
            .custom_flags(libc::O_NONBLOCK);
        let file = options.open(&config.file)?;
        rustix::fs::fcntl_setfl(&file, OFlags::APPEND)?;
        Ok(Self {
            file,
            restricted_digits: config.restricted_digits,
            lines: Vec::new(),
            is_torn: false,
            complained: None,
        })
    }

    pub fn add(&mut self, record: &Record) {
        format::write(record, self.restricted_digits, &mut self.lines);
    }

    pub(super) fn flush(&mut self, counters: &Counters) {
        if self.lines.is_empty() {
            return;
        }
        let mut taken = 0;
        let outcome = self.write(&mut taken);
        let (written, lost) = self.lines.split_at(taken);
        let is_end = |octet: &&u8| **octet == b'\n';
        let count = |lines: &[u8]| lines.iter().filter(is_end).count() as u64;
        counters
            .is_failing
            .store(outcome.is_err(), Ordering::Relaxed);
        counters
            .written
            .fetch_add(count(written), Ordering::Relaxed);
        counters.lost.fetch_add(count(lost), Ordering::Relaxed);
        if let Err(error) = outcome {
            let torn = written.iter().rev().take_while(|it| !is_end(it)).count();
            self.is_torn |= torn > 0 && self.take_back(torn).is_err();
            if self
                .complained
                .is_none_or(|at| at.elapsed() > COMPLAINT_INTERVAL)
            {
                self.complained = Some(Instant::now());
                tracing::error!(%error, "records are being lost");
            }
        }
        self.lines.clear();
    }

    fn write(&mut self, taken: &mut usize) -> io::Result<()> {
        if self.is_torn {
            self.file.write_all(b"\n")?;
            self.is_torn = false;
        }
        while *taken < self.lines.len() {
            match self.file.write(&self.lines[*taken..]) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(octets) => *taken += octets,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn take_back(&self, octets: usize) -> io::Result<()> {
        let length = self.file.metadata()?.len();
        self.file.set_len(length.saturating_sub(octets as u64))
    }
}
