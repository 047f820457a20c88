//! A crash or an orderly stop in the middle of the traffic, which the kept calls must outlive.

use std::time::Duration;

use super::survivors::Survivor;
use crate::switch::{Clearing, Engine};
use crate::testkit::simulation::Failure;
use crate::testkit::simulation::plan::{Beyond, FaultProfile};
use crate::testkit::simulation::scene::Behaviour;
use crate::testkit::simulation::world::World;

/// Longer than the return of the links, and then every timer of the audit.
const AUDIT: Duration = Duration::from_secs(90);
/// What the daemon gives each step of a stop, and how often it is looked at here.
const PATIENCE: Duration = Duration::from_secs(2);
const GLANCE: Duration = Duration::from_millis(50);

impl World {
    pub fn crash(&mut self) {
        if self.plan.has_store {
            self.tally.recovery.crashes += 1;
            self.tally.recovery.crashes_in_audit += u64::from(self.is_auditing());
            self.store.suffer_crash(self.scene.now, &mut self.scene.rng);
        }
        self.restart_lineid();
    }

    /// No message meets a fault meanwhile, and those who have a call go on talking.
    pub fn restart_with_calls(&mut self) -> Result<(), Failure> {
        self.faults.fault_profile = FaultProfile::Calm;
        if self.scene.rng.toss() {
            self.have_a_rush()?;
        }
        let survivors = if self.scene.rng.one_in(3) {
            self.stop_and_start()?
        } else {
            self.crash();
            self.choose_survivors()
        };
        self.scene.behaviour = Behaviour::Obliging;
        for _ in 0..self.scene.rng.below(8) {
            let pause = self.scene.rng.pause();
            self.wait(pause)?;
            if self.is_auditing() && self.scene.rng.one_in(3) {
                self.crash();
            }
            let end = self.any_end();
            self.call_anyone(end);
        }
        self.wait(AUDIT)?;
        self.check_survivors(&survivors)?;
        self.faults.fault_profile = self.plan.fault_profile;
        self.scene.behaviour = Behaviour::Restless;
        Ok(())
    }

    /// Restless people keep few calls up. These are answered at once, and some end and begin again.
    fn have_a_rush(&mut self) -> Result<(), Failure> {
        self.scene.behaviour = Behaviour::Obliging;
        let ends = [(); 8].map(|()| self.any_end());
        for _ in 0..self.scene.rng.below(24) {
            let end = self.scene.rng.pick(&ends);
            match self.is_answered(end) {
                true => self.hang_up(end),
                false => self.call_anyone(end),
            }
            let pause = self.scene.rng.millis(0..200);
            self.wait(pause)?;
        }
        self.scene.behaviour = Behaviour::Restless;
        Ok(())
    }

    fn any_end(&mut self) -> Beyond {
        let wired = self.plan.paths.iter();
        let wired = wired.flat_map(|path| [Beyond::Exchange(path.0), path.1]);
        let ends = Vec::from_iter(wired.chain(self.plan.routed_ends()));
        self.scene.rng.pick(&ends)
    }

    fn call_anyone(&mut self, from: Beyond) {
        match self.plan.port_of(from) {
            Some(_) => {
                let port = self.scene.rng.index(self.plan.ports.len());
                self.call_to(self.plan.ports[port].block, from)
            }
            None => self.call_from(from),
        }
    }

    /// The steps of the daemon's stop, but with no wait for an emergency call that still rings.
    fn stop_and_start(&mut self) -> Result<Vec<Survivor>, Failure> {
        self.tally.recovery.stops += 1;
        // After a fault, lineid may have begun to end a call that both ends still hold.
        let mut before = None;
        if self.worst_faults() == FaultProfile::Calm {
            self.wait(GLANCE * 2)?;
            self.store.timed_out.clear();
            before = Some(self.choose_survivors());
        }
        self.note(|| "lineid stops".into());
        self.faults.has_restarted = true;
        self.engine.drain(true);
        (self.engine).clear_calls(Clearing::AllButEmergency, self.scene.now, &mut self.actions);
        self.wait_until(|engine| !engine.has_calls())?;
        (self.engine).clear_calls(Clearing::All, self.scene.now, &mut self.actions);
        self.engine.leave(self.scene.now, &mut self.actions);
        self.wait_until(Engine::has_left)?;
        self.restart_lineid();
        let mut survivors = before.unwrap_or_else(|| self.choose_survivors());
        let timed_out = std::mem::take(&mut self.store.timed_out);
        survivors.retain(|it| !timed_out.contains(&it.entry));
        Ok(survivors)
    }

    fn wait_until(&mut self, is_done: impl Fn(&Engine) -> bool) -> Result<(), Failure> {
        let until = self.scene.now + PATIENCE;
        while self.scene.now < until && !is_done(&self.engine) {
            self.wait(GLANCE)?;
        }
        self.dispatch()
    }

    fn is_auditing(&self) -> bool {
        let spans = self.engine.snapshot().spans;
        spans.iter().any(|(_, span)| !span.unconfirmed.is_empty())
    }
}
