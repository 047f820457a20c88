//! Which calls a search is for.

use std::path::Path;
use std::time::{Duration, SystemTime};

use super::call::{Call, Decision, Leg};
use super::number::Wanted;
use super::text::Text;
use super::time::Time;
use crate::daemon::protocol::Home;

/// For a file system whose clock is not ours.
const MARGIN: Duration = Duration::from_secs(24 * 60 * 60);

/// A call must fit all that is given.
pub struct Query {
    pub number: Option<Wanted>,
    pub since: Option<Time>,
    /// The first moment that no longer counts.
    pub until: Option<Time>,
    pub access: Option<Text>,
    pub trunk: Option<Text>,
    pub cic: Option<u16>,
}

impl Query {
    pub fn is_empty(&self) -> bool {
        self.number.is_none()
            && self.since.or(self.until).is_none()
            && self.access.is_none()
            && self.trunk.is_none()
            && self.cic.is_none()
    }

    pub fn matches(&self, call: &Call, home: Option<&Home>) -> bool {
        let first = call.began.or(call.answered).or(call.ended);
        let accesses = call.legs().filter_map(|it| it.access.as_ref());
        let mut accesses = accesses.chain(&call.deflected_by);
        (self.since.zip(call.ended)).is_none_or(|(since, ended)| since <= ended)
            && (self.until.zip(first)).is_none_or(|(until, first)| first < until)
            && (self.access.as_ref()).is_none_or(|name| accesses.any(|it| it == name))
            && self.has_circuit(call)
            && (self.number.as_ref()).is_none_or(|it| has_number(call, it, home))
    }

    /// Whether the file was last written long before the time that is asked for.
    pub fn starts_after(&self, file: &Path) -> bool {
        let since = self.since.filter(|it| it.0 <= SystemTime::now());
        let written = file.metadata().and_then(|it| it.modified()).ok();
        let gap = since.zip(written).map(|(it, at)| it.0.duration_since(at));
        matches!(gap, Some(Ok(gap)) if gap > MARGIN)
    }

    /// The trunk and the CIC must be those of one leg.
    fn has_circuit(&self, call: &Call) -> bool {
        let fits = |leg: &Leg| {
            (self.trunk.is_none() || leg.trunk == self.trunk)
                && (self.cic.is_none() || leg.cic == self.cic)
        };
        (self.trunk.is_none() && self.cic.is_none()) || call.legs().any(fits)
    }
}

fn has_number(call: &Call, wanted: &Wanted, home: Option<&Home>) -> bool {
    let numbers = call.decisions.iter().flat_map(Decision::numbers);
    let numbers = numbers.filter_map(|it| Some((it.digits.as_deref()?, &*it.nature)));
    let called = call.called.as_deref().map(|it| (it, "unknown"));
    (numbers.chain(called)).any(|(digits, nature)| wanted.is(digits, nature, home))
}
