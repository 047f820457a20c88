//! From the bytes of a file to rows of cells.

use std::borrow::Cow;
use std::cmp::Reverse;

use csv::StringRecord;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::cell::{is_error, is_invisible};
use crate::config::fault::Objection;
use crate::config::origin::{LineNumber, RowNumber};

#[derive(Clone, Default)]
pub struct Row {
    pub line: LineNumber,
    pub number: RowNumber,
    cells: StringRecord,
}

impl Row {
    /// Empty beyond the end of the row.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", trim)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(trim)
    }

    /// What each cell has below its first line, with the column.
    pub fn further_lines(&self) -> impl Iterator<Item = (usize, &str)> {
        let cells = self.cells.iter().enumerate();
        cells.flat_map(|(column, cell)| cell.lines().skip(1).map(move |line| (column, line)))
    }

    /// It is empty, a comment, or a rule drawn with dashes.
    fn says_nothing(&self) -> bool {
        let is_drawn = |cell: &str| cell.chars().all(|it| "-=_+ ".contains(it));
        let first = self.cell(0);
        let is_comment = first.starts_with("//")
            || (first.starts_with('#') && !is_error(first) && !is_serial(first));
        is_comment || self.cells().all(is_drawn)
    }
}

/// Such as `#12`, in a column that counts the rows.
fn is_serial(cell: &str) -> bool {
    (2..=7).contains(&cell.len()) && cell.bytes().skip(1).all(|it| it.is_ascii_digit())
}

fn trim(cell: &str) -> &str {
    cell.trim_matches(|it: char| it.is_whitespace() || is_invisible(it))
}

pub fn decode(bytes: &[u8]) -> Result<String, Objection> {
    let guess = match bytes {
        [1..=0xff, 0, ..] => UTF_16LE,
        [0, 1..=0xff, ..] => UTF_16BE,
        _ if Encoding::utf8_valid_up_to(bytes) == bytes.len() => UTF_8,
        // Digits and separators are the same in every other code page.
        _ => WINDOWS_1252,
    };
    let (text, ..) = guess.decode(bytes);
    if text.contains('\0') {
        return Err(Objection::new(
            "is not text, or not in UTF-8, UTF-16 or a code page",
            "save it as CSV",
        ));
    }
    let text = text.trim_end_matches('\u{1a}');
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

#[derive(Clone, Copy)]
pub enum Separator {
    Character(u8),
    /// Two or more spaces, or one between a number and a word.
    Spaces,
}

/// The one that scores best on the first rows, with those rows.
pub fn choose_separator<S: Ord>(
    text: &str,
    rows: usize,
    score: impl Fn(&[Row]) -> S,
) -> (Separator, Vec<Row>) {
    let start = start(text, rows);
    let [comma, semicolon, tab, bar, colon] = b",;\t|:".map(Separator::Character);
    let samples = [comma, semicolon, tab, bar, Separator::Spaces, colon].map(|separator| {
        let mut sample = Vec::new();
        for_each(start, separator, |row| sample.push(row.clone()));
        (separator, sample)
    });
    let best = (samples.into_iter()).min_by_key(|(_, sample)| Reverse(score(sample)));
    best.unwrap_or((comma, Vec::new()))
}

pub fn start(text: &str, lines: usize) -> &str {
    let len = text.split_inclusive('\n').take(lines).map(str::len).sum();
    text.get(..len).unwrap_or(text)
}

/// Every row that says something.
pub fn for_each(text: &str, separator: Separator, mut visit: impl FnMut(&Row)) {
    for_each_record(text, separator, |row| {
        if !row.says_nothing() || row.cells.as_slice().contains('\n') {
            visit(row);
        }
    });
}

/// Comments too.
pub fn for_each_record(text: &str, separator: Separator, mut visit: impl FnMut(&Row)) {
    let (text, delimiter) = match separator {
        Separator::Character(delimiter) => (Cow::from(text), delimiter),
        Separator::Spaces => (
            text.lines().map(with_tabs).collect::<String>().into(),
            b'\t',
        ),
    };
    let mut builder = csv::ReaderBuilder::new();
    builder
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true);
    let mut reader = builder.from_reader(text.as_bytes());
    let (mut row, mut breaks_in_cells) = (Row::default(), 0);
    // Valid text in memory, with rows of any length, gives the reader nothing to fail on.
    while let Ok(true) = reader.read_record(&mut row.cells) {
        if let Some(start) = row.cells.position() {
            // The reader counts the empty lines before a row as part of it.
            let rest = usize::try_from(start.byte())
                .ok()
                .and_then(|at| text.get(at..));
            let empty = rest
                .unwrap_or_default()
                .bytes()
                .take_while(|it| *it == b'\n');
            row.line = LineNumber(start.line() + empty.count() as u64);
            row.number = RowNumber(row.line.0.saturating_sub(breaks_in_cells));
        }
        breaks_in_cells += row.cells.as_slice().matches('\n').count() as u64;
        visit(&row);
    }
}

fn with_tabs(line: &str) -> String {
    let is_word = |part: &str| {
        let in_numbers =
            ["to", "bis", "à", "t/m"].contains(&part) || part.chars().all(|it| "xX".contains(it));
        part.starts_with(char::is_alphabetic) && !in_numbers
    };
    let (mut tabbed, mut last, mut is_apart) = (String::new(), None, false);
    for part in line.trim().split(' ') {
        if part.is_empty() {
            is_apart = true;
            continue;
        }
        let is_new_cell = |was_word| std::mem::take(&mut is_apart) || was_word != is_word(part);
        tabbed.extend(
            last.map(is_new_cell)
                .map(|is_new| if is_new { '\t' } else { ' ' }),
        );
        tabbed += part;
        last = Some(is_word(part));
    }
    tabbed + "\n"
}
