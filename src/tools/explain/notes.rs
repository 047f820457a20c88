//! What a person may not have meant by a question. No note repeats a digit.

use super::{End, Question};
use crate::config::Config;
use crate::wire::{isup, q931};

pub fn on_numbers(question: &Question, config: &Config) -> Vec<String> {
    let doubtful =
        (question.description.numbers()).filter(|(option, it)| it.may_lack_plus(option, config));
    let note = |(option, _)| {
        format!(
            "{option} is read as a national number. If it starts with a country code, put + in front."
        )
    };
    doubtful.map(note).collect()
}

/// For a pasted message that does not come from where `--from` says.
pub fn on_direction(sender: End, octets: &[u8], config: &Config) -> Option<String> {
    let kind = match sender {
        End::Trunk(_) => isup::Message::parse(octets).ok()?.kind.to_string(),
        End::Access(_) => q931::Message::parse(octets).ok()?.kind.to_string(),
    };
    Some(format!(
        "The {kind} is a backward message, so it comes from {} {}, the called side. --from names the calling side.",
        sender.noun(),
        sender.name(config)
    ))
}
