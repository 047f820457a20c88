//! All that a far end has of the world: the time, chance, and somewhere to put messages and timers.

use std::collections::BTreeMap;
use std::time::Duration;

use super::dice::Dice;
use super::numbers::Numbers;
use super::plan::{Circuit, Link, Trunk};
use crate::clock::Time;
use crate::config::Line;
use crate::wire::iua::Tei;
use crate::wire::sctp::AssociationId;
use crate::wire::ua::Kind;

/// How the people at the far ends behave.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mood {
    /// They refuse, ignore, abandon and hang up.
    Restless,
    /// They answer every call at once, and keep it.
    Obliging,
}

/// Messages in one lane keep their order, unless the weather is hostile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lane {
    Trunk(Trunk),
    Line(Line),
    Link(Link),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heading {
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
    pub fn lane(&self) -> Lane {
        match *self {
            Self::Isup(trunk, _) => Lane::Trunk(trunk),
            Self::Primitive(line, ..) => Lane::Line(line),
            Self::Management(link, _) => Lane::Link(link),
        }
    }
}

#[derive(Clone)]
pub struct Parcel {
    pub link: Link,
    pub association: AssociationId,
    pub heading: Heading,
    pub content: Content,
}

pub enum Happening {
    Arrival(Parcel),
    /// The far end of this lane looks at its timers.
    Wake(Lane),
}

/// What a failure is about, and so which part of the ladder is worth reading.
#[derive(Clone, Copy, Debug)]
pub enum Subject {
    Circuit(Circuit),
    Line(Line),
    Everything,
}

pub struct Scene {
    pub now: Time,
    pub dice: Dice,
    pub mood: Mood,
    pub numbers: Numbers,
    /// From the far ends, and not yet on a link.
    pub posted: Vec<Content>,
    /// The first thing that a far end saw which only a fault can excuse.
    pub grievance: Option<(Subject, String)>,
    pub calls: u64,
    agenda: BTreeMap<(Time, u64), Happening>,
    scheduled: u64,
}

impl Scene {
    pub fn new(dice: Dice) -> Self {
        Self {
            now: Time::ZERO,
            dice,
            mood: Mood::Restless,
            numbers: Numbers::default(),
            posted: Vec::new(),
            grievance: None,
            calls: 0,
            agenda: BTreeMap::new(),
            scheduled: 0,
        }
    }

    pub fn schedule(&mut self, at: Time, happening: Happening) {
        self.scheduled += 1;
        self.agenda.insert((at, self.scheduled), happening);
    }

    pub fn next_due(&self) -> Option<Time> {
        self.agenda.keys().next().map(|(at, _)| *at)
    }

    pub fn take_next(&mut self) -> Option<Happening> {
        self.agenda.pop_first().map(|(_, happening)| happening)
    }

    /// Gives the deadline, at which the far end of this lane will be woken.
    pub fn start(&mut self, lane: Lane, duration: Duration) -> Time {
        self.schedule(self.now + duration, Happening::Wake(lane));
        self.now + duration
    }

    /// The moment of a person's next move.
    pub fn soon(&mut self, lane: Lane) -> Time {
        let pause = match self.mood {
            Mood::Restless => self.dice.pause(),
            Mood::Obliging => Duration::from_millis(10),
        };
        self.start(lane, pause)
    }

    /// True once in so many times, and never while people are obliging.
    pub fn whim(&mut self, one_in: u32) -> bool {
        self.mood == Mood::Restless && self.dice.one_in(one_in)
    }

    pub fn complain(&mut self, subject: Subject, what: String) {
        self.grievance.get_or_insert((subject, what));
    }
}
