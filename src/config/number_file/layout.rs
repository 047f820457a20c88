//! Which columns of a file hold the numbers, and where its title and header end.

use super::entry::{Doubt, Entry, Reader};
use super::rows::{Line, Row};
use crate::config::fault::Objection;

/// Columns beyond these are never numbers.
const MAX_COLUMNS: usize = 64;

/// What a header says of its column. Of several words in it, the one that is first here counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Heading {
    AreaCode,
    /// It may hold numbers, but not those of the list.
    Other,
    Last,
    Prefix,
    First,
    Number,
}

const HEADINGS: [(Heading, &[&str]); 6] = [
    (
        Heading::AreaCode,
        &["vorwahl", "ortsnetzkennzahl", "onkz", "ndc", "std", "npa"],
    ),
    (
        Heading::Other,
        &[
            "contact",
            "kontakt",
            "id",
            "ref",
            "reference",
            "account",
            "date",
            "datum",
            "fax",
        ],
    ),
    (
        Heading::Last,
        &["to", "end", "last", "high", "bis", "ende", "fin"],
    ),
    (
        Heading::Prefix,
        &["prefix", "prefixes", "präfix", "préfixe", "gasse"],
    ),
    (
        Heading::First,
        &[
            "from", "start", "first", "begin", "low", "von", "anfang", "début",
        ],
    ),
    (
        Heading::Number,
        &[
            "number",
            "numbers",
            "cli",
            "clis",
            "dno",
            "phone",
            "telephone",
            "tel",
            "msisdn",
            "e164",
            "tn",
            "range",
            "caller",
            "rufnummer",
            "rufnummern",
            "nummer",
            "telefon",
            "numéro",
            "numero",
            "número",
        ],
    ),
];

impl Heading {
    fn of(cell: &str) -> Option<Self> {
        /// A cell with more is a title.
        const MOST_WORDS: usize = 4;
        let mut spaced = String::new();
        for (character, before) in cell.chars().zip(std::iter::once(' ').chain(cell.chars())) {
            spaced.extend((character.is_uppercase() && before.is_lowercase()).then_some(' '));
            spaced.extend(character.to_lowercase().filter(|it| *it != '.'));
        }
        let spaced = spaced
            .replace("caller id", "caller")
            .replace("area code", "ndc");
        let words = spaced.split(|it: char| !it.is_alphanumeric());
        let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
        let fits = |(_, known): &&(Self, &[&str])| words.iter().any(|word| known.contains(word));
        let found = HEADINGS.iter().find(fits).map(|(heading, _)| *heading);
        found.filter(|_| words.len() <= MOST_WORDS)
    }
}

pub struct Layout {
    numbers: usize,
    /// The ends of ranges.
    last: Option<usize>,
    /// It may be the same column as `numbers`.
    prefixes: Option<usize>,
    header: Option<Row>,
    /// Above it are titles.
    start: Line,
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
        let is_header =
            |row: &Row| !is_data(row) && row.cells().any(|it| Heading::of(it).is_some());
        let is_above_data = |pair: &&[Row; 2]| is_header(&pair[0]) && !is_header(&pair[1]);
        let has_heading = |pair: &&[Row; 2]| {
            let is_headed = |column: &usize| !pair[0].cell(*column).is_empty();
            columns.iter().all(is_headed) && (is_data(&pair[1]) || pair[0].cells().count() > 1)
        };
        let pairs = sample
            .windows(2)
            .filter_map(|pair| <&[Row; 2]>::try_from(pair).ok());
        // A title may give a telephone number or two, but more than that is the list.
        let third = sample
            .iter()
            .filter(|row| is_data(row))
            .nth(2)
            .map(|row| row.line);
        let header = (pairs.take_while(|pair| third.is_none_or(|it| pair[0].line < it)))
            .filter(is_above_data)
            .find(has_heading)
            .map(|pair| &pair[0]);
        let start = match header {
            Some(header) => Line(header.line.0 + 1),
            None => {
                sample
                    .iter()
                    .find(|row| is_data(row))
                    .ok_or_else(no_numbers)?
                    .line
            }
        };

        let headed = |wanted: Heading| {
            let cells = header
                .into_iter()
                .flat_map(Row::cells)
                .take(MAX_COLUMNS)
                .enumerate();
            cells
                .filter(move |(_, cell)| Heading::of(cell) == Some(wanted))
                .map(|(column, _)| column)
        };
        let data: Vec<_> = sample.iter().filter(|row| row.line >= start).collect();
        let is_in_list = |column: &usize| {
            let is_other = headed(Heading::Other).any(|it| it == *column);
            !is_other && data.iter().any(|row| looks_like_number(row.cell(*column)))
        };
        let own: Vec<_> = columns.iter().copied().filter(is_in_list).collect();
        let last = headed(Heading::Last).find(|it| {
            data.iter()
                .all(|row| is_blank_or_legible(row.cell(*it), reader))
        });
        let named = [Heading::First, Heading::Number, Heading::Prefix]
            .into_iter()
            .flat_map(headed);
        let named: Vec<_> = named.filter(|column| own.contains(column)).collect();
        let is_main = |column: &usize| scores[*column].sound * 2 > best.sound;
        let main: Vec<_> = own
            .iter()
            .copied()
            .filter(|it| is_main(it) && Some(*it) != last)
            .collect();
        let prefixes = headed(Heading::Prefix).next();
        let named: Vec<_> = (named.iter().copied())
            .filter(|it| named.len() == 1 || Some(*it) != prefixes)
            .collect();
        let (numbers, last) = match (&named[..], &main[..], &own[..]) {
            ([column], ..) => (*column, last),
            ([], _, [first, last]) if are_ranges(&data, *first, *last, reader) => {
                (*first, Some(*last))
            }
            ([], [column], _) | ([], _, [column]) => (*column, last),
            ([], [], []) if columns.len() == 1 => (columns[0], last),
            _ => {
                return Err(Objection::new(
                    "has numbers in several columns",
                    "head the one that is meant with \"number\" and no other, or the two ends of ranges with \"from\" and \"to\"",
                ));
            }
        };
        let lacks_area_code = |row: &&Row| !row.cell(numbers).starts_with(['0', '+', '(']);
        if headed(Heading::AreaCode).any(|it| it < numbers) && data.iter().all(lacks_area_code) {
            return Err(Objection::new(
                "has the area codes in a column of their own",
                "put each whole number in one cell",
            ));
        }
        Ok(Self {
            numbers,
            last: last.filter(|last| *last > numbers),
            prefixes,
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
                "has a quotation mark that takes in the rows below",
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
                    "has its number in another column",
                    "move it under the others",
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
    let is_date = matches!(
        cell.split(['-', '/', '.'])
            .map(str::len)
            .collect::<Vec<_>>()[..],
        [4, 2, 2] | [1 | 2, 1 | 2, 4]
    );
    !is_date && digits > 2 * letters && digits > 1
}

fn is_blank_or_legible(cell: &str, reader: &Reader<'_>) -> bool {
    cell.is_empty() || reader.cell(cell, false).is_ok() || looks_like_number(cell)
}

/// Two columns without a header are the ends of ranges if, in every row, they are close and in order.
fn are_ranges(data: &[&Row], first: usize, last: usize, reader: &Reader<'_>) -> bool {
    const WIDEST: u64 = 1_000_000;
    let is_range = |row: &&Row| {
        let range = reader.two_cells(row.cell(first), row.cell(last), false);
        row.cell(last).is_empty() || range.is_ok_and(|(entry, _)| entry.range.count() <= WIDEST)
    };
    last == first + 1 && data.iter().all(is_range)
}
