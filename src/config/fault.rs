//! What is wrong with a configuration, where, and how to put it right.

use std::cell::RefCell;
use std::fmt;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::origin::{Cell, LineNumber, Origin};

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Fault {
    /// A file, or an environment variable.
    pub file: String,
    /// `None` for a variable, and for what is in no line, such as a missing section.
    pub line: Option<LineNumber>,
    #[serde(flatten)]
    pub cell: Option<Cell>,
    /// Empty where the fault lies with the file as a whole.
    pub key: String,
    /// For a key of a template, the first access in which it is at fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub used_by: Option<String>,
    pub problem: String,
    #[serde(rename = "cure")]
    pub hint: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}:{line}: ", self.file)?,
            None => write!(f, "{}: ", self.file)?,
        }
        if let Some(cell) = self.cell {
            write!(f, "{cell}: ")?;
        }
        if let Some(access) = &self.used_by {
            write!(f, "{} (used by {access}): ", self.key)?;
        } else if !self.key.is_empty() && self.line.is_none_or(|it| self.key != line_key(it)) {
            write!(f, "{}: ", self.key)?;
        }
        write!(f, "{}; {}", self.problem, self.hint)
    }
}

/// What stands for the key in a list of numbers, which has none.
pub(super) fn line_key(line: LineNumber) -> String {
    format!("line {line}")
}

/// At least one fault. They are shown one to a line.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Faults(Vec<Fault>);

impl Faults {
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Fault> {
        self.0.iter()
    }
}

impl fmt::Display for Faults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        for fault in self.iter() {
            write!(f, "{separator}{fault}")?;
            separator = "\n";
        }
        Ok(())
    }
}

impl std::error::Error for Faults {}

/// A fault that does not know its place yet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Objection {
    pub problem: String,
    pub hint: String,
}

impl Objection {
    pub fn new(problem: impl Into<String>, hint: impl Into<String>) -> Self {
        Self {
            problem: problem.into(),
            hint: hint.into(),
        }
    }

    pub fn at(self, origin: &Origin, key: &str) -> Fault {
        Fault {
            file: origin.file.to_string(),
            line: origin.line,
            cell: origin.cell,
            used_by: None,
            key: key.to_owned(),
            problem: self.problem,
            hint: self.hint,
        }
    }
}

/// Stands for a value whose fault is in the report, so that nothing is concluded from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Reported;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Severity {
    Fault,
    Warning,
}

#[derive(Default)]
pub(super) struct Report {
    faults: RefCell<Vec<Fault>>,
    warnings: RefCell<Vec<Fault>>,
    /// For each template key or heading that is at fault, the section that found it so.
    finders: RefCell<FxHashMap<(Severity, String), String>>,
}

impl Report {
    pub fn fault(&self, origin: &Origin, key: &str, objection: Objection) -> Reported {
        self.add(Severity::Fault, objection.at(origin, key));
        Reported
    }

    pub fn warn(&self, origin: &Origin, key: &str, objection: Objection) {
        self.add(Severity::Warning, objection.at(origin, key));
    }

    pub fn add(&self, severity: Severity, fault: Fault) {
        if severity == Severity::Warning {
            return self.warnings.borrow_mut().push(fault);
        }
        let mut faults = self.faults.borrow_mut();
        if faults.len() < super::limits::FAULTS {
            faults.push(fault);
        } else if faults.len() == super::limits::FAULTS {
            let more = Objection::new("there are more faults", "correct the errors above first");
            faults.push(Fault {
                line: fault.line,
                ..more.at(&Origin::whole(&fault.file), "")
            });
        }
    }

    /// Of the many sections that share something, only the first to find fault with it says so.
    pub fn is_first(&self, severity: Severity, shared: String, section: &str) -> bool {
        let mut finders = self.finders.borrow_mut();
        let first = finders.entry((severity, shared));
        first.or_insert_with(|| section.to_owned()) == section
    }

    /// Whether a further fault would go unseen, and is not worth a search for a hint.
    pub fn is_full(&self) -> bool {
        self.faults.borrow().len() >= super::limits::FAULTS
    }

    /// The value and the warnings, unless there was a fault.
    pub fn conclude<T>(self, value: Result<T, Reported>) -> Result<(T, Vec<Fault>), Faults> {
        let faults = self.faults.into_inner();
        match value {
            Ok(value) if faults.is_empty() => Ok((value, self.warnings.into_inner())),
            _ => Err(Faults(faults)),
        }
    }
}
