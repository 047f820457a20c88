//! The names of one kind of thing, their identifiers, and references to them.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::section::{Checked, Parsed, Section};
use crate::config::fault::{Objection, Reported};
use crate::config::source::{Value, intact};
use crate::config::spelling::{key_path, nearest, quoted};
use crate::config::{Id, Name, Table, limits};

pub struct Names<'a, I> {
    noun: &'static str,
    section: Section<'a>,
    in_order: Vec<(&'a str, I)>,
    exact: FxHashMap<&'a str, I>,
    /// `None` where several names differ only in case.
    lower_case: FxHashMap<String, Option<I>>,
    /// False if some could not be read, so that a reference to an unknown one may be sound.
    is_whole: bool,
    referred_to: RefCell<FxHashSet<usize>>,
}

impl<'a, I: Id> Names<'a, I> {
    pub fn collect<T: AsRef<Name>>(
        root: &Section<'a>,
        noun: &'static str,
        most: usize,
        previous: Option<&Table<I, T>>,
    ) -> Self {
        let is_table = |value: Option<&Value>| matches!(value, Some(Value::Table(_)));
        let section = root.child(noun);
        let (mut names, loose): (Vec<_>, Vec<_>) =
            section.keys().partition(|key| is_table(section.value(key)));
        if let Some(key) = loose.first() {
            let hint = format!("put the keys of each {noun} under [{noun}.NAME]");
            section.fault(key, format!("belongs to no {noun}"), hint);
        }
        let is_whole = section.is_whole() && loose.is_empty() && names.len() <= most;
        if names.len() > most {
            let problem = format!("{} are defined, and the limit is {most}", names.len());
            root.fault(
                noun,
                problem,
                "divide them among several instances of lineid",
            );
            names.clear();
        }
        for name in &names {
            if let Err(objection) = fit_for_a_name(name) {
                section.object(name, objection);
            }
        }
        let in_order = identify(names, previous);
        let mut lower_case = FxHashMap::default();
        for (name, id) in &in_order {
            let entry = lower_case.entry(name.to_lowercase());
            entry.and_modify(|id| *id = None).or_insert(Some(*id));
        }
        Self {
            noun,
            section,
            exact: in_order.iter().copied().collect(),
            in_order,
            lower_case,
            is_whole,
            referred_to: RefCell::default(),
        }
    }

    /// The table of those that could be read.
    pub fn read<T>(
        &self,
        mut read: impl FnMut(I, Name, &Section<'a>) -> Checked<T>,
    ) -> Table<I, T> {
        let read_one = |&(name, id): &(&'a str, I)| {
            let value = self.section.section(name, |own| read(id, name.into(), own));
            Some((id, value.ok()?))
        };
        self.in_order.iter().filter_map(read_one).collect()
    }

    /// The inner error is for a name that may be in a part that could not be read.
    pub fn resolve(&self, name: &str) -> Parsed<Checked<I>> {
        if let Some(id) = self.find(name) {
            self.referred_to.borrow_mut().insert(id.index());
            return Ok(Ok(id));
        }
        if !self.is_whole {
            return Ok(Err(Reported));
        }
        let is_seen = !self.section.report().is_full();
        let hint = match is_seen.then(|| nearest(name, self.all())).flatten() {
            Some(meant) => format!("did you mean {}?", quoted(meant)),
            None => format!("define it as [{}]", key_path(self.noun, name)),
        };
        let problem = format!("no {} is named {}", self.noun, quoted(name));
        Err(Objection::new(problem, hint))
    }

    pub fn find(&self, name: &str) -> Option<I> {
        let any_case = || *self.lower_case.get(&name.trim().to_lowercase())?;
        self.exact.get(name).copied().or_else(any_case)
    }

    pub fn has(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    pub fn is_whole(&self) -> bool {
        self.is_whole
    }

    pub fn all(&self) -> impl Iterator<Item = &'a str> {
        self.in_order.iter().map(|(name, _)| *name)
    }

    pub fn warn(&self, name: &str, problem: impl Into<String>, hint: &str) {
        self.section.warn(name, problem, hint);
    }

    pub fn warn_of_key(&self, name: &'a str, key: &str, problem: String, hint: &str) {
        self.section.child(name).warn(key, problem, hint);
    }

    pub fn warn_of_unused(&self, hint: &str) {
        let referred_to = self.referred_to.borrow();
        for (name, id) in &self.in_order {
            if !referred_to.contains(&id.index()) {
                self.section.warn(name, "is not used", hint);
            }
        }
    }
}

/// A slot that this reload frees remains empty, so that an old reference cannot point to another item.
fn identify<'a, I: Id, T: AsRef<Name>>(
    names: Vec<&'a str>,
    previous: Option<&Table<I, T>>,
) -> Vec<(&'a str, I)> {
    let kept: FxHashMap<&str, I> = previous
        .into_iter()
        .flat_map(Table::iter)
        .map(|(id, value)| (&**value.as_ref(), id))
        .collect();
    let mut free = (0..=u16::MAX)
        .map(I::at)
        .filter(|id| previous.is_none_or(|table| table.get(*id).is_none()));
    names
        .into_iter()
        .filter_map(|name| Some((name, kept.get(name).copied().or_else(|| free.next())?)))
        .collect()
}

fn fit_for_a_name(name: &str) -> Parsed<()> {
    let most = limits::NAME_CHARACTERS;
    let problem = match intact(name)? {
        name if name.trim().is_empty() => "the name is empty",
        name if name.chars().count() > most => "the name is too long",
        name if name.contains(char::is_control) => "the name has a control character",
        _ => return Ok(()),
    };
    let hint = format!("choose one of 1 to {most} printable characters");
    Err(Objection::new(problem, hint))
}
