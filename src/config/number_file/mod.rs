//! A list of numbers, in a file as a regulator or a spreadsheet hands it out.
//!
//! A row is never dropped in silence, and no objection repeats a digit.

mod entry;
mod heading;
mod layout;

use std::path::Path;

use self::entry::{Doubt, Entry, Reader};
use self::layout::Layout;
use super::fault::{Objection, Report, Reported, line_key};
use super::limits;
use super::origin::{LineNumber, Origin};
use super::spreadsheet::rows::{self, Row};
use super::spreadsheet::{self, SAMPLE_ROWS};
use crate::identity::{NumberList, Numbering};

/// An objection to the file as a whole is returned. Those to its rows go into the report.
pub(super) fn read(
    path: &Path,
    numbering: &Numbering,
    report: &Report,
) -> Result<Result<NumberList, Reported>, Objection> {
    let text = spreadsheet::read_text(path, limits::NUMBER_FILE_MEGABYTES)?;
    let mut reader = Reader::new(numbering);
    let (separator, sample) =
        rows::choose_separator(&text, SAMPLE_ROWS, |sample| layout::score(sample, &reader));
    let layout = Layout::find(&sample, &reader)?;
    reader.learn_from(layout.cells(&sample));

    let mut list = List {
        file: Origin::whole(&path.to_string_lossy()),
        report,
        entries: Vec::new(),
        faults: 0,
        warnings: 0,
    };
    rows::for_each(&text, separator, |row| list.add(row, &layout, &reader));
    list.finish()
}

struct List<'a> {
    file: Origin,
    report: &'a Report,
    entries: Vec<Entry>,
    faults: usize,
    warnings: usize,
}

impl List<'_> {
    fn add(&mut self, row: &Row, layout: &Layout, reader: &Reader<'_>) {
        let (entry, doubt) = match layout.entry(row, reader) {
            Ok(read) => read,
            Err(objection) => {
                self.faults += 1;
                if self.faults <= limits::FAULTS_IN_A_LIST {
                    self.report
                        .fault(&self.file.at(row.line), &line_key(row.line), objection);
                }
                return;
            }
        };
        self.entries.extend(entry);
        if let Some(doubt) = doubt {
            self.warn(row.line, doubt);
        }
    }

    fn warn(&mut self, line: LineNumber, doubt: Doubt) {
        self.warnings += 1;
        if self.warnings <= limits::FAULTS_IN_A_LIST {
            self.report
                .warn(&self.file.at(line), &line_key(line), doubt.objection());
        }
    }

    fn finish(self) -> Result<Result<NumberList, Reported>, Objection> {
        let further = |count: usize, are: &str| {
            let more = count.checked_sub(limits::FAULTS_IN_A_LIST + 1)? + 1;
            let problem = format!("more rows {are} ({more} not shown)");
            Some(Objection::new(problem, "correct the rows above first"))
        };
        if let Some(objection) = further(self.warnings, "have warnings") {
            self.report.warn(&self.file, "", objection);
        }
        if let Some(objection) = further(self.faults, "cannot be read") {
            self.report.fault(&self.file, "", objection);
        }
        if self.faults > 0 {
            return Ok(Err(Reported));
        }
        if self.entries.is_empty() {
            return Err(layout::no_numbers());
        }
        let ranges = |of_prefixes| {
            let entries = self.entries.iter().filter(|it| it.is_prefix == of_prefixes);
            entries.map(|entry| entry.range).collect()
        };
        Ok(Ok(NumberList::new(ranges(false), ranges(true))))
    }
}
