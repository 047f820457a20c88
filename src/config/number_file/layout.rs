//! Which columns of a file hold the numbers, and where its title and header end.

use super::entry::{Doubt, Entry, Reader};
use super::heading::Heading;
use crate::config::fault::Objection;
use crate::config::origin::LineNumber;
use crate::config::spreadsheet::cell::is_date;
use crate::config::spreadsheet::rows::Row;

/// Columns beyond these are never numbers.
const MAX_COLUMNS: usize = 64;

pub struct Layout {
    numbers: usize,
    /// The ends of ranges.
    last: Option<usize>,
    /// It may be the same column as `numbers`.
    prefixes: Option<usize>,
    header: Option<Row>,
    /// Above it are titles.
    start: LineNumber,
}

/// How many cells of a column are surely entries, and how many can be read at all.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score {
    sound: usize,
    legible: usize,
}

fn scores(sample: &[Row], reader: &Reader<'_>) -> [Score; MAX_COLUMNS] {
    let mut scores = [Score::default(); MAX_COLUMNS];
    for row in sample {
        for (score, cell) in scores.iter_mut().zip(row.cells()) {
            score.sound += usize::from(is_sound(cell, reader));
            score.legible += usize::from(reader.cell(cell, false).is_ok());
        }
    }
    scores
}

fn is_sound(cell: &str, reader: &Reader<'_>) -> bool {
    matches!(reader.cell(cell, false), Ok((_, doubt)) if doubt != Some(Doubt::Length))
}

/// That of the best column, by its sound entries alone if it has any.
pub fn score(sample: &[Row], reader: &Reader<'_>) -> Score {
    match scores(sample, reader).into_iter().max().unwrap_or_default() {
        best @ Score { sound: 0, .. } => best,
        best => Score { legible: 0, ..best },
    }
}

pub fn no_numbers() -> Objection {
    Objection::new(
        "holds no numbers",
        "name a file with a number, a range or a prefix in each row",
    )
}

impl Layout {
    pub fn find(sample: &[Row], reader: &Reader<'_>) -> Result<Self, Objection> {
        let scores = scores(sample, reader);
        let best = scores.into_iter().max().unwrap_or_default();
        let holds_numbers = |column: &usize| match best.sound {
            0 => scores[*column].legible > 0,
            _ => scores[*column].sound > 0,
        };
        let columns: Vec<_> = (0..MAX_COLUMNS).filter(holds_numbers).collect();
        let is_data = |row: &Row| columns.iter().any(|it| looks_like_number(row.cell(*it)));
        let header = header(sample, &columns, is_data);
        let start = match header {
            Some(header) => LineNumber(header.line.0 + 1),
            None => {
                (sample.iter().find(|row| is_data(row)))
                    .ok_or_else(no_numbers)?
                    .line
            }
        };

        let data: Vec<_> = sample.iter().filter(|row| row.line >= start).collect();
        let heading = |column: usize| Heading::of(header?.cell(column));
        let headed = |wanted| (0..MAX_COLUMNS).filter(move |it| heading(*it) == Some(wanted));
        let is_in_list = |column: &usize| {
            heading(*column) != Some(Heading::Other)
                && data.iter().any(|row| looks_like_number(row.cell(*column)))
        };
        let own: Vec<_> = columns.iter().copied().filter(is_in_list).collect();
        let end_of = |first: usize| {
            let named = headed(Heading::Last)
                .find(|last| *last > first && heading(first) == Some(Heading::First));
            let is_end = |last: &usize| *last > first && are_ranges(&data, first, *last, reader);
            named.or(own.iter().copied().find(is_end))
        };
        let ends: Vec<_> = own.iter().filter_map(|first| end_of(*first)).collect();
        let is_main = |column: &usize| scores[*column].sound * 2 > best.sound;
        let ranks: [&dyn Fn(&usize) -> bool; 4] = [
            &|it| matches!(heading(*it), Some(Heading::First | Heading::Number)),
            &|it| heading(*it) == Some(Heading::Prefix),
            &is_main,
            &|_| true,
        ];
        let firsts = own.iter().copied().filter(|it| !ends.contains(it));
        let mut ranked = ranks
            .iter()
            .map(|is_it| firsts.clone().filter(is_it).collect::<Vec<_>>());
        let numbers = match ranked
            .find(|it| !it.is_empty())
            .as_deref()
            .unwrap_or(&columns)
        {
            [] => return Err(no_numbers()),
            [column] => *column,
            _ => {
                return Err(Objection::new(
                    "has numbers in several columns",
                    "give the heading \"Number\" to the column that lineid should read, and to no other",
                ));
            }
        };

        let has_digits = |column: usize| {
            data.iter().any(|row| {
                row.cell(column)
                    .trim_start_matches('+')
                    .parse::<u32>()
                    .is_ok()
            })
        };
        let lacks_code = |row: &&Row| !row.cell(numbers).starts_with(['0', '+', '(']);
        if headed(Heading::Code).any(|it| it < numbers && has_digits(it))
            && data.iter().all(lacks_code)
        {
            return Err(Objection::new(
                "has the country or area codes in a column of their own",
                "put each whole number in one cell",
            ));
        }
        let last = end_of(numbers);
        if heading(numbers) == Some(Heading::First)
            && last.is_none()
            && headed(Heading::Count).any(has_digits)
        {
            return Err(Objection::new(
                "gives its ranges as a first number and a count",
                "give the last number of each, in a column headed \"To\"",
            ));
        }
        Ok(Self {
            numbers,
            last,
            prefixes: headed(Heading::Prefix).next(),
            header: header.cloned(),
            start,
        })
    }

    pub fn cells<'a>(&self, sample: &'a [Row]) -> impl Iterator<Item = &'a str> {
        let data = sample.iter().filter(|row| row.line >= self.start);
        data.map(|row| row.cell(self.numbers))
    }

    pub fn entry(
        &self,
        row: &Row,
        reader: &Reader<'_>,
    ) -> Result<(Option<Entry>, Option<Doubt>), Objection> {
        // Whatever follows a quotation mark that is never closed would be taken for one cell.
        let swallowed = row
            .cells()
            .filter(|it| it.contains('\n'))
            .flat_map(|it| it.lines().skip(1));
        if (swallowed.filter_map(|line| line.split([',', ';', '\t', '|']).nth(self.numbers)))
            .any(|cell| is_sound(cell, reader))
        {
            return Err(Objection::new(
                "has an unclosed quotation mark, so the rows below are read as part of this cell",
                "close it on the same line",
            ));
        }
        let cell = row.cell(self.numbers);
        if row.line < self.start {
            return Ok((None, is_sound(cell, reader).then_some(Doubt::AboveHeader)));
        }
        // Files that were joined, or printed in pages, repeat their header.
        if (self.header.as_ref()).is_some_and(|header| header.cells().eq(row.cells())) {
            return Ok((None, None));
        }
        let says_prefix = |cell: &str| cell.eq_ignore_ascii_case("prefix");
        let is_prefix = self.prefixes == Some(self.numbers) || row.cells().any(says_prefix);
        let other = |column: Option<usize>| column.map_or("", |it| row.cell(it));
        let read = match (cell, other(self.last), other(self.prefixes)) {
            ("", "", "") if row.cells().any(|it| is_sound(it, reader)) => {
                return Err(Objection::new(
                    "has its number in a different column from the other rows",
                    "move it to the same column",
                ));
            }
            ("", "", "") => return Ok((None, Some(Doubt::NoNumber))),
            ("", "", prefix) => reader.cell(prefix, true),
            (cell, "", _) => reader.cell(cell, is_prefix),
            (first, last, _) => reader.two_cells(first, last, is_prefix),
        };
        read.map(|(entry, doubt)| (Some(entry), doubt))
    }
}

/// Even if it is damaged, so that a bad first row is not taken for a title.
fn looks_like_number(cell: &str) -> bool {
    let cell = cell.split(" #").next().unwrap_or(cell);
    let digits = cell.chars().filter(|it| it.is_numeric()).count();
    let is_letter = |it: &char| it.is_alphabetic() && !"xX".contains(*it);
    let letters = cell
        .trim_start_matches("tel:")
        .chars()
        .filter(is_letter)
        .count();
    !is_date(cell) && digits > 2 * letters && digits > 1
}

/// The last row with a heading above the list. A title may give a telephone number or two, but more
/// than that is the list.
fn header<'a>(
    sample: &'a [Row],
    columns: &[usize],
    is_data: impl Fn(&Row) -> bool,
) -> Option<&'a Row> {
    let third = sample.iter().filter(|row| is_data(row)).nth(2);
    let top = sample
        .iter()
        .take_while(|row| third.is_none_or(|it| row.line < it.line));
    let is_header = |row: &&Row| {
        row.cells().any(|it| Heading::of(it).is_some())
            && columns.iter().all(|it| !row.cell(*it).is_empty())
    };
    let titles = top.skip_while(|row| is_data(row) || !is_header(row));
    titles
        .take_while(|row| !is_data(row))
        .filter(is_header)
        .last()
}

/// Two columns are the ends of ranges if, in every row, they are whole, close and in order.
fn are_ranges(data: &[&Row], first: usize, last: usize, reader: &Reader<'_>) -> bool {
    const WIDEST: u64 = 1_000_000;
    let is_range = |row: &&Row| {
        let (first, last) = (row.cell(first), row.cell(last));
        let is_close = reader
            .two_cells(first, last, false)
            .is_ok_and(|(it, _)| it.range.count() <= WIDEST);
        last.is_empty()
            || (is_close && is_sound(last, reader) && last.len().abs_diff(first.len()) < 2)
    };
    data.iter().all(is_range)
}
