//! CICs, and which relay, access or circuit group owns each on its trunk.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::rc::Rc;

use super::scalar::whole_number;
use super::section::{Checked, Parsed, Section};
use crate::config::TrunkId;
use crate::config::fault::Objection;
use crate::config::spelling::quoted;
use crate::wire::isup::Cic;

const CLASHES_NAMED: usize = 4;

pub fn cic(text: &str) -> Parsed<Cic> {
    let value = whole_number::<u16>(text);
    value.and_then(Cic::new).ok_or_else(|| {
        Objection::new(
            format!("{} is not a CIC", quoted(text.trim())),
            "give a whole number from 0 to 4095",
        )
    })
}

/// As in `1-15, 17-31, 40`.
pub fn ranges(text: &str) -> Parsed<Vec<RangeInclusive<Cic>>> {
    ranges_of(text, "CIC", cic)
}

pub fn ranges_of<T: Display + Ord>(
    text: &str,
    noun: &str,
    parse: impl Fn(&str) -> Parsed<T>,
) -> Parsed<Vec<RangeInclusive<T>>> {
    let range = |part: &str| {
        let ends = part.split_once(['-', '\u{2013}']).or(part.split_once(".."));
        let (first, last) = ends.unwrap_or((part, part));
        let (first, last) = (parse(first)?, parse(last)?);
        if first > last {
            let problem = format!("{first}-{last} runs backwards");
            return Err(Objection::new(
                problem,
                format!("put the lower {noun} first"),
            ));
        }
        Ok(first..=last)
    };
    let parts = text.split(',').filter(|part| !part.trim().is_empty());
    parts.map(range).collect()
}

/// The key `cics`, in order.
pub fn listed(section: &Section<'_>) -> Checked<Vec<RangeInclusive<Cic>>> {
    let mut cics = section
        .list("cics", ranges)?
        .ok_or_else(|| section.missing("cics", r#""1-15, 17-31""#))?
        .concat();
    cics.sort_unstable_by_key(|run| *run.start());
    let mut neighbours = cics.iter().zip(cics.iter().skip(1));
    if let Some((_, later)) = neighbours.find(|(earlier, later)| earlier.end() >= later.start()) {
        let problem = format!("has CIC {} twice", later.start());
        return Err(section.fault("cics", problem, "give each circuit once"));
    }
    if cics.is_empty() {
        return Err(section.fault("cics", "is empty", "give at least one circuit"));
    }
    Ok(cics)
}

/// Runs of circuits that do not overlap: by trunk and first CIC, the last CIC and the owner.
#[derive(Default)]
pub struct Owners(BTreeMap<(TrunkId, Cic), (Cic, Rc<str>)>);

impl Owners {
    /// Takes the circuits for a section, and faults its key if another has some of them.
    pub fn claim(
        &mut self,
        section: &Section<'_>,
        key: &str,
        trunk: TrunkId,
        runs: impl IntoIterator<Item = RangeInclusive<Cic>>,
    ) {
        let (owner, mut clashes) = (Rc::from(section.label()), Vec::new());
        for (first, last) in runs.into_iter().map(RangeInclusive::into_inner) {
            let mut met: Vec<_> = (self.0.range(..=(trunk, last)).rev())
                .take_while(|((on, _), (end, _))| *on == trunk && *end >= first)
                .take(CLASHES_NAMED)
                .map(|((_, start), (end, other))| clash(first.max(*start), last.min(*end), other))
                .collect();
            if met.is_empty() {
                self.0.insert((trunk, first), (last, Rc::clone(&owner)));
            }
            met.reverse();
            clashes.append(&mut met);
        }
        if !clashes.is_empty() {
            clashes.truncate(CLASHES_NAMED);
            let hint = "give each circuit of a trunk to one relay, access or circuit group";
            section.fault(key, clashes.join(", and "), hint);
        }
    }
}

fn clash(first: Cic, last: Cic, owner: &str) -> String {
    if first == last {
        format!("CIC {first} already belongs to {owner}")
    } else {
        format!("CICs {first}-{last} already belong to {owner}")
    }
}
