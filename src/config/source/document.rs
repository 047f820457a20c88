//! The values of all files, merged.

use super::tree::{Entries, Node, Value};
use super::{encoding, parse, salvage};
use crate::config::fault::{Objection, Report};
use crate::config::limits;
use crate::config::origin::Origin;
use crate::config::spelling::key_path;

/// The sections whose keys are the operator's names.
pub const NOUNS: [&str; 6] = ["link", "trunk", "agreement", "relay", "access", "template"];

const MAX_BYTES: usize = limits::MEGABYTES * 1024 * 1024;

pub struct Document {
    pub origin: Origin,
    pub root: Entries,
    /// False if a file could not be read: what seems to be missing may be in there.
    pub is_whole: bool,
    /// `control.socket`, as a file with a syntax error seems to give it.
    pub salvaged_socket: Option<String>,
    bytes: usize,
    marks: usize,
}

impl Document {
    pub fn new(origin: &str) -> Self {
        Self {
            origin: Origin::whole(origin),
            root: Entries::new(),
            is_whole: true,
            salvaged_socket: None,
            bytes: 0,
            marks: 0,
        }
    }

    pub fn room(&self) -> usize {
        MAX_BYTES.saturating_sub(self.bytes)
    }

    pub fn is_over_limit(&self) -> bool {
        self.bytes > MAX_BYTES || self.marks > limits::MARKS
    }

    pub fn add(&mut self, file: &str, contents: Result<&[u8], Objection>, report: &Report) {
        let file = Origin::whole(file);
        let text = contents.and_then(|bytes| self.decode(bytes));
        let text = text.map_err(|objection| (file.clone(), objection));
        match text.and_then(|text| self.parse(&text, &file)) {
            Ok(entries) => merge(&mut self.root, entries, report),
            Err((origin, objection)) => {
                report.fault(&origin, "", objection);
                self.is_whole = false;
            }
        }
    }

    fn parse(&mut self, text: &str, file: &Origin) -> Result<Entries, (Origin, Objection)> {
        parse::toml(text, file).inspect_err(|_| {
            self.salvaged_socket = self.salvaged_socket.take().or(salvage::socket(text));
        })
    }

    fn decode(&mut self, bytes: &[u8]) -> Result<String, Objection> {
        let too_large = |limit| {
            Objection::new(
                format!("the configuration has more than {limit}"),
                "check that this is the right file, and write blocks of numbers as ranges",
            )
        };
        self.bytes += bytes.len();
        if self.is_over_limit() {
            return Err(too_large(format!("{} MB", limits::MEGABYTES)));
        }
        let text = encoding::decode(bytes)?;
        self.marks += count_marks(&text);
        if self.is_over_limit() {
            return Err(too_large(format!(
                "{} punctuation marks, line ends and runs of spaces",
                limits::MARKS
            )));
        }
        Ok(text)
    }
}

/// The parser makes at most two tokens for each of these.
fn count_marks(text: &str) -> usize {
    let runs = text
        .as_bytes()
        .chunk_by(|one, next| [*one, *next] == *b"  ");
    runs.filter(|run| {
        run.first()
            .is_some_and(|byte| b" \t\n,.=[]{}\"'".contains(byte))
    })
    .count()
}

/// Files may share a section, but not a key or a name in it.
fn merge(root: &mut Entries, from: Entries, report: &Report) {
    for (section, node) in from {
        match (root.get_mut(&section).and_then(Node::table_mut), node.value) {
            (Some(first), Value::Table(more)) => {
                for (key, node) in *more {
                    define(first, &key_path("", &section), key, node, report);
                }
            }
            (_, value) => define(root, "", section, Node::new(node.origin, value), report),
        }
    }
}

pub fn define(entries: &mut Entries, parent: &str, key: String, node: Node, report: &Report) {
    if let Some(first) = entries.get(&key) {
        let problem = format!("is already defined in {}", first.origin);
        let twice = Objection::new(problem, "keep one of the two");
        report.fault(&node.origin, &key_path(parent, &key), twice);
    } else {
        entries.insert(key, node);
    }
}
