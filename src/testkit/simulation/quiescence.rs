//! After each phase of traffic the faults are lifted, the timers run out, and all must be well.

use std::time::Duration;

use super::Failure;
use super::configuration::has_heartbeats;
use super::exchange::State;
use super::plan::{Beyond, Circuit, FaultProfile, Link, Path};
use super::scene::{Behaviour, Subject};
use super::world::World;
use crate::switch::{CircuitUse, Snapshot};

/// Time for the longest timers, which are of five minutes, to run out one after another.
const RECOVERY: Duration = Duration::from_secs(20 * 60);
/// Too short for any repetition to help.
pub const MOMENT: Duration = Duration::from_secs(3);

impl World {
    pub fn quiescence(&mut self) -> Result<(), Failure> {
        self.lift_faults()?;
        self.check_calls_agree()?;
        self.check_routed_calls()?;
        for end in Vec::from_iter(self.plan.routed_ends()) {
            self.hang_up(end);
        }
        for Path(near, beyond) in self.plan.paths.clone() {
            self.hang_up(Beyond::Exchange(near));
            self.hang_up(beyond);
        }
        self.wait(RECOVERY)?;
        self.check_at_rest()?;
        self.faults.has_restarted = false;
        self.faults.unqueried.clear();
        self.check_no_timer_is_left()
    }

    pub fn check_service(&mut self) -> Result<(), Failure> {
        self.check_new_calls(|Path(near, _)| Beyond::Exchange(near))?;
        self.check_new_calls(|Path(_, beyond)| beyond)?;
        self.check_routed_service()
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
        self.unblock(|_| true);
        for exchange in &mut self.exchanges {
            exchange.unblock_all(&mut self.scene);
        }
        for end in std::mem::take(&mut self.faults.unjoined) {
            self.hang_up(end);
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
        for Circuit(trunk, cic) in std::mem::take(&mut self.faults.misinformed) {
            if self
                .plan
                .port_of(Beyond::Exchange(Circuit(trunk, cic)))
                .is_some()
            {
                self.exchanges[trunk as usize].wipe_blocking(cic, &mut self.scene);
            }
        }
        if std::mem::take(&mut self.faults.has_stranded_tones) {
            self.media_gateway.time_out_tones();
        }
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
            match (self.worst_faults(), path.1) {
                _ if !views[0] && self.faults.unqueried.contains(&path.0) => continue,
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
        let mut views = vec![self.is_answered(Beyond::Exchange(near))];
        views.extend(
            self.use_of(beyond, snapshot)
                .map(|it| it == CircuitUse::Busy),
        );
        views.push(self.is_answered(beyond));
        views
    }

    pub fn is_answered(&self, end: Beyond) -> bool {
        match end {
            Beyond::User(line, channel) => self.users[line as usize].active_calls_on(channel) > 0,
            Beyond::Exchange(Circuit(trunk, cic)) => {
                matches!(
                    self.exchanges[trunk as usize].state(cic),
                    State::Answered { .. }
                )
            }
        }
    }

    /// `None` for a relayed circuit, and for a wired one, which goes by its channel.
    pub fn use_of(&self, end: Beyond, snapshot: &Snapshot) -> Option<CircuitUse> {
        let (span, place) = self.place_of(end)?;
        let mut uses = (CircuitUse::ALL.into_iter()).zip(snapshot.spans.get(span).unwrap().uses);
        Some(uses.find(|(_, places)| places.contains(place)).unwrap().0)
    }

    /// What keeps a channel or a circuit from being at rest, and where.
    pub fn unrest(&self, end: Beyond, snapshot: &Snapshot) -> Option<String> {
        match (self.use_of(end, snapshot), end) {
            (Some(other), _) if other != CircuitUse::Idle => Some(format!("at lineid: {other:?}")),
            (_, Beyond::User(line, _)) => Some(format!(
                "at the user: {}",
                self.users[line as usize].unrest()?
            )),
            (_, Beyond::Exchange(Circuit(trunk, cic))) => {
                let unrest = self.exchanges[trunk as usize].unrest(cic)?;
                Some(format!("at the exchange of {trunk:?}: {unrest}"))
            }
        }
    }

    pub fn check_at_rest(&self) -> Result<(), Failure> {
        let snapshot = self.engine.snapshot();
        for &path in &self.plan.paths {
            let ends = [Beyond::Exchange(path.0), path.1];
            if let Some(unrest) = ends.iter().find_map(|end| self.unrest(*end, &snapshot)) {
                return Err(Failure::on(path, format!("not idle {unrest}")));
            }
        }
        self.check_routed_at_rest(&snapshot)?;
        if snapshot.spans.iter().any(|(_, span)| !span.is_at_rest) {
            return Err("a call reference or a procedure is left".into());
        }
        (self.open_records.is_empty().then_some(())).ok_or("a call's end was not reported".into())
    }

    fn check_no_timer_is_left(&self) -> Result<(), Failure> {
        let is_quiet = self.scene.now.since(self.last_activity) > RECOVERY / 2;
        let has_keep_alives = has_heartbeats(&self.plan) || self.plan.has_routed_calls();
        match is_quiet && (has_keep_alives || self.engine.next_wake().is_none()) {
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
