//! Putting another configuration in place of the running one, wholly or not at all.

use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;

use super::commands::Uid;
use super::protocol::{Done, Refusal};
use crate::config::{self, Config, Control, Id, LinkId, LogFormat, Table};
use crate::daemon::driver::Driver;
use crate::daemon::observe::records::Records;
use crate::daemon::observe::register::Register;
use crate::daemon::state::blocking::Blocking;
use crate::daemon::{Daemon, Error, Settings, off_thread};
use crate::switch::{Busy, IndexedConfig, Spares};

const MAX_NAMED_ACCESSES: usize = 10;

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

    fn changed_in(&self, next: &Config) -> Vec<&'static str> {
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
struct Plan {
    next: Arc<IndexedConfig>,
    /// Of those that are new to the engine.
    blocked_links: Vec<LinkId>,
    spans: Spares,
    done: Done,
}

impl Daemon {
    pub async fn reload(&self, uid: Uid) -> Result<Done, Refusal> {
        let settings = &mut *self.settings.lock().await;
        self.systemd.reloading();
        // Rotating the records must work whatever state the configuration is in.
        let reopened = self.records.reopen(&settings.indexed.config).await;
        let reopened = reopened.inspect_err(|error| tracing::error!("{error}"));
        let mut outcome = self.try_to_reload(settings).await;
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
                tracing::info!(uid, "{}", done.message);
                done.warnings
                    .extend(reopened.err().map(|it| it.to_string()));
            }
            Err(Refusal::Invalid(reasons) | Refusal::Failed(reasons)) => {
                reasons.push_str("\nreload refused; the previous configuration is still running");
                reasons.lines().for_each(|it| tracing::error!(uid, "{it}"));
            }
        }
        self.systemd.ready();
        outcome
    }

    async fn try_to_reload(&self, settings: &mut Settings) -> Result<Done, Refusal> {
        let (path, indexed) = (self.config_path.clone(), Arc::clone(&settings.indexed));
        let blocking = Arc::clone(&settings.blocking);
        let mut plan = off_thread(move || Plan::new(&path, &indexed, &blocking)).await??;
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
        tokio::task::spawn_blocking(|| drop((previous, plan.spans)));
        Ok(plan.done)
    }
}

impl Plan {
    fn new(path: &Path, indexed: &IndexedConfig, blocking: &Blocking) -> Result<Self, Error> {
        let running = &indexed.config;
        let loaded = config::load(path, Some(running))?;
        let next_indexed = Arc::new(IndexedConfig::new(loaded.config));
        let next = &next_indexed.config;
        let blocked_links = next.links.iter().filter(|(id, link)| {
            running.links.get(*id).is_none() && blocking.links.contains(&*link.name)
        });
        Ok(Self {
            blocked_links: blocked_links.map(|(id, _)| id).collect(),
            spans: Spares::new(indexed, &next_indexed, |id| blocking.of(id, next)),
            done: Done {
                message: summary(running, next),
                warnings: loaded.warnings.iter().map(ToString::to_string).collect(),
            },
            next: next_indexed,
        })
    }
}

impl Driver {
    fn reload(&mut self, plan: &mut Plan) -> Result<(), Refusal> {
        if self.stop.is_some() {
            return Err(Refusal::Failed("the daemon is stopping".into()));
        }
        self.engine.check_reload(&plan.next)?;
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
                "{noun} {0:?} has calls in progress, and would be removed or rewired; run `lineid \
                 ctl block {noun} {0:?}`, wait for its calls to end, and reload again",
                &**name
            )
        });
        let unnamed = names.len().saturating_sub(MAX_NAMED_ACCESSES);
        let more = (unnamed > 0).then(|| format!("the same holds for {unnamed} more"));
        Self::Failed(named.chain(more).collect::<Vec<_>>().join("\n"))
    }
}

fn summary(running: &Config, next: &Config) -> String {
    let sections = [
        (running.network != next.network, "network"),
        (running.timers != next.timers, "timers"),
        (running.log.level != next.log.level, "log"),
        (running.records != next.records, "records"),
        (running.mcid != next.mcid, "mcid"),
        (running.drain != next.drain, "stop"),
    ];
    let sections = sections.into_iter().filter(|(differs, _)| *differs);
    let changes: Vec<_> = [
        changes(["link", "links"], &running.links, &next.links),
        changes(["trunk", "trunks"], &running.trunks, &next.trunks),
        changes(
            ["agreement", "agreements"],
            &running.agreements,
            &next.agreements,
        ),
        changes(["relay", "relays"], &running.relays, &next.relays),
        changes(["access", "accesses"], &running.accesses, &next.accesses),
        changes(
            ["media gateway", "media gateways"],
            &running.media,
            &next.media,
        ),
        changes(
            ["circuit group", "circuit groups"],
            &running.circuits,
            &next.circuits,
        ),
        changes(["route", "routes"], &running.routes, &next.routes),
        sections
            .map(|(_, name)| format!("[{name}] changed"))
            .collect(),
    ]
    .concat();
    match changes.is_empty() {
        true => "reloaded: nothing changed".into(),
        false => format!("reloaded: {}", changes.join(", ")),
    }
}

fn changes<I: Id, T: PartialEq>(
    noun: [&str; 2],
    old: &Table<I, T>,
    new: &Table<I, T>,
) -> Vec<String> {
    let missing = |from: &Table<I, T>, of: &Table<I, T>| {
        of.iter().filter(|(id, _)| from.get(*id).is_none()).count()
    };
    let differs = |(id, new): &(I, &T)| old.get(*id).is_some_and(|old| old != *new);
    let counts = [
        (missing(old, new), "added"),
        (new.iter().filter(differs).count(), "changed"),
        (missing(new, old), "removed"),
    ];
    let counts = counts.into_iter().filter(|(count, _)| *count > 0);
    counts
        .map(|(count, verb)| format!("{count} {} {verb}", noun[usize::from(count > 1)]))
        .collect()
}
