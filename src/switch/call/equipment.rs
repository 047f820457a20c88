//! The state that one span brings, so that another thread can make it and free it.

use super::Calls;
use crate::config::{CircuitSet, RelativeCic, SpanId};
use crate::switch::dss1::Access;
use crate::switch::indexed_config::IndexedConfig;
use crate::switch::isup::CircuitSpan;
use crate::switch::media;
use crate::switch::output::Output;
use crate::switch::route::{Blocks, SpanState};

pub struct Equipment {
    pub state: SpanState,
    circuits: Option<CircuitSpan>,
    access: Option<Access>,
    pub(super) endpoints: Option<media::Span>,
}

impl Equipment {
    pub fn new(id: SpanId, indexed: &IndexedConfig, blocks: Blocks<RelativeCic>) -> Self {
        let access = id.access().and_then(|id| indexed.config.accesses.get(id));
        let last = access.map_or(RelativeCic(31), |it| {
            RelativeCic::wired_to(it.line.last_channel())
        });
        let endpoints = indexed.config.endpoints(id.port());
        Self {
            state: SpanState::new(id, last, blocks.within(indexed.equipped(id))),
            circuits: indexed.groups.get(id).map(CircuitSpan::new),
            access: access.map(Access::new),
            endpoints: endpoints.map(|it| media::Span::new(it.media, last)),
        }
    }
}

impl Calls {
    /// Without `endpoints`, the span keeps any that it has.
    pub fn install(&mut self, id: SpanId, equipment: Equipment) {
        self.spans.insert(id, equipment.state);
        if let Some(circuits) = equipment.circuits {
            self.groups.insert(id, circuits);
        }
        if let (SpanId::Access(id), Some(access)) = (id, equipment.access) {
            self.accesses.insert(id, access);
        }
        if let Some(endpoints) = equipment.endpoints {
            self.media.spans.insert(id, endpoints);
        }
    }

    pub fn remove(&mut self, id: SpanId) -> Option<Equipment> {
        Some(Equipment {
            state: self.spans.remove(id)?,
            circuits: self.groups.remove(id),
            access: id.access().and_then(|id| self.accesses.remove(id)),
            endpoints: self.media.spans.remove(id),
        })
    }

    /// Says which places a span has. Those that it loses have no call.
    pub fn equip(&mut self, id: SpanId, equipped: CircuitSet, output: &mut Output<'_>) {
        if let Some(state) = self.spans.get_mut(id) {
            state.blocks = state.blocks.within(equipped);
        }
        if let (SpanId::Circuits(..), Some(circuits)) = (id, self.groups.get_mut(id)) {
            circuits.equip(equipped);
        }
        self.media.equip(id, equipped, output);
    }
}
