//! What a call can ask of any leg. This is the one place that tells the protocols apart for that.

use super::{CallControl, Calls};
use crate::switch::signal::{Address, Attempt, CallId, LegId, Setup, Signal};
use crate::switch::stored::Stored;
use crate::wire::cause::CauseValue;

impl Calls {
    #[inline]
    pub fn call_on(&self, leg: LegId) -> Option<CallId> {
        match leg {
            LegId::Dss1(id, channel) => self.accesses.get(id)?.call(channel),
            LegId::Isup(id, circuit) => self.groups.get(id)?.call(circuit),
        }
    }

    /// The IAM that an incoming leg has received or made.
    pub(super) fn stored_on(&mut self, leg: LegId) -> Option<&mut Stored> {
        Some(match leg {
            LegId::Dss1(id, channel) => self.accesses.get_mut(id)?.stored(channel),
            LegId::Isup(id, circuit) => self.groups.get_mut(id)?.stored(circuit),
        })
    }

    /// Gives the buffer back, for the next call to use.
    pub(super) fn return_stored(&mut self, leg: LegId, stored: Stored) {
        if let Some(place) = self.stored_on(leg) {
            *place = stored;
        }
    }

    pub(super) fn attach(&mut self, leg: LegId, call: Option<CallId>) {
        match leg {
            LegId::Dss1(id, on) => self.accesses.get_mut(id).map(|it| it.attach(on, call)),
            LegId::Isup(id, on) => self.groups.get_mut(id).map(|it| it.attach(on, call)),
        };
    }
}

impl CallControl<'_> {
    /// Makes this the leg that is being worked on, and gives its call.
    #[inline]
    pub(super) fn work_on(&mut self, leg: LegId) -> Option<CallId> {
        self.calls.focus = Some(leg);
        self.output.call = self.calls.call_on(leg);
        self.output.call
    }

    pub(super) fn signal(&mut self, leg: LegId, signal: Signal<'_>) {
        match leg {
            LegId::Dss1(id, on) => self.with_access(id, |it, cx| it.act_on(on, signal, cx)),
            LegId::Isup(id, on) => self.with_group(id, |it, cx| it.act_on(on, signal, cx)),
        };
    }

    pub(super) fn address_on(&mut self, incoming: LegId) -> Option<Address> {
        match incoming {
            LegId::Dss1(id, channel) => self.with_access(id, |it, cx| it.address(channel, cx)),
            LegId::Isup(id, circuit) => self.with_group(id, |it, cx| it.address(circuit, cx)),
        }
    }

    /// Does nothing while the incoming leg still gathers its set-up.
    pub(super) fn with_setup(
        &mut self,
        incoming: LegId,
        work: impl FnOnce(&mut Self, &mut Setup) -> Result<(), CauseValue>,
    ) -> Result<(), CauseValue> {
        let setup = match incoming {
            LegId::Dss1(id, channel) => self
                .with_access(id, |it, cx| it.lend_setup(channel, cx))
                .transpose()?,
            LegId::Isup(id, circuit) => self.with_group(id, |it, cx| it.lend_setup(circuit, cx)),
        };
        let Some(mut setup) = setup.flatten() else {
            return Ok(());
        };
        let outcome = work(self, &mut setup);
        self.calls.return_stored(incoming, setup.initial_address);
        outcome
    }

    pub(super) fn set_up(
        &mut self,
        outgoing: LegId,
        setup: &Setup,
        address: &Address,
    ) -> Result<Attempt, CauseValue> {
        let attempt = match outgoing {
            LegId::Dss1(id, on) => self.with_access(id, |it, cx| it.set_up(on, setup, address, cx)),
            LegId::Isup(id, on) => self.with_group(id, |it, cx| it.set_up(on, setup, address, cx)),
        };
        attempt.unwrap_or(Err(CauseValue::TEMPORARY_FAILURE))
    }
}
