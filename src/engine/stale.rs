//! What a change has touched and has to be worked out again, so that news of one link or one
//! destination costs only as much as depends on it.

use std::collections::BTreeSet;

use super::Layout;
use crate::config::{LinkId, Role, TrunkId};
use crate::sigtran::Change;
use crate::wire::m3ua::PointCode;

/// In the order in which they are done: each may depend on those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Task {
    /// Whatever depends on this trunk's links.
    Dependents(TrunkId),
    Stance(LinkId),
    Route(TrunkId),
    Gateway(LinkId),
    Offer(LinkId, PointCode),
}

#[derive(Default)]
pub struct Stale(BTreeSet<Task>);

impl Stale {
    pub fn add(&mut self, task: Task) {
        self.0.insert(task);
    }

    pub fn take(&mut self) -> Option<Task> {
        self.0.pop_first()
    }

    pub fn note(&mut self, id: LinkId, change: Change, layout: &Layout) {
        let trunks = match (change, layout.links.get(id)) {
            (Change::Destination(remote), _) => [layout.trunks_towards(id, remote), &[]],
            (Change::Link, Some(link)) => {
                self.add(Task::Gateway(id));
                [&link.trunks[..], &link.served]
            }
            (Change::Link, None) => return,
        };
        self.0
            .extend(trunks.into_iter().flatten().copied().map(Task::Dependents));
    }

    pub fn add_dependents(&mut self, id: TrunkId, layout: &Layout) {
        self.add(Task::Route(id));
        let joined = layout.joined_to(id).map(|(_, trunk)| trunk);
        let links = joined
            .chain(layout.config.trunks.get(id))
            .flat_map(|trunk| &trunk.links);
        let may_stand_aside = |id: &LinkId| {
            let link = layout.config.links.get(*id);
            link.is_some_and(|link| link.withdraw || link.standby)
        };
        self.0
            .extend(links.copied().filter(may_stand_aside).map(Task::Stance));
    }

    /// What we say of our point code on this trunk, wherever we are the gateway.
    pub fn add_offers(&mut self, id: TrunkId, layout: &Layout) {
        let Some(trunk) = layout.config.trunks.get(id) else {
            return;
        };
        for &link in &trunk.links {
            if layout
                .config
                .links
                .get(link)
                .is_some_and(|link| link.role == Role::Sg)
            {
                self.add(Task::Offer(link, trunk.relation.local));
            }
        }
    }
}
