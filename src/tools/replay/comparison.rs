//! Where two configurations treat the messages of one capture differently.

use super::example::parsed;
use super::verdict::{Applied, Fate, Privacy, Verdict};
use super::{Findings, Replay, Showing, Tally};
use crate::identity::Party;
use crate::tools::capture::{FrameNumber, Isup};
use crate::tools::describe::{self, Masking, Topic};
use crate::wire::isup::{MessageType, Variant};

const MAX_KINDS: usize = 128;

pub struct Comparison<'a> {
    /// Under the configuration that would be replaced.
    old: Replay<'a>,
    pub differences: Tally<Difference, Vec<Contrast>, MAX_KINDS>,
}

/// Each pair has the old configuration first.
#[derive(PartialEq, Eq)]
pub struct Difference {
    pub message: MessageType,
    pub fates: [Fate; 2],
    /// Those that fire under one configuration only.
    pub rules: [Vec<Applied>; 2],
}

/// The parameters that differ, in one message.
#[derive(serde::Serialize)]
pub struct Contrast {
    pub frame: FrameNumber,
    pub cic: u16,
    /// `None` if the message does not go on.
    pub old: Option<Vec<String>>,
    pub new: Option<Vec<String>>,
}

impl<'a> Comparison<'a> {
    pub fn new(mut old: Replay<'a>, new: &mut Replay<'_>) -> Self {
        (old.verdict, new.verdict) = (Some(Verdict::default()), Some(Verdict::default()));
        Self {
            old,
            differences: Tally::default(),
        }
    }

    pub fn old_findings(&self) -> &Findings {
        &self.old.findings
    }

    /// For the message that `new` has just judged.
    pub fn judge(&mut self, frame: FrameNumber, isup: &Isup<'_>, new: &Replay<'_>) {
        self.old.judge(frame, isup);
        let (Some(one), Some(other)) = (&self.old.verdict, &new.verdict) else {
            return;
        };
        let leaving = [(one, &self.old.current), (other, &new.current)].map(|(verdict, octets)| {
            matches!(verdict.fate, Fate::Changed | Fate::Unchanged).then_some(&octets[..])
        });
        let is_alike = one.fate == other.fate && leaving[0] == leaving[1];
        let Some(message) = parsed(isup.data.payload).filter(|_| !is_alike) else {
            return;
        };
        let only_in = |own: &Verdict, other: &Verdict| {
            Vec::from_iter(
                own.rules
                    .iter()
                    .copied()
                    .filter(|it| !other.rules.contains(it)),
            )
        };
        let difference = Difference {
            message: message.kind,
            fates: [one.fate, other.fate],
            rules: [only_in(one, other), only_in(other, one)],
        };
        let Showing {
            examples,
            restricted_digits,
        } = new.showing;
        let known = self.differences.add(difference, frame);
        if let Some(known) = known.filter(|it| it.len() < examples) {
            let masking =
                match restricted_digits || one.privacy.max(other.privacy) == Privacy::Public {
                    true => Masking::Revealed,
                    false => Masking::Masked,
                };
            let [old, new] = contrast(leaving, one.variant.max(other.variant), masking);
            let cic = message.cic.value();
            known.push(Contrast {
                frame,
                cic,
                old,
                new,
            });
        }
    }
}

/// The lines of each that the other lacks. Digits are compared before they are masked.
fn contrast(
    leaving: [Option<&[u8]>; 2],
    variant: Variant,
    masking: Masking,
) -> [Option<Vec<String>>; 2] {
    let lines_of = |side: usize, masking| Some(lines(leaving[side]?, variant, masking));
    [0, 1].map(|side| {
        let theirs = lines_of(1 - side, Masking::Revealed).unwrap_or_default();
        let own = lines_of(side, Masking::Revealed)?
            .into_iter()
            .zip(lines_of(side, masking)?);
        let differing = own.filter(|(revealed, _)| !theirs.contains(revealed));
        Some(differing.map(|(_, shown)| shown).collect())
    })
}

fn lines(octets: &[u8], variant: Variant, masking: Masking) -> Vec<String> {
    let Some(message) = parsed(octets) else {
        return Vec::new();
    };
    let called = (message.kind == MessageType::IAM).then_some(Topic::Called);
    let others = [Topic::OtherNumbers, Topic::OtherParameters, Topic::Request];
    let topics = called
        .into_iter()
        .chain(Party::BOTH.map(Topic::Number))
        .chain(others);
    topics
        .flat_map(|topic| describe::parameters(&message, variant, topic, masking))
        .collect()
}
