//! All that a replay has counted.

use serde::Serialize;

use super::{Example, Mismatch, Route, Step, Tally};
use crate::identity::{Party, Rule};
use crate::switch::agreement::Stop;
use crate::tools::capture::{FrameNumber, Skip, Unreadable};
use crate::wire::isup::Cic;
use crate::wire::m3ua::{Label, NetworkIndicator, PointCode};

/// For kinds whose number the configuration bounds.
const ALL: usize = usize::MAX;

#[derive(Default)]
pub struct Findings {
    /// Every ISUP message: those with an outcome, the unmatched and the malformed.
    pub messages: u64,
    pub malformed: u64,
    pub outcomes: Outcomes,
    pub routes: Tally<Route, Outcomes, ALL>,
    pub rules: Tally<Firing, Vec<Example>, ALL>,
    /// Messages that change though no rule fires.
    pub tidied: Tally<()>,
    /// With the lowest and the highest CIC.
    pub unmatched: Tally<UnmatchedLabel, Option<[Cic; 2]>>,
    pub unreadable: Tally<Unreadable>,
    pub passed_over: Tally<Skip>,
}

#[derive(Clone, Copy, Default, Serialize)]
pub struct Outcomes {
    pub changed: u64,
    pub unchanged: u64,
    pub refused: u64,
    pub too_long: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Firing {
    pub step: Step,
    pub party: Party,
    pub rule: Rule,
}

/// A label that matched nothing, and why.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct UnmatchedLabel {
    pub origin: PointCode,
    pub destination: PointCode,
    pub network: NetworkIndicator,
    pub mismatch: Mismatch,
}

impl Findings {
    pub(super) fn no_match(
        &mut self,
        frame: FrameNumber,
        label: &Label,
        cic: Cic,
        mismatch: Mismatch,
    ) {
        let stranger = UnmatchedLabel {
            origin: label.origin,
            destination: label.destination,
            network: label.network,
            mismatch,
        };
        if let Some(cics) = self.unmatched.add(stranger, frame) {
            let [lowest, highest] = cics.unwrap_or([cic; 2]);
            *cics = Some([lowest.min(cic), highest.max(cic)]);
        }
    }

    /// `changed` says whether the message goes on with other octets than it came with.
    pub(super) fn conclude(
        &mut self,
        frame: FrameNumber,
        route: Route,
        changed: Result<bool, Stop>,
        has_fired: bool,
    ) {
        let of_route = self.routes.add(route, frame);
        for outcomes in of_route.into_iter().chain([&mut self.outcomes]) {
            *match changed {
                Ok(true) => &mut outcomes.changed,
                Ok(false) => &mut outcomes.unchanged,
                Err(Stop::Refused) => &mut outcomes.refused,
                Err(Stop::Oversize) => &mut outcomes.too_long,
            } += 1;
        }
        if changed == Ok(true) && !has_fired {
            self.tidied.add((), frame);
        }
    }
}
