//! Keeps the far ends placing calls, checks each, and measures how the gateway keeps up.

mod numbers;
mod restriction;
mod results;
mod targets;

use std::collections::VecDeque;
use std::num::NonZeroU32;
use std::time::Duration;

pub use restriction::{Percent, Restricted};
pub use results::Results;

use super::far_ends::{Caller, End, FarEndEvent, FarEnds, TestCircuitId};
use crate::switch::timer::Time;
use crate::wire::number::Presentation;
use numbers::{routed_script, script};
use restriction::Request;
use targets::Target;

/// A call that is placed later than this after its time has waited for the gateway, not for our timer.
const TIMER_SLACK: Duration = Duration::from_millis(2);
/// In an open loop: enough for any rate, and few enough for the gateway's queues.
const MAX_IN_FLIGHT: u32 = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Traffic {
    All,
    ToUser,
    FromUser,
    Relay,
    Routed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// Open loop: calls a second, however the gateway is doing.
    Rate(NonZeroU32),
    /// Closed loop: this many calls are being set up or cleared at any moment.
    InFlight(NonZeroU32),
}

#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub traffic: Traffic,
    pub pace: Pace,
    /// From answer to clearing.
    pub hold: Duration,
    /// For how long calls are placed.
    pub duration: Duration,
    /// The callers who restrict their number.
    pub restricted: Percent,
}

#[derive(Clone, Copy)]
struct Call {
    /// Its set-up time counts from here.
    began: Time,
    is_held: bool,
    restriction: Option<Request>,
}

impl Call {
    fn new(began: Time) -> Self {
        Self {
            began,
            is_held: false,
            restriction: None,
        }
    }
}

pub struct Load {
    plan: Plan,
    began: Time,
    /// In the order of their use. One that is out of service goes to the back.
    idle: VecDeque<TestCircuitId>,
    held: VecDeque<(Time, TestCircuitId)>,
    /// By circuit.
    calls: Vec<Call>,
    /// By circuit, for those that place routed calls.
    targets: Vec<Option<Target>>,
    /// Calls that are being set up or cleared.
    in_flight: u32,
    rng: fastrand::Rng,
    pub results: Results,
}

impl Load {
    /// After the last call is placed, those that take longer than this to end have failed.
    pub const LONGEST_CLEARING: Duration = Duration::from_secs(15);

    /// Those that its calls need. Empty if the configuration allows no such call.
    pub fn test_circuits(traffic: Traffic, far_ends: &FarEnds) -> Vec<TestCircuitId> {
        let has_routed = !Self::targets(traffic, far_ends).is_empty();
        let routed = far_ends
            .circuits()
            .filter(|(_, it)| has_routed && it.port.is_some());
        Vec::from_iter(Self::wired_and_relayed(traffic, far_ends).chain(routed.map(|(id, _)| id)))
    }

    fn wired_and_relayed(
        traffic: Traffic,
        far_ends: &FarEnds,
    ) -> impl Iterator<Item = TestCircuitId> {
        let fixed = far_ends.circuits().filter(|(_, it)| it.port.is_none());
        fixed.filter_map(move |(id, it)| match (traffic, it.far?) {
            (Traffic::All, _)
            | (Traffic::ToUser | Traffic::FromUser, End::Pbx(..))
            | (Traffic::Relay, End::Exchange(_)) => Some(id),
            _ => None,
        })
    }

    fn targets(traffic: Traffic, far_ends: &FarEnds) -> Vec<(TestCircuitId, Target)> {
        match traffic {
            Traffic::All | Traffic::Routed => targets::assign(far_ends),
            Traffic::ToUser | Traffic::FromUser | Traffic::Relay => Vec::new(),
        }
    }

    pub fn new(
        plan: Plan,
        far_ends: &FarEnds,
        now: Time,
    ) -> Result<Self, hdrhistogram::CreationError> {
        let mut idle: Vec<_> = Self::wired_and_relayed(plan.traffic, far_ends).collect();
        let mut targets = vec![None; far_ends.circuits().count()];
        for (id, target) in Self::targets(plan.traffic, far_ends) {
            targets[id.index()] = Some(target);
            idle.push(id);
        }
        // Real calls do not come one line after another, which would flatter the gateway's caches.
        let mut rng = fastrand::Rng::with_seed(0);
        rng.shuffle(&mut idle);
        Ok(Self {
            plan,
            began: now,
            idle: idle.into(),
            held: VecDeque::new(),
            calls: vec![Call::new(now); far_ends.circuits().count()],
            targets,
            in_flight: 0,
            rng,
            results: Results::new()?,
        })
    }

    /// Places no more calls.
    pub fn cut_short(&mut self, now: Time) {
        self.plan.duration = self.plan.duration.min(now.since(self.began));
    }

    pub fn duration(&self) -> Duration {
        self.plan.duration
    }

    pub fn is_over(&self, now: Time) -> bool {
        now >= self.end() && self.in_flight == 0 && self.held.is_empty()
    }

    /// Does what is due, and says when something next will be.
    pub fn advance(&mut self, far_ends: &mut FarEnds, now: Time) -> Option<Time> {
        while let Some(event) = far_ends.next_event() {
            self.note(event, now);
        }
        self.results.most_held = self.results.most_held.max(self.held.len());
        let is_ending = now >= self.end();
        while let Some(&(until, id)) = self.held.front() {
            if !self.has_room() || (until > now && !is_ending) {
                break;
            }
            self.held.pop_front();
            if std::mem::take(&mut self.calls[id.index()].is_held) {
                self.in_flight += 1;
                far_ends.hang_up(id, now);
            }
        }
        if is_ending {
            self.results.unplaced = self
                .due_in(self.plan.duration - TIMER_SLACK.min(self.plan.duration))
                .saturating_sub(self.results.placed);
            return None;
        }
        self.place_calls(far_ends, now);
        let wakes = [
            self.next_due(),
            self.held.front().map(|(until, _)| *until),
            Some(self.end()),
        ];
        wakes.into_iter().flatten().filter(|at| *at > now).min()
    }

    fn end(&self) -> Time {
        self.began + self.plan.duration
    }

    fn has_room(&self) -> bool {
        match self.plan.pace {
            Pace::InFlight(most) => self.in_flight < most.get(),
            Pace::Rate(_) => self.in_flight < MAX_IN_FLIGHT,
        }
    }

    fn next_due(&self) -> Option<Time> {
        let Pace::Rate(rate) = self.plan.pace else {
            return None;
        };
        let (seconds, rest) = (
            self.results.placed / u64::from(rate.get()),
            self.results.placed % u64::from(rate.get()),
        );
        Some(self.began + Duration::from_secs(seconds) + Duration::from_secs(rest) / rate.get())
    }

    fn due_in(&self, time: Duration) -> u64 {
        match self.plan.pace {
            Pace::Rate(rate) => time.saturating_mul(rate.get()).as_secs(),
            Pace::InFlight(_) => 0,
        }
    }

    fn place_calls(&mut self, far_ends: &mut FarEnds, now: Time) {
        for _ in 0..self.idle.len() {
            let due = self.next_due().unwrap_or(now);
            let Some(id) = self
                .idle
                .front()
                .copied()
                .filter(|_| due <= now && self.has_room())
            else {
                return;
            };
            self.idle.pop_front();
            if !far_ends.is_free(id) {
                self.idle.push_back(id);
                continue;
            }
            let caller = match self.plan.traffic {
                Traffic::FromUser => Caller::User,
                Traffic::All if self.results.placed % 2 == 1 => Caller::User,
                _ => Caller::Exchange,
            };
            let (circuit, serial) = (far_ends.circuit(id), self.results.placed);
            let config = &far_ends.indexed().config;
            let mut script = match (self.targets[id.index()], circuit.far) {
                (Some(target), _) => routed_script(circuit.near, target, serial, config),
                (None, Some(far)) => script(caller, circuit.near, far, serial, config),
                (None, None) => continue,
            };
            let origin = circuit.far.filter(|_| script.caller == Caller::User);
            let restriction = (self.plan.restricted.draws(&mut self.rng))
                .then(|| Request::of(origin.unwrap_or(circuit.near), config));
            if restriction.is_some() {
                script.numbers.calling.presentation = Presentation::Restricted;
            }
            far_ends.place(id, script, now);
            let is_late = now.since(due) > TIMER_SLACK;
            self.calls[id.index()] = Call {
                restriction,
                ..Call::new(if is_late { due } else { now })
            };
            self.results.placed += 1;
            self.in_flight += 1;
        }
    }

    fn note(&mut self, event: FarEndEvent, now: Time) {
        match event {
            FarEndEvent::Offered(id) => {
                let latency = now.since(self.calls[id.index()].began).as_nanos();
                // The histogram grows to fit any value.
                _ = (self.results.set_up).record(u64::try_from(latency).unwrap_or(u64::MAX));
            }
            FarEndEvent::Answered(id) if !self.calls[id.index()].is_held => {
                self.calls[id.index()].is_held = true;
                self.in_flight -= 1;
                self.held.push_back((now + self.plan.hold, id));
            }
            FarEndEvent::Answered(_) => {}
            FarEndEvent::Finished(id, finished) => {
                match std::mem::take(&mut self.calls[id.index()].is_held) {
                    true => self.held.retain(|(_, held)| *held != id),
                    false => self.in_flight -= 1,
                }
                self.idle.push_back(id);
                self.results
                    .note(finished, self.calls[id.index()].restriction);
            }
        }
    }
}
