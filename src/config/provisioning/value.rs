//! From a cell to a value, whatever its key. No objection repeats a digit.

use crate::config::country;
use crate::config::fault::Objection;
use crate::config::source::Value;
use crate::config::spreadsheet::cell::{self, RANGE_WORDS, in_ascii, is_digits, unwrapped};
use crate::wire::digits::Digits;

const BETWEEN_ENTRIES: [char; 4] = [',', ';', '|', '\n'];
/// Under a key that takes any text, these would pass for a value.
const PLACEHOLDERS: [&str; 8] = ["n/a", "n.a.", "null", "nan", "tbd", "tba", "-", "?"];
const MONTHS: &str = "jan feb mar apr may jun jul aug sep oct nov dec mrz mär mai okt dez";
const HAS_ERROR: &str = "has a spreadsheet's error in place of a value";
const ENTER_AS_TEXT: &str = "format the column as text, and enter its values again";

pub fn value(written: &str, country_code: Option<&Digits>) -> Value {
    read(written, country_code).unwrap_or_else(|objection| Value::Ruined(Box::new(objection)))
}

/// A name may look like a date, but one that was rounded or lost would name the wrong access.
pub fn name(written: &str) -> Result<&str, Objection> {
    cell::unrounded(written)?;
    match cell::is_error(written) {
        true => Err(Objection::new(HAS_ERROR, ENTER_AS_TEXT)),
        false => Ok(without_formula(written)),
    }
}

fn without_formula(written: &str) -> &str {
    let within = written
        .strip_prefix("=\"")
        .and_then(|it| it.strip_suffix('"'));
    within.unwrap_or(written)
}

fn read(written: &str, country_code: Option<&Digits>) -> Result<Value, Objection> {
    let text = tidy(written, country_code)?;
    let bracketed = written
        .strip_prefix('[')
        .and_then(|it| it.strip_suffix(']'));
    // The commas of a single number, as in 1,001, are gone by now.
    let is_one = is_digits(text.trim_start_matches('+')) && !written.contains('\n');
    let is_one = is_one || !written.contains(BETWEEN_ENTRIES);
    let entries = match bracketed {
        None if is_one => vec![text.clone()],
        _ => {
            let parts = bracketed.unwrap_or(written).split(BETWEEN_ENTRIES);
            let parts = parts.map(str::trim).filter(|it| !it.is_empty());
            (parts.map(|it| tidy(it, country_code))).collect::<Result<_, _>>()?
        }
    };
    Ok(Value::Cell { text, entries })
}

/// Anything but a number stays as it was written, since it may be a name.
fn tidy(written: &str, country_code: Option<&Digits>) -> Result<String, Objection> {
    let ascii = in_ascii(written).to_lowercase();
    let text = unwrapped(&ascii);
    if let Some(digits) = in_full(text) {
        return tidy(&digits, country_code);
    }
    undamaged(written, text)?;
    if PLACEHOLDERS.contains(&text) {
        let hint = "give the value, or empty the cell";
        return Err(Objection::new("has a placeholder, not a value", hint));
    }
    let mut number = text.strip_prefix("tel:").unwrap_or(text).to_owned();
    for word in RANGE_WORDS {
        if number.contains(word) {
            number = number.replace(word, "..");
        }
    }
    let is_number = number.starts_with(|it: char| it.is_ascii_digit() || "+(".contains(it))
        && (number.chars()).all(|it| it.is_ascii_digit() || "+-()./,'’ x*".contains(it));
    if !is_number {
        return Ok(without_formula(written).to_owned());
    }
    // Lines are entries of a list, and must not run together into one number.
    if written.contains('\n') {
        return Ok(written.replace('\n', ", "));
    }
    let number = whole_number(&number).unwrap_or(number);
    let with_plus = |end: &str| match country_code.is_some_and(|code| has_lost_plus(end, code)) {
        true => format!("+{}", end.trim()),
        false => end.to_owned(),
    };
    Ok(Vec::from_iter(number.split("..").map(with_plus)).join(".."))
}

/// A number in scientific notation that still has every digit, as `1.001E+03` does.
fn in_full(text: &str) -> Option<String> {
    let (mantissa, power) = text.split_once("e+")?;
    let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    let (digits, rest) = fraction.split_at_checked(power.parse().ok()?)?;
    let digits = format!("{whole}{digits}");
    (is_digits(&digits) && rest.bytes().all(|it| it == b'0')).then_some(digits)
}

fn undamaged(written: &str, text: &str) -> Result<(), Objection> {
    cell::unrounded(text)?;
    let problem = if cell::is_error(written) {
        HAS_ERROR
    } else if is_date(text) {
        "has a date; a spreadsheet may have converted a range or a number into it"
    } else if text.strip_prefix('-').is_some_and(is_digits) {
        "has a negative number; a spreadsheet may have treated a number with + and hyphens as a formula"
    } else {
        return Ok(());
    };
    Err(Objection::new(problem, ENTER_AS_TEXT))
}

/// A spreadsheet turns the channels `1-15` into `Jan-15` or `15/01/2026`.
fn is_date(text: &str) -> bool {
    let parts = text.split(['-', '/', '.', ' ']).filter(|it| !it.is_empty());
    let is_month = |part: &str| part.len() > 2 && MONTHS.split(' ').any(|it| it == part);
    let is_year = |part: &str| matches!(part.parse(), Ok(1900..2100));
    match Vec::from_iter(parts)[..] {
        [one, other] => (is_month(one) && is_digits(other)) || (is_digits(one) && is_month(other)),
        [first, _, last] => cell::is_date(text) && (is_year(first) || is_year(last)),
        _ => false,
    }
}

/// Without what a number format adds, as in `1,001` and `2079460100.00`.
fn whole_number(text: &str) -> Option<String> {
    let (sign, text) = text.split_at(usize::from(text.starts_with('+')));
    let whole = match text.rsplit_once(['.', ',']) {
        Some((whole, "0" | "00")) => whole,
        _ => text,
    };
    let separator = whole.chars().find(|it| ",.'’ ".contains(*it));
    let groups: Vec<_> = whole.split(separator.unwrap_or(',')).collect();
    let is_whole = match groups.split_first()? {
        (only, []) => is_digits(only),
        (first, rest) => {
            first.len() <= 3
                && !first.starts_with('0')
                && rest.iter().all(|it| it.len() == 3)
                && groups.iter().all(|it| is_digits(it))
        }
    };
    is_whole.then(|| format!("{sign}{}", groups.concat()))
}

/// A spreadsheet drops the sign of +442079460100. It is put back where no other reading is possible.
fn has_lost_plus(text: &str, country_code: &Digits) -> bool {
    /// Anything shorter could be an identifier.
    const SHORTEST: usize = 10;
    if !text.trim_start().starts_with(country_code.reveal()) {
        return false;
    }
    let lengths = country::number_lengths();
    let digits = text.replace([' ', '-'], "").replace('x', "0");
    digits.parse().is_ok_and(|digits: Digits| {
        let as_national = country_code.followed_by(&digits);
        digits.len() >= SHORTEST
            && lengths.allow(&digits)
            && !as_national.is_some_and(|it| lengths.allow(&it))
    })
}
