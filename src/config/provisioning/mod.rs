//! CSV files with a row for each access.
//!
//! A row becomes the same values that `[access.NAME]` would give, so nothing here knows a key.

mod header;
mod value;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use unicode_normalization::{UnicodeNormalization, is_nfc};

use self::header::{Header, Heading};
use super::fault::{Objection, Report};
use super::limits;
use super::origin::{Cell, Column, Origin};
use super::source::{self, Document, Entries, Node};
use super::spelling::{fold, is_fence};
use super::spreadsheet;
use super::spreadsheet::rows::{self, Row, Separator};
use crate::wire::digits::Digits;

/// Tells whether a file has changed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Digest(u64);

pub struct Provisioning {
    pub files: Vec<PathBuf>,
    /// That of the key which names the files.
    pub origin: Origin,
    pub country_code: Option<Digits>,
    /// False if the list of files could not be read.
    pub is_whole: bool,
}

impl Provisioning {
    pub fn add_accesses(&self, document: &mut Document, report: &Report) -> Vec<(PathBuf, Digest)> {
        document.is_whole &= self.is_whole;
        let mut digests = Vec::new();
        for path in &self.files {
            match self.add_file(path, document, report) {
                Ok(digest) => digests.push((path.clone(), digest)),
                Err(Objection { problem, hint }) => {
                    let objection = Objection::new(format!("{} {problem}", path.display()), hint);
                    report.fault(&self.origin, "provisioning.accesses", objection);
                    document.is_whole = false;
                }
            }
        }
        digests
    }

    fn add_file(
        &self,
        path: &Path,
        document: &mut Document,
        report: &Report,
    ) -> Result<Digest, Objection> {
        let mut text = spreadsheet::read_text(path, limits::MEGABYTES)?;
        // Some programs save é as two characters, and the name must be the one that an operator types.
        if !is_nfc(&text) {
            text = text.nfc().collect();
        }
        let header = Header::find(&text)?;
        let origin = Origin::whole(&path.to_string_lossy());
        let accesses = document.root.entry("access".into());
        let accesses = accesses.or_insert_with(|| Node::empty_table(origin.clone()));
        let file = File {
            origin,
            header,
            country_code: self.country_code.as_ref(),
            report,
        };
        // The reader reports an `access` that is no section.
        if let Some(accesses) = accesses.table_mut() {
            document.is_whole &= file.add_rows(&text, accesses);
        }
        let mut hasher = DefaultHasher::new();
        text.hash(&mut hasher);
        Ok(Digest(hasher.finish()))
    }
}

struct File<'a> {
    origin: Origin,
    header: Header,
    country_code: Option<&'a Digits>,
    report: &'a Report,
}

/// A fault that keeps a whole row from being read.
type Refusal = (Column, Objection);

impl File<'_> {
    /// Whether every row could be added.
    fn add_rows(&self, text: &str, accesses: &mut Entries) -> bool {
        let header = &self.header.row;
        if self
            .header
            .objections()
            .map(|it| self.refuse(header, it))
            .count()
            > 0
        {
            return false;
        }
        let (mut is_whole, mut is_empty, mut is_full) = (true, true, false);
        rows::for_each(text, Separator::Character(self.header.separator), |row| {
            if row.line < header.line {
                return self.doubt_title(row);
            }
            // Files that were joined repeat their header, and those from a page have a Markdown fence.
            if is_full || is_fence(row.cell(0)) || row.cells().eq(header.cells()) {
                return;
            }
            is_empty = false;
            match self.access(row) {
                Ok(Some(_)) if accesses.len() >= limits::ACCESSES => {
                    let problem =
                        format!("is one access too many: the limit is {}", limits::ACCESSES);
                    let objection =
                        Objection::new(problem, "divide them among several instances of lineid");
                    self.report.fault(&self.origin.at(row.line), "", objection);
                    // Their own faults would bury this one.
                    accesses.clear();
                    (is_whole, is_full) = (false, true);
                }
                Ok(Some((name, node))) => {
                    source::define(accesses, "access", name, node, self.report)
                }
                Ok(None) => {}
                Err(refusal) => {
                    self.refuse(row, refusal);
                    is_whole = false;
                }
            }
        });
        if is_empty {
            let hint = "add a row for each access, or take the file out of provisioning.accesses";
            let objection = Objection::new("has no rows below its headings", hint);
            self.report
                .warn(&self.origin.at(header.line), "", objection);
        }
        is_whole
    }

    /// Sorting a sheet can move its header below some of the accesses.
    fn doubt_title(&self, row: &Row) {
        let is_filled = |(heading, cell): &(&Heading, &str)| {
            matches!(heading, Heading::Key(_)) && !cell.is_empty()
        };
        let filled = (self.header.headings.iter().zip(row.cells())).filter(is_filled);
        if filled.count() >= self.header.width().min(3) && !row.cell(self.header.name.0).is_empty()
        {
            let objection = Objection::new(
                "looks like an access, but is ignored because it is above the headings",
                "move it below them, or start it with #",
            );
            self.report.warn(&self.origin.at(row.line), "", objection);
        }
    }

    /// `None` for a row that has only notes.
    fn access(&self, row: &Row) -> Result<Option<(String, Node)>, Refusal> {
        if let Some(column) = self.unclosed_quote(row) {
            let problem =
                "has an unclosed quotation mark, so the rows below are read as part of this cell";
            return Err((column, Objection::new(problem, "close it in its own cell")));
        }
        let mut entries = Entries::new();
        let cells = row.cells().enumerate().filter(|(_, it)| !it.is_empty());
        for (column, cell) in cells.map(|(at, cell)| (Column(at), cell)) {
            match self.header.headings.get(column.0) {
                Some(Heading::Name | Heading::Note) => {}
                Some(Heading::Key(levels)) => {
                    let value = value::value(cell, self.country_code);
                    let node = Node::new(self.origin_of(row, column), value);
                    insert(&mut entries, levels, node);
                }
                Some(Heading::Blank) | None => {
                    let hint = "give the column a key as its heading, or put quotes around a cell that contains the separator";
                    return Err((column, Objection::new("has no heading", hint)));
                }
            }
        }
        let column = self.header.name;
        match value::name(row.cell(column.0)).map_err(|objection| (column, objection))? {
            "" if entries.is_empty() => Ok(None),
            "" => Err((column, Objection::new("is empty", "give the access a name"))),
            name => {
                let table = source::Value::Table(Box::new(entries));
                Ok(Some((
                    name.into(),
                    Node::new(self.origin.at(row.line), table),
                )))
            }
        }
    }

    fn unclosed_quote(&self, row: &Row) -> Option<Column> {
        let separator = char::from(self.header.separator);
        // A row may lack its last cells, and a note may have a comma or two.
        let least = self.header.width().min(3);
        let is_row = |(_, line): &(_, &str)| line.matches(separator).count() >= least;
        row.further_lines().find(is_row).map(|(at, _)| Column(at))
    }

    fn refuse(&self, row: &Row, (column, objection): Refusal) {
        self.report
            .fault(&self.origin_of(row, column), "", objection);
    }

    fn origin_of(&self, row: &Row, column: Column) -> Origin {
        Origin {
            cell: Some(Cell {
                row: row.number,
                column,
            }),
            ..self.origin.at(row.line)
        }
    }
}

fn insert(entries: &mut Entries, levels: &[String], node: Node) {
    match levels {
        [] => {}
        [key] => drop(entries.insert(key.clone(), node)),
        [section, rest @ ..] => {
            let earlier = entries.keys().find(|key| fold(key) == fold(section));
            let entry = entries.entry(earlier.unwrap_or(section).clone());
            let table = entry.or_insert_with(|| Node::empty_table(node.origin.clone()));
            if let Some(inner) = table.table_mut() {
                insert(inner, rest, node);
            }
        }
    }
}
