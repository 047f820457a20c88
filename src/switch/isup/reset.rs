//! Reset of one circuit and of a group (Q.764 2.9.3).

use super::procedure::Goal;
use super::{CircuitSpan, Context};
use crate::config::{CircuitSet, RelativeCic};
use crate::wire::isup::{MessageType as M, Supervision};

impl CircuitSpan {
    /// Ends any call at once. The circuits are out of use until the far end acknowledges.
    pub fn reset(&mut self, circuits: CircuitSet) {
        for circuit in circuits.iter() {
            self.vacate(circuit);
        }
        self.supervisor.to_reset |= circuits;
    }

    /// Starts afresh, even where a reset has been given up to its long timer or met with UCIC.
    pub fn reset_by_operator(&mut self, circuits: CircuitSet) {
        self.reset(circuits);
        self.supervisor.unequipped -= circuits;
        self.supervisor.alarmed -= circuits;
        self.supervisor
            .procedures
            .retain(|running| !running.circuits.meets(circuits));
    }

    pub fn being_reset(&self) -> CircuitSet {
        self.supervisor.to_reset - self.supervisor.unequipped
    }

    /// 2.9.3.1: our blocking is said again before the RLC lets the far end use the circuit.
    pub fn on_reset(&mut self, circuit: RelativeCic, cx: &mut Context<'_>) {
        self.forget_at_far_end(circuit);
        self.supervisor.reconcile(cx);
        self.supervisor.hasten_blocking(circuit, cx);
        cx.send_bare(circuit, M::RLC);
    }

    /// 2.9.3.2. True if the GRA is to say that we hold the circuit blocked for maintenance.
    pub fn on_group_reset(&mut self, circuit: RelativeCic) -> bool {
        self.forget_at_far_end(circuit);
        let maintenance = &mut self.supervisor[Supervision::Maintenance];
        let is_blocked = maintenance.wanted.contains(circuit);
        maintenance.told.set(circuit, is_blocked);
        is_blocked
    }

    fn forget_at_far_end(&mut self, circuit: RelativeCic) {
        self.vacate(circuit);
        for kind in Supervision::BOTH {
            let blocking = &mut self.supervisor[kind];
            blocking.remote -= circuit;
            // A state that is uncertain remains uncertain: our last message may arrive after the reset.
            blocking.told -= circuit;
        }
        self.supervisor.procedures.retain(|running| {
            !matches!(running.goal, Goal::Block(_)) || !running.circuits.contains(circuit)
        });
    }

    pub fn on_group_reset_complete(&mut self, circuits: CircuitSet, blocked: CircuitSet) {
        self.supervisor.finish_reset(circuits);
        let maintenance = &mut self.supervisor[Supervision::Maintenance];
        maintenance.remote = (maintenance.remote - circuits) | blocked;
    }
}
