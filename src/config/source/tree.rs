//! Values, each of which knows where it came from.

use std::rc::Rc;

use crate::config::fault::Objection;
use crate::config::origin::Origin;

/// In the order in which they were written.
pub type Entries = ::config::Map<String, Node>;

#[derive(Clone)]
pub struct Node {
    pub origin: Origin,
    pub value: Value,
    /// Where it is a template's and an access has taken it, its dotted key in the template.
    pub template_key: Option<Rc<str>>,
}

#[derive(Clone)]
pub enum Value {
    Quoted(String),
    /// A number or a truth value, as text.
    Bare(String),
    /// An integer that was written with `0x`, as decimal text.
    Hexadecimal(String),
    /// From the environment: one value, or a list with commas.
    Variable(String),
    /// From a spreadsheet. Only its key can tell whether it is one value or a list.
    Cell {
        text: String,
        entries: Vec<String>,
    },
    /// A cell that no key can take.
    Ruined(Box<Objection>),
    List(Vec<Node>),
    Table(Box<Entries>),
}

impl Node {
    pub fn new(origin: Origin, value: Value) -> Self {
        Self {
            origin,
            value,
            template_key: None,
        }
    }

    pub fn empty_table(origin: Origin) -> Self {
        Self::new(origin, Value::Table(Box::default()))
    }

    pub fn table(&self) -> Option<&Entries> {
        match &self.value {
            Value::Table(entries) => Some(entries),
            _ => None,
        }
    }

    pub fn table_mut(&mut self) -> Option<&mut Entries> {
        match &mut self.value {
            Value::Table(entries) => Some(entries),
            _ => None,
        }
    }
}

impl Value {
    /// That of a single value.
    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Quoted(text)
            | Self::Bare(text)
            | Self::Hexadecimal(text)
            | Self::Variable(text)
            | Self::Cell { text, .. } => Some(text),
            Self::Ruined(_) | Self::List(_) | Self::Table(_) => None,
        }
    }

    /// The entries of a list that was written as one text.
    pub fn parts(&self) -> Option<Vec<&str>> {
        match self {
            Self::Variable(list) => {
                let entries = list.split(',').map(str::trim);
                Some(entries.filter(|entry| !entry.is_empty()).collect())
            }
            Self::Cell { entries, .. } => Some(entries.iter().map(String::as_str).collect()),
            _ => None,
        }
    }
}
