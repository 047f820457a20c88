//! The file in which the operator's blocking outlasts the process.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::blocking::{Blocked, Blocking};
use crate::daemon::{beside, sync_directory_of};

/// Several times the size with every channel of the most accesses blocked.
const MAX_BYTES: u64 = 64 * 1024 * 1024;

/// All that release 0.1.0 reads.
const FIRST_VERSION: u32 = 1;
const VERSION_WITH_CIRCUITS: u32 = 2;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Saved {
    version: u32,
    links: BTreeSet<String>,
    accesses: BTreeMap<String, Blocked>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    circuits: BTreeMap<String, Blocked>,
}

impl From<Blocking> for Saved {
    /// In the earliest version that can hold it, so that going back a release loses nothing.
    fn from(blocking: Blocking) -> Self {
        Self {
            version: match blocking.circuits.is_empty() {
                true => FIRST_VERSION,
                false => VERSION_WITH_CIRCUITS,
            },
            links: blocking.links,
            accesses: blocking.accesses,
            circuits: blocking.circuits,
        }
    }
}

impl From<Saved> for Blocking {
    fn from(saved: Saved) -> Self {
        Self {
            links: saved.links,
            accesses: saved.accesses,
            circuits: saved.circuits,
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error(
        "the state file {} cannot be used, and is left as it is: {error}; move it away, or correct it and restart",
        path.display()
    )]
    Damaged { path: PathBuf, error: io::Error },
    #[error("cannot write the state file {}: {error}", path.display())]
    Unwritten { path: PathBuf, error: io::Error },
}

pub struct StateFile {
    path: PathBuf,
    /// What it held at the start is not in our blocking, so writing over it would lose that.
    is_unread: bool,
}

impl StateFile {
    pub fn open(path: &Path) -> (Self, Result<Blocking, FileError>) {
        let mut file = Self {
            path: path.to_owned(),
            is_unread: false,
        };
        let blocking = file.read().map(Option::unwrap_or_default);
        file.is_unread = blocking.is_err();
        (file, blocking)
    }

    pub fn save(&mut self, blocking: &Blocking) -> Result<(), FileError> {
        if self.read()?.is_some() && self.is_unread {
            return Err(self.damaged(io::Error::other("it was unreadable at the start")));
        }
        self.is_unread = false;
        replace(&self.path, blocking).map_err(|error| FileError::Unwritten {
            path: self.path.clone(),
            error,
        })
    }

    fn read(&self) -> Result<Option<Blocking>, FileError> {
        match parse(&self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            outcome => outcome.map(Some).map_err(|error| self.damaged(error)),
        }
    }

    fn damaged(&self, error: io::Error) -> FileError {
        let path = self.path.clone();
        FileError::Damaged { path, error }
    }
}

fn parse(path: &Path) -> io::Result<Blocking> {
    let found = fs::metadata(path)?;
    if !found.is_file() || found.len() > MAX_BYTES {
        return Err(io::Error::other(
            "it is not a regular file, or it is too large",
        ));
    }
    from_json(&fs::read(path)?)
}

/// Without the links, for the store that two instances share.
pub fn to_shared_json(blocking: &Blocking) -> Vec<u8> {
    let links = BTreeSet::new();
    serde_json::to_vec(&Saved::from(Blocking {
        links,
        ..blocking.clone()
    }))
    .unwrap_or_default()
}

pub fn from_json(text: &[u8]) -> io::Result<Blocking> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    // The parser's own message would quote the file, which may be any file.
    let malformed = |error: serde_json::Error| {
        io::Error::other(format!("it is damaged at line {}", error.line()))
    };
    match serde_json::from_slice(text).map_err(malformed)? {
        Versioned {
            version: FIRST_VERSION..=VERSION_WITH_CIRCUITS,
        } => {
            let saved: Saved = serde_json::from_slice(text).map_err(malformed)?;
            Ok(saved.into())
        }
        Versioned { version } => Err(io::Error::other(format!(
            "it has format version {version}, but this version of lineid reads only versions up to {VERSION_WITH_CIRCUITS}"
        ))),
    }
}

/// After a crash at any point, the path holds all of the old text or all of the new.
fn replace(path: &Path, blocking: &Blocking) -> io::Result<()> {
    let mut text = serde_json::to_vec(&Saved::from(blocking.clone()))?;
    text.push(b'\n');
    let draft = beside(path, "new");
    let _ = fs::remove_file(&draft);
    let mut options = File::options();
    let mut file = options
        .write(true)
        .create_new(true)
        .mode(0o640)
        .open(&draft)?;
    file.write_all(&text)?;
    file.sync_all()?;
    fs::rename(&draft, path)?;
    sync_directory_of(path)
}
