//! `lineid check --against`: what one configuration would change of another.

use std::io::{self, Write};
use std::path::Path;

use crate::cli::print::counted;
use crate::config::{self, Change, Faults, Loaded};

/// There are changes only if both are valid.
pub fn load(path: &Path, other: &Path) -> (Result<Loaded, Faults>, Option<Vec<Change>>) {
    let old = match config::load(other, None) {
        Ok(old) => old,
        faults => return (faults, None),
    };
    let new = config::load(path, Some(&old.config));
    let changes = new.as_ref().ok().map(|new| config::changes(&old, new));
    (new, changes)
}

pub fn write(changes: &[Change], out: &mut impl Write) -> io::Result<()> {
    for change in changes {
        writeln!(out, "{change}")?;
    }
    match changes.len() as u64 {
        0 => writeln!(out, "The configuration is valid, and changes nothing."),
        count => writeln!(
            out,
            "\nThe configuration is valid, and makes {}.",
            counted(count, "change")
        ),
    }
}
