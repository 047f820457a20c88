//! The client's end of the control socket, for `status`, `calls` and `ctl`.

use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::fs::FileTypeExt;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs};

use super::Failure;
use crate::config;
use crate::daemon::protocol::{Refusal, Reply, Request, Setup};

/// Longer than the daemon takes to read the largest configuration.
const PATIENCE: Duration = Duration::from_secs(60);
/// Where the Debian package and the container image have them.
const PACKAGED_SOCKET: &str = "/run/lineid/lineid.sock";
const PACKAGED_CONFIG: &str = "/etc/lineid/lineid.toml";
/// It overrides `control.socket` for the daemon too.
const SOCKET_VARIABLE: &str = "LINEID_CONTROL__SOCKET";

#[derive(clap::Args)]
pub struct Address {
    /// The daemon's configuration, which names its control socket
    #[arg(short, long, value_name = "PATH", global = true)]
    config: Option<PathBuf>,
    /// The path of the control socket, instead of --config [default: /run/lineid/lineid.sock]
    #[arg(short, long, value_name = "PATH", global = true)]
    socket: Option<PathBuf>,
}

impl Address {
    pub fn config(&self) -> Option<&Path> {
        self.config.as_deref()
    }

    pub fn config_or_packaged(&self) -> Option<&Path> {
        let is_packaged = || self.path().is_ok_and(|it| it == Path::new(PACKAGED_SOCKET));
        let packaged = Path::new(PACKAGED_CONFIG);
        (self.config()).or_else(|| (is_packaged() && packaged.exists()).then_some(packaged))
    }

    pub fn setup(&self) -> Result<Setup, Failure> {
        match self.send(&Request::Setup)?.reply()? {
            Reply::Setup(setup) => Ok(setup),
            _ => Err(unexpected_reply()),
        }
    }

    pub fn send(&self, request: &Request) -> Result<Connection, Failure> {
        let path = self.path()?;
        let connect = || {
            let mut stream = UnixStream::connect(&path)?;
            stream.set_read_timeout(Some(PATIENCE))?;
            stream.write_all(format!("{}\n", serde_json::to_string(request)?).as_bytes())?;
            Ok(Connection(BufReader::new(stream)))
        };
        connect().map_err(|error: io::Error| {
            let hint = match error.kind() {
                io::ErrorKind::PermissionDenied => {
                    "only the daemon's user and group may use the control socket"
                }
                _ if self.socket.is_none() && self.config.is_none() => {
                    "if the daemon runs with another socket, give --config or --socket"
                }
                _ => "is `lineid run` running with this socket?",
            };
            Failure::Runtime(format!("cannot reach {}: {error}; {hint}", path.display()))
        })
    }

    fn path(&self) -> Result<PathBuf, Failure> {
        match (&self.socket, &self.config) {
            (Some(socket), _) => Ok(socket.clone()),
            (None, Some(path)) => match (config::control_socket(path), socket_of_service()) {
                (Ok(Some(socket)), None) => Ok(socket),
                (Ok(Some(socket)), Some(_)) if socket.exists() => Ok(socket),
                (_, Some(socket)) => Ok(socket),
                (Err(faults), None) => Err(Failure::Usage(format!(
                    "{faults}\nno control socket can be read from {}; name it with --socket",
                    path.display()
                ))),
                (Ok(None), None) => Err(Failure::Usage(format!(
                    "{} names no control socket; add [control] with socket = \"lineid.sock\", \
                     and restart the daemon",
                    path.display()
                ))),
            },
            (None, None) => {
                let named = env::var_os(SOCKET_VARIABLE).filter(|it| !it.is_empty());
                Ok(named.unwrap_or(PACKAGED_SOCKET.into()).into())
            }
        }
    }
}

/// For the `ExecReload` of a systemd unit, which must reach the daemon whatever its file says.
/// systemd gives these variables only to the unit's own commands, so no other daemon can be meant.
fn socket_of_service() -> Option<PathBuf> {
    env::var_os("MAINPID")?;
    let entries = fs::read_dir(env::var_os("RUNTIME_DIRECTORY")?).ok()?;
    let is_socket = |entry: &fs::DirEntry| entry.file_type().is_ok_and(|it| it.is_socket());
    let sockets: Vec<_> = entries.flatten().filter(is_socket).collect();
    match &sockets[..] {
        [only] => Some(only.path()),
        _ => None,
    }
}

pub struct Connection(BufReader<UnixStream>);

impl Connection {
    pub fn wait_for_ever(&self) -> io::Result<()> {
        self.0.get_ref().set_read_timeout(None)
    }

    pub fn reply(&mut self) -> Result<Reply, Failure> {
        let mut line = String::new();
        match self.0.read_line(&mut line) {
            Ok(_) if line.ends_with('\n') => {}
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                return Err(Failure::Runtime(format!(
                    "the daemon has not answered in {PATIENCE:?}; it may still carry out the command"
                )));
            }
            _ => return Err(Failure::Runtime("the daemon closed the connection".into())),
        }
        match serde_json::from_str(&line).map_err(|_| unexpected_reply())? {
            Reply::Refused(Refusal::Invalid(reason)) => Err(Failure::Usage(reason)),
            Reply::Refused(Refusal::Failed(reason)) => Err(Failure::Runtime(reason)),
            reply => Ok(reply),
        }
    }
}

pub fn unexpected_reply() -> Failure {
    Failure::Runtime(
        "the daemon's reply cannot be understood; use the same version of lineid as the daemon"
            .into(),
    )
}
