//! Call control: it joins an incoming leg to an outgoing one, and passes signals between them.
//!
//! Each stimulus goes to one span. [`CallControl::settle`] follows, and lets each call hear what has
//! happened to its legs, in whichever spans they are.

mod admission;
mod bearers;
mod deflection;
mod equipment;
mod from_access;
mod from_trunk;
mod legs;
mod maintenance;
mod recovery;
mod routed;
mod settle;
mod signals;
mod table;
mod wired;

use std::panic::{self, AssertUnwindSafe};

pub use equipment::Equipment;
pub use maintenance::{Clearing, MaintenanceCommand};
pub use recovery::{AnsweredCall, AnsweredLeg};

use super::dss1::{self, Access};
use super::indexed_config::IndexedConfig;
use super::isup::{self, CircuitSpan};
use super::media::Media;
use super::output::Output;
use super::route::{SpanState, SpanView};
use super::signal::{CallId, LegId};
use crate::config::{AccessId, SpanId, SpanTable, Table};
use table::{Call, CallTable};

/// Every call, and every leg that a call can have.
#[derive(Default)]
pub struct Calls {
    table: CallTable,
    groups: SpanTable<CircuitSpan>,
    accesses: Table<AccessId, Access>,
    pub spans: SpanTable<SpanState>,
    pub media: Media,
    /// The leg that is being worked on, which is the one to reset if that goes wrong.
    focus: Option<LegId>,
    /// Spans that a routed call has done something to, and that have not settled since.
    touched: Vec<SpanId>,
    /// How many routed calls have given up a circuit.
    releases: u64,
}

impl Calls {
    pub fn view(&self, id: SpanId, indexed: &IndexedConfig) -> Option<SpanView<'_>> {
        Some(SpanView {
            equipped: indexed.equipped(id),
            state: self.spans.get(id)?,
            access: self.access_of(id),
            circuits: self.groups.get(id),
            without_media: self.media.out_of_service(id),
        })
    }

    pub fn in_block(&self, block: usize) -> Option<impl Iterator<Item = (CallId, &Call)>> {
        self.table.in_block(block)
    }

    fn access_of(&self, id: SpanId) -> Option<&Access> {
        self.accesses.get(id.access()?)
    }

    /// Gives the legs of one span a stimulus, and lets their calls settle.
    pub fn stimulate<R>(
        &mut self,
        id: SpanId,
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
        self.stimulate(SpanId::Access(id), output, |control| {
            control.with_access(id, work)
        });
    }

    /// Follows whatever has been given to [`Media`] directly.
    pub fn follow_media(&mut self, output: &mut Output<'_>) {
        while let Some(id) = (self.media.events.front().map(|(leg, _)| leg.span())).or(self
            .media
            .changed
            .last()
            .copied())
        {
            self.stimulate(id, output, |_| {});
        }
    }

    /// A defect of ours costs the one call that it came up in or, if even that cannot be given up,
    /// all that its span has.
    pub fn guard<R>(
        &mut self,
        id: SpanId,
        output: &mut Output<'_>,
        work: impl FnOnce(&mut CallControl<'_>) -> R,
    ) {
        let control = &mut CallControl {
            calls: self,
            output: output.reborrow(),
        };
        if panic::catch_unwind(AssertUnwindSafe(|| work(control))).is_err() {
            let id = control.calls.focus.map_or(id, LegId::span);
            if panic::catch_unwind(AssertUnwindSafe(|| control.contain_fault(id))).is_err() {
                control.replace_equipment(id);
            }
        }
    }
}

/// The calls, as one stimulus has them to hand.
pub struct CallControl<'a> {
    calls: &'a mut Calls,
    output: Output<'a>,
}

impl CallControl<'_> {
    /// `None` for a span without circuits, or one that a reload has removed.
    pub fn with_group<R>(
        &mut self,
        id: SpanId,
        work: impl FnOnce(&mut CircuitSpan, &mut isup::Context<'_>) -> R,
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

    pub fn with_media<R>(&mut self, work: impl FnOnce(&mut Media, &mut Output<'_>) -> R) -> R {
        work(&mut self.calls.media, &mut self.output)
    }

    fn view(&self, id: SpanId) -> Option<SpanView<'_>> {
        self.calls.view(id, self.output.indexed)
    }
}
