//! When to wake each link, trunk, span of circuits, access and media gateway.
//!
//! A machine is woken at the earliest deadline that it has named, and then looks at all its timers.
//! So stopping a timer costs nothing here, and starting one only if it is the machine's earliest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Time;
use crate::config::{AccessId, LinkId, MediaId, SpanId, SpanTable, Table, TrunkId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TimerOwner {
    Link(LinkId),
    Trunk(TrunkId),
    Circuits(SpanId),
    Access(AccessId),
    Media(MediaId),
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    at: Time,
    owner: TimerOwner,
    /// Its next entry. That one remains valid, so the heap holds only a few for each machine.
    then: Option<Time>,
}

#[derive(Default)]
pub struct Schedule {
    heap: BinaryHeap<Reverse<Entry>>,
    links: Table<LinkId, Option<Time>>,
    trunks: Table<TrunkId, Option<Time>>,
    groups: SpanTable<Option<Time>>,
    media: Table<MediaId, Option<Time>>,
    accesses: Table<AccessId, Option<Time>>,
}

impl Schedule {
    #[inline(never)]
    pub fn wake_by(&mut self, owner: TimerOwner, at: Time) {
        let earliest = self.earliest(owner);
        if earliest.is_none_or(|earliest| at < earliest) {
            let then = earliest.replace(at);
            self.heap.push(Reverse(Entry { at, owner, then }));
        }
    }

    pub fn next(&self) -> Option<Time> {
        self.heap.peek().map(|Reverse(entry)| entry.at)
    }

    pub fn take_due(&mut self, now: Time) -> Option<TimerOwner> {
        self.next().filter(|at| *at <= now)?;
        let Reverse(entry) = self.heap.pop()?;
        *self.earliest(entry.owner) = entry.then;
        Some(entry.owner)
    }

    fn earliest(&mut self, owner: TimerOwner) -> &mut Option<Time> {
        match owner {
            TimerOwner::Link(id) => self.links.get_or_insert_with(id, || None),
            TimerOwner::Trunk(id) => self.trunks.get_or_insert_with(id, || None),
            TimerOwner::Circuits(id) => self.groups.get_or_insert_with(id, || None),
            TimerOwner::Media(id) => self.media.get_or_insert_with(id, || None),
            TimerOwner::Access(id) => self.accesses.get_or_insert_with(id, || None),
        }
    }
}
