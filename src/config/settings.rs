//! The keys of a configuration as they were written, kept so that two can be compared.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use super::provisioning::Digest;
use super::source::{Entries, Node, Value};
use super::spelling::key_path;

/// Such as `[network]` or `[link.stp]`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct SectionName {
    pub noun: String,
    pub name: Option<String>,
}

impl SectionName {
    pub fn path(&self) -> String {
        let name = self.name.as_ref();
        name.map_or_else(|| self.noun.clone(), |name| key_path(&self.noun, name))
    }
}

/// By dotted key within the section. The entries of a list are joined by commas.
pub(super) type Keys = BTreeMap<String, String>;

/// An access has the keys of its template, which is therefore no section of its own.
#[derive(Clone, PartialEq, Eq)]
pub struct Settings {
    pub(super) sections: BTreeMap<SectionName, Keys>,
    /// By their paths as written.
    pub(super) provisioning_files: BTreeMap<PathBuf, Digest>,
}

/// The values include telephone numbers and passwords.
impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Settings").finish_non_exhaustive()
    }
}

impl Settings {
    pub(super) fn new(root: &Entries, directory: &Path, files: Vec<(PathBuf, Digest)>) -> Self {
        let mut sections = BTreeMap::new();
        for (noun, node) in root.iter().filter(|(noun, _)| *noun != "template") {
            for (key, node) in node.table().into_iter().flatten() {
                let name = node.table().map(|_| key.clone());
                let noun = noun.clone();
                let keys = sections.entry(SectionName { noun, name }).or_default();
                match node.table() {
                    Some(entries) => flatten(keys, "", entries),
                    // Only a timer may be written in another case.
                    None => drop(keys.insert(key.to_lowercase(), text(node))),
                }
            }
        }
        let as_written = |(path, digest): (PathBuf, _)| {
            (path.strip_prefix(directory).unwrap_or(&path).into(), digest)
        };
        Self {
            sections,
            provisioning_files: files.into_iter().map(as_written).collect(),
        }
    }
}

fn flatten(keys: &mut Keys, parent: &str, entries: &Entries) {
    for (key, node) in entries {
        let path = key_path(parent, key);
        match node.table() {
            Some(inner) => flatten(keys, &path, inner),
            None => drop(keys.insert(path, text(node))),
        }
    }
}

fn text(node: &Node) -> String {
    match &node.value {
        Value::List(nodes) => Vec::from_iter(nodes.iter().map(text)).join(", "),
        Value::Cell { entries, .. } => entries.join(", "),
        single => single.text().unwrap_or_default().to_owned(),
    }
}
