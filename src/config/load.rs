//! The two ways in: from files and the environment, and from one text.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::fault::Report;
use super::settings::Settings;
use super::source::{self, Document};
use super::{Config, Fault, Faults, read};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loaded {
    pub config: Config,
    pub warnings: Vec<Fault>,
    /// What `changes` compares.
    pub settings: Settings,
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
    interpret(gather(path, environment, &report), previous, report)
}

/// Faults elsewhere do not count, so that a daemon can be reached while its files are being edited.
pub fn control_socket(path: &Path) -> Result<Option<PathBuf>, Faults> {
    let report = Report::default();
    let sources = gather(path, std::env::vars_os(), &report);
    match read::control_socket(&sources.document, sources.directory) {
        Some(socket) => Ok(Some(socket)),
        None => interpret(sources, None, report).map(|_| None),
    }
}

struct Sources<'a> {
    document: Document,
    /// Where relative paths start from.
    directory: &'a Path,
    /// These wait for the provisioning files, whose accesses they may name.
    access_overrides: Vec<(OsString, OsString)>,
}

fn gather<'a>(
    path: &'a Path,
    environment: impl IntoIterator<Item = (OsString, OsString)>,
    report: &Report,
) -> Sources<'a> {
    let mut document = source::read_path(path, report);
    let (access_overrides, others): (Vec<_>, Vec<_>) =
        (environment.into_iter()).partition(|(variable, _)| source::is_for_an_access(variable));
    source::apply_overrides(&mut document, others, report);
    Sources {
        document,
        directory: path.parent().filter(|_| !path.is_dir()).unwrap_or(path),
        access_overrides,
    }
}

/// As [`load`], with no overrides, and with relative paths left as they are.
pub fn from_text(text: &str, previous: Option<&Config>) -> Result<Loaded, Faults> {
    let report = Report::default();
    let mut document = Document::new("configuration");
    document.add("configuration", Ok(text.as_bytes()), &report);
    let sources = Sources {
        document,
        directory: Path::new(""),
        access_overrides: Vec::new(),
    };
    interpret(sources, previous, report)
}

fn interpret(
    sources: Sources<'_>,
    previous: Option<&Config>,
    report: Report,
) -> Result<Loaded, Faults> {
    let (mut document, directory) = (sources.document, sources.directory);
    let digests = read::provisioning(&document, directory).add_accesses(&mut document, &report);
    source::apply_overrides(&mut document, sources.access_overrides, &report);
    source::apply_templates(&mut document, &report);
    let config = read::config(&document, directory, previous, &report);
    let (config, warnings) = report.conclude(config)?;
    let settings = Settings::new(&document.root, directory, digests);
    Ok(Loaded {
        config,
        warnings,
        settings,
    })
}
