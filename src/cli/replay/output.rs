//! The rewritten capture. It is made from judged messages alone and no frame is copied, so what
//! an agreement withholds cannot survive in a retransmission, a fragment or an unreadable frame.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::cli::Failure;
use crate::tools::capture::{Isup, Writer, create_private};

/// Unless it is finished, the file is removed.
pub struct Output {
    path: PathBuf,
    writer: Writer<BufWriter<File>>,
    buffer: Vec<u8>,
    messages: u64,
    is_finished: bool,
}

#[derive(Serialize)]
pub struct Written {
    pub file: String,
    pub messages: u64,
}

impl Output {
    /// No file is replaced: behind a pipe there is no telling whether it is the input.
    pub fn create(path: &Path) -> Result<Self, Failure> {
        if path == Path::new("-") {
            let problem = "--output needs a file, because the report goes to standard output";
            return Err(Failure::Usage(problem.into()));
        }
        let writer = create_private(path).and_then(|file| Writer::new(BufWriter::new(file)));
        let writer = writer.map_err(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => Failure::Usage(format!(
                "{} exists, and replay does not overwrite files; remove it, or give --output another name",
                path.display()
            )),
            _ => cannot_write(path, &error),
        })?;
        Ok(Self {
            path: path.into(),
            writer,
            buffer: Vec::new(),
            messages: 0,
            is_finished: false,
        })
    }

    pub fn write(&mut self, captured: &Isup<'_>, message: &[u8]) -> io::Result<()> {
        self.messages += 1;
        let frame = captured.frame_with(message, &mut self.buffer);
        self.writer.write(&frame).map(drop)
    }

    pub fn finish(mut self) -> Result<Written, Failure> {
        self.writer.flush().map_err(|error| self.failure(&error))?;
        self.is_finished = true;
        Ok(Written {
            file: self.path.display().to_string(),
            messages: self.messages,
        })
    }

    pub fn failure(&self, error: &io::Error) -> Failure {
        cannot_write(&self.path, error)
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        if !self.is_finished {
            // The failure that brought us here is the one to report.
            let _ = fs::remove_file(&self.path);
        }
    }
}

fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    Failure::Runtime(format!("{} cannot be written: {error}", path.display()))
}
