//! The part of a message that a rule touched, before and after, in words.

use serde::Serialize;

use crate::boundary::Crossing;
use crate::capture::FrameNumber;
use crate::identity::{Party, Rule};
use crate::wire::isup::{Code, Message, MessageType, Number, OptionalForward, Qualifier};
use crate::wire::number::{Presentation, Screening};

/// Besides the called number, those that an agreement judges.
const NUMBERS: [Code; 10] = [
    Code::CALLING_NUMBER,
    Code::CONNECTED_NUMBER,
    Code::GENERIC_NUMBER,
    Code::REDIRECTING_NUMBER,
    Code::ORIGINAL_CALLED_NUMBER,
    Code::LOCATION_NUMBER,
    Code::CALLED_IN_NUMBER,
    Code::ORIGINAL_CALLED_IN_NUMBER,
    Code::REDIRECTION_NUMBER,
    Code::CALL_TRANSFER_NUMBER,
];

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

#[derive(Clone, Copy, PartialEq, Eq)]
enum Topic {
    Called,
    Identity(Party),
    /// The identity without its access transport.
    Number(Party),
    OtherNumbers,
    Request,
}

impl Passage<'_> {
    pub fn example(&self, party: Party, rule: Rule, showing: Showing) -> Example {
        let topic = match rule {
            Rule::CalledConverted => Topic::Called,
            Rule::OtherConverted | Rule::OtherWithheld | Rule::NumbersShed => Topic::OtherNumbers,
            Rule::RequestCleared => Topic::Request,
            _ => Topic::Identity(party),
        };
        let before = unwrapped(*self.before);
        let after = self.after.and_then(|octets| Message::parse(octets).ok());
        let after = after.map(unwrapped);
        // A restricted number is often repeated without its mark, so one mark masks them all.
        let versions = [Some(unwrapped(*self.captured)), Some(before), after];
        let is_private = self.crossing.doubts_marks(self.before)
            || versions.iter().flatten().any(may_be_private);
        let reveal = showing.restricted_digits || !is_private;
        Example {
            frame: self.frame,
            message: before.kind.to_string(),
            cic: before.cic.value(),
            before: describe(&before, topic, reveal),
            after: after.map(|after| describe(&after, topic, reveal)),
        }
    }
}

fn unwrapped(message: Message<'_>) -> Message<'_> {
    message.passed_along().unwrap_or(message)
}

/// The mark of a redirection number may be in another.
fn may_be_private(message: &Message<'_>) -> bool {
    let is_marked = |(code, value)| match qualified(code, value) {
        _ if !NUMBERS.contains(&code) => false,
        _ if code == Code::REDIRECTION_NUMBER => true,
        (Some(Qualifier::ADDITIONAL_REDIRECTION), _) => true,
        (_, number) => Number::presentation_in(number) != Some(Presentation::Allowed),
    };
    message.parameters().iter().any(is_marked)
}

fn qualified(code: Code, value: &[u8]) -> (Option<Qualifier>, &[u8]) {
    match (code, value) {
        (Code::GENERIC_NUMBER, [qualifier, number @ ..]) => (Some(Qualifier(*qualifier)), number),
        _ => (None, value),
    }
}

/// A line for each number of a message and for the COLP request, with every digit shown.
pub fn numbers_in_words(message: &Message<'_>) -> Vec<String> {
    let called = (message.kind == MessageType::IAM).then_some(Topic::Called);
    let topics = called.into_iter().chain(Party::BOTH.map(Topic::Number));
    let topics = topics.chain([Topic::OtherNumbers, Topic::Request]);
    topics
        .flat_map(|topic| describe(message, topic, true))
        .collect()
}

fn describe(message: &Message<'_>, topic: Topic, reveal: bool) -> Vec<String> {
    if topic == Topic::Called {
        let called = number_in_words(Code::CALLED_NUMBER, message.first_variable(), reveal);
        return vec![format!("called number: {called}")];
    }
    let line = |(code, value): (Code, &[u8])| {
        let (qualifier, value) = qualified(code, value);
        let owner = Party::BOTH
            .into_iter()
            .find(|party| code == party.number_parameter() || qualifier == Some(party.qualifier()));
        let text = match (code, topic) {
            (Code::OPTIONAL_FORWARD_INDICATORS, Topic::Request) => {
                match OptionalForward(*value.first()?).requests_connected_identity() {
                    true => "connected identity requested".into(),
                    false => "connected identity not requested".into(),
                }
            }
            (Code::ACCESS_TRANSPORT, Topic::Identity(_))
            | (Code::CALLING_GEODETIC_LOCATION, Topic::OtherNumbers) => {
                format!("{} octets", value.len())
            }
            (_, Topic::Number(party)) if owner == Some(party) => {
                number_in_words(code, value, reveal)
            }
            _ if NUMBERS.contains(&code)
                && topic == owner.map_or(Topic::OtherNumbers, Topic::Identity) =>
            {
                number_in_words(code, value, reveal)
            }
            _ => return None,
        };
        let name = match qualifier {
            Some(qualifier) => format!("{code} ({qualifier})"),
            None => code.to_string(),
        };
        Some(format!("{}: {text}", name.to_lowercase()))
    };
    message.parameters().iter().filter_map(line).collect()
}

/// `code` says which marks the number has.
pub fn number_in_words(code: Code, value: &[u8], reveal: bool) -> String {
    let Ok(number) = Number::parse(value) else {
        return format!("{} octets that cannot be read", value.len());
    };
    let nature = number.nature.to_string().to_lowercase();
    let mut words = match number.digits.len() {
        0 => vec!["no digits".into()],
        _ if reveal => vec![number.digits.reveal().replace('F', " ST"), nature],
        len => vec!["*".repeat(len), nature],
    };
    if !matches!(code, Code::CALLED_NUMBER | Code::REDIRECTION_NUMBER) {
        words.push(String::from(match number.presentation {
            Presentation::Allowed => "allowed",
            Presentation::Restricted | Presentation::Reserved => "restricted",
            Presentation::NotAvailable => "not available",
        }));
    }
    let is_screened = matches!(
        code,
        Code::CALLING_NUMBER | Code::CONNECTED_NUMBER | Code::GENERIC_NUMBER
    );
    if is_screened && !number.digits.is_empty() {
        words.push(String::from(match number.screening {
            Screening::NotScreened => "not screened",
            Screening::Passed => "verified",
            Screening::Failed => "failed screening",
            Screening::NetworkProvided => "network provided",
        }));
    }
    words.join(", ")
}
