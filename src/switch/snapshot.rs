//! The state of everything at one moment, as plain data that another thread can put into words.

use std::sync::Arc;

use super::media::MediaStatus;
use super::output::Phase;
use super::route::{Blocks, CircuitUse, Recovery};
use super::sigtran::{
    AspState, ContextState, DestinationState, ServerState, TargetAspState, Traffic,
};
use super::trunk::Reachability;
use super::{Engine, IndexedConfig};
use crate::config::{
    self, AccessId, CircuitSet, LinkId, MediaId, RelativeCic, SpanId, SpanTable, Table, TrunkId,
};
use crate::wire::isup::MessageType;
use crate::wire::sctp::AssociationId;
use crate::wire::ua::Kind;

pub struct Snapshot {
    pub indexed: Arc<IndexedConfig>,
    pub is_stopping: bool,
    pub links: Table<LinkId, LinkStatus>,
    pub trunks: Table<TrunkId, TrunkStatus>,
    pub spans: SpanTable<SpanStatus>,
    pub media: Table<MediaId, MediaStatus>,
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
    /// Our ASP Up or ASP Active.
    pub unanswered: Option<Kind>,
}

pub struct TrunkStatus {
    pub destination: DestinationState,
    pub has_user_part: bool,
    /// On one of its links, another instance has its traffic.
    pub stands_by: bool,
}

pub struct SpanStatus {
    /// For an access: its link is active for it, or stands by.
    pub has_gateway: bool,
    pub has_data_link: bool,
    /// In the order of [`CircuitUse::ALL`].
    pub uses: [CircuitSet; CircuitUse::ALL.len()],
    pub blocks: Blocks<RelativeCic>,
    /// Those with a restored call that is still being audited.
    pub unconfirmed: CircuitSet,
    /// Those whose endpoints are out of service, whatever their use.
    pub without_media: CircuitSet,
    /// Those whose endpoints the media gateway has taken out of service itself.
    pub restarting_media: CircuitSet,
    /// Another instance has its traffic.
    pub stands_by: bool,
    /// It sends nothing until it has its calls from the store.
    pub awaits_recovery: bool,
    /// Those that await a RESTART ACKNOWLEDGE.
    pub restarting: CircuitSet,
    /// Those for which the exchange has answered UCIC.
    pub unequipped: CircuitSet,
    /// Our supervision messages that the exchange has not acknowledged.
    pub unanswered: Vec<(MessageType, CircuitSet)>,
    /// No call, call reference, connection or supervision procedure is left.
    #[cfg(test)]
    pub is_at_rest: bool,
}

impl SpanStatus {
    /// The channels in each use that this access can have.
    pub fn uses_of(
        &self,
        access: &config::Access,
    ) -> impl Iterator<Item = (CircuitUse, config::ChannelSet)> {
        let all = CircuitUse::ALL
            .into_iter()
            .zip(self.uses.map(CircuitSet::renumbered));
        all.filter(|(kind, _)| *kind != CircuitUse::MediaDown || access.endpoints().is_some())
    }
}

impl TrunkStatus {
    pub fn is_available(&self) -> bool {
        self.destination.availability.takes_calls() && self.has_user_part
    }
}

impl Snapshot {
    pub fn access(&self, id: AccessId) -> Option<&SpanStatus> {
        self.spans.get(SpanId::Access(id))
    }

    /// Some relay, access or circuit group has its links and its media gateway, or would have them if it were not standing by. One
    /// partner's outage does not make the whole instance unfit.
    pub fn can_serve(&self) -> bool {
        let config = &self.indexed.config;
        let has_route = |trunk: TrunkId| {
            let status = self.trunks.get(trunk);
            status.is_some_and(|trunk| trunk.is_available() || trunk.stands_by)
        };
        let has_media =
            |it: &config::Endpoints| self.media.get(it.media).is_some_and(|it| it.is_up);
        let has_links = |(id, access): (AccessId, &config::Access)| {
            access.trunk().is_none_or(has_route)
                && access.endpoints().is_none_or(has_media)
                && self.access(id).is_some_and(|it| it.has_gateway)
        };
        config
            .relays
            .values()
            .any(|relay| relay.between.into_iter().all(has_route))
            || config.accesses.iter().any(has_links)
            || (config.circuits.values()).any(|it| has_route(it.trunk) && has_media(&it.endpoints))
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
                unanswered: adaptation.unanswered(),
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
        let (mut spans, media) = (SpanTable::default(), &self.owners.calls.media);
        for (id, span) in self.spans() {
            let status = SpanStatus {
                has_gateway: span.state.reachability[0] != Reachability::Lost,
                has_data_link: span.access.is_some_and(|it| it.has_data_link()),
                uses: span.uses(),
                blocks: span.state.blocks,
                unconfirmed: match self.network.has_recovery {
                    true => span.unconfirmed() | media.unconfirmed(id),
                    false => CircuitSet::NONE,
                },
                without_media: span.without_media,
                awaits_recovery: span.state.recovery != Recovery::Done,
                restarting_media: media.restarting(id),
                stands_by: span.state.reachability.contains(&Reachability::Displaced),
                restarting: span
                    .access
                    .map_or(CircuitSet::NONE, |it| it.being_restarted().renumbered()),
                unequipped: span
                    .circuits
                    .map_or(CircuitSet::NONE, |it| it.unequipped_remotely()),
                unanswered: span
                    .circuits
                    .map_or(Vec::new(), |it| it.unanswered().collect()),
                #[cfg(test)]
                is_at_rest: (span.busy() | media.in_use(id)).is_empty()
                    && span.access.is_none_or(|it| !it.holds_references())
                    && span.circuits.is_none_or(|it| !it.is_supervising()),
            };
            spans.insert(id, status);
        }
        let gateways = config.media.iter();
        Snapshot {
            indexed: Arc::clone(&self.indexed),
            is_stopping: self.network.phase != Phase::Running,
            links: links.collect(),
            trunks: trunks.collect(),
            spans,
            media: (gateways.map(|(id, _)| (id, media.status(id, self.indexed.spans_at(id)))))
                .collect(),
        }
    }
}
