//! Call control: it joins an incoming leg to an outgoing one, and passes signals between them.
//!
//! Each stimulus goes to one leg. [`CallControl::settle`] follows, and lets each call hear what has
//! happened to its legs.

mod admission;
mod from_access;
mod from_trunk;
mod legs;
mod maintenance;
mod signals;
mod table;
mod wired;

use std::panic::{self, AssertUnwindSafe};

pub use maintenance::{Clearing, MaintenanceCommand};

use super::dss1::{self, Access};
use super::indexed_config::{Group, IndexedConfig};
use super::isup::{self, CircuitGroup};
use super::output::Output;
use super::route::{Blocks, Wired, WiredAccess};
use super::signal::LegId;
use crate::config::{self, AccessId, GroupId, Table};
use table::CallTable;

/// Every call, and every leg that a call can have.
#[derive(Default)]
pub struct Calls {
    table: CallTable,
    groups: Table<GroupId, CircuitGroup>,
    accesses: Table<AccessId, Access>,
    pub routes: Table<AccessId, Wired>,
    /// The leg that is being worked on, which is the one to reset if that goes wrong.
    focus: Option<LegId>,
}

/// The state that one wired access brings, so that another thread can make and free it.
pub struct Equipment {
    group: CircuitGroup,
    access: Access,
    pub route: Wired,
}

impl Equipment {
    pub fn new(config: &config::Access, blocks: Blocks) -> Self {
        Self {
            group: CircuitGroup::new(&Group::wired_to(config)),
            access: Access::new(config.wiring, config.restart_at_start),
            route: Wired::new(config.wiring, blocks),
        }
    }
}

impl Calls {
    pub fn install(&mut self, id: AccessId, equipment: Equipment) {
        self.groups.insert(GroupId::wired_to(id), equipment.group);
        self.accesses.insert(id, equipment.access);
        self.routes.insert(id, equipment.route);
    }

    pub fn remove(&mut self, id: AccessId) -> Option<Equipment> {
        Some(Equipment {
            group: self.groups.remove(GroupId::wired_to(id))?,
            access: self.accesses.remove(id)?,
            route: self.routes.remove(id)?,
        })
    }

    pub fn wired(&self, id: AccessId, indexed: &IndexedConfig) -> Option<WiredAccess<'_>> {
        let config = indexed.config.accesses.get(id)?;
        Some(WiredAccess {
            wiring: config.wiring,
            relation: indexed.config.trunks.get(config.trunk)?.relation,
            route: self.routes.get(id)?,
            group: self.groups.get(GroupId::wired_to(id))?,
            access: self.accesses.get(id)?,
        })
    }

    /// Gives the legs of one access a stimulus, and lets their calls settle.
    pub fn stimulate<R>(
        &mut self,
        id: AccessId,
        output: &mut Output<'_>,
        work: impl FnOnce(&mut CallControl<'_>) -> R,
    ) {
        self.guard(id, output, |control| {
            work(control);
            control.settle(id);
        });
    }

    pub fn stimulate_access(
        &mut self,
        id: AccessId,
        output: &mut Output<'_>,
        work: impl FnOnce(&mut Access, &mut dss1::Context<'_>),
    ) {
        self.stimulate(id, output, |control| control.with_access(id, work));
    }

    /// A defect of ours costs the one call that it came up in or, if even that cannot be given up,
    /// all that the access has.
    pub fn guard<R>(
        &mut self,
        id: AccessId,
        output: &mut Output<'_>,
        work: impl FnOnce(&mut CallControl<'_>) -> R,
    ) {
        let control = &mut CallControl {
            calls: self,
            output: output.reborrow(),
        };
        if panic::catch_unwind(AssertUnwindSafe(|| work(control))).is_err()
            && panic::catch_unwind(AssertUnwindSafe(|| control.contain_fault(id))).is_err()
        {
            control.replace_equipment(id);
        }
    }
}

/// The calls, as one stimulus has them to hand.
pub struct CallControl<'a> {
    calls: &'a mut Calls,
    output: Output<'a>,
}

impl CallControl<'_> {
    /// `None` for a group that a reload has removed.
    pub fn with_group<R>(
        &mut self,
        id: GroupId,
        work: impl FnOnce(&mut CircuitGroup, &mut isup::Context<'_>) -> R,
    ) -> Option<R> {
        let group = self.calls.groups.get_mut(id)?;
        let cx = &mut isup::Context::new(id, self.output.reborrow())?;
        Some(work(group, cx))
    }

    pub fn with_access<R>(
        &mut self,
        id: AccessId,
        work: impl FnOnce(&mut Access, &mut dss1::Context<'_>) -> R,
    ) -> Option<R> {
        let access = self.calls.accesses.get_mut(id)?;
        let cx = &mut dss1::Context::new(id, self.output.reborrow())?;
        Some(work(access, cx))
    }

    pub fn wired(&self, id: AccessId) -> Option<WiredAccess<'_>> {
        self.calls.wired(id, self.output.indexed)
    }
}
