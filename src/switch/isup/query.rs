//! Circuit group query (Q.764 2.8.3): our answer, and what we make of the far end's.

use super::procedure::Goal;
use super::{CircuitSpan, Context, State};
use crate::config::{CircuitSet, RelativeCic, Timer};
use crate::switch::notice::Alarm;
use crate::switch::signal::Direction;
use crate::switch::stored::Stored;
use crate::switch::timer::Countdown;
use crate::wire::cause::CauseValue;
use crate::wire::isup::{CircuitState, Message, Node, Processing, Supervision, Variant};

impl CircuitSpan {
    pub fn query(&mut self, circuits: CircuitSet) {
        self.supervisor.to_query |= circuits;
    }

    /// An answered call from the store. `transit` has what this exchange is to it, and the variant of
    /// its other trunk. It is queried when the exchange can be reached.
    pub fn restore(
        &mut self,
        circuit: RelativeCic,
        direction: Direction,
        transit: Option<(Node, Variant)>,
        cx: &Context<'_>,
    ) {
        let leg = self.enter(circuit, State::Answered(direction), Countdown::STOPPED);
        (leg.node, leg.beyond) = transit.unwrap_or((Node::End, Variant::Itu));
        (leg.stored, leg.is_from_store) = (Stored::default(), true);
        self.supervisor.to_reset -= circuit;
        // No reset wipes what the exchange was told before.
        self.supervisor[Supervision::Maintenance].in_doubt |= circuit;
        (self.supervisor.unconfirmed).set(circuit, !cx.trunk.relation.network.is_international());
    }

    pub fn unconfirmed(&self) -> CircuitSet {
        self.supervisor.unconfirmed
    }

    pub(super) fn wake_audit(&mut self, cx: &Context<'_>) {
        if self.second_query.expired(&cx.clock).is_some() {
            self.supervisor.to_query |= std::mem::take(&mut self.supervisor.unconfirmed);
        }
    }

    /// The query is for national use only.
    pub fn query_answered(&mut self, cx: &Context<'_>) {
        let is_answered =
            |circuit: &RelativeCic| matches!(self.state(*circuit), State::Answered(_));
        let answered: CircuitSet = self.engaged.iter().filter(is_answered).collect();
        if !cx.trunk.relation.network.is_international() {
            for run in cx.group.equipped.runs().filter(|run| run.meets(answered)) {
                self.query(run - self.supervisor.to_reset);
            }
        }
    }

    pub fn note_queried(&mut self) {
        for circuit in std::mem::take(&mut self.supervisor.just_queried).iter() {
            self.legs[circuit].as_queried = true;
        }
    }

    pub fn circuit_state(&self, circuit: RelativeCic) -> CircuitState {
        let Some(processing) = self.processing(circuit) else {
            return CircuitState::TRANSIENT;
        };
        Supervision::BOTH
            .into_iter()
            .fold(CircuitState::new(processing), |state, kind| {
                let blocking = self.supervisor[kind];
                let (local, remote) = (blocking.wanted, blocking.remote);
                state.blocked(kind, local.contains(circuit), remote.contains(circuit))
            })
    }

    /// `None` while the circuit waits for the answer to some message (2.8.3.2).
    fn processing(&self, circuit: RelativeCic) -> Option<Processing> {
        let mut procedures = self.supervisor.procedures.iter();
        if self.supervisor.to_reset.contains(circuit)
            || procedures
                .any(|running| running.goal != Goal::Query && running.circuits.contains(circuit))
        {
            return None;
        }
        self.call_processing(circuit)
    }

    fn call_processing(&self, circuit: RelativeCic) -> Option<Processing> {
        match self.state(circuit) {
            State::Idle => Some(Processing::Idle),
            State::AwaitingAcm => None,
            state => state.direction().map(|direction| match direction {
                Direction::Outgoing => Processing::OutgoingBusy,
                Direction::Incoming => Processing::IncomingBusy,
            }),
        }
    }

    pub fn on_query_reply(&mut self, asked: CircuitSet, reply: &Message<'_>, cx: &mut Context<'_>) {
        self.supervisor.to_query -= asked;
        for (circuit, theirs) in asked.iter().zip(CircuitState::all_in(reply)) {
            // Where anything has happened since we asked, the reply is out of date.
            let settled = self.processing(circuit);
            // The blocking that follows a start says nothing of a restored call.
            let is_restored = self.supervisor.unconfirmed.contains(circuit);
            let ours = settled.or_else(|| self.call_processing(circuit).filter(|_| is_restored));
            let ours = ours.filter(|_| self.legs[circuit].as_queried);
            match (ours, theirs.processing()) {
                (Some(_), None) if theirs == CircuitState::UNEQUIPPED => {
                    self.on_unequipped(circuit, cx)
                }
                (Some(ours), Some(processing)) => {
                    self.adopt_blocking(circuit, theirs, settled.is_some());
                    self.reconcile_call_state(circuit, ours, processing, cx);
                }
                _ if is_restored => self.second_query = cx.clock.start(Timer::T28),
                _ => {}
            }
        }
    }

    /// 2.8.3.4. No reset makes the exchange repeat its blocking of a restored call's circuit, so that
    /// counts even while our own is not settled.
    fn adopt_blocking(&mut self, circuit: RelativeCic, theirs: CircuitState, is_settled: bool) {
        for kind in Supervision::BOTH {
            let blocking = &mut self.supervisor[kind];
            blocking
                .remote
                .set(circuit, theirs.is_locally_blocked(kind));
            if is_settled {
                blocking.settle(circuit.into(), theirs.is_remotely_blocked(kind));
            } else if kind == Supervision::Hardware && theirs.is_remotely_blocked(kind) {
                blocking.in_doubt |= circuit;
            }
        }
    }

    /// 2.8.3.3.
    fn reconcile_call_state(
        &mut self,
        circuit: RelativeCic,
        ours: Processing,
        theirs: Processing,
        cx: &mut Context<'_>,
    ) {
        use Processing::{Idle, IncomingBusy, OutgoingBusy};
        let is_restored = self.supervisor.unconfirmed.contains(circuit);
        self.supervisor.unconfirmed -= circuit;
        self.legs[circuit].is_from_store = false;
        match (ours, theirs) {
            (Idle, Idle) | (IncomingBusy, OutgoingBusy) | (OutgoingBusy, IncomingBusy) => return,
            (Idle, _) => self.reset(circuit.into()),
            _ => self.give_up(circuit, CauseValue::TEMPORARY_FAILURE, cx),
        }
        // That a call has ended while we were away is no fault.
        if !is_restored {
            cx.alarm(Alarm::CircuitOutOfStep, circuit);
        }
    }
}
