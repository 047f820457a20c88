//! The spans: up to 32 bearers that are reset, blocked and audited together.

use super::{AccessId, CircuitsId, Id, Port, RelativeCic, Table};
use crate::wire::isup::Cic;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum SpanId {
    /// Its B-channels and, if it is wired, their circuits.
    Access(AccessId),
    Circuits(CircuitsId, CicBlock),
}

impl SpanId {
    pub fn access(self) -> Option<AccessId> {
        match self {
            Self::Access(id) => Some(id),
            Self::Circuits(..) => None,
        }
    }

    pub fn port(self) -> Port {
        match self {
            Self::Access(id) => Port::Access(id),
            Self::Circuits(id, _) => Port::Circuits(id),
        }
    }
}

/// The 32 CICs from a multiple of 32. They stay in their places when a group grows or shrinks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CicBlock(u8);

impl CicBlock {
    pub fn of(cic: Cic) -> (Self, RelativeCic) {
        let [low, _] = cic.value().to_le_bytes();
        let [block, _] = (cic.value() / 32).to_le_bytes();
        (Self(block), RelativeCic(low % 32))
    }

    pub fn between(first: Cic, last: Cic) -> impl DoubleEndedIterator<Item = Self> + Clone {
        (Self::of(first).0.0..=Self::of(last).0.0).map(Self)
    }

    pub fn cic(self, RelativeCic(place): RelativeCic) -> Cic {
        Cic::new(u16::from(self.0) * 32 + u16::from(place)).unwrap_or(Cic::ZERO)
    }
}

impl Id for CicBlock {
    fn at(index: u16) -> Self {
        Self(index.to_le_bytes()[0])
    }

    fn index(self) -> usize {
        self.0.into()
    }
}

pub struct SpanTable<T> {
    accesses: Table<AccessId, T>,
    circuits: Table<CircuitsId, Table<CicBlock, T>>,
}

impl<T> Default for SpanTable<T> {
    fn default() -> Self {
        let (accesses, circuits) = Default::default();
        Self { accesses, circuits }
    }
}

impl<T> SpanTable<T> {
    #[inline]
    pub fn get(&self, id: SpanId) -> Option<&T> {
        match id {
            SpanId::Access(id) => self.accesses.get(id),
            SpanId::Circuits(id, block) => self.circuits.get(id)?.get(block),
        }
    }

    #[inline]
    pub fn get_mut(&mut self, id: SpanId) -> Option<&mut T> {
        match id {
            SpanId::Access(id) => self.accesses.get_mut(id),
            SpanId::Circuits(id, block) => self.circuits.get_mut(id)?.get_mut(block),
        }
    }

    pub fn get_or_insert_with(&mut self, id: SpanId, make: impl FnOnce() -> T) -> &mut T {
        match id {
            SpanId::Access(id) => self.accesses.get_or_insert_with(id, make),
            SpanId::Circuits(id, block) => {
                let blocks = self.circuits.get_or_insert_with(id, Table::default);
                blocks.get_or_insert_with(block, make)
            }
        }
    }

    pub fn insert(&mut self, id: SpanId, value: T) {
        self.remove(id);
        self.get_or_insert_with(id, || value);
    }

    pub fn remove(&mut self, id: SpanId) -> Option<T> {
        match id {
            SpanId::Access(id) => self.accesses.remove(id),
            SpanId::Circuits(id, block) => self.circuits.get_mut(id)?.remove(block),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (SpanId, &T)> {
        let accesses = (self.accesses.iter()).map(|(id, it)| (SpanId::Access(id), it));
        let circuits = self.circuits.iter().flat_map(|(id, blocks)| {
            (blocks.iter()).map(move |(block, it)| (SpanId::Circuits(id, block), it))
        });
        accesses.chain(circuits)
    }
}
