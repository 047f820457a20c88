//! What has become of the calls of a load.

use std::collections::BTreeMap;

use hdrhistogram::{CreationError, Histogram};

use super::numbers::check;
use super::restriction::{Request, Restricted};
use crate::identity::{Parties, Party};
use crate::tools::far_ends::{Failure, Finished};

pub struct Results {
    pub placed: u64,
    pub completed: u64,
    pub failures: BTreeMap<Failure, u64>,
    /// Due in an open loop, but no circuit came free for them.
    pub unplaced: u64,
    /// Completed calls whose called end was shown the caller's number.
    pub identified: Parties<u64>,
    pub restricted: Restricted,
    pub most_held: usize,
    /// In nanoseconds, from when a call is due until its called end has it.
    pub set_up: Histogram<u64>,
}

impl Results {
    pub fn new() -> Result<Self, CreationError> {
        Ok(Self {
            placed: 0,
            completed: 0,
            failures: BTreeMap::new(),
            unplaced: 0,
            identified: Parties::default(),
            restricted: Restricted::default(),
            most_held: 0,
            set_up: Histogram::new(3)?,
        })
    }

    pub(super) fn note(&mut self, finished: Finished, restriction: Option<Request>) {
        let caller = finished.outcome.as_ref().ok().map(|it| it.calling.clone());
        let outcome = check(finished).and_then(|mut is_identified| {
            if let Some((request, shown)) = restriction.zip(caller) {
                is_identified.calling = self.restricted.count(request, &shown)?;
            }
            Ok(is_identified)
        });
        match outcome {
            Ok(is_identified) => {
                self.completed += 1;
                for party in Party::BOTH {
                    self.identified[party] += u64::from(is_identified[party]);
                }
            }
            Err(failure) => *self.failures.entry(failure).or_default() += 1,
        }
    }

    pub fn failed(&self) -> u64 {
        self.failures.values().sum()
    }
}
