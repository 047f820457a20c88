//! The numbers of an ISUP message in words, for `explain` and `replay`.

use crate::identity::Party;
use crate::wire::isup::{
    Code, Content, Diversion, Message, MessageType, Number, NumberParameter, OptionalForward, Role,
    Variant, uk,
};
use crate::wire::number::Presentation;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Topic {
    Called,
    Identity(Party),
    /// The identity without its access transport.
    Number(Party),
    OtherNumbers,
    /// Every parameter that is no number, by name and length.
    OtherParameters,
    /// Those of them that may hold a number or text, or are for national use.
    DoubtfulParameters,
    Request,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Masking {
    /// An asterisk stands for each digit.
    Masked,
    Revealed,
}

/// The indicator of a redirection number may be in another message.
pub fn may_be_private(message: &Message<'_>, variant: Variant) -> bool {
    let parameters = message.parameters();
    let is_restricted = |number: NumberParameter<'_>| {
        number.role == Role::Redirection
            || Number::presentation_in(number.octets) != Some(Presentation::Allowed)
    };
    let blocks_cli =
        |(code, value)| code == uk::NATIONAL_FORWARD_CALL_INDICATORS && uk::is_cli_blocked(value);
    let diversion = Diversion::read(parameters);
    parameters.numbers(variant).any(is_restricted)
        || diversion.restricts_redirecting
        || diversion.hides_destination()
        || (variant == Variant::Uk && parameters.iter().any(blocks_cli))
}

/// A line for each number of a message and for the COLP request, with every digit shown.
pub fn all_numbers(message: &Message<'_>, variant: Variant) -> Vec<String> {
    let called = (message.kind == MessageType::IAM).then_some(Topic::Called);
    let topics = called.into_iter().chain(Party::BOTH.map(Topic::Number));
    let topics = topics.chain([
        Topic::OtherNumbers,
        Topic::DoubtfulParameters,
        Topic::Request,
    ]);
    topics
        .flat_map(|topic| parameters(message, variant, topic, Masking::Revealed))
        .collect()
}

/// A line for each parameter that bears on the topic.
pub fn parameters(
    message: &Message<'_>,
    variant: Variant,
    topic: Topic,
    masking: Masking,
) -> Vec<String> {
    if topic == Topic::Called {
        let called = number(Code::CALLED_NUMBER, message.first_variable(), masking);
        return vec![format!("called number: {called}")];
    }
    let line = |(code, value): (Code, &[u8])| {
        let (content, name) = (Content::of(code, value, variant), variant.name_of(code));
        let length = || format!("{name}: {} octets", value.len());
        match (content, code, topic) {
            (Content::Number(parameter), ..) => {
                let is_on_topic = match Party::identified_by(parameter.role) {
                    Some(party) => [Topic::Number(party), Topic::Identity(party)].contains(&topic),
                    None if parameter.role.is_calling()
                        && topic == Topic::Identity(Party::Calling) =>
                    {
                        true
                    }
                    None => topic == Topic::OtherNumbers,
                };
                let qualifier = parameter
                    .qualifier
                    .map(|it| format!(" ({it})").to_lowercase());
                let text = number(code, parameter.octets, masking);
                is_on_topic.then(|| format!("{name}{}: {text}", qualifier.unwrap_or_default()))
            }
            (_, Code::OPTIONAL_FORWARD_INDICATORS, Topic::Request) => {
                Some(
                    match OptionalForward(*value.first()?).requests_connected_identity() {
                        true => format!("{name}: connected identity requested"),
                        false => format!("{name}: connected identity not requested"),
                    },
                )
            }
            (_, Code::ACCESS_TRANSPORT, Topic::Identity(_))
            | (_, Code::CALLING_GEODETIC_LOCATION, Topic::OtherNumbers)
            | (.., Topic::OtherParameters) => Some(length()),
            (_, Code::ACCESS_TRANSPORT | Code::CALLING_GEODETIC_LOCATION | Code::CAUSE, _) => None,
            (.., Topic::DoubtfulParameters) => {
                (matches!(content, Content::Free) || code.is_for_national_use()).then(length)
            }
            _ => None,
        }
    };
    message.parameters().iter().filter_map(line).collect()
}

/// `code` says which indicators the number has.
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
