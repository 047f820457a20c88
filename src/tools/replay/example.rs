//! The part of a message that a rule touched, before and after, in words.

use serde::Serialize;

use crate::identity::{Party, Rule};
use crate::switch::agreement::Crossing;
use crate::tools::capture::FrameNumber;
use crate::tools::describe::{self, Masking, Topic, may_be_private};
use crate::wire::isup::Message;

#[derive(Clone, Copy)]
pub struct Showing {
    /// For each rule.
    pub examples: usize,
    pub restricted_digits: bool,
}

#[derive(Serialize)]
pub struct Example {
    pub frame: FrameNumber,
    pub message: String,
    pub cic: u16,
    /// A line for each parameter.
    pub before: Vec<String>,
    /// `None` if the message does not go on.
    pub after: Option<Vec<String>>,
}

/// One message on its way across one agreement.
pub(super) struct Passage<'a> {
    pub frame: FrameNumber,
    /// As it was before any agreement.
    pub captured: &'a Message<'a>,
    pub before: &'a Message<'a>,
    pub after: Option<&'a [u8]>,
    pub crossing: Crossing<'a>,
}

impl Passage<'_> {
    /// A restricted number is often repeated without its indicator, so one indicator masks them all.
    pub fn is_private(&self) -> bool {
        let versions = [*self.captured, *self.before].map(unwrapped);
        let mut versions = versions.into_iter().chain(self.after.and_then(parsed));
        self.crossing.doubts_presentation(self.before)
            || versions.any(|it| may_be_private(&it, self.crossing.variant))
    }

    pub fn example(&self, party: Party, rule: Rule, showing: Showing) -> Example {
        let topic = match rule {
            Rule::CalledConverted => Topic::Called,
            Rule::OtherConverted | Rule::OtherWithheld | Rule::NumbersShed => Topic::OtherNumbers,
            Rule::ParameterWithheld | Rule::NationalParameterRemoved | Rule::ParameterStripped => {
                Topic::OtherParameters
            }
            Rule::RequestCleared => Topic::Request,
            _ => Topic::Identity(party),
        };
        let (before, variant) = (unwrapped(*self.before), self.crossing.variant);
        let after = self.after.and_then(parsed);
        let masking = match self.is_private() && !showing.restricted_digits {
            true => Masking::Masked,
            false => Masking::Revealed,
        };
        Example {
            frame: self.frame,
            message: before.kind.to_string(),
            cic: before.cic.value(),
            before: describe::parameters(&before, variant, topic, masking),
            after: after.map(|after| describe::parameters(&after, variant, topic, masking)),
        }
    }
}

fn unwrapped(message: Message<'_>) -> Message<'_> {
    message.passed_along().unwrap_or(message)
}

/// The message itself, or the one that it passes along.
pub(super) fn parsed(octets: &[u8]) -> Option<Message<'_>> {
    Message::parse(octets).ok().map(unwrapped)
}
