//! `lineid ctl reload`.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use crate::cli::client::Address;
use crate::cli::print::warn;
use crate::daemon::protocol::Request;

/// Read the configuration again, and apply either all of its changes or none
#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = "\
The daemon reads the configuration that it was started with; --config is used only to find its control socket.
Exits 2 if the configuration has a fault, and 1 if it cannot be applied at the moment.

Example:
  lineid ctl --config lineid.toml reload --dry-run")]
pub struct Args {
    /// Say what would change, and whether it would be refused, but change nothing
    #[arg(long)]
    dry_run: bool,
}

impl Args {
    pub fn request(&self, address: &Address) -> Request {
        // A daemon that cannot be asked is left to the request itself to report.
        if let Some(named) = address.config()
            && let Ok(setup) = address.setup()
            && !is_same_file(named, Path::new(&setup.config))
        {
            warn(format_args!(
                "the daemon does not read {named}, but {own}; `lineid check --config {named} \
                 --against {own}` compares the two",
                named = named.display(),
                own = setup.config
            ));
        }
        match self.dry_run {
            true => Request::DryRun,
            false => Request::Reload,
        }
    }
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    let identity = |path| fs::metadata(path).ok().map(|it| (it.dev(), it.ino()));
    match (identity(one), identity(other)) {
        (Some(one), Some(other)) => one == other,
        _ => std::path::absolute(one).is_ok_and(|it| it == other),
    }
}
