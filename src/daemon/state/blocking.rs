//! What the operator has blocked, by name.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::config::{CircuitSet, Config, RelativeCic, SpanId};
use crate::switch::{Blocks, MaintenanceCommand};

/// A name that the configuration lacks is kept, and applies again if the name returns.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Blocking {
    pub links: BTreeSet<String>,
    pub accesses: BTreeMap<String, Blocked>,
    pub circuits: BTreeMap<String, Blocked>,
}

/// The B-channels of an access or the CICs of a circuit group, by the numbers that an operator types.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Blocked {
    pub maintenance: BTreeSet<u16>,
    pub hardware: BTreeSet<u16>,
}

impl Blocking {
    pub fn of(&self, id: SpanId, config: &Config) -> Blocks<RelativeCic> {
        let entries = match id {
            SpanId::Access(_) => &self.accesses,
            SpanId::Circuits(..) => &self.circuits,
        };
        let Some(blocked) = entries.get(config.name_of(id.port())) else {
            return Blocks::default();
        };
        let is_equipped = |place: &RelativeCic| match id {
            SpanId::Access(id) => {
                (config.accesses.get(id)).is_some_and(|it| it.channels.contains(place.channel()))
            }
            SpanId::Circuits(id, block) => {
                (config.circuits.get(id)).is_some_and(|it| it.has(block.cic(*place)))
            }
        };
        let places = |numbers: &BTreeSet<u16>| {
            let all = CircuitSet::ALL.iter();
            let listed = all.filter(|place| numbers.contains(&number(id, *place)));
            listed.filter(is_equipped).collect()
        };
        Blocks {
            maintenance: places(&blocked.maintenance),
            hardware: places(&blocked.hardware),
        }
    }

    /// Says at the start what is out of service, since the command for it may be long forgotten.
    pub fn announce(&self, config: &Config) {
        let links = config.links.values().map(|it| ("link", &*it.name));
        let accesses = config.accesses.values().map(|it| ("access", &*it.name));
        let groups = config.circuits.values().map(|it| ("circuits", &*it.name));
        let configured: BTreeSet<_> = links.chain(accesses).chain(groups).collect();
        let links = self.links.iter().map(|name| ("link", name));
        let accesses = self.accesses.keys().map(|name| ("access", name));
        let groups = self.circuits.keys().map(|name| ("circuits", name));
        for (noun, name) in links.chain(accesses).chain(groups) {
            match configured.contains(&(noun, name)) {
                true => tracing::info!(
                    "{noun} {name:?} is still blocked by an earlier operator command"
                ),
                false => tracing::warn!(
                    "{noun} {name:?} is not configured; its blocking is kept until it is unblocked"
                ),
            }
        }
    }

    /// Takes note of a command that the engine has been given.
    pub fn follow(
        &mut self,
        id: SpanId,
        command: MaintenanceCommand<RelativeCic>,
        config: &Config,
    ) {
        let entries = match id {
            SpanId::Access(_) => &mut self.accesses,
            SpanId::Circuits(..) => &mut self.circuits,
        };
        let name = config.name_of(id.port());
        let blocked = entries.entry(name.to_owned()).or_default();
        match command {
            MaintenanceCommand::Block(more) => blocked.add(id, more),
            MaintenanceCommand::Unblock(places) => blocked.remove(id, places),
            MaintenanceCommand::Reset(_) | MaintenanceCommand::Query(_) => {}
        }
        if *blocked == Blocked::default() {
            entries.remove(name);
        }
    }
}

impl Blocked {
    pub fn add(&mut self, id: SpanId, more: Blocks<RelativeCic>) {
        self.maintenance.extend(numbers(id, more.maintenance));
        self.hardware.extend(numbers(id, more.hardware));
    }

    fn remove(&mut self, id: SpanId, places: CircuitSet) {
        for number in numbers(id, places) {
            self.maintenance.remove(&number);
            self.hardware.remove(&number);
        }
    }
}

/// The B-channels or the CICs at these places.
pub fn numbers(id: SpanId, places: CircuitSet) -> impl Iterator<Item = u16> {
    places.iter().map(move |place| number(id, place))
}

fn number(id: SpanId, place: RelativeCic) -> u16 {
    match id {
        SpanId::Access(_) => place.channel().0.into(),
        SpanId::Circuits(_, block) => block.cic(place).value(),
    }
}
