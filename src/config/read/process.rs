//! The sections about the daemon itself: `[http]`, `[control]`, `[log]`, `[records]`, `[mcid]` and `[stop]`.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use tracing::Level;

use super::address::{self, Listeners};
use super::scalar::{duration_or_zero, flag, one_of};
use super::section::{Checked, Parsed, Section};
use crate::config::endpoint::Transport;
use crate::config::fault::Objection;
use crate::config::{Control, Log, LogFormat, Records};

/// `sun_path` less its terminator.
const MAX_SOCKET_PATH: usize = 107;

pub fn http(section: &Section<'_>, listeners: &mut Listeners) -> Checked<Option<SocketAddr>> {
    if !section.exists() {
        return Ok(None);
    }
    let listen = section.required("listen", r#""127.0.0.1:9729""#, |text| {
        address::local_like(9729, text)
    })?;
    listeners.claim(section, Transport::Tcp, [listen]);
    Ok(Some(listen))
}

pub fn control(section: &Section<'_>, directory: &Path) -> Checked<Option<Control>> {
    if !section.exists() {
        return Ok(None);
    }
    let socket = socket(section, directory);
    let state_file = section.optional("state_file", path_in(directory));
    let socket = socket?;
    if socket.as_os_str().len() > MAX_SOCKET_PATH {
        let problem = format!(
            "{} is longer than the {MAX_SOCKET_PATH} bytes that a socket's path may have",
            socket.display()
        );
        section.fault("socket", problem, "choose a shorter path, as under /run");
    }
    let state_file = state_file?.unwrap_or_else(|| socket.with_extension("state"));
    if state_file == socket {
        section.fault("state_file", "is the socket's own path", "choose another");
    }
    Ok(Some(Control { socket, state_file }))
}

pub fn socket(section: &Section<'_>, directory: &Path) -> Checked<PathBuf> {
    section.required("socket", r#""lineid.sock""#, path_in(directory))
}

pub fn log(section: &Section<'_>) -> Checked<Log> {
    const FORMATS: &[(&str, LogFormat)] = &[("text", LogFormat::Text), ("json", LogFormat::Json)];
    const LEVELS: &[(&str, Level)] = &[
        ("error", Level::ERROR),
        ("warn", Level::WARN),
        ("warning", Level::WARN),
        ("info", Level::INFO),
        ("debug", Level::DEBUG),
        ("trace", Level::TRACE),
    ];
    let format = section.or("format", LogFormat::Text, one_of(FORMATS));
    let level = section.or("level", Level::INFO, one_of(LEVELS));
    Ok(Log {
        format: format?,
        level: level?,
    })
}

pub fn records(section: &Section<'_>, directory: &Path) -> Checked<Option<Records>> {
    if !section.exists() {
        return Ok(None);
    }
    let file = section.required("file", r#""records.jsonl""#, path_in(directory));
    let restricted_digits = section.or("restricted_digits", false, flag);
    Ok(Some(Records {
        file: file?,
        restricted_digits: restricted_digits?,
    }))
}

pub fn mcid(
    section: &Section<'_>,
    directory: &Path,
    records: &Checked<Option<Records>>,
) -> Checked<Option<PathBuf>> {
    let file = || section.required("file", r#""mcid.jsonl""#, path_in(directory));
    match (section.exists().then(file).transpose()?, records) {
        (Some(file), Ok(Some(records))) if file == records.file => {
            Err(section.fault("file", "is the same as the records file", "choose another"))
        }
        (file, _) => Ok(file),
    }
}

pub fn drain(section: &Section<'_>) -> Checked<Duration> {
    section.or("drain", Duration::from_secs(20), duration_or_zero)
}

pub fn path_in(directory: &Path) -> impl Fn(&str) -> Parsed<PathBuf> {
    move |text| {
        let names_a_file = Path::new(text.trim()).file_name().is_some() && !text.ends_with('/');
        if !names_a_file || text.contains(char::is_control) {
            return Err(Objection::new(
                "is not the path of a file",
                "give a path that ends in a file name",
            ));
        }
        Ok(directory.join(text))
    }
}
