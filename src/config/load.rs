//! The two ways in: from files and the environment, and from one text.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::fault::Report;
use super::source::{self, Document};
use super::{Config, Fault, Faults, read};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loaded {
    pub config: Config,
    pub warnings: Vec<Fault>,
}

/// Reads a file, or the `*.toml` files of a directory, and then the `LINEID_` overrides.
///
/// A name that `previous` has keeps its identifier, and no other name is given that identifier.
pub fn load(path: &Path, previous: Option<&Config>) -> Result<Loaded, Faults> {
    load_with(path, std::env::vars_os(), previous)
}

pub(super) fn load_with(
    path: &Path,
    environment: impl IntoIterator<Item = (OsString, OsString)>,
    previous: Option<&Config>,
) -> Result<Loaded, Faults> {
    let report = Report::default();
    let (document, directory) = gather(path, environment, &report);
    interpret(&document, directory, previous, report)
}

/// Faults elsewhere do not count, so that a daemon can be reached while its files are being edited.
pub fn control_socket(path: &Path) -> Result<Option<PathBuf>, Faults> {
    let report = Report::default();
    let (document, directory) = gather(path, std::env::vars_os(), &report);
    match read::control_socket(&document, directory) {
        Some(socket) => Ok(Some(socket)),
        None => interpret(&document, directory, None, report).map(|_| None),
    }
}

/// With the directory that relative paths start from.
fn gather<'a>(
    path: &'a Path,
    environment: impl IntoIterator<Item = (OsString, OsString)>,
    report: &Report,
) -> (Document, &'a Path) {
    let mut document = source::read_path(path, report);
    source::apply_overrides(&mut document, environment, report);
    let directory = path.parent().filter(|_| !path.is_dir()).unwrap_or(path);
    (document, directory)
}

/// As [`load`], with no overrides, and with relative paths left as they are.
pub fn from_text(text: &str, previous: Option<&Config>) -> Result<Loaded, Faults> {
    let report = Report::default();
    let mut document = Document::new("configuration");
    document.add("configuration", Ok(text.as_bytes()), &report);
    interpret(&document, Path::new(""), previous, report)
}

fn interpret(
    document: &Document,
    directory: &Path,
    previous: Option<&Config>,
    report: Report,
) -> Result<Loaded, Faults> {
    let config = read::config(document, directory, previous, &report);
    let (config, warnings) = report.conclude(config)?;
    Ok(Loaded { config, warnings })
}
