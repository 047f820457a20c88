//! The calls that must outlive a restart: those in the store that every party still holds.

use super::store::Entry;
use crate::switch::{AnsweredLeg, LegId};
use crate::testkit::simulation::Failure;
use crate::testkit::simulation::exchange::State;
use crate::testkit::simulation::plan::{Beyond, Circuit, Path};
use crate::testkit::simulation::quiescence::MOMENT;
use crate::testkit::simulation::scene::Subject;
use crate::testkit::simulation::world::World;

pub struct Survivor {
    pub entry: Entry,
    /// The caller is first.
    ends: [Beyond; 2],
    /// How many RESTART messages their users had sent. One more may have ended the call.
    restarts: [u32; 2],
}

impl World {
    /// Their ends drop whatever they still meant to do with them.
    pub(super) fn choose_survivors(&mut self) -> Vec<Survivor> {
        let mut entries = self.store.entries();
        entries.retain(|it| self.store.unended.contains(it));
        let survivors = Vec::from_iter(entries.iter().filter_map(|it| self.survivor(*it)));
        for end in survivors.iter().flat_map(|it| it.ends) {
            match end {
                Beyond::User(line, channel) => self.users[line as usize].stay_on(channel),
                Beyond::Exchange(Circuit(trunk, cic)) => {
                    self.exchanges[trunk as usize].stay_on(cic)
                }
            }
        }
        survivors
    }

    fn survivor(&self, entry: Entry) -> Option<Survivor> {
        let [caller, called] = entry.call.legs.map(|leg| self.end_of(leg.id));
        let ends = [caller?, called?];
        let is_held = |side: usize| self.holds(ends[side], &entry.call.legs[side], side == 0);
        (is_held(0) && is_held(1)).then(|| Survivor {
            entry,
            ends,
            restarts: ends.map(|end| self.restarts_at(end)),
        })
    }

    /// `None` if a reload has removed it.
    pub(super) fn end_of(&self, leg: LegId) -> Option<Beyond> {
        let is_there = |end: &Beyond| self.place_of(*end) == Some((leg.span(), leg.place()));
        match (self.plan.paths.iter().find(|path| is_there(&path.1)), leg) {
            (Some(&Path(near, _)), LegId::Isup(..)) => Some(Beyond::Exchange(near)),
            (Some(&Path(_, user)), LegId::Dss1(..)) => Some(user),
            (None, _) => self.plan.routed_ends().find(is_there),
        }
    }

    /// Whether this end and the media gateway have this very leg, and nothing under way will end it.
    fn holds(&self, end: Beyond, leg: &AnsweredLeg, is_outgoing: bool) -> bool {
        let has_call = match (end, leg.reference) {
            (Beyond::User(line, channel), Some(it)) => {
                self.users[line as usize].holds(channel, it.tei, it.reference.reversed())
            }
            (Beyond::Exchange(Circuit(trunk, cic)), None) => {
                let exchange = &self.exchanges[trunk as usize];
                exchange.state(cic) == State::Answered { is_outgoing } && !exchange.has_failed(cic)
            }
            _ => false,
        };
        has_call
            && leg.connection.is_none_or(|it| {
                let (endpoint, id) = (self.plan.endpoint(end), it.id.to_string());
                self.media_gateway.holds(&endpoint, &id, self.scene.now)
            })
    }

    fn restarts_at(&self, end: Beyond) -> u32 {
        match end {
            Beyond::User(line, _) => self.users[line as usize].restarts,
            Beyond::Exchange(_) => 0,
        }
    }

    /// Each is still up, as it was kept. Some are then cleared from one end, and the rest go on.
    pub(super) fn check_survivors(&mut self, survivors: &[Survivor]) -> Result<(), Failure> {
        for survivor in survivors {
            let Survivor { entry, ends, .. } = *survivor;
            if ends.map(|end| self.restarts_at(end)) != survivor.restarts {
                continue;
            }
            let now = self.scene.now;
            let ours = self.store.ours.iter().find(|it| it.1 == entry);
            let call = ours.and_then(|it| self.engine.answered_call(it.0, now));
            let views = ends.map(|end| self.is_answered(end));
            if call.is_none() || views.contains(&false) {
                return Err(self.failure_of(ends, &format!("a kept call is lost: {views:?}")));
            } else if call != Some(entry.as_of(now)) {
                return Err(self.failure_of(ends, &format!("a kept call has become {call:?}")));
            }
            let tally = &mut self.tally.recovery;
            tally.survivors[usize::from(entry.call.routed().is_some())] += 1;
            tally.emergency_survivors += u64::from(entry.call.is_emergency);
            if let Some(&end) = ends.get(self.scene.rng.index(4)) {
                self.note(|| format!("{end:?} hangs up"));
                self.hang_up(end);
                self.wait(MOMENT)?;
                if ends.iter().any(|end| self.is_answered(*end))
                    || self.store.unended.contains(&entry)
                {
                    return Err(self.failure_of(ends, "a kept call does not clear"));
                }
            }
        }
        Ok(())
    }

    fn failure_of(&self, ends: [Beyond; 2], what: &str) -> Failure {
        let subject = match ends {
            _ if self.plan.port_of(ends[0]).is_some() => Subject::Routed,
            [Beyond::Exchange(circuit), _] | [_, Beyond::Exchange(circuit)] => {
                Subject::Circuit(circuit)
            }
            _ => Subject::Everything,
        };
        Failure::new(subject, format!("{what}; between {ends:?}"))
    }
}
