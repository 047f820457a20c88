//! The rules that the engine reports, by who applied them.

use crate::config::AccessId;
use crate::identity::{NumberTermsId, Party, Rules};
use crate::switch::{Decided, Owner, Place, Report};

pub enum Ruling {
    OnIdentity(Box<Decided>),
    /// Rules of an access that are no part of a decision on an identity, as for a diverted-to number.
    Other(AccessId, Option<NumberTermsId>, Party, Rules),
}

impl Ruling {
    /// Those that a call's set-up chose at this access, if this is the decision on it.
    fn terms_at(&self, access: AccessId) -> Option<Option<NumberTermsId>> {
        let Self::OnIdentity(it) = self else {
            return None;
        };
        let is_here = matches!(it.owner, Owner::Access(id, _) if id == access);
        (is_here && it.crossed.is_none() && it.party == Party::Calling).then_some(it.decision.terms)
    }
}

/// Adds what a report says, unless no rule fired.
pub fn note<'a>(
    report: Report,
    mut earlier: impl Iterator<Item = &'a Ruling>,
    all: &mut Vec<Ruling>,
) {
    match report {
        Report::Fired(Place::Access(id), party, rules) => {
            let terms = earlier.find_map(|it| it.terms_at(id)).flatten();
            all.push(Ruling::Other(id, terms, party, rules));
        }
        Report::Decided(it) if !it.decision.fired.is_empty() => {
            // An access reports the rules of a decision just before the decision itself.
            all.pop_if(|last| it.crossed.is_none() && matches!(last, Ruling::Other(..)));
            all.push(Ruling::OnIdentity(it));
        }
        _ => {}
    }
}
