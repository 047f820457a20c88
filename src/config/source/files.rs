//! Finds the files of a configuration, and reads no more of them than the limits allow.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::Document;
use crate::config::fault::{Objection, Report};
use crate::config::limits;

pub fn read_path(path: &Path, report: &Report) -> Document {
    let mut document = Document::new(&path.to_string_lossy());
    let files = list(path).unwrap_or_else(|objection| {
        document.add(&path.to_string_lossy(), Err(objection), report);
        Vec::new()
    });
    for file in files {
        let name = file.to_string_lossy();
        // One byte more shows that the limit is passed.
        match read_at_most(&file, document.room() + 1) {
            Ok(bytes) => document.add(&name, Ok(&bytes), report),
            Err(error) => document.add(&name, Err(unreadable(error)), report),
        }
        if document.is_over_limit() {
            break;
        }
    }
    document
}

fn list(path: &Path) -> Result<Vec<PathBuf>, Objection> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut files = Vec::new();
    for entry in fs::read_dir(path).map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        let name = entry.file_name().to_string_lossy().to_lowercase();
        if name.ends_with(".toml") && !name.starts_with('.') {
            files.push(entry.path());
        }
        if files.len() > limits::FILES {
            return Err(Objection::new(
                format!("has more than {} files", limits::FILES),
                "merge some of them",
            ));
        }
    }
    if files.is_empty() {
        return Err(Objection::new(
            "the directory has no *.toml file",
            "name a file, or the directory that holds the files",
        ));
    }
    files.sort_unstable();
    Ok(files)
}

/// Does not block, for a pipe that nobody writes to would hang a reload for good.
pub fn read_at_most(path: &Path, most: usize) -> io::Result<Vec<u8>> {
    let file = File::options()
        .read(true)
        .custom_flags(libc::O_NONBLOCK)
        .open(path)?;
    let is_pipe = file.metadata()?.file_type().is_fifo();
    let deadline = Instant::now() + limits::PATIENCE;
    let (mut file, mut bytes) = (file.take(most as u64), Vec::new());
    loop {
        match file.read_to_end(&mut bytes) {
            // A pipe reads as empty until its writer has opened it.
            Ok(_) if is_pipe && bytes.is_empty() => {}
            Ok(_) => return Ok(bytes),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
            Err(error) => return Err(error),
        }
        if Instant::now() >= deadline {
            let seconds = limits::PATIENCE.as_secs();
            return Err(io::Error::other(format!(
                "could not be read to its end within {seconds} s"
            )));
        }
        std::thread::sleep(Duration::from_micros(200));
    }
}

fn unreadable(error: io::Error) -> Objection {
    let hint = match error.kind() {
        io::ErrorKind::PermissionDenied => "let the user that runs lineid read it",
        _ => "name a TOML file, or a directory of them",
    };
    Objection::new(format!("cannot be read: {error}"), hint)
}
