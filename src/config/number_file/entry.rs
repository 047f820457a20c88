//! One cell: a number, a range or a prefix, in any of the ways that people write them.

use crate::config::country;
use crate::config::fault::Objection;
use crate::config::spreadsheet::cell::{
    RANGE_WORDS, in_ascii, is_date, is_digits, unrounded, unwrapped,
};
use crate::identity::{NumberLengths, NumberRange, Numbering};
use crate::wire::digits::Digits;
use crate::wire::isup::{Nature, Number};

/// Room for a range of two numbers with every digit set apart.
const MAX_WRITTEN_LEN: usize = 160;

/// Of international numbers.
#[derive(Clone, Copy)]
pub struct Entry {
    pub range: NumberRange,
    pub is_prefix: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Doubt {
    Length,
    Hyphen,
    NoNumber,
    AboveHeader,
}

impl Doubt {
    pub fn objection(self) -> Objection {
        let (problem, hint) = match self {
            Self::Length => (
                "has a length that is not valid in its country, and is matched as one exact number",
                "correct it, or end it with * if it is a prefix",
            ),
            Self::Hyphen => (
                "is read as one number, though its hyphen could indicate a range",
                "write a range as FIRST..LAST, and one number without hyphens",
            ),
            Self::NoNumber => ("has no number", "give one, or remove the row"),
            Self::AboveHeader => (
                "has a number, but is ignored because it is above the header",
                "move it below the header if it belongs in the list",
            ),
        };
        Objection::new(problem, hint)
    }
}

pub type Read = Result<(Entry, Option<Doubt>), Objection>;

/// One end of a range, or all of an entry.
#[derive(Clone, Copy)]
struct Span {
    first: Digits,
    last: Digits,
    is_prefix: bool,
}

pub struct Reader<'a> {
    numbering: &'a Numbering,
    lengths: &'static NumberLengths,
    /// The file has international numbers without a plus sign, as a spreadsheet leaves them.
    omits_plus: bool,
}

impl<'a> Reader<'a> {
    pub fn new(numbering: &'a Numbering) -> Self {
        Self {
            numbering,
            lengths: country::number_lengths(),
            omits_plus: false,
        }
    }

    /// One number cannot always show whether it starts with the country code, but many can.
    pub fn learn_from<'c>(&mut self, cells: impl Iterator<Item = &'c str>) {
        let bare = cells.filter_map(|cell| signs(&plain(cell)).ok()?.parse::<Digits>().ok());
        let is_whole =
            |it: &Digits| it.starts_with(&self.numbering.country_code) && self.lengths.allow(it);
        let (with_code, without): (Vec<_>, Vec<_>) = bare.partition(is_whole);
        self.omits_plus = with_code.len() > without.len();
    }

    /// `is_prefix` is what the row or the header says of it.
    pub fn cell(&self, cell: &str, is_prefix: bool) -> Read {
        if cell.len() > MAX_WRITTEN_LEN {
            return Err(not_a_number());
        }
        let text = plain(cell);
        if let Some((first, last)) = RANGE_WORDS.iter().find_map(|word| text.split_once(word)) {
            return self.range(first, last, is_prefix);
        }
        let single = self
            .span(&text, is_prefix)
            .and_then(|span| self.entry(span));
        let is_whole = matches!(single, Ok((_, None)));
        for (at, _) in text.match_indices('-') {
            let (first, last) = (&text[..at], &text[at + 1..]);
            let Ok((range, None)) = self.range(first, last, is_prefix) else {
                continue;
            };
            let digits = |text: &str| text.bytes().filter(u8::is_ascii_digit).count();
            let is_in_full = digits(first) == digits(last)
                && (!range.is_prefix || first.get(..2) == last.trim().get(..2));
            if is_in_full || !is_whole {
                return Ok((range, None));
            } else if !range.is_prefix && text.matches('-').count() == 1 && digits(last) > 1 {
                return single.map(|(entry, _)| (entry, Some(Doubt::Hyphen)));
            }
        }
        single
    }

    /// The last number may be given by its last digits alone.
    pub fn two_cells(&self, first: &str, last: &str, is_prefix: bool) -> Read {
        self.range(&plain(first), &plain(last), is_prefix)
    }

    fn range(&self, first: &str, last: &str, is_prefix: bool) -> Read {
        let start = self.span(first, is_prefix)?;
        let in_full = self.span(last, is_prefix);
        let in_full = in_full.map(|end| Some(end.last).filter(|it| it.len() == start.first.len()));
        let shortened = || {
            let end = signs(last).ok()?.parse::<Digits>().ok()?;
            let kept = start.first.len().checked_sub(end.len())?;
            let is_short = (1..kept).contains(&end.len());
            start
                .first
                .head(kept)
                .followed_by(&end)
                .filter(|_| is_short)
        };
        let last = match (in_full, shortened()) {
            (Ok(Some(last)), _) | (_, Some(last)) => last,
            (Err(objection), _) => return Err(objection),
            _ => {
                return Err(Objection::new(
                    "the ends of the range differ in length",
                    "write both in full",
                ));
            }
        };
        // One mistyped digit must not bar a whole country.
        let shared = start
            .first
            .iter()
            .zip(last.iter())
            .take_while(|(a, b)| a == b);
        if shared.count() <= self.numbering.country_code.len() && last != start.first {
            return Err(Objection::new(
                "the two ends of the range start with different digits",
                "correct it, or split the range into several rows",
            ));
        }
        self.entry(Span { last, ..start })
    }

    fn entry(
        &self,
        Span {
            first,
            last,
            is_prefix,
        }: Span,
    ) -> Read {
        let range = NumberRange::new(&first, &last).ok_or_else(|| match *first > *last {
            true => Objection::new("the range runs backwards", "put the lower number first"),
            false => too_long(),
        })?;
        let is_short_code = || {
            let national = first.without_prefix(&self.numbering.country_code);
            country::emergency_numbers(&self.numbering.country_code).any(|it| Some(it) == national)
        };
        let is_sound = is_prefix || self.lengths.allow(&first) || is_short_code();
        Ok((
            Entry { range, is_prefix },
            (!is_sound).then_some(Doubt::Length),
        ))
    }

    fn span(&self, text: &str, is_prefix: bool) -> Result<Span, Objection> {
        let signs = signs(text)?;
        let starred = signs.trim_end_matches(['*', '%']);
        let stem = starred.trim_end_matches('x');
        let free = starred.len() - stem.len();
        let with =
            |digit: &str| self.international(&format!("{stem}{}", digit.repeat(free)), false);
        if !stem.ends_with(|it: char| it.is_ascii_digit()) {
            return Err(not_a_number());
        }
        // Too few free digits for a whole number, as in 09xx, stand for any that follow.
        let is_prefix =
            is_prefix || starred != signs || (free > 0 && !self.lengths.allow(&with("0")?));
        let (first, last) = match (is_prefix, free) {
            (true, _) | (_, 0) => self.international(stem, is_prefix).map(|it| (it, it))?,
            _ => (with("0")?, with("9")?),
        };
        Ok(Span {
            first,
            last,
            is_prefix,
        })
    }

    /// Of several readings, the first that gives a possible length counts.
    fn international(&self, written: &str, is_prefix: bool) -> Result<Digits, Objection> {
        let numbering = self.numbering;
        let bare = written.strip_prefix('+');
        let digits: Digits = bare
            .unwrap_or(written)
            .parse()
            .map_err(|_| not_a_number())?;
        let typed = |nature, digits| {
            let number = numbering.resolve_prefix(Number::e164(nature, digits));
            let number = numbering
                .international(number)
                .filter(|_| !number.digits.is_empty());
            number.map(|it| it.digits)
        };
        // A national prefix behind the country code, as in +44 020, is a common mistake.
        let tidied = |digits: Digits| match digits.without_prefix(&numbering.country_code) {
            Some(national) if *national == *b"0" && !numbering.may_start_with_zero => None,
            Some(national) if national.starts_with(b"0") => typed(Nature::NATIONAL, national),
            _ => Some(digits).filter(|it| !it.is_empty() && !it.starts_with(b"0")),
        };
        let has_code = digits.starts_with(&numbering.country_code);
        let is_international = bare.is_some()
            || (self.omits_plus
                && (has_code || self.lengths.allow(&digits))
                && !digits.starts_with(b"0"));
        let zeros = digits
            .starts_with(b"00")
            .then(|| digits.tail(digits.len() - 2));
        let readings = match is_international {
            true => [Some(digits), None, None, None],
            false => [
                typed(Nature::NATIONAL, digits),
                typed(Nature::UNKNOWN, digits),
                zeros,
                has_code.then_some(digits),
            ],
        };
        let mut readings = readings.into_iter().flatten().filter_map(tidied);
        let possible = readings
            .clone()
            .find(|it| !is_prefix && self.lengths.allow(it));
        possible
            .or_else(|| readings.next())
            .ok_or_else(not_a_number)
    }
}

/// In lower case and ASCII where it can be, without what spreadsheets and links put round a number.
fn plain(cell: &str) -> String {
    let text = in_ascii(cell).to_ascii_lowercase();
    let text = unwrapped(text.split(" #").next().unwrap_or_default());
    let text = text.strip_prefix("tel:").unwrap_or(text);
    match text.strip_suffix("...") {
        Some(prefix) => format!("{prefix}*"),
        None => text.replace(
            "(0)",
            if text.starts_with(['+', '0']) {
                ""
            } else {
                "0"
            },
        ),
    }
}

/// Digits, and the signs that have a meaning.
fn signs(text: &str) -> Result<String, Objection> {
    if is_date(text) {
        return Err(Objection::new(
            "has a date where a number should be",
            "give the number",
        ));
    }
    unrounded(text.trim())?;
    let text = match text.rsplit_once(['.', ',']) {
        Some((whole, "0" | "00")) if is_digits(&whole.replace(',', "")) => whole,
        _ => text,
    };
    let has_thousands = text.contains(',') && text.split(',').skip(1).all(|it| it.len() == 3);
    let mut signs = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '0'..='9' | 'x' | '*' | '%' => signs.push(character),
            '+' if signs.is_empty() => signs.push('+'),
            ' ' | '-' | '(' | ')' | '.' | '/' => {}
            ',' if has_thousands && text.find(',') <= Some(3) => {}
            _ => return Err(not_a_number()),
        }
    }
    Ok(signs)
}

fn not_a_number() -> Objection {
    Objection::new(
        "is not a number, a range or a prefix",
        "write digits, FIRST..LAST, or first digits and *; a line that starts with # is a comment",
    )
}

fn too_long() -> Objection {
    Objection::new(
        "is longer than the 15 digits that E.164 allows with the country code",
        "correct it, or write a range as FIRST..LAST with the lower number first",
    )
}
