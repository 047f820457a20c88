//! What a message says of identity, in words.

use super::{End, Passage, services};
use crate::identity::Party;
use crate::tools::describe::{self, Masking};
use crate::wire::cause::Cause;
use crate::wire::digits::Digits;
use crate::wire::isup::{self, Code, Nature, Number, Variant};
use crate::wire::q931::{self, Element, Elements, Id, PartyNumber};

pub struct Shown {
    pub kind: String,
    /// A line for each number, subaddress and cause, and for what a service adds.
    pub lines: Vec<String>,
}

impl Passage {
    pub fn shown(&self, variant: Variant) -> Shown {
        let shown = match self.end {
            End::Trunk(_) => {
                isup::Message::parse(&self.octets).map(|it| isup_message(&it, variant))
            }
            End::Access(_) => q931::Message::parse(&self.octets).map(|it| Shown {
                kind: it.kind.to_string(),
                lines: elements(it.elements),
            }),
        };
        shown.unwrap_or_else(|error| Shown {
            kind: "a message that cannot be read".into(),
            lines: vec![error.to_string()],
        })
    }
}

fn isup_message(outer: &isup::Message<'_>, variant: Variant) -> Shown {
    let (message, kind) = match outer.passed_along() {
        Some(inner) => (inner, format!("{} in a PAM", inner.kind)),
        None => (*outer, outer.kind.to_string()),
    };
    let mut lines = describe::all_numbers(&message, variant);
    for (code, value) in message.parameters().iter() {
        if let Some(text) = services::parameter(code, value, message.parameters()) {
            let name = variant.name_of(code);
            lines.retain(|it| *it != format!("{name}: {} octets", value.len()));
            lines.push(format!("{name}: {text}"));
        }
    }
    let transports = message
        .parameters()
        .iter()
        .filter(|(code, _)| *code == Code::ACCESS_TRANSPORT);
    let transported = transports.flat_map(|(_, value)| elements(Elements(value)));
    lines.extend(transported.map(|line| format!("{line} (in access transport)")));
    if message.kind == isup::MessageType::REL {
        lines.extend(cause(message.first_variable()).map(|cause| format!("cause: {cause}")));
    }
    Shown { kind, lines }
}

fn elements(elements: Elements<'_>) -> Vec<String> {
    let lines = |element: Element<'_>| {
        let is = |id: fn(Party) -> Id| Party::BOTH.map(id).contains(&element.id);
        let texts = match element.id {
            Id::CAUSE => Vec::from_iter(cause(element.contents)),
            _ if is(Party::subaddress_element) => vec![hex::encode(element.contents)],
            _ if is(Party::number_element) || element.id == Id::CALLED_NUMBER => {
                vec![number(element.contents)]
            }
            id => services::element(id, element.contents),
        };
        let name = element.id.to_string().to_lowercase();
        let damage = if element.cut_short { ", cut short" } else { "" };
        texts
            .into_iter()
            .map(move |text| format!("{name}: {text}{damage}"))
    };
    elements
        .iter()
        .filter(Element::is_standard)
        .flat_map(lines)
        .collect()
}

fn number(contents: &[u8]) -> String {
    let element = PartyNumber::parse(contents).ok();
    let Some((element, digits)) =
        element.and_then(|it| Some((it, Digits::dialled(it.characters)?)))
    else {
        return format!("{} octets that are not a valid number", contents.len());
    };
    let mut number = Number::e164(element.kind.nature().unwrap_or(Nature::UNKNOWN), digits);
    // Without octet 3a it has no indicators, as a called number has none.
    let mut coded_as = Code::CALLED_NUMBER;
    if let Some(indicators) = element.indicators {
        (number.presentation, number.screening) = indicators;
        coded_as = Code::CALLING_NUMBER;
    }
    describe::number(coded_as, &number.encode(), Masking::Revealed)
}

fn cause(contents: &[u8]) -> Option<String> {
    let value = Cause::parse(contents).ok()?.value;
    let name = value.name().map(|_| format!(", {value}").to_lowercase());
    Some(format!("{}{}", value.0, name.unwrap_or_default()))
}
