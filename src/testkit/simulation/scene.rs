//! All that a far end has of the world: the time, chance, and somewhere to put messages and timers.

use std::collections::BTreeMap;
use std::time::Duration;

use super::numbers::Numbers;
use super::plan::{Circuit, Link, Trunk};
use super::rng::Rng;
use crate::config::Line;
use crate::switch::timer::Time;
use crate::wire::iua::Tei;
use crate::wire::sctp::AssociationId;
use crate::wire::ua::Kind;

/// How the people at the far ends behave.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Behaviour {
    /// They refuse, ignore, abandon and hang up.
    Restless,
    /// They answer every call at once, and keep it.
    Obliging,
}

/// Messages in one path keep their order, unless the faults are hostile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrderedPath {
    Trunk(Trunk),
    Line(Line),
    Link(Link),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Towards {
    ToLineid,
    FromLineid,
}

#[derive(Clone)]
pub enum Content {
    Isup(Trunk, Vec<u8>),
    /// An IUA primitive, with its Q.931 message or its other parameter.
    Primitive(Line, Tei, Kind, Vec<u8>),
    /// A whole message.
    Management(Link, Vec<u8>),
}

impl Content {
    pub fn ordered_path(&self) -> OrderedPath {
        match *self {
            Self::Isup(trunk, _) => OrderedPath::Trunk(trunk),
            Self::Primitive(line, ..) => OrderedPath::Line(line),
            Self::Management(link, _) => OrderedPath::Link(link),
        }
    }
}

#[derive(Clone)]
pub struct InFlight {
    pub link: Link,
    pub association: AssociationId,
    pub heading: Towards,
    pub content: Content,
}

#[derive(Clone)]
pub struct Datagram {
    /// Which of lineid's sockets it is from or for.
    pub socket: u32,
    pub heading: Towards,
    pub text: String,
}

pub enum Scheduled {
    Datagram(Datagram),
    WakeMediaGateway,
    StoreIsRead,
    Arrival(InFlight),
    /// The far end of this path looks at its timers.
    Wake(OrderedPath),
}

/// What a failure is about, and so which part of the ladder is worth reading.
#[derive(Clone, Copy, Debug)]
pub enum Subject {
    Circuit(Circuit),
    Line(Line),
    /// All routed accesses and circuit groups, and the media gateway.
    Routed,
    Everything,
}

pub struct Scene {
    pub now: Time,
    pub rng: Rng,
    pub behaviour: Behaviour,
    pub numbers: Numbers,
    /// From the far ends, and not yet on a link.
    pub posted: Vec<Content>,
    /// The same from the media gateway.
    pub datagrams: Vec<String>,
    /// The first thing that a far end saw which only a fault can excuse.
    pub complaint: Option<(Subject, String)>,
    pub calls: u64,
    agenda: BTreeMap<(Time, u64), Scheduled>,
    scheduled: u64,
}

impl Scene {
    pub fn new(rng: Rng) -> Self {
        Self {
            now: Time::ZERO,
            rng,
            behaviour: Behaviour::Restless,
            numbers: Numbers::default(),
            posted: Vec::new(),
            datagrams: Vec::new(),
            complaint: None,
            calls: 0,
            agenda: BTreeMap::new(),
            scheduled: 0,
        }
    }

    pub fn schedule(&mut self, at: Time, scheduled: Scheduled) {
        self.scheduled += 1;
        self.agenda.insert((at, self.scheduled), scheduled);
    }

    pub fn next_due(&self) -> Option<Time> {
        self.agenda.keys().next().map(|(at, _)| *at)
    }

    pub fn take_next(&mut self) -> Option<Scheduled> {
        self.agenda.pop_first().map(|(_, scheduled)| scheduled)
    }

    /// Gives the deadline, at which the far end of this path will be woken.
    pub fn start(&mut self, ordered_path: OrderedPath, duration: Duration) -> Time {
        self.schedule(self.now + duration, Scheduled::Wake(ordered_path));
        self.now + duration
    }

    pub fn start_at_media_gateway(&mut self, duration: Duration) -> Time {
        self.schedule(self.now + duration, Scheduled::WakeMediaGateway);
        self.now + duration
    }

    /// The moment of a person's next move.
    pub fn soon(&mut self, ordered_path: OrderedPath) -> Time {
        let pause = match self.behaviour {
            Behaviour::Restless => self.rng.pause(),
            Behaviour::Obliging => Duration::from_millis(10),
        };
        self.start(ordered_path, pause)
    }

    /// True once in so many times, and never while people are obliging.
    pub fn random_event(&mut self, one_in: u32) -> bool {
        self.behaviour == Behaviour::Restless && self.rng.one_in(one_in)
    }

    pub fn complain(&mut self, subject: Subject, what: String) {
        self.complaint.get_or_insert((subject, what));
    }
}
