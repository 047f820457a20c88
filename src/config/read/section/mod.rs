//! One table of the tree, which remembers the keys that were asked of it and refuses the rest.
//!
//! A reader therefore asks for all its keys before it gives up over any one of them.

mod blame;
mod unknown;

use std::cell::{Cell, RefCell};

use crate::config::fault::{Objection, Report, Reported};
use crate::config::limits;
use crate::config::origin::Origin;
use crate::config::source::{Document, Entries, Node, Value, intact};
use crate::config::spelling::{key_path, nearest};

pub type Checked<T> = Result<T, Reported>;
pub type Parsed<T> = Result<T, Objection>;

pub struct Section<'a> {
    report: &'a Report,
    path: String,
    origin: &'a Origin,
    /// Its dotted key in a template, if all of it comes from there.
    template_key: Option<&'a str>,
    entries: Option<&'a Entries>,
    /// False where a key that is not here may be in something that could not be read.
    is_whole: Cell<bool>,
    /// A template is only part of an access, so each value is checked alone and nothing else is.
    is_template: Cell<bool>,
    asked: RefCell<Vec<&'a str>>,
    /// Held back until it is known whether an unknown key is a misspelling of one of these.
    lacking: RefCell<Vec<(Vec<&'a str>, Objection)>>,
}

impl<'a> Section<'a> {
    pub fn root<T>(document: &'a Document, report: &'a Report, read: impl FnOnce(&Self) -> T) -> T {
        let root = Self {
            report,
            path: String::new(),
            origin: &document.origin,
            entries: Some(&document.root),
            template_key: None,
            is_whole: document.is_whole.into(),
            is_template: false.into(),
            asked: RefCell::default(),
            lacking: RefCell::default(),
        };
        root.read(read)
    }

    /// Reads a table within this one. One that is absent reads as empty.
    pub fn section<T>(&self, key: &'a str, read: impl FnOnce(&Self) -> T) -> T {
        self.child(key).read(read)
    }

    /// A table whose keys are names, so that none of them is unknown.
    pub fn child(&self, key: &'a str) -> Self {
        let node = self.ask(key);
        let is_whole = || self.is_whole() && !self.has_slip_for(key);
        let (entries, is_whole) = match node.map(|node| &node.value) {
            // A name is defined in one file, so its table is whole whatever became of the others.
            Some(Value::Table(entries)) => (Some(&**entries), !self.path.is_empty() || is_whole()),
            Some(_) => {
                let hint = format!("put its keys under [{}]", self.path_of(key));
                self.refuse(key, None, Objection::new("is a section, not a value", hint));
                (None, false)
            }
            None => (None, is_whole()),
        };
        Self {
            report: self.report,
            path: self.path_of(key),
            origin: self.origin_of(key),
            entries,
            template_key: node.and_then(|node| node.template_key.as_deref()),
            is_whole: (is_whole && !self.is_template.get()).into(),
            is_template: self.is_template.clone(),
            asked: RefCell::default(),
            lacking: RefCell::default(),
        }
    }

    pub fn exists(&self) -> bool {
        self.entries.is_some()
    }

    pub fn is_whole(&self) -> bool {
        self.is_whole.get()
    }

    /// They may be in something that could not be found.
    pub fn excuse_missing_keys(&self) {
        self.is_whole.set(false);
    }

    pub fn take_as_template(&self) {
        self.is_template.set(true);
        self.excuse_missing_keys();
    }

    pub fn report(&self) -> &'a Report {
        self.report
    }

    pub fn keys(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let entries = self.entries.into_iter();
        entries.flat_map(Entries::keys).map(String::as_str)
    }

    /// Keys that are known here, whether or not they are read.
    pub fn know(&self, keys: impl IntoIterator<Item = &'a str>) {
        self.asked.borrow_mut().extend(keys);
    }

    pub fn has(&self, key: &str) -> bool {
        self.node(key).is_some()
    }

    pub fn value(&self, key: &str) -> Option<&'a Value> {
        Some(&self.node(key)?.value)
    }

    /// How a fault elsewhere refers to this section.
    pub fn label(&self) -> String {
        format!("{} ({})", self.path, self.origin)
    }

    pub fn optional<T>(
        &self,
        key: &'a str,
        parse: impl FnOnce(&str) -> Parsed<T>,
    ) -> Checked<Option<T>> {
        let node = self
            .ask(key)
            .inspect(|it| self.doubt_fraction(key, &it.value));
        let parsed = node.map(|node| text(&node.value).and_then(parse));
        parsed
            .transpose()
            .map_err(|why| self.refuse(key, None, why))
    }

    pub fn or<T>(
        &self,
        key: &'a str,
        default: T,
        parse: impl FnOnce(&str) -> Parsed<T>,
    ) -> Checked<T> {
        Ok(self.optional(key, parse)?.unwrap_or(default))
    }

    pub fn required<T>(
        &self,
        key: &'a str,
        example: &str,
        parse: impl FnOnce(&str) -> Parsed<T>,
    ) -> Checked<T> {
        self.optional(key, parse)?
            .ok_or_else(|| self.missing(key, example))
    }

    /// A single value counts as a list of one.
    pub fn list<T>(
        &self,
        key: &'a str,
        mut parse: impl FnMut(&str) -> Parsed<T>,
    ) -> Checked<Option<Vec<T>>> {
        let Some(node) = self.ask(key) else {
            return Ok(None);
        };
        let texts: Vec<_> = match (&node.value, node.value.parts()) {
            (Value::List(nodes), _) => nodes.iter().map(|it| (it, text(&it.value))).collect(),
            (Value::Ruined(why), _) => return Err(self.refuse(key, None, (**why).clone())),
            (_, Some(parts)) => parts.into_iter().map(|it| (node, intact(it))).collect(),
            (single, None) => vec![(node, text(single))],
        };
        let (mut values, mut refused) = (Vec::with_capacity(texts.len()), 0);
        for (position, (node, entry)) in (1_usize..).zip(texts) {
            self.doubt_fraction(key, &node.value);
            match entry.and_then(&mut parse) {
                Ok(value) => values.push(value),
                Err(Objection { problem, hint }) => {
                    refused += 1;
                    if refused <= limits::FAULTS_IN_A_LIST {
                        let objection =
                            Objection::new(format!("entry {position}: {problem}"), hint);
                        self.refuse(key, Some(&node.origin), objection);
                    }
                }
            }
        }
        match refused {
            0 => Ok(Some(values)),
            1..=limits::FAULTS_IN_A_LIST => Err(Reported),
            _ => {
                let more = refused - limits::FAULTS_IN_A_LIST;
                let problem = format!("more entries are wrong ({more} not shown)");
                Err(self.fault(key, problem, "correct the entries above first"))
            }
        }
    }

    /// A list that, if it is given, has at most so many entries.
    pub fn short_list<T>(
        &self,
        key: &'a str,
        most: usize,
        parse: impl FnMut(&str) -> Parsed<T>,
    ) -> Checked<Option<Vec<T>>> {
        match self.list(key, parse)? {
            Some(list) if list.len() > most => {
                let problem = format!("has {} entries", list.len());
                Err(self.fault(key, problem, format!("give at most {most}")))
            }
            list => Ok(list),
        }
    }

    pub fn missing(&self, key: &'a str, example: &str) -> Reported {
        let hint = format!("add it, as in {key} = {example}");
        self.lacks(&[key], Objection::new("is missing", hint))
    }

    /// Reports, under the first key, that one of these is needed, unless it is only misspelt.
    pub fn lacks(&self, keys: &[&'a str], objection: Objection) -> Reported {
        if self.is_whole() {
            self.lacking.borrow_mut().push((keys.to_vec(), objection));
        }
        Reported
    }

    fn read<T>(self, read: impl FnOnce(&Self) -> T) -> T {
        let value = read(&self);
        let (asked, mut lacking) = (self.asked.take(), self.lacking.take());
        for key in self.keys().filter(|key| !asked.contains(key)) {
            if self.report.is_full() {
                self.fault(key, "is not a known key", "remove it");
                break;
            }
            let (meant, hint) = unknown::advise(key, &asked);
            lacking.retain(|(keys, _)| meant.is_none_or(|meant| !keys.contains(&meant)));
            self.refuse_unknown(key, hint);
        }
        for (keys, objection) in lacking {
            self.object(keys.first().unwrap_or(&""), objection);
        }
        value
    }

    fn has_slip_for(&self, key: &str) -> bool {
        self.keys()
            .any(|written| written != key && nearest(written, [key]).is_some())
    }

    fn ask(&self, key: &'a str) -> Option<&'a Node> {
        self.asked.borrow_mut().push(key);
        self.node(key)
    }

    fn node(&self, key: &str) -> Option<&'a Node> {
        self.entries?.get(key)
    }

    pub fn origin_of(&self, key: &str) -> &'a Origin {
        self.node(key).map_or(self.origin, |node| &node.origin)
    }

    fn path_of(&self, key: &str) -> String {
        key_path(&self.path, key)
    }
}

fn text(value: &Value) -> Parsed<&str> {
    match (value.text(), value) {
        (Some(text), _) => intact(text),
        (None, Value::Ruined(objection)) => Err((**objection).clone()),
        (None, Value::List(_)) => Err(Objection::new("is a list", "give one value")),
        (None, _) => Err(Objection::new("is a section", "give one value")),
    }
}
