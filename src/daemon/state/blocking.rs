//! What the operator has blocked, by name.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::config::{Access, ChannelSet, Config, RelativeCic, SpanId};
use crate::switch::Blocks;
use crate::wire::q931::Channel;

/// Of the form in which it is saved.
pub const VERSION: u32 = 1;

/// A name that the configuration lacks stays, and counts again when it is back.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Blocking {
    version: u32,
    pub links: BTreeSet<String>,
    pub accesses: BTreeMap<String, BlockedChannels>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BlockedChannels {
    pub maintenance: BTreeSet<u8>,
    pub hardware: BTreeSet<u8>,
}

impl Default for Blocking {
    fn default() -> Self {
        Self {
            version: VERSION,
            links: BTreeSet::new(),
            accesses: BTreeMap::new(),
        }
    }
}

impl Blocking {
    pub fn of(&self, id: SpanId, config: &Config) -> Blocks<RelativeCic> {
        let access = id.access().and_then(|id| config.accesses.get(id));
        access
            .map(|it| self.of_access(it).renumbered())
            .unwrap_or_default()
    }

    fn of_access(&self, access: &Access) -> Blocks {
        let line = access.channels;
        let on_line = |numbers: &BTreeSet<u8>| line & numbers.iter().map(|n| Channel(*n)).collect();
        self.accesses
            .get(&*access.name)
            .map_or(Blocks::default(), |blocked| Blocks {
                maintenance: on_line(&blocked.maintenance),
                hardware: on_line(&blocked.hardware),
            })
    }

    /// Says at the start what is out of service, since the command for it may be long forgotten.
    pub fn announce(&self, config: &Config) {
        let links = config.links.values().map(|it| ("link", &*it.name));
        let accesses = config.accesses.values().map(|it| ("access", &*it.name));
        let configured: BTreeSet<_> = links.chain(accesses).collect();
        let links = self.links.iter().map(|name| ("link", name));
        for (noun, name) in links.chain(self.accesses.keys().map(|name| ("access", name))) {
            match configured.contains(&(noun, name)) {
                true => tracing::info!("{noun} {name:?} is blocked by an earlier order"),
                false => tracing::warn!(
                    "{noun} {name:?} is not configured; its blocking is kept until it is unblocked"
                ),
            }
        }
    }

    pub fn block(&mut self, name: &str, more: Blocks) {
        let blocked = self.accesses.entry(name.to_owned()).or_default();
        blocked.maintenance.extend(numbers(more.maintenance));
        blocked.hardware.extend(numbers(more.hardware));
    }

    pub fn unblock(&mut self, name: &str, channels: ChannelSet) {
        if let Some(blocked) = self.accesses.get_mut(name) {
            for numbers in [&mut blocked.maintenance, &mut blocked.hardware] {
                numbers.retain(|number| !channels.contains(Channel(*number)));
            }
            if *blocked == BlockedChannels::default() {
                self.accesses.remove(name);
            }
        }
    }
}

impl From<Blocks> for BlockedChannels {
    fn from(blocks: Blocks) -> Self {
        Self {
            maintenance: numbers(blocks.maintenance).collect(),
            hardware: numbers(blocks.hardware).collect(),
        }
    }
}

pub fn numbers(channels: ChannelSet) -> impl Iterator<Item = u8> {
    channels.iter().map(|channel| channel.0)
}
