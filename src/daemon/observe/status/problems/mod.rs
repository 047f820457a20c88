//! For all that is not in service: why, since when, and what to try.

mod circuits;
mod finding;
mod links;
mod trunks;

use std::time::SystemTime;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

#[cfg(test)]
pub use finding::Code;
pub use finding::{Condition, Finding};
pub use links::Refusals;

use super::discards::timestamp;
use crate::config::{Config, LinkId};
use crate::daemon::observe::snapshot::DaemonSnapshot;

#[derive(Serialize, Deserialize)]
pub struct Problem {
    /// The section of the configuration that has the names.
    pub kind: String,
    /// All that have had this problem since the same second.
    pub names: Vec<String>,
    pub code: String,
    pub reason: String,
    pub advice: String,
    pub since: String,
    pub seconds: f64,
    pub deliberate: bool,
}

/// What others depend on comes first.
pub fn find(
    snapshot: &DaemonSnapshot,
    refusals: impl Fn(LinkId) -> Option<Refusals>,
) -> Vec<Finding> {
    let config = snapshot.config();
    let mut found = Vec::new();
    found.extend(
        (config.links.iter()).filter_map(|(id, _)| links::find(id, refusals(id), snapshot)),
    );
    found.extend(
        (config.media.iter()).filter_map(|(id, _)| circuits::of_media_gateway(id, snapshot)),
    );
    found.extend((config.trunks.iter()).filter_map(|(id, _)| trunks::find(id, snapshot)));
    found.extend((config.relays.iter()).filter_map(|(id, it)| trunks::of_relay(id, it, snapshot)));
    circuits::find(snapshot, &mut found);
    found
}

/// A link that fails takes thousands of accesses with it, and they make one problem.
pub fn gather(found: Vec<(Finding, SystemTime)>, config: &Config) -> Vec<Problem> {
    let (mut problems, mut places) = (Vec::new(), FxHashMap::default());
    for (finding, since) in found {
        let Some((kind, name)) = finding.subject.name(config) else {
            continue;
        };
        let key = (
            kind,
            finding.reason.clone(),
            finding.advice.clone(),
            timestamp(since),
        );
        let place = *places.entry(key).or_insert_with(|| {
            problems.push(Problem {
                kind: kind.into(),
                names: Vec::new(),
                code: finding.code.into_str().into(),
                reason: finding.reason,
                advice: finding.advice,
                since: timestamp(since),
                seconds: since.elapsed().unwrap_or_default().as_secs_f64().floor(),
                deliberate: finding.is_deliberate,
            });
            problems.len() - 1
        });
        problems[place].names.push(name.into());
    }
    problems.sort_by_key(|it| it.deliberate);
    problems
}
