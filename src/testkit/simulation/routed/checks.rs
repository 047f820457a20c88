//! What must hold of routed calls and of the media gateway once the faults are lifted.

use crate::switch::{CircuitUse, Snapshot};
use crate::testkit::simulation::Failure;
use crate::testkit::simulation::plan::{Beyond, FaultProfile, PortPlan};
use crate::testkit::simulation::quiescence::MOMENT;
use crate::testkit::simulation::scene::Subject;
use crate::testkit::simulation::world::World;

impl World {
    /// A call that is still up is up at every party and can be heard, and it is the one that ends when
    /// one of those who hear each other hangs up.
    pub fn check_routed_calls(&mut self) -> Result<(), Failure> {
        let snapshot = self.engine.snapshot();
        for end in self.plan.routed_ends() {
            let views = [self.is_busy(end, &snapshot), self.is_answered(end)];
            let is_excused = match (self.worst_faults(), end) {
                (FaultProfile::Hostile, _) => true,
                (FaultProfile::Lossy, Beyond::User(line, _)) => {
                    !self.plan.access(line).restarts_at_start && !views[0]
                }
                (_, Beyond::Exchange(it)) => !views[1] && self.faults.unqueried.contains(&it),
                _ => false,
            };
            if views[0] != views[1] && !is_excused {
                let what = format!("the parties differ on whether a call is up: {views:?}");
                return Err(self.failure_at(end, &what));
            }
        }
        let pairs = self.connected_pairs(&snapshot)?;
        self.tally.routed.heard += pairs.len() as u64;
        if self.plan.fault_profile < FaultProfile::Hostile {
            for [one, other] in pairs {
                self.hang_up(one);
                self.wait(MOMENT)?;
                if self.is_answered(other) {
                    return Err(self.failure_at(other, "it heard another call than its own"));
                }
            }
        }
        Ok(())
    }

    /// The two ends of each call, as the media gateway has joined them.
    fn connected_pairs(&self, snapshot: &Snapshot) -> Result<Vec<[Beyond; 2]>, Failure> {
        let mut connections = Vec::new();
        for end in self.plan.routed_ends() {
            let endpoint = self.media_gateway.endpoint(&self.plan.endpoint(end));
            let what = match (&endpoint.connections[..], self.is_busy(end, snapshot)) {
                _ if endpoint.tone.is_some() => format!("a tone is left: {:?}", endpoint.tone),
                ([], false) => continue,
                ([only], true) if only.mode == "sendrecv" => {
                    connections.push((end, only));
                    continue;
                }
                (all, true) => format!("a call cannot be heard: {all:?}"),
                (all, false) => format!("a connection is left: {all:?}"),
            };
            return Err(self.failure_at(end, &what));
        }
        let mut pairs = Vec::new();
        for (index, &(end, near)) in connections.iter().enumerate() {
            let far = connections.iter().position(|(other, far)| {
                *other != end
                    && (&near.call, &near.codec) == (&far.call, &far.codec)
                    && near.remote.as_ref() == Some(&far.local)
                    && far.remote.as_ref() == Some(&near.local)
            });
            let what = || format!("a call cannot be heard: nothing is joined to {near:?}");
            let far = far.ok_or_else(|| self.failure_at(end, &what()))?;
            pairs.extend((index < far).then_some([end, connections[far].0]));
        }
        Ok(pairs)
    }

    pub fn check_routed_at_rest(&self, snapshot: &Snapshot) -> Result<(), Failure> {
        for end in self.plan.routed_ends() {
            if let Some(unrest) = self.unrest(end, snapshot) {
                return Err(self.failure_at(end, &format!("not idle {unrest}")));
            }
        }
        self.connected_pairs(snapshot)?;
        match snapshot.media.values().all(|it| it.connections == 0) {
            true => Ok(()),
            false => Err(Failure::new(Subject::Routed, "lineid counts a connection")),
        }
    }

    /// Each routed access and circuit group calls each other one.
    pub fn check_routed_service(&mut self) -> Result<(), Failure> {
        let ports = self.plan.ports.clone();
        for from in &ports {
            for to in ports.iter().filter(|to| to.name != from.name) {
                let caller = self.scene.rng.pick(&from.ends);
                self.check_new_routed_call(caller, to)?;
            }
        }
        self.check_at_rest()
    }

    fn check_new_routed_call(&mut self, caller: Beyond, to: &PortPlan) -> Result<(), Failure> {
        self.note(|| format!("a new call from {caller:?} to {}", to.name));
        self.call_to(to.block, caller);
        self.wait(MOMENT)?;
        let pairs = self.connected_pairs(&self.engine.snapshot())?;
        let is_up = matches!(pairs[..], [pair] if pair.contains(&caller)
            && pair.iter().any(|end| to.ends.contains(end))
            && pair.iter().all(|end| self.is_answered(*end)));
        if !is_up {
            let what = format!("a new call to {} is not up: {pairs:?}", to.name);
            return Err(self.failure_at(caller, &what));
        }
        self.hang_up(caller);
        self.wait(MOMENT * 2)
    }

    fn is_busy(&self, end: Beyond, snapshot: &Snapshot) -> bool {
        self.use_of(end, snapshot) == Some(CircuitUse::Busy)
    }

    fn failure_at(&self, end: Beyond, what: &str) -> Failure {
        let endpoint = self.plan.endpoint(end);
        Failure::new(Subject::Routed, format!("{what}; at {end:?}, {endpoint}"))
    }
}
