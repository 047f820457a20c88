//! Keeps the far ends placing calls, checks each, and measures how the gateway keeps up.

use std::collections::{BTreeMap, VecDeque};
use std::num::NonZeroU32;
use std::time::Duration;

use hdrhistogram::Histogram;

use super::far_ends::{Caller, Failure, Far, FarEnds, Finished, Happening, LaneId, Script, Shown};
use crate::clock::Time;
use crate::config::{Config, TrunkId};
use crate::identity::{Boundary, Parties, Party};
use crate::wire::digits::Digits;
use crate::wire::isup::{Nature, Number};
use crate::wire::number::Screening;

/// A call that is placed later than this after its time has waited for the gateway, not for our timer.
const TIMER_SLACK: Duration = Duration::from_millis(2);
/// The form of a number may change on its way, but not this many digits at its end.
const COMPARED_DIGITS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Traffic {
    All,
    ToUser,
    FromUser,
    Relay,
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
}

pub struct Results {
    pub placed: u64,
    pub completed: u64,
    pub failures: BTreeMap<Failure, u64>,
    /// Due in an open loop, but no circuit came free for them.
    pub unplaced: u64,
    /// Completed calls whose called end was shown the caller's number.
    pub identified: u64,
    pub most_held: usize,
    /// In nanoseconds, from when a call is due until its called end has it.
    pub set_up: Histogram<u64>,
}

impl Results {
    pub fn failed(&self) -> u64 {
        self.failures.values().sum()
    }
}

pub struct Load {
    plan: Plan,
    began: Time,
    /// In the order of their use. One that is out of service goes to the back.
    idle: VecDeque<LaneId>,
    held: VecDeque<(Time, LaneId)>,
    /// By lane: when its call was due, and whether it is held.
    calls: Vec<(Time, bool)>,
    /// Calls that are being set up or cleared.
    in_flight: u32,
    pub results: Results,
}

impl Load {
    /// After the last call is placed, those that take longer than this to end have failed.
    pub const LONGEST_CLEARING: Duration = Duration::from_secs(15);

    pub fn lanes(traffic: Traffic, far_ends: &FarEnds) -> impl Iterator<Item = LaneId> {
        far_ends
            .lanes()
            .filter_map(move |(id, _, far)| match (traffic, far) {
                (Traffic::Relay, Far::Pbx(..))
                | (Traffic::ToUser | Traffic::FromUser, Far::Exchange(_)) => None,
                _ => Some(id),
            })
    }

    pub fn new(
        plan: Plan,
        far_ends: &FarEnds,
        now: Time,
    ) -> Result<Self, hdrhistogram::CreationError> {
        // Real calls do not come one line after another, which would flatter the gateway's caches.
        let mut idle: Vec<_> = Self::lanes(plan.traffic, far_ends).collect();
        fastrand::Rng::with_seed(0).shuffle(&mut idle);
        Ok(Self {
            plan,
            began: now,
            idle: idle.into(),
            held: VecDeque::new(),
            calls: vec![(now, false); far_ends.lanes().count()],
            in_flight: 0,
            results: Results {
                placed: 0,
                completed: 0,
                failures: BTreeMap::new(),
                unplaced: 0,
                identified: 0,
                most_held: 0,
                set_up: Histogram::new(3)?,
            },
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
        while let Some(happening) = far_ends.next_happening() {
            self.note(happening, now);
        }
        self.results.most_held = self.results.most_held.max(self.held.len());
        let is_ending = now >= self.end();
        while let Some(&(until, id)) = self.held.front() {
            if !self.has_room() || (until > now && !is_ending) {
                break;
            }
            self.held.pop_front();
            if std::mem::take(&mut self.calls[id.index()].1) {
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
            // Enough for any rate, and few enough for the gateway's queues.
            Pace::Rate(_) => self.in_flight < 4096,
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
            let (near, far) = far_ends.ends_of(id);
            let script = script(
                caller,
                near.trunk,
                far,
                self.results.placed,
                &far_ends.layout().config,
            );
            far_ends.place(id, script, now);
            self.calls[id.index()] = (
                if now.since(due) > TIMER_SLACK {
                    due
                } else {
                    now
                },
                false,
            );
            self.results.placed += 1;
            self.in_flight += 1;
        }
    }

    fn note(&mut self, happening: Happening, now: Time) {
        match happening {
            Happening::Offered(id) => {
                let latency = now.since(self.calls[id.index()].0).as_nanos();
                // The histogram grows to fit any value.
                let _ = self
                    .results
                    .set_up
                    .record(u64::try_from(latency).unwrap_or(u64::MAX));
            }
            Happening::Answered(id) if !self.calls[id.index()].1 => {
                self.calls[id.index()].1 = true;
                self.in_flight -= 1;
                self.held.push_back((now + self.plan.hold, id));
            }
            Happening::Answered(_) => {}
            Happening::Finished(id, finished) => {
                match std::mem::take(&mut self.calls[id.index()].1) {
                    true => self.held.retain(|(_, held)| *held != id),
                    false => self.in_flight -= 1,
                }
                self.idle.push_back(id);
                match check(finished) {
                    Ok(is_identified) => {
                        self.results.completed += 1;
                        self.results.identified += u64::from(is_identified);
                    }
                    Err(failure) => *self.results.failures.entry(failure).or_default() += 1,
                }
            }
        }
    }
}

/// The configuration may withhold a number, but one that is shown must be that of its party.
fn check(Finished { script, outcome }: Finished) -> Result<bool, Failure> {
    let shown = outcome?;
    let with_digits =
        |Shown(numbers): &Shown| numbers.iter().any(|number| !number.digits.is_empty());
    for party in Party::BOTH {
        let ending = script.numbers[party].digits.tail(COMPARED_DIGITS);
        if !shown[party]
            .0
            .iter()
            .all(|number| number.digits.is_empty() || number.digits.ends_with(&ending))
        {
            return Err(Failure::WrongNumber);
        }
    }
    Ok(with_digits(&shown.calling))
}

fn script(caller: Caller, near: TrunkId, far: Far, serial: u64, config: &Config) -> Script {
    let near = subscriber(near, serial, config);
    let (far, caller) = match far {
        Far::Exchange(circuit) => (
            subscriber(circuit.trunk, serial + 1, config),
            Caller::Exchange,
        ),
        Far::Pbx(id, _) => {
            let own = config
                .accesses
                .get(id)
                .map(|access| access.subscription.default_number);
            (
                Number::e164(Nature::NATIONAL, own.unwrap_or_default()),
                caller,
            )
        }
    };
    let (calling, connected) = match caller {
        Caller::Exchange => (near, far),
        Caller::User => (far, near),
    };
    let called = Number::e164(connected.nature, connected.digits);
    Script {
        caller,
        called,
        numbers: Parties { calling, connected },
        additional: None,
    }
}

/// A fictional number behind this trunk, which differs from that of the calls around it.
fn subscriber(trunk: TrunkId, serial: u64, config: &Config) -> Number {
    let agreement = config
        .trunks
        .get(trunk)
        .and_then(|trunk| config.agreement_of(trunk));
    let (nature, stem) = match agreement.map(|agreement| agreement.boundary) {
        Some(Boundary::International) => (Nature::INTERNATIONAL, &b"120255501"[..]),
        _ => (Nature::NATIONAL, &b"16329600"[..]),
    };
    let ending = [serial / 10 % 10, serial % 10].map(|digit| b'0' + digit.to_le_bytes()[0]);
    let digits = Digits::decimal(stem)
        .zip(Digits::decimal(&ending))
        .and_then(|(stem, ending)| stem.followed_by(&ending));
    Number {
        screening: Screening::NetworkProvided,
        ..Number::e164(nature, digits.unwrap_or_default())
    }
}
