//! Putting another configuration in place of the running one, wholly or not at all.

use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;

use tokio::time::timeout;

use super::PATIENCE;
use super::commands::Uid;
use super::listing::absolute;
use super::protocol::{Done, Refusal};
use super::summary::summary;
use crate::config::{self, Config, Control, LinkId, LogFormat};
use crate::daemon::driver::Driver;
use crate::daemon::observe::records::Records;
use crate::daemon::observe::register::Register;
use crate::daemon::state::blocking::Blocking;
use crate::daemon::{Daemon, Error, Settings, off_thread};
use crate::switch::{Busy, IndexedConfig, Spares};

const MAX_NAMED_ACCESSES: usize = 10;
/// A template can change a key of every access. The reply has them all.
const MAX_LOGGED_CHANGES: usize = 100;

/// What is read only at the start.
pub struct Fixed {
    http: Option<SocketAddr>,
    control: Option<Control>,
    log_format: LogFormat,
    recovery: Option<config::Recovery>,
}

impl Fixed {
    pub fn of(config: &Config) -> Self {
        Self {
            http: config.http,
            control: config.control.clone(),
            log_format: config.log.format,
            recovery: config.recovery.clone(),
        }
    }

    pub(super) fn changed_in(&self, next: &Config) -> Vec<&'static str> {
        let keys = [
            (self.http != next.http, "[http]"),
            (self.control != next.control, "[control]"),
            (self.log_format != next.log.format, "log.format"),
            (self.recovery != next.recovery, "[recovery]"),
        ];
        let keys = keys.into_iter();
        keys.filter_map(|(differs, key)| differs.then_some(key))
            .collect()
    }
}

/// All that can be worked out before the engine is asked.
pub(super) struct Plan {
    keys: Arc<config::Settings>,
    pub next: Arc<IndexedConfig>,
    /// Of those that are new to the engine.
    blocked_links: Vec<LinkId>,
    spans: Spares,
    pub summary: String,
    pub changes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Daemon {
    pub async fn reload(&self, uid: Uid) -> Result<Done, Refusal> {
        let settings = &mut *self.settings.lock().await;
        self.systemd.reloading();
        // Rotating the records must work whatever state the configuration is in.
        let reopened = self.records.reopen(&settings.indexed.config).await;
        let reopened = reopened.inspect_err(|error| tracing::error!("{error}"));
        let mut outcome = self.try_to_reload(settings, uid).await;
        self.health.send_modify(|health| {
            health.is_last_reload_refused = outcome.is_err();
            match outcome {
                Ok(_) => health.reloads_applied += 1,
                Err(_) => health.reloads_refused += 1,
            }
        });
        match &mut outcome {
            Ok(done) => {
                done.warnings.extend(self.health().restart_warnings());
                done.warnings.iter().for_each(|it| tracing::warn!("{it}"));
                done.warnings
                    .extend(reopened.err().map(|it| it.to_string()));
            }
            Err(Refusal::Invalid(reasons) | Refusal::Failed(reasons)) => {
                *reasons = format!(
                    "{reasons}\n{}\nreload refused; the previous configuration is still running",
                    self.file_read()
                );
                reasons.lines().for_each(|it| tracing::error!(uid, "{it}"));
            }
        }
        self.systemd.ready();
        outcome
    }

    /// When it returns, the file that was open has had its last line.
    pub async fn reopen(&self, uid: Uid) -> Result<Done, Refusal> {
        let config = &self.settings.lock().await.indexed.config;
        let Some(records) = &config.records else {
            return Ok("there are no [records] to reopen".to_owned().into());
        };
        let reopened = self.records.reopen(config).await;
        reopened.inspect_err(|error| tracing::error!(uid, "{error}"))?;
        let flushed = timeout(PATIENCE, self.records.flush()).await;
        flushed.map_err(|_| {
            Refusal::Failed("the old records file is still being written; try again".into())
        })?;
        let message = format!("reopened {}", absolute(&records.file));
        tracing::info!(uid, "operator command: {message}");
        Ok(message.into())
    }

    pub(super) async fn plan(&self, settings: &Settings) -> Result<Plan, Error> {
        let (path, indexed) = (self.config_path.clone(), Arc::clone(&settings.indexed));
        let (keys, blocking) = (Arc::clone(&settings.keys), Arc::clone(&settings.blocking));
        off_thread(move || Plan::new(&path, &keys, &indexed, &blocking)).await?
    }

    pub(super) fn file_read(&self) -> String {
        format!("the daemon read {}", absolute(&self.config_path))
    }

    /// The verdict comes last, where a long list does not push it out of sight.
    pub(super) fn report(&self, changes: &[String], verdict: String) -> String {
        [changes, &[self.file_read(), verdict]].concat().join("\n")
    }

    async fn try_to_reload(&self, settings: &mut Settings, uid: Uid) -> Result<Done, Refusal> {
        let mut plan = self.plan(settings).await?;
        let next = Arc::clone(&plan.next);
        let records = match next.config.records == settings.indexed.config.records {
            true => None,
            false => Some(Records::open(&next.config).await?),
        };
        if next.config.mcid != settings.indexed.config.mcid {
            Register::check(&next.config).await?;
        }
        // The plan comes back, so that the engine's thread is not the one to free it.
        let job = |driver: &mut Driver| (driver.reload(&mut plan), plan);
        let (outcome, plan) = self.handle.ask(job).await?;
        outcome?;

        self.register.switch_to(&next.config);
        if let Some(sink) = records {
            let recorder = self.records.switch_to(sink).await;
            let ended = self.handle.ask(|driver| driver.set_recorder(recorder));
            drop(ended.await);
        }
        self.log.set_level(next.config.log.level);
        let awaiting_restart = self.fixed.changed_in(&next.config);
        self.health
            .send_modify(|health| health.awaiting_restart = awaiting_restart);
        // For the same reason, ours has outlived the engine's.
        let previous = std::mem::replace(&mut settings.indexed, next);
        let keys = std::mem::replace(&mut settings.keys, plan.keys);
        tokio::task::spawn_blocking(|| drop((previous, keys, plan.spans)));

        let verdict = format!("reloaded: {}", plan.summary);
        for change in plan.changes.iter().take(MAX_LOGGED_CHANGES) {
            tracing::info!(uid, "{change}");
        }
        if plan.changes.len() > MAX_LOGGED_CHANGES {
            let count = plan.changes.len();
            tracing::info!(
                uid,
                "those are the first {MAX_LOGGED_CHANGES} of {count} changes"
            );
        }
        tracing::info!(uid, "{}", self.file_read());
        tracing::info!(uid, "{verdict}");
        Ok(Done {
            message: self.report(&plan.changes, verdict),
            warnings: plan.warnings,
        })
    }
}

impl Plan {
    fn new(
        path: &Path,
        keys: &config::Settings,
        indexed: &IndexedConfig,
        blocking: &Blocking,
    ) -> Result<Self, Error> {
        let running = &indexed.config;
        let loaded = config::load(path, Some(running))?;
        let earlier = config::Earlier {
            config: running,
            settings: keys,
        };
        let changes = config::changes(earlier, &loaded);
        let next_indexed = Arc::new(IndexedConfig::new(loaded.config));
        let no_effect = match changes.is_empty() {
            true => "nothing changed",
            false => "no effect on the running daemon",
        };
        let next = &next_indexed.config;
        let blocked_links = next.links.iter().filter(|(id, link)| {
            running.links.get(*id).is_none() && blocking.links.contains(&*link.name)
        });
        Ok(Self {
            blocked_links: blocked_links.map(|(id, _)| id).collect(),
            spans: Spares::new(indexed, &next_indexed, |id| blocking.of(id, next)),
            summary: summary(running, next).unwrap_or(no_effect.into()),
            changes: changes.iter().map(ToString::to_string).collect(),
            warnings: loaded.warnings.iter().map(ToString::to_string).collect(),
            keys: Arc::new(loaded.settings),
            next: next_indexed,
        })
    }
}

impl Driver {
    pub(super) fn check_reload(&self, next: &IndexedConfig) -> Result<(), Refusal> {
        if self.stop.is_some() {
            return Err(Refusal::Failed("the daemon is stopping".into()));
        }
        Ok(self.engine.check_reload(next)?)
    }

    fn reload(&mut self, plan: &mut Plan) -> Result<(), Refusal> {
        self.check_reload(&plan.next)?;
        let running = &self.engine.indexed().config;
        let opened = self.media.prepare(&plan.next.config)?;
        self.sockets.change(running, &plan.next.config)?;
        self.media.adopt(opened, &plan.next.config);

        let (next, now) = (Arc::clone(&plan.next), self.now());
        self.engine
            .reload_with(next, &mut plan.spans, now, &mut self.actions);
        self.open_media();
        for id in &plan.blocked_links {
            self.block_link(*id, true);
        }
        // The audits of new endpoints are among what is about to be sent.
        self.traces.follow(self.engine.indexed());
        self.carry_out();
        self.tally.follow(self.engine.indexed());
        Ok(())
    }
}

impl From<Busy> for Refusal {
    fn from(Busy(names): Busy) -> Self {
        let named = names.iter().take(MAX_NAMED_ACCESSES).map(|(port, name)| {
            let noun = port.noun();
            format!(
                "{noun} {0:?} has calls in progress, and would be removed or moved to other circuits or endpoints; run `lineid \
                 ctl block {noun} {0:?}`, wait for its calls to end, and reload again",
                &**name
            )
        });
        let unnamed = names.len().saturating_sub(MAX_NAMED_ACCESSES);
        let more = (unnamed > 0).then(|| format!("the same applies to {unnamed} more"));
        Self::Failed(named.chain(more).collect::<Vec<_>>().join("\n"))
    }
}
