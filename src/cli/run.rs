//! `lineid run`: the daemon.

use std::path::PathBuf;

use super::Failure;
use crate::daemon;

/// Run the daemon
#[derive(clap::Args)]
#[command(after_help = "\
Logs to stderr. SIGHUP reloads the configuration and reopens the records. SIGTERM starts a
graceful stop. After a second SIGTERM, lineid no longer waits for calls to end.

Example:
  lineid run --config /etc/lineid/lineid.toml")]
pub struct Args {
    /// A TOML file, or a directory of them
    #[arg(short, long, value_name = "PATH")]
    config: PathBuf,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    daemon::run(&args.config).map_err(|error| match error {
        daemon::Error::Config(faults) => faults.into(),
        error => Failure::Runtime(error.to_string()),
    })
}
