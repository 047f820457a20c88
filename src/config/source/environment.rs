//! Overrides such as `LINEID_ACCESS__ACME__CLIR=permanent`.

use std::ffi::{OsStr, OsString};

use super::document::NOUNS;
use super::{Document, Entries, Node, Value};
use crate::config::fault::{Objection, Report};
use crate::config::limits;
use crate::config::origin::Origin;
use crate::config::spelling::{fold, nearest, quoted};

const PREFIX: &str = "LINEID_";
const BETWEEN_LEVELS: &str = "__";

pub fn is_for_an_access(variable: &OsStr) -> bool {
    let variable = variable.to_string_lossy();
    let path = variable.strip_prefix(PREFIX);
    let levels = path.and_then(|path| path.split_once(BETWEEN_LEVELS));
    levels.is_some_and(|(noun, _)| fold(noun) == "access")
}

pub fn apply_overrides(
    document: &mut Document,
    environment: impl IntoIterator<Item = (OsString, OsString)>,
    report: &Report,
) {
    let mut variables: Vec<_> = environment.into_iter().collect();
    variables.sort_unstable();
    for (variable, value) in variables {
        let variable = variable.to_string_lossy();
        let path = variable.strip_prefix(PREFIX);
        let Some(path) = path.filter(|path| path.contains(BETWEEN_LEVELS)) else {
            continue;
        };
        let levels: Vec<_> = path.split(BETWEEN_LEVELS).map(fold).collect();
        let origin = Origin::whole(&variable);
        if let Err(objection) = apply(document, &levels, &origin, value) {
            report.fault(&origin, "", objection);
        }
    }
}

fn apply(
    document: &mut Document,
    levels: &[String],
    origin: &Origin,
    value: OsString,
) -> Result<(), Objection> {
    let value = value
        .into_string()
        .map_err(|_| Objection::new("the value is not UTF-8", "set it in UTF-8"))?;
    let malformed = || {
        Objection::new(
            "does not name a key",
            "write LINEID_SECTION__KEY or LINEID_SECTION__NAME__KEY",
        )
    };
    if levels.len() > limits::LEVELS || levels.iter().any(String::is_empty) {
        return Err(malformed());
    }
    if let [noun, name, keys @ ..] = levels
        && NOUNS.contains(&noun.as_str())
    {
        if keys.is_empty() {
            return Err(malformed());
        }
        match require_name(&document.root, noun, name) {
            Err(_) if !document.is_whole => return Ok(()),
            found => found?,
        }
    }
    let node = |value| Node::new(origin.clone(), value);
    let (key, sections) = levels.split_last().ok_or_else(malformed)?;
    let mut entries = &mut document.root;
    for section in sections {
        let entry = entries.entry(as_written(entries, section)?);
        match &mut entry
            .or_insert_with(|| node(Value::Table(Box::default())))
            .value
        {
            Value::Table(inner) => entries = inner,
            _ => return Err(malformed()),
        }
    }
    entries.insert(as_written(entries, key)?, node(Value::Variable(value)));
    Ok(())
}

/// A variable changes what a file defines, so a mistyped name cannot define something new.
fn require_name(root: &Entries, noun: &str, name: &str) -> Result<(), Objection> {
    let names: Vec<_> = match root.get(noun).map(|node| &node.value) {
        Some(Value::Table(entries)) => entries.keys().map(String::as_str).collect(),
        _ => Vec::new(),
    };
    if names.iter().any(|defined| fold(defined) == name) {
        return Ok(());
    }
    let hint = match nearest(name, names) {
        Some(meant) => format!("did you mean {}?", quoted(meant)),
        None => "define it in a file, or unset the variable".to_owned(),
    };
    let problem = format!("no {noun} is named {}", quoted(name));
    Err(Objection::new(problem, hint))
}

fn as_written(entries: &Entries, folded: &str) -> Result<String, Objection> {
    let mut matches = entries.keys().filter(|key| fold(key) == folded);
    match (matches.next(), matches.next()) {
        (Some(one), Some(other)) => Err(Objection::new(
            format!("could mean {} or {}", quoted(one), quoted(other)),
            "rename one of them",
        )),
        (found, _) => Ok(found.map_or(folded, String::as_str).to_owned()),
    }
}
