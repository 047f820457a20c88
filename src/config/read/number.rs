//! Telephone numbers as people write them, brought to the national significant form.
//!
//! No objection here repeats a digit: the number may be restricted, and faults reach the log.

use super::plan::{Plan, Prefixes};
use super::section::Parsed;
use crate::config::CalledPrefix;
use crate::config::fault::Objection;
use crate::identity::{Network, NumberBlock, NumberRange, Numbering};
use crate::wire::digits::Digits;
use crate::wire::isup::{Nature, Number};

const HYPHENS: [char; 5] = ['-', '\u{2010}', '\u{2011}', '\u{2013}', '\u{2212}'];
/// Room for a range of two numbers with every digit set apart.
const MAX_WRITTEN_LEN: usize = 160;
const MAX_PREFIX_LEN: usize = 15;

/// The first digits of national numbers, such as an area code.
pub fn prefix(text: &str, plan: &Plan) -> Parsed<Digits> {
    valid(&national(text, plan)?, plan)
}

/// An entry of a route's `called`. A lone prefix stands for all the numbers behind it.
pub fn called_prefix(text: &str, plan: &Plan, network: &Network) -> Parsed<CalledPrefix> {
    let Numbering {
        country_code,
        national_prefix,
        international_prefix,
        ..
    } = &plan.numbering;
    let in_brackets = format!("({})", national_prefix.digits.reveal());
    let written = match text.trim_start().starts_with('+') {
        true => compact(&text.replace(&in_brackets, "")),
        false => compact(text),
    }?;
    let written = written.trim_end_matches('x');
    let digits = |text: &str| {
        let digits = Digits::decimal(text.as_bytes()).filter(|it| it.len() <= MAX_PREFIX_LEN);
        digits.ok_or_else(|| {
            Objection::new(
                "is not the start of a number",
                "give up to 15 digits, with no x between them",
            )
        })
    };
    let behind = |prefix: &Digits| {
        written
            .strip_prefix(prefix.reveal())
            .filter(|_| !prefix.is_empty())
    };
    let mut emergency_numbers = network.dialling.emergency_numbers.iter();
    if let Some(number) = emergency_numbers.find(|it| it.digits.reveal() == written) {
        return Ok(CalledPrefix::Emergency(number.digits));
    }
    let abroad = [
        &international_prefix.digits,
        &plan.common_prefixes.international,
    ];
    if let Some(rest) = (written.strip_prefix('+')).or_else(|| abroad.into_iter().find_map(behind))
    {
        return match rest.strip_prefix(country_code.reveal()) {
            Some(national) => digits(national).map(CalledPrefix::National),
            None => digits(rest).map(CalledPrefix::International),
        };
    }
    match behind(&national_prefix.digits) {
        Some(national) => digits(national).map(CalledPrefix::National),
        None if written.is_empty() => Err(Objection::new(
            "has no digits",
            "remove `called` for a route that takes every other number",
        )),
        None => digits(written).map(CalledPrefix::Bare),
    }
}

pub fn single(text: &str, plan: &Plan) -> Parsed<Digits> {
    let national = national(text, plan)?;
    if national.contains('x') || text.contains("..") {
        return Err(Objection::new("is a block of numbers", "give one number"));
    }
    valid(&national, plan)
}

/// Whether this looks like an international number that has lost its plus sign.
pub fn may_lack_plus(text: &str, plan: &Plan) -> bool {
    // Shorter ones are common: Italian mobiles start with 39, and Indian ones with 91.
    const SUSPECT_LEN: usize = 11;
    let first = text.split("..").next().unwrap_or(text);
    let Plan { numbering, .. } = plan;
    let is_suspect = |written: String| {
        written.starts_with(numbering.country_code.reveal())
            && (SUSPECT_LEN..=15).contains(&written.len())
    };
    numbering.country_code != numbering.national_prefix.digits
        && compact(first).is_ok_and(is_suspect)
}

/// A number, a pattern, a range, or a base number with a star for its extensions. `usual_len` is
/// the length of a number known to be whole.
pub fn block(text: &str, plan: &Plan, usual_len: Option<usize>) -> Parsed<NumberBlock> {
    legible(text)?;
    match text.trim_end().strip_suffix('*') {
        Some(base) => Ok(NumberBlock::Base {
            digits: single(base, plan)?,
            longest: plan.numbering.longest_national(),
        }),
        None => of_one_length(text, plan, usual_len).map(NumberBlock::Range),
    }
}

fn of_one_length(text: &str, plan: &Plan, usual_len: Option<usize>) -> Parsed<NumberRange> {
    if let Some((first, last)) = text.split_once("..") {
        return range(first, last, plan);
    }
    let halves = text
        .match_indices(HYPHENS)
        .filter_map(|(at, hyphen)| Some((text.get(..at)?, text.get(at + hyphen.len()..)?)));
    let as_range = halves
        .clone()
        .find_map(|(first, last)| range(first, last, plan).ok());
    let whole_number_first = halves.clone().find(|(first, _)| {
        single(first, plan).is_ok_and(|first| usual_len.is_some_and(|len| first.len() >= len))
    });
    match (pattern(text, plan), as_range, whole_number_first) {
        (Ok(one), None, None) => Ok(one),
        (Ok(_), ..) => Err(Objection::new(
            "the hyphen could indicate a range or be part of one number",
            "write a range as FIRST..LAST with both ends in full, and one number without hyphens",
        )),
        (Err(_), Some(range), _) => Ok(range),
        (Err(_), None, Some((first, last))) => range(first, last, plan),
        (Err(objection), None, None) => Err(objection),
    }
}

fn range(first: &str, last: &str, plan: &Plan) -> Parsed<NumberRange> {
    between(&single(first, plan)?, &single(last, plan)?)
}

fn pattern(text: &str, plan: &Plan) -> Parsed<NumberRange> {
    let national = national(text, plan)?;
    if national.starts_with('x') || national.trim_end_matches('x').contains('x') {
        return Err(Objection::new(
            "has an x that is not at the end of some digits",
            "write the fixed digits first, and then an x for each variable digit",
        ));
    }
    let end = |digit| valid(&national.replace('x', digit), plan);
    between(&end("0")?, &end("9")?)
}

fn between(first: &Digits, last: &Digits) -> Parsed<NumberRange> {
    NumberRange::new(first, last).ok_or_else(|| {
        if first.len() == last.len() {
            Objection::new("the range runs backwards", "put the lower number first")
        } else {
            Objection::new(
                "the ends of the range differ in length",
                "write both ends in full",
            )
        }
    })
}

/// Digits and `x`, perhaps behind a plus sign, with the separators gone.
fn compact(text: &str) -> Parsed<String> {
    if text.len() > MAX_WRITTEN_LEN {
        return Err(Objection::new(
            "is too long for a number",
            "make each number an entry of its own",
        ));
    }
    let mut compact = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '0'..='9' => compact.push(character),
            'x' | 'X' => compact.push('x'),
            '+' if compact.is_empty() => compact.push('+'),
            '(' | ')' | '.' | '/' => {}
            _ if character.is_whitespace() || HYPHENS.contains(&character) => {}
            _ => {
                return Err(Objection::new(
                    "has a character that is not allowed in a number",
                    "write digits, with a leading + or spaces if you like, and only one number in each entry",
                ));
            }
        }
    }
    Ok(compact)
}

/// A number may be written with the country's own prefixes or, where the file names none, with 0
/// and 00. If the two readings differ, the one that is more like a real number counts.
fn national(text: &str, plan: &Plan) -> Parsed<String> {
    let own = Prefixes {
        national: plan.numbering.national_prefix.digits,
        international: plan.numbering.international_prefix.digits,
    };
    let common = without_prefixes(text, plan.common_prefixes, plan);
    let Some(country) = plan
        .country
        .as_ref()
        .filter(|_| own != plan.common_prefixes)
    else {
        return common;
    };
    let own = without_prefixes(text, own, plan).or_else(|objection| {
        // The prefix could be the start of the number, so both are tried.
        let written = compact(text)?;
        let rest = written.strip_prefix(own.national.reveal());
        let is_default = own.national != plan.common_prefixes.national;
        let rest = rest.filter(|_| is_default && !own.national.is_empty());
        rest.map(String::from).ok_or(objection)
    });
    let rank = |national: &str| {
        (
            country.likeness(&national.replace('x', "5")),
            national.len(),
        )
    };
    match (own, common) {
        (Ok(own), Ok(common)) if own != common && rank(&own) > rank(&common) => Ok(own),
        (_, Ok(common)) => Ok(common),
        (own, Err(_)) => own,
    }
}

fn without_prefixes(text: &str, prefixes: Prefixes, plan: &Plan) -> Parsed<String> {
    let country = plan.numbering.country_code.reveal();
    let national_prefix = prefixes.national.reveal();
    let international_prefix = prefixes.international.reveal();
    let written = compact(text)?;
    // A prefix such as 810 can also be the start of a national number; one with a zero cannot.
    let dialled = written
        .strip_prefix(international_prefix)
        .filter(|rest| international_prefix.starts_with('0') || rest.starts_with(country));
    if let Some(international) = written.strip_prefix('+').or(dialled) {
        let rest = international.strip_prefix(country).ok_or_else(|| {
            Objection::new(
                format!("is not a number of country {country}"),
                "correct it, or network.country_code",
            )
        })?;
        let is_bracketed = text.contains(&format!("({national_prefix})"));
        let bare = rest.strip_prefix(national_prefix).filter(|_| is_bracketed);
        return Ok(bare.unwrap_or(rest).to_owned());
    }
    match written.strip_prefix(national_prefix) {
        None => Ok(written),
        Some(rest) if matches!(national_prefix.chars().next(), None | Some('0')) => Ok(rest.into()),
        Some(rest) if national_prefix == country => Ok(rest.into()),
        Some(_) => Err(Objection::new(
            "its start could be the national prefix or part of the number",
            format!("write it in the international form, with +{country}"),
        )),
    }
}

fn valid(national: &str, plan: &Plan) -> Parsed<Digits> {
    let Plan { numbering, .. } = plan;
    let is_valid = |digits: &Digits| numbering.is_valid(&Number::e164(Nature::NATIONAL, *digits));
    national.parse().ok().filter(is_valid).ok_or_else(|| {
        let (problem, hint) = match national {
            "" => ("has no digits besides a prefix", "give the number"),
            _ if national.contains('x') => ("has an x", "give digits only"),
            _ if national.starts_with('0') && !numbering.may_start_with_zero => (
                "still starts with the national prefix",
                "leave the 0 out; where numbers do start with 0, set network.national_prefix = \"\"",
            ),
            _ => (
                "is longer than the 15 digits that E.164 allows with the country code",
                "correct it; the ends of a range are equally long, and the lower comes first",
            ),
        };
        Objection::new(problem, hint)
    })
}

/// As much as can be checked while the numbering plan is itself at fault.
pub fn legible(text: &str) -> Parsed<()> {
    let text = text.trim_end();
    compact(&text.strip_suffix('*').unwrap_or(text).replace('+', "")).map(drop)
}
