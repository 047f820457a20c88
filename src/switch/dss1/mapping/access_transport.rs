//! The elements that travel between the two users in ISUP's access transport.
//!
//! Only those named here are copied, so a number element cannot get past the rules this way.

use crate::wire::isup::{Code, ParameterList, Parameters};
use crate::wire::q931::{ElementList, Elements, Id};

/// An element, how often a message may hold it, and its longest contents (Q.931 3.1). These bounds
/// keep every message within its size limit.
pub struct Carried(Id, usize, usize);

const PROGRESS: Carried = Carried(Id::PROGRESS, 2, 2);
const CALLED_SUBADDRESS: Carried = Carried(Id::CALLED_SUBADDRESS, 1, 21);
const LOW_LAYER: Carried = Carried(Id::LOW_LAYER_COMPATIBILITY, 4, 16);
const HIGH_LAYER: Carried = Carried(Id::HIGH_LAYER_COMPATIBILITY, 2, 3);

pub const WITH_SETUP: &[Carried] = &[CALLED_SUBADDRESS, LOW_LAYER, HIGH_LAYER];
pub const WITH_ANSWER: &[Carried] = &[LOW_LAYER, HIGH_LAYER];
pub const INDICATORS: &[Carried] = &[PROGRESS];

pub fn copy(from: Elements<'_>, carried: &[Carried], to: &mut ElementList) {
    for element in from.iter().filter(|it| it.codeset == 0 && !it.cut_short) {
        if let Some(&Carried(id, most, longest)) = carried.iter().find(|it| it.0 == element.id)
            && (1..=longest).contains(&element.contents.len())
            && to.view().all(id).count() < most
        {
            to.insert(id, element.contents);
        }
    }
}

pub fn unpack(parameters: Parameters<'_>) -> Elements<'_> {
    Elements(parameters.find(Code::ACCESS_TRANSPORT).unwrap_or_default())
}

pub fn pack(elements: &ElementList, parameters: &mut ParameterList) {
    let Elements(octets) = elements.view();
    if !octets.is_empty() {
        parameters.push(Code::ACCESS_TRANSPORT, octets);
    }
}
