//! Finding the outgoing leg of a routed call: its destination, the choices in turn, repeat attempts
//! (Q.764 2.8.1) and overflow.

use super::CallControl;
use super::admission::admit;
use super::table::MediaState;
use crate::config::{Called, Destination};
use crate::switch::notice::{Outcome, PortNotice};
use crate::switch::route::{self, SpanView};
use crate::switch::signal::Way;
use crate::switch::signal::{Attempt, CallId, LegId, Setup, Signal};
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::isup::{Nature, Node, Number};

/// How many bearers a call may try and lose. A choice that has none to give does not count.
const MAX_TRIES: u8 = 4;
const MAX_TRIES_IN_EMERGENCY: u8 = 16;

impl CallControl<'_> {
    /// Takes the call as far as it can go for now. The digits, the media and a failure each call this again.
    pub(super) fn offer_routed(
        &mut self,
        id: CallId,
        incoming: LegId,
        setup: &mut Setup,
    ) -> Result<(), CauseValue> {
        let Some(destination) = self.destination(id, incoming, setup)? else {
            return Ok(());
        };
        if setup.awaits_continuity || self.calls.table[id].routing.media == MediaState::Connecting {
            return Ok(());
        }
        let mut address = self.calls.table[id].address;
        if self.calls.table[id].routing.is_deflected {
            setup.called = address.called;
        }
        match destination {
            Destination::Accesses(number) => {
                (setup.called, address.is_complete) =
                    (Some(Number::e164(Nature::NATIONAL, number)), true);
            }
            _ => setup.is_by_route = true,
        }
        loop {
            let Some(outgoing) = self.take_bearer(id, destination) else {
                self.give_up(id);
                return Ok(());
            };
            setup.node = self.node(incoming, outgoing);
            if !self.follows_instructions(id, incoming, setup) {
                return Ok(());
            }
            setup.awaits_media = self.calls.table[id].routing.media != MediaState::Connected;
            self.touch(outgoing);
            match self.set_up(outgoing, setup, &address) {
                Ok(Attempt::Sent) => self.on_sent(id, [incoming, outgoing], setup),
                Ok(Attempt::AwaitsMedia) => self.connect(id, [incoming, outgoing], setup)?,
                Ok(Attempt::AwaitsBearer) => self.set_waiting(outgoing, true),
                Ok(other) => {
                    self.leave_bearer(id);
                    self.signal(incoming, Signal::Attempted(other));
                }
                Err(cause) if self.may_overflow(id, outgoing, cause) => {
                    self.overflow(id, Cause::local(cause));
                    continue;
                }
                Err(cause) => return Err(cause),
            }
            return Ok(());
        }
    }

    /// `None` while further digits must decide. Once they have, later ones change nothing.
    fn destination(
        &mut self,
        id: CallId,
        incoming: LegId,
        setup: &Setup,
    ) -> Result<Option<Destination>, CauseValue> {
        let (call, config) = (&mut self.calls.table[id], &self.output.indexed.config);
        if call.routing.destination.is_some() {
            return Ok(call.routing.destination);
        }
        let access = match incoming {
            LegId::Dss1(access, _) => config.accesses.get(access),
            LegId::Isup(..) => None,
        };
        let called = Called {
            number: (setup.called.or(call.address.called))
                .ok_or(CauseValue::INVALID_NUMBER_FORMAT)?,
            is_complete: call.address.is_complete,
            emergency: call.address.emergency,
            origin: call.route.origin(),
            area_code: access.and_then(|it| it.subscription.area_code.as_ref()),
        };
        let destination = config.destination(called);
        match destination {
            Destination::None(cause) => return Err(cause),
            Destination::Undecided(timer) => {
                self.signal(incoming, Signal::Attempted(Attempt::AwaitsDigits(timer)));
                return Ok(None);
            }
            Destination::Route(route) => call.routing.summary.route = Some(route),
            Destination::Accesses(_) => {}
        }
        call.routing.destination = Some(destination);
        Ok(Some(destination))
    }

    /// The bearer that the call has taken, if that can still be used, or else a free one of its choices.
    fn take_bearer(&mut self, id: CallId, destination: Destination) -> Option<LegId> {
        let indexed = self.output.indexed;
        if let Some(leg) = self.calls.table[id].routing.taken {
            let is_ready = |view: SpanView<'_>| {
                view.idle().contains(leg.place()) && view.circuits.is_none_or(|it| it.has_route())
            };
            if self.view(leg.span()).is_some_and(is_ready) {
                return Some(leg);
            }
            self.lose_bearer(id);
        }
        loop {
            let call = &self.calls.table[id];
            let most = if call.is_emergency() {
                MAX_TRIES_IN_EMERGENCY
            } else {
                MAX_TRIES
            };
            let port = route::choice(destination, call.routing.choice, &indexed.config)
                .filter(|_| call.routing.tries < most)?;
            let (urgency, view) = (call.urgency, |span| self.calls.view(span, indexed));
            let leg = route::hunt(port, call.routing.avoided, indexed, view);
            match leg.and_then(|leg| {
                admit(
                    port,
                    Way::Sent,
                    urgency,
                    &mut self.calls.spans,
                    &mut self.output,
                )
                .map(|()| leg)
            }) {
                Ok(leg) => {
                    self.calls.attach(leg, Some(id));
                    self.calls.table[id].routing.taken = Some(leg);
                    return Some(leg);
                }
                // Q.931 5.2.5.1: a subscriber with no free channel is busy.
                Err(CauseValue::NO_CIRCUIT_AVAILABLE)
                    if matches!(destination, Destination::Accesses(_)) =>
                {
                    self.overflow(id, Cause::local(CauseValue::USER_BUSY))
                }
                Err(cause) => self.overflow(id, Cause::local(cause)),
            }
        }
    }

    pub(super) fn node(&self, incoming: LegId, outgoing: LegId) -> Node {
        let config = &self.output.indexed.config;
        let trunks =
            [incoming, outgoing].map(|leg| config.trunks.get(config.trunk_of(leg.span().port())?));
        match trunks.map(|trunk| trunk.map(|it| it.relation.network.is_international())) {
            [Some(one), Some(other)] if one == other => Node::Transit,
            [Some(_), Some(_)] => Node::Gateway,
            _ => Node::End,
        }
    }

    /// Q.764 2.9.5.3, once for each call. False if an unknown parameter of the IAM ends it.
    fn follows_instructions(&mut self, id: CallId, incoming: LegId, setup: &Setup) -> bool {
        let is_checked = std::mem::replace(&mut self.calls.table[id].routing.is_checked, true);
        let (LegId::Isup(span, circuit), false) = (incoming, is_checked) else {
            return true;
        };
        let check = |iam| {
            self.with_group(span, |it, cx| {
                it.is_set_up_compatible(circuit, &iam, setup.node, cx)
            })
        };
        setup.initial_address.message().and_then(check) != Some(false)
    }

    fn on_sent(&mut self, id: CallId, [incoming, outgoing]: [LegId; 2], setup: &Setup) {
        let call = &mut self.calls.table[id];
        call.routing.summary.outgoing = Some(outgoing);
        call.routing.summary.attempts += 1;
        call.note_sent(outgoing, &mut self.output);
        self.signal(incoming, Signal::Attempted(Attempt::Sent));
        self.signal(incoming, Signal::Joined(setup.node));
        // The number is an access's own, so the caller need dial no further.
        if !setup.is_by_route && matches!(incoming, LegId::Dss1(..)) {
            self.signal(incoming, Signal::Proceeding);
        }
    }

    /// Whether another choice could take a call that this one has refused for this cause.
    pub(super) fn may_overflow(&self, id: CallId, outgoing: LegId, cause: CauseValue) -> bool {
        use CauseValue as C;
        !self.calls.table[id].routing.has_response
            && match cause {
                C::NO_CIRCUIT_AVAILABLE | C::NETWORK_OUT_OF_ORDER | C::CONGESTION => true,
                C::REQUESTED_CIRCUIT_NOT_AVAILABLE => true,
                C::USER_BUSY | C::DESTINATION_OUT_OF_ORDER | C::NO_USER_RESPONDING => {
                    matches!(outgoing, LegId::Dss1(..))
                }
                _ => false,
            }
    }

    /// The outgoing leg has failed before any response. Without a cause, or with one that is about
    /// that bearer alone, another of the same choice is tried.
    pub(super) fn try_again(&mut self, id: CallId, cause: Option<Cause>) {
        self.lose_bearer(id);
        if let Some(cause) =
            cause.filter(|it| it.value != CauseValue::REQUESTED_CIRCUIT_NOT_AVAILABLE)
        {
            self.overflow(id, cause);
        }
        self.forward(id);
    }

    fn lose_bearer(&mut self, id: CallId) {
        let routing = &mut self.calls.table[id].routing;
        (routing.avoided, routing.tries) = (routing.taken, routing.tries + 1);
        self.leave_bearer(id);
    }

    /// Gives up the outgoing bearer, whether or not the set-up has left by it.
    pub(super) fn leave_bearer(&mut self, id: CallId) {
        let call = &mut self.calls.table[id];
        call.outgoing = None;
        call.routing.media = MediaState::None;
        if let Some(leg) = call.routing.taken.take() {
            self.set_waiting(leg, false);
            self.calls.attach(leg, None);
            self.disconnect(leg, None);
        }
    }

    fn overflow(&mut self, id: CallId, cause: Cause) {
        self.leave_bearer(id);
        let call = &mut self.calls.table[id];
        call.routing.choice += 1;
        // A hunt group with a member in service is busy, and not out of order.
        let was_busy = call.routing.cause.value == CauseValue::USER_BUSY;
        if !was_busy || cause.value != CauseValue::DESTINATION_OUT_OF_ORDER {
            call.routing.cause = cause;
        }
        let (destination, config) = (call.routing.destination, &self.output.indexed.config);
        if destination
            .and_then(|it| route::choice(it, call.routing.choice, config))
            .is_some()
        {
            call.notice(
                PortNotice::Overflow(call.routing.summary.route, cause.value),
                &mut self.output,
            );
        }
    }

    /// No choice is left.
    fn give_up(&mut self, id: CallId) {
        let call = &self.calls.table[id];
        let cause = call.routing.cause;
        if call.outcome != Outcome::Refused {
            call.note_refused(cause.value, &mut self.output);
        }
        self.release(id, cause, None);
    }

    /// A call has come in on a bearer that another had taken to go out by. That one takes the next.
    pub(super) fn displace(&mut self, leg: LegId) -> Option<CallId> {
        let other = self.calls.call_on(leg)?;
        self.lose_bearer(other);
        Some(other)
    }

    pub(super) fn resume(&mut self, displaced: Option<CallId>) -> Option<()> {
        self.work_on(self.calls.table[displaced?].incoming?);
        self.forward(displaced?);
        Some(())
    }
}
