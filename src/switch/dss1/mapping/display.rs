//! Display text. It has no presentation indicator, so it goes only with a number that is shown.

use arrayvec::ArrayVec;

use crate::identity::{Rule, Rules};
use crate::wire::isup::{Code, ParameterList, Parameters};
use crate::wire::q931::{ElementList, Elements, Id};

/// Q.931 4.5.16.
const LONGEST: usize = 80;

pub fn read(
    elements: Elements<'_>,
    is_shown: bool,
    parameters: &mut ParameterList,
    fired: &mut Rules,
) {
    if let Some(text) = passing(elements.find(Id::DISPLAY), || is_shown, fired)
        && parameters.leaves_room_for(&text)
    {
        parameters.push(Code::DISPLAY_INFORMATION, &text);
    }
}

pub fn write(
    parameters: Parameters<'_>,
    is_shown: impl FnOnce() -> bool,
    elements: &mut ElementList,
    fired: &mut Rules,
) {
    // Some exchanges send the whole element.
    let text = parameters
        .find(Code::DISPLAY_INFORMATION)
        .map(|value| match value {
            [id, length, text @ ..]
                if Id(*id) == Id::DISPLAY && usize::from(*length) == text.len() =>
            {
                text
            }
            text => text,
        });
    if let Some(text) = passing(text, is_shown, fired) {
        elements.insert(Id::DISPLAY, &text);
    }
}

/// Only printable IA5 characters pass.
fn passing(
    text: Option<&[u8]>,
    is_shown: impl FnOnce() -> bool,
    fired: &mut Rules,
) -> Option<ArrayVec<u8, LONGEST>> {
    let printable = text?.iter().copied().filter(|it| matches!(it, b' '..=b'~'));
    let (text, is_shown): (ArrayVec<_, _>, _) = (printable.take(LONGEST).collect(), is_shown());
    fired.add_if(!is_shown, Rule::DisplayDropped);
    (is_shown && !text.is_empty()).then_some(text)
}
