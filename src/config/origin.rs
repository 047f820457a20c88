//! Where a value was written.

use std::fmt;
use std::rc::Rc;

use serde::{Serialize, Serializer};

/// Counted from 1.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, derive_more::Display,
)]
pub struct LineNumber(pub u64);

/// Counted from 1. It falls behind the line after a cell that has a line break.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, derive_more::Display)]
pub struct RowNumber(pub u64);

/// Counted from 0, and shown in a spreadsheet's letters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Column(pub usize);

impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(before) = (self.0 / 26).checked_sub(1) {
            Self(before).fmt(f)?;
        }
        write!(f, "{}", ('A'..='Z').nth(self.0 % 26).unwrap_or_default())
    }
}

impl Serialize for Column {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, derive_more::Display)]
#[display("row {row}, column {column}")]
pub struct Cell {
    pub row: RowNumber,
    pub column: Column,
}

#[derive(Clone)]
pub struct Origin {
    /// A file, or an environment variable.
    pub file: Rc<str>,
    pub line: Option<LineNumber>,
    pub cell: Option<Cell>,
}

impl Origin {
    pub fn whole(file: &str) -> Self {
        Self {
            file: file.into(),
            line: None,
            cell: None,
        }
    }

    pub fn at(&self, line: LineNumber) -> Self {
        Self {
            line: Some(line),
            ..self.clone()
        }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        self.line.map_or(Ok(()), |line| write!(f, ":{line}"))
    }
}
