//! What spreadsheets, and copying from pages, do to the text of a cell.

use crate::config::fault::Objection;

/// What people write between the ends of a range.
pub const RANGE_WORDS: [&str; 5] = ["..", " to ", " bis ", " à ", " t/m "];

/// What comes along when a number is copied from a page or an address book.
pub fn is_invisible(character: char) -> bool {
    matches!(character, '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}')
}

/// With ASCII in place of the characters that only look like it.
pub fn in_ascii(cell: &str) -> String {
    let ascii = |character: char| match character {
        '\u{2010}'..='\u{2015}' | '\u{2212}' => '-',
        '\u{ff01}'..='\u{ff5e}' => {
            char::from_u32(u32::from(character) - 0xfee0).unwrap_or(character)
        }
        '…' => '*',
        _ if character.is_whitespace() => ' ',
        _ => character,
    };
    let visible = cell.chars().filter(|it| !is_invisible(*it));
    visible.map(ascii).collect()
}

/// Without what makes a spreadsheet keep a number as text, as in `="020"` and `'020`.
pub fn unwrapped(cell: &str) -> &str {
    cell.trim_start_matches(['=', '\'', '"', ' '])
        .trim_end_matches(['\'', '"', ' '])
}

/// Such as `#N/A`, `#REF!` or `#####`, where a value was. A lone `#` heads a column.
pub fn is_error(cell: &str) -> bool {
    cell.starts_with('#')
        && !cell.contains(' ')
        && (cell.ends_with(['!', '?']) || cell == "#N/A" || cell.ends_with("####"))
}

pub fn is_date(cell: &str) -> bool {
    let lengths = cell.trim().split(['-', '/', '.']).map(str::len);
    matches!(Vec::from_iter(lengths)[..], [4, 2, 2] | [1 | 2, 1 | 2, 4])
}

pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit())
}

/// Refuses such as `2.07946E+09`, whose last digits are gone.
pub fn unrounded(cell: &str) -> Result<(), Objection> {
    let is_rounded = cell
        .split_once(['e', 'E'])
        .is_some_and(|(mantissa, power)| {
            let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, "0"));
            // Without a point or a sign it may be a name, such as 2e1.
            (whole != mantissa || power.starts_with('+'))
                && [
                    whole.trim_start_matches('+'),
                    fraction,
                    power.trim_start_matches('+'),
                ]
                .into_iter()
                .all(is_digits)
        });
    if is_rounded {
        return Err(Objection::new(
            "has a number that a spreadsheet has rounded",
            "format the column as text, and enter the numbers again",
        ));
    }
    Ok(())
}
