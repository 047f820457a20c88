//! Letting a call in, once its digits show whether it is an emergency call.

use super::table::Call;
use crate::config::{Port, SpanId, SpanTable};
use crate::identity::Emergency;
use crate::switch::output::{Output, Phase};
use crate::switch::route::SpanState;
use crate::switch::signal::Way;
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
        spans: &mut SpanTable<SpanState>,
        output: &mut Output<'_>,
    ) -> Result<(), CauseValue> {
        let (port, emergency) = (self.route.origin(), self.address.emergency);
        if self.is_emergency()
            && emergency != Emergency::Yes
            && self.called().len() > MAX_EMERGENCY_DIGITS
        {
            self.urgency = Urgency::Urgent;
        }
        if self.urgency != Urgency::Undecided {
            return Ok(());
        }
        let accesses = &output.indexed.config.accesses;
        let is_priority =
            matches!(port, Port::Access(id) if accesses.get(id).is_some_and(|it| it.priority));
        self.urgency = Urgency::of(emergency, self.address.is_priority || is_priority);
        match (output.network.phase, self.urgency) {
            (Phase::Running, _) | (Phase::Draining, Urgency::Emergency | Urgency::Undecided) => {}
            _ => return Err(CauseValue::TEMPORARY_FAILURE),
        }
        let on_trunk = match self.direction {
            Direction::Outgoing => Way::Sent,
            Direction::Incoming => Way::Received,
        };
        admit(port, on_trunk, self.urgency, spans, output)
    }
}

/// Counts a call against the limits of an access, of a trunk, or of both where they are wired
/// together. `on_trunk` is the way that its IAM takes there.
pub fn admit(
    port: Port,
    on_trunk: Way,
    urgency: Urgency,
    spans: &mut SpanTable<SpanState>,
    output: &mut Output<'_>,
) -> Result<(), CauseValue> {
    let config = &output.indexed.config;
    let trunks = match (config.trunk_of(port), on_trunk) {
        (trunk, Way::Sent) => [None, trunk],
        (trunk, Way::Received) => [trunk, None],
    };
    let Port::Access(id) = port else {
        return output.admit(trunks, urgency, Some(()));
    };
    let both = config
        .accesses
        .get(id)
        .zip(spans.get_mut(SpanId::Access(id)));
    let (access, state) = both.ok_or(CauseValue::TEMPORARY_FAILURE)?;
    let interface = Traffic::Interface(access.interface.on_the_wire());
    let gateway = output.network.links.get(access.link);
    let is_backlogged = urgency == Urgency::Ordinary
        && gateway.is_some_and(|link| link.adaptation.is_backlogged(interface));
    let budget = (state.budget).after_call(access.max_call_rate, urgency, output.now);
    state.budget = output.admit(trunks, urgency, budget.filter(|_| !is_backlogged))?;
    Ok(())
}
