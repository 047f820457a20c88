//! Circuit group query (Q.764 2.8.3): our answer, and what we make of the far end's.

use super::procedure::Goal;
use super::{CircuitSpan, Context, State};
use crate::config::{CircuitSet, RelativeCic};
use crate::switch::notice::Alarm;
use crate::switch::signal::Direction;
use crate::wire::cause::CauseValue;
use crate::wire::isup::{CircuitState, Message, Processing, Supervision};

impl CircuitSpan {
    pub fn query(&mut self, circuits: CircuitSet) {
        self.supervisor.to_query |= circuits;
    }

    /// The query is for national use only.
    pub fn query_answered(&mut self, cx: &Context<'_>) {
        let is_answered =
            |circuit: &RelativeCic| matches!(self.state(*circuit), State::Answered(_));
        let answered: CircuitSet = self.engaged.iter().filter(is_answered).collect();
        if !cx.trunk.relation.network.is_international() {
            for run in cx.group.equipped.runs().filter(|run| run.meets(answered)) {
                self.query(run);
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
            let ours = self
                .processing(circuit)
                .filter(|_| self.legs[circuit].as_queried);
            match (ours, theirs.processing()) {
                (Some(_), None) if theirs == CircuitState::UNEQUIPPED => {
                    self.on_unequipped(circuit, cx)
                }
                (Some(ours), Some(processing)) => {
                    self.adopt_blocking(circuit, theirs);
                    self.reconcile_call_state(circuit, ours, processing, cx);
                }
                _ => {}
            }
        }
    }

    /// 2.8.3.4.
    fn adopt_blocking(&mut self, circuit: RelativeCic, theirs: CircuitState) {
        for kind in Supervision::BOTH {
            let blocking = &mut self.supervisor[kind];
            blocking
                .remote
                .set(circuit, theirs.is_locally_blocked(kind));
            blocking.settle(circuit.into(), theirs.is_remotely_blocked(kind));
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
        match (ours, theirs) {
            (Idle, Idle) | (IncomingBusy, OutgoingBusy) | (OutgoingBusy, IncomingBusy) => return,
            (Idle, _) => self.reset(circuit.into()),
            _ => self.give_up(circuit, CauseValue::TEMPORARY_FAILURE, cx),
        }
        cx.alarm(Alarm::CircuitOutOfStep, circuit);
    }
}
