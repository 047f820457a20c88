//! What is wrong with a configuration, where, and how to put it right.

use std::cell::RefCell;
use std::fmt;

use serde::Serialize;

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Fault {
    /// A file, or an environment variable.
    pub file: String,
    /// Empty where the fault lies with the file as a whole.
    pub key: String,
    pub problem: String,
    #[serde(rename = "cure")]
    pub hint: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", self.file)?;
        if !self.key.is_empty() {
            write!(f, "{}: ", self.key)?;
        }
        write!(f, "{}; {}", self.problem, self.hint)
    }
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
#[derive(Debug, PartialEq, Eq)]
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

    fn at(self, file: &str, key: &str) -> Fault {
        Fault {
            file: file.to_owned(),
            key: key.to_owned(),
            problem: self.problem,
            hint: self.hint,
        }
    }
}

/// Stands for a value whose fault is in the report, so that nothing is concluded from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Reported;

#[derive(Default)]
pub(super) struct Report {
    faults: RefCell<Vec<Fault>>,
    warnings: RefCell<Vec<Fault>>,
}

impl Report {
    pub fn fault(&self, file: &str, key: &str, objection: Objection) -> Reported {
        let mut faults = self.faults.borrow_mut();
        if faults.len() < super::limits::FAULTS {
            faults.push(objection.at(file, key));
        } else if faults.len() == super::limits::FAULTS {
            let more = Objection::new("there are more faults", "put those above right first");
            faults.push(more.at(file, ""));
        }
        Reported
    }

    pub fn warn(&self, file: &str, key: &str, objection: Objection) {
        self.warnings.borrow_mut().push(objection.at(file, key));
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
