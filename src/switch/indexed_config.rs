//! A configuration, and the indexes that lead from a message to whatever it is for.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::signal::{Circuit, LegId};
use super::sigtran::ServerIndex;
use crate::config::{
    self, AccessId, CicBlock, CircuitSet, CircuitsId, Config, Interface, LinkId, MediaId, Relation,
    RelativeCic, RelayId, SpanId, SpanTable, Table, TrunkId,
};
use crate::wire::isup::Cic;
use crate::wire::iua;
use crate::wire::m3ua::PointCode;
use crate::wire::q931::Channel;

/// Whose a circuit is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Access(AccessId, Channel),
    /// With the circuit that it is joined to.
    Relay(RelayId, Circuit),
    Circuits(CircuitsId, Cic),
}

impl Owner {
    /// That of the circuit. A relay has none.
    #[inline]
    pub fn leg(self) -> Option<LegId> {
        match self {
            Self::Access(id, channel) => Some(LegId::Isup(
                SpanId::Access(id),
                RelativeCic::wired_to(channel),
            )),
            Self::Circuits(id, cic) => {
                let (block, place) = CicBlock::of(cic);
                Some(LegId::Isup(SpanId::Circuits(id, block), place))
            }
            Self::Relay(..) => None,
        }
    }
}

/// Up to 32 CICs of one trunk, which are reset and blocked together.
#[derive(Clone, Copy)]
pub struct Group {
    pub trunk: TrunkId,
    pub first: Cic,
    pub equipped: CircuitSet,
    /// Those that the far end may have, whether or not we use them.
    pub possible: CircuitSet,
}

impl Group {
    fn wired_to(access: &config::Access) -> Option<Self> {
        let wiring = access.wiring()?;
        Some(Self {
            trunk: wiring.trunk,
            first: wiring.first_cic(),
            equipped: access.channels.renumbered(),
            possible: access.line.channels().map(RelativeCic::wired_to).collect(),
        })
    }

    pub fn relative(&self, cic: Cic) -> Option<RelativeCic> {
        let offset = u8::try_from(cic.value().checked_sub(self.first.value())?).ok();
        (offset.map(RelativeCic)).filter(|it| self.equipped.contains(*it))
    }
}

#[derive(Default)]
pub struct OnTrunk {
    /// By CIC, up to the highest in use.
    pub owners: Vec<Option<Owner>>,
    /// Those of its wired accesses and its circuit groups.
    pub spans: Vec<SpanId>,
    /// Those that go to the instance which has this trunk: the wired ones and, with the first circuit
    /// group, all the routed ones.
    pub accesses: Vec<AccessId>,
    /// The IUA links of those accesses.
    pub gateways: Vec<LinkId>,
    /// The trunks that relays join to this one.
    pub joined: Vec<TrunkId>,
}

#[derive(Default)]
pub struct OnLink {
    pub trunks: Vec<TrunkId>,
    pub accesses: Vec<AccessId>,
    /// The trunks of those accesses.
    pub served: Vec<TrunkId>,
    pub servers: Arc<ServerIndex>,
    by_remote: FxHashMap<PointCode, Vec<TrunkId>>,
    by_local: FxHashMap<PointCode, Vec<TrunkId>>,
    relations: FxHashMap<Relation, TrunkId>,
    integers: FxHashMap<u32, AccessId>,
    texts: FxHashMap<Box<[u8]>, AccessId>,
}

/// It is built apart from the engine, so that a reload does not hold up traffic.
pub struct IndexedConfig {
    pub config: Config,
    pub links: Table<LinkId, OnLink>,
    pub trunks: Table<TrunkId, OnTrunk>,
    pub groups: SpanTable<Group>,
    media: Table<MediaId, Vec<SpanId>>,
}

impl IndexedConfig {
    pub fn new(config: Config) -> Self {
        let mut links: Table<_, _> = config
            .links
            .iter()
            .map(|(id, _)| (id, OnLink::default()))
            .collect();
        let mut trunks = Table::default();
        for (id, trunk) in config.trunks.iter() {
            trunks.insert(id, OnTrunk::default());
            for link in &trunk.links {
                let link = links.get_or_insert_with(*link, OnLink::default);
                link.trunks.push(id);
                link.relations.insert(trunk.relation, id);
                link.by_remote
                    .entry(trunk.relation.remote)
                    .or_default()
                    .push(id);
                link.by_local
                    .entry(trunk.relation.local)
                    .or_default()
                    .push(id);
            }
        }
        let (mut groups, mut media) = (SpanTable::default(), Table::default());
        for (id, circuits) in config.circuits.iter() {
            let trunk = trunks.get_or_insert_with(circuits.trunk, OnTrunk::default);
            for cic in circuits.all() {
                let (block, place) = CicBlock::of(cic);
                let span = SpanId::Circuits(id, block);
                let group = groups.get_or_insert_with(span, || {
                    trunk.spans.push(span);
                    media
                        .get_or_insert_with(circuits.endpoints.media, Vec::new)
                        .push(span);
                    Group {
                        trunk: circuits.trunk,
                        first: block.cic(RelativeCic(0)),
                        equipped: CircuitSet::NONE,
                        possible: CircuitSet::ALL,
                    }
                });
                group.equipped |= place;
                trunk.give(cic.index(), Owner::Circuits(id, cic));
            }
        }
        let leading = config.circuits.values().next().map(|it| it.trunk);
        for (id, access) in config.accesses.iter() {
            let link = links.get_or_insert_with(access.link, OnLink::default);
            link.accesses.push(id);
            match &access.interface {
                Interface::Integer(integer) => link.integers.insert(*integer, id),
                Interface::Text(text) => link.texts.insert(text.as_bytes().into(), id),
            };
            let span = SpanId::Access(id);
            if let Some(endpoints) = access.endpoints() {
                media
                    .get_or_insert_with(endpoints.media, Vec::new)
                    .push(span);
            }
            let Some(trunk) = access.trunk().or(leading) else {
                continue;
            };
            add_once(&mut link.served, trunk);
            let trunk = trunks.get_or_insert_with(trunk, OnTrunk::default);
            trunk.accesses.push(id);
            add_once(&mut trunk.gateways, access.link);
            if let Some((wiring, group)) = access.wiring().zip(Group::wired_to(access)) {
                trunk.spans.push(span);
                groups.insert(span, group);
                for (channel, cic) in wiring.circuits() {
                    trunk.give(cic.index(), Owner::Access(id, channel));
                }
            }
        }
        for (id, link) in config.links.iter() {
            let on_link = links.get_or_insert_with(id, OnLink::default);
            let trunks = (on_link.trunks.iter()).filter_map(|id| config.trunks.get(*id));
            let accesses = (on_link.accesses.iter()).filter_map(|id| config.accesses.get(*id));
            on_link.servers = Arc::new(ServerIndex::new(link, trunks, accesses));
        }
        for (id, relay) in config.relays.iter() {
            for [near, far] in [[0, 1], [1, 0]] {
                let trunk = trunks.get_or_insert_with(relay.between[near], OnTrunk::default);
                add_once(&mut trunk.joined, relay.between[far]);
                for cics in relay.circuits() {
                    let joined = Circuit::new(relay.between[far], cics[far]);
                    trunk.give(cics[near].index(), Owner::Relay(id, joined));
                }
            }
        }
        Self {
            groups,
            media,
            config,
            links,
            trunks,
        }
    }

    /// Every span, with the places that it has.
    pub fn spans(&self) -> impl Iterator<Item = (SpanId, CircuitSet)> {
        let accesses = self.config.accesses.iter();
        let accesses = accesses.map(|(id, it)| (SpanId::Access(id), it.channels.renumbered()));
        let groups = self
            .groups
            .iter()
            .filter(|(id, _)| matches!(id, SpanId::Circuits(..)));
        accesses.chain(groups.map(|(id, it)| (id, it.equipped)))
    }

    pub fn equipped(&self, span: SpanId) -> CircuitSet {
        let equipped = match span {
            SpanId::Access(id) => self
                .config
                .accesses
                .get(id)
                .map(|it| it.channels.renumbered()),
            SpanId::Circuits(..) => self.groups.get(span).map(|it| it.equipped),
        };
        equipped.unwrap_or_default()
    }

    /// Those of a circuit group, in the order of their CICs.
    pub fn spans_of(&self, id: CircuitsId) -> impl DoubleEndedIterator<Item = SpanId> + Clone {
        let cics = self.config.circuits.get(id).map(|it| &it.cics);
        let ends = cics.and_then(|it| Some([*it.first()?.start(), *it.last()?.end()]));
        let blocks = ends
            .into_iter()
            .flat_map(|[first, last]| CicBlock::between(first, last));
        let spans = blocks.map(move |block| SpanId::Circuits(id, block));
        spans.filter(|span| self.groups.get(*span).is_some())
    }

    /// Those whose endpoints are at this media gateway.
    pub fn spans_at(&self, id: MediaId) -> &[SpanId] {
        self.media.get(id).map_or(&[], Vec::as_slice)
    }

    /// Only a trunk that lists the link, so that one partner cannot speak as another.
    pub fn trunk_for(&self, link: LinkId, relation: Relation) -> Option<TrunkId> {
        self.links.get(link)?.relations.get(&relation).copied()
    }

    /// The link's trunks whose far end this is.
    pub fn trunks_towards(&self, link: LinkId, remote: PointCode) -> &[TrunkId] {
        let trunks = self
            .links
            .get(link)
            .and_then(|link| link.by_remote.get(&remote));
        trunks.map_or(&[], Vec::as_slice)
    }

    /// The link's trunks on which this point code is ours.
    pub fn trunks_at(&self, link: LinkId, local: PointCode) -> &[TrunkId] {
        let trunks = self
            .links
            .get(link)
            .and_then(|link| link.by_local.get(&local));
        trunks.map_or(&[], Vec::as_slice)
    }

    pub fn trunk(&self, id: TrunkId) -> Option<(&config::Trunk, &OnTrunk)> {
        self.config.trunks.get(id).zip(self.trunks.get(id))
    }

    /// The trunks that relays join to this one.
    pub fn joined_to(&self, id: TrunkId) -> impl Iterator<Item = (TrunkId, &config::Trunk)> {
        let joined = self
            .trunks
            .get(id)
            .into_iter()
            .flat_map(|trunk| &trunk.joined);
        joined.filter_map(|id| Some((*id, self.config.trunks.get(*id)?)))
    }

    pub fn access_for(&self, link: LinkId, interface: iua::Interface<'_>) -> Option<AccessId> {
        let link = self.links.get(link)?;
        match interface {
            iua::Interface::Integer(integer) => link.integers.get(&integer).copied(),
            iua::Interface::Text(text) => link.texts.get(text).copied(),
        }
    }

    pub fn owner(&self, circuit: Circuit) -> Option<Owner> {
        *self
            .trunks
            .get(circuit.trunk)?
            .owners
            .get(circuit.cic.index())?
    }

    /// The circuit that a relay joins to this one.
    pub fn joined(&self, circuit: Circuit) -> Option<Circuit> {
        match self.owner(circuit)? {
            Owner::Relay(_, joined) => Some(joined),
            Owner::Access(..) | Owner::Circuits(..) => None,
        }
    }

    pub fn is_equipped(&self, circuit: Circuit) -> bool {
        self.owner(circuit).is_some()
    }
}

impl OnTrunk {
    fn give(&mut self, index: usize, owner: Owner) {
        if self.owners.len() <= index {
            self.owners.resize(index + 1, None);
        }
        self.owners[index] = Some(owner);
    }
}

fn add_once<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}
