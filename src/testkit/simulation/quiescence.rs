//! After each phase of traffic the faults are lifted, the timers run out, and all must be well.

use std::time::Duration;

use super::Failure;
use super::configuration::{has_heartbeats, name};
use super::exchange::State;
use super::plan::{Beyond, Circuit, FaultProfile, LINES, Link, Path};
use super::scene::{Behaviour, Subject};
use super::world::World;
use crate::config::Line;
use crate::switch::{CircuitUse, Snapshot};
use crate::wire::q931::Channel;

/// Time for the longest timers, which are of five minutes, to run out one after another.
const RECOVERY: Duration = Duration::from_secs(20 * 60);
/// Too short for any repetition to help.
const MOMENT: Duration = Duration::from_secs(3);

impl World {
    pub fn quiescence(&mut self) -> Result<(), Failure> {
        self.lift_faults()?;
        self.check_calls_agree()?;
        for Path(near, beyond) in self.plan.paths.clone() {
            self.hang_up(Beyond::Exchange(near));
            self.hang_up(beyond);
        }
        self.wait(RECOVERY)?;
        self.check_at_rest()?;
        self.check_no_timer_is_left()
    }

    pub fn check_service(&mut self) -> Result<(), Failure> {
        self.check_new_calls(|Path(near, _)| Beyond::Exchange(near))?;
        self.check_new_calls(|Path(_, beyond)| beyond)
    }

    fn lift_faults(&mut self) -> Result<(), Failure> {
        self.note(|| "the faults are lifted".into());
        self.faults.fault_profile = FaultProfile::Calm;
        self.scene.behaviour = Behaviour::Obliging;
        self.restore();
        for link in Link::ALL {
            if self.peers[link as usize].is_confused {
                self.cut(link);
            }
        }
        for line in LINES {
            self.unblock(line);
        }
        for exchange in &mut self.exchanges {
            exchange.unblock_all(&mut self.scene);
        }
        self.wait(RECOVERY)?;
        for Path(near, beyond) in self.plan.paths.clone() {
            let mut ends = vec![near];
            ends.extend(if let Beyond::Exchange(far) = beyond {
                Some(far)
            } else {
                None
            });
            if ends.iter().any(|end| self.faults.misinformed.contains(end)) {
                for Circuit(trunk, cic) in ends {
                    self.exchanges[trunk as usize].wipe_blocking(cic, &mut self.scene);
                }
            }
        }
        self.faults.misinformed.clear();
        for Circuit(trunk, cic) in std::mem::take(&mut self.faults.parted) {
            self.exchanges[trunk as usize].reset(cic, 0, &mut self.scene);
        }
        self.wait(MOMENT)
    }

    /// A call that is still up is up at every party.
    fn check_calls_agree(&self) -> Result<(), Failure> {
        let snapshot = self.engine.snapshot();
        for &path in &self.plan.paths {
            let mut views = self.views(path, &snapshot);
            match (self.plan.fault_profile, path.1) {
                // A forged message can end a call at one party alone. The rest learn when they hang up.
                (FaultProfile::Hostile, _) => continue,
                // If the answer to a stray IAM is lost, nothing tells the called exchange, and a relay cannot.
                (FaultProfile::Lossy, Beyond::Exchange(_)) => continue,
                // Without a RESTART, nothing tells a user of the calls that lineid has forgotten.
                (FaultProfile::Lossy, Beyond::User(line, _))
                    if !self.plan.access(line).restarts_at_start =>
                {
                    views.truncate(2)
                }
                _ => {}
            }
            if views.contains(&true) && views.contains(&false) {
                return Err(Failure::on(
                    path,
                    format!("the parties differ on whether a call is up: {views:?}"),
                ));
            }
        }
        Ok(())
    }

    /// Whether each party has an answered call on the path, from the near exchange outwards.
    fn views(&self, Path(near, beyond): Path, snapshot: &Snapshot) -> Vec<bool> {
        let is_answered = |Circuit(trunk, cic)| {
            matches!(
                self.exchanges[trunk as usize].state(cic),
                State::Answered { .. }
            )
        };
        match beyond {
            Beyond::Exchange(far) => vec![is_answered(near), is_answered(far)],
            Beyond::User(line, channel) => vec![
                is_answered(near),
                use_of(line, channel, snapshot) == CircuitUse::Busy,
                self.users[line as usize].active_calls_on(channel) > 0,
            ],
        }
    }

    fn check_at_rest(&self) -> Result<(), Failure> {
        let snapshot = self.engine.snapshot();
        let at_exchange = |Circuit(trunk, cic)| {
            let unrest = self.exchanges[trunk as usize].unrest(cic);
            unrest.map(|unrest| format!("at the exchange of {trunk:?}: {unrest}"))
        };
        for &path in &self.plan.paths {
            let unrest = at_exchange(path.0).or_else(|| match path.1 {
                Beyond::Exchange(far) => at_exchange(far),
                Beyond::User(line, channel) => match use_of(line, channel, &snapshot) {
                    CircuitUse::Idle => self.users[line as usize]
                        .unrest()
                        .map(|unrest| format!("at the user: {unrest}")),
                    other => Some(format!("at lineid: {other:?}")),
                },
            });
            if let Some(unrest) = unrest {
                return Err(Failure::on(path, format!("not idle {unrest}")));
            }
        }
        if snapshot.spans.iter().any(|(_, span)| !span.is_at_rest) {
            return Err("a call reference or a procedure is left".into());
        }
        (self.open_records.is_empty().then_some(())).ok_or("a call's end was not reported".into())
    }

    fn check_no_timer_is_left(&self) -> Result<(), Failure> {
        let is_quiet = self.scene.now.since(self.last_activity) > RECOVERY / 2;
        match is_quiet && (has_heartbeats(&self.plan) || self.engine.next_wake().is_none()) {
            true => Ok(()),
            false => Err(Failure::new(Subject::Everything, "a timer is left")),
        }
    }

    /// Every circuit takes a call from this end, and is free again when the caller hangs up.
    fn check_new_calls(&mut self, caller: fn(Path) -> Beyond) -> Result<(), Failure> {
        self.note(|| "a new call on every circuit".into());
        for path in self.plan.paths.clone() {
            self.call_from(caller(path));
        }
        self.wait(MOMENT)?;
        let snapshot = self.engine.snapshot();
        for path in self.plan.paths.clone() {
            let views = self.views(path, &snapshot);
            if views.contains(&false) {
                return Err(Failure::on(
                    path,
                    format!("a new call is not up at every party: {views:?}"),
                ));
            }
            self.hang_up(caller(path));
        }
        // T312 keeps the reference of a call to a multipoint line for a little longer.
        self.wait(MOMENT * 2)?;
        self.check_at_rest()
    }
}

fn use_of(line: Line, channel: Channel, snapshot: &Snapshot) -> CircuitUse {
    let (id, _) = snapshot.indexed.config.accesses.find(&name(line)).unwrap();
    let mut uses = CircuitUse::ALL
        .into_iter()
        .zip(snapshot.access(id).unwrap().uses);
    uses.find(|(_, channels)| channels.renumbered().contains(channel))
        .unwrap()
        .0
}
