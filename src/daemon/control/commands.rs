//! An operator's commands: checked, given to the engine, logged, and kept for the next start.

use std::sync::{Arc, PoisonError};

use super::protocol::{Action, Done, Refusal};
use super::selection::{Selection, find};
use crate::config::{CircuitSet, RelativeCic};
use crate::daemon::driver::Driver;
use crate::daemon::state::blocking::Blocking;
use crate::daemon::state::file;
use crate::daemon::{Daemon, Error, Settings, off_thread};
use crate::switch::{Blocks, MaintenanceCommand};

/// The user at the other end of the control socket.
pub type Uid = Option<u32>;

impl Daemon {
    pub async fn command_access(
        &self,
        name: &str,
        action: Action,
        channels: Option<Vec<u8>>,
        uid: Uid,
    ) -> Result<Done, Refusal> {
        let settings = &mut *self.settings.lock().await;
        let indexed = Arc::clone(&settings.indexed);
        let found = find(&indexed.config.accesses, "access", name);
        // The whole entry goes, so that one left by another line, or a removed access, can too.
        let is_forgotten = (action, &channels) == (Action::Unblock, &None)
            && settings.blocking_mut().accesses.remove(name).is_some();
        let (id, access) = match found {
            Err(_) if is_forgotten => return self.forget("access", name, settings, uid).await,
            found => found?,
        };
        if action == Action::Query && access.wiring().is_none() {
            return Err(Refusal::Invalid(format!(
                "access {name:?} is routed, and has no circuits of its own; query a circuit group"
            )));
        }
        let selection = Selection::of_access(id, access, channels)?;
        self.command(selection, action, settings, uid).await
    }

    pub async fn command_circuits(
        &self,
        name: &str,
        action: Action,
        cics: Option<Vec<[u16; 2]>>,
        uid: Uid,
    ) -> Result<Done, Refusal> {
        let settings = &mut *self.settings.lock().await;
        let is_forgotten = (action, &cics) == (Action::Unblock, &None)
            && settings.blocking_mut().circuits.remove(name).is_some();
        let (id, group) = match find(&settings.indexed.config.circuits, "circuit group", name) {
            Err(_) if is_forgotten => return self.forget("circuits", name, settings, uid).await,
            found => found?,
        };
        let selection = Selection::of_circuits(id, group, cics)?;
        self.command(selection, action, settings, uid).await
    }

    pub async fn command_media(
        &self,
        name: &str,
        action: Action,
        uid: Uid,
    ) -> Result<Done, Refusal> {
        let settings = &mut *self.settings.lock().await;
        let (id, _) = find(&settings.indexed.config.media, "media gateway", name)?;
        let selection = Selection::of_media(id, &settings.indexed);
        self.command(selection, action, settings, uid).await
    }

    async fn command(
        &self,
        Selection { spans, words }: Selection,
        action: Action,
        settings: &mut Settings,
        uid: Uid,
    ) -> Result<Done, Refusal> {
        let job = move |driver: &mut Driver| {
            for (id, places) in &spans {
                driver.command(*id, action.on(*places));
            }
            spans
        };
        let spans = self.handle.ask(job).await?;
        let message = format!("{words} {}", action.outcome());
        tracing::info!(uid, "operator command: {message}");
        if matches!(action, Action::Reset | Action::Query) {
            return Ok(message.into());
        }
        let indexed = Arc::clone(&settings.indexed);
        for (id, places) in spans {
            (settings.blocking_mut()).follow(id, action.on(places), &indexed.config);
        }
        self.keep(message, settings).await
    }

    pub async fn command_link(
        &self,
        name: &str,
        is_blocked: bool,
        uid: Uid,
    ) -> Result<Done, Refusal> {
        let settings = &mut *self.settings.lock().await;
        let is_forgotten = !is_blocked && settings.blocking_mut().links.remove(name);
        let (id, _) = match find(&settings.indexed.config.links, "link", name) {
            Err(_) if is_forgotten => return self.forget("link", name, settings, uid).await,
            found => found?,
        };
        self.handle
            .ask(move |driver| driver.block_link(id, is_blocked))
            .await?;
        let outcome = if is_blocked { "blocked" } else { "unblocked" };
        let message = format!("link {name:?}: {outcome}");
        tracing::info!(uid, "operator command: {message}");
        if is_blocked {
            settings.blocking_mut().links.insert(name.to_owned());
        }
        self.keep(message, settings).await
    }

    async fn forget(
        &self,
        noun: &str,
        name: &str,
        settings: &Settings,
        uid: Uid,
    ) -> Result<Done, Refusal> {
        let message =
            format!("{noun} {name:?}: not configured, and its stored blocking is removed");
        tracing::info!(uid, "operator command: {message}");
        self.keep(message, settings).await
    }

    async fn keep(&self, message: String, settings: &Settings) -> Result<Done, Refusal> {
        if self.recovery.is_some() {
            let shared = file::to_shared_json(&settings.blocking);
            self.handle
                .ask(|driver| driver.share_blocking(shared))
                .await?;
        }
        match self.save_blocking(settings).await? {
            None => Ok(message.into()),
            Some(problem) => Err(Refusal::Failed(format!(
                "{message}, but only until the next start: {problem}"
            ))),
        }
    }

    /// Gives any problem with the state file.
    pub(super) async fn save_blocking(&self, settings: &Settings) -> Result<Option<String>, Error> {
        let Some(file) = self.state_file.clone() else {
            return Ok(None);
        };
        let blocking = Arc::clone(&settings.blocking);
        let saved = off_thread(move || {
            let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
            file.save(&blocking)
        });
        let problem = saved.await?.err().map(|error| error.to_string());
        self.health
            .send_modify(|health| health.is_blocking_saved = problem.is_none());
        Ok(problem.inspect(|problem| tracing::error!("{problem}")))
    }
}

impl Settings {
    fn blocking_mut(&mut self) -> &mut Blocking {
        Arc::make_mut(&mut self.blocking)
    }
}

impl Action {
    fn on(self, places: CircuitSet) -> MaintenanceCommand<RelativeCic> {
        match self {
            Self::BlockForMaintenance => MaintenanceCommand::Block(Blocks::for_maintenance(places)),
            Self::BlockForHardware => MaintenanceCommand::Block(Blocks::for_hardware(places)),
            Self::Unblock => MaintenanceCommand::Unblock(places),
            Self::Reset => MaintenanceCommand::Reset(places),
            Self::Query => MaintenanceCommand::Query(places),
        }
    }

    fn outcome(self) -> &'static str {
        match self {
            Self::BlockForMaintenance => "blocked for maintenance",
            Self::BlockForHardware => "blocked for a hardware failure",
            Self::Unblock => "unblocked",
            Self::Reset => "being reset",
            Self::Query => "being queried",
        }
    }
}
