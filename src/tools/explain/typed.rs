//! A number as a person types it.

use super::Problem;
use crate::config::Config;
use crate::identity::Network;
use crate::wire::digits::Digits;
use crate::wire::isup::{Nature, Number};

/// Digits with no sign or prefix are a national number from this length on, and else an extension.
const SHORTEST_NATIONAL: usize = 7;
/// Shorter national numbers often start as their country code does.
const SHORTEST_WITH_COUNTRY_CODE: usize = 11;
pub(super) const CALLED: &str = "--called";

/// A number as written, which is read once the numbering plan is known.
#[derive(Clone)]
pub struct Typed(pub String);

impl Typed {
    pub(super) fn number(&self, option: &str, network: &Network) -> Result<Number, Problem> {
        let problem = |fault| {
            Problem(format!(
                "{option} {fault}; write a number as +44 20 7946 0123, 020 7946 0123 or 123"
            ))
        };
        let (nature, written) = match self.0.trim().split_once([':', '+']) {
            None if self.0 == "none" => return Ok(Number::e164(Nature::UNKNOWN, Digits::EMPTY)),
            None => (None, self.0.clone()),
            Some(("" | "(" | "international", rest)) => {
                (Some(Nature::INTERNATIONAL), rest.replace("(0)", ""))
            }
            Some(("national", rest)) => (Some(Nature::NATIONAL), rest.into()),
            Some(("subscriber", rest)) => (Some(Nature::SUBSCRIBER), rest.into()),
            Some(("unknown", rest)) => (Some(Nature::UNKNOWN), rest.into()),
            Some(_) => {
                return Err(problem(
                    "has a type other than national, international, subscriber or unknown",
                ));
            }
        };
        let is_spacing =
            |it: char| it.is_whitespace() || "-()./\u{2010}\u{2011}\u{2013}".contains(it);
        let digits = Digits::dialled(written.replace(is_spacing, "").as_bytes());
        let digits = digits.filter(|digits| !digits.is_empty());
        let digits = digits.ok_or_else(|| problem("is not 1 to 32 digits"))?;
        let number = Number::e164(nature.unwrap_or(Nature::UNKNOWN), digits);
        let is_as_dialled = digits.len() < SHORTEST_NATIONAL
            || digits.is_service_code()
            || (option == CALLED && network.dialling.clir_prefix_of(&number).is_some());
        if nature.is_some() || is_as_dialled {
            return Ok(number);
        }
        Ok(match network.numbering.resolve_prefix(number) {
            resolved if resolved.nature == Nature::UNKNOWN => {
                Number::e164(Nature::NATIONAL, digits)
            }
            resolved => resolved,
        })
    }

    /// Whether it is read as a national number, but looks like an international one.
    pub(super) fn may_lack_plus(&self, option: &str, config: &Config) -> bool {
        let Ok(number) = self.number(option, &config.network) else {
            return false;
        };
        let (digits, home) = (
            number.digits.reveal(),
            config.network.numbering.country_code,
        );
        let is_bare = !self.0.contains([':', '+'])
            && self.0.chars().filter(char::is_ascii_digit).count() == digits.len();
        let exists = |code: &str| {
            phonenumber::parse(None, format!("+{code}{digits}")).is_ok_and(|it| it.is_valid())
        };
        let repeats_home =
            number.digits.starts_with(&home) && digits.len() >= SHORTEST_WITH_COUNTRY_CODE;
        number.nature == Nature::NATIONAL
            && is_bare
            && (repeats_home || (!exists(home.reveal()) && exists("")))
    }
}
