//! Letting a call in, once its digits show whether it is an emergency call.

use super::table::Call;
use crate::config::{AccessId, Table};
use crate::identity::Emergency;
use crate::switch::output::{Output, Phase};
use crate::switch::route::{Route, Wired};
use crate::switch::signal::{Direction, Urgency};
use crate::switch::sigtran::Traffic;
use crate::wire::cause::CauseValue;

/// A caller in distress may press a few keys too many. With more digits than this, the call was to
/// a subscriber whose number starts like an emergency number.
const MAX_EMERGENCY_DIGITS: usize = 6;

impl Call {
    /// Follows every new digit. A call is judged once, by the first digits that decide.
    pub fn admit(
        &mut self,
        routes: &mut Table<AccessId, Wired>,
        output: &mut Output<'_>,
    ) -> Result<(), CauseValue> {
        let (Route::Wired(id), emergency) = (self.route, self.address.emergency);
        if self.is_emergency()
            && emergency != Emergency::Yes
            && self.called.len() > MAX_EMERGENCY_DIGITS
        {
            self.urgency = Urgency::Urgent;
        }
        if self.urgency != Urgency::Undecided {
            return Ok(());
        }
        let state = (output.indexed.config.accesses.get(id)).zip(routes.get_mut(id));
        let (access, route) = state.ok_or(CauseValue::TEMPORARY_FAILURE)?;
        self.urgency = Urgency::of(emergency, self.address.is_priority || access.priority);
        match (output.network.phase, self.urgency) {
            (Phase::Running, _) | (Phase::Draining, Urgency::Emergency | Urgency::Undecided) => {}
            _ => return Err(CauseValue::TEMPORARY_FAILURE),
        }
        let interface = Traffic::Interface(access.interface.on_the_wire());
        let gateway = output.network.links.get(access.link);
        let is_backlogged = self.urgency == Urgency::Ordinary
            && gateway.is_some_and(|link| link.adaptation.is_backlogged(interface));
        let budget = (route.budget).after_call(access.max_call_rate, self.urgency, output.now);
        let budget = budget.filter(|_| !is_backlogged);
        let trunks = match self.direction {
            Direction::Outgoing => [None, Some(access.trunk)],
            Direction::Incoming => [Some(access.trunk), None],
        };
        route.budget = output.admit(trunks, self.urgency, budget)?;
        Ok(())
    }
}
