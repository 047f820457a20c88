//! The application servers of one link, and how a message names them (RFC 4666 1.4.2).
//!
//! An M3UA link has one for each routing context of its trunks. IUA names interfaces instead, and
//! only the signalling gateway knows how it has grouped them, so each is kept as a server of its own.

use rustc_hash::FxHashMap;

use super::management::{Refusal, check_appearance};
use super::state::ServerId;
use crate::config::{self, Interface, Protocol, Relation, Role};
use crate::wire::iua;
use crate::wire::m3ua::RoutingContext;
use crate::wire::ua::{Message, Tag, Writer};

/// Keeps a message with the longest text identifiers within what a peer can be expected to read.
const MAX_NAMED: usize = 32;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Key {
    /// The only server of its link.
    Unnamed,
    Context(RoutingContext),
    Interface(Interface),
}

impl Key {
    pub fn routing_context(&self) -> Option<RoutingContext> {
        match self {
            Self::Context(context) => Some(*context),
            Self::Unnamed | Self::Interface(_) => None,
        }
    }

    fn interface(&self) -> Option<iua::Interface<'_>> {
        match self {
            Self::Interface(interface) => Some(interface.on_the_wire()),
            Self::Unnamed | Self::Context(_) => None,
        }
    }

    /// As many as one message may name: integers and texts do not mix (RFC 4233 3.3.2.5).
    pub fn batches<'a>(keys: &'a [&'a Self]) -> impl Iterator<Item = &'a [&'a Self]> {
        let is_text = |key: &Self| matches!(key, Self::Interface(Interface::Text(_)));
        keys.chunk_by(move |one, next| is_text(one) == is_text(next))
            .flat_map(|alike| alike.chunks(MAX_NAMED))
    }

    pub fn write_all(keys: &[&Self], writer: &mut Writer<'_>) {
        let contexts = keys.iter().filter_map(|key| key.routing_context());
        writer.words(Tag::ROUTING_CONTEXT, contexts.map(|context| context.0));
        let mut integers = Vec::new();
        for interface in keys.iter().filter_map(|key| key.interface()) {
            match interface {
                iua::Interface::Integer(integer) => integers.push(integer),
                iua::Interface::Text(text) => drop(writer.parameter(Tag::INTERFACE_TEXT, text)),
            }
        }
        writer.words(Tag::INTERFACE_INTEGER, integers);
    }
}

/// What the layers above know a server by.
#[derive(Clone, Copy)]
pub enum Traffic<'a> {
    Trunk(Relation),
    Interface(iua::Interface<'a>),
}

/// There is always at least one.
pub struct ServerIndex {
    /// In order.
    keys: Vec<Key>,
    trunks: FxHashMap<Relation, ServerId>,
}

impl Default for ServerIndex {
    fn default() -> Self {
        Self {
            keys: vec![Key::Unnamed],
            trunks: FxHashMap::default(),
        }
    }
}

impl ServerIndex {
    pub fn new<'a>(
        link: &config::Link,
        trunks: impl Iterator<Item = &'a config::Trunk> + Clone,
        accesses: impl Iterator<Item = &'a config::Access>,
    ) -> Self {
        let key = |context: Option<_>| context.map_or(Key::Unnamed, Key::Context);
        let of_trunk = |trunk: &config::Trunk| key(trunk.routing_context_on(link));
        let interfaces = accesses.map(|access| Key::Interface(access.interface.clone()));
        let mut keys: Vec<_> = trunks.clone().map(of_trunk).chain(interfaces).collect();
        keys.sort_unstable();
        keys.dedup();
        if keys.is_empty() {
            keys.push(key(link.routing_context));
        }
        let id = |trunk| Some(ServerId(keys.binary_search(&of_trunk(trunk)).ok()?));
        let trunks = trunks.filter_map(|trunk| Some((trunk.relation, id(trunk)?)));
        Self {
            trunks: trunks.collect(),
            keys,
        }
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = ServerId> + Clone + use<> {
        (0..self.keys.len()).map(ServerId)
    }

    pub(super) fn key(&self, id: ServerId) -> &Key {
        &self.keys[id.0]
    }

    pub(super) fn find(&self, key: &Key) -> Option<ServerId> {
        self.keys.binary_search(key).ok().map(ServerId)
    }

    pub(super) fn trunks(&self) -> impl Iterator<Item = (Relation, ServerId)> {
        self.trunks.iter().map(|(relation, id)| (*relation, *id))
    }

    /// A link with one server has all its traffic there, even what it has no trunk or access for.
    #[inline(always)]
    pub(super) fn of(&self, traffic: Traffic<'_>) -> Option<ServerId> {
        match self.keys.len() {
            1 => Some(ServerId(0)),
            _ => self.look_up(traffic),
        }
    }

    fn look_up(&self, traffic: Traffic<'_>) -> Option<ServerId> {
        match traffic {
            Traffic::Trunk(relation) => self.trunks.get(&relation).copied(),
            Traffic::Interface(wanted) => {
                let compare = |key: &Key| key.interface().cmp(&Some(wanted));
                self.keys.binary_search_by(compare).ok().map(ServerId)
            }
        }
    }

    /// Those of ours that the message names, in order. `None` if it names none, and so means all.
    pub(super) fn named_in(
        &self,
        message: &Message<'_>,
        link: &config::Link,
    ) -> Result<Option<Vec<ServerId>>, Refusal> {
        if link.protocol == Protocol::Iua {
            return self.interfaces_in(message);
        }
        // A signalling gateway may name contexts that its ASP was never told, but an ASP may not
        // make one up.
        let trusts_peer = link.role == Role::Asp;
        let (mut ours, mut foreign) = (Vec::new(), None);
        for context in message.words(Tag::ROUTING_CONTEXT)?.map(RoutingContext) {
            match self.find(&Key::Context(context)) {
                Some(id) => ours.push(id),
                None if trusts_peer && self.keys == [Key::Unnamed] => {}
                None => foreign = foreign.or(Some(context)),
            }
        }
        if let Some(foreign) = foreign.filter(|_| !trusts_peer || ours.is_empty()) {
            return Err(Refusal::RoutingContext(foreign));
        }
        check_appearance(message, link)?;
        ours.sort_unstable();
        ours.dedup();
        Ok((!ours.is_empty()).then_some(ours))
    }

    /// As [`ServerIndex::named_in`], with all of them for a message that names none.
    pub(super) fn meant_by(
        &self,
        message: &Message<'_>,
        link: &config::Link,
    ) -> Result<Vec<ServerId>, Refusal> {
        let named = self.named_in(message, link)?;
        Ok(named.unwrap_or_else(|| self.ids().collect()))
    }

    fn interfaces_in(&self, message: &Message<'_>) -> Result<Option<Vec<ServerId>>, Refusal> {
        let mut named = iua::Interface::all_in(message)?;
        if named.is_empty() || self.keys == [Key::Unnamed] {
            return Ok(None);
        }
        named.sort_unstable_by_key(|range| *range.start());
        // No server is visited twice, so ranges that overlap cannot multiply our work.
        let (mut ours, mut next, keys) = (Vec::new(), 0, &self.keys);
        for (start, stop) in named.into_iter().map(|range| range.into_inner()) {
            let first = keys.partition_point(|key| key.interface() < Some(start));
            let end = keys.partition_point(|key| key.interface() <= Some(stop));
            ours.extend((first.max(next)..end).map(ServerId));
            if first < end {
                next = next.max(end);
            }
        }
        Ok(Some(ours))
    }
}
