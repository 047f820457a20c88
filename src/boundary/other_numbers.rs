//! The numbers that name a subscriber but are no part of a calling or connected identity. Each is
//! converted like those, and withheld by its own mark under the same terms.

use super::segments::FirstPart;
use super::{Crossing, Decision, Direction};
use crate::identity::{self, Identity, Parties, Party, Sending};
use crate::wire::isup::{Code, Message, MessageType, Number, Qualifier};
use crate::wire::number::Presentation;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Other {
    /// The caller's own, under a qualifier for national use. It goes only where the calling number does.
    Caller,
    /// Known in the forward direction, with a presentation indicator of its own.
    Forward,
    /// The number that a call is diverted to. Its mark is a parameter apart (Q.763 3.47).
    Redirection,
    /// It may be either party of the calls that are joined.
    Transfer,
    /// A generic number that need not be anyone's: it is never converted, but its mark is heeded.
    Unspecified,
}

pub(super) enum Fate {
    Kept,
    Converted(Number),
    Withheld,
}

/// All that bears on such a number, besides its own octets.
pub(super) struct Setting<'a> {
    pub crossing: Crossing<'a>,
    pub message: &'a Message<'a>,
    pub first_part: Option<FirstPart>,
    pub decisions: &'a Parties<Decision>,
}

impl Other {
    pub fn named(code: Code) -> Option<Self> {
        match code {
            Code::REDIRECTING_NUMBER
            | Code::ORIGINAL_CALLED_NUMBER
            | Code::LOCATION_NUMBER
            | Code::CALLED_IN_NUMBER
            | Code::ORIGINAL_CALLED_IN_NUMBER => Some(Self::Forward),
            Code::REDIRECTION_NUMBER => Some(Self::Redirection),
            Code::CALL_TRANSFER_NUMBER => Some(Self::Transfer),
            _ => None,
        }
    }

    pub fn qualified(qualifier: Qualifier) -> Self {
        match qualifier {
            Qualifier::FAILED_CALLING | Qualifier::UNSCREENED_CALLING => Self::Caller,
            Qualifier::REDIRECTING_TERMINATING
            | Qualifier::ADDITIONAL_ORIGINAL_CALLED
            | Qualifier::ADDITIONAL_REDIRECTING => Self::Forward,
            Qualifier::ADDITIONAL_REDIRECTION => Self::Redirection,
            _ => Self::Unspecified,
        }
    }

    /// Whose terms apply, and under whose name the outcome is counted.
    pub fn party(self) -> Party {
        match self {
            Self::Redirection => Party::Connected,
            _ => Party::Calling,
        }
    }

    pub fn judge(self, value: &[u8], setting: &Setting<'_>) -> Fate {
        let Setting {
            crossing, message, ..
        } = setting;
        let Ok(number) = Number::parse_without_st(value) else {
            return Fate::Withheld;
        };
        let (agreement, numbering) = (crossing.agreement, crossing.numbering);
        if setting.would_betray(&number) || (self == Self::Caller && !setting.carries_caller()) {
            return Fate::Withheld;
        }
        let restricted = number.presentation.restricts()
            || (self == Self::Redirection && is_redirection_restricted(message));
        let send = match self {
            Self::Transfer => {
                let release = agreement.release;
                release.calling.send.min(release.connected.send)
            }
            _ => agreement.release[self.party()].send,
        };
        let judged = match (crossing.direction, self) {
            (Direction::Export, Self::Unspecified) if restricted && send != Sending::All => None,
            (_, Self::Unspecified) => Some(number),
            (Direction::Export, _) => {
                identity::export_other(number, restricted, send, agreement, numbering)
            }
            (Direction::Import, _) => {
                let has_mark = self != Self::Redirection;
                identity::import_other(number, has_mark, agreement, numbering)
            }
        };
        match judged {
            None => Fate::Withheld,
            Some(judged) if judged == number => Fate::Kept,
            Some(judged) => Fate::Converted(judged),
        }
    }
}

/// While a call is being diverted the mark may come in a later message than the number, and a
/// relay cannot wait for it. That of a segment stays in the first part. In a release the number is
/// for routing, and has none.
fn is_redirection_restricted(message: &Message<'_>) -> bool {
    let parameters = message.parameters().iter();
    let mut marks = parameters
        .filter(|(code, _)| *code == Code::REDIRECTION_NUMBER_RESTRICTION)
        .map(|(_, value)| value.first().map(|octet| Presentation::from_bits(*octet)))
        .peekable();
    match marks.peek() {
        None => matches!(
            message.kind,
            MessageType::ACM | MessageType::CPG | MessageType::SGM
        ),
        Some(_) => marks.any(|mark| mark != Some(Presentation::Allowed)),
    }
}

impl Setting<'_> {
    /// Some exchanges copy the calling number into the location number and forget its mark. The
    /// copy must not outlive the number, for then nothing would show that it is restricted. In a
    /// segment whose first part was not seen, any number may be such a copy.
    fn would_betray(&self, number: &Number) -> bool {
        let full = |number: &Number| {
            let international = self.crossing.numbering.international(*number);
            international.map_or(number.digits, |number| number.digits)
        };
        let is_copy = |other: &Number| other.digits == number.digits || full(other) == full(number);
        let is_in = |identity: &Identity| identity.numbers().any(is_copy);
        let betrays = |party| {
            let Decision { arrived, left, .. } = &self.decisions[party];
            let of_first_part = match self.first_part {
                Some(first) => first.kept_back[party].iter().flatten().any(is_copy),
                None => self.message.kind == MessageType::SGM,
            };
            of_first_part || (arrived.is_restricted() && is_in(arrived) && !is_in(left))
        };
        !number.digits.is_empty() && Party::BOTH.into_iter().any(betrays)
    }

    fn carries_caller(&self) -> bool {
        let Decision { arrived, left, .. } = &self.decisions.calling;
        let has_network_number = match self.message.kind {
            MessageType::SGM => {
                let first = self.first_part.and_then(|first| first.passed.calling);
                first.is_some() && arrived.is_restricted() == left.is_restricted()
            }
            _ => left.network.is_some_and(|number| !number.digits.is_empty()),
        };
        has_network_number
            && (self.crossing.direction == Direction::Import
                || self.crossing.agreement.additional_numbers)
    }
}
