//! The engine and all its far ends on one virtual clock.

use std::sync::Arc;
use std::time::Duration;

use super::configuration::{self, Edition, name};
use super::exchange::Exchange;
use super::faults::{Fate, Faults};
use super::ladder::{Ladder, Rung};
use super::media_gateway::MediaGateway;
use super::numbers::Protocol;
use super::peer::Peer;
use super::plan::{Circuit, FaultProfile, LINES, Link, Plan, Trunk};
use super::recovery::Store;
use super::rng::Rng;
use super::scene::{Content, InFlight, OrderedPath, Scene, Scheduled, Subject, Towards};
use super::user::User;
use super::{Failure, Tally, envelope};
use crate::config::{self, Config, LinkId};
use crate::switch::sigtran::Output;
use crate::switch::timer::Time;
use crate::switch::{
    Actions, Alarm, CallId, Engine, Event, IndexedConfig, MediaNotice, PortNotice, Report,
};
use crate::wire::isup;
use crate::wire::mgcp::Verb;
use crate::wire::sctp::{AssociationId, StreamCount, Streams};
use crate::wire::ua::{Kind, Message};

/// More steps than this without a pause are an exchange of messages that never ends.
const MAX_STEPS: u32 = 200_000;

pub struct World {
    pub plan: Plan,
    pub edition: Edition,
    pub scene: Scene,
    pub engine: Engine,
    pub actions: Actions,
    pub peers: [Peer; 6],
    pub exchanges: [Exchange; 3],
    pub users: [User; 4],
    pub media_gateway: MediaGateway,
    /// Counts the sockets that lineid has had towards the media gateway.
    pub media_socket: u32,
    pub store: Store,
    pub faults: Faults,
    pub ladder: Ladder,
    pub tally: Tally,
    /// Calls of accesses and circuit groups that lineid has reported the beginning of, but not the end.
    pub open_records: Vec<CallId>,
    /// When lineid last sent or reported anything but a heartbeat or a keep-alive.
    pub last_activity: Time,
    /// Turns the configuration into what lineid is given.
    tamper: fn(String) -> String,
    link_ids: [LinkId; 6],
    associations: u64,
}

impl World {
    pub fn new(seed: u64, tamper: fn(String) -> String, ladder: Ladder) -> Self {
        let mut rng = Rng::new(!seed);
        let plan = Plan::new(seed, &mut rng);
        let faults = Faults::new(plan.fault_profile, &mut rng);
        let (mut scene, mut actions) = (Scene::new(rng), Actions::default());
        let indexed = indexed(
            &tamper(configuration::text(&plan, Edition::default())),
            None,
        );
        let mut world = Self {
            link_ids: Link::ALL.map(|link| indexed.config.links.find(&name(link)).unwrap().0),
            engine: Engine::new(indexed, |_| Default::default(), Time::ZERO, &mut actions),
            peers: Link::ALL.map(|link| Peer::new(link, &mut scene)),
            exchanges: Trunk::ALL.map(|trunk| Exchange::new(trunk, &plan)),
            users: LINES.map(|line| User::new(line, &plan)),
            media_gateway: MediaGateway::new(&plan),
            media_socket: 0,
            store: Store::default(),
            edition: Edition::default(),
            tally: Tally::default(),
            open_records: Vec::new(),
            last_activity: Time::ZERO,
            associations: 0,
            plan,
            scene,
            actions,
            faults,
            ladder,
            tamper,
        };
        world.start_lineid();
        world
    }

    /// What the daemon does with a new engine.
    pub fn start_lineid(&mut self) {
        if self.plan.has_store {
            self.store.reopen();
            self.engine.recover(self.scene.now, &mut self.actions);
        }
        self.open_media();
    }

    /// The faults that the checks must allow for in this phase.
    pub fn worst_faults(&self) -> FaultProfile {
        match self.faults.has_restarted {
            true => self.plan.fault_profile.max(FaultProfile::Lossy),
            false => self.plan.fault_profile,
        }
    }

    pub fn indexed_for(&self, edition: Edition) -> Arc<IndexedConfig> {
        let text = (self.tamper)(configuration::text(&self.plan, edition));
        indexed(&text, Some(&self.engine.indexed().config))
    }

    pub fn link_id(&self, link: Link) -> LinkId {
        self.link_ids[link as usize]
    }

    pub fn note(&mut self, note: impl FnOnce() -> String) {
        self.ladder.add(self.scene.now, || Rung::Note(note()));
    }

    pub fn wait(&mut self, duration: Duration) -> Result<(), Failure> {
        let until = self.scene.now + duration;
        for _ in 0..MAX_STEPS {
            self.dispatch()?;
            let (theirs, ours) = (self.scene.next_due(), self.engine.next_wake());
            let Some(next) = theirs
                .into_iter()
                .chain(ours)
                .min()
                .filter(|next| *next <= until)
            else {
                self.scene.now = until;
                return Ok(());
            };
            self.scene.now = self.scene.now.max(next);
            if ours == Some(next) {
                self.engine.wake(self.scene.now, &mut self.actions);
            } else if let Some(scheduled) = self.scene.take_next() {
                self.happen(scheduled);
            }
        }
        Err("the messages never end".into())
    }

    /// Tells lineid of something on a link's association, if there is one.
    pub fn tell(&mut self, link: Link, event: Event<'_>) {
        if let Some(association) = self.peers[link as usize].association {
            self.engine.handle(
                self.link_id(link),
                association,
                event,
                self.scene.now,
                &mut self.actions,
            );
        }
    }

    pub fn cut(&mut self, link: Link) {
        self.note(|| format!("{link:?} is cut"));
        self.tell(link, Event::Down);
        self.peers[link as usize].lose_association(&mut self.scene);
    }

    fn happen(&mut self, scheduled: Scheduled) {
        let scene = &mut self.scene;
        match scheduled {
            Scheduled::Datagram(datagram) => self.deliver_datagram(datagram),
            Scheduled::WakeMediaGateway => self.media_gateway.wake(scene),
            Scheduled::StoreIsRead => self.read_store(),
            Scheduled::Arrival(in_flight) => self.arrive(in_flight),
            Scheduled::Wake(OrderedPath::Trunk(trunk)) => {
                self.exchanges[trunk as usize].wake(scene)
            }
            Scheduled::Wake(OrderedPath::Line(line)) => self.users[line as usize].wake(scene),
            Scheduled::Wake(OrderedPath::Link(link)) => {
                let peer = &mut self.peers[link as usize];
                if peer.wake(scene) {
                    self.associations += 1;
                    peer.association = Some(AssociationId(self.associations));
                    peer.urge(scene);
                    self.tell(link, Event::Up(Streams::each_way(StreamCount(17))));
                }
            }
        }
    }

    fn arrive(&mut self, in_flight: InFlight) {
        let (scene, peer) = (&mut self.scene, &mut self.peers[in_flight.link as usize]);
        let is_traffic = !matches!(in_flight.content, Content::Management(..));
        let is_refused = is_traffic
            && in_flight.heading == Towards::FromLineid
            && !peer.carries_traffic(scene.now);
        if peer.association != Some(in_flight.association) || is_refused {
            return self
                .ladder
                .add(scene.now, || Rung::Message(in_flight, Fate::Lost));
        }
        match (in_flight.heading, &in_flight.content) {
            (Towards::ToLineid, content) => {
                let (stream, octets) = envelope::wrap(content);
                self.tell(in_flight.link, Event::Message(Some(stream), &octets));
                self.ladder
                    .add(self.scene.now, || Rung::Message(in_flight, Fate::Prompt));
            }
            (_, Content::Isup(trunk, octets)) => {
                self.exchanges[*trunk as usize].receive(octets, scene)
            }
            (_, Content::Primitive(line, tei, kind, octets)) => {
                self.users[*line as usize].receive(*tei, *kind, octets, scene)
            }
            (_, Content::Management(_, octets)) => peer.receive(octets, scene),
        }
    }

    /// Checks what each party has just said, and puts it on its way.
    pub fn dispatch(&mut self) -> Result<(), Failure> {
        let mut actions = std::mem::take(&mut self.actions);
        for report in &actions.reports {
            self.read_report(report)?;
        }
        for output in actions.outbox.outputs() {
            match output {
                Output::Send {
                    link,
                    association,
                    octets,
                    ..
                } => {
                    let link = Link::ALL
                        .into_iter()
                        .find(|each| self.link_id(*each) == link)
                        .unwrap();
                    let content = envelope::open(link, octets, &self.plan).map_err(|why| {
                        Failure::new(
                            Subject::Everything,
                            format!("sent {octets:02x?} on {link:?}: {why}"),
                        )
                    })?;
                    let secrecy = self.check_secrecy(&content);
                    self.launch(InFlight {
                        link,
                        association,
                        heading: Towards::FromLineid,
                        content,
                    });
                    secrecy?;
                }
                Output::Close(association) => {
                    let peer = self
                        .peers
                        .iter_mut()
                        .find(|peer| peer.association == Some(association));
                    peer.into_iter()
                        .for_each(|peer| peer.lose_association(&mut self.scene));
                }
            }
        }
        for (_, octets) in actions.datagrams.iter() {
            self.send_to_media_gateway(octets)?;
        }
        for text in std::mem::take(&mut self.scene.datagrams) {
            self.launch_datagram(Towards::ToLineid, text);
        }
        actions.clear();
        self.actions = actions;
        for content in std::mem::take(&mut self.scene.posted) {
            if let Some((link, association)) = self.route(&content) {
                self.launch(InFlight {
                    link,
                    association,
                    heading: Towards::ToLineid,
                    content,
                });
            }
        }
        match self.scene.complaint.take() {
            Some((subject, what)) if self.worst_faults() == FaultProfile::Calm => {
                Err(Failure::new(subject, what))
            }
            _ => Ok(()),
        }
    }

    fn read_report(&mut self, report: &Report) -> Result<(), Failure> {
        // An audit that is more than a keep-alive counts as a datagram.
        if let Report::Media(
            _,
            MediaNotice::Sent(Verb::Auep) | MediaNotice::Response(Verb::Auep, _),
        ) = report
        {
            return Ok(());
        }
        self.last_activity = self.scene.now;
        self.tally.routed.count(report);
        if self.plan.has_store {
            self.write_to_store(report)?;
        }
        match report {
            Report::Media(_, MediaNotice::Malformed(_)) => {
                return Err("lineid could not read a sound datagram".into());
            }
            Report::Media(
                _,
                MediaNotice::Contact { up: false } | MediaNotice::Unanswered(Verb::Rqnt),
            ) => {
                self.faults.has_stranded_tones = true;
                self.note(|| format!("{report:?}"));
            }
            Report::Media(
                _,
                MediaNotice::Contact { .. }
                | MediaNotice::Unanswered(_)
                | MediaNotice::EndpointFault(..),
            ) => self.note(|| format!("{report:?}")),
            Report::InternalFault | Report::Port(_, PortNotice::Alarm(Alarm::InternalFault, _)) => {
                return Err("the engine caught a panic".into());
            }
            Report::Port(_, PortNotice::Began(call, ..)) => self.keep_record(*call, true)?,
            Report::Port(_, PortNotice::HandedOver(call, _)) => self.keep_record(*call, false)?,
            Report::Port(_, PortNotice::Ended(ending)) => {
                (ending.call).map_or(Ok(()), |call| self.keep_record(call, false))?
            }
            Report::Port(_, PortNotice::Alarm(..)) => self.note(|| format!("{report:?}")),
            Report::Port(_, PortNotice::Deflected(..)) => self.tally.deflected += 1,
            Report::Malicious(_) => self.tally.registered += 1,
            Report::Port(_, PortNotice::Answered(_))
            | Report::Relay(_, crate::switch::RelayNotice::Answered(_)) => self.tally.answered += 1,
            _ => {}
        }
        Ok(())
    }

    /// For each id, the reports of a call's beginning and of its end take turns.
    fn keep_record(&mut self, call: CallId, begins: bool) -> Result<(), Failure> {
        if self.open_records.contains(&call) == begins {
            return Err("a call's beginning or end was not reported".into());
        }
        self.open_records.retain(|other| *other != call);
        self.open_records.extend(begins.then_some(call));
        Ok(())
    }

    fn check_secrecy(&mut self, content: &Content) -> Result<(), Failure> {
        let (protocol, octets, is_trusted, subject) = match content {
            Content::Isup(trunk, octets) => {
                let circuit = Circuit(*trunk, isup::Cic::read_from(octets).unwrap());
                let is_emergency = self.scene.numbers.is_of_emergency_call(circuit, octets);
                (
                    Protocol::Isup,
                    octets,
                    self.plan.trunk(*trunk).is_trusted || (is_emergency && *trunk != Trunk::Abroad),
                    Subject::Circuit(circuit),
                )
            }
            Content::Primitive(line, .., octets) => (
                Protocol::Dss1,
                octets,
                self.plan.access(*line).overrides,
                Subject::Line(*line),
            ),
            // An Error quotes the message that it is about, but only to that message's sender.
            Content::Management(..) => return Ok(()),
        };
        let found = self.scene.numbers.inspect(protocol, octets, is_trusted);
        self.tally.restricted +=
            found.map_err(|number| Failure::new(subject, format!("leaked {number}")))? as u64;
        Ok(())
    }

    fn route(&mut self, content: &Content) -> Option<(Link, AssociationId)> {
        let is_open = |link: &Link| self.peers[*link as usize].carries_traffic(self.scene.now);
        let link = match content {
            Content::Management(link, _) => *link,
            Content::Primitive(line, ..) => Some(self.plan.access(*line).link).filter(is_open)?,
            Content::Isup(trunk, octets) => {
                let links: Vec<_> = self
                    .plan
                    .trunk(*trunk)
                    .links
                    .iter()
                    .copied()
                    .filter(is_open)
                    .collect();
                links[usize::from(octets[0]).checked_rem(links.len())?]
            }
        };
        Some((link, self.peers[link as usize].association?))
    }

    fn launch(&mut self, mut in_flight: InFlight) {
        let management = match &in_flight.content {
            Content::Management(_, octets) => {
                Message::parse(octets).ok().map(|message| message.kind)
            }
            _ => None,
        };
        if !matches!(management, Some(Kind::HEARTBEAT | Kind::HEARTBEAT_ACK)) {
            self.last_activity = self.scene.now;
            self.tally.messages += 1;
        }
        let fate = self.faults.carry(&mut in_flight, &mut self.scene);
        // SCTP itself never loses, repeats or reorders one of these, and RFC 4666 relies on that.
        self.peers[in_flight.link as usize].is_confused |= match (fate, management) {
            (Fate::Prompt | Fate::HeldUp, _) | (_, None) => false,
            (Fate::Lost, Some(kind)) => {
                kind == Kind::NOTIFY || (kind == Kind::ASP_DOWN_ACK && in_flight.link.is_served())
            }
            _ => true,
        };
        if in_flight.heading == Towards::FromLineid || fate != Fate::Prompt {
            self.ladder
                .add(self.scene.now, || Rung::Message(in_flight, fate));
        }
    }
}

fn indexed(text: &str, previous: Option<&Config>) -> Arc<IndexedConfig> {
    let loaded =
        config::from_text(text, previous).unwrap_or_else(|faults| panic!("{faults}\n{text}"));
    Arc::new(IndexedConfig::new(loaded.config))
}
