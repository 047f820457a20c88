//! Taking on a configuration, at the start and in place of another.

use std::sync::Arc;

use super::call::Equipment;
use super::output::Output;
use super::route::Blocks;
use super::signal::LegId;
use super::timer::Time;
use super::{Actions, Engine, IndexedConfig, Owners};
use crate::config::{CircuitSet, Config, MediaId, Name, Port, RelativeCic, SpanId, SpanTable};

/// The accesses and circuit groups with calls on bearers that the new configuration would remove or
/// lead elsewhere.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Busy(pub Vec<(Port, Name)>);

/// The state of spans that a reload brings or ends, so that another thread can make and free it.
#[derive(Default)]
pub struct Spares {
    fresh: SpanTable<Equipment>,
    retired: SpanTable<Equipment>,
}

impl Spares {
    pub fn new(
        running: &IndexedConfig,
        next: &IndexedConfig,
        blocks: impl Fn(SpanId) -> Blocks<RelativeCic>,
    ) -> Self {
        let mut spares = Self::default();
        for (id, _) in next
            .spans()
            .filter(|(id, all)| kept(*id, running, next) != *all)
        {
            spares
                .fresh
                .insert(id, Equipment::new(id, next, blocks(id)));
        }
        spares
    }
}

impl Engine {
    /// Says whether [`Engine::reload_with`] would leave every call alone.
    pub fn check_reload(&self, next: &IndexedConfig) -> Result<(), Busy> {
        let cut = self.spans().filter(|(id, span)| {
            let lost = span.equipped - kept(*id, &self.indexed, next);
            !lost.is_empty() && lost.meets(span.busy() | self.owners.calls.media.in_use(*id))
        });
        let named =
            |(id, _): (SpanId, _)| (id.port(), self.indexed.config.name_of(id.port()).into());
        let mut ports = Vec::from_iter(cut.map(named));
        ports.dedup();
        ports.is_empty().then_some(()).ok_or(Busy(ports))
    }

    #[cfg(any(test, fuzzing))]
    pub fn reload(
        &mut self,
        next: Arc<IndexedConfig>,
        now: Time,
        actions: &mut Actions,
    ) -> Arc<IndexedConfig> {
        self.reload_with(next, &mut Spares::default(), now, actions)
    }

    /// `next` was loaded with the running configuration as its predecessor. A link that differs in
    /// any way has its associations closed, and a new media gateway awaits [`Engine::open_media`].
    /// Gives back the old configuration, to be dropped at leisure.
    ///
    /// Takes the state of each new span from `spares` if it is there, and leaves the old there.
    pub fn reload_with(
        &mut self,
        next: Arc<IndexedConfig>,
        Spares { fresh, retired }: &mut Spares,
        now: Time,
        actions: &mut Actions,
    ) -> Arc<IndexedConfig> {
        self.run(now, actions, |output, owners| {
            owners.retire(&next, retired, output)
        });
        let previous = std::mem::replace(&mut self.indexed, next);
        let make = |id: SpanId, indexed: &IndexedConfig| {
            let line = |it: &IndexedConfig| Some(it.config.accesses.get(id.access()?)?.line);
            let old = retired.get(id).filter(|_| line(&previous) == line(indexed));
            let blocks = old.map(|it| it.state.blocks);
            let is_new = kept(id, &previous, indexed) != indexed.equipped(id);
            (fresh.remove(id))
                .or_else(|| is_new.then(|| Equipment::new(id, indexed, blocks.unwrap_or_default())))
        };
        self.run(now, actions, |output, owners| owners.populate(make, output));
        previous
    }
}

impl Owners {
    /// Ends whatever the next configuration does not go on with.
    fn retire(
        &mut self,
        next: &IndexedConfig,
        retired: &mut SpanTable<Equipment>,
        output: &mut Output<'_>,
    ) {
        let indexed = output.indexed;
        for (id, equipped) in indexed.spans() {
            let kept = kept(id, indexed, next);
            if kept == equipped {
                continue;
            }
            self.calls.stimulate(id, output, |control| {
                control.clear_at(id, equipped - kept);
                if let SpanId::Access(id) = id {
                    control.with_access(id, |access, cx| access.release_data_link(cx));
                }
            });
            if !kept.is_empty() {
                self.calls.equip(id, kept, output);
            } else {
                self.calls.media.equip(id, kept, output);
                (self.calls.remove(id).into_iter()).for_each(|it| retired.insert(id, it));
            }
        }
        let (config, next) = (&indexed.config, &next.config);
        for (id, _) in (config.media.iter()).filter(|(id, _)| !is_reached_alike(*id, config, next))
        {
            self.calls.media.close_gateway(id);
        }
        for (id, _) in (config.links.iter()).filter(|(id, it)| next.links.get(*id) != Some(it)) {
            output.with_link(id, |link, context| link.close(context));
        }
        // The spans hear of the lost links while those are still known.
        self.update_availability(output);
        for (id, _) in config.links.iter() {
            if next.links.get(id).is_none() {
                output.network.links.remove(id);
            }
        }
        for (id, trunk) in config.trunks.iter() {
            if (next.trunks.get(id)).is_none_or(|next| next.relation != trunk.relation) {
                output.network.trunks.remove(id);
            }
        }
    }

    /// Gives a state to everything in the configuration that has none. `make` gives `None` for a span
    /// that gains nothing.
    pub fn populate(
        &mut self,
        mut make: impl FnMut(SpanId, &IndexedConfig) -> Option<Equipment>,
        output: &mut Output<'_>,
    ) {
        let indexed = output.indexed;
        for (id, on_link) in indexed.links.iter() {
            (output.network.links).get_or_insert_with(id, Default::default);
            let servers = Arc::clone(&on_link.servers);
            output.with_link(id, |link, context| link.configure(servers, context));
        }
        for (id, _) in indexed.config.trunks.iter() {
            (output.network.trunks).get_or_insert_with(id, Default::default);
        }
        for (id, equipped) in indexed.spans() {
            match (make(id, indexed), self.calls.spans.get_mut(id)) {
                (Some(equipment), None) => self.calls.install(id, equipment),
                (Some(equipment), Some(state)) => state.blocks.add(equipment.state.blocks),
                (None, _) => continue,
            }
            self.calls.equip(id, equipped, output);
            output.network.pending_spans.push(id);
        }
        output.network.has_changed = true;
    }
}

/// The places of a span that are the same bearers in both: for an access, all or none.
fn kept(id: SpanId, one: &IndexedConfig, other: &IndexedConfig) -> CircuitSet {
    let (port, both) = (id.port(), [&one.config, &other.config]);
    let [ours, theirs] = both.map(|config| {
        let access = id.access().and_then(|id| config.accesses.get(id));
        let line = access.map(|it| (it.link, &it.interface, it.line, it.channels, &it.bearers));
        let trunk = config
            .trunk_of(port)
            .map(|id| (id, config.trunks.get(id).map(|it| it.relation)));
        (line, trunk, config.endpoints(port).map(|it| it.media))
    });
    let (_, _, media) = ours;
    let common = one.equipped(id) & other.equipped(id);
    if ours != theirs || media.is_some_and(|id| !is_reached_alike(id, both[0], both[1])) {
        return CircuitSet::NONE;
    } else if one.config.endpoints(port) == other.config.endpoints(port) {
        return common;
    }
    let name = |place, config| {
        LegId::at(id, place)
            .endpoint(config)
            .map(|it| it.to_string())
    };
    (common
        .iter()
        .filter(|it| name(*it, both[0]) == name(*it, both[1])))
    .collect()
}

fn is_reached_alike(id: MediaId, one: &Config, other: &Config) -> bool {
    let [one, other] = [one, other].map(|it| it.media.get(id).map(|it| (it.address, it.bind)));
    one == other
}
