//! What a reload would do. It makes the checks of a reload, and leaves no trace.

use std::io;
use std::path::Path;
use std::sync::Arc;

use rustix::fs::{Access, access};

use super::protocol::{Done, Refusal};
use super::reload::Plan;
use crate::config::Config;
use crate::daemon::driver::Driver;
use crate::daemon::observe::health::Health;
use crate::daemon::{Daemon, Error, Settings, off_thread};

impl Daemon {
    pub async fn dry_run(&self) -> Result<Done, Refusal> {
        let settings = &*self.settings.lock().await;
        let refused = |refusal: Refusal, changes: &[String]| {
            let verdict = format!("{}\na reload would be refused", self.file_read());
            refusal.reworded(|reasons| [changes, &[reasons, verdict]].concat().join("\n"))
        };
        let plan = self.plan(settings).await;
        let plan = plan.map_err(|error| refused(error.into(), &[]))?;
        let outcome = match self.rehearse(&plan, settings).await {
            Ok(()) => Ok(self.forecast(&plan)),
            Err(refusal) => Err(refused(refusal, &plan.changes)),
        };
        tokio::task::spawn_blocking(|| drop(plan));
        outcome
    }

    async fn rehearse(&self, plan: &Plan, settings: &Settings) -> Result<(), Refusal> {
        let (running, next) = (Arc::clone(&settings.indexed), Arc::clone(&plan.next));
        off_thread(move || check_files(&running.config, &next.config)).await??;
        let next = Arc::clone(&plan.next);
        let job = move |driver: &mut Driver| {
            driver.check_reload(&next)?;
            drop(driver.media.prepare(&next.config)?);
            let running = &driver.engine.indexed().config;
            Ok(driver.sockets.check_change(running, &next.config)?)
        };
        self.handle.ask(job).await?
    }

    fn forecast(&self, plan: &Plan) -> Done {
        let health = Health {
            awaiting_restart: self.fixed.changed_in(&plan.next.config),
            ..self.health()
        };
        let warnings = plan.warnings.iter().cloned();
        let verdict = format!("a reload would succeed: {}", plan.summary);
        Done {
            message: self.report(&plan.changes, verdict),
            warnings: warnings.chain(health.restart_warnings()).collect(),
        }
    }
}

fn check_files(running: &Config, next: &Config) -> Result<(), Error> {
    if let Some(records) = (next.records.as_ref()).filter(|_| next.records != running.records) {
        let path = records.file.clone();
        check_writable(&path).map_err(|error| Error::Records { path, error })?;
    }
    let Some(path) = next.mcid.clone() else {
        return Ok(());
    };
    let outcome = match path.exists() && !path.is_file() {
        true => Err(io::Error::other("it is not a regular file")),
        false => check_writable(&path),
    };
    outcome.map_err(|error| Error::Register { path, error })
}

/// Opening the file, as a reload does, would make it.
fn check_writable(path: &Path) -> io::Result<()> {
    let directory = path.parent().filter(|it| *it != Path::new(""));
    let directory = directory.unwrap_or(Path::new("."));
    match path.try_exists()? {
        true if path.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        true => Ok(access(path, Access::WRITE_OK)?),
        false => Ok(access(directory, Access::WRITE_OK | Access::EXEC_OK)?),
    }
}
