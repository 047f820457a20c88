//! The store of one machine: a log of changes, which is rewritten when most of it is out of date.
//!
//! After a heading, each line has a CRC-32C, a key and a call, parted by tabs. A line without a call
//! removes one. Nothing is synced: the kernel keeps it through the crash of a process, and no call
//! outlasts the restart of its machine.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use rustc_hash::FxHashMap;

use super::progress::Counters;
use super::store::{Key, PortName, Store, Value};
use crate::daemon::beside;

const HEADING: &[u8] = b"lineid calls 1\n";
/// Many times the longest call.
const MAX_LINE: u64 = 64 * 1024;
/// The file is at most this much larger than twice its calls.
const SLACK: usize = 16 * 1024;

const LOCK_PATIENCE: Duration = Duration::from_millis(500);

pub struct FileStore {
    path: PathBuf,
    /// Held while any port is ours, so that a second process can neither read nor write.
    lock: Option<File>,
    /// `None` until the file has been read.
    calls: Option<FxHashMap<Key, Value>>,
    /// `None` where the file does not say what `calls` does.
    log: Option<File>,
    /// The sizes of the file and of its calls.
    length: usize,
    needed: usize,
}

impl FileStore {
    pub fn new(path: &Path) -> Self {
        let path = if path.is_dir() {
            path.join("calls")
        } else {
            path.to_owned()
        };
        Self {
            path,
            lock: None,
            calls: None,
            log: None,
            length: 0,
            needed: 0,
        }
    }

    fn aside_path(&self) -> PathBuf {
        let now = SystemTime::now()
            .duration_since(UNIX_EPOCH)
            .unwrap_or_default();
        beside(&self.path, &format!("aside-{}", now.as_micros()))
    }

    /// Gives the calls that can be read, and whether that was all.
    fn parse(&self, counters: &Counters) -> io::Result<(FxHashMap<Key, Value>, bool)> {
        let (mut calls, mut line) = (FxHashMap::default(), Vec::new());
        let mut file = match fs::metadata(&self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok((calls, true)),
            Ok(found) if !found.is_file() => {
                return Err(io::Error::other("it is not a regular file"));
            }
            _ => BufReader::new(File::open(&self.path)?),
        };
        let mut next = |line: &mut Vec<u8>| {
            line.clear();
            file.by_ref().take(MAX_LINE).read_until(b'\n', line)
        };
        let mut is_whole = next(&mut line)? == 0 || line == HEADING;
        // The lines of another version may mean anything.
        let is_other_version = !is_whole && line.starts_with(b"lineid calls ");
        while !is_other_version && next(&mut line)? > 0 {
            counters.step();
            match parse_line(&line) {
                Some((key, [])) => drop(calls.remove(&key)),
                Some((key, value)) => drop(calls.insert(key, value.into())),
                None => is_whole = false,
            }
        }
        Ok((calls, is_whole))
    }

    fn open(&mut self, counters: &Counters) -> io::Result<()> {
        self.claim(&[])?;
        if self.calls.is_some() {
            return Ok(());
        }
        let (calls, is_whole) = self.parse(counters)?;
        if !is_whole {
            let aside = self.aside_path();
            fs::rename(&self.path, &aside)?;
            counters.set_aside.add(1);
            let (aside, readable) = (aside.display(), calls.len());
            tracing::error!(%aside, readable, "the store is damaged or of a newer version, and is set aside");
        }
        let lengths = calls.iter().map(|(key, value)| line_length(key, value));
        self.needed = lengths.sum();
        self.calls = Some(calls);
        if !is_whole {
            // The calls that could be read are now in no store. A failure shows at the next check.
            let _ = self.rewrite();
        }
        Ok(())
    }

    /// False once someone has removed, replaced or cut the file.
    fn is_in_place(&self) -> bool {
        let ours = self.log.as_ref().and_then(|it| it.metadata().ok());
        let found = fs::metadata(&self.path).ok();
        let length = (HEADING.len() + self.length) as u64;
        ours.zip(found)
            .is_some_and(|(ours, found)| ours.ino() == found.ino() && found.len() == length)
    }

    fn rewrite(&mut self) -> io::Result<()> {
        let draft = beside(&self.path, "new");
        let _ = fs::remove_file(&draft);
        let calls = self.calls.iter().flatten();
        let file = write_file(&draft, calls).inspect_err(|_| _ = fs::remove_file(&draft))?;
        fs::rename(&draft, &self.path)?;
        (self.log, self.length) = (Some(file), self.needed);
        Ok(())
    }
}

impl Store for FileStore {
    fn claim(&mut self, _: &[PortName]) -> io::Result<()> {
        if self.lock.is_none() {
            let lock = private().create(true).open(beside(&self.path, "lock"))?;
            // A process that has just lost the traffic lets go in a moment.
            let began = Instant::now();
            while matches!(lock.try_lock(), Err(TryLockError::WouldBlock))
                && began.elapsed() < LOCK_PATIENCE
            {
                thread::sleep(Duration::from_millis(10));
            }
            lock.try_lock().map_err(|error| match error {
                TryLockError::WouldBlock => io::Error::other("another process is using it"),
                TryLockError::Error(error) => error,
            })?;
            self.lock = Some(lock);
        }
        Ok(())
    }

    fn release(&mut self) {
        (self.calls, self.log, self.lock) = Default::default();
    }

    fn is_superseded(&mut self, ports: &[PortName]) -> io::Result<Vec<bool>> {
        Ok(vec![false; ports.len()])
    }

    fn read(&mut self, counters: &Counters) -> io::Result<Vec<(Key, Value)>> {
        self.open(counters)?;
        let calls = self.calls.iter().flatten();
        Ok(calls
            .map(|(key, value)| (key.clone(), Value::clone(value)))
            .collect())
    }

    fn write(
        &mut self,
        changes: &[(Key, Option<Value>)],
        counters: &Counters,
    ) -> io::Result<usize> {
        // Nothing has been read if a reload has brought the first access.
        self.open(counters)?;
        let calls = self.calls.get_or_insert_default();
        let mut lines = Vec::new();
        for (key, value) in changes {
            let old = match value {
                Some(value) => calls.insert(key.clone(), Value::clone(value)),
                None => calls.remove(key),
            };
            self.needed += value.as_ref().map_or(0, |it| line_length(key, it));
            self.needed -= old.map_or(0, |it| line_length(key, &it));
            write_line(key, value.as_deref().unwrap_or_default(), &mut lines)?;
        }
        self.length += lines.len();
        // An error may leave a part of a line, so the next write begins a new file.
        match self
            .log
            .take()
            .filter(|_| self.length <= 2 * self.needed + SLACK)
        {
            Some(mut log) => log.write_all(&lines).map(|()| self.log = Some(log))?,
            None => self.rewrite()?,
        }
        Ok(0)
    }

    fn set_aside(&mut self, entries: &[(Key, Value)]) -> io::Result<String> {
        let path = self.aside_path();
        write_file(&path, entries.iter().map(|(key, value)| (key, value)))?;
        Ok(path.display().to_string())
    }

    /// The state file has the blocking of one machine.
    fn share_blocking(&mut self, _: &[u8], _: bool) -> io::Result<Option<Vec<u8>>> {
        if self.calls.is_some() && !self.is_in_place() {
            self.rewrite()?;
        }
        Ok(None)
    }
}

fn private() -> fs::OpenOptions {
    let mut options = File::options();
    options.append(true).mode(0o600);
    options
}

fn write_file<'a>(
    path: &Path,
    calls: impl Iterator<Item = (&'a Key, &'a Value)>,
) -> io::Result<File> {
    let mut out = BufWriter::new(private().create_new(true).open(path)?);
    out.write_all(HEADING)?;
    for (key, value) in calls {
        write_line(key, value, &mut out)?;
    }
    out.into_inner().map_err(io::IntoInnerError::into_error)
}

fn line_length(key: &Key, value: &[u8]) -> usize {
    "00000000\t\t\n".len() + key.len() + value.len()
}

fn checksum(key: &[u8], value: &[u8]) -> u32 {
    crc32c::crc32c_append(crc32c::crc32c(key), value)
}

fn write_line(key: &Key, value: &[u8], out: &mut impl Write) -> io::Result<()> {
    write!(out, "{:08x}\t{}\t", checksum(key.as_bytes(), value), &**key)?;
    out.write_all(value)?;
    out.write_all(b"\n")
}

fn parse_line(line: &[u8]) -> Option<(Key, &[u8])> {
    let mut fields = line.strip_suffix(b"\n")?.splitn(3, |octet| *octet == b'\t');
    let given = u32::from_str_radix(str::from_utf8(fields.next()?).ok()?, 16).ok()?;
    let (key, value) = (fields.next()?, fields.next()?);
    (given == checksum(key, value)).then(|| (Key::read(key), value))
}
