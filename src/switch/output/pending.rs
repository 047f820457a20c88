//! What a change has touched and has to be worked out again, so that news of one link or one
//! destination costs only as much as depends on it.

use std::collections::BTreeSet;

use crate::config::{LinkId, Role, TrunkId};
use crate::switch::IndexedConfig;
use crate::switch::sigtran::Change;
use crate::wire::m3ua::PointCode;

/// In the order in which they are done: each may depend on those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Task {
    /// Whatever depends on this trunk's links.
    Dependents(TrunkId),
    TargetState(LinkId),
    Availability(TrunkId),
    Gateway(LinkId),
    Announcement(LinkId, PointCode),
}

#[derive(Default)]
pub struct PendingUpdates(BTreeSet<Task>);

impl PendingUpdates {
    pub fn add(&mut self, task: Task) {
        self.0.insert(task);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn take(&mut self) -> Option<Task> {
        self.0.pop_first()
    }

    pub fn note(&mut self, id: LinkId, change: Change, indexed: &IndexedConfig) {
        let trunks = match (change, indexed.links.get(id)) {
            (Change::Destination(remote), _) => [indexed.trunks_towards(id, remote), &[]],
            (Change::Link, Some(link)) => {
                self.add(Task::Gateway(id));
                [&link.trunks[..], &link.served]
            }
            (Change::Link, None) => return,
        };
        self.0
            .extend(trunks.into_iter().flatten().copied().map(Task::Dependents));
    }

    pub fn add_dependents(&mut self, id: TrunkId, indexed: &IndexedConfig) {
        self.add(Task::Availability(id));
        let joined = indexed.joined_to(id).map(|(_, trunk)| trunk);
        let links = joined
            .chain(indexed.config.trunks.get(id))
            .flat_map(|trunk| &trunk.links);
        let may_stand_aside = |id: &LinkId| {
            let link = indexed.config.links.get(*id);
            link.is_some_and(|link| link.withdraw || link.standby)
        };
        let links = links.copied().filter(may_stand_aside);
        self.0.extend(links.map(Task::TargetState));
    }

    /// What we say of our point code on this trunk, wherever we are the gateway.
    pub fn add_announcements(&mut self, id: TrunkId, indexed: &IndexedConfig) {
        let Some(trunk) = indexed.config.trunks.get(id) else {
            return;
        };
        for &link in &trunk.links {
            if (indexed.config.links.get(link)).is_some_and(|link| link.role == Role::Sg) {
                self.add(Task::Announcement(link, trunk.relation.local));
            }
        }
    }
}
