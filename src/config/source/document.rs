//! The values of all files, merged.

use std::rc::Rc;

use ::config::{FileFormat, Format, ValueKind};

use super::{encoding, salvage};
use crate::config::fault::{Objection, Report};
use crate::config::limits;
use crate::config::spelling::key_path;

/// The sections whose keys are the operator's names.
pub const NOUNS: [&str; 5] = ["link", "trunk", "agreement", "relay", "access"];

const MAX_BYTES: usize = limits::MEGABYTES * 1024 * 1024;

/// In the order in which they were written.
pub type Entries = ::config::Map<String, Node>;

pub struct Node {
    /// The file or the environment variable.
    pub origin: Rc<str>,
    pub value: Value,
}

pub enum Value {
    Quoted(String),
    /// A number or a truth value, as text.
    Bare(String),
    /// From the environment: one value, or a list with commas.
    Variable(String),
    List(Vec<Value>),
    Table(Box<Entries>),
}

pub struct Document {
    pub origin: Rc<str>,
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
            origin: origin.into(),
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
        match contents.and_then(|bytes| self.parse(bytes)) {
            Ok(table) => merge(&mut self.root, entries(table, &file.into()), "", report),
            Err(objection) => {
                report.fault(file, "", objection);
                self.is_whole = false;
            }
        }
    }

    fn parse(&mut self, bytes: &[u8]) -> Result<::config::Map<String, ::config::Value>, Objection> {
        let too_large = |limit| {
            Objection::new(
                format!("the configuration has more than {limit}"),
                "see that this is the right file, and write blocks of numbers as ranges",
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
                "{} punctuation marks and gaps",
                limits::MARKS
            )));
        }
        FileFormat::Toml.parse(None, &text).map_err(|error| {
            self.salvaged_socket = self.salvaged_socket.take().or(salvage::socket(&text));
            bad_syntax(&error.to_string())
        })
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

/// Leaves out the parser's excerpt of the line, which may hold a subscriber's number.
fn bad_syntax(message: &str) -> Objection {
    let is_excerpt = |line: &&str| {
        line.trim_start_matches(|c: char| c == ' ' || c.is_ascii_digit())
            .starts_with('|')
    };
    let told: Vec<_> = message.lines().filter(|line| !is_excerpt(line)).collect();
    let hint = if told.contains(&"duplicate key") {
        "give each key and each name once"
    } else if encoding::intact(message).is_err() {
        "the line has a character in a legacy code page: save the file as UTF-8"
    } else if message.contains(['\u{a0}', '\u{202f}', '\u{200b}']) {
        "the line has a no-break or zero-width space: type plain spaces"
    } else {
        "write key = value, with text and telephone numbers in straight quotes, and true and false in lower case"
    };
    Objection::new(told.join(": "), hint)
}

fn entries(table: ::config::Map<String, ::config::Value>, origin: &Rc<str>) -> Entries {
    let node = |parsed| Node {
        origin: Rc::clone(origin),
        value: value(parsed, origin),
    };
    table
        .into_iter()
        .map(|(key, parsed)| (key, node(parsed)))
        .collect()
}

fn value(parsed: ::config::Value, origin: &Rc<str>) -> Value {
    match parsed.kind {
        ValueKind::String(text) => Value::Quoted(text),
        ValueKind::Table(table) => Value::Table(Box::new(entries(table, origin))),
        ValueKind::Array(list) => {
            Value::List(list.into_iter().map(|item| value(item, origin)).collect())
        }
        // With its point kept, 2079.4600 cannot pass for a whole number.
        ValueKind::Float(float) => Value::Bare(format!("{float:?}")),
        other => Value::Bare(other.to_string()),
    }
}

/// Files may share a section, but not a key or a name in it.
fn merge(into: &mut Entries, from: Entries, parent: &str, report: &Report) {
    for (key, node) in from {
        let Some(first) = into.get_mut(&key) else {
            into.insert(key, node);
            continue;
        };
        match (&mut first.value, node.value) {
            (Value::Table(first), Value::Table(more)) if parent.is_empty() => {
                merge(first, *more, &key_path("", &key), report);
            }
            _ => {
                let twice = Objection::new(
                    format!("is already defined in {}", first.origin),
                    "keep one of the two",
                );
                report.fault(&node.origin, &key_path(parent, &key), twice);
            }
        }
    }
}
