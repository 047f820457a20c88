//! The state of everything at one moment, as plain data that another thread can put into words.

use std::sync::Arc;

use super::output::Phase;
use super::route::{Blocks, CircuitUse};
use super::sigtran::{
    AspState, ContextState, DestinationState, ServerState, TargetAspState, Traffic,
};
use super::trunk::Reachability;
use super::{Engine, IndexedConfig};
use crate::config::{self, AccessId, ChannelSet, LinkId, Table, TrunkId};
use crate::wire::sctp::AssociationId;

pub struct Snapshot {
    pub indexed: Arc<IndexedConfig>,
    pub is_stopping: bool,
    pub links: Table<LinkId, LinkStatus>,
    pub trunks: Table<TrunkId, TrunkStatus>,
    pub accesses: Table<AccessId, AccessStatus>,
}

pub struct LinkStatus {
    /// The best of its peers'.
    pub state: AspState,
    pub peers: Vec<(AssociationId, AspState)>,
    /// Only where the peers send ASP Up.
    pub server: Option<ServerState>,
    pub routing_contexts: Vec<ContextState>,
    pub target_state: TargetAspState,
    /// Inactive only because another instance has the traffic.
    pub stands_by: bool,
    pub is_blocked: bool,
}

pub struct TrunkStatus {
    pub destination: DestinationState,
    pub has_user_part: bool,
    /// On one of its links, another instance has its traffic.
    pub stands_by: bool,
}

pub struct AccessStatus {
    /// Its link is active for it, or stands by.
    pub has_gateway: bool,
    pub has_data_link: bool,
    /// In the order of [`CircuitUse::ALL`].
    pub uses: [ChannelSet; CircuitUse::ALL.len()],
    pub blocks: Blocks,
    /// No call, call reference or supervision procedure is left.
    #[cfg(test)]
    pub is_at_rest: bool,
}

impl TrunkStatus {
    pub fn is_available(&self) -> bool {
        self.destination.availability.takes_calls() && self.has_user_part
    }
}

impl Snapshot {
    /// Some relay or access has its links, or would have them if it were not standing by. One
    /// partner's outage does not make the whole instance unfit.
    pub fn can_serve(&self) -> bool {
        let config = &self.indexed.config;
        let has_route = |trunk: TrunkId| {
            let status = self.trunks.get(trunk);
            status.is_some_and(|trunk| trunk.is_available() || trunk.stands_by)
        };
        let has_links = |(id, access): (AccessId, &config::Access)| {
            has_route(access.trunk) && self.accesses.get(id).is_some_and(|it| it.has_gateway)
        };
        config
            .relays
            .values()
            .any(|relay| relay.between.into_iter().all(has_route))
            || config.accesses.iter().any(has_links)
    }
}

impl Engine {
    pub fn snapshot(&self) -> Snapshot {
        let config = &self.indexed.config;
        let links = self.network.links.iter().filter_map(|(id, link)| {
            let adaptation = &link.adaptation;
            let status = LinkStatus {
                state: adaptation.state(),
                peers: adaptation
                    .peers()
                    .iter()
                    .map(|peer| (peer.association, peer.state()))
                    .collect(),
                server: (!config.links.get(id)?.role.initiates())
                    .then(|| adaptation.server_state()),
                routing_contexts: adaptation.routing_contexts().collect(),
                target_state: adaptation.target_state(),
                stands_by: adaptation.stands_by(),
                is_blocked: link.is_blocked,
            };
            Some((id, status))
        });
        let trunks = self.network.trunks.iter().filter_map(|(id, trunk)| {
            let config = config.trunks.get(id)?;
            let mut links = (config.links.iter()).filter_map(|id| self.network.links.get(*id));
            let traffic = Traffic::Trunk(config.relation);
            let status = TrunkStatus {
                destination: trunk.destination,
                has_user_part: trunk.has_user_part(),
                stands_by: links.any(|link| link.adaptation.stands_by_for(traffic)),
            };
            Some((id, status))
        });
        let accesses = self.wired().map(|(id, wired)| {
            let status = AccessStatus {
                has_gateway: wired.route.reachability[0] != Reachability::Lost,
                has_data_link: wired.access.has_data_link(),
                uses: wired.uses(),
                blocks: wired.route.blocks,
                #[cfg(test)]
                is_at_rest: wired.busy().is_empty()
                    && !wired.access.holds_references()
                    && !wired.group.is_supervising(),
            };
            (id, status)
        });
        Snapshot {
            indexed: Arc::clone(&self.indexed),
            is_stopping: self.network.phase != Phase::Running,
            links: links.collect(),
            trunks: trunks.collect(),
            accesses: accesses.collect(),
        }
    }
}
