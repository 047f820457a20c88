//! The counts that show a run to have had routed calls of every kind.

use crate::switch::{Bearer, LegId, Outcome, PortNotice, Report};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RoutedTally {
    /// Those that lineid has reported the end of.
    pub calls: u64,
    /// DSS1 to DSS1, DSS1 to ISUP, ISUP to DSS1 and ISUP to ISUP.
    pub answered: [u64; 4],
    pub overflows: u64,
    /// Calls that outlasted a phase, and so had their connections checked.
    pub heard: u64,
}

impl RoutedTally {
    pub fn count(&mut self, report: &Report) {
        match report {
            Report::Port(_, PortNotice::Overflow(..)) => self.overflows += 1,
            Report::Port(_, PortNotice::Ended(ending)) => {
                let Some(routed) = ending.routed else { return };
                let is_from_isup = matches!(ending.bearer, Some(Bearer::Circuit(_)));
                let is_to_isup = matches!(routed.outgoing, Some(LegId::Isup(..)));
                self.calls += 1;
                self.answered[2 * usize::from(is_from_isup) + usize::from(is_to_isup)] +=
                    u64::from(ending.outcome == Outcome::Answered);
            }
            _ => {}
        }
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            calls: self.calls + other.calls,
            answered: std::array::from_fn(|kind| self.answered[kind] + other.answered[kind]),
            overflows: self.overflows + other.overflows,
            heard: self.heard + other.heard,
        }
    }

    pub fn has_every_kind(self) -> bool {
        !self.answered.contains(&0) && self.overflows > 0 && self.heard > 0
    }
}
