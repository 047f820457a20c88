//! The moves of a phase of traffic at routed accesses, circuit groups and the media gateway.

use crate::testkit::simulation::numbers::{BARRED, LISTED_OTHERS, LISTED_USERS, SWITCHBOARD};
use crate::testkit::simulation::plan::{Beyond, FaultProfile, Trunk};
use crate::testkit::simulation::world::World;

impl World {
    /// Each is near the start or the end of its port, where the hunting orders meet it.
    pub fn routed_favourites(&mut self) -> Vec<Beyond> {
        let (rng, mut favourites) = (&mut self.scene.rng, Vec::new());
        for port in &self.plan.ports {
            favourites.extend(port.ends.iter().take(rng.index(4)));
            favourites.extend(port.ends.last().filter(|_| rng.one_in(3)));
        }
        favourites
    }

    pub fn make_routed_move(&mut self, end: Beyond, unrest: u32) {
        let rng = &mut self.scene.rng;
        let has_faults = self.plan.fault_profile > FaultProfile::Calm;
        if rng.one_in(unrest) {
            match (rng.toss(), end) {
                (true, _) => self.operate(end),
                (false, Beyond::Exchange(circuit)) => self.maintain_exchange(circuit),
                (false, Beyond::User(line, channel)) => self.maintain_user(line, channel),
            }
        } else if has_faults && rng.one_in(2 * unrest) {
            let trunk = match end {
                Beyond::Exchange(circuit) => circuit.0,
                Beyond::User(..) => rng.pick(&Trunk::ALL),
            };
            self.disrupt(trunk, end);
        } else if has_faults && rng.one_in(2 * unrest) {
            let endpoint = self.plan.endpoint(end);
            let what = self.media_gateway.have_incident(&endpoint, &mut self.scene);
            self.note(|| format!("the media gateway {what}"));
        } else if rng.one_in(4) {
            self.hang_up(end);
        } else {
            let mut blocks = Vec::from_iter(self.plan.ports.iter().map(|port| port.block));
            blocks.extend([LISTED_USERS, LISTED_USERS, LISTED_OTHERS]);
            blocks.extend([SWITCHBOARD, BARRED]);
            let block = rng.pick(&blocks);
            self.call_to(block, end);
        }
    }
}
