//! An operator's commands: checked, given to the engine, logged, and kept for the next start.

use std::sync::{Arc, PoisonError};

use super::protocol::{Action, Done, Refusal};
use crate::config::{self, Access, ChannelSet, Id, Name, Table};
use crate::daemon::state::blocking::Blocking;
use crate::daemon::{Daemon, Settings, off_thread};
use crate::switch::{Blocks, MaintenanceCommand};
use crate::wire::q931::Channel;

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
        let channels = chosen(access, channels)?;
        let (command, outcome) = match action {
            Action::BlockForMaintenance => (
                MaintenanceCommand::Block(Blocks::for_maintenance(channels)),
                "blocked for maintenance",
            ),
            Action::BlockForHardware => (
                MaintenanceCommand::Block(Blocks::for_hardware(channels)),
                "blocked for a hardware failure",
            ),
            Action::Unblock => (MaintenanceCommand::Unblock(channels), "unblocked"),
            Action::Reset => (MaintenanceCommand::Reset(channels), "being reset"),
            Action::Query => (MaintenanceCommand::Query(channels), "being queried"),
        };
        self.handle
            .ask(move |driver| driver.command(id, command))
            .await?;
        let message = format!("access {name:?}: {} {outcome}", in_words(channels));
        tracing::info!(uid, "by order, {message}");
        match command {
            MaintenanceCommand::Block(more) => settings.blocking_mut().block(name, more),
            MaintenanceCommand::Unblock(channels) => {
                settings.blocking_mut().unblock(name, channels)
            }
            MaintenanceCommand::Reset(_) | MaintenanceCommand::Query(_) => {
                return Ok(message.into());
            }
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
        tracing::info!(uid, "by order, {message}");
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
        let message = format!("{noun} {name:?}: not configured, and its blocking is forgotten");
        tracing::info!(uid, "by order, {message}");
        self.keep(message, settings).await
    }

    async fn keep(&self, message: String, settings: &Settings) -> Result<Done, Refusal> {
        let Some(file) = self.state_file.clone() else {
            return Ok(message.into());
        };
        let blocking = Arc::clone(&settings.blocking);
        let saved = off_thread(move || {
            let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
            file.save(&blocking)
        });
        let problem = saved.await?.err().map(|error| error.to_string());
        self.health
            .send_modify(|health| health.is_blocking_saved = problem.is_none());
        let Some(problem) = problem else {
            return Ok(message.into());
        };
        tracing::error!("{problem}");
        Err(Refusal::Failed(format!(
            "{message}, but only until the next start: {problem}"
        )))
    }
}

impl Settings {
    fn blocking_mut(&mut self) -> &mut Blocking {
        Arc::make_mut(&mut self.blocking)
    }
}

pub fn find<'a, I: Id, T: AsRef<Name>>(
    table: &'a Table<I, T>,
    noun: &str,
    name: &str,
) -> Result<(I, &'a T), Refusal> {
    table.find(name).ok_or_else(|| {
        let names = table.values().map(|value| &**value.as_ref());
        let hint = match config::nearest(name, names) {
            Some(nearest) => format!("did you mean {nearest:?}?"),
            None => "`lineid status` lists those that there are".to_owned(),
        };
        Refusal::Invalid(format!("there is no {noun} {name:?}; {hint}"))
    })
}

fn chosen(access: &Access, numbers: Option<Vec<u8>>) -> Result<ChannelSet, Refusal> {
    let all = access.channels;
    let Some(numbers) = numbers.filter(|numbers| !numbers.is_empty()) else {
        return Ok(all);
    };
    let channels = numbers.into_iter().map(Channel);
    match channels.clone().find(|channel| !all.contains(*channel)) {
        None => Ok(channels.collect()),
        Some(Channel(stray)) => Err(Refusal::Invalid(format!(
            "access {:?} has no B-channel {stray}; it has {}",
            &*access.name,
            in_words(all)
        ))),
    }
}

/// In the form that `--channels` takes.
fn in_words(channels: ChannelSet) -> String {
    let runs = channels.runs().filter_map(|run| {
        let (Channel(first), Channel(last)) = (run.first()?, run.iter().last()?);
        Some(match first == last {
            true => first.to_string(),
            false => format!("{first}-{last}"),
        })
    });
    let plural = if channels.count() == 1 { "" } else { "s" };
    format!("channel{plural} {}", runs.collect::<Vec<_>>().join(","))
}
