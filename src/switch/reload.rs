//! Taking on a configuration, at the start and in place of another.

use std::sync::Arc;

use super::call::{Clearing, Equipment};
use super::output::Output;
use super::route::Blocks;
use super::timer::Time;
use super::{Actions, Engine, IndexedConfig, Owners};
use crate::config::{Access, AccessId, Config, Name, Table};

/// Accesses that have calls in progress, and that the new configuration would remove or rewire.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Busy(pub Vec<Name>);

/// The state of accesses that a reload brings or ends, so that another thread can make and free it.
#[derive(Default)]
pub struct Spares {
    fresh: Table<AccessId, Equipment>,
    retired: Table<AccessId, Equipment>,
}

impl Spares {
    pub fn new(running: &Config, next: &Config, blocks: impl Fn(&Access) -> Blocks) -> Self {
        let new = next
            .accesses
            .iter()
            .filter(|(id, _)| !is_wired_alike(*id, running, next));
        Self {
            fresh: new
                .map(|(id, access)| (id, Equipment::new(access, blocks(access))))
                .collect(),
            retired: Table::default(),
        }
    }
}

impl Engine {
    /// Says whether [`Engine::reload_with`] would leave every call alone.
    pub fn check_reload(&self, next: &IndexedConfig) -> Result<(), Busy> {
        let config = &self.indexed.config;
        let busy = self.wired().filter(|(_, it)| !it.busy().is_empty());
        let cut = busy.filter(|(id, _)| !is_wired_alike(*id, config, &next.config));
        let names: Vec<_> = cut
            .filter_map(|(id, _)| Some(config.accesses.get(id)?.name.clone()))
            .collect();
        names.is_empty().then_some(()).ok_or(Busy(names))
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
    /// any way has its associations closed. Gives back the old configuration, to be dropped at leisure.
    ///
    /// Takes the state of each new access from `spares` if it is there, and leaves the old there.
    pub fn reload_with(
        &mut self,
        next: Arc<IndexedConfig>,
        Spares { fresh, retired }: &mut Spares,
        now: Time,
        actions: &mut Actions,
    ) -> Arc<IndexedConfig> {
        self.run(now, actions, |output, owners| {
            owners.retire(&next.config, retired, output)
        });
        let previous = std::mem::replace(&mut self.indexed, next);
        let make = |id, access: &Access| {
            let line = |config: &Access| config.wiring.line();
            let old = (previous.config.accesses.get(id)).filter(|old| line(old) == line(access));
            let blocks = old.and(retired.get(id)).map(|it| it.route.blocks);
            let spare = fresh.remove(id);
            spare.unwrap_or_else(|| Equipment::new(access, blocks.unwrap_or_default()))
        };
        self.run(now, actions, |output, owners| owners.populate(make, output));
        previous
    }
}

impl Owners {
    /// Ends whatever the next configuration does not go on with.
    fn retire(
        &mut self,
        next: &Config,
        retired: &mut Table<AccessId, Equipment>,
        output: &mut Output<'_>,
    ) {
        let config = &output.indexed.config;
        for (id, _) in (config.accesses.iter()).filter(|it| !is_wired_alike(it.0, config, next)) {
            self.calls.stimulate(id, output, |control| {
                control.clear(id, Clearing::All);
                control.with_access(id, |access, cx| access.release_data_link(cx))
            });
            if let Some(equipment) = self.calls.remove(id) {
                retired.insert(id, equipment);
            }
        }
        for (id, _) in (config.links.iter()).filter(|(id, it)| next.links.get(*id) != Some(it)) {
            output.with_link(id, |link, context| link.close(context));
        }
        // The accesses hear of the lost links while those are still known.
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

    /// Gives a state to everything in the configuration that has none.
    pub fn populate(
        &mut self,
        mut make: impl FnMut(AccessId, &Access) -> Equipment,
        output: &mut Output<'_>,
    ) {
        let config = &output.indexed.config;
        for (id, on_link) in output.indexed.links.iter() {
            (output.network.links).get_or_insert_with(id, Default::default);
            let servers = Arc::clone(&on_link.servers);
            output.with_link(id, |link, context| link.configure(servers, context));
        }
        for (id, _) in config.trunks.iter() {
            (output.network.trunks).get_or_insert_with(id, Default::default);
        }
        for (id, access) in config.accesses.iter() {
            if self.calls.routes.get(id).is_none() {
                output.network.pending_accesses.push(id);
                self.calls.install(id, make(id, access));
            }
        }
        output.network.has_changed = true;
    }
}

/// Whether the access is the same line on the same circuits in both.
fn is_wired_alike(id: AccessId, one: &Config, other: &Config) -> bool {
    let [one, other] = [one, other].map(|config| {
        let access = config.accesses.get(id)?;
        let relation = config.trunks.get(access.trunk)?.relation;
        let gateway = (access.link, &access.interface);
        Some((gateway, access.trunk, relation, access.wiring))
    });
    one == other
}
