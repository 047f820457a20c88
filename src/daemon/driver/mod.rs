//! The loop of the engine's thread: events in, the engine, and its actions carried out.

mod handle;
mod links;
mod media;
mod sockets;
mod stop;

use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::mpsc;
use tokio::time::{Instant, sleep_until};

pub use handle::{Handle, Running};

use super::Error;
use super::observe::event_log::EventLog;
use super::observe::records::Recorder;
use super::observe::register::Register;
use super::observe::snapshot::{Addresses, DaemonSnapshot};
use super::observe::tally::Tally;
use super::observe::trace::{Passing, Traces};
use super::recovery::{self, Keeper};
use super::state::blocking::Blocking;
use crate::config::{LinkId, RelativeCic, SpanId};
use crate::switch::sigtran::Output;
use crate::switch::timer::Time;
use crate::switch::{
    self, Actions, Decided, Engine, IndexedConfig, MaintenanceCommand, Report, Snapshot, Way,
};
use crate::transport::{Datagrams, Event};
use crate::wire::sctp::AssociationId;
use links::{Links, Unsent};
use media::MediaSockets;
use sockets::Sockets;
use stop::Stop;

/// Batches that wait for the engine. A transport that finds no room stops reading.
const MAX_WAITING_EVENTS: usize = 64;
/// How often to look whether a long queue has drained, or a stop can go on.
const REVIEW: Duration = Duration::from_millis(20);

/// What the driver itself has found out about an association.
type News = (LinkId, AssociationId, switch::Event<'static>);

/// The ways to the threads that write what outlasts a call.
#[derive(Default)]
pub struct Writers {
    pub recorder: Option<Recorder>,
    pub register: Option<Register>,
    pub keeper: Option<Keeper>,
}

pub struct Driver {
    pub engine: Engine,
    pub actions: Actions,
    pub links: Links,
    pub sockets: Sockets,
    pub media: MediaSockets,
    pub tally: Tally,
    pub traces: Traces,
    pub stop: Option<Stop>,
    epoch: Instant,
    pub events: mpsc::Receiver<(LinkId, Event)>,
    jobs: mpsc::Receiver<Job>,
    event_log: EventLog,
    writers: Writers,
    watcher: Option<mpsc::Sender<Decided>>,
}

impl Driver {
    pub fn open(
        indexed: Arc<IndexedConfig>,
        blocking: &Blocking,
        writers: Writers,
        jobs: mpsc::Receiver<Job>,
    ) -> Result<Self, Error> {
        let (sender, events) = mpsc::channel(MAX_WAITING_EVENTS);
        let sockets = Sockets::open(&indexed.config, sender)?;
        let mut actions = Actions {
            wants_decisions: writers.recorder.is_some(),
            ..Actions::default()
        };
        let config = &Arc::clone(&indexed).config;
        let blocks = |id| blocking.of(id, config);
        let mut engine = Engine::new(indexed, blocks, Time::ZERO, &mut actions);
        if writers.keeper.is_some() {
            engine.recover(Time::ZERO, &mut actions);
        }
        for (id, link) in config.links.iter() {
            if blocking.links.contains(&*link.name) {
                engine.block_link(id, true, Time::ZERO, &mut actions);
            }
        }
        let mut driver = Self {
            media: MediaSockets::default(),
            tally: Tally::new(engine.indexed())?,
            engine,
            actions,
            links: Links::default(),
            sockets,
            traces: Traces::default(),
            writers,
            stop: None,
            epoch: Instant::now(),
            events,
            jobs,
            event_log: EventLog::new(),
            watcher: None,
        };
        let opened = driver.media.prepare(config)?;
        driver.media.adopt(opened, config);
        driver.open_media();
        Ok(driver)
    }

    /// Tells the engine of every media gateway whose socket is new to it.
    pub fn open_media(&mut self) {
        let (indexed, now) = (Arc::clone(self.engine.indexed()), self.now());
        for (id, _) in indexed.config.media.iter() {
            (self.engine).open_media(id, fastrand::u64(..), now, &mut self.actions);
        }
    }

    pub fn snapshot(&mut self) -> Snapshot {
        self.engine.snapshot()
    }

    pub fn daemon_snapshot(&mut self) -> DaemonSnapshot {
        let config = &self.engine.indexed().config;
        let (links, media) = (config.links.iter(), config.media.iter());
        DaemonSnapshot {
            engine: self.engine.snapshot(),
            uptime: self.now().since(Time::ZERO),
            listening: Addresses {
                links: links
                    .filter_map(|(id, _)| Some((id, self.address_of(id)?)))
                    .collect(),
                media: media
                    .filter_map(|(id, _)| Some((id, self.media.local_address(id)?)))
                    .collect(),
            },
            queues: self.links.queues().collect(),
            totals: self.tally.totals().clone(),
            waiting_batches: self.events.len(),
            traces: self.traces.count(),
        }
    }

    /// Where a link listens, with its real port.
    pub fn address_of(&self, link: LinkId) -> Option<SocketAddr> {
        self.sockets.address_of(link)
    }

    /// Sends each identity decision there, as far as there is room.
    pub fn watch_decisions(&mut self, watcher: mpsc::Sender<Decided>) {
        self.watcher = Some(watcher);
        self.actions.wants_decisions = true;
    }

    /// One that is at work goes on, since it knows the calls in progress. Gives back the other.
    pub fn set_recorder(&mut self, recorder: Option<Recorder>) -> Option<Recorder> {
        self.actions.wants_decisions = recorder.is_some() || self.watcher.is_some();
        match recorder.is_some() == self.writers.recorder.is_some() {
            true => recorder,
            false => std::mem::replace(&mut self.writers.recorder, recorder),
        }
    }

    pub fn recorder(&self) -> Option<&Recorder> {
        self.writers.recorder.as_ref()
    }

    pub fn command(&mut self, id: SpanId, command: MaintenanceCommand<RelativeCic>) {
        (self.engine).command(id, command, self.now(), &mut self.actions);
    }

    pub fn block_link(&mut self, id: LinkId, is_blocked: bool) {
        self.engine
            .block_link(id, is_blocked, self.now(), &mut self.actions);
    }

    pub fn share_blocking(&mut self, blocking: Vec<u8>) {
        let now = self.now();
        if let Some(keeper) = &mut self.writers.keeper {
            keeper.share_blocking(blocking, &self.engine, now);
        }
    }

    pub fn now(&self) -> Time {
        Time::ZERO + self.epoch.elapsed()
    }

    pub async fn run(mut self) {
        let mut alarm = pin!(sleep_until(self.epoch));
        let mut alarm_at = None;
        while !self.advance_stop() {
            self.carry_out();
            let wanted = self.next_wake();
            // An alarm that is set too early costs one idle turn; setting it costs every turn.
            if let Some(wanted) = wanted.filter(|wanted| alarm_at.is_none_or(|at| *wanted < at)) {
                alarm.as_mut().reset(self.epoch + wanted.since(Time::ZERO));
                alarm_at = Some(wanted);
            }
            tokio::select! {
                Some(event) = self.events.recv() => self.take_events(event),
                datagrams = self.media.receive() => self.take_datagrams(datagrams),
                Some(news) = async { self.writers.keeper.as_mut()?.news().await } => self.take_news(news),
                Some(job) = self.jobs.recv() => self.do_job(job),
                () = &mut alarm, if alarm_at.is_some() => {
                    alarm_at = None;
                    self.wake();
                }
            }
        }
    }

    fn take_news(&mut self, news: recovery::News) {
        let now = self.now();
        if let Writers {
            keeper: Some(keeper),
            recorder,
            ..
        } = &mut self.writers
        {
            keeper.take_news(
                news,
                &mut self.engine,
                recorder.as_mut(),
                now,
                &mut self.actions,
            );
        }
    }

    fn do_job(&mut self, job: Job) {
        let began = Instant::now();
        job(self);
        self.carry_out();
        self.tally.observe_pause(began.elapsed());
    }

    fn next_wake(&self) -> Option<Time> {
        let is_watching = self.links.has_backlog() || self.stop.is_some();
        let review = is_watching.then(|| self.now() + REVIEW);
        let keeper = self.writers.keeper.as_ref().and_then(Keeper::next_wake);
        [review, keeper, self.engine.next_wake()]
            .into_iter()
            .flatten()
            .min()
    }

    fn wake(&mut self) {
        let now = self.now();
        self.engine.wake(now, &mut self.actions);
        if let Some(keeper) = &mut self.writers.keeper {
            keeper.wake(&mut self.engine, now, &mut self.actions);
        }
        for (link, association) in self.links.take_drained() {
            self.tell((link, association, switch::Event::Backlog(false)));
        }
    }

    fn tell(&mut self, (link, association, event): News) {
        let now = self.now();
        (self.engine).handle(link, association, event, now, &mut self.actions);
    }

    /// All that has come is handled before anything is written, so that writes are batched too.
    fn take_events(&mut self, first: (LinkId, Event)) {
        let now = self.now();
        let mut next = Some(first);
        let mut budget = MAX_WAITING_EVENTS;
        while let Some((link, event)) = next {
            self.take_event(link, event, now);
            self.carry_out();
            budget -= 1;
            next = (budget > 0).then(|| self.events.try_recv().ok()).flatten();
        }
        self.tally.observe_latency(self.now().since(now));
    }

    fn take_datagrams(&mut self, mut datagrams: Datagrams) {
        let now = self.now();
        while let Some((octets, sender)) = datagrams.take() {
            let Some(id) = self.media.gateway_at(sender) else {
                self.tally.stranger(sender);
                self.event_log.stranger(sender);
                continue;
            };
            self.media
                .trace(id, Way::Received, octets, &mut self.traces);
            self.engine.handle_mgcp(id, octets, now, &mut self.actions);
        }
        self.media.reuse(datagrams);
    }

    fn take_event(&mut self, link: LinkId, event: Event, now: Time) {
        self.event_log
            .transport(link, &event, self.engine.indexed());
        self.tally.transport(link, &event);
        let mut handle = |association, event| {
            if let (false, switch::Event::Message(stream, octets)) = (self.traces.is_empty(), event)
            {
                let message = Passing {
                    link,
                    peer: self.links.peer(association),
                    way: Way::Received,
                    stream,
                    octets,
                };
                self.traces.copy(message, self.engine.indexed());
            }
            self.engine
                .handle(link, association, event, now, &mut self.actions)
        };
        match event {
            Event::Received {
                association,
                messages,
            } => {
                for (stream, octets) in messages.iter() {
                    handle(association, switch::Event::Message(stream, octets));
                }
                messages.give_back();
            }
            Event::Up(association) => {
                handle(association.id(), switch::Event::Up(association.streams()));
                self.links.add(link, association);
            }
            Event::Down { association, .. } => {
                handle(association, switch::Event::Down);
                self.links.forget(association);
            }
            Event::ConnectFailed(_) | Event::Refused { .. } => {}
        }
    }

    /// A queue that grows long is news for the engine, which may then have more to say.
    pub fn carry_out(&mut self) {
        while !self.actions.is_empty() {
            let news = self.send();
            for (id, octets) in self.actions.datagrams.iter() {
                self.media.trace(id, Way::Sent, octets, &mut self.traces);
            }
            self.media.send(self.actions.datagrams.iter(), |id, error| {
                self.tally.unsent_datagram(id);
                self.event_log.unsent(id, &error, self.engine.indexed());
            });
            self.report();
            self.actions.clear();
            news.into_iter().for_each(|news| self.tell(news));
        }
    }

    fn send(&mut self) -> Vec<News> {
        let mut news = Vec::new();
        for output in self.actions.outbox.outputs() {
            let (link, association, stream, octets) = match output {
                Output::Send {
                    link,
                    association,
                    stream,
                    octets,
                } => (link, association, stream, octets),
                Output::Close(association) => {
                    self.links.close(association);
                    continue;
                }
            };
            if !self.traces.is_empty() {
                let message = Passing {
                    link,
                    peer: self.links.peer(association),
                    way: Way::Sent,
                    stream: Some(stream),
                    octets,
                };
                self.traces.copy(message, self.engine.indexed());
            }
            match self.links.send(association, stream, octets) {
                Ok(None) => {}
                Ok(Some(event)) => news.push((link, association, event)),
                Err(unsent) => {
                    self.tally.unsent(link);
                    if let Unsent::Overflow = unsent {
                        self.event_log.overflow(link, self.engine.indexed());
                        news.push((link, association, switch::Event::Down));
                    }
                }
            }
        }
        news
    }

    fn report(&mut self) {
        let indexed = self.engine.indexed();
        self.tally.messages(&self.actions);
        self.event_log.messages(&self.actions, indexed);
        for (link, notice) in self.actions.outbox.notices() {
            self.tally.link(*link, notice);
            self.event_log.link(*link, notice, indexed);
        }
        for report in &self.actions.reports {
            self.tally.report(report);
            self.event_log.report(report, indexed);
            if let (Report::Malicious(call), Some(register)) = (report, &self.writers.register) {
                register.add(call, self.now(), &indexed.config);
            }
            if let (Report::Decided(decided), Some(watcher)) = (report, &self.watcher) {
                let _ = watcher.try_send(Decided::clone(decided));
            }
        }
        if let Some(recorder) = &mut self.writers.recorder {
            recorder.observe(&self.actions.reports, indexed);
        }
        if let Some(keeper) = &mut self.writers.keeper {
            let (recorder, now) = (
                self.writers.recorder.as_ref(),
                Time::ZERO + self.epoch.elapsed(),
            );
            keeper.observe(&self.actions.reports, &self.engine, recorder, now);
        }
    }
}

/// Runs between two batches of messages, so it must be quick.
pub type Job = Box<dyn FnOnce(&mut Driver) + Send>;
