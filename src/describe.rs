//! The numbers of an ISUP message in words, for `explain` and `replay`.

use crate::identity::Party;
use crate::wire::isup::{Code, Message, MessageType, Number, OptionalForward, Qualifier};
use crate::wire::number::Presentation;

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

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Topic {
    Called,
    Identity(Party),
    /// The identity without its access transport.
    Number(Party),
    OtherNumbers,
    Request,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Masking {
    /// An asterisk stands for each digit.
    Masked,
    Revealed,
}

/// The mark of a redirection number may be in another.
pub fn may_be_private(message: &Message<'_>) -> bool {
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
pub fn all_numbers(message: &Message<'_>) -> Vec<String> {
    let called = (message.kind == MessageType::IAM).then_some(Topic::Called);
    let topics = called.into_iter().chain(Party::BOTH.map(Topic::Number));
    let topics = topics.chain([Topic::OtherNumbers, Topic::Request]);
    topics
        .flat_map(|topic| parameters(message, topic, Masking::Revealed))
        .collect()
}

/// A line for each parameter that bears on the topic.
pub fn parameters(message: &Message<'_>, topic: Topic, masking: Masking) -> Vec<String> {
    if topic == Topic::Called {
        let called = number(Code::CALLED_NUMBER, message.first_variable(), masking);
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
            (_, Topic::Number(party)) if owner == Some(party) => number(code, value, masking),
            _ if NUMBERS.contains(&code)
                && topic == owner.map_or(Topic::OtherNumbers, Topic::Identity) =>
            {
                number(code, value, masking)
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
pub fn number(code: Code, value: &[u8], masking: Masking) -> String {
    let Ok(number) = Number::parse(value) else {
        return format!("{} octets that cannot be read", value.len());
    };
    let nature = number.nature.to_string().to_lowercase();
    let mut words = match number.digits.len() {
        0 => vec!["no digits".into()],
        _ if masking == Masking::Revealed => {
            vec![number.digits.reveal().replace('F', " ST"), nature]
        }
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
        words.push(number.screening.to_string());
    }
    words.join(", ")
}
