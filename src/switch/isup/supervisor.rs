//! Keeps the far end's view of our circuits equal to ours.
//!
//! It holds what we want and what the far end is known to believe, and runs a procedure wherever
//! the two differ. So it does not matter in which order resets, blockings and losses cross.

use std::ops::{Index, IndexMut};

use super::Context;
use super::procedure::{Goal, Procedure, Step};
use crate::config::{CircuitSet, RelativeCic};
use crate::wire::isup::Supervision;

/// The blocking of one kind, maintenance or hardware.
#[derive(Clone, Copy, Default)]
pub struct Blocking {
    pub wanted: CircuitSet,
    /// What the far end has acknowledged.
    pub told: CircuitSet,
    /// A message about these may or may not have got through.
    pub in_doubt: CircuitSet,
    /// Blocked by the far end.
    pub remote: CircuitSet,
}

impl Blocking {
    pub fn settle(&mut self, circuits: CircuitSet, blocked: bool) {
        self.told.set(circuits, blocked);
        self.in_doubt -= circuits;
    }
}

#[derive(Default)]
pub struct Supervisor {
    blocking: [Blocking; 2],
    /// Out of use until a reset is acknowledged.
    pub to_reset: CircuitSet,
    /// Those among them that the maintenance staff have been told of.
    pub alarmed: CircuitSet,
    /// Hardware blocking has ended their calls, and the far end may not know yet.
    pub silenced: CircuitSet,
    pub to_query: CircuitSet,
    /// Those with a restored call that no CQR has confirmed yet.
    pub unconfirmed: CircuitSet,
    /// Those whose CQM has just been sent.
    pub just_queried: CircuitSet,
    /// The far end has answered UCIC, and is left in peace.
    pub unequipped: CircuitSet,
    pub procedures: Vec<Procedure>,
    pub is_reachable: bool,
}

impl Index<Supervision> for Supervisor {
    type Output = Blocking;

    fn index(&self, kind: Supervision) -> &Blocking {
        &self.blocking[kind as usize]
    }
}

impl IndexMut<Supervision> for Supervisor {
    fn index_mut(&mut self, kind: Supervision) -> &mut Blocking {
        &mut self.blocking[kind as usize]
    }
}

impl Supervisor {
    pub fn new(to_reset: CircuitSet) -> Self {
        Self {
            to_reset,
            ..Self::default()
        }
    }

    pub fn forget(&mut self, circuits: CircuitSet) {
        let blocking = self.blocking.iter_mut();
        let blocking = blocking.flat_map(|it| {
            [
                &mut it.wanted,
                &mut it.told,
                &mut it.in_doubt,
                &mut it.remote,
            ]
        });
        let others = [
            &mut self.to_reset,
            &mut self.alarmed,
            &mut self.silenced,
            &mut self.to_query,
            &mut self.unequipped,
        ];
        blocking.chain(others).for_each(|set| *set -= circuits);
        self.procedures.retain(|it| !it.circuits.meets(circuits));
    }

    pub fn out_of_service(&self) -> CircuitSet {
        let blocked = self.blocking.iter().map(|kind| kind.wanted | kind.remote);
        blocked.fold(self.to_reset | self.unequipped, |all, some| all | some)
    }

    /// Procedures begin anew when the route returns, in their turn on the trunk.
    pub fn set_reachable(&mut self, is_reachable: bool) {
        self.is_reachable = is_reachable;
        self.procedures.clear();
    }

    /// The circuits that this goal applies to and has not been reached for.
    fn lacking(&self, goal: Goal) -> CircuitSet {
        let lacking = match goal {
            Goal::Reset => return self.to_reset - self.unequipped,
            Goal::Block(kind) => self[kind].wanted - (self[kind].told - self[kind].in_doubt),
            Goal::Unblock(kind) => (self[kind].told | self[kind].in_doubt) - self[kind].wanted,
            Goal::Query => self.to_query,
        };
        lacking - self.to_reset - self.unequipped
    }

    pub fn under_way(&self, goal: Goal) -> CircuitSet {
        let procedures = self
            .procedures
            .iter()
            .filter(|running| running.goal == goal);
        procedures.fold(CircuitSet::NONE, |all, running| all | running.circuits)
    }

    pub fn is_idle(&self) -> bool {
        let [one, other] = self.blocking.map(|it| it.wanted | it.told | it.in_doubt);
        let pending = one | other | self.to_reset | self.to_query | self.just_queried;
        pending.is_empty() && self.procedures.is_empty()
    }

    pub fn is_settled(&self) -> bool {
        let is_agreed = |kind: &Blocking| kind.wanted == kind.told && kind.in_doubt.is_empty();
        self.procedures.is_empty()
            && (self.to_reset | self.to_query | self.just_queried).is_empty()
            && self.blocking.iter().all(is_agreed)
    }

    /// Drops the procedures that no longer serve a purpose, and begins those that are missing.
    pub fn reconcile(&mut self, cx: &mut Context<'_>) {
        use Supervision::{Hardware, Maintenance};
        if self.is_settled() || !self.is_reachable {
            return;
        }
        for goal in [
            Goal::Reset,
            Goal::Block(Hardware),
            Goal::Block(Maintenance),
            Goal::Unblock(Hardware),
            Goal::Unblock(Maintenance),
            Goal::Query,
        ] {
            let lacking = self.lacking(goal);
            if lacking.is_empty() && self.procedures.is_empty() {
                continue;
            }
            self.procedures.retain(|running| {
                let is_wanted =
                    !running.circuits.is_empty() && (running.circuits - lacking).is_empty();
                running.goal != goal || is_wanted
            });
            for run in (lacking - self.under_way(goal)).runs() {
                let is_alarmed = goal == Goal::Reset && (run - self.alarmed).is_empty();
                if let Some(procedure) = Procedure::new(goal, run, is_alarmed, cx) {
                    self.procedures.push(procedure);
                    self.step(self.procedures.len() - 1, cx);
                }
            }
        }
    }

    /// Sends any blocking of this circuit that still waits for its turn on the trunk.
    pub fn hasten_blocking(&mut self, circuit: RelativeCic, cx: &mut Context<'_>) {
        for index in 0..self.procedures.len() {
            let procedure = &mut self.procedures[index];
            let blocks =
                matches!(procedure.goal, Goal::Block(_)) && procedure.circuits.contains(circuit);
            if blocks && procedure.hasten(cx.clock.now()) {
                self.step(index, cx);
            }
        }
    }

    pub fn wake(&mut self, cx: &mut Context<'_>) {
        for index in 0..self.procedures.len() {
            self.step(index, cx);
        }
    }

    fn step(&mut self, index: usize, cx: &mut Context<'_>) {
        let step = self.procedures[index].wake(cx);
        let Procedure { goal, circuits, .. } = self.procedures[index];
        match (goal, step) {
            (_, Step::Waited) => {}
            (Goal::Query, Step::GaveUp) => {
                self.to_query -= circuits;
                self.unconfirmed -= circuits;
            }
            (Goal::Query, _) => self.just_queried |= circuits,
            (Goal::Block(kind) | Goal::Unblock(kind), _) => self[kind].in_doubt |= circuits,
            // A reset wipes the blocking of both ends at the far one, which then says its own again.
            (Goal::Reset, step) => {
                for blocking in &mut self.blocking {
                    blocking.in_doubt |= blocking.told & circuits;
                    if step == Step::SentFirst {
                        blocking.remote -= circuits;
                    }
                }
            }
        }
    }

    /// The circuits of the procedure that this acknowledges, if we have sent such a message.
    pub fn acknowledged(&self, goal: Goal, first: RelativeCic, range: u8) -> Option<CircuitSet> {
        let mut sent = self.procedures.iter().filter(|running| running.is_sent());
        sent.find(|running| (running.goal, running.first, running.range) == (goal, first, range))
            .map(|running| running.circuits)
    }

    pub fn on_reset_complete(&mut self, circuit: RelativeCic) {
        if let Some(circuits) = self.acknowledged(Goal::Reset, circuit, 0) {
            self.finish_reset(circuits);
        }
    }

    pub fn finish_reset(&mut self, circuits: CircuitSet) {
        self.to_reset -= circuits;
        self.alarmed -= circuits;
    }
}
