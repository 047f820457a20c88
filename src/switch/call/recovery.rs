//! An answered call as plain data, and the call that is made of that again.

use std::time::Duration;

use super::table::{Call, MediaState};
use super::{CallControl, Calls, MaintenanceCommand};
use crate::config::{CircuitSet, RouteId, SpanId, Timer};
use crate::switch::dss1::KeptReference;
use crate::switch::media::KeptConnection;
use crate::switch::notice::{Outcome, PortNotice, RecoveryNotice, Routed};
use crate::switch::route::{Recovery, Route, wired_to};
use crate::switch::signal::{CallId, Direction, LegId, Urgency};
use crate::switch::timer::Time;
use crate::switch::timer::schedule::TimerOwner;
use crate::wire::digits::Digits;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AnsweredCall {
    /// The incoming one is first.
    pub legs: [AnsweredLeg; 2],
    pub called: Digits,
    pub is_emergency: bool,
    pub route: Option<RouteId>,
    pub attempts: u8,
    /// Since the answer.
    pub age: Duration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AnsweredLeg {
    pub id: LegId,
    /// That of a DSS1 leg.
    pub reference: Option<KeptReference>,
    /// That of a routed call.
    pub connection: Option<KeptConnection>,
}

impl AnsweredCall {
    pub fn direction(&self) -> Direction {
        match self.legs[0].id {
            LegId::Dss1(..) => Direction::Outgoing,
            LegId::Isup(..) => Direction::Incoming,
        }
    }

    /// `None` for a wired call.
    pub fn routed(&self) -> Option<Routed> {
        self.legs[0].connection.map(|_| Routed {
            route: self.route,
            outgoing: Some(self.legs[1].id),
            attempts: self.attempts,
        })
    }
}

impl Calls {
    pub fn answered_call(&self, id: CallId, now: Time) -> Option<AnsweredCall> {
        let call = Some(&self.table[id]).filter(|it| it.outcome == Outcome::Answered)?;
        let leg = |id: Option<LegId>| {
            let reference = match id? {
                LegId::Dss1(access, channel) => {
                    Some(self.accesses.get(access)?.kept_reference(channel))
                }
                LegId::Isup(..) => None,
            };
            let connection = match call.route {
                Route::ByNumber(_) => Some(self.media.kept_connection(id?)?),
                Route::Wired(_) => None,
            };
            Some(AnsweredLeg {
                id: id?,
                reference,
                connection,
            })
        };
        Some(AnsweredCall {
            legs: [leg(call.incoming)?, leg(call.outgoing)?],
            called: call.called(),
            is_emergency: call.is_emergency(),
            route: call.routing.summary.route,
            attempts: call.routing.summary.attempts,
            age: call.age(now),
        })
    }

    pub fn answered(&self, id: SpanId, among: CircuitSet) -> CircuitSet {
        self.with_call(id, among, |call| call.outcome == Outcome::Answered)
    }
}

impl CallControl<'_> {
    pub fn restore(&mut self, kept: &AnsweredCall) -> Option<CallId> {
        let [incoming, outgoing] = kept.legs.map(|it| it.id);
        let route = Route::of(incoming.span(), &self.output.indexed.config);
        let is_joined = match route {
            Route::Wired(_) => outgoing == wired_to(incoming),
            Route::ByNumber(_) => outgoing != incoming,
        };
        if !is_joined || !kept.legs.iter().all(|leg| self.can_restore(leg, route)) {
            return None;
        }
        let mut call = Call::new(route, kept.direction(), self.output.now);
        (call.incoming, call.outgoing) = (Some(incoming), Some(outgoing));
        call.dialled = Some(Box::new(kept.called));
        (call.outcome, call.earlier) = (Outcome::Answered, kept.age);
        call.urgency = if kept.is_emergency {
            Urgency::Emergency
        } else {
            Urgency::Ordinary
        };
        if let Some(summary) = kept.routed() {
            let routing = &mut call.routing;
            (routing.summary, routing.taken) = (summary, Some(outgoing));
            (routing.has_response, routing.media) = (true, MediaState::Connected);
        }
        let id = self.calls.table.insert(call);
        self.restore_leg(id, kept, Direction::Incoming, [incoming, outgoing]);
        self.restore_leg(id, kept, Direction::Outgoing, [outgoing, incoming]);
        Some(id)
    }

    fn can_restore(&self, leg: &AnsweredLeg, route: Route) -> bool {
        let (span, place) = (leg.id.span(), leg.id.place());
        let Some(view) = self.view(span).filter(|it| it.equipped.contains(place)) else {
            return false;
        };
        let is_routed = |route| matches!(route, Route::ByNumber(_));
        let has_room = match (leg.id, view.access, leg.reference) {
            (LegId::Dss1(_, channel), Some(access), Some(it)) => access.can_restore(channel, it),
            (LegId::Isup(..), _, None) => view.circuits.is_some(),
            _ => false,
        };
        has_room
            && view.state.recovery != Recovery::Done
            && view.is_vacant(place)
            && !view.state.blocks.hardware.contains(place)
            && is_routed(route) == leg.connection.is_some()
            && is_routed(route) == is_routed(Route::of(span, &self.output.indexed.config))
    }

    fn restore_leg(
        &mut self,
        id: CallId,
        kept: &AnsweredCall,
        direction: Direction,
        [own, other]: [LegId; 2],
    ) -> Option<()> {
        let (leg, config) = (
            kept.legs.iter().find(|it| it.id == own)?,
            &self.output.indexed.config,
        );
        match own {
            LegId::Dss1(access, channel) => {
                let reference = leg.reference?;
                self.with_access(access, |it, cx| it.restore(channel, reference, cx))
            }
            LegId::Isup(span, circuit) => {
                let beyond = config
                    .trunk_of(other.span().port())
                    .and_then(|it| config.trunks.get(it));
                let transit = beyond.filter(|_| leg.connection.is_some());
                let transit = transit.map(|it| (self.node(own, other), it.variant));
                self.with_group(span, |it, cx| it.restore(circuit, direction, transit, cx))
            }
        };
        self.calls.attach(own, Some(id));
        self.calls.spans.get_mut(own.span())?.handed_over -= own.place();
        self.calls.media.restore(own, leg.connection?)
    }

    /// The answered calls of this span stay in the store for whoever has it next, and the others end.
    pub fn hand_over(&mut self, id: SpanId) -> Option<()> {
        let before = std::mem::replace(
            &mut self.calls.spans.get_mut(id)?.recovery,
            Recovery::Awaited,
        );
        if before != Recovery::Awaited {
            self.output.recovery(id, RecoveryNotice::Left);
        }
        // One that still waits has only calls that came with another span.
        if before != Recovery::Done {
            return None;
        }
        for place in self
            .calls
            .answered(id, self.output.indexed.equipped(id))
            .iter()
        {
            // A routed call may have both its legs here, and has then gone with the first.
            let Some((_, call)) = self.calls.calls_at(id, place).next() else {
                continue;
            };
            let legs = self.calls.table[call].legs().into_iter().flatten();
            for leg in legs.clone() {
                self.calls.attach(leg, None);
            }
            legs.clone()
                .filter(|it| it.span() != id)
                .for_each(|it| _ = self.keep_silent(it));
            let bearer = self.calls.table[call].incoming?.bearer();
            self.calls.table.remove(call);
            self.calls.table[call].notice(PortNotice::HandedOver(call, bearer), &mut self.output);
        }
        self.start_afresh(id)
    }

    /// The other leg of a call that is handed over. Its own span usually follows in a moment.
    fn keep_silent(&mut self, leg: LegId) -> Option<()> {
        let (state, clock) = (self.calls.spans.get_mut(leg.span())?, self.output.clock());
        state.handed_over |= leg.place();
        state.hand_over_timer = clock.start(Timer::Confirm);
        self.output
            .wake_by(TimerOwner::Circuits(leg.span()), &clock);
        Some(())
    }

    /// If it has not, nobody else can end those legs.
    pub(super) fn wake_handed_over(&mut self, id: SpanId) -> Option<()> {
        let (state, clock) = (self.calls.spans.get_mut(id)?, self.output.clock());
        let expired = state.hand_over_timer.expired(&clock);
        self.output.wake_by(TimerOwner::Circuits(id), &clock);
        let places = expired.map(|_| std::mem::take(&mut state.handed_over))?;
        let view = self.view(id)?;
        let vacant = places.iter().filter(|it| view.is_vacant(*it)).collect();
        self.command(id, MaintenanceCommand::Reset(vacant))
    }
}
