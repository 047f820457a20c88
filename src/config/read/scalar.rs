//! Single values: words, truth values, whole numbers and durations.

use std::fmt::Display;
use std::num::NonZeroU32;
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::time::Duration;

use strum::VariantArray;

use super::section::Parsed;
use crate::config::fault::Objection;
use crate::config::spelling::{fold, nearest, quoted};
use crate::config::{CallRate, limits};
use crate::wire::digits::Digits;

pub fn one_of<T: Copy>(choices: &[(&str, T)]) -> impl Fn(&str) -> Parsed<T> {
    move |text| {
        let folded = fold(text);
        if let Some((_, value)) = choices.iter().find(|(word, _)| fold(word) == folded) {
            return Ok(*value);
        }
        let words = choices.iter().map(|(word, _)| *word);
        let all = words.clone().map(quoted).collect::<Vec<_>>().join(", ");
        let hint = match nearest(text, words) {
            Some(meant) => format!("did you mean {}?", quoted(meant)),
            None => format!("choose from {all}"),
        };
        let problem = format!("{} is not a known value", quoted(text));
        Err(Objection::new(problem, hint))
    }
}

/// One of the words, or the number that the protocol has for it.
pub fn word_or_code<T: Copy>(
    choices: &[(&str, T)],
    code: fn(T) -> u32,
) -> impl Fn(&str) -> Parsed<T> {
    move |text| {
        let mut values = choices.iter().map(|(_, value)| *value);
        let by_code =
            whole_number::<u32>(text).and_then(|given| values.find(|it| code(*it) == given));
        by_code.map_or_else(|| one_of(choices)(text), Ok)
    }
}

/// In decimal, or in hexadecimal behind `0x`.
pub fn whole_number<T: FromStr>(text: &str) -> Option<T> {
    let text = text.trim();
    match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(hex) => u64::from_str_radix(hex, 16).ok()?.to_string().parse().ok(),
        None => text.parse().ok(),
    }
}

/// The name of one of the type's variants.
pub fn word<T: VariantArray + Copy + Into<&'static str>>(text: &str) -> Parsed<T> {
    let choices = T::VARIANTS.iter().map(|it| ((*it).into(), *it));
    one_of(&Vec::from_iter(choices))(text)
}

pub fn flag(text: &str) -> Parsed<bool> {
    match fold(text).as_str() {
        "true" | "yes" | "y" | "on" | "1" => Ok(true),
        "false" | "no" | "n" | "off" | "0" => Ok(false),
        // A spreadsheet saves its truth values in the user's language.
        "wahr" | "vrai" | "verdadero" | "verdadeiro" | "vero" | "waar" => Ok(true),
        "falsch" | "faux" | "falso" | "onwaar" => Ok(false),
        _ => Err(Objection::new(
            format!("{} is not a boolean value", quoted(text)),
            "write true or false",
        )),
    }
}

pub fn within<T>(range: RangeInclusive<T>) -> impl Fn(&str) -> Parsed<T>
where
    T: FromStr + PartialOrd + Display,
{
    move |text| {
        let value = whole_number::<T>(text);
        value.filter(|value| range.contains(value)).ok_or_else(|| {
            let (least, most) = (range.start(), range.end());
            Objection::new(
                format!("{} is not possible here", quoted(text)),
                format!("give a whole number from {least} to {most}"),
            )
        })
    }
}

pub fn identifier(text: &str) -> Parsed<u32> {
    within(0..=u32::MAX)(text)
}

pub fn call_rate(text: &str) -> Parsed<CallRate> {
    within(NonZeroU32::MIN..=NonZeroU32::MAX)(text).map(CallRate)
}

pub fn duration_or_zero(text: &str) -> Parsed<Duration> {
    // In lower case, for humantime would take "5M" for months.
    let lower_case = text.trim().to_lowercase();
    let duration = match lower_case.parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => humantime::parse_duration(&lower_case).ok(),
    };
    match duration {
        Some(duration) if duration <= limits::DURATION => Ok(duration),
        Some(_) => Err(Objection::new(
            format!("{} is longer than a day", quoted(text)),
            match lower_case.parse::<f64>() {
                Ok(number) => format!(
                    r#"a number without a unit is read as seconds; for milliseconds write "{number}ms""#
                ),
                Err(_) => "shorten it".to_owned(),
            },
        )),
        None => Err(Objection::new(
            format!("{} is not a duration", quoted(text)),
            r#"write it as "500ms", "25s", "3m" or a number of seconds"#,
        )),
    }
}

pub fn duration(text: &str) -> Parsed<Duration> {
    let duration = duration_or_zero(text)?;
    if duration < Duration::from_millis(1) {
        return Err(Objection::new(
            "is zero, or less than a millisecond",
            "lengthen it, or remove the key for the default",
        ));
    }
    Ok(duration)
}

pub fn duration_or_off(text: &str) -> Parsed<Option<Duration>> {
    if flag(text) == Ok(false) || duration_or_zero(text)?.is_zero() {
        return Ok(None);
    }
    duration(text).map(Some)
}

/// Digits with no prefix to interpret, such as an emergency number.
pub fn digits(text: &str) -> Parsed<Digits> {
    let digits = text.trim().parse().ok();
    digits
        .filter(|digits: &Digits| !digits.is_empty())
        .ok_or_else(|| Objection::new("is not a string of digits", "give 1 to 32 of 0 to 9"))
}
