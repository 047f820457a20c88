//! The row of headings: where it is, and which key each column holds.

use std::cmp::Reverse;

use crate::config::fault::Objection;
use crate::config::limits;
use crate::config::origin::Column;
use crate::config::spelling::fold;
use crate::config::spreadsheet::SAMPLE_ROWS;
use crate::config::spreadsheet::cell::in_ascii;
use crate::config::spreadsheet::rows::{self, Row, Separator};

const NAMES: [&str; 3] = ["name", "access", "access_name"];
const NOTES: [&str; 7] = [
    "note",
    "notes",
    "comment",
    "comments",
    "remark",
    "remarks",
    "description",
];

#[derive(Debug, PartialEq, Eq)]
pub enum Heading {
    Name,
    /// Its levels, as in `subscription.director.clir`.
    Key(Vec<String>),
    /// The column is for people.
    Note,
    Blank,
}

impl Heading {
    fn of(cell: &str) -> Self {
        let cell = in_ascii(cell);
        let levels = cell.split('.').map(str::trim).filter(|it| !it.is_empty());
        // Keys and the operator's names alternate, and a name keeps its spelling.
        let levels = levels.enumerate().map(|(depth, level)| match depth % 2 {
            0 => key(level),
            _ => level.to_owned(),
        });
        let mut levels: Vec<_> = levels.collect();
        if let Some(last) = levels.last_mut() {
            *last = key(last);
        }
        match levels.as_slice() {
            [] => Self::Blank,
            [only] if NAMES.contains(&only.as_str()) => Self::Name,
            [only] if NOTES.contains(&only.as_str()) => Self::Note,
            _ if cell.starts_with('#') => Self::Note,
            _ => Self::Key(levels),
        }
    }

    /// Whether one cell would overwrite the other, or lie within it.
    fn overlaps(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Name, Self::Name) => true,
            (Self::Key(one), Self::Key(other)) => {
                (one.iter().zip(other)).all(|(one, other)| fold(one) == fold(other))
            }
            _ => false,
        }
    }
}

/// `First CIC`, `first-cic` and `FirstCic` are all `first_cic`.
fn key(heading: &str) -> String {
    let mut spaced = String::new();
    for (character, before) in (heading.chars()).zip(std::iter::once(' ').chain(heading.chars())) {
        spaced.extend((character.is_uppercase() && before.is_lowercase()).then_some(' '));
        spaced.push(character);
    }
    let words = spaced.split([' ', '_', '-']).filter(|it| !it.is_empty());
    Vec::from_iter(words).join("_").to_lowercase()
}

pub struct Header {
    pub row: Row,
    pub separator: u8,
    pub headings: Vec<Heading>,
    pub name: Column,
}

impl Header {
    pub fn find(text: &str) -> Result<Self, Objection> {
        let start = rows::start(text, SAMPLE_ROWS);
        let widest = |separators: &[u8]| {
            let mut candidates = Vec::new();
            for separator in separators {
                rows::for_each_record(start, Separator::Character(*separator), |row| {
                    candidates.extend(Self::of(row, *separator));
                });
            }
            // A title may have the word too, but has fewer cells.
            candidates.into_iter().min_by_key(|it| Reverse(it.width()))
        };
        // Headings have spaces of their own, so a space comes last.
        widest(b",;\t|:").or_else(|| widest(b" ")).ok_or_else(|| {
            Objection::new(
                "has no row of headings",
                r#"give one column the heading "Name", and use keys of an access as the other headings"#,
            )
        })
    }

    fn of(row: &Row, separator: u8) -> Option<Self> {
        let cells = row.cells().take(limits::COLUMNS);
        let mut headings: Vec<_> = cells.map(Heading::of).collect();
        // Programs put the number of each row in a first column that has no heading.
        if let Some(first @ Heading::Blank) = headings.first_mut() {
            *first = Heading::Note;
        }
        let name = Column(headings.iter().position(|it| *it == Heading::Name)?);
        let is_split = separator != b' ' || !row.cells().any(|it| it.contains([',', ';', '|']));
        let header = Self {
            row: row.clone(),
            separator,
            headings,
            name,
        };
        (is_split && header.width() > 0).then_some(header)
    }

    /// How many columns hold keys.
    pub fn width(&self) -> usize {
        let is_key = |it: &&Heading| matches!(it, Heading::Key(_));
        self.headings.iter().filter(is_key).count()
    }

    pub fn objections(&self) -> impl Iterator<Item = (Column, Objection)> {
        self.headings
            .iter()
            .enumerate()
            .filter_map(|(at, heading)| {
                let mut earlier = self.headings.iter().take(at);
                let objection = match (heading, earlier.position(|it| it.overlaps(heading))) {
                    (Heading::Key(levels), _) if levels.len() > limits::LEVELS => Objection::new(
                        "the heading has too many dots to be a key",
                        "correct it, or start it with # if the column holds notes",
                    ),
                    (_, Some(other)) => Objection::new(
                        format!(
                            "the heading means the same as that of column {}",
                            Column(other)
                        ),
                        "keep one of the two",
                    ),
                    _ => return None,
                };
                Some((Column(at), objection))
            })
    }
}

#[cfg(test)]
mod tests {
    use super::Heading;

    #[test]
    fn a_name_within_a_heading_keeps_its_spelling() {
        let levels = ["subscription", "Head Office", "two_numbers"].map(String::from);
        let heading = Heading::of("Subscription.Head Office.Two Numbers");
        assert_eq!(heading, Heading::Key(levels.into()));
    }
}
