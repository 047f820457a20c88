//! The associations of the links, each with its send queue.

use std::net::SocketAddr;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::config::LinkId;
use crate::daemon::observe::snapshot::Queue;
use crate::switch;
use crate::transport::{Association, QueueFull};
use crate::wire::sctp::{AssociationId, Stream};

/// Above the first, new calls are refused until the queue is below the second. The rest of the
/// queue is for the calls that are in progress.
const LONG_QUEUE: usize = 512 * 1024;
const SHORT_QUEUE: usize = 128 * 1024;

/// A message for an association that is closed.
pub enum Unsent {
    /// It was this message that overflowed the queue, and so closed it.
    Overflow,
    AlreadyClosed,
}

#[derive(Default)]
pub struct Links {
    /// `None` from when we close one until its transport has finished with it.
    associations: FxHashMap<AssociationId, (LinkId, Option<Association>)>,
    backlogged: FxHashSet<AssociationId>,
}

impl Links {
    pub fn peer(&self, id: AssociationId) -> Option<SocketAddr> {
        Some(self.associations.get(&id)?.1.as_ref()?.peer())
    }

    pub fn queues(&self) -> impl Iterator<Item = (AssociationId, Queue)> {
        self.associations.iter().filter_map(|(id, (_, open))| {
            let (peer, octets) = open.as_ref().map(|it| (it.peer(), it.queued()))?;
            Some((*id, Queue { peer, octets }))
        })
    }

    pub fn add(&mut self, link: LinkId, association: Association) {
        self.associations
            .insert(association.id(), (link, Some(association)));
    }

    /// What is queued is still delivered.
    pub fn close(&mut self, id: AssociationId) {
        self.backlogged.remove(&id);
        if let Some((_, association)) = self.associations.get_mut(&id) {
            *association = None;
        }
    }

    pub fn close_all(&mut self) {
        self.backlogged.clear();
        self.associations
            .values_mut()
            .for_each(|(_, association)| *association = None);
    }

    pub fn forget(&mut self, id: AssociationId) {
        self.backlogged.remove(&id);
        self.associations.remove(&id);
    }

    /// Whether an association that we have closed still has something to deliver.
    pub fn is_closing(&self) -> bool {
        self.associations
            .values()
            .any(|(_, association)| association.is_none())
    }

    /// Gives what the engine should hear of the queue. A peer that lets it fill up is cut off.
    pub fn send(
        &mut self,
        id: AssociationId,
        stream: Stream,
        octets: &[u8],
    ) -> Result<Option<switch::Event<'static>>, Unsent> {
        let Some((_, Some(association))) = self.associations.get(&id) else {
            return Err(Unsent::AlreadyClosed);
        };
        if let Err(QueueFull) = association.send(stream, octets) {
            self.close(id);
            return Err(Unsent::Overflow);
        }
        let has_grown_long = association.queued() > LONG_QUEUE && self.backlogged.insert(id);
        Ok(has_grown_long.then_some(switch::Event::Backlog(true)))
    }

    pub fn has_backlog(&self) -> bool {
        !self.backlogged.is_empty()
    }

    /// Those whose long queue has become short again.
    pub fn take_drained(&mut self) -> Vec<(LinkId, AssociationId)> {
        let mut drained = Vec::new();
        self.backlogged
            .retain(|id| match self.associations.get(id) {
                Some((_, Some(association))) if association.queued() >= SHORT_QUEUE => true,
                other => {
                    drained.extend(other.map(|(link, _)| (*link, *id)));
                    false
                }
            });
        drained
    }
}
