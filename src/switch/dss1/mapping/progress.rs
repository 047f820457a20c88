//! Which progress indicators the parameters of a call bring.

use arrayvec::ArrayVec;

use super::access_transport;
use crate::switch::signal::Backward;
use crate::wire::cause::Location;
use crate::wire::isup::{Code, ForwardIndicators, OptionalBackward, Parameters};
use crate::wire::q931::{Description, ElementList, Id, Progress};

/// A message holds two at most (Q.931 3.1), so those that matter more are added first.
#[derive(Default)]
pub struct Indicators(ArrayVec<Progress, 2>);

impl Indicators {
    pub fn forward(parameters: Parameters<'_>, forward: ForwardIndicators) -> Self {
        let mut all = Self::default();
        if !forward.isdn_all_the_way() {
            all.add_ours(Description::NOT_END_TO_END_ISDN);
        } else if !forward.isdn_access() {
            all.add_ours(Description::ORIGIN_NOT_ISDN);
        }
        all.add_transported(parameters);
        all
    }

    pub fn before_answer(backward: Backward<'_>, has_left_isdn: &mut bool) -> Self {
        let (mut all, parameters) = (Self::default(), backward.parameters);
        let optional = parameters.octet(Code::OPTIONAL_BACKWARD_INDICATORS);
        if backward.is_in_band
            || optional.is_some_and(|it| OptionalBackward(it).has_in_band_information())
            || parameters.find(Code::CAUSE).is_some()
        {
            all.add_ours(Description::IN_BAND_INFORMATION);
        }
        all.with_path(backward, has_left_isdn)
    }

    /// `has_left_isdn` is what the caller was last told, and is brought up to date.
    pub fn with_path(self, backward: Backward<'_>, has_left_isdn: &mut bool) -> Self {
        let mut all = self;
        if let Some(path) = backward.indicators {
            let is_isdn = path.isdn_all_the_way() && path.isdn_access();
            match (std::mem::replace(has_left_isdn, !is_isdn), is_isdn) {
                (false, false) if path.isdn_all_the_way() => {
                    all.add_ours(Description::DESTINATION_NOT_ISDN)
                }
                (false, false) => all.add_ours(Description::NOT_END_TO_END_ISDN),
                (true, true) => all.add_ours(Description::RETURNED_TO_ISDN),
                _ => {}
            }
        }
        all.add_transported(backward.parameters);
        all
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn write(&self, elements: &mut ElementList) {
        for progress in &self.0 {
            elements.insert(Id::PROGRESS, &progress.encode());
        }
    }

    fn add_ours(&mut self, description: Description) {
        self.add(Progress {
            location: Location::LOCAL_PUBLIC,
            description,
        });
    }

    fn add_transported(&mut self, parameters: Parameters<'_>) {
        let elements = access_transport::unpack(parameters).all(Id::PROGRESS);
        for progress in elements.filter_map(|element| Progress::parse(element.contents)) {
            self.add(progress);
        }
    }

    fn add(&mut self, progress: Progress) {
        if !self.0.is_full()
            && self
                .0
                .iter()
                .all(|other| other.description != progress.description)
        {
            self.0.push(progress);
        }
    }
}
